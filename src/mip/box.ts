import type { Box } from '../core/problem.js';

/** Further bounds on one variable; ±Infinity for none. */
export interface Narrowing {
  readonly variable: number;
  readonly lower: number;
  readonly upper: number;
}

/** The integrality error that a subproblem solver may leave on a value that is whole in exact arithmetic. */
export const INTEGER_NOISE = 1e-5;

export function copyOf({ lower, upper }: Box): Box {
  return { lower: lower.slice(), upper: upper.slice() };
}

export function copyInto(target: Box, source: Box): void {
  target.lower.set(source.lower);
  target.upper.set(source.upper);
}

export function isBinary({ lower, upper }: Box, integer: Uint8Array, j: number): boolean {
  return integer[j] === 1 && lower[j] === 0 && upper[j] === 1;
}

/** The distance to the nearest whole number. */
export function fractionality(value: number): number {
  return Math.abs(value - Math.round(value));
}

/** Those of the variables that are farther than `tolerance` from whole, and so strictly inside the box. */
export function fractionalAmong(
  variables: readonly number[],
  x: Float64Array,
  { lower, upper }: Box,
  tolerance = INTEGER_NOISE,
): number[] {
  const fractional: number[] = [];
  for (let k = 0; k < variables.length; k++) {
    const j = variables[k];
    if (lower[j] < x[j] && x[j] < upper[j] && fractionality(x[j]) > tolerance) fractional.push(j);
  }
  return fractional;
}

/** The nearest whole number, never −0. */
export function whole(value: number): number {
  return Math.round(value) + 0;
}

export function integerIndices(integer: Uint8Array): number[] {
  const indices: number[] = [];
  integer.forEach((flag, j) => flag && indices.push(j));
  return indices;
}
