import type { Settings } from '../../model/config.js';
import { DataError, show } from '../../model/errors.js';
import { Decimal, LocalDate, LocalDateTime, LocalTime, ZonedDate } from '../../model/values.js';
import { DAY, millisOf, nanosOf, timestampOf } from './calendar.js';
import { commonType, decimalType, isBinary, isInteger, isText, type TypeOf } from './coercion.js';
import {
  BIGINT,
  BOOLEAN,
  BYTES,
  type DataType,
  DOUBLE,
  type Field,
  INT,
  plainType,
  STRING,
  typeName,
} from './data-type.js';
import { INTEGER_BITS, type Integer, wrap } from './integers.js';
import { formatDecimal, isExactAt, MAX_PRECISION, readNumeral, toDecimal } from './numerals.js';
import { encodeText, readerOf, sessionZone } from './text.js';
import { formatDate, formatDateTime, formatTime } from './time-text.js';

type Convert = (value: unknown) => unknown;

/** As deep as any value may nest. */
const MAX_DEPTH = 500;

const entryTypes = (type: TypeOf<'MAP' | 'MULTISET'>) =>
  type.kind === 'MAP' ? [type.key, type.value] : [type.element, INT];

/** The digits of a fraction that Python would print: none, or else three or six. */
function digitsFor(millis: number, nanos: number): number {
  if (nanos >= 1000) return 6;
  return millis % 1000 === 0 ? 0 : 3;
}

function exactNumber(value: Integer): number {
  if (typeof value === 'number') return value;
  const cure = "Set 'table.bigint-type' to 'bigint'.";
  throw new DataError('VALUE_INVALID', `The BIGINT ${value} is too large for a number. ${cure}`);
}

function exporter(type: DataType, settings: Settings): ((value: never) => unknown) | undefined {
  switch (type.kind) {
    case 'BIGINT':
      return settings['table.bigint-type'] === 'number' ? exactNumber : BigInt;
    case 'DECIMAL':
      return (value: Integer) => new Decimal(formatDecimal(value, type.scale));
    case 'DATE':
      return (days: number) => new LocalDate(formatDate(days));
    case 'TIME':
      return (millis: number) => new LocalTime(formatTime(millis, 0, digitsFor(millis, 0)));
    case 'TIMESTAMP':
    case 'TIMESTAMP_LTZ':
      return (value: Integer) => {
        const millis = millisOf(value, type.precision);
        const nanos = nanosOf(value, type.precision);
        if (type.kind === 'TIMESTAMP_LTZ' && nanos < 1000) return new Date(millis);
        const text = formatDateTime(millis, nanos, digitsFor(millis, nanos), 'T');
        return type.kind === 'TIMESTAMP' ? new LocalDateTime(text) : new ZonedDate(`${text}Z`);
      };
    case 'ARRAY': {
      const element = toExternal(type.element, settings);
      return (items: unknown[]) => items.map((item) => element(item));
    }
    case 'MAP':
    case 'MULTISET': {
      const [key, value] = entryTypes(type as TypeOf<'MAP'>).map((it) => toExternal(it, settings));
      return (map: Map<unknown, unknown>) =>
        new Map(Array.from(map, ([k, v]) => [key(k), value(v)]));
    }
    case 'ROW': {
      const names = type.fields.map(({ name }) => name);
      const converts = type.fields.map((field) => toExternal(field.type, settings));
      // A copy of this has every field as its own, so assigning to `__proto__` is safe.
      const blank = Object.fromEntries(names.map((name) => [name, null]));
      return (fields: unknown[]) => {
        const object: Record<string, unknown> = { ...blank };
        for (let i = 0; i < names.length; i++) object[names[i]] = converts[i](fields[i]);
        return object;
      };
    }
    default:
      return undefined;
  }
}

/** Converts from the engine's form to what TypeScript sees. */
export function toExternal(type: DataType, settings: Settings): (value: unknown) => unknown {
  const convert = exporter(type, settings) as Convert | undefined;
  return convert ? (value) => (value === null ? null : convert(value)) : (value) => value;
}

const isNumber = (value: unknown) =>
  typeof value === 'number' || typeof value === 'bigint' || value instanceof Decimal;

/** Whether it is an object whose properties are fields, as opposed to a value such as a `Date`. */
export const isRecord = (value: unknown): value is Record<string, unknown> =>
  Object.prototype.toString.call(value) === '[object Object]';

