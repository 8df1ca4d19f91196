import { expect } from 'vitest';
import { controlTest } from '../support/control.js';
import { bandedControl, expr, ge, hs071, ifElse, modelOf, neg, rosenbrock } from '../support/models.js';
import { solveModel } from '../support/solve.js';

/** Newton's method gains only a constant factor a step on these, so each tolerance stops at another iterate. */
const flatEquation = () =>
  modelOf((m) => {
    const [x, y] = m.addVariables('x', 2, { start: [0.9, 0] });
    m.minimize`${y}^2`;
    m.subjectTo`${x}^3 = 0`;
  });
const flatMinimum = () => modelOf((m) => m.minimize`${m.addVariable('x', { start: 0.5 })}^4`);

/** Each set of options meets its tolerance, and the looser first one stops sooner than the second. */
async function expectBounded(model, error, loose, tight) {
  const iterations = [];
  for (const [tolerance, options] of [loose, tight]) {
    const result = await solveModel(model, { algorithm: 'direct', ...options });
    expect(result.status).toBe('optimal');
    expect(result[error]).toBeLessThanOrEqual(tolerance);
    iterations.push(result.counts.iterations);
  }
  expect(iterations[0]).toBeLessThan(iterations[1]);
}

controlTest('feastol', 'bounds the final violation', async () => {
  const within = (feastol) => [feastol, { feastol, opttol: 1e3 }];
  await expectBounded(flatEquation(), 'feasibilityError', within(1e-2), within(1e-9));
});

controlTest('feastol_abs', 'accepts a violation up to it', async () => {
  const within = (feastol_abs) => [feastol_abs, { feastol: 0, feastol_abs, opttol: 1e3 }];
  await expectBounded(flatEquation(), 'feasibilityError', within(1e-3), within(1e-8));
});

controlTest('opttol', 'bounds the final KKT error', async () => {
  const within = (opttol) => [opttol, { opttol }];
  await expectBounded(flatMinimum(), 'optimalityError', within(1e-2), within(1e-11));
});

controlTest('opttol_abs', 'accepts a KKT error up to it', async () => {
  const within = (opttol_abs) => [opttol_abs, { opttol: 0, opttol_abs }];
  await expectBounded(flatMinimum(), 'optimalityError', within(1e-3), within(1e-9));
});

controlTest('xtol', 'a barrier method lowers μ before it stops on a small step', async () => {
  const options = { algorithm: 'direct', bar_murule: 'monotone', xtol: 0.05 };
  const model = modelOf((m) => m.minimize`1e6 * ${m.addVariable('x', { lower: -1, start: 0.3 })}^4`);
  const result = await solveModel(model, options);
  expect(result.code).toBe(-101);
  expect(result.iterations.at(-1).barrierParameter).toBeLessThan(1e-6);
});

controlTest('algorithm', 'each is its own method, and all reach the optimum', async () => {
  const names = ['direct', 'cg', 'active', 'sqp'];
  const results = await Promise.all(names.map((algorithm) => solveModel(hs071().model, { algorithm })));
  expect(results.map((result) => result.method)).toEqual(names);
  expect(new Set(results.map((result) => result.iterations[1].x.join())).size).toBe(4);
  expect(results.map((result) => result.iterations[1].barrierParameter > 0)).toEqual([true, true, false, false]);
  expect(results.map((result) => result.counts.cgIterations > 0).slice(0, 2)).toEqual([false, true]);
  expect(results.map((result) => result.times.lp > 0)).toEqual([false, false, true, false]);
  for (const result of results) expect(result.objective).toBeCloseTo(hs071().objective, 4);
});

controlTest('algorithm', 'only "auto" goes on with another method, says so, and keeps to maxit', async () => {
  const kinked = modelOf((m) => {
    const [x, y] = m.addVariables('x', 2, { start: [1.3, -0.7] });
    // As a branch, the kink is not rewritten.
    const u = expr`${x} + 2 * ${y} - 0.1`;
    m.minimize`(${x} - 1)^2 + (${y} - 0.3)^2 + 5 * ${ifElse(ge(u, 0), u, neg(u))}`;
  });
  const changes = (result) => result.events.filter((event) => event.type === 'note' && /trying/.test(event.text));
  const alone = await solveModel(kinked, { algorithm: 'direct' });
  expect(changes(alone)).toEqual([]);
  const maxit = alone.counts.iterations + 5;
  const automatic = await solveModel(kinked, { maxit });
  expect(changes(automatic)[0].text).toMatch(/SQP/);
  expect(automatic.counts.iterations).toBe(maxit);
  expect(automatic.code).toBe(-400);
  expect(automatic.objective).toBeLessThanOrEqual(alone.objective);
  expect((await solveModel(hs071().model, { hessopt: 'product' })).method).toBe('cg');
});

controlTest('scale', 'makes the iterates independent of the size of a steep objective', async () => {
  const path = async (factor, scale) => {
    const model = modelOf((m) => {
      const [x, y] = m.addVariables('x', 2, { lower: 0, start: 2 });
      m.minimize`${factor} * ((${x} + 1)^2 + (${y} - 1)^4)`;
    });
    return (await solveModel(model, { algorithm: 'direct', scale })).iterations[2].x;
  };
  expect(await path(2 ** 20, 'yes')).toEqual(await path(2 ** 10, 'yes'));
  expect(await path(2 ** 20, 'no')).not.toEqual(await path(2 ** 10, 'no'));
});

controlTest('hessopt', 'each value asks the model for just the derivatives that it names', async () => {
  const paths = new Set();
  for (const hessopt of ['exact', 'bfgs', 'sr1', 'finite_diff', 'product', 'lbfgs']) {
    const { counts, objective, iterations } = await solveModel(rosenbrock().model, { algorithm: 'cg', hessopt });
    expect(objective).toBeCloseTo(0, 8);
    expect(counts.hessianEvaluations > 0).toBe(hessopt === 'exact');
    expect(counts.hessianProducts > 0).toBe(hessopt === 'product');
    expect(counts.gradientEvaluations > 2 * counts.iterations).toBe(hessopt === 'finite_diff');
    paths.add(iterations[8].x.join());
  }
  expect(paths.size).toBe(6);
});

controlTest('lmsize', 'the iterates part once the shorter memory is full', async () => {
  const path = async (lmsize) =>
    (await solveModel(rosenbrock().model, { hessopt: 'lbfgs', lmsize })).iterations.map((entry) => entry.x);
  const [short, long] = [await path(3), await path(20)];
  expect(short.slice(0, 5)).toEqual(long.slice(0, 5));
  expect(short[5]).not.toEqual(long[5]);
});

controlTest('maxtime_real', 'stops the solve with the point so far', async () => {
  const result = await solveModel(bandedControl(50).model, { maxtime_real: 1e-9 });
  expect([result.code, result.counts.iterations, result.x.length]).toEqual([-411, 0, 101]);
});

controlTest('maxfevals', 'stops the solve after that many evaluations', async () => {
  const result = await solveModel(rosenbrock().model, { maxfevals: 10 });
  expect(result.code).toBe(-402);
  expect(result.counts.functionEvaluations).toBeGreaterThanOrEqual(10);
  expect(result.counts.functionEvaluations).toBeLessThan(15);
  expect(result.objective).toBeLessThan(24.2);
});
