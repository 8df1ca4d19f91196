// Interval arithmetic for the table of operations. An end that is NaN means that nothing is known.

export type Interval = readonly [low: number, high: number];

export const UNBOUNDED: Interval = [-Infinity, Infinity];

/** The interval between two ends, given in either order. */
export function spanning(p: number, q: number): Interval {
  return Number.isNaN(p) || Number.isNaN(q) ? UNBOUNDED : [Math.min(p, q), Math.max(p, q)];
}

/** 1 or -1 if the interval keeps to one side of zero, or else 0. */
export function signOf(a: Interval): number {
  return a[0] >= 0 ? 1 : a[1] <= 0 ? -1 : 0;
}

/** The least and greatest size of a number in the interval. */
export function sizes(a: Interval): Interval {
  return [Math.max(a[0], -a[1], 0), Math.max(Math.abs(a[0]), Math.abs(a[1]))];
}

export function productRange(a: Interval, b: Interval): Interval {
  // Zero times an infinite end is zero: the end is never reached.
  const ends = [a[0] * b[0] || 0, a[0] * b[1] || 0, a[1] * b[0] || 0, a[1] * b[1] || 0];
  return [Math.min(...ends), Math.max(...ends)];
}

export function quotientRange(a: Interval, b: Interval): Interval {
  const sign = signOf(b);
  return sign === 0 ? UNBOUNDED : productRange(a, [sign / Math.abs(b[0]), sign / Math.abs(b[1])]);
}

export function powerRange(base: Interval, exponents: Interval): Interval {
  const [low, high] = base;
  const exponent = exponents[0];
  if (exponent !== exponents[1]) {
    return low === high && low > 0 ? spanning(low ** exponent, low ** exponents[1]) : UNBOUNDED;
  }
  const [least, most] = sizes(base);
  if (!Number.isInteger(exponent)) return spanning(Math.max(low, 0) ** exponent, high ** exponent);
  if (exponent % 2 === 0 || low >= 0) return spanning(least ** exponent, most ** exponent);
  if (high <= 0) return spanning(-(least ** exponent), -(most ** exponent));
  return exponent > 0 ? spanning(low ** exponent, high ** exponent) : UNBOUNDED;
}
