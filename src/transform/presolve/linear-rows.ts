import { Degree, type Problem } from '../../core/problem.js';
import { clampAll } from '../../core/vector.js';
import { Space } from '../../wasm/space.js';

/** Differences below this, relative to the terms that made them, are rounding errors. */
export const ROW_ROUNDING = 1e-14;

/** The linear rows of a Problem, as constant + Σ coefficient·x on the Jacobian's pattern. */
export class LinearRows {
  readonly start: Int32Array;
  readonly column: Int32Array;
  readonly value: Float64Array;
  readonly constant: Float64Array;
  /** 1 for a row that is linear and has finite coefficients. */
  readonly known: Uint8Array;
  /** The linear rows that each variable appears in. */
  readonly byColumn: { readonly start: Int32Array; row: Int32Array };

  constructor(
    private readonly problem: Problem,
    private readonly space: Space,
  ) {
    this.start = problem.jacobianPattern.start;
    this.column = problem.jacobianPattern.column;
    const entries = problem.rowDegree.includes(Degree.Linear) ? this.column.length : 0;
    this.value = space.reals(entries);
    this.constant = space.reals(problem.m);
    this.known = space.flags(problem.m);
    this.byColumn = { start: space.ints(problem.n + 2), row: space.ints(entries) };
    this.transpose();
    this.byColumn.row = space.trim(this.byColumn.row, this.byColumn.start[problem.n]);
  }

  /** Evaluates at the point nearest 0 within the bounds, where the constants suffer least from cancellation. */
  read(): void {
    const { problem } = this;
    if (this.value.length === 0) return;
    this.space.during((scratch) => {
      const x = scratch.reals(problem.n);
      clampAll(x, problem.lower, problem.upper);
      problem.values(x, this.constant);
      problem.derivatives(x, scratch.reals(problem.n), this.value);
      this.isolateConstants(x);
    });
  }

  /** @compiled if resident(this.known) */
  private isolateConstants(x: Float64Array): void {
    for (let row = 0; row < this.known.length; row++) {
      if (this.problem.rowDegree[row] !== Degree.Linear) continue;
      let sum = 0;
      for (let k = this.start[row]; k < this.start[row + 1]; k++) sum += this.value[k] * x[this.column[k]];
      const constant = this.constant[row] - sum;
      this.known[row] = Number.isFinite(constant) ? 1 : 0;
      this.constant[row] = Math.abs(constant) <= ROW_ROUNDING * Math.abs(sum) ? 0 : constant;
    }
  }

  /** @compiled if resident(this.byColumn.start) */
  private transpose(): void {
    const { m, rowDegree } = this.problem;
    const { start: rowStart, column } = this;
    const { start, row } = this.byColumn;
    for (let i = 0; i < m; i++) {
      if (rowDegree[i] !== Degree.Linear) continue;
      for (let k = rowStart[i]; k < rowStart[i + 1]; k++) start[column[k] + 2]++;
    }
    for (let j = 2; j < start.length; j++) start[j] += start[j - 1];
    for (let i = 0; i < m; i++) {
      if (rowDegree[i] !== Degree.Linear) continue;
      for (let k = rowStart[i]; k < rowStart[i + 1]; k++) row[start[column[k] + 1]++] = i;
    }
  }
}
