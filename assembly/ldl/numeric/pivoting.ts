// Threshold pivoting with 1×1 and 2×2 pivots (Duff and Reid 1983). A pivot's quality is the reciprocal of the largest
// multiplier that it gives. Choosing within a front is nearly free while delaying a pivot to the parent adds fill, so a
// pivot is taken at once only if it is good, and delayed only if even the best at hand is below the threshold.
import { Front, frontCost } from '../analysis/fronts';
import { isAcross } from '../analysis/lanes';
import { Ints, NONE } from '../heap';
import { Matrix } from '../matrix';
import {
  BLOCK,
  closeBlock,
  eliminated,
  eliminateOne,
  eliminateTwo,
  exchange,
  isBlockFull,
  magnitude,
  refresh,
  refreshed,
  rowCount,
  rows,
  summedCount,
} from './panel';
import { isSliceOver, spend } from './slices';
import { LaneState } from './workspace';

const GOOD_QUALITY = 0.01;
/** A sum this small, relative to the magnitudes of its terms, is rounding error. */
const NOISE = 2e-14;
/** The same for an equation, whose diagonal is 0 in the matrix, so that its pivot gathers the errors of many rows. */
const EQUATION_NOISE = 1e-11;
/** A pivot whose terms' magnitudes sum to more than this may have been cancelled by growth from poor earlier pivots. */
const MODEST_MAGNITUDE = 1e3;
/** In an equilibrated matrix, the square of an entry that is only rounding error. A diagonal entry below it is 0. */
const SQUARED_NOISE = 1e-25;
/** Any front may take this many delayed columns. */
const FREE_DELAYS = 100;

let state = changetype<LaneState>(0);
let threshold: f64;
let maxNegative: i32;
/** The columns that the children delayed lie before this one. */
let delayedEnd: i32;
/** How many columns were eliminated when this sweep began, and where those that it has not tried end. */
let sweepStart: i32;
let untriedEnd: i32;
let matrix = changetype<Matrix>(0);
let order = changetype<Ints>(0);

export function startPivoting(source: Matrix, rowOrder: Ints, leastQuality: f64, mostNegative: i32): void {
  maxNegative = mostNegative;
  matrix = source;
  order = rowOrder;
  threshold = leastQuality;
}

/** Sets the lane in which the inertia is counted. */
export function countOn(lane: LaneState): void {
  state = lane;
}

export function isTooNegative(): bool {
  return state.negativeCount > maxNegative;
}

/** The diagonal entry that a row of the front has in the matrix if it is a constraint, or else 1. */
function constraintDiagonal(index: i32): f64 {
  const row = order[rows[index]];
  return row < matrix.primalCount ? 1 : matrix.diagonal(row);
}

function noiseLevel(index: i32): f64 {
  return constraintDiagonal(index) == 0 ? EQUATION_NOISE : NOISE;
}

// @inline
function isNoise(diagonal: f64, index: i32): bool {
  const excess = abs(diagonal) - SQUARED_NOISE;
  return excess <= EQUATION_NOISE * magnitude[index] && excess <= noiseLevel(index) * magnitude[index];
}

/** A diagonal entry that is only rounding error is made 0, as a 2×2 pivot would magnify it into the other rows. */
function withoutNoise(diagonal: f64, index: i32): f64 {
  return abs(diagonal) <= NOISE * magnitude[index] ? 0 : diagonal;
}

function isNoiseBelow(largest: f64): bool {
  const terms = 1 + magnitude[eliminated];
  return largest <= EQUATION_NOISE * terms && largest <= noiseLevel(eliminated) * terms;
}

function takeOne(pivot: f64): void {
  state.negativeCount += <i32>(pivot < 0);
  eliminateOne(1 / pivot);
}

/** Eliminates a column that is all rounding error, as a zero pivot. */
function takeNegligible(isExact: bool): void {
  const own = magnitude[eliminated];
  if (constraintDiagonal(eliminated) < 0) {
    // A regularised constraint has a negative pivot even if it is dependent and rounding has cancelled that pivot.
    if (own > MODEST_MAGNITUDE) state.isZeroInDoubt = true;
    takeOne(-NOISE * max(own, 1));
    return;
  }
  state.zeroCount++;
  if (!isExact) state.isZeroInDoubt = true;
  eliminateOne(0);
}

function takeTwo(a: f64, b: f64, c: f64): void {
  const determinant = a * c - b * b;
  state.negativeCount += determinant < 0 ? 1 : a < 0 ? 2 : 0;
  eliminateTwo(c / determinant, -b / determinant, a / determinant);
}

/** The fully summed row with the largest entry in the next column, unless the very next row is nearly as good. */
function findPartner(below: f64): i32 {
  const entries = refreshed(eliminated);
  if (eliminated + 1 < summedCount && abs(entries[eliminated + 1]) >= 0.5 * below) return eliminated + 1;
  let partner = NONE;
  let largest: f64 = 0;
  for (let i = eliminated + 1; i < summedCount; i++) {
    if (abs(entries[i]) > largest) {
      largest = abs(entries[i]);
      partner = i;
    }
  }
  return partner;
}

