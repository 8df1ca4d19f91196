// The sparse symmetric indefinite solver. One memory holds one solver; src/linalg/kernels.ts describes the exports.
import { analyse } from './analysis/analyse';
import { AssemblyTree } from './analysis/fronts';
import { sharedCost } from './analysis/lanes';
import { clear, mark, reach, release, resetHeap } from './heap';
import { endJob, Job, nextJob } from './helper';
import { createMatrix, Matrix } from './matrix';
import { beginFactorisation, factorise, factoriseSecondLane } from './numeric/factorisation';
import { FrontFactor } from './numeric/front-factor';
import { Ending } from './numeric/multifrontal';
import { startPivoting } from './numeric/pivoting';
import { equilibrate, resetScale } from './numeric/scaling';
import { beginSlice } from './numeric/slices';
import { createVectors, solveAndRefine, solveOnce, sweepSecondLane, Vectors } from './numeric/solve';
import { helpWithStrips, SHARED_HEIGHT, useHelpersUpdate } from './numeric/trailing-update';
import { createWorkspace } from './numeric/sizing';
import { Workspace } from './numeric/workspace';

export { ranOutOfMemory } from './heap';
export { endJob, expectHelper, hasHelper, recall } from './helper';

/** Before a matrix is called singular, it is scaled and pivoted at least this carefully. */
const CAREFUL_THRESHOLD = 0.01;
const CAREFUL_SCALING_PASSES = 4;
/** The time of an analysis for each entry of the matrix, in the units of `frontCost`. */
const ANALYSIS_COST: f64 = 100;
/** A new analysis may not help, so the cost of delays that triggers one grows by this factor each time. */
const LIMIT_GROWTH = 4;
/** What `factorize` and `resume` return in place of a count when they have used up their slice. */
const PAUSED = -1;

@unmanaged
class Solver {
  matrix: Matrix;
  vectors: Vectors;
  workspace: Workspace;
  tree: AssemblyTree;
  /** The top of the heap below the analysis, and below the factor. */
  analysisBase: usize;
  factorBase: usize;
  /** What delayed pivots have cost since the analysis, and how much would justify a new one. */
  delayCostSoFar: f64;
  delayCostLimit: f64;
  /** The time that a helper would save in a factorisation. */
  saving: f64;
  hasFactor: bool;
  /** Of the factorisation under way. */
  threshold: f64;
  maxNegative: i32;
  isConvex: bool;
}

const SOLVER = memory.data(offsetof<Solver>(), 16);

function solver(): Solver {
  return changetype<Solver>(SOLVER);
}

export function initialise(size: i32, entries: i32, primalCount: i32): void {
  const self = solver();
  resetHeap();
  self.matrix = createMatrix(size, entries, primalCount);
  self.vectors = createVectors(size);
  self.analysisBase = mark();
  self.delayCostSoFar = Infinity;
  self.delayCostLimit = ANALYSIS_COST * entries;
  self.hasFactor = false;
}

export function startAddress(): usize {
  return solver().matrix.start.at(0);
}

export function columnAddress(): usize {
  return solver().matrix.column.at(0);
}

export function valueAddress(): usize {
  return solver().matrix.value.at(0);
}

export function vectorAddress(): usize {
  return solver().vectors.exchanged.at(0);
}

export function usedBytes(): usize {
  return mark();
}

export function reserve(bytes: usize): void {
  reach(bytes);
}

export function needsOrder(): bool {
  return solver().delayCostSoFar > solver().delayCostLimit;
}

export function order(isConvex: bool): void {
  const self = solver();
  self.hasFactor = false;
  release(self.analysisBase);
  resetScale(self.matrix);
  equilibrate(self.matrix, 1, self.vectors.permuted);
  self.tree = analyse(self.matrix, isConvex);
  self.workspace = createWorkspace(self.tree);
  self.saving = sharedCost(self.tree, SHARED_HEIGHT);
  self.factorBase = mark();
  self.delayCostSoFar = 0;
  self.delayCostLimit *= LIMIT_GROWTH;
}

export function predictedCost(): f64 {
  return solver().tree.cost;
}

export function predictedSaving(): f64 {
  return solver().saving;
}

/** Returns false if an entry is not finite. */
function scaleAndBegin(threshold: f64): bool {
  const self = solver();
  const work = self.vectors.permuted;
  const wasFinished = self.hasFactor;
  self.hasFactor = false;
  self.threshold = threshold;
  release(self.factorBase);
  self.workspace.first.negativeCount = 0;
  startPivoting(self.matrix, self.tree.order, threshold, self.maxNegative);
  if (!equilibrate(self.matrix, threshold >= CAREFUL_THRESHOLD ? CAREFUL_SCALING_PASSES : 1, work)) return false;
  beginFactorisation(self.matrix, self.tree, self.workspace, work, self.vectors.otherPermuted, wasFinished);
  return true;
}

export function factorize(threshold: f64, maxNegative: i32, isConvex: bool): i32 {
  const self = solver();
  self.isConvex = isConvex;
  self.maxNegative = maxNegative;
  resetScale(self.matrix);
  return scaleAndBegin(threshold) ? resume() : self.matrix.size;
}

export function resume(): i32 {
  const self = solver();
  beginSlice();
  const ending = factorise(self.matrix, self.tree, self.workspace);
  if (ending == Ending.Paused) return PAUSED;
  self.hasFactor = ending == Ending.Done;
  const found = self.workspace.first;
  if (wasCostly()) self.delayCostSoFar += found.delayCost;
  const isInDoubt = found.isZeroInDoubt && self.threshold < CAREFUL_THRESHOLD && !self.isConvex;
  return isInDoubt && scaleAndBegin(CAREFUL_THRESHOLD) ? resume() : found.zeroCount;
}

/** Whether delayed pivots more than doubled the predicted cost of the last factorisation. */
export function wasCostly(): bool {
  return solver().workspace.first.delayCost > solver().tree.cost;
}

export function negativePivots(): i32 {
  return solver().workspace.first.negativeCount;
}

/** The helper's thread runs this, until no job has come for a while. */
export function serve(): void {
  const self = solver();
  useHelpersUpdate();
  for (let job = nextJob(); job != Job.None; job = nextJob()) {
    if (job == Job.Lane) {
      startPivoting(self.matrix, self.tree.order, self.threshold, self.maxNegative);
      factoriseSecondLane(self.matrix, self.tree, self.workspace);
    } else if (job == Job.Strips) helpWithStrips();
    else sweepSecondLane(self.tree, self.vectors, job);
    endJob(false);
  }
}

export function solve(): void {
  const self = solver();
  if (self.hasFactor) solveOnce(self.matrix, self.tree, self.vectors);
  else clear(self.vectors.exchanged, self.matrix.size);
}

export function solveRefined(tolerance: f64): f64 {
  const self = solver();
  if (self.hasFactor) return solveAndRefine(self.matrix, self.tree, self.vectors, tolerance);
  solve();
  return Infinity;
}

export function factorEntries(): f64 {
  const self = solver();
  let entries: f64 = 0;
  for (let index = 0; self.hasFactor && index < self.tree.frontCount; index++) {
    const factor = changetype<FrontFactor>(self.tree.front(index).factor);
    entries += <f64>factor.pivotCount * (factor.rowCount - 0.5 * (factor.pivotCount - 1));
  }
  return entries;
}
