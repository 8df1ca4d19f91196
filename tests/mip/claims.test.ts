// Kinds of model on which a search can claim too much.
import { describe, expect, test, vi } from 'vitest';
import { Code } from '../../src/core/status.js';
import { highs } from '../../src/lp/highs.js';
import { CONTROLS, OPTION_NAMES } from '../../src/options/table.js';
import { dot, expr, modelOf, sum } from '../support/models.js';
import { combinations, expectOptimum, inner, knapsack, plants, range, search, wholeNumbers } from './support.js';

const binary = { type: 'binary' };
const NO_GAPS = { mip_integral_gap_abs: 0, mip_integral_gap_rel: 0 };

/** At most two of seven uncorrelated assets: the least variance of a pair is 1 / Σ 1/σ². */
function portfolio(unit, { constant = 0, defined = false } = {}) {
  const variances = [5.1, 4.2, 6.3, 3.9, 4.4, 5.6, 4.0].map((v) => v * unit);
  const model = modelOf((m) => {
    const share = m.addVariables('share', 7, { lower: 0 });
    const held = m.addVariables('held', 7, binary);
    const risk = sum(share.map((w, j) => expr`${variances[j]} * ${w}^2`));
    const t = defined && m.addVariable('t');
    if (t) m.subjectTo`${t} >= ${risk}`;
    m.minimize`${t || risk} + ${constant}`;
    m.subjectTo`${sum(share)} = 1`;
    m.subjectTo`${sum(held)} <= 2`;
    share.forEach((w, j) => m.subjectTo`${w} <= ${held[j]}`);
  });
  return { model, held: [0, 0, 0, 1, 0, 0, 1] };
}

describe.each(['auto', 'BB', 'HQG', 'oa'])('mip_method=%s', (mip_method) => {
  const check = async (model, objective, options = {}, how = {}) =>
    expectOptimum(model, await search(model, { mip_method, ...options }, how), objective);

  test.each([
    ['a small objective', 1e-7, {}],
    ...(mip_method === 'BB' ? [] : [['a small objective that a row defines', 1e-7, { defined: true }]]),
    ['a large constant', 1, { constant: 1e7 }],
  ])('%s does not loosen the gaps', async (_, unit, shape) => {
    const { model, held } = portfolio(unit, shape);
    const { status, x } = await search(model, { mip_method });
    expect([status, ...x.subarray(7, 14)]).toEqual(['optimal', ...held]);
  });

  test('gaps of 0 tell apart solutions that differ in the ninth digit', async () => {
    const model = modelOf((m) => {
      const [x, y] = m.addVariables('x', 2, { type: 'integer', lower: 0, upper: 9 });
      m.minimize`(${x} - 4.500000002)^2 + (${y} - 2.499999998)^2`;
    });
    const { status, x, search: found } = await search(model, { mip_method, ...NO_GAPS });
    expect([status, ...x]).toEqual(['optimal', 5, 2]);
    expect(found.absoluteGap).toBeLessThan(1e-15);
  });

  test('a large coefficient of an integer earns its row no tolerance', async () => {
    const model = modelOf((m) => {
      const [x, off] = [m.addVariable('x', { lower: 0, start: 2 }), m.addVariable('off', { ...binary, start: 1 })];
      m.minimize`(${x} - 2)^2 - 5 * ${off}`;
      m.subjectTo`${x} + 1e8 * ${off} <= 1e8`;
    });
    await check(model, -1);
  });

  test('a tiny cost counts over a long range', async () => {
    const model = modelOf((m) => {
      const [x, k] = [m.addVariable('x', { lower: 0, upper: 2e10 }), m.addVariable('k', { type: 'integer', lower: 0 })];
      m.minimize`${k} - 1e-9 * ${x}`;
      m.subjectTo`${x} + ${k} >= 2`;
    });
    await check(model, -20);
  });

  test.each([1e15, 1e18])('a coefficient of %d is no obstacle', async (huge) => {
    for (const bend of [0, 1]) {
      const model = modelOf((m) => {
        const [x, on] = [m.addVariable('x', { lower: 0, upper: 2 }), m.addVariable('on', binary)];
        m.maximize`5 * ${x} - 3 * ${on} - ${bend ? expr`${x}^2` : 0}`;
        m.subjectTo`${x} <= ${huge} * ${on}`;
      });
      const result = await search(model, { mip_method });
      expectOptimum(model, result, 7 - 4 * bend);
      expect(result.nodes).toBeLessThan(10);
    }
  });

  test('a kink at a bound is cut with the slope from inside', async () => {
    const model = modelOf((m) => {
      const [x, k] = [
        m.addVariable('x', { lower: -4, upper: 0 }),
        m.addVariable('k', { type: 'integer', lower: 0, upper: 4 }),
      ];
      m.minimize(k);
      m.subjectTo`abs(${x}) >= 3`;
      m.subjectTo`${x} + 2 * ${k} >= 0`;
    });
    await check(model, 2);
    if (mip_method !== 'BB') await check(model, 2, { convex: 'yes' }, { callbacks: true });
  });

  test.each([0.01, 0.7, 1, 30, 500])('a disc of radius %d that touches a line is not empty', async (radius) => {
    const model = modelOf((m) => {
      const [x, y] = m.addVariables('x', 2);
      const on = m.addVariable('on', binary);
      m.minimize(on);
      m.subjectTo`(${x} - 2)^2 + (${y} - ${radius})^2 <= ${radius ** 2}`;
      m.subjectTo`${y} <= 0`;
      m.subjectTo`${on} - ${x} <= 1`;
    });
    await check(model, 0);
  });

  test('a ray in the relaxation of a model without solutions is not unbounded', async () => {
    const model = modelOf((m) => {
      const [x, y, on] = [...m.addVariables('x', 2), m.addVariable('on', binary)];
      m.minimize`-${x} - ${y}`;
      m.subjectTo`(${x} - ${y})^2 + (${on} - 0.5)^2 <= 0.1`;
    });
    const { status, feasible } = await search(model, { mip_method });
    expect([status === 'unbounded', feasible]).toEqual([false, false]);
  });
});

