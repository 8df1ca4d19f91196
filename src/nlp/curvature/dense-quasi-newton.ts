import type { Problem } from '../../core/problem.js';
import { denseLowerTriangle, multiplySymmetric, type SparseMatrix } from '../../core/sparse.js';
import { addScaled, clamp, dot, norm2 } from '../../core/vector.js';
import type { Iterate } from '../iterate.js';
import type { Curvature } from './curvature.js';
import { FLAT, Secant } from './secant.js';

/** Damped BFGS, or the symmetric rank-one update (Nocedal and Wright, Procedure 18.2 and equation 6.24). */
export class DenseQuasiNewton implements Curvature {
  readonly exact = false;
  readonly matrix: SparseMatrix;
  readonly curved: Uint8Array;
  private readonly secant: Secant;
  private readonly bs: Float64Array;
  /** 1 for a variable whose diagonal entry has been given its first curvature. */
  private readonly sized: Uint8Array;

  constructor(
    problem: Problem,
    private readonly formula: 'bfgs' | 'sr1',
  ) {
    this.matrix = denseLowerTriangle(problem.n);
    this.secant = new Secant(problem);
    this.curved = this.secant.curved;
    this.bs = new Float64Array(problem.n);
    this.sized = new Uint8Array(problem.n);
    this.reset();
  }

  reset(): void {
    const { start, value } = this.matrix;
    value.fill(0);
    for (let i = 1; i < start.length; i++) value[start[i] - 1] = 1;
    this.sized.fill(0);
    this.secant.reset();
  }

  multiply(v: Float64Array, out: Float64Array): void {
    multiplySymmetric(this.matrix, this.matrix.value, v, out);
  }

  update(iterate: Iterate, weight: number): void {
    const { secant, bs } = this;
    const { s, y } = secant;
    if (!secant.advance(iterate, weight)) return;
    this.sizeNewVariables();
    this.multiply(s, bs);
    if (this.formula === 'sr1') {
      addScaled(y, -1, bs);
      const denominator = dot(s, y);
      if (Math.abs(denominator) > 1e-8 * norm2(s) * norm2(y)) this.addOuterProduct(1 / denominator, y);
      return;
    }
    const sBs = dot(s, bs);
    if (!(sBs > 0)) return;
    const sy = secant.damp(bs, sBs);
    this.addOuterProduct(1 / sy, y);
    this.addOuterProduct(-1 / sBs, bs);
  }

  private sizeNewVariables(): void {
    const { s, y, curved } = this.secant;
    const { start, value } = this.matrix;
    const size = clamp(Math.abs(dot(s, y)) / dot(s, s) || 1, 1e-4, 1e8);
    for (let j = 0; j < s.length; j++) {
      if (this.sized[j]) continue;
      value[start[j + 1] - 1] = curved[j] ? size : FLAT;
      this.sized[j] = curved[j];
    }
  }

  private addOuterProduct(factor: number, u: Float64Array): void {
    if (!Number.isFinite(factor)) return;
    const { start, value } = this.matrix;
    for (let i = 0; i < u.length; i++) {
      const weight = factor * u[i];
      if (weight !== 0) for (let j = 0, k = start[i]; j <= i; j++, k++) value[k] += weight * u[j];
    }
  }
}
