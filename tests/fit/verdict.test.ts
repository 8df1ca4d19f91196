import { describe, expect, test } from 'vitest';
import { createRandom } from '../../src/core/random.js';
import { fit, leastSquares } from '../../src/index.js';
import { bothWays, expectDigits, line, normals, range } from './support.js';

const t = range(24).map((i) => i + 1);
const readings = (curve, noise = 0.01, seed = 1, normal = normals(seed)) => ({
  t,
  y: t.map((at) => curve(at) + noise * normal()),
});
const above0 = (start) => ({ start, lower: 0 });

describe.each([
  ['a formula', 0],
  ['a function', 1],
])('%s', (_, way) => {
  const fitted = (right, ...rest) => fit(bothWays(right)[way], ...rest);

  test.each([
    ['a * exp(-k * t) + c', { a: 40, k: -0.08, c: 7 }],
    ['a * exp(-t / b) + c', { a: 2, b: -9, c: 1 }],
    ['a * t / (b + t)', { a: -90, b: -70 }],
    ['a / (1 + b * t^k)', { a: 50, b: 3, k: -0.7 }],
    ['a * exp(0 - ((t - c) / b)^2) + d', { a: 3e6, c: 17, b: 1.5, d: -1e5 }],
  ])('%s is found from ones', async (right, truth) => {
    const ones = Object.fromEntries(Object.keys(truth).map((name) => [name, 1]));
    const result = await fitted(
      right,
      readings((at) => bothWays(right)[1]({ t: at }, truth), 1e-6),
      ones,
    );
    expect([result.status, result.warnings]).toEqual(['optimal', []]);
    expectDigits(result.parameters, truth, 4);
  });

  // The data of each bend the other way from any curve of its kind, so the best one is a limit.
  test.each([
    ['a * exp(-k * t) + c', { a: 1, k: above0(0.3), c: 1 }, (s) => (at) => 9 - 0.1 * at - s * at * at],
    ['a * t / (b + t)', { a: 1, b: above0(3) }, (s) => (at) => 2 * at + s * at * at],
    ['a / (1 + exp(-k * (t - c)))', { a: 9, k: 0.3, c: 12 }, (s) => (at) => Math.exp(0.05 * at + s * at * at)],
    [
      'a * exp(-k * t) + b * exp(-c * t)',
      { a: 1, k: 0.6, b: 1, c: 0.1 },
      (s) => (at) => at * Math.exp(-0.2 * at - s * at * at),
    ],
  ])('%s is not optimal where it runs off', async (right, starts, curveOf) => {
    for (let seed = 1; seed <= 6; seed++) {
      const result = await fitted(right, readings(curveOf(0.001 + 0.0005 * seed), 0.001, seed), starts);
      expect([result.status, result.certificate.reason]).toEqual(['feasible', 'stall']);
      expect(result.message).toMatch(/runs off along a valley in a/);
    }
  });

  test('what lies in the null space has an infinite error, and the rest has its own', async () => {
    const random = createRandom(9);
    for (let seed = 0; seed < 12; seed++) {
      const size = 10 ** Math.round(16 * random() - 8);
      const data = readings((at) => size * (0.01 + 5 * Math.exp(-0.3 * at)), 0.01 * size, seed);
      const plain = await fitted('a * exp(-k * t) + c', data, { a: 1, k: 0.2, c: 1 });
      const late = await fitted('a * exp(-k * (t - d)) + c', data, { a: 1, k: 0.2, c: 1, d: 6 * random() });
      expect([late.status, late.standardErrors.a, late.standardErrors.d]).toEqual(['optimal', Infinity, Infinity]);
      expectDigits(late.standardErrors, { k: plain.standardErrors.k, c: plain.standardErrors.c }, 4);
      expectDigits(late.predict({ t: 30 }), plain.predict({ t: 30 }), 3);
      for (const atZero of ['a * exp(k * d)', ({ a, k, d }) => a * Math.exp(k * d)])
        expectDigits(late.derive(atZero), plain.derive('a'), 4);
      expect(late.derive('a + d')).toMatchObject({ standardError: Infinity, lower: -Infinity, upper: Infinity });
    }
  });

  test('readings at one place predict that place alone', async () => {
    const result = await fitted('a + b * t', { t: [7, 7, 7, 7], y: [1, 2, 3, 4] }, { a: 0, b: 0 });
    const errors = result.predict([{ t: 7 }, { t: -7 }, { t: 7.001 }]).map(({ standardError }) => standardError);
    expect(errors).toEqual([expect.closeTo(Math.sqrt(5 / 12), 9), Infinity, Infinity]);
  });

  test('a bound without a multiplier holds nothing', async () => {
    const result = await fitted(
      'c + a * b * t',
      readings((at) => 1 + 6 * at),
      { a: 1, b: { start: 2, lower: 2 }, c: 0 },
    );
    expect(result.standardErrors).toMatchObject({ a: Infinity, b: Infinity });
    expect(result.warnings).toEqual([expect.stringMatching(/cannot identify a, b/)]);
  });

  test('a trend and a peak keep their digits over Unix time', async () => {
    const data = readings((at) => 0.3 * at + 4 * Math.exp(-(((at - 9) / 2) ** 2)));
    const late = { ...data, t: t.map((at) => at + 1.6e9) };
    const right = 'a + b * t + c * exp(0 - ((t - d) / k)^2)';
    const early = await fitted(right, data, { a: 1, b: 1, c: 1, d: 8, k: 3 });
    const result = await fitted(right, late, { a: 1, b: 1, c: 1, d: 1.6e9 + 8, k: 3 });
    const { b, c, d, k } = early.standardErrors;
    expect([result.status, result.parameters.d - 1.6e9]).toEqual(['optimal', expect.closeTo(early.parameters.d, 3)]);
    expectDigits(result.standardErrors, { b, c, d, k }, 2);
    const bounded = await fitted('a + b * t', late, { a: 1, b: above0(0) });
    expectDigits(bounded.parameters, line(late.t, late.y).parameters, 4);
  });

  test('a cubic over calendar years keeps its weights, however near its residuals are to rounding', async () => {
    const sigma = t.map((at) => (at % 6 ? 1 : 0.01));
    for (const noise of [0.3, 0.4, 0.5, 0.6, 0.7]) {
      const data = readings((at) => 100 * (at / 3) ** 3, noise);
      const run = (from) =>
        fitted(
          'a + b * t + c * t^2 + d * t^3',
          { ...data, t: t.map((at) => from + at / 3) },
          { a: 1, b: 1, c: 1, d: 1 },
          { sigma },
        );
      const [early, late] = [await run(0), await run(2000)];
      expect([late.status, late.chiSquare / early.chiSquare]).toEqual(['optimal', expect.closeTo(1, 2)]);
    }
  });

  test('a peak that has shrunk between two readings is no optimum, beside a constraint either', async () => {
    const data = { t: [0.8, 2.1, 3.9, 4.4, 6.9, 7.1], y: [1, 1.6, 4, 3.8, 1.1, 1] };
    for (const c of [0.3, 0.33, 0.36, 0.4]) {
      const starts = { a: 3.2 * Math.exp(0.05 / c ** 2), b: 4.14, c, d: 1.2 };
      const constraints = ['d = 1.1'];
      const result = await fitted('a * exp(0 - (t - b)^2 / c^2) + d', data, starts, { constraints });
      expect(result.status).toBe(result.chiSquare < 0.1 ? 'optimal' : 'feasible');
    }
  });

  test('outcomes that a threshold separates have no estimate', async () => {
    const data = { t, y: t.map((at) => Number(at > 9)) };
    const result = await fitted('1 / (1 + exp(-a - b * t))', data, { a: 0, b: 0 }, { likelihood: 'binomial' });
    expect(result.status).toBe('feasible');
  });
});

