import { type Batch, batchOf, sliceOf } from '../model/elements.js';
import { DataError, show } from '../model/errors.js';
import type { AnyFunction } from '../model/functions.js';
import { type KeyId, keyId, NO_KEY } from '../model/keys.js';
import { specialising } from '../model/specialise.js';
import type { Operator, Output } from './operator.js';

const USED = { batchOf, keyId, sliceOf };

function looping(select: AnyFunction, { batchOf, keyId, sliceOf }: typeof USED) {
  return ({ values, times }: Batch, out: Output): void => {
    const keys = new Array<KeyId>(values.length);
    let done = 0;
    try {
      for (; done < values.length; done++) keys[done] = keyId(select(values[done]));
    } finally {
      out.forward(sliceOf(batchOf(values, times, keys), 0, done));
      out.begin(done);
    }
  };
}

/** Gives each record the key that `select` returns. The edge after it routes by that key. */
export function keyBy(select: AnyFunction): Operator {
  const loopFor = specialising(looping, select, USED);
  return { onBatch: (batch, out) => loopFor(batch.values.length)(batch, out) };
}

/** Gives every record the same key, for windows over a whole stream. */
export function keyAll(): Operator {
  return {
    onBatch({ values, times }, out) {
      out.forward(batchOf(values, times, new Array<KeyId>(values.length).fill(NO_KEY)));
    },
  };
}

/** Checks what a custom partitioner returned. It travels in place of the key. */
export function toPartition(chosen: unknown, count: number): number {
  if (typeof chosen === 'number' && Number.isInteger(chosen) && chosen >= 0 && chosen < count) {
    return chosen;
  }
  throw new DataError(
    'PARTITION_INVALID',
    `The partitioner returned ${show(chosen)}, but must return a subtask from 0 to ${count - 1}.`,
  );
}
