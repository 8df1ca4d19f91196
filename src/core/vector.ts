import { leaveWasm } from '../wasm/loops.js';
import type { NumberArray } from '../wasm/space.js';

/** @compiled if resident(a) */
export function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

export function norm2(a: Float64Array): number {
  return Math.sqrt(dot(a, a));
}

/** @compiled if resident(a) */
export function normInf(a: Float64Array): number {
  let largest = 0;
  for (let i = 0; i < a.length; i++) {
    const size = Math.abs(a[i]);
    if (size > largest) largest = size;
  }
  return largest;
}

/** y += factor·x @compiled if resident(y) */
export function addScaled(y: Float64Array, factor: number, x: Float64Array): void {
  for (let i = 0; i < y.length; i++) y[i] += factor * x[i];
}

/** y *= factor */
export function scale(y: Float64Array, factor: number): void {
  for (let i = 0; i < y.length; i++) y[i] *= factor;
}

/** y *= common·factors, for as many as there are factors. @compiled if resident(y) */
export function multiplyEach(y: Float64Array, factors: Float64Array, common: number): void {
  for (let i = 0; i < factors.length; i++) y[i] *= common * factors[i];
}

/** @compiled if resident(divisors) */
export function divideEach(y: Float64Array, divisors: Float64Array): void {
  for (let i = 0; i < y.length; i++) y[i] /= divisors[i];
}

/** @compiled if long(x.length) */
export function clampAll(x: Float64Array, lower: Float64Array, upper: Float64Array): void {
  for (let j = 0; j < x.length; j++) x[j] = clamp(x[j], lower[j], upper[j]);
}

/** @compiled if resident(a) */
export function isAll(a: Float64Array, value: number): boolean {
  for (let i = 0; i < a.length; i++) if (a[i] !== value) return false;
  return true;
}

/** @compiled if resident(a) */
export function allFinite(a: Float64Array): boolean {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * 0;
  return sum === 0;
}

/** The lower middle one of the first `count` values, which it reorders (Hoare's selection). NaN if there are none. */
export function lowerMedian(values: Float64Array, count = values.length): number {
  const middle = (count - 1) >> 1;
  for (let low = 0, high = count - 1; low < high;) {
    const pivot = values[middle];
    let i = low;
    let j = high;
    while (i <= j) {
      while (values[i] < pivot) i++;
      while (values[j] > pivot) j--;
      if (i > j) break;
      const held = values[i];
      values[i++] = values[j];
      values[j--] = held;
    }
    if (j < middle) low = i;
    if (i > middle) high = j;
  }
  return count > 0 ? values[middle] : NaN;
}

export function clamp(value: number, lower: number, upper: number): number {
  return value < lower ? lower : value > upper ? upper : value;
}

/** How far `value` lies outside [lower, upper]. */
export function violation(value: number, lower: number, upper: number): number {
  return value < lower ? lower - value : value > upper ? value - upper : 0;
}

/** A copy of `array` with room for at least `length` elements. */
export function grown<T extends NumberArray>(array: T, length: number): T {
  leaveWasm();
  const larger = new (array.constructor as new (length: number) => T)(Math.max(length, 2 * array.length));
  larger.set(array);
  return larger;
}
