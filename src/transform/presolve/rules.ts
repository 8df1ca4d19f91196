import { clamp, violation } from '../../core/vector.js';
import { Activity } from './activity.js';
import { mergeDuplicateRows } from './duplicates.js';
import { rowConflict, type Conflict, type Reduction } from './reduction.js';

const SIDES = [1, -1] as const;
/** Implied bounds can creep for ever and seldom remove anything, so only this many are followed. */
const IMPLIED_BOUNDS_PER_VARIABLE = 10;
const MOST_IMPLIED_BOUNDS = 2000;

/** Applies every rule to the Problem as it now is. The rules below return the row that cannot be met, or -1. */
export function reduce(reduction: Reduction): Conflict | undefined {
  const crossed = reduction.readBounds();
  if (crossed) return crossed;
  reduction.rows.read();
  return (
    rowConflict(dropSimpleRows(reduction)) ??
    rowConflict(mergeDuplicateRows(reduction)) ??
    rowConflict(propagateBounds(reduction)) ??
    rowConflict(dropIdleRows(reduction))
  );
}

/** Drops linear rows that are empty or redundant, and turns those with one free variable into bounds. */
function dropSimpleRows(reduction: Reduction): number {
  const { queue, dropped, pinned, paired } = reduction;
  const activity = new Activity(reduction, reduction);
  queue.restart();
  for (let row = queue.take(); row >= 0; row = queue.take()) {
    if (dropped[row] || pinned[row]) continue;
    let needed = false;
    for (const side of SIDES) {
      if (!activity.measure(row, side)) return row;
      if (activity.redundant) continue;
      if (activity.freeCount === 1 && !paired[activity.freeVariable]) activity.tighten();
      else needed = true;
    }
    if (!needed) dropped[row] = 1;
  }
  return -1;
}

/** Follows the bounds that rows imply, to prove infeasibility, fix variables and narrow integer ones. */
function propagateBounds(reduction: Reduction): number {
  const { queue, dropped, implied, trail, problem } = reduction;
  const activity = new Activity(reduction, implied);
  const mark = trail.mark;
  implied.lower.set(reduction.lower);
  implied.upper.set(reduction.upper);
  queue.restart();
  const allowed = Math.min(IMPLIED_BOUNDS_PER_VARIABLE * problem.n, MOST_IMPLIED_BOUNDS);
  let budget = allowed;
  for (let row = queue.take(); row >= 0; row = queue.take()) {
    if (dropped[row]) continue;
    for (const side of SIDES) {
      if (!activity.measure(row, side)) return row;
      if (budget > 0 || activity.forcing) budget -= activity.tighten();
    }
  }
  if (budget < allowed && adoptImpliedBounds(reduction)) return dropSimpleRows(reduction);
  trail.truncate(mark);
  return -1;
}

function adoptImpliedBounds({ lower, upper, implied, problem }: Reduction): boolean {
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
  const { problem, rows, rowLower, rowUpper, dropped, pinned } = reduction;
  let values: Float64Array | undefined;
  for (let row = 0; row < problem.m; row++) {
    if (rows.known[row] || pinned[row]) continue;
    if (rowLower[row] === -Infinity && rowUpper[row] === Infinity) dropped[row] = 1;
    else if (isConstant(reduction, row)) {
      values ??= valuesWithinBounds(reduction);
      if (!Number.isFinite(values[row])) continue;
      if (reduction.exceeds(row, violation(values[row], rowLower[row], rowUpper[row]), Math.abs(values[row])))
        return row;
      dropped[row] = 1;
    }
  }
  return -1;
}

function isConstant({ rows, lower, upper }: Reduction, row: number): boolean {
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
