import { toMillis } from '../../model/duration.js';
import type { Batch } from '../../model/elements.js';
import { show } from '../../model/errors.js';
import type { AnyFunction } from '../../model/functions.js';
import type { KeyId } from '../../model/keys.js';
import { visible } from '../../model/pickled.js';
import { clearList } from '../../model/short-list.js';
import type { TimeDomain } from '../../state/timers.js';
import { assign, type Layout, type TimeWindow } from '../../windows/assigners.js';
import type { Trigger, TriggerResult } from '../../windows/triggers.js';
import type { Alarm, Operator, OperatorContext, Output } from '../operator.js';
import { type Contents, type Firing, fire, requireTime, resultOf } from './contents.js';
import { cancel, PaneContext } from './pane-context.js';
import { firstEndingFrom, type KeyPanes, type Pane, Panes } from './panes.js';

/** When windows open, fire and close. */
export interface WindowRules {
  readonly layout: Layout;
  readonly time: TimeDomain;
  readonly trigger: Trigger;
  readonly allowedLateness: number;
}

/** A pane as it was at one moment. */
export interface PaneBounds extends TimeWindow {
  readonly id: number;
}

/** Hears what a trigger would, for one that answers later and leaves the contents to others. */
export interface PaneListener {
  entered(firing: Firing, value: unknown, timestamp: number): void;
  /** `parts` have become one window, which has the id of the first. */
  merged(firing: Firing, parts: readonly PaneBounds[]): void;
  /** `asked` says whether the trigger had set a timer for this time. */
  woken(firing: Firing, clock: TimeDomain, time: number, asked: boolean, closing: boolean): void;
}

/** A window operator whose trigger's timers can be changed between its calls. */
export interface TriggeredWindows extends Operator {
  /** Calls `change` with a window's pane, unless that has closed or grown since. */
  revisit(window: Firing, change: (pane: Pane) => void): void;
}

/** A record with what a Python function has worked out: its gap, or its windows' bounds. */
type Paired<N = unknown> = readonly [value: unknown, note: N];

/** Whether a layout's records arrive paired with what a Python function said of them. */
export function isPaired(layout: Layout): boolean {
  return layout.kind === 'listed' || (layout.kind === 'session' && typeof layout.gap === 'object');
}

