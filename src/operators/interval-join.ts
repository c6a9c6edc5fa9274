import { START_OF_TIME } from '../model/elements.js';
import type { KeyId } from '../model/keys.js';
import { countRejected } from '../model/metrics.js';
import { lowerBound, upperBound } from '../model/search.js';
import { TimerQueue } from '../state/timers.js';
import type { Operator, OperatorContext, Output } from './operator.js';
import { requireTime } from './window/contents.js';

/**
 * Takes one pair of a join. A side without a partner is `null`. An interval join also gives each
 * side's own time.
 */
export type Pairing = (
  left: unknown,
  right: unknown,
  time: number,
  out: Output,
  leftTime?: number,
  rightTime?: number,
) => void;

/** Pairs have `lower <= right.time - left.time <= upper`. */
export interface IntervalRules {
  readonly lower: number;
  readonly upper: number;
  /** For each side, whether its records are emitted even without a partner. */
  readonly outer: readonly [boolean, boolean];
  /** For each side, a side output that takes its late records as they are. */
  readonly lateTags?: readonly (string | undefined)[];
  /** A further condition on pairs. */
  accepts?(left: unknown, right: unknown): boolean;
}

/** One side's waiting records, in time order. */
interface Side {
  readonly times: number[];
  readonly values: unknown[];
  readonly matched: boolean[];
  /** How many at the front have expired. Removing each at once would move all the others. */
  expired: number;
}

interface Buffers {
  readonly sides: readonly [Side, Side];
  /** When the key's one timer is set for. */
  timer: number;
}

const emptySide = (): Side => ({ times: [], values: [], matched: [], expired: 0 });

/** Closes up over the expired records once they are half. It allocates nothing, unlike `splice`. */
function compact(side: Side): void {
  const { times, values, matched, expired } = side;
  if (expired === 0 || expired * 2 < times.length) return;
  for (let i = expired; i < times.length; i++) {
    times[i - expired] = times[i];
    values[i - expired] = values[i];
    matched[i - expired] = matched[i];
  }
  for (; side.expired > 0; side.expired--) {
    times.pop();
    values.pop();
    matched.pop();
  }
}

function insert(side: Side, time: number, value: unknown, matched: boolean): void {
  const index = Math.max(upperBound(side.times, time), side.expired);
  if (index === side.times.length) {
    side.times.push(time);
    side.values.push(value);
    side.matched.push(matched);
  } else {
    side.times.splice(index, 0, time);
    side.values.splice(index, 0, value);
    side.matched.splice(index, 0, matched);
  }
}

/** Calls `fn` for a pair. Its failure concerns that pair alone. */
export function pairingWith(fn: (left: unknown, right: unknown) => unknown): Pairing {
  return (left, right, time, out) => {
    out.keep();
    try {
      out.push(fn(left, right), time);
    } catch (error) {
      out.fail(error, [left, right], time);
    }
  };
}

/** Joins two keyed streams on nearness in event time: two buffers and a timer for each key. */
export function intervalJoin(
  pair: Pairing,
  rules: IntervalRules,
  context: OperatorContext,
): Operator {
  const buffers = context.store.table<Buffers>('buffers');
  const timers = new TimerQueue(context.store, 'event');
  /** For each side, how far from a record its partners lie. */
  const reach = [
    [rules.lower, rules.upper],
    [-rules.upper, -rules.lower],
  ];
  // A record at the watermark is not yet late, so its partners stay one millisecond longer.
  const keptFor = reach.map(([, latest]) => Math.max(latest, 0) + 1);

  function arm(key: KeyId, held: Buffers, time: number): void {
    if (time >= held.timer) return;
    if (held.timer !== Number.POSITIVE_INFINITY) timers.delete(key, held.timer);
    held.timer = time;
    timers.add(key, time);
  }

  /** Lets go of the records that can have no partner after `time`. */
  function expire(side: Side, input: number, time: number, out: Output): void {
    const { times, values, matched } = side;
    while (side.expired < times.length && times[side.expired] + keptFor[input] <= time) {
      const index = side.expired++;
      const value = values[index];
      values[index] = null;
      if (!rules.outer[input] || matched[index]) continue;
      if (input === 0) pair(value, null, time, out, times[index]);
      else pair(null, value, time, out, undefined, times[index]);
    }
    compact(side);
  }

  /**
   * When a side next needs the timer. Only an outer side has results at expiry. Another lets go of
   * records as new ones come, if there is a watermark to go by, and so waits for its newest.
   */
  function dueAt({ times, expired }: Side, input: number): number {
    if (times.length === 0) return Number.POSITIVE_INFINITY;
    const prompt = rules.outer[input] || context.watermark === START_OF_TIME;
    return times[prompt ? expired : times.length - 1] + keptFor[input];
  }

  function join(value: unknown, time: number, key: KeyId, input: number, out: Output): void {
    const cell = buffers.cell(key, 0);
    cell.value ??= { sides: [emptySide(), emptySide()], timer: Number.POSITIVE_INFINITY };
    const own = cell.value.sides[input];
    const other = cell.value.sides[1 - input];
    const from = Math.max(lowerBound(other.times, time + reach[input][0]), other.expired);
    const to = upperBound(other.times, time + reach[input][1]);
    let matched = false;
    for (let j = from; j < to; j++) {
      const left = input === 0 ? value : other.values[j];
      const right = input === 0 ? other.values[j] : value;
      if (rules.accepts !== undefined && !rules.accepts(left, right)) continue;
      matched = true;
      other.matched[j] = true;
      const leftTime = input === 0 ? time : other.times[j];
      const rightTime = input === 0 ? other.times[j] : time;
      pair(left, right, Math.max(leftTime, rightTime), out, leftTime, rightTime);
    }
    if (!rules.outer[input]) expire(own, input, context.watermark, out);
    insert(own, time, value, matched);
    arm(key, cell.value, time + keptFor[input]);
  }

  function late(value: unknown, time: number, input: number, out: Output): void {
    const tag = rules.lateTags?.[input];
    if (tag === undefined) {
      out.late(input === 0 ? { left: value } : { right: value }, time);
      return;
    }
    countRejected(context.counters, 'late', value);
    out.side(tag, value, time);
  }

  function onTimer(out: Output): void {
    const time = timers.first() ?? 0;
    const key = timers.shift();
    const held = buffers.find(key, 0)?.value;
    if (held === undefined) return;
    let next = Number.POSITIVE_INFINITY;
    for (let input = 0; input < 2; input++) {
      expire(held.sides[input], input, time, out);
      next = Math.min(next, dueAt(held.sides[input], input));
    }
    held.timer = Number.POSITIVE_INFINITY;
    if (next === Number.POSITIVE_INFINITY) buffers.delete(key, 0);
    else arm(key, held, next);
  }

  return {
    onBatch({ values, times, keys }, out, input) {
      for (let i = 0; i < values.length; i++) {
        out.begin(i);
        if (requireTime(times[i]) >= context.watermark)
          join(values[i], times[i], keys[i], input, out);
        else late(values[i], times[i], input, out);
      }
    },
    alarms: [{ domain: 'event', first: () => timers.first(), fire: onTimer }],
  };
}
