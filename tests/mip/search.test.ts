import { describe, expect, test, vi } from 'vitest';
import { compile } from '../../src/autodiff/compile.js';
import { createMonitor, now } from '../../src/core/monitor.js';
import { Code } from '../../src/core/status.js';
import { runSync } from '../../src/core/task.js';
import { highs } from '../../src/lp/highs.js';
import { resolveSettings } from '../../src/options/settings.js';
import { prepare, startOf } from '../../src/solve/session.js';
import { dot, expr, modelOf, smallMinlp, sum } from '../support/models.js';
import { expectOptimum, expectSolution, knapsack, plants, range, search, wholeNumbers } from './support.js';

const whole = { type: 'integer' };

describe.each(['auto', 'BB', 'HQG', 'oa'])('mip_method=%s', (mip_method) => {
  const check = async (model, objective, options = {}, how = {}) => {
    const result = await search(model, { mip_method, ...options }, how);
    expectOptimum(model, result, objective);
    return result;
  };

  test('solves a small MINLP, the same way every time', async () => {
    const { model, objective } = smallMinlp();
    const [first, second] = [await check(model, objective), await check(model, objective)];
    expect([second.x, second.counts]).toEqual([first.x, first.counts]);
  });

  test('duals are those of the model with its integers fixed', async () => {
    const { model, objective } = plants();
    const { x, duals } = await check(model, objective);
    const problem = compile(model);
    const fixedCost = problem.values(
      x.map((value, j) => value * model.integer[j]),
      new Float64Array(problem.m),
    );
    // The variable cost is quadratic in the demand of 10.
    expect(duals[0]).toBeCloseTo((2 * (objective - fixedCost)) / 10, 3);
  });

  test('finds integers that have no bounds', async () => {
    const model = modelOf((m) => {
      const [x, y] = m.addVariables('x', 2, whole);
      m.minimize`(${x} - 4321.3)^2 + (${x} + ${y} + 88.4)^2`;
    });
    await check(model, 0.25);
  });

  test('a feasible relaxation with no whole point in it is infeasible', async () => {
    const model = modelOf((m) => {
      const [x, y] = m.addVariables('x', 2, whole);
      m.minimize`${x} + ${y}`;
      m.subjectTo`(${x} - 0.5)^2 + (${y} - 0.5)^2 <= 0.4`;
    });
    expect(await search(model, { mip_method })).toMatchObject({ code: Code.Infeasible, feasible: false });
  });

  test('an equation that defines the objective counts as convex, in either sense', async () => {
    for (const sense of [1, -1]) {
      const model = modelOf((m) => {
        const [t, x, y] = [
          m.addVariable('t'),
          m.addVariable('x', { ...whole, lower: 0, upper: 9 }),
          m.addVariable('y'),
        ];
        (sense > 0 ? m.minimize : m.maximize).call(m, t);
        m.subjectTo`${t} - ${sense} * ((${x} - 2.6)^2 + (${y} - ${x})^2 + ${y}^2) = 0`;
      });
      expect((await check(model, sense * 2.36)).search.convex).toBe(true);
      await check(model, sense * 2.36, { convex: 'yes' }, { callbacks: true });
    }
  });

  test('an objective that falls for ever is unbounded', async () => {
    const model = modelOf((m) => {
      const [x, y] = m.addVariables('x', 2, { ...whole, upper: 1 });
      m.minimize`(${x} - 0.3)^2 + ${y}`;
    });
    expect((await search(model, { mip_method })).status).toBe('unbounded');
  });

  test('a function that is undefined at a bound is cut and branched around', async () => {
    const model = modelOf((m) => {
      const [x, y] = [
        m.addVariable('x', { ...whole, lower: 0, upper: 20 }),
        m.addVariable('y', { lower: 0, upper: 9 }),
      ];
      m.minimize`${x} - 2.5 * log(${x}) + 4 / ${y} + ${y}`;
    });
    await check(model, 7 - 2.5 * Math.log(3));
  });

  test('a huge coefficient lets nothing leak through a closed switch', async () => {
    const { model, objective } = plants({ size: 4, bigM: 1e8 });
    await check(model, objective);
  });

  test('works without second or first derivatives', async () => {
    const { model, objective } = plants({ size: 4 });
    await check(model, objective, { hessopt: 'lbfgs', gradopt: 'central', mip_heuristic: 'feaspump' });
    await check(model, objective, { hessopt: 'product', mip_heuristic: 'mpec' });
  });

  test('an abandoned search leaves no model behind in HiGHS', async () => {
    const { model } = knapsack();
    await search(knapsack({ bend: 0, size: 8 }).model);
    const session = await prepare(
      { problem: compile(model), model },
      resolveSettings({ mip_method, mip_rootalg: 'active' }),
    );
    const created = vi.spyOn(highs(), 'createModel');
    for (const steps of [1, 10, 20, 40]) {
      const task = session.solve(startOf(model), createMonitor());
      for (let k = 0; k < steps; k++) task.next();
      task.return(undefined);
    }
    const models = created.mock.results.map(({ value }) => value);
    created.mockRestore();
    expect(models.length).toBeGreaterThan(0);
    expect(models.filter(({ disposed }) => !disposed)).toHaveLength(0);
  });
});

