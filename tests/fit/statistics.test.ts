import { describe, expect, test } from 'vitest';
import { createRandom } from '../../src/core/random.js';
import { expr, fit, minimize, Model, mul, sum } from '../../src/index.js';
import { counts, decay, expectDigits, line, normals, range } from './support.js';

const quiet = { outlev: 'none' };
const x = range(12);
const scatter = normals(5);
const y = x.map((value) => 2 + 0.5 * value + 0.3 * scatter());

/** The share of seeds for which `covers` holds must be 95%, within three standard deviations. */
async function expectCoverage(trials: number, covers: (seed: number) => Promise<boolean>) {
  let covered = 0;
  for (let seed = 1; seed <= trials; seed++) covered += Number(await covers(seed));
  expect(Math.abs(covered / trials - 0.95)).toBeLessThan(3 * Math.sqrt((0.95 * 0.05) / trials));
}
const holds = ({ lower, upper }, truth) => lower < truth && truth < upper;

describe('profiles', () => {
  test('that of a linear parameter is its usual interval, and ends on its bound', async () => {
    const result = await fit('y = a + b * x', { x, y }, { a: { lower: 1.9 } });
    const { parameters, errors } = line(x, y);
    expectDigits(await result.profile('a', 0.99), { lower: 1.9, upper: parameters.a + 3.169273 * errors.a }, 6);
  });

  test('one does not depend on how the parameter is written', async () => {
    const data = decay(0.6);
    const rate = await (await fit('y = a * exp(-k * t) + c', data, { k: 0.2 })).profile('k');
    const time = await (await fit('y = a * exp(-t / tau) + c', data, { tau: 2 })).profile('tau');
    expectDigits(time, { lower: 1 / rate.upper, upper: 1 / rate.lower }, 5);
  });

  test('an end that the data do not set is infinite', async () => {
    const data = { t: [1, 2, 3, 4, 5], y: [4.7, 5.3, 4.8, 5.2, 5] };
    const rise = await fit('y = a * (1 - exp(-k * t))', data, { k: 2 });
    expect(await rise.profile('k')).toMatchObject({ lower: expect.closeTo(1.5, 0), upper: Infinity });
    const product = await fit('y = a + b + c * t', data);
    expect(await product.profile('a')).toMatchObject({ lower: -Infinity, upper: Infinity });
  });

  test('one keeps the constraints', async () => {
    const data = decay(0.3);
    const tied = await fit('y = a * exp(-k * t) + c', data, { k: 0.2 }, { constraints: ['a + c = 5'] });
    expectDigits(
      await tied.profile('k'),
      await (await fit('y = a * exp(-k * t) + 5 - a', data, { k: 0.2 })).profile('k'),
      4,
    );
  });

  test('they cover as often as they say, where the curve bends much', async () => {
    const dose = [0.5, 1, 1.5, 2, 3, 4, 5, 6];
    await expectCoverage(600, async (seed) => {
      const normal = normals(seed);
      const rate = dose.map((each) => (10 * each) / (5 + each) + 0.5 * normal());
      const result = await fit('rate = top * dose / (half + dose)', { dose, rate }, { half: { start: 3, lower: 0 } });
      return holds(await result.profile('half'), 5);
    });
  });
});

test('a derived value has the error that it would have as a parameter', async () => {
  const data = decay(0.1);
  const result = await fit('y = a * exp(-k * t) + c', data, { k: 0.2 });
  const direct = await fit('y = area * log(2) / half * 2^(-t / half) + c', data, { half: 2 });
  expectDigits(result.derive('log(2) / k'), direct.derive('half'), 6);
  expectDigits(
    result.derive(({ a, k }) => a / k),
    { value: direct.parameters.area, standardError: direct.standardErrors.area },
    6,
  );
});