/** Windows of any layout, with any trigger. */
export function triggeredWindows(
  { layout, time: domain, trigger, allowedLateness }: WindowRules,
  contents: Contents,
  context: OperatorContext,
  listener?: PaneListener,
): TriggeredWindows {
  const store = new Panes(context.store);
  const view = new PaneContext(context, domain);
  const counts = layout.kind === 'count' ? context.store.table<number>('counts') : undefined;
  const timeless = layout.kind === 'global' || layout.kind === 'count';
  const paired = isPaired(layout);
  const gap = layout.kind === 'session' ? layout.gap : 0;
  const closesAt = (end: number) =>
    timeless ? Number.POSITIVE_INFINITY : domain === 'event' ? end - 1 + allowedLateness : end;
  const closed = (end: number) =>
    domain === 'event' && !timeless && closesAt(end) <= context.watermark;

  // The record at hand, kept here so that `enter` need not be a new closure for each one.
  let out: Output;
  let key: KeyId;
  let panes: KeyPanes;
  let value: unknown;
  let timestamp: number;
  let taken: boolean;

  function firingOf({ id, start, end, latest }: Pane): Firing {
    return { key, id, start, end, time: timeless ? latest : end - 1 };
  }

  function remove(pane: Pane): void {
    if (pane.contents !== undefined) contents.drop?.(key, pane.id);
    if (pane.fired) contents.close?.(firingOf(pane));
    store.remove(key, panes, pane);
  }

  function act(pane: Pane, result: TriggerResult | undefined, closing: boolean): void {
    if (result === 'continue' || result === undefined) return;
    if (result !== 'fire' && result !== 'purge' && result !== 'fire-and-purge') {
      throw new TypeError(
        `The trigger returned ${show(result)}, not 'continue', 'fire', 'purge' or 'fire-and-purge'.`,
      );
    }
    if (pane.contents === undefined) return;
    if (result !== 'purge') {
      pane.fired = true;
      fire(contents, pane.contents, firingOf(pane), closing || result !== 'fire', out);
    }
    if (result === 'fire') return;
    contents.drop?.(key, pane.id);
    pane.contents = undefined;
  }

  /** Whether it is a count window that neither a record nor a timer can reach any more. */
  function spent({ end, eventTimers, processingTimers }: Pane): boolean {
    if (counts === undefined || eventTimers.length + processingTimers.length > 0) return false;
    return (counts.get(key, 0) ?? 0) >= end;
  }

  /** Sets the pane's next wakes, or removes it if it has nothing left to remember. */
  function settle(pane: Pane): void {
    const { eventTimers, processingTimers } = pane;
    const blank =
      pane.contents === undefined &&
      pane.state === undefined &&
      eventTimers.length + processingTimers.length === 0 &&
      !(pane.fired && contents.close);
    if ((blank && layout.kind !== 'session') || (!listener && spent(pane))) {
      remove(pane);
      return;
    }
    for (const time of eventTimers) store.wakeBy('event', key, pane, time);
    for (const time of processingTimers) store.wakeBy('processing', key, pane, time);
    store.wakeBy(domain, key, pane, closesAt(pane.end));
  }

  // The record is added before a pane is made or grown, so that one which fails changes nothing.
  function opened(index: number, start: number, end: number): Pane | undefined {
    if (closed(end)) return undefined;
    const held = contents.add(undefined, value, timestamp, key, panes.nextId);
    const pane = store.insert(panes, index, start, end);
    pane.contents = held;
    return pane;
  }

  function addedTo(pane: Pane): Pane {
    pane.contents = contents.add(pane.contents, value, timestamp, key, pane.id);
    return pane;
  }

  function addAligned(start: number, end: number): Pane | undefined {
    const { list } = panes;
    let index = firstEndingFrom(list, end);
    for (; index < list.length && list[index].end === end; index++) {
      if (list[index].start === start) return addedTo(list[index]);
    }
    return opened(index, start, end);
  }

  function absorb(pane: Pane, later: Pane): void {
    if (later.contents !== undefined && pane.contents !== undefined) {
      pane.contents = contents.merge(pane.contents, later.contents, key, pane.id, later.id);
    } else if (later.contents !== undefined) {
      contents.adopt?.(key, pane.id, later.id);
      pane.contents = later.contents;
    }
    later.contents = undefined;
    pane.end = later.end;
    remove(later);
  }

  function addToSession(start: number, end: number): Pane | undefined {
    const { list } = panes;
    const first = firstEndingFrom(list, start);
    let touched = 0;
    while (first + touched < list.length && list[first + touched].start <= end) touched++;
    if (touched === 0) return opened(first, start, end);
    addedTo(list[first + touched - 1]);
    const pane = list[first];
    if (touched === 1 && pane.start <= start && end <= pane.end) return pane;
    const parts = listener && list.slice(first, first + touched).map(firingOf);
    const states: unknown[] = pane.state === undefined ? [] : [pane.state];
    for (; touched > 1; touched--) {
      if (list[first + 1].state !== undefined) states.push(list[first + 1].state);
      absorb(pane, list[first + 1]);
    }
    pane.start = Math.min(pane.start, start);
    pane.end = Math.max(pane.end, end);
    pane.state = undefined;
    clearList(pane.eventTimers);
    clearList(pane.processingTimers);
    trigger.onMerge?.(states, view.at(pane, timestamp));
    if (parts) listener.merged(firingOf(pane), parts);
    return pane;
  }

  function enter(start: number, end: number): void {
    const pane = layout.kind === 'session' ? addToSession(start, end) : addAligned(start, end);
    if (pane === undefined) return;
    taken = true;
    pane.latest = timestamp;
    listener?.entered(firingOf(pane), value, timestamp);
    try {
      act(pane, trigger.onElement(visible(value), view.at(pane, timestamp)), false);
    } finally {
      settle(pane);
    }
  }

  function gapOf(record: unknown): number {
    if (typeof gap === 'number') return gap;
    if (typeof gap !== 'function') return (record as Paired<number>)[1];
    return toMillis((gap as AnyFunction)(visible(record)), 'The session gap', 1);
  }

  function unpaired([record]: Paired): unknown {
    return context.python === undefined ? visible(record) : record;
  }

  /** The place of the record at hand on the windows' axis. */
  function place(): number {
    if (domain === 'processing') return context.clock.now();
    if (counts === undefined) return timeless ? 0 : requireTime(timestamp);
    const seen = counts.cell(key, 0);
    seen.value = (seen.value ?? 0) + 1;
    return seen.value - 1;
  }

  function onBatch({ values, times, keys }: Batch, output: Output): void {
    out = output;
    for (let i = 0; i < values.length; i++) {
      out.begin(i);
      key = keys[i];
      value = paired ? unpaired(values[i] as Paired) : values[i];
      timestamp = times[i];
      taken = false;
      const time = place();
      panes = store.of(key);
      try {
        if (layout.kind !== 'listed') assign(layout, time, gapOf(values[i]), enter);
        else for (const [start, end] of (values[i] as Paired<number[][]>)[1]) enter(start, end);
      } finally {
        store.release(key, panes);
      }
      if (taken || timeless || domain !== 'event') continue;
      if (timestamp + allowedLateness <= context.watermark) out.late(value, timestamp);
    }
  }

  function wake(clock: TimeDomain, pane: Pane, time: number): void {
    const closing = (clock === domain && time >= closesAt(pane.end)) || spent(pane);
    const asked = cancel(clock === 'event' ? pane.eventTimers : pane.processingTimers, time);
    if (asked || closing) listener?.woken(firingOf(pane), clock, time, asked, closing);
    try {
      if (asked) {
        const method = clock === 'event' ? trigger.onEventTime : trigger.onProcessingTime;
        act(pane, method?.call(trigger, time, view.at(pane, time)), closing);
      }
    } catch (error) {
      out.fail(error, resultOf(firingOf(pane), undefined), time);
    }
    if (closing) remove(pane);
    else settle(pane);
  }

  function alarm(clock: TimeDomain): Alarm {
    const visit = (paneKey: KeyId, keyPanes: KeyPanes, pane: Pane, time: number) => {
      key = paneKey;
      panes = keyPanes;
      wake(clock, pane, time);
    };
    return {
      domain: clock,
      drains: domain === 'processing',
      first: () => store.firstWake(clock),
      fire(output) {
        out = output;
        store.wakeFirst(clock, visit);
      },
    };
  }

  function revisit({ key: paneKey, id, start, end }: Firing, change: (pane: Pane) => void): void {
    key = paneKey;
    panes = store.of(key);
    const { list } = panes;
    for (let i = firstEndingFrom(list, end); i < list.length && list[i].end === end; i++) {
      const pane = list[i];
      if (pane.id !== id || pane.start !== start) continue;
      change(pane);
      // An alarm waits for every answer, and one on its way may still set a timer.
      if (spent(pane)) store.wakeBy('processing', key, pane, 0);
      settle(pane);
    }
    store.release(key, panes);
  }

  return {
    onBatch,
    revisit,
    alarms: [alarm('event'), alarm('processing'), ...(contents.alarms ?? [])],
    query: contents.query,
  };
}
