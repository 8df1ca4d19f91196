// The one test of "optimal". It reads a point and a Newton step from there, and nothing of the path that led to it.
import type { Certificate, NewtonStep, Units } from '../core/outcome.js';
import { Degree, type Point, type Problem } from '../core/problem.js';
import { normInf, violation } from '../core/vector.js';
import { Feasibility } from './feasibility.js';
import { distance, type Tolerances } from './kkt-errors.js';
import { LEAST_SIZE, magnitudeOf, objectiveNoise, ROUNDING, type Evaluated } from './sizes.js';
import { unstationary } from './stationarity.js';

/** The objective's error, and each derivative, may be this many times `opttol` of their units. A step is as much less. */
export const SLACK = 10;
/** An objective that tends to 0 has no size of its own. It has that of this share of its first-order terms. */
const LEAST_OBJECTIVE = 1e-6;
/** The least noise, in the objective's unit. A minimum of 0 that is not isolated has no terms that would show more. */
const VANISHED = 1e-18;
/**
 * Scaling brings the typical cost below this, and the curvature below its square. Anything larger comes from a
 * penalty or a runaway multiplier, and must not loosen the test for the rest.
 */
const LARGEST_COST = 100;
/** A force that keeps this share of its terms has not cancelled. */
const UNBALANCED = 1e-3;
/** A backward error above rounding, and a step to remove it that is more than a correction, as a share of a reach. */
const FAR_FROM_ROWS = { error: 1e-10, step: 0.1 };

/** A certificate with what the methods read from it. Its `reason` is "stall" unless it holds. */
export interface Judgement {
  readonly certificate: Certificate;
  /** Whether it holds, and further steps would improve nothing that the tolerances ask for. */
  readonly isSharp: boolean;
  /** The step's largest component, as a multiple of one that is short, and its variable. */
  readonly length: number;
  readonly longest: number;
}

export function toleranceOf({ opttol, opttol_abs }: Tolerances): number {
  return Math.max(opttol, opttol_abs);
}

export function holds({ reason }: Certificate): boolean {
  return reason !== 'stall' && reason !== 'limit';
}

/**
 * Whether the point is feasible, stationary and converged. The step's multipliers are feasible for the dual of the
 * local QP, so the objective is within dᵀHd/2 + gap of that QP's minimum (Wolfe 1961), whatever damped the step.
 */
export function certify(
  problem: Problem,
  at: Evaluated & Point,
  step: NewtonStep,
  units: Units,
  tolerances: Tolerances,
): Judgement {
  const tolerance = toleranceOf(tolerances);
  const sums = new Sums(problem, at, step, units, tolerance);
  sums.add();
  const { length, longest, backwardError } = sums;
  const { curvature } = step;
  const isConstant = isObjectiveConstant(problem, at);
  const [gap, gapLeft, decrease] = isConstant ? [0, 0, 0] : [sums.gap, sums.gapLeft, step.decrease];
  const objectiveError = decrease / 2 + gap;
  const terms = firstOrderTerms(problem, at, units);
  const tolerated = toleratedGap(at.objective, terms, tolerance);
  const userUnit = problem.scaling?.objective ?? 1;
    const least = VANISHED * Math.min(units.objective, userUnit);
  // Where the value itself has vanished, the rounding of the derivatives is all that is left to see.
  const floor = Math.abs(at.objective) > least ? least : least + Number.EPSILON * sums.curvedOverSize;
  const noise = objectiveNoise(problem, at, sums.curvedOverReach) + step.noise + floor;

  const isDetermined = curvature === 'positive' || curvature === 'unknown';
  const isShort = length <= 1 && gapLeft <= tolerated + noise + (tolerance / SLACK) ** 2 * sums.curvedOverSize;
  // The decrease is of second order, unless multipliers vanish or do not exist. Then it is like what is left of the gap.
  const isWithin = (slack: number): boolean =>
    gap <= tolerated + slack &&
    decrease <= Math.max(2 * gapLeft, sums.pricedViolation, tolerance * tolerance * terms) + slack;
  const userSize = Math.max(userUnit, Math.abs(at.objective));
  // Without an objective to show it, only the step tells rows that each pass from rows that hold together.
  const isFarFromRows = isConstant && backwardError > FAR_FROM_ROWS.error && sums.shareOfReach > FAR_FROM_ROWS.step;
    // Second-order terms may be huge far out on a ray, so their noise excuses only a short step from the user's own limit.
  const excused = isDetermined && length <= 1 ? noise : objectiveNoise(problem, at) + step.noise;
  const isAdmissible =
    objectiveError <= SLACK * tolerance * userSize + excused &&
    !isFarFromRows &&
    !unstationary(problem, at, units, SLACK * tolerance) &&
    !new Feasibility(problem, tolerances).offender(at, 1);
  let reason: Certificate['reason'] = 'stall';
  if (isAdmissible && isDetermined && isShort) reason = 'step';
  else if (isAdmissible && tolerated > 0 && isWithin(0)) reason = 'gap';
  else if (isAdmissible && isWithin(noise)) reason = 'noise';

  const certificate = {
    reason,
    xError: isDetermined ? sums.longestMove : Infinity,
    objectiveError: (objectiveError + noise) / userUnit,
    backwardError,
    curvature,
  };
  const isFine = length <= 1 && decrease <= Math.max(gap, tolerance * tolerance * userSize) + noise;
  return { certificate, isSharp: reason === 'gap' || (reason !== 'stall' && isFine), length, longest };
}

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

