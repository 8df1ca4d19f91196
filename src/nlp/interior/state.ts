import { addScaled, allFinite, clamp } from '../../core/vector.js';
import { addPairCurvature, type Direction } from '../predictor-corrector.js';
import { BarrierPoint, LEAST_GAP, repulsion } from './barrier-point.js';
import type { BarrierProblem } from './barrier-problem.js';

/** How far gap·z may stray from μ, as a factor (Wächter and Biegler 2006, equation 16). */
const MULTIPLIER_RANGE = 1e10;
/** A step leaves the share μ of the way to the boundary, within these (their equation 8). */
const MARGIN = { least: 1e-8, most: 0.01 };
/** The mean multiplier from which dual residuals are scaled down (their equation 5). */
const LARGE_MULTIPLIER = 100;
/** A residual below this, or below μ, does not hold μ back. */
const NEARLY_FEASIBLE = 1e-6;
/** A gap below this share of its bound has few digits left; one step may shrink it by the second factor. */
const FINE_GAP = { share: 1e-13, shrinking: 1e-10 };

/** The current point of a barrier iteration with its residuals, and the way to the next point. */
export class BarrierState {
  current: BarrierPoint;
  trial: BarrierPoint;
  mu = NaN;
  /** Whether the solve began at the solution of a nearby problem. */
  warm = false;
  /** `bar_feasible=stay` has taken hold: every point strictly satisfies the inequalities. */
  staysFeasible = false;

  /** The gradient of the cost, and of the Lagrangian without its bound terms. */
  readonly gradient: Float64Array;
  readonly dual: Float64Array;
  /** The largest and the mean absolute entry of the Lagrangian's gradient. */
  dualError = 0;
  meanDualError = 0;
  primalError = 0;
  meanPrimalError = 0;
  /** Σ|λᵢ·rᵢ|: the residuals' part of the duality gap. */
  pricedResidual = 0;
  /** The mean, least and largest gap·z. */
  complementarity = 0;
  leastProduct = 0;
  largestProduct = 0;
  /** At least 1: large multipliers make dual residuals look worse than they are. */
  dualScale = 1;

  private readonly boundMultiplier: Float64Array;

  constructor(readonly model: BarrierProblem) {
    this.boundMultiplier = model.space.reals(model.size);
    this.current = new BarrierPoint(model);
    this.trial = new BarrierPoint(model);
    this.gradient = model.space.reals(model.size);
    this.dual = model.space.reals(model.size);
  }

  /** The share of the way to the boundary that a step may go. */
  get boundaryFraction(): number {
    return 1 - clamp(this.mu, MARGIN.least, MARGIN.most);
  }

  get isNearlyFeasible(): boolean {
    return this.primalError <= Math.max(NEARLY_FEASIBLE, this.mu);
  }

  /** The KKT error of the barrier problem for this μ. */
  error(mu: number): number {
    const centrality = this.model.pairCount > 0 ? Math.max(this.largestProduct - mu, mu - this.leastProduct) : 0;
    return Math.max(this.primalError, this.dualError / this.dualScale, centrality / this.dualScale);
  }

  /** Derives the gradients and errors of the current point, and its iterate's bound multipliers. */
  measure(): void {
    this.boundMultiplier.fill(0);
    this.current.cones?.measure(this.boundMultiplier);
    this.measureErrors();
  }

  /** @compiled if resident(this.dual) */
  private measureErrors(): void {
    const { model, gradient, dual } = this;
    const { iterate } = this.current;
    const { n, m } = model.problem;
    for (let j = 0; j < n; j++) gradient[j] = model.weight * iterate.gradient[j];
    for (let j = n + m; j < model.size; j++)
      gradient[j] = model.penalty * (model.squaresElastics ? this.current.w[j] : 1);
    dual.set(gradient);
    model.addTransposed(iterate.jacobian, iterate.lambda, dual);
    const boundSum = this.measureComplementarity();
    this.measureDualError();
    const rowSum = this.measurePrimalError();
    this.dualScale = Math.max(1, (boundSum + rowSum) / (LARGE_MULTIPLIER * Math.max(1, m + model.pairCount)));
  }

  /** out = base + the gradient of the barrier terms, were each gap·z equal to its target. @compiled if resident(out) */
  addBarrierGradient(base: Float64Array, target: Float64Array, out: Float64Array): void {
    const { boundCount, index, sign } = this.model;
    const { gap } = this.current;
    out.set(base);
    for (let k = 0; k < boundCount; k++)
      out[index[k]] -= (sign[k] * target[k] * repulsion(gap[k], this.model.reach)) / gap[k];
  }

