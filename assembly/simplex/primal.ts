// The primal simplex method, from a primal feasible basis. It finishes a solve whose costs were shifted, and serves
// after a change of the objective.
import { applyMoves, AT_LOWER, AT_UPPER, basis, DUAL_TOLERANCE, dualViolation, move } from './basis';
import { reachOf } from './certificates';
import { factor } from './factor';
import {
  computeColumn,
  computeRow,
  exchange,
  FAILED,
  isAccurate,
  needsRefactorisation,
  LEAST_PIVOT,
  LIMIT,
  OPTIMAL,
  pivot,
  refactorise,
  UNBOUNDED,
} from './pivot';
import { lp } from './program';
import { NONE } from './ratio-test';

/** The share of its tolerance by which a step may take a basic variable past its bound, to reach a larger pivot. */
const OVERSHOOT: f64 = 0.5;

/**
 * A reduced cost within the tolerance, and above `LEAST_REDUCED`, still counts if its variable can move far enough to
 * gain `LEAST_GAIN` of the objective. Such costs may be rounding errors, so they get only so many iterations.
 */
const LEAST_GAIN: f64 = 1e-10;
const LEAST_REDUCED: f64 = 1e-12;
const MOST_REFINEMENTS = 200;

/** Iterates until the basis is dual feasible. */
export function runPrimal(): i32 {
  let refinements = MOST_REFINEMENTS;
  while (true) {
    if (needsRefactorisation()) refactorise(false);
    const entering = mostAttractive();
    if (entering == NONE) return OPTIMAL;
    const isSlight = dualViolation(entering) <= DUAL_TOLERANCE;
    if (isSlight && refinements-- == 0) return OPTIMAL;
    if (pivot.iterationsLeft <= 0) return LIMIT;
    const direction: f64 = basis.reduced[entering] < 0 ? 1 : -1;
    computeColumn(entering);
    const reach = longestStep(direction);
    if (reach == Infinity && lp.upper[entering] - lp.lower[entering] == Infinity) {
      if (isSlight) return OPTIMAL;
      if (factor.updateCount == 0) return UNBOUNDED;
      refactorise(false);
    } else if (lp.upper[entering] - lp.lower[entering] <= reach) {
      move(entering, direction > 0 ? AT_UPPER : AT_LOWER);
      applyMoves();
      pivot.iterationsLeft--;
    } else {
      const p = largestBlocker(direction, reach);
      const leaving = basis.basic[p];
      const falls = direction * pivot.column.value[p] > 0;
      computeRow(p);
      if (isAccurate(p, entering))
        exchange(p, entering, falls ? AT_LOWER : AT_UPPER, falls ? lp.lower[leaving] : lp.upper[leaving]);
      else if (factor.updateCount == 0) return FAILED;
      else refactorise(false);
    }
  }
}

export function mostAttractive(): i32 {
  let best = NONE;
  let most = LEAST_REDUCED;
  const leastGain = LEAST_GAIN * max(1, abs(basis.objective));
  for (let j = 0, size = lp.n + lp.m; j < size; j++) {
    const violation = dualViolation(j);
    if (violation <= most) continue;
    if (violation <= DUAL_TOLERANCE && violation * reachOf(j, basis.reduced[j]) <= leastGain) continue;
    most = violation;
    best = j;
  }
  return best;
}

/** How far the variable at position p can go when it falls at this rate. */
function roomAt(p: i32, rate: f64): f64 {
  const j = basis.basic[p];
  if (abs(rate) <= LEAST_PIVOT) return Infinity;
  return max(0, rate > 0 ? basis.x[j] - lp.lower[j] : lp.upper[j] - basis.x[j]);
}

function longestStep(direction: f64): f64 {
  const column = pivot.column;
  let reach = Infinity;
  for (let k = 0; k < column.count; k++) {
    const p = column.index[k];
    const rate = direction * column.value[p];
    reach = min(reach, (roomAt(p, rate) + OVERSHOOT * lp.tolerance[basis.basic[p]]) / abs(rate));
  }
  return reach;
}

function largestBlocker(direction: f64, reach: f64): i32 {
  const column = pivot.column;
  let best = NONE;
  let largest: f64 = 0;
  for (let k = 0; k < column.count; k++) {
    const p = column.index[k];
    const rate = direction * column.value[p];
    if (abs(rate) <= largest || roomAt(p, rate) / abs(rate) > reach) continue;
    largest = abs(rate);
    best = p;
  }
  return best;
}
