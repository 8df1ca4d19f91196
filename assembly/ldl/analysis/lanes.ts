// Splits the assembly tree for two threads, by cutting its postorder after a whole subtree. The fronts above the cut,
// the spine, depend on both sides; the rest of each side is a lane that is independent of the other. The cut depends on
// the matrix alone, so the result does not depend on the threads.
import { mark, reals, release } from '../heap';
import { AssemblyTree, Front, frontCost, Lane } from './fronts';

/** In the units of `frontCost`, about a millisecond: a smaller factorisation is not worth a second thread. */
const SHARED_COST: f64 = 1e6;
/** A cut must leave at most this share of the time. */
const WORTHWHILE = 0.9;

/** The last front of the first lane. */
function bestCut(tree: AssemblyTree): i32 {
  const count = tree.frontCount;
  const heap = mark();
  const above = reals(count);
  for (let index = count - 1; index >= 0; index--) {
    const parent = tree.front(index).parent;
    above[index] = parent ? above[tree.indexOf(parent)] + frontCost(parent.pivotCount, parent.borderCount) : 0;
  }
  let best = count - 1;
  let shortest = WORTHWHILE * tree.cost;
  for (let index = 0, first: f64 = 0; index < count; index++) {
    const front = tree.front(index);
    first += frontCost(front.pivotCount, front.borderCount);
    const time = max(first, tree.cost - first - above[index]) + above[index];
    if (time >= shortest) continue;
    shortest = time;
    best = index;
  }
  release(heap);
  return best;
}

export function divideIntoLanes(tree: AssemblyTree): void {
  const count = tree.frontCount;
  tree.cut = tree.cost < SHARED_COST ? count : bestCut(tree) + 1;
  if (tree.cut == count) return;
  for (let index = tree.cut; index < count; index++) tree.front(index).lane = <u8>Lane.Second;
  for (let front = tree.front(tree.cut - 1).parent; front; front = front.parent) front.lane = <u8>Lane.Spine;
}

/** The time that a second thread saves: the shorter lane, and half of each large front outside the lanes. */
export function sharedCost(tree: AssemblyTree, sharedHeight: i32): f64 {
  let first: f64 = 0;
  let second: f64 = 0;
  let halves: f64 = 0;
  for (let index = 0; index < tree.frontCount; index++) {
    const front = tree.front(index);
    const cost = frontCost(front.pivotCount, front.borderCount);
    if (front.lane == Lane.Second) second += cost;
    else if (front.lane == Lane.First && tree.cut < tree.frontCount) first += cost;
    else if (front.pivotCount + front.borderCount >= sharedHeight) halves += cost / 2;
  }
  return min(first, second) + halves;
}

/** Whether a front that has a parent passes from the second lane to the spine. */
export function isAcross(front: Front): bool {
  return front.lane == Lane.Second && front.parent.lane == Lane.Spine;
}
