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

/** Shared sums can give a Jacobian of this many entries, which takes seconds to write out, to a solve that never needed it. */
const MOST_WRITTEN_OUT = 2e6;

/** If not, a finding that is only a hint is left out. */
export function affordsDerivatives({ deferredEntries = 0 }: Problem): boolean {
  return deferredEntries <= MOST_WRITTEN_OUT;
}
