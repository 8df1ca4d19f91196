import type { KnownSolution } from '../core/monitor.js';
import type { Box } from '../core/problem.js';
import type { Row } from '../core/sparse.js';
import { violation } from '../core/vector.js';
import { RoundedSum } from './rounding.js';

/** A deduction has discarded the known solution. */
export class LostSolution extends Error {}

/**
 * Holds every deduction of a search against a solution that is known, as SCIP's debug solution does. Only tests give one.
 * A value that is NaN is not known, and passes every check.
 */
export class Watch {
  /** With values for the columns of the present relaxation. */
  private x: Float64Array;

  constructor(
    private readonly known: KnownSolution,
    /** At the solution, and what a subproblem may be off by there. */
    private readonly objective: number,
    private readonly noise: () => number,
  ) {
    this.x = known.x;
  }

  /** Call when a relaxation brings further columns. */
  lift(toColumns: (x: Float64Array) => Float64Array): void {
    this.x = toColumns(this.known.x);
  }

  /** Whether the solution is in the box, and would be sought by a search that looks below this ceiling. */
  isIn(box: Box, ceiling = Infinity): boolean {
    return this.objective < ceiling - this.noise() && this.firstOutside(box, STRICT) < 0;
  }

  /** Whether a search for several solutions has this one's assignment already. */
  isListed(list?: { valueAt(x: Float64Array): number }): boolean {
    return list !== undefined && list.valueAt(this.x) < Infinity;
  }

  /** `false` is a box that was found to be empty. */
  expectIn(box: Box | false, deduction: string): void {
    const j = box ? this.firstOutside(box, 1) : -1;
    if (!box) throw new LostSolution(`${deduction} finds no solution`);
    if (j >= 0)
      throw new LostSolution(`${deduction} puts x[${j}] = ${this.x[j]} in [${box.lower[j]}, ${box.upper[j]}]`);
  }

  /** Checks rows that are meant to be valid within the box. */
  checkRows(rows: readonly Row[], box: Box, deduction: string, ceiling = Infinity): void {
    if (!this.isIn(box, ceiling)) return;
    for (const row of rows) {
      const terms = row.columns.map((j, k) => row.values[k] * this.x[j]);
      const allowed = row.columns.reduce((sum, j, k) => sum + Math.abs(row.values[k]) * this.allowance(j), 0);
      const { value } = RoundedSum.of(...terms);
      if (violation(value, row.lower, row.upper) > allowed) {
        throw new LostSolution(`${deduction} has the value ${value}: ${JSON.stringify(row)}`);
      }
    }
  }

  /** Checks a bound for a part of the search that holds the solution. */
  expectBound(bound: number, deduction: string): void {
    if (bound > this.objective + this.noise()) {
      throw new LostSolution(`${deduction} gives the bound ${bound} for an objective of ${this.objective}`);
    }
  }

  private firstOutside({ lower, upper }: Box, share: number): number {
    return lower.findIndex((least, j) => violation(this.x[j], least, upper[j]) > share * this.allowance(j));
  }

  private allowance(j: number): number {
    return this.known.relativeError * Math.abs(this.x[j]) + this.known.absoluteError;
  }
}

/** A solution that is barely in a box may rightly be lost from it, so it is watched only within this share of its error. */
const STRICT = 1e-3;
