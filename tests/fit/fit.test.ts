import { describe, expect, test } from 'vitest';
import { coverageFactor } from '../../src/fit/student.js';
import { fit, KarushError, leastSquares } from '../../src/index.js';
import { decay, expectDigits, line, normals, range } from './support.js';

const FORMULA = 'y = a * exp(-k * t) + c';
const curve = ({ t }, { a, k, c }) => a * Math.exp(-k * t) + c;
const starts = { a: 1, k: 1, c: 0 };
const truth = { a: 4, k: 0.3, c: 0.5 };
const x = range(12);
const scatter = normals(3);
const y = x.map((value) => 2 + 0.5 * value + 0.3 * scatter());

describe.each([
  ['a formula', FORMULA, 'y = a + b * x'],
  ['a function', curve, ({ x }, { a, b }) => a + b * x],
])('%s', (_, decaying, straight) => {
  test.each([1, 1e-9, 1e9])('finds exact readings again, in units of %s', async (unit) => {
    const { t, y } = decay();
    const result = await fit(decaying, { t, y: y.map((value) => value * unit) }, { ...starts, a: unit });
    expect([result.status, result.warnings]).toEqual(['optimal', []]);
    expectDigits(result.parameters, { a: 4 * unit, k: 0.3, c: 0.5 * unit }, 11);
  });

  test('gives the textbook statistics of a straight line', async () => {
    const known = line(x, y);
    const result = await fit(
      straight,
      x.map((value, i) => ({ x: value, y: y[i] })),
      { a: 0, b: 0 },
    );
    expectDigits(result.parameters, known.parameters, 7);
    expectDigits(result.standardErrors, known.errors, 7);
    expectDigits(result, { reducedChiSquare: known.variance, degreesOfFreedom: 10 }, 9);
    expect(result.covariance[0][1]).toBeCloseTo(known.covariance, 9);
    expect(result.correlations[1][0]).toBeCloseTo(known.covariance / known.errors.a / known.errors.b, 7);
    expect(result.residuals[3]).toBeCloseTo(y[3] - known.parameters.a - 3 * known.parameters.b, 6);
    const value = known.parameters.a + 20 * known.parameters.b;
    expectDigits(result.predict({ x: 20 }), { value, upper: value + 2.228139 * known.errorAt(20) }, 6);
  });

  test('keeps its digits against Unix time', async () => {
    const times = x.map((value) => 1.7e9 + 60 * value);
    const result = await fit(straight, { x: times, y }, { a: 0, b: 0 });
    expect([result.status, result.warnings]).toEqual(['optimal', []]);
    expectDigits(result.parameters, line(times, y).parameters, 4);
    expectDigits(result.standardErrors, line(times, y).errors, 3);
  });

  test('comes back from a start at which the rate has no effect', async () => {
    const { t, y } = decay();
    const result = await fit(decaying, { t: t.slice(1), y: y.slice(1) }, { ...starts, k: 3000 });
    expectDigits(result.parameters, truth, 9);
  });

  test('stops on a bound, and gives the errors of the fit that holds it', async () => {
    const data = decay(0.05);
    const bounded = await fit(decaying, data, { ...starts, c: { start: 0, upper: 0.2 } });
    const held = await fit('y = a * exp(-k * t) + 0.2', data, { a: 1, k: 1 });
    expect([bounded.status, bounded.parameters.c, bounded.standardErrors.c]).toEqual(['optimal', 0.2, NaN]);
    expect(bounded.warnings).toEqual([expect.stringMatching(/^c is on its bound/)]);
    expectDigits(bounded.parameters, held.parameters, 6);
    expectDigits(bounded.standardErrors, held.standardErrors, 5);
  });
});

