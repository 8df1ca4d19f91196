// Functions that JavaScript lacks, from their series (Abramowitz and Stegun 1964, chapters 6 and 7).
import { faddeeva } from './faddeeva.js';

/** B₂, B₄, … */
const BERNOULLI = [1 / 6, -1 / 30, 1 / 42, -1 / 30, 5 / 66, -691 / 2730, 7 / 6, -3617 / 510];
/** From here on, those terms of Stirling's series give every digit. */
const LARGE = 12;
/** Beyond this, 1 − erfc loses no digit, and is quicker than erf's series. */
const ERF_TAIL = 1;

/** log(exp(a) + exp(b)) */
export function logAddExp(a: number, b: number): number {
  return a === b ? a + Math.LN2 : Math.max(a, b) + Math.log1p(Math.exp(-Math.abs(a - b)));
}

export function erf(x: number): number {
  const size = Math.abs(x);
  if (!(size < ERF_TAIL)) return Math.sign(x) * (1 - erfc(size));
  // This form of the series has terms of one sign, so nothing cancels.
  let sum = x;
  for (let k = 3, term = x; Math.abs(term) > Number.EPSILON * size; k += 2) sum += term *= (2 * x * x) / k;
  return (2 * Math.exp(-x * x) * sum) / Math.sqrt(Math.PI);
}

/** 1 − erf(x), with all its digits in the tail. */
export function erfc(x: number): number {
  return x < 0 ? 2 - erfc(-x) : Math.exp(-x * x) * faddeeva(0, x, 0, false);
}

/** log Γ(x), for x ≥ 0. */
export function lgamma(x: number): number {
  if (!(x >= 0)) return NaN;
  if (x >= LARGE) return (x - 0.5) * (Math.log(x) - 1) + (Math.log(2 * Math.PI) - 1) / 2 + stirlingTail(x);
  if (x < 0.5) return besideZero(1, x) - Math.log(x);
  return x < 1.5 ? besideZero(1, x - 1) : besideZero(2, x - 2);
}

/** log Γ(zero + z), as its difference from log Γ(zero) = 0, which keeps the digits of a small z. */
function besideZero(zero: number, z: number): number {
  let sum = (LARGE - 0.5) * Math.log1p(z / LARGE) + z * (Math.log(LARGE + z) - 1);
  sum += stirlingTail(LARGE + z) - stirlingTail(LARGE);
  for (let k = zero; k < LARGE; k++) sum -= Math.log1p(z / k);
  return sum;
}

function stirlingTail(x: number): number {
  let sum = 0;
  for (let k = BERNOULLI.length; k > 0; k--) sum = sum / (x * x) + BERNOULLI[k - 1] / (2 * k * (2 * k - 1));
  return sum / x;
}

/** Derivative number n + 1 of log Γ, for x ≥ 0. */
export function polygamma(n: number, x: number): number {
  if (!(x >= 0 && n >= 0)) return NaN;
  let sum = 0;
  for (; x < LARGE; x++) sum += x ** -(n + 1);
  sum += (n === 0 ? -Math.log(x) : x ** -n / n) + x ** -(n + 1) / 2;
  let factor = ((n + 1) / 2) * x ** -(n + 2);
  for (let k = 1; k <= BERNOULLI.length; k++) {
    sum += BERNOULLI[k - 1] * factor;
    factor *= ((n + 2 * k) * (n + 2 * k + 1)) / ((2 * k + 1) * (2 * k + 2) * x * x);
  }
  for (let k = 1; k <= n; k++) sum *= -k;
  return -sum;
}
