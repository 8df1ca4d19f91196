// Steps in the complementary pairs of a primal-dual method, and Mehrotra's (1992) rules for them. The barrier method
// and SQP's quadratic programs both go by these.
import { Space } from '../wasm/space.js';

/** Finite bounds, listed: gap k is sign[k]·(w[index[k]] − its bound). */
export interface Bounds {
  readonly boundCount: number;
  readonly index: Int32Array;
  readonly sign: Int8Array;
}

/** For each listed bound, the distance to it and its multiplier, both positive. */
export interface Pairs {
  readonly gap: Float64Array;
  readonly z: Float64Array;
}

/** out += the curvature that the pairs add to each unknown once their multipliers are eliminated. */
export function addPairCurvature({ boundCount, index }: Bounds, { gap, z }: Pairs, out: Float64Array): void {
  for (let k = 0; k < boundCount; k++) out[index[k]] += z[k] / gap[k];
}

/** A primal-dual step. */
export class Direction {
  readonly w: Float64Array;
  readonly lambda: Float64Array;
  readonly z: Float64Array;
  /** Of the cones' multipliers, if there are any. */
  readonly y?: Float64Array;
  /** The step lengths at which the first gap, and the first bound multiplier, reaches 0. */
  primalReach = Infinity;
  dualReach = Infinity;

  constructor(
    private readonly bounds: Bounds,
    size: number,
    rows: number,
    space = Space.NONE,
  ) {
    this.w = space.reals(size);
    this.lambda = space.reals(rows);
    this.z = space.roomy().reals(bounds.index.length);
  }

  /**
   * Derives the step in z from the step in w and the linearised conditions gap·z = target.
   * @compiled if resident(this.w)
   */
  complete(pairs: Pairs, target: Float64Array): void {
    const { gap, z } = pairs;
    const { boundCount, index, sign } = this.bounds;
    let primal = 0;
    let dual = 0;
    for (let k = 0; k < boundCount; k++) {
      const inverse = 1 / gap[k];
      const relative = sign[k] * this.w[index[k]] * inverse;
      const change = target[k] * inverse - z[k] * (1 + relative);
      this.z[k] = change;
      if (-relative > primal) primal = -relative;
      if (-change > dual * z[k]) dual = -change / z[k];
    }
    this.primalReach = 1 / primal;
    this.dualReach = 1 / dual;
  }

  /** The fraction-to-the-boundary rule. */
  primalLength(fraction: number): number {
    return Math.min(1, fraction * this.primalReach);
  }

  dualLength(fraction: number): number {
    return Math.min(1, fraction * this.dualReach);
  }

  /** The same for one length in both. */
  length(fraction: number): number {
    return Math.min(this.primalLength(fraction), this.dualLength(fraction));
  }

  /** The mean of gap·z after steps of these lengths. @compiled if resident(this.w) */
  complementarityAfter(pairs: Pairs, primal: number, dual: number): number {
    const { gap, z } = pairs;
    const { boundCount, index, sign } = this.bounds;
    let sum = 0;
    for (let k = 0; k < boundCount; k++)
      sum += (gap[k] + primal * sign[k] * this.w[index[k]]) * (z[k] + dual * this.z[k]);
    return sum / boundCount;
  }

  /** As the predictor: σ is the cube of the share of the mean gap·z that steps of these lengths leave. */
  centering(pairs: Pairs, mean: number, primal: number, dual: number): number {
    return Math.min(1, Math.max(0, this.complementarityAfter(pairs, primal, dual) / mean) ** 3);
  }

  /**
   * As the predictor: the corrector's targets, which allow for this share of the second-order term of gap·z.
   * @compiled if resident(this.w)
   */
  aimCorrector(mu: number, weight: number, target: Float64Array): void {
    const { boundCount, index, sign } = this.bounds;
    for (let k = 0; k < boundCount; k++) target[k] = mu - weight * sign[k] * this.w[index[k]] * this.z[k];
  }
}
