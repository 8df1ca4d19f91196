import type { SparsePattern } from '../../core/sparse.js';

/**
 * The matrix [A b] of the problem min ‖A·d + b‖, as dense blocks of rows that have their entries in the same columns. A
 * block is stored by rows, each of which ends with its entry of b.
 */
export class RowBlocks {
  /** Where each block begins in `values`. */
  readonly offsets: Int32Array;
  readonly values: Float64Array;

  constructor(
    readonly n: number,
    /** One row of this pattern for each block. */
    readonly columns: SparsePattern,
    readonly heights: Int32Array,
  ) {
    const offsets = (this.offsets = new Int32Array(heights.length + 1));
    for (let block = 0; block < heights.length; block++)
      offsets[block + 1] = offsets[block] + heights[block] * (this.widthOf(block) + 1);
    this.values = new Float64Array(offsets[heights.length]);
  }

  widthOf(block: number): number {
    return this.columns.start[block + 1] - this.columns.start[block];
  }

  /** Returns (‖b‖² − ‖A·d + b‖²)/2, and writes Aᵀ(A·d + share·b) to `force`. */
  fall(d: Float64Array, force?: Float64Array, share = 1): number {
    const { values, offsets } = this;
    const { start, column } = this.columns;
    let fall = 0;
    force?.fill(0);
    for (let block = 0; block < this.heights.length; block++) {
      const [first, width] = [start[block], this.widthOf(block)];
      for (let at = offsets[block]; at < offsets[block + 1]; at += width + 1) {
        let image = 0;
        for (let k = 0; k < width; k++) image += values[at + k] * d[column[first + k]];
        fall -= image * (values[at + width] + image / 2);
        image += share * values[at + width];
        if (force) for (let k = 0; k < width; k++) force[column[first + k]] += values[at + k] * image;
      }
    }
    return fall;
  }
}
