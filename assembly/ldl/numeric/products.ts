// The dense kernels. Matrices are stored by columns, their heights padded to a multiple of four; strides are in bytes.

export function padded(count: i32): i32 {
  return (count + 3) & ~3;
}

function lessProduct(sum: v128, a: v128, b: v128): v128 {
  return f64x2.sub(sum, f64x2.mul(a, b));
}

/**
 * C −= A·Bᵀ, or C = −A·Bᵀ if `isFresh`, for four columns of C that are `height` rows high. A and B have `depth` columns
 * `stride` apart; each group of four rows of A starts `tileStride` after the one before.
 */
export function updateStrip(
  c: usize,
  cStride: usize,
  height: i32,
  a: usize,
  tileStride: usize,
  b: usize,
  stride: usize,
  depth: i32,
  isFresh: bool,
): void {
  const bEnd = b + <usize>depth * stride;
  for (const end = c + ((<usize>height) << 3); c < end; c += 32, a += tileStride) {
    let upper0 = f64x2.splat(0);
    let upper1 = upper0;
    let upper2 = upper0;
    let upper3 = upper0;
    let lower0 = upper0;
    let lower1 = upper0;
    let lower2 = upper0;
    let lower3 = upper0;
    for (let aAt = a, bAt = b; bAt < bEnd; aAt += stride, bAt += stride) {
      const upper = v128.load(aAt);
      const lower = v128.load(aAt, 16);
      let factor = v128.load64_splat(bAt);
      upper0 = lessProduct(upper0, upper, factor);
      lower0 = lessProduct(lower0, lower, factor);
      factor = v128.load64_splat(bAt, 8);
      upper1 = lessProduct(upper1, upper, factor);
      lower1 = lessProduct(lower1, lower, factor);
      factor = v128.load64_splat(bAt, 16);
      upper2 = lessProduct(upper2, upper, factor);
      lower2 = lessProduct(lower2, lower, factor);
      factor = v128.load64_splat(bAt, 24);
      upper3 = lessProduct(upper3, upper, factor);
      lower3 = lessProduct(lower3, lower, factor);
    }
    deposit(c, upper0, lower0, isFresh);
    deposit(c + cStride, upper1, lower1, isFresh);
    deposit(c + 2 * cStride, upper2, lower2, isFresh);
    deposit(c + 3 * cStride, upper3, lower3, isFresh);
  }
}

// @inline
function deposit(at: usize, upper: v128, lower: v128, isFresh: bool): void {
  if (!isFresh) {
    upper = f64x2.add(upper, v128.load(at));
    lower = f64x2.add(lower, v128.load(at, 16));
  }
  v128.store(at, upper);
  v128.store(at, lower, 16);
}

/**
 * out = column − A·b over `height` rows, where A has `depth` columns and b as many entries, both `stride` apart.
 * Returns the largest magnitude in `out` after its first `skip` rows.
 */
// @inline
export function updateColumn(
  out: usize,
  column: usize,
  height: i32,
  a: usize,
  b: usize,
  stride: usize,
  depth: i32,
  skip: i32,
): f64 {
  const bEnd = b + <usize>depth * stride;
  const end = (<usize>height) << 3;
  let largest = f64x2.splat(0);
  let row: usize = 0;
  if (height & 4) {
    let upper = v128.load(column);
    let lower = v128.load(column, 16);
    for (let aAt = a, bAt = b; bAt < bEnd; aAt += stride, bAt += stride) {
      const factor = v128.load64_splat(bAt);
      upper = lessProduct(upper, v128.load(aAt), factor);
      lower = lessProduct(lower, v128.load(aAt, 16), factor);
    }
    largest = storeAndMeasure(out, upper, lower, skip);
    row = 32;
    skip -= 4;
  }
  for (; row < end; row += 64, skip -= 8) {
    let first = v128.load(column + row);
    let second = v128.load(column + row + 16);
    let third = v128.load(column + row + 32);
    let fourth = v128.load(column + row + 48);
    for (let aAt = a + row, bAt = b; bAt < bEnd; aAt += stride, bAt += stride) {
      const factor = v128.load64_splat(bAt);
      first = lessProduct(first, v128.load(aAt), factor);
      second = lessProduct(second, v128.load(aAt, 16), factor);
      third = lessProduct(third, v128.load(aAt, 32), factor);
      fourth = lessProduct(fourth, v128.load(aAt, 48), factor);
    }
    largest = f64x2.pmax(largest, storeAndMeasure(out + row, first, second, skip));
    largest = f64x2.pmax(largest, storeAndMeasure(out + row + 32, third, fourth, skip - 4));
  }
  return f64x2.extract_lane(f64x2.pmax(largest, f64x2.splat(f64x2.extract_lane(largest, 1))), 0);
}

/** Stores four rows, and returns the lanes' largest magnitudes after the first `skip` rows. */
// @inline
function storeAndMeasure(at: usize, upper: v128, lower: v128, skip: i32): v128 {
  v128.store(at, upper);
  v128.store(at, lower, 16);
  const mask = MAGNITUDE_MASKS + ((<usize>(4 - min(max(skip, 0), 4))) << 3);
  return f64x2.pmax(v128.and(upper, v128.load(mask)), v128.and(lower, v128.load(mask, 16)));
}

const MAGNITUDE = i64.MAX_VALUE;
/** A window of four of these clears the leading rows and the signs of the others. */
const MAGNITUDE_MASKS = memory.data<i64>([0, 0, 0, 0, MAGNITUDE, MAGNITUDE, MAGNITUDE, MAGNITUDE]);
