import { performance } from 'node:perf_hooks';
import type { Clock } from '../actors/clock.js';
import type { Pacing } from '../actors/pacer.js';
import type { Scheduler } from '../actors/scheduler.js';
import { isPromise } from '../model/deferred.js';
import {
  type Barrier,
  type Batch,
  batchOf,
  type Element,
  type End,
  type Mark,
  START_OF_TIME,
  sliceOf,
  weightOf,
} from '../model/elements.js';
import { Fifo } from '../model/fifo.js';
import type { Counters } from '../model/metrics.js';
import { visible } from '../model/pickled.js';
import type { Operator } from '../operators/operator.js';
import type { KeyedStore } from '../state/store.js';
import { Alarms, type Pass } from './alarms.js';
import type { StageOutput } from './output.js';

/** What a stage needs from around it. */
export interface StageSetting {
  readonly out: StageOutput;
  readonly counters: Counters;
  readonly store: KeyedStore | undefined;
  readonly clock: Clock;
  readonly scheduler: Scheduler;
  /** The most records that one step takes. It also bounds the inbox. */
  readonly capacity: number;
  /** Whether to give the operator the TypeScript view of pickled records. */
  readonly reveals: boolean;
  wake(): void;
  fail(error: unknown): void;
  /** Takes the snapshot, and resolves once the operator may go on. */
  save(barrier: Barrier): Promise<void>;
  ended(drain: boolean): void;
}

/** The end of the input, and the alarms to fire before it goes on. */
interface Ending {
  readonly end: End;
  readonly passes: Pass[];
}

/** How long one step should take, in milliseconds. */
const STEP_MILLIS = 1;
/** The most alarms that one step fires. */
const STEP_ALARMS = 4096;
/** How far an inbox empties before it takes more. */
const REFILL_SHARE = 1 / 8;
/** How many marks an operator may hold behind unfinished work. */
const HELD_MARKS = 10_000;

/**
 * Drives one operator in small steps. Watermarks, timers, barriers, the end, error context and
 * backpressure are handled here, so that operators need not know of them.
 */
export class Stage {
  watermark = START_OF_TIME;
  /** What the operator is waiting for. It takes no step meanwhile. */
  waiting: Promise<void> | undefined;
  private readonly inbox = new Fifo<{ readonly element: Element; readonly input: number }>();
  private queued = 0;
  /** How much of the batch at the head of the inbox is done. */
  private offset = 0;
  private readonly pacer: Pacing;
  private readonly alarms: Alarms;
  /** The alarms to fire before any more input, and the watermark to pass on after them. */
  private passes: Pass[] = [];
  private passMark: Mark | undefined;
  private inputsTurn = false;
  private heldMarks = 0;
  private ending: Ending | undefined;
  private ended = false;
  private blockedSince: number | undefined;
  private blockedMs = 0;

  constructor(
    private readonly operator: Operator,
    private readonly setting: StageSetting,
  ) {
    const { store, clock, scheduler, capacity, wake } = setting;
    this.pacer = scheduler.pacer(STEP_MILLIS, capacity);
    this.alarms = new Alarms(
      operator,
      store,
      clock,
      scheduler.pacer(STEP_MILLIS, STEP_ALARMS),
      wake,
    );
  }

  /** How long it has had to wait for the operators after it. */
  get backpressuredMs(): number {
    const { blockedSince } = this;
    return this.blockedMs + (blockedSince === undefined ? 0 : performance.now() - blockedSince);
  }

  /** Records that wait long outlive V8's young generation, so the inbox is refilled late. */
  hasRoom(): boolean {
    return this.queued < this.setting.capacity * REFILL_SHARE;
  }

  offer(element: Element, input: number): void {
    this.inbox.push({ element, input });
    this.queued += weightOf(element);
  }

  /** Does a little work. False if it can do none until something changes. */
  step(): boolean {
    if (this.waiting !== undefined) return false;
    const { out, counters, store } = this.setting;
    const started = performance.now();
    if (!out.hasRoom()) {
      if (!this.ended) this.blockedSince ??= started;
      return false;
    }
    this.blockedMs += started - (this.blockedSince ?? started);
    this.blockedSince = undefined;
    const moved = this.advance();
    if (this.waiting !== undefined) return true;
    const polled = this.poll(moved);
    if (!moved && !polled) return false;
    out.flush();
    store?.trim();
    counters.busyMs += performance.now() - started;
    return true;
  }

  close(): void {
    this.alarms.disarm();
    this.blockedMs = this.backpressuredMs;
    this.blockedSince = undefined;
  }

  private poll(moved: boolean): boolean {
    const { inFlight } = this.operator;
    if (inFlight === undefined || this.ended) return false;
    const polled = inFlight.poll(this.setting.out);
    if (polled || inFlight.empty) this.heldMarks = 0;
    if (!polled && !moved) inFlight.flush?.();
    return polled;
  }

