import { describe, expect, test } from 'vitest';
import { Code } from '../../src/core/status.js';
import { controlTest } from '../support/control.js';
import { expectKkt } from '../support/kkt.js';
import { bandedControl, expr, hs071, infeasible, modelOf, rosenbrock, sum, unbounded } from '../support/models.js';
import { solveModel } from '../support/solve.js';

/** Near this circle, a full step raises both the objective and the violation. */
const maratos = () =>
  modelOf((m) => {
    const [x, y] = m.addVariables('x', 2, { start: [10 * Math.cos(0.7), 10 * Math.sin(0.7)] });
    m.minimize`2 * (${x}^2 + ${y}^2 - 100) - 10 * ${x}`;
    m.subjectTo`${x}^2 + ${y}^2 = 100`;
  });

describe.each(['sqp', 'active'] as const)('%s', (algorithm) => {
  controlTest('delta', 'scales the first trust region', async () => {
    const usual = await solveModel(rosenbrock().model, { algorithm });
    const small = await solveModel(rosenbrock().model, { algorithm, delta: 1e-6 });
    expect(small.iterations[0].trustRadius / usual.iterations[0].trustRadius).toBeCloseTo(1e-6, 12);
    expect(small.iterations[1].stepNorm).toBeLessThan(usual.iterations[1].stepNorm / 50);
    expect(small.status).toBe('optimal');
  });

  controlTest('maxcgit', 'limits the CG iterations of a step', async () => {
    const options = { algorithm, hessopt: 'product', maxit: 2 } as const;
    const model = modelOf((m) => {
      const x = m.addVariables('x', 30, { start: 0.1 });
      m.minimize(sum(30, (j) => expr`${(j + 1) ** 2} * ${x[j]}^2`));
    });
    const free = await solveModel(model, options);
    const limited = await solveModel(model, { ...options, maxcgit: 1 });
    expect(limited.counts.cgIterations).toBeGreaterThan(0);
    expect(limited.counts.cgIterations).toBeLessThan(free.counts.cgIterations / 2);
  });

  controlTest('soc', 'corrects rejected steps, or none', async () => {
    for (const soc of ['no', 'yes'] as const) {
      const result = await solveModel(maratos(), { algorithm, soc });
      expect(result.iterations.some(({ step }) => step === 'corrected')).toBe(soc === 'yes');
      expect(result.objective).toBeCloseTo(-100, 3);
    }
  });

  controlTest('honorbnds', 'keeps every evaluation inside the bounds, differences included', async () => {
    const { model } = hs071();
    model.start.set([0, 9, 5, 1]);
    const options = { algorithm, honorbnds: 'always', gradopt: 'central', hessopt: 'bfgs' } as const;
    const { evaluated, status } = await solveModel(model, options);
    expect(status).toBe('optimal');
    expect(evaluated.flat().filter((value) => value < 1 || value > 5)).toEqual([]);
  });

  controlTest('xtol', 'stops at short steps', async () => {
    expect((await solveModel(rosenbrock().model, { algorithm, xtol: 0.5 })).code).toBe(Code.FeasibleSmallStep);
  });

  controlTest('objrange', 'sets where the model counts as unbounded', async () => {
    const result = await solveModel(unbounded(), { algorithm, objrange: 1e4 });
    expect(result.code).toBe(Code.Unbounded);
    expect(result.objective).toBeLessThan(-1e4);
    expect(result.objective).toBeGreaterThan(-1e15);
  });

  controlTest('infeastol', 'makes the verdict easier when larger', async () => {
    const strict = await solveModel(infeasible(), { algorithm, presolve: 'none' });
    const loose = await solveModel(infeasible(), { algorithm, presolve: 'none', infeastol: 1e-2 });
    expect([strict.code, loose.code]).toEqual([Code.Infeasible, Code.Infeasible]);
    expect(loose.counts.iterations).toBeLessThan(strict.counts.iterations);
  });

  controlTest('maxit', 'limits the iterations', async () => {
    const result = await solveModel(rosenbrock().model, { algorithm, maxit: 3 });
    expect([result.code, result.counts.iterations]).toEqual([Code.IterationLimitFeasible, 3]);
  });

  test.each(['bfgs', 'sr1', 'finite_diff', 'product', 'lbfgs'] as const)('solves with hessopt=%s', async (hessopt) => {
    for (const { model, objective } of [hs071(), rosenbrock(), bandedControl(10)]) {
      const result = await solveModel(model, { algorithm, hessopt });
      expect(result.status).toBe('optimal');
      expect(result.objective).toBeCloseTo(objective, 4);
      expect(result.counts.hessianEvaluations).toBe(0);
    }
  });
});

describe.each(['direct', 'cg'] as const)('crossover after %s', (algorithm) => {
  controlTest('bar_maxcrossit', 'lands exactly on the active bound', async () => {
    const { model } = hs071();
    const interior = await solveModel(model, { algorithm });
    const crossed = await solveModel(model, { algorithm, bar_maxcrossit: 3 });
    const steps = crossed.iterations.filter(({ step }) => step === 'crossover');
    expect(interior.reducedCosts[1]).not.toBe(0);
    expect([crossed.x[0], Math.abs(crossed.reducedCosts[1])]).toEqual([1, 0]);
    expect(steps.length).toBeGreaterThan(0);
    expect(steps.length).toBeLessThanOrEqual(3);
    expect(steps[0].iteration).toBe(interior.counts.iterations + 1);
    expectKkt(model, crossed, 1e-7);
  });
});

controlTest('bar_maxcrossit', 'restores the interior point when it does not help', async () => {
  // Without curvature to learn from, one step from the solution of an ill-conditioned valley only does harm.
  const options = { algorithm: 'direct', hessopt: 'bfgs', gradopt: 'central' } as const;
  const interior = await solveModel(rosenbrock().model, options);
  const crossed = await solveModel(rosenbrock().model, { ...options, bar_maxcrossit: 1 });
  expect(crossed.events).toContainEqual({ type: 'note', text: expect.stringContaining('restored') });
  expect(crossed).toMatchObject({ status: 'optimal', x: interior.x });
});
