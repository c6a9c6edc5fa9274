import {
  type Batch,
  batchOf,
  END_OF_TIME,
  type Partitions,
  START_OF_TIME,
  sliceOf,
} from '../model/elements.js';
import type { AnyFunction } from '../model/functions.js';
import { specialising } from '../model/specialise.js';
import { toTime } from '../model/time.js';
import type { Operator, OperatorContext, Output } from './operator.js';

/** How watermarks follow from timestamps. Durations are in milliseconds, `Infinity` for never. */
export interface WatermarkRules {
  readonly maxDelay: number;
  readonly idleAfter: number;
  readonly advanceAfter: number;
  readonly onEvent: boolean;
}

/** One partition or file, or the whole input if it has none. */
interface Lane {
  highest: number;
  /** The source's waiting time at this lane's last record; `undefined` until the next pulse. */
  heardAt: number | undefined;
  /** Whether it has come back from being idle. */
  resumed?: boolean;
}

interface Saved {
  readonly highest: number;
  readonly lanes: readonly (readonly [string, number])[];
}

/** Goes backwards, since the last is mostly the highest. */
function highestOf({ values, times }: Batch): number {
  let highest = times[0];
  for (let i = values.length - 1; i > 0; i--) if (times[i] > highest) highest = times[i];
  return highest;
}

const USED = { batchOf, sliceOf, toTime };

function looping(
  timeOf: AnyFunction,
  pass: (batch: Batch, out: Output) => void,
  { batchOf, sliceOf, toTime }: typeof USED,
) {
  return ({ values }: Batch, out: Output): void => {
    const times = new Array<number>(values.length);
    let done = 0;
    try {
      for (; done < values.length; done++) {
        times[done] = toTime(timeOf(values[done]), 'The timestamp');
      }
    } finally {
      pass(sliceOf(batchOf(values, times), 0, done), out);
      out.begin(done);
    }
  };
}

/** Stamps records with `timeOf`, or keeps the stamps that Python gave, and makes watermarks. */
export function eventTime(
  timeOf: AnyFunction | undefined,
  rules: WatermarkRules,
  context: OperatorContext,
): Operator {
  const loopFor = timeOf === undefined ? () => pass : specialising(looping, timeOf, pass, USED);
  const whole: Lane = { highest: START_OF_TIME, heardAt: 0 };
  const lanes = new Map<string, Lane>();
  let restored = new Map<string, number>();
  let current = whole;
  /** The lowest `highest` among the other lanes that are not idle. */
  let others = END_OF_TIME;
  let waited = 0;
  let sent = START_OF_TIME;
  let idle = false;
  let vacant = false;

  const quietFor = (lane: Lane) => waited - (lane.heardAt ?? waited);
  const active = (lane: Lane) => quietFor(lane) < rules.idleAfter;
  const reached = (lane: Lane) =>
    lane.highest + (quietFor(lane) >= rules.advanceAfter ? quietFor(lane) : 0);
  const lagging = (lane: Lane) => lane.resumed && reached(lane) - rules.maxDelay - 1 < sent;

  /** The time of the slowest lane that counts. If only lagging ones are active, time stands still. */
  function lowest(except?: Lane): number {
    let time = END_OF_TIME;
    let lags = false;
    for (const lane of lanes.values()) {
      if (lane === except || !active(lane)) continue;
      if (lagging(lane)) lags = true;
      else time = Math.min(time, reached(lane));
    }
    return lags && time === END_OF_TIME && except === undefined ? START_OF_TIME : time;
  }

  function send(time: number, out: Output): void {
    if (time <= sent) return;
    sent = time;
    out.mark({ kind: 'watermark', time });
  }

  function setIdle(value: boolean, out: Output): void {
    if (value !== idle) out.mark({ kind: 'idleness', idle: value });
    idle = value;
  }

  function note(highest: number): void {
    if (!active(current)) current.resumed = true;
    current.highest = Math.max(current.highest, highest);
    whole.highest = Math.max(whole.highest, highest);
    current.heardAt = undefined;
    whole.heardAt = undefined;
  }

  /** Hands on a batch with a watermark behind each record that raises it. */
  function punctuate(batch: Batch, out: Output): void {
    const { values, times } = batch;
    let from = 0;
    for (let i = 0, highest = current.highest; i < values.length; i++) {
      if (times[i] <= highest) continue;
      highest = times[i];
      const watermark = Math.min(highest, others) - rules.maxDelay - 1;
      if (watermark <= sent) continue;
      out.forward(sliceOf(batch, from, i + 1));
      from = i + 1;
      send(watermark, out);
    }
    out.forward(sliceOf(batch, from, values.length));
  }

  function pass(batch: Batch, out: Output): void {
    if (batch.values.length === 0) return;
    setIdle(false, out);
    if (rules.onEvent) punctuate(batch, out);
    else out.forward(batch);
    note(highestOf(batch));
  }

  function onPulse(sourceWaited: number, out: Output): void {
    waited = Math.max(waited, sourceWaited);
    whole.heardAt ??= waited;
    for (const lane of lanes.values()) lane.heardAt ??= waited;
    const slowest = lowest();
    send((slowest === END_OF_TIME ? reached(whole) : slowest) - rules.maxDelay - 1, out);
    setIdle(vacant || !active(whole), out);
    others = lowest(current);
  }

  function onPartitions(change: Partitions): void {
    vacant = change.vacant === true;
    for (const name of change.opened ?? []) {
      if (lanes.has(name)) continue;
      lanes.set(name, { highest: restored.get(name) ?? START_OF_TIME, heardAt: undefined });
    }
    if (change.current !== undefined) current = lanes.get(change.current) ?? whole;
    for (const name of change.closed ?? []) {
      lanes.delete(name);
      restored.delete(name);
    }
    others = lowest(current);
  }

  return {
    onBatch: (batch, out) => loopFor(batch.values.length)(batch, out),
    onMark(mark, out) {
      if (mark.kind === 'watermark') {
        if (mark.time !== END_OF_TIME && !mark.forced) return;
        setIdle(false, out);
        send(mark.time, out);
      } else if (mark.kind !== 'idleness') {
        if (mark.kind === 'pulse') onPulse(mark.waited, out);
        if (mark.kind === 'partitions') onPartitions(mark);
        out.mark(mark);
      }
    },
    snapshot: (): Saved => ({
      highest: whole.highest,
      lanes: [...lanes].map(([name, lane]) => [name, lane.highest]),
    }),
    restore(states) {
      const all = states as readonly Saved[];
      // After a rescale this subtask reads other records, so only the slowest time is safe.
      const own = all.length === context.parallelism ? [all[context.subtask]] : all;
      whole.highest = Math.min(...own.map((saved) => saved.highest));
      restored = new Map(own.flatMap((saved) => saved.lanes).sort(([, a], [, b]) => b - a));
    },
  };
}
