import { Space } from '../../wasm/space.js';
import type { LinearRows } from './linear-rows.js';

/** The linear rows still to be examined: first each in order, then those whose variables changed since. */
export class RowQueue {
  private readonly waiting: Uint8Array;
  private readonly again: Int32Array;
  private againCount = 0;
  private swept = 0;

  constructor(
    private readonly rows: LinearRows,
    space: Space,
  ) {
    this.waiting = space.flags(rows.known.length);
    this.again = space.ints(rows.known.length);
  }

  restart(): void {
    this.waiting.set(this.rows.known);
    this.againCount = this.swept = 0;
  }

  /** The next row, or -1 when none is left. */
  take(): number {
    const { waiting } = this;
    while (this.swept < waiting.length && !waiting[this.swept]) this.swept++;
    const row = this.swept < waiting.length ? this.swept++ : this.againCount > 0 ? this.again[--this.againCount] : -1;
    if (row >= 0) waiting[row] = 0;
    return row;
  }

  addRowsOf(variable: number): void {
    const { start, row } = this.rows.byColumn;
    for (let k = start[variable]; k < start[variable + 1]; k++) {
      if (this.waiting[row[k]] || !this.rows.known[row[k]]) continue;
      this.waiting[row[k]] = 1;
      this.again[this.againCount++] = row[k];
    }
  }
}
