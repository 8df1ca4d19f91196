import type { Box } from '../../core/problem.js';
import { Activity, MOST_BLUR, wholeBound } from '../../safe/activity.js';
import type { Reduction } from './reduction.js';
import type { Side } from './trail.js';

/** An implied bound is worth following only when it cuts this share off the variable's range. */
const LEAST_GAIN = 0.05;

/** One side of a linear row over a box, with what presolve makes of it. */
export class RowSide {
  /** Whether the side holds all over the box. */
  redundant = false;
  readonly activity: Activity;
  private row = 0;
  private side: Side = 1;

  constructor(
    readonly reduction: Reduction,
    private readonly box: Box,
  ) {
    this.activity = new Activity(reduction.rows);
  }

  /** The only variable that is not fixed, or -1. */
  get singleton(): number {
    return this.activity.freeCount === 1 ? this.reduction.rows.column[this.activity.dominant] : -1;
  }

  /** Whether the side holds only with every variable at a bound, as far as the last digit of its data can tell. */
  get isForcing(): boolean {
    const { activity } = this;
    return activity.slack < Infinity && activity.slack <= (activity.rest.isWhole ? 0 : Number.EPSILON * activity.size);
  }

  /** Returns false if the side cannot be met. */
  measure(row: number, side: Side): boolean {
    const { activity, reduction } = this;
    const limit =
      side * ((side > 0 ? reduction.rowUpper[row] : reduction.rowLower[row]) - reduction.rows.constant[row]);
    this.redundant = limit === Infinity;
    if (this.redundant) return true;
    activity.measure(row, side, limit, this.box);
    this.row = row;
    this.side = side;
    if (activity.excess > 0 && this.widenBlurredBounds()) activity.measure(row, side, limit, this.box);
    this.redundant = activity.most <= limit || activity.freeCount === 0;
    return !reduction.exceeds(row, activity.excess, activity.size);
  }

  /** Narrows the box to the side just measured. Returns how many bounds moved. */
  tighten(): number {
    const { rows, paired, problem, trail, queue, blurs } = this.reduction;
    const { lower, upper } = this.box;
    if (this.redundant || this.activity.rest.size === Infinity) return 0;
    let moved = 0;
    for (let k = rows.start[this.row], end = rows.start[this.row + 1]; k < end; k++) {
      const a = this.side * rows.value[k];
      const j = rows.column[k];
      if (a === 0 || paired[j] || lower[j] === upper[j]) continue;
      const integer = problem.integer[j] === 1;
      const most = a > 0 ? upper[j] : -lower[j];
      const least = a > 0 ? lower[j] : -upper[j];
      const safe = this.activity.impliedBound(k, Math.abs(a), least);
      const bound = this.boundWorthHaving(safe, Math.abs(a), least, most, integer);
      if (!(bound < most)) continue;
      if (!integer) blurs[2 * j + (a > 0 ? 1 : 0)] = Math.min(safe, most) - bound;
      if (a > 0) upper[j] = bound;
      else lower[j] = 0 - bound;
      // The multipliers of an integer model are those of its last subproblem, where integer variables are fixed.
      if (!integer) trail.variableBound(this.row, j, a > 0 ? 1 : -1, rows.value[k]);
      queue.addRowsOf(j);
      moved++;
    }
    return moved;
  }

  /** A bound that took a row's place is only as exact as that row, so it gives way to the side just measured. */
  private widenBlurredBounds(): boolean {
    const { rows, blurs } = this.reduction;
    const { lower, upper } = this.box;
    let excess = -this.activity.slack;
    for (let k = rows.start[this.row]; k < rows.start[this.row + 1] && excess > 0; k++) {
      const a = this.side * rows.value[k];
      const j = rows.column[k];
      const end = 2 * j + (a > 0 ? 0 : 1);
      const step = Math.min(blurs[end], excess / Math.abs(a));
      if (a === 0 || step === 0) continue;
      const isFixed = lower[j] === upper[j];
      if (a > 0 || isFixed) lower[j] -= a > 0 ? step : -step;
      if (a < 0 || isFixed) upper[j] -= a > 0 ? step : -step;
      blurs[end] -= step;
      excess -= step * Math.abs(a);
    }
    return excess < -this.activity.slack;
  }

  /** What to take of a safe upper bound on the v of a term weight·v with least ≤ v ≤ most; `most` if nothing. */
  private boundWorthHaving(bound: number, weight: number, least: number, most: number, integer: boolean): number {
    const { activity } = this;
    if (integer) return wholeBound(bound, weight, this.reduction.tolerance);
    if (this.isForcing && bound - least <= MOST_BLUR) return least;
    // This bound takes its row's place, so it is the row's own: the two sides of an equation must meet.
    if (activity.freeCount === 1) return Math.max(least, activity.rest.value / weight);
    return most - bound < LEAST_GAIN * Math.min(most - least, Math.abs(bound) + 1) ? most : bound;
  }
}
