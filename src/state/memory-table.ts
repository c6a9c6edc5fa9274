import type { KeyId } from '../model/keys.js';
import { Namespaces } from './namespaces.js';
import type { Cell, OrderedTable } from './store.js';

/** The last checkpoint holds this entry. */
const SAVED = 1;
/** The entry is in the table's list of changes. */
const LISTED = 2;
const REMOVED = 4;
/** The entry was shifted, but its section's Map still has it. */
const SHIFTED = 8;

class MemoryCell<V> implements Cell<V> {
  value: V | undefined = undefined;
  flags = 0;

  constructor(
    readonly key: KeyId,
    readonly namespace: number,
  ) {}
}

/** The entries of a namespace that has had several, in order of arrival. */
class Section<V> {
  private readonly byKey = new Map<KeyId, MemoryCell<V>>();
  /** Kept between calls, because a new iterator would step over every deleted entry again. */
  private cursor: Iterator<MemoryCell<V>> | undefined = undefined;
  /** Deleting entries one by one would rehash the Map again and again, just before it goes. */
  private shifted = 0;

  constructor(readonly namespace: number) {}

  get empty(): boolean {
    return this.byKey.size === this.shifted;
  }

  get(key: KeyId): MemoryCell<V> | undefined {
    const cell = this.byKey.get(key);
    return this.shifted > 0 && cell !== undefined && cell.flags & SHIFTED ? undefined : cell;
  }

  add(cell: MemoryCell<V>): void {
    if (this.shifted > 0 && this.byKey.delete(cell.key)) this.shifted--;
    this.byKey.set(cell.key, cell);
  }

  delete(key: KeyId): void {
    this.byKey.delete(key);
  }

  /** Removes and returns the oldest entry, which must exist. */
  shift(): MemoryCell<V> {
    this.cursor ??= this.byKey.values();
    const cell: MemoryCell<V> = this.cursor.next().value;
    cell.flags |= SHIFTED;
    this.shifted++;
    return cell;
  }

  cells(): Iterable<MemoryCell<V>> {
    const cells = this.byKey.values();
    return this.shifted === 0 ? cells : [...cells].filter(({ flags }) => !(flags & SHIFTED));
  }
}

/** What a namespace holds. Timers often have one entry for each, which then needs no section. */
type Held<V> = Section<V> | MemoryCell<V>;

/** A table of live objects that can list what changed since it was last saved. */
export class MemoryTable<V> implements OrderedTable<V> {
  size = 0;
  private readonly namespaces: Namespaces<Held<V>>;
  private recent: Section<V> | undefined = undefined;
  /** `undefined` until the first checkpoint, so that a job without any pays nothing. */
  private changed: MemoryCell<V>[] | undefined = undefined;
  /** How many of `changed` came and went without ever being saved. */
  private fleeting = 0;
  /** The cells made since the last `trim`. */
  private readonly fresh: MemoryCell<V>[] | undefined;

  /** `trimmed` promises that `trim` will be called now and then. */
  constructor(ordered: boolean, trimmed = false) {
    this.fresh = trimmed ? [] : undefined;
    this.namespaces = new Namespaces(ordered);
  }

  get(key: KeyId, namespace: number): V | undefined {
    return this.lookUp(key, namespace)?.value;
  }

  find(key: KeyId, namespace: number): Cell<V> | undefined {
    const cell = this.lookUp(key, namespace);
    if (cell !== undefined) this.touch(cell);
    return cell;
  }

  cell(key: KeyId, namespace: number): Cell<V> {
    const cell = this.lookUp(key, namespace) ?? this.create(key, namespace);
    this.touch(cell);
    return cell;
  }

  delete(key: KeyId, namespace: number): void {
    const cell = this.lookUp(key, namespace);
    if (cell === undefined) return;
    const section = this.recentAt(namespace);
    section?.delete(key);
    cell.value = undefined;
    this.removed(cell, section);
  }

  first(): number | undefined {
    return this.namespaces.first();
  }

