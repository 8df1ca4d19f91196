import type { Units } from '../core/outcome.js';
import { spaceOf, type Point, type Problem } from '../core/problem.js';
import { lowerMedian, normInf } from '../core/vector.js';
import { Feasibility } from './feasibility.js';
import { distance, KktErrors, type Tolerances } from './kkt-errors.js';
import { magnitudeOf, objectiveNoise, ROUNDING, sizeOf, unitSizes, type Evaluated, type Offender } from './sizes.js';
import { unstationary } from './stationarity.js';

/** The objective's error, and each slope, may be this many times `opttol` of their units. */
export const SLACK = 10;
/** A step is small at this many times `opttol` of a variable's size. */
const SMALL_STEP = 0.1;

/** A duality gap below this share of the objective's typical change does not bend the step. */
const LIGHT_BARRIER = 0.01;
/** An objective that tends to 0 has no size of its own. What is left of it may be this share of the tolerance. */
const VANISHED = 1e-7;

/** In units: a violation that is more than rounding, and a step to mend it that is more than a correction. */
const FAR = { violation: 1e-10, step: 0.1 };

/** A Newton step on the KKT conditions that aims to close the whole duality gap. */
export interface NewtonStep {
  readonly d: Float64Array;
  /** The parts of the objective's predicted change: from closing the gap, from curvature, and from mending rows. */
  readonly closing: number;
  readonly bending: number;
  readonly mending: number;
  /** Whether rounding x to its last digit would make slopes as large as those that are left. */
  readonly isAtRounding: boolean;
  /** The size of the largest second derivative in each variable, or 0 if that is not known. */
  readonly curvatures: Float64Array;
}

type Iterate = Evaluated & Point;
type Level = Pick<Evaluated, 'objective'>;

/**
 * Judges the iterates of one solve. A point is optimal when it is feasible, stationary and converged. The first two
 * include Knitro's tests. The third asks what a Newton step would still do, which does not depend on any unit.
 */
export class Verdict {
  readonly errors: KktErrors;
  readonly feasibility: Feasibility;
  readonly tolerance: number;
  private readonly units: Omit<Units, 'rows'>;
  private readonly userSizes: Float64Array;
  /** Of the objective, over the iterates. */
  private highest = -Infinity;
  private lowest = Infinity;
  private origin: Float64Array | undefined;

  constructor(
    private readonly problem: Problem,
    tolerances: Tolerances,
  ) {
    this.errors = new KktErrors(problem, tolerances);
    this.feasibility = new Feasibility(problem, tolerances);
    this.tolerance = Math.max(tolerances.opttol, tolerances.opttol_abs);
    this.units = unitSizes(problem);
    this.userSizes = spaceOf(problem).reals(problem.n);
  }

  /** `origin` is the start as it was given. A warm one is left out, as the way from it says nothing of any size. */
  begin(start: Evaluated, origin: Float64Array | undefined): void {
    this.errors.begin(start);
    this.highest = origin ? -Infinity : Infinity;
    this.lowest = Infinity;
    this.origin = origin;
  }

  /** Call first for each point. */
  measure(at: Iterate, reducedGradient?: Float64Array): void {
    this.errors.measure(at, reducedGradient);
    this.highest = Math.max(this.highest, at.objective);
    this.lowest = Math.min(this.lowest, at.objective);
  }

  isFeasible(at: Iterate): boolean {
    return this.errors.feasibility <= this.errors.feasibilityTolerance && !this.feasibility.offender(at, 1);
  }

  /** With the tolerances multiplied by `factor`. */
  isStationary(at: Iterate, factor = 1): boolean {
    if (!(this.errors.optimality <= factor * this.errors.optimalityTolerance)) return false;
    return !unstationary(this.problem, at, this.units, factor * SLACK * this.tolerance);
  }

  /** False if `isConverged` would be, whatever the step: a quick test that saves computing one. */
  mayBeConverged(at: Iterate): boolean {
    const isGapSmall = this.errors.gap <= SLACK * this.tolerance * this.objectiveSize(at);
    return (isGapSmall || this.areHeldVariablesClose(at)) && this.isStationaryForUser(at);
  }

  /** Whether the step moves no variable by much, or does little but close a duality gap that is already small. */
  isConverged(at: Iterate, step: NewtonStep): boolean {
    const change = step.closing + step.bending + step.mending;
    const allowed = SLACK * this.tolerance;
    if (change > allowed * this.userSize(at) + objectiveNoise(this.problem, at)) return false;
    if (this.isShort(at, step)) return true;
    return (
      step.bending < step.closing &&
      change <= allowed * Math.min(this.objectiveSize(at), this.typicalEffect(at, step) / SLACK)
    );
  }

  /**
   * For a point from which no further decrease could be had: whether the step promises none that matters either.
   * Steps never become small where a minimum is not isolated, or once the functions' noise is reached.
   */
  isAsGoodAsConverged(at: Iterate, step: NewtonStep): boolean {
    if (this.isFarFromRows(step)) return false;
    if (this.isShort(at, step) && (step.isAtRounding || this.isStationaryForUser(at))) return true;
    const change =
      step.closing + (step.isAtRounding ? 0 : step.bending) + step.mending - objectiveNoise(this.problem, at);
    const allowed = SLACK * this.tolerance;
    if (!this.isStationaryForUser(at)) return false;
    const negligible = this.negligibleChange(at);
    if (normInf(step.d) <= this.tolerance && change <= negligible / VANISHED) return true;
    if (change <= Math.min(negligible, this.toleratedError(at))) return true;
    const objective = Math.min(Math.abs(at.objective), this.typicalEffect(at, step));
    return change <= allowed * objective && !unstationary(this.problem, at, { ...this.units, objective }, allowed);
  }

