import { isPromise } from '../../model/deferred.js';
import { badValue, checkOptions } from '../../model/options.js';
import type { Names } from '../binder/names.js';
import { declaredOver, storedColumns } from '../catalog/schema.js';
import type { Lookup } from '../connectors/connector.js';
import { tableError } from '../errors.js';
import * as build from '../plan/build.js';
import type { Relation } from '../plan/relation.js';
import { parseColumns } from '../syntax/parse.js';
import { isRecord } from '../types/external.js';
import { Change, type Row } from '../types/row.js';
import { recordReader } from './records.js';
import { rowExporter, type TableRow } from './result.js';

type Found = object | readonly object[] | null | undefined;

/** A table whose rows a function finds, for `JOIN ... FOR SYSTEM_TIME AS OF` a processing time. */
export interface LookupTable<Key = TableRow> {
  /** The body of a CREATE TABLE. A join must give a value for each column of its PRIMARY KEY. */
  readonly schema: string;
  /**
   * Gives the row or rows with these values, as objects, which may leave the key out. The key is
   * the primary key or, without one, the columns that the join compares with `=`.
   */
  find(key: Key, context: { readonly signal: AbortSignal }): Found | PromiseLike<Found>;
}

/** The relation of a lookup table. */
export function lookupRelation(name: string, table: LookupTable<never>, names: Names): Relation {
  checkOptions('createLookupTable', table ?? null, ['schema', 'find']);
  if (typeof table.find !== 'function') throw badValue('find', table.find, 'a function');
  if (typeof table.schema !== 'string') {
    throw badValue('schema', table.schema, "text such as 'id INT, name STRING'");
  }
  const schema = parseColumns(table.schema);
  const { columns, metadata, primaryKey } = storedColumns(schema);
  if (metadata.size > 0 || schema.watermark) {
    throw tableError('SQL_INVALID', 'A lookup table has no METADATA and no WATERMARK.');
  }

  function lookup(compared: readonly number[]): () => Lookup {
    const keys = primaryKey ?? compared;
    const missing = keys.find((index) => !compared.includes(index));
    if (missing !== undefined) {
      const message = `A lookup in '${name}' needs '${columns[missing].name}' to equal something.`;
      throw tableError('SQL_INVALID', message);
    }
    const places = keys.map((index) => compared.indexOf(index));
    const fields = keys.map((index) => columns[index]);
    const exported = rowExporter<TableRow>(fields, names.settings);
    const read = recordReader(columns, names.settings);
    const rowsOf = (found: Found, key: TableRow): Row[] =>
      (Array.isArray(found) ? found : found === null || found === undefined ? [] : [found]).map(
        (record) => read(isRecord(record) ? withKey(record, key) : record, Change.insert),
      );
    const withKey = (record: TableRow, key: TableRow) =>
      fields.every((field) => field.name in record) ? record : { ...key, ...record };
    return () => ({
      find(values, signal) {
        const key = exported(places.map((place) => values[place]));
        const found = table.find(key as never, { signal });
        if (!isPromise(found)) return rowsOf(found, key);
        return Promise.resolve(found).then((answer) => rowsOf(answer, key));
      },
    });
  }

  const source = { columns, primaryKey, bounded: true, changes: 'insert', lookup } as const;
  return declaredOver(build.scan(name, source), schema, names);
}
