import type { Pairing } from '../interval-join.js';
import type { Operator, OperatorContext } from '../operator.js';
import { PythonCalls } from './calls.js';
import { Parked } from './parked.js';

/** Sends each record to a Python function: a map, a filter, a process function and so on. */
export function pythonRecords(context: OperatorContext): Operator {
  const calls = new PythonCalls(context);
  const { role } = context.python.steps[0];
  return calls.around({
    onBatch({ values, times, keys }, _out, input) {
      const keyed = calls.cache !== undefined && !(role === 'broadcast_process' && input === 1);
      // A batch is parked whole or not at all.
      const parkedBy = values[0] instanceof Parked ? values[0].by : undefined;
      // The task offers no more than there is room for, so one bundle takes them all.
      const bundle = calls.bundleFor(input, parkedBy);
      for (let i = 0; i < values.length; i++) {
        if (keyed) bundle.slots.push(calls.cache.slotOf(keys[i], 0, bundle.loads));
        if (role === 'gap') bundle.keys.push(keys[i]);
        bundle.times.push(times[i]);
        if (parkedBy === undefined) bundle.values.push(values[i]);
      }
    },
  });
}

/** Sends each pair of a join, or each pair of groups, to a Python function. */
export function pythonPairing(calls: PythonCalls): Pairing {
  return (left, right, time) => {
    const bundle = calls.bundleFor(0);
    bundle.times.push(time);
    bundle.values.push([left, right]);
  };
}
