import type { KeyId } from '../../model/keys.js';
import { shortList } from '../../model/short-list.js';
import type { KeyedStore, OrderedTable, Table } from '../../state/store.js';
import { TIMER_TABLE, type TimeDomain } from '../../state/timers.js';

/** One window of one key. */
export interface Pane {
  readonly id: number;
  start: number;
  end: number;
  contents: unknown;
  /** The trigger's state. */
  state: unknown;
  fired: boolean;
  /** The timestamp of the last record to arrive. */
  latest: number;
  /** The trigger's timers. */
  eventTimers: number[];
  processingTimers: number[];
  /** When the pane is next looked at. That may be too early, which costs less than moving it. */
  eventWake: number | undefined;
  processingWake: number | undefined;
}

/** The open windows of one key, in order of their ends. */
export interface KeyPanes {
  readonly list: Pane[];
  nextId: number;
}

/** The index of the first pane that ends at `end` or later. */
export function firstEndingFrom(list: readonly Pane[], end: number): number {
  let low = 0;
  let high = list.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (list[middle].end < end) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Stores panes, and the times at which each needs attention. */
export class Panes {
  private readonly table: Table<KeyPanes>;
  /** The ids of the panes to wake, by key and time. */
  private readonly wakes: Record<TimeDomain, OrderedTable<number[]>>;

  constructor(store: KeyedStore) {
    this.table = store.table('panes');
    this.wakes = {
      event: store.orderedTable(`${TIMER_TABLE}event-panes`),
      processing: store.orderedTable(`${TIMER_TABLE}processing-panes`),
    };
  }

  /** A key's panes, to change. Call `release` afterwards. */
  of(key: KeyId): KeyPanes {
    const cell = this.table.cell(key, 0);
    cell.value ??= { list: shortList(), nextId: 0 };
    return cell.value;
  }

  release(key: KeyId, panes: KeyPanes): void {
    if (panes.list.length === 0) this.table.delete(key, 0);
  }

  insert(panes: KeyPanes, index: number, start: number, end: number): Pane {
    const pane: Pane = {
      id: panes.nextId++,
      start,
      end,
      contents: undefined,
      state: undefined,
      fired: false,
      latest: Number.NaN,
      eventTimers: shortList(),
      processingTimers: [],
      eventWake: undefined,
      processingWake: undefined,
    };
    if (index === panes.list.length) panes.list.push(pane);
    else panes.list.splice(index, 0, pane);
    return pane;
  }

  remove(key: KeyId, panes: KeyPanes, pane: Pane): void {
    if (panes.list[0] === pane) panes.list.shift();
    else panes.list.splice(panes.list.indexOf(pane), 1);
    this.unwake('event', key, pane);
    this.unwake('processing', key, pane);
  }

  /** Makes sure that the pane is looked at by `time`. */
  wakeBy(domain: TimeDomain, key: KeyId, pane: Pane, time: number): void {
    const wake = domain === 'event' ? pane.eventWake : pane.processingWake;
    if (wake !== undefined && wake <= time) return;
    this.unwake(domain, key, pane);
    setWake(domain, pane, time);
    const cell = this.wakes[domain].cell(key, time);
    if (cell.value === undefined) cell.value = [pane.id];
    else cell.value.push(pane.id);
  }

  firstWake(domain: TimeDomain): number | undefined {
    return this.wakes[domain].first();
  }

  /** Calls `visit` for each pane of one key that is to be looked at first. */
  wakeFirst(
    domain: TimeDomain,
    visit: (key: KeyId, panes: KeyPanes, pane: Pane, time: number) => void,
  ): void {
    const cell = this.wakes[domain].shift();
    if (cell?.value === undefined) return;
    const panes = this.of(cell.key);
    for (const id of cell.value) {
      const pane = panes.list.find((candidate) => candidate.id === id);
      if (pane === undefined) continue;
      setWake(domain, pane, undefined);
      visit(cell.key, panes, pane, cell.namespace);
    }
    this.release(cell.key, panes);
  }

  private unwake(domain: TimeDomain, key: KeyId, pane: Pane): void {
    const time = domain === 'event' ? pane.eventWake : pane.processingWake;
    const cell = time === undefined ? undefined : this.wakes[domain].find(key, time);
    if (cell?.value === undefined) return;
    cell.value = cell.value.filter((id) => id !== pane.id);
    if (cell.value.length === 0) this.wakes[domain].delete(key, cell.namespace);
  }
}

function setWake(domain: TimeDomain, pane: Pane, time: number | undefined): void {
  if (domain === 'event') pane.eventWake = time;
  else pane.processingWake = time;
}
