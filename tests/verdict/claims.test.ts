// Models on which a test of residuals against max(1, something large) passes a wrong answer.
import { describe, expect, test } from 'vitest';
import { Model, sum, expr } from '../../src/index.js';
import { modelOf } from '../support/models.js';
import { solveModel } from '../support/solve.js';

const quiet = { outlev: 'none' } as const;
const relativeError = (value, wanted) => Math.abs(value / wanted - 1);

/** Each has the optimal x, of which the leading entries are compared to four digits. */
const withOptimum = {
  'a line through readings near 1e-5': [
    [3e-7, 1e-5],
    (m) => {
      const [slope, level] = m.addVariables('p', 2, { lower: 0, upper: 1 });
      m.minimize(sum(12, (t) => expr`(${slope} * ${t} + ${level} - ${3e-7 * t + 1e-5})^2`));
    },
  ],
  'a portfolio in daily variances': [
    [4 / 7, 2 / 7, 1 / 7],
    (m) => {
      const w = m.addVariables('w', 3, { lower: 0 });
      m.minimize`dot(${[1e-8, 2e-8, 4e-8]}, ${w}^2)`;
      m.subjectTo`sum(${w}) = 1`;
    },
  ],
  'a valley under a large constant': [
    [1, 1],
    (m) => {
      const [x, y] = m.addVariables('x', 2, { start: [-1.2, 1] });
      m.minimize`3e7 + (1 - ${x})^2 + 100 * (${y} - ${x}^2)^2`;
    },
  ],
  'a budget so large that every slope is small': [
    [2.5e8, 7.5e8],
    (m) => {
      const [x, y] = m.addVariables('x', 2, { lower: 1, start: 10 });
      m.maximize`log(${x}) + 3 * log(${y})`;
      m.subjectTo`${x} + ${y} <= 1e9`;
    },
  ],
  'a row with tiny coefficients': [
    [2e8, 2e8],
    (m) => {
      const [x, y] = m.addVariables('x', 2);
      m.minimize`${x}^2 + ${y}^2`;
      m.subjectTo`1e-8 * (${x} + ${y}) >= 4`;
    },
  ],
  'a costly slack that rests on its bound': [
    [2, 3],
    (m) => {
      const [x, y] = m.addVariables('x', 2);
      const slack = m.addVariable('slack', { lower: 0 });
      m.minimize`(${x} - 2)^4 + (${x} - 2)^2 + cosh(${y} - 3) + 1e9 * ${slack}`;
      m.subjectTo`${x} + ${y} - ${slack} <= 9`;
    },
  ],
  'equations alone, whose root is near a double one at 0': [
    [1e-7, 1e-7],
    (m) => {
      const [acid, base] = m.addVariables('ion', 2, { start: 1 });
      m.subjectTo`${acid} * ${base} = 1e-14`;
      m.subjectTo`${acid} = ${base}`;
    },
  ],
  'the same equations beside an objective of other variables': [
    [1e-7, 1e-7, 3],
    (m) => {
      const [acid, base, other] = m.addVariables('x', 3, { start: 1 });
      m.minimize`(${other} - 3)^2`;
      m.subjectTo`${acid} * ${base} = 1e-14`;
      m.subjectTo`${acid} = ${base}`;
    },
  ],
  'a solubility product that is a parameter': [
    [1e-9, 2e-9],
    (m) => {
      const [metal, anion] = m.addVariables('ion', 2, { start: 1e-3 });
      m.subjectTo`${metal} * ${anion}^2 = ${m.addParameter('product', 4e-27)}`;
      m.subjectTo`${anion} = 2 * ${metal}`;
    },
  ],
  'a variable that stands for a cost near 1e13': [
    [0.75, 0.25, 0.75e13],
    (m) => {
      const share = m.addVariables('share', 2, { lower: 0 });
      const cost = m.addVariable('cost', { lower: 0 });
      m.subjectTo`${cost} >= dot(${[1e13, 3e13]}, ${share}^2)`;
      m.subjectTo`sum(${share}) = 1`;
      m.minimize(cost);
    },
  ],
  'a concentration near 1e-9': [
    [2e-9],
    (m) => {
      const c = m.addVariable('c', { lower: 0, start: 7e-10 });
      m.minimize`(log10(${c}) - ${Math.log10(2e-9)})^2`;
    },
  ],
};

