// The dual ratio test with bound flipping (Koberstein 2005, section 6.2), in groups by Harris's tolerance.
import { AT_LOWER, AT_UPPER, BASIC, basis, DUAL_TOLERANCE, move } from './basis';
import { create, Ints, Reals } from './arrays';
import { LEAST_PIVOT, pivot } from './pivot';
import { lp } from './program';

export const NONE = -1;
/** A step may take a reduced cost this far past 0, to reach a larger pivot. */
const OVERSHOOT: f64 = 0.02 * DUAL_TOLERANCE;
/** A longer step is given up if its pivot is under this share of an earlier group's. */
const PIVOT_SHARE: f64 = 0.05;

/**
 * The variables that limit the dual step, each with its reduced cost (`room`) and its entry in the pivot row (`rate`).
 */
@unmanaged
class Breakpoints {
  variable: Ints;
  rate: Reals;
  room: Reals;
  /** The first so many were passed on the way to the entering variable. */
  passed: i32;
}

const points = create<Breakpoints>();

export function resizeRatioTest(rows: i32): void {
  points.variable = points.variable.resized(lp.n + rows);
  points.rate = points.rate.resized(lp.n + rows);
  points.room = points.room.resized(lp.n + rows);
}

/**
 * The entering variable, when a basic one must move by `distance` in `direction`; `NONE` if all the bound flips
 * together cannot bring it within `tolerance`. The dual objective rises for as long as the flips leave some of the
 * distance.
 */
export function chooseEntering(direction: f64, distance: f64, tolerance: f64): i32 {
  const count = collect(direction);
  const rate = points.rate;
  const room = points.room;
  let entering = NONE;
  let largest: f64 = 0;
  for (let first = 0; first < count;) {
    let reach = Infinity;
    for (let k = first; k < count; k++)
      if (room[k] + OVERSHOOT < reach * rate[k]) reach = (room[k] + OVERSHOOT) / rate[k];
    reach = max(0, reach);
    let end = first;
    let best = first;
    for (let k = first; k < count; k++) {
      if (room[k] > reach * rate[k] * (1 + f64.EPSILON)) continue;
      swap(k, end);
      distance -= rate[end] * (lp.upper[points.variable[end]] - lp.lower[points.variable[end]]);
      if (rate[end] > rate[best]) best = end;
      end++;
    }
    if (end == first) break;
    if (rate[best] >= PIVOT_SHARE * min(1, largest)) {
      entering = points.variable[best];
      points.passed = first;
      largest = max(largest, rate[best]);
    }
    if (distance <= tolerance) return entering;
    first = end;
  }
  return NONE;
}

/** Sends the variables that the step passes to their other bounds. Returns whether there were any. */
export function flipPassed(): bool {
  for (let k = 0; k < points.passed; k++) {
    const j = points.variable[k];
    move(j, basis.status[j] == AT_LOWER ? AT_UPPER : AT_LOWER);
  }
  return points.passed > 0;
}

function collect(direction: f64): i32 {
  const index = pivot.row.index;
  const value = pivot.row.value;
  const status = basis.status;
  let count = 0;
  for (let k = 0, length = pivot.row.count; k < length; k++) {
    const j = index[k];
    const side = status[j];
    if (side == BASIC || lp.lower[j] == lp.upper[j]) continue;
    const entry = -direction * value[j];
    const way: f64 = side == AT_LOWER ? 1 : side == AT_UPPER ? -1 : copysign<f64>(1, entry);
    if (way * entry <= LEAST_PIVOT) continue;
    points.variable[count] = j;
    points.rate[count] = way * entry;
    points.room[count++] = way * basis.reduced[j];
  }
  return count;
}

// @inline
function swap(a: i32, b: i32): void {
  const variable = points.variable[a];
  const rate = points.rate[a];
  const room = points.room[a];
  points.variable[a] = points.variable[b];
  points.rate[a] = points.rate[b];
  points.room[a] = points.room[b];
  points.variable[b] = variable;
  points.rate[b] = rate;
  points.room[b] = room;
}
