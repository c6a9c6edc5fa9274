import { toTime } from '../../model/time.js';
import type { TriggerContext } from '../../windows/triggers.js';
import type { OperatorContext } from '../operator.js';
import type { Pane } from './panes.js';

/** Adds a timer, unless it is set already. */
export function set(timers: number[], time: number): void {
  if (time !== Number.POSITIVE_INFINITY) toTime(time, "The trigger's time");
  if (!timers.includes(time)) timers.push(time);
}

/** Removes a timer. True if it was set. */
export function cancel(timers: number[], time: number): boolean {
  const index = timers.indexOf(time);
  if (index < 0) return false;
  if (index === timers.length - 1) timers.pop();
  else timers.splice(index, 1);
  return true;
}

/** A trigger's view of the pane at hand. One is reused for every call. */
export class PaneContext implements TriggerContext {
  timestamp = Number.NaN;
  private pane!: Pane;

  constructor(
    private readonly operator: OperatorContext,
    readonly windowTime: TriggerContext['windowTime'],
  ) {}

  at(pane: Pane, timestamp: number): this {
    this.pane = pane;
    this.timestamp = timestamp;
    return this;
  }

  get start(): number {
    return this.pane.start;
  }

  get end(): number {
    return this.pane.end;
  }

  get watermark(): number {
    return this.operator.watermark;
  }

  get now(): number {
    return this.operator.clock.now();
  }

  get state(): unknown {
    return this.pane.state;
  }

  set state(state: unknown) {
    this.pane.state = state;
  }

  readonly atEventTime = (time: number): void => set(this.pane.eventTimers, time);
  readonly atProcessingTime = (time: number): void => set(this.pane.processingTimers, time);
  readonly cancelEventTime = (time: number): void => void cancel(this.pane.eventTimers, time);
  readonly cancelProcessingTime = (time: number): void =>
    void cancel(this.pane.processingTimers, time);
}
