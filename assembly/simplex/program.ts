// min costᵀx subject to A·x + s = 0 and bounds on x and s. Variable j < n is a column, and n + i is the logical s of row i.
import { create, Entries, Ints, Reals, scatter, Vector } from './arrays';

@unmanaged
class Program {
  n: i32;
  m: i32;
  rowStart: Ints;
  rows: Entries;
  /** The same entries by column, which `transpose` brings up to date. */
  columnStart: Ints;
  columns: Entries;
  isTransposed: bool;
  cost: Reals;
  lower: Reals;
  upper: Reals;
  /** How far each variable may be outside its bounds. */
  tolerance: Reals;
}

export const lp = create<Program>();
lp.rows = create<Entries>();
lp.columns = create<Entries>();

export function resizeProgram(rows: i32): void {
  const size = lp.n + rows;
  lp.rowStart = lp.rowStart.resized(rows + 1);
  lp.columnStart = lp.columnStart.resized(lp.n + 2);
  lp.cost = lp.cost.resized(size);
  lp.lower = lp.lower.resized(size);
  lp.upper = lp.upper.resized(size);
  lp.tolerance = lp.tolerance.resized(size);
}

export function transpose(): void {
  if (lp.isTransposed) return;
  const start = lp.columnStart;
  const rowStart = lp.rowStart;
  const column = lp.rows.index;
  const given = lp.rows.value;
  const count = lp.rows.count;
  lp.columns.reserve(count);
  const row = lp.columns.index;
  const value = lp.columns.value;
  start.clear(lp.n + 2);
  // Counted two places on, so that filling moves each start to its own place.
  for (let k = 0; k < count; k++) start[column[k] + 2] += 1;
  for (let j = 2, n = lp.n; j <= n; j++) start[j] += start[j - 1];
  for (let i = 0, m = lp.m; i < m; i++) {
    for (let k = rowStart[i], end = rowStart[i + 1]; k < end; k++) {
      const place = start[column[k] + 1];
      start[column[k] + 1] = place + 1;
      row[place] = i;
      value[place] = given[k];
    }
  }
  lp.isTransposed = true;
}

/** target += factor times the column of variable j in [A I]. */
export function addColumn(target: Reals, j: i32, factor: f64): void {
  if (j >= lp.n) target[j - lp.n] += factor;
  else scatter(target, factor, lp.columns.index, lp.columns.value, lp.columnStart[j], lp.columnStart[j + 1]);
}

/** target += factor·[A I]ᵀ·weights */
export function addRows(target: Reals, weights: Vector, factor: f64): void {
  const n = lp.n;
  const start = lp.rowStart;
  const column = lp.rows.index;
  const value = lp.rows.value;
  for (let k = 0, count = weights.count; k < count; k++) {
    const i = weights.index[k];
    const weight = factor * weights.value[i];
    target[n + i] += weight;
    scatter(target, weight, column, value, start[i], start[i + 1]);
  }
}
