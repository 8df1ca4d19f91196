import { describe, expect, test } from 'vitest';
import { expectKkt } from '../support/kkt.js';
import {
  bandedControl,
  expr,
  ge,
  hs071,
  ifElse,
  infeasible,
  modelOf,
  neg,
  solvable,
  sum,
  unbounded,
} from '../support/models.js';
import { solveModel } from '../support/solve.js';

const variants = [
  ...['monotone', 'adaptive', 'probing', 'dampmpc', 'fullmpc', 'quality'].map((bar_murule) => ({
    algorithm: 'direct',
    bar_murule,
  })),
  ...['bfgs', 'sr1', 'lbfgs'].map((hessopt) => ({ algorithm: 'direct', hessopt })),
  ...['exact', 'bfgs', 'sr1', 'finite_diff', 'product', 'lbfgs'].map((hessopt) => ({ algorithm: 'cg', hessopt })),
  { algorithm: 'cg', bar_murule: 'adaptive' },
  { algorithm: 'direct', bar_penaltycons: 'all' },
  { algorithm: 'direct', bar_penaltyrule: 'single' },
  { algorithm: 'direct', bar_feasible: 'get_stay' },
  { algorithm: 'direct', honorbnds: 'no', bar_initpt: 'no', scale: 'no', presolve: 'none' },
];

describe.each(variants)('%j', (options) => {
  test.each(Object.entries(solvable))('solves %s', async (name, create) => {
    const { model, objective } = create();
    const result = await solveModel(model, options);
    expect(result.status).toBe('optimal');
    expect(result.objective).toBeCloseTo(objective, 4);
    expectKkt(model, result, 1e-4);
  });

  test('detects infeasible and unbounded models', async () => {
    expect((await solveModel(infeasible(), options)).status).toBe('infeasible');
    expect((await solveModel(unbounded(), { ...options, objrange: 1e10 })).status).toBe('unbounded');
  });
});

test.each([{ algorithm: 'direct' }, { algorithm: 'cg', hessopt: 'product' }, { hessopt: 'lbfgs' }])(
  'solves a sparse model of 4,000 variables with %j',
  async (options) => {
    const result = await solveModel(bandedControl(2000).model, options);
    expect(result.status).toBe('optimal');
    expect(result.objective).toBeLessThan(1e-5);
  },
);

test('raises μ again when ill-conditioned rows jam the steps', async () => {
  // The convex function nearest to a concave one is a line; the multipliers are of the order of n².
  const n = 1500;
  const model = modelOf((m) => {
    const x = m.addVariables('x', n);
    m.minimize(sum(n, (i) => expr`(${x[i]} - ${Math.sin((Math.PI * i) / (n - 1))})^2`));
    for (let i = 1; i < n - 1; i++) m.subjectTo`${x[i - 1]} - 2 * ${x[i]} + ${x[i + 1]} >= 0`;
  });
  const result = await solveModel(model, { algorithm: 'direct' });
  expect(result.status).toBe('optimal');
  expect(result.objective / n).toBeCloseTo(0.5 - 4 / Math.PI ** 2, 2);
});

test('gives up, and says so, when a kink keeps it from converging', async () => {
  const model = modelOf((m) => {
    const [x, y] = m.addVariables('x', 2, { start: [1.3, -0.7] });
    // As a branch, the kink is not rewritten.
    const u = expr`${x} + 2 * ${y} - 0.1`;
    m.minimize`(${x} - 1)^2 + (${y} - 0.3)^2 + 5 * ${ifElse(ge(u, 0), u, neg(u))}`;
  });
  const result = await solveModel(model, { algorithm: 'direct' });
  expect(result.status).toBe('feasible');
  expect(result.counts.iterations).toBeLessThan(500);
});

test('a limit returns the best feasible point, not the last one', async () => {
  const result = await solveModel(hs071().model, { algorithm: 'direct', bar_feasible: 'get', maxit: 6, feastol: 1e-2 });
  const feasible = result.iterations.filter((entry) => entry.feasibilityError < 1e-2);
  expect(result.status).toBe('limit');
  expect(result.objective).toBeLessThanOrEqual(Math.min(...feasible.map((entry) => entry.objective)));
  expect(result.feasible).toBe(true);
});

