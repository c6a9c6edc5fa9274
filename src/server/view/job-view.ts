import type { History } from './history.js';
import type { OperatorReport } from './report.js';
import type {
  JobCheckpoints,
  JobDetails,
  JobException,
  JobExceptions,
  JobHeading,
  JobLogs,
  JobPlan,
  JobState,
  JobSummary,
  Pace,
  Vertex,
} from './shapes.js';

/** What the routes need to know of one job. */
export interface JobView {
  readonly id: string;
  readonly name: string;
  readonly state: JobState;
  readonly startTime: number;
  readonly endTime?: number;
  readonly history: History;
  /** Failures that its reports may not have, such as the death of its process. */
  readonly exceptions?: readonly JobException[];
  logs(): Promise<JobLogs>;
}

const TASK_STATES = [
  'CREATED',
  'SCHEDULED',
  'DEPLOYING',
  'RUNNING',
  'FINISHED',
  'CANCELING',
  'CANCELED',
  'FAILED',
  'RECONCILING',
  'INITIALIZING',
];

/** All subtasks of a job start and end together, so they share its state. */
function taskStateOf({ state }: JobView): string {
  if (state === 'RESTARTING') return 'INITIALIZING';
  return state === 'CANCELLING' ? 'CANCELING' : state;
}

function countsOf(job: JobView, count: number, spell = (state: string) => state) {
  const own = taskStateOf(job);
  return Object.fromEntries(TASK_STATES.map((state) => [spell(state), state === own ? count : 0]));
}

function timesOf({ startTime, endTime }: JobView) {
  const duration = Math.max(0, (endTime ?? Date.now()) - startTime);
  return { 'start-time': startTime, 'end-time': endTime ?? -1, duration };
}

function headingOf(job: JobView): JobHeading {
  return { jid: job.id, name: job.name, state: job.state, ...timesOf(job) };
}

function paceOf({ state, history }: JobView, operator?: string): Pace {
  if (state !== 'RUNNING') return { rateIn: 0, rateOut: 0, busy: 0, backpressure: 0 };
  const { rateIn, rateOut, busy, backpressure } = history.current(operator);
  return { rateIn, rateOut, busy, backpressure };
}

function figuresOf(job: JobView): JobSummary['weirflow'] {
  const { operators = [], plan = [], restarts = 0 } = job.history.latest ?? {};
  const sources = operators.filter((_, at) => plan[at].inputs === undefined);
  const records = sources.reduce((sum, { recordsOut }) => sum + recordsOut, 0);
  return { rate: paceOf(job).rateIn, records, restarts };
}

/** A job's line in `/jobs/overview`. */
export function summaryOf(job: JobView): JobSummary {
  const { operators = [], time = job.startTime } = job.history.latest ?? {};
  const total = operators.reduce((sum, { parallelism }) => sum + parallelism, 0);
  return {
    ...headingOf(job),
    'last-modification': job.endTime ?? time,
    tasks: { total, ...countsOf(job, total, (state) => state.toLowerCase()) },
    weirflow: figuresOf(job),
  };
}

/** A job's graph, which is empty until its first report. */
export function graphOf({ id, name, history }: JobView): JobPlan {
  return { jid: id, name, type: 'STREAMING', nodes: history.latest?.plan ?? [] };
}

function vertexOf(job: JobView, operator: OperatorReport, maxParallelism: number): Vertex {
  const { id, parallelism, watermark, stateEntries, progress } = operator;
  const { lateRecords, failedRecords, droppedRecords } = operator;
  return {
    id,
    name: id,
    parallelism,
    maxParallelism,
    status: taskStateOf(job),
    ...timesOf(job),
    tasks: countsOf(job, parallelism),
    metrics: {
      'read-records': operator.recordsIn,
      'read-records-complete': true,
      'write-records': operator.recordsOut,
      'write-records-complete': true,
      'accumulated-busy-time': Math.round(operator.busyMs),
      'accumulated-backpressured-time': Math.round(operator.backpressuredMs),
    },
    weirflow: {
      ...paceOf(job, id),
      watermark,
      lateRecords,
      failedRecords,
      droppedRecords,
      stateEntries,
      progress,
      pythonMode: operator.python?.mode,
    },
  };
}

/** What `/jobs/:id` answers. */
export function detailsOf(job: JobView): JobDetails {
  const { operators = [], maxParallelism = -1, checkpoints, spread } = job.history.latest ?? {};
  return {
    ...headingOf(job),
    isStoppable: false,
    'job-type': 'STREAMING',
    maxParallelism,
    now: Date.now(),
    vertices: operators.map((operator) => vertexOf(job, operator, maxParallelism)),
    'status-counts': countsOf(job, operators.length),
    plan: graphOf(job),
    weirflow: {
      ...figuresOf(job),
      checkpoints: checkpoints?.completed ?? 0,
      exceptions: (job.history.latest?.exceptionCount ?? 0) + unreported(job).length,
      ...(spread && { spread }),
    },
  };
}

const headlineOf = ({ stacktrace }: JobException) => stacktrace.split('\n', 1)[0];

function unreported({ history, exceptions = [] }: JobView): JobException[] {
  const last = history.latest?.exceptions[0];
  return exceptions.filter((it) => last === undefined || headlineOf(it) !== headlineOf(last));
}

/** What `/jobs/:id/exceptions` answers. */
export function exceptionsOf(job: JobView): JobExceptions {
  const { exceptions = [], exceptionCount = 0 } = job.history.latest ?? {};
  const entries = [...unreported(job), ...exceptions].sort((a, b) => b.timestamp - a.timestamp);
  return { exceptionHistory: { entries, truncated: exceptionCount > exceptions.length } };
}

/** What `/jobs/:id/checkpoints` answers. */
export function checkpointsOf({ history: { latest } }: JobView): JobCheckpoints {
  const { completed = 0, failed = 0 } = latest?.checkpoints ?? {};
  const history = latest?.checkpointHistory ?? [];
  const last = (wanted: string) => history.find(({ status }) => status === wanted) ?? null;
  return {
    counts: { total: completed + failed, completed, failed },
    latest: { completed: last('COMPLETED'), failed: last('FAILED') },
    history,
    weirflow: { enabled: latest?.checkpointing ?? false },
  };
}
