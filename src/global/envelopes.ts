// Linear under- and overestimators of a function of one variable over an interval.
import { inside, type Curve } from '../analysis/curves.js';
import { errorOf, isWalkable } from '../analysis/enclosures.js';
import { Curvature, scaled } from '../graph/curvature.js';
import { ULPS } from '../safe/rounding.js';

/** sign·curve(t) ≥ slope·t + intercept */
export interface Line {
  readonly slope: number;
  readonly intercept: number;
}

/** An interval on which sign·curve is convex or concave throughout. */
interface Piece {
  readonly from: number;
  to: number;
  readonly curvature: Curvature;
}

/**
 * Across an inflection the envelope's slope is found in so many chord steps, each with a bisection of so many steps.
 */
const CHORD_STEPS = 6;
const TANGENT_STEPS = 24;

/** Whether sign·curve is convex from `low` to `high`, so that its tangents are all of its envelope. */
export function isConvexOn(curve: Curve, sign: number, low: number, high: number): boolean {
  const pieces = piecesOf(curve, sign, low, high);
  return pieces?.length === 1 && (pieces[0].curvature & Curvature.Convex) !== 0;
}

/** The line below sign·curve on [low, high] that is highest at t, or nearly. Undefined if none is known. */
export function lineBelow(curve: Curve, sign: number, low: number, high: number, t: number): Line | undefined {
  const pieces = piecesOf(curve, sign, low, high);
  if (!pieces) return undefined;
  if (pieces.length === 1 && pieces[0].curvature & Curvature.Convex) return tangent(curve, sign, t);
  if (high - low === Infinity) return pieces.length === 1 ? asymptote(curve, sign, low, high) : undefined;
  const f = (at: number): number => sign * curve.value(at);
  let [before, after] = [low, high];
  let best: Line | undefined;
  for (let step = 0; step < (pieces.length === 1 ? 1 : CHORD_STEPS); step++) {
    // After the first chord, the tangent is tried, as it is the answer wherever the envelope touches the curve.
    const slope = step === 1 ? sign * curve.slope(t) : before < after ? (f(after) - f(before)) / (after - before) : 0;
    if (!Number.isFinite(slope)) continue;
    const { intercept, touch } = support(curve, sign, pieces, slope);
    if (!best || slope * t + intercept > best.slope * t + best.intercept) best = { slope, intercept };
    if (step === 1) continue;
    if (touch === before || touch === after) {
      if (step > 0) break;
    } else if (touch < t) before = touch;
    else after = touch;
  }
  return best && Number.isFinite(best.intercept) ? best : undefined;
}

/** The line through two points of sign·curve. If that is convex, the line is below it except between the points. */
export function chord(curve: Curve, sign: number, first: number, second: number, reach: number): Line | undefined {
  const [p, q] = [sign * curve.value(first), sign * curve.value(second)];
  const slope = (q - p) / (second - first);
  const error = errorOf(curve, first, p) + errorOf(curve, second, q) + ULPS * Math.abs(slope * first);
  const intercept = p - slope * first - error * (1 + reach);
  return Number.isFinite(intercept) ? { slope, intercept } : undefined;
}

function tangent(curve: Curve, sign: number, t: number): Line | undefined {
  const slope = sign * curve.slope(t);
  const intercept = heightOver(curve, sign, slope, t);
  return Number.isFinite(intercept) ? { slope, intercept } : undefined;
}

/** A concave function on a half line lies above the line through its end point whose slope is its limit at infinity. */
function asymptote(curve: Curve, sign: number, low: number, high: number): Line | undefined {
  const [end, far] = low === -Infinity ? [high, low] : [low, high];
  const slope = sign * curve.slope(far);
  const intercept = heightOver(curve, sign, slope, end);
  return slope !== 0 && Number.isFinite(intercept) ? { slope, intercept } : undefined;
}

/** A lower bound of sign·curve(t) − slope·t. */
function heightOver(curve: Curve, sign: number, slope: number, t: number): number {
  const value = curve.value(t);
  return sign * value - slope * t - errorOf(curve, t, value) - 2 * ULPS * Math.abs(slope * t);
}

/** The highest line of this slope that stays below sign·curve, and where it touches. */
function support(
  curve: Curve,
  sign: number,
  pieces: readonly Piece[],
  slope: number,
): { intercept: number; touch: number } {
  let [intercept, touch] = [Infinity, NaN];
  const consider = (t: number, allowance = 0): void => {
    const height = heightOver(curve, sign, slope, t) - allowance;
    if (!(height >= intercept)) [intercept, touch] = [Number.isNaN(height) ? -Infinity : height, t];
  };
  for (const { from, to, curvature } of pieces) {
    consider(from);
    consider(to);
    if (curvature & Curvature.Concave) continue;
    const excess = (t: number): number => sign * curve.slope(t) - slope;
    if (excess(from) >= 0 || excess(to) <= 0) continue;
    let [left, right] = [from, to];
    for (let step = 0; step < TANGENT_STEPS; step++) {
      const middle = (left + right) / 2;
      if (excess(middle) < 0) left = middle;
      else right = middle;
    }
    const middle = (left + right) / 2;
    consider(middle, Math.abs(excess(middle)) * (right - left));
  }
  return { intercept, touch };
}

/** Undefined across a pole or a step. */
function piecesOf(curve: Curve, sign: number, low: number, high: number): Piece[] | undefined {
  if (curve.treads || (curve.pole && low < 0 && high > 0) || !isWalkable(curve, low, high)) return undefined;
  const pieces: Piece[] = [];
  let from = low;
  do {
    const to = Math.min(high, curve.nextTurn(from));
    const curvature = scaled(curve.curvatureAt(inside(from, to)), sign);
    const last = pieces.at(-1);
    if (last?.curvature === curvature) last.to = to;
    else if (curvature === Curvature.Unknown) return undefined;
    else pieces.push({ from, to, curvature });
    from = to;
  } while (from < high);
  return pieces;
}