/** The quality of the next two columns as the pivot [a b; b c], given the largest entries below their diagonals. */
function pairQuality(a: f64, b: f64, c: f64, belowA: f64, belowC: f64): f64 {
  const determinant = abs(a * c - b * b);
  const terms = magnitude[eliminated] * abs(c) + abs(a) * magnitude[eliminated + 1] + b * b;
  const excess = determinant - SQUARED_NOISE * (abs(a) + abs(c));
  if (excess <= EQUATION_NOISE * terms && excess <= max(noiseLevel(eliminated), noiseLevel(eliminated + 1)) * terms) {
    return 0;
  }
  return determinant / max(abs(c) * belowA + abs(b) * belowC, abs(b) * belowA + abs(a) * belowC);
}

/** Puts a partner after the next column. Delayed columns stay ahead of the rest, where they are still sparse. */
function bringForward(partner: i32): void {
  const place = eliminated + 1;
  if (place < delayedEnd && delayedEnd <= partner) {
    exchange(delayedEnd, partner);
    partner = delayedEnd++;
  }
  exchange(place, partner);
}

/** Takes the best of the next column, its partner and the two together, if that reaches the threshold. */
function tryWithPartner(a: f64, belowA: f64, quality: f64): bool {
  const next = eliminated;
  const partner = findPartner(belowA);
  if (partner != NONE) {
    bringForward(partner);
    const belowC = refresh(next + 1);
    const b = refreshed(next)[next + 1];
    const c = withoutNoise(refreshed(next + 1)[next + 1], next + 1);
    const together = pairQuality(a, b, c, belowA, belowC);
    const alone = isNoise(c, next + 1) ? 0 : abs(c) / max(belowC, abs(b));
    if (together >= max(threshold, min(max(quality, alone), GOOD_QUALITY))) {
      takeTwo(a, b, c);
      return true;
    }
    if (alone >= max(threshold, quality)) {
      exchange(next, next + 1);
      refresh(next);
      takeOne(c);
      return true;
    }
  }
  if (!(quality >= threshold)) return false;
  takeOne(a);
  return true;
}

function tryNextColumn(): bool {
  const below = refresh(eliminated);
  const diagonal = refreshed(eliminated)[eliminated];
  if (isNoise(diagonal, eliminated)) {
    if (!isNoiseBelow(below)) return tryWithPartner(withoutNoise(diagonal, eliminated), below, 0);
    takeNegligible(below == 0 && magnitude[eliminated] == 0);
  } else if (abs(diagonal) >= max(GOOD_QUALITY, threshold) * below) takeOne(diagonal);
  else return tryWithPartner(diagonal, below, abs(diagonal) / below);
  return true;
}

function beginSweeps(): void {
  sweepStart = untriedEnd = NONE;
}

/**
 * A sweep tries about every waiting column once, moving those that fail to the back; sweeps go on while they eliminate
 * any. Returns false if it paused, or found too many negative pivots.
 */
function eliminateStable(contribution: usize, mayPause: bool): bool {
  while (eliminated < summedCount) {
    if (eliminated >= untriedEnd) {
      if (eliminated == sweepStart) break;
      sweepStart = eliminated;
      untriedEnd = summedCount;
    }
    if (!tryNextColumn()) {
      exchange(eliminated, --untriedEnd);
      spend(<f64>BLOCK * rowCount);
      if (mayPause && isSliceOver()) return false;
    } else if (isBlockFull()) {
      spend(frontCost(BLOCK, rowCount - eliminated));
      closeBlock(contribution);
      if (mayPause && (isSliceOver() || isTooNegative())) return false;
    }
  }
  return true;
}

/** Whether delaying the remaining columns would give the parent more than `tolerated` times what it can pivot on. */
function overloads(front: Front, tolerated: i32): bool {
  const parent = front.parent;
  if (!parent) return true;
  const useful = 2 * (parent.pivotCount + parent.borderCount) + FREE_DELAYS;
  return (isAcross(front) ? parent.delayedAcross : parent.delayedCount) + summedCount - eliminated > tolerated * useful;
}

/**
 * Unchecked, delays turn a sparse matrix dense: think of many variables without curvature in one long constraint. So
 * poor pivots are accepted first. Columns that have no pivot at all, and outnumber the rows that they touch, are
 * dependent.
 */
function limitDelays(contribution: usize, front: Front): void {
  const usual = threshold;
  threshold = f64.MIN_NORMAL_VALUE;
  beginSweeps();
  eliminateStable(contribution, false);
  threshold = usual;
  if (!overloads(front, 2)) return;
  while (eliminated < summedCount) {
    refresh(eliminated);
    takeNegligible(false);
    if (isBlockFull()) closeBlock(contribution);
  }
}

export function beginPanel(front: Front): void {
  delayedEnd = front.delayedCount;
  beginSweeps();
}

/**
 * Eliminates as many of the panel's columns as is stable, and writes their update to the contribution block. Returns
 * false if it paused, to be called again.
 */
export function factorPanel(contribution: usize, front: Front): bool {
  if (!eliminateStable(contribution, true)) return false;
  if (eliminated < summedCount && overloads(front, 1)) limitDelays(contribution, front);
  closeBlock(contribution);
  return true;
}
