// Every ending is checked against the program's own data, so that inaccurate factors can cost time but not mislead.
import { create, Reals, sparseDot } from './arrays';
import { basis, computeReduced, DUAL_TOLERANCE } from './basis';
import { LEAST_PIVOT, pivot } from './pivot';
import { lp } from './program';

/** What a sum may lose to rounding, as a share of the sizes of its terms. */
const SUM_ERROR: f64 = 1e-13;
/** The largest residual of a row that accurate factors leave, as a share of the sizes of its terms. */
const RESIDUAL: f64 = 1e-8;

@unmanaged
class Proof {
  /** For the program's own costs. */
  reduced: Reals;
  /** No feasible point is below this. */
  bound: f64;
}

export const proof = create<Proof>();

export function resizeProof(rows: i32): void {
  proof.reduced = proof.reduced.resized(lp.n + rows);
}

/**
 * How far a variable can move in the direction that this reduced cost favours. With no bound there, its own size stands
 * in.
 */
// @inline
export function reachOf(j: i32, reduced: f64): f64 {
  const room = reduced > 0 ? basis.x[j] - lp.lower[j] : lp.upper[j] - basis.x[j];
  return room < Infinity || abs(reduced) > DUAL_TOLERANCE ? room : max(1, abs(basis.x[j]));
}

/**
 * For any multipliers, costᵀx = reducedᵀ(x, s) at every feasible point, so the minimum of that over the bounds is a
 * lower bound.
 */
export function proveBound(): void {
  const reduced = proof.reduced;
  computeReduced(lp.cost, reduced);
  let bound: f64 = 0;
  for (let j = 0, size = lp.n + lp.m; j < size; j++) {
    const cost = reduced[j];
    if (cost == 0) continue;
    bound += cost * basis.x[j];
    if (abs(cost) > SUM_ERROR * (1 + abs(lp.cost[j]))) bound -= abs(cost) * reachOf(j, cost);
  }
  proof.bound = bound;
}

/** The tableau row, times `direction`, is 0 at every solution. It is a Farkas proof if the bounds keep it above 0. */
export function provesInfeasible(direction: f64, tolerance: f64): bool {
  const row = pivot.row;
  let least: f64 = 0;
  let size: f64 = 0;
  for (let k = 0; k < row.count; k++) {
    const j = row.index[k];
    const entry = direction * row.value[j];
    const end = entry > 0 ? lp.lower[j] : lp.upper[j];
    const term = entry * (isFinite(end) || abs(entry) > LEAST_PIVOT ? end : basis.x[j]);
    least += term;
    size += abs(term);
  }
  return least > 0.5 * tolerance + SUM_ERROR * size;
}

/** Whether the columns' values give each row the value that its logical has. */
export function rowsHold(): bool {
  const x = basis.x;
  const start = lp.rowStart;
  const column = lp.rows.index;
  const value = lp.rows.value;
  for (let i = 0, n = lp.n, m = lp.m; i < m; i++) {
    const error = abs(x[n + i] + sparseDot(x, column, value, start[i], start[i + 1]));
    if (error <= lp.tolerance[n + i]) continue;
    let size: f64 = 0;
    for (let k = start[i]; k < start[i + 1]; k++) size += abs(value[k] * x[column[k]]);
    if (!(error <= RESIDUAL * (1 + size))) return false;
  }
  return true;
}
