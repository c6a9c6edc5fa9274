import { type Config, type Flow, python, type Stream } from 'weirflow';
import { type TestDriver, testFlow } from 'weirflow/testing';

export type Event = [key: string, time: number, amount: number];

/** A job that was saved half way. The stored sample needs its first half to stay as it is. */
export interface Sample {
  readonly config?: Config;
  /** The clock at the savepoint. */
  readonly now?: number;
  /** By name: a stream of lines, and those that it gives in the second half of the worked example. */
  examples(flow: Flow): Record<string, [Stream<string>, ...string[]]>;
  before(driver: TestDriver): Promise<void>;
  after(driver: TestDriver): Promise<void>;
}

/** Keeps records from overtaking each other in a job that is restored with more subtasks. */
export const IN_ORDER = { parallelism: 1 };

export const inPython = <In = unknown, Out = string>(name: string) =>
  python<In, Out>(new URL('./functions.py', import.meta.url), name);

/** The amounts are powers of two, so a sum tells which records went into it. */
export const SCRIPT: Pick<Sample, 'before' | 'after'> = {
  async before(driver) {
    await driver.send('in', ['a', 1, 1], ['a', 12, 2], ['a', 13, 4], ['b', 14, 8]);
    await driver.advanceWatermark(10);
  },
  async after(driver) {
    await driver.send('in', ['a', 2, 16], ['a', 15, 32], ['b', 19, 64]);
    await driver.advanceClock(100);
    await driver.advanceWatermark(200);
  },
};

/** Starts a sample's job, and gives the lines that are expected of each output. */
export async function start(sample: Sample, config: Config = {}, now = 0) {
  const expected: Record<string, string[]> = {};
  const define = (flow: Flow) => {
    for (const [name, [stream, ...lines]] of Object.entries(sample.examples(flow))) {
      stream.toOutput(name);
      expected[name] = lines.sort();
    }
  };
  const driver = await testFlow(define, { config: { ...sample.config, ...config }, now });
  return { driver, expected };
}
