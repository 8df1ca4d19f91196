// Symmetric equilibration by powers of two, which adds no rounding error.
import { clear, Reals } from '../heap';
import { Matrix } from '../matrix';

const EXPONENT_BITS: u64 = 0x7ff0000000000000;

/** The power of two nearest to 1 / size; 1 for an empty row. */
function reciprocal(size: f64): f64 {
  return size > 1e-150 ? reinterpret<f64>(reinterpret<u64>(Math.SQRT2 / size) & EXPONENT_BITS) : 1;
}

/** Finds the largest entry of each whole row. Returns false if an entry is not finite. */
function measureRows(matrix: Matrix, largest: Reals): bool {
  const start = matrix.start;
  const column = matrix.column;
  const value = matrix.value;
  let poison: f64 = 0;
  for (let i = 0, k = 0, size = matrix.size; i < size; i++) {
    let inRow = f64x2.splat(0);
    for (const end = start[i + 1]; k < end; k++) {
      const entry = f64x2.abs(v128.load64_zero(value.at(k)));
      const inColumn = largest.at(column[k]);
      v128.store64_lane(inColumn, f64x2.pmax(v128.load64_zero(inColumn), entry), 0);
      inRow = f64x2.pmax(inRow, entry);
      poison += f64x2.extract_lane(entry, 0);
    }
    largest[i] = f64x2.extract_lane(inRow, 0);
  }
  return isFinite(poison);
}

/** The largest entry of a constraint's row once the columns before it are scaled by `factor` (Bunch 1971). */
// @inline
function constraintSize(matrix: Matrix, row: i32, factor: Reals): f64 {
  const column = matrix.column;
  const value = matrix.value;
  const diagonal = matrix.start[row + 1] - 1;
  let size = f64x2.splat(sqrt(abs(value[diagonal])));
  for (let k = matrix.start[row]; k < diagonal; k++) {
    size = f64x2.pmax(size, f64x2.splat(abs(value[k]) * factor[column[k]]));
  }
  return f64x2.extract_lane(size, 0);
}

/** Scales the rows from `exactFrom` on to a largest entry near 1, and the earlier ones by a step of Ruiz's method. */
function scaleRows(matrix: Matrix, factor: Reals, exactFrom: i32): void {
  const start = matrix.start;
  const column = matrix.column;
  const value = matrix.value;
  const scale = matrix.scale;
  for (let i = 0, k = 0, size = matrix.size; i < size; i++) {
    const own = reciprocal(i < exactFrom ? sqrt(factor[i]) : constraintSize(matrix, i, factor));
    factor[i] = own;
    scale[i] *= own;
    for (const end = start[i + 1]; k < end; k++) value[k] = value[k] * factor[column[k]] * own;
  }
}

export function resetScale(matrix: Matrix): void {
  const scale = matrix.scale;
  for (let i = 0, size = matrix.size; i < size; i++) scale[i] = 1;
}

/** Scales the matrix further, so that no entry is much above 1. Returns false if an entry is not finite. */
export function equilibrate(matrix: Matrix, passes: i32, work: Reals): bool {
  for (let pass = 1; pass <= passes; pass++) {
    clear(work, matrix.size);
    if (!measureRows(matrix, work)) return false;
    scaleRows(matrix, work, pass == passes ? matrix.primalCount : matrix.size);
  }
  return true;
}
