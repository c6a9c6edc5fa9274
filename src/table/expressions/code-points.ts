// SQL counts text in code points, and JavaScript in UTF-16 code units.

const SURROGATE = /[\ud800-\udbff]/;

const widthAt = (text: string, offset: number) =>
  (text.codePointAt(offset) ?? 0) > 0xffff ? 2 : 1;

/** The number of code points. */
export function lengthOfText(text: string): number {
  if (!SURROGATE.test(text)) return text.length;
  let length = 0;
  for (let offset = 0; offset < text.length; offset += widthAt(text, offset)) length++;
  return length;
}

/** The offset that lies `count` code points after `start`, or else the end of the text. */
export function offsetAfter(text: string, count: number, start = 0): number {
  let offset = start;
  for (let i = 0; i < count && offset < text.length; i++) offset += widthAt(text, offset);
  return offset;
}

/** The offset that lies `count` code points before the end, or else 0. */
export function offsetBeforeEnd(text: string, count: number): number {
  let offset = text.length;
  for (let i = 0; i < count && offset > 0; i++)
    offset -= offset > 1 ? widthAt(text, offset - 2) : 1;
  return offset;
}

/** The place of an offset in code points, from 1. The -1 of a failed search gives 0. */
export function positionAt(text: string, offset: number): number {
  return offset < 0 ? 0 : lengthOfText(text.slice(0, offset)) + 1;
}
