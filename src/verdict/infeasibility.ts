// Infeasible: some weighted sum of the violations is positive, and no move within the bounds lowers it.
import { projectOnCones } from '../core/cones.js';
import { allRowsLinear, Degree, type Box, type Problem } from '../core/problem.js';
import { addTransposed } from '../core/sparse.js';
import { addScaled, clamp, dot, normInf } from '../core/vector.js';
import { Inequality } from '../safe/inequality.js';
import { evaluateAt } from './assess.js';
import { distance } from './kkt-errors.js';
import type { Evaluated } from './sizes.js';

/** Moves of the variables' own sizes may lower the sum by this many times the tolerance, and by a tenth at most. */
const DENT = { tolerances: 1e5, most: 0.1 };

/**
 * Where a variable has no bound, the sum's derivative must have cancelled to this share of its terms, or of what it
 * changes by over the variable's size. It is then followed for so many of those sizes.
 */
const STATIONARY = { share: 1e-6, reach: 1e3 };

/** In a variable's sizes: as far as the default `objrange` lets any solve go. */
const FARTHEST = 1e20;

/** A barrier method leaves such a share of the largest weight on rows that have no part in the proof. */
const FAINT = 1e-7;

/** The sum yᵀ(c − b), where bᵢ is the bound that the sign of yᵢ names, and its derivatives. No |yᵢ| is above 1. */
class WeightedViolation {
  readonly y: Float64Array;
  readonly sum: number;
  readonly gradient: Float64Array;
  /** For each variable, the sum of the sizes of the terms of its derivative. */
  readonly terms: Float64Array;
  /** The part v of the derivatives that lies in the cones. No point of theirs has vᵀx < 0, so the sum has −vᵀx as one more row. */
  readonly borne: Float64Array;

  constructor({ n, rowLower, rowUpper, jacobianPattern, cones }: Problem, at: Evaluated, weights: Float64Array) {
    const largest = normInf(weights);
    const boundOf = (i: number): number => (weights[i] > 0 ? rowUpper[i] : rowLower[i]);
    this.y = weights.map((weight, i) => (Number.isFinite(boundOf(i)) ? weight / largest : 0));
    this.sum = this.y.reduce(
      (sum, weight, i) => (weight === 0 ? sum : sum + weight * (at.constraints[i] - boundOf(i))),
      0,
    );
    this.gradient = new Float64Array(n);
    this.terms = new Float64Array(n);
    addTransposed(jacobianPattern, at.jacobian, this.y, this.gradient);
    addTransposed(jacobianPattern, at.jacobian.map(Math.abs), this.y.map(Math.abs), this.terms);
    this.borne = new Float64Array(cones ? n : 0);
    if (!cones) return;
    projectOnCones(cones, this.gradient, 1, this.borne);
    this.sum -= dot(this.borne, at.x);
    addScaled(this.gradient, -1, this.borne);
    addScaled(this.terms, 1, this.borne.map(Math.abs));
  }
}

/**
 * Whether the weights show that no nearby point is feasible: Farkas's lemma for the linearised rows. If the rows are
 * convex, no point at all is.
 */
export function provesInfeasible(problem: Problem, at: Evaluated, weights: Float64Array, tolerance: number): boolean {
  const { n, lower, upper, rowDegree } = problem;
  const { x } = at;
  const { y, sum, gradient, terms } = new WeightedViolation(problem, at, weights);
  // A linear row with tiny coefficients has a tiny derivative everywhere, which must not pass for none.
  const gradientScale = Math.max(normInf(terms), normInf(y.filter((_, i) => rowDegree[i] !== Degree.Linear)));
  let steepest = 0;
  let decrease = 0;
  for (let j = 0; j < n; j++) {
    const room = distance(-gradient[j], x[j], lower[j], upper[j]);
    steepest = Math.max(steepest, Math.abs(gradient[j]) * Math.min(1, room));
    decrease += Math.abs(gradient[j]) * Math.min(Math.max(1, Math.abs(x[j])), room);
  }
  return sum > 0 && steepest <= tolerance * gradientScale && decrease <= dentAllowed(tolerance) * sum;
}

/** Whether the weights show that no point of the box meets the rows, if those are convex: their sum's tangent stays positive. */
export function refutesConvexRows(problem: Problem, at: Evaluated, weights: Float64Array, box: Box = problem): boolean {
  return readingsOf(problem, at, weights).some((each) => staysPositive(problem, at, each, box));
}

/**
 * For rows that need not be convex: whether the violation falls after all when the variables whose derivative is merely
 * faint, and has not cancelled, are followed far enough. That of eˣ ≤ −1 does not.
 */
