import { batchOf } from '../../model/elements.js';
import type { Operator, OperatorContext } from '../../operators/operator.js';
import { type Bundle, float64s } from '../../operators/python/bundle.js';
import { PythonCalls } from '../../operators/python/calls.js';
import type { UserFunction } from '../functions/user-function.js';
import type { Lateral, Remote } from '../plan/relation.js';
import type { Row } from '../types/row.js';
import { Arguments } from './arguments.js';
import { shownRow } from './shown-row.js';
import { parseTexts } from './text-columns.js';

/** Takes a bundle's answer. What it returns gives the results for each range of rows, in order. */
type Unpack = (held: Held, answer: unknown[]) => (from: number, to: number) => Row[];

/**
 * The rows that wait for an answer, as one array of all their fields. As arrays of their own they
 * would outlive several collections, each of which would copy them.
 */
class Held {
  private readonly fields: unknown[] = [];

  constructor(
    private readonly width: number,
    private readonly changes: unknown[],
  ) {}

  add(rows: readonly Row[]): void {
    const { fields, changes, width } = this;
    for (const row of rows) {
      for (let c = 0; c < width; c++) fields.push(row[c]);
      changes.push(row[width]);
    }
  }

  /** A new row with the fields and the change of row `index`, and room for `spare` more fields. */
  row(index: number, spare: number): unknown[] {
    const { fields, width } = this;
    const row = new Array<unknown>(width + spare + 1);
    for (let c = 0; c < width; c++) row[c] = fields[index * width + c];
    row[width + spare] = this.changes[index];
    return row;
  }
}

/** Keeps the rows, sends the arguments that they give, and leaves the answers to `unpack`. */
function sendingArguments(
  { input: { columns } }: Remote | Lateral,
  args: Arguments,
  results: readonly number[],
  context: OperatorContext,
  unpack: Unpack,
): Operator {
  const { settings } = context;
  const held = new Map<Bundle, Held>();

  function heldFor(bundle: Bundle): Held {
    const rows = held.get(bundle) ?? new Held(columns.length, bundle.values);
    held.set(bundle, rows);
    return rows;
  }

  const calls = new PythonCalls(context, {
    work: args.work.describe(results, settings),
    pack: (bundle) => args.pack(bundle),
    recordAt: (bundle, entry) => shownRow(columns, heldFor(bundle).row(entry, 0), settings),
    unpack(bundle, answer) {
      const rowsOf = unpack(heldFor(bundle), answer);
      held.delete(bundle);
      return (from, to, out) => {
        const rows = rowsOf(from, to);
        if (rows.length > 0) out.forward(batchOf(rows));
      };
    },
  });
  return calls.around({
    onBatch({ values }, out) {
      const bundle = calls.bundleFor(0);
      args.take(bundle, values as Row[], out);
      heldFor(bundle).add(values as Row[]);
    },
  });
}

/** Numbers from pandas come packed, with NaN for NULL. */
function columnOf(sent: unknown): readonly unknown[] {
  if (typeof sent === 'string') return parseTexts(sent);
  if (!(sent instanceof Uint8Array)) return sent as unknown[];
  const numbers = float64s(sent);
  const column = new Array<number | null>(numbers.length);
  for (let i = 0; i < numbers.length; i++) {
    const number = numbers[i];
    // A small integer takes no memory of its own, unlike the double that equals it.
    if (number !== 0 && (number | 0) === number) column[i] = number | 0;
    else column[i] = Number.isNaN(number) ? null : number;
  }
  return column;
}

/** Appends the results of scalar functions in Python, all from one trip. */
export function pythonScalars(node: Remote, context: OperatorContext): Operator {
  const args = new Arguments(context);
  const results = node.calls.map((call) => args.term(call));
  const width = node.input.columns.length;
  return sendingArguments(node, args, results, context, (held, answer) => {
    const columns = answer.map(columnOf);
    return (from, to) => {
      const rows = new Array<Row>(to - from);
      for (let i = from; i < to; i++) {
        const row = held.row(i, columns.length);
        for (let c = 0; c < columns.length; c++) row[width + c] = columns[c][i];
        rows[i - from] = row;
      }
      return rows;
    };
  });
}

/** Joins each row with those that a table function in Python gives for it. */
export function pythonLateral(node: Lateral, context: OperatorContext): Operator {
  const args = new Arguments(context);
  const results = [args.call(node.fn as UserFunction, node.args)];
  const width = node.input.columns.length;
  const spare = node.columns.length - width;
  return sendingArguments(node, args, results, context, (held, answer) => {
    const [counts, given] = answer as [number[], Row[]];
    let next = 0;
    return (from, to) => {
      const rows: Row[] = [];
      for (let i = from; i < to; i++) {
        if (counts[i] === 0 && node.outer) rows.push(held.row(i, spare).fill(null, width, -1));
        for (let ordinal = 1; ordinal <= counts[i]; ordinal++) {
          const row = held.row(i, spare);
          const fields = given[next++];
          for (let c = 0; c < fields.length; c++) row[width + c] = fields[c];
          if (node.ordinality) row[width + fields.length] = ordinal;
          rows.push(row);
        }
      }
      return rows;
    };
  });
}
