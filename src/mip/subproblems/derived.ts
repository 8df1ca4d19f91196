import { Degree, type Problem } from '../../core/problem.js';
import { multiply, type Rows, type SparsePattern } from '../../core/sparse.js';
import { dot } from '../../core/vector.js';
import type { LinearProgram } from '../../lp/linear-model.js';

/** `array` cut or padded to `length`. */
export function resized(array: Float64Array, length: number, padding = 0): Float64Array {
  const copy = new Float64Array(length).fill(padding, array.length);
  copy.set(array.subarray(0, length));
  return copy;
}

export function joined<T extends Float64Array | Int32Array | Uint8Array>(head: T, tail: ArrayLike<number>): T {
  const both = new (head.constructor as new (length: number) => T)(head.length + tail.length);
  both.set(head);
  both.set(tail, head.length);
  return both;
}

/** A pattern with more columns in some of its rows, and where each old and each new entry is in it. */
export function widened(
  inner: SparsePattern,
  extraColumns: (row: number) => number[],
): { pattern: SparsePattern; old: Int32Array; added: number[] } {
  const start = new Int32Array(inner.start.length);
  const column: number[] = [];
  const old = new Int32Array(inner.column.length);
  const added: number[] = [];
  for (let i = 0; i + 1 < start.length; i++) {
    for (let k = inner.start[i]; k < inner.start[i + 1]; k++) old[k] = column.push(inner.column[k]) - 1;
    for (const j of extraColumns(i)) {
      if (column.length === start[i] || column[column.length - 1] !== j) column.push(j);
      added.push(column.length - 1);
    }
    start[i + 1] = column.length;
  }
  return { pattern: { start, column: Int32Array.from(column) }, old, added };
}

/** The problem with more linear rows after its own, and bound arrays of its own. */
export function withRows(problem: Problem, { matrix, rowLower, rowUpper }: Rows): Problem {
  const { m, jacobianPattern, hessian, hessianProduct } = problem;
  const bounds = {
    lower: problem.lower.slice(),
    upper: problem.upper.slice(),
    rowLower: joined(problem.rowLower, rowLower),
    rowUpper: joined(problem.rowUpper, rowUpper),
  };
  if (rowLower.length === 0) return { ...problem, ...bounds };
  const entries = jacobianPattern.start[m];
  const starts = matrix.start.subarray(1).map((k) => k + entries);
  return {
    ...problem,
    ...bounds,
    m: m + rowLower.length,
    rowDegree: joined(problem.rowDegree, new Uint8Array(rowLower.length).fill(Degree.Linear)),
    jacobianPattern: {
      start: joined(jacobianPattern.start, starts),
      column: joined(jacobianPattern.column.subarray(0, entries), matrix.column),
    },
    values(x, c) {
      multiply(matrix, matrix.value, x, c.subarray(m));
      return problem.values(x, c.subarray(0, m));
    },
    derivatives(x, gradient, jacobian) {
      problem.derivatives(x, gradient, jacobian.subarray(0, entries));
      jacobian.set(matrix.value, entries);
    },
    hessian: hessian && ((x, weight, lambda, out) => hessian(x, weight, lambda.subarray(0, m), out)),
    hessianProduct:
      hessianProduct && ((x, weight, lambda, v, out) => hessianProduct(x, weight, lambda.subarray(0, m), v, out)),
  };
}

/** A linear program in the form that the nonlinear algorithms take. */
export function problemOf(program: LinearProgram, integer: Uint8Array): Problem {
  const { cost, offset = 0, lower, upper } = program;
  const n = cost.length;
  const none = new Float64Array(0);
  const unconstrained: Problem = {
    n,
    m: 0,
    lower,
    upper,
    rowLower: none,
    rowUpper: none,
    integer,
    complements: [],
    maximize: false,
    objectiveDegree: Degree.Linear,
    rowDegree: new Uint8Array(0),
    jacobianPattern: { start: new Int32Array(1), column: new Int32Array(0) },
    hessianPattern: { start: new Int32Array(n + 1), column: new Int32Array(0) },
    values: (x) => offset + dot(cost, x),
    derivatives: (_, gradient) => gradient.set(cost),
    hessian: () => undefined,
    hessianProduct: (_x, _weight, _lambda, _v, out) => void out.fill(0),
  };
  return withRows(unconstrained, program);
}