const withoutPoints = {
  'a square that is slightly negative': (m) => m.subjectTo`${m.addVariable('x', { start: 1 })}^2 = -1e-12`,
  'two timestamps that cannot be far enough apart': (m) => {
    const [early, late] = m.addVariables('t', 2, { lower: 1.6e9, upper: 1.6e9 + 900 });
    m.minimize`(${late} - 1.6e9)^2`;
    m.subjectTo`${late} - ${early} >= 2000`;
  },
  'two discs far from the origin': (m) => {
    const [x, y] = m.addVariables('x', 2);
    m.minimize(x);
    m.subjectTo`(${x} - 3e6)^2 + (${y} - 6e6)^2 <= 1`;
    m.subjectTo`(${x} - 3e6 - 5)^2 + (${y} - 6e6)^2 <= 1`;
  },
  'a contradiction along which the objective falls': (m) => {
    const [x, y] = m.addVariables('x', 2);
    m.minimize`-${x} - ${y}`;
    m.subjectTo`${x} - ${y} >= 2`;
    m.subjectTo`(${x} - ${y})^2 <= 1`;
  },
};

describe.each(['auto', 'direct', 'cg', 'active', 'sqp'])('algorithm=%s', (algorithm) => {
  test.each(Object.entries(withOptimum))('%s', async (_, [wanted, write]) => {
    const { status, x } = await solveModel(modelOf(write), { algorithm });
    expect(status).toBe('optimal');
    wanted.forEach((value, j) => expect(relativeError(x[j], value)).toBeLessThan(1e-4));
  });

  test.each(Object.entries(withoutPoints))('%s', async (_, write) => {
    const { status, feasible } = await solveModel(modelOf(write), { algorithm, presolve: 'none', maxit: 1000 });
    expect(feasible).toBe(false);
    expect(algorithm === 'auto' ? ['infeasible'] : ['infeasible', 'error', 'limit']).toContain(status);
  });

  test.each([
    ['x³ ≥ 1e-15', 1, 1e-5, (m, x, y) => [m.subjectTo`${x}^3 >= 1e-15`, m.subjectTo`${y}^3 >= 1e-15`]],
    ['x³ − 1e-15 ≥ 0', 1, 1e-5, (m, x, y) => m.subjectTo`${[x, y]}^3 - 1e-15 >= 0`],
    ['xy ≥ 1e-8', 0, 1e-4, (m, x, y) => m.subjectTo`${x} * ${y} >= 1e-8`],
  ])('%s is not met at 0, where its slopes vanish', async (_, start, wanted, write) => {
    const model = new Model();
    const [x, y] = model.addVariables('x', 2, { lower: 0, start });
    write(model, x, y);
    model.minimize`${x} + ${y}`;
    const result = await model.solve({ ...quiet, algorithm });
    if (algorithm === 'auto') expect(result.status).toBe('optimal');
    if (result.feasible) expect(result.objective).toBeGreaterThan(1.99 * wanted);
    if (result.status === 'optimal') expect(relativeError(result.objective, 2 * wanted)).toBeLessThan(1e-3);
  });

  test('a saddle at the start is left, though nothing there shows how small the units are', async () => {
    const model = new Model();
    const [x, y] = model.addVariables('x', 2);
    model.minimize`((1e9 * ${x})^2 - 1)^2 + (1e9 * ${y})^2`;
    const { status, objective } = await model.solve({ ...quiet, algorithm });
    expect(objective).toBeCloseTo(0, 6);
    expect(algorithm === 'auto' ? ['optimal'] : ['optimal', 'feasible']).toContain(status);
  });

  test('a logarithm has no maximum at the largest number', async () => {
    const model = new Model();
    model.maximize`log(${model.addVariable('x', { lower: 0.1, start: 1 })})`;
    const { status, x } = await model.solve({ ...quiet, algorithm });
    expect(status).not.toBe('optimal');
    expect(x[0]).toBeGreaterThan(1e3);
  });

  test('an objective that falls along a parabola has no optimum', async () => {
    const model = modelOf((m) => {
      const [x, y] = m.addVariables('x', 2);
      m.maximize`2 * ${x}`;
      m.subjectTo`${y} >= 3 * ${x}^2`;
    });
    const { status, x } = await solveModel(model, { algorithm, maxit: algorithm === 'auto' ? 0 : 500 });
    expect(algorithm === 'auto' ? ['unbounded'] : ['unbounded', 'limit', 'feasible']).toContain(status);
    expect(x[0]).toBeGreaterThan(10);
    expect(x[1]).toBeGreaterThan(0.999 * 3 * x[0] ** 2);
  });

  test('a constrained maximum is left, from a cold start and from a warm one', async () => {
    const model = new Model();
    const [x, y] = model.addVariables('x', 2, { lower: 0, start: 1 });
    const sign = model.addParameter('sign', -1);
    model.minimize`${sign} * ${x} * ${y}`;
    model.subjectTo`${x} + ${y} = 2`;
    const solver = await model.compile({ ...quiet, algorithm });
    expect(solver.solve().objective).toBeCloseTo(-1, 5);
    sign.value = 1;
    expect(solver.solve().objective).toBeCloseTo(0, 5);
    expect(solver.solve({ warmStart: false }).objective).toBeCloseTo(0, 5);
  });

  test('a re-solve after the data changed by a factor of 1e8', async () => {
    const model = new Model();
    const x = model.addVariable('x', { start: 3 });
    const size = model.addParameter('size', 1e6);
    const goal = model.addParameter('goal', 1);
    model.minimize`${size}^2 * cosh(${x} - ${goal})`;
    const solver = await model.compile({ ...quiet, algorithm });
    solver.solve();
    [size.value, goal.value] = [1e-2, 2];
    expect(solver.solve().value(x)).toBeCloseTo(2, 5);
  });
});

