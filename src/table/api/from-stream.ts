import { END_OF_TIME } from '../../model/elements.js';
import { DataError, show } from '../../model/errors.js';
import { badValue } from '../../model/options.js';
import { toTime } from '../../model/time.js';
import type { Operator, OperatorContext } from '../../operators/operator.js';
import { type Feed, planError } from '../../stream/builder.js';
import type { Names } from '../binder/names.js';
import { declaredOver, sourceRowtime, storedColumns } from '../catalog/schema.js';
import type { ChangelogMode, TableSource } from '../connectors/connector.js';
import { tableError } from '../errors.js';
import * as build from '../plan/build.js';
import type { Column, Relation } from '../plan/relation.js';
import { streamSources } from '../statements/start.js';
import type { SchemaSyntax } from '../syntax/ast.js';
import { parseColumns } from '../syntax/parse.js';
import { isTimestamp, precisionOf } from '../types/coercion.js';
import { type DataType, withNullable } from '../types/data-type.js';
import { isRecord } from '../types/external.js';
import { CHANGE_NAMES, Change } from '../types/row.js';
import { recordReader } from './records.js';

/** Options of `fromStream`. */
export interface FromStreamOptions {
  /** Adds a TIMESTAMP_LTZ(3) column of this name, whose times and watermarks are the stream's own. */
  readonly rowtime?: string;
}

/** Options of `fromChangelogStream`. */
export interface FromChangelogOptions extends FromStreamOptions {
  /**
   * With `'retract'`, the default, every row that goes is sent again whole. With `'upsert'`, a row
   * replaces or deletes the one with its PRIMARY KEY.
   */
  readonly mode?: 'retract' | 'upsert';
}

const ROWTIME: DataType = { kind: 'TIMESTAMP_LTZ', precision: 3, nullable: false };

function withRowtime(schema: SchemaSyntax, name: unknown): SchemaSyntax {
  if (name === undefined) return schema;
  if (typeof name !== 'string' || name === '') throw badValue('rowtime', name, "a column's name");
  if (schema.watermark !== undefined) {
    const message = 'A table has one rowtime. Leave out either the WATERMARK or { rowtime }.';
    throw tableError('SQL_INVALID', message, schema.watermark.column.at);
  }
  const value = { kind: 'call', fn: ['SOURCE_WATERMARK'], args: [] } as const;
  return {
    ...schema,
    columns: [
      ...schema.columns,
      { kind: 'metadata', name, type: ROWTIME, key: 'rowtime', virtual: true },
    ],
    watermark: { column: { name }, value, text: 'SOURCE_WATERMARK()' },
  };
}

function checkMetadata(schema: SchemaSyntax, feed: Feed): void {
  for (const column of schema.columns) {
    if (column.kind !== 'metadata') continue;
    const { name, key = name, type, at } = column;
    if (key !== 'rowtime' || !isTimestamp(type) || precisionOf(type) !== 3) {
      const message = "A stream's only METADATA is 'rowtime', a TIMESTAMP_LTZ(3) or TIMESTAMP(3).";
      throw tableError('SQL_INVALID', message, at);
    }
    if (feed.timed) continue;
    const message = `The stream has no timestamps for '${name}'. Call eventTime() on it first.`;
    throw tableError('SQL_INVALID', message, at);
  }
}

function kindOf(change: unknown): Change {
  const kind = isRecord(change) ? CHANGE_NAMES.indexOf(change.kind as '+I') : -1;
  if (kind >= 0 && 'row' in (change as object)) return kind as Change;
  const form = "{ kind, row }, where kind is '+I', '-U', '+U' or '-D'";
  throw new DataError('VALUE_INVALID', `${show(change)} is not a change. Give ${form}.`);
}

/** Makes records into rows of `fields`, of which those from `width` on are the timestamp. */
function toRows(source: TableSource, width: number, fields: readonly number[]) {
  return ({ settings }: OperatorContext): Operator => {
    const { changes, primaryKey } = source;
    const physical = source.columns.slice(0, width);
    const wanted = fields.filter((index) => index < width);
    const stamps = build.indexesOf(fields).filter((i) => fields[i] >= width);
    const read = recordReader(physical, settings, wanted);
    const keysOnly = physical.map((it, i) =>
      primaryKey?.includes(i) ? it : { ...it, type: withNullable(it.type, true) },
    );
    const readDeleted = recordReader(keysOnly, settings, wanted);
    const batch = settings['execution.runtime-mode'] === 'batch';
    return {
      onBatch({ values, times }, out) {
        for (let i = 0; i < values.length; i++) {
          out.begin(i);
          const kind = changes === 'insert' ? Change.insert : kindOf(values[i]);
          const record = changes === 'insert' ? values[i] : (values[i] as { row: unknown }).row;
          const deletes = changes === 'upsert' && (kind & 1) === 1;
          const row = deletes ? readDeleted(record, Change.delete) : read(record, kind);
          for (const place of stamps) row.splice(place, 0, toTime(times[i], 'The rowtime'));
          out.push(row, times[i]);
        }
      },
      onMark(mark, out) {
        // In batch mode no row is late.
        if (!batch || mark.kind !== 'watermark' || mark.time === END_OF_TIME) out.mark(mark);
      },
    };
  };
}

/** A stream's records as a table. */
export function streamRelation(
  feed: Feed,
  text: unknown,
  changes: ChangelogMode,
  rowtime: unknown,
  names: Names,
): Relation {
  if (typeof text !== 'string') throw badValue('The schema', text, "text such as 'id INT'");
  const schema = withRowtime(parseColumns(text), rowtime);
  const { columns, metadata, primaryKey } = storedColumns(schema);
  checkMetadata(schema, feed);
  if (changes === 'upsert' && primaryKey === undefined) {
    throw tableError('SQL_INVALID', 'Upserts need a key. Add PRIMARY KEY (...) NOT ENFORCED.');
  }
  const time = sourceRowtime(schema)?.name;
  const source: TableSource = {
    columns: columns.map(
      (it): Column => (it.name === time && metadata.has(time) ? { ...it, role: 'rowtime' } : it),
    ),
    primaryKey,
    // Whoever runs a stream in batch mode says thereby that it ends.
    bounded: true,
    changes,
    read({ builder }, fields) {
      if (builder !== feed.builder) throw planError("A stream's table runs only in its own flow.");
      const create = toRows(source, columns.length - metadata.size, fields);
      const step = { kind: 'fromStream', parallelism: builder.parallelismOf(feed), create };
      return builder.add([feed], step, undefined);
    },
  };
  streamSources.add(source);
  return declaredOver(build.scan('stream', source), schema, names);
}
