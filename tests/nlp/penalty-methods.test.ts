import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { compile } from '../../src/autodiff/compile.js';
import { createMonitor } from '../../src/core/monitor.js';
import { Code } from '../../src/core/status.js';
import { runAsync, runSync } from '../../src/core/task.js';
import { loadKernels } from '../../src/linalg/kernels.js';
import { createSolver, loadActiveSet, needSqp } from '../../src/nlp/solver.js';
import { resolveSettings } from '../../src/options/settings.js';
import { expectKkt } from '../support/kkt.js';
import { bandedControl, dot, hs071, infeasible, le, modelOf, solvable, unbounded } from '../support/models.js';
import { solveModel } from '../support/solve.js';

/** Each gives the optimal objective. */
const awkward = {
  'two inequalities that leave no interior': (m) => {
    const [x, y] = m.addVariables('x', 2, { start: [3, 0.5] });
    m.minimize`${x} + ${y}`;
    m.subjectTo`${x}^2 + ${y}^2 <= 8`;
    m.subjectTo`${x}^2 + ${y}^2 >= 8`;
    return -4;
  },
  'more equations than variables': (m) => {
    const [x, y] = m.addVariables('x', 2, { start: 1.5 });
    m.minimize`${x} - ${y}`;
    m.subjectTo`${x} * ${y} = 6`;
    m.subjectTo`${x} + 2 * ${y} = 8`;
    m.subjectTo`${y}^2 - ${x} = 7`;
    m.subjectTo`${x}^3 = 8`;
    return -1;
  },
  'an inconsistent first linearisation': (m) => {
    const x = m.addVariable('x', { lower: 0, upper: 3, start: 0.1 });
    m.minimize`${x}`;
    m.subjectTo`${x}^2 >= 4`;
    return 2;
  },
  'a start at a maximum of the violation': (m) => {
    const [x, y] = m.addVariables('x', 2);
    m.minimize`${x}^2 + 2 * ${y}^2`;
    m.subjectTo`${x}^2 + ${y}^2 = 1`;
    return 1;
  },
  'a local minimum of the violation at a kink': (m) => {
    const x = m.addVariable('x', { start: -2 });
    const [s, t] = m.addVariables('s', 2, { lower: 0, start: [3, 1] });
    m.minimize`${x}`;
    m.subjectTo`${x}^2 - ${s} = 1`;
    m.subjectTo`${x} - ${t} = 0.5`;
    return 1;
  },
  'a box narrower than the tolerances': (m) => {
    const x = m.addVariable('x', { lower: 1e-11, upper: 9e-11, start: 6e-11 });
    m.minimize`1e11 * ${x} + ${x}^2`;
    return 1;
  },
  'a start at a saddle': (m) => {
    const [x, y] = m.addVariables('x', 2);
    m.minimize`${x}^2 + (${y}^2 - 1)^2`;
    return 0;
  },
  'a Newton step that leaves the domain': (m) => {
    const x = m.addVariable('x', { start: 30 });
    m.minimize`${x} - log(${x})`;
    return 1;
  },
  'a multiplier far above the first penalty': (m) => {
    const [x, y] = m.addVariables('x', 2);
    m.minimize`(${x} - 1)^2 + (${y} - 1)^2`;
    m.subjectTo`1e-5 * ${x} + 1e-5 * ${y} >= 1e-3`;
    return 2 * 49 ** 2;
  },
  'a solution far from the start': (m) => {
    const [x, y] = m.addVariables('x', 2);
    m.minimize`(${y} - 1)^2 + 3`;
    m.subjectTo`1e-4 * ${x} - ${y} >= 1e5`;
    return 3;
  },
};