  /** Whether all that the step would gain is lost in the objective's rounding. */
  isFutile(at: Iterate, step: NewtonStep): boolean {
    return step.closing + step.bending + step.mending <= objectiveNoise(this.problem, at);
  }

  /** The variable that the step moves most beyond what is small for it, if there is one. */
  longestMove(at: Evaluated, { d }: NewtonStep): Offender | undefined {
    const index = this.farthestMoved(at, d);
    if (index < 0) return undefined;
    return { about: 'variable', index, factor: Math.abs(d[index]) / this.smallStep(at, index) || Infinity };
  }

  /** A fall of the objective that is not worth having, however near to 0 the objective is. */
  negligibleChange(at: Level): number {
    return VANISHED * SLACK * this.tolerance * Math.min(1, this.userSize(at));
  }

  /** How far an objective may be above its minimum. One that is small, but clear of 0, has a size of its own. */
  toleratedError(at: Level): number {
    const { objective } = at;
    const negligible = this.negligibleChange(at);
    return Math.abs(objective) <= SLACK * negligible ? negligible : SLACK * this.tolerance * Math.abs(objective);
  }

  /** The least change of the objective that matters. */
  resolution(at: Evaluated): number {
    return objectiveNoise(this.problem, at) + (this.tolerance * this.objectiveSize(at)) / SLACK;
  }

  /** A constant inflates the objective's value, and a bad start its progress; the less of the two counts. */
  objectiveSize({ objective }: Evaluated): number {
    return Math.min(Math.abs(objective), this.highest - this.lowest);
  }

  /** Rows that each pass may still be far from holding together. A step that changes no objective shows how far. */
  private isFarFromRows({ d, closing, bending, mending }: NewtonStep): boolean {
    return closing + bending + mending === 0 && this.errors.feasibility > FAR.violation && normInf(d) > FAR.step;
  }

  /** Far above its floor, a barrier alone holds the point still, so the step's length says nothing. */
  private isShort(at: Iterate, step: NewtonStep): boolean {
    if (this.longestMove(at, step)) return false;
    return this.errors.gap <= LIGHT_BARRIER * (this.typicalEffect(at, step) || Infinity);
  }

  /**
   * Nor may it exceed what the variables do to it over their sizes, or the ways that they came, were all like a typical one.
   * @compiled if large(this.problem)
   */
  private typicalEffect(at: Evaluated, step: NewtonStep): number {
    const { problem, origin } = this;
    const effects = new Float64Array(problem.n);
    let count = 0;
    for (let j = 0; j < problem.n; j++) {
      if (at.gradient[j] === 0 || problem.upper[j] === problem.lower[j]) continue;
      const size = Math.max(sizeOf(problem, at.x, j), Math.abs(at.x[j]));
      const way = origin ? Math.min(size, Math.abs(at.x[j] - origin[j])) : size;
      // One that began on a bound and is still there shows only the barrier's trace, which vanishes with the gap itself.
      const room = Math.min(at.x[j] - problem.lower[j], problem.upper[j] - at.x[j]);
      if (Math.max(way, room) <= SLACK * this.tolerance * sizeOf(problem, at.x, j)) continue;
      const effect = Math.abs(at.gradient[j]) * way + step.curvatures[j] * way * way;
      if (effect > 0) effects[count++] = effect;
    }
    return count * lowerMedian(effects, count) || 0;
  }

  /**
   * Whether each variable whose multiplier outweighs its distance from a bound is a small step from there.
   * @compiled if large(this.problem)
   */
  private areHeldVariablesClose(at: Iterate): boolean {
    const { n, lower, upper } = this.problem;
    for (let j = 0; j < n; j++) {
      const gap = distance(at.z[j], at.x[j], lower[j], upper[j]);
      if (gap < Math.abs(at.z[j]) && gap > 2 * this.smallStep(at, j)) return false;
    }
    return true;
  }

  /** @compiled if large(this.problem) */
  private farthestMoved(at: Evaluated, d: Float64Array): number {
    let worst = -1;
    for (let j = 0, largest = 1; j < d.length; j++) {
      const factor = d[j] === 0 ? 0 : Math.abs(d[j]) / this.smallStep(at, j);
      if (factor <= largest) continue;
      largest = factor || Infinity;
      worst = j;
    }
    return worst;
  }

  private smallStep({ x }: Evaluated, j: number): number {
    const { problem } = this;
    return SMALL_STEP * this.tolerance * sizeOf(problem, x, j) + ROUNDING * magnitudeOf(problem, x, j);
  }

  /** Tolerances are upper limits: scaling may tighten an answer, but it must also hold in the user's own units. */
  private isStationaryForUser(at: Iterate): boolean {
    const { problem, userSizes: variables } = this;
    this.measureUserSizes(at.x);
    // Or a tiny objective would hide the slope of a variable whose unit was taken from the mere trace of a solve.
    const objective = Math.max(Math.min(1, this.errors.objectiveScale), this.objectiveSize(at));
    return !unstationary(problem, at, { objective, variables }, SLACK * this.tolerance);
  }

  /** @compiled if large(this.problem) */
  private measureUserSizes(x: Float64Array): void {
    const { problem, userSizes } = this;
    for (let j = 0; j < x.length; j++)
      userSizes[j] = Math.max(1 / (problem.scaling?.unit[j] ?? 1), sizeOf(problem, x, j));
  }

  private userSize({ objective }: Level): number {
    return Math.max(this.errors.objectiveScale, Math.abs(objective));
  }
}
