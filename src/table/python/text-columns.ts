// A column of short texts crosses as one text, since a call for each would cost more than its
// characters do. `text_columns.py` is the other half.

const SEPARATOR = '\0';

/** Longer texts are cheaper to send one by one. The first of a column stands for all. */
const LONGEST = 128;

/** The texts joined by NULs. A column that has a NULL or a NUL of its own stays as it is. */
export function joinTexts(values: unknown[]): string | unknown[] {
  const [first] = values;
  if (typeof first !== 'string' || first.length > LONGEST || values.includes(null)) return values;
  const joined = values.join(SEPARATOR);
  let parts = 1;
  for (let at = joined.indexOf(SEPARATOR); at >= 0; at = joined.indexOf(SEPARATOR, at + 1)) parts++;
  return parts === values.length ? joined : values;
}

/** Results come as JSON. Pieces of a split text would each keep the whole of it alive. */
export const parseTexts = (sent: string): (string | null)[] => JSON.parse(sent);
