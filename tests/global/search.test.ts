import { describe, expect, test } from 'vitest';
import { defineFunction, interpolate, minimize, Model } from '../../src/index.js';
import { combinations, expectSolution, inner, range, search, wholeNumbers } from '../mip/support.js';
import { controlTest } from '../support/control.js';
import { complements, dot, expr, le, modelOf, sum } from '../support/models.js';

const YES = { global: 'yes' };

async function expectProof(model, optimum: number, options = {}) {
  const result = await search(model, { ...YES, ...options });
  const sense = model.maximize ? -1 : 1;
  expect(result).toMatchObject({ code: 0, search: { global: true } });
  expectSolution(model, result);
  expect(Math.abs(result.objective - optimum)).toBeLessThan(1e-4 * Math.abs(optimum) + 2e-6);
  expect(result.search.absoluteGap).toBeLessThanOrEqual(Math.max(1e-6, 1e-4 * Math.abs(result.objective)));
  for (const { bound } of [...result.nodeEvents, result.search]) {
    expect(sense * (bound - optimum)).toBeLessThan(1e-6 * Math.max(1, Math.abs(optimum)));
  }
  return result;
}

/** The start is next to the worst of its six local minima. */
const camel = (options = {}) =>
  modelOf((m) => {
    const [x, y] = m.addVariables('x', 2, { lower: -3, upper: 3, start: [1.6, 0.6], ...options });
    m.minimize`4 * ${x}^2 - 2.1 * ${x}^4 + ${x}^6 / 3 + ${x} * ${y} - 4 * ${y}^2 + 4 * ${y}^4`;
  });
const CAMEL = -1.0316284535;

/** Points in the unit square, as far apart as can be. For five, the squared distance is 1/2. */
const spread = (count: number) =>
  modelOf((m) => {
    const [x, y] = ['x', 'y'].map((name) => m.addVariables(name, count, { lower: 0, upper: 1 }));
    const least = m.addVariable('least');
    m.maximize(least);
    for (const i of range(count)) {
      if (i > 0) m.subjectTo`${x[i - 1]} <= ${x[i]}`;
      for (const j of range(i)) m.subjectTo`(${x[i]} - ${x[j]})^2 + (${y[i]} - ${y[j]})^2 >= ${least}`;
    }
  });

