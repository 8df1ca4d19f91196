import type { Problem } from '../../core/problem.js';
import type { SparseMatrix } from '../../core/sparse.js';
import { clamp, dot, scale } from '../../core/vector.js';
import type { Iterate } from '../iterate.js';
import type { Curvature } from './curvature.js';
import { FLAT, Secant } from './secant.js';

function diagonalMatrix(n: number): SparseMatrix {
  const start = Int32Array.from({ length: n + 1 }, (_, i) => i);
  return { start, column: start.subarray(0, n), value: new Float64Array(n) };
}

/**
 * Limited-memory BFGS as a diagonal plus a compact low-rank part, B = γI + Σ (bᵢbᵢᵀ − aᵢaᵢᵀ) with bᵢ = yᵢ/√(sᵢᵀyᵢ) and
 * aᵢ = Bᵢsᵢ/√(sᵢᵀBᵢsᵢ) (Nocedal and Wright, Procedure 7.6). Storage and products cost O(n·lmsize).
 */
export class LimitedMemoryBfgs implements Curvature {
  readonly exact = false;
  readonly lowRank: { vectors: Float64Array[]; count: number };
  readonly curved: Uint8Array;
  private readonly secant: Secant;
  private readonly steps: Float64Array[];
  private readonly bs: Float64Array;
  private gamma = 1;

  /** `matrix` gets the diagonal, which must end each of its rows. */
  constructor(
    problem: Problem,
    memory: number,
    readonly matrix = diagonalMatrix(problem.n),
  ) {
    const { n } = problem;
    const vectors = (count: number): Float64Array[] => Array.from({ length: count }, () => new Float64Array(n));
    this.lowRank = { vectors: vectors(2 * memory), count: 0 };
    this.steps = vectors(memory);
    this.secant = new Secant(problem);
    this.curved = this.secant.curved;
    this.bs = new Float64Array(n);
    this.reset();
  }

  reset(): void {
    this.lowRank.count = 0;
    this.gamma = 1;
    this.matrix.value.fill(0);
    this.secant.reset();
    this.setDiagonal(1);
  }

  multiply(v: Float64Array, out: Float64Array): void {
    this.multiplyWith(this.lowRank.count, v, out);
  }

  update(iterate: Iterate, weight: number): void {
    const { secant, bs, lowRank } = this;
    const { s, y } = secant;
    if (!secant.advance(iterate, weight)) return;
    this.setDiagonal();
    this.multiply(s, bs);
    const sBs = dot(s, bs);
    if (!(sBs > 0)) return;
    const sy = dot(s, y) > 1e-3 * sBs ? dot(s, y) : secant.damp(bs, sBs);
    if (lowRank.count === lowRank.vectors.length) this.dropOldest();
    this.steps[lowRank.count / 2].set(s);
    lowRank.vectors[lowRank.count].set(y);
    scale(lowRank.vectors[lowRank.count], 1 / Math.sqrt(sy));
    lowRank.count += 2;
    this.gamma = clamp(sy / dot(s, s), FLAT, 1e12);
    this.setDiagonal();
    this.unroll();
  }

  private setDiagonal(flat = FLAT): void {
    const { start, value } = this.matrix;
    for (let j = 0; j < this.curved.length; j++) value[start[j + 1] - 1] = this.curved[j] ? this.gamma : flat;
  }

  private dropOldest(): void {
    const { steps, lowRank } = this;
    steps.push(...steps.splice(0, 1));
    lowRank.vectors.push(...lowRank.vectors.splice(0, 2));
    lowRank.count -= 2;
  }

  private unroll(): void {
    const { vectors, count } = this.lowRank;
    for (let k = 0; k < count; k += 2) {
      const s = this.steps[k / 2];
      const a = vectors[k + 1];
      this.multiplyWith(k, s, a);
      const sBs = dot(s, a);
      scale(a, sBs > 0 ? 1 / Math.sqrt(sBs) : 0);
    }
  }

  private multiplyWith(count: number, v: Float64Array, out: Float64Array): void {
    const { start, value } = this.matrix;
    for (let j = 0; j < this.curved.length; j++) out[j] = value[start[j + 1] - 1] * v[j];
    for (let k = 0; k < count; k++) {
      const u = this.lowRank.vectors[k];
      const weight = (k % 2 === 0 ? 1 : -1) * dot(u, v);
      for (let j = 0; j < u.length; j++) out[j] += weight * u[j];
    }
  }
}
