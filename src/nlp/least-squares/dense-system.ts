// Damped least squares by orthogonal transformations, which do not square the Jacobian's condition number.
import { addTransposed } from '../../core/sparse.js';
import { addScaled, dot, norm2 } from '../../core/vector.js';
import { orthogonalize } from '../../linalg/jacobi.js';
import type { LinearSystem } from './linear-system.js';
import type { Linearization } from './misfit.js';

/** Rows are folded into the triangle this many at a time, which keeps them in the cache. */
const BLOCK = 256;

export class DenseSystem implements LinearSystem {
  /** The columns of the triangle R of [J r] = QR. */
  private readonly triangle: Float64Array[];
  private readonly block: Float64Array[];
  /** R·D⁻¹·V = U·Σ: the columns of the right side, those of V, and the singular values. */
  private readonly images: Float64Array[];
  private readonly axes: Float64Array[];
  private readonly singular: Float64Array;
  private readonly reciprocals: Float64Array;

  constructor(private readonly at: Linearization) {
    const n = at.x.length;
    const vectors = (count: number, length: number): Float64Array[] =>
      Array.from({ length: count }, () => new Float64Array(length));
    [this.triangle, this.block] = [vectors(n + 1, n), vectors(n + 1, Math.min(BLOCK, at.weighted.length))];
    [this.images, this.axes] = [vectors(n, n), vectors(n, n)];
    [this.singular, this.reciprocals] = vectors(2, n);
  }

  load(): void {
    const { block } = this;
    const { pattern, jacobian, weighted, x } = this.at;
    const { start, column } = pattern;
    for (const vector of this.triangle) vector.fill(0);
    for (let first = 0; first < weighted.length; first += BLOCK) {
      for (const vector of block) vector.fill(0);
      for (let i = first; i < Math.min(first + BLOCK, weighted.length); i++) {
        for (let k = start[i]; k < start[i + 1]; k++) block[column[k]][i - first] = jacobian[k];
        block[x.length][i - first] = weighted[i];
      }
      this.fold();
    }
  }

  scale(scales: Float64Array): void {
    const { images, axes, reciprocals } = this;
    for (const [j, image] of images.entries()) {
      reciprocals[j] = scales[j] > 0 ? 1 / scales[j] : 0;
      addScaled(image.fill(0), reciprocals[j], this.triangle[j]);
    }
    orthogonalize(images, axes);
    images.forEach((image, k) => (this.singular[k] = norm2(image)));
  }

  solve(damping: number, out: Float64Array, residuals?: Float64Array): void {
    const { at, reciprocals, singular } = this;
    const force = new Float64Array(out.length);
    if (residuals) addTransposed(at.pattern, at.jacobian, residuals, force);
    force.forEach((value, j) => (force[j] = value * reciprocals[j]));
    out.fill(0);
    for (const [k, axis] of this.axes.entries()) {
      if (damping === 0 && singular[k] <= at.accuracy) continue;
      const component = residuals ? dot(axis, force) : dot(this.images[k], this.triangle[out.length]);
      addScaled(out, -component / (singular[k] ** 2 + damping), axis);
    }
    out.forEach((value, j) => (out[j] = value * reciprocals[j]));
  }

  inverseTimes(vector: Float64Array): Float64Array {
    const { reciprocals, singular } = this;
    const scaled = vector.map((value, j) => value * reciprocals[j]);
    const product = new Float64Array(vector.length);
    for (const [k, axis] of this.axes.entries()) {
      if (singular[k] > this.at.accuracy) addScaled(product, dot(axis, scaled) / singular[k] ** 2, axis);
    }
    return product.map((value, j) => value * reciprocals[j]);
  }

  nullSpace(): { shares: Float64Array; rank: number } {
    const flat = this.axes.filter((_, k) => this.singular[k] <= this.at.accuracy);
    const shares = this.singular.map((_, j) => Math.hypot(...flat.map((axis) => axis[j])));
    return { shares, rank: shares.length - flat.length };
  }

  /** Householder reflections that take the block's rows into the triangle. */
  private fold(): void {
    const { triangle, block } = this;
    for (let j = 0; j < block.length - 1; j++) {
      const below = dot(block[j], block[j]);
      if (below === 0) continue;
      const top = triangle[j][j];
      const pivot = (top > 0 ? -1 : 1) * Math.sqrt(top * top + below);
      const head = top - pivot;
      for (let k = j + 1; k < block.length; k++) {
        const factor = (head * triangle[k][j] + dot(block[j], block[k])) / pivot / head;
        triangle[k][j] += factor * head;
        addScaled(block[k], factor, block[j]);
      }
      triangle[j][j] = pivot;
    }
  }
}
