import { expect } from 'vitest';
import { expr, Model } from '../../src/index.js';
import { quiet } from '../api/support.js';

export async function solved(model, options = {}) {
  const result = await model.solve({ ...quiet, ...options });
  expect([result.status, result.warnings], result.message).toEqual(['optimal', []]);
  return result;
}

export function expectDigits(value: number, expected: number, digits = 4) {
  expect(Math.abs(value / expected - 1), `${value} against ${expected}`).toBeLessThan(0.5 * 10 ** -digits);
}

export function timesTo(end: number, count = 2000) {
  return Array.from({ length: count + 1 }, (_, i) => (end * i) / count);
}

/** The states at each of `timesTo`, by a method that shares nothing with the solver. A control may jump where a step ends. */
export function rungeKutta(rates, initial: number[], end: number, count = 2000) {
  const h = end / count;
  const path = [initial];
  for (let i = 0; i < count; i++) {
    const y = path[i];
    const slopeAt = (share, k) =>
      rates(
        y.map((value, j) => value + share * h * k[j]),
        (i + 1e-5 + share * (1 - 2e-5)) * h,
      );
    const a = slopeAt(0, y);
    const b = slopeAt(0.5, a);
    const c = slopeAt(0.5, b);
    const d = slopeAt(1, c);
    path.push(y.map((value, j) => value + (h / 6) * (a[j] + 2 * b[j] + 2 * c[j] + d[j])));
  }
  return path;
}

/** Rao and Mease's problem, which has all its action at the two ends of a long horizon. */
export function hypersensitive(more = {}) {
  const model = new Model();
  const first = model.addParameter('first', 1.5);
  const system = model.addDynamics('s', {
    duration: 10_000,
    states: { x: { initial: first, final: 1 } },
    controls: { u: {} },
    rates: ({ x, u }) => ({ x: expr`${u} - ${x}^3` }),
    ...more,
  });
  const cost = system.integral(({ x, u }) => expr`(${x}^2 + ${u}^2) / 2`);
  model.minimize(cost);
  return { model, system, cost, first };
}

/** Robertson's reactions, with rate constants of 0.04, 3e7 and 1e4, and their solution. */
export const ROBERTSON = {
  constants: { k1: 0.04, k2: 3e7, k3: 1e4 },
  initial: { a: 1, b: 0, c: 0 },
  rates: ({ a, b, c, k1, k2, k3 }) => ({
    a: expr`${k3} * ${b} * ${c} - ${k1} * ${a}`,
    b: expr`${k1} * ${a} - ${k3} * ${b} * ${c} - ${k2} * ${b}^2`,
    c: expr`${k2} * ${b}^2`,
  }),
  data: {
    t: [0.4, 4, 40, 400, 4e3, 4e4],
    a: [0.9851721, 0.9055187, 0.7158271, 0.4505187, 0.1832023, 0.03898338],
    b: [3.386395e-5, 2.240476e-5, 9.185535e-6, 3.222901e-6, 8.942371e-7, 1.621768e-7],
  },
};
