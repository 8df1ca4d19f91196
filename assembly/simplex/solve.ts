// One solve, from whatever basis the last one left.
import { create, Reals } from './arrays';
import { applyMoves, basis, computePrimal, measureAll, placeNonbasics, shiftAwayViolations } from './basis';
import { proof, proveBound, rowsHold } from './certificates';
import { chooseLeaving, runDual } from './dual';
import { CUTOFF, FAILED, LIMIT, OPTIMAL, pivot, refactorise, UNBOUNDED } from './pivot';
import { mostAttractive, runPrimal } from './primal';
import { lp } from './program';
import { NONE } from './ratio-test';

/** How often an ending may fail its check before the solve is given up. */
const MOST_ATTEMPTS = 8;

/** The program's bounds wait here during the first phase. */
@unmanaged
class Bounds {
  lower: Reals;
  upper: Reals;
}

const spare = create<Bounds>();

export function resizeSolve(rows: i32): void {
  spare.lower = spare.lower.resized(lp.n + rows);
  spare.upper = spare.upper.resized(lp.n + rows);
}

/** With `primalFirst`, a basis that is still primal feasible stays so. */
export function solve(maxIterations: i32, cutoff: f64, primalFirst: bool): i32 {
  pivot.iterationsLeft = maxIterations;
  proof.bound = -Infinity;
  let watched = cutoff;
  for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
    let ending = OPTIMAL;
    if (!primalFirst || attempt > 0 || !isStillFeasible()) {
      if (!place(true) && chooseLeaving() != NONE && !reduceDualViolations()) return LIMIT;
      shiftAwayViolations();
      ending = runDual(watched);
      if (ending != OPTIMAL && ending != CUTOFF && ending != LIMIT) return ending;
    }
    proveBound();
    if (proof.bound > cutoff) return CUTOFF;
    if (ending == LIMIT) return LIMIT;
    // The shifted costs passed the cutoff, and the true ones did not.
    if (ending == CUTOFF) watched = Infinity;
    else {
      ending = finishWithTrueCosts();
      if (ending == LIMIT || ending == FAILED) return ending;
      if (!rowsHold()) basis.isFactored = false;
      else if (chooseLeaving() == NONE) return ending == UNBOUNDED || proof.bound <= cutoff ? ending : CUTOFF;
    }
  }
  return FAILED;
}

/** Brings the values up to date with the bounds. Returns whether the basis is dual feasible. */
function place(byCost: bool): bool {
  if (!basis.isFactored) return refactorise(byCost);
  const feasible = placeNonbasics(byCost);
  applyMoves();
  measureAll();
  return feasible;
}

function isStillFeasible(): bool {
  place(false);
  return chooseLeaving() == NONE;
}

/**
 * The first phase: with bounds of 0 for those that exist and ±1 for those that do not, every basis is dual feasible, and
 * the optimum has the least sum of dual violations (Fourer 1994). Returns false if the iterations ran out.
 */
function reduceDualViolations(): bool {
  for (let j = 0, size = lp.n + lp.m; j < size; j++) {
    spare.lower[j] = isFinite(lp.lower[j]) ? 0 : -1;
    spare.upper[j] = isFinite(lp.upper[j]) ? 0 : 1;
  }
  swapBounds();
  const ending = runDual(Infinity);
  swapBounds();
  return ending != LIMIT;
}

function swapBounds(): void {
  const lower = lp.lower;
  const upper = lp.upper;
  lp.lower = spare.lower;
  lp.upper = spare.upper;
  spare.lower = lower;
  spare.upper = upper;
  placeNonbasics(true);
  computePrimal();
}

/** From a primal feasible basis whose bound has just been proved. */
function finishWithTrueCosts(): i32 {
  basis.cost.copy(lp.cost, lp.n + lp.m);
  basis.reduced.copy(proof.reduced, lp.n + lp.m);
  if (mostAttractive() == NONE) return OPTIMAL;
  const ending = runPrimal();
  proveBound();
  return ending;
}
