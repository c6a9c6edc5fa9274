import { performance } from 'node:perf_hooks';
import { isSpread, recovers } from '../model/config.js';
import { unlessAborted } from '../model/deferred.js';
import { CheckpointError, ConfigError, messageOf } from '../model/errors.js';
import { log } from '../model/log.js';
import { markCommitted } from '../state/checkpoint/committed.js';
import { writeSavepoint } from '../state/checkpoint/savepoint.js';
import type { Snapshot } from '../state/snapshot.js';
import type { Journal } from './inspection.js';
import { allOrFirstFailure } from './local-site.js';
import type { CheckpointMetrics } from './metrics.js';
import type { Plan } from './plan.js';
import type { Recovery } from './recovery.js';
import type { Contribution, Site } from './site.js';

/** A job's checkpoint figures, which outlive its attempts. */
export type CheckpointTally = { -readonly [K in keyof CheckpointMetrics]: CheckpointMetrics[K] };

interface Size {
  readonly bytes: number;
  readonly totalBytes: number;
}

/** Takes the checkpoints and savepoints of one attempt, one at a time. */
export class Coordinator {
  private queue: Promise<unknown> = Promise.resolve();
  private timer: NodeJS.Timeout | undefined;
  private periodic = false;
  private final = false;
  private failuresInARow = 0;
  private known = new Set<string>();

  /** Aborting `attempt` fails it. */
  constructor(
    private readonly plan: Plan,
    private readonly recovery: Recovery,
    private readonly sites: readonly Site[],
    private readonly attempt: AbortController,
    private readonly tally: CheckpointTally,
    private readonly journal: Journal,
  ) {}

  /** Starts the periodic checkpoints, the first one `atOnce` or after the interval. */
  start(atOnce: boolean): void {
    this.periodic = recovers(this.plan.settings);
    // These end by failing, when the attempt is over.
    for (const site of this.sites) this.oblige(site).catch(() => {});
    if (atOnce) void this.tick();
    else this.schedule(0);
  }

  /** The job has drained, so every snapshot from here on is final, whoever asks for it. */
  drained(): void {
    this.final = true;
  }

  /** Takes no more by itself, and waits for the one under way. */
  async stop(): Promise<void> {
    this.periodic = false;
    clearTimeout(this.timer);
    await this.queue;
  }

  /** Resolves with the checkpoint's number once it is durable and its output committed. */
  checkpoint(): Promise<number> {
    const spread = isSpread(this.plan.settings);
    return this.enqueue(async () => (await (spread ? this.transact() : this.take())).id);
  }

  /** Writes a savepoint into the empty folder `target`. */
  savepoint(target: string): Promise<void> {
    return this.enqueue(async () => {
      const { dir } = this.recovery;
      const snapshot = await (dir === undefined
        ? this.gather(this.recovery.nextId(), target)
        : this.take());
      await writeSavepoint(target, snapshot, dir ?? target);
      if (dir === undefined) await this.commit(snapshot.id);
      await markCommitted(target);
    });
  }

  /** Publishes what sinks prepared up to that checkpoint. A failure here fails the attempt. */
  async commit(checkpoint: number): Promise<void> {
    try {
      const commits = allOrFirstFailure(this.sites.map((site) => site.commit(checkpoint)));
      await unlessAborted(commits, this.attempt.signal);
    } catch (error) {
      this.attempt.abort(error);
      throw error;
    }
  }

  private schedule(elapsed: number): void {
    if (!this.periodic) return;
    const interval = this.plan.settings['execution.checkpointing.interval'];
    // However slow checkpoints are, the job gets a pause between them.
    const pause = Math.max(interval - elapsed, Math.min(interval, elapsed));
    this.timer = setTimeout(() => this.tick(), Math.min(pause, 2 ** 31 - 1));
  }

  private async tick(): Promise<void> {
    const started = performance.now();
    // A failure has been logged, or has failed the attempt.
    await this.checkpoint().catch(() => {});
    this.schedule(performance.now() - started);
  }

