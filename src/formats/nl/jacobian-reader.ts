import type { SparseMatrix } from '../../core/sparse.js';
import { leaveWasm } from '../../wasm/loops.js';
import { Space } from '../../wasm/space.js';
import type { Header } from './header.js';
import type { Scanner } from './scanner.js';

/** Collects the J segments, whose rows and columns may come in any order. Zero coefficients are left out. */
export class JacobianReader {
  /** How many records were read, zeros included. */
  records = 0;
  private size = 0;
  private readonly column: Int32Array;
  private readonly value: Float64Array;
  private readonly rowFrom: Int32Array;
  private readonly rowTo: Int32Array;
  private lastRow = -1;
  private ordered = true;

  constructor(
    private readonly scanner: Scanner,
    private readonly header: Header,
    private readonly space: Space,
  ) {
    this.column = space.ints(header.jacobianSize);
    this.value = space.reals(header.jacobianSize);
    this.rowFrom = space.ints(header.m).fill(-1);
    this.rowTo = space.ints(header.m).fill(-1);
  }

  readRow(): void {
    const { scanner, header, column, value } = this;
    const row = scanner.index(header.m, 'constraint');
    if (this.rowFrom[row] >= 0) scanner.fail(`constraint ${row} has two J segments`);
    const count = scanner.count(header.jacobianSize - this.records, 'Jacobian entries');
    const from = this.size;
    let size = from;
    let ascending = true;
    for (let k = 0, previous = -1; k < count; k++) {
      scanner.endRecord();
      column[size] = scanner.index(header.n, 'variable');
      value[size] = scanner.finite('a coefficient');
      if (column[size] <= previous) ascending = false;
      previous = column[size];
      if (value[size] !== 0) size++;
    }
    if (!ascending) this.sortRow(row, from, size);
    scanner.endRecord();
    this.records += count;
    this.rowFrom[row] = from;
    this.rowTo[row] = this.size = size;
    if (row < this.lastRow) this.ordered = false;
    this.lastRow = row;
  }

  matrix(): SparseMatrix {
    const { rowFrom, rowTo } = this;
    const start = new Int32Array(rowFrom.length + 1);
    this.addLengths(start);
    if (this.ordered) {
      // A zero that was left out may lie beyond the last entry.
      this.column.fill(0, this.size, this.size + 1);
      this.value.fill(0, this.size, this.size + 1);
      return {
        start,
        column: this.space.detach(this.column, this.size),
        value: this.space.detach(this.value, this.size),
      };
    }
    const column = new Int32Array(this.size);
    const value = new Float64Array(this.size);
    for (let i = 0; i < rowFrom.length; i++) {
      column.set(this.column.subarray(rowFrom[i], rowTo[i]), start[i]);
      value.set(this.value.subarray(rowFrom[i], rowTo[i]), start[i]);
    }
    return { start, column, value };
  }

  /** @compiled if resident(this.rowFrom) */
  private addLengths(start: Int32Array): void {
    for (let i = 0; i < this.rowFrom.length; i++) start[i + 1] = start[i] + this.rowTo[i] - this.rowFrom[i];
  }

  private sortRow(row: number, from: number, to: number): void {
    leaveWasm();
    const entries = Array.from(this.column.subarray(from, to), (j, k) => [j, this.value[from + k]]);
    entries.sort((a, b) => a[0] - b[0]);
    entries.forEach(([j, value], k) => {
      if (k > 0 && j === entries[k - 1][0]) this.scanner.fail(`constraint ${row} lists variable ${j} twice`);
      this.column[from + k] = j;
      this.value[from + k] = value;
    });
  }
}
