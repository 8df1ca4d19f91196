import { expect } from 'vitest';
import { createRandom } from '../../src/core/random.js';

export function normals(seed: number): () => number {
  const random = createRandom(seed);
  return () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
}

export const range = (count: number, step = 1) => Array.from({ length: count }, (_, i) => i * step);

/** Readings of 4·exp(−0.3·t) + 0.5. */
export function decay(noise = 0, seed = 1, count = 30) {
  const normal = normals(seed);
  const t = range(count, 15 / count);
  return { t, y: t.map((time) => 4 * Math.exp(-0.3 * time) + 0.5 + noise * normal()) };
}

/** The textbook formulas for a straight line. */
export function line(x: number[], y: number[]) {
  const total = (terms: number[]) => terms.reduce((sum, term) => sum + term);
  const [meanX, meanY] = [x, y].map((values) => total(values) / values.length);
  const spread = total(x.map((value) => (value - meanX) ** 2));
  const b = total(x.map((value, i) => (value - meanX) * (y[i] - meanY))) / spread;
  const variance = total(x.map((value, i) => (y[i] - meanY - b * (value - meanX)) ** 2)) / (x.length - 2);
  const errorAt = (place: number) => Math.sqrt(variance * (1 / x.length + (place - meanX) ** 2 / spread));
  const errors = { a: errorAt(0), b: Math.sqrt(variance / spread) };
  return {
    parameters: { a: meanY - b * meanX, b },
    errors,
    variance,
    errorAt,
    covariance: (-meanX * variance) / spread,
  };
}

export function expectDigits(found: object, wanted: Record<string, number>, digits: number): void {
  for (const [name, value] of Object.entries(wanted)) {
    expect(Math.abs(found[name] / value - 1), `${name} is ${found[name]}, not ${value}`).toBeLessThan(10 ** -digits);
  }
}

/** Counts with a given mean, from the gaps between events. */
export function counts(seed: number): (mean: number) => number {
  const random = createRandom(seed);
  return (mean) => {
    let count = 0;
    for (let time = -Math.log(1 - random()); time < mean; time -= Math.log(1 - random())) count++;
    return count;
  };
}

/** A formula's right side, as a formula and as a function of t. */
export function bothWays(right: string) {
  const body = `const { exp, sin, tanh } = Math; return ${right.replaceAll('^', '**')};`;
  return [`y = ${right}`, new Function('{ t }', '{ a, b, c, d, k }', body)];
}
