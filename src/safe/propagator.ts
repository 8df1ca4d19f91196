import type { Box, FeasibilityTolerances } from '../core/problem.js';
import type { Rows } from '../core/sparse.js';
import { Activity, wholeBound } from './activity.js';
import type { Watch } from './watch.js';

/**
 * Which tightenings of continuous and of wide integer variables are worth making. Smaller ones could go on for ever.
 */
export interface Thresholds {
  /** The share of its range that a tightening must remove to be applied, and to be propagated further. */
  readonly taken: number;
  readonly followed: number;
  readonly leastStep: number;
  /** A looser bound says nothing that an LP could use. */
  readonly loosest: number;
}

/** Branching on integers gains little from the bounds of the other variables. */
const COARSE: Thresholds = { taken: 0.05, followed: 0.05, leastStep: 1e-6, loosest: 1e9 };
/** Up to this range, every step of an integer variable counts. */
const FEW_VALUES = 1000;
/** A run ends after the work of so many sweeps. */
const MOST_SWEEPS = 12;
/** The least tolerance: data that were typed with six or seven digits are met to this. */
const TYPED_DATA = 1e-6;

export interface PropagatorOptions {
  readonly tolerances?: FeasibilityTolerances;
  readonly thresholds?: Thresholds;
  readonly watch?: Watch;
}

/** Narrows a box to the bounds that linear rows imply. A subclass may add constraints of its own. */
export class Propagator {
  /** The variables that the last run narrowed, some of them more than once. */
  readonly narrowed: number[] = [];
  /** Matrix entries read so far, or what takes as long. */
  work = 0;
  protected readonly watch: Watch | undefined;
  protected readonly tolerance: number;
  protected box!: Box;
  protected sweepWork: number;
  private readonly absoluteTolerance: number;
  private readonly thresholds: Thresholds;
  private readonly activity: Activity;
  /**
   * Constraint 2·i is row i's upper side, and 2·i + 1 its lower. At 2j are those to propagate when x[j]'s lower bound
   * rises; at 2j + 1, when its upper bound falls.
   */
  private readonly watchers: number[][];
  private readonly queue: number[] = [];
  private readonly queued: Uint8Array;

  /** `others` lists the variables of each further constraint. */
  constructor(
    readonly rows: Rows,
    protected readonly integer: Uint8Array,
    { tolerances, thresholds = COARSE, watch }: PropagatorOptions = {},
    others: readonly Iterable<number>[] = [],
  ) {
    const { start, column, value } = rows.matrix;
    const m = rows.rowLower.length;
    this.watch = watch;
    this.tolerance = Math.max(TYPED_DATA, tolerances?.feastol ?? 0);
    this.absoluteTolerance = tolerances?.feastol_abs ?? 0;
    this.thresholds = thresholds;
    this.activity = new Activity(rows.matrix);
    this.sweepWork = column.length + 100;
    this.queued = new Uint8Array(2 * m + others.length);
    this.watchers = Array.from({ length: 2 * integer.length }, () => []);
    for (let i = 0; i < m; i++) {
      for (let k = start[i]; k < start[i + 1]; k++) {
        if (rows.rowUpper[i] < Infinity) this.watchers[2 * column[k] + Number(value[k] < 0)].push(2 * i);
        if (rows.rowLower[i] > -Infinity) this.watchers[2 * column[k] + Number(value[k] > 0)].push(2 * i + 1);
      }
    }
    others.forEach((variables, k) => {
      for (const j of variables) for (const end of [2 * j, 2 * j + 1]) this.watchers[end].push(2 * m + k);
    });
  }

  /** The rows that have the variable, in their order. */
  rowsOf(variable: number): number[] {
    const sides = [...this.watchers[2 * variable], ...this.watchers[2 * variable + 1]];
    const rows = sides.map((side) => side >> 1).filter((row) => row < this.rows.rowLower.length);
    return [...new Set(rows)].sort((a, b) => a - b);
  }

  /** Starts from the constraints of the `changed` variables, or from all. Returns false if the box has no solution. */
  run(box: Box, changed?: readonly number[]): boolean {
    const isWatched = this.watch?.isIn(box, this.ceiling);
    this.box = box;
    this.narrowed.length = 0;
    if (changed) for (const j of changed) this.follow(j);
    else {
      // The further constraints come first, as they define columns that the rows need bounds on.
      const [count, sides] = [this.queued.length, 2 * this.rows.rowLower.length];
      for (let k = 0; k < count; k++) this.enqueue((k + sides) % count);
    }
    const feasible = this.settle();
    if (isWatched) this.watch!.expectIn(feasible && box, 'propagation');
    return feasible;
  }

