import { norm2 } from '../../core/vector.js';
import { Iterate } from '../iterate.js';
import type { BarrierProblem } from './barrier-problem.js';
import { ConePairs } from './cone-pairs.js';

/** Three gaps within this and its reciprocal can be multiplied without overflow. */
export const LEAST_GAP = 1e-100;

/** The derivative of a bound's barrier term, as a share of the logarithm's. */
export function repulsion(gap: number, reach: number): number {
  return gap <= reach ? 1 : (gap / reach) * Math.max(0, 2 - gap / reach);
}

/** A primal-dual point of a BarrierProblem. `iterate` holds x (the head of w), λ and the function values. */
export class BarrierPoint {
  readonly w: Float64Array;
  readonly iterate: Iterate;
  /** Per listed bound: the distance to it and its multiplier, both positive. */
  readonly gap: Float64Array;
  readonly z: Float64Array;
  readonly cones: ConePairs | undefined;
  /** The equations' values, and their 2-norm. */
  readonly residual: Float64Array;
  infeasibility = 0;

  private elasticSum = 0;
  private barrierSum = 0;

  constructor(private readonly model: BarrierProblem) {
    this.w = model.space.reals(model.size);
    this.iterate = new Iterate(model.problem, this.w.subarray(0, model.problem.n));
    this.gap = model.perBound();
    this.z = model.perBound();
    this.cones = model.problem.cones && new ConePairs(model.problem.cones, this.iterate.x, model.space);
    this.residual = model.space.reals(model.problem.m);
  }

  /** The barrier function φ. */
  barrier(mu: number): number {
    return this.model.weight * this.iterate.objective + this.model.penalty * this.elasticSum + mu * this.barrierSum;
  }

  /** Derives the gaps from w, which must be strictly inside its bounds. @compiled if resident(this.w) */
  measureGaps(): void {
    const { boundCount, index, sign, bound } = this.model;
    for (let k = 0; k < boundCount; k++) {
      this.gap[k] = Math.max(sign[k] * (this.w[index[k]] - bound[k]), Number.EPSILON * Math.abs(bound[k]), LEAST_GAP);
    }
  }

  /** Derives the residual and the barrier terms from w, the gaps and the evaluated iterate. */
  measure(): void {
    this.measureRowsAndBounds();
    this.barrierSum += this.cones?.barrier() ?? 0;
  }

  /** @compiled if resident(this.w) */
  private measureRowsAndBounds(): void {
    const { model, w, gap, residual } = this;
    residual.set(this.iterate.constraints);
    model.addAuxiliaries(w, residual);
    this.infeasibility = norm2(residual);
    this.elasticSum = 0;
    const squared = model.squaresElastics;
    for (let j = model.elasticStart; j < w.length; j++) this.elasticSum += squared ? (w[j] * w[j]) / 2 : w[j];

    // Logarithms are dear, so gaps are multiplied for as long as the product stays in range.
    let logarithms = 0;
    let product = 1;
    for (let k = 0; k < model.boundCount; k++) {
      if (gap[k] > model.reach) {
        const beyond = Math.min(1, gap[k] / model.reach - 1);
        logarithms += beyond * (1 - beyond / 2);
      }
      product *= Math.min(gap[k], model.reach);
      if (product > LEAST_GAP && product < 1 / LEAST_GAP) continue;
      logarithms += Math.log(product);
      product = 1;
    }
    this.barrierSum = -logarithms - Math.log(product);
  }
}
