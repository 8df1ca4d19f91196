import type { SparsePattern } from './sparse.js';
import { checkedList, describe, isList, modelError } from './checks.js';

/** The [row, column] of each entry that a callback returns, counting from 0. Repeated positions are summed. */
export type Pattern = readonly (readonly [number, number])[];

/** A matrix as solvers hold it, and the way from a callback's answer to its entries. */
export interface Layout {
  readonly pattern: SparsePattern;
  readonly copy: (answer: unknown, entries: Float64Array) => void;
}

const MOST_DENSE_ENTRIES = 50_000_000;

function numberAt(answer: ArrayLike<unknown>, index: number, subject: string): number {
  const value = answer[index];
  if (typeof value === 'number') return value;
  throw modelError(`${subject} must hold numbers, but its element ${index} is ${describe(value)}.`);
}

/** Copies what `callback` returned, which must be as long as `out`. */
export function copyVector(callback: string, answer: unknown, out: Float64Array): void {
  const subject = `The result of ${callback}`;
  const values = checkedList(answer, subject, out.length);
  for (let i = 0; i < out.length; i++) out[i] = numberAt(values, i, subject);
}

/** For a callback that returns an array of rows. Of a symmetric matrix, only the lower triangle is read. */
export function denseLayout(callback: string, rows: number, columns: number, symmetric: boolean): Layout {
  const width = (row: number): number => (symmetric ? row + 1 : columns);
  const start = new Int32Array(rows + 1);
  const size = symmetric ? (rows * (rows + 1)) / 2 : rows * columns;
  if (size > MOST_DENSE_ENTRIES) {
    throw modelError(`A dense ${rows} by ${columns} ${callback} is too large. Give a ${callback}Pattern.`);
  }
  const column = new Int32Array(size);
  for (let i = 0; i < rows; i++) {
    start[i + 1] = start[i] + width(i);
    for (let j = 0; j < width(i); j++) column[start[i] + j] = j;
  }

  const copy = (answer: unknown, entries: Float64Array): void => {
    const matrix = checkedList(
      answer,
      `With no ${callback}Pattern, the result of ${callback} lists rows, and so`,
      rows,
    );
    for (let i = 0; i < rows; i++) {
      const given = matrix[i];
      const subject = `Row ${i} of the result of ${callback}`;
      const row = isList(given) && given.length === width(i) ? given : checkedList(given, subject, columns);
      for (let j = 0; j < width(i); j++) entries[start[i] + j] = numberAt(row, j, subject);
    }
  };
  return { pattern: { start, column }, copy };
}

/** For a callback that returns one number for each position of `given`. */
export function sparseLayout(
  callback: string,
  rows: number,
  columns: number,
  symmetric: boolean,
  given: Pattern,
): Layout {
  const keys = positionKeys(`${callback}Pattern`, rows, columns, symmetric, given);
  const order = Int32Array.from(keys.keys()).sort((a, b) => keys[a] - keys[b]);
  const start = new Int32Array(rows + 1);
  const column: number[] = [];
  const target = new Int32Array(keys.length);
  order.forEach((entry, rank) => {
    if (rank === 0 || keys[entry] !== keys[order[rank - 1]]) {
      column.push(keys[entry] % columns);
      start[Math.floor(keys[entry] / columns) + 1]++;
    }
    target[entry] = column.length - 1;
  });
  for (let i = 0; i < rows; i++) start[i + 1] += start[i];

  const subject = `The result of ${callback}`;
  const copy = (answer: unknown, entries: Float64Array): void => {
    const values = checkedList(answer, subject, target.length);
    entries.fill(0, 0, column.length);
    for (let k = 0; k < target.length; k++) entries[target[k]] += numberAt(values, k, subject);
  };
  return { pattern: { start, column: Int32Array.from(column) }, copy };
}

/** row·columns + column for each position, which sorts them by rows. A symmetric matrix goes to its lower triangle. */
function positionKeys(field: string, rows: number, columns: number, symmetric: boolean, given: Pattern): Float64Array {
  const within = (index: number, size: number): boolean => Number.isInteger(index) && index >= 0 && index < size;
  const firstSeenBelow = new Map<number, boolean>();
  return Float64Array.from(checkedList(given, field), (position, k) => {
    const [i, j] = Array.from(checkedList(position, `${field}[${k}]`, 2)) as number[];
    if (!within(i, rows) || !within(j, columns)) {
      throw modelError(`${field}[${k}] is [${i}, ${j}], outside the ${rows} by ${columns} matrix. Count from 0.`);
    }
    if (!symmetric) return i * columns + j;

    const key = Math.max(i, j) * columns + Math.min(i, j);
    if ((firstSeenBelow.get(key) ?? i > j) !== i > j) {
      throw modelError(`${field} has both [${i}, ${j}] and [${j}, ${i}]. Give one triangle of the matrix only.`);
    }
    firstSeenBelow.set(key, i > j);
    return key;
  });
}
