// Every test of feasibility in the search is made here.
import type { Point, Problem } from '../core/problem.js';
import { violation } from '../core/vector.js';
import { assess, type Assessment, type FeasibilityTolerances } from '../lp/assess.js';

/** A violation of this many times the tolerance is no rounding error. */
const CLEARLY = 100;
/** What the sum of a row's terms may lose to rounding, as a share of their size. */
const ROUNDING = 1e-13;

/** Measures a point whose integers are whole. They are constants, so a large coefficient of one earns no tolerance. */
export function measureSolution(problem: Problem, point: Point, tolerances: FeasibilityTolerances): Assessment {
  const assessment = assess(problem, point, tolerances);
  if (!assessment.feasible) return assessment;
  const { start, column } = problem.jacobianPattern;
  const jacobian = new Float64Array(start[problem.m]);
  problem.derivatives(point.x, new Float64Array(problem.n), jacobian);
  const feasible = assessment.constraints.every((value, i) => {
    let allowed = Math.max(tolerances.feastol, tolerances.feastol_abs);
    for (let k = start[i]; k < start[i + 1]; k++) {
      const term = Math.abs(jacobian[k] * point.x[column[k]]);
      if (term < Infinity)
        allowed = Math.max(allowed, term * (problem.integer[column[k]] ? ROUNDING : tolerances.feastol));
    }
    return violation(value, problem.rowLower[i], problem.rowUpper[i]) <= allowed;
  });
  return { ...assessment, feasible };
}

/** Whether a point, whole or not, satisfies a problem to within `feastol`. */
export function isWithin(problem: Problem, point: Point, feastol: number): boolean {
  return assess(problem, point, { feastol, feastol_abs: 0 }).feasible;
}

/**
 * Whether a point of least violation shows that a convex problem has no solution. Where the feasible set has no
 * interior a solver may stop just outside it, so a small violation shows nothing.
 */
export function missesClearly(problem: Problem, nearest: Point, { feastol }: FeasibilityTolerances): boolean {
  return !isWithin(problem, nearest, CLEARLY * feastol);
}
