import type { Outcome } from '../core/outcome.js';
import type { FeasibilityTolerances, Point, Problem } from '../core/problem.js';
import { addTransposed } from '../core/sparse.js';
import { addScaled, clamp, normInf, violation } from '../core/vector.js';
import { Space } from '../wasm/space.js';
import { Feasibility } from './feasibility.js';
import type { Evaluated } from './sizes.js';

export type Assessment = Omit<Outcome, 'code'>;

export function evaluateAt(problem: Problem, x: Float64Array, space = Space.NONE): Evaluated {
  const constraints = space.reals(problem.m);
  const gradient = space.reals(problem.n);
  const jacobian = space.reals(problem.jacobianPattern.start[problem.m]);
  const objective = problem.values(x, constraints);
  problem.derivatives(x, gradient, jacobian);
  return { x, objective, constraints, gradient, jacobian };
}

/** Measures a point that came from elsewhere on the problem's own functions, and says whether it is feasible. */
export function assess(
  problem: Problem,
  { x, lambda, z }: Point,
  tolerances: FeasibilityTolerances,
  at = evaluateAt(problem, x),
): Assessment {
  const { objective, constraints } = at;
  const feasibility = new Feasibility(problem, tolerances);
  const feasible = Number.isFinite(objective) && !feasibility.offender(at, 1) && !feasibility.unresolved;
  const residual = at.gradient.slice();
  addTransposed(problem.jacobianPattern, at.jacobian, lambda, residual);
  addScaled(residual, 1, z);
  const errors = { feasibilityError: largestViolation(problem, at), optimalityError: normInf(residual) };
  return { x, lambda, z, objective, constraints, feasible, ...errors };
}

function largestViolation(problem: Problem, { x, constraints }: Evaluated): number {
  const { n, m, lower, upper, rowLower, rowUpper } = problem;
  let largest = 0;
  const note = (value: number, least: number, most: number): void => {
    largest = Math.max(largest, Number.isFinite(value) ? violation(value, least, most) : Infinity);
  };
  for (let j = 0; j < n; j++) note(x[j], lower[j], upper[j]);
  for (let i = 0; i < m; i++) note(constraints[i], rowLower[i], rowUpper[i]);
  for (const { row, variable: j } of problem.complements) {
    note(clamp(constraints[row], x[j] - upper[j], x[j] - lower[j]), 0, 0);
  }
  return largest;
}

/** `x` moved into the bounds, with no multipliers. */
export function pointWithin({ n, m, lower, upper }: Problem, x: Float64Array): Point {
  return {
    x: x.map((value, j) => clamp(value, lower[j], upper[j])),
    lambda: new Float64Array(m),
    z: new Float64Array(n),
  };
}