test('sigma sets the errors, and weights leave them to the scatter', async () => {
  const known = line(x, y);
  const fitted = (options) => fit('y = a + b * x', { x, y, s: x.map(() => 2) }, { a: 0, b: 0 }, options);
  expectDigits(
    (await fitted({ sigma: 's' })).standardErrors,
    { b: (2 * known.errors.b) / Math.sqrt(known.variance) },
    7,
  );
  expectDigits((await fitted({ weights: 7 })).standardErrors, known.errors, 7);
  const without = await fitted({ weights: x.map((value) => Number(value > 0)) });
  expectDigits(without.standardErrors, line(x.slice(1), y.slice(1)).errors, 7);
  const twice = await fitted({ weights: x.map((value) => (value === 0 ? 2 : 1)) });
  expectDigits(twice.parameters, line([0, ...x], [y[0], ...y]).parameters, 7);
});

test.each(['squares', 'huber', 'cauchy'])(
  'under %s, 95% intervals hold the truth as often as they say',
  async (loss) => {
    let covered = 0;
    for (let seed = 0; seed < 150; seed++) {
      const result = await fit(curve, decay(0.1, seed), truth, { loss });
      const { lower, upper } = result.predict({ t: 4 });
      covered += Number(lower < curve({ t: 4 }, truth) && curve({ t: 4 }, truth) < upper);
    }
    expect(Math.abs(covered / 150 - 0.95)).toBeLessThan(0.045);
  },
);

test.each(['huber', 'soft_l1', 'cauchy'])('%s shrugs off outliers', async (loss) => {
  const data = decay(0.01);
  for (const i of [3, 11, 20]) data.y[i] += 6;
  expect(Math.abs((await fit(FORMULA, data, starts)).parameters.c - 0.5)).toBeGreaterThan(0.1);
  for (const options of [{ loss }, { loss, lossScale: 0.02 }]) {
    const result = await fit(FORMULA, data, starts, options);
    expect(result.status).toBe('optimal');
    expectDigits(result.parameters, truth, 1.6);
  }
});

describe('constraints', () => {
  test.each([
    ['an equation', 'a + c = 5', 1],
    ['an inequality', 'a + c >= 5', 1],
    ['a function', { value: ({ a, c }) => (a + c) ** 2, lower: 25 }, 1],
    ['tiny responses', 'a + c = 5', 1e-9],
  ])('%s gives the fit and the errors of substituting it', async (_, constraint, unit) => {
    const data = decay(0.05);
    const scaled = { t: data.t, y: data.y.map((value) => value * unit) };
    const tied = await fit(`y = ${unit} * (a * exp(-k * t) + c)`, scaled, starts, { constraints: [constraint] });
    const direct = await fit('y = a * exp(-k * t) + 5 - a', data, { a: 1, k: 1 });
    expect([tied.status, tied.degreesOfFreedom]).toEqual(['optimal', 28]);
    expectDigits(tied.parameters, direct.parameters, 5);
    expectDigits(tied.standardErrors, { ...direct.standardErrors, c: direct.standardErrors.a }, 4);
  });

  test('one can identify what the data cannot, and two can conflict', async () => {
    const split = (constraints) => fit('y = a + (b + c) * x', { x, y }, { a: 0, b: 0, c: 0 }, { constraints });
    const result = await split(['b = c']);
    expect(result.warnings).toEqual([]);
    expectDigits(result.standardErrors, { b: line(x, y).errors.b / 2 }, 5);
    expect((await split(['b + c >= 2', 'b + c <= 1'])).status).toBe('infeasible');
  });
});

test.each([
  ['y = a + b * c * x', /cannot identify b, c: other combinations/],
  [({ x }, { a, b, c }) => a + b * Math.exp(c) * x, /cannot identify b, c: other combinations/],
  [({ x }, { a, b }) => a + b * x, /cannot identify c: at this fit it has no effect/],
])('parameters that the data cannot identify are named: %s', async (model, warning) => {
  const result = await fit(model, { x, y }, { a: 1, b: 1, c: 1 });
  expect([result.status, result.standardErrors.c]).toEqual(['optimal', Infinity]);
  expect(result.warnings).toEqual([expect.stringMatching(warning)]);
  expectDigits(result.standardErrors, { a: line(x, y).errors.a }, 6);
});

