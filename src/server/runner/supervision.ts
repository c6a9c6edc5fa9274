import { randomUUID } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { recovers } from '../../model/config.js';
import { JobError } from '../../model/errors.js';
import type { Job } from '../../runtime/job.js';
import type { Plan, PlanNode } from '../../runtime/plan.js';
import { validate } from '../../runtime/validate.js';
import { planOf } from '../view/plan.js';
import { exceptionOf, reportOf } from '../view/report.js';
import {
  type Action,
  type Assignment,
  type Notice,
  type Result,
  type Stop,
  UNREPEATABLE,
} from './protocol.js';

const REPORT_MILLIS = 1000;
/** How long a program may go on with the results of a job that was stopped. */
const WIND_DOWN_MILLIS = 5000;

/** A module, script or Python program at work. It may start any number of jobs. */
export interface Program {
  readonly done: Promise<unknown>;
  /** Has it start no more jobs. */
  stop?(): Promise<unknown>;
}

/** Whether a sink only hands results to the program that asked for them. */
const isReader = ({ detail }: PlanNode) => ['output', 'result'].includes(detail);

/** A copy of a spread job makes no savepoint: it leaves its state in Kafka. */
async function stopOne(job: Job, { dir, named, drain }: Stop): Promise<string | undefined> {
  const { spread } = await reportOf(job);
  return spread && !named ? job.stop({ drain }) : job.stop({ savepoint: dir, drain });
}

/** The jobs that one program starts: it reports on them, and does to them what the server asks. */
export class Supervision {
  private readonly controller = new AbortController();
  /** Aborted to cancel everything. */
  readonly signal: AbortSignal = this.controller.signal;
  /** Whether the jobs were told to stop, after which no more may start. */
  stopping = false;
  private program: Program | undefined;
  private readonly running = new Set<Job>();
  private readonly pending: Promise<unknown>[] = [];

  constructor(
    private readonly assignment: Assignment,
    private readonly tell: (notice: Notice) => Promise<void>,
  ) {}

  /** Hears that a job is about to start. Throws if it may not. */
  readonly before = (plan: Plan): void => {
    const { type, dir } = this.assignment;
    if (this.stopping) this.program?.stop?.().catch(() => {});
    if (this.stopping || this.signal.aborted) throw cancelled();
    if (type === 'plan') validate(plan);
    this.tell({ type: 'planned', nodes: planOf(plan) });
    if (type === 'plan') {
      this.cancel();
      throw cancelled();
    }
    const writes = plan.nodes.some((node) => node.kind === 'sink' && !isReader(node));
    if (writes && !recovers(plan.settings)) {
      writeFileSync(join(dir, UNREPEATABLE), '', { flush: true });
    }
  };

  /** Hears of a job that has started. */
  readonly follow = (job: Job, name?: string): void => {
    this.running.add(job);
    this.pending.push(this.report(job, name));
  };

  async watch(program: Program): Promise<void> {
    this.program = program;
    await program.done;
  }

  cancel(): void {
    this.controller.abort();
  }

  async act(action: Action): Promise<Result> {
    const acting = this.perform(action).then(
      (location) => ({ location }),
      (error) => ({ failure: exceptionOf(error) }),
    );
    this.pending.push(acting);
    return acting;
  }

  /** Resolves once the last reports and answers are on their way. */
  async settle(): Promise<void> {
    await Promise.all([...this.running].map((job) => job.cancel()));
    await Promise.allSettled(this.pending);
  }

  private async perform(action: Action): Promise<string | undefined> {
    const jobs = [...this.running];
    if (action.type === 'checkpoint') {
      await Promise.allSettled(jobs.map((job) => job.checkpoint()));
      return undefined;
    }
    if (jobs.length === 0) {
      throw new JobError('JOB_ENDED', 'The program is running no job now, so it has no state.');
    }
    const dir = jobs.length > 1 ? join(action.dir, `savepoints-${randomUUID()}`) : action.dir;
    const paths = await (action.type === 'stop'
      ? this.stop(jobs, { ...action, dir })
      : Promise.all(jobs.map((job) => job.savepoint(dir))));
    return jobs.length > 1 && paths.some(Boolean) ? dir : paths[0];
  }

  private async stop(jobs: readonly Job[], stop: Stop): Promise<(string | undefined)[]> {
    this.stopping = true;
    try {
      const paths = await Promise.all(jobs.map((job) => stopOne(job, stop)));
      setTimeout(() => this.program?.stop?.().catch(() => {}), WIND_DOWN_MILLIS);
      return paths;
    } catch (error) {
      this.stopping = false;
      throw error;
    }
  }

  /** Of several jobs at once, the one that started last is shown. */
  private async report(job: Job, name: string | undefined): Promise<void> {
    const shown = () => [...this.running].at(-1) === job;
    const ended = job.done.catch(() => {}).then(() => this.running.delete(job));
    await this.tell({ type: 'started', name, report: await reportOf(job) });
    let busy = false;
    const timer = setInterval(async () => {
      if (busy || !shown()) return;
      busy = true;
      const report = await reportOf(job).catch(() => undefined);
      if (report !== undefined && shown()) await this.tell({ type: 'report', report });
      busy = false;
    }, REPORT_MILLIS);
    await ended;
    clearInterval(timer);
    await this.tell({ type: 'report', report: await reportOf(job) });
  }
}

const cancelled = () => new JobError('JOB_CANCELLED', 'The job was cancelled.');
