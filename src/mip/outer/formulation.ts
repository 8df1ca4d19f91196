import { Degree, type Problem } from '../../core/problem.js';
import type { Row, SparsePattern } from '../../core/sparse.js';
import { linearProgramOf } from '../../lp/linearize.js';
import { atMost } from '../rows.js';
import { joined } from '../subproblems/derived.js';
import { justInside } from '../subproblems/kinks.js';
import type { Form } from './expression-parts.js';

/** Convex functions of the leading columns, one for each row of `pattern`. */
export interface TermFunctions {
  readonly pattern: SparsePattern;
  readonly evaluate: (x: Float64Array, values: Float64Array, gradients?: Float64Array) => void;
}

/**
 * A convex model as linear rows and terms t ≥ h(x). Its columns are the model's variables, then one for each linear
 * form that a term takes as its argument, then one t for each term.
 */
export interface Formulation {
  readonly forms: readonly Form[];
  readonly terms: TermFunctions;
  /** What has become of the nonlinear rows; each has only an upper bound. */
  readonly rows: readonly Row[];
  readonly objective: Form;
  readonly offset: number;
}

/** A nonlinear row whose bound on this side is convex: side·c(x) ≤ side·bound. */
export interface ConvexRow {
  readonly row: number;
  readonly side: number;
}

export function limitOf({ rowLower, rowUpper }: Problem, { row, side }: ConvexRow): number {
  return side > 0 ? rowUpper[row] : -rowLower[row];
}

/** One term for each function, which is all that can be done without an expression graph. */
export function wholeFunctions(problem: Problem, rows: readonly ConvexRow[]): Formulation {
  const { n, m, jacobianPattern } = problem;
  const columnsOf = ({ row }: ConvexRow): Int32Array =>
    jacobianPattern.column.subarray(jacobianPattern.start[row], jacobianPattern.start[row + 1]);
  const linear = problem.objectiveDegree === Degree.Linear ? linearProgramOf(problem) : undefined;
  const supports = [...rows.map(columnsOf), ...(linear ? [] : [Int32Array.from({ length: n }, (_, j) => j)])];
  const start = joined(
    new Int32Array(1),
    supports.map((columns) => columns.length),
  );
  for (let k = 1; k < start.length; k++) start[k] += start[k - 1];
  const constraints = new Float64Array(m);
  const gradient = new Float64Array(n);
  const jacobian = new Float64Array(jacobianPattern.start[m]);

  function evaluate(x: Float64Array, values: Float64Array, gradients?: Float64Array): void {
    const objective = problem.values(x, constraints);
    rows.forEach(({ row, side }, k) => (values[k] = side * constraints[row]));
    if (!linear) values[rows.length] = objective;
    if (!gradients) return;
    // At a kink on a bound, only the one-sided derivative from inside is a subgradient.
    problem.derivatives(justInside(problem, x.subarray(0, n)), gradient, jacobian);
    rows.forEach(({ row, side }, k) => {
      for (let e = start[k], from = jacobianPattern.start[row]; e < start[k + 1]; e++)
        gradients[e] = side * jacobian[from++];
    });
    if (!linear) gradients.set(gradient, start[rows.length]);
  }

  return {
    forms: [],
    terms: { pattern: { start, column: Int32Array.from(supports.flatMap((columns) => [...columns])) }, evaluate },
    rows: rows.map((row, k) => atMost([n + k], [1], limitOf(problem, row))),
    objective: linear ? new Map(linear.cost.entries()) : new Map([[n + rows.length, 1]]),
    offset: linear?.offset ?? 0,
  };
}
