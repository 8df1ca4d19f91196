import { Degree, type Problem } from '../core/problem.js';
import type { Rows } from '../lp/linear-model.js';
import { linearProgramOf } from '../lp/linearize.js';
import type { Box } from './box.js';

/** lower ≤ Σ values[k]·x[columns[k]] ≤ upper, with distinct columns in any order. */
export interface Row {
  readonly columns: readonly number[];
  readonly values: readonly number[];
  readonly lower: number;
  readonly upper: number;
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
export function depth(row: Row, x: Float64Array): number {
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

/** The rows without their fixed columns, and without those that no point of the box violates. */
export function withinBox(rows: readonly Row[], box: Box): Row[] {
  return rows.flatMap((row) => {
    const columns: number[] = [];
    const values: number[] = [];
    let [constant, least, most] = [0, 0, 0];
    row.columns.forEach((j, k) => {
      const a = row.values[k];
      if (box.lower[j] === box.upper[j]) constant += a * box.lower[j];
      else if (a !== 0) {
        columns.push(j);
        values.push(a);
        least += a * (a > 0 ? box.lower : box.upper)[j];
        most += a * (a > 0 ? box.upper : box.lower)[j];
      }
    });
    const [lower, upper] = [row.lower - constant, row.upper - constant];
    return least >= lower && most <= upper ? [] : [{ columns, values, lower, upper }];
  });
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
