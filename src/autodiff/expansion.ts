import type { LiftedFunctions } from './lifted.js';

/** At most how many entries the gradients have once the intermediates are written out. */
interface Expansion {
  /** Of any one intermediate. */
  readonly longest: number;
  /** Of all the rows. */
  readonly jacobian: number;
}

export function expansionOf({ n, intermediates, functions, jacobian: { start, column } }: LiftedFunctions): Expansion {
  const lengths = new Float64Array(intermediates);
  let [longest, jacobian] = [0, 0];
  for (let f = 0; intermediates > 0 && f < functions - 1; f++) {
    // The intermediates come last in each row.
    let length = start[f + 1] - start[f];
    for (let k = start[f + 1] - 1; k >= start[f] && column[k] >= n; k--) length += lengths[column[k] - n] - 1;
    length = Math.min(length, n);
    if (f < intermediates) longest = Math.max(longest, (lengths[f] = length));
    else jacobian += length;
  }
  return { longest, jacobian };
}

/** Rows of this length count as long. They are worth a look if those that grow hold so many entries, and this share of all. */
const GROWING = { length: 32, entries: 25_000, share: 0.25 };

/** The long rows, if many are a little longer than an earlier one that begins with the same variable. */
export function growingRows({ intermediates, functions, jacobian }: LiftedFunctions): number[] | undefined {
  const { start, column } = jacobian;
  if (column.length < GROWING.entries) return undefined;
  const rows: number[] = [];
  const latest = new Map<number, number>();
  let entries = 0;
  for (let f = intermediates; f < functions - 1; f++) {
    const length = start[f + 1] - start[f];
    if (length < GROWING.length) continue;
    rows.push(f - intermediates);
    const before = latest.get(column[start[f]]) ?? 0;
    if (length > before && length <= 2 * before) entries += length;
    latest.set(column[start[f]], length);
  }
  return entries >= Math.max(GROWING.entries, GROWING.share * column.length) ? rows : undefined;
}
