// What one call may build. Past these, a process would run out of memory or stack before any solve could begin.
import { modelError } from '../core/checks.js';

/** Variables, keys and terms take some hundreds of bytes each. Formulas in an array take some tens. */
export const MOST = { items: 16_000_000, elements: 40_000_000 };
export const DEEPEST = 64;

export function checkSize(what: string, size: number, most: number, hint = ''): void {
  if (size <= most) return;
  const [given, limit] = [size, most].map((count) => count.toLocaleString('en'));
  throw modelError(`${what} would have ${given} elements, too many: the limit is ${limit}.${hint && ` ${hint}`}`);
}

export function checkDepth(depth: number): void {
  if (depth > DEEPEST) throw modelError(`An array is nested more than ${DEEPEST} deep. Does it contain itself?`);
}
