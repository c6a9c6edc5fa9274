// The headers of the frames between the engine and `weirflow.worker.session`. Every request has one
// answer. Packed columns are bytes in the machine's order.

import type { UserMetric } from '../../model/metrics.js';
import type { PythonStep } from '../../model/python-function.js';

/** The first request to a worker. */
export interface Configure {
  readonly op: 'configure';
  readonly arrowBatchSize: number;
  readonly metrics: boolean;
  readonly profile: boolean;
}

/** Loads an operator's functions and calls their `open`. */
export interface Open {
  readonly op: 'open';
  readonly operator: number;
  /** The first may have any role. Those fused behind it are stateless; only the last annotates. */
  readonly steps: readonly (PythonStep & { id: string; deadLetter: boolean })[];
  /** How to encode results. If no step changes values, those that the engine sent do not come back. */
  readonly form: 'plain' | 'opaque' | 'both';
  /** Whether results may stay in the worker, for the operator there that reads them. */
  readonly parks: boolean;
  readonly keyed: boolean;
  readonly subtask: number;
  readonly parallelism: number;
  readonly keyGroups: number;
  /** How often the job has restarted. */
  readonly attempt: number;
  readonly parameters: Readonly<Record<string, string>>;
  /** The second argument of a partitioner. */
  readonly readers: number;
  /** The broadcast state to start from, as `Saved.broadcast` gave it. */
  readonly broadcast: Uint8Array | null;
  /** For a table's operator: its functions and calls, as `table/python/work.ts` describes them. */
  readonly work?: object;
}

/** The answer to `Open`. */
export interface Opened extends Answer {
  /** Whether the function can set timers. */
  readonly timers: boolean;
  /** Whether a timestamp assigner among the steps reads the timestamps that records had. */
  readonly times: boolean;
}

/** The clocks that timers follow, by their number on the wire. `expiry` sweeps state with a TTL. */
export const TIMER_KINDS = ['event', 'processing', 'expiry'] as const;
export type TimerKind = (typeof TIMER_KINDS)[number];

/**
 * What an entry of a window operator's bundle asks for, and the `args` and values that it uses. In
 * the role `window_fold` the slot is the key's, so windows are named by id: `add` and `drop` take
 * one, `merge` takes two, and `fire` takes the arguments of `close`.
 */
export const Command = {
  /** Folds one value into the slot. */
  add: 0,
  /** Args: start, end. Emits the slot's result; the accumulator lives on. */
  fire: 1,
  /** Args: start, end. Emits the slot's result; a `drop` follows. */
  fireLast: 2,
  /** Forgets the slot. */
  drop: 3,
  /** Args: another slot. Merges that later one into this, which may be empty, and forgets it. */
  merge: 4,
  /** Args: start, end, window id, count. Calls the window function with that many values. */
  process: 5,
  /** Args: start, end, window id. The window is gone: calls `clear` and drops its state. */
  close: 6,
} as const;

/** The state of keys that the worker does not hold yet. Each takes over a free slot. */
export interface Loads {
  readonly slots: number[];
  readonly keys: unknown[];
  /** What `Saved` gave for the key, or `null` if it has no state. */
  readonly states: (Uint8Array | null)[];
}

/** Runs a bundle of entries in order. An entry is a record, a command or a due timer. */
export interface Run {
  readonly op: 'run';
  readonly operator: number;
  /** The input that the records came by, or the kind of the timers. */
  readonly input: number | TimerKind;
  readonly entries: number;
  /** Set if the frame has no values, since they are the oldest that this operator has parked. */
  readonly parkedBy?: number;
  readonly watermark: number;
  /** The processing time. */
  readonly now: number;
  /** For timers: one that they set fires in this run, in time order, if it is due by `dueBy`... */
  readonly dueBy?: number;
  /** ...and earlier than this, the first timer that the engine still holds, if it holds any. */
  readonly before?: number | null;
  /** Float64 for each entry, NaN for none. For a context, or if any is set and `Opened` asks. */
  readonly times?: Uint8Array;
  /** Int32 for each entry, on a keyed input: the slot that holds its state. */
  readonly slots?: Uint8Array;
  /** A `Command` byte for each entry, for the window roles. */
  readonly commands?: Uint8Array;
  /** Float64: the commands' arguments, one after another. */
  readonly args?: Uint8Array;
  readonly loads?: Loads;
}