  private async oblige(site: Site): Promise<void> {
    for (;;) {
      await unlessAborted(site.checkpointWanted(), this.attempt.signal);
      if (this.periodic) await this.checkpoint().catch(() => {});
    }
  }

  private enqueue<T>(work: () => Promise<T>): Promise<T> {
    const result = this.queue.then(() => {
      this.attempt.signal.throwIfAborted();
      return work();
    });
    this.queue = result.catch(() => {});
    return result;
  }

  private async partsOf(id: number, dir: string): Promise<Contribution[]> {
    const barrier = { kind: 'barrier', id, dir, standalone: dir !== this.recovery.dir } as const;
    const parts = allOrFirstFailure(this.sites.map((site) => site.checkpoint(barrier)));
    return (await unlessAborted(parts, this.attempt.signal)).flat();
  }

  private async gather(id: number, dir: string): Promise<Snapshot> {
    const { final } = this;
    return this.recovery.snapshotOf(id, final, await this.partsOf(id, dir));
  }

  /** The sites of a job that is spread commit their own checkpoints, as Kafka transactions. */
  private transact(): Promise<{ id: number }> {
    return this.recorded(async (id) => {
      const parts = await this.partsOf(id, '');
      const bytes = parts.reduce((sum, { snapshot }) => sum + (snapshot.loggedBytes ?? 0), 0);
      return [{ id }, { bytes, totalBytes: bytes }];
    });
  }

  private async take(): Promise<Snapshot> {
    const { dir, folder } = this.recovery;
    if (dir === undefined || folder === undefined) {
      const message = "Checkpoints are off. Set 'execution.checkpointing.dir' to turn them on.";
      throw new ConfigError('CHECKPOINTS_OFF', message);
    }
    const snapshot = await this.recorded(async (id) => {
      const gathered = await this.gather(id, dir);
      await folder.write(gathered);
      return [gathered, this.measure(gathered)];
    });
    await this.commit(snapshot.id);
    await this.recovery.committed(snapshot);
    await folder.prune();
    return snapshot;
  }

  /** Segments that the checkpoint before had too count only towards the total. */
  private measure({ operators }: Snapshot): Size {
    const segments = operators.flatMap(({ subtasks }) => subtasks.flatMap((part) => part.segments));
    const bytesOf = (some: typeof segments) => some.reduce((sum, { bytes }) => sum + bytes, 0);
    const bytes = bytesOf(segments.filter(({ name }) => !this.known.has(name)));
    this.known = new Set(segments.map(({ name }) => name));
    return { bytes, totalBytes: bytesOf(segments) };
  }

  /** Has `save` make the next checkpoint durable, and keeps the figures of how that went. */
  private async recorded<T>(save: (id: number) => Promise<[T, Size]>): Promise<T> {
    const started = performance.now();
    const id = this.recovery.nextId();
    const [saved, size] = await save(id).catch((error) => {
      this.failed(id, performance.now() - started, error);
      throw error;
    });
    const durationMs = performance.now() - started;
    this.failuresInARow = 0;
    this.tally.completed++;
    this.tally.last = { id, durationMs, ...size };
    this.journal.checkpoints.add({ ...this.tally.last, startedAt: Date.now() - durationMs });
    return saved;
  }

  private failed(id: number, durationMs: number, error: unknown): void {
    if (this.attempt.signal.aborted) return;
    this.tally.failed++;
    const tried = { id, startedAt: Date.now() - durationMs, durationMs };
    this.journal.checkpoints.add({ ...tried, bytes: 0, totalBytes: 0, error: messageOf(error) });
    const { settings } = this.plan;
    const key = 'execution.checkpointing.tolerable-failed-checkpoints';
    // A transaction that failed has taken its changes with it.
    const tolerable = isSpread(settings) ? 0 : settings[key];
    if (++this.failuresInARow > tolerable || !(error instanceof CheckpointError)) {
      this.attempt.abort(error);
    } else {
      log.warn(`A checkpoint failed, and the last good one stays: ${error.message}`);
    }
  }
}
