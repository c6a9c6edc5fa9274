import type { Batch } from '../../model/elements.js';
import { specialising } from '../../model/specialise.js';
import type { Table } from '../../state/store.js';
import type { TimeWindow } from '../../windows/assigners.js';
import type { Operator, OperatorContext, Output } from '../operator.js';
import { type Contents, fire, requireTime } from './contents.js';

/** Its result adds the records from `from` on that share a window, and returns where they stop. */
function runAdder(panes: Table<unknown>, contents: Contents) {
  return (
    { values, times, keys }: Batch,
    from: number,
    window: TimeWindow,
    out: Output,
  ): number => {
    const { start } = window;
    const last = window.end - 1;
    const count = values.length;
    let i = from;
    try {
      for (; i < count; i++) {
        const time = times[i];
        if (!(time >= start && time <= last)) break;
        const key = keys[i];
        const cell = panes.cell(key, last);
        cell.value = contents.add(cell.value, values[i], time, key, last);
      }
    } catch (error) {
      out.begin(i);
      throw error;
    }
    return i;
  };
}

/**
 * The fast path for event-time tumbling windows that fire once. Contents are filed under their
 * window's last millisecond, so the table is its own timer queue and a record costs one lookup.
 */
export function tumblingWindows(
  windowOf: (time: number) => TimeWindow,
  contents: Contents,
  context: OperatorContext,
): Operator {
  const panes = context.store.orderedTable<unknown>('tumbling');
  const adderFor = specialising(runAdder, panes, contents);
  let due: TimeWindow | undefined;

  function fireFirst(out: Output): void {
    const cell = panes.shift();
    if (cell?.value === undefined) return;
    const { key, namespace: time } = cell;
    if (due === undefined || due.end - 1 !== time) due = windowOf(time);
    const firing = { key, id: time, start: due.start, end: due.end, time };
    fire(contents, cell.value, firing, true, out);
    contents.drop?.(key, time);
    contents.close?.(firing);
  }

  return {
    onBatch(batch, out) {
      const { values, times } = batch;
      const addRun = adderFor(values.length);
      for (let i = 0; i < values.length; ) {
        out.begin(i);
        const window = windowOf(requireTime(times[i]));
        if (window.end - 1 > context.watermark) i = addRun(batch, i, window, out);
        else out.late(values[i], times[i++]);
      }
    },
    alarms: [
      { domain: 'event', first: () => panes.first(), fire: fireFirst },
      ...(contents.alarms ?? []),
    ],
    query: contents.query,
  };
}
