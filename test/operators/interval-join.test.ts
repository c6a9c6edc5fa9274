import { expect, test } from 'vitest';
import { batchOf, START_OF_TIME } from '../../src/model/elements.js';
import { intervalJoin } from '../../src/operators/interval-join.js';
import { MemoryStore } from '../../src/state/memory-store.js';

/** An inner join whose left records can have a partner for 10 ms, with one key. */
function rig(hasWatermark: boolean) {
  const store = new MemoryStore();
  const context = { store, watermark: START_OF_TIME };
  const pairs: unknown[] = [];
  const rules = { lower: 0, upper: 10, outer: [false, false] } as const;
  const join = intervalJoin((left, right) => pairs.push([left, right]), rules, context as never);
  const out = { begin() {} } as never;
  const [alarm] = join.alarms;
  return {
    store,
    pairs,
    send: (input: number, time: number) => join.onBatch(batchOf([time], [time], ['k']), out, input),
    advance(time: number) {
      if (hasWatermark) context.watermark = time;
      while ((alarm.first() ?? Number.POSITIVE_INFINITY) <= time) alarm.fire(out);
    },
    lefts: () => store.table('buffers').get('k', 0).sides[0].values.filter(Number.isFinite),
  };
}

test.each([true, false])('a busy key holds only what can still match (watermark: %s)', (has) => {
  const { send, advance, lefts } = rig(has);
  for (let time = 0; time < 100; time++) {
    advance(time);
    send(0, time);
    expect(lefts()[0]).toBe(Math.max(time - 10, 0));
  }
});

test('a key that falls silent matches nothing that has expired, and then leaves no state', () => {
  const { store, pairs, send, advance } = rig(true);
  for (const time of [0, 2, 4, 6]) send(0, time);
  advance(15);
  send(1, 15);
  expect(pairs).toEqual([[6, 15]]);
  advance(17);
  expect([...store.sizes().values()]).toEqual([0, 0]);
});