test('a MILP with small costs is solved as exactly as with large ones', async () => {
  const { model, objective } = knapsack({ bend: 0 });
  for (const options of [{}, { mip_method: 'BB' }]) {
    const wrap = (problem) => ({
      ...problem,
      values: (x, c) => 1e-10 * problem.values(x, c),
      derivatives: (x, gradient, jacobian) => {
        problem.derivatives(x, gradient, jacobian);
        gradient.forEach((slope, j) => (gradient[j] = 1e-10 * slope));
      },
    });
    const result = await search(model, options, { wrap, callbacks: true });
    expect([result.status, 1e10 * result.objective]).toEqual(['optimal', expect.closeTo(objective, 6)]);
  }
});

test('no subproblem runs HiGHS inside a master problem', async () => {
  const draw = wholeNumbers(2);
  const model = modelOf((m) => {
    const x = m.addVariables('x', 18, binary);
    const miss = m.addVariables('miss', 2);
    m.minimize(dot(miss, miss));
    for (const slack of miss)
      m.subjectTo`${dot(
        x.map(() => draw(100, 999)),
        x,
      )} + ${slack} = 4500.5`;
  });
  await search(knapsack({ bend: 0, size: 8 }).model);
  const create = highs().createModel.bind(highs());
  const depths = [];
  let depth = 0;
  const spy = vi.spyOn(highs(), 'createModel').mockImplementation(() => {
    const created = create();
    const run = created.run.bind(created);
    created.run = (callbacks) => {
      depths.push(++depth);
      try {
        return run(callbacks);
      } finally {
        depth--;
      }
    };
    return created;
  });
  const { nodes } = await search(model, { mip_method: 'oa', algorithm: 'active', presolve: 'none', mip_maxnodes: 900 });
  spy.mockRestore();
  expect(nodes).toBeGreaterThan(400);
  expect(Math.max(...depths)).toBe(1);
});

test('controls set to their defaults change nothing', async () => {
  const defaults = Object.fromEntries(
    OPTION_NAMES.filter((name) => name.startsWith('mip_')).map((name) => [name, CONTROLS[name].default]),
  );
  for (const { model } of [knapsack({ bend: 0 }), plants(), knapsack({ bend: -1, size: 6 })]) {
    const [unset, set] = [await search(model), await search(model, defaults)];
    expect([set.method, set.counts]).toEqual([unset.method, unset.counts]);
  }
});

test('a value 1e-6 from whole is branched on, unless the tolerance is wider', async () => {
  const model = modelOf((m) => {
    const [x, bought, on] = [...m.addVariables('x', 2, { lower: 0 }), m.addVariable('on', binary)];
    m.minimize`${on} + 3 * ${bought}`;
    m.subjectTo`${x} <= 1e6 * ${on}`;
    m.subjectTo`${x} + ${bought} = 1`;
  });
  const options = { mip_method: 'BB', mip_implications: 'no', mip_rounding: 'none' };
  expectOptimum(model, await search(model, options), 1);
  const loose = await search(model, { ...options, mip_integer_tol: 2e-6 });
  expect(loose).toMatchObject({ code: Code.TreeExhaustedFeasible, nodes: 1 });
});

describe('products of binary variables', () => {
  test.each(range(6))('are linearised, so that the optimum is proved (draw %d)', async (seed) => {
    const draw = wholeNumbers(seed + 1);
    const pairs = range(7).map(() => range(7).map(() => draw(-9, 9)));
    const [weights, triple, gain] = [range(7).map(() => draw(1, 9)), draw(-20, 20), draw(-9, 9)];
    const curved = seed % 2;
    const model = modelOf((m) => {
      const x = m.addVariables('x', 7, binary);
      const y = m.addVariable('y', { lower: -2, upper: 3 });
      const products = expr`${dot(
        x,
        pairs.map((row) => dot(row, x)),
      )} + ${triple} * ${x[0]} * ${x[1]} * ${x[2]}`;
      m.maximize`${products} + ${gain} * ${y} * ${x[3]} * (1 - ${x[4]}) - ${curved ? expr`${y}^2` : y}`;
      m.subjectTo`${dot(weights, x)} - 4 * ${x[5]} * ${x[6]} <= 18`;
    });
    const valueAt = (x) => {
      const slope = gain * x[3] * (1 - x[4]);
      const ys = [-2, 3, Math.max(-2, Math.min(3, slope / 2))];
      const fromY = Math.max(...ys.map((y) => slope * y - (curved ? y * y : y)));
      return (
        inner(
          x,
          pairs.map((row) => inner(row, x)),
        ) +
        triple * x[0] * x[1] * x[2] +
        fromY
      );
    };
    const fitting = combinations(range(7).map(() => [0, 1])).filter((x) => inner(weights, x) - 4 * x[5] * x[6] <= 18);
    const result = await search(model);
    expectOptimum(model, result, Math.max(...fitting.map(valueAt)));
    expect([result.search.convex, result.x.length, result.duals.length]).toEqual([true, 8, 1]);
  });

  test('stay as they are where the model would still not be convex', async () => {
    const model = modelOf((m) => {
      const [a, b] = m.addVariables('on', 2, binary);
      m.minimize`sin(${m.addVariable('x', { lower: 0, upper: 6, start: 4 })}) - ${a} * ${b}`;
    });
    expect(await search(model, { global: 'no' })).toMatchObject({ method: 'BB', search: { convex: false } });
  });
});
