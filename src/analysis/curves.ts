// Functions of one variable, described well enough for interval enclosures and linear envelopes.
import { powerBehaviour } from '../graph/behaviours.js';
import { Curvature } from '../graph/curvature.js';
import { Op } from '../graph/graph.js';
import { type Interval, UNBOUNDED } from '../graph/intervals.js';
import type { Calculus } from '../graph/operation.js';
import { OPERATIONS } from '../graph/table.js';

/** A function that is made of pieces, each of which is monotone and either convex or concave. */
export interface Curve {
  /** The same for equal functions. */
  readonly key: string;
  readonly domain: Interval;
  /** At a pole or at infinity, the limit. −0 stands for the limit from the left. */
  value(t: number): number;
  slope(t: number): number;
  /** Where the piece that begins at t, or holds it, ends. */
  nextTurn(t: number): number;
  /** Of the piece that has t inside it. */
  curvatureAt(t: number): Curvature;
  /** The approximate inverse of the piece on this side of 0. */
  readonly inverse?: (value: number, side: number) => number;
  /** The size of the terms that cancel in its value, which its rounding error grows with. */
  readonly noise?: (t: number) => number;
  /** Set for a periodic function with values between −1 and 1. */
  readonly periodic?: boolean;
  /** Set if it has a pole at 0, inside its domain. */
  readonly pole?: boolean;
  /** Set for a rising step function: the closure of the arguments that give whole values from `low` to `high`. */
  readonly treads?: (low: number, high: number) => Interval;
  /** Set for a power. */
  readonly exponent?: number;
}

const NONNEGATIVE: Interval = [0, Infinity];
const atZero = (t: number): number => (t < 0 ? 0 : Infinity);

const NUMBERS: Calculus<number> = {
  zero: 0,
  one: 1,
  literal: (value) => value,
  scaled: (a, factor) => a * factor,
  add: (a, b) => a + b,
  subtract: (a, b) => a - b,
  multiply: (a, b) => a * b,
  absorb: (a, b) => (a === 0 || b === 0 ? 0 : a * b),
  square: (a) => a * a,
  reciprocal: (a) => 1 / a,
  lowerPower: (base, exponent) => base ** exponent,
  apply: (op, a, b) => OPERATIONS[op].value(a, b),
};

/** Of a row of the table that is a continuous function of one number. That of tan holds between its first poles. */
export function curveOf(op: Op): Curve {
  const { name, value, derivatives, domain = UNBOUNDED, behaviour, nextTurn = atZero, inverse } = OPERATIONS[op];
  return {
    key: name,
    domain,
    value: (t) => value(t, 0),
    slope: (t) => derivatives![0](NUMBERS, value(t, 0), t, 0),
    nextTurn,
    // The two halves of |t| are straight, and the kink between them is convex.
    curvatureAt: (t) => (op === Op.Abs ? Curvature.Convex : behaviour!([t, t], [t, t]).curvature),
    inverse,
    // These are sums of series.
    noise: op === Op.Lgamma || op === Op.Erf || op === Op.Erfc ? () => 10 : undefined,
    periodic: op === Op.Sin || op === Op.Cos,
  };
}

/** t^exponent, for an exponent other than 0 and 1. */
export function powerCurve(exponent: number): Curve {
  const isWhole = Number.isInteger(exponent);
  return {
    key: `^${exponent}`,
    domain: isWhole ? UNBOUNDED : NONNEGATIVE,
    value: exponent === 2 ? (t) => t * t : (t) => t ** exponent,
    slope: exponent === 2 ? (t) => 2 * t : (t) => exponent * t ** (exponent - 1),
    nextTurn: atZero,
    curvatureAt: (t) => powerBehaviour([t, t], exponent).curvature,
    inverse: (value, side) => side * Math.abs(value) ** (1 / exponent),
    pole: isWhole && exponent < 0,
    exponent,
  };
}

