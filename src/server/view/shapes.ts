// What the routes that read a job answer. Names in kebab or snake case are Flink's; what Weirflow
// adds stands under `weirflow`. Times are milliseconds since the epoch. The browser's code shares
// this file, so it imports nothing.

/** Where a job is in its life, in Flink's words. */
export type JobState =
  'INITIALIZING' | 'RUNNING' | 'RESTARTING' | 'CANCELLING' | 'FINISHED' | 'FAILED' | 'CANCELED';

/** What the list and the details both say of a job. `end-time` is -1 until it has ended. */
export interface JobHeading {
  readonly jid: string;
  readonly name: string;
  readonly state: JobState;
  readonly 'start-time': number;
  readonly 'end-time': number;
  readonly duration: number;
}

/** One job in {@link JobsOverview}. */
export interface JobSummary extends JobHeading {
  readonly 'last-modification': number;
  /** Subtasks by state, in lower case, and their `total`. */
  readonly tasks: Readonly<Record<string, number>>;
  readonly weirflow: {
    /** Records a second, from all sources. */
    readonly rate: number;
    readonly records: number;
    readonly restarts: number;
  };
}

/** `GET /jobs/overview`, the newest job first. */
export interface JobsOverview {
  readonly jobs: readonly JobSummary[];
}

/** One input of a {@link PlanVertex}. */
export interface PlanInput {
  readonly num: number;
  readonly id: string;
  readonly ship_strategy: 'FORWARD' | 'REBALANCE' | 'HASH' | 'CUSTOM' | 'BROADCAST';
  readonly exchange: 'pipelined_bounded';
  readonly weirflow?: { readonly sideOutput: string };
}

/** One operator in a {@link JobPlan}. A source has no `inputs`. */
export interface PlanVertex {
  readonly id: string;
  readonly parallelism: number;
  readonly operator: string;
  readonly operator_strategy: string;
  readonly description: string;
  readonly inputs?: readonly PlanInput[];
  /** `feedsBack` is the head of the loop that this operator ends. */
  readonly weirflow?: { readonly feedsBack: string };
}

/** A job's graph. `GET /jobs/:id/plan` has it under `plan`. */
export interface JobPlan {
  readonly jid: string;
  readonly name: string;
  readonly type: 'STREAMING';
  readonly nodes: readonly PlanVertex[];
}

/** A watermark: `null` before the first, and `'end'` once the input is over. */
export type Watermark = number | null | 'end';

/** How fast an operator works: records a second, and shares of its time from 0 to 1. */
export interface Pace {
  readonly rateIn: number;
  readonly rateOut: number;
  readonly busy: number;
  readonly backpressure: number;
}

/** An operator's figures that Flink's vertex has no place for. */
export interface OperatorFigures {
  readonly watermark: Watermark;
  readonly lateRecords: number;
  readonly failedRecords: number;
  readonly droppedRecords: number;
  readonly stateEntries: number;
  readonly progress?: number;
  readonly pythonMode?: string;
}

/** One operator in {@link JobDetails}. */
export interface Vertex {
  readonly id: string;
  readonly name: string;
  readonly parallelism: number;
  readonly maxParallelism: number;
  readonly status: string;
  readonly 'start-time': number;
  readonly 'end-time': number;
  readonly duration: number;
  readonly tasks: Readonly<Record<string, number>>;
  readonly metrics: {
    readonly 'read-records': number;
    readonly 'read-records-complete': boolean;
    readonly 'write-records': number;
    readonly 'write-records-complete': boolean;
    readonly 'accumulated-busy-time': number;
    readonly 'accumulated-backpressured-time': number;
  };
  readonly weirflow: OperatorFigures & Pace;
}

/** A record that came late or that an operator failed on, as text. */
export interface RejectedRecord {
  readonly operator: string;
  readonly reason: 'late' | 'failed';
  readonly timestamp: number;
  readonly record: string;
  readonly error?: string;
}

/** `GET /jobs/:id`. */
export interface JobDetails extends JobHeading {
  readonly isStoppable: boolean;
  readonly 'job-type': 'STREAMING';
  readonly maxParallelism: number;
  readonly now: number;
  readonly vertices: readonly Vertex[];
  readonly 'status-counts': Readonly<Record<string, number>>;
  readonly plan: JobPlan;
  readonly weirflow: JobSummary['weirflow'] & {
    readonly checkpoints: number;
    readonly exceptions: number;
    /** Set for one copy of a job that is spread over Kafka, which makes no savepoints. */
    readonly spread?: true;
  };
}

/** One failure of a job. */
export interface JobException {
  readonly exceptionName: string;
  /** The message, then the Python traceback or the JavaScript stack. */
  readonly stacktrace: string;
  readonly timestamp: number;
  /** The operator. */
  readonly taskName?: string;
  /** Holds Weirflow's `code`, if the error has one. */
  readonly failureLabels: Readonly<Record<string, string>>;
  readonly concurrentExceptions: readonly never[];
}

/** `GET /jobs/:id/exceptions`, the newest first. */
export interface JobExceptions {
  readonly exceptionHistory: {
    readonly entries: readonly JobException[];
    readonly truncated: boolean;
  };
}

/** One checkpoint. `checkpointed_size` is the keyed state that it wrote, `state_size` all of it. */
export interface CheckpointEntry {
  readonly id: number;
  readonly status: 'COMPLETED' | 'FAILED';
  readonly trigger_timestamp: number;
  readonly end_to_end_duration: number;
  readonly checkpointed_size: number;
  readonly state_size: number;
  readonly failure_message?: string;
}

/** `GET /jobs/:id/checkpoints`, the newest first. */
export interface JobCheckpoints {
  readonly counts: { readonly total: number; readonly completed: number; readonly failed: number };
  readonly latest: {
    readonly completed: CheckpointEntry | null;
    readonly failed: CheckpointEntry | null;
  };
  readonly history: readonly CheckpointEntry[];
  readonly weirflow: { readonly enabled: boolean };
}

/** `GET /jobs/:id/records`: a sample of the late and failed records, the newest first. */
export interface JobRecords {
  readonly records: readonly RejectedRecord[];
}

/** `GET /jobs/:id/logs`: the end of the log. `truncated` says that there was more before it. */
export interface JobLogs {
  readonly text: string;
  readonly truncated: boolean;
}

/** `GET /jobs/:id/profile`: what `cProfile` says of each Python worker. */
export interface JobProfile {
  readonly enabled: boolean;
  readonly workers: readonly { readonly worker: number; readonly text: string }[];
}

/** `GET /jobs/:id/history`, for the job or, with `?operator=`, for one operator. Oldest first. */
export interface JobHistory {
  readonly times: readonly number[];
  readonly rateIn: readonly number[];
  readonly rateOut: readonly number[];
  readonly busy: readonly number[];
  readonly backpressure: readonly number[];
  readonly stateEntries: readonly number[];
  /** Records a second. */
  readonly late: readonly number[];
  readonly failed: readonly number[];
}

/** The body of any refusal. */
export interface Refusal {
  readonly errors: readonly string[];
  readonly code: string;
}
