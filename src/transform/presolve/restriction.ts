import { lazy, lazyPattern } from '../../core/lazy.js';
import type { Problem } from '../../core/problem.js';
import type { SparsePattern } from '../../core/sparse.js';
import { Space } from '../../wasm/space.js';

/** out[i] = source[indices[i]] */
export function gather(source: Float64Array, indices: Int32Array, out: Float64Array): Float64Array {
  gatherReals(source, indices, out);
  return out;
}

/** out[indices[i]] = source[i] */
export function scatter(source: Float64Array, indices: Int32Array, out: Float64Array): Float64Array {
  scatterReals(source, indices, out);
  return out;
}

/** @compiled if resident(indices) */
function gatherReals(source: Float64Array, indices: Int32Array, out: Float64Array): void {
  for (let i = 0; i < indices.length; i++) out[i] = source[indices[i]];
}

/** @compiled if resident(indices) */
function gatherFlags(source: Uint8Array, indices: Int32Array, out: Uint8Array): void {
  for (let i = 0; i < indices.length; i++) out[i] = source[indices[i]];
}

/** @compiled if resident(indices) */
function scatterReals(source: Float64Array, indices: Int32Array, out: Float64Array): void {
  for (let i = 0; i < indices.length; i++) out[indices[i]] = source[i];
}

/**
 * The Problem on some of its variables and rows. `x` holds the values of the other variables, and is its work array.
 * The caller fills in the bounds.
 */
export function restrict(
  problem: Problem,
  variables: Int32Array,
  rows: Int32Array,
  x: Float64Array,
  space = Space.NONE,
): Problem {
  const n = variables.length;
  const m = rows.length;
  const bounds = { lower: space.reals(n), upper: space.reals(n), rowLower: space.reals(m), rowUpper: space.reals(m) };
  if (n === problem.n && m === problem.m) return { ...problem, ...bounds, space };

  const factors = problem.scalingFactors;
  const variablePlace = space.ints(problem.n).fill(-1);
  numberKept(variables, variablePlace);
  const jacobian = restrictPattern(problem.jacobianPattern, rows, variablePlace, space);
  const fullRows = space.reals(problem.m);
  const fullGradient = space.reals(problem.n);
  const fullJacobian = space.reals(problem.jacobianPattern.column.length);
  const [integer, rowDegree] = [space.flags(n), space.flags(m)];
  gatherFlags(problem.integer, variables, integer);
  gatherFlags(problem.rowDegree, rows, rowDegree);
  const rowPlace = new Int32Array(problem.complements.length > 0 ? problem.m : 0);
  if (rowPlace.length > 0) numberKept(rows, rowPlace.fill(-1));

  return {
    ...problem,
    ...bounds,
    ...restrictSecondOrder(problem, { variables, rows, variablePlace, x, space }),
    n,
    m,
    integer,
    rowDegree,
    space,
    scalingFactors: factors && {
      objective: factors.objective,
      variables: factors.variables && gather(factors.variables, variables, new Float64Array(n)),
      rows: factors.rows && gather(factors.rows, rows, new Float64Array(m)),
    },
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

interface Kept {
  readonly variables: Int32Array;
  readonly rows: Int32Array;
  readonly variablePlace: Int32Array;
  readonly x: Float64Array;
  readonly space: Space;
}

type SecondOrder = Pick<Problem, 'hessianPattern' | 'hessian' | 'hessianProduct'>;

function restrictSecondOrder(problem: Problem, { variables, rows, variablePlace, x, space }: Kept): SecondOrder {
  const { hessianPattern, hessian, hessianProduct } = problem;
  const fullLambda = space.reals(problem.m);
  const fullV = lazy(() => space.reals(problem.n));
  const fullProduct = lazy(() => space.reals(problem.n));
  const whole = variables.length === problem.n;
  const kept = lazy(() => restrictPattern(hessianPattern!, variables, variablePlace, space));
  const fullEntries = lazy(() => space.reals(hessianPattern!.column.length));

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
        hessianProduct(x, weight, scatter(lambda, rows, fullLambda), scatter(v, variables, fullV()), fullProduct());
        gather(fullProduct(), variables, out);
      }),
  };
}

/** Writes where each kept item is among them. @compiled if resident(kept) */
function numberKept(kept: Int32Array, places: Int32Array): void {
  for (let i = 0; i < kept.length; i++) places[kept[i]] = i;
}

/** The pattern of a submatrix, and the original position of each of its entries. */
interface Submatrix {
  readonly pattern: SparsePattern;
  readonly entries: Int32Array;
}

function restrictPattern(full: SparsePattern, rows: Int32Array, columnPlace: Int32Array, space: Space): Submatrix {
  const start = space.ints(rows.length + 1);
  const column = space.ints(full.column.length);
  const entries = space.ints(full.column.length);
  keepEntries(full, rows, columnPlace, { pattern: { start, column }, entries });
  const count = start[rows.length];
  return { pattern: { start, column: column.subarray(0, count) }, entries: entries.subarray(0, count) };
}

/** @compiled if resident(out.entries) */
function keepEntries(full: SparsePattern, rows: Int32Array, columnPlace: Int32Array, out: Submatrix): void {
  const { start, column } = out.pattern;
  for (let i = 0, count = 0; i < rows.length; i++) {
    for (let k = full.start[rows[i]], end = full.start[rows[i] + 1]; k < end; k++) {
      const place = columnPlace[full.column[k]];
      if (place < 0) continue;
      column[count] = place;
      out.entries[count++] = k;
    }
    start[i + 1] = count;
  }
}