describe('global=yes', () => {
  controlTest(
    'global',
    'yes finds the optimum that a local solve misses, and auto leaves that solve alone',
    async () => {
      const [never, usual] = [await search(camel(), { global: 'no' }), await search(camel())];
      expect(usual.objective).toBeCloseTo(2.10425, 4);
      expect([usual.x, usual.counts, usual.search]).toEqual([never.x, never.counts, undefined]);
      const proved = await expectProof(camel(), CAMEL);
      expect(proved).toMatchObject({ method: 'global', message: 'Globally optimal solution found.' });
      expect(proved.optimalityError).toBeLessThan(1e-5);
    },
  );

  test('branching proves a packing, with no heuristics too', async () => {
    const { nodes } = await expectProof(spread(5), 0.5, { mip_heuristic: 'none' });
    expect(nodes).toBeGreaterThan(1);
  });

  test('the gap controls are obeyed, even at their usual defaults', async () => {
    const gapAt = async (options) => (await search(camel(), { ...YES, ...options })).search.relativeGap;
    expect(await gapAt({ mip_integral_gap_rel: 1e-6 })).toBeLessThanOrEqual(1e-6);
    expect(await gapAt({ mip_integral_gap_rel: 0.5 })).toBeGreaterThan(1e-3);
  });

  test('a limit or a stop leaves a bound that holds', async () => {
    let polls = 0;
    const stopped = await search(spread(5), YES, { monitor: { stopRequested: () => polls++ > 300 } });
    const limited = await search(spread(5), { ...YES, mip_maxnodes: 3 });
    expect([stopped.code, limited.code, limited.nodes]).toEqual([-504, -406, 3]);
    for (const { search } of [stopped, limited]) expect(search.bound).toBeGreaterThan(0.5);
    expect(limited.search.bound).toBeLessThan(2);
  });

  test.each([
    ['a quotient', (x, y) => expr`(${x} - 2 * ${y}) / (${x} + ${y} + 1)`, -8 / 5],
    ['waves', (x, y) => expr`sin(3 * ${x}) * cos(2 * ${y}) + 2`, 1],
    [
      'entropy',
      (x, y) => expr`${x} * log(${x}) + ${y} * log(${y}) - (${x} - ${y})^2`,
      4 * Math.log(4) - 16 - 0.0000454,
    ],
    ['kinks', (x, y) => expr`max(${x}, 1) - abs(${x} - ${y} - 1) + min(${y}, 2)`, -2],
    ['a step', (x, y) => expr`if(${x} >= 3.5, 4, 1) * (${y} - 3) + ${x}`, -8.5],
    ['a power of a variable', (x, y) => expr`(${x} + 0.5)^(${y} - 1)`, 0.125],
    ['a branch that is undefined elsewhere', (x, y) => expr`if(${x} > 2, sqrt(${x} - 2), ${x} - 1) - ${y}^2`, -17],
  ])('%s', async (_, objective, optimum) => {
    const model = modelOf((m) => m.minimize(objective(...m.addVariables('x', 2, { lower: 0, upper: 4, start: 3 }))));
    await expectProof(model, optimum);
  });

  test('a norm needs tangents, and no branching', async () => {
    const model = modelOf((m) => {
      const x = m.addVariables('x', 6, { lower: -10, upper: 10 });
      const z = m.addVariable('z', { lower: -1, upper: 2 });
      m.minimize`sqrt(1 + ${sum(x.map((each) => expr`${each}^2`))}) - ${z}^2`;
      m.subjectTo`${sum(x)} >= 6`;
    });
    expect((await expectProof(model, Math.sqrt(7) - 4)).nodes).toBeLessThan(5);
  });

  test.each([1e-5, 1e6])('variables in units of %d', async (unit) => {
    const model = modelOf((m) => {
      const [x, y] = m.addVariables('x', 2, { lower: 0, upper: [6 * unit, 4 * unit] });
      m.maximize`(${x} + ${y}) / ${unit}`;
      m.subjectTo`${x} * ${y} <= ${4 * unit * unit}`;
    });
    await expectProof(model, 20 / 3);
  });

  test('linear and convex models get a bound too', async () => {
    for (const bend of [0, 1]) {
      const model = modelOf((m) => {
        const x = m.addVariable('x', { lower: 2 });
        m.minimize(bend ? expr`${x}^2` : expr`2 * ${x}`);
      });
      expect((await expectProof(model, 4)).search.convex).toBe(true);
    }
  });

  test('complementarity', async () => {
    const model = modelOf((m) => {
      const [x, y] = m.addVariables('x', 2, { lower: 0, start: [1, 0] });
      m.minimize`(${x} - 1)^2 + (${y} - 2)^2`;
      m.subjectTo(complements(x, y));
    });
    await expectProof(model, 1);
  });

  test('sets, semi-continuous variables and indicators hold', async () => {
    const model = modelOf((m) => {
      const x = m.addVariables('x', 4, { lower: 0, upper: 3 });
      const [level, load] = m.addVariables('y', 2, { lower: 0, upper: 5 });
      const on = m.addVariable('on', { type: 'binary' });
      m.addSos2('pair', x);
      m.addSemicontinuous(level, { lower: 2 });
      m.addIndicator('cap', on, 0, le(expr`${load}^2 - ${load}`, 2));
      m.maximize`${x[0]} * ${x[2]} * 9 + ${x[1]} * ${x[2]} + ${x[3]} - (${level} - 1.2)^2 + ${load}^2 - 22 * ${on}`;
    });
    await expectProof(model, 9 - 0.64 + 4);
  });

  test('infeasibility is proved, and so is the lack of anything beyond a cutoff', async () => {
    const model = modelOf((m) => {
      const [x, y] = m.addVariables('x', 2);
      m.subjectTo`${x}^2 + ${y}^2 <= 4`;
      m.subjectTo`${x} * ${y} >= 2.1`;
    });
    for (const options of [YES, {}]) {
      const result = await search(model, options);
      expect(result).toMatchObject({ code: -200, search: { global: true, bound: Infinity } });
      expect(result.message).toMatch(/has proved/);
    }
    expect((await search(model, { global: 'no' })).search).toBeUndefined();
    const cutOff = await search(camel(), { ...YES, mip_cutoff: -1.1 });
    expect(cutOff.message).toBe('No solution is better than mip_cutoff.');
  });

  test('missing bounds are inferred where they can be', async () => {
    const model = modelOf((m) => {
      const x = m.addVariable('x', { start: -2 });
      m.minimize`${x}^4 - 8 * ${x}^2 - 24 * ${x}^3 / 9 + 32 * ${x}`;
    });
    await expectProof(model, 16 - 32 + 64 / 3 - 64);
  });

  test('where they cannot, the variables are named and nothing is claimed', async () => {
    const model = modelOf((m) => {
      const [far, near] = [m.addVariable('far', { lower: 0 }), m.addVariable('near', { lower: 0, upper: 1 })];
      m.minimize`${far} * (sin(${far}) + cos(${far}) + 1.5) - ${near}`;
    });
    const result = await search(model, { ...YES, mip_maxnodes: 100 });
    expect([result.status, ...result.x]).toEqual(['limit', expect.closeTo(0, 4), expect.closeTo(1, 4)]);
    expect(result.search.bound).toBe(-Infinity);
    expect(result.message).toMatch(/A proof needs bounds on far, which/);
  });

  test('a slope that fades is not taken for a minimum', async () => {
    const model = modelOf((m) => {
      const [x, y] = m.addVariables('x', 2, { lower: 1, upper: [Infinity, 2] });
      m.minimize`-log(${x}) - ${y}^2`;
    });
    const result = await search(model, { ...YES, mip_maxnodes: 50 });
    expect(result.code).not.toBe(0);
    expect(result.search.bound).toBeLessThan(-700);
  });

  test('callbacks, functions of the user and tables are refused', async () => {
    const options = { ...YES, outlev: 'none' };
    await expect(minimize(([x]) => x * x, [1], options)).rejects.toThrow(/callbacks.*ms_enable=yes/);
    for (const own of [defineFunction('drag', (x) => x * x), interpolate('drag', [0, 1, 2], [1, 0, 1])]) {
      const model = new Model();
      model.minimize`${own}(${model.addVariable('x', { lower: 0, upper: 2 })})`;
      await expect(model.solve(options)).rejects.toThrow(/the function drag.*ms_enable=yes/);
    }
  });

  test('a compiled solver proves each new value of a parameter', async () => {
    const model = new Model();
    const x = model.addVariable('x', { lower: -1, upper: 2 });
    const centre = model.addParameter('centre', 0);
    model.maximize`(${x} - ${centre})^2`;
    const solver = await model.compile({ ...YES, outlev: 'none' });
    expect(solver.solve().objective).toBeCloseTo(4, 4);
    centre.value = 1.5;
    expect(solver.solve().objective).toBeCloseTo(6.25, 4);
  });
});

