import { Space } from '../wasm/space.js';
import type { SparsePattern } from './sparse.js';

/** Group g holds `items[start[g] … start[g + 1] - 1]`, ascending. */
export interface Groups {
  readonly start: Int32Array;
  readonly items: Int32Array;
}

/** Groups the items 0 … keys.length - 1 by their keys, which are below `groups`. */
export function groupByKey(keys: Int32Array, groups: number, space = Space.NONE): Groups {
  const grouped = { start: space.ints(groups + 1), items: space.ints(keys.length) };
  sortIntoGroups(keys, grouped);
  return grouped;
}

/** @compiled if resident(grouped.items) */
function sortIntoGroups(keys: Int32Array, grouped: Groups): void {
  const { start, items } = grouped;
  for (let k = 0; k < keys.length; k++) start[keys[k]]++;
  for (let g = 1; g < start.length; g++) start[g] += start[g - 1];
  for (let k = keys.length - 1; k >= 0; k--) items[--start[keys[k]]] = k;
}

/** A pattern's entries grouped by column, and the row of each entry. */
export interface ByColumn extends Groups {
  readonly row: Int32Array;
}

export function entriesByColumn(
  { start, column }: SparsePattern,
  columns: number,
  rows = start.length - 1,
  space = Space.NONE,
): ByColumn {
  const row = space.ints(start[rows]);
  listRows(start, rows, row);
  return { ...groupByKey(column.subarray(0, row.length), columns, space), row };
}

/** @compiled if resident(row) */
function listRows(start: Int32Array, rows: number, row: Int32Array): void {
  for (let i = 0; i < rows; i++) for (let k = start[i]; k < start[i + 1]; k++) row[k] = i;
}
