// Elementary functions of two numbers at once, within two units of the last place. Each reduces its argument to a short
// interval (Cody and Waite 1980) and sums a Taylor series there.
import * as host from './host';

/** Adding this rounds to a whole number, which is then in the low bits. */
const ROUNDER: f64 = 6755399441055744;
/** π/2 in three parts. The first two have 33 bits, so their products with the quadrant are exact up to this angle. */
const HALF_PI_HIGH: f64 = 1.5707963267341256;
const HALF_PI_MIDDLE: f64 = 6.077100506303966e-11;
const HALF_PI_LOW: f64 = 2.0222662487959506e-21;
const LARGEST_ANGLE: f64 = 1e5;
/** ln 2 in two parts, of which the first has 32 bits. */
const LN2_HIGH: f64 = 0.6931471803691238;
const LN2_LOW: f64 = 1.9082149292705877e-10;
/** Up to this, exp neither overflows nor loses digits to underflow. */
const LARGEST_EXPONENT: f64 = 700;

// @inline
function times(x: v128, factor: f64): v128 {
  return f64x2.mul(x, f64x2.splat(factor));
}

// @inline
function plus(x: v128, term: f64): v128 {
  return f64x2.add(x, f64x2.splat(term));
}

/** a + x·(b + x·(c + x·rest)) */
// @inline
function horner(x: v128, a: f64, b: f64, c: f64, rest: v128): v128 {
  return plus(f64x2.mul(x, plus(f64x2.mul(x, plus(f64x2.mul(x, rest), c)), b)), a);
}

// @inline
function isWithin(x: v128, limit: f64): bool {
  return i64x2.all_true(f64x2.le(f64x2.abs(x), f64x2.splat(limit)));
}

/** sin(x + quarters·π/2) */
// @inline
function turnedSine(x: v128, quarters: i64): v128 {
  const rounded = plus(times(x, 2 / Math.PI), ROUNDER);
  const k = plus(rounded, -ROUNDER);
  const r = f64x2.sub(f64x2.sub(f64x2.sub(x, times(k, HALF_PI_HIGH)), times(k, HALF_PI_MIDDLE)), times(k, HALF_PI_LOW));
  const s = f64x2.mul(r, r);
  const oddTail = plus(times(s, 1 / <f64>355687428096000), -1 / <f64>1307674368000);
  const oddMiddle = horner(s, 1 / <f64>362880, -1 / <f64>39916800, 1 / <f64>6227020800, oddTail);
  const odd = horner(s, -1 / <f64>6, 1 / <f64>120, -1 / <f64>5040, oddMiddle);
  const evenTail = plus(times(s, 1 / <f64>20922789888000), -1 / <f64>87178291200);
  const evenMiddle = horner(s, 1 / <f64>40320, -1 / <f64>3628800, 1 / <f64>479001600, evenTail);
  const even = horner(s, -0.5, 1 / <f64>24, -1 / <f64>720, evenMiddle);
  const sine = f64x2.add(r, f64x2.mul(f64x2.mul(r, s), odd));
  const cosine = plus(f64x2.mul(s, even), 1);
  const quadrant = i64x2.add(rounded, i64x2.splat(quarters));
  const isOdd = i64x2.neg(v128.and(quadrant, i64x2.splat(1)));
  return v128.xor(v128.bitselect(cosine, sine, isOdd), i64x2.shl(i64x2.shr_u(quadrant, 1), 63));
}

export function sin(x: v128): v128 {
  if (isWithin(x, LARGEST_ANGLE)) return turnedSine(x, 0);
  return f64x2(host.sin(f64x2.extract_lane(x, 0)), host.sin(f64x2.extract_lane(x, 1)));
}

export function cos(x: v128): v128 {
  if (isWithin(x, LARGEST_ANGLE)) return turnedSine(x, 1);
  return f64x2(host.cos(f64x2.extract_lane(x, 0)), host.cos(f64x2.extract_lane(x, 1)));
}

/** 2ᵏ·exp(r), where x = k·ln 2 + r. */
export function exp(x: v128): v128 {
  if (!isWithin(x, LARGEST_EXPONENT))
    return f64x2(host.exp(f64x2.extract_lane(x, 0)), host.exp(f64x2.extract_lane(x, 1)));
  const rounded = plus(times(x, Math.LOG2E), ROUNDER);
  const k = plus(rounded, -ROUNDER);
  const r = f64x2.sub(f64x2.sub(x, times(k, LN2_HIGH)), times(k, LN2_LOW));
  const last = f64x2.splat(1 / <f64>87178291200);
  const tail = horner(r, 1 / <f64>39916800, 1 / <f64>479001600, 1 / <f64>6227020800, last);
  const middle = horner(r, 1 / <f64>40320, 1 / <f64>362880, 1 / <f64>3628800, tail);
  const series = horner(r, 0.5, 1 / <f64>6, 1 / <f64>24, horner(r, 1 / <f64>120, 1 / <f64>720, 1 / <f64>5040, middle));
  return i64x2.add(plus(f64x2.add(r, f64x2.mul(f64x2.mul(r, r), series)), 1), i64x2.shl(rounded, 52));
}

/** k·ln 2 + 2·atanh(s), where x = 2ᵏ·(1 + f), 1 + f lies between √½ and √2, and s = f / (2 + f). */
export function log(x: v128): v128 {
  const isNormal = v128.and(f64x2.ge(x, f64x2.splat(f64.MIN_NORMAL_VALUE)), f64x2.lt(x, f64x2.splat(Infinity)));
  if (!i64x2.all_true(isNormal)) return f64x2(host.log(f64x2.extract_lane(x, 0)), host.log(f64x2.extract_lane(x, 1)));
  const exponent = i64x2.shr_s(i64x2.sub(x, f64x2.splat(Math.SQRT1_2)), 52);
  const k = plus(i64x2.add(exponent, f64x2.splat(ROUNDER)), -ROUNDER);
  const f = plus(i64x2.sub(x, i64x2.shl(exponent, 52)), -1);
  const s = f64x2.div(f, plus(f, 2));
  const t = f64x2.mul(s, s);
  const tail = horner(t, 2 / <f64>15, 2 / <f64>17, 2 / <f64>19, f64x2.splat(2 / <f64>21));
  const series = horner(t, 2 / <f64>3, 0.4, 2 / <f64>7, horner(t, 2 / <f64>9, 2 / <f64>11, 2 / <f64>13, tail));
  // 2s = f − s·f, which keeps the leading term exact.
  const small = f64x2.sub(f64x2.mul(s, f64x2.sub(f, f64x2.mul(t, series))), times(k, LN2_LOW));
  return f64x2.add(times(k, LN2_HIGH), f64x2.sub(f, small));
}
