import type { Barrier } from '../model/elements.js';
import { CheckpointError, messageOf } from '../model/errors.js';
import type { KeyId } from '../model/keys.js';
import { log } from '../model/log.js';
import { decode, encode } from '../model/msgpack.js';
import { readSegment, writeSegment } from '../state/checkpoint/segments.js';
import type { Segment, SubtaskSnapshot } from '../state/snapshot.js';
import type { Changes, KeyedStore } from '../state/store.js';

/** What one operator saved, and where its segments are. */
export interface Inheritance {
  readonly dir: string;
  /** Whether `dir` takes this job's checkpoints too, so that they can build on these segments. */
  readonly continues: boolean;
  readonly subtasks: readonly SubtaskSnapshot[];
}

/** Takes the changes of a store that is not saved in a folder, and gives their size in bytes. */
export type Changelog = (operatorId: string, changes: Iterable<Changes>) => Promise<number>;

/** What one subtask saved. With a changelog it has no segments, and says how much it logged. */
export type Saved = SubtaskSnapshot & { readonly loggedBytes?: number };

/** A longer chain of increments is replaced by one full segment. */
const MAX_SEGMENTS = 64;

/** Where each of the window operators keeps its open windows. */
const WINDOW_TABLES = ['tumbling', 'slices', 'panes'];

function keeping(changes: Changes, owns: (key: KeyId) => boolean): Changes {
  const owned = changes.keys.map(owns);
  const pick = <T>(column: readonly T[]) => column.filter((_, index) => owned[index]);
  const { table, keys, namespaces, values } = changes;
  return { table, keys: pick(keys), namespaces: pick(namespaces), values: pick(values) };
}

/** The states that belong to no key, one from each subtask that saved. */
export function ownStates({ subtasks }: Inheritance): unknown[] {
  return subtasks.map(({ state }) => state && decode(state));
}

/** Saves one subtask's state in increments, and loads it again. */
export class SavedState {
  /** The segments that add up to the store as last saved; `undefined` if there are none to trust. */
  private chain: readonly Segment[] | undefined;

  constructor(
    private readonly id: string,
    private readonly store: KeyedStore | undefined,
    private readonly changelog?: Changelog,
  ) {}

  /** Refuses saved state that the operator no longer declares, or warns if it `mayDrop` it. */
  checkClaimed({ subtasks }: Inheritance, mayDrop: boolean): void {
    const declared = this.store?.sizes();
    const saved = new Set(subtasks.flatMap(({ tables }) => tables));
    const unclaimed = [...saved].filter((name) => !declared?.has(name));
    if (unclaimed.length === 0) return;
    const what = unclaimed.some((name) => WINDOW_TABLES.includes(name))
      ? 'has open windows, which are stored in another way once a window gains or loses ' +
        'allowedLateness or a trigger, or its aggregate gains or loses merge'
      : `saved state as '${unclaimed.join("', '")}', which it no longer has under that name and kind`;
    if (mayDrop) {
      log.warn(`Operator "${this.id}" ${what}. That state is dropped.`);
      return;
    }
    throw new CheckpointError(
      'STATE_UNCLAIMED',
      `Operator "${this.id}" ${what}. Undo the change, or set ` +
        "'execution.state-recovery.ignore-unclaimed-state' to true to drop that state.",
    );
  }

  /** Loads the keys that `owns` accepts. `own` is the subtask that saved exactly those, if any. */
  async load(
    { dir, continues, subtasks }: Inheritance,
    own: number | undefined,
    owns: (key: KeyId) => boolean,
    signal: AbortSignal,
  ): Promise<void> {
    const { store } = this;
    if (store === undefined) return;
    const declared = store.sizes();
    const segments =
      own === undefined ? subtasks.flatMap((saved) => saved.segments) : subtasks[own].segments;
    let whole = own !== undefined;
    for (const segment of segments) {
      for await (const changes of readSegment(dir, segment)) {
        signal.throwIfAborted();
        if (declared.has(changes.table))
          store.apply(own === undefined ? keeping(changes, owns) : changes);
        else whole = false;
        store.trim();
      }
    }
    if (!continues || !whole) return;
    store.track();
    this.chain = segments;
  }

  /** Writes the snapshot. `onRead` is called once the operator may change its state again. */
  async save(
    barrier: Barrier,
    watermark: number,
    ownState: unknown,
    onRead: () => void,
  ): Promise<Saved> {
    const { store } = this;
    const state = ownState === undefined ? undefined : this.encoded(ownState);
    if (store === undefined) return { watermark, state, segments: [], tables: [] };
    const sizes = [...store.sizes()].filter(([, size]) => size > 0);
    const tables = sizes.map(([name]) => name);
    if (this.changelog !== undefined) {
      const loggedBytes = await this.changelog(this.id, store.changes(false));
      return { watermark, state, segments: [], tables, loggedBytes };
    }
    const entries = sizes.reduce((sum, [, size]) => sum + size, 0);
    const base = barrier.standalone || this.bloated(entries) ? undefined : this.chain;
    // Reading the changes forgets them, so after a failure only a full segment will do.
    this.chain = undefined;
    const changes = store.changes(base === undefined);
    const segment = await writeSegment(barrier.dir, barrier.id, this.id, changes, onRead);
    const segments = [...(base ?? []), ...(segment ? [segment] : [])];
    this.chain = barrier.standalone ? undefined : segments;
    return { watermark, state, segments, tables };
  }

  /** Whether the chain holds so much that is outdated that it should be compacted. */
  private bloated(liveEntries: number): boolean {
    const chain = this.chain ?? [];
    const total = (field: 'entries' | 'bytes') => chain.reduce((sum, part) => sum + part[field], 0);
    return (
      chain.length >= MAX_SEGMENTS ||
      total('entries') > 2 * liveEntries ||
      total('bytes') > 3 * (chain[0]?.bytes ?? 0)
    );
  }

  private encoded(state: unknown): Uint8Array {
    try {
      return encode(state);
    } catch (cause) {
      const message = `The state of operator "${this.id}" cannot be saved: ${messageOf(cause)}`;
      throw new CheckpointError('STATE_NOT_SERIALIZABLE', message, { cause });
    }
  }
}
