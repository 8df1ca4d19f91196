// The multifrontal method (Duff and Reid 1983). A front's rows are the pivots that its children delayed, its own pivots
// and its border, in that order, so a delay only shifts the places that the analysis worked out.
import { AssemblyTree, Entry, Front, frontCost, Lane } from '../analysis/fronts';
import { isAcross } from '../analysis/lanes';
import { Reals } from '../heap';
import { Matrix } from '../matrix';
import { contributionBytes, contributionColumn, scatterAdd } from './contribution';
import { createFrontFactor, factorBytes, FrontFactor, storeMultipliers } from './front-factor';
import { column, eliminated, magnitude, openPanel, panelBytes, rowCount, rows, summedCount } from './panel';
import { beginPanel, countOn, factorPanel, isTooNegative } from './pivoting';
import { isSliceOver, spend } from './slices';
import { LaneState, Region, Workspace } from './workspace';

/** How many entries are prefetched at once. Their cache lines fit in the L1 cache together. */
const FETCHED_AHEAD = 256;

let workspace = changetype<Workspace>(0);
let state = changetype<LaneState>(0);
let magnitudes = changetype<Reals>(0);
let lane: Lane;
/** Whether the panel of the lane's next front is under way. */
let isFrontOpen: bool;
/** The end of the entries that have been fetched. */
let fetched: i32;

export const enum Ending {
  Done,
  TooManyNegative,
  Paused,
  OutOfRoom,
}

function factorOf(front: Front): FrontFactor {
  return changetype<FrontFactor>(front.factor);
}

function blockOf(front: Front): usize {
  return workspace.stateOf(front).stackOf(front).base + front.contribution;
}

function listRows(front: Front, delayedCount: i32): void {
  const own = rows.from(delayedCount);
  const border = rows.from(summedCount);
  for (let k = 0, count = front.pivotCount, first = front.first; k < count; k++) own[k] = first + k;
  for (let k = 0, count = front.borderCount, source = front.border; k < count; k++) border[k] = source[k];
}

function assembleEntries(entry: Entry, end: Entry, values: Reals, delayedCount: i32): void {
  for (; entry != end; entry = entry.next) {
    column(delayedCount + entry.column)[delayedCount + entry.row] = values[entry.index];
  }
  for (let k = delayedCount; k < summedCount; k++) magnitude[k] = magnitudes[rows[k]] + abs(column(k)[k]);
}

/** Copies the columns that a child delayed into the panel, from column `first` on. */
function assembleDelayed(child: Front, first: i32, delayedCount: i32): void {
  const factor = factorOf(child);
  const count = factor.delayedCount;
  let source = changetype<Reals>(blockOf(child) + <usize>contributionBytes(child.borderCount));
  for (let j = 0; j < count; j++, source = source.from(count + child.borderCount)) {
    const target = column(first + j);
    rows[first + j] = factor.rows[factor.pivotCount + j];
    magnitude[first + j] = magnitudes[rows[first + j]];
    for (let i = j; i < count; i++) target[first + i] = source[i];
    scatterAdd(target.from(delayedCount), child.inParent, source.from(count), 0, child.borderCount);
  }
}

/** Adds the columns of the children's blocks that are fully summed in this front. */
function assemblePanel(front: Front, delayedCount: i32): void {
  let delayedSoFar = 0;
  for (let child = front.firstChild; child; child = child.nextSibling) {
    const places = child.inParent;
    const count = child.borderCount;
    const block = blockOf(child);
    for (let j = 0; j < count && places[j] < front.pivotCount; j++) {
      const target = column(delayedCount + places[j]).from(delayedCount);
      scatterAdd(target, places, contributionColumn(block, count, j), j, count);
    }
    if (factorOf(child).delayedCount == 0) continue;
    assembleDelayed(child, delayedSoFar, delayedCount);
    delayedSoFar += factorOf(child).delayedCount;
  }
}

/** Adds the other columns of the children's blocks to this front's block, and pops them. */
function assembleContribution(front: Front): void {
  const own = blockOf(front);
  const pivotCount = front.pivotCount;
  for (let child = front.firstChild; child; child = child.nextSibling) {
    const places = child.inParent;
    const count = child.borderCount;
    const block = blockOf(child);
    for (let j = count - 1; j >= 0 && places[j] >= pivotCount; j--) {
      const target = contributionColumn(own, front.borderCount, places[j] - pivotCount).from(-pivotCount);
      scatterAdd(target, places, contributionColumn(block, count, j), j, count);
    }
  }
  const first = front.firstChild;
  if (first) state.stackOf(first).used = first.contribution;
}

