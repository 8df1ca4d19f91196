// Steps in the cones, by Nesterov and Todd's scaling: the W with W·x = W⁻¹·y = λ. The formulas are those of Vandenberghe
// (2010), section 4.2. The linearised x∘y = (μ, 0) then reads y + dy = target − W²·dx.
import { coneDot, tailDot, type Cones } from '../../core/cones.js';
import type { ConeBlocks } from '../cone-blocks.js';
import { Direction, type Pairs } from '../predictor-corrector.js';
import type { BarrierProblem } from './barrier-problem.js';
import type { ConePairs } from './cone-pairs.js';

/** The cones' part of the primal-dual equations at one point. W² = θ·(2wwᵀ + diag(−1, 1, …, 1)), with w = w₀·r. */
export class ConeEquations {
  readonly cones: Cones;
  readonly target: Float64Array;
  readonly w0: Float64Array;
  private readonly lambda: Float64Array;
  pairs!: ConePairs;

  /** `stiff` is where each solve leaves rᵀdx/δ, which is more accurate than any product with W². */
  constructor(
    private readonly model: BarrierProblem,
    readonly blocks: ConeBlocks,
    readonly stiff: Float64Array,
  ) {
    this.cones = blocks.cones;
    this.target = model.space.reals(model.size);
    this.lambda = model.space.reals(model.problem.n);
    this.w0 = model.space.reals(stiff.length);
  }

  createDirection(): Direction {
    return new ConeDirection(this.model, this);
  }

  scaleAt(pairs: ConePairs): void {
    this.pairs = pairs;
    this.scale();
  }

  /** target = μ·x⁻¹ @compiled if resident(this.target) */
  aim(mu: number): void {
    const { cones, target } = this;
    const { x, rootX } = this.pairs;
    for (let c = 0; c < cones.head.length; c++) {
      const factor = mu / (rootX[c] * rootX[c]);
      target[cones.head[c]] = factor * x[cones.head[c]];
      for (let k = cones.start[c]; k < cones.start[c + 1]; k++) target[cones.tail[k]] = -factor * x[cones.tail[k]];
    }
  }

  /**
   * Mehrotra's term for the affine step dx: target += weight·W·u, where λ∘u = a∘(λ + a) and a = W·dx.
   * @compiled if resident(this.target)
   */
  correct(dx: Float64Array, weight: number): void {
    const { cones, lambda, target } = this;
    const { start, tail } = cones;
    const a = new Float64Array(lambda.length);
    for (let c = 0; c < cones.head.length; c++) {
      const head = cones.head[c];
      this.addScaled(c, 1, dx, a);
      const root = this.pairs.rootX[c] * this.pairs.rootY[c];
      // u = a + v, where λ∘v = a∘a.
      const v = (lambda[head] * coneDot(cones, c, a, a) - 2 * a[head] * tailDot(cones, c, lambda, a)) / root;
      const growth = 1 + (2 * a[head]) / lambda[head];
      for (let k = start[c]; k < start[c + 1]; k++)
        a[tail[k]] = growth * a[tail[k]] - (v / lambda[head]) * lambda[tail[k]];
      a[head] += v;
      this.addScaled(c, weight, a, target);
    }
  }

  /** out += factor·W·v */
  private addScaled(c: number, factor: number, v: Float64Array, out: Float64Array): void {
    const { head, start, tail } = this.cones;
    const { row, theta } = this.blocks;
    const w0 = this.w0[c];
    const size = factor * Math.sqrt(theta[c]);
    const along = w0 * tailDot(this.cones, c, row, v);
    const share = w0 * (v[head[c]] + along / (1 + w0));
    out[head[c]] += size * (w0 * v[head[c]] + along);
    for (let k = start[c]; k < start[c + 1]; k++) out[tail[k]] += size * (v[tail[k]] + share * row[tail[k]]);
  }

