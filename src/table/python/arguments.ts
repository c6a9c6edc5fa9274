import type { OperatorContext, Output } from '../../operators/operator.js';
import type { Bundle } from '../../operators/python/bundle.js';
import { compileExpression } from '../expressions/compile.js';
import { isDeterministic } from '../expressions/resolve.js';
import { expressionIds } from '../functions/call-ids.js';
import { codeOf, type PythonCode } from '../functions/code.js';
import type { UserFunction } from '../functions/user-function.js';
import type { Expression } from '../plan/expression.js';
import { isText } from '../types/coercion.js';
import type { DataType } from '../types/data-type.js';
import type { Row } from '../types/row.js';
import { arrowColumn } from './arrow-columns.js';
import { joinTexts } from './text-columns.js';
import { Work } from './work.js';

type Pack = (values: unknown[]) => unknown;

const asIs: Pack = (values) => values;

/**
 * Lays groups end to end, as one column for each argument. A size of -1 stands for the group
 * before, which all the rows of a partition may share.
 */
function groupPacker(type: DataType, pandas: boolean): Pack {
  const fields = 'element' in type && type.element.kind === 'ROW' ? type.element.fields : [];
  let last: unknown;
  return (groups) => {
    const sizes: number[] = [];
    const columns = fields.map((): unknown[] => []);
    for (const group of groups as Row[][]) {
      sizes.push(group === last ? -1 : group.length);
      if (group === last) continue;
      last = group;
      columns.forEach((column, i) => {
        for (const row of group) column.push(row[i]);
      });
    }
    return [sizes, ...(pandas ? columns.map((it, i) => arrowColumn(fields[i].type, it)) : columns)];
  };
}

/** Works out which values of a row cross to Python for some calls, and packs them by column. */
export class Arguments {
  readonly work = new Work();
  private readonly id = expressionIds(isDeterministic);
  private readonly terms = new Map<string, number>();
  private readonly sent: { read(row: Row): unknown; pack: Pack }[] = [];
  private readonly held = new Map<Bundle, unknown[][]>();
  private usesArrow = false;

  constructor(private readonly context: OperatorContext) {}

  /** Adds a call, and returns the number of its term. */
  call(fn: UserFunction, args: readonly Expression[]): number {
    const code = codeOf(fn) as PythonCode;
    this.usesArrow ||= code.pandas;
    const columnar = code.pandas && args.every(({ kind }) => kind === 'literal');
    // A pandas function gets a constant as it is, unless no Series would give it the length.
    const sendsConstants = columnar || code.gathered === true || code.rowNames !== undefined;
    return this.work.call(
      fn,
      args.map((arg) => this.term(arg, code, sendsConstants)),
    );
  }

  /** Adds an expression as an argument of `reader`. Equal ones share a term. */
  term(expression: Expression, reader?: PythonCode, sendsConstants = false): number {
    const { type } = expression;
    if (expression.kind === 'literal' && !sendsConstants) {
      return this.work.add({ kind: 'constant', type, value: expression.value });
    }
    const remote = expression.kind === 'user' && expression.fn.remote;
    const key = `${this.id(expression)} ${remote || reader?.pandas}`;
    const number =
      this.terms.get(key) ??
      (remote ? this.call(expression.fn, expression.args) : this.send(expression, reader));
    this.terms.set(key, number);
    return number;
  }

  /** Computes the arguments of `rows` for `bundle`. */
  take(bundle: Bundle, rows: readonly Row[], out: Output): void {
    const columns = this.held.get(bundle) ?? this.sent.map((): unknown[] => []);
    this.held.set(bundle, columns);
    const { sent } = this;
    for (let i = 0; i < rows.length; i++) {
      out.begin(i);
      for (let c = 0; c < sent.length; c++) columns[c].push(sent[c].read(rows[i]));
    }
  }

  /** The values of the frame for `bundle`. */
  pack(bundle: Bundle): unknown[] {
    const { counters, settings } = this.context;
    const most = settings['python.fn-execution.arrow.batch.size'];
    if (this.usesArrow) counters.arrowBatches += Math.ceil(bundle.size / most);
    const columns = this.held.get(bundle) ?? [];
    this.held.delete(bundle);
    return this.sent.map(({ pack }, c) => pack(columns[c] ?? []));
  }

  private send(expression: Expression, reader: PythonCode | undefined): number {
    const { type } = expression;
    let pack = asIs;
    if (reader?.gathered) pack = groupPacker(type, reader.pandas);
    else if (reader?.pandas) pack = (values) => arrowColumn(type, values);
    else if (isText(type)) pack = joinTexts;
    this.sent.push({ read: compileExpression(expression, this.context), pack });
    return this.work.add({ kind: 'sent', type });
  }
}
