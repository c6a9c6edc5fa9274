import { performance } from 'node:perf_hooks';
import type { Clock } from '../actors/clock.js';
import type { Pacing } from '../actors/pacer.js';
import { END_OF_TIME } from '../model/elements.js';
import type { Alarm, InFlight, Operator, Output } from '../operators/operator.js';
import type { KeyedStore } from '../state/store.js';

/** Fires everything in `alarms` that is due by `until`, over as many steps as that takes. */
export interface Pass {
  readonly alarms: readonly Alarm[];
  readonly until: number;
}

function earliest(alarms: readonly Alarm[]): [Alarm, number] | undefined {
  let found: [Alarm, number] | undefined;
  for (const alarm of alarms) {
    const time = alarm.first();
    if (time !== undefined && (found === undefined || time < found[1])) found = [alarm, time];
  }
  return found;
}

/** Fires one operator's alarms in time order, and has the clock wake its task for them. */
export class Alarms {
  private readonly event: readonly Alarm[];
  private readonly processing: readonly Alarm[];
  private readonly inFlight: InFlight | undefined;
  private armed: { readonly time: number; readonly cancel: () => void } | undefined;

  constructor(
    { alarms = [], inFlight }: Operator,
    private readonly store: KeyedStore | undefined,
    private readonly clock: Clock,
    private readonly pacer: Pacing,
    private readonly wake: () => void,
  ) {
    this.inFlight = inFlight;
    this.event = alarms.filter(({ domain }) => domain === 'event');
    this.processing = alarms.filter(({ domain }) => domain === 'processing');
  }

  /**
   * What a watermark fires. The last one also fires what a drain would, because results that
   * followed it would be late for every window downstream.
   */
  forWatermark(until: number): Pass[] {
    if (until === END_OF_TIME) return this.forDrain(until);
    return this.event.length === 0 ? [] : [{ alarms: this.event, until }];
  }

  /** The pass for what the clock has made due. If there is none, the clock is set for the next. */
  forClock(): Pass | undefined {
    const time = earliest(this.processing)?.[1];
    if (time === undefined) return undefined;
    const until = this.clock.now();
    if (time <= until) return { alarms: this.processing, until };
    if (this.armed !== undefined && this.armed.time <= time) return undefined;
    this.disarm();
    const cancel = this.clock.at(time, () => {
      this.armed = undefined;
      this.wake();
    });
    this.armed = { time, cancel };
    return undefined;
  }

  /** What is left to fire when the job drains. */
  forDrain(watermark: number): Pass[] {
    return [
      { alarms: this.processing.filter(({ drains }) => drains), until: Number.POSITIVE_INFINITY },
      { alarms: this.event, until: watermark },
    ];
  }

  /** Takes one step of a pass. */
  fire({ alarms, until }: Pass, out: Output): 'done' | 'more' | 'blocked' {
    const { inFlight, pacer } = this;
    const started = performance.now();
    // With one alarm there is nothing to choose between.
    const only = alarms.length === 1 ? alarms[0] : undefined;
    for (let fired = 0; fired < pacer.size; fired++) {
      if (inFlight?.unsettled) return fired > 0 ? 'more' : 'blocked';
      const alarm = only ?? earliest(alarms)?.[0];
      const time = alarm?.first();
      if (alarm === undefined || time === undefined || time > until) return 'done';
      if (inFlight?.room === 0) return fired > 0 ? 'more' : 'blocked';
      out.keep();
      alarm.fire(out);
      if (this.store?.crowded) return 'more';
    }
    pacer.record(pacer.size, performance.now() - started);
    return 'more';
  }

  disarm(): void {
    this.armed?.cancel();
    this.armed = undefined;
  }
}
