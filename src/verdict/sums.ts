// The passes over a point and its Newton step that `certify` draws its conclusion from.
import { coneDot, type Cones } from '../core/cones.js';
import type { NewtonStep, Units } from '../core/outcome.js';
import { Degree, type Point, type Problem } from '../core/problem.js';
import { normInf, violation } from '../core/vector.js';
import { Feasibility } from './feasibility.js';
import { distance, toleranceOf, type Tolerances } from './kkt-errors.js';
import { linearTerms, magnitudeOf, ROUNDING, sizeIn, SLACK, userUnitOf, type Evaluated } from './sizes.js';
import { findWorst, UNBALANCED, Worst } from './stationarity.js';

/**
 * Scaling brings the typical cost below this, and the curvature below its square. Anything larger comes from a
 * penalty or a runaway multiplier, and must not loosen the test for the rest.
 */
const LARGEST_COST = 100;

export function isObjectiveConstant({ objectiveDegree }: Problem, { gradient }: Evaluated): boolean {
  return objectiveDegree === Degree.Linear && normInf(gradient) === 0;
}

/**
 * What the variables do to the objective over their sizes. Unlike its value, this does not grow with a constant, nor with
 * the cost of a variable that rests on a bound.
 * @compiled if large(problem)
 */
export function firstOrderTerms(problem: Problem, at: Evaluated, units: Units): number {
  let sum = 0;
  for (let j = 0; j < problem.n; j++) {
    const cost = Math.min(Math.abs(at.gradient[j]), (LARGEST_COST * units.objective) / units.variables[j]);
    const room = Math.min(at.x[j] - problem.lower[j], problem.upper[j] - at.x[j]);
    if (cost > 0 && room > 0) sum += cost * Math.min(room, sizeIn(units, problem, at.x, j));
  }
  return sum;
}

/** The longest move of a variable that counts as none. */
export function shortMove(problem: Problem, x: Float64Array, j: number, units: Units, tolerance: number): number {
  return (tolerance / SLACK) * sizeIn(units, problem, x, j) + ROUNDING * magnitudeOf(problem, x, j);
}

export class Sums {
  readonly tolerance: number;
  readonly feasibility: Feasibility;
  isPlainlyFeasible = false;
  /** The variable or row that is farthest from stationary. */
  readonly worst = new Worst();
  /** Of the objective: whether it is constant, its `firstOrderTerms` and its `linearTerms`. */
  isConstant = false;
  terms = 0;
  linear = 0;
  /** Huge multipliers that cancel, as those of opposite rows do, may hide this much of the objective's gradient. */
  hidden = 0;
  /** Each of the step's multipliers times the distance to its bound: from the point, and from the step's end. */
  gap = 0;
  gapLeft = 0;
  /** The part of the gap that comes from violated rows. */
  pricedViolation = 0;
  /** What the rounding of the rows is worth at their multipliers. */
  pricedRounding = 0;
  length = 0;
  longest = -1;
  /** The longest move, in the user's units and as a share of its variable's reach. */
  longestMove = 0;
  shareOfReach = 0;
  /** Oettli and Prager (1964): the least relative change of a row's coefficients and side with which x meets it. */
  backwardError = 0;
  /** The objective's second-order terms over the variables' sizes, and over their reaches. */
  curvedOverSize = 0;
  curvedOverReach = 0;
  /** Its first-order terms over their reaches. */
  costOverReach = 0;

  constructor(
    readonly problem: Problem,
    readonly at: Evaluated & Point,
    readonly step: NewtonStep,
    readonly units: Units,
    tolerances: Tolerances,
  ) {
    this.tolerance = toleranceOf(tolerances);
    this.feasibility = new Feasibility(problem, tolerances);
  }

  /** @compiled if large(this.problem) */
  add(): void {
    const { problem, at, units } = this;
    const { n, m, lower, upper } = problem;
    this.gap = this.gapLeft = this.pricedViolation = this.hidden = this.backwardError = 0;
    this.length = this.longestMove = this.shareOfReach = this.curvedOverSize = this.curvedOverReach = 0;
    this.pricedRounding = this.costOverReach = 0;
    this.longest = -1;
    this.isPlainlyFeasible = this.feasibility.isPlainlyFeasible(at);
    findWorst(problem, at, units, SLACK * this.tolerance, this.worst);
    this.isConstant = isObjectiveConstant(problem, at);
    this.terms = firstOrderTerms(problem, at, units);
    this.linear = linearTerms(problem, at);
    const columns = { forces: new Float64Array(n), magnitudes: new Float64Array(n), reaches: new Float64Array(n) };
    for (let j = 0; j < n; j++) {
      if (!(lower[j] < upper[j])) continue;
      columns.forces[j] = Math.abs(at.gradient[j]);
      columns.magnitudes[j] = magnitudeOf(problem, at.x, j);
      columns.reaches[j] = this.reachOf(j);
    }
    for (let i = 0; i < m; i++) this.addRow(i, columns);
    for (let j = 0; j < n; j++) if (lower[j] < upper[j]) this.addVariable(j, columns.forces[j], columns.reaches[j]);
  }