function importExact(value: unknown, precision: number, scale: number): Integer | undefined {
  if (!isNumber(value) && typeof value !== 'string') return undefined;
  const numeral = readNumeral(String(value).trim());
  return numeral && isExactAt(numeral, scale) ? toDecimal(numeral, precision, scale) : undefined;
}

function integerImporter(bits: 8 | 16 | 32 | 64): Convert {
  return (value) => {
    const near = typeof value === 'bigint' ? Number(value) : value;
    let whole: Integer | undefined;
    if (Number.isSafeInteger(near)) whole = (near as number) + 0;
    // A larger number has already lost digits.
    else if (typeof value !== 'number') whole = importExact(value, MAX_PRECISION, 0);
    return whole !== undefined && wrap(whole, bits) === whole ? whole : undefined;
  };
}

function timestampImporter(type: DataType, precision: number, settings: Settings): Convert {
  const read = readerOf(type, settings);
  const session = sessionZone(settings);
  return (value) => {
    if (typeof value === 'string' || value instanceof LocalDateTime || value instanceof LocalDate) {
      return read(String(value));
    }
    if (value instanceof Date) {
      if (Number.isNaN(value.getTime())) return undefined;
      const nanos = value instanceof ZonedDate ? value.microseconds * 1000 : 0;
      const time = value.getTime();
      return timestampOf(
        type.kind === 'TIMESTAMP' ? session.toLocal(time) : time,
        nanos,
        precision,
      );
    }
    const millis = typeof value === 'bigint' ? Number(value) : value;
    return Number.isSafeInteger(millis) ? timestampOf(millis as number, 0, precision) : undefined;
  };
}

/** Reads an array or an object into fields, and leaves room for `spare` more. */
export function rowImporter(
  fields: readonly Field[],
  settings: Settings,
  path: string,
  spare = 0,
): Convert {
  const converts = fields.map(({ name, type }) =>
    checked(type, settings, path === '' ? name : `${path}.${name}`),
  );
  // What every object inherits, such as `constructor`, is not a field of the user's.
  const inherited = fields.map(({ name }) => name in Object.prototype);
  return (value) => {
    if (Array.isArray(value)) {
      if (value.length !== fields.length) return undefined;
      const row = new Array<unknown>(converts.length + spare);
      for (let i = 0; i < converts.length; i++) row[i] = converts[i](value[i]);
      return row;
    }
    if (!isRecord(value)) return undefined;
    const row = new Array<unknown>(converts.length + spare);
    for (let i = 0; i < converts.length; i++) {
      const { name } = fields[i];
      row[i] = converts[i](inherited[i] && !Object.hasOwn(value, name) ? null : value[name]);
    }
    return row;
  };
}

/** Gives undefined for a value that the type cannot hold. */
function importer(type: DataType, settings: Settings, path: string): Convert {
  if (isInteger(type)) return integerImporter(INTEGER_BITS[type.kind]);
  if (isText(type)) return (value) => (typeof value === 'string' ? value : undefined);
  if (isBinary(type)) {
    return (value) => {
      if (typeof value === 'string') return encodeText(value);
      return value instanceof Uint8Array ? new Uint8Array(value) : undefined;
    };
  }
  const read = readerOf(type, settings);
  switch (type.kind) {
    case 'BOOLEAN':
      return (value) => (typeof value === 'boolean' ? value : undefined);
    case 'FLOAT':
    case 'DOUBLE':
      return (value) => {
        if (typeof value === 'number') return type.kind === 'FLOAT' ? Math.fround(value) : value;
        return isNumber(value) || typeof value === 'string' ? read(String(value)) : undefined;
      };
    case 'DECIMAL':
      return (value) => importExact(value, type.precision, type.scale);
    case 'DATE':
      return (value) => {
        if (typeof value === 'string' || value instanceof LocalDate) return read(String(value));
        return value instanceof Date && value.getTime() % DAY === 0
          ? value.getTime() / DAY
          : undefined;
      };
    case 'TIME':
      return (value) =>
        typeof value === 'string' || value instanceof LocalTime ? read(String(value)) : undefined;
    case 'TIMESTAMP':
    case 'TIMESTAMP_LTZ':
      return timestampImporter(type, type.precision, settings);
    case 'INTERVAL_YEAR_MONTH':
    case 'INTERVAL_DAY_TIME':
      return integerImporter(type.kind === 'INTERVAL_DAY_TIME' ? 64 : 32);
    case 'ARRAY': {
      const element = checked(type.element, settings, `${path}[]`);
      return (value) =>
        Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value)
          ? Array.from(value as unknown[], (item) => element(item))
          : undefined;
    }
    case 'MAP':
    case 'MULTISET': {
      const [key, item] = entryTypes(type as TypeOf<'MAP'>).map((part) =>
        checked(part, settings, `${path}[]`),
      );
      return (value) => {
        if (!(value instanceof Map) && !isRecord(value)) return undefined;
        const entries = value instanceof Map ? [...value] : Object.entries(value);
        return new Map(entries.map(([k, v]) => [key(k), item(v)]));
      };
    }
    case 'ROW':
      return rowImporter(type.fields, settings, path);
    default:
      return () => undefined;
  }
}

