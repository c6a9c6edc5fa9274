import { batchOf, NO_TIME, sliceOf } from '../../model/elements.js';
import { decodeFrame } from '../../workers/python/frame.js';
import type { Ran } from '../../workers/python/protocol.js';
import type { OperatorContext, Output } from '../operator.js';
import { annotated } from './annotations.js';
import { type Bundle, float64s, int32s } from './bundle.js';
import type { PythonLink, Reply } from './link.js';

function entryTimes(bundle: Bundle, { fired }: Ran): ArrayLike<number> {
  if (fired === undefined) return bundle.times;
  const times = float64s(fired);
  return bundle.input === 'event' ? times : times.fill(NO_TIME);
}

function pick<T>(column: ArrayLike<T>, origins: Int32Array): T[] {
  const picked = new Array<T>(origins.length);
  for (let i = 0; i < origins.length; i++) picked[i] = column[origins[i]];
  return picked;
}

/** Hands on a bundle's results, each with the time of its entry, and its marks in their places. */
export function emitResults(
  bundle: Bundle,
  { header, values: returned }: Reply<Ran>,
  link: PythonLink,
  context: OperatorContext,
  out: Output,
): void {
  const timeOf = entryTimes(bundle, header);
  const { sides = [], failures = [] } = header;
  out.keep();
  const sideValues = returned.splice(returned.length - sides.length);
  sides.forEach(([tag, origin], i) => {
    out.side(tag, sideValues[i], timeOf[origin]);
  });
  out.keep();
  for (const failure of failures) {
    const [record] = link.recordOf(failure);
    out.fail(link.exception(failure), record, timeOf[failure.origin ?? -1], failure.step);
  }

  const origins = header.origins && int32s(header.origins);
  const times = origins ? pick(timeOf, origins) : header.fired ? Array.from(timeOf) : bundle.times;
  const keys = origins && bundle.keys.length > 0 ? pick(bundle.keys, origins) : bundle.keys;
  const kept = link.keepsValues && bundle.parkedBy === undefined;
  const parked = header.parked ? new Array<unknown>(times.length).fill(link.parked) : undefined;
  const own = kept ? (origins ? pick(bundle.values, origins) : bundle.values) : undefined;
  const results = batchOf(parked ?? own ?? returned, times, keys);
  const notes = header.notes && decodeFrame(header.notes).values;

  let from = 0;
  const emitUntil = (to: number) => {
    if (to === from) return;
    const part = sliceOf(results, from, to);
    const recordAt = (i: number) => (own ?? results.values)[from + i];
    out.forward(notes ? annotated(part, notes.slice(from, to), recordAt, context, out) : part);
    from = to;
  };
  for (const [position, mark] of bundle.marks) {
    // Marks follow all of a bundle's timers, including those that the worker added.
    let to = position >= bundle.times.length ? times.length : from;
    while (to < times.length && (origins ? origins[to] : to) < position) to++;
    emitUntil(to);
    out.mark(mark);
  }
  emitUntil(times.length);
}