test.each([1, 1e-10])('presolve does not excuse a conflict in units of %s', async (unit) => {
  const model = modelOf((m) => {
    const [x, y] = m.addVariables('x', 2, { lower: 0 });
    m.subjectTo`${x} + ${y} >= ${7 * unit}`;
    m.subjectTo`${x} + 3 * ${y} <= ${6 * unit}`;
    m.minimize`2 * ${x} + ${y}`;
  });
  expect((await solveModel(model)).status).toBe('infeasible');
});

test('a small start inside its bounds is moved by a share of its own size at most', async () => {
  const [, write] = withOptimum['a concentration near 1e-9'];
  const { iterations } = await solveModel(modelOf(write));
  expect(relativeError(iterations[0].x[0], 7e-10)).toBeLessThan(0.1);
});

test('the factors that a user gives are the units of the solve', async () => {
  const model = modelOf(withOptimum['a row with tiny coefficients'][1]);
  const scalingFactors = { objective: 1e-16, variables: Float64Array.of(1e-8, 1e-7), rows: Float64Array.of(0.5) };
  const { status, units } = await solveModel({ ...model, scalingFactors }, { presolve: 'none' });
  expect([status, units.objective, ...units.variables, ...units.rows]).toEqual(['optimal', 1e16, 1e8, 1e7, 2]);
});