test.each([1, 1e-5, 1e5])('an inequality that barely binds holds as an equation does, in units of %s', async (unit) => {
  const data = readings((at) => unit * (1 - 2 * at + at * at), 0.05 * unit);
  const run = (...constraints) => fit(`y = ${unit} * (a + b * t + c * t^2)`, data, {}, { constraints });
  const { value, standardError } = (await run()).derive('a + b');
  for (const push of [1, 0.1, 0.01]) {
    const limit = value + push * standardError;
    expectDigits((await run(`a + b >= ${limit}`)).standardErrors, (await run(`a + b = ${limit}`)).standardErrors, 3);
  }
});

test('a constraint that is far away holds nothing in a valley', async () => {
  const data = { t: [1.35, 2.48, 3.97, 5.83, 6.97], y: [0.3, -0.5, -0.2, 1.1, 3.9] };
  const result = await fit(
    'y = a * sin(b * t + c)',
    data,
    { a: 1e4, b: 5e-5, c: 6.283 },
    { constraints: ['a + b >= 3.2'] },
  );
  expect(result.standardErrors.a).toBeGreaterThan(0.01);
});

test('a linear parameter needs no start, and a wild one does no harm', async () => {
  const data = readings((at) => 5 * Math.exp(-0.3 * at) + 2, 0);
  for (const starts of [{}, { a: -1e30, c: 1e-30 }, { a: { lower: 0 }, c: { upper: 3 } }]) {
    const result = await fit('y = a * exp(-k * t) + c', data, { k: 0.1, ...starts });
    expectDigits(result.parameters, { a: 5, k: 0.3, c: 2 }, 10);
  }
  expectDigits((await fit('y = a + b * t', data)).parameters, line(t, data.y).parameters, 12);
});

