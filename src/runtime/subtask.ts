import type { Clock } from '../actors/clock.js';
import type { Scheduler } from '../actors/scheduler.js';
import type { SharedTransaction } from '../connectors/kafka/shared-transaction.js';
import type { Settings } from '../model/config.js';
import { Deferred } from '../model/deferred.js';
import { type Barrier, END_OF_TIME } from '../model/elements.js';
import { CheckpointError, ConfigError, DataError } from '../model/errors.js';
import { type KeyId, ownerOf } from '../model/keys.js';
import { Counters } from '../model/metrics.js';
import { visible } from '../model/pickled.js';
import { isAttributed, operatorError } from '../operators/failure.js';
import type {
  Operator,
  OperatorContext,
  OperatorFactory,
  PythonContext,
} from '../operators/operator.js';
import { PYTHON_TABLE } from '../operators/python/state-cache.js';
import { SourceOperator } from '../operators/source.js';
import type { SubtaskSnapshot } from '../state/snapshot.js';
import type { KeyedStore } from '../state/store.js';
import { TIMER_TABLE } from '../state/timers.js';
import type { PythonPool } from '../workers/python/pool.js';
import type { SubtaskMetrics } from './metrics.js';
import { StageOutput } from './output.js';
import type { PlanNode } from './plan.js';
import { type Changelog, type Inheritance, ownStates, SavedState } from './saved-state.js';
import type { SubtaskPart } from './site.js';
import { SpillingOutput } from './spilling-output.js';
import { Stage } from './stage.js';
import type { Task } from './task.js';
import { readsOf, type StagePlan } from './topology.js';

/** What all subtasks on one thread share. */
export interface Surroundings {
  readonly settings: Settings;
  readonly clock: Clock;
  readonly scheduler: Scheduler;
  readonly signal: AbortSignal;
  readonly python: PythonPool | undefined;
  readonly transaction: SharedTransaction | undefined;
  readonly changelog: Changelog | undefined;
  checkpointSoon(): void;
  peer(id: string): Operator | undefined;
}

/** A class, because V8 cannot inline the getter of an object literal that is made many times. */
class WatermarkView {
  constructor(private readonly owner: Subtask) {}

  get watermark(): number {
    return this.owner.stage.watermark;
  }
}

/** One subtask of one stage, through its life: restore, open, run, save, close. */
export class Subtask {
  readonly node: PlanNode;
  readonly operator: Operator;
  readonly stage: Stage;
  readonly out: StageOutput;
  /** Resolves with whether it drained. */
  readonly ended = new Deferred<boolean>();
  private readonly counters: Counters[];
  private readonly saved: SavedState;
  private readonly snapshots = new Map<number, Deferred<SubtaskSnapshot>>();
  private writing: Promise<unknown> | undefined;
  private lastCommit: Promise<void> | undefined;
  private opened = false;

  /** `readers` is how many subtasks read its output. */
  constructor(
    readonly plan: StagePlan,
    readonly index: number,
    readonly task: Task,
    factory: OperatorFactory,
    readers: number,
    readonly store: KeyedStore | undefined,
    private readonly around: Surroundings,
  ) {
    [this.node] = plan.nodes;
    this.counters = plan.nodes.map(() => new Counters());
    this.out =
      store?.crowded === undefined
        ? new StageOutput(plan.nodes, this.counters)
        : new SpillingOutput(plan.nodes, this.counters, store);
    this.saved = new SavedState(this.node.id, store, around.changelog);
    this.operator = factory(this.context(readers));
    this.stage = new Stage(this.operator, {
      out: this.out,
      counters: this.counters[0],
      store,
      clock: around.clock,
      scheduler: around.scheduler,
      capacity: around.settings['pipeline.batch-size'],
      reveals: plan.pickles && readsOf(this.node) === 'typescript' && !this.node.passes,
      wake: task.actor.wake,
      fail: this.fail,
      save: (barrier) => this.save(barrier),
      ended: this.ended.resolve,
    });
    task.add(this.stage, this.blame);
  }

  async restore(inheritance: Inheritance): Promise<void> {
    const { settings, signal } = this.around;
    const { parallelism } = this.node;
    const { subtasks } = inheritance;
    const own = subtasks.length === parallelism ? this.index : undefined;
    const owns = (key: KeyId) =>
      ownerOf(key, settings['pipeline.max-parallelism'], parallelism) === this.index;
    const mayDrop = settings['execution.state-recovery.ignore-unclaimed-state'];
    // One warning does for all subtasks, but none may go on to load what is refused.
    if (this.index === 0 || !mayDrop) this.saved.checkClaimed(inheritance, mayDrop);
    await this.saved.load(inheritance, own, owns, signal);
    // The highest, so that a window which fired in one subtask cannot open again in another.
    const watermarks = subtasks.map(({ watermark }) => watermark);
    this.stage.watermark = own === undefined ? Math.max(...watermarks) : watermarks[own];
    signal.throwIfAborted();
    await this.committing(() => this.operator.restore?.(ownStates(inheritance)));
  }

