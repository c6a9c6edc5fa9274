// A request lists its terms, each after its operands, so that an expression of any depth is flat
// and a shared part is sent once. Its other arguments then name them as `{ $term: index }`.

import { createHash } from 'node:crypto';
import type { Table } from '../../table/api/table.js';
import { callSql, Expression } from '../../table/dsl/expression.js';
import type { Term } from '../../table/dsl/term.js';
import type { Code } from '../../table/functions/code.js';
import type { UserFunction } from '../../table/functions/user-function.js';
import { parseType } from '../../table/syntax/parse.js';
import { isRecord } from '../../table/types/external.js';
import { badRequest } from '../channel.js';
import type { ShippedFunction } from '../plan.js';
import type { Environment } from './environment.js';

/** A pickled function, with what it declares. Types are SQL text. */
export interface ClientFunction extends ShippedFunction {
  readonly kind: UserFunction['kind'];
  readonly parameters: readonly string[] | null;
  readonly returns: string;
  readonly deterministic: boolean;
  readonly pandas: boolean;
  readonly waits: boolean;
  /** Set if it takes its arguments as one row. */
  readonly rowNames: readonly string[] | null;
}

/** A term whose operands are earlier terms. */
export type ClientTerm = { readonly operands: readonly number[] } & (
  | { readonly kind: 'column'; readonly name: string }
  | { readonly kind: 'value'; readonly value: unknown; readonly type?: string }
  | { readonly kind: 'call'; readonly fn: string | ClientFunction; readonly form?: 'method' }
  | { readonly kind: 'cast' | 'tryCast'; readonly type: string }
  | { readonly kind: 'as'; readonly names: readonly string[] }
  | { readonly kind: 'over'; readonly window: string }
  | { readonly kind: 'in'; readonly table: number }
  | { readonly kind: 'sql'; readonly text: string }
  | { readonly kind: 'currentDatabase' }
);

/** A client's function as the planner takes it. */
export function functionOf(given: ClientFunction, { functions }: Environment): UserFunction {
  const { pickle, ...declared } = given;
  const key = createHash('sha256').update(JSON.stringify(declared)).update(pickle).digest('hex');
  const { kind, name, digest, deterministic, pandas, waits, rowNames } = declared;
  const code: Code = {
    kind: 'python',
    origin: { target: digest, name, pickle },
    pandas,
    ...(waits && { waiting: {} }),
    ...(rowNames && { rowNames }),
  };
  const parameters = declared.parameters?.map((type) => parseType(type));
  const returns = parseType(declared.returns);
  const made = { kind, name, parameters, returns, deterministic, remote: true, code };
  if (!functions.has(key)) functions.set(key, made);
  return functions.get(key) ?? made;
}

function termOf(given: ClientTerm, args: readonly Term[], environment: Environment): Term {
  const [value] = args;
  switch (given.kind) {
    case 'column':
    case 'value':
      return given;
    case 'call': {
      const fn = typeof given.fn === 'string' ? given.fn : functionOf(given.fn, environment);
      return { kind: 'call', fn, args, form: given.form };
    }
    case 'cast':
    case 'tryCast':
    case 'as':
    case 'over':
      return { ...given, value };
    case 'in':
      return { kind: 'in', value, table: environment.client.get<Table>(given.table).relation };
    case 'sql':
      return callSql(given.text).term;
    case 'currentDatabase':
      return { kind: 'value', value: environment.tables.catalog.current };
    default:
      throw badRequest(`A term has the unknown kind '${(given as ClientTerm).kind}'.`);
  }
}

/** The arguments of a request, with an `Expression` or a `Table` wherever they name one. */
export function revived<T>(
  args: unknown,
  listed: readonly ClientTerm[],
  environment: Environment,
): T {
  const terms: Term[] = [];
  for (const given of listed) {
    const operands = given.operands.map((index) => terms[index]);
    terms.push(termOf(given, operands, environment));
  }
  function revive(value: unknown): unknown {
    if (Array.isArray(value)) return value.map(revive);
    if (!isRecord(value)) return value;
    if (typeof value.$term === 'number') return new Expression(terms[value.$term]);
    if (typeof value.$table === 'number') return environment.client.get(value.$table);
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, revive(item)]));
  }
  return revive(args) as T;
}
