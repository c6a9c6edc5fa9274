import { expect, test } from 'vitest';
import { specialising } from '../../src/model/specialise.js';
import { node, root } from '../project/run.js';

test('a loop is built again once, after a million records, and does the same', () => {
  const twice = (fn: (n: number) => number) => (n: number) => fn(fn(n));
  const loopFor = specialising(twice, (n) => n + 1);
  const loops = [1, 999_998, 1, 5_000_000].map(loopFor);
  expect(loops.map((loop) => loops.indexOf(loop))).toEqual([0, 0, 2, 2]);
  expect(loops.map((loop) => loop(10))).toEqual([12, 12, 12, 12]);
});

test.each([[[]], [['--disallow-code-generation-from-strings']]])(
  'a long flow keeps its results and dead letters, with the flags %j',
  async (flags) => {
    const program = `
      import { createFlow, outputTag, sum, tumbling } from 'weirflow';
      const deadLetter = outputTag('failed');
      const results = [];
      const failed = [];
      const flow = createFlow();
      const kept = flow
        .from(Array.from({ length: 3e6 }, (_, n) => n))
        .filter((n) => (n === 2_999_998 ? Promise.resolve() : n % 2 === 0), { deadLetter });
      const keyed = kept
        .eventTime((n) => n)
        .map((n) => n / 2)
        .keyBy((n) => (n === 1_400_000 ? null : 'all'), { deadLetter });
      const sums = keyed
        .window(tumbling(1e6))
        .aggregate(sum((n) => (n === 1_450_000 ? 'text' : 1)), { deadLetter });
      sums.to(({ value }) => void results.push(value));
      for (const stream of [kept, keyed, sums])
        stream.sideOutput(deadLetter).to(({ record }) => void failed.push(record));
      await flow.run();
      console.log(JSON.stringify([results, failed.sort()]));`;
    const printed = await node([...flags, '--input-type=module', '--eval', program], root);
    expect(JSON.parse(printed)).toEqual([
      [500_000, 500_000, 499_997],
      [1_400_000, 1_450_000, 2_999_998],
    ]);
  },
);