describe('global=auto', () => {
  test('proves quadratic knapsacks with whole amounts, which a local search can get wrong', async () => {
    let missed = 0;
    for (const seed of [13, 14, 15]) {
      const draw = wholeNumbers(seed);
      const weights = range(6).map(() => draw(2, 9));
      const profits = range(6).map(() => range(6).map(() => draw(-9, 9)));
      const model = modelOf((m) => {
        const x = m.addVariables('x', 6, { type: 'integer', lower: 0, upper: 3 });
        m.maximize(sum(profits.map((row, i) => expr`${x[i]} * ${dot(row, x)}`)));
        m.subjectTo`${dot(weights, x)} <= 30`;
      });
      const values = combinations(range(6).map(() => range(4)))
        .filter((x) => inner(weights, x) <= 30)
        .map((x) =>
          inner(
            x,
            profits.map((row) => inner(row, x)),
          ),
        );
      const optimum = Math.max(...values);
      expect(await search(model)).toMatchObject({ code: 0, objective: optimum, search: { global: true } });
      const local = await search(model, { global: 'no' });
      expect(local.search.global).toBe(false);
      missed += Number(local.objective < optimum);
    }
    expect(missed).toBeGreaterThan(0);
  });

  test('ends a search on an integer with no upper bound', async () => {
    const model = modelOf((m) => {
      const [x, y] = [m.addVariable('x', { type: 'integer', lower: 0 }), m.addVariable('y', { type: 'binary' })];
      m.maximize`${x} * ${y} - ${y}`;
      m.subjectTo`${x} * ${y} <= 10`;
    });
    expect(await search(model, { mip_maxnodes: 2000 })).toMatchObject({ code: 0, objective: 9 });
  });

  test('finds the feasible point that a local solve misses, on every way to solve', async () => {
    const model = new Model();
    const x = model.addVariable('x', { lower: -3, upper: 3, start: -1 });
    model.minimize(x);
    model.subjectTo`${x}^3 - 3 * ${x} >= 5`;
    const options = { outlev: 'none' };
    expect((await model.solve({ ...options, global: 'no' })).code).toBe(-200);
    for (const result of [await model.solve(options), (await model.compile(options)).solve()]) {
      expect([result.code, result.search]).toEqual([0, undefined]);
      expect(result.objective).toBeCloseTo(2.279019, 5);
    }
  });
});
