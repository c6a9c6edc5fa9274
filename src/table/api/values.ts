import type { Settings } from '../../model/config.js';
import { DataError, show } from '../../model/errors.js';
import { badValue } from '../../model/options.js';
import { Decimal } from '../../model/values.js';
import type { Names } from '../binder/names.js';
import { checkDistinct, declaredOver, storedColumns } from '../catalog/schema.js';
import { tableError } from '../errors.js';
import * as build from '../plan/build.js';
import type { Relation } from '../plan/relation.js';
import { parseColumns } from '../syntax/parse.js';
import { commonType } from '../types/coercion.js';
import { type DataType, type Field, plainType, typeName } from '../types/data-type.js';
import { isRecord, typeOfValue } from '../types/external.js';
import { Change } from '../types/row.js';
import { recordReader } from './records.js';

const DECLARE = "Declare the columns, as in fromValues(rows, 'id INT, name STRING').";

const isExact = (value: unknown) =>
  value instanceof Decimal || (typeof value === 'bigint' && !Number.isSafeInteger(Number(value)));

/** Every field that any of the records has, with its values. */
function valuesByName(records: readonly Record<string, unknown>[]): Map<string, unknown[]> {
  const found = new Map<string, unknown[]>();
  for (const record of records) {
    for (const [name, value] of Object.entries(record)) {
      const values = found.get(name);
      if (values === undefined) found.set(name, [value]);
      else values.push(value);
    }
  }
  return found;
}

/** The narrowest type that holds each of the values exactly. */
function typeOfAll(all: readonly unknown[], path: string, depth = 0): DataType {
  const values = all.filter((value) => value !== null && value !== undefined);
  const nullable = true;
  if (values.length === 0) return plainType('NULL');
  // It refuses what nests without end.
  if (depth === 16) values.forEach(typeOfValue);
  const inner = (items: unknown[], step = '[]') => typeOfAll(items, path + step, depth + 1);
  if (values.every(isRecord)) {
    const fields = [...valuesByName(values)].map(([name, items]) => ({
      name,
      type: inner(items, `.${name}`),
    }));
    return { kind: 'ROW', fields, nullable };
  }
  if (values.every(Array.isArray))
    return { kind: 'ARRAY', element: inner(values.flat()), nullable };
  if (values.every((value) => value instanceof Map)) {
    const key = inner(values.flatMap((map) => [...map.keys()]));
    return { kind: 'MAP', key, value: inner(values.flatMap((map) => [...map.values()])), nullable };
  }
  let type = typeOfValue(values[0]);
  for (const value of values) {
    const own = typeOfValue(value);
    const common = own === type ? type : commonType([type, own]);
    if (common === undefined) {
      const message = `'${path}' holds ${show(value)} among values of type ${typeName(type)}. ${DECLARE}`;
      throw tableError('SQL_TYPE_MISMATCH', message);
    }
    type = common;
  }
  if (type.kind !== 'DOUBLE' || !values.some(isExact)) return type;
  const message = `'${path}' holds ${show(values.find(isExact))}, which the DOUBLEs beside it would round. ${DECLARE}`;
  throw tableError('SQL_TYPE_MISMATCH', message);
}

function inferred(records: readonly unknown[], names: readonly string[] | undefined): Field[] {
  let columns: [string, unknown[]][];
  if (records.every(isRecord)) {
    const found = valuesByName(records);
    columns = names?.map((name) => [name, found.get(name) ?? []]) ?? [...found];
  } else {
    const rows = records.map((record) => (Array.isArray(record) ? record : [record]));
    const titles = names ?? rows[0].map((_, i) => `f${i}`);
    columns = titles.map((name, i) => [name, rows.map((row) => row[i])]);
  }
  if (columns.length === 0) throw tableError('SQL_INVALID', `The rows have no columns. ${DECLARE}`);
  checkDistinct(columns.map(([name]) => ({ name })));
  return columns.map(([name, values]) => {
    const type = typeOfAll(values, name);
    if (type.kind !== 'NULL') return { name, type };
    throw tableError('SQL_INVALID', `No value shows the type of '${name}'. ${DECLARE}`);
  });
}

function constantRows(records: readonly unknown[], columns: readonly Field[], settings: Settings) {
  const read = recordReader(columns, settings);
  const rows = records.map((record, i) => {
    try {
      return read(record, Change.insert).slice(0, -1);
    } catch (cause) {
      if (!(cause instanceof DataError)) throw cause;
      throw new DataError(cause.code, `Row ${i + 1} of fromValues: ${cause.message}`, { cause });
    }
  });
  return build.values(columns, rows);
}

/** The relation of `fromValues`. `schema` is the body of a CREATE TABLE, or just names. */
export function valuesRelation(given: unknown, schema: unknown, names: Names): Relation {
  if (typeof given !== 'object' || given === null || !(Symbol.iterator in given)) {
    throw badValue('The first argument of fromValues', given, 'an array of rows');
  }
  const records = [...(given as Iterable<unknown>)];
  if (typeof schema !== 'string') {
    const listed = Array.isArray(schema) && schema.every((name) => typeof name === 'string');
    if (schema !== undefined && !listed) {
      throw badValue('The schema of fromValues', schema, "text such as 'id INT', or names");
    }
    return constantRows(records, inferred(records, listed ? schema : undefined), names.settings);
  }
  const declared = parseColumns(schema);
  const { columns, metadata, primaryKey } = storedColumns(declared);
  if (metadata.size > 0) throw tableError('SQL_INVALID', 'Constant rows have no METADATA.');
  const constant = constantRows(records, columns, names.settings);
  if (primaryKey === undefined) return declaredOver(constant, declared, names);
  // Only a source can declare a key.
  const scan = build.scan('values', {
    columns,
    primaryKey,
    bounded: true,
    changes: 'insert',
    read: (flow, fields) =>
      flow.from(constant.rows.map((row) => [...fields.map((i) => row[i]), Change.insert])).feed,
  });
  return declaredOver(scan, declared, names);
}
