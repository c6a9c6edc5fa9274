import type { Settings } from '../../model/config.js';
import { DataError, show } from '../../model/errors.js';
import { DAY, millisOf, nanosOf, timestampOf } from './calendar.js';
import { isBinary, isInteger, isText, partsOf } from './coercion.js';
import { type DataType, INT, typeName, withNullable } from './data-type.js';
import { INTEGER_BITS, type Integer, toInteger, wrap } from './integers.js';
import { formatDecimal, formatDouble, readNumeral, shortestFloat, toDecimal } from './numerals.js';
import {
  formatDate,
  formatDateTime,
  formatTime,
  padded,
  readDate,
  readDateTime,
  readTime,
} from './time-text.js';
import { readOffset, type Zone, zoneOf } from './zone.js';

/** The one setting that the text of a value depends on. */
export type ZoneSettings = Pick<Settings, 'table.local-time-zone'>;

/** The zone of `table.local-time-zone`. */
export const sessionZone = (settings: ZoneSettings): Zone =>
  zoneOf(settings['table.local-time-zone']);

/** The zone whose wall clock a timestamp of this type is read on. */
export const zoneFor = (type: DataType, settings: ZoneSettings): Zone =>
  type.kind === 'TIMESTAMP_LTZ' ? sessionZone(settings) : zoneOf('UTC');

const encoder = new TextEncoder();
const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

/** Text as UTF-8. */
export const encodeText = (text: string): Uint8Array => encoder.encode(text);

/** UTF-8 as text, with U+FFFD for what is malformed. */
export const decodeText = (bytes: Uint8Array): string => decoder.decode(bytes);

function formatInterval(value: number, inMonths: boolean): string {
  const sign = value < 0 ? '-' : '+';
  const size = Math.abs(value);
  if (inMonths) return `${sign}${Math.floor(size / 12)}-${padded(size % 12, 2)}`;
  return `${sign}${Math.floor(size / DAY)} ${formatTime(size % DAY, 0, 3)}`;
}

function formatter(type: DataType, settings: ZoneSettings): (value: never) => string {
  const parts = (type.kind === 'MULTISET' ? [type.element, INT] : partsOf(type)).map((part) => {
    const format = formatterOf(part, settings);
    return (value: unknown) => (value === null ? 'NULL' : format(value));
  });
  switch (type.kind) {
    case 'BOOLEAN':
      return (value: boolean) => (value ? 'TRUE' : 'FALSE');
    case 'FLOAT':
      return (value: number) => formatDouble(shortestFloat(value));
    case 'DOUBLE':
      return formatDouble;
    case 'DECIMAL':
      return (value: Integer) => formatDecimal(value, type.scale);
    case 'BINARY':
    case 'VARBINARY':
      return decodeText;
    case 'DATE':
      return formatDate;
    case 'TIME':
      return (value: number) => formatTime(value, 0, Math.min(type.precision, 3));
    case 'TIMESTAMP':
    case 'TIMESTAMP_LTZ': {
      const { precision } = type;
      const { toLocal } = zoneFor(type, settings);
      return (value: Integer) =>
        formatDateTime(toLocal(millisOf(value, precision)), nanosOf(value, precision), precision);
    }
    case 'INTERVAL_YEAR_MONTH':
    case 'INTERVAL_DAY_TIME':
      return (value: Integer) => formatInterval(Number(value), type.kind === 'INTERVAL_YEAR_MONTH');
    case 'ARRAY':
      return (items: unknown[]) => `[${items.map(parts[0]).join(', ')}]`;
    case 'ROW':
      return (fields: unknown[]) => `(${fields.map((field, i) => parts[i](field)).join(', ')})`;
    case 'MAP':
    case 'MULTISET':
      return (map: Map<unknown, unknown>) =>
        `{${Array.from(map, ([key, value]) => `${parts[0](key)}=${parts[1](value)}`).join(', ')}}`;
    default:
      return (value: Integer | string) => `${value}`;
  }
}

/** Writes a value that is not NULL as `CAST(value AS STRING)` does. */
export function formatterOf(type: DataType, settings: ZoneSettings): (value: unknown) => string {
  return formatter(type, settings) as (value: unknown) => string;
}

const WHOLE = /^([+-]?)(?=\.?\d)(\d*)(?:\.\d*)?$/;
const FLOATING = /^([+-]?(?:NaN|Infinity|(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?))[dDfF]?$/;
const TRUTHS = new Map([
  ...['true', 't', 'yes', 'y', '1'].map((word) => [word, true] as const),
  ...['false', 'f', 'no', 'n', '0'].map((word) => [word, false] as const),
]);

function readInteger(text: string, bits: 8 | 16 | 32 | 64): Integer | undefined {
  const match = WHOLE.exec(text);
  if (match === null) return undefined;
  const digits = `${match[1]}0${match[2]}`;
  const rough = Number(digits);
  if (Math.abs(rough) > 2 ** 64) return undefined;
  const value = Number.isSafeInteger(rough) ? rough + 0 : toInteger(BigInt(digits));
  return wrap(value, bits) === value ? value : undefined;
}

function readDouble(text: string): number | undefined {
  const match = FLOATING.exec(text);
  return match === null ? undefined : Number(match[1]);
}

/** Reads text as a value of this type, and gives undefined if it is none. */
export function readerOf(type: DataType, settings: ZoneSettings): (text: string) => unknown {
  if (isText(type)) return (text) => text;
  if (isBinary(type)) return encodeText;
  if (isInteger(type)) return (text) => readInteger(text.trim(), INTEGER_BITS[type.kind]);
  switch (type.kind) {
    case 'BOOLEAN':
      return (text) => TRUTHS.get(text.trim().toLowerCase());
    case 'DOUBLE':
      return (text) => readDouble(text.trim());
    case 'FLOAT':
      return (text) => {
        const value = readDouble(text.trim());
        return value === undefined ? value : Math.fround(value);
      };
    case 'DECIMAL':
      return (text) => {
        const numeral = readNumeral(text.trim());
        return numeral && toDecimal(numeral, type.precision, type.scale);
      };
    case 'DATE':
      return (text) => readDate(text.trim());
    case 'TIME':
      return (text) => {
        const time = readTime(text.trim());
        return time && timestampOf(time.millis, 0, Math.min(type.precision, 3));
      };
    case 'TIMESTAMP':
    case 'TIMESTAMP_LTZ': {
      const { toEpoch } = zoneFor(type, settings);
      return (text) => {
        const time = readDateTime(text.trim());
        if (time === undefined) return undefined;
        const { millis, nanos, offset } = time;
        if (offset === undefined) return timestampOf(toEpoch(millis), nanos, type.precision);
        const shift = type.kind === 'TIMESTAMP_LTZ' ? readOffset(offset) : undefined;
        return shift === undefined ? shift : timestampOf(millis - shift, nanos, type.precision);
      };
    }
    default:
      return () => undefined;
  }
}

/** The error for a value that a type cannot hold. */
export function castFailure(value: unknown, type: DataType): DataError {
  const name = typeName(withNullable(type, true));
  return new DataError('CAST_FAILED', `${show(value)} cannot be read as ${name}.`);
}

/** Reads text as `CAST(text AS type)` does, but keeps its length. Throws a DataError. */
export function parserOf(type: DataType, settings: ZoneSettings): (text: string) => unknown {
  const read = readerOf(type, settings);
  return (text) => {
    const value = read(text);
    if (value === undefined) throw castFailure(text, type);
    return value;
  };
}
