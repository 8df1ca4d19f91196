import type { Problem } from '../../core/problem.js';
import type { SparsePattern } from '../../core/sparse.js';
import { lazy, lazyPattern } from '../../core/lazy.js';

/** out[i] = source[indices[i]] */
export function gather<T extends Float64Array | Uint8Array>(source: T, indices: Int32Array, out: T): T {
  for (let i = 0; i < indices.length; i++) out[i] = source[indices[i]];
  return out;
}

/** out[indices[i]] = source[i] */
export function scatter(source: Float64Array, indices: Int32Array, out: Float64Array): Float64Array {
  for (let i = 0; i < indices.length; i++) out[indices[i]] = source[i];
  return out;
}

/**
 * The Problem on some of its variables and rows. `x` holds the values of the other variables, and is its work array.
 * The caller fills in the bounds.
 */
export function restrict(problem: Problem, variables: Int32Array, rows: Int32Array, x: Float64Array): Problem {
  const n = variables.length;
  const m = rows.length;
  const bounds = {
    lower: new Float64Array(n),
    upper: new Float64Array(n),
    rowLower: new Float64Array(m),
    rowUpper: new Float64Array(m),
  };
  if (n === problem.n && m === problem.m) return { ...problem, ...bounds };

  const factors = problem.scalingFactors;
  const variablePlace = placesOf(variables, problem.n);
  const rowPlace = placesOf(rows, problem.m);
  const jacobian = restrictPattern(problem.jacobianPattern, rows, variablePlace);
  const fullRows = new Float64Array(problem.m);
  const fullGradient = new Float64Array(problem.n);
  const fullJacobian = new Float64Array(problem.jacobianPattern.column.length);
  return {
    ...problem,
    ...bounds,
    ...restrictSecondOrder(problem, variables, rows, variablePlace, x),
    n,
    m,
    integer: gather(problem.integer, variables, new Uint8Array(n)),
    scalingFactors: factors && {
      objective: factors.objective,
      variables: factors.variables && gather(factors.variables, variables, new Float64Array(n)),
      rows: factors.rows && gather(factors.rows, rows, new Float64Array(m)),
    },
    rowDegree: gather(problem.rowDegree, rows, new Uint8Array(m)),
    complements: problem.complements.map((pair) => ({
      row: rowPlace[pair.row],
      variable: variablePlace[pair.variable],
    })),
    jacobianPattern: jacobian.pattern,
    values(point, c) {
      const objective = problem.values(scatter(point, variables, x), fullRows);
      gather(fullRows, rows, c);
      return objective;
    },
    derivatives(point, gradient, entries) {
      problem.derivatives(scatter(point, variables, x), fullGradient, fullJacobian);
      gather(fullGradient, variables, gradient);
      gather(fullJacobian, jacobian.entries, entries);
    },
  };
}

type SecondOrder = Pick<Problem, 'hessianPattern' | 'hessian' | 'hessianProduct'>;

function restrictSecondOrder(
  problem: Problem,
  variables: Int32Array,
  rows: Int32Array,
  variablePlace: Int32Array,
  x: Float64Array,
): SecondOrder {
  const { hessianPattern, hessian, hessianProduct } = problem;
  const fullLambda = new Float64Array(problem.m);
  const fullV = new Float64Array(problem.n);
  const fullProduct = new Float64Array(problem.n);
  const whole = variables.length === problem.n;
  const kept = lazy(() => restrictPattern(hessianPattern!, variables, variablePlace));
  const fullEntries = lazy(() => new Float64Array(hessianPattern!.column.length));
  return {
    hessianPattern: whole || !hessianPattern ? hessianPattern : lazyPattern(() => kept().pattern),
    hessian:
      hessian &&
      ((point, weight, lambda, entries) => {
        const out = whole ? entries : fullEntries();
        hessian(scatter(point, variables, x), weight, scatter(lambda, rows, fullLambda), out);
        if (!whole) gather(out, kept().entries, entries);
      }),
    hessianProduct:
      hessianProduct &&
      ((point, weight, lambda, v, out) => {
        scatter(point, variables, x);
        hessianProduct(x, weight, scatter(lambda, rows, fullLambda), scatter(v, variables, fullV), fullProduct);
        gather(fullProduct, variables, out);
      }),
  };
}

/** Where each of `size` items is among `kept`, or -1. */
function placesOf(kept: Int32Array, size: number): Int32Array {
  const places = new Int32Array(size).fill(-1);
  for (let i = 0; i < kept.length; i++) places[kept[i]] = i;
  return places;
}

/** The pattern of a submatrix, and the original position of each of its entries. */
function restrictPattern(
  { start: fullStart, column: fullColumn }: SparsePattern,
  rows: Int32Array,
  columnPlace: Int32Array,
): { pattern: SparsePattern; entries: Int32Array } {
  const start = new Int32Array(rows.length + 1);
  const column = new Int32Array(fullColumn.length);
  const entries = new Int32Array(fullColumn.length);
  let count = 0;
  for (let i = 0; i < rows.length; i++) {
    for (let k = fullStart[rows[i]], end = fullStart[rows[i] + 1]; k < end; k++) {
      const place = columnPlace[fullColumn[k]];
      if (place < 0) continue;
      column[count] = place;
      entries[count++] = k;
    }
    start[i + 1] = count;
  }
  return { pattern: { start, column: column.subarray(0, count) }, entries: entries.subarray(0, count) };
}
