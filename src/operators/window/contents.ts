import { copy } from '../../model/copy.js';
import { DataError } from '../../model/errors.js';
import { type AnyAggregate, type AnyFunction, folded } from '../../model/functions.js';
import { type KeyId, keyOf } from '../../model/keys.js';
import { visible } from '../../model/pickled.js';
import { shortList } from '../../model/short-list.js';
import type { TimeWindow } from '../../windows/assigners.js';
import type { Evictor, WindowEntry } from '../../windows/evictors.js';
import type { Operator, Output } from '../operator.js';

/** One key's window at the moment it fires or closes. */
export interface Firing extends TimeWindow {
  readonly key: KeyId;
  /** Tells the window from the key's other open ones. */
  readonly id: number;
  /** The timestamp of its outputs. */
  readonly time: number;
}

/**
 * What a window holds and what it emits, apart from when. `A` is one window's contents. Those of a
 * Python function may live in its worker, under the window's key and id.
 */
export interface Contents<A = unknown> extends Pick<Operator, 'alarms' | 'query'> {
  add(held: A | undefined, value: unknown, time: number, key: KeyId, id: number): A;
  /** Joins `later`, from window `laterId`, onto `earlier`. */
  merge(earlier: A, later: A, key: KeyId, id: number, laterId: number): A;
  /** Moves contents that live elsewhere from window `fromId` to the empty window `id`. */
  adopt?(key: KeyId, id: number, fromId: number): void;
  /** Emits. Unless this is the `last` use of the contents, they may change afterwards. */
  fire(held: A, firing: Firing, last: boolean, out: Output): void;
  /** The contents are discarded. */
  drop?(key: KeyId, id: number): void;
  /** A window that has fired is gone. */
  close?(firing: Firing): void;
}

/** Refuses a record that has no timestamp. */
export function requireTime(time: number): number {
  if (!Number.isNaN(time)) return time;
  throw new DataError(
    'TIMESTAMP_MISSING',
    'The record has no timestamp. Results of processing-time timers have none; call eventTime() ' +
      'on them first.',
  );
}

/** Fires a window. If the user's function fails, the window stands in for the record. */
export function fire<A>(
  contents: Contents<A>,
  held: A,
  firing: Firing,
  last: boolean,
  out: Output,
): void {
  out.keep();
  try {
    contents.fire(held, firing, last, out);
  } catch (error) {
    out.fail(error, resultOf(firing, copy(held)), firing.time);
  }
  // A trigger that fails for the next window must not take this result back.
  out.keep();
}

/** What `reduce` and `aggregate` emit. */
export function resultOf({ key, start, end }: Firing, value: unknown): unknown {
  return { key: keyOf(key), start, end, value };
}

/** Holds the running result of `combine`. */
export function reducing(combine: AnyFunction): Contents {
  return {
    add: (held, value) => (held === undefined ? value : folded(combine(held, value))),
    merge: (earlier, later) => folded(combine(earlier, later)),
    fire: (held, firing, _last, out) => out.push(resultOf(firing, held), firing.time),
  };
}

/** Holds an accumulator. */
export function aggregating(aggregate: AnyAggregate): Contents {
  return {
    add: (held, value) =>
      folded(aggregate.add(held === undefined ? aggregate.create() : held, value)),
    merge: (earlier, later) => folded(aggregate.merge?.(earlier, later)),
    fire(held, firing, last, out) {
      const result = aggregate.result(held);
      out.push(resultOf(firing, last ? result : copy(result)), firing.time);
    },
  };
}

/** Holds every record, and gives them all to `emit`, which may keep the array. */
export function listing<V = unknown>(
  emit: (values: V[], firing: Firing, out: Output) => void,
): Contents<V[]> {
  return {
    add(held = shortList(), value) {
      held.push(value as V);
      return held;
    },
    merge: (earlier, later) => earlier.concat(later),
    fire: (held, firing, last, out) => emit(last ? held : held.slice(), firing, out),
  };
}

/** Holds every record so that `evictor` can remove some, and builds `inner` anew at each firing. */
export function evicting(inner: Contents, evictor: Evictor): Contents<WindowEntry[]> {
  function evict(when: keyof Evictor, held: WindowEntry[], { start, end }: Firing): void {
    if (evictor[when] === undefined) return;
    const entries = held.map((entry) => ({ ...entry, value: visible(entry.value), entry }));
    const kept = evictor[when](entries, { start, end });
    held.length = 0;
    for (const { entry } of kept) held.push(entry);
  }
  return {
    alarms: inner.alarms,
    query: inner.query,
    close: inner.close,
    add(held = shortList(), value, timestamp) {
      held.push({ value, timestamp });
      return held;
    },
    merge: (earlier, later) => earlier.concat(later),
    fire(held, firing, _last, out) {
      const { key, id } = firing;
      evict('before', held, firing);
      let built: unknown;
      for (const { value, timestamp } of held) built = inner.add(built, value, timestamp, key, id);
      if (built !== undefined) inner.fire(built, firing, true, out);
      inner.drop?.(key, id);
      evict('after', held, firing);
    },
  };
}