  /** Only solutions with an objective below this are kept. */
  protected get ceiling(): number {
    return Infinity;
  }

  /** Works off the queue. */
  protected settle(): boolean {
    const { queue, queued } = this;
    const lastWork = this.work + MOST_SWEEPS * this.sweepWork;
    let feasible = true;
    for (let head = 0; head < queue.length; head++) {
      if (feasible && this.work < lastWork) feasible = this.apply(queue[head]);
      queued[queue[head]] = 0;
    }
    queue.length = 0;
    return feasible;
  }

  protected apply(constraint: number): boolean {
    const { activity, rows, box } = this;
    const { start, column, value } = rows.matrix;
    const { lower, upper } = box;
    const row = constraint >> 1;
    const side = constraint & 1 ? -1 : 1;
    const limit = side > 0 ? rows.rowUpper[row] : -rows.rowLower[row];
    if (limit === Infinity) return true;
    this.work += start[row + 1] - start[row];
    activity.measure(row, side, limit, box);
    const { slack, dominant } = activity;
    if (slack < 0 && activity.excess > this.allowance(row, side, limit)) return false;
    if (slack < Infinity ? activity.widest <= slack : activity.rest.size === Infinity) return true;
    const [first, end] = slack < Infinity ? [start[row], start[row + 1]] : [dominant, dominant + 1];
    for (let k = first; k < end; k++) {
      const a = side * value[k];
      const j = column[k];
      const weight = Math.abs(a);
      if (lower[j] === upper[j] || !(weight * (upper[j] - lower[j]) >= slack)) continue;
      let bound = activity.impliedBound(k, weight, a > 0 ? lower[j] : -upper[j]);
      if (this.integer[j]) bound = wholeBound(bound, weight, this.tolerance);
      this.impose(j, a > 0 ? 1 : -1, bound);
    }
    return true;
  }

  /** Applies direction·x[j] ≤ bound, if that is worth it. The bounds never cross. */
  protected impose(j: number, direction: number, bound: number): void {
    const { lower, upper } = this.box;
    const { taken, followed, leastStep, loosest } = this.thresholds;
    const least = direction > 0 ? lower[j] : -upper[j];
    const most = direction > 0 ? upper[j] : -lower[j];
    const next = Math.max(bound, least);
    if (!(next < most && next < loosest)) return;
    const isDecisive = next === least || most === Infinity || (this.integer[j] && most - least <= FEW_VALUES);
    if (!isDecisive && most - next < leastStep) return;
    const share =
      isDecisive || (most > 0 && next <= 0) ? 1 : (most - next) / Math.min(most - least, 1 + Math.abs(next));
    if (share <= taken) return;
    if (direction > 0) upper[j] = next + 0;
    else lower[j] = 0 - next;
    this.narrowed.push(j);
    if (share > followed) this.enqueueWatchers(2 * j + Number(direction > 0));
  }

  protected follow(j: number): void {
    this.enqueueWatchers(2 * j);
    this.enqueueWatchers(2 * j + 1);
  }

  protected enqueue(constraint: number): void {
    if (this.queued[constraint]) return;
    this.queued[constraint] = 1;
    this.queue.push(constraint);
  }

  /**
   * The violation that a side is allowed: a share of its continuous terms. Integer terms, such as a big M, add nothing.
   */
  private allowance(row: number, side: number, limit: number): number {
    const { start, column, value } = this.rows.matrix;
    const { lower, upper } = this.box;
    let [terms, wholeWeight, isMixed] = [0, 0, false];
    for (let k = start[row]; k < start[row + 1]; k++) {
      const a = side * value[k];
      const j = column[k];
      if (a === 0) continue;
      const least = a * (a > 0 ? lower[j] : upper[j]);
      if (this.integer[j]) [limit, wholeWeight] = [limit - least, Math.max(wholeWeight, Math.abs(a))];
      else [terms, isMixed] = [terms + Math.abs(least), true];
    }
    const size = isMixed ? terms + Math.abs(limit) : Math.min(1, wholeWeight || 1);
    return Math.max(this.tolerance * size, this.absoluteTolerance);
  }

  private enqueueWatchers(end: number): void {
    const constraints = this.watchers[end];
    for (let k = 0; k < constraints.length; k++) this.enqueue(constraints[k]);
  }
}
