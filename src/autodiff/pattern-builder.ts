import type { SparsePattern } from '../core/sparse.js';
import { IntList } from '../graph/lists.js';
import { Space } from '../wasm/space.js';

/** Builds a sparse pattern row by row, from columns in any order and with repeats. */
export class PatternBuilder {
  readonly start: IntList;
  readonly column: IntList;
  /** For each column, 1 + its latest entry. */
  private readonly seenAt: Int32Array;
  private rowFrom = 0;

  constructor(columns: number, likelyRows = 0, likelyEntries = 0, space = Space.NONE, scratch = space) {
    this.start = new IntList(likelyRows + 1, space);
    this.column = new IntList(likelyEntries, space);
    this.seenAt = scratch.ints(columns);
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
    this.column.resize(shift + to);
    const { data } = this.column;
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

/** Shell's sort with Knuth's gaps. Rows are short or nearly in order, and this much can be compiled. */
function sortRange(data: Int32Array, from: number, to: number): void {
  let sorted = from + 1;
  while (sorted < to && data[sorted - 1] < data[sorted]) sorted++;
  let gap = 1;
  while (9 * gap < to - from) gap = 3 * gap + 1;
  for (; sorted < to && gap > 0; gap = (gap / 3) | 0) {
    for (let k = from + gap; k < to; k++) {
      const value = data[k];
      let slot = k;
      for (; slot >= from + gap && data[slot - gap] > value; slot -= gap) data[slot] = data[slot - gap];
      data[slot] = value;
    }
  }
}
