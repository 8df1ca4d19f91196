import { expect } from 'vitest';
import { controlTest } from '../support/control.js';
import { evaluate } from '../support/kkt.js';
import { hs071, infeasible, modelOf, rosenbrock, equalityConstrained } from '../support/models.js';
import { solveModel } from '../support/solve.js';

const direct = (model, options = {}) => solveModel(model, { algorithm: 'direct', ...options });
const steps = (result) => result.iterations.map((entry) => entry.step);
const count = (result, kind) => steps(result).filter((step) => step === kind).length;
const mus = (result) => result.iterations.map((entry) => entry.barrierParameter);

/** A linear objective over a disc: Newton steps overshoot the curved boundary. */
const disc = (start) =>
  modelOf((m) => {
    const [x, y] = m.addVariables('x', 2, { start });
    m.minimize`-5 * ${x} - ${y}`;
    m.subjectTo`${x}^2 + ${y}^2 <= 1`;
  });
const discValues = (model, result) => result.iterations.map((entry) => evaluate(model, entry.x).rows[0]);

/** Concave for a long way, so the Hessian needs convexifying at many iterations in a row. */
const concave = () =>
  modelOf((m) => {
    const [x, y] = m.addVariables('x', 2, { start: [300, -200] });
    m.minimize`log(1 + ${x}^2) + log(1 + ${y}^2)`;
  });

function longestRun(result, kind) {
  let run = 0;
  return Math.max(...steps(result).map((step) => (run = step === kind ? run + 1 : 0)));
}

controlTest('bar_initmu', 'is the first μ', async () => {
  for (const bar_initmu of [1e-3, 5]) expect(mus(await direct(hs071().model, { bar_initmu }))[0]).toBe(bar_initmu);
});

controlTest('bar_initmu', 'also sets where an adaptive rule begins', async () => {
  const second = async (bar_initmu) => mus(await direct(disc([0.1, 0.1]), { bar_initmu }))[1];
  expect(await second(1e-4)).toBeLessThanOrEqual(1e-4);
  expect(await second(1e4)).toBeGreaterThan(1e-4);
});

controlTest('bar_initpt', '"yes" moves the start well inside its bounds and "no" leaves it', async () => {
  const shifted = await direct(hs071().model, { bar_initpt: 'yes' });
  const left = await direct(hs071().model, { bar_initpt: 'no' });
  expect(shifted.iterations[0].x[0]).toBeGreaterThan(1.005);
  expect(left.iterations[0].x[0]).toBeCloseTo(1, 6);
  expect(left.objective).toBeCloseTo(hs071().objective, 4);
});

controlTest('bar_murule', 'each rule takes its own path of μ, and the monotone one never rises', async () => {
  const rules = ['monotone', 'adaptive', 'probing', 'dampmpc', 'fullmpc', 'quality'];
  const results = await Promise.all(rules.map((bar_murule) => direct(hs071().model, { bar_murule })));
  expect(new Set(results.map((result) => mus(result).join())).size).toBe(rules.length);
  expect(mus(results[0])).toEqual(mus(results[0]).toSorted((a, b) => b - a));
  expect(new Set(mus(results[0])).size).toBeLessThan(mus(results[0]).length - 1);
});

controlTest('bar_feasible', 'under "stay" no iterate violates an inequality once one has satisfied them', async () => {
  const model = disc([0.1, 0.1]);
  expect(Math.max(...discValues(model, await direct(model)))).toBeGreaterThan(1.001);
  for (const algorithm of ['direct', 'cg']) {
    const result = await solveModel(model, { algorithm, bar_feasible: 'stay' });
    expect(result.objective).toBeCloseTo(-Math.sqrt(26), 4);
    expect(Math.max(...discValues(model, result))).toBeLessThan(1);
  }
});

controlTest('bar_feasible', '"get" reaches feasibility before it optimises, and "get_stay" then keeps it', async () => {
  const model = disc([4, -3]);
  expect(count(await direct(model), 'feasibility')).toBe(0);
  for (const bar_feasible of ['get', 'get_stay']) {
    const result = await direct(model, { bar_feasible });
    const last = steps(result).findIndex((step, k) => k > 0 && step !== 'feasibility') - 1;
    const values = discValues(model, result);
    expect(last).toBeGreaterThan(0);
    expect(values[last]).toBeLessThan(1 + 1e-5);
    expect(result.status).toBe('optimal');
    if (bar_feasible === 'get_stay') expect(Math.max(...values.slice(last))).toBeLessThan(1);
  }
});

controlTest('bar_feasmodetol', 'feasible mode waits for a point with that much to spare', async () => {
  const model = disc([0.1, 0.1]);
  const largest = async (bar_feasmodetol) =>
    Math.max(...discValues(model, await direct(model, { bar_feasible: 'stay', bar_feasmodetol })));
  expect(await largest(0.9)).toBeLessThan(1);
  expect(await largest(0.99)).toBeGreaterThan(1);
});

