// What errors are held against. On a scaled problem, 1 is a variable's unit, and not the user's.
import type { Units } from '../core/outcome.js';
import { Degree, spaceOf, type Problem } from '../core/problem.js';

/** The objective's error, and each derivative, may be this many times `opttol` of their units. A step is as much less. */
export const SLACK = 10;
/** The share of a sum's terms that their rounding errors may add up to. */
export const ROUNDING = 200 * Number.EPSILON;
/** A variable that nears 0 cannot be held to its own size for ever; below this share of its unit it counts as 0. */
export const LEAST_SIZE = 1e-3;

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

/**
 * The same in any units. Near 0 it is a share of the unit, but at most the user's 1, as a bad start or a detour may have
 * left the unit far too long.
 */
export function sizeIn({ variables }: Units, problem: Problem, x: Float64Array, j: number): number {
  const own = Math.max(Math.min(LEAST_SIZE * variables[j], userUnitOf(problem, j)), magnitudeOf(problem, x, j));
  return Math.min(variables[j], own, problem.upper[j] - problem.lower[j]);
}

export function userUnitOf({ scaling }: Problem, j: number): number {
  return scaling ? 1 / scaling.unit[j] : 1;
}

/** The units of a problem that has been scaled. */
export function unitSizes(problem: Problem): Units {
  const ones = spaceOf(problem).reals(Math.max(problem.n, problem.m)).fill(1);
  return { objective: 1, variables: ones.subarray(0, problem.n), rows: ones.subarray(0, problem.m) };
}

/**
 * The rounding error of the objective, from its terms. `curved` is their second-order part: squares of residuals have
 * first-order terms of √(f·curved), which cancel in the gradient, and a quadratic may be written out.
 */
export function objectiveNoise(problem: Problem, at: Evaluated, curved = 0, linear = linearTerms(problem, at)): number {
  const value = Math.abs(at.objective);
  const expanded = problem.objectiveDegree === Degree.Quadratic ? curved : 0;
  return Number.EPSILON * (10 * (value + linear + Math.sqrt(value * curved)) + expanded);
}

/** @compiled if large(problem) */
export function linearTerms(problem: Problem, at: Evaluated): number {
  let terms = 0;
  for (let j = 0; j < at.x.length; j++) terms += Math.abs(at.gradient[j]) * magnitudeOf(problem, at.x, j);
  return terms;
}