export function toleratedGap(objective: number, terms: number, tolerance: number): number {
  return tolerance * Math.min(terms, SLACK * Math.max(Math.abs(objective), LEAST_OBJECTIVE * terms));
}

/** The longest move of a variable that counts as none. */
export function shortMove(problem: Problem, x: Float64Array, j: number, units: Units, tolerance: number): number {
  return (tolerance / SLACK) * sizeIn(units, problem, x, j) + ROUNDING * magnitudeOf(problem, x, j);
}

/**
 * The least of a variable's unit, its range and its magnitude. So an offset cannot make it larger. Near 0 it is a share
 * of the unit, but at most the user's 1, as a bad start or a detour may have left the unit far too long.
 */
function sizeIn({ variables }: Units, problem: Problem, x: Float64Array, j: number): number {
  const own = Math.max(Math.min(LEAST_SIZE * variables[j], userUnitOf(problem, j)), magnitudeOf(problem, x, j));
  return Math.min(variables[j], own, problem.upper[j] - problem.lower[j]);
}

function userUnitOf({ scaling }: Problem, j: number): number {
  return scaling ? 1 / scaling.unit[j] : 1;
}

class Sums {
  /** Each of the step's multipliers times the distance to its bound: from the point, and from the step's end. */
  gap = 0;
  gapLeft = 0;
  /** The part of the gap that comes from violated rows. */
  pricedViolation = 0;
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

  constructor(
    private readonly problem: Problem,
    private readonly at: Evaluated,
    private readonly step: NewtonStep,
    private readonly units: Units,
    private readonly tolerance: number,
  ) {}

  /** @compiled if large(this.problem) */
  add(): void {
    const { n, m, lower, upper } = this.problem;
    const forces = this.at.gradient.slice();
    for (let i = 0; i < m; i++) this.addRow(i, forces);
    for (let j = 0; j < n; j++) if (lower[j] < upper[j]) this.addVariable(j, Math.abs(forces[j]));
  }

  /** A force that no bound stops is followed this far. */
  private reachOf(j: number): number {
    const { problem } = this;
    const free = Math.max(this.units.variables[j], magnitudeOf(problem, this.at.x, j));
    return Math.min(free, problem.upper[j] - problem.lower[j]);
  }

  /** `force` is the largest term of the Lagrangian's derivative. */
  private addVariable(j: number, force: number): void {
    const { problem, units } = this;
    const { x } = this.at;
    const { d, z, curvatures } = this.step;
    const reach = this.reachOf(j);
    const size = sizeIn(units, problem, x, j);
    const room = distance(z[j], x[j], problem.lower[j], problem.upper[j]) - ROUNDING * magnitudeOf(problem, x, j);
    // A unit may come from a start that is a mere trace. It must not hide a force that nothing balances.
    const isUnbalanced = Math.abs(z[j]) > Math.max(UNBALANCED * force, curvatures[j] * reach);
    this.addGap(z[j], room, d[j], isUnbalanced ? Math.max(reach, userUnitOf(problem, j)) : reach);
        // Huge multipliers that cancel, as those of opposite rows do, may hide the objective's own derivative.
    const hidden = Math.min(4 * Number.EPSILON * force, Math.abs(this.at.gradient[j]));
    if (Math.abs(z[j]) <= hidden) this.addGap(hidden, reach, 0, reach);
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

  private addRow(i: number, forces: Float64Array): void {
    const { problem } = this;
    const { start, column } = problem.jacobianPattern;
    const { x, constraints, jacobian } = this.at;
    const { d, lambda } = this.step;
    const excess = violation(constraints[i], problem.rowLower[i], problem.rowUpper[i]);
    if (lambda[i] === 0 && excess === 0) return;
    let terms = Math.abs(constraints[i]);
    let reach = 0;
    let change = 0;
    for (let k = start[i]; k < start[i + 1]; k++) {
      const j = column[k];
      if (!(problem.lower[j] < problem.upper[j])) continue;
      terms += Math.abs(jacobian[k]) * magnitudeOf(problem, x, j);
      reach += Math.abs(jacobian[k]) * this.reachOf(j);
      change += jacobian[k] * d[j];
      forces[j] = Math.max(Math.abs(forces[j]), Math.abs(lambda[i] * jacobian[k]));
    }
    if (excess > 0)
      this.backwardError = Math.max(
        this.backwardError,
        excess / Math.max(this.units.rows[i], Math.abs(constraints[i]) + reach),
      );
    // A violated row counts as a slack one does: its multiplier prices the way to its bound.
    const toBound = (lambda[i] > 0 ? problem.rowUpper[i] : problem.rowLower[i]) - constraints[i];
    const price = Math.abs(lambda[i]);
    if (price === 0) return;
    const rounding = ROUNDING * terms + Number.EPSILON * this.units.rows[i];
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
