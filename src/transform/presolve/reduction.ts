import type { Box, Problem } from '../../core/problem.js';
import { Code } from '../../core/status.js';
import { allowance } from '../../verdict/feasibility.js';
import { spaceFor } from '../../wasm/loops.js';
import { Space } from '../../wasm/space.js';
import { LinearRows } from './linear-rows.js';
import { RowQueue } from './row-queue.js';
import { Trail } from './trail.js';

/** Proof that a model is infeasible: the variable or row whose bounds cannot be met. */
export interface Conflict {
  readonly code: typeof Code.InfeasibleVariableBounds | typeof Code.InfeasibleRowBounds;
  readonly index: number;
}

/** The numbers that presolve and the reduced problem take, for each variable or row and each entry of the Jacobian. */
const ROOM = { item: 26, entry: 6 };

/** An excess of this share of its own terms is small only if the variables' units are near 1, which presolve cannot tell. */
const STRAIN = 1e-3;

/** What the presolve rules work on, in the original numbering. A variable is fixed when its bounds are equal. */
export class Reduction implements Box {
  readonly space: Space;
  readonly rows: LinearRows;
  readonly queue: RowQueue;
  readonly trail: Trail;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly rowLower: Float64Array;
  readonly rowUpper: Float64Array;
  /** Bounds that follow from the rows. They would only make an algorithm's problem degenerate, so it never sees them. */
  readonly implied: Box;
  /** At 2j and 2j + 1: how far rounding may have moved in the lower and the upper bound that rows gave variable j. */
  readonly blurs: Float64Array;
  readonly dropped: Uint8Array;
  /** 1 for a row that must stay. */
  readonly pinned: Uint8Array;
  /** 1 for a variable in a complementarity, whose meaning would change with its bounds. */
  readonly paired: Uint8Array;
  /** Whether the tolerance has excused what would be a conflict in small units. */
  isStrained = false;

  constructor(
    readonly problem: Problem,
    readonly tolerance: number,
  ) {
    const { n, m } = problem;
    const entries = problem.jacobianPattern.column.length;
    const space = (this.space = spaceFor(Math.max(n, m), ROOM.item * (n + m) + ROOM.entry * entries, problem.space));
    this.rows = new LinearRows(problem, space);
    this.queue = new RowQueue(this.rows, space);
    this.trail = new Trail(this.rows, space.heap ? 2 * (n + m) : 0, space);
    this.lower = space.reals(n);
    this.upper = space.reals(n);
    this.rowLower = space.reals(m);
    this.rowUpper = space.reals(m);
    this.implied = { lower: space.reals(n), upper: space.reals(n) };
    this.blurs = space.reals(2 * n);
    this.dropped = space.flags(m);
    this.pinned = space.flags(m);
    this.paired = space.flags(n);
    for (const { row, variable } of problem.complements) this.pinned[row] = this.paired[variable] = 1;
  }

  /** Starts afresh from the Problem's bounds. */
  readBounds(): Conflict | undefined {
    const { problem } = this;
    this.dropped.fill(0);
    this.blurs.fill(0);
    this.isStrained = false;
    this.trail.mark = 0;
    this.lower.set(problem.lower);
    this.upper.set(problem.upper);
    this.rowLower.set(problem.rowLower);
    this.rowUpper.set(problem.rowUpper);
    this.roundIntegerBounds();
    const variable = this.uncross(this.lower, this.upper);
    if (variable >= 0) return { code: Code.InfeasibleVariableBounds, index: variable };
    return rowConflict(this.uncross(this.rowLower, this.rowUpper));
  }

  /** Whether a row misses its bound by more than the verdict would allow it among terms of this size. */
  exceeds(row: number, excess: number, terms: number): boolean {
    return excess > 0 && !this.excuses(excess, this.largestCoefficient(row), terms);
  }

  private excuses(excess: number, effect: number, terms: number): boolean {
    if (excess > allowance(this.tolerance, effect, terms)) return false;
    if (excess > Math.max(STRAIN, this.tolerance) * terms + Number.EPSILON * effect) this.isStrained = true;
    return true;
  }

  /** As in the verdict, a fixed or integer variable's big M earns no tolerance. */
  private largestCoefficient(row: number): number {
    const { start, column, value: coefficient, known } = this.rows;
    const { lower, upper, integer } = this.problem;
    let [effect, constantEffect] = [0, 0];
    for (let k = start[row]; known[row] && k < start[row + 1]; k++) {
      const j = column[k];
      if (lower[j] < upper[j] && !integer[j])
        effect = Math.max(effect, Math.abs(coefficient[k]) * Math.min(1, upper[j] - lower[j]));
      else constantEffect = Math.max(constantEffect, Math.abs(coefficient[k]));
    }
    return effect || Math.min(1, constantEffect || 1);
  }

  private roundIntegerBounds(): void {
    const { integer } = this.problem;
    const slack = Math.min(this.tolerance, 0.25);
    for (let j = integer.indexOf(1); j >= 0 && j < integer.length; j++) {
      if (!integer[j] || this.paired[j]) continue;
      this.lower[j] = Math.ceil(this.lower[j] - slack) + 0;
      this.upper[j] = Math.floor(this.upper[j] + slack);
    }
  }

  /**
   * Joins bounds that cross within the tolerance. Returns the first pair that cannot be met, or -1.
   * @compiled if resident(lower)
   */
  private uncross(lower: Float64Array, upper: Float64Array): number {
    for (let i = 0; i < lower.length; i++) {
      if (lower[i] < upper[i]) continue;
      if (!Number.isFinite(lower[i] + upper[i]) || !this.excuses(lower[i] - upper[i], 1, Math.abs(lower[i]))) return i;
      lower[i] = upper[i] = (lower[i] + upper[i]) / 2;
    }
    return -1;
  }
}

/** For a rule that returns the offending row, or -1. */
export function rowConflict(row: number): Conflict | undefined {
  return row < 0 ? undefined : { code: Code.InfeasibleRowBounds, index: row };
}
