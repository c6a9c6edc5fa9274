// A frame is a header and a list of values, in one of three forms:
//
//   MessagePack  [header, values]
//   Arrow        c1 00 00 00, the size of the head in 32 bits, little-endian,
//                the head: MessagePack [header, layout], zeros up to a multiple of 8 bytes,
//                an Arrow IPC stream
//   Tuples       c1 01 00 00, the size of the head, the head: MessagePack header, zeros likewise,
//                one pickle of all the values, as `flat-tuples.ts` describes it
//
// No MessagePack starts with c1. The values that arrive never depend on the form.

import { DataError, messageOf } from '../../model/errors.js';
import { withEncoder } from '../../model/msgpack/encoder.js';
import { corrupt } from '../../model/msgpack/reader.js';
import { decode, encode } from '../../model/msgpack.js';
import { readStream, writeStream } from './arrow.js';
import { isFlatTuple, joinTuples, splitTuples } from './flat-tuples.js';
import { fromColumns } from './from-columns.js';
import type { Column, Layout } from './layout.js';
import { toColumns } from './to-columns.js';

export { loadArrow } from './arrow.js';

/** Below this many values, Arrow's fixed cost outweighs what it saves. */
export const MIN_ARROW_ROWS = 1024;

/** Longer texts gain nothing from a column, and are copied less often without one. */
const LONGEST_ARROW_TEXT = 256;

const TAG = 0xc1;
const ARROW = 0;
const TUPLES = 1;
const PREFIX_SIZE = 8;
const END_OF_STREAM = Buffer.from('ffffffff00000000', 'hex');

const aligned = (size: number) => Math.ceil(size / 8) * 8;

/** One of a frame's values cannot be sent to Python. The frame can go without it. */
export class UnencodableError extends DataError {
  override name = 'UnencodableError';
  /** The position of the value. */
  readonly index: number;

  constructor(index: number, cause: unknown) {
    super('VALUE_NOT_SERIALIZABLE', messageOf(cause), { cause });
    this.index = index;
  }
}

/** A frame, ready to send. */
export interface EncodedFrame {
  /** The frame, in an `ArrayBuffer` of its own that can be transferred. */
  bytes: Uint8Array;
  /** How many Arrow record batches it holds; 0 if the values went in another form. */
  arrowBatches: number;
}

/**
 * Writes a frame for Python, with at most `arrowBatchSize` rows in each Arrow record batch.
 *
 * @throws An `UnencodableError` for the first value that cannot be sent.
 */
export function encodeFrame(
  header: object,
  values: readonly unknown[],
  arrowBatchSize: number,
): EncodedFrame {
  const tuples = isFlatTuple(values[0]) ? asTuples(header, values) : undefined;
  if (tuples !== undefined) return { bytes: tuples, arrowBatches: 0 };
  const columns: Column[] = [];
  const layout = suitsArrow(values) ? tryColumns(values, columns) : undefined;
  if (layout === undefined) return { bytes: asMessagePack(header, values), arrowBatches: 0 };
  const head = encode([header, layout], 'python');
  const pieces = writeStream(columns, values.length, arrowBatchSize);
  let at = PREFIX_SIZE + aligned(head.length);
  const bytes = new Uint8Array(pieces.reduce((size, piece) => size + piece.length, at));
  writeHead(bytes, ARROW, head);
  for (const piece of pieces) {
    bytes.set(piece, at);
    at += piece.length;
  }
  return { bytes, arrowBatches: Math.ceil(values.length / arrowBatchSize) };
}

/** The first value stands for all. */
function suitsArrow(values: readonly unknown[]): boolean {
  const [first] = values;
  const long = typeof first === 'string' && first.length > LONGEST_ARROW_TEXT;
  return values.length >= MIN_ARROW_ROWS && !long;
}

function writeHead(frame: Uint8Array, form: number, head: Uint8Array): void {
  frame[0] = TAG;
  frame[1] = form;
  new DataView(frame.buffer).setUint32(4, head.length, true);
  frame.set(head, PREFIX_SIZE);
}

function asTuples(header: object, values: readonly unknown[]): Uint8Array | undefined {
  const head = encode(header, 'python');
  const frame = joinTuples(values, PREFIX_SIZE + aligned(head.length));
  if (frame !== undefined) writeHead(frame, TUPLES, head);
  return frame;
}

function tryColumns(values: readonly unknown[], columns: Column[]): Layout | undefined {
  try {
    return toColumns(values, columns);
  } catch {
    // A getter threw. The other route meets it again, and knows whose it is.
    return undefined;
  }
}

function asMessagePack(header: object, values: readonly unknown[]): Uint8Array {
  return withEncoder((encoder) => {
    encoder.out.arrayHead(2);
    encoder.write(header, 'python');
    encoder.out.arrayHead(values.length);
    let index = 0;
    try {
      for (; index < values.length; index++) encoder.write(values[index], 'python');
    } catch (cause) {
      throw new UnencodableError(index, cause);
    }
    return encoder.out.copy();
  });
}

/**
 * Reads a frame from Python. The result shares no memory with `bytes`.
 *
 * @throws A `DataError` with the code `'VALUE_CORRUPT'` if the bytes are not a frame.
 */
export function decodeFrame(bytes: Uint8Array): { header: unknown; values: unknown[] } {
  if (bytes[0] === TAG && bytes[1] === TUPLES) {
    const { head, body } = partsOf(bytes);
    return { header: head, values: splitTuples(body) };
  }
  if (bytes[0] === TAG) {
    try {
      return fromArrow(bytes);
    } catch (cause) {
      throw cause instanceof DataError ? cause : corrupt('the Arrow stream is broken', { cause });
    }
  }
  const frame = decode(bytes);
  if (!Array.isArray(frame) || !Array.isArray(frame[1])) throw corrupt('they hold no frame');
  return { header: frame[0], values: frame[1] };
}

function partsOf(frame: Uint8Array): { head: unknown; body: Uint8Array } {
  if (frame.length < PREFIX_SIZE) throw corrupt('they end too soon');
  const size = new DataView(frame.buffer, frame.byteOffset, frame.length).getUint32(4, true);
  return {
    head: decode(frame.subarray(PREFIX_SIZE, PREFIX_SIZE + size)),
    body: frame.subarray(PREFIX_SIZE + aligned(size)),
  };
}

function fromArrow(frame: Uint8Array): { header: unknown; values: unknown[] } {
  // Typed arrays must be aligned, and a frame cut from a pipe's chunk may not be.
  const bytes = frame.byteOffset % 8 === 0 ? frame : new Uint8Array(frame);
  const { head, body } = partsOf(bytes);
  const [header, layout] = head as [unknown, Layout];
  // Arrow's reader is content with a stream that stops between two record batches.
  if (!END_OF_STREAM.equals(bytes.subarray(-8))) throw corrupt('they end too soon');
  const batches = readStream(body);
  const parts = batches.map((batch) => fromColumns(layout, batch));
  if (parts.length === 1) return { header, values: parts[0] };
  const values: unknown[] = [];
  for (const part of parts) for (const value of part) values.push(value);
  return { header, values };
}