test('finds a ray along which a rippled objective is unbounded', async () => {
  const model = modelOf((m) => {
    const x = m.addVariables('x', 30, { start: Array.from({ length: 30 }, (_, i) => i / 30) });
    m.minimize`sum(${x}) + ${sum(28, (i) => expr`50 * cos(2 * ${x[i + 1]} - ${x[0]} - ${x[29]} + ${i})`)} + 30 * cos(${x[0]} - ${x[29]})`;
  });
  const result = await solveModel(model, { algorithm: 'direct', maxit: 250 });
  expect(result.status).toBe('unbounded');
  expect(result.objective).toBeLessThan(-1e20);
  expect(result.iterations.at(-1).objective).toBeGreaterThan(-1e20);
});

test('auto uses products when the Hessian is too dense to store', async () => {
  const n = 20_000;
  const model = modelOf((m) => {
    const x = m.addVariables('x', n);
    m.minimize`exp(${sum(n, (i) => expr`sin(${x[i]})`)} / ${n}) + ${sum(n, (i) => expr`(${x[i]} - 1)^2`)}`;
  });
  const result = await solveModel(model);
  expect([result.status, result.method]).toEqual(['optimal', 'cg']);
  const x = result.x[7];
  expect(x).toBeCloseTo(1 - (Math.exp(Math.sin(x)) * Math.cos(x)) / (2 * n), 6);
});

test('does not crawl on a nonconvex model whose variables differ widely in scale', async () => {
  const n = 400;
  const scales = Array.from({ length: n }, (_, i) => 10 ** ((5 * i) / n));
  const model = modelOf((m) => {
    const x = m.addVariables('x', n, { start: scales.map((scale, i) => (1 + Math.sin(i) / 2) / scale) });
    m.minimize(sum(n, (i) => expr`cos(${scales[i]} * ${x[i]} / 10)`));
  });
  const result = await solveModel(model, { algorithm: 'direct', maxit: 60 });
  expect(result.status).toBe('optimal');
  expect(result.objective).toBeCloseTo(-n, 3);
});

test.each([
  ['direct', [1, 1, 1]],
  ['cg', [10, 0.1, 1]],
])('%s does not let the barrier lead it along a valley to infinity', async (algorithm, start) => {
  const model = modelOf((m) => {
    const [a, b, c] = m.addVariables('p', 3, { lower: [0, -Infinity, -Infinity], start });
    m.minimize(sum(12, (i) => expr`(${a} * tanh(${b} * ${i / 2} + ${c}) - ${20 * Math.tanh(i / 40 - 0.1)})^2`));
  });
  const result = await solveModel(model, { algorithm, maxit: 300 });
  expect(result.status).toBe('optimal');
  expect(result.x[0]).toBeCloseTo(20, 3);
});

test('a new scaling does not raise μ above that of the iterate it goes on from', async () => {
  const model = modelOf((m) => {
    const x = m.addVariables('x', 5, { lower: 0, start: 1 });
    const y = m.addVariable('y', { start: 1000 });
    m.minimize`${y}^6 + ${sum(5, (i) => expr`(${x[i]} + ${(-1) ** i})^2`)}`;
  });
  const { events, objective } = await solveModel(model, { algorithm: 'direct' });
  const renewal = events.findIndex(({ text }) => text?.includes('new scaling'));
  expect(renewal).toBeGreaterThan(0);
  expect(events[renewal + 1].barrierParameter).toBeLessThan(1e-7);
  expect(objective).toBeCloseTo(3, 6);
});

