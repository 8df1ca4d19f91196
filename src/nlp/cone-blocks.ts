import { tailDot, tailNorm, type Cones } from '../core/cones.js';
import type { Point } from '../core/problem.js';
import type { SparsePattern } from '../core/sparse.js';
import type { Space } from '../wasm/space.js';

/** Keeps a block finite and regular on a cone's boundary and for a multiplier of 0. */
const LEAST = { gap: 1e-12, curvature: 1e-30 };

/**
 * What each cone adds to the Hessian: θ·diag(−1, 1, …, 1) + r·rᵀ/δ. The KKT matrix takes the diagonal as it is, and r as one more
 * row with the diagonal entry −δ. So no block is dense, and no entry is as large as the block's largest eigenvalue.
 */
export class ConeBlocks {
  readonly theta: Float64Array;
  readonly delta: Float64Array;
  /** r, by variable. It is 1 at a head. */
  readonly row: Float64Array;
  /** The rows' columns. */
  readonly pattern: SparsePattern;

  constructor(
    readonly cones: Cones,
    n: number,
    space: Space,
  ) {
    const count = cones.head.length;
    this.theta = space.reals(count);
    this.delta = space.reals(count);
    this.row = space.reals(n);
    this.pattern = { start: space.ints(count + 1), column: space.ints(count + cones.tail.length) };
    this.listColumns(space.ints(n));
  }

  /**
   * The blocks of Newton's method for x∘y = 0, in the frame of x: y₀/x₀ is the curvature of the cone's surface, and across
   * it the multiplier acts over its distance, as a bound's does.
   * @compiled if resident(this.row)
   */
  linearizeAt(at: Point): void {
    const { cones, row } = this;
    const { x, z } = at;
    for (let c = 0; c < cones.head.length; c++) {
      const head = cones.head[c];
      const norm = tailNorm(cones, c, x);
      const theta = Math.max(LEAST.curvature, -z[head] / (x[head] + LEAST.gap));
      const across = (tailNorm(cones, c, z) - z[head]) / (Math.max(0, x[head] - norm) + LEAST.gap);
      const ratio = norm > 0 ? Math.max(1, across / theta) : 1;
      this.theta[c] = theta;
      this.delta[c] = (2 * ratio) / (theta * (ratio + 1) * (ratio + 1));
      row[head] = 1;
      const factor = norm > 0 ? (1 - ratio) / ((ratio + 1) * norm) : 0;
      for (let k = cones.start[c]; k < cones.start[c + 1]; k++) row[cones.tail[k]] = factor * x[cones.tail[k]];
    }
  }

  /**
   * dᵀHd for the curvature of the cones' surfaces. A tip, where x₀ is below `least`, holds x as bounds do, and has none to speak of.
   * @compiled if resident(this.row)
   */
  surfaceCurvature(at: Point, d: Float64Array, least: number): number {
    const { cones } = this;
    const { x, z } = at;
    let sum = 0;
    for (let c = 0; c < cones.head.length; c++) {
      const radial = tailDot(cones, c, x, d) / tailNorm(cones, c, x) || 0;
      const around = Math.max(0, tailDot(cones, c, d, d) - radial * radial);
      sum -= (z[cones.head[c]] * around) / Math.max(least, x[cones.head[c]]);
    }
    return sum;
  }

  /** @compiled if resident(this.row) */
  setIdentity(): void {
    this.row.fill(0);
    for (let c = 0; c < this.delta.length; c++) {
      this.theta[c] = this.row[this.cones.head[c]] = 1;
      this.delta[c] = 1 / 2;
    }
  }

  /** @compiled if resident(diagonal) */
  addDiagonal(diagonal: Float64Array): void {
    const { head, start, tail } = this.cones;
    for (let c = 0; c < head.length; c++) {
      diagonal[head[c]] -= this.theta[c];
      for (let k = start[c]; k < start[c + 1]; k++) diagonal[tail[k]] += this.theta[c];
    }
  }

  /** Writes the rows from this entry on, each closed by its diagonal. @compiled if resident(values) */
  writeRows(values: Float64Array, first: number): void {
    const { start, column } = this.pattern;
    for (let c = 0, at = first; c < this.delta.length; c++) {
      for (let k = start[c]; k < start[c + 1]; k++) values[at++] = this.row[column[k]];
      values[at++] = -this.delta[c];
    }
  }

  /** In ascending order, by a counting sort. @compiled if resident(owner) */
  private listColumns(owner: Int32Array): void {
    const { head, start, tail } = this.cones;
    const next = this.pattern.start;
    for (let c = 0; c < head.length; c++) {
      owner[head[c]] = c + 1;
      for (let k = start[c]; k < start[c + 1]; k++) owner[tail[k]] = c + 1;
      next[c + 1] = start[c] + c;
    }
    for (let j = 0; j < owner.length; j++) if (owner[j] > 0) this.pattern.column[next[owner[j]]++] = j;
  }
}