describe('likelihoods', () => {
  test('a mean count has its textbook error, likelihood and criteria', async () => {
    const result = await fit('n = mean', { n: [0, 2, 3, 7] }, {}, { likelihood: 'poisson' });
    const logLikelihood = 12 * Math.log(3) - 12 - Math.log(2 * 6 * 5040);
    const deviance = 2 * (2 * Math.log(2 / 3) + 7 * Math.log(7 / 3));
    expectDigits({ ...result.parameters, error: result.standardErrors.mean }, { mean: 3, error: Math.sqrt(3 / 4) }, 7);
    expectDigits(
      result,
      { logLikelihood, deviance, chiSquare: 26 / 3, aic: 2 - 2 * logLikelihood, bic: Math.log(4) - 2 * logLikelihood },
      7,
    );
  });

  test('a log odds ratio has its textbook error, from proportions or from single outcomes', async () => {
    const groups = [
      { x: 0, hits: 4, n: 20 },
      { x: 1, hits: 18, n: 30 },
    ];
    const singles = groups.flatMap(({ x, hits, n }) => range(n).map((i) => ({ x, y: Number(i < hits) })));
    const options = { likelihood: 'binomial' };
    const grouped = await fit('hits / n = logistic(a + b * x)', groups, { a: 1, b: 1 }, { ...options, trials: 'n' });
    for (const result of [grouped, await fit('y = logistic(a + b * x)', singles, { a: 1, b: 1 }, options)])
      expectDigits(
        result.derive('b'),
        { value: Math.log(6), standardError: Math.sqrt(1 / 4 + 1 / 16 + 1 / 18 + 1 / 12) },
        6,
      );
    const chance = 4845 * 0.2 ** 4 * 0.8 ** 16 * 86493225 * 0.6 ** 18 * 0.4 ** 12;
    expectDigits(grouped, { logLikelihood: Math.log(chance) }, 9);
  });

  test('squares have the likelihood of normal errors, whatever the size of the weights', async () => {
    const logLikelihood = -6 * (Math.log((2 * Math.PI * 10 * line(x, y).variance) / 12) + 1);
    for (const options of [{}, { weights: 7 }])
      expectDigits(await fit('y = a + b * x', { x, y }, {}, options), { logLikelihood, aic: 6 - 2 * logLikelihood }, 9);
    const known = await fit('y = a + b * x', { x, y }, {}, { sigma: 2 });
    expectDigits(known, { aic: 4 + known.chiSquare + 12 * Math.log(8 * Math.PI) }, 9);
  });

  test('Poisson errors and profiles cover as often as they say', async () => {
    const t = range(30);
    const fitted = (seed) => {
      const count = counts(seed);
      return fit(
        'n = a * exp(-k * t) + c',
        { t, n: t.map((at) => count(60 * Math.exp(-0.2 * at) + 2)) },
        { k: 0.1 },
        { likelihood: 'poisson' },
      );
    };
    await expectCoverage(600, async (seed) => holds((await fitted(seed)).derive('k'), 0.2));
    await expectCoverage(300, async (seed) => holds(await (await fitted(seed)).profile('c'), 2));
  });

  test('a mean is kept from going below 0, and too much scatter is told', async () => {
    const edge = await fit('n = a + b * t', { t: [0, 1, 2, 3], n: [0, 0, 4, 8] }, {}, { likelihood: 'poisson' });
    expect([edge.status, edge.parameters]).toEqual(['optimal', { a: expect.closeTo(0, 6), b: expect.closeTo(2, 6) }]);
    expect(edge.warnings).toEqual([expect.stringMatching(/held at 0 in row 0/)]);
    const wide = await fit('n = mean', { n: [10, 90, 20, 80] }, {}, { likelihood: 'poisson' });
    expect(wide.warnings).toEqual([expect.stringMatching(/scatter 5\.8 times/)]);
  });

  test.each([
    ['In row 1, y is 2.5, but must be a count', [1, 2.5], { likelihood: 'poisson' }],
    ['In row 1, y is 2, but must be a proportion', [1, 2], { likelihood: 'binomial', trials: 5 }],
    ['must be 0 or 1, unless the trials are given', [0.5], { likelihood: 'binomial' }],
    ['the trials must be a count, not 2.5', [1], { likelihood: 'binomial', trials: 2.5 }],
    ['takes no sigma', [1], { likelihood: 'poisson', sigma: 1 }],
    ['Trials need the binomial', [1], { trials: 3 }],
    ['likelihood must be one of poisson, binomial', [1], { likelihood: 'normal' }],
  ])('refuses: %s', async (message, y, options) => {
    await expect(fit('y = a', { y }, {}, options)).rejects.toThrow(message);
  });
});

