import type { Settings } from '../../model/config.js';
import { DataError, show } from '../../model/errors.js';
import type { Field } from '../types/data-type.js';
import { isRecord, rowImporter } from '../types/external.js';
import type { Change } from '../types/row.js';

/**
 * Reads the `wanted` columns of a user's record into a new row: an object by name, an array by
 * position, and anything else as the value of the only column.
 */
export function recordReader(
  columns: readonly Field[],
  settings: Settings,
  wanted: readonly number[] = columns.map((_, i) => i),
): (record: unknown, change: Change) => unknown[] {
  const fields = wanted.map((index) => columns[index]);
  const read = rowImporter(fields, settings, '', 1);
  const whole = wanted.length === columns.length && wanted.every((index, i) => index === i);
  const fieldsOf = (record: unknown) => {
    if (!Array.isArray(record) && isRecord(record)) return read(record) as unknown[];
    const values = Array.isArray(record) ? record : [record];
    if (values.length === columns.length) {
      return read(whole ? values : wanted.map((index) => values[index])) as unknown[];
    }
    const names = columns.map(({ name }) => name).join(', ');
    const message = `${show(record)} is not a row. Give an object, or an array of ${columns.length}: ${names}.`;
    throw new DataError('VALUE_INVALID', message);
  };
  return (record, change) => {
    const row = fieldsOf(record);
    row[fields.length] = change;
    return row;
  };
}
