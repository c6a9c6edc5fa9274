import { isSpread, recovers } from '../../model/config.js';
import { messageOf, OperatorError, PythonError, WeirflowError } from '../../model/errors.js';
import type { CheckpointRecord } from '../../runtime/inspection.js';
import type { Job } from '../../runtime/job.js';
import type { JobMetrics, OperatorMetrics } from '../../runtime/metrics.js';
import type { SupervisedJob } from '../../runtime/supervised-job.js';
import { planOf } from './plan.js';
import type {
  CheckpointEntry,
  JobException,
  JobProfile,
  PlanVertex,
  RejectedRecord,
  Watermark,
} from './shapes.js';

/** An operator's metrics, with a watermark that JSON can carry. */
export type OperatorReport = Omit<OperatorMetrics, 'watermark'> & { readonly watermark: Watermark };

/** A job at one moment, as data that survives JSON. Its lists have the newest first. */
export interface JobReport extends Omit<JobMetrics, 'operators'> {
  readonly time: number;
  readonly startTime: number;
  readonly endTime?: number;
  readonly maxParallelism: number;
  readonly plan: readonly PlanVertex[];
  /** In the order of `plan`. */
  readonly operators: readonly OperatorReport[];
  readonly checkpointing: boolean;
  /** Set for one copy of a job that is spread over Kafka. */
  readonly spread?: true;
  readonly checkpointHistory: readonly CheckpointEntry[];
  readonly exceptions: readonly JobException[];
  /** How many there have been, including those that are no longer listed. */
  readonly exceptionCount: number;
  readonly records: readonly RejectedRecord[];
  readonly profile: JobProfile;
}

const TRACE_LENGTH = 16_000;
const CAUSES = 5;
const RECORDS = 100;

const framesOf = ({ stack = '' }: Error) =>
  stack.split('\n').filter((line) => /^ {4}at /.test(line));

function traceOf(thrown: unknown): string {
  if (!(thrown instanceof Error)) return messageOf(thrown);
  const lines = [`${thrown.name}: ${thrown.message}`];
  // The engine's own frames say nothing about a fault in a user's function.
  if (thrown instanceof PythonError && thrown.traceback) return lines[0];
  if (!(thrown instanceof OperatorError && thrown.cause instanceof Error)) {
    lines.push(...framesOf(thrown));
  }
  let { cause } = thrown;
  for (let depth = 0; cause instanceof Error && depth < CAUSES; depth++) {
    lines.push(`Caused by ${cause.name}: ${cause.message}`, ...framesOf(cause));
    cause = cause.cause;
  }
  return lines.join('\n');
}

/** Both ends stay: a stack starts with its cause, and a Python traceback ends with it. */
function shortened(trace: string): string {
  if (trace.length <= TRACE_LENGTH) return trace;
  const gap = `[${trace.length - TRACE_LENGTH} characters left out]`;
  return `${trace.slice(0, TRACE_LENGTH / 2)}\n${gap}\n${trace.slice(-TRACE_LENGTH / 2)}`;
}

/** Anything that was thrown, as an entry of a job's exceptions. */
export function exceptionOf(thrown: unknown, timestamp = Date.now()): JobException {
  return {
    exceptionName: thrown instanceof Error ? thrown.name : 'Error',
    stacktrace: shortened(traceOf(thrown)),
    timestamp,
    ...(thrown instanceof OperatorError && { taskName: thrown.operator }),
    failureLabels: thrown instanceof WeirflowError ? { code: thrown.code } : {},
    concurrentExceptions: [],
  };
}

function entryOf(checkpoint: CheckpointRecord): CheckpointEntry {
  const { id, startedAt, durationMs, bytes, totalBytes, error } = checkpoint;
  return {
    id,
    status: error === undefined ? 'COMPLETED' : 'FAILED',
    trigger_timestamp: Math.round(startedAt),
    end_to_end_duration: Math.round(durationMs),
    checkpointed_size: bytes,
    state_size: totalBytes,
    ...(error !== undefined && { failure_message: error }),
  };
}

function toWatermark(time: number): Watermark {
  if (Number.isFinite(time)) return time;
  return time > 0 ? 'end' : null;
}

/** Samples a job, which may have ended. It waits for no Python worker, and a second for a thread. */
export async function reportOf(job: Job): Promise<JobReport> {
  const { plan, metrics, journal, rejected } = await (job as SupervisedJob).inspect();
  const { settings } = plan;
  return {
    ...metrics,
    time: Date.now(),
    startTime: journal.startedAt,
    endTime: journal.endedAt,
    maxParallelism: settings['pipeline.max-parallelism'],
    plan: planOf(plan),
    operators: plan.nodes
      .map(({ id }) => metrics.operators[id])
      .map((operator) => ({ ...operator, watermark: toWatermark(operator.watermark) })),
    checkpointing: recovers(settings),
    ...(isSpread(settings) && { spread: true }),
    checkpointHistory: journal.checkpoints.items.map(entryOf).reverse(),
    exceptions: journal.failures.items.map(({ error, time }) => exceptionOf(error, time)).reverse(),
    exceptionCount: journal.failures.count,
    records: rejected
      .toReversed()
      .sort((a, b) => b.time - a.time)
      .slice(0, RECORDS)
      .map(({ time, ...sample }) => ({ ...sample, timestamp: time })),
    profile: {
      enabled: settings['python.profile.enabled'],
      workers: journal.profiles.toSorted((a, b) => a.worker - b.worker),
    },
  };
}

/** What `job.metrics()` gave when the report was made. */
export function metricsOf(report: JobReport): JobMetrics {
  const { status, restarts, checkpoints, cluster, operators } = report;
  const entries = operators.map(({ watermark, ...operator }) => {
    const time = watermark === 'end' ? Infinity : (watermark ?? -Infinity);
    return [operator.id, { ...operator, watermark: time }] as const;
  });
  return { status, restarts, checkpoints, cluster, operators: Object.fromEntries(entries) };
}
