/**
 * An empty array with room for four items. V8 gives `[]` and `[item]` room for 17 or more at their
 * first `push`, which would be most of the memory of state that is kept for each key.
 */
export function shortList<T>(): T[] {
  const list: (T | undefined)[] = [undefined, undefined, undefined, undefined];
  clearList(list);
  return list as T[];
}

/** Empties an array but lets it keep its room, which setting `length` to 0 does not. */
export function clearList(list: unknown[]): void {
  while (list.length > 0) list.pop();
}