test.each([1e-6, 1, 1e6, 1e10])('the shares of a budget of %s are its sensitivities', async (amount) => {
  const model = new Model();
  const [x, y] = model.addVariables('x', 2, { lower: 0, start: amount / 10 });
  const budget = model.addParameter('budget', amount);
  model.maximize`log(${x}) + 4 * log(${y})`;
  model.subjectTo`${x} + ${y} <= ${budget}`;
  const { x: shares, warnings } = (await model.solve(quiet)).sensitivity(budget);
  expect([...shares, warnings]).toEqual([expect.closeTo(0.2, 4), expect.closeTo(0.8, 4), []]);
});

test('a solve that cannot pass the verdict names the variable that has not settled', async () => {
  const model = new Model();
  const [x, drifting] = [model.addVariable('x'), model.addVariable('drifting', { start: 1 })];
  model.minimize`(${x} - 1)^2 + 1e-12 * (${drifting} - 50)^4`;
  const { status, diagnosis } = await model.solve({ ...quiet, maxit: 3 });
  expect(status).toBe('limit');
  expect(JSON.stringify(diagnosis.findings)).toMatch(/drifting has not settled/);
});

test('an objective whose fall is lost in rounding is not followed from saddle to saddle', async () => {
  // A polynomial of high degree fits these data exactly, in many ways.
  const model = modelOf((m) => {
    const c = m.addVariables('c', 24);
    const at = (t) => sum(c, (weight, k) => expr`${weight} * ${t ** k}`);
    m.minimize(sum(20, (i) => expr`(${at(i / 20)}^2 + ${at(i / 20)} - ${1 + i / 20})^2`));
  });
  const { status, objective, counts } = await solveModel(model, { algorithm: 'direct' });
  expect([status, objective < 1e-12, counts.iterations < 200]).toEqual(['optimal', true, true]);
});

test('slopes of 1e40 do not excuse rows that no point meets', async () => {
  const model = modelOf((m) => {
    const [x, y] = m.addVariables('x', 2, { start: [3, 50] });
    m.subjectTo`(${x} - 3) * exp(2 * ${y}) = 1`;
    m.subjectTo`(${x} - 3) * exp(3 * ${y}) = -1`;
  });
  expect((await solveModel(model)).feasible).toBe(false);
});

test('equations just past a fold, which can be met within the tolerance, are solved', async () => {
  const model = modelOf((m) => {
    const x = m.addVariable('x');
    m.subjectTo`${x} - ${Math.exp(-1) * (1 + 1e-9)} * exp(${x}) = 0`;
  });
  const { status, x, counts } = await solveModel(model);
  expect([status, x[0], counts.iterations < 30]).toEqual(['optimal', expect.closeTo(1, 3), true]);
});

test('a point that nearly meets each equation is not taken for their solution', async () => {
  const model = modelOf((m) => {
    const [x, y] = m.addVariables('x', 2, { start: [1, 0] });
    m.subjectTo`${x} + ${y} = 1`;
    m.subjectTo`${x} + ${y} + 1e-7 * atan(${y} - 2) = 1`;
  });
  const { status, x } = await solveModel(model);
  expect([status, x[1]]).toEqual(['optimal', expect.closeTo(2, 1)]);
});

test.each([
  [1e-8, 'optimal'],
  [1e-9, 'optimal'],
  [1e-10, 'limit'],
])('a crawl along a curved valley whose floor is at %d is not optimal before its end', async (floor, wanted) => {
  const model = new Model();
  const [x, y] = model.addVariables('x', 2, { start: [-1, 1.001] });
  model.minimize`(${y} - ${x}^2)^2 + ${floor} * (1 + (${x} / 2 - 1)^2)`;
  const { status, objective } = await model.solve(quiet);
  expect(['optimal', wanted]).toContain(status);
  // The valley's floor is at 3.25 times its least where the solve begins.
  expect(objective).toBeLessThan(3.25 * floor);
  if (status === 'optimal') expect(relativeError(objective, floor)).toBeLessThan(1e-4);
});