  /**
   * out = the diagonal that the barrier terms (Σ) and the elastic ones add to the Hessian.
   * @compiled if resident(out)
   */
  barrierHessian(out: Float64Array): void {
    const { squaresElastics, elasticStart, penalty } = this.model;
    const { iterate } = this.current;
    out.fill(0);
    if (squaresElastics) {
      for (let j = elasticStart; j < out.length; j++) out[j] = penalty;
      // Without an objective nothing holds x in place, so it gets a curvature that fades as the phase converges.
      const proximity = Math.min(Math.sqrt(this.mu), this.dualError + this.mu);
      for (let j = 0; j < iterate.x.length; j++) out[j] = proximity / Math.max(1, iterate.x[j] * iterate.x[j]);
    }
    addPairCurvature(this.model, this.current, out);
  }

  /** The derivative of the barrier function along dw. */
  slope(dw: Float64Array): number {
    return this.slopeWithoutCones(dw) + this.mu * (this.current.cones?.slope(dw) ?? 0);
  }

  /** @compiled if resident(dw) */
  private slopeWithoutCones(dw: Float64Array): number {
    const { boundCount, index, sign } = this.model;
    const { gap } = this.current;
    let cost = 0;
    for (let j = 0; j < dw.length; j++) cost += this.gradient[j] * dw[j];
    let barrier = 0;
    for (let k = 0; k < boundCount; k++)
      barrier -= (sign[k] * dw[index[k]] * repulsion(gap[k], this.model.reach)) / gap[k];
    return cost + this.mu * barrier;
  }

  /** Whether w + dw keeps clear of the bounds. */
  staysInside(dw: Float64Array): boolean {
    const { boundCount, index, sign } = this.model;
    const fraction = (1 + this.boundaryFraction) / 2;
    for (let k = 0; k < boundCount; k++) if (!(sign[k] * dw[index[k]] > -fraction * this.current.gap[k])) return false;
    return true;
  }

  /** Evaluates the trial point w + length·dw. "outside" breaks an inequality that feasible mode must keep. */
  tryStep(dw: Float64Array, length: number): 'defined' | 'undefined' | 'outside' {
    const { trial } = this;
    if (!this.moveTrial(dw, length)) return 'undefined';
    trial.cones?.pushInside(0, 0);
    if (!trial.iterate.evaluate()) return 'undefined';
    const inside = !this.staysFeasible || this.satisfiesInequalities(trial, 0);
    if (inside && this.staysFeasible && this.model.form === 'exact') this.resetSlacks(trial);
    trial.measure();
    return inside ? 'defined' : 'outside';
  }

  /** Makes the trial point current, with the direction's multipliers. False if its derivatives are undefined. */
  accept(direction: Direction, lambdaLength: number, zLength: number): boolean {
    const { current, trial } = this;
    if (!trial.iterate.differentiate()) return false;
    this.moveMultipliers(direction, lambdaLength, zLength);
    if (trial.cones) {
      trial.cones.y.set(current.cones!.y);
      addScaled(trial.cones.y, zLength, direction.y!);
    }
    this.current = trial;
    this.trial = current;
    this.measure();
    return true;
  }

  /** Whether every inequality holds with more than `margin` to spare, in the user's scale. */
  satisfiesInequalities({ iterate }: BarrierPoint, margin: number): boolean {
    const { m, rowLower, rowUpper, scaling } = this.model.problem;
    for (let i = 0; i < m; i++) {
      if (rowLower[i] === rowUpper[i] || this.model.dropped[i]) continue;
      const value = iterate.constraints[i];
      if (!(Math.min(value - rowLower[i], rowUpper[i] - value) > margin * (scaling?.rows[i] ?? 1))) return false;
    }
    return true;
  }

  /** In feasible mode, makes the current slacks the constraints' values. */
  snapSlacks(): void {
    if (!this.staysFeasible || this.model.form !== 'exact') return;
    this.resetSlacks(this.current);
    this.current.measure();
    this.measure();
  }

