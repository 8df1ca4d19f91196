import { Degree, type Box, type Problem } from '../core/problem.js';
import type { Row, Rows } from '../core/sparse.js';
import type { LinearProgram } from '../lp/linear-model.js';
import { linearProgramOf } from '../lp/linearize.js';
import { RoundedSum } from '../safe/rounding.js';

/** constant + Σ values[k]·x[columns[k]] */
export interface Sum extends Pick<Row, 'columns' | 'values'> {
  readonly constant: number;
}

export type Costs = Pick<LinearProgram, 'cost' | 'offset'>;

export function costsOf({ constant, columns, values }: Sum, n: number): Costs {
  const cost = new Float64Array(n);
  columns.forEach((j, k) => (cost[j] = values[k]));
  return { cost, offset: constant };
}

export function sumOfCosts({ cost, offset = 0 }: Costs): Sum {
  const columns = [...cost.keys()].filter((j) => cost[j] !== 0);
  return { constant: offset, columns, values: columns.map((j) => cost[j]) };
}

export function atMost(columns: readonly number[], values: readonly number[], upper: number): Row {
  return { columns, values, lower: -Infinity, upper };
}

export function activity({ columns, values }: Pick<Row, 'columns' | 'values'>, x: Float64Array): number {
  let sum = 0;
  for (let k = 0; k < columns.length; k++) sum += values[k] * x[columns[k]];
  return sum;
}

/** The distance from x to the row's half-space or slab; negative inside it. */
export function efficacy(row: Row, x: Float64Array): number {
  const value = activity(row, x);
  const norm = Math.sqrt(row.values.reduce((sum, a) => sum + a * a, 0));
  return Math.max(value - row.upper, row.lower - value) / norm;
}

export function packRows(list: readonly Row[]): Rows {
  const start = new Int32Array(list.length + 1);
  list.forEach((row, i) => (start[i + 1] = start[i] + row.columns.length));
  const column = new Int32Array(start[list.length]);
  const value = new Float64Array(column.length);
  list.forEach(({ columns, values }, i) => {
    const order = columns.map((_, k) => k).sort((a, b) => columns[a] - columns[b]);
    order.forEach((k, place) => {
      column[start[i] + place] = columns[k];
      value[start[i] + place] = values[k];
    });
  });
  return {
    matrix: { start, column, value },
    rowLower: Float64Array.from(list, (row) => row.lower),
    rowUpper: Float64Array.from(list, (row) => row.upper),
  };
}

/** Without its zero entries. */
export function rowAt({ matrix, rowLower, rowUpper }: Rows, i: number): Row {
  const columns: number[] = [];
  const values: number[] = [];
  for (let k = matrix.start[i]; k < matrix.start[i + 1]; k++) {
    if (matrix.value[k] === 0) continue;
    columns.push(matrix.column[k]);
    values.push(matrix.value[k]);
  }
  return { columns, values, lower: rowLower[i], upper: rowUpper[i] };
}

/** The rows without those that no point of the box violates, and without their fixed columns. */
export function withinBox(rows: readonly Row[], box: Box): Row[] {
  return rows.flatMap((row) => {
    const columns: number[] = [];
    const values: number[] = [];
    const [lower, upper] = [RoundedSum.of(row.lower), RoundedSum.of(row.upper)];
    let [least, most, hasConstant] = [0, 0, false];
    row.columns.forEach((j, k) => {
      const a = row.values[k];
      if (box.lower[j] === box.upper[j]) {
        for (const side of [lower, upper]) side.add(-a * box.lower[j]);
        hasConstant ||= box.lower[j] !== 0;
      } else if (a !== 0) {
        columns.push(j);
        values.push(a);
        least += a * (a > 0 ? box.lower : box.upper)[j];
        most += a * (a > 0 ? box.upper : box.lower)[j];
      }
    });
    const sides = hasConstant ? { lower: lower.low, upper: upper.high } : { lower: row.lower, upper: row.upper };
    if (least >= sides.lower && most <= sides.upper) return [];
    // An equation whose sides would move apart by outward rounding keeps its fixed columns.
    return row.lower === row.upper && sides.lower < sides.upper ? [row] : [{ columns, values, ...sides }];
  });
}

/** The greatest value of side·row over the box, without the term of `except`. */
export function largestActivity({ matrix }: Rows, row: number, side: number, box: Box, except = -1): RoundedSum {
  const sum = new RoundedSum();
  for (let k = matrix.start[row]; k < matrix.start[row + 1]; k++) {
    const [a, j] = [side * matrix.value[k], matrix.column[k]];
    if (a !== 0 && j !== except) sum.add(a * (a > 0 ? box.upper : box.lower)[j]);
  }
  return sum;
}

/** The rows of a problem that are linear and have a bound. */
export function linearRowsOf(problem: Problem): Row[] {
  const program = linearProgramOf(problem);
  const rows: Row[] = [];
  for (let i = 0; i < problem.m; i++) {
    if (problem.rowDegree[i] !== Degree.Linear) continue;
    const row = rowAt(program, i);
    if ((row.lower > -Infinity || row.upper < Infinity) && row.values.every(Number.isFinite)) rows.push(row);
  }
  return rows;
}
