import { toMillis } from '../../model/duration.js';
import { type Batch, batchOf } from '../../model/elements.js';
import { type KeyId, keyId } from '../../model/keys.js';
import { toTime } from '../../model/time.js';
import { toPartition } from '../key-by.js';
import type { OperatorContext, Output } from '../operator.js';

/**
 * Gives records the key, timestamp or gap that a Python function noted for each. Those whose note
 * is refused fail, as `recordAt` shows them. `notes` is used up.
 */
export function annotated(
  records: Batch,
  notes: unknown[],
  recordAt: (index: number) => unknown,
  context: OperatorContext,
  out: Output,
): Batch {
  const step = context.python.steps.length - 1;
  const { role } = context.python.steps[step];
  const refused = new Set<number>();
  for (let i = 0; i < notes.length; i++) {
    try {
      if (role === 'key') notes[i] = keyId(notes[i]);
      else if (role === 'timestamp') notes[i] = toTime(notes[i], 'The timestamp');
      else if (role === 'partition') notes[i] = toPartition(notes[i], context.readers);
      else notes[i] = [records.values[i], toMillis(notes[i], 'The session gap', 1)];
    } catch (error) {
      out.fail(error, recordAt(i), records.times[i], step);
      refused.add(i);
    }
  }
  const rest = <T>(column: readonly T[]) =>
    refused.size === 0 ? column : column.filter((_, i) => !refused.has(i));
  const { values, times, keys } = records;
  if (role === 'timestamp') return batchOf(rest(values), rest(notes as number[]));
  if (role === 'gap') return batchOf(rest(notes), rest(times), rest(keys));
  return batchOf(rest(values), rest(times), rest(notes as KeyId[]));
}
