import { batchOf, sliceOf } from '../model/elements.js';
import { DataError, show } from '../model/errors.js';
import type { AnyFunction } from '../model/functions.js';
import { type KeyId, keyId, NO_KEY } from '../model/keys.js';
import { columnMaker } from './column.js';
import type { Operator } from './operator.js';

/** Gives each record the key that `select` returns. The edge after it routes by that key. */
export function keyBy(select: AnyFunction): Operator {
  const makeKeys = columnMaker(select, keyId);
  return {
    onBatch({ values, times }, out) {
      makeKeys(values, (keys) => {
        out.forward(sliceOf(batchOf(values, times, keys), 0, keys.length));
        out.begin(keys.length);
      });
    },
  };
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
