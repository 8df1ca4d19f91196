import { checkedList, checkedNumber, describe, modelError } from '../core/checks.js';
import { groupByKey } from '../core/grouping.js';
import type { Lines } from './lines.js';

/** A matrix of numbers that stores only its entries, for `matmul`, `quadForm` and `transpose`. */
export class SparseMatrix {
  /** Rows and columns. */
  readonly shape: readonly [number, number];
  private readonly row: Int32Array;
  private readonly column: Int32Array;
  private readonly value: Float64Array;

  /** @internal */
  constructor(shape: readonly [number, number], row: Int32Array, column: Int32Array, value: Float64Array) {
    this.shape = shape;
    this.row = row;
    this.column = column;
    this.value = value;
  }

  /** @internal */
  transposed(): SparseMatrix {
    return new SparseMatrix([this.shape[1], this.shape[0]], this.column, this.row, this.value);
  }

  /** @internal With each entry above the diagonal moved to its mirror image, which leaves a quadratic form as it is. */
  folded(): SparseMatrix {
    const { shape, row, column, value } = this;
    const [greater, lesser] = [Math.max, Math.min].map((pick) => row.map((i, k) => pick(i, column[k])));
    return new SparseMatrix(shape, greater, lesser, value);
  }

  /** @internal */
  rows(): Lines {
    const { start, items } = groupByKey(this.row, this.shape[0]);
    const at = items.map((k) => this.column[k]);
    const values = Float64Array.from(items, (k) => this.value[k]);
    const rows = Array.from({ length: this.shape[0] }, (_, i) => [start[i], start[i + 1]]);
    return { values: rows.map((ends) => values.subarray(...ends)), places: rows.map((ends) => at.subarray(...ends)) };
  }

  /** @internal */
  get [Symbol.toStringTag](): string {
    return 'sparse matrix, which only matmul, quadForm and transpose take';
  }
}

/**
 * A sparse matrix from its shape and the [row, column, value] of each entry, in any order. Repeats are summed.
 *
 * @example const difference = sparse([1, 3], [[0, 0, 1], [0, 2, -1]]);
 */
export function sparse(shape: readonly [number, number], entries: Iterable<ArrayLike<number>>): SparseMatrix {
  const [rows, columns] = Array.from(checkedList(shape, 'The shape of a sparse matrix', 2)) as number[];
  if (![rows, columns].every((size) => Number.isInteger(size) && size >= 0)) {
    throw modelError(`The shape of a sparse matrix must be two counts, not [${rows}, ${columns}].`);
  }
  if (!(Symbol.iterator in Object(entries))) {
    throw modelError(
      `The entries of a sparse matrix must be a list of [row, column, value], not ${describe(entries)}.`,
    );
  }
  const given = Array.from(entries);
  const [row, column] = [new Int32Array(given.length), new Int32Array(given.length)];
  const value = Float64Array.from(given, (entry, k) => {
    checkedList(entry, `Entry ${k} of a sparse matrix`, 3);
    const [i, j] = [entry[0], entry[1]];
    if (!(Number.isInteger(i) && Number.isInteger(j) && i >= 0 && i < rows && j >= 0 && j < columns)) {
      throw modelError(`Entry ${k} is at [${i}, ${j}], which is no place in a ${rows} × ${columns} matrix.`);
    }
    [row[k], column[k]] = [i, j];
    return checkedNumber(entry[2], 'The value', `entry ${k} of a sparse matrix`);
  });
  return new SparseMatrix([rows, columns], row, column, value);
}
