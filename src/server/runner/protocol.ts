// What the server and the process of one job say to each other.

import type { ArtifactKind } from '../shapes.js';
import type { JobReport } from '../view/report.js';
import type { JobException, PlanVertex } from '../view/shapes.js';

/** Lies in a job's folder once it has done something that a second start would do again. */
export const UNREPEATABLE = '_unrepeatable';

/** The descriptors of a shell's gateway: its requests, and its answers. */
export const SHELL_PIPES = [4, 5] as const;

/** What to run, checked. It is stored with the job. */
export interface Submission {
  readonly kind: ArtifactKind | 'shell';
  readonly file: string;
  /** For an archive: the dotted name of the module to run. */
  readonly module?: string;
  readonly args: readonly string[];
  /** With Flink's keys or ours. */
  readonly config: Readonly<Record<string, unknown>>;
}

/** The first order that a process gets. `dir` holds the artifact, and is the process's own. */
export interface Assignment {
  readonly type: 'plan' | 'run';
  readonly dir: string;
  readonly submission: Submission;
}

/** Something for the running jobs to do. */
export type Action =
  { readonly type: 'checkpoint' } | { readonly type: 'savepoint'; readonly dir: string } | Stop;

/** Stops them, each with a savepoint if it can make one. */
export interface Stop {
  readonly type: 'stop';
  readonly dir: string;
  /** Whether the request named the folder, and so wants a savepoint or a refusal. */
  readonly named: boolean;
  readonly drain: boolean;
}

/** From the server. */
export type Order =
  | Assignment
  | { readonly type: 'cancel' }
  | { readonly type: 'act'; readonly call: number; readonly action: Action };

/** How an action went. */
export interface Result {
  readonly location?: string;
  readonly failure?: JobException;
}

/** How a process's work ended. */
export interface Ending {
  readonly state: 'FINISHED' | 'FAILED' | 'CANCELED';
  readonly failure?: JobException;
  /** Whether the reason is in what the program wrote to standard error. */
  readonly seeOutput?: boolean;
}

/** To the server. */
export type Notice =
  | { readonly type: 'planned'; readonly nodes: readonly PlanVertex[] }
  | { readonly type: 'started'; readonly name?: string; readonly report: JobReport }
  | { readonly type: 'report'; readonly report: JobReport }
  | { readonly type: 'acted'; readonly call: number; readonly result: Result }
  | { readonly type: 'ended'; readonly ending: Ending };
