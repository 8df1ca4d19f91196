// Each variable's curvature, from the lower triangle of a Hessian. Both functions raise the entries that `out` has.
import type { SparseMatrix } from '../../core/sparse.js';

/** To the largest |Hᵢⱼ| of the variable's row. @compiled if resident(out) */
export function raiseToLargestEntries(triangle: SparseMatrix, out: Float64Array): void {
  const { start, column, value } = triangle;
  for (let i = 0; i < out.length; i++) {
    for (let k = start[i]; k < start[i + 1]; k++) {
      const size = Math.abs(value[k]);
      out[i] = Math.max(out[i], size);
      out[column[k]] = Math.max(out[column[k]], size);
    }
  }
}

/** To |Hⱼⱼ|, or to Hᵢⱼ² over the largest entry of row i if that is more, which it never is in a semidefinite matrix. */
export function raiseToBalancedDiagonal(triangle: SparseMatrix, out: Float64Array): void {
  const { start, column, value } = triangle;
  const largest = new Float64Array(out.length);
  raiseToLargestEntries(triangle, largest);
  for (let i = 0; i < out.length; i++) {
    for (let k = start[i]; k < start[i + 1]; k++) {
      const j = column[k];
      const size = Math.abs(value[k]);
      if (size === 0) continue;
      out[i] = Math.max(out[i], i === j ? size : size * (size / largest[j]));
      out[j] = Math.max(out[j], size * (size / largest[i]));
    }
  }
}