describe.each(['sqp', 'active'] as const)('%s', (algorithm) => {
  test.each(Object.keys(solvable))('solves %s', async (name) => {
    const { model, objective } = solvable[name]();
    const result = await solveModel(model, { algorithm });
    expect(result).toMatchObject({ status: 'optimal', method: algorithm });
    expect(result.objective).toBeCloseTo(objective, 5);
    expectKkt(model, result);
  });

  test.each(Object.keys(awkward))('copes with %s', async (name) => {
    let objective;
    const model = modelOf((m) => (objective = awkward[name](m)));
    const result = await solveModel(model, { algorithm, presolve: 'none' });
    expect(result.status).toBe('optimal');
    expect(result.objective).toBeCloseTo(objective, 4);
  });

  test('ends an infeasible model where the violation is least', async () => {
    const result = await solveModel(infeasible(), { algorithm, presolve: 'none' });
    expect(result.code).toBe(Code.Infeasible);
    for (const value of result.x) expect(value).toBeCloseTo(Math.SQRT1_2, 4);
  });

  test('detects an unbounded model', async () => {
    expect((await solveModel(unbounded(), { algorithm })).code).toBe(Code.Unbounded);
  });

  test('finds a KKT point of any feasible, indefinite QP', async () => {
    const vector = fc.array(fc.integer({ min: -3, max: 3 }), { minLength: 4, maxLength: 4 });
    const matrix = fc.array(vector, { minLength: 4, maxLength: 4 });
    const property = fc.asyncProperty(matrix, matrix, vector, vector, async (hessian, rows, cost, start) => {
      const model = modelOf((m) => {
        const x = m.addVariables('x', 4, { lower: -2, upper: 3, start });
        const [a, b, c, d] = hessian.map((row) => dot(row, x));
        m.minimize`${a} * ${x[0]} + ${b} * ${x[1]} + ${c} * ${x[2]} + ${d} * ${x[3]} + dot(${cost}, ${x})`;
        for (const row of rows) m.subjectTo(le(dot(row, x), 0));
      });
      const result = await solveModel(model, { algorithm, presolve: 'none' });
      expect(result.status).toBe('optimal');
      expectKkt(model, result);
    });
    await fc.assert(property, { seed: 4, numRuns: 60 });
  });

  test('solves again after a bound has changed, faster from the last solution', async () => {
    await Promise.all([loadKernels(), loadActiveSet(), runAsync(needSqp())]);
    const { model } = hs071();
    const solver = createSolver(compile(model), resolveSettings({ algorithm }));
    const solve = (start) => {
      const monitor = createMonitor();
      return { ...runSync(solver.solve(start, monitor)), ...monitor.counts };
    };
    const first = solve({ x: model.start });
    expect(solve(first).iterations).toBe(0);

    model.upper[1] = 4.7;
    const warm = solve(first);
    expect(warm.x[1]).toBe(4.7);
    expectKkt(model, warm);
    expect(warm.iterations).toBeLessThan(solve({ x: model.start }).iterations);

    model.upper.fill(2);
    expect(solve(warm).code).toBe(Code.Infeasible);
    model.upper.fill(5);
    expect(solve(warm).objective).toBeCloseTo(first.objective, 5);
  });

  test.each(['exact', 'lbfgs'] as const)('stays sparse with hessopt=%s', async (hessopt) => {
    const result = await solveModel(bandedControl(1500).model, { algorithm, hessopt });
    expect(result.status).toBe('optimal');
    expect(result.objective).toBeLessThan(1e-6);
  });
});

test('SQP solves a convex QP in one iteration', async () => {
  const result = await solveModel(solvable.quadraticProgram().model, { algorithm: 'sqp' });
  expect(result.counts.iterations).toBe(1);
  expect(result.objective).toBeCloseTo(0.8, 12);
});

test('SQP notices a request to stop inside a QP', async () => {
  await Promise.all([loadKernels(), runAsync(needSqp())]);
  const model = modelOf((m) => {
    const x = m.addVariables('x', 2);
    m.minimize`${x[0]} + 1e-9 * ${x[1]}^2`;
    for (let k = 0; k < 200; k++) m.subjectTo(le(dot([Math.cos(k), Math.sin(k)], x), 1));
  });
  const solver = createSolver(compile(model), resolveSettings({ algorithm: 'sqp' }));
  const monitor = createMonitor({ stopRequested: () => monitor.counts.factorizations >= 3 });
  expect(runSync(solver.solve({ x: model.start }, monitor)).code).toBe(Code.UserStop);
  expect(monitor.counts.iterations).toBe(0);
  expect(monitor.counts.factorizations).toBeLessThan(5);
});
