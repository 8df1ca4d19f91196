import { multiplySymmetric } from '../core/sparse.js';
import { absorbingProduct } from './kernels.js';
import type { LiftedFunctions } from './lifted.js';

/** Products with the Hessian in x through the lifted one, which stays sparse where the Hessian itself is dense. */
export class HessianProduct {
  private readonly entries: Float64Array;
  private readonly tangent: Float64Array;
  private readonly product: Float64Array;
  private version = -1;

  constructor(private readonly lifted: LiftedFunctions) {
    const columns = lifted.intermediates > 0 ? lifted.n + lifted.intermediates : 0;
    this.entries = new Float64Array(lifted.hessianPattern().column.length);
    this.tangent = new Float64Array(columns);
    this.product = new Float64Array(columns);
  }

  /** At the point and multipliers last given to `lifted.weigh`. */
  multiply(v: Float64Array, out: Float64Array): void {
    const { lifted } = this;
    if (this.version !== lifted.version) lifted.hessian(this.entries);
    this.version = lifted.version;
    if (lifted.intermediates === 0) return multiplySymmetric(lifted.hessianPattern(), this.entries, v, out);
    this.sweepForward(v);
    multiplySymmetric(lifted.hessianPattern(), this.entries, this.tangent, this.product);
    this.sweepBack(out);
  }

  private sweepForward(v: Float64Array): void {
    const { tangent } = this;
    const { n, intermediates } = this.lifted;
    const { start, column, value } = this.lifted.jacobian;
    for (let j = 0; j < n; j++) tangent[j] = v[j];
    for (let f = 0; f < intermediates; f++) {
      let sum = 0;
      for (let k = start[f], end = start[f + 1]; k < end; k++) sum += absorbingProduct(value[k], tangent[column[k]]);
      // An undefined tangent matters only where the Hessian has an entry, and an inactive branch or a row of weight 0
      // has none.
      tangent[n + f] = Number.isFinite(sum) || this.lifted.hasWeight(f) ? sum : 0;
    }
  }

  private sweepBack(out: Float64Array): void {
    const { product } = this;
    const { n, intermediates } = this.lifted;
    const { start, column, value } = this.lifted.jacobian;
    for (let f = intermediates - 1; f >= 0; f--) {
      const adjoint = product[n + f];
      if (adjoint === 0) continue;
      for (let k = start[f], end = start[f + 1]; k < end; k++) product[column[k]] += adjoint * value[k];
    }
    for (let j = 0; j < n; j++) out[j] = product[j];
  }
}