  shift(): Cell<V> | undefined {
    const namespace = this.first();
    const held = namespace === undefined ? undefined : this.namespaces.get(namespace);
    if (held instanceof Section) return this.removed(held.shift(), held);
    return held && this.removed(held, undefined);
  }

  /** Removes the new cells that never got a value, as when the user's function threw. */
  trim(): void {
    for (let cell = this.fresh?.pop(); cell !== undefined; cell = this.fresh?.pop()) {
      const { key, namespace, value } = cell;
      if (value === undefined && this.get(key, namespace) === undefined)
        this.delete(key, namespace);
    }
  }

  /** Every entry, or those that changed, which then count as saved. A deleted one has no value. */
  *save(all: boolean): Iterable<Cell<V>> {
    const changed = this.changed ?? [];
    this.changed = [];
    this.fleeting = 0;
    for (const cells of all ? this.everything() : [changed]) {
      for (const cell of cells) {
        if ((cell.flags & REMOVED) === 0) {
          cell.flags = SAVED;
          yield cell;
        } else if (cell.flags & SAVED) {
          yield { key: cell.key, namespace: cell.namespace, value: undefined };
        }
      }
    }
  }

  /** Starts to record changes. */
  track(): void {
    this.changed ??= [];
  }

  /** Puts back an entry from a checkpoint. Only before `track`. */
  load(key: KeyId, namespace: number, value: V | undefined): void {
    if (value === undefined) {
      this.delete(key, namespace);
      return;
    }
    const cell = this.cell(key, namespace) as MemoryCell<V>;
    cell.value = value;
    cell.flags = SAVED;
  }

  private *everything(): Iterable<Iterable<MemoryCell<V>>> {
    for (const held of this.namespaces.values()) {
      yield held instanceof Section ? held.cells() : [held];
    }
  }

  private recentAt(namespace: number): Section<V> | undefined {
    const { recent } = this;
    return recent !== undefined && recent.namespace === namespace ? recent : undefined;
  }

  /** If the namespace has a section, that is `recent` afterwards. */
  private lookUp(key: KeyId, namespace: number): MemoryCell<V> | undefined {
    const section = this.recentAt(namespace);
    return section === undefined ? this.search(key, namespace) : section.get(key);
  }

  private search(key: KeyId, namespace: number): MemoryCell<V> | undefined {
    const held = this.namespaces.get(namespace);
    if (!(held instanceof Section)) return held && Object.is(held.key, key) ? held : undefined;
    this.recent = held;
    return held.get(key);
  }

  /** Adds the cell that `lookUp` has just missed. */
  private create(key: KeyId, namespace: number): MemoryCell<V> {
    const cell = new MemoryCell<V>(key, namespace);
    const held = this.recentAt(namespace) ?? this.namespaces.get(namespace);
    if (held === undefined) {
      this.namespaces.add(namespace, cell);
    } else if (held instanceof Section) {
      held.add(cell);
    } else {
      this.recent = new Section<V>(namespace);
      this.recent.add(held);
      this.recent.add(cell);
      this.namespaces.replace(namespace, this.recent);
    }
    this.size++;
    this.fresh?.push(cell);
    return cell;
  }

  private touch(cell: MemoryCell<V>): void {
    if (this.changed === undefined || cell.flags & LISTED) return;
    cell.flags |= LISTED;
    this.changed.push(cell);
  }

  /** Accounts for a cell that has left its section, or that had its namespace to itself. */
  private removed(cell: MemoryCell<V>, section: Section<V> | undefined): MemoryCell<V> {
    this.size--;
    if (section === undefined || section.empty) {
      this.namespaces.delete(cell.namespace);
      if (this.recent === section) this.recent = undefined;
    }
    if (this.changed === undefined) return cell;
    this.touch(cell);
    cell.flags |= REMOVED;
    if (cell.flags & SAVED || ++this.fleeting * 2 < this.changed.length + 1024) return cell;
    this.changed = this.changed.filter(({ flags }) => (flags & (SAVED | REMOVED)) !== REMOVED);
    this.fleeting = 0;
    return cell;
  }
}