test('a rate that runs off to infinity is not called optimal', async () => {
  const result = await fit('y = a * (1 - exp(-k * t))', { t: [1, 2, 3, 4], y: [5.2, 5, 5.1, 4.9] }, { a: 1, k: 1 });
  expect([result.status, result.message]).toEqual(['feasible', expect.stringMatching(/plateau.* with k\./)]);
});

test('a peak far from the default starts is found', async () => {
  const x = range(80).map((i) => 600 + i);
  const data = { x, y: x.map((place) => 7 * Math.exp(-((place - 640) ** 2) / 50)) };
  const found = await fit('y = a * exp(-(x - m)^2 / (2 * s^2))', data, { a: 1, m: 1, s: 1 });
  expectDigits(found.parameters, { a: 7, m: 640, s: 5 }, 6);
});

test('a formula may transform its response, bracket a name and have a root at 0', async () => {
  const t = range(200, 0.05);
  const data = { 'time (s)': t, y: t.map((time) => Math.exp(2 - (time / 3) ** 0.6)) };
  const result = await fit('LN(y) = a - ([time (s)] / tau)^beta', data, { a: 1, tau: 1, beta: 0.5 });
  expectDigits(result.parameters, { a: 2, tau: 3, beta: 0.6 }, 10);
});

test('a rounded function is fitted within its bounds, and named', async () => {
  const rounded = (row, parameters) => {
    expect(parameters.c).toBeGreaterThanOrEqual(0);
    return Number(curve(row, parameters).toFixed(4));
  };
  const result = await fit(rounded, decay(0, 1, 12), { ...starts, c: { start: 0, lower: 0 } });
  expectDigits(result.parameters, truth, 3);
  expect(result.warnings).toEqual([expect.stringMatching(/rounded or noisy, by about [2-4]e-5/)]);
});

test('limits return the best parameters so far', async () => {
  const codeUnder = async (options) => (await fit(FORMULA, decay(), starts, options)).code;
  const limits = [{ maxit: 1 }, { maxfevals: 2 }, { maxtime_real: 0 }, { signal: AbortSignal.abort() }];
  expect(await Promise.all(limits.map(codeUnder))).toEqual([-400, -402, -401, -504]);
});

