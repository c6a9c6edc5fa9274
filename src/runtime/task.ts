import { performance } from 'node:perf_hooks';
import { Actor, type Supervisor } from '../actors/actor.js';
import type { Scheduler } from '../actors/scheduler.js';
import { Gate, type Inbound } from './gate.js';
import type { Stage } from './stage.js';

interface Member {
  readonly stage: Stage;
  /** Says which operator a failure came from. */
  readonly blame: (error: unknown) => unknown;
}

/** An actor that runs a chain of stages, each handing its batches straight to the next. */
export class Task {
  readonly actor: Actor;
  private readonly members: Member[] = [];
  private gate: Gate | undefined;
  /** The stage whose step is next. */
  private cursor = 0;

  constructor(
    private readonly scheduler: Scheduler,
    supervisor: Supervisor,
  ) {
    this.actor = new Actor((deadline) => this.work(deadline), scheduler, supervisor);
  }

  /** Adds a stage, after those that feed it. */
  add(stage: Stage, blame: Member['blame']): void {
    this.members.push({ stage, blame });
  }

  /** Connects the channels that feed the first stage. */
  listen(inbound: readonly Inbound[]): void {
    const { stage } = this.members[0];
    const pass = stage.offer.bind(stage);
    this.gate = new Gate(inbound, this.scheduler, this.actor.wake, pass);
  }

  /** Steps each stage until it rests. True if the turn ended before all of them did. */
  private work(deadline: number): boolean {
    const { members, gate } = this;
    for (let resting = 0; resting < members.length; ) {
      const { stage, blame } = members[this.cursor];
      let moved: boolean;
      try {
        const admitted = this.cursor === 0 && gate !== undefined && stage.hasRoom() && gate.admit();
        moved = stage.step() || admitted;
      } catch (error) {
        throw blame(error);
      }
      if (moved) {
        resting = 0;
        if (this.actor.stopped) return false;
        if (performance.now() < deadline) continue;
      }
      // Also when the turn is over, so that a slow stage's results do not wait for it in the next.
      this.cursor = (this.cursor + 1) % members.length;
      if (moved) return true;
      resting++;
    }
    this.cursor = 0;
    return false;
  }
}
