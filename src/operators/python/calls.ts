import { performance } from 'node:perf_hooks';
import { Pacer } from '../../actors/pacer.js';
import { Signal } from '../../model/deferred.js';
import type { Mark } from '../../model/elements.js';
import { Fifo } from '../../model/fifo.js';
import type { KeyId } from '../../model/keys.js';
import type { PythonRole } from '../../model/python-function.js';
import { unknownState } from '../../state/keyed-state.js';
import type { Queried, Ran, Run, Saved } from '../../workers/python/protocol.js';
import type { InFlight, Operator, OperatorContext, Output } from '../operator.js';
import { Bundle } from './bundle.js';
import { type Cargo, emitCargo } from './cargo.js';
import { PythonLink } from './link.js';
import { emitResults } from './results.js';
import { StateCache } from './state-cache.js';
import { PythonTimers } from './timers.js';

/** With this many bundles sent, the worker has the next one while an answer is being read. */
const DEPTH = 3;
/** How long the engine may take to encode and decode one bundle, during which the host waits. */
const CODING_MILLIS = 2;
/** How many keys' state one answer brings back, at most. */
const SAVE_SLOTS = 2048;

const WITH_CONTEXT: readonly PythonRole[] = [
  'process',
  'co_process',
  'broadcast_process',
  'window_process',
  'window_fold',
  'trigger',
  'assigner',
];

/** Gathers an operator's work into bundles, keeps several in flight and emits them in order. */
export class PythonCalls implements InFlight {
  readonly cache: StateCache | undefined;
  private readonly link: PythonLink;
  private readonly timers: PythonTimers | undefined;
  private readonly hasContext: boolean;
  private readonly inPython: Pacer;
  private readonly inEngine: Pacer;
  private filling: Bundle | undefined;
  private readonly ready = new Fifo<Bundle>();
  private readonly sent = new Fifo<Bundle>();
  private setsTimers = false;
  private readsTimes = false;
  private evicting = false;
  private readonly evicted = new Signal();
  private broadcast: Uint8Array | null = null;

  constructor(
    private readonly context: OperatorContext,
    private readonly cargo?: Cargo,
  ) {
    const { python, settings } = context;
    const most = settings['python.fn-execution.bundle.size'];
    this.link = new PythonLink(context);
    this.hasContext = WITH_CONTEXT.includes(python.steps[0].role);
    this.cache = python.keyed ? new StateCache(context.store, cargo === undefined) : undefined;
    this.timers =
      this.cache && this.hasContext
        ? new PythonTimers(this.keyedEntry, this.cache, context)
        : undefined;
    this.inPython = new Pacer(settings['python.fn-execution.bundle.time'], most);
    this.inEngine = new Pacer(CODING_MILLIS, most);
  }

  get room(): number {
    if (this.ready.length > 0 || this.overfull) return 0;
    return Math.max(this.limit - (this.filling?.size ?? 0), 1);
  }

  get empty(): boolean {
    return (
      this.filling === undefined && this.ready.length + this.sent.length === 0 && !this.evicting
    );
  }

  get unsettled(): boolean {
    if (!this.setsTimers) return false;
    if (this.ready.length + this.sent.length > 0) return true;
    // A due timer may leave its queue only to join the bundle whose timers could still cancel it.
    const { filling } = this;
    return filling !== undefined && (typeof filling.input === 'number' || !this.takesMore(filling));
  }

  /** The bundle that takes the next entry from `input`. */
  bundleFor(input: Run['input'], parkedBy?: number): Bundle {
    const { watermark, clock } = this.context;
    const { filling } = this;
    const alike = filling?.input === input && filling.parkedBy === parkedBy;
    if (alike && this.takesMore(filling)) return filling;
    this.seal();
    this.filling = new Bundle(input, watermark, this.hasContext ? clock.now() : 0, parkedBy);
    return this.filling;
  }

  /** Adds an entry whose state is at `key` and `namespace`, and returns its bundle. */
  readonly keyedEntry = (input: Run['input'], key: KeyId, namespace: number, time: number) => {
    const bundle = this.bundleFor(input);
    if (this.cache !== undefined)
      bundle.slots.push(this.cache.slotOf(key, namespace, bundle.loads));
    bundle.times.push(time);
    return bundle;
  };

  poll(out: Output): boolean {
    if (this.filling !== undefined && this.filling.size >= this.limit) this.seal();
    const bundle = this.sent.peek();
    const answered = bundle?.answer !== undefined;
    if (answered) this.sent.shift();
    const moved = this.dispatch();
    if (bundle?.answer !== undefined) this.finish(bundle, bundle.answer, out);
    if (this.overfull && !this.evicting) this.evict();
    return answered || moved;
  }

  flush(): void {
    if (this.ready.length > 0 || this.sent.length >= DEPTH) return;
    this.seal();
    this.dispatch();
  }

  /** `front`, which feeds these calls, with everything else that a Python operator needs. */
  around(front: Pick<Operator, 'onBatch' | 'alarms'>): Operator {
    return {
      onBatch: front.onBatch,
      alarms: [...(front.alarms ?? []), ...(this.timers?.alarms ?? [])],
      inFlight: this,
      onMark: (mark, out) => this.hold(mark, out),
      restore: (states) => {
        const state = states[this.context.subtask % states.length];
        this.broadcast = state instanceof Uint8Array ? state : null;
      },
      open: async () => {
        const { timers, times } = await this.link.open(this.broadcast, this.cargo?.work);
        this.setsTimers = timers;
        this.readsTimes = times;
      },
      snapshot: () => this.snapshot(),
      query: this.cache && !this.cargo ? (name, key) => this.query(name, key) : undefined,
      close: () => this.link.close(),
    };
  }