test('the first barrier is lighter where very many bounds face an objective of one variable', async () => {
  const firstParameter = async (steps) => {
    const model = modelOf((m) => {
      const x = m.addVariables('x', steps + 1);
      const u = m.addVariables('u', steps, { lower: -1, upper: 1 });
      x[0].fix(0);
      for (let k = 0; k < steps; k++) m.subjectTo`${x[k + 1]} = ${x[k]} + sin(${u[k]}) / ${steps}`;
      m.maximize(x[steps]);
    });
    const result = await solveModel(model, { algorithm: 'direct' });
    expect(result.status).toBe('optimal');
    expect(result.objective).toBeCloseTo(Math.sin(1), 5);
    return result.iterations[0].barrierParameter;
  };
  expect(await firstParameter(10)).toBe(0.1);
  expect(await firstParameter(1000)).toBeLessThan(0.01);
});

test.each(['direct', 'cg'])(
  '%s does not drive a variable that costs nothing far from its only bound',
  async (algorithm) => {
    // Any capacity above the output will do. The unbuilt plants keep the iteration going.
    const model = modelOf((m) => {
      const capacity = m.addVariable('capacity', { lower: 0 });
      const built = m.addVariables('built', 20, { lower: 0, upper: 1 });
      const [feed, product] = ['feed', 'product'].map((name) => m.addVariables(name, 20, { lower: 0 }));
      m.subjectTo`${product} <= (${built} + 1e-6) * log(1 + ${feed} / (${built} + 1e-6))`;
      m.subjectTo`${feed} <= 10 * ${built}`;
      m.subjectTo`${capacity} >= sum(${product})`;
      m.maximize(sum(20, (i) => expr`${i === 0 ? 30 : 2} * ${product[i]} - ${feed[i]} - ${5 + i} * ${built[i]}`));
    });
    const { status, objective, x } = await solveModel(model, { algorithm });
    expect(status).toBe('optimal');
    expect(objective).toBeCloseTo(30 * Math.log(11) - 15, 3);
    expect(x[0]).toBeLessThan(1e8);
  },
);

test('a direction of negative curvature that has no slope does not keep the steps short', async () => {
  // y starts on a ridge, and the curved row forbids longer steps than those that the shifted Hessian gives.
  const model = modelOf((m) => {
    const [x, y, z] = m.addVariables('v', 3, { start: [0, 0, 1] });
    m.subjectTo`${z} = sqrt(1 + ${x}^2)`;
    m.subjectTo`${x}^2 <= 900`;
    m.minimize`0.01 * (${z} - 2 * ${x}) + (${y}^2 - 1)^2`;
  });
  const { status, objective } = await solveModel(model, { algorithm: 'direct', maxit: 200 });
  expect(status).toBe('optimal');
  expect(objective).toBeCloseTo(0.01 * (Math.sqrt(901) - 60), 6);
});

test('a μ that is held in vain along curved rows is raised', async () => {
  const model = modelOf((m) => {
    const [x, y, z] = [-0.99, 0.1, 1].map((start, k) => m.addVariables('xyz'[k], 10, { start }));
    m.subjectTo`${z} >= 100 * (${x}^2 + ${y}^2 - 1)^2`;
    m.minimize`sum(${z}) - 0.001 * sum(${x})`;
  });
  const { status, objective, iterations } = await solveModel(model, { algorithm: 'direct', bar_initmu: 1e-9 });
  expect(status).toBe('optimal');
  expect(objective).toBeCloseTo(-0.01, 7);
  const mus = iterations.map(({ barrierParameter }) => barrierParameter);
  expect(mus.some((mu, k) => k > 40 && mus.slice(k - 40, k).every((held) => mu === 10 * held))).toBe(true);
});

test('an unbounded model is named so, wherever short of objrange rounding stops the steps', async () => {
  for (let k = 0; k < 300; k++) {
    const model = modelOf((m) => {
      const [sales, staff] = m.addVariables('x', 2, { lower: 0, upper: [Infinity, 1 + (k % 9)] });
      m.maximize`${10 ** (k / 60 - 2)} * ${sales} + ${staff}`;
      m.subjectTo`${sales} - ${staff} >= 1`;
    });
    expect((await solveModel(model, { algorithm: 'direct' })).status).toBe('unbounded');
  }
});
