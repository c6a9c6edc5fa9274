import { isPromise } from '../model/deferred.js';
import { type Batch, batchOf, isUntimed } from '../model/elements.js';
import type { AnyFunction } from '../model/functions.js';
import { specialising } from '../model/specialise.js';
import type { Operator, Output } from './operator.js';

function refusePromise(verdict: unknown): void {
  if (!isPromise(verdict)) return;
  throw new TypeError('The function returned a promise. Use flatMapAsync for work that waits.');
}

const USED = { batchOf, isUntimed, refusePromise };

function looping(keep: AnyFunction, { batchOf, isUntimed, refusePromise }: typeof USED) {
  return (batch: Batch, out: Output): void => {
    const { values, times } = batch;
    const kept = new Array<unknown>(values.length);
    const keptTimes = isUntimed(batch) ? undefined : times.slice(0, values.length);
    let count = 0;
    let done = 0;
    try {
      for (; done < values.length; done++) {
        const value = values[done];
        const verdict = keep(value);
        if (!verdict) continue;
        if (verdict !== true) refusePromise(verdict);
        if (keptTimes !== undefined) keptTimes[count] = times[done];
        kept[count++] = value;
      }
    } finally {
      kept.length = count;
      out.forward(batchOf(kept, keptTimes));
      out.begin(done);
    }
  };
}

/** Keeps the records for which `keep` returns true. */
export function filter(keep: AnyFunction): Operator {
  const loopFor = specialising(looping, keep, USED);
  return { onBatch: (batch, out) => loopFor(batch.values.length)(batch, out) };
}
