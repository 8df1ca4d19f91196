// The search's tests of points that are no candidates for the incumbent. `SearchState.measure` judges those.
import type { Point, Problem } from '../core/problem.js';
import { assess } from '../verdict/assess.js';
import type { FeasibilityTolerances } from '../verdict/feasibility.js';

/** A violation of this many times the tolerance is no rounding error. */
const CLEARLY = 100;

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