test.each([
  ['a far bound that damps the step', 1e-12, 1e-8, 1e4],
  ['an optimum that a later round descends from', 1e-10, 1e-5, 1e5],
])('in a curved valley, %s gives no claim', async (_, floor, wall, start) => {
  const model = new Model();
  const x = model.addVariable('x', { lower: 0, start });
  const y = model.addVariable('y', { start: Math.sqrt(start) });
  model.minimize`${wall} * (${y}^2 - ${x})^2 + ${floor} * (1 + (${x} / ${3 * start} - 1)^2)`;
  const { status, objective } = await model.solve({ ...quiet, algorithm: 'direct', maxit: 500 });
  expect(['optimal', 'limit']).toContain(status);
  // The start is on the valley's floor, at 13/9 of its least.
  expect(objective).toBeLessThan(1.4445 * floor);
  if (status === 'optimal') expect(relativeError(objective, floor)).toBeLessThan(1e-4);
});

test.each(['auto', 'direct', 'sqp', 'active'])(
  'a tiny objective does not hide the slope of a variable that starts at a mere trace, under %s',
  async (algorithm) => {
    const model = new Model();
    const [x, twin] = model.addVariables('x', 2, { lower: 0, start: 3e-27 });
    const y = model.addVariable('y', { upper: 1, start: 1 });
    model.maximize`1e-9 * (${x} + ${y})`;
    model.subjectTo`${x} = ${twin}`;
    model.subjectTo`${x}^2 + ${y} <= 2`;
    const { status, objective } = await model.solve({ ...quiet, algorithm });
    expect(algorithm === 'auto' ? ['optimal'] : ['optimal', 'feasible']).toContain(status);
    if (status === 'optimal') expect(relativeError(objective, 2e-9)).toBeLessThan(1e-4);
  },
);

test('plants that stay unbuilt do not make the barrier fall to its floor where the optimum is not isolated', async () => {
  // The hull form of a choice of plants. Two pay equally well, and any route may carry the product.
  const model = modelOf((m) => {
    const built = m.addVariables('built', 30, { lower: 0, upper: 1 });
    const [feed, product] = ['feed', 'product'].map((name) => m.addVariables(name, 30, { lower: 0 }));
    m.subjectTo`(${built} + 1e-6) * (exp(${product} / (${built} + 1e-6)) - 1) <= ${feed}`;
    m.subjectTo`${feed} <= 10 * ${built}`;
    m.subjectTo`${product} <= 3 * ${built}`;
    m.subjectTo`${built[0]} + ${built[1]} <= 1`;
    m.subjectTo`sum(${m.addVariables('route', 3, { lower: 0 })}) = sum(${product})`;
    m.maximize(sum(30, (i) => expr`${i < 2 ? 30 : 2} * ${product[i]} - ${feed[i]} - 5 * ${built[i]}`));
  });
  const { status, objective, iterations } = await solveModel(model, { algorithm: 'direct' });
  expect(status).toBe('optimal');
  expect(relativeError(objective, 30 * Math.log(11) - 15)).toBeLessThan(1e-5);
  expect(iterations.at(-1).barrierParameter).toBeGreaterThan(1e-11);
});

test('a faint bowl far from the origin and above a constant is found to seven digits', async () => {
  const [ux, uy] = [4e-4, 2e-4];
  const model = modelOf((m) => {
    const x = m.addVariable('x', { lower: 200 * ux, start: 200.7 * ux });
    const y = m.addVariable('y', { lower: 60 * uy, start: 61 * uy });
    const [a, b] = [expr`${x} / ${ux} - 201`, expr`${y} / ${uy} - 61`];
    m.minimize`20 + 8e-5 * (${a}^2 + ${b}^2 + ${a} * ${b})`;
    m.subjectTo`${x} / ${ux} + 2 * ${y} / ${uy} <= 323`;
  });
  const { status, x } = await solveModel(model);
  expect(status).toBe('optimal');
  expect(x[0] / ux).toBeCloseTo(201, 7);
});
