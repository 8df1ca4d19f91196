// The order of a factorisation: the two lanes, side by side if there is a helper, and then the spine.
import { AssemblyTree, Lane } from '../analysis/fronts';
import { clear, Reals } from '../heap';
import { hasHelper, isDoneSoon, isRecalled, Job, post, takeBack } from '../helper';
import { Matrix } from '../matrix';
import { beginLane, Ending, factorFronts } from './multifrontal';
import { isTooNegative } from './pivoting';
import { beginSlice } from './slices';
import { shareUpdates } from './trailing-update';
import { Workspace } from './workspace';

const enum Stage {
  FirstLane,
  Waiting,
  SecondLane,
  Spine,
}

let stage: Stage;

/** The lanes' `magnitudes` are work arrays as long as the matrix. */
export function beginFactorisation(
  matrix: Matrix,
  tree: AssemblyTree,
  space: Workspace,
  magnitudes: Reals,
  others: Reals,
  wasFinished: bool,
): void {
  space.reset(magnitudes, others);
  // A finished front clears its own counts, so that this thread need not touch the other's cache lines.
  for (let index = 0; !wasFinished && index < tree.frontCount; index++) {
    const front = tree.front(index);
    front.delayedCount = front.delayedAcross = 0;
  }
  clear(magnitudes, matrix.size);
  space.second.next = tree.cut;
  stage = Stage.FirstLane;
  beginLane(space, Lane.First, 0);
  shareUpdates(tree.cut == tree.frontCount && hasHelper());
  if (tree.cut == tree.frontCount) return;
  clear(others, matrix.size);
  post(Job.Lane);
}

/** Goes on from `beginFactorisation` or a pause. Leaves the factor on top of the heap. */
export function factorise(matrix: Matrix, tree: AssemblyTree, space: Workspace): Ending {
  if (stage == Stage.FirstLane) {
    const ending = factorFronts(matrix, tree, tree.cut, true);
    if (ending == Ending.Paused || tree.cut == tree.frontCount) return ending;
    stage = Stage.Waiting;
  }
  if (stage == Stage.Waiting) {
    if (!takeBack() && !isDoneSoon()) return Ending.Paused;
    // What the helper has left, if there is one.
    beginLane(space, Lane.Second, space.second.next);
    shareUpdates(hasHelper());
    stage = Stage.SecondLane;
  }
  if (stage == Stage.SecondLane) {
    if (factorFronts(matrix, tree, tree.frontCount, true) == Ending.Paused) return Ending.Paused;
    space.merge(tree.front(tree.cut).first, matrix.size);
    beginLane(space, Lane.Spine, tree.cut);
    stage = Stage.Spine;
  }
  if (isTooNegative()) return Ending.TooManyNegative;
  return factorFronts(matrix, tree, tree.frontCount, true);
}

/** On the helper's thread, which may not allocate, and so stops at a front that its lane has no room for. */
export function factoriseSecondLane(matrix: Matrix, tree: AssemblyTree, space: Workspace): void {
  beginLane(space, Lane.Second, tree.cut);
  do beginSlice();
  while (factorFronts(matrix, tree, tree.frontCount, false) == Ending.Paused && !isRecalled());
}
