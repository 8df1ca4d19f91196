// The present basis, and the primal and dual values that belong to it.
import { create, Ints, Reals, Vector } from './arrays';
import { solveColumn, solveRow } from './factor';
import { addColumn, addRows, lp } from './program';

/** Where a variable stands, numbered as `BasisStatus` in src/lp/simplex.ts. `AT_ZERO` is for one without bounds. */
export const AT_LOWER = 0;
export const BASIC = 1;
export const AT_UPPER = 2;
export const AT_ZERO = 3;

/** A reduced cost may have the wrong sign by this much. */
export const DUAL_TOLERANCE: f64 = 1e-7;

@unmanaged
class Basis {
  status: Ints;
  /** The variable at each position. */
  basic: Ints;
  isFactored: bool;
  x: Reals;
  /** The costs that the iteration works with: the program's, shifted to keep it moving. */
  cost: Reals;
  reduced: Reals;
  objective: f64;
  /** For a basic variable, the squared norm of its row of B⁻¹. */
  weight: Reals;
  /** By position, the squared distance to the bounds, or 0 within the tolerance. */
  violation: Reals;
  /** The sum of the columns of the nonbasic variables that have moved, times their steps. */
  moves: Vector;
  work: Vector;
}

export const basis = create<Basis>();
basis.moves = create<Vector>();
basis.work = create<Vector>();

export function resizeBasis(rows: i32): void {
  const size = lp.n + rows;
  basis.status = basis.status.resized(size);
  basis.basic = basis.basic.resized(rows);
  basis.x = basis.x.resized(size);
  basis.cost = basis.cost.resized(size);
  basis.reduced = basis.reduced.resized(size);
  basis.weight = basis.weight.resized(size);
  basis.violation = basis.violation.resized(rows);
  basis.moves.resize(rows);
  basis.work.resize(rows);
}

/** reduced = cost − [A I]ᵀ·B⁻ᵀ·cost_B, in which the basic variables keep their rounding errors. */
export function computeReduced(cost: Reals, reduced: Reals): void {
  const multipliers = basis.work;
  const basic = basis.basic;
  const value = multipliers.value;
  for (let p = 0, m = lp.m; p < m; p++) value[p] = cost[basic[p]];
  multipliers.gather(lp.m);
  solveRow(multipliers, false);
  reduced.copy(cost, lp.n + lp.m);
  addRows(reduced, multipliers, -1);
  multipliers.clear();
}

/** Computes the basic values afresh from the nonbasic ones. */
export function computePrimal(): void {
  const x = basis.x;
  const status = basis.status;
  const moves = basis.moves.value;
  moves.clear(lp.m);
  for (let j = 0, size = lp.n + lp.m; j < size; j++) {
    if (status[j] == BASIC) x[j] = 0;
    else if (x[j] != 0) addColumn(moves, j, x[j]);
  }
  applyMoves();
  measureAll();
}

/** Puts a nonbasic variable somewhere else. The basic ones follow at `applyMoves`. */
export function move(j: i32, status: i32): void {
  const target = status == AT_LOWER ? lp.lower[j] : status == AT_UPPER ? lp.upper[j] : 0;
  const step = target - basis.x[j];
  basis.status[j] = status;
  if (step == 0) return;
  basis.x[j] = target;
  basis.objective += step * basis.reduced[j];
  addColumn(basis.moves.value, j, step);
}

export function applyMoves(): void {
  solveColumn(basis.moves, false);
  stepAlong(basis.moves, 1);
  basis.moves.clear();
}

/** x_B −= step·column */
export function stepAlong(column: Vector, step: f64): void {
  const x = basis.x;
  const basic = basis.basic;
  const index = column.index;
  const value = column.value;
  const violation = basis.violation;
  const lower = lp.lower;
  const upper = lp.upper;
  const tolerance = lp.tolerance;
  for (let k = 0, count = column.count; k < count; k++) {
    const p = index[k];
    const j = basic[p];
    const moved = x[j] - step * value[p];
    x[j] = moved;
    violation[p] = violationOf(moved, lower[j], upper[j], tolerance[j]);
  }
}

/** Without a branch, as which side is violated cannot be predicted. */
// @inline
function violationOf(value: f64, lower: f64, upper: f64, tolerance: f64): f64 {
  const excess = f64x2.pmax(f64x2.splat(lower - value), f64x2.splat(value - upper));
  return f64x2.extract_lane(v128.and(f64x2.mul(excess, excess), f64x2.gt(excess, f64x2.splat(tolerance))), 0);
}

// @inline
export function measure(p: i32, j: i32): void {
  basis.violation[p] = violationOf(basis.x[j], lp.lower[j], lp.upper[j], lp.tolerance[j]);
}

/** Renews the violations and the objective. */
export function measureAll(): void {
  const basic = basis.basic;
  const x = basis.x;
  const cost = basis.cost;
  for (let p = 0, m = lp.m; p < m; p++) measure(p, basic[p]);
  let objective: f64 = 0;
  for (let j = 0, size = lp.n + lp.m; j < size; j++) objective += cost[j] * x[j];
  basis.objective = objective;
}

/** The dual infeasibility of a nonbasic variable: its reduced cost, signed so that positive is wrong. */
// @inline
export function dualViolation(j: i32): f64 {
  const status = basis.status[j];
  const reduced = basis.reduced[j];
  if (status == BASIC || lp.lower[j] == lp.upper[j]) return 0;
  return status == AT_LOWER ? -reduced : status == AT_UPPER ? reduced : abs(reduced);
}

/**
 * Moves each nonbasic variable to a bound that it has: with `byCost`, the one that its reduced cost asks for.
 * Returns whether the basis is then dual feasible.
 */
export function placeNonbasics(byCost: bool): bool {
  const status = basis.status;
  const lower = lp.lower;
  const upper = lp.upper;
  let feasible = true;
  for (let j = 0, size = lp.n + lp.m; j < size; j++) {
    let side = status[j];
    if (side == BASIC) continue;
    const reduced = basis.reduced[j];
    if (byCost && abs(reduced) > DUAL_TOLERANCE) side = reduced > 0 ? AT_LOWER : AT_UPPER;
    if (lower[j] == -Infinity) side = upper[j] == Infinity ? AT_ZERO : AT_UPPER;
    else if (upper[j] == Infinity || side == AT_ZERO) side = AT_LOWER;
    move(j, side);
    if (dualViolation(j) > DUAL_TOLERANCE) feasible = false;
  }
  return feasible;
}

export function shiftCost(j: i32, amount: f64): void {
  basis.cost[j] += amount;
  basis.reduced[j] += amount;
  basis.objective += amount * basis.x[j];
}

/** Makes the basis dual feasible by changing the costs. */
export function shiftAwayViolations(): void {
  for (let j = 0, size = lp.n + lp.m; j < size; j++) {
    if (dualViolation(j) > DUAL_TOLERANCE) shiftCost(j, -basis.reduced[j]);
  }
}