  /** False if w overflows. @compiled if resident(dw) */
  private moveTrial(dw: Float64Array, length: number): boolean {
    const { current, trial } = this;
    for (let j = 0; j < dw.length; j++) trial.w[j] = current.w[j] + length * dw[j];
    if (!allFinite(trial.w)) return false;
    this.moveGaps(dw, length);
    return true;
  }

  /** @compiled if resident(this.dual) */
  private moveMultipliers(direction: Direction, lambdaLength: number, zLength: number): void {
    const { current, trial, mu } = this;
    const { lambda } = current.iterate;
    const { reach } = this.model;
    for (let i = 0; i < lambda.length; i++) trial.iterate.lambda[i] = lambda[i] + lambdaLength * direction.lambda[i];
    for (let k = 0; k < this.model.boundCount; k++) {
      const central = mu / trial.gap[k];
      const moved = current.z[k] + zLength * direction.z[k];
      // A bound's push alone moves a variable by μ/z, which must not leap far beyond where that push ends.
      const least = Math.max(central / MULTIPLIER_RANGE, (mu * repulsion(trial.gap[k], reach)) / reach);
      trial.z[k] = clamp(moved, least, central * MULTIPLIER_RANGE);
    }
  }

  // A gap below the rounding error of w cannot be read off w, so it is carried along instead.
  private moveGaps(dw: Float64Array, length: number): void {
    const { boundCount, index, sign, bound } = this.model;
    const { current, trial } = this;
    for (let k = 0; k < boundCount; k++) {
      const j = index[k];
      const gap = sign[k] * (trial.w[j] - bound[k]);
      if (gap > FINE_GAP.share * Math.abs(bound[k])) trial.gap[k] = gap;
      else {
        trial.gap[k] = Math.max(
          current.gap[k] + length * sign[k] * dw[j],
          FINE_GAP.shrinking * current.gap[k],
          LEAST_GAP,
        );
        trial.w[j] = bound[k] + sign[k] * trial.gap[k];
      }
    }
  }

  /** Sets each slack to its constraint's value (Byrd, Nocedal and Waltz 2003). */
  private resetSlacks({ w, gap, iterate }: BarrierPoint): void {
    const { boundCount, index, sign, bound, problem } = this.model;
    for (let k = boundCount - 1; k >= 0 && index[k] >= problem.n; k--) {
      const value = iterate.constraints[index[k] - problem.n];

      w[index[k]] = value;
      gap[k] = sign[k] * (value - bound[k]);
    }
  }

  private measureComplementarity(): number {
    const { boundCount, index, sign } = this.model;
    const { gap, z, cones } = this.current;
    const { boundMultiplier } = this;
    let sum = cones?.sum ?? 0;
    let least = cones?.least ?? Infinity;
    let largest = cones?.largest ?? 0;
    let multipliers = cones?.multipliers ?? 0;
    for (let k = 0; k < boundCount; k++) {
      const product = gap[k] * z[k];
      sum += product;
      if (product < least) least = product;
      if (product > largest) largest = product;
      multipliers += z[k];
      boundMultiplier[index[k]] -= sign[k] * z[k];
    }
    this.complementarity = sum / Math.max(1, this.model.pairCount);
    this.leastProduct = least;
    this.largestProduct = largest;
    return multipliers;
  }

  private measureDualError(): void {
    const { dual, boundMultiplier } = this;
    const { fixed, problem } = this.model;
    const { z } = this.current.iterate;
    let largest = 0;
    let sum = 0;
    for (let j = 0; j < dual.length; j++) {
      if (fixed[j]) boundMultiplier[j] = -dual[j];
      const residual = Math.abs(dual[j] + boundMultiplier[j]);
      sum += residual;
      if (residual > largest) largest = residual;
    }
    for (let j = 0; j < problem.n; j++) z[j] = boundMultiplier[j];
    this.dualError = largest;
    this.meanDualError = sum / Math.max(1, dual.length);
  }

  private measurePrimalError(): number {
    const { residual, iterate } = this.current;
    let priced = 0;
    let largest = 0;
    let sum = 0;
    let multipliers = 0;
    for (let i = 0; i < residual.length; i++) {
      const size = Math.abs(residual[i]);
      sum += size;
      if (size > largest) largest = size;
      multipliers += Math.abs(iterate.lambda[i]);
      priced += size * Math.abs(iterate.lambda[i]);
    }
    this.primalError = largest;
    this.pricedResidual = priced;
    this.meanPrimalError = sum / Math.max(1, residual.length);
    return multipliers;
  }
}
