import { batchOf } from '../model/elements.js';
import type { AnyFunction } from '../model/functions.js';
import { columnMaker } from './column.js';
import type { Operator } from './operator.js';

const unchecked = (result: unknown) => result;

/** Replaces each record by its function's result. There is one function for each input. */
export function map(...transforms: AnyFunction[]): Operator {
  const makers = transforms.map((transform) => columnMaker(transform, unchecked));
  return {
    onBatch({ values, times }, out, input) {
      makers[input](values, (results) => {
        out.forward(batchOf(results, times));
        out.begin(results.length);
      });
    },
  };
}
