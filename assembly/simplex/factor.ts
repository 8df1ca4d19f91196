// The basis as B = L·R⁻¹·U: L from the factorisation, a row transformation R for each update, and U triangular in the
// order of `pivots`. A basic variable's position is the row that it was pivoted on.
import { create, Entries, Ints, NEGLIGIBLE, Reals, scatter, sparseDot, Vector } from './arrays';
import { lp } from './program';

export const MOST_UPDATES = 100;
/** In `placeOf`, a logical that has been basic since the factorisation. Its column of U is a unit vector. */
export const UNTOUCHED = -1;
/** In `pivots`, a position that an update has moved to the end. */
const MOVED = -1;

/** A sequence of elementary matrices, each with one pivot and a run of entries. */
@unmanaged
export class Etas {
  count: i32;
  pivot: Ints;
  start: Ints;
  entries: Entries;

  resize(most: i32): void {
    this.pivot = this.pivot.resized(most);
    this.start = this.start.resized(most + 1);
  }

  /** Makes an eta of the entries pushed since the last, if there are any. */
  close(pivot: i32): void {
    if (this.entries.count == this.start[this.count]) return;
    this.pivot[this.count++] = pivot;
    this.start[this.count] = this.entries.count;
  }
}

/** The rows or the columns of U without its diagonal. */
@unmanaged
export class Lines {
  start: Ints;
  end: Ints;
  /** Where a line's room ends. */
  limit: Ints;
  entries: Entries;

  resize(rows: i32): void {
    this.start = this.start.resized(rows);
    this.end = this.end.resized(rows);
    this.limit = this.limit.resized(rows);
  }

  remove(line: i32, wanted: i32): void {
    const index = this.entries.index;
    const last = this.end[line] - 1;
    let k = last;
    while (index[k] != wanted) k--;
    index[k] = index[last];
    this.entries.value[k] = this.entries.value[last];
    this.end[line] = last;
  }

  append(line: i32, index: i32, value: f64): void {
    const entries = this.entries;
    if (this.end[line] == this.limit[line]) {
      const first = this.start[line];
      const length = this.end[line] - first;
      entries.reserve(2 * length + 4);
      this.start[line] = entries.count;
      for (let k = first; k < first + length; k++) entries.push(entries.index[k], entries.value[k]);
      this.end[line] = entries.count;
      entries.count += length + 4;
      this.limit[line] = entries.count;
    }
    const k = this.end[line];
    entries.index[k] = index;
    entries.value[k] = value;
    this.end[line] = k + 1;
  }
}

@unmanaged
export class Factor {
  lower: Etas;
  updates: Etas;
  columns: Lines;
  rows: Lines;
  diagonal: Reals;
  pivots: Ints;
  pivotCount: i32;
  placeOf: Ints;
  updateCount: i32;
  /** The entries that the updates have added, and that number summed over the iterations since the factorisation. */
  added: i32;
  updateWork: f64;
  /** R·L⁻¹ times the entering column, and U⁻ᵀ times the leaving position: what an update is made from. */
  spike: Entries;
  leaving: Entries;
}

export const factor = create<Factor>();
factor.lower = create<Etas>();
factor.lower.entries = create<Entries>();
factor.updates = create<Etas>();
factor.updates.entries = create<Entries>();
factor.columns = create<Lines>();
factor.columns.entries = create<Entries>();
factor.rows = create<Lines>();
factor.rows.entries = create<Entries>();
factor.spike = create<Entries>();
factor.leaving = create<Entries>();

export function resizeFactor(rows: i32): void {
  factor.lower.resize(rows);
  factor.updates.resize(MOST_UPDATES);
  factor.columns.resize(rows);
  factor.rows.resize(rows);
  factor.diagonal = factor.diagonal.resized(rows);
  factor.pivots = factor.pivots.resized(rows + MOST_UPDATES);
  factor.placeOf = factor.placeOf.resized(rows);
  factor.spike.reserve(rows);
  factor.leaving.reserve(rows);
}

/** v ← B⁻¹·v, gathered. With `entering`, v is the column for the next update. */
export function solveColumn(v: Vector, entering: bool): void {
  const x = v.value;
  solveUpToSpike(x);
  if (entering) {
    v.gather(lp.m);
    const index = v.index;
    const kept = factor.spike.index;
    const value = factor.spike.value;
    for (let k = 0, count = (factor.spike.count = v.count); k < count; k++) {
      kept[k] = index[k];
      value[k] = x[index[k]];
    }
  }
  solveUpper(x);
  v.gather(lp.m);
}

/** x ← R·L⁻¹·x */
export function solveUpToSpike(x: Reals): void {
  applyLower(x);
  const pivot = factor.updates.pivot;
  const start = factor.updates.start;
  const index = factor.updates.entries.index;
  const value = factor.updates.entries.value;
  for (let e = 0, count = factor.updates.count; e < count; e++)
    x[pivot[e]] += sparseDot(x, index, value, start[e], start[e + 1]);
}