function checked(type: DataType, settings: Settings, path: string): Convert {
  const convert = importer(type, settings, path);
  return (value) => {
    const absent = value === null || value === undefined;
    if (absent && type.nullable) return null;
    const result = absent ? undefined : convert(value);
    if (result !== undefined) return result;
    const subject = path === '' ? show(value) : `${show(path)} is ${show(value)}, which`;
    throw new DataError('VALUE_INVALID', `${subject} does not fit the type ${typeName(type)}.`);
  };
}

/**
 * Converts a TypeScript value to the engine's form. Throws a DataError rather than round an integer
 * or a decimal, or let a NULL into a NOT NULL type. Times are cut down to the type's precision.
 */
export function fromExternal(type: DataType, settings: Settings): (value: unknown) => unknown {
  return checked(type, settings, '');
}

function noType(value: unknown): DataError {
  return new DataError('VALUE_INVALID', `No SQL type holds ${show(value)}. Declare its type.`);
}

function numberType(value: number | bigint | Decimal): DataType {
  if (typeof value === 'number') {
    if (!Number.isSafeInteger(value)) return DOUBLE;
    return (value | 0) === value ? INT : BIGINT;
  }
  if (typeof value === 'bigint' && BigInt.asIntN(64, value) === value) return BIGINT;
  const numeral = readNumeral(String(value));
  if (numeral === undefined) throw noType(value);
  const scale = Math.max(numeral.scale, 0);
  const precision = Math.max(numeral.digits.length - numeral.scale + scale, scale, 1);
  if (precision > MAX_PRECISION) throw noType(value);
  return decimalType(precision, scale);
}

function typeAt(value: unknown, depth: number): DataType {
  const nullable = true;
  if (value === null || value === undefined) return plainType('NULL');
  if (typeof value === 'boolean') return BOOLEAN;
  if (typeof value === 'string') return STRING;
  if (isNumber(value)) return numberType(value);
  if (value instanceof Uint8Array) return BYTES;
  if (value instanceof LocalDate) return plainType('DATE');
  if (value instanceof LocalTime) return { kind: 'TIME', precision: 3, nullable };
  if (value instanceof LocalDateTime) {
    return { kind: 'TIMESTAMP', precision: /\.\d{4}/.test(value.text) ? 6 : 3, nullable };
  }
  if (value instanceof Date) {
    const fine = value instanceof ZonedDate && value.microseconds > 0;
    return { kind: 'TIMESTAMP_LTZ', precision: fine ? 6 : 3, nullable };
  }
  if (depth >= MAX_DEPTH) throw noType(value);
  const shared = (items: Iterable<unknown>): DataType => {
    const types = Array.from(items, (item) => typeAt(item, depth + 1));
    const common = commonType([plainType('NULL'), ...types]);
    if (common === undefined) throw noType(value);
    return common;
  };
  if (Array.isArray(value)) return { kind: 'ARRAY', element: shared(value), nullable };
  if (value instanceof Map) {
    return { kind: 'MAP', key: shared(value.keys()), value: shared(value.values()), nullable };
  }
  if (!isRecord(value)) throw noType(value);
  const fields = Object.keys(value).map((name) => ({ name, type: typeAt(value[name], depth + 1) }));
  return { kind: 'ROW', fields, nullable };
}

/** The narrowest nullable type that holds a TypeScript value. Throws a DataError if none does. */
export const typeOfValue = (value: unknown): DataType => typeAt(value, 0);