  /** @compiled if resident(this.target) */
  private scale(): void {
    const { cones, blocks, lambda } = this;
    const { x, y, rootX, rootY } = this.pairs;
    for (let c = 0; c < cones.head.length; c++) {
      const head = cones.head[c];
      const root = rootX[c] * rootY[c];
      const gamma = Math.sqrt((1 + Math.max(1, coneDot(cones, c, x, y) / root)) / 2);
      const x0 = x[head] / rootX[c];
      const y0 = y[head] / rootY[c];
      const w0 = (this.w0[c] = (x0 + y0) / (2 * gamma));
      blocks.theta[c] = rootY[c] / rootX[c];
      blocks.delta[c] = 1 / (2 * blocks.theta[c] * w0 * w0);
      blocks.row[head] = 1;
      lambda[head] = Math.sqrt(root) * gamma;
      const factor = Math.sqrt(root) / (x0 + y0 + 2 * gamma);
      for (let k = cones.start[c]; k < cones.start[c + 1]; k++) {
        const j = cones.tail[k];
        const x1 = x[j] / rootX[c];
        const y1 = y[j] / rootY[c];
        blocks.row[j] = (y1 - x1) / (x0 + y0);
        lambda[j] = factor * ((gamma + x0) * y1 + (gamma + y0) * x1);
      }
    }
  }
}

/** A step that moves the cones' multipliers too. */
class ConeDirection extends Direction {
  override readonly y: Float64Array;

  constructor(
    private readonly model: BarrierProblem,
    private readonly equations: ConeEquations,
  ) {
    super(model, model.size, model.problem.m, model.space);
    this.y = model.space.reals(model.problem.n);
  }

  override complete(pairs: Pairs, target: Float64Array): void {
    super.complete(pairs, target);
    this.completeCones();
  }

  override complementarityAfter(pairs: Pairs, primal: number, dual: number): number {
    const { boundCount, pairCount } = this.model;
    const ofBounds = boundCount && boundCount * super.complementarityAfter(pairs, primal, dual);
    return (ofBounds + this.gapAfter(primal, dual)) / pairCount;
  }

  override aimCorrector(mu: number, weight: number, target: Float64Array): void {
    super.aimCorrector(mu, weight, target);
    this.equations.aim(mu);
    this.equations.correct(this.w, weight);
  }

  /** @compiled if resident(this.y) */
  private completeCones(): void {
    const { cones, blocks, target, stiff, pairs } = this.equations;
    const { w: dx, y: dy } = this;
    for (let c = 0; c < cones.head.length; c++) {
      const head = cones.head[c];
      dy[head] = target[head] - pairs.y[head] + blocks.theta[c] * dx[head] - stiff[c];
      for (let k = cones.start[c]; k < cones.start[c + 1]; k++) {
        const j = cones.tail[k];
        dy[j] = target[j] - pairs.y[j] - blocks.theta[c] * dx[j] - stiff[c] * blocks.row[j];
      }
      this.primalReach = Math.min(this.primalReach, reach(cones, c, pairs.x, pairs.rootX[c], dx));
      this.dualReach = Math.min(this.dualReach, reach(cones, c, pairs.y, pairs.rootY[c], dy));
    }
  }

  /** @compiled if resident(this.y) */
  private gapAfter(primal: number, dual: number): number {
    const { x, y } = this.equations.pairs;
    let sum = 0;
    for (let j = 0; j < y.length; j++) sum += (x[j] + primal * this.w[j]) * (y[j] + dual * this.y[j]);
    return sum;
  }
}

/** The step length α at which det(v + α·d) reaches 0, where `root` is √det v. */
function reach(cones: Cones, c: number, v: Float64Array, root: number, d: Float64Array): number {
  const head = cones.head[c];
  const quadratic = d[head] * d[head] - tailDot(cones, c, d, d);
  const linear = v[head] * d[head] - tailDot(cones, c, v, d);
  const discriminant = Math.sqrt(Math.max(0, linear * linear - quadratic * root * root));
  if (linear < 0) return (root * root) / (discriminant - linear);
  return quadratic < 0 ? -(linear + discriminant) / quadratic : Infinity;
}