  /** Adds the gaps −zᵀx, for multipliers whose negatives lie in the cones. @compiled if large(this.problem) */
  addCones(cones: Cones, z: Float64Array): void {
    const { x } = this.at;
    for (let c = 0; c < cones.head.length; c++) {
      const rounding = -ROUNDING * z[cones.head[c]] * x[cones.head[c]];
      const gap = -coneDot(cones, c, z, x);
      this.gap += Math.max(0, gap - rounding);
      this.gapLeft += Math.max(0, gap - coneDot(cones, c, z, this.step.d) - rounding);
    }
  }

  /** A force that no bound stops is followed this far. */
  private reachOf(j: number): number {
    const { problem } = this;
    const free = Math.max(this.units.variables[j], magnitudeOf(problem, this.at.x, j));
    return Math.min(free, problem.upper[j] - problem.lower[j]);
  }

  /** `force` is the largest term of the Lagrangian's derivative. */
  private addVariable(j: number, force: number, reach: number): void {
    const { problem, units } = this;
    const { x } = this.at;
    const { d, z, curvatures } = this.step;
    const size = sizeIn(units, problem, x, j);
    const room = distance(z[j], x[j], problem.lower[j], problem.upper[j]) - ROUNDING * magnitudeOf(problem, x, j);
    // A unit may come from a start that is a mere trace. It must not hide a force that nothing balances.
    const isUnbalanced = Math.abs(z[j]) > Math.max(UNBALANCED * force, curvatures[j] * reach);
    this.addGap(z[j], room, d[j], isUnbalanced ? Math.max(reach, userUnitOf(problem, j)) : reach);
    const cost = Math.abs(this.at.gradient[j]);
    this.costOverReach += cost * reach;
    const blur = 2 * Number.EPSILON * force;
    const hidden = blur > (this.tolerance / SLACK) * cost ? Math.min(blur, cost) : 0;
    if (Math.abs(z[j]) <= hidden && hidden * reach > this.hidden) this.hidden = hidden * reach;
    const steepest = LARGEST_COST / units.variables[j];
    const curvature = Math.min(curvatures[j], steepest * steepest * units.objective);
    this.curvedOverSize += curvature * size * size;
    this.curvedOverReach += curvature * reach * reach;
    const move = Math.abs(d[j]);
    this.shareOfReach = Math.max(this.shareOfReach, move / reach);
    this.longestMove = Math.max(this.longestMove, problem.scaling ? move * problem.scaling.unit[j] : move);
    const length = move === 0 ? 0 : move / shortMove(problem, x, j, units, this.tolerance);
    if (length <= this.length) return;
    this.length = length;
    this.longest = j;
  }

  private addRow(
    i: number,
    { forces, magnitudes, reaches }: Record<'forces' | 'magnitudes' | 'reaches', Float64Array>,
  ): void {
    const { problem } = this;
    const { start, column } = problem.jacobianPattern;
    const { constraints, jacobian } = this.at;
    const { d, lambda } = this.step;
    const excess = violation(constraints[i], problem.rowLower[i], problem.rowUpper[i]);
    if (lambda[i] === 0 && excess === 0) return;
    let terms = Math.abs(constraints[i]);
    let reach = 0;
    let change = 0;
    const price = Math.abs(lambda[i]);
    for (let k = start[i], end = start[i + 1]; k < end; k++) {
      const j = column[k];
      if (reaches[j] === 0) continue;
      const size = Math.abs(jacobian[k]);
      terms += size * magnitudes[j];
      reach += size * reaches[j];
      change += jacobian[k] * d[j];
      if (price * size > forces[j]) forces[j] = price * size;
    }
    if (excess > 0)
      this.backwardError = Math.max(
        this.backwardError,
        excess / Math.max(this.units.rows[i], Math.abs(constraints[i]) + reach),
      );
    // A violated row counts as a slack one does: its multiplier prices the way to its bound.
    const toBound = (lambda[i] > 0 ? problem.rowUpper[i] : problem.rowLower[i]) - constraints[i];
    if (price === 0) return;
    this.pricedRounding += price * Number.EPSILON * terms;
    // At the origin there are no terms. The unit stands in, unless it comes from where the row was steeper.
    const rounding = ROUNDING * terms + Number.EPSILON * Math.min(this.units.rows[i], reach);
    const gap = price * Math.max(0, Math.min(reach, Math.abs(toBound)) - rounding);
    this.gap += gap;
    if (excess > 0) this.pricedViolation += Math.min(gap, price * excess);
    this.gapLeft += price * Math.max(0, Math.min(reach, Math.abs(toBound - change)) - rounding);
  }

  private addGap(multiplier: number, room: number, move: number, reach: number): void {
    if (multiplier === 0 || room <= 0) return;
    this.gap += Math.abs(multiplier) * Math.min(reach, room);
    this.gapLeft += Math.abs(multiplier) * Math.min(reach, Math.max(0, multiplier > 0 ? room - move : room + move));
  }
}
