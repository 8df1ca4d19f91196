import { ROUNDING } from './linear-rows.js';
import type { Box, Reduction } from './reduction.js';
import type { Side } from './trail.js';

/** Beyond this ratio of a row's terms to a coefficient, a bound implied through that coefficient is mostly rounding. */
const LARGEST_AMPLIFICATION = 1e8;
/** An implied bound is worth following only when it cuts this share off the variable's range. */
const LEAST_GAIN = 0.05;

/** One side of a linear row, written as side·c(x) ≤ side·bound, measured over a box. */
export class Activity {
  /** How many of the row's variables are not fixed, and the last of them. */
  freeCount = 0;
  freeVariable = -1;
  /** Whether the side holds all over the box. */
  redundant = false;
  /** The room left where side·c(x) is least, without the terms that are unbounded below. */
  private slack = 0;
  private unboundedCount = 0;
  /** The room left by the fixed variables alone. */
  private freeRoom = 0;
  /** The largest of the bound and the terms in `slack`. */
  private size = 0;
  private row = 0;
  private side: Side = 1;

  constructor(
    readonly reduction: Reduction,
    private readonly box: Box,
  ) {}

  /** Returns false if the side cannot be met. */
  measure(row: number, side: Side): boolean {
    const { rows, rowLower, rowUpper } = this.reduction;
    const { lower, upper } = this.box;
    const room = side * ((side > 0 ? rowUpper[row] : rowLower[row]) - rows.constant[row]);
    this.redundant = room === Infinity;
    if (this.redundant) return true;
    let least = 0;
    let most = 0;
    let fixed = 0;
    let size = Math.abs(room);
    this.unboundedCount = this.freeCount = 0;
    for (let k = rows.start[row], end = rows.start[row + 1]; k < end; k++) {
      const a = side * rows.coefficient[k];
      const j = rows.column[k];
      if (a === 0) continue;
      const term = a * (a > 0 ? lower[j] : upper[j]);
      most += a * (a > 0 ? upper[j] : lower[j]);
      if (term === -Infinity) this.unboundedCount++;
      else {
        least += term;
        size = Math.max(size, Math.abs(term));
      }
      if (lower[j] === upper[j]) fixed += term;
      else {
        this.freeCount++;
        this.freeVariable = j;
      }
    }
    this.row = row;
    this.side = side;
    this.size = size;
    this.slack = room - least;
    this.freeRoom = room - fixed;
    this.redundant = most <= room || this.freeCount === 0;
    return this.unboundedCount > 0 || !this.reduction.exceeds(row, -this.slack, size);
  }

  /** Whether the side just measured holds only with each variable at a bound. */
  get forcing(): boolean {
    return this.unboundedCount === 0 && this.slack <= ROUNDING * this.size;
  }

  /** Narrows the box to the side just measured. Returns how many bounds moved. */
  tighten(): number {
    const { rows, paired, problem, trail, queue } = this.reduction;
    const { lower, upper } = this.box;
    if (this.redundant || this.unboundedCount > 1) return 0;
    let moved = 0;
    for (let k = rows.start[this.row], end = rows.start[this.row + 1]; k < end; k++) {
      const a = this.side * rows.coefficient[k];
      const j = rows.column[k];
      if (a === 0 || paired[j] || lower[j] === upper[j]) continue;
      const integer = problem.integer[j] === 1;
      const most = a > 0 ? upper[j] : -lower[j];
      const bound = this.impliedBound(Math.abs(a), a > 0 ? lower[j] : -upper[j], most, integer);
      if (!(bound < most)) continue;
      if (a > 0) upper[j] = bound;
      else lower[j] = 0 - bound;
      // The multipliers of an integer model are those of its last subproblem, where integer variables are fixed.
      if (!integer) trail.variableBound(this.row, j, a > 0 ? 1 : -1, rows.coefficient[k]);
      queue.addRowsOf(j);
      moved++;
    }
    return moved;
  }

  /** A new upper bound on the v of a term weight·v with least ≤ v ≤ most; `most` if there is none worth having. */
  private impliedBound(weight: number, least: number, most: number, integer: boolean): number {
    if (this.forcing) return least;
    if (this.freeCount === 1) {
      const exact = Math.max(least, this.freeRoom / weight);
      return integer ? this.roundDown(exact, weight, Math.abs(exact)) : exact;
    }
    if ((this.unboundedCount > 0 && least > -Infinity) || this.size > LARGEST_AMPLIFICATION * weight) return most;
    const bound = (least > -Infinity ? least : 0) + this.slack / weight;
    if (integer) return this.roundDown(bound, weight, this.size / weight);
    return most - bound < LEAST_GAIN * Math.min(most - least, Math.abs(bound) + 1) ? most : bound;
  }

  /** The tolerance applies to the row, so that a large coefficient does not magnify it. */
  private roundDown(bound: number, weight: number, size: number): number {
    return Math.floor(bound + Math.min(0.25, this.reduction.tolerance / Math.max(1, weight) + ROUNDING * size));
  }
}
