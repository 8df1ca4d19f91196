import type { Monitor } from '../../core/monitor.js';
import type { SparseMatrix } from '../../core/sparse.js';
import type { Iterate } from '../iterate.js';

/** A Hessian with at most this many columns is worth a gradient or a product for each, to certify a point. */
export const FEW_COLUMNS = 50;

/** Σ sign·u·uᵀ over the first `count` vectors; signs alternate, starting with +. */
export interface LowRank {
  readonly vectors: readonly Float64Array[];
  readonly count: number;
}

/** The Hessian of the Lagrangian as `hessopt` asks for it: `matrix` + `lowRank`, or products alone. */
export interface Curvature {
  /** Lower triangle. Absent when only products exist. */
  readonly matrix?: SparseMatrix;
  readonly lowRank?: LowRank;
  /** False for a quasi-Newton approximation. */
  readonly exact: boolean;
  /** Of such an approximation: 1 for each variable that has shown curvature. That of the others is only assumed. */
  readonly curved?: Uint8Array;
  /** Moves to the Hessian of weight·f + λᵀc at a differentiated iterate, which the caller may then change. */
  update(iterate: Iterate, weight: number): void;
  /** out = H·v. Only the first n entries of either are touched. */
  multiply(v: Float64Array, out: Float64Array): void;
  /** Whether an approximation sets out to become exact here, as `MeasuredAtEnd` can. It stays inexact if time runs out. */
  measure?(iterate: Iterate, iterations: number, monitor: Monitor): boolean;
  /** Forgets what earlier iterates taught. */
  reset(): void;
}
