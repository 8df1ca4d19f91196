import { clamp, violation } from '../../core/vector.js';
import { orInJavaScript } from '../../wasm/loops.js';
import { RowSide } from './row-side.js';
import { mergeDuplicateRows } from './duplicates.js';
import { rowConflict, type Conflict, type Reduction } from './reduction.js';
import type { Side } from './trail.js';

/** Implied bounds can creep for ever and seldom remove anything, so only this many are followed. */
const IMPLIED_BOUNDS_PER_VARIABLE = 10;
const MOST_IMPLIED_BOUNDS = 2000;

/** Applies every rule to the Problem as it now is. The rules below return the row that cannot be met, or -1. */
export function reduce(reduction: Reduction): Conflict | undefined {
  return orInJavaScript(() => {
    const crossed = reduction.readBounds();
    if (crossed) return crossed;
    reduction.rows.read();
    return (
      rowConflict(dropSimpleRows(new RowSide(reduction, reduction))) ??
      rowConflict(mergeDuplicateRows(reduction)) ??
      rowConflict(propagateBounds(reduction)) ??
      rowConflict(dropIdleRows(reduction))
    );
  });
}

/**
 * Drops linear rows that are empty or redundant, and turns those with one free variable into bounds.
 * @compiled if resident(rowSide.reduction.dropped)
 */
function dropSimpleRows(rowSide: RowSide): number {
  const { queue, dropped, pinned, paired } = rowSide.reduction;
  queue.restart();
  for (let row = queue.take(); row >= 0; row = queue.take()) {
    if (dropped[row] || pinned[row]) continue;
    let needed = false;
    for (let side: Side = 1; side >= -1; side -= 2) {
      if (!rowSide.measure(row, side)) return row;
      if (rowSide.redundant) continue;
      if (rowSide.singleton >= 0 && !paired[rowSide.singleton]) rowSide.tighten();
      else needed = true;
    }
    if (!needed) dropped[row] = 1;
  }
  return -1;
}

/** Follows the bounds that rows imply, to prove infeasibility, fix variables and narrow integer ones. */
function propagateBounds(reduction: Reduction): number {
  const { implied, trail, problem } = reduction;
  const { mark } = trail;
  implied.lower.set(reduction.lower);
  implied.upper.set(reduction.upper);
  const allowed = Math.min(IMPLIED_BOUNDS_PER_VARIABLE * problem.n, MOST_IMPLIED_BOUNDS);
  const budget = { left: allowed };
  const conflict = followRows(new RowSide(reduction, implied), budget);
  if (conflict >= 0) return conflict;
  if (budget.left < allowed && adoptImpliedBounds(reduction)) return dropSimpleRows(new RowSide(reduction, reduction));
  trail.mark = mark;
  return -1;
}

/** @compiled if resident(rowSide.reduction.dropped) */
function followRows(rowSide: RowSide, budget: { left: number }): number {
  const { queue, dropped } = rowSide.reduction;
  queue.restart();
  for (let row = queue.take(); row >= 0; row = queue.take()) {
    if (dropped[row]) continue;
    for (let side: Side = 1; side >= -1; side -= 2) {
      if (!rowSide.measure(row, side)) return row;
      if (budget.left > 0 || rowSide.isForcing) budget.left -= rowSide.tighten();
    }
  }
  return -1;
}

/** @compiled if resident(reduction.lower) */
function adoptImpliedBounds(reduction: Reduction): boolean {
  const { lower, upper, implied, problem } = reduction;
  let changed = false;
  for (let j = 0; j < problem.n; j++) {
    if (implied.lower[j] < implied.upper[j] && !problem.integer[j]) continue;
    changed ||= lower[j] !== implied.lower[j] || upper[j] !== implied.upper[j];
    lower[j] = implied.lower[j];
    upper[j] = implied.upper[j];
  }
  return changed;
}

/** Drops nonlinear rows that have no bounds or no free variable. */
function dropIdleRows(reduction: Reduction): number {
  const { problem, rowLower, rowUpper, dropped } = reduction;
  let values: Float64Array | undefined;
  for (let row = firstIdleRow(reduction); row < problem.m; row++) {
    if (!isIdle(reduction, row)) continue;
    if (rowLower[row] === -Infinity && rowUpper[row] === Infinity) dropped[row] = 1;
    else {
      values ??= valuesWithinBounds(reduction);
      if (!Number.isFinite(values[row])) continue;
      if (reduction.exceeds(row, violation(values[row], rowLower[row], rowUpper[row]), Math.abs(values[row])))
        return row;
      dropped[row] = 1;
    }
  }
  return -1;
}

/** @compiled if resident(reduction.dropped) */
function firstIdleRow(reduction: Reduction): number {
  let row = 0;
  while (row < reduction.dropped.length && !isIdle(reduction, row)) row++;
  return row;
}

function isIdle({ rows, lower, upper, rowLower, rowUpper, pinned }: Reduction, row: number): boolean {
  if (rows.known[row] || pinned[row]) return false;
  if (rowLower[row] === -Infinity && rowUpper[row] === Infinity) return true;
  for (let k = rows.start[row]; k < rows.start[row + 1]; k++) {
    if (lower[rows.column[k]] < upper[rows.column[k]]) return false;
  }
  return true;
}

function valuesWithinBounds({ problem, lower, upper }: Reduction): Float64Array {
  const values = new Float64Array(problem.m);
  const x = lower.map((bound, j) => clamp(0, bound, upper[j]));
  problem.values(x, values);
  return values;
}
