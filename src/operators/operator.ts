import type { Clock } from '../actors/clock.js';
import type { Scheduler } from '../actors/scheduler.js';
import type { SharedTransaction } from '../connectors/kafka/shared-transaction.js';
import type { Settings } from '../model/config.js';
import type { Batch, Mark } from '../model/elements.js';
import type { KeyId } from '../model/keys.js';
import type { Counters } from '../model/metrics.js';
import type { PythonStep } from '../model/python-function.js';
import type { KeyedStore } from '../state/store.js';
import type { TimeDomain } from '../state/timers.js';
import type { PythonWorker } from '../workers/python/pool.js';

/** Where an operator puts its results. */
export interface Output {
  /**
   * Starts on record `index` of the batch. If the operator then throws, the task names that record,
   * takes back what was pushed for it and, given a dead-letter output, goes on with the next.
   */
  begin(index: number): void;
  /** What has been pushed so far stays, even if the record at hand goes on to fail. */
  keep(): void;
  push(value: unknown, time: number): void;
  /** Hands on a whole batch. */
  forward(batch: Batch): void;
  side(tag: string, value: unknown, time: number): void;
  /** Counts a record that came too late, and sends it to the late output if there is one. */
  late(value: unknown, time: number): void;
  /** Counts input that a source could not read, and dead-letters it or else throws `error`. */
  reject(error: Error, record: unknown): void;
  /**
   * Takes back what was pushed since `begin`, and dead-letters `record` or else throws. `step`
   * says which of several fused functions failed.
   */
  fail(error: unknown, record: unknown, time: number, step?: number): void;
  mark(mark: Mark): void;
}

/** Things that fall due in time order: timers, windows, expiring state. */
export interface Alarm {
  readonly domain: TimeDomain;
  /** Whether a job that drains fires these processing-time alarms early. Others are dropped. */
  readonly drains?: boolean;
  /** When the earliest is due. */
  first(): number | undefined;
  /** Fires the earliest. */
  fire(out: Output): void;
}

/** Work that an operator has started and whose results come later. */
export interface InFlight {
  /** How many more records it can take now. */
  readonly room: number;
  /** Whether every result has been handed on. */
  readonly empty: boolean;
  /** Whether results to come may still set or cancel timers. */
  readonly unsettled?: boolean;
  /** Whether `snapshot` saves the unfinished work, so that a barrier need not wait for it. */
  readonly saved?: boolean;
  /** Hands on what has finished. True if it did anything. */
  poll(out: Output): boolean;
  /** No more input is at hand, so whatever was held back for company should start. */
  flush?(): void;
}

/** One subtask of one step in a flow. Its task calls it one method at a time. */
export interface Operator {
  /** A returned promise holds back all further input. */
  onBatch(batch: Batch, out: Output, input: number): void | Promise<void>;
  /** Takes over passing marks on. Timers up to a watermark have fired by then. */
  onMark?(mark: Mark, out: Output): void;
  /** The last chance to emit what the coming checkpoint should include. */
  onBarrier?(out: Output): void;
  onEnd?(drain: boolean): void | Promise<void>;
  readonly alarms?: readonly Alarm[];
  readonly inFlight?: InFlight;
  /** Takes what `snapshot` returned in each earlier subtask. The store is loaded by then. */
  restore?(states: readonly unknown[]): void | Promise<void>;
  /** Called once every operator of the job has been restored, and before any record. */
  open?(): void | Promise<void>;
  /** Brings the store up to date, and returns the state that belongs to no key. */
  snapshot?(checkpoint: number): unknown;
  /** The snapshot no longer reads the store. */
  onSaved?(): void;
  /** The checkpoint is durable. */
  commit?(checkpoint: number): void | Promise<void>;
  /** Reads keyed state for the host. */
  query?(name: string, key: KeyId): unknown;
  /** Tells a source to stop reading. */
  stop?(drain: boolean): void;
  /** `clean` is false after a failure or a cancel. */
  close?(clean: boolean): void | Promise<void>;
}

/** What a task gives its operator. */
export interface OperatorContext {
  readonly id: string;
  readonly subtask: number;
  readonly parallelism: number;
  /** How many subtasks read this operator's output. */
  readonly readers: number;
  readonly settings: Settings;
  readonly clock: Clock;
  readonly scheduler: Scheduler;
  readonly watermark: number;
  /** Only for an operator that is planned with a store. */
  readonly store: KeyedStore;
  readonly counters: Counters;
  /** Aborted when this attempt at the job is over. */
  readonly signal: AbortSignal;
  /** For a source: how often to pulse while it waits, if anything downstream assigns time. */
  readonly heartbeat: number | undefined;
  /** Only for an operator that is planned with a Python function. */
  readonly python: PythonContext;
  /** Set in a job that is spread over Kafka. */
  readonly transaction: SharedTransaction | undefined;
  /** Asks for a checkpoint ahead of time. */
  checkpointSoon(): void;
  /** Wraps a function that reads records which are passed on, and so may still be pickled. */
  reading<R>(fn: (value: unknown) => R): (value: unknown) => R;
  /** The first subtask of an earlier operator on this thread. */
  peer(id: string): Operator | undefined;
  /** Asks for a turn, because work in flight has finished. */
  wake(): void;
  /** Ends a source's output. */
  finish(drain: boolean): void;
  /** Fails the job from outside a turn. */
  abort(error: unknown): void;
}

/** The Python side of an operator. */
export interface PythonContext {
  readonly worker: PythonWorker;
  /** The operator's own function, and then those fused behind it. */
  readonly steps: readonly (PythonStep & { id: string; deadLetter: boolean })[];
  /** For each step. */
  readonly counters: readonly Counters[];
  /** Who reads the results: TypeScript (`plain`), Python (`opaque`) or `both`. */
  readonly form: 'plain' | 'opaque' | 'both';
  /** Whether the worker may keep the results, since it is the next to read them. */
  readonly parks: boolean;
  readonly keyed: boolean;
}

/** Makes one subtask's operator. */
export type OperatorFactory = (context: OperatorContext) => Operator;

/** A subtask's share of what earlier subtasks saved, however many they were. */
export function shareOf<T>(saved: readonly T[], context: OperatorContext): T[] {
  return saved.filter((_, index) => index % context.parallelism === context.subtask);
}
