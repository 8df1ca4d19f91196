import type { Bounds, Direction, Pairs } from '../predictor-corrector.js';

/** The complementary pairs of a QP's central path. */
export class BoundPairs implements Bounds, Pairs {
  boundCount = 0;
  readonly index: Int32Array;
  readonly sign: Int8Array;
  readonly gap: Float64Array;
  readonly z: Float64Array;
  /** What each gap·z should become. */
  readonly target: Float64Array;

  constructor(capacity: number) {
    this.index = new Int32Array(capacity);
    this.sign = new Int8Array(capacity);
    this.gap = new Float64Array(capacity);
    this.z = new Float64Array(capacity);
    this.target = new Float64Array(capacity);
  }

  addInterval(index: number, lowerGap: number, upperGap: number): void {
    if (lowerGap < Infinity) this.add(index, 1, lowerGap);
    if (upperGap < Infinity) this.add(index, -1, upperGap);
  }

  /** Sets the multipliers so that every product is μ. */
  centre(mu: number): void {
    for (let k = 0; k < this.boundCount; k++) this.z[k] = mu / this.gap[k];
  }

  /** Σ gap·z */
  dualityGap(): number {
    let sum = 0;
    for (let k = 0; k < this.boundCount; k++) sum += this.gap[k] * this.z[k];
    return sum;
  }

  /** Adds the pairs' part of the right-hand side. */
  addForce(force: Float64Array): void {
    const { index, sign, gap, target } = this;
    for (let k = 0; k < this.boundCount; k++) force[index[k]] += (sign[k] * target[k]) / gap[k];
  }

  advance(direction: Direction, length: number): void {
    const { index, sign, gap, z } = this;
    for (let k = 0; k < this.boundCount; k++) {
      gap[k] += length * sign[k] * direction.w[index[k]];
      z[k] += length * direction.z[k];
    }
  }

  /** Tapia's indicator, which needs no scale: the gap of an active bound falls faster than its multiplier. */
  isActive(k: number, { w, z }: Direction): boolean {
    return (this.sign[k] * w[this.index[k]]) / this.gap[k] < z[k] / this.z[k];
  }

  private add(index: number, sign: number, gap: number): void {
    this.index[this.boundCount] = index;
    this.sign[this.boundCount] = sign;
    this.gap[this.boundCount++] = gap;
  }
}
