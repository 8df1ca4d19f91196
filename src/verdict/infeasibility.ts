// Infeasible: some weighted sum of the violations is positive, and no move within the bounds lowers it.
import { Degree, type Problem } from '../core/problem.js';
import { addTransposed } from '../core/sparse.js';
import { normInf } from '../core/vector.js';
import { distance } from './kkt-errors.js';
import type { Evaluated } from './sizes.js';

/** Moves of the variables' own sizes may lower the sum by this many times the tolerance, and by a tenth at most. */
const DENT = { tolerances: 1e5, most: 0.1 };

/** The slope of a sum of linear rows counts as 0 below this share of the terms that make it. */
const CANCELLED = 1e-9;

/** The sum yᵀ(c − b), where bᵢ is the bound that the sign of yᵢ names, and its slopes. No |yᵢ| is above 1. */
class WeightedViolation {
  readonly y: Float64Array;
  readonly sum: number;
  readonly slope: Float64Array;
  /** For each variable, the sum of the sizes of the terms of its slope. */
  readonly terms: Float64Array;

  constructor({ n, rowLower, rowUpper, jacobianPattern }: Problem, at: Evaluated, weights: Float64Array) {
    const largest = normInf(weights);
    const boundOf = (i: number): number => (weights[i] > 0 ? rowUpper[i] : rowLower[i]);
    this.y = weights.map((weight, i) => (Number.isFinite(boundOf(i)) ? weight / largest : 0));
    this.sum = this.y.reduce(
      (sum, weight, i) => (weight === 0 ? sum : sum + weight * (at.constraints[i] - boundOf(i))),
      0,
    );
    this.slope = new Float64Array(n);
    this.terms = new Float64Array(n);
    addTransposed(jacobianPattern, at.jacobian, this.y, this.slope);
    addTransposed(jacobianPattern, at.jacobian.map(Math.abs), this.y.map(Math.abs), this.terms);
  }
}

/**
 * Whether the weights show that no nearby point is feasible: Farkas's lemma for the linearised rows. If the rows are
 * convex, no point at all is.
 */
export function provesInfeasible(problem: Problem, at: Evaluated, weights: Float64Array, tolerance: number): boolean {
  const { n, lower, upper, rowDegree } = problem;
  const { x } = at;
  const { y, sum, slope, terms } = new WeightedViolation(problem, at, weights);
  // A linear row with tiny coefficients has a tiny slope everywhere, which must not pass for none.
  const slopeScale = Math.max(normInf(terms), normInf(y.filter((_, i) => rowDegree[i] !== Degree.Linear)));
  let steepest = 0;
  let decrease = 0;
  for (let j = 0; j < n; j++) {
    const room = distance(-slope[j], x[j], lower[j], upper[j]);
    steepest = Math.max(steepest, Math.abs(slope[j]) * Math.min(1, room));
    decrease += Math.abs(slope[j]) * Math.min(Math.max(1, Math.abs(x[j])), room);
  }
  return sum > 0 && steepest <= tolerance * slopeScale && decrease <= dentAllowed(tolerance) * sum;
}

/** Whether the weights show that no point within the bounds meets the rows, which are linear. */
export function refutesLinearRows(problem: Problem, at: Evaluated, weights: Float64Array): boolean {
  const { sum, slope, terms } = new WeightedViolation(problem, at, weights);
  const noise = CANCELLED * normInf(terms);
  let least = sum;
  for (let j = 0; j < problem.n; j++) {
    const room = distance(-slope[j], at.x[j], problem.lower[j], problem.upper[j]);
    if (room < Infinity || Math.abs(slope[j]) > noise) least -= Math.abs(slope[j]) * room;
  }
  return least > 0;
}

/** The share of a violation that may be removable while it still counts as stationary. */
export function dentAllowed(tolerance: number): number {
  return Math.min(DENT.most, DENT.tolerances * tolerance);
}
