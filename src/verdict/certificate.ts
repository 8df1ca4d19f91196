// The one test of "optimal". It reads a point and a Newton step from there, and nothing of the path that led to it.
import { projectOnCones } from '../core/cones.js';
import type { Certificate, NewtonStep, Units } from '../core/outcome.js';
import { isQuadraticProgram, type Point, type Problem } from '../core/problem.js';
import { addScaled } from '../core/vector.js';
import type { Tolerances } from './kkt-errors.js';
import { objectiveNoise, SLACK, type Evaluated } from './sizes.js';
import { Sums } from './sums.js';

/** An objective that tends to 0 has no size of its own. It has that of this share of its first-order terms. */
const LEAST_OBJECTIVE = 1e-6;
/** The least noise, in the objective's unit. A minimum of 0 that is not isolated has no terms that would show more. */
const VANISHED = 1e-18;
/** A backward error above rounding, and a step to remove it that is more than a correction, as a share of a reach. */
const FAR_FROM_ROWS = { error: 1e-10, step: 0.1 };
/** The share of the objective that rounding may be worth: the rows' at their multipliers, and its own where curvature vanishes. */
const BLURRED = 1e-3;

/** A certificate with what the methods read from it. Its `reason` is "stall" unless it holds. */
export interface Judgement {
  readonly certificate: Certificate;
  /** Whether it holds, and further steps would improve nothing that the tolerances ask for. */
  readonly isSharp: boolean;
  /** The step's largest component, as a multiple of one that is short, and its variable. */
  readonly length: number;
  readonly longest: number;
  /** If the point lies on the wall of a valley, the force that is left, over its variable's size. Otherwise 0. */
  readonly wallForce: number;
  /** Whether the objective's error, noise and all, is within the user's limit. */
  readonly isResolved: boolean;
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
  const { cones } = problem;
  // The cones bear the part of z that lies in them. The rest counts as a force on variables without bounds.
  const borne = cones && new Float64Array(problem.n);
  if (borne) projectOnCones(cones, step.z, -1, borne);
  const rest = borne ? { ...step, z: step.z.slice() } : step;
  if (borne) addScaled(rest.z, -1, borne);
  const sums = new Sums(problem, at, rest, units, tolerances);
  sums.add();
  if (borne) sums.addCones(cones, borne);
  return conclusionOf(sums);
}

/** The second half of `certify`, for a caller that keeps its `Sums` from one point to the next. */
export function conclusionOf(sums: Sums): Judgement {
  const { problem, at, step, units, tolerance, length, longest, backwardError, isConstant, terms } = sums;
  const { curvature } = step;
  const gap = isConstant ? 0 : sums.gap + sums.hidden;
  const gapLeft = isConstant ? 0 : sums.gapLeft + sums.hidden;
  const decrease = isConstant ? 0 : step.decrease;
  const objectiveError = decrease / 2 + gap;
  const tolerated = toleratedGap(at.objective, terms, tolerance);
  const userUnit = problem.scaling?.objective ?? 1;
  const least = VANISHED * Math.min(units.objective, userUnit);
  // Where the value itself has vanished, the rounding of the derivatives is all that is left to see.
  const floor = Math.abs(at.objective) > least ? least : least + Number.EPSILON * sums.curvedOverSize;
  const noise = objectiveNoise(problem, at, sums.curvedOverReach, sums.linear) + step.noise + floor;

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
  const firstOrderNoise = objectiveNoise(problem, at, 0, sums.linear);
  const excused = isDetermined && length <= 1 ? noise : firstOrderNoise + step.noise;
  const limit = SLACK * tolerance * userSize;
  const stake = Math.min(sums.costOverReach + sums.curvedOverReach, userSize + sums.linear);
  const isBlurred =
    sums.pricedRounding > BLURRED * stake + tolerance * units.objective ||
    (!isDetermined && firstOrderNoise > BLURRED * userSize);
  const isAdmissible =
    objectiveError <= limit + excused &&
    !isBlurred &&
    !isFarFromRows &&
    sums.worst.index < 0 &&
    ((sums.isPlainlyFeasible && problem.complements.length === 0 && !problem.cones) ||
      !sums.feasibility.offender(at, 1));
  // A QP's valley is straight, so an exact step misleads only where rounding keeps the point from the floor.
  const isStepTrue = curvature !== 'unknown' && objectiveError <= limit && isQuadraticProgram(problem);
  const hasWall = !isStepTrue && isOnValleyWall(sums, noise);
  const isOnWall = hasWall && curvature !== 'unknown';
  let reason: Certificate['reason'] = 'stall';
  if (isAdmissible && isDetermined && isShort) reason = 'step';
  else if (isAdmissible && !isOnWall && tolerated > 0 && isWithin(0)) reason = 'gap';
  else if (isAdmissible && !isOnWall && isWithin(noise)) reason = 'noise';

  const totalError = objectiveError + noise + (isConstant ? 0 : sums.pricedRounding);
  const certificate = {
    reason,
    xError: isDetermined ? sums.longestMove : Infinity,
    objectiveError: totalError / userUnit,
    backwardError,
    curvature,
  };
  const isFine = length <= 1 && decrease <= Math.max(gap, tolerance * tolerance * userSize) + noise;
  const isSharp = reason === 'gap' || (reason !== 'stall' && isFine);
  const wallForce = hasWall ? sums.worst.unbalanced : 0;
  return { certificate, isSharp, length, longest, wallForce, isResolved: totalError <= limit };
}

/**
 * Whether a force is left that is large beside the objective, whose unit may be far above its value. On the steep wall of a bent
 * valley, the step removes that and predicts next to nothing, however far the floor falls.
 */
function isOnValleyWall({ problem, at, worst, terms, tolerance }: Sums, noise: number): boolean {
  const value = Math.abs(at.objective);
  // Far enough out the wall is so steep that any value is noise, so a value has vanished only if the user would say so too.
  const hasVanished = value <= Math.min(SLACK * noise, tolerance * tolerance * (problem.scaling?.objective ?? 1));
  return !hasVanished && worst.unbalanced > Math.sqrt(tolerance) * Math.max(value, terms);
}

export function toleratedGap(objective: number, terms: number, tolerance: number): number {
  return tolerance * Math.min(terms, SLACK * Math.max(Math.abs(objective), LEAST_OBJECTIVE * terms));
}