describe("a model's covariance", () => {
  const close = (matrix, digits = 5) => matrix.map((row) => row.map((entry) => expect.closeTo(entry, digits)));

  test('that of shares which sum to 1 is the multinomial one, in either sense', async () => {
    const seen = [10, 30, 60];
    for (const [sense, sign] of [
      ['maximize', 1],
      ['minimize', -1],
    ]) {
      const model = new Model();
      const p = model.addVariables('p', 3, { lower: 0, start: 0.3 });
      model[sense](
        mul(
          sign,
          sum(p, (share, k) => expr`${seen[k]} * log(${share})`),
        ),
      );
      model.subjectTo`sum(${p}) = 1`;
      const result = await model.solve(quiet);
      const known = seen.map((a, i) => seen.map((b, k) => (i === k ? a / 100 : 0) / 100 - (a * b) / 1e6));
      expect(await result.covariance(p)).toEqual(close(known, 8));
      expect(await result.covariance([expr`log(${p[0]} / ${p[1]})`, sum(p)])).toEqual(
        close([
          [1 / 10 + 1 / 30, 0],
          [0, 0],
        ]),
      );
    }
  });

  test('a rate behind a chain of equations has the error that a fit gives it, in any units', async () => {
    const random = createRandom(3);
    for (const unit of [1, 1e-5, 1e6]) {
      const data = { t: range(25), y: range(25).map((t) => unit * (5 * 0.8 ** t + 1e-4 * (random() - 0.5))) };
      const model = new Model();
      const [k, state] = [model.addVariable('k', { start: 0.7 }), model.addVariables('s', 25, { start: data.y })];
      state.slice(1).forEach((next, t) => model.subjectTo`${next} = ${k} * ${state[t]}`);
      model.minimize(sum(state, (s, t) => expr`((${s} - ${data.y[t]}) / ${unit})^2 / 2`));
      const [[variance]] = await (await model.solve(quiet)).covariance([k]);
      const known = await fit('y = a * k^t', data, { k: 0.7 }, { sigma: unit });
      expectDigits({ error: Math.sqrt(variance) }, { error: known.standardErrors.k }, 4);
    }
  });

  test('it is infinite along a valley, and NaN on a bound that holds', async () => {
    for (const start of [0.5, 2, 3, 40]) {
      const model = new Model();
      const [a, b, idle] = ['a', 'b', 'idle'].map((name) => model.addVariable(name, { start }));
      const [c, d] = ['c', 'd'].map((name) => model.addVariable(name, { lower: 0, start: 1 }));
      model.minimize`(${a} * ${b} - 6)^2 / 2 + (${c} + 1)^2 + (${d} + ${c} - 2)^2`;
      const matrix = await (await model.solve(quiet)).covariance([a, mul(a, b), c, d, idle]);
      expect(matrix.map((row, k) => row[k])).toEqual([
        Infinity,
        expect.closeTo(1, 5),
        NaN,
        expect.closeTo(0.5, 6),
        Infinity,
      ]);
      expect(matrix[0][1]).toBeNaN();
    }
  });

  test('it needs an optimum of a model in formulas', async () => {
    const model = new Model();
    const v = model.addVariable('v', { start: 3 });
    model.minimize`cosh(${v})`;
    await expect((await model.solve({ ...quiet, maxit: 1 })).covariance([v])).rejects.toThrow('needs an optimum');
    await expect((await model.solve(quiet)).covariance(v)).rejects.toThrow('must be an array');
    await expect((await minimize(([u]) => u * u, [1], quiet)).covariance([])).rejects.toThrow('needs a Model');
  });
});
