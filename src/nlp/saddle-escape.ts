import { projectOnCones } from '../core/cones.js';
import { spaceOf, type Problem } from '../core/problem.js';
import { createRandom } from '../core/random.js';
import { clamp, dot, normInf, scale, violation } from '../core/vector.js';
import { neighbourOf } from '../verdict/feasibility.js';
import { pricedViolation } from '../verdict/ranking.js';
import { objectiveNoise, unitSizes } from '../verdict/sizes.js';
import { Iterate } from './iterate.js';
import { kktSize } from './kkt-system.js';
import type { NewtonProbe } from './newton-probe.js';

/** The moves that are tried, in the variables' units. They pass `short` only if the units may be far too long. */
const LENGTH = { first: 0.5, ratio: 5, short: 1e-3, least: 1e-20 };
/** A move that crosses a border on which a converged point lies. */
const ACROSS = 1e-6;
const INVERSE_ITERATIONS = 10;
const SHIFT_HALVINGS = 3;
const MOST_CORRECTIONS = 5;
/** A trial point must come this near to the rows, as a share of its length. */
const ON_ROWS = 1e-7;
/** A fall counts from so many times the objective's noise, and such a share of its unit or of the squared violation. */
const LEAST_FALL = { noise: 100, unit: 1e-12, violation: 1e-6 };
/** Less curvature, in the units, may be all that is left beside an inflection. So many solves filter out the rest, from so many starts. */
const WEAK = { curvature: 1e-2, solves: 3, directions: 3 };
/** A row with a larger multiplier may only touch its bound, as x² ≥ 0 does. */
const HUGE_MULTIPLIER = 1e4;

/**
 * Leaves a stationary point that is no minimum, for every method alike. Inverse iteration on the Newton equations finds
 * the direction of least curvature along the constraints. Only the functions' own values decide whether it leads down,
 * so the saddle of xyz at 0, which has no curvature at all, is left too.
 */
export class SaddleEscape {
  private readonly trial: Iterate;
  private beside: Iterate | undefined;
  /** What `violationsAt` last gave. */
  private readonly violations: Float64Array;
  /** A right-hand side for the probe, and the move that it gives. */
  private readonly rhs: Float64Array;
  private readonly correction: Float64Array;

  constructor(
    private readonly problem: Problem,
    private readonly probe: NewtonProbe,
  ) {
    const space = spaceOf(problem);
    // Only values are needed there, so the room for derivatives stays spare.
    this.trial = new Iterate({ ...problem, space: space.roomy() });
    this.violations = space.reals(problem.m);
    this.rhs = space.reals(kktSize(problem));
    this.correction = space.reals(problem.n);
  }

  /**
   * A feasible point below the one at which the probe has just taken its step, if there is one nearby. After a crawl,
   * as towards the inflection of x³, the step's own direction is tried.
   */
  below(at: Iterate, gap: number, crawled: boolean): Float64Array | undefined {
    const { probe } = this;
    const along = this.descentFrom(at, gap);
    return (probe.mayBeSaddle && along(this.leastCurved())) || (crawled ? along(probe.step.d) : undefined);
  }

  /** The same far along a quasi-Newton step, which is short wherever the matrix remembers more curvature than there is. */
  belowStaleStep(at: Iterate, gap: number, share: number): Float64Array | undefined {
    return this.descentFrom(at, gap, share)(this.probe.step.d);
  }

  /**
   * The same where second derivatives cannot tell: at random among all weakly curved directions, where terms of higher
   * order show, and across rows whose gradients vanish. It spoils the probe's step.
   */
  belowDegenerate(at: Iterate, gap: number): Float64Array | undefined {
    const { probe, problem } = this;
    const along = this.descentFrom(at, gap);
    const isWeak = this.hasWeakCurvature() && probe.shiftEvenly(WEAK.curvature);
    for (let seed = 1; isWeak && seed <= WEAK.directions; seed++) {
      const lower = along(this.filtered(WEAK.solves, undefined, seed));
      if (lower) return lower;
    }
    const mayTouch = (price: number, i: number): boolean =>
      Math.abs(price) > HUGE_MULTIPLIER && problem.rowLower[i] < problem.rowUpper[i];
    if (!at.lambda.some(mayTouch)) return undefined;
    const released = (this.beside ??= new Iterate(problem));
    released.copyFrom(at);
    released.lambda.set(at.lambda.map((price, i) => (mayTouch(price, i) ? 0 : price)));
    return probe.take(released) ? along(probe.step.d) : undefined;
  }

  /** The same for a point that may lie on the border of a piece, as 0 does for x·|x|, with the curvature on either side. */
  belowOtherPieces(at: Iterate, gap: number): Float64Array | undefined {
    const { problem, probe } = this;
    if (!problem.isPiecewise) return undefined;
    const beside = (this.beside ??= new Iterate(problem));
    for (const sign of [1, -1]) {
      beside.copyFrom(at);
      beside.x.set(neighbourOf(problem, at.x, unitSizes(problem).variables, sign * ACROSS));
      const isConcave =
        beside.evaluate() && beside.differentiate() && probe.take(beside) && probe.step.curvature === 'indefinite';
      const lower = isConcave && this.below(at, gap, false);
      if (lower) return lower;
    }
    return undefined;
  }

