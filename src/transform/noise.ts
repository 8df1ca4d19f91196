// The noise in a function's values, from a table of differences along a line (Moré and Wild 2011).
import type { Problem } from '../core/problem.js';
import { createRandom } from '../core/random.js';
import { Sample, type QuotientOptions } from './quotients.js';

const POINTS = 8;
/** The first spacing, as a share of the difference steps: so short that a smooth function is a low polynomial. */
const FIRST_SPACING = 1e-3;
/** A rounded output is constant over a short line, which is then stretched by this, up to a share of x's size. */
const STRETCH = 100;
const LONGEST_SPACING = 0.03;
/** Three successive orders of differences show noise when their estimates agree within this factor. */
const AGREEMENT = 4;
/** Values that all have fewer digits than this were rounded. */
const PRINTED_DIGITS = 13;

/** The standard deviation of the noise in one function's equally spaced values, which are overwritten. */
function noiseIn(values: Float64Array, levels: Float64Array): number {
  let gamma = 1;
  let firstMixed = Infinity;
  for (let order = 1; order < POINTS; order++) {
    let [squares, low, high] = [0, 0, 0];
    for (let k = 0; k < POINTS - order; k++) {
      const difference = (values[k] = values[k + 1] - values[k]);
      squares += difference * difference;
      low = Math.min(low, difference);
      high = Math.max(high, difference);
    }
    gamma *= order / (2 * (2 * order - 1));
    levels[order] = Math.sqrt((gamma * squares) / (POINTS - order));
    if (low < 0 && high > 0) firstMixed = Math.min(firstMixed, order);
  }
  for (let order = firstMixed; order + 2 < POINTS; order++) {
    const [a, b, c] = [levels[order], levels[order + 1], levels[order + 2]];
    if (Math.max(a, b, c) <= AGREEMENT * Math.min(a, b, c)) return a;
  }
  return 0;
}

/** The error of rounding to the last digit that the values show. An even staircase hides it from the differences. */
function roundingIn(values: Float64Array): number {
  let last = Infinity;
  for (const value of values) {
    const [digits, exponent] = Math.abs(value).toExponential().split('e');
    if (digits.length > PRINTED_DIGITS) return 0;
    if (value !== 0) last = Math.min(last, Number(exponent) - digits.replace('.', '').length + 1);
  }
  return 10 ** last / Math.sqrt(12);
}

/**
 * Writes the noise near x of each row, and last of the objective, whose values there are `base`. A function that
 * shows none gets 0, and one that is constant or undefined along every line tried keeps its entry.
 */
export function measureNoise(
  problem: Problem,
  x: Float64Array,
  base: Float64Array,
  steps: Float64Array,
  { stop, expect }: Pick<QuotientOptions, 'stop' | 'expect'>,
  noise: Float64Array,
): void {
  const { lower, upper } = problem;
  const samples = Array.from({ length: POINTS - 1 }, () => new Sample(problem));
  const [values, levels] = [new Float64Array(POINTS), new Float64Array(POINTS)];
  const isOpen = new Uint8Array(base.length).fill(1);
  for (let spacing = FIRST_SPACING, mayStretch = true; mayStretch && isOpen.includes(1); spacing *= STRETCH) {
    const random = createRandom(1);
    mayStretch = false;
    const direction = steps.map((step, j) => {
      const [above, below] = [upper[j] - x[j], x[j] - lower[j]];
      const longest = Math.min(LONGEST_SPACING * (Math.abs(x[j]) || 1), Math.max(above, below) / POINTS);
      const length = Math.min(longest, Math.max(spacing * step, POINTS * Number.EPSILON * Math.abs(x[j])));
      mayStretch ||= step > 0 && length < longest;
      const rises = Math.min(above, below) < POINTS * length ? above > below : random() < 0.5;
      const move = step > 0 ? (rises ? 1 : -1) * length * (0.5 + random() / 2) : 0;
      // Rounded to x's last digit, so that the points are evenly spaced.
      return x[j] + move - x[j];
    });
    const points = samples.map((_, k) => direction.map((move, j) => x[j] + (k + 1) * move));
    expect?.(points);
    for (const [k, sample] of samples.entries()) {
      if (stop?.()) return;
      sample.take(points[k]);
    }
    let moving = 0;
    for (let i = 0; i < base.length; i++) {
      let repeats = 0;
      values[0] = base[i];
      for (let k = 1; k < POINTS; k++) repeats += Number((values[k] = samples[k - 1].all[i]) === values[k - 1]);
      if (repeats >= POINTS / 2) continue;
      moving++;
      if (isOpen[i])
        noise[i] = Math.max(spacing > FIRST_SPACING ? roundingIn(values) : 0, noiseIn(values, levels)) || 0;
      isOpen[i] = 0;
    }
    // Among many rows some are constant, and are not worth more lines.
    if (moving > base.length / 2 && base.length > POINTS && !isOpen[problem.m]) return;
  }
}
