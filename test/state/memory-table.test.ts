import fc from 'fast-check';
import { expect, test } from 'vitest';
import { MemoryTable } from '../../src/state/memory-table.js';

const key = fc.integer({ min: 0, max: 7 });
const step = fc.oneof(
  { weight: 40, arbitrary: fc.tuple(fc.constant('add'), key, fc.integer({ min: 0, max: 1 })) },
  { weight: 3, arbitrary: fc.tuple(fc.constant('drain')) },
  { weight: 3, arbitrary: fc.tuple(fc.constant('shift')) },
  { weight: 8, arbitrary: fc.tuple(fc.constant('trim')) },
  { weight: 1, arbitrary: fc.tuple(fc.constant('delete'), key) },
  { weight: 1, arbitrary: fc.tuple(fc.constant('fail'), key) },
  { weight: 1, arbitrary: fc.tuple(fc.constant('save'), fc.boolean()) },
);

test('windows that follow each other keep their own values and order, also when restored', () => {
  const steps = fc.array(step, { minLength: 600, maxLength: 600 });
  const property = fc.property(steps, fc.nat(700), (steps, firstSave) => {
    const table = new MemoryTable<number>(true, true);
    let saved: (readonly [number, number, number | undefined])[] | undefined;
    /** `[key, window, count]`, in order of arrival. */
    let model: number[][] = [];
    let now = 0;
    const seen: unknown[] = [];
    const expected: unknown[] = [];
    const entry = ({ key, namespace, value }) => [key, namespace, value] as const;
    const inOrder = () => model.toSorted((a, b) => a[1] - b[1]);
    const find = (key, window) => model.find((it) => it[0] === key && it[1] === window);
    function shift(): void {
      const [first] = inOrder();
      model = model.filter((it) => it !== first);
      const cell = table.shift();
      seen.push(cell && entry(cell));
      expected.push(first);
    }
    function restore(): void {
      const copy = new MemoryTable<number>(true);
      for (const change of saved) copy.load(...change);
      seen.push(Array.from({ length: copy.size }, () => entry(copy.shift())));
      expected.push(structuredClone(inOrder()));
    }
    for (const [index, [kind, given, ahead]] of steps.entries()) {
      if (kind === 'add') {
        const cell = table.cell(given, now + ahead);
        cell.value = (cell.value ?? 0) + 1;
        if (!find(given, now + ahead)) model.push([given, now + ahead, 0]);
        find(given, now + ahead)[2]++;
      } else if (kind === 'drain') {
        while (model.some((it) => it[1] === now)) shift();
        now++;
      } else if (kind === 'shift') {
        shift();
      } else if (kind === 'delete') {
        table.delete(given, now);
        model = model.filter((it) => it !== find(given, now));
      } else if (kind === 'save' && index >= firstSave) {
        const all = saved === undefined || given;
        saved = [...(all ? [] : saved), ...Array.from(table.save(all), entry)];
        restore();
      } else {
        if (kind === 'fail') table.cell(given, now);
        table.trim();
      }
      seen.push(table.size);
      expected.push(model.length);
    }
    expect(seen).toEqual(expected);
  });
  fc.assert(property, { seed: 1, numRuns: 100, endOnFailure: true });
});
