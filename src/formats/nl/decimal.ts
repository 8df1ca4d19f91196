/** The powers of ten that a double holds exactly. */
const POWERS = new Float64Array([
  1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20,
  1e21, 1e22,
]);
const SPLITTER = 2 ** 27 + 1;

/** a·b - fl(a·b), exactly (Dekker 1971). */
export function productError(a: number, b: number): number {
  const aHigh = SPLITTER * a - (SPLITTER * a - a);
  const bHigh = SPLITTER * b - (SPLITTER * b - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - a * b + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

/**
 * The double nearest to (head·10^tailDigits + tail)·10^exponent, for a head below 2^53, without making a string.
 * NaN in the rare cases that twice the working precision does not settle.
 */
export function nearestDouble(head: number, tail: number, tailDigits: number, exponent: number): number {
  if (!(Math.abs(exponent) <= 22) || tailDigits > 6) return NaN;
  if (tailDigits === 0) return exponent < 0 ? head / POWERS[-exponent] : head * POWERS[exponent];
  if (exponent > 0) return NaN;
  const high = head * POWERS[tailDigits];
  const low = productError(head, POWERS[tailDigits]) + tail;
  const divisor = POWERS[-exponent];
  const quotient = high / divisor;
  const correction = (high - quotient * divisor - productError(quotient, divisor) + low) / divisor;
  const value = quotient + correction * (1 + 1e-14);
  return value === quotient + correction * (1 - 1e-14) ? value : NaN;
}
