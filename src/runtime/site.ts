import type { Barrier } from '../model/elements.js';
import type { KeyId } from '../model/keys.js';
import type { WorkerProfile } from '../workers/python/pool.js';
import type { PythonLaunch } from '../workers/python/transport.js';
import type { ClusterMetrics, SubtaskMetrics } from './metrics.js';
import type { Inheritance, Saved } from './saved-state.js';

/** What one attempt at a job starts from. Plain data. */
export interface Orders {
  readonly python: PythonLaunch | undefined;
  /** Saved state, by operator id. */
  readonly inheritances: ReadonlyMap<string, Inheritance>;
}

/** What one subtask saved, and whether it will discard input once that is durable. */
export type SubtaskPart = Saved & { readonly discards?: boolean };

/** One subtask's part of a checkpoint. */
export interface Contribution {
  readonly id: string;
  readonly subtask: number;
  readonly snapshot: SubtaskPart;
}

/** A key's state, or the name of the copy of the job that has it. */
export type Answer = { readonly value: unknown } | { readonly elsewhere: string };

/**
 * The subtasks that one thread runs in one attempt at a job. Arguments and results are plain data,
 * so that the job can call a site on another thread. Each step up to `run` is finished on every
 * site before the next begins on any.
 */
export interface Site {
  /** Builds the tasks, loads their state, and commits what the checkpoint had prepared. */
  restore(orders: Orders): Promise<void>;
  /** Opens sources, sinks and functions. */
  open(): Promise<void>;
  /** Starts the tasks. Resolves, once all have ended, with whether all drained. */
  run(): Promise<boolean>;
  /** Resolves with the first failure of a task, whenever that comes. Never rejects. */
  failure(): Promise<Error>;
  /**
   * Sends the barrier from the sources that are here, and waits until it has passed every subtask
   * here. Rejects, only after that, if a snapshot could not be written.
   */
  checkpoint(barrier: Barrier): Promise<Contribution[]>;
  /** Resolves the next time that an operator asks for a checkpoint ahead of time. */
  checkpointWanted(): Promise<void>;
  commit(checkpoint: number): Promise<void>;
  stop(drain: boolean): Promise<void>;
  metrics(): Promise<SubtaskMetrics[]>;
  /** What it holds of a job that is spread over Kafka. */
  share(): Promise<ClusterMetrics | undefined>;
  /** The profiles of the Python workers that are here, once each has answered what it was sent. */
  profiles(): Promise<WorkerProfile[]>;
  /** Reads keyed state, if that subtask is here. */
  query(id: string, subtask: number, name: string, key: KeyId): Promise<Answer | undefined>;
  /** Ends everything. It rejects only if `clean`, when a `close` of the user's fails. */
  close(clean: boolean): Promise<void>;
}