export function fallsFarOff(problem: Problem, at: Evaluated, weights: Float64Array): boolean {
  const { lower, upper } = problem;
  const rows = new Float64Array(problem.m);
  return readingsOf(problem, at, weights).every((each) => {
    const { y, sum, gradient, terms } = new WeightedViolation(problem, at, each);
    const fallAt = (x: Float64Array): number => {
      problem.values(x, rows);
      return y.reduce((total, weight, i) => (weight === 0 ? total : total + weight * (at.constraints[i] - rows[i])), 0);
    };
    // The solver's unit may be far below a variable's own size, over which its term is simply linear.
    const moved = at.x.map((value, j) => clamp(value - Math.sign(gradient[j] * value) * value, lower[j], upper[j]));
    const promises = moved.map((value, j) => gradient[j] * (at.x[j] - value));
    const most = promises.indexOf(normInf(promises));
    const isAsPromised = (fall: number): boolean => Math.abs(fall - promises[most]) < DENT.most * fall;
    if (promises[most] > DENT.most * sum && isAsPromised(fallAt(at.x.with(most, moved[most])))) return true;
    const steps = at.x.map((value, j) => {
      const isOpen =
        distance(-gradient[j], value, lower[j], upper[j]) > STATIONARY.reach * Math.max(1, Math.abs(value));
      const isFaint = isOpen && Math.abs(gradient[j]) > STATIONARY.share * terms[j];
      return isFaint ? -Math.sign(gradient[j]) * Math.max(1, Math.abs(value)) : 0;
    });
    for (let length = STATIONARY.reach; normInf(steps) > 0 && length < FARTHEST; length *= STATIONARY.reach) {
      const fall = fallAt(at.x.map((value, j) => clamp(value + length * steps[j], lower[j], upper[j])));
      if (!(fall >= 0)) return false;
      if (fall > DENT.most * sum) return true;
    }
    return false;
  });
}

/** The weights as they are, and without the faint ones. */
function readingsOf({ jacobianPattern: { start } }: Problem, at: Evaluated, weights: Float64Array): Float64Array[] {
  const effects = weights.map((weight, i) => weight * normInf(at.jacobian.subarray(start[i], start[i + 1])));
  const least = FAINT * normInf(effects);
  return [weights, weights.map((weight, i) => (effects[i] !== 0 && Math.abs(effects[i]) < least ? 0 : weight))];
}

function staysPositive(problem: Problem, at: Evaluated, weights: Float64Array, box: Box): boolean {
  const { n, rowLower, rowUpper } = problem;
  const { start, column } = problem.jacobianPattern;
  const { x, constraints, jacobian } = at;
  const { y, gradient, terms, borne } = new WeightedViolation(problem, at, weights);
  const tangent = new Inequality(n);
  borne.forEach((amount, j) => tangent.add(j, -amount));
  y.forEach((weight, i) => {
    if (weight === 0) return;
    tangent.side.add(weight * (weight > 0 ? rowUpper[i] : rowLower[i]));
    tangent.side.add(-weight * constraints[i]);
    for (let k = start[i]; k < start[i + 1]; k++) {
      tangent.add(column[k], weight * jacobian[k]);
      tangent.side.add(weight * jacobian[k] * x[column[k]]);
    }
  });
  if (tangent.leastExcess(box, x) > 0) return true;
  const near = { lower: box.lower.slice(0, n), upper: box.upper.slice(0, n) };
  const steps = x.map((value, j) => -Math.sign(gradient[j]) * Math.max(1, Math.abs(value)));
  const isOpen = (j: number): boolean =>
    distance(steps[j], x[j], box.lower[j], box.upper[j]) > STATIONARY.reach * Math.abs(steps[j]);
  const away = x.map((value, j) => (isOpen(j) ? value + steps[j] : value));
  const turned = allRowsLinear(problem)
    ? gradient
    : new WeightedViolation(problem, evaluateAt(problem, away), y).gradient;
  for (let j = 0; j < n; j++) {
    const rise = Math.max(0, Math.sign(steps[j]) * turned[j]) || 0;
    if (isOpen(j) && Math.abs(gradient[j]) <= STATIONARY.share * (terms[j] + rise))
      (steps[j] > 0 ? near.upper : near.lower)[j] = x[j] + STATIONARY.reach * steps[j];
  }
  return tangent.leastExcess(near, x) > 0;
}

/** The share of a violation that may be removable while it still counts as stationary. */
export function dentAllowed(tolerance: number): number {
  return Math.min(DENT.most, DENT.tolerances * tolerance);
}
