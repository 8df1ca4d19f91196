import type { BarrierParameter } from './barrier-parameter.js';
import type { Direction } from '../predictor-corrector.js';
import type { NewtonSystem } from './newton.js';
import type { BarrierState } from './state.js';

const GOLDEN = (Math.sqrt(5) - 1) / 2;
/** These leave a hundredth of the range. */
const SECTION_STEPS = 10;
/** A corrector may cost this factor in the step's length, or in the gap. */
const SAFEGUARD = 2;
/** A convexified Hessian shortens the affine step, which then looks safer than it is. */
const LEAST_SHIFTED_SIGMA = 0.1;
/** The quality function's σ is sought in this range, on the side of 1 that its slope just below 1 points to. */
const SIGMA = { least: 1e-6, belowOne: 0.99, most: 100 };

/** Chooses μ by a `bar_murule` and computes the direction for it (Nocedal, Wächter and Waltz 2009, sections 3 and 4). */
export class Centering {
  private readonly affine: Direction;
  private blend: Direction | undefined;

  constructor(
    private readonly state: BarrierState,
    private readonly newton: NewtonSystem,
    private readonly parameter: BarrierParameter,
  ) {
    this.affine = newton.createDirection();
  }

  /** Returns whether the direction holds a corrector, and so may fail to descend. */
  direct(out: Direction): boolean {
    const { parameter, newton, state } = this;
    const rule = parameter.free ? parameter.rule : 'monotone';
    if (rule === 'adaptive') parameter.center(parameter.centralitySigma());
    else if (rule === 'quality') parameter.center(this.bestSigma(out));
    else if (rule !== 'monotone') parameter.center(this.probe());
    if ((rule === 'dampmpc' || rule === 'fullmpc') && this.correct(out, rule === 'dampmpc')) return true;
    newton.solveFor(state.mu, out);
    return false;
  }

  /** Mehrotra's direction with no safeguard, for a step that no line search will test. */
  predictAndCorrect(out: Direction): void {
    this.parameter.center(this.probe());
    this.correct(out, false);
  }

  /** Mehrotra's σ, from an affine-scaling step. */
  private probe(): number {
    const { affine, state } = this;
    this.newton.solveFor(0, affine, false);
    const sigma = affine.centering(state.current, state.complementarity, affine.primalLength(1), affine.dualLength(1));
    return this.newton.inertia.primalShift > 0 ? Math.max(sigma, LEAST_SHIFTED_SIGMA) : sigma;
  }

  /**
   * Adds the second-order term of gap·z along the affine step. The safeguard shrinks it when that step is short, and
   * refuses it when it would widen the gap.
   */
  private correct(out: Direction, safeguarded: boolean): boolean {
    const { affine, state, newton } = this;
    const reach = affine.length(1);
    affine.aimCorrector(state.mu, safeguarded ? Math.min(1, SAFEGUARD * reach) : 1, newton.target);
    newton.solve(state.current.residual, out);
    if (!safeguarded) return true;
    const primal = out.primalLength(state.boundaryFraction);
    const dual = out.dualLength(state.boundaryFraction);
    return (
      Math.min(primal, dual) >= reach / SAFEGUARD &&
      out.complementarityAfter(state.current, primal, dual) <= SAFEGUARD * state.complementarity
    );
  }

  /** The σ that minimises the quality function, by golden section on its logarithm. */
  private bestSigma(centered: Direction): number {
    this.newton.solveFor(0, this.affine, false);
    this.newton.solveFor(this.state.complementarity, centered, false);
    const beyondOne = this.quality(SIGMA.belowOne, centered) > this.quality(1, centered);
    let low = Math.log(beyondOne ? 1 : SIGMA.least);
    let high = Math.log(beyondOne ? SIGMA.most : 1);
    let left = high - GOLDEN * (high - low);
    let right = low + GOLDEN * (high - low);
    let leftQuality = this.quality(Math.exp(left), centered);
    let rightQuality = this.quality(Math.exp(right), centered);
    for (let step = 0; step < SECTION_STEPS; step++) {
      if (leftQuality < rightQuality) {
        [high, right, rightQuality] = [right, left, leftQuality];
        left = high - GOLDEN * (high - low);
        leftQuality = this.quality(Math.exp(left), centered);
      } else {
        [low, left, leftQuality] = [left, right, rightQuality];
        right = low + GOLDEN * (high - low);
        rightQuality = this.quality(Math.exp(right), centered);
      }
    }
    return Math.exp(leftQuality < rightQuality ? left : right);
  }

  /** The KKT error that the linear model predicts after the step for σ, which is linear in σ. */
  private quality(sigma: number, centered: Direction): number {
    const { affine, state, newton } = this;
    const blend = (this.blend ??= state.model.createDirection());
    for (let j = 0; j < blend.w.length; j++) blend.w[j] = affine.w[j] + sigma * (centered.w[j] - affine.w[j]);
    newton.target.fill(sigma * state.complementarity, 0, state.model.boundCount);
    blend.complete(state.current, newton.target);
    const primal = blend.primalLength(state.boundaryFraction);
    const dual = blend.dualLength(state.boundaryFraction);
    const gap = blend.complementarityAfter(state.current, primal, dual);
    return ((1 - dual) * state.meanDualError) ** 2 + ((1 - primal) * state.meanPrimalError) ** 2 + gap ** 2;
  }
}
