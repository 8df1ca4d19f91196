import type { Box } from '../core/problem.js';
import type { SparseMatrix } from '../core/sparse.js';
import { RoundedSum, ULPS } from './rounding.js';

/** If a bound's rounding error exceeds this, the variable's coefficient may itself be a rounded 0. */
export const MOST_BLUR = 1e-3;

/** One side of a linear row, as side·row ≤ limit, measured over a box; and the bounds that it implies (Savelsbergh 1994). */
export class Activity {
  /** The limit less the least activity. Infinity if that has no bound. */
  slack = 0;
  /** The greatest activity. */
  most = 0;
  /** The largest change of one term over the box. */
  widest = 0;
  /** How many variables are not fixed. */
  freeCount = 0;
  /**
   * The entry of the free variable with the largest minimal term. It is kept out of `rest`, whose digits it would
   * cancel.
   */
  dominant = -1;
  /** The limit less the other least terms. */
  readonly rest = new RoundedSum();
  private dominantTerm = 0;

  constructor(private readonly matrix: SparseMatrix) {}

  /** Of the limit and the finite least terms. */
  get size(): number {
    return this.rest.size + (this.dominantTerm > -Infinity ? Math.abs(this.dominantTerm) : 0);
  }

  /** By how much the side is violated all over the box, beyond rounding. */
  get excess(): number {
    return this.slack < 0 ? -this.slack - ULPS * this.size : 0;
  }

  measure(row: number, side: number, limit: number, { lower, upper }: Box): void {
    const { start, column, value } = this.matrix;
    const { rest } = this;
    let most = 0;
    let widest = 0;
    let dominantTerm = 0;
    rest.clear();
    rest.add(limit);
    this.freeCount = 0;
    this.dominant = -1;
    for (let k = start[row], end = start[row + 1]; k < end; k++) {
      const a = side * value[k];
      if (a === 0) continue;
      const j = column[k];
      let least = a * (a > 0 ? lower[j] : upper[j]);
      const greatest = a * (a > 0 ? upper[j] : lower[j]);
      most += greatest;
      if (lower[j] < upper[j]) {
        this.freeCount++;
        if (greatest - least > widest) widest = greatest - least;
        if (Math.abs(least) >= Math.abs(dominantTerm)) {
          const former = dominantTerm;
          dominantTerm = least;
          least = former;
          this.dominant = k;
        }
      }
      if (least !== 0) rest.add(-least);
    }
    this.most = most;
    this.widest = widest;
    this.dominantTerm = dominantTerm;
    this.slack = rest.size < Infinity ? rest.plus(-dominantTerm) : Infinity;
  }

  /**
   * For the entry whose term is weight·v, with weight > 0 and v ≥ least: an upper bound on v, rounded outward. A side
   * that is violated is taken to be just met.
   */
  impliedBound(entry: number, weight: number, least: number): number {
    const { rest } = this;
    const isDominant = entry === this.dominant;
    if ((isDominant ? rest.size : this.slack) === Infinity) return Infinity;
    const error = (ULPS * (isDominant ? rest.size : this.size)) / weight;
    // Terms that cancel to the last bit are exact.
    if (error <= MOST_BLUR && (this.slack === 0 || this.excess > 0)) return least;
    const bound = Math.max(least, isDominant ? rest.value / weight : least + this.slack / weight);
    return error <= MOST_BLUR && rest.isWhole && Math.floor(bound) === bound ? bound : bound + error;
  }
}

/**
 * The bound of an integer variable, rounded down after adding the row's tolerance, which is divided by a large
 * coefficient.
 */
export function wholeBound(bound: number, weight: number, tolerance: number): number {
  return Math.floor(bound + Math.min(0.25, tolerance / Math.max(1, weight)));
}
