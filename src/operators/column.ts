import type { AnyFunction } from '../model/functions.js';
import { specialising } from '../model/specialise.js';

/** Gives `take` a result for each value. If one fails, it gets those before, ahead of the error. */
type ColumnMaker<R> = (values: readonly unknown[], take: (results: R[]) => void) => void;

function looping<R>(fn: AnyFunction, check: (result: unknown) => R): ColumnMaker<R> {
  return (values, take) => {
    const results = new Array<R>(values.length);
    let done = 0;
    try {
      for (; done < values.length; done++) results[done] = check(fn(values[done]));
    } finally {
      results.length = done;
      take(results);
    }
  };
}

/** Makes a batch's column from what a user's function returns, once `check` has passed it. */
export function columnMaker<R>(fn: AnyFunction, check: (result: unknown) => R): ColumnMaker<R> {
  const loopFor = specialising(looping<R>, fn, check);
  return (values, take) => loopFor(values.length)(values, take);
}
