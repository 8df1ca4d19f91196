// The bounded simplex method for trees. One instance holds one scaled program; src/lp/simplex-kernel.ts describes the exports.
import { BASIC, basis, computeReduced, resizeBasis } from './basis';
import { proof, resizeProof } from './certificates';
import { transferState } from './checkpoint';
import { resizeFactor } from './factor';
import { resizeElimination } from './factorize';
import { computeInverseRow, pivot, refactorise, resizePivot } from './pivot';
import { lp, resizeProgram } from './program';
import { resizeRatioTest } from './ratio-test';
import { resizeSolve } from './solve';

export { solve } from './solve';

export function initialise(columns: i32, rows: i32): void {
  lp.n = columns;
  reserveRows(rows);
}

export function reserveRows(rows: i32): void {
  resizeProgram(rows);
  resizeBasis(rows);
  resizeFactor(rows);
  resizeElimination(rows);
  resizePivot(rows);
  resizeRatioTest(rows);
  resizeProof(rows);
  resizeSolve(rows);
}

export function setBounds(j: i32, lower: f64, upper: f64, tolerance: f64): void {
  lp.lower[j] = lower;
  lp.upper[j] = upper;
  lp.tolerance[j] = tolerance;
}

export function setCost(j: i32, cost: f64): void {
  lp.cost[j] = cost;
}

export function adoptCosts(): void {
  basis.cost.copy(lp.cost, lp.n + lp.m);
  if (basis.isFactored) computeReduced(basis.cost, basis.reduced);
}

export function addEntry(column: i32, value: f64): void {
  lp.rows.reserve(1);
  lp.rows.push(column, value);
}

export function closeRow(): void {
  const j = lp.n + lp.m++;
  lp.rowStart[lp.m] = lp.rows.count;
  basis.status[j] = BASIC;
  basis.weight[j] = 1;
  basis.cost[j] = basis.x[j] = 0;
  lp.isTransposed = basis.isFactored = false;
}

/** In place of a status, marks a row for `dropMarkedRows`. */
const DROPPED = -1;

export function markRow(i: i32): void {
  basis.status[lp.n + i] = DROPPED;
}

export function dropMarkedRows(): void {
  const rows = lp.rows;
  let kept = 0;
  rows.count = 0;
  for (let i = 0, first = 0; i < lp.m; i++) {
    const end = lp.rowStart[i + 1];
    const from = lp.n + i;
    if (basis.status[from] != DROPPED) {
      const to = lp.n + kept++;
      for (let k = first; k < end; k++) rows.push(rows.index[k], rows.value[k]);
      lp.rowStart[kept] = rows.count;
      setBounds(to, lp.lower[from], lp.upper[from], lp.tolerance[from]);
      basis.status[to] = basis.status[from];
      basis.weight[to] = basis.weight[from];
      basis.cost[to] = basis.cost[from];
      basis.x[to] = basis.x[from];
    }
    first = end;
  }
  lp.m = kept;
  lp.isTransposed = basis.isFactored = false;
}

export function setStatus(j: i32, status: i32): void {
  if ((status == BASIC) != (basis.status[j] == BASIC)) {
    basis.isFactored = false;
    basis.weight[j] = 1;
  }
  basis.status[j] = status;
}

export function discardFactors(): void {
  basis.isFactored = false;
}

export function save(): void {
  transferState(true);
}

export function restore(): void {
  transferState(false);
}

export function invertRowOf(j: i32): bool {
  if (!basis.isFactored) refactorise(false);
  if (basis.status[j] != BASIC) return false;
  let p = 0;
  while (basis.basic[p] != j) p++;
  computeInverseRow(p);
  return true;
}

export function iterationsLeft(): i32 {
  return pivot.iterationsLeft;
}

export function valueAddress(): usize {
  return changetype<usize>(basis.x);
}

export function reducedAddress(): usize {
  return changetype<usize>(proof.reduced);
}

export function statusAddress(): usize {
  return changetype<usize>(basis.status);
}

export function inverseRowAddress(): usize {
  return changetype<usize>(pivot.inverseRow.value);
}
