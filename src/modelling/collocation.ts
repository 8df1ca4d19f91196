// Radau IIA collocation on the interval from 0 to 1 (Hairer and Wanner 1996, §IV.5). With d points it has order 2d − 1,
// is stable for stiff equations, and has a point at the end, as a DAE needs.
import { lazy } from '../core/lazy.js';

export interface Scheme {
  /** 0, and then the collocation points, of which the last is 1. */
  readonly points: readonly number[];
  /** For each collocation point, the weight of the value at each of `points` in the derivative there. */
  readonly slopes: readonly (readonly number[])[];
  /** Of each collocation point in an integral. */
  readonly weights: readonly number[];
}

/** Finer than the gaps between the points of any degree that is allowed. */
const SEARCH_STEPS = 997;
export const HIGHEST_DEGREE = 9;

const SCHEMES = Array.from({ length: HIGHEST_DEGREE + 1 }, (_, degree) => lazy(() => schemeOf(degree)));

export function radau(degree: number): Scheme {
  return SCHEMES[degree]();
}

function schemeOf(degree: number): Scheme {
  const points = [0, ...rootsOf((t) => legendre(degree, 2 * t - 1) - legendre(degree - 1, 2 * t - 1)), 1];
  const inner = points.slice(1);
  const spread = points.map((t) =>
    points.reduce((product, other) => (other === t ? product : product * (t - other)), 1),
  );
  const slopes = inner.map((t, j) => {
    const row = points.map((other, k) => (other === t ? 0 : spread[j + 1] / (spread[k] * (t - other))));
    // A constant has no slope.
    row[j + 1] = -row.reduce((sum, weight) => sum + weight);
    return row;
  });
  return { points, slopes, weights: inner.map((t) => t / (degree * legendre(degree - 1, 2 * t - 1)) ** 2) };
}

/** The weight of the value at each point in their polynomial at t. */
export function basisAt(points: readonly number[], t: number): number[] {
  return points.map((point) =>
    points.reduce((product, other) => (other === point ? product : (product * (t - other)) / (point - other)), 1),
  );
}

function legendre(degree: number, x: number): number {
  let [before, value] = [0, 1];
  for (let n = 0; n < degree; n++) [before, value] = [value, ((2 * n + 1) * x * value - n * before) / (n + 1)];
  return value;
}

/** Those strictly between 0 and 1, by bisection. */
function rootsOf(f: (t: number) => number): number[] {
  const roots = [];
  for (let step = 0; step < SEARCH_STEPS - 1; step++) {
    let [low, high] = [step / SEARCH_STEPS, (step + 1) / SEARCH_STEPS];
    const rises = f(low) < 0;
    if (rises === f(high) < 0) continue;
    for (let middle; (middle = (low + high) / 2) > low && middle < high;) {
      if (f(middle) < 0 === rises) low = middle;
      else high = middle;
    }
    roots.push(low);
  }
  return roots;
}
