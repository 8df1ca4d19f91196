import { create, Ints, ints, Reals, reals } from './heap';

/** The lower triangle of a symmetric matrix by rows, each row's diagonal entry last. */
@unmanaged
export class Matrix {
  size: i32;
  /** Rows from here on are constraints. */
  primalCount: i32;
  start: Ints;
  column: Ints;
  /** The caller writes A here; `equilibrate` turns it into S·A·S. */
  value: Reals;
  /** The diagonal of S. */
  scale: Reals;

  diagonal(row: i32): f64 {
    return this.value[this.start[row + 1] - 1];
  }
}

export function createMatrix(size: i32, entries: i32, primalCount: i32): Matrix {
  const matrix = create<Matrix>();
  matrix.size = size;
  matrix.primalCount = primalCount;
  matrix.start = ints(size + 1);
  matrix.column = ints(entries);
  matrix.value = reals(entries);
  matrix.scale = reals(size);
  return matrix;
}

/** residual = rhs − A·x */
export function computeResidual(matrix: Matrix, rhs: Reals, x: Reals, residual: Reals): void {
  const start = matrix.start;
  const column = matrix.column;
  const value = matrix.value;
  for (let i = 0, k = 0, size = matrix.size; i < size; i++, k++) {
    const xi = x[i];
    let sum = rhs[i];
    for (const diagonal = start[i + 1] - 1; k < diagonal; k++) {
      const j = column[k];
      const entry = value[k];
      sum -= entry * x[j];
      residual[j] -= entry * xi;
    }
    residual[i] = sum - value[k] * xi;
  }
}
