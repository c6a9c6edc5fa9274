import { PythonError } from '../../model/errors.js';
import { countRejected } from '../../model/metrics.js';
import { ANNOTATING_ROLES } from '../../model/python-function.js';
import { decodeFrame, UnencodableError } from '../../workers/python/frame.js';
import type { Answer, Failure, Opened, Request } from '../../workers/python/protocol.js';
import { operatorError, PythonException } from '../failure.js';
import type { OperatorContext } from '../operator.js';
import { Parked } from './parked.js';

type WithoutOperator<R> = R extends { operator: number } ? Omit<R, 'operator'> : never;

/** A decoded answer. */
export interface Reply<H> {
  readonly header: H;
  readonly values: unknown[];
}

/** One operator's conversation with its Python worker. */
export class PythonLink {
  /** Whether the steps only drop or annotate records, so that values need not come back. */
  readonly keepsValues: boolean;
  /** Stands for the results that the worker keeps. */
  readonly parked: Parked;
  /** Once set, the worker has forgotten the operator and takes no more requests for it. */
  closed = false;
  private readonly operator: number;
  private opened = false;

  constructor(private readonly context: OperatorContext) {
    const { worker, steps } = context.python;
    this.operator = worker.enrol();
    this.parked = new Parked(this.operator);
    this.keepsValues = steps.every(
      ({ role }) => role === 'filter' || ANNOTATING_ROLES.includes(role),
    );
    worker.transport.failed.then((error) => context.abort(operatorError(error, context.id)));
  }

  /** Loads the functions and calls their `open`. */
  async open(broadcast: Uint8Array | null = null, work?: object): Promise<Opened> {
    const { python, subtask, parallelism, readers, settings } = this.context;
    const { header } = await this.ask<Opened>({
      op: 'open',
      steps: python.steps,
      form: python.form,
      parks: python.parks,
      keyed: python.keyed,
      subtask,
      parallelism,
      keyGroups: settings['pipeline.max-parallelism'],
      attempt: python.worker.attempt,
      parameters: settings['pipeline.global-job-parameters'],
      readers,
      broadcast,
      work,
    });
    this.opened = true;
    return header;
  }

  /** Sends a request. Its answer is for `read`. */
  send(request: WithoutOperator<Request>, values: readonly unknown[] = []): Promise<Uint8Array> {
    const { python, counters, id } = this.context;
    try {
      const frame = python.worker.encode({ ...request, operator: this.operator }, values);
      counters.arrowBatches += frame.arrowBatches;
      return python.worker.transport.call(frame.bytes);
    } catch (error) {
      throw error instanceof UnencodableError
        ? operatorError(error, id, values[error.index])
        : error;
    }
  }

  /** Decodes an answer, and throws if it reports a failure that ends the job. */
  read<H extends Answer>(frame: Uint8Array, recordAt?: (entry: number) => unknown): Reply<H> {
    const reply = decodeFrame(frame) as Reply<H>;
    const { fatal, metrics } = reply.header;
    if (fatal !== undefined) throw this.fatalError(fatal, recordAt);
    metrics?.forEach((reported, step) => {
      this.context.python.counters[step].userMetrics = reported;
    });
    return reply;
  }

  async ask<H extends Answer>(request: WithoutOperator<Request>): Promise<Reply<H>> {
    const answer = this.send(request);
    this.context.scheduler.track(answer);
    return this.read(await answer);
  }

  exception(failure: Failure): PythonException {
    const { name } = this.context.python.steps[failure.step];
    return new PythonException(failure, failure.callee ?? name);
  }

  recordOf(failure: Failure): [unknown?] {
    return failure.record ? [decodeFrame(failure.record).values[0]] : [];
  }

  /** Calls the functions' `close`. */
  async close(): Promise<void> {
    this.closed = true;
    if (this.opened) await this.ask({ op: 'close' });
  }

  private fatalError(fatal: Failure, recordAt?: (entry: number) => unknown): Error {
    const { steps, counters } = this.context.python;
    const { step, code, message, traceback, origin } = fatal;
    const record: [unknown?] =
      recordAt && origin !== undefined ? [recordAt(origin)] : this.recordOf(fatal);
    if (record.length > 0)
      countRejected(counters[step], 'failed', record[0], this.exception(fatal));
    if (code === undefined || !this.opened) {
      return operatorError(this.exception(fatal), steps[step].id, ...record);
    }
    // A fault that shows only once the job runs, such as state that cannot be pickled.
    const fault = new PythonError(code, `${message}\n${traceback}`.trimEnd());
    return Object.assign(operatorError(fault, steps[step].id, ...record), { traceback });
  }
}
