import { Op } from '../../graph/graph.js';
import { Kind } from '../../graph/node-analysis.js';
import { addTo, type Atom, type ExpressionParts, type Form, type Parts } from './expression-parts.js';

/** constant + linear·x + Σ weight·(form·x)², with positive weights. */
export interface SumOfSquares extends Pick<Parts, 'constant' | 'linear'> {
  readonly squares: { readonly weight: number; readonly form: Form }[];
}

/** The factorisation is dense. */
const MOST_VARIABLES = 400;
const NEGLIGIBLE = 1e-11;

/** Rewrites a sum of products of linear expressions. Undefined if it is not convex, or too large. */
export function sumOfSquares(
  parts: ExpressionParts,
  atoms: readonly Atom[],
  variables: readonly number[],
): SumOfSquares | undefined {
  if (variables.length > MOST_VARIABLES) return undefined;
  const placeOf = new Map(variables.map((j, place) => [j, place]));
  const matrix = variables.map(() => new Float64Array(variables.length));
  const linear: Form = new Map();
  let constant = 0;
  for (const { node, weight } of atoms) {
    const factors = linearFactors(parts, node);
    if (!factors) return undefined;
    const [a, b] = factors;
    constant += weight * a.constant * b.constant;
    for (const [j, bj] of b.linear) addTo(linear, j, weight * a.constant * bj);
    for (const [i, ai] of a.linear) {
      addTo(linear, i, weight * b.constant * ai);
      for (const [j, bj] of b.linear) {
        matrix[placeOf.get(i)!][placeOf.get(j)!] += (weight * ai * bj) / 2;
        matrix[placeOf.get(j)!][placeOf.get(i)!] += (weight * ai * bj) / 2;
      }
    }
  }
  const squares = completeSquares(matrix, variables);
  return squares && { constant, linear, squares };
}

function linearFactors(parts: ExpressionParts, node: number): [Parts, Parts] | undefined {
  const { graph, kind, value } = parts.analysis;
  const [first, second] = [graph.first[node], graph.second[node]];
  const isSquare = graph.op[node] === Op.Power && kind[second] < Kind.Linear && value[second] === 2;
  if (!isSquare && graph.op[node] !== Op.Multiply) return undefined;
  const [a, b] = [parts.split(first, 1), parts.split(isSquare ? first : second, 1)];
  return a.atoms.length + b.atoms.length === 0 ? [a, b] : undefined;
}

/** LDLᵀ with the largest diagonal entry as each pivot, which keeps the forms' coefficients within ±1. */
export function completeSquares(
  matrix: Float64Array[],
  variables: readonly number[],
): SumOfSquares['squares'] | undefined {
  const squares: SumOfSquares['squares'] = [];
  const size = matrix.map((row, i) => Math.sqrt(Math.abs(row[i])));
  const matters = (i: number, j: number): boolean => Math.abs(matrix[i][j]) > NEGLIGIBLE * size[i] * size[j];
  for (;;) {
    let pivot = -1;
    matrix.forEach((row, i) => {
      if (matters(i, i) && row[i] > (pivot < 0 ? 0 : matrix[pivot][pivot])) pivot = i;
    });
    if (pivot < 0) return matrix.some((row, i) => row.some((_, j) => matters(i, j))) ? undefined : squares;
    const weight = matrix[pivot][pivot];
    const column = matrix[pivot].map((entry, j) => (matters(pivot, j) ? entry / weight : 0));
    const form: Form = new Map();
    column.forEach((entry, i) => {
      if (entry === 0) return;
      form.set(variables[i], entry);
      for (let j = 0; j < column.length; j++) matrix[i][j] -= weight * entry * column[j];
    });
    squares.push({ weight, form });
  }
}
