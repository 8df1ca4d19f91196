import { DenseSystem } from './dense-system.js';
import type { Linearization } from './misfit.js';
import { SparseSystem } from './sparse-system.js';

/** Up to this many parameters, a singular value decomposition at each iteration takes milliseconds. */
export const FEW_PARAMETERS = 60;

/** The problem min ‖J·d + r‖² + λ‖D·d‖² of one linearisation. */
export interface LinearSystem {
  /** Takes in the linearisation's present J and r. */
  load(): void;
  /** Sets the diagonal D. A parameter whose scale is 0 is held. */
  scale(scales: Float64Array): void;
  /** With `residuals` in place of r, if they are given. Without damping, what J cannot tell apart is left at 0. */
  solve(damping: number, out: Float64Array, residuals?: Float64Array): void;
  /** The pseudo-inverse of JᵀJ times a vector. */
  inverseTimes(vector: Float64Array): Float64Array;
  /** The length of each scaled parameter's projection on the directions in which J is 0, and J's rank. */
  nullSpace(): { shares: Float64Array; rank: number };
}

export function linearSystemFor(at: Linearization): LinearSystem {
  return at.x.length <= FEW_PARAMETERS ? new DenseSystem(at) : new SparseSystem(at);
}
