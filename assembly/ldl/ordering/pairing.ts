// An equation has no diagonal entry, so it can be a pivot only with or after one of its variables. Ordering each
// together with a variable in which it has a large entry keeps a good 2×2 pivot at hand (Duff and Pralet 2005).
import { Ints, ints, inverse } from '../heap';
import { Matrix } from '../matrix';
import { denseDegree, Graph } from './graph';

/** A partner's entry is at least this share of the largest in its row. */
const LEAST_PARTNER_SHARE = 0.1;

/** Regularised equations and active inequalities count too. */
function isEquation(matrix: Matrix, row: i32): bool {
  return row >= matrix.primalCount && abs(matrix.diagonal(row)) < 1e-5;
}

/** Prefers a large entry and few neighbours. A variable in this row alone is eliminated before it in any case. */
function choosePartner(matrix: Matrix, graph: Graph, row: i32, mate: Ints, onlyFlat: bool): i32 {
  const first = matrix.start[row];
  const diagonal = matrix.start[row + 1] - 1;
  const dense = denseDegree(graph);
  let largest: f64 = 0;
  for (let k = first; k < diagonal; k++) largest = max(largest, abs(matrix.value[k]));
  let partner = row;
  let best: f64 = 0;
  for (let k = first; k < diagonal; k++) {
    const j = matrix.column[k];
    const size = abs(matrix.value[k]);
    const degree = graph.degree(j);
    if (onlyFlat && matrix.diagonal(j) != 0) continue;
    if (mate[j] != j || size < LEAST_PARTNER_SHARE * largest || degree == 1 || degree > dense || size / degree <= best)
      continue;
    best = size / degree;
    partner = j;
  }
  return partner;
}

/** In a convex problem only a cone's head has a negative diagonal entry. Were the cone's row a pivot before it, rounding would lose the block's least eigenvalue. */
function headOf(matrix: Matrix, graph: Graph, row: i32): i32 {
  for (let k = matrix.start[row]; k < matrix.start[row + 1] - 1; k++) {
    const j = matrix.column[k];
    if (matrix.diagonal(j) < 0 && graph.degree(j) > 1) return j;
  }
  return row;
}

/** Each row's mate, or the row itself. The matrix must be equilibrated. `onlyFlat` leaves out the variables that have curvature. */
export function pairEquations(matrix: Matrix, graph: Graph, onlyFlat: bool): Ints {
  const mate = ints(matrix.size);
  for (let i = 0; i < matrix.size; i++) {
    let partner = i;
    if (i >= matrix.primalCount && graph.degree(i) <= denseDegree(graph)) {
      if (isEquation(matrix, i)) partner = choosePartner(matrix, graph, i, mate, onlyFlat);
      else if (onlyFlat && matrix.diagonal(i) < 0) partner = headOf(matrix, graph, i);
      if (mate[partner] != partner) partner = i;
    }
    mate[i] = partner;
    mate[partner] = i;
  }
  return mate;
}

/** Whether a variable is a fair pivot by itself: its diagonal entry is not negligible in the equilibrated matrix. */
function standsAlone(matrix: Matrix, variable: i32): bool {
  return abs(matrix.diagonal(variable)) >= 1e-4;
}

/** Whether there are pairs to give up, and most of their variables could be pivots by themselves. */
export function arePairsOptional(matrix: Matrix, mate: Ints): bool {
  let balance = 0;
  for (let i = 0; i < matrix.size; i++) if (mate[i] > i) balance += standsAlone(matrix, i) ? 1 : -1;
  return balance > 0;
}

/** Whether nearly every equation comes after one of its variables that is a pivot by itself. */
export function coversEquations(matrix: Matrix, order: Ints): bool {
  const position = inverse(order, matrix.size);
  let exposed = 0;
  for (let i = 0; i < matrix.size; i++) {
    let isCovered = !isEquation(matrix, i);
    for (let k = matrix.start[i]; k < matrix.start[i + 1] && !isCovered; k++) {
      isCovered = position[matrix.column[k]] < position[i] && standsAlone(matrix, matrix.column[k]);
    }
    exposed += <i32>!isCovered;
  }
  return exposed <= (matrix.size - matrix.primalCount) / 20;
}
