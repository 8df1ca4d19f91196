// What a front leaves of L and D, laid out for the solves to stream through, and the solves' step for one front.
import { Ints, Reals } from '../heap';
import { column } from './panel';
import { LaneState } from './workspace';

function even(count: i32): i32 {
  return (count + 1) & ~1;
}

/**
 * This header is followed by the rows' positions, the entries of D⁻¹ and the columns of L. These go in twos: the entry
 * between the two columns, then two rows of the one and two of the other in turn. Zeros make both counts even.
 */
@unmanaged
export class FrontFactor {
  rowCount: i32;
  summedCount: i32;
  pivotCount: i32;
  multipliers: usize;

  @inline
  get rows(): Ints {
    return changetype<Ints>(changetype<usize>(this) + offsetof<FrontFactor>());
  }

  @inline
  get inverses(): Reals {
    return changetype<Reals>(this.rows.at(even(this.rowCount)));
  }

  @inline
  get delayedCount(): i32 {
    return this.summedCount - this.pivotCount;
  }
}

function headerBytes(rowCount: i32, summedCount: i32): u64 {
  return offsetof<FrontFactor>() + 4 * even(rowCount) + 16 * summedCount;
}

/** The most that a front's factor takes, with its alignment. */
export function factorBytes(rowCount: i32, summedCount: i32): u64 {
  return headerBytes(rowCount, summedCount) + multiplierBytes(even(rowCount), even(summedCount)) + 8;
}

/** `spare` is a position beyond the matrix, for the padding row. */
export function createFrontFactor(state: LaneState, rowCount: i32, summedCount: i32, spare: i32): FrontFactor {
  const factor = changetype<FrontFactor>(state.allocateFactor(headerBytes(rowCount, summedCount)));
  factor.rowCount = rowCount;
  factor.summedCount = summedCount;
  factor.rows[even(rowCount) - 1] = spare;
  return factor;
}

/** The size of the first `pivotCount` columns, an even number, of a front of even height. */
function multiplierBytes(height: i32, pivotCount: i32): u64 {
  return (<u64>pivotCount * <u64>(2 * height - pivotCount)) << 2;
}

/** Copies the eliminated columns out of the panel. */
export function storeMultipliers(state: LaneState, factor: FrontFactor, pivotCount: i32): void {
  const height = even(factor.rowCount);
  let at = state.allocateFactor(multiplierBytes(height, even(pivotCount)));
  factor.pivotCount = pivotCount;
  factor.multipliers = at;
  for (let j = 0; j < pivotCount; j += 2) {
    const left = column(j);
    const right = column(j + 1);
    const isPresent = i64x2.splat(j + 1 < pivotCount ? -1 : 0);
    store<f64>(at, left[j + 1]);
    at += 16;
    for (let i = j + 2; i < height; i += 2, at += 32) {
      v128.store(at, v128.load(left.at(i)));
      v128.store(at, v128.and(v128.load(right.at(i)), isPresent), 16);
    }
  }
}

// @inline
function gather(rows: Ints, height: i32, x: Reals, local: Reals): void {
  for (let i = 0; i < height; i += 2) {
    v128.store(local.at(i), v128.load64_lane(x.at(rows[i + 1]), v128.load64_zero(x.at(rows[i])), 1));
  }
}

/** Applies the front's part of L⁻¹, then of D⁻¹, to x. */
export function solveForward(factor: FrontFactor, x: Reals, local: Reals): void {
  const rows = factor.rows;
  const rowCount = factor.rowCount;
  const pivotCount = factor.pivotCount;
  const end = local.at(even(rowCount));
  gather(rows, rowCount, x, local);
  for (let j = 0, at = factor.multipliers; j < pivotCount; j += 2) {
    const second = local[j + 1] - load<f64>(at) * local[j];
    const left = v128.load64_splat(local.at(j));
    const right = f64x2.splat(second);
    local[j + 1] = second;
    at += 16;
    for (let row = local.at(j + 2); row < end; row += 16, at += 32) {
      const update = f64x2.add(f64x2.mul(v128.load(at), left), f64x2.mul(v128.load(at, 16), right));
      v128.store(row, f64x2.sub(v128.load(row), update));
    }
  }
  const inverses = factor.inverses;
  let carried: f64 = 0;
  local[rowCount] = 0;
  for (let j = 0; j < pivotCount; j++) {
    x[rows[j]] = carried + inverses[2 * j] * local[j] + inverses[2 * j + 1] * local[j + 1];
    carried = inverses[2 * j + 1] * local[j];
  }
  for (let i = pivotCount; i < rowCount; i++) x[rows[i]] = local[i];
}

function sumOfLanes(vector: v128): f64 {
  return f64x2.extract_lane(vector, 0) + f64x2.extract_lane(vector, 1);
}

/** Applies the front's part of L⁻ᵀ to x. */
export function solveBackward(factor: FrontFactor, x: Reals, local: Reals): void {
  const rows = factor.rows;
  const height = even(factor.rowCount);
  const pivotCount = even(factor.pivotCount);
  gather(rows, height, x, local);
  let at = factor.multipliers + <usize>multiplierBytes(height, pivotCount);
  for (let j = pivotCount - 2; j >= 0; j -= 2) {
    let left = f64x2.splat(0);
    let right = left;
    for (let row = local.at(height - 2), top = local.at(j); row > top; row -= 16) {
      at -= 32;
      left = f64x2.add(left, f64x2.mul(v128.load(at), v128.load(row)));
      right = f64x2.add(right, f64x2.mul(v128.load(at, 16), v128.load(row)));
    }
    at -= 16;
    const second = local[j + 1] - sumOfLanes(right);
    const first = local[j] - sumOfLanes(left) - load<f64>(at) * second;
    v128.store(local.at(j), f64x2(first, second));
    x[rows[j]] = first;
    // The row after an odd number of pivots is not this front's to write.
    if (j + 1 < factor.pivotCount) x[rows[j + 1]] = second;
  }
}
