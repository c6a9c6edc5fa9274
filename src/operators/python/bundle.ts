import type { Mark } from '../../model/elements.js';
import type { KeyId } from '../../model/keys.js';
import type { Loads, Run } from '../../workers/python/protocol.js';

const bytesOf = (column: Float64Array | Int32Array) => new Uint8Array(column.buffer);

/** A packed column from Python, which may lie at any offset. */
export function float64s(bytes: Uint8Array): Float64Array {
  return new Float64Array(new Uint8Array(bytes).buffer);
}

/** A packed column from Python, which may lie at any offset. */
export function int32s(bytes: Uint8Array): Int32Array {
  return new Int32Array(new Uint8Array(bytes).buffer);
}

/** The work of one call to Python, and the marks that fall among it. */
export class Bundle {
  values: unknown[] = [];
  /** One for each entry. */
  readonly times: number[] = [];
  readonly slots: number[] = [];
  /** The records' keys, for a step that hands keyed records on. */
  readonly keys: KeyId[] = [];
  readonly commands: number[] = [];
  readonly args: number[] = [];
  readonly loads: Loads = { slots: [], keys: [], states: [] };
  /** Each mark, behind the number of entries that came before it. */
  readonly marks: [number, Mark][] = [];
  /** For timers, which further ones the worker may fire itself. */
  horizon: Pick<Run, 'dueBy' | 'before'> = {};
  answer: Uint8Array | undefined = undefined;
  /** How long the engine took to encode it. */
  encodeMillis = 0;
  private released = 0;

  constructor(
    readonly input: Run['input'],
    readonly watermark: number,
    public now: number,
    /** The operator that has parked its values, if they are in the worker already. */
    readonly parkedBy?: number,
  ) {}

  /** A table's rows have no times, and each is one entry. */
  get entries(): number {
    return this.times.length || this.values.length;
  }

  get size(): number {
    return Math.max(this.times.length, this.values.length, this.released);
  }

  /** Lets go of values that have been sent, which each collection would otherwise have to copy. */
  release(): void {
    this.released = this.values.length;
    this.values = [];
  }

  /** The header of its frame. `timed` says whether the function can see timestamps. */
  request(timed: boolean): Omit<Run, 'operator'> {
    const { input, watermark, now, times, slots, commands, args, loads, parkedBy } = this;
    return {
      op: 'run',
      input,
      entries: this.entries,
      watermark,
      now,
      ...this.horizon,
      ...(parkedBy !== undefined && { parkedBy }),
      ...(timed && { times: bytesOf(new Float64Array(times)) }),
      ...(slots.length > 0 && { slots: bytesOf(new Int32Array(slots)) }),
      ...(loads.slots.length > 0 && { loads }),
      ...(commands.length > 0 && {
        commands: new Uint8Array(commands),
        args: bytesOf(new Float64Array(args)),
      }),
    };
  }
}
