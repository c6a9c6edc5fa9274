import { lengthOfText, offsetBeforeEnd } from '../code-points.js';
import { badArgument } from '../definition.js';
import { quoteCode } from './regex-classes.js';

/** A stretch of a pattern between two `%`: its characters, with null for each `_`. */
type Piece = (string | null)[];

function checkEscape(name: string, escaper: string | undefined): void {
  if (escaper !== undefined && lengthOfText(escaper) !== 1) {
    throw badArgument(`${name} ... ESCAPE`, escaper, 'one character');
  }
}

function piecesOf(pattern: string, escaper: string | undefined): Piece[] {
  const pieces: Piece[] = [[]];
  const characters = [...pattern];
  for (let i = 0; i < characters.length; i++) {
    const piece = pieces[pieces.length - 1];
    if (characters[i] === escaper) {
      const next = characters[++i];
      if (next !== '%' && next !== '_' && next !== escaper) {
        throw badArgument('LIKE', pattern, `%, _ or ${escaper} after each ${escaper}`);
      }
      piece.push(next);
    } else if (characters[i] === '%') pieces.push([]);
    else piece.push(characters[i] === '_' ? null : characters[i]);
  }
  return pieces;
}

/** As `startsWith`, which is several times slower for the few characters of a pattern. */
function standsAt(text: string, part: string, start: number): boolean {
  if (start + part.length > text.length) return false;
  for (let i = 0; i < part.length; i++) {
    if (text.charCodeAt(start + i) !== part.charCodeAt(i)) return false;
  }
  return true;
}

/** Gives the offset after the piece's first match from `start` on, or exactly there, or else -1. */
function finder(piece: Piece, anchored: boolean): (text: string, start: number) => number {
  if (!piece.includes(null)) {
    const part = piece.join('');
    if (anchored) return (text, start) => (standsAt(text, part, start) ? start + part.length : -1);
    return (text, start) => {
      const found = text.indexOf(part, start);
      return found < 0 ? found : found + part.length;
    };
  }
  const source = piece.map((it) => (it === null ? '[^]' : quoteCode(it.codePointAt(0) ?? 0)));
  const regex = new RegExp(source.join(''), anchored ? 'uy' : 'ug');
  return (text, start) => {
    regex.lastIndex = start;
    return regex.test(text) ? regex.lastIndex : -1;
  };
}

/** Tests text against a LIKE pattern. Each piece takes its first match, so nothing is retried. */
export function likeMatcher(pattern: string, escaper?: string): (text: string) => boolean {
  checkEscape('LIKE', escaper);
  const pieces = piecesOf(pattern, escaper);
  const last = pieces.length - 1;
  const finders = pieces.map((piece, i) => finder(piece, i === 0 || i === last));
  if (last === 0) return (text) => finders[0](text, 0) === text.length;
  const ending = pieces[last];
  return (text) => {
    let offset = 0;
    for (let i = 0; i < last && offset >= 0; i++) offset = finders[i](text, offset);
    if (offset < 0 || ending.length === 0) return offset >= 0;
    const tail = offsetBeforeEnd(text, ending.length);
    return tail >= offset && finders[last](text, tail) === text.length;
  };
}

const NAMED_SETS = new Map([
  ['ALPHA', 'A-Za-z'],
  ['UPPER', 'A-Z'],
  ['LOWER', 'a-z'],
  ['DIGIT', '0-9'],
  ['ALNUM', 'A-Za-z0-9'],
  ['SPACE', '\\x20'],
  ['WHITESPACE', '\\s'],
]);

/** A SIMILAR TO pattern as one of Java's regular expressions. */
export function similarToRegex(pattern: string, escaper?: string): string {
  checkEscape('SIMILAR TO', escaper);
  const quote = (character: string) => `\\x{${character.codePointAt(0)?.toString(16)}}`;
  let source = '';
  let inSet = false;
  let escaped = false;
  for (const [token, name] of pattern.matchAll(/\[:([A-Za-z]+):\]|[\s\S]/gu)) {
    if (escaped) source += Array.from(token, quote).join('');
    else if (token === escaper) source += '';
    else if (name !== undefined)
      source += inSet ? (NAMED_SETS.get(name.toUpperCase()) ?? token) : token;
    else if (!inSet && (token === '%' || token === '_')) source += token === '%' ? '.*' : '.';
    else {
      inSet = token === '[' || (inSet && token !== ']');
      source += /[\\$&]/.test(token) || (!inSet && token === '^') ? quote(token) : token;
    }
    escaped = !escaped && token === escaper;
  }
  if (escaped) throw badArgument('SIMILAR TO', pattern, `a character after each ${escaper}`);
  return `(?s)\\A(?:${source})\\z`;
}