test.each(['cg', 'active', 'sqp', 'multi'])('algorithm=%s solves the nodes', async (algorithm) => {
  const { model, objective } = plants({ size: 4 });
  expectOptimum(model, await search(model, { algorithm, mip_method: 'BB' }), objective);
});

describe('the outer approximation', () => {
  test('of a ball is exact at whole points after one round for each term', async () => {
    const model = modelOf((m) => {
      const x = m.addVariables('x', 25, { ...whole, lower: -1, upper: 1, start: 1 });
      m.maximize(sum(x));
      m.subjectTo`sqrt(${sum(x.map((value) => expr`(${value} - 0.49)^2`))}) <= 2.451`;
    });
    const result = await search(model, { mip_method: 'HQG' });
    expectOptimum(model, result, 0);
    expect(result.nodes).toBe(1);
  });

  test('uses the perspective of a term that a binary variable switches off', async () => {
    const { model, objective } = plants({ size: 12 });
    const [plain, perspective] = await Promise.all(
      ['BB', 'HQG'].map((mip_method) => search(model, { mip_method, mip_maxnodes: 1 })),
    );
    expect(plain.search.bound).toBeLessThan(0.6 * objective);
    expect(perspective.search.bound).toBeGreaterThan(0.98 * objective);
  });

  test('survives an expression whose shared parts would be endless as a tree', async () => {
    const model = modelOf((m) => {
      const x = m.addVariable('x', { ...whole, lower: 0, upper: 9 });
      m.minimize(range(80).reduce((e) => expr`(${e} + ${e}) / 2`, expr`(${x} - 4.3)^2`));
    });
    expectOptimum(model, await search(model, { mip_method: 'oa' }), 0.09);
  });

  test('of a model that is not known to be convex comes with a warning, and proves nothing', async () => {
    const result = await search(plants().model, { mip_method: 'HQG' }, { callbacks: true });
    expect(result.notes).toContain('is for convex models');
    expect(result.search.convex).toBe(false);
  });
});

describe('a nonconvex model', () => {
  test('is not given up where one start finds no feasible point', async () => {
    const model = modelOf((m) => {
      const [x, k] = [
        m.addVariable('x', { lower: -3, upper: 3, start: -1 }),
        m.addVariable('k', { ...whole, lower: 0, upper: 3 }),
      ];
      m.minimize`(${k} - 1.4)^2 + ${x}`;
      m.subjectTo`${x}^3 - 3 * ${x} >= 4 + ${k}^2 / 100`;
    });
    const result = await search(model);
    expect(result.status).toBe('optimal');
    expect([...result.x]).toEqual([expect.closeTo(2.2), 1]);
  });

  test('may switch off a cost that has no derivative at 0', async () => {
    const model = modelOf((m) => {
      const on = m.addVariables('on', 2, { type: 'binary' });
      const [x, y] = m.addVariables('x', 2, { lower: 0, start: 1 });
      const size = m.addVariable('size', { lower: 1, upper: 2 });
      m.minimize`${dot([1, 5], on)} + (${x} / ${size})^0.6 + (${y} / ${size})^0.6`;
      m.subjectTo`${x} + ${y} >= 2`;
      [x, y].forEach((flow, j) => m.subjectTo`${flow} <= 9 * ${on[j]}`);
    });
    expectOptimum(model, await search(model), 2);
  });

  test('may have complementarities', async () => {
    const model = modelOf((m) => {
      const [x, y] = [m.addVariable('x', { ...whole, lower: 0, upper: 5 }), m.addVariable('y', { lower: 0 })];
      m.minimize`(${x} - 2.4)^2 + (${y} - 1)^2`;
      m.subjectTo`${y} - ${x} + 1.5 complements ${y}`;
    });
    const { status, x } = await search(model);
    expect([status, ...x]).toEqual(['optimal', 2, expect.closeTo(0.5)]);
  });
});

