// Subtracts L·(L·D)ᵀ, for one block of pivots, from a lower triangle, in strips of four columns and tiles of four rows.
// A large update first packs both operands tile by tile and notes their zeros. Masked rows, and 2×2 pivots that pair a
// short equation with a variable of a dense Hessian, leave most tiles of the triangle unchanged.
import { Span } from '../heap';
import { updateStrip } from './products';

const PACKED_HEIGHT = 96;

let height: i32;
let depth: i32;
/** The operands' tiles from the next strip's diagonal down. */
let left: usize;
let right: usize;
let tileStride: usize;
let columnStride: usize;
let isPacked: bool;
/** For each of those tiles, a bit for each column that is not all zero in it. */
let leftUse = changetype<Span<u64>>(0);
let rightUse = changetype<Span<u64>>(0);

/** How many columns of workspace an update by this many pivots needs. */
export function packingColumns(pivotCount: i32): i32 {
  return 2 * pivotCount + 1;
}

function pack(target: usize, use: Span<u64>, source: usize): void {
  const stride = columnStride;
  for (let tile = 0; 4 * tile < height; tile++, source += 32) {
    let bits: u64 = 0;
    for (let k = 0, count = depth, at = source; k < count; k++, at += stride, target += 32) {
      const upper = v128.load(at);
      const lower = v128.load(at, 16);
      v128.store(target, upper);
      v128.store(target, lower, 16);
      // The shift drops the sign of a negative zero.
      bits |= (<u64>v128.any_true(i64x2.shl(v128.or(upper, lower), 1))) << k;
    }
    use[tile] = bits;
  }
}

function packOperands(workspace: usize): void {
  const bytes = (<usize>(height * depth)) << 3;
  leftUse = changetype<Span<u64>>(workspace + 2 * bytes);
  rightUse = leftUse.from(height >> 2);
  pack(workspace, leftUse, left);
  pack(workspace + bytes, rightUse, right);
  left = workspace;
  right = workspace + bytes;
  tileStride = <usize>depth * 32;
  columnStride = 32;
}

/** Takes the operands: `rows` (a multiple of four) by `pivotCount` (at most 64), their columns `stride` apart. */
// @inline
export function beginUpdate(
  multipliers: usize,
  products: usize,
  stride: usize,
  rows: i32,
  pivotCount: i32,
  workspace: usize,
): void {
  left = multipliers;
  right = products;
  tileStride = 32;
  columnStride = stride;
  height = rows;
  depth = pivotCount;
  isPacked = rows >= PACKED_HEIGHT;
  if (isPacked) packOperands(workspace);
}

function updateChangedTiles(strip: usize, stripStride: usize, isFresh: bool): void {
  const tileCount = height >> 2;
  const wanted = rightUse[0];
  for (let first = 0, end = 0; first < tileCount; first = end) {
    const changes = (leftUse[first] & wanted) != 0;
    while (end < tileCount && ((leftUse[end] & wanted) != 0) == changes) end++;
    if (!changes && !isFresh) continue;
    const tiles = left + <usize>first * tileStride;
    updateStrip(
      strip + <usize>first * 32,
      stripStride,
      4 * (end - first),
      tiles,
      tileStride,
      right,
      32,
      changes ? depth : 0,
      isFresh,
    );
  }
  leftUse = leftUse.from(1);
  rightUse = rightUse.from(1);
}

/** Updates the next four columns, from their diagonal down. If `isFresh`, they are taken to be zero so far. */
// @inline
export function updateNextStrip(strip: usize, stripStride: usize, isFresh: bool): void {
  if (isPacked) updateChangedTiles(strip, stripStride, isFresh);
  else updateStrip(strip, stripStride, height, left, tileStride, right, columnStride, depth, isFresh);
  left += tileStride;
  right += tileStride;
  height -= 4;
}