  open(): Promise<void> {
    this.opened = true;
    return this.guarded(() => this.operator.open?.());
  }

  /** Resolves once the barrier has passed and the snapshot is on disk. */
  async snapshot(checkpoint: number): Promise<SubtaskPart> {
    try {
      const saved = await this.snapshotOf(checkpoint).promise;
      const { operator } = this;
      return { ...saved, discards: operator instanceof SourceOperator && operator.discards };
    } finally {
      this.snapshots.delete(checkpoint);
    }
  }

  commit(checkpoint: number): Promise<void> {
    return this.committing(() => this.operator.commit?.(checkpoint));
  }

  query(name: string, key: KeyId): unknown {
    if (this.operator.query !== undefined) return this.operator.query(name, key);
    throw new ConfigError('STATE_UNKNOWN', `Operator "${this.node.id}" has no state to read.`);
  }

  metrics(): SubtaskMetrics[] {
    let stateEntries = this.counters[0].pythonEntries;
    let timers = 0;
    for (const [table, size] of this.store?.sizes() ?? []) {
      if (table.startsWith(TIMER_TABLE)) timers += size;
      else if (table !== PYTHON_TABLE) stateEntries += size;
    }
    const { backpressuredMs } = this.stage;
    const watermark = this.node.heartbeat ? this.out.watermark : this.stage.watermark;
    return this.plan.nodes.map(({ id }, step) => ({
      ...this.counters[step],
      id,
      watermark,
      backpressuredMs,
      stateEntries: step === 0 ? stateEntries : 0,
      timers: step === 0 ? timers : 0,
    }));
  }

  /** Closes the operator, once it is out of any call. */
  async close(clean: boolean): Promise<void> {
    this.stage.close();
    await this.stage.waiting;
    await this.lastCommit;
    if (!this.opened) return;
    this.opened = false;
    await this.guarded(() => this.operator.close?.(clean));
  }

  /** Closes the store, once nothing reads it. */
  async release(): Promise<void> {
    await this.writing;
    await this.store?.close();
  }

  private readonly blame = (error: unknown): unknown => {
    // These name their own place, a file's line or a checkpoint's file.
    const placed =
      error instanceof CheckpointError || (error instanceof DataError && this.node.source);
    return placed || isAttributed(error) ? error : operatorError(error, this.node.id);
  };

  private readonly fail = (error: unknown): void => this.task.actor.fail(this.blame(error));

  private async guarded(call: () => void | Promise<void>): Promise<void> {
    try {
      await call();
    } catch (error) {
      throw this.blame(error);
    }
  }

  /** `close` waits for the call, or the next attempt would repeat a commit that is under way. */
  private committing(call: () => void | Promise<void>): Promise<void> {
    const done = this.guarded(call);
    this.lastCommit = done.catch(() => {});
    return done;
  }

  /** A barrier from another thread may get here before the call that asks for its snapshot. */
  private snapshotOf(checkpoint: number): Deferred<SubtaskSnapshot> {
    const snapshot = this.snapshots.get(checkpoint) ?? new Deferred();
    this.snapshots.set(checkpoint, snapshot);
    return snapshot;
  }

  private async save(barrier: Barrier): Promise<void> {
    const state = await this.operator.snapshot?.(barrier.id);
    this.around.signal.throwIfAborted();
    const read = new Deferred();
    const written = this.saved.save(barrier, this.stage.watermark, state, read.resolve);
    this.snapshotOf(barrier.id).resolve(written);
    this.writing = written.then(
      () => read.resolve(),
      () => read.resolve(),
    );
    await read.promise;
    this.operator.onSaved?.();
  }

  private pythonContext(): PythonContext | undefined {
    const { plan, node, counters } = this;
    const worker = node.python && this.around.python?.worker(this.index);
    const steps = plan.nodes.flatMap(({ python, id, deadLetter }) =>
      python ? [{ ...python, id, deadLetter: deadLetter !== undefined }] : [],
    );
    const keyed = node.state === 'keyed' && !['join', 'co_group'].includes(steps[0]?.role);
    return worker && { worker, steps, counters, form: plan.form, parks: plan.parks, keyed };
  }

  private context(readers: number): OperatorContext {
    const { settings, clock, scheduler, signal, peer, transaction, checkpointSoon } = this.around;
    const { id, parallelism } = this.node;
    const given: Omit<OperatorContext, 'watermark'> = {
      id,
      subtask: this.index,
      parallelism,
      readers,
      settings,
      clock,
      scheduler,
      signal,
      peer,
      transaction,
      checkpointSoon,
      store: this.store as KeyedStore,
      python: this.pythonContext() as PythonContext,
      counters: this.counters[0],
      heartbeat: this.plan.heartbeat,
      reading: (fn) => (this.plan.pickles ? (value) => fn(visible(value)) : fn),
      wake: this.task.actor.wake,
      abort: this.fail,
      finish: (drain) => {
        if (drain) this.stage.offer({ kind: 'watermark', time: END_OF_TIME }, 0);
        this.stage.offer({ kind: 'end', drain }, 0);
      },
    };
    return Object.assign(new WatermarkView(this), given);
  }
}
