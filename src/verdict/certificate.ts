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
  /** Whether it holds only thanks to the noise, which is estimated in units that may be stale. */
  readonly restsOnNoise: boolean;
  /** The step's largest component, as a multiple of one that is short, and its variable. */
  readonly length: number;
  readonly longest: number;
  /** If the point lies on the wall of a valley, the force that is left, over its variable's size. Otherwise 0. */
  readonly wallForce: number;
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
  const { step, tolerance, length, longest, backwardError } = sums;
  const errors = errorsOf(sums);
  const wallForce = wallForceOf(sums, errors);
  const reason = isAdmissible(sums, errors) ? convergenceOf(sums, errors, wallForce > 0) : 'stall';
  const xError = isDetermined(step) ? sums.longestMove : Infinity;
  const objectiveError = errors.total / errors.userUnit;
  const certificate = { reason, xError, objectiveError, backwardError, curvature: step.curvature };

  const isFine =
    length <= 1 && errors.decrease <= Math.max(errors.gap, tolerance ** 2 * errors.userSize) + errors.noise;
  const isSharp = reason === 'gap' || (reason !== 'stall' && isFine);
  const restsOnNoise = reason === 'noise' || (wallForce > 0 && errors.total > errors.limit);
  return { certificate, isSharp, restsOnNoise, length, longest, wallForce };
}

/** What may lie between the objective and the minimum, and what that is held against. */
interface Errors {
  readonly decrease: number;
  /** The duality gap at the point, and at the step's end. */
  readonly gap: number;
  readonly gapLeft: number;
  /** By the local QP, and with all rounding added. */
  readonly predicted: number;
  readonly total: number;
  /** The objective's rounding error, and the part of it that comes from first-order terms. */
  readonly noise: number;
  readonly linearNoise: number;
  /** The user's 1, the objective's size in the user's scale, and the error that is allowed for that. */
  readonly userUnit: number;
  readonly userSize: number;
  readonly limit: number;
}

function errorsOf(sums: Sums): Errors {
  const { problem, at, step, isConstant } = sums;
  const userUnit = problem.scaling?.objective ?? 1;
  const userSize = Math.max(userUnit, Math.abs(at.objective));
  const least = VANISHED * Math.min(sums.units.objective, userUnit);
  // Where the value itself has vanished, the rounding of the derivatives is all that is left to see.
  const floor = Math.abs(at.objective) > least ? least : least + Number.EPSILON * sums.curvedOverSize;
  const noise = objectiveNoise(problem, at, sums.curvedOverReach, sums.linear) + step.noise + floor;
  const linearNoise = objectiveNoise(problem, at, 0, sums.linear);
  const decrease = isConstant ? 0 : step.decrease;
  const gap = isConstant ? 0 : sums.gap + sums.hidden;
  const gapLeft = isConstant ? 0 : sums.gapLeft + sums.hidden;
  const predicted = decrease / 2 + gap;
  const total = predicted + noise + (isConstant ? 0 : sums.pricedRounding);
  const limit = SLACK * sums.tolerance * userSize;
  return { decrease, gap, gapLeft, predicted, total, noise, linearNoise, userUnit, userSize, limit };
}

/** A step from a shifted or singular matrix is no evidence of being short. */
function isDetermined({ curvature }: NewtonStep): boolean {
  return curvature === 'positive' || curvature === 'unknown';
}

/** Whether the point is feasible and stationary, and neither its error nor its rounding shows in the user's scale. */
function isAdmissible(sums: Sums, { predicted, limit, noise, linearNoise, userSize }: Errors): boolean {
  const { problem, at, step } = sums;
  if (sums.worst.index >= 0) return false;
  // Second-order terms may be huge far out on a ray, so their noise excuses only a short step from the user's own limit.
  const excused = isDetermined(step) && sums.length <= 1 ? noise : linearNoise + step.noise;
  if (!(predicted <= limit + excused)) return false;
  const stake = Math.min(sums.costOverReach + sums.curvedOverReach, userSize + sums.linear);
  if (sums.pricedRounding > BLURRED * stake + sums.tolerance * sums.units.objective) return false;
  if (!isDetermined(step) && linearNoise > BLURRED * userSize) return false;
  // Without an objective to show it, only the step tells rows that each pass from rows that hold together.
  if (sums.isConstant && sums.backwardError > FAR_FROM_ROWS.error && sums.shareOfReach > FAR_FROM_ROWS.step)
    return false;
  const isPlain = sums.isPlainlyFeasible && problem.complements.length === 0 && !problem.cones;
  return isPlain || !sums.feasibility.offender(at, 1);
}

/** The three ways to pass. On a valley's wall only a short step counts, and only that of an exact matrix. */
function convergenceOf(
  sums: Sums,
  { decrease, gap, gapLeft, noise }: Errors,
  isOnWall: boolean,
): Certificate['reason'] {
  const { at, step, terms, tolerance } = sums;
  if (isOnWall && step.isInexact) return 'stall';
  const tolerated = toleratedGap(at.objective, terms, tolerance);
  const isShort = sums.length <= 1 && gapLeft <= tolerated + noise + (tolerance / SLACK) ** 2 * sums.curvedOverSize;
  if (isShort && isDetermined(step)) return 'step';
  if (isOnWall) return 'stall';
  // The decrease is of second order, unless multipliers vanish or do not exist. Then it is like what is left of the gap.
  const allowed = Math.max(2 * gapLeft, sums.pricedViolation, tolerance * tolerance * terms);
  if (tolerated > 0 && gap <= tolerated && decrease <= allowed) return 'gap';
  return gap <= tolerated + noise && decrease <= allowed + noise ? 'noise' : 'stall';
}

/**
 * A force that is left and is large beside the objective, whose unit may be far above its value. On the steep wall of a bent
 * valley, the step removes that and predicts next to nothing, however far the floor falls.
 */
function wallForceOf({ problem, at, step, worst, terms, tolerance }: Sums, errors: Errors): number {
  const value = Math.abs(at.objective);
  const force = worst.unbalanced;
  if (force <= Math.sqrt(tolerance) * Math.max(value, terms)) return 0;
  // An inexact step leaves a force wherever it stops, so only one as large as an objective that is clear of 0 shows a wall.
  if (step.isInexact)
    return force > value / SLACK && value > Math.max(SLACK * SLACK * errors.total, tolerance * errors.userUnit)
      ? force
      : 0;
  // A QP's valley is straight, so its step misleads only where rounding keeps the point from the floor.
  if (step.curvature === 'unknown' || (errors.predicted <= errors.limit && isQuadraticProgram(problem))) return 0;
  // Far enough out the wall is so steep that any value is noise, so a value has vanished only if the user would say so too.
  return value <= Math.min(SLACK * errors.noise, tolerance * tolerance * errors.userUnit) ? 0 : force;
}

export function toleratedGap(objective: number, terms: number, tolerance: number): number {
  return tolerance * Math.min(terms, SLACK * Math.max(Math.abs(objective), LEAST_OBJECTIVE * terms));
}