controlTest('bar_penaltycons', 'bounds the multipliers of constraints that have none', async () => {
  const model = modelOf((m) => {
    const x = m.addVariable('x', { start: 1 });
    m.minimize(x);
    m.subjectTo`${x}^2 = 0`;
  });
  // Until the first penalty of 1,000 is raised, the method is solving min x + 1000·x², and stays at its minimum.
  const rests = async (bar_penaltycons) =>
    (await direct(model, { bar_penaltycons })).iterations.some(({ x }) => Math.abs(x[0] / -5e-4 - 1) < 0.2);
  expect([await rests('none'), await rests('all')]).toEqual([false, true]);
  const result = await direct(model, { bar_penaltycons: 'all' });
  expect(result.status).toBe('optimal');
  expect(Math.abs(result.x[0])).toBeLessThan(1e-6);
});

controlTest('bar_penaltyrule', 'a range of penalties accepts trial points that one penalty rejects', async () => {
  const rejected = async (bar_penaltyrule) => {
    const { counts, status } = await direct(equalityConstrained().model, { bar_penaltyrule, soc: 'no' });
    expect(status).toBe('optimal');
    return counts.functionEvaluations - counts.iterations;
  };
  expect(await rejected('flex')).toBeLessThan(await rejected('single'));
});

controlTest(
  'bar_switchrule',
  '"never" has no feasibility phase, and "level2" enters it sooner than "level1"',
  async () => {
    const entry = async (bar_switchrule) =>
      steps(await direct(infeasible(), { bar_switchrule, maxit: 100 })).indexOf('feasibility');
    expect(await entry('never')).toBe(-1);
    expect(await entry('level2')).toBeGreaterThan(0);
    expect(await entry('level2')).toBeLessThan(await entry('level1'));
  },
);

controlTest('bar_maxbacktrack', 'a CG step replaces a line search that needs more backtracks', async () => {
  expect(count(await direct(rosenbrock().model, { bar_maxbacktrack: 20 }), 'cg')).toBe(0);
  expect(count(await direct(rosenbrock().model, { bar_maxbacktrack: 0 }), 'cg')).toBeGreaterThan(0);
});

controlTest('bar_maxrefactor', 'a CG step replaces a factorisation that needs more convexifying', async () => {
  expect(steps(await direct(concave(), { bar_maxrefactor: 0, bar_maxbacktrack: 30 }))[1]).toBe('cg');
  expect(steps(await direct(concave(), { bar_maxrefactor: 9, bar_maxbacktrack: 30 }))[1]).toBe('direct');
});

controlTest('bar_directinterval', 'limits the CG steps in a row', async () => {
  const run = async (bar_directinterval) => {
    const result = await direct(concave(), { bar_maxrefactor: 0, bar_directinterval });
    expect(result.objective).toBeCloseTo(0, 8);
    return longestRun(result, 'cg');
  };
  expect(await run(0)).toBe(0);
  expect(await run(2)).toBe(2);
  expect(await run(10)).toBeGreaterThan(2);
});

controlTest('delta', 'scales the first step of Interior/CG', async () => {
  const first = async (delta) => (await solveModel(concave(), { algorithm: 'cg', delta })).iterations[1].stepNorm;
  expect((await first(0.1)) / (await first(0.001))).toBeCloseTo(100, 6);
});

controlTest('maxcgit', 'limits the CG iterations of each Interior/CG step', async () => {
  const run = async (maxcgit) => (await solveModel(rosenbrock().model, { algorithm: 'cg', maxcgit, maxit: 15 })).counts;
  const [one, free] = [await run(1), await run(0)];
  expect(one.cgIterations).toBeLessThan(one.functionEvaluations);
  expect(free.cgIterations).toBeGreaterThan(free.functionEvaluations);
});

controlTest('soc', 'corrections rescue full steps along a curved constraint', async () => {
  const maratos = modelOf((m) => {
    const [x, y] = m.addVariables('x', 2, { start: [Math.cos(0.5), Math.sin(0.5)] });
    m.minimize`20 * (${x}^2 + ${y}^2 - 1) - ${x}`;
    m.subjectTo`${x}^2 + ${y}^2 = 1`;
  });
  const iterations = async (soc) => (await direct(maratos, { soc })).counts.iterations;
  expect(await iterations('maybe')).toBeLessThan(await iterations('no'));
  expect(await iterations('yes')).toBeLessThan(await iterations('no'));
});

controlTest('honorbnds', 'the barrier methods start outside the bounds only under "no"', async () => {
  const model = modelOf((m) => {
    const [x, y] = m.addVariables('x', 2, { lower: 0, upper: 1, start: [-3, 5] });
    m.minimize`(${x} + 1)^4 + (${y} - 2)^2 + ${x} * ${y}`;
  });
  const outside = (result) => result.evaluated.flat().some((value) => value < 0 || value > 1);
  const free = await direct(model, { honorbnds: 'no' });
  expect(free.iterations[0].x).toEqual([-3, 5]);
  expect(free.objective).toBeCloseTo(2, 4);
  expect(outside(await direct(model, { honorbnds: 'initpt' }))).toBe(false);
  const differenced = { algorithm: 'cg', honorbnds: 'always', gradopt: 'central', hessopt: 'finite_diff' };
  expect(outside(await solveModel(model, differenced))).toBe(false);
});
