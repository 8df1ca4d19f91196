// The front being factorised. Its fully summed columns, the panel, turn into columns of L one pivot at a time. Within a
// block of pivots a column is brought up to date only when it is tried, so a rejected one needs no undoing; the rest of
// the front is updated once for each block.
import { clear, Ints, Reals } from '../heap';
import { padded, updateColumn } from './products';
import { packingColumns, updateTriangle } from './trailing-update';

/** Pivots in a block; a 2×2 pivot may add one. */
export const BLOCK = 32;
/**
 * In the error bound of a 2×2 pivot, an entry counts as at least this: it may be rounding error, times a large
 * multiplier.
 */
const LEAST_PRODUCT = 1e-3;

export let rowCount: i32;
export let summedCount: i32;
export let eliminated: i32;
/** The position of each row. */
export let rows = changetype<Ints>(0);
/** For each row, the magnitudes summed into its diagonal entry, to which its rounding error is proportional. */
export let magnitude = changetype<Reals>(0);

let height: i32;
let stride: usize;
let columns = changetype<Reals>(0);
/** The block's columns of L·D. */
let products = changetype<Reals>(0);
let blockStart: i32;
/** For each pivot, the diagonal entry of D⁻¹ and the one below it. */
let inverses = changetype<Reals>(0);

function blockColumns(summedCount: i32): i32 {
  return min(summedCount, BLOCK) + 2;
}

/**
 * Room for the magnitudes, the panel with three spare columns for its last strip, the products and their packed copies.
 */
export function panelBytes(rowCount: i32, summedCount: i32): u64 {
  const block = blockColumns(summedCount);
  return (<u64>padded(rowCount) * <u64>(1 + summedCount + 3 + block + packingColumns(block))) << 3;
}

/** Lays out an empty panel in `panelBytes` of workspace. */
export function openPanel(workspace: usize, positions: Ints, inverseStore: Reals, size: i32, summed: i32): void {
  rows = positions;
  inverses = inverseStore;
  rowCount = size;
  summedCount = summed;
  height = padded(size);
  stride = (<usize>height) << 3;
  eliminated = blockStart = 0;
  magnitude = changetype<Reals>(workspace);
  columns = magnitude.from(height);
  products = column(summed + 3);
  clear(magnitude, height * (summed + 1));
}

export function column(index: i32): Reals {
  return columns.from(index * height);
}

/** The up-to-date copy of a column that `refresh` makes. */
export function refreshed(index: i32): Reals {
  return products.from((index - blockStart) * height);
}

/** Applies the block's pivots to one of the next two columns. Returns its largest entry below the diagonal. */
export function refresh(index: i32): f64 {
  const top = eliminated & ~3;
  return updateColumn(
    refreshed(index).at(top),
    column(index).at(top),
    height - top,
    column(blockStart).at(top),
    products.at(index),
    stride,
    eliminated - blockStart,
    index + 1 - top,
  );
}

/** Exchanges two rows and columns that await elimination, i < j. */
export function exchange(i: i32, j: i32): void {
  if (i == j) return;
  const earlier = column(i);
  const later = column(j);
  for (let k = 0; k < i; k++) column(k).swap(i, j);
  // Only the block's columns and the next one have refreshed copies.
  for (let k = blockStart; k < min(i, eliminated + 1); k++) refreshed(k).swap(i, j);
  earlier.swap(i, (j - i) * height + j);
  for (let k = i + 1; k < j; k++) earlier.swap(k, (k - i) * height + j);
  for (let k = j + 1; k < rowCount; k++) {
    const held = earlier[k];
    earlier[k] = later[k];
    later[k] = held;
  }
  rows.swap(i, j);
  magnitude.swap(i, j);
}

function addMagnitude(at: usize, multiplier: v128, product: v128): void {
  v128.store(at, f64x2.add(v128.load(at), f64x2.abs(f64x2.mul(multiplier, product))));
}

/** Eliminates the refreshed next column, given the reciprocal of its pivot, or 0 to drop it. */
// @inline
export function eliminateOne(inverse: f64): void {
  const source = refreshed(eliminated).at(0);
  const target = column(eliminated).at(0);
  const magnitudes = magnitude.at(0);
  const factor = f64x2.splat(inverse);
  for (let row = (<usize>((eliminated + 1) & ~1)) << 3, end = stride; row < end; row += 16) {
    const product = v128.load(source + row);
    const multiplier = f64x2.mul(product, factor);
    v128.store(target + row, multiplier);
    addMagnitude(magnitudes + row, multiplier, product);
  }
  inverses[2 * eliminated] = inverse;
  inverses[2 * eliminated + 1] = 0;
  eliminated++;
}

/** Eliminates the next two columns, both refreshed, given the inverse [a b; b c] of their pivot. */
export function eliminateTwo(a: f64, b: f64, c: f64): void {
  const source = refreshed(eliminated).at(0);
  const target = column(eliminated).at(0);
  const magnitudes = magnitude.at(0);
  const next = stride;
  for (let row = (<usize>((eliminated + 2) & ~1)) << 3; row < next; row += 16) {
    const first = v128.load(source + row);
    const second = v128.load(source + next + row);
    const ofFirst = f64x2.add(f64x2.mul(first, f64x2.splat(a)), f64x2.mul(second, f64x2.splat(b)));
    const ofSecond = f64x2.add(f64x2.mul(first, f64x2.splat(b)), f64x2.mul(second, f64x2.splat(c)));
    v128.store(target + row, ofFirst);
    v128.store(target + next + row, ofSecond);
    addMagnitude(magnitudes + row, ofFirst, f64x2.pmax(f64x2.abs(first), f64x2.splat(LEAST_PRODUCT)));
    addMagnitude(magnitudes + row, ofSecond, f64x2.pmax(f64x2.abs(second), f64x2.splat(LEAST_PRODUCT)));
  }
  column(eliminated)[eliminated + 1] = 0;
  const inverse = inverses.from(2 * eliminated);
  inverse[0] = a;
  inverse[1] = b;
  inverse[2] = c;
  inverse[3] = 0;
  eliminated += 2;
}

export function isBlockFull(): bool {
  return eliminated - blockStart >= BLOCK;
}

// @inline
function updateFrom(top: i32, depth: i32, target: usize, targetStride: usize, columnCount: i32, isFresh: bool): void {
  const workspace = products.at(blockColumns(summedCount) * height);
  const below = padded(rowCount - top);
  const strips = padded(columnCount) >> 2;
  updateTriangle(
    column(blockStart).at(top),
    products.at(top),
    stride,
    below,
    depth,
    workspace,
    target,
    targetStride,
    strips,
    isFresh,
  );
}

function updateSummedColumns(depth: i32): void {
  const top = eliminated & ~3;
  // The first strip starts at a multiple of four, and must leave the eliminated columns in it as they are.
  for (let k = 0; k < depth; k++) for (let i = top; i < eliminated; i++) refreshed(blockStart + k)[i] = 0;
  updateFrom(top, depth, column(top).at(top), stride, summedCount - top, false);
}

/** Applies the block's pivots to the rest of the panel and to the contribution block, which the first block sets. */
export function closeBlock(contribution: usize): void {
  const depth = eliminated - blockStart;
  if (depth == 0 && blockStart > 0) return;
  if (eliminated < summedCount) updateSummedColumns(depth);
  updateFrom(summedCount, depth, contribution, 0, rowCount - summedCount, blockStart == 0);
  blockStart = eliminated;
}
