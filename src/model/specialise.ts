/** A copy costs as much to optimise as it saves on about this many records. */
const WORTH_A_COPY = 1_000_000;

let copies = 0;

function compile<F>(code: F): F {
  // V8 would give equal texts one cached function, so each copy gets a number.
  return new Function(`'use strict'; return ${code}; // ${copies++}`)() as F;
}

/** Has the constructs that a bundler or a coverage tool might make depend on its own helpers. */
function canary([first]: boolean[]): () => boolean {
  const inner = () => first;
  return inner;
}

function canCopy(): boolean {
  try {
    return compile(canary)([true])();
  } catch {
    // The host forbids code generation from strings, or has rewritten this package.
    return false;
  }
}

/**
 * Builds an operator's loop with `build(...args)`, and later again from a private copy of `build`.
 * V8 inlines a user's function only into code that has called no other, and keeps that history for
 * each copy apart. `build` may name nothing but its parameters and globals, and keep no state.
 *
 * The result is told how many records are at hand, and gives the loop to use for them.
 */
export function specialising<A extends unknown[], L>(
  build: (...args: A) => L,
  ...args: A
): (records: number) => L {
  let loop = build(...args);
  let untilCopy = WORTH_A_COPY;
  return (records) => {
    if (untilCopy <= 0) return loop;
    untilCopy -= records;
    if (untilCopy <= 0 && canCopy()) loop = compile(build)(...args);
    return loop;
  };
}
