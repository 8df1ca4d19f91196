import type { Problem } from '../core/problem.js';

/** The first derivatives of a Problem at one point. */
export interface Derivatives {
  readonly gradient: Float64Array;
  readonly jacobian: Float64Array;
}

export function derivativesAt(problem: Problem, x: Float64Array): Derivatives {
  const gradient = new Float64Array(problem.n);
  const jacobian = new Float64Array(problem.jacobianPattern.column.length);
  problem.derivatives(x, gradient, jacobian);
  return { gradient, jacobian };
}