function pushDelayed(stack: Region): void {
  const height = rowCount - eliminated;
  const offset = stack.push(((<u64>height * <u64>(summedCount - eliminated) + 1) & ~1) << 3);
  let target = changetype<Reals>(stack.base + offset);
  for (let j = eliminated; j < summedCount; j++, target = target.from(height)) {
    const source = column(j).from(eliminated);
    for (let i = j - eliminated; i < height; i++) target[i] = source[i];
    magnitudes[rows[j]] = magnitude[j];
  }
}

/**
 * A software prefetch. A front's entries lie all over the matrix, and its short loop would miss the cache for one after
 * another; this loop overlaps the misses. The sum is stored so that the loads are not compiled away.
 */
function fetchEntries(matrix: Matrix, tree: AssemblyTree, from: i32): void {
  const values = matrix.value;
  let sum = 0;
  fetched = min(from + FETCHED_AHEAD, matrix.start[matrix.size]);
  for (let entry = tree.entry(from), end = tree.entry(fetched); entry != end; entry = entry.next) {
    sum += load<i32>(values.at(entry.index));
  }
  store<i32>(state.panel.base, sum);
}

function openFront(matrix: Matrix, front: Front, entry: Entry, end: Entry): void {
  const delayedCount = (front.delayedCount += front.delayedAcross);
  const summed = delayedCount + front.pivotCount;
  const size = summed + front.borderCount;
  state.panel.used = 0;
  state.panel.push(panelBytes(size, summed));
  front.contribution = state.stackOf(front).push(contributionBytes(front.borderCount));
  const factor = createFrontFactor(state, size, summed, matrix.size);
  front.factor = changetype<usize>(factor);

  openPanel(state.panel.base, factor.rows, factor.inverses, size, summed);
  listRows(front, delayedCount);
  assembleEntries(entry, end, matrix.value, delayedCount);
  assemblePanel(front, delayedCount);
  beginPanel(front);
}

function closeFront(front: Front): void {
  const summed = summedCount;
  const cost = frontCost(summed, front.borderCount);
  assembleContribution(front);
  storeMultipliers(state, factorOf(front), eliminated);
  scatterAdd(magnitudes, rows, magnitude, summed, rowCount);
  if (eliminated < summed) {
    pushDelayed(state.stackOf(front));
    if (isAcross(front)) front.parent.delayedAcross += summed - eliminated;
    else front.parent.delayedCount += summed - eliminated;
  }
  if (front.delayedCount > 0) state.delayCost += cost - frontCost(front.pivotCount, front.borderCount);
  front.delayedCount = front.delayedAcross = 0;
  spend(cost);
}

/** Whether the lane's workspace holds all that a front may need, even if it delays every column. */
function fits(front: Front): bool {
  const summed = front.delayedCount + front.pivotCount;
  const size = summed + front.borderCount;
  const block = contributionBytes(front.borderCount) + ((<u64>size * summed + 1) << 3);
  return (
    panelBytes(size, summed) <= state.panel.capacity &&
    state.stackOf(front).holds(block) &&
    state.factor.holds(factorBytes(size, summed))
  );
}

export function beginLane(space: Workspace, chosen: Lane, firstFront: i32): void {
  workspace = space;
  lane = chosen;
  state = lane == Lane.Second ? space.second : space.first;
  state.next = firstFront;
  magnitudes = state.magnitudes;
  isFrontOpen = false;
  fetched = 0;
  countOn(state);
}

/** Factorises the lane's fronts below `end`, going on from `beginLane` or a pause. */
export function factorFronts(matrix: Matrix, tree: AssemblyTree, end: i32, mayAllocate: bool): Ending {
  for (; state.next < end; state.next++) {
    const front = tree.front(state.next);
    if (front.lane != lane) continue;
    if (isTooNegative()) return Ending.TooManyNegative;
    if (!isFrontOpen) {
      if (isSliceOver()) return Ending.Paused;
      if (!mayAllocate && !fits(front)) return Ending.OutOfRoom;
      const entry = state.next > 0 ? tree.front(state.next - 1).entryEnd : 0;
      if (front.entryEnd > fetched) fetchEntries(matrix, tree, entry);
      openFront(matrix, front, tree.entry(entry), tree.entry(front.entryEnd));
    }
    isFrontOpen = !factorPanel(blockOf(front), front);
    if (isFrontOpen) return isTooNegative() ? Ending.TooManyNegative : Ending.Paused;
    closeFront(front);
  }
  return Ending.Done;
}
