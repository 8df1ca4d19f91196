import { KarushError } from '../core/errors.js';
import { Code } from '../core/status.js';
import { IntList } from '../graph/lists.js';
import { Space } from '../wasm/space.js';
import { absorbingProduct } from './kernels.js';
import { PatternBuilder } from './pattern-builder.js';

/** They take 12 bytes each here, and as much again in a solver. */
const MOST_ENTRIES = 2 ** 27;

/**
 * Sparse rows over n columns, each a weighted sum of unit vectors and earlier rows (Gustavson's product).
 * The plan holds one record for each summand, not for each multiplication, so it stays small where rows are long.
 */
export class RowCombinations {
  readonly builder: PatternBuilder;
  value: Float64Array = new Float64Array(0);
  /** Pairs: a column j for the unit vector or n + an earlier row, and the index of its coefficient. */
  private readonly summands = new IntList();
  private readonly summandEnd = new IntList();
  private readonly lastColumn = new IntList();
  /** For each row, the first of the run of rows with its pattern. */
  private patternOf: Int32Array = new Int32Array(0);
  private readonly sums: Float64Array;

  constructor(
    private readonly n: number,
    private readonly tooLarge: string,
    private readonly space: Space,
  ) {
    this.builder = new PatternBuilder(n);
    this.sums = space.reals(n);
  }

  get rowCount(): number {
    return this.summandEnd.length;
  }

  lengthOf(source: number): number {
    const start = this.builder.start.data;
    return source < this.n ? 1 : start[source - this.n + 1] - start[source - this.n];
  }

  checkRoomFor(entries: number): void {
    if (entries > MOST_ENTRIES) throw new KarushError(Code.OutOfMemory, this.tooLarge);
  }

  add(source: number, coefficient: number): void {
    this.summands.push(source);
    this.summands.push(coefficient);
  }

  /** Ends a row, cut off after `lastColumn`, and returns its number as a source. */
  endRow(lastColumn = this.n - 1): number {
    const { n, builder, rowCount } = this;
    const summands = this.summands.data;
    const start = builder.start.data;
    const column = builder.column.data;
    const from = rowCount === 0 ? 0 : this.summandEnd.data[rowCount - 1];
    for (let s = from; s < this.summands.length && builder.rowLength <= lastColumn; s += 2) {
      const row = summands[s] - n;
      if (row < 0) builder.add(summands[s]);
      else for (let k = start[row]; k < start[row + 1] && column[k] <= lastColumn; k++) builder.add(column[k]);
    }
    builder.endRow();
    this.checkRoomFor(builder.column.length);
    this.summandEnd.push(this.summands.length);
    this.lastColumn.push(lastColumn);
    return n + rowCount;
  }

  /** Call after the last row. */
  allocate(): void {
    const { builder, space } = this;
    for (const list of [builder.start, builder.column, this.summands, this.summandEnd, this.lastColumn])
      list.data = space.adopt(list.view());
    this.value = space.reals(builder.column.length);
    this.patternOf = space.ints(this.rowCount);
    this.findEqualPatterns();
  }

  /** @compiled if resident(this.value) */
  private findEqualPatterns(): void {
    const start = this.builder.start.data;
    const column = this.builder.column.data;
    for (let row = 1; row < this.rowCount; row++) {
      const length = start[row + 1] - start[row];
      let same = length === start[row] - start[row - 1];
      for (let k = start[row]; same && k < start[row + 1]; k++) same = column[k] === column[k - length];
      this.patternOf[row] = same ? this.patternOf[row - 1] : row;
    }
  }

  /** Fills `value`. With `absorbing`, zero times anything is zero. @compiled if resident(this.value) */
  evaluate(coefficients: Float64Array, absorbing: boolean): void {
    const { n, sums, value } = this;
    const summands = this.summands.data;
    const start = this.builder.start.data;
    const column = this.builder.column.data;
    for (let row = 0, s = 0; row < this.summandEnd.length; row++) {
      const last = this.lastColumn.data[row];
      for (const end = this.summandEnd.data[row]; s < end; s += 2) {
        const source = summands[s];
        const factor = coefficients[summands[s + 1]];
        if (source < n) sums[source] += factor;
        else if (s + 6 < end && this.addFour(s, coefficients, last)) s += 6;
        else if (absorbing && factor === 0) continue;
        else if (absorbing && !Number.isFinite(factor)) this.addUndefined(source - n, factor, last);
        else {
          for (let k = start[source - n], stop = start[source - n + 1]; k < stop; k++) {
            const j = column[k];
            if (j > last) break;
            sums[j] += factor * value[k];
          }
        }
      }
      for (let k = start[row], end = start[row + 1]; k < end; k++) {
        value[k] = sums[column[k]];
        sums[column[k]] = 0;
      }
    }
  }

  /** Adds the next four summands in one pass if they are rows of one pattern, as those of a dense fit are. */
  private addFour(s: number, coefficients: Float64Array, last: number): boolean {
    const { n, sums, value, patternOf } = this;
    const summands = this.summands.data;
    const row = summands[s] - n;
    for (let next = s; next < s + 8; next += 2) {
      const size = Math.abs(coefficients[summands[next + 1]]);
      if (summands[next] < n || patternOf[summands[next] - n] !== patternOf[row] || !(size > 0 && size < Infinity))
        return false;
    }
    const start = this.builder.start.data;
    const column = this.builder.column.data;
    const from = start[patternOf[row]];
    const a = coefficients[summands[s + 1]];
    const b = coefficients[summands[s + 3]];
    const c = coefficients[summands[s + 5]];
    const d = coefficients[summands[s + 7]];
    const atA = start[row] - from;
    const atB = start[summands[s + 2] - n] - from;
    const atC = start[summands[s + 4] - n] - from;
    const atD = start[summands[s + 6] - n] - from;
    for (let k = from, stop = start[patternOf[row] + 1]; k < stop; k++) {
      const j = column[k];
      if (j > last) break;
      sums[j] += a * value[atA + k] + b * value[atB + k] + (c * value[atC + k] + d * value[atD + k]);
    }
    return true;
  }

  private addUndefined(row: number, factor: number, last: number): void {
    const start = this.builder.start.data;
    const column = this.builder.column.data;
    for (let k = start[row]; k < start[row + 1] && column[k] <= last; k++) {
      this.sums[column[k]] += absorbingProduct(factor, this.value[k]);
    }
  }
}
