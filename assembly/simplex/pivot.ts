// One exchange of the basis, as the dual and the primal method both make it.
import { create, Vector } from './arrays';
import { BASIC, basis, computePrimal, computeReduced, measure, placeNonbasics, stepAlong } from './basis';
import { factor, MOST_UPDATES, replaceColumn, solveColumn, solveRow, solveUpper, solveUpToSpike } from './factor';
import { factorize } from './factorize';
import { addColumn, addRows, lp } from './program';

/** How a run of iterations ends, numbered as `ENDINGS` in src/lp/dual-simplex.ts. */
export const OPTIMAL = 0;
export const INFEASIBLE = 1;
export const UNBOUNDED = 2;
export const CUTOFF = 3;
export const LIMIT = 4;
export const FAILED = 5;

/** An entry of the tableau below this is never a pivot. */
export const LEAST_PIVOT: f64 = 1e-9;
/** The pivot is computed in its row and in its column. If they differ by this share, the basis is factorised anew. */
const DISAGREEMENT: f64 = 1e-7;
/** The floor of a steepest-edge weight, which rounding in its update could make too small. */
const LEAST_WEIGHT: f64 = 1e-4;
/** The cost of a refactorisation for each entry and row of the program, in entries of updates applied in a solve. */
const REFACTORISATION_COST: f64 = 12;

@unmanaged
class Pivot {
  /** The leaving position's row of B⁻¹, and its row of the tableau B⁻¹·[A I]. */
  inverseRow: Vector;
  row: Vector;
  /** The entering variable's column of the tableau. */
  column: Vector;
  iterationsLeft: i32;
}

export const pivot = create<Pivot>();
pivot.inverseRow = create<Vector>();
pivot.row = create<Vector>();
pivot.column = create<Vector>();

export function resizePivot(rows: i32): void {
  pivot.inverseRow.resize(rows);
  pivot.row.resize(lp.n + rows);
  pivot.column.resize(rows);
}

export function computeInverseRow(p: i32): void {
  const unit = pivot.inverseRow;
  unit.clear();
  unit.value[p] = 1;
  unit.index[unit.count++] = p;
  solveRow(unit, true);
}

export function computeRow(p: i32): void {
  computeInverseRow(p);
  pivot.row.clear();
  addRows(pivot.row.value, pivot.inverseRow, 1);
  pivot.row.gather(lp.n + lp.m);
}

export function computeColumn(j: i32): void {
  pivot.column.clear();
  addColumn(pivot.column.value, j, 1);
  solveColumn(pivot.column, true);
}

/**
 * Whether the pivot is the same in its row and its column. Fresh factors get a wider tolerance, as there are none
 * better.
 */
export function isAccurate(p: i32, entering: i32): bool {
  const inColumn = pivot.column.value[p];
  const share = factor.updateCount > 0 ? DISAGREEMENT : sqrt(DISAGREEMENT);
  return abs(inColumn - pivot.row.value[entering]) <= share * abs(inColumn);
}

/** Whether to refactorise: applying the updates has cost as much as that would, or the updates are at their limit. */
export function needsRefactorisation(): bool {
  return factor.updateCount >= MOST_UPDATES || factor.updateWork > REFACTORISATION_COST * <f64>(lp.rows.count + lp.m);
}

/** Factorises, and computes all values afresh. Returns whether the basis is dual feasible. */
export function refactorise(byCost: bool): bool {
  factorize();
  computeReduced(basis.cost, basis.reduced);
  const feasible = placeNonbasics(byCost);
  computePrimal();
  return feasible;
}

/** The variable at position p leaves for the value `target`, with that status. Its row and the column are computed. */
export function exchange(p: i32, entering: i32, status: i32, target: f64): void {
  const leaving = basis.basic[p];
  const element = pivot.column.value[p];
  const step = (basis.x[leaving] - target) / element;
  basis.objective += step * basis.reduced[entering];
  updateReduced(entering, leaving);
  updateWeights(p, entering);
  stepAlong(pivot.column, step);
  basis.x[entering] += step;
  basis.x[leaving] = target;
  basis.status[leaving] = status;
  basis.status[entering] = BASIC;
  basis.basic[p] = entering;
  measure(p, entering);
  replaceColumn(p, element);
  pivot.iterationsLeft--;
}

function updateReduced(entering: i32, leaving: i32): void {
  const reduced = basis.reduced;
  const index = pivot.row.index;
  const value = pivot.row.value;
  const step = reduced[entering] / value[entering];
  for (let k = 0, count = step == 0 ? 0 : pivot.row.count; k < count; k++) {
    const j = index[k];
    reduced[j] = reduced[j] - step * value[j];
  }
  reduced[entering] = 0;
  reduced[leaving] = -step;
}

/** Row i of B⁻¹ loses r = α_i/α_p times row p, so its squared norm gains r·(r·‖ρ‖² − 2·(B⁻¹ρ)_i) (Forrest and Goldfarb 1992). */
function updateWeights(p: i32, entering: i32): void {
  const products = basis.work.value;
  const inverseRow = pivot.inverseRow;
  let norm: f64 = 0;
  for (let k = 0; k < inverseRow.count; k++) {
    const entry = inverseRow.value[inverseRow.index[k]];
    products[inverseRow.index[k]] = entry;
    norm += entry * entry;
  }
  solveUpToSpike(products);
  solveUpper(products);
  const weight = basis.weight;
  const basic = basis.basic;
  const index = pivot.column.index;
  const column = pivot.column.value;
  const inverse = 1 / column[p];
  for (let k = 0, count = pivot.column.count; k < count; k++) {
    const i = index[k];
    const ratio = column[i] * inverse;
    const updated = weight[basic[i]] + ratio * (ratio * norm - 2 * products[i]);
    weight[basic[i]] = select<f64>(updated, LEAST_WEIGHT, updated > LEAST_WEIGHT);
  }
  weight[entering] = max(LEAST_WEIGHT, norm * inverse * inverse);
  products.clear(lp.m);
}
