// The dual simplex method, from a dual feasible basis.
import { applyMoves, AT_LOWER, AT_UPPER, BASIC, basis, shiftAwayViolations, shiftCost } from './basis';
import { provesInfeasible } from './certificates';
import { factor } from './factor';
import {
  computeColumn,
  computeRow,
  CUTOFF,
  exchange,
  FAILED,
  INFEASIBLE,
  isAccurate,
  needsRefactorisation,
  LIMIT,
  OPTIMAL,
  pivot,
  refactorise,
} from './pivot';
import { lp } from './program';
import { chooseEntering, flipPassed, NONE } from './ratio-test';

/** After this many steps in a row that leave the duals where they were, the costs are perturbed by about this share. */
const STALLED = 25;
const PERTURBATION: f64 = 1e-6;
/** A violation that has no entering variable and no Farkas proof is ignored if it is within this many tolerances. */
const EXCUSABLE: f64 = 1000;

/** Iterates until the basis is primal feasible for the working costs, or the objective passes `cutoff`. */
export function runDual(cutoff: f64): i32 {
  let idle = 0;
  while (true) {
    if (needsRefactorisation()) refresh();
    if (basis.objective > cutoff) return CUTOFF;
    const p = chooseLeaving();
    if (p == NONE) return OPTIMAL;
    if (pivot.iterationsLeft <= 0) return LIMIT;
    const leaving = basis.basic[p];
    const rises = basis.x[leaving] < lp.lower[leaving];
    const target = rises ? lp.lower[leaving] : lp.upper[leaving];
    const distance = abs(target - basis.x[leaving]);
    computeRow(p);
    const entering = chooseEntering(rises ? 1 : -1, distance, lp.tolerance[leaving]);
    if (entering == NONE && provesInfeasible(rises ? 1 : -1, lp.tolerance[leaving])) return INFEASIBLE;
    if (entering != NONE) computeColumn(entering);
    if (entering == NONE || !isAccurate(p, entering)) {
      if (factor.updateCount > 0) refresh();
      else if (distance <= EXCUSABLE * lp.tolerance[leaving]) basis.violation[p] = 0;
      else return FAILED;
      // Where numbers have overflowed, the same row is chosen again, so this too must use up the limit.
      pivot.iterationsLeft--;
      continue;
    }
    // Harris's test may choose a reduced cost of the wrong sign, which would make the step go backwards.
    const backwards = basis.reduced[entering] * pivot.row.value[entering] * (rises ? 1 : -1) > 0;
    if (backwards) shiftCost(entering, -basis.reduced[entering]);
    idle = abs(basis.reduced[entering]) < PERTURBATION * PERTURBATION ? idle + 1 : 0;
    if (flipPassed()) applyMoves();
    exchange(p, entering, rises ? AT_LOWER : AT_UPPER, target);
    if (idle > 0 && idle % STALLED == 0) perturb();
  }
}

/** Steepest edge: the largest violation against the norm of its row of B⁻¹. */
export function chooseLeaving(): i32 {
  const violation = basis.violation;
  let best = NONE;
  let most: f64 = 0;
  for (let first = 0, m = lp.m; first < m; first += 4) {
    const address = changetype<usize>(violation) + ((<usize>first) << 3);
    if (!v128.any_true(v128.or(v128.load(address), v128.load(address, 16)))) continue;
    for (let p = first, end = min(m, first + 4); p < end; p++) {
      const weight = basis.weight[basis.basic[p]];
      if (violation[p] <= most * weight) continue;
      most = violation[p] / weight;
      best = p;
    }
  }
  return best;
}

function refresh(): void {
  if (!refactorise(true)) shiftAwayViolations();
}

/** Moves the nonbasic reduced costs away from 0, each by an amount of its own. */
function perturb(): void {
  for (let j = 0, size = lp.n + lp.m; j < size; j++) {
    const status = basis.status[j];
    if (status == BASIC || (status != AT_LOWER && status != AT_UPPER)) continue;
    // Multiples of the golden ratio are spread evenly modulo 1.
    const spread = <f64>(j + 1) * 0.6180339887498949;
    const amount = PERTURBATION * (1 + abs(lp.cost[j])) * (1 + spread - floor(spread));
    if (abs(basis.reduced[j]) < amount) shiftCost(j, status == AT_LOWER ? amount : -amount);
  }
}
