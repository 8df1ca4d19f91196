// The multifrontal method (Duff and Reid 1983). A front's rows are the pivots that its children delayed, its own pivots
// and its border, in that order, so a delay only shifts the places that the analysis worked out.
import { AssemblyTree, Front, frontCost } from '../analysis/fronts';
import { clear, Ints, Reals } from '../heap';
import { Matrix } from '../matrix';
import { contributionBytes, contributionColumn, scatterAdd } from './contribution';
import { createFrontFactor, FrontFactor, storeMultipliers } from './front-factor';
import { column, eliminated, mass, openPanel, panelBytes, rowCount, rows, summedCount } from './panel';
import { beginPanel, factorPanel, negativeCount } from './pivoting';
import { isSliceOver, spend } from './slices';
import { Region, Workspace } from './workspace';

/** What delayed pivots added to the cost of the latest factorisation. */
export let delayCost: f64;
let workspace = changetype<Workspace>(0);
/** By position, the magnitudes that finished fronts have added to each diagonal entry. */
let masses = changetype<Reals>(0);
/** The front to go on with, and whether its panel is under way. */
let frontIndex: i32;
let isFrontOpen: bool;

export const enum Ending {
  Done,
  TooManyNegative,
  Paused,
}

function factorOf(front: Front): FrontFactor {
  return changetype<FrontFactor>(front.factor);
}

function blockOf(front: Front): usize {
  return workspace.stackOf(front).base + front.contribution;
}

function listRows(front: Front, delayedCount: i32): void {
  const own = rows.from(delayedCount);
  const border = rows.from(summedCount);
  for (let k = 0, count = front.pivotCount, first = front.first; k < count; k++) own[k] = first + k;
  for (let k = 0, count = front.borderCount, source = front.border; k < count; k++) border[k] = source[k];
}

function assembleEntries(entries: Ints, count: i32, values: Reals, delayedCount: i32): void {
  for (const end = entries.at(3 * count); entries.at(0) < end; entries = entries.from(3)) {
    column(delayedCount + entries[2])[delayedCount + entries[1]] = values[entries[0]];
  }
  for (let k = delayedCount; k < summedCount; k++) mass[k] = masses[rows[k]] + abs(column(k)[k]);
}

/** Copies the columns that a child delayed into the panel, from column `first` on. */
function assembleDelayed(child: Front, first: i32, delayedCount: i32): void {
  const factor = factorOf(child);
  const count = factor.delayedCount;
  let source = changetype<Reals>(blockOf(child) + <usize>contributionBytes(child.borderCount));
  for (let j = 0; j < count; j++, source = source.from(count + child.borderCount)) {
    const target = column(first + j);
    rows[first + j] = factor.rows[factor.pivotCount + j];
    mass[first + j] = masses[rows[first + j]];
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
  if (first) workspace.stackOf(first).used = first.contribution;
}

function pushDelayed(stack: Region): void {
  const height = rowCount - eliminated;
  const offset = stack.push(((<u64>height * <u64>(summedCount - eliminated) + 1) & ~1) << 3);
  let target = changetype<Reals>(stack.base + offset);
  for (let j = eliminated; j < summedCount; j++, target = target.from(height)) {
    const source = column(j).from(eliminated);
    for (let i = j - eliminated; i < height; i++) target[i] = source[i];
    masses[rows[j]] = mass[j];
  }
}

function openFront(matrix: Matrix, front: Front, entries: Ints, entryCount: i32): void {
  const delayedCount = front.delayedCount;
  const summed = delayedCount + front.pivotCount;
  const size = summed + front.borderCount;
  workspace.panel.used = 0;
  workspace.panel.push(panelBytes(size, summed));
  front.contribution = workspace.stackOf(front).push(contributionBytes(front.borderCount));
  const factor = createFrontFactor(size, summed, matrix.size);
  front.factor = changetype<usize>(factor);

  openPanel(workspace.panel.base, factor.rows, factor.inverses, size, summed);
  listRows(front, delayedCount);
  assembleEntries(entries, entryCount, matrix.value, delayedCount);
  assemblePanel(front, delayedCount);
  beginPanel(front);
}

function closeFront(front: Front): void {
  const summed = summedCount;
  const cost = frontCost(summed, front.borderCount);
  assembleContribution(front);
  storeMultipliers(factorOf(front), eliminated);
  scatterAdd(masses, rows, mass, summed, rowCount);
  if (eliminated < summed) {
    pushDelayed(workspace.stackOf(front));
    front.parent.delayedCount += summed - eliminated;
  }
  if (front.delayedCount > 0) delayCost += cost - frontCost(front.pivotCount, front.borderCount);
  spend(cost);
}

export function beginFronts(matrix: Matrix, tree: AssemblyTree, space: Workspace, work: Reals): void {
  workspace = space;
  space.reset();
  masses = work;
  delayCost = 0;
  frontIndex = 0;
  isFrontOpen = false;
  for (let index = 0; index < tree.frontCount; index++) tree.front(index).delayedCount = 0;
  clear(masses, matrix.size);
}

/** Goes on from `beginFronts` or a pause. Leaves the factor on top of the heap. */
export function factorFronts(matrix: Matrix, tree: AssemblyTree, maxNegative: i32): Ending {
  for (; frontIndex < tree.frontCount; frontIndex++) {
    const front = tree.front(frontIndex);
    if (!isFrontOpen) {
      if (negativeCount > maxNegative) return Ending.TooManyNegative;
      if (isSliceOver()) return Ending.Paused;
      const entry = frontIndex > 0 ? tree.front(frontIndex - 1).entryEnd : 0;
      openFront(matrix, front, tree.entries.from(3 * entry), front.entryEnd - entry);
    }
    isFrontOpen = !factorPanel(blockOf(front), front.parent);
    if (isFrontOpen) return Ending.Paused;
    closeFront(front);
  }
  return Ending.Done;
}