test.each([
  ['bends', (a) => Math.min(a, 1e3)],
  ['throws', (a) => (a < 1.1e3 ? a : expect.unreachable())],
])('a function that is linear, but %s further out, is fitted as it is', async (_, slope) => {
  const data = readings((at) => 900 * at + 3, 0.5);
  const result = await fit(({ t }, { a, b }) => slope(a) * t + b, data, { a: 800, b: 1 });
  const { parameters, errors } = line(t, data.y);
  expectDigits(result.parameters, { a: parameters.b, b: parameters.a }, 6);
  expectDigits(result.standardErrors, { a: errors.b, b: errors.a }, 5);
});

describe('leastSquares', () => {
  test.each([
    [
      'two rates that meet',
      ({ a, b }) => range(8).map((i) => 4 + 2 * i - Math.exp((i + 1) * a) - Math.exp((i + 1) * b)),
    ],
    ['an arm at full stretch', ({ a, b }) => [Math.cos(a) + Math.cos(a + b) - 3, Math.sin(a) + Math.sin(a + b) - 1]],
    ['a double root', ({ a, b }) => [a + 3 * b, (a - b) ** 2]],
  ])('a minimum with a singular Jacobian is optimal: %s', async (_, residuals) => {
    expect((await leastSquares(residuals, { a: 0.2, b: 0.35 })).status).toBe('optimal');
  });

  test('a residual is not 0 because it is small beside the others', async () => {
    const solved = (last) => leastSquares(({ a, b }) => [a + b - 3, 1e-19 * last(a, b)], { a: 4, b: 3 });
    expectDigits((await solved((a, b) => a * a - b * b - 3)).parameters, { a: 2, b: 1 }, 10);
    expect(await solved((a, b) => (a - b) ** 2 + 1)).toMatchObject({
      status: 'feasible',
      message: /small only beside/,
    });
    const apart = await leastSquares(({ a, z }) => [a - 1, a + 1, 1e-18 * (z ** 3 - 64)], { a: 3, z: 2 });
    expectDigits(apart.parameters, { z: 4 }, 6);
  });
});