/** sign(t)·|t|^exponent, for a positive exponent. */
export function signedPowerCurve(exponent: number): Curve {
  return {
    key: `signpow ${exponent}`,
    domain: UNBOUNDED,
    value: (t) => Math.sign(t) * Math.abs(t) ** exponent,
    slope: (t) => exponent * Math.abs(t) ** (exponent - 1),
    nextTurn: atZero,
    curvatureAt: (t) => (t > 0 === exponent > 1 ? Curvature.Convex : Curvature.Concave),
    inverse: (value, side) => side * Math.abs(value) ** (1 / exponent),
  };
}

/** t·log t */
export const ENTROPY: Curve = {
  key: 'entropy',
  domain: NONNEGATIVE,
  value: (t) => (t === 0 ? 0 : t * Math.log(t)),
  slope: (t) => Math.log(t) + 1,
  nextTurn: (t) => (t < 1 / Math.E ? 1 / Math.E : Infinity),
  curvatureAt: () => Curvature.Convex,
};

function staircase(key: string, value: Curve['value'], treads: Curve['treads']): Curve {
  const flat = { slope: () => NaN, nextTurn: () => Infinity, curvatureAt: () => Curvature.Unknown };
  return { key, domain: UNBOUNDED, value, treads, ...flat };
}

export const FLOOR = staircase('floor', Math.floor, (low, high) => [low, high + 1]);

/** 1 for a positive number, and otherwise 0. */
export const STEP = staircase(
  'step',
  (t) => Number(t > 0),
  (low, high) => [low > 0 ? 0 : -Infinity, high < 1 ? 0 : Infinity],
);

/** Σ coefficients[k]·t^k, of degree 2 or more. */
export function polynomialCurve(coefficients: readonly number[]): Curve {
  const first = derivativeOf(coefficients);
  const second = derivativeOf(first);
  const turns = [...signChanges(first), ...signChanges(second)].sort((a, b) => a - b);
  const sizes = coefficients.map(Math.abs);
  return {
    key: `polynomial ${coefficients.join()}`,
    domain: UNBOUNDED,
    value: (t) => horner(coefficients, t),
    slope: (t) => horner(first, t),
    nextTurn: (t) => turns.find((turn) => turn > t) ?? Infinity,
    curvatureAt: (t) => (curvatureSignAt(second, t) > 0 ? Curvature.Convex : Curvature.Concave),
    noise: (t) => coefficients.length * horner(sizes, Math.abs(t)),
  };
}

/** A second derivative that only touches 0 at t has the sign of the first higher one that does not vanish. */
function curvatureSignAt(second: readonly number[], t: number): number {
  const value = horner(second, t);
  const terms = horner(second.map(Math.abs), Math.abs(t));
  const vanishes = Math.abs(value) <= second.length * Number.EPSILON * terms;
  return vanishes && second.length > 2 ? curvatureSignAt(derivativeOf(derivativeOf(second)), t) : value;
}

function horner(coefficients: readonly number[], t: number): number {
  let sum = coefficients[coefficients.length - 1];
  for (let k = coefficients.length - 2; k >= 0; k--) sum = sum * t + coefficients[k];
  return sum;
}

function derivativeOf(coefficients: readonly number[]): number[] {
  return coefficients.slice(1).map((c, k) => c * (k + 1));
}

/** A polynomial is monotone between the sign changes of its derivative, and has no root beyond Cauchy's bound. */
function signChanges(coefficients: readonly number[]): number[] {
  if (coefficients.length < 2) return [];
  const reach = 1 + Math.max(...coefficients.map((c) => Math.abs(c / coefficients.at(-1)!)));
  const ends = [-2 * reach, ...signChanges(derivativeOf(coefficients)), 2 * reach];
  const isPositive = (t: number): boolean => horner(coefficients, t) > 0;
  return ends.slice(1).flatMap((high, k) => {
    let low = ends[k];
    const before = isPositive(low);
    if (before === isPositive(high)) return [];
    for (let middle = (low + high) / 2; low < middle && middle < high; middle = (low + high) / 2) {
      if (isPositive(middle) === before) low = middle;
      else high = middle;
    }
    return [high];
  });
}

/** A point strictly inside an interval that may be unbounded. */
export function inside(low: number, high: number): number {
  if (low === -Infinity) return high === Infinity ? 0 : high - 1 - Math.abs(high);
  return high === Infinity ? low + 1 + Math.abs(low) : low / 2 + high / 2;
}
