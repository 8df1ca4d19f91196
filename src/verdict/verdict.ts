import { coneDot } from '../core/cones.js';
import type { NewtonStep, Units } from '../core/outcome.js';
import type { Point, Problem } from '../core/problem.js';
import { certify, toleratedGap, type Judgement } from './certificate.js';
import { firstOrderTerms } from './sums.js';
import { shortMove } from './sums.js';
import { SLACK } from './sizes.js';
import { toleranceOf } from './kkt-errors.js';
import { Feasibility } from './feasibility.js';
import { distance, KktErrors, type Tolerances } from './kkt-errors.js';
import { objectiveNoise, unitSizes, type Evaluated } from './sizes.js';
import { unstationary } from './stationarity.js';

type Iterate = Evaluated & Point;

/** Judges the iterates of a scaled problem: by Knitro's tests and the others that need no step, then by `certify`. */
export class Verdict {
  readonly errors: KktErrors;
  readonly feasibility: Feasibility;
  readonly tolerance: number;
  private readonly units: Units;

  constructor(
    private readonly problem: Problem,
    private readonly tolerances: Tolerances,
  ) {
    this.errors = new KktErrors(problem, tolerances);
    this.feasibility = new Feasibility(problem, tolerances);
    this.tolerance = toleranceOf(tolerances);
    this.units = unitSizes(problem);
  }

  /** This and the next two follow `errors.measure`. */
  isFeasible(at: Iterate): boolean {
    return this.errors.isFeasible && !this.feasibility.offender(at, 1);
  }

  /** With the tolerances multiplied by `factor`. */
  isStationary(at: Iterate, factor = 1): boolean {
    if (!this.errors.isStationary(factor)) return false;
    return !unstationary(this.problem, at, this.units, factor * SLACK * this.tolerance);
  }

  /** A step costs a factorisation, so none is taken while the gap is large and a variable is still on its way to a bound. */
  isWorthAStep(at: Iterate): boolean {
    const { problem } = this;
    const tolerated = toleratedGap(at.objective, firstOrderTerms(problem, at, this.units), this.tolerance);
    // A step may find better multipliers for bounds, but seldom for cones.
    const isNear = this.errors.gap <= (problem.cones ? 1 : SLACK) * tolerated + objectiveNoise(problem, at);
    return isNear || this.areHeldVariablesClose(at);
  }

  certify(at: Iterate, step: NewtonStep): Judgement {
    return certify(this.problem, at, step, this.units, this.tolerances);
  }

  /** Whether each variable whose multiplier outweighs its distance from a bound is a short step from there. @compiled if large(this.problem) */
  private areHeldVariablesClose(at: Iterate): boolean {
    const { n, lower, upper, cones } = this.problem;
    const isFar = (j: number, gap: number): boolean =>
      gap < Math.abs(at.z[j]) && gap > 2 * shortMove(this.problem, at.x, j, this.units, this.tolerance);
    for (let j = 0; j < n; j++) if (isFar(j, distance(at.z[j], at.x[j], lower[j], upper[j]))) return false;
    if (cones) {
      for (let c = 0; c < cones.head.length; c++)
        if (isFar(cones.head[c], coneDot(cones, c, at.z, at.x) / at.z[cones.head[c]])) return false;
    }
    return true;
  }
}

/** The least change of the objective that is worth going on for, once it has come down by `fall`. */
export function resolutionAt(problem: Problem, at: Evaluated, tolerance: number, fall: number): number {
  return objectiveNoise(problem, at) + (tolerance / SLACK) * Math.min(Math.abs(at.objective), fall);
}