  private get limit(): number {
    return Math.min(this.inPython.size, this.inEngine.size);
  }

  private get overfull(): boolean {
    return (
      this.evicting || (this.cache?.size ?? 0) > this.context.settings['python.state.cache-size']
    );
  }

  private takesMore(bundle: Bundle): boolean {
    const stale = this.hasContext && bundle.watermark !== this.context.watermark;
    return !stale && bundle.size < this.limit;
  }

  private hold(mark: Mark, out: Output): void {
    // A mark ends the pass that fired these timers, and the next pass must see what they did.
    if (this.filling?.input === 'event') this.seal();
    const bundle = this.filling ?? this.ready.last() ?? this.sent.last();
    if (bundle === undefined) out.mark(mark);
    else bundle.marks.push([bundle.entries, mark]);
  }

  private seal(): void {
    if (this.filling === undefined) return;
    this.timers?.setHorizon(this.filling);
    this.cache?.recycle();
    this.ready.push(this.filling);
    this.filling = undefined;
  }

  private dispatch(depth = DEPTH): boolean {
    const bundle = this.sent.length < depth ? this.ready.shift() : undefined;
    if (bundle === undefined) return false;
    const started = performance.now();
    const values = this.cargo?.pack(bundle) ?? bundle.values;
    const timed = this.hasContext || (this.readsTimes && !bundle.times.every(Number.isNaN));
    const answer = this.link.send(bundle.request(timed), values);
    bundle.encodeMillis = performance.now() - started;
    if (!this.link.keepsValues && this.cargo === undefined) bundle.release();
    this.context.counters.pythonBundles++;
    this.sent.push(bundle);
    this.watch(
      answer.then((frame) => {
        bundle.answer = frame;
      }),
    );
    return true;
  }

  private watch(work: Promise<void>): void {
    const { scheduler, wake, abort } = this.context;
    scheduler.track(work.then(wake, abort));
  }

  private finish(bundle: Bundle, answer: Uint8Array, out: Output): void {
    const started = performance.now();
    const { cargo } = this;
    const reply = this.link.read<Ran>(answer, cargo && ((entry) => cargo.recordAt(bundle, entry)));
    const { counts, millis, timers, held } = reply.header;
    const { counters } = this.context.python;
    let total = 0;
    for (let step = 0; step < counters.length; step++) {
      counters[step].busyMs += millis[step];
      total += millis[step];
      if (step + 1 === counters.length) break;
      counters[step].recordsOut += counts[step];
      counters[step + 1].recordsIn += counts[step];
    }
    this.count(held);
    if (timers !== undefined) this.timers?.apply(timers);
    if (cargo === undefined) emitResults(bundle, reply, this.link, this.context, out);
    else emitCargo(cargo, bundle, reply.values, out);
    this.inPython.record(bundle.size, total);
    this.inEngine.record(bundle.size, bundle.encodeMillis + performance.now() - started);
  }

  private count(held: number): void {
    // A window's accumulator is counted with its window, and a table's with its group.
    if (this.cargo !== undefined) return;
    const { role } = this.context.python.steps[0];
    if (this.cache === undefined || role === 'window_reduce' || role === 'window_aggregate') return;
    this.context.counters.pythonEntries = held + this.cache.evicted;
  }

  /** Waits until nothing is in flight, so that no bundle or answer names a slot that is given up. */
  private evict(): void {
    const { cache } = this;
    this.seal();
    if (cache === undefined || !this.empty) return;
    const capacity = this.context.settings['python.state.cache-size'];
    const victims = cache.victims(Math.min(cache.size - capacity + (capacity >> 3), SAVE_SLOTS));
    this.evicting = true;
    const saved = this.link.ask<Saved>({ op: 'save', evict: victims });
    this.watch(
      saved.then(({ header }) => {
        if (this.context.signal.aborted) return;
        cache.save(header, victims);
        this.context.store.trim();
        this.count(header.held);
        this.evicting = false;
        this.evicted.notify();
      }),
    );
  }

  private async snapshot(): Promise<Uint8Array | undefined> {
    if (this.cache === undefined && this.context.python.steps[0].role !== 'broadcast_process')
      return;
    for (;;) {
      const { header } = await this.link.ask<Saved>({ op: 'save', limit: SAVE_SLOTS });
      this.context.signal.throwIfAborted();
      this.cache?.save(header);
      if (this.cache !== undefined) this.context.store.trim();
      if (!header.more) return header.broadcast;
    }
  }

  private async query(name: string, key: KeyId): Promise<unknown> {
    while (this.evicting) await this.evicted.next();
    // The key's slot means nothing to the worker until the bundle that loads it has been sent.
    this.seal();
    while (this.dispatch(Number.POSITIVE_INFINITY));
    const where = this.cache?.whereIs(key) ?? { slot: null, state: null };
    const now = this.context.clock.now();
    const { header, values } = await this.link.ask<Queried>({ op: 'query', name, now, ...where });
    if (header.known !== undefined) throw unknownState(name, header.known);
    const [value] = values;
    return header.map && !(value instanceof Map) ? new Map(Object.entries(value as object)) : value;
  }
}