  /** A point with less violation than one at which that is stationary, as it is at 0 for x² = 1. */
  nearerToFeasible(at: Iterate): Float64Array | undefined {
    const squared = (point: Iterate): number => dot(this.violationsAt(point), this.violations);
    at.lambda.set(this.violationsAt(at));
    at.z.fill(0);
    if (!this.probe.take(at, 0) || !this.probe.mayBeSaddle) return undefined;
    const target = (1 - LEAST_FALL.violation) * squared(at);
    return this.search(at, this.leastCurved(), (trial) => squared(trial) - target);
  }

  /** The search along any direction for a point that is lower by more than the gap, the noise and this share of the objective. */
  private descentFrom(
    at: Iterate,
    gap: number,
    share = LEAST_FALL.unit,
  ): (direction: Float64Array) => Float64Array | undefined {
    const { problem } = this;
    const cost = ({ objective, constraints }: Iterate): number =>
      objective + 2 * pricedViolation(problem, at.lambda, constraints);
    const unit = Math.min(1, Math.max(problem.scaling?.objective ?? 1, Math.abs(at.objective)));
    const leastFall = 2 * gap + LEAST_FALL.noise * objectiveNoise(problem, at) + share * unit;
    const target = 2 * at.objective - cost(at) - leastFall;
    return (direction) =>
      this.search(at, direction, (trial, length) => (this.correct(at, length) ? cost(trial) - target : NaN));
  }

  private hasWeakCurvature(): boolean {
    return this.probe.mayBeSaddle || normInf(this.filtered(1)) > 1 / WEAK.curvature;
  }

  private leastCurved(): Float64Array {
    const { probe } = this;
    if (probe.step.curvature === 'indefinite') probe.narrowShift(SHIFT_HALVINGS);
    // CG meets negative curvature within one solve.
    return this.filtered(probe.curvature.matrix ? INVERSE_ITERATIONS : 1, probe.weights);
  }

  /** Inverse iteration from a random direction, in which no variable is faint. */
  private filtered(solves: number, weights?: Float64Array, seed = 1): Float64Array {
    const { probe } = this;
    const { n } = this.problem;
    const random = createRandom(seed);
    const direction = new Float64Array(n).map(() => (random() < 0.5 ? -1 : 1) * (1 + random()));
    const force = this.rhs.fill(0);
    for (let k = solves; k > 0; k--) {
      for (let j = 0; j < n; j++) force[j] = direction[j] * (weights?.[j] ?? 1);
      scale(force, 1 / normInf(force));
      probe.solve(force, direction);
    }
    return direction;
  }

  /** Looks both ways for a point with a negative excess. */
  private search(
    at: Iterate,
    direction: Float64Array,
    excessOf: (trial: Iterate, length: number) => number,
  ): Float64Array | undefined {
    const { trial } = this;
    const longest = direction.reduce(
      (most, move, j) => Math.max(most, Math.abs(move) / Math.max(1, Math.abs(at.x[j]))),
      0,
    );
    if (!(longest > 0 && longest < Infinity)) return undefined;
    for (let length = LENGTH.first, last = NaN; length > LENGTH.least; length /= LENGTH.ratio) {
      let excess = NaN;
      for (const sign of [1, -1]) {
        trial.x.set(at.x);
        excess = this.move((sign * length) / longest, direction) ? excessOf(trial, length) : NaN;
        if (excess < 0) return trial.x.slice();
      }
      // While the rise falls faster than a square, terms of higher order still hide the negative curvature.
      const isHidden = this.probe.step.curvature === 'indefinite' && last > 2 * LENGTH.ratio ** 2 * excess;
      if (length < LENGTH.short && !isHidden) break;
      last = excess;
    }
    return undefined;
  }

  /** Brings the trial point back to the rows by Newton steps with the probe's factorisation. */
  private correct(at: Iterate, length: number): boolean {
    const { n, m } = this.problem;
    const allowed = ON_ROWS * length + normInf(this.violationsAt(at));
    const { rhs, correction } = this;
    rhs.fill(0, 0, n);
    for (let k = 0, last = Infinity; ; k++) {
      const largest = normInf(this.violationsAt(this.trial));
      if (largest <= allowed && k > 0) return true;
      if (k === MOST_CORRECTIONS || (largest > last / 2 && k > 1)) return false;
      if (m === 0) return true;
      last = largest;
      for (let i = 0; i < m; i++) rhs[n + i] = at.constraints[i] - this.trial.constraints[i];
      this.probe.solve(rhs, correction);
      if (!this.move(1, correction)) return false;
    }
  }

  private move(length: number, direction: Float64Array): boolean {
    const { x } = this.trial;
    const { lower, upper, cones } = this.problem;
    for (let j = 0; j < x.length; j++) x[j] = clamp(x[j] + length * direction[j], lower[j], upper[j]);
    if (cones) projectOnCones(cones, x, 1, x);
    return this.trial.evaluate();
  }

  /** Signed as multipliers are. */
  private violationsAt({ constraints }: Iterate): Float64Array {
    const { m, rowLower, rowUpper } = this.problem;
    for (let i = 0; i < m; i++) {
      this.violations[i] =
        (constraints[i] > rowUpper[i] ? 1 : -1) * violation(constraints[i], rowLower[i], rowUpper[i]);
    }
    return this.violations;
  }
}
