// The envelopes of single terms, as cuts.
import { inside } from '../analysis/curves.js';
import { encloseAffine, Span } from '../analysis/enclosures.js';
import { clamp } from '../core/vector.js';
import { ULPS } from '../safe/rounding.js';
import type { CutCollector } from './cuts.js';
import { chord, isConvexOn, lineBelow, type Line } from './envelopes.js';
import { valueOf, type Lifted, type Term } from './lifted.js';
import { flipped, Need } from './needs.js';

/** The tangent at the edge of a domain may be vertical, so points at these shares of the way inward are tried. */
const INWARD = [1e-1, 1e-2, 1e-3, 1e-5, 1e-7, 1e-9, 1e-12];
/** The secant between consecutive integers is used only if the range has at most so many. */
const MOST_INTEGERS = 1e4;
const STEEP = 1e6;
const span = new Span();

/** Separates the envelope of every term that the point violates on a side in `needs`. */
export function cutTerms(
  { terms, integer }: Pick<Lifted, 'terms' | 'integer'>,
  needs: Uint8Array,
  collector: CutCollector,
): void {
  const { x, box } = collector;
  for (let k = 0; k < terms.length; k++) {
    const term = terms[k];
    const { result, left, right } = term;
    if (term.isQuotient) {
      const sign = box.lower[right] >= 0 ? 1 : box.upper[right] <= 0 ? -1 : 0;
      cutProduct(left, result, right, flipped(needs[result], -sign), result, collector);
      if (needs[result] & Need.Below) cutQuotient(term, collector);
    } else if (!term.curve) cutProduct(result, left, right, needs[result], result, collector);
    else {
      const error = valueOf(term, x) - x[result];
      if (error > 0 && needs[result] & Need.Below) cutCurve(term, 1, integer[left] === 1, collector);
      if (error < 0 && needs[result] & Need.Above) cutCurve(term, -1, integer[left] === 1, collector);
    }
  }
}

/** At each corner (α, β) of the box, (a − α)(b − β) has a known sign (McCormick 1976). */
function cutProduct(product: number, a: number, b: number, need: number, result: number, cuts: CutCollector): void {
  const { x, box } = cuts;
  const error = x[a] * x[b] - x[product];
  const sign = error > 0 ? 1 : -1;
  if (error === 0 || !(need & (error > 0 ? Need.Below : Need.Above))) return;
  const { lower, upper } = box;
  if (lower[a] === upper[a] || lower[b] === upper[b]) {
    const [fixed, free] = lower[a] === upper[a] ? [a, b] : [b, a];
    cuts.offer([product, free], [-sign, sign * lower[fixed]], 0, result);
    return;
  }
  for (let corner = 0; corner < 2; corner++) {
    const alpha = corner === 0 ? lower[a] : upper[a];
    const beta = (corner === 0) === sign > 0 ? lower[b] : upper[b];
    if (!(sign * (beta * x[a] + alpha * x[b] - alpha * beta - x[product]) > 0)) continue;
    cuts.offer([product, a, b], [-sign, sign * beta, sign * alpha], sign * alpha * beta, result);
  }
}

/** A tangent of ((a + √(lu))/(√l + √u))²/b, which is convex and below a/b (Zamora and Grossmann 1999). */
function cutQuotient({ result, left, right }: Term, cuts: CutCollector): void {
  const { x, box } = cuts;
  const [low, high] = [Math.sqrt(box.lower[left]), Math.sqrt(box.upper[left])];
  if (!(high > 0 && low <= high && high < Infinity && box.lower[right] >= 0 && x[right] > 0)) return;
  const ratio = (x[left] + low * high) / (low + high) / x[right];
  const slope = ((2 * ratio) / (low + high)) * (1 - 4 * ULPS);
  cuts.offer([result, left, right], [-1, slope, -ratio * ratio], -slope * low * high, result);
}

/** Bounds sign·result from below. */
function cutCurve(term: Term, sign: number, isInteger: boolean, cuts: CutCollector): void {
  const { result, left, scale, shift } = term;
  const curve = term.curve!;
  const { x, box } = cuts;
  encloseAffine(box.lower[left], box.upper[left], scale, shift, span);
  const low = Math.max(span.low, curve.domain[0]) + 0;
  const high = Math.min(span.high, curve.domain[1]) || -0;
  if (!(low < high)) return;
  const offer = (line: Line | undefined): boolean => {
    if (!line) return false;
    const upper = 2 * ULPS * Math.abs(line.slope * shift) - line.slope * shift - line.intercept;
    return cuts.offer([result, left], [-sign, line.slope * scale], upper, result);
  };
  const t = clamp(scale * x[left] + shift, low, high);
  const reach = box.upper[left] - box.lower[left];
  if (isInteger && reach <= MOST_INTEGERS && reach > 0 && isConvexOn(curve, sign, low, high)) {
    const first = scale * Math.min(Math.floor(x[left]), box.upper[left] - 1) + shift;
    if (offer(chord(curve, sign, first, first + scale, reach))) return;
  }
  const line = lineBelow(curve, sign, low, high, t);
  const isSteep = !line || Math.abs(line.slope) > STEEP;
  if (!isSteep || !isConvexOn(curve, sign, low, high)) return void offer(line);
  // The tangent where the curve equals x[result] cuts the point off too, and is less steep.
  const level = curve.inverse?.(x[result], t < 0 || high <= 0 ? -1 : 1) ?? NaN;
  if (level > low && level < high && offer(lineBelow(curve, sign, low, high, level))) return;
  if (offer(line)) return;
  const middle = inside(low, high);
  INWARD.some((share) => offer(lineBelow(curve, sign, low, high, t + share * (middle - t))));
}