describe('leastSquares', () => {
  test('settles where large residuals make the Jacobian singular', async () => {
    const residuals = ({ u, v }) => [u - 13 + ((5 - v) * v - 2) * v, u - 29 + ((v + 1) * v - 14) * v];
    const result = await leastSquares(residuals, { u: 0.5, v: -2 });
    expect(result.status).toBe('optimal');
    expectDigits({ ...result.parameters, ...result }, { u: 11.41278, v: -0.8968053, chiSquare: 48.98425 }, 5);
  });

  // A smoother: each value is drawn to its reading and to its neighbour.
  const smoothing = (n) => ({
    residuals: ({ z }) => [
      ...z.map((value, i) => value ** 3 + value - Math.sin(i / 9)),
      ...z.slice(1).map((v, i) => v - z[i]),
    ],
    jacobianPattern: [
      ...range(n).map((i) => [i, i]),
      ...range(n - 1).flatMap((i) => [
        [n + i, i],
        [n + i, i + 1],
      ]),
    ],
    jacobian: ({ z }) => [...z.map((value) => 3 * value * value + 1), ...range(n - 1).flatMap(() => [-1, 1])],
  });

  test.each([true, false])('stays sparse for 3000 parameters, with a Jacobian: %s', async (isGiven) => {
    const { residuals, jacobian, jacobianPattern } = smoothing(3000);
    const options = { jacobianPattern, ...(isGiven && { jacobian }) };
    const result = await leastSquares(residuals, { z: { start: Array(3000).fill(1), lower: -0.5 } }, options);
    expect(result.status).toBe('optimal');
    expect(result.counts.functionEvaluations).toBeLessThan(600);
    const gradient = Array(3000).fill(0);
    jacobian(result.parameters).forEach(
      (slope, k) => (gradient[jacobianPattern[k][1]] += slope * result.residuals[jacobianPattern[k][0]]),
    );
    const { z } = result.parameters;
    expect(gradient.filter((slope, j) => (z[j] === -0.5 ? slope < 0 : Math.abs(slope) > 1e-4))).toEqual([]);
  });

  test('many parameters get their errors, and a free offset is named', async () => {
    const pairs = range(80).flatMap((i) => [
      [i, 1],
      [i, -1],
    ]);
    const means = await leastSquares(({ m }) => pairs.map(([i, side]) => m[i] - i - side), { m: Array(80).fill(0) });
    expect([means.parameters.m[7], means.standardErrors.m[7]]).toEqual([expect.closeTo(7, 5), expect.closeTo(1, 6)]);
    const tied = await leastSquares(({ m, d }) => pairs.map(([i, side]) => m[i] - side + (i < 2 ? d : 0)), {
      m: Array(80).fill(1),
      d: 1,
    });
    expect(tied.degreesOfFreedom).toBe(80);
    expect(tied.warnings).toEqual([expect.stringMatching(/cannot identify m\[0\], m\[1\], d:/)]);
    const capped = await leastSquares(
      ({ m }) => pairs.map(([i, side]) => m[i] - side),
      { m: Array(80).fill(1) },
      {
        constraints: [{ value: ({ m }) => m[0] + m[1], equals: 4 }],
      },
    );
    expect([capped.status, ...capped.parameters.m.slice(0, 3)]).toEqual([
      'optimal',
      ...[2, 2, 0].map((v) => expect.closeTo(v, 4)),
    ]);
  });
});

test.each([
  [1, 12.706205],
  [2, 4.302653],
  [5, 2.570582],
  [30, 2.042272],
  [Infinity, 1.959964],
])("Student's factor at %s degrees of freedom", (freedom, factor) => {
  expect(coverageFactor(0.95, freedom)).toBeCloseTo(factor, 5);
});

test.each([
  ['must say what is fitted', ['a * t', decay(), { a: 1 }]],
  ['k is neither a parameter with a start nor a column', [FORMULA, decay(), { a: 1, c: 1 }]],
  ['tt is neither', ['y = a + b * tt', decay(), { a: 1, b: 1 }]],
  ['tt is neither', ['y = a + b * tt', decay()]],
  ['t is both', [FORMULA, decay(), { ...starts, t: 1 }]],
  ['d has a start, but is not in the formula', [FORMULA, decay(), { ...starts, d: 1 }]],
  ['A product needs its "*".\n  y = a t\n        ^', ['y = a t', decay(), { a: 1 }]],
  ['In row 1, y must be a finite number, not null', ['y = a', { y: [1, null] }, { a: 1 }]],
  ['The column y must be an array of length 2', [FORMULA, { t: [1, 2], y: [1] }, starts]],
  ['log(y) is undefined in row 1', ['log(y) = a', { y: [1, -1] }, { a: 1 }]],
  ['At the starts, the function is undefined in row 0', ['y = log(t - a)', decay(), { a: 1 }]],
  ['In row 0, sigma must be above 0, not 0', [FORMULA, decay(), starts, { sigma: 't' }]],
  ['cannot have "algorithm"', [FORMULA, decay(), starts, { algorithm: 'sqp' }]],
  ['A scale needs a robust loss', [FORMULA, decay(), starts, { lossScale: 1 }]],
  ['uses t, which is not a parameter', [FORMULA, decay(), starts, { constraints: ['a <= t'] }]],
  ['no column y', [curve, { t: [1] }, starts]],
  ['The curve must return a number, not a promise', [async () => 1, decay(), starts]],
])('refuses: %s', async (message, given) => {
  await expect(fit(...given)).rejects.toThrow(KarushError);
  await expect(fit(...given)).rejects.toThrow(message);
});
