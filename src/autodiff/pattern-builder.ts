import { Space } from '../core/space.js';
import type { SparsePattern } from '../core/sparse.js';
import { IntList } from '../graph/lists.js';

const SHORT_ROW = 24;

/** Builds a sparse pattern row by row, from columns in any order and with repeats. */
export class PatternBuilder {
  readonly start: IntList;
  readonly column: IntList;
  /** For each column, 1 + its latest entry. */
  private readonly seenAt: Int32Array;
  private rowFrom = 0;

  constructor(columns: number, likelyRows = 0, likelyEntries = 0, space = Space.NONE) {
    this.start = new IntList(likelyRows + 1, space);
    this.column = new IntList(likelyEntries, space);
    this.seenAt = new Int32Array(columns);
    this.start.push(0);
  }

  get rowLength(): number {
    return this.column.length - this.rowFrom;
  }

  add(column: number): void {
    if (this.seenAt[column] > this.rowFrom) return;
    this.column.push(column);
    this.seenAt[column] = this.column.length;
  }

  endRow(): void {
    const { data, length } = this.column;
    sortRange(data, this.rowFrom, length);
    for (let k = this.rowFrom; k < length; k++) this.seenAt[data[k]] = k + 1;
    this.start.push(length);
    this.rowFrom = length;
  }

  /** A whole row. True if its columns rose already, so that they lie as given; `entryOf` serves only otherwise. */
  addRow(columns: Int32Array, from: number, to: number): boolean {
    const shift = this.rowFrom - from;
    const data = this.column.resize(shift + to);
    let k = from;
    for (let last = -1; k < to && columns[k] > last; k++) last = data[shift + k] = columns[k];
    if (k === to) {
      this.start.push((this.rowFrom = shift + to));
      return true;
    }
    this.column.length = this.rowFrom;
    for (k = from; k < to; k++) this.add(columns[k]);
    this.endRow();
    return false;
  }

  /** Where a column of the row just ended lies among all entries. */
  entryOf(column: number): number {
    return this.seenAt[column] - 1;
  }

  /** The rows from `firstRow` on, as a pattern of their own. */
  pattern(firstRow = 0): SparsePattern {
    const start = this.start.view().subarray(firstRow);
    const base = start[0];
    return { start: base > 0 ? start.map((entry) => entry - base) : start, column: this.column.view().subarray(base) };
  }
}

function sortRange(data: Int32Array, from: number, to: number): void {
  if (to - from > SHORT_ROW) {
    let k = from + 1;
    while (k < to && data[k - 1] < data[k]) k++;
    if (k < to) data.subarray(from, to).sort();
    return;
  }
  for (let k = from + 1; k < to; k++) {
    const value = data[k];
    let slot = k;
    for (; slot > from && data[slot - 1] > value; slot--) data[slot] = data[slot - 1];
    data[slot] = value;
  }
}
