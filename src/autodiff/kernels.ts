// One loop for each instruction, over `lanes` terms. All of `out`, `a`, `b` and `c` are addresses in the memory `r`.
// They are separate functions so that the engine optimises each early and once.
import { choose, OPERATIONS } from '../graph/table.js';

type Memory = Float64Array;

/** Below this a power has lost digits to underflow. */
const SMALLEST_SAFE = 1e-290;

export function gather(r: Memory, out: number, source: Memory, index: Int32Array, at: number, lanes: number): void {
  for (let k = 0; k < lanes; k++) r[out + k] = source[index[at + k]];
}

export function ones(r: Memory, out: number, lanes: number): void {
  for (let k = 0; k < lanes; k++) r[out + k] = 1;
}

export function scale(r: Memory, out: number, a: number, q: number, lanes: number): void {
  for (let k = 0; k < lanes; k++) r[out + k] = q * r[a + k];
}

export function shift(r: Memory, out: number, a: number, q: number, lanes: number): void {
  for (let k = 0; k < lanes; k++) r[out + k] = r[a + k] + q;
}

export function addScaled(r: Memory, out: number, a: number, b: number, q: number, lanes: number): void {
  for (let k = 0; k < lanes; k++) r[out + k] = r[a + k] + q * r[b + k];
}

export function multiply(r: Memory, out: number, a: number, b: number, lanes: number): void {
  for (let k = 0; k < lanes; k++) r[out + k] = r[a + k] * r[b + k];
}

export function absorbingProduct(a: number, b: number): number {
  return a === 0 || b === 0 ? 0 : a * b;
}

export function absorb(r: Memory, out: number, a: number, b: number, lanes: number): void {
  for (let k = 0; k < lanes; k++) r[out + k] = absorbingProduct(r[a + k], r[b + k]);
}

export function divide(r: Memory, out: number, a: number, b: number, lanes: number): void {
  for (let k = 0; k < lanes; k++) r[out + k] = r[a + k] / r[b + k];
}

export function reciprocal(r: Memory, out: number, a: number, lanes: number): void {
  for (let k = 0; k < lanes; k++) r[out + k] = 1 / r[a + k];
}

export function sqrt(r: Memory, out: number, a: number, lanes: number): void {
  for (let k = 0; k < lanes; k++) r[out + k] = Math.sqrt(r[a + k]);
}

export function exp(r: Memory, out: number, a: number, lanes: number): void {
  for (let k = 0; k < lanes; k++) r[out + k] = Math.exp(r[a + k]);
}

export function log(r: Memory, out: number, a: number, lanes: number): void {
  for (let k = 0; k < lanes; k++) r[out + k] = Math.log(r[a + k]);
}

export function sin(r: Memory, out: number, a: number, lanes: number): void {
  for (let k = 0; k < lanes; k++) r[out + k] = Math.sin(r[a + k]);
}

export function cos(r: Memory, out: number, a: number, lanes: number): void {
  for (let k = 0; k < lanes; k++) r[out + k] = Math.cos(r[a + k]);
}

/** base^exponent, given the next higher power. */
export function lowerPowerOf(base: number, exponent: number, higher: number): number {
  const size = Math.abs(higher);
  return size > SMALLEST_SAFE && size < Infinity && base !== 0 ? higher / base : base ** exponent;
}

export function lowerPower(r: Memory, out: number, a: number, b: number, c: number, lanes: number): void {
  for (let k = 0; k < lanes; k++) r[out + k] = lowerPowerOf(r[a + k], r[b + k], r[c + k]);
}

export function select(r: Memory, out: number, a: number, b: number, c: number, lanes: number): void {
  for (let k = 0; k < lanes; k++) r[out + k] = choose(r[a + k], r[b + k], r[c + k]);
}

/** Any operation of the table. A function of one number ignores `b`. */
export function apply(r: Memory, op: number, out: number, a: number, b: number, lanes: number): void {
  const { value } = OPERATIONS[op];
  for (let k = 0; k < lanes; k++) r[out + k] = value(r[a + k], r[b + k]);
}

/** target[index] += q·a·b. With `absorbing`, the product is 0 where b is, even if a is undefined. */
export function scatter(
  r: Memory,
  target: Memory,
  index: Int32Array,
  at: number,
  a: number,
  b: number,
  q: number,
  absorbing: boolean,
  lanes: number,
): void {
  for (let k = 0; k < lanes; k++) {
    const weight = r[b + k];
    if (weight !== 0 || !absorbing) target[index[at + k]] += q * r[a + k] * weight;
  }
}
