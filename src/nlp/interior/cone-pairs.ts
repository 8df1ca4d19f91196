// A cone's x and y as one complementary pair, in the Jordan algebra x∘y = (xᵀy, x₀y₁ + y₀x₁) with det x = x₀² − ‖x₁‖² and
// x⁻¹ = (x₀, −x₁)/det x. Its barrier term is −½·log det x, so that x∘y = (μ, 0) on the central path (Alizadeh and Goldfarb 2003).
import { coneDot, tailDot, tailNorm, type Cones } from '../../core/cones.js';
import type { Space } from '../../wasm/space.js';

/** Of x₀: a smaller distance from the boundary is lost in rounding. */
const LEAST_MARGIN = 8 * Number.EPSILON;
const LEAST_HEAD = 1e-60;

export class ConePairs {
  /** By variable, as x is. */
  readonly y: Float64Array;
  /** √det, by cone. */
  readonly rootX: Float64Array;
  readonly rootY: Float64Array;
  /** From `measure`: Σ xᵀy, the extreme eigenvalues of the scaled products, and Σ y₀. */
  sum = 0;
  least = Infinity;
  largest = 0;
  multipliers = 0;

  constructor(
    readonly cones: Cones,
    readonly x: Float64Array,
    space: Space,
  ) {
    this.y = space.reals(x.length);
    this.rootX = space.reals(cones.head.length);
    this.rootY = space.reals(cones.head.length);
  }

  /** Raises each x₀ until it is this far from the boundary, and this share of ‖x₁‖ more. @compiled if resident(this.y) */
  pushInside(margin: number, share: number): void {
    const { cones, x } = this;
    for (let c = 0; c < cones.head.length; c++)
      this.rootX[c] = inside(cones, c, x, margin + share * tailNorm(cones, c, x));
  }

  /** The barrier terms for μ = 1. @compiled if resident(this.y) */
  barrier(): number {
    let sum = 0;
    for (let c = 0; c < this.rootX.length; c++) sum -= Math.log(this.rootX[c]);
    return sum;
  }

  /** Their derivative along dx. @compiled if resident(this.y) */
  slope(dx: Float64Array): number {
    const { cones, x, rootX } = this;
    let sum = 0;
    for (let c = 0; c < cones.head.length; c++)
      sum += (tailDot(cones, c, x, dx) - x[cones.head[c]] * dx[cones.head[c]]) / (rootX[c] * rootX[c]);
    return sum;
  }

  /** y = μ·x⁻¹, but with no y₀ above `most`. @compiled if resident(this.y) */
  center(mu: number, most: number): void {
    const { cones, x, y, rootX } = this;
    for (let c = 0; c < cones.head.length; c++) {
      const head = cones.head[c];
      const factor = Math.min(mu / (rootX[c] * rootX[c]), most / x[head]);
      y[head] = factor * x[head];
      for (let k = cones.start[c]; k < cones.start[c + 1]; k++) y[cones.tail[k]] = -factor * x[cones.tail[k]];
    }
  }

  /** y = −z */
  takeMultipliers(z: Float64Array): void {
    for (const j of [...this.cones.head, ...this.cones.tail]) this.y[j] = -z[j];
  }

  /** Raises x₀ and y₀ until each one's distance from the boundary, times the other, is μ. That keeps the guessed active set. */
  recenter(mu: number): void {
    const { cones, x, y } = this;
    for (let c = 0; c < cones.head.length; c++) {
      this.rootX[c] = inside(cones, c, x, mu / Math.max(y[cones.head[c]], Math.sqrt(mu)));
      inside(cones, c, y, mu / x[cones.head[c]]);
    }
  }

  /** Also writes z = −y. @compiled if resident(this.y) */
  measure(z: Float64Array): void {
    const { cones, x, y } = this;
    this.sum = this.largest = this.multipliers = 0;
    this.least = Infinity;
    for (let c = 0; c < cones.head.length; c++) {
      this.rootY[c] = inside(cones, c, y, 0);
      const root = this.rootX[c] * this.rootY[c];
      const product = Math.max(root, coneDot(cones, c, x, y));
      const larger = product + Math.sqrt((product - root) * (product + root));
      this.sum += product;
      this.largest = Math.max(this.largest, larger);
      this.least = Math.min(this.least, (root * root) / larger);
      this.multipliers += y[cones.head[c]];
      z[cones.head[c]] = -y[cones.head[c]];
      for (let k = cones.start[c]; k < cones.start[c + 1]; k++) z[cones.tail[k]] = -y[cones.tail[k]];
    }
  }
}

/** Raises v₀ to at least `margin` above ‖v₁‖, and returns √det v. */
function inside(cones: Cones, c: number, v: Float64Array, margin: number): number {
  const head = cones.head[c];
  const norm = tailNorm(cones, c, v);
  v[head] = Math.max(v[head], norm + Math.max(margin, LEAST_MARGIN * norm, LEAST_HEAD));
  return Math.sqrt((v[head] - norm) * (v[head] + norm));
}
