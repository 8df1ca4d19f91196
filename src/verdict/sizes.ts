// What errors are held against. On a scaled problem, 1 is a variable's unit, and not the user's.
import type { Units } from '../core/outcome.js';
import { spaceOf, type Problem } from '../core/problem.js';

/** The share of a sum's terms that their rounding errors may add up to. */
export const ROUNDING = 200 * Number.EPSILON;
/** A variable that nears 0 cannot be held to its own size for ever; below this share of its unit it counts as 0. */
const LEAST_SIZE = 1e-3;

/** A point with the problem's values and first derivatives there. */
export interface Evaluated {
  readonly x: Float64Array;
  readonly objective: number;
  readonly constraints: Float64Array;
  readonly gradient: Float64Array;
  readonly jacobian: Float64Array;
}

/** A variable or a constraint that fails a test, and by what factor. */
export interface Offender {
  readonly about: 'variable' | 'constraint';
  readonly index: number;
  readonly factor: number;
}

/** The distance from the user's 0, which is what rounding errors grow with. */
export function magnitudeOf({ scaling }: Problem, x: Float64Array, j: number): number {
  return Math.abs(scaling ? x[j] + scaling.offset[j] : x[j]);
}

/** The least of a variable's unit, its range and its magnitude. So an offset cannot make it larger. */
export function sizeOf(problem: Problem, x: Float64Array, j: number): number {
  const own = problem.scaling ? Math.max(LEAST_SIZE, magnitudeOf(problem, x, j)) : 1;
  return Math.min(1, own, problem.upper[j] - problem.lower[j]);
}

/** The units of a problem that has been scaled. */
export function unitSizes(problem: Problem): Omit<Units, 'rows'> {
  return { objective: 1, variables: spaceOf(problem).reals(problem.n).fill(1) };
}

/** The rounding error of the objective. @compiled if large(problem) */
export function objectiveNoise(problem: Problem, at: Evaluated): number {
  const { x, objective, gradient } = at;
  let terms = Math.abs(objective);
  for (let j = 0; j < x.length; j++) terms += Math.abs(gradient[j]) * magnitudeOf(problem, x, j);
  return 10 * Number.EPSILON * terms;
}
