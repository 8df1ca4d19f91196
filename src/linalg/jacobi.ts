// The singular value decomposition of a small dense matrix, by one-sided Jacobi rotations (Hestenes 1958).
import { dot } from '../core/vector.js';

const MOST_SWEEPS = 40;

/** Rotates the columns of A into those of U·Σ = A·V, which are orthogonal, and writes the columns of V. */
export function orthogonalize(columns: readonly Float64Array[], axes: readonly Float64Array[]): void {
  axes.forEach((axis, j) => (axis.fill(0)[j] = 1));
  for (let sweep = 0, rotated = true; rotated && sweep < MOST_SWEEPS; sweep++) {
    rotated = false;
    for (let p = 0; p < columns.length; p++) {
      for (let q = p + 1; q < columns.length; q++) {
        const [pp, qq, pq] = [dot(columns[p], columns[p]), dot(columns[q], columns[q]), dot(columns[p], columns[q])];
        if (!(Math.abs(pq) > 4 * Number.EPSILON * Math.sqrt(pp) * Math.sqrt(qq))) continue;
        const zeta = (qq - pp) / (2 * pq);
        const tangent = (zeta < 0 ? -1 : 1) / (Math.abs(zeta) + Math.hypot(1, zeta));
        rotate(columns[p], columns[q], tangent);
        rotate(axes[p], axes[q], tangent);
        rotated ||= Math.abs(tangent) > Number.EPSILON;
      }
    }
  }
}

function rotate(a: Float64Array, b: Float64Array, tangent: number): void {
  const cosine = 1 / Math.sqrt(1 + tangent * tangent);
  for (let i = 0; i < a.length; i++) {
    const first = a[i];
    a[i] = cosine * (first - tangent * b[i]);
    b[i] = cosine * (tangent * first + b[i]);
  }
}
