import { DataError } from '../errors.js';
import { readWtf8 } from './wtf8.js';

/** Up to this length a loop beats the call into Node. */
const LONGEST_SHORT_STRING = 24;
const CACHED_NAMES = 1024;

const names: string[] = new Array(CACHED_NAMES).fill('');

// Numbers are read through this, since a DataView on the input costs more than a small message.
const scratchView = new DataView(new ArrayBuffer(8));

const { fromCharCode } = String;

/** The error for bytes that are not a value. */
export function corrupt(reason: string, options?: ErrorOptions): DataError {
  return new DataError('VALUE_CORRUPT', `The bytes are not an encoded value: ${reason}.`, options);
}

/** Reads MessagePack's primitives, and never past the end. */
export class Reader {
  /** The position of the next byte. */
  at = 0;
  private buffer: Buffer | undefined = undefined;

  constructor(readonly bytes: Uint8Array) {}

  /** Throws unless `size` more bytes are there. */
  need(size: number): void {
    if (this.at + size > this.bytes.length) throw corrupt('they end too soon');
  }

  /** Passes over `size` bytes and returns where they start. */
  skip(size: number): number {
    this.need(size);
    const start = this.at;
    this.at = start + size;
    return start;
  }

  uint8(): number {
    return this.bytes[this.skip(1)];
  }

  uint16(): number {
    const at = this.skip(2);
    return (this.bytes[at] << 8) | this.bytes[at + 1];
  }

  int32(): number {
    const { bytes } = this;
    const at = this.skip(4);
    return (bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3];
  }

  uint32(): number {
    return this.int32() >>> 0;
  }

  /** A number while it is safe, and a bigint beyond. */
  integer64(signed: boolean): number | bigint {
    const high = signed ? this.int32() : this.uint32();
    const low = this.uint32();
    const value = high * 2 ** 32 + low;
    return Number.isSafeInteger(value) ? value : (BigInt(high) << 32n) + BigInt(low);
  }

  float32(): number {
    scratchView.setInt32(0, this.int32());
    return scratchView.getFloat32(0);
  }

  float64(): number {
    return this.eightBytes().getFloat64(0);
  }

  bigint(size: number): bigint {
    if (size === 8) return this.eightBytes().getBigInt64(0);
    const start = this.skip(size);
    const digits = this.asBuffer().toString('hex', start, start + size);
    return BigInt.asIntN(size * 8, BigInt(`0x0${digits}`));
  }

  /** The next bytes, still in the input's memory. */
  borrow(size: number): Uint8Array {
    const start = this.skip(size);
    return this.bytes.subarray(start, start + size);
  }

  /** The next bytes, in memory of their own. */
  copy(size: number): Uint8Array<ArrayBuffer> {
    return new Uint8Array(this.borrow(size));
  }

  string(size: number): string {
    const start = this.skip(size);
    const end = start + size;
    if (size <= LONGEST_SHORT_STRING) {
      const { bytes } = this;
      let seen = 0;
      for (let i = start; i < end; i++) seen |= bytes[i];
      if (seen < 0x80) return shortAscii(bytes, start, size);
    }
    const text = this.asBuffer().toString(undefined, start, end);
    // Node puts U+FFFD in place of lone surrogates and of garbage alike.
    const exact = text.includes('\ufffd') ? readWtf8(this.bytes, start, end) : text;
    if (exact === undefined) throw corrupt(`the text at byte ${start} is not UTF-8`);
    return exact;
  }

  /** A short field name. The same string is returned each time, so V8 need not look it up. */
  name(size: number): string {
    this.need(size);
    const { bytes, at } = this;
    let hash = size;
    for (let i = 0; i < size; i++) hash = (Math.imul(hash, 31) + bytes[at + i]) | 0;
    const slot = hash & (CACHED_NAMES - 1);
    const cached = names[slot];
    if (cached.length === size) {
      let same = 0;
      while (same < size && cached.charCodeAt(same) === bytes[at + same]) same++;
      if (same === size) {
        this.at = at + size;
        return cached;
      }
    }
    const name = this.string(size);
    if (name.length === size) names[slot] = name;
    return name;
  }

  private eightBytes(): DataView {
    scratchView.setInt32(0, this.int32());
    scratchView.setInt32(4, this.int32());
    return scratchView;
  }

  private asBuffer(): Buffer {
    const { bytes } = this;
    this.buffer ??= Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    return this.buffer;
  }
}

/** A list of arguments for each length. */
const units = Array.from({ length: LONGEST_SHORT_STRING + 1 }, (_, length) =>
  Array.from({ length }, () => 0),
);

function shortAscii(b: Uint8Array, i: number, size: number): string {
  switch (size) {
    case 1:
      return fromCharCode(b[i]);
    case 2:
      return fromCharCode(b[i], b[i + 1]);
    case 3:
      return fromCharCode(b[i], b[i + 1], b[i + 2]);
    case 4:
      return fromCharCode(b[i], b[i + 1], b[i + 2], b[i + 3]);
    case 5:
      return fromCharCode(b[i], b[i + 1], b[i + 2], b[i + 3], b[i + 4]);
    case 6:
      return fromCharCode(b[i], b[i + 1], b[i + 2], b[i + 3], b[i + 4], b[i + 5]);
  }
  const codes = units[size];
  for (let at = 0; at < size; at++) codes[at] = b[i + at];
  return fromCharCode(...codes);
}