test('a relaxation that cannot be solved is branched on, and never taken for infeasible', async () => {
  const { model, objective } = knapsack({ size: 8 });
  const wrap = (problem) => ({
    ...problem,
    values: (x, c) => problem.values(x, c) + (x.every(Number.isInteger) ? 0 : NaN),
  });
  expectOptimum(model, await search(model, { convex: 'yes', mip_method: 'BB' }, { wrap, callbacks: true }), objective);
});

describe('a MILP', () => {
  test.each([{}, { mip_method: 'BB' }])('tells unbounded from infeasible with %o', async (options) => {
    const ray = (total) =>
      modelOf((m) => {
        const [x, y, z] = m.addVariables('x', 3, { ...whole, lower: 0, upper: [5, 5, Infinity] });
        m.maximize(z);
        m.subjectTo`3 * ${x} + 5 * ${y} = ${total}`;
      });
    expect((await search(ray(8), options)).code).toBe(Code.Unbounded);
    expect((await search(ray(7), options)).code).toBe(Code.Infeasible);
  });

  test('with no whole number between two bounds is infeasible at once', async () => {
    const model = modelOf((m) => m.minimize(m.addVariable('x', { ...whole, lower: 0.2, upper: 0.8 })));
    expect((await search(model)).code).toBe(Code.InfeasibleVariableBounds);
  });

  test('keeps a whole solution where a huge coefficient tempts a nearly whole one', async () => {
    const model = modelOf((m) => {
      const [open, flow, other] = [m.addVariable('open', { type: 'binary' }), ...m.addVariables('x', 2, { lower: 0 })];
      m.minimize`10 * ${open} + 20 * ${other}`;
      m.subjectTo`${flow} <= 1e7 * ${open}`;
      m.subjectTo`${flow} + ${other} >= 1`;
    });
    expectOptimum(model, await search(model, { presolve: 'none' }), 10);
  });

  // Market split: a solution is at hand at once, and the proof takes hours.
  const endless = (bend) =>
    modelOf((m) => {
      const draw = wholeNumbers(1);
      const x = m.addVariables('x', 50, { type: 'binary' });
      const miss = m.addVariables('miss', 6, { lower: 0 });
      m.minimize(bend ? expr`${sum(miss)} + ${miss[0]}^2` : sum(miss));
      for (const slack of miss)
        m.subjectTo`${dot(
          x.map(() => draw(1, 99)),
          x,
        )} + ${slack} = 1200`;
    });

  test.each([
    ['whole', 0, {}],
    ['as a master', 1, { mip_method: 'oa' }],
  ])(
    '%s stops inside HiGHS at every limit',
    async (_, bend, options) => {
      const model = endless(bend);
      let asked = false;
      const emit = (event) => (asked ||= event.nodes >= 5);
      const stopped = await search(model, options, { monitor: { emit, stopRequested: () => asked } });
      expect(stopped.code).toBe(Code.UserStop);
      if (!bend) expectSolution(model, stopped);
      const late = await search(model, options, { monitor: { deadline: now() + 0.1 } });
      expect([Code.TimeLimit, Code.TimeLimitFeasible]).toContain(late.code);
      const counted = await search(model, { ...options, mip_maxnodes: 5 });
      expect([Code.NodeLimit, Code.NodeLimitFeasible]).toContain(counted.code);
      expect(counted.nodes).toBeLessThanOrEqual(5);
    },
    60_000,
  );
});

test('a prepared search follows new bounds and parameters', async () => {
  const model = modelOf((m) => {
    const x = m.addVariable('x', { ...whole, lower: 0, upper: 9 });
    m.minimize`${m.addParameter('bend', 1)} * (${x} - 3.3)^2`;
  });
  const problem = compile(model);
  const session = await prepare({ problem, model }, resolveSettings());
  const solve = () => runSync(session.solve(startOf(model), createMonitor()));
  expect(solve().x[0]).toBe(3);
  model.lower[0] = 5;
  expect(solve().x[0]).toBe(5);
  model.parameters[0] = -1;
  problem.refreshParameters();
  expect(solve()).toMatchObject({ x: Float64Array.of(9), method: 'global', search: { convex: false } });
});
