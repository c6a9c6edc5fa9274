import { type Batch, batchOf } from '../model/elements.js';
import type { AnyFunction } from '../model/functions.js';
import { specialising } from '../model/specialise.js';
import type { Operator, Output } from './operator.js';

const USED = { batchOf };

function looping(transform: AnyFunction, { batchOf }: typeof USED) {
  return ({ values, times }: Batch, out: Output): void => {
    const results = new Array<unknown>(values.length);
    let done = 0;
    try {
      for (; done < values.length; done++) results[done] = transform(values[done]);
    } finally {
      results.length = done;
      out.forward(batchOf(results, times));
      out.begin(done);
    }
  };
}

/** Replaces each record by its function's result. There is one function for each input. */
export function map(...transforms: AnyFunction[]): Operator {
  const loopsFor = transforms.map((transform) => specialising(looping, transform, USED));
  return { onBatch: (batch, out, input) => loopsFor[input](batch.values.length)(batch, out) };
}
