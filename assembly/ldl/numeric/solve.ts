import { AssemblyTree, Lane } from '../analysis/fronts';
import { create, reals, Reals } from '../heap';
import { awaitHelper, Job, post, takeBack } from '../helper';
import { computeResidual, Matrix } from '../matrix';
import { FrontFactor, solveBackward, solveForward } from './front-factor';

const MAX_REFINEMENTS = 10;
/** Refinement stops once a step leaves more than this share of the residual. */
const SLOW_PROGRESS = 0.5;
/** A solution larger than the right-hand side excuses a larger residual, but only up to this ratio. */
const MAX_AMPLIFICATION = 1e6;

@unmanaged
export class Vectors {
  /** The caller's right-hand side, replaced by the solution. */
  exchanged: Reals;
  solution: Reals;
  residual: Reals;
  permuted: Reals;
  /** One front's part of `permuted`. */
  local: Reals;
  /** The same two for the second lane, whose forward sweep adds to the spine's rows beside the first's. */
  otherPermuted: Reals;
  otherLocal: Reals;
}

export function createVectors(size: i32): Vectors {
  const vectors = create<Vectors>();
  vectors.exchanged = reals(size);
  vectors.solution = reals(size);
  vectors.residual = reals(size);
  vectors.permuted = reals(size + 1);
  vectors.local = reals(size + 2);
  vectors.otherPermuted = reals(size + 1);
  vectors.otherLocal = reals(size + 2);
  return vectors;
}

function sweepForward(tree: AssemblyTree, lane: Lane, x: Reals, local: Reals): void {
  const end = lane == Lane.First ? tree.cut : tree.frontCount;
  for (let index = lane == Lane.First ? 0 : tree.cut; index < end; index++) {
    const front = tree.front(index);
    if (front.lane == lane) solveForward(changetype<FrontFactor>(front.factor), x, local);
  }
}

function sweepBackward(tree: AssemblyTree, lane: Lane, x: Reals, local: Reals): void {
  const first = lane == Lane.First ? 0 : tree.cut;
  for (let index = (lane == Lane.First ? tree.cut : tree.frontCount) - 1; index >= first; index--) {
    const front = tree.front(index);
    if (front.lane == lane) solveBackward(changetype<FrontFactor>(front.factor), x, local);
  }
}

/** On either thread. */
export function sweepSecondLane(tree: AssemblyTree, vectors: Vectors, job: Job): void {
  if (job == Job.Forward) sweepForward(tree, Lane.Second, vectors.otherPermuted, vectors.otherLocal);
  else sweepBackward(tree, Lane.Second, vectors.permuted, vectors.otherLocal);
}

function sweepLanes(tree: AssemblyTree, vectors: Vectors, job: Job): void {
  const hasSecond = tree.cut < tree.frontCount;
  if (hasSecond) post(job);
  if (job == Job.Forward) sweepForward(tree, Lane.First, vectors.permuted, vectors.local);
  else sweepBackward(tree, Lane.First, vectors.permuted, vectors.local);
  if (!hasSecond) return;
  if (takeBack()) sweepSecondLane(tree, vectors, job);
  else awaitHelper();
}

/** Solves in place in `vectors.permuted`. */
function substitute(tree: AssemblyTree, vectors: Vectors, size: i32): void {
  const x = vectors.permuted;
  const other = vectors.otherPermuted;
  const cut = tree.cut < tree.frontCount ? tree.front(tree.cut).first : size;
  x[size] = 0;
  for (let k = cut; k <= size; k++) {
    other[k] = x[k];
    x[k] = 0;
  }
  sweepLanes(tree, vectors, Job.Forward);
  for (let k = cut; k < size; k++) x[k] += other[k];
  sweepForward(tree, Lane.Spine, x, vectors.local);
  sweepBackward(tree, Lane.Spine, x, vectors.local);
  sweepLanes(tree, vectors, Job.Backward);
}

export function solveOnce(matrix: Matrix, tree: AssemblyTree, vectors: Vectors): void {
  const size = matrix.size;
  const scale = matrix.scale;
  const order = tree.order;
  const exchanged = vectors.exchanged;
  const permuted = vectors.permuted;
  for (let k = 0; k < size; k++) permuted[k] = exchanged[order[k]] * scale[order[k]];
  substitute(tree, vectors, size);
  for (let k = 0; k < size; k++) exchanged[order[k]] = permuted[k] * scale[order[k]];
}

/** The largest magnitude, or NaN if there is one. */
function normInf(vector: Reals, size: i32): f64 {
  // Magnitudes order as their bits do, and NaN's bits are the largest.
  let largest: i64 = 0;
  for (let i = 0; i < size; i++) largest = max(largest, load<i64>(vector.at(i)) & i64.MAX_VALUE);
  return reinterpret<f64>(largest);
}

function addCorrection(tree: AssemblyTree, vectors: Vectors, size: i32, sign: f64): void {
  const order = tree.order;
  const solution = vectors.solution;
  const permuted = vectors.permuted;
  for (let k = 0; k < size; k++) solution[order[k]] += sign * permuted[k];
}

/** Adds A⁻¹·residual to the solution, and returns the size of the new residual. */
function correct(matrix: Matrix, tree: AssemblyTree, vectors: Vectors, residual: Reals): f64 {
  const size = matrix.size;
  const order = tree.order;
  const permuted = vectors.permuted;
  for (let k = 0; k < size; k++) permuted[k] = residual[order[k]];
  substitute(tree, vectors, size);
  addCorrection(tree, vectors, size, 1);
  computeResidual(matrix, vectors.exchanged, vectors.solution, vectors.residual);
  return normInf(vectors.residual, size);
}

/** Solves with iterative refinement. Returns the relative residual of the equilibrated system. */
export function solveAndRefine(matrix: Matrix, tree: AssemblyTree, vectors: Vectors, tolerance: f64): f64 {
  const size = matrix.size;
  const scale = matrix.scale;
  const rhs = vectors.exchanged;
  const solution = vectors.solution;
  for (let i = 0; i < size; i++) {
    rhs[i] *= scale[i];
    solution[i] = 0;
  }
  const rhsSize = normInf(rhs, size);
  if (rhsSize == 0) return 0;
  let error = correct(matrix, tree, vectors, rhs);
  const reference = rhsSize + min(normInf(solution, size), MAX_AMPLIFICATION * rhsSize);
  for (let step = 0; step < MAX_REFINEMENTS && error > tolerance * reference; step++) {
    const before = error;
    error = correct(matrix, tree, vectors, vectors.residual);
    if (error > before) {
      addCorrection(tree, vectors, size, -1);
      error = before;
    }
    if (error > SLOW_PROGRESS * before) break;
  }
  for (let i = 0; i < size; i++) rhs[i] = solution[i] * scale[i];
  return isNaN(error / reference) ? Infinity : error / reference;
}