  private advance(): boolean {
    if (this.passes.length > 0) return this.continuePasses();
    // The clock and the input take turns, so that neither can starve the other.
    if (this.inputsTurn && this.take()) {
      this.inputsTurn = false;
      return true;
    }
    const pass = this.ended ? undefined : this.alarms.forClock();
    if (pass === undefined) return this.take();
    this.passes.push(pass);
    this.inputsTurn = true;
    return true;
  }

  private continuePasses(): boolean {
    const result = this.alarms.fire(this.passes[0], this.setting.out);
    if (result !== 'done') return result === 'more';
    this.passes.shift();
    if (this.passes.length > 0) return true;
    const { passMark } = this;
    this.passMark = undefined;
    if (passMark !== undefined) this.passOn(passMark);
    return true;
  }

  private take(): boolean {
    if (this.ending !== undefined && this.finish(this.ending)) return true;
    const next = this.inbox.peek();
    if (next === undefined) return false;
    const { element } = next;
    if (element.kind === 'batch') return this.takeRecords(element, next.input);
    if (this.holdsBack(element)) return false;
    this.inbox.shift();
    this.queued--;
    if (element.kind === 'barrier') this.takeBarrier(element);
    else if (element.kind === 'end') this.takeEnd(element);
    else this.takeMark(element);
    return true;
  }

  /** Whether an element has to wait for the operator's unfinished work. */
  private holdsBack({ kind }: Element): boolean {
    if (kind !== 'barrier') return this.heldMarks >= HELD_MARKS;
    const { inFlight } = this.operator;
    return inFlight !== undefined && !inFlight.saved && !inFlight.empty;
  }

  private takeRecords(batch: Batch, input: number): boolean {
    const room = this.operator.inFlight?.room ?? Number.POSITIVE_INFINITY;
    if (room === 0) return false;
    const { out, counters, store, reveals } = this.setting;
    let records = sliceOf(batch, this.offset, this.offset + Math.min(room, this.pacer.size));
    if (reveals) records = batchOf(records.values.map(visible), records.times, records.keys);
    let count = records.values.length;
    const started = performance.now();
    out.begin(-1);
    try {
      const done = this.operator.onBatch(records, out, input);
      out.begin(-1);
      // Writing out a cache is part of the cost, so a store on disk gets smaller portions.
      store?.trim();
      this.pacer.record(count, performance.now() - started);
      if (isPromise(done)) this.wait(done, true);
    } catch (error) {
      if (out.at < 0) throw error;
      count = out.at + 1;
      out.fail(error, records.values[out.at], records.times[out.at]);
    }
    counters.recordsIn += count;
    this.queued -= count;
    this.offset += count;
    if (this.offset === batch.values.length) {
      this.inbox.shift();
      this.offset = 0;
    }
    return true;
  }

  private takeMark(mark: Mark): void {
    if (mark.kind === 'watermark' && mark.time > this.watermark) {
      this.watermark = mark.time;
      this.passes = this.alarms.forWatermark(mark.time);
    }
    if (this.passes.length === 0) this.passOn(mark);
    else this.passMark = mark;
  }

  private passOn(mark: Mark): void {
    const { operator } = this;
    if (operator.inFlight !== undefined && !operator.inFlight.empty) this.heldMarks++;
    if (operator.onMark === undefined) this.setting.out.mark(mark);
    else operator.onMark(mark, this.setting.out);
  }

  private takeBarrier(barrier: Barrier): void {
    this.operator.onBarrier?.(this.setting.out);
    this.setting.out.signal(barrier);
    this.wait(this.setting.save(barrier), false);
  }

  private takeEnd(end: End): void {
    this.ending = { end, passes: end.drain ? this.alarms.forDrain(this.watermark) : [] };
  }

  /** Takes one step towards the end. Each pass waits for the work that the last one started. */
  private finish({ end, passes }: Ending): boolean {
    if (this.operator.inFlight?.empty === false) return false;
    this.passes = passes.splice(0, 1);
    if (this.passes.length > 0) return true;
    this.ending = undefined;
    this.ended = true;
    this.alarms.disarm();
    const conclude = async () => {
      await this.operator.onEnd?.(end.drain);
      this.setting.out.signal(end);
      this.setting.ended(end.drain);
    };
    this.wait(conclude(), false);
    return true;
  }

  /** `busy` says whether the wait is the operator's own work, as a slow sink's is. */
  private wait(work: PromiseLike<unknown>, busy: boolean): void {
    const { out, counters, wake, fail } = this.setting;
    const started = performance.now();
    const resume = () => {
      if (busy) counters.busyMs += performance.now() - started;
      out.flush();
      this.waiting = undefined;
      wake();
    };
    this.waiting = Promise.resolve(work).then(resume).catch(fail);
  }
}