/** x ← U⁻¹·x */
export function solveUpper(x: Reals): void {
  const pivots = factor.pivots;
  const diagonal = factor.diagonal;
  const start = factor.columns.start;
  const end = factor.columns.end;
  const index = factor.columns.entries.index;
  const value = factor.columns.entries.value;
  for (let place = factor.pivotCount - 1; place >= 0; place--) {
    const p = pivots[place];
    if (p == MOVED || abs(x[p]) <= NEGLIGIBLE) continue;
    const solved = x[p] / diagonal[p];
    x[p] = solved;
    scatter(x, -solved, index, value, start[p], end[p]);
  }
}

/** v ← B⁻ᵀ·v for a gathered v. With `leaving`, v is the unit vector of the position for the next update. */
export function solveRow(v: Vector, leaving: bool): void {
  const x = v.value;
  const pivots = factor.pivots;
  const kept = factor.leaving;
  let first = factor.pivotCount;
  for (let k = 0; k < v.count; k++) {
    const place = factor.placeOf[v.index[k]];
    if (place == UNTOUCHED) eliminateRow(x, v.index[k]);
    first = min(first, max(0, place));
  }
  if (leaving) kept.count = 0;
  for (let place = first, count = factor.pivotCount; place < count; place++) {
    const p = pivots[place];
    if (p == MOVED || x[p] == 0) continue;
    eliminateRow(x, p);
    if (leaving && x[p] != 0) kept.push(p, x[p]);
  }
  let etas = factor.updates;
  for (let e = etas.count - 1; e >= 0; e--) {
    const weight = x[etas.pivot[e]];
    if (weight != 0) scatter(x, weight, etas.entries.index, etas.entries.value, etas.start[e], etas.start[e + 1]);
  }
  etas = factor.lower;
  const index = etas.entries.index;
  const value = etas.entries.value;
  for (let e = etas.count - 1; e >= 0; e--)
    x[etas.pivot[e]] -= sparseDot(x, index, value, etas.start[e], etas.start[e + 1]);
  v.gather(lp.m);
}

/** x ← L⁻¹·x */
function applyLower(x: Reals): void {
  const pivot = factor.lower.pivot;
  const start = factor.lower.start;
  const index = factor.lower.entries.index;
  const value = factor.lower.entries.value;
  for (let e = 0, count = factor.lower.count; e < count; e++) {
    const weight = x[pivot[e]];
    if (abs(weight) > NEGLIGIBLE) scatter(x, -weight, index, value, start[e], start[e + 1]);
  }
}

// @inline
function eliminateRow(x: Reals, p: i32): void {
  const lines = factor.rows;
  const solved = x[p] / factor.diagonal[p];
  if (abs(solved) > NEGLIGIBLE) {
    x[p] = solved;
    scatter(x, -solved, lines.entries.index, lines.entries.value, lines.start[p], lines.end[p]);
  } else x[p] = 0;
}

/**
 * Puts the entering column at position p, last in the order (Forrest and Tomlin 1972). With r = U⁻ᵀ·e_p, adding r_i·U_pp
 * times each row i to row p leaves only its diagonal, which becomes U_pp times the simplex pivot.
 */
export function replaceColumn(p: i32, pivot: f64): void {
  const columns = factor.columns;
  const rows = factor.rows;
  const old = factor.diagonal[p];
  const leaving = factor.leaving;
  const spike = factor.spike;
  factor.updates.entries.reserve(leaving.count);
  for (let k = 0; k < leaving.count; k++) {
    if (leaving.index[k] != p) factor.updates.entries.push(leaving.index[k], leaving.value[k] * old);
  }
  factor.updates.close(p);

  for (let k = columns.start[p]; k < columns.end[p]; k++) rows.remove(columns.entries.index[k], p);
  for (let k = rows.start[p]; k < rows.end[p]; k++) columns.remove(rows.entries.index[k], p);
  rows.end[p] = rows.start[p];
  columns.entries.reserve(spike.count);
  columns.start[p] = columns.entries.count;
  for (let k = 0; k < spike.count; k++) {
    if (spike.index[k] == p) continue;
    columns.entries.push(spike.index[k], spike.value[k]);
    rows.append(spike.index[k], p, spike.value[k]);
  }
  columns.end[p] = columns.entries.count;

  factor.diagonal[p] = old * pivot;
  if (factor.placeOf[p] != UNTOUCHED) factor.pivots[factor.placeOf[p]] = MOVED;
  factor.placeOf[p] = factor.pivotCount;
  factor.pivots[factor.pivotCount++] = p;
  factor.updateCount++;
  factor.added += spike.count + leaving.count;
  factor.updateWork += <f64>factor.added;
}
