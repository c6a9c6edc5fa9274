import { inspect } from 'node:util';

/**
 * Stands for each result that a Python worker has kept for the next operator, which runs in that
 * worker too. The way between the two keeps records in order, and neither drops nor stores any.
 */
export class Parked {
  /** `by` is the number in the worker of the operator that gave it. */
  constructor(readonly by: number) {}

  [inspect.custom](): string {
    return '<a Python object>';
  }
}
