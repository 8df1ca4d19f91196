// Interval arithmetic, forward and backward, that rounds outward. It writes into the caller's spans, as a tree calls it
// millions of times.
import { above, below, ULPS } from '../safe/rounding.js';
import { inside, type Curve } from './curves.js';
/** An inverse is only a guess, which is moved out by this share and then checked. */
const INVERSE_MARGIN = 1e-12;
/** A search for an argument ends when this share of its interval is left. */
const SEARCH_STEPS = 30;
/** A periodic function takes all its values over a wider interval, and far from 0 its extrema cannot be located. */
const WIDEST_WAVE = 20;
const FARTHEST_WAVE = 1e6;

/** An interval that can be changed. It is empty if its ends cross. */
export class Span {
  low = -Infinity;
  high = Infinity;

  get isEmpty(): boolean {
    return !(this.low <= this.high);
  }

  set(low: number, high: number): this {
    this.low = low;
    this.high = high;
    return this;
  }

  /** Grows to hold the interval, unless that is empty. */
  include(low: number, high: number): void {
    if (low > high) return;
    if (low < this.low) this.low = low;
    if (high > this.high) this.high = high;
  }
}

/** Zero times an infinite end is zero: the end is never reached. */
export function encloseProduct(a: Span, b: Span, out: Span): Span {
  const p = a.low * b.low || 0;
  const q = a.low * b.high || 0;
  const r = a.high * b.low || 0;
  const s = a.high * b.high || 0;
  return out.set(below(Math.min(p, q, r, s)), above(Math.max(p, q, r, s)));
}

/** The numbers of `within` that are a quotient of one in `a` by one in `b` other than 0. */
export function encloseQuotient(a: Span, b: Span, within: Span, out: Span): Span {
  out.set(Infinity, -Infinity);
  if (b.high > 0) includeQuotients(a.low, a.high, b.low > 0 ? b.low : 0, b.high, within, out);
  if (b.low < 0) includeQuotients(-a.high, -a.low, b.high < 0 ? -b.high : 0, -b.low, within, out);
  return out;
}

/** For divisors above 0, from `least` to `most`. Parts that miss `within` by rounding are left for the caller to judge. */
function includeQuotients(low: number, high: number, least: number, most: number, within: Span, out: Span): void {
  const from = below(low < 0 ? low / least : low / most);
  const to = above(high > 0 ? high / least : high / most);
  const isFar = from - within.high > missable(from) || within.low - to > missable(to);
  if (!isFar) out.include(Math.max(from, Math.min(within.low, to)), Math.min(to, Math.max(within.high, from)));
}

/** How far two intervals may miss each other before that proves anything, since a model's data are rounded too. */
export function missable(end: number): number {
  return 1e-7 * Math.min(Math.max(1, Math.abs(end)), Number.MAX_VALUE);
}

/** The values of scale·x + shift. Exact results stay so, which tells the two sides of a step apart. */
export function encloseAffine(low: number, high: number, scale: number, shift: number, out: Span): Span {
  return out.set(
    leastAffine(scale > 0 ? low : high, scale, shift),
    -leastAffine(scale > 0 ? high : low, -scale, -shift),
  );
}

function leastAffine(x: number, scale: number, shift: number): number {
  const product = scale * x;
  const isExact = Math.abs(scale) === 1 || (Number.isSafeInteger(product) && Number.isInteger(x) && scale % 1 === 0);
  const least = isExact ? product : below(product);
  const sum = least + shift;
  return sum - least === shift && sum - shift === least ? sum : below(sum);
}

/** What the curve's value at t may be off by. */
export function errorOf(curve: Curve, t: number, value: number): number {
  return Math.abs(value) < Infinity ? ULPS * (Math.abs(value) + (curve.noise?.(t) ?? 0)) : 0;
}

/** Whether the curve has few enough pieces there to go through them. */
export function isWalkable(curve: Curve, low: number, high: number): boolean {
  return !curve.periodic || (high - low < WIDEST_WAVE && Math.abs(low) < FARTHEST_WAVE);
}

/**
 * Narrows `t` and `w` to the hull of the points with w = curve(t). Returns false if there is none. The new `w` may lie
 * just outside the old one.
 */
export function narrowCurve(curve: Curve, t: Span, w: Span): boolean {
  const { domain } = curve;
  if (t.low - domain[1] > missable(domain[1]) || domain[0] - t.high > missable(domain[0])) return false;
  const low = Math.min(Math.max(t.low, domain[0]), domain[1]);
  const high = Math.max(Math.min(t.high, domain[1]), domain[0]);
  const { low: least, high: most } = w;
  if (curve.treads) {
    const [from, to] = curve.treads(least, most);
    t.set(Math.max(low, from), Math.min(high, to));
    return !w.set(Math.max(least, curve.value(low)), Math.min(most, curve.value(high))).isEmpty;
  }
  if (!isWalkable(curve, low, high)) {
    w.set(-1, 1);
    return true;
  }
  if (low === high && !Number.isFinite(curve.value(low))) return false;
  t.set(Infinity, -Infinity);
  w.set(Infinity, -Infinity);
  let from = low;
  do {
    const to = Math.min(high, curve.nextTurn(from));
    includePiece(curve, from === 0 ? 0 : from, to === 0 && from < 0 ? -0 : to + 0, least, most, t, w);
    from = to;
  } while (from < high);
  return !t.isEmpty;
}

function includePiece(curve: Curve, from: number, to: number, least: number, most: number, t: Span, w: Span): void {
  const first = curve.value(from);
  const last = curve.value(to);
  const firstError = errorOf(curve, from, first);
  const lastError = errorOf(curve, to, last);
  const low = Math.min(first - firstError, last - lastError, Number.MAX_VALUE);
  const high = Math.max(first + firstError, last + lastError, -Number.MAX_VALUE);
  if (Number.isNaN(low)) {
    t.include(from, to);
    w.include(least, most);
  } else if (low - most <= missable(low) && least - high <= missable(high)) {
    w.include(Math.max(low, Math.min(least, high)), Math.min(high, Math.max(most, low)));
    const rise = last >= first ? 1 : -1;
    const start = lastShortOf(curve, from, to, first, last, rise, rise > 0 ? least : most);
    const end = lastShortOf(curve, to, from, last, first, -rise, rise > 0 ? most : least);
    t.include(Math.min(start, end), Math.max(start, end));
  }
}

/** Searching from `near` to `far`, along which rise·curve increases: a point before which it stays below the target. */
function lastShortOf(
  curve: Curve,
  near: number,
  far: number,
  nearValue: number,
  farValue: number,
  rise: number,
  target: number,
): number {
  if (!isShort(curve, near, nearValue, rise, target)) return near;
  if (Number.isFinite(far) && isShort(curve, far, farValue, rise, target)) return far;
  if (curve.inverse) {
    const root = curve.inverse(target, near + far < 0 ? -1 : 1);
    const guess = root + Math.sign(near - far) * INVERSE_MARGIN * Math.abs(root);
    const isBetween = near < far ? near <= guess && guess <= far : far <= guess && guess <= near;
    if (isBetween && Number.isFinite(guess) && isShort(curve, guess, curve.value(guess), rise, target)) return guess;
  }
  for (let step = 0; step < SEARCH_STEPS; step++) {
    const middle = inside(Math.min(near, far), Math.max(near, far));
    if (isShort(curve, middle, curve.value(middle), rise, target)) near = middle;
    else far = middle;
  }
  return near;
}

function isShort(curve: Curve, t: number, value: number, rise: number, target: number): boolean {
  return rise * value + errorOf(curve, t, value) < rise * target;
}
