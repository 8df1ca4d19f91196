// Subtracts L·(L·D)ᵀ, for one block of pivots, from a lower triangle, in strips of four columns and tiles of four rows.
// A large update first packs both operands tile by tile and notes their zeros. Masked rows, and 2×2 pivots that pair a
// short equation with a variable of a dense Hessian, leave most tiles of the triangle unchanged.
import { Span } from '../heap';
import { awaitHelper, Job, post, takeBack } from '../helper';
import { updateStrip } from './products';

const PACKED_HEIGHT = 96;
/** From this height on, an update takes long enough to share its strips with the helper. */
export const SHARED_HEIGHT = 160;

/** An update from packed operands. */
@unmanaged
class Update {
  left: usize;
  right: usize;
  height: i32;
  depth: i32;
  /** For each tile of an operand, a bit for each column that is not all zero in it. */
  leftUse: Span<u64>;
  rightUse: Span<u64>;
  /** The first strip, and the distance between its columns; 0 in a contribution block, where that is each strip's height. */
  target: usize;
  targetStride: usize;
  stripCount: i32;
  /** Whether the target is taken to be zero so far. */
  isFresh: bool;
  /** The strips are claimed one by one. */
  claimed: i32;
}

/** One for each thread, far enough apart not to share a cache line. The owner's is the one that may be shared. */
const UPDATES = memory.data(256, 128);
let own = changetype<Update>(UPDATES);
let isShared = false;

export function shareUpdates(shares: bool): void {
  isShared = shares;
}

export function useHelpersUpdate(): void {
  own = changetype<Update>(UPDATES + 128);
}

/** How many columns of workspace an update by this many pivots needs. */
export function packingColumns(pivotCount: i32): i32 {
  return 2 * pivotCount + 1;
}

function pack(target: usize, use: Span<u64>, source: usize, stride: usize, height: i32, depth: i32): void {
  for (let tile = 0; 4 * tile < height; tile++, source += 32) {
    let bits: u64 = 0;
    for (let k = 0, at = source; k < depth; k++, at += stride, target += 32) {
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

function updateChangedTiles(update: Update, strip: i32): void {
  const tileCount = update.height >> 2;
  const tileStride = <usize>update.depth * 32;
  const leftUse = update.leftUse;
  const wanted = update.rightUse[strip];
  const stride = update.targetStride ? update.targetStride : (<usize>(tileCount - strip)) << 5;
  const before = update.targetStride ? (stride << 2) + 32 : (<usize>(2 * tileCount - strip + 1)) << 6;
  const target = update.target + <usize>strip * before;
  const right = update.right + <usize>strip * tileStride;
  for (let first = strip, end = strip; first < tileCount; first = end) {
    const changes = (leftUse[first] & wanted) != 0;
    while (end < tileCount && ((leftUse[end] & wanted) != 0) == changes) end++;
    if (!changes && !update.isFresh) continue;
    const tiles = update.left + <usize>first * tileStride;
    const depth = changes ? update.depth : 0;
    updateStrip(
      target + <usize>(first - strip) * 32,
      stride,
      4 * (end - first),
      tiles,
      tileStride,
      right,
      32,
      depth,
      update.isFresh,
    );
  }
}

function claimStrips(update: Update): void {
  const claimed = changetype<usize>(update) + offsetof<Update>('claimed');
  for (let strip = atomic.add<i32>(claimed, 1); strip < update.stripCount; strip = atomic.add<i32>(claimed, 1)) {
    updateChangedTiles(update, strip);
  }
}

/** On the helper's thread. */
export function helpWithStrips(): void {
  claimStrips(changetype<Update>(UPDATES));
}

function updatePacked(multipliers: usize, products: usize, stride: usize, workspace: usize): void {
  const update = own;
  const bytes = (<usize>(update.height * update.depth)) << 3;
  update.left = workspace;
  update.right = workspace + bytes;
  update.leftUse = changetype<Span<u64>>(workspace + 2 * bytes);
  update.rightUse = update.leftUse.from(update.height >> 2);
  update.claimed = 0;
  pack(update.left, update.leftUse, multipliers, stride, update.height, update.depth);
  pack(update.right, update.rightUse, products, stride, 4 * update.stripCount, update.depth);
  const shares = isShared && update.height >= SHARED_HEIGHT;
  if (shares) post(Job.Strips);
  claimStrips(update);
  if (shares && !takeBack()) awaitHelper();
}

/**
 * The operands are `height` (a multiple of four) by `depth` (at most 64), their columns `stride` apart. See `Update` for
 * the rest.
 */
// @inline
export function updateTriangle(
  multipliers: usize,
  products: usize,
  stride: usize,
  height: i32,
  depth: i32,
  workspace: usize,
  target: usize,
  targetStride: usize,
  stripCount: i32,
  isFresh: bool,
): void {
  if (height >= PACKED_HEIGHT) {
    own.height = height;
    own.depth = depth;
    own.target = target;
    own.targetStride = targetStride;
    own.stripCount = stripCount;
    own.isFresh = isFresh;
    updatePacked(multipliers, products, stride, workspace);
    return;
  }
  for (let strip = 0; strip < stripCount; strip++, height -= 4, multipliers += 32, products += 32) {
    const stripStride = targetStride ? targetStride : (<usize>height) << 3;
    updateStrip(target, stripStride, height, multipliers, 32, products, stride, depth, isFresh);
    target += (stripStride << 2) + <usize>(targetStride ? 32 : 0);
  }
}