/** An exception in user code. */
export interface Failure {
  /** The index of the step that raised it. */
  readonly step: number;
  /** For a table's operator: which of its functions raised it. */
  readonly callee?: string;
  /** The exception's class. */
  readonly name: string;
  readonly message: string;
  readonly traceback: string;
  /** The innermost line of the user's code, as `risk.py:14`. */
  readonly where: string | null;
  /** Set for a fault in the job itself, such as a function that does not fit its role. */
  readonly code?: string;
  /** The entry that it came from. */
  readonly origin?: number;
  /** A frame whose one value is the step's input, in plain form. */
  readonly record?: Uint8Array;
}

/** What every answer may hold. */
export interface Answer {
  /** A failure that ends the job. The rest of the answer is then missing. */
  readonly fatal?: Failure;
  /** For each step, if metrics are on. */
  readonly metrics?: readonly Readonly<Record<string, UserMetric>>[];
}

/** The answer to `Run`. The frame's values are the results, and then those of `sides`. */
export interface Ran extends Answer {
  /** Set if the results stay in the worker, and are not in the frame. */
  readonly parked?: boolean;
  /**
   * Int32, ascending: the entry that each result came from. Missing if each entry gave exactly
   * one. For timers it indexes `fired`.
   */
  readonly origins?: Uint8Array;
  /** Float64: the time of each timer that fired, in order. */
  readonly fired?: Uint8Array;
  /** From an annotating step: a frame with its result for each record, in plain form. */
  readonly notes?: Uint8Array;
  /** The tag and origin of each side output. */
  readonly sides?: readonly (readonly [string, number])[];
  /** Failures of a step that has a dead-letter output. */
  readonly failures?: readonly Failure[];
  /** Float64 triples in order: twice the timer's kind, plus 1 to cancel; the slot; the time. */
  readonly timers?: Uint8Array;
  /** For each step: how many results it gave, and the milliseconds that it took. */
  readonly counts: readonly number[];
  readonly millis: readonly number[];
  /** How many slots have state. */
  readonly held: number;
}

/** Asks for state. With `evict`: those slots, which are then forgotten. Else any that changed. */
export interface Save {
  readonly op: 'save';
  readonly operator: number;
  readonly evict?: readonly number[];
  /** The most slots to answer with, without `evict`. */
  readonly limit?: number;
}

/** The answer to `Save`: the slots that changed since they were loaded or last saved. */
export interface Saved extends Answer {
  readonly slots: readonly number[];
  /** `null` where no state is left. */
  readonly states: readonly (Uint8Array | null)[];
  /** Whether changed slots remain. */
  readonly more: boolean;
  /** The whole broadcast state, in the last answer without `evict`. */
  readonly broadcast?: Uint8Array;
  readonly held: number;
}

/** Reads one key's state, changing nothing. The answer's one value, if any, is in plain form. */
export interface Query {
  readonly op: 'query';
  readonly operator: number;
  readonly name: string;
  readonly now: number;
  /** The key's slot, or else its stored state, if it has any. */
  readonly slot: number | null;
  readonly state: Uint8Array | null;
}

/** The answer to `Query`. */
export interface Queried extends Answer {
  /** If the function has no state of that name, the names that it has. */
  readonly known?: readonly string[];
  /** Set for map state, whose dict arrives as an object if all its keys are text. */
  readonly map?: boolean;
}

/**
 * Starts a coroutine for each of the frame's values and cancels others. Then runs the event loop
 * until one ends or `waitMillis` pass.
 */
export interface Pump {
  readonly op: 'pump';
  readonly operator: number;
  readonly start: readonly number[];
  readonly cancel: readonly number[];
  readonly waitMillis: number;
}

/** The answer to `Pump`. The frame's values are the results of `done`, one after another. */
export interface Pumped extends Answer {
  /** Each call that returned, and how many results it gave. */
  readonly done: readonly (readonly [number, number])[];
  /** Calls that raised. `origin` is the call. */
  readonly failures: readonly Failure[];
}

/** Cancels an operator's coroutines and calls its functions' `close`. */
export interface Close {
  readonly op: 'close';
  readonly operator: number;
}

/** Asks what a function for tables declares. */
export interface Declare {
  readonly op: 'declared';
  readonly origin: object;
}

/** The answer to `Declare`. Types are SQL text. */
export interface Declared extends Answer {
  readonly kind: 'scalar' | 'table' | 'aggregate' | 'table-aggregate';
  readonly name: string;
  readonly parameters: readonly string[] | null;
  readonly returns: string;
  readonly deterministic: boolean;
  readonly pandas: boolean;
  /** Whether it is async. */
  readonly waits: boolean;
}

/** Asks a worker that is profiled for its figures so far. Its answer has the text as `profile`. */
export interface Report {
  readonly op: 'report';
}

/** Any request. */
export type Request = Configure | Open | Run | Save | Query | Pump | Close | Declare | Report;
