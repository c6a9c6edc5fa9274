import { MinHeap } from './min-heap.js';

/** How many emptied namespaces may linger, beyond one for each that is live. */
const SLACK = 1024;

/**
 * What a table holds for each namespace. Timers are mostly set in rising order and leave from the
 * front, so those of an ordered table go into a queue, which spares them a hash and a heap.
 */
export class Namespaces<S> {
  /** Ascending from `head` up to `tail`. The arrays are reused, since long ones are dear to make. */
  private readonly rising: number[] = [];
  /** For each of `rising`, or `undefined` once deleted. */
  private readonly queued: (S | undefined)[] = [];
  private head = 0;
  private tail = 0;
  private live = 0;
  private readonly others = new Map<number, S>();
  /** The keys of `others`, including some that have since been deleted. */
  private order: MinHeap | undefined;

  constructor(ordered: boolean) {
    this.order = ordered ? new MinHeap() : undefined;
  }

  get(namespace: number): S | undefined {
    const index = this.indexOf(namespace);
    if (index >= 0) return this.queued[index];
    return this.others.size === 0 ? undefined : this.others.get(namespace);
  }

  /** Adds a namespace that is missing. */
  add(namespace: number, held: S): void {
    const { rising, others } = this;
    if (this.order !== undefined && (this.live === 0 || namespace > rising[this.tail - 1])) {
      rising[this.tail] = namespace;
      this.queued[this.tail++] = held;
      this.live++;
      return;
    }
    if (this.order !== undefined && this.order.size > 2 * others.size + SLACK) {
      this.order = new MinHeap();
      for (const live of others.keys()) this.order.push(live);
    }
    this.order?.push(namespace);
    others.set(namespace, held);
  }

  /** Changes what a namespace holds. */
  replace(namespace: number, held: S): void {
    const index = this.indexOf(namespace);
    if (index < 0) this.others.set(namespace, held);
    else this.queued[index] = held;
  }

  delete(namespace: number): void {
    const index = this.indexOf(namespace);
    if (index < 0) {
      this.others.delete(namespace);
      return;
    }
    const { queued } = this;
    queued[index] = undefined;
    this.live--;
    while (this.head < this.tail && queued[this.head] === undefined) this.head++;
    if (this.live === 0 || this.tail > 2 * this.live + SLACK) this.compact();
  }

  /** The lowest namespace of an ordered table. */
  first(): number | undefined {
    const front = this.live === 0 ? undefined : this.rising[this.head];
    for (;;) {
      const other = this.order?.peek();
      if (other === undefined || (front !== undefined && front <= other)) return front;
      if (this.others.has(other)) return other;
      this.order?.pop();
    }
  }

  *values(): Iterable<S> {
    for (const held of this.queued) if (held !== undefined) yield held;
    yield* this.others.values();
  }

  /** Moves the live namespaces to the front of the queue. */
  private compact(): void {
    const { rising, queued } = this;
    let kept = 0;
    for (let at = this.head; at < this.tail; at++) {
      const held = queued[at];
      if (held === undefined) continue;
      queued[at] = undefined;
      rising[kept] = rising[at];
      queued[kept++] = held;
    }
    if (queued.length > 2 * this.tail + SLACK) {
      rising.length = kept;
      queued.length = kept;
    }
    this.head = 0;
    this.tail = kept;
  }

  /** Where a namespace is in the queue, or -1. */
  private indexOf(namespace: number): number {
    const { rising } = this;
    let low = this.head;
    let high = this.tail - 1;
    if (this.live === 0 || namespace > rising[high]) return -1;
    if (namespace <= rising[low]) high = low;
    else if (namespace === rising[high]) low = high;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (rising[middle] < namespace) low = middle + 1;
      else high = middle;
    }
    return rising[low] === namespace && this.queued[low] !== undefined ? low : -1;
  }
}
