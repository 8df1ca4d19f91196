// Small models with the untidiness of real ones, each with its right answer.
import { describe, expect, test } from 'vitest';
import { CallbackModel, defineFunction, expr, Model } from '../../src/index.js';
import { modelOf } from '../support/models.js';
import { solveModel } from '../support/solve.js';

const quiet = { outlev: 'none' };
const retries = ({ events }) => events.flatMap(({ retry }) => retry ?? []);

test('rows that only define variables do not move the optimum, however steep they are on the way', async () => {
  const result = await solveModel(
    modelOf((m) => {
      const [x, y, z] = m.addVariables('x', 3, { start: [-2, 0, 0] });
      m.subjectTo`${y} = 0.4 * (exp(${x} / 2) - 1)`;
      m.subjectTo`${z} = 3 * ${x}^2`;
      m.minimize`${x}^2`;
    }),
  );
  expect([result.status, result.x[0]]).toEqual(['optimal', expect.closeTo(0, 6)]);
});

test('neither a constant nor a detour along a flat valley loosens the answer', async () => {
  const result = await solveModel(
    modelOf((m) => {
      const [x, y] = m.addVariables('x', 2, { lower: [0, -Infinity] });
      m.minimize`sqrt(1 + (2 * ${x} + ${y} - 600)^2) + 0.002 * ${x} + 3e6`;
    }),
  );
  expect([result.status, ...result.x]).toEqual(['optimal', expect.closeTo(0, 4), expect.closeTo(600, 3)]);
});

test('the border of two pieces is no maximum if only one side curves down', async () => {
  const result = await solveModel(
    modelOf((m) => {
      const [x, y] = m.addVariables('x', 2, { lower: -3, upper: 2, start: [-1, 0] });
      m.maximize`${x} * abs(${x}) - (${y} - 1)^2`;
    }),
  );
  expect([result.status, result.objective]).toEqual(['optimal', expect.closeTo(4, 5)]);
});

describe.each([30, 700, 1e4])('a valley beside %d', (offset) => {
  const valleyFrom = (far) =>
    modelOf((m) => {
      const [rate, height] = m.addVariables('x', 2, { lower: [-Infinity, 0], start: [offset + 9 / far, far] });
      const miss = (t) => expr`(${height} * sin((${rate} - ${offset}) * ${t}) - ${100 * Math.sin(0.1 * t)})^2`;
      m.minimize`0.001 * sum(${[1, 2, 3, 4, 5, 6].map(miss)})`;
    });

  test.each([1e5, 1e7, 1e8])('has no optimum where a step is short only by rounding, from %d', async (far) => {
    for (const algorithm of ['direct', 'auto']) {
      const { status, x } = await solveModel(valleyFrom(far), { algorithm });
      expect(status).toBe(Math.abs(x[1] - 100) < 0.01 ? 'optimal' : 'feasible');
    }
  });

  test('is followed back to its minimum', async () => {
    expect((await solveModel(valleyFrom(offset > 700 ? 1e4 : 1e5))).x[1]).toBeCloseTo(100, 3);
  });
});

test.each([
  [[1, 0], [[1, 2]]],
  [
    [2, -1, 3],
    [
      [-1, 3, 0],
      [-1, 1, 2],
      [3, -3, -1],
    ],
  ],
  [
    [0.01, 100],
    [
      [0.3, -0.03],
      [-20, 30],
    ],
  ],
])('a vertex at the origin, where the objective %j has no size, is certified as it stands', async (gains, rows) => {
  const { status, method, x } = await solveModel(
    modelOf((m) => {
      const x = m.addVariables('x', gains.length, { lower: 0, upper: 4 });
      for (const row of rows) m.subjectTo`dot(${row}, ${x}) <= 0`;
      m.maximize`dot(${gains}, ${x})`;
    }),
  );
  expect([status, method, x.some(Boolean)]).toEqual(['optimal', 'simplex', false]);
});

test("a journal bearing's optimum, whose noise is nothing beside its value, is not solved again", async () => {
  const n = 102;
  const wedge = (k) => Math.sin((2 * Math.PI * ((k % n) + 1)) / (n + 1));
  const result = await solveModel(
    modelOf((m) => {
      const start = Array.from({ length: n * n }, (_, k) => Math.max(0, wedge(k)));
      const p = m.addVariables('p', n * n, { lower: 0, start });
      const energy = (v, k) =>
        expr`(${v} - ${(k + 1) % n ? p[k + 1] : 0})^2 + (${v} - ${p[k + n] ?? 0})^2 - ${(20 * wedge(k)) / n / n} * ${v}`;
      m.minimize`sum(${p.map(energy)})`;
    }),
  );
  expect([result.status, result.certificate.reason, retries(result)]).toEqual(['optimal', 'noise', []]);
  expect(result.objective).toBeCloseTo(-2.108097, 5);
});

test('a steep objective ends with a gradient that is small in its own scale', async () => {
  const { status, optimalityError } = await solveModel(
    modelOf((m) => {
      const x = m.addVariables('x', 3, { lower: 0, start: 1 });
      m.subjectTo`sum(${x}) = 90000`;
      m.minimize`1e6 * ((${x[0]} - 50000)^2 + (${x[1]} - 20000)^2)`;
    }),
  );
  expect([status, optimalityError]).toEqual(['optimal', expect.closeTo(0, 4)]);
});

test('so does a steep objective without second derivatives', async () => {
  const model = modelOf((m) => {
    const x = m.addVariables('x', 6, { start: 1 });
    m.minimize`sum(${x.map((v, j) => expr`${1e5 * 3 ** j} * (${v} - ${40 + j})^2 + (${v} - ${40 + j})^4`)})`;
  });
  const { status, optimalityError } = await solveModel(model, { hessopt: 'bfgs' });
  expect([status, optimalityError < 1e-4]).toEqual(['optimal', true]);
});

test.each([1e7, 1e8, 1e9])('a quasi-Newton step makes no optimum on the wall of a valley, at %d', async (far) => {
  const model = modelOf((m) => {
    const [rate, height] = m.addVariables('x', 2, { start: [1 + 9 / far, far] });
    const miss = (t) => expr`(${height} * sin((${rate} - 1) * ${t}) - ${100 * Math.sin(0.1 * t)})^2`;
    m.minimize`sum(${[1, 2, 3, 4, 5, 6].map(miss)})`;
  });
  const { status, objective, optimalityError } = await solveModel(model, { hessopt: 'bfgs' });
  expect(status === 'optimal' && objective > 1 && optimalityError > objective).toBe(false);
});

test.each(['bfgs', 'sr1', 'lbfgs'])(
  '%s is not stopped by the curvature of a cliff that it has left',
  async (hessopt) => {
    for (const constant of [0, 1e5]) {
      const model = modelOf((m) => {
        const [x, y] = m.addVariables('x', 2, { start: [0, -1] });
        m.minimize`(0.01 * ${x})^2 - ${x} + ${y} + exp(20 * (${x} - ${y})) + ${constant}`;
      });
      const { status, objective } = await solveModel(model, { hessopt });
      expect([status, objective - constant]).toEqual(['optimal', expect.closeTo((1 + Math.log(20)) / 20, 3)]);
    }
  },
);

test('nor does it hide a slope beside a far steeper variable of a QP', async () => {
  const model = modelOf((m) => {
    const [x, y] = m.addVariables('x', 2, { start: [1e-30, 1] });
    m.minimize`5e19 * ${x}^2 + 0.5 * ${y}^2`;
  });
  const { status, objective } = await solveModel(model, { hessopt: 'lbfgs' });
  expect(status).toBe(objective < 1e-6 ? 'optimal' : 'feasible');
});

test('the rounding of a valley far out on a ray makes no optimum', async () => {
  const result = await solveModel(
    modelOf((m) => {
      const [x, y] = m.addVariables('x', 2);
      m.minimize`5.36 * ${y} - 0.68 * ${x} + (${x} + ${y} + 0.254)^2`;
      m.subjectTo`0.254 * ${y} <= 4`;
      m.subjectTo`0.003 * softplus(${y} - ${x} + 1) + ${y} <= 1e6`;
    }),
  );
  expect(['unbounded', 'feasible']).toContain(result.status);
});

test('nor does the rounding of squares that cancel', async () => {
  const model = modelOf((m) => {
    const [x, y] = m.addVariables('x', 2, { lower: [-3, 0], upper: [1, Infinity], start: [1, 3e16] });
    m.minimize`${y}^2 - (${x} * (${y} + 2))^2`;
  });
  expect(['unbounded', 'feasible']).toContain((await solveModel(model)).status);
});

test('a limit that is out of sight gives no unit', async () => {
  const result = await solveModel(
    modelOf((m) => {
      const x = m.addVariable('x');
      m.maximize(x);
      m.subjectTo`exp(${x}) <= 1e20`;
    }),
  );
  expect([result.status, result.x[0]]).toEqual(['optimal', expect.closeTo(20 * Math.LN10, 4)]);
});

test('a large unit does not make an integer model unbounded', async () => {
  const result = await solveModel(
    modelOf((m) => {
      const k = m.addVariable('k', { type: 'integer', lower: 0, upper: 9 });
      m.maximize`6e23 * ${k} * (6.2 - ${k})`;
    }),
  );
  expect([result.status, result.x[0]]).toEqual(['optimal', 3]);
});

test('rounding dust in sides and starts changes nothing', async () => {
  const chain = (dust) =>
    modelOf((m) => {
      const [p, u] = ['p', 'u'].map((name) => m.addVariables(name, 60, { start: (t) => (t % 3 ? dust : 0) }));
      m.subjectTo`${p[0]} = 4`;
      for (let t = 1; t < 60; t++) m.subjectTo`${p[t]} - ${p[t - 1]} - ${u[t]} / 60 = ${t % 2 ? dust : 0}`;
      m.minimize`sumSquares(${p}) + 3 * sumSquares(${u})`;
    });
  const [clean, dusty] = [await solveModel(chain(0)), await solveModel(chain(0.1 + 0.2 - 0.3))];
  expect([dusty.status, dusty.counts.iterations]).toEqual(['optimal', clean.counts.iterations]);
  expect(dusty.objective).toBeCloseTo(clean.objective, 9);
});

test('data that are all tiny are not dust', async () => {
  const result = await solveModel(
    modelOf((m) => {
      const [x, y] = m.addVariables('x', 2);
      m.subjectTo`${x} + ${y} = 6e-17`;
      m.minimize`(1e17 * ${x})^2 + 2 * (1e17 * ${y})^2`;
    }),
  );
  expect([result.status, result.x[0] / 1e-17]).toEqual(['optimal', expect.closeTo(4, 6)]);
});

test('a solve that ran away is no start for the next', async () => {
  const model = new Model();
  const [w, z] = model.addVariables('x', 2, { upper: [10, 3] });
  model.minimize`2 * ${z} + 1.3 * abs(${z})`;
  model.subjectTo`2 * max(3 * ${w} - 2 * ${z} + 2, 0)^2 + ${w} + ${z} <= 9`;
  const solver = await model.compile({ ...quiet, maxit: 60 });
  expect(solver.solve().status).not.toBe('optimal');
  z.lower = -2;
  const { status, objective, x } = solver.solve();
  expect([status, objective, Math.abs(x[0]) < 1e8]).toEqual(['optimal', expect.closeTo(-1.4, 5), true]);
});

test('a solve that ran away leaves the next no units', async () => {
  const model = new Model();
  const [a, b] = model.addVariables('x', 2, { upper: [Infinity, 5] });
  const tilt = model.addParameter('tilt', 0);
  model.minimize`${a} - ${b} + ${tilt} * ${a} + 2.5 * (3 * ${b} - 3 * ${a} + ${tilt} * ${a})^2`;
  const solver = await model.compile(quiet);
  solver.solve();
  tilt.value = 0.09;
  expect(solver.solve().status).toBe('unbounded');
  tilt.value = b.start = 0;
  const { status, objective, x } = solver.solve();
  expect([status, objective, Math.abs(x[0]) < 1e6]).toEqual(['optimal', expect.closeTo(-1 / 90, 7), true]);
});

test('a variable whose terms cancel does not drift to where they swallow the objective', async () => {
  const { status, objective } = await solveModel(
    modelOf((m) => {
      const [a, b, idle] = m.addVariables('x', 3, { lower: [0, -3, 1], upper: [1, 1, Infinity] });
      m.minimize`${a} - ${b} - ${idle} + ${idle} + 2 + 3 * (${a} - 3 * ${b} - 1.14)^2`;
    }),
  );
  expect([status, objective]).toEqual(['optimal', expect.closeTo(2.38 - 1 / 108, 6)]);
});

test('a row that only rounding meets, at a huge price, makes no optimum', async () => {
  for (const start of [0, 30, 100, 300]) {
    const model = modelOf((m) => {
      const [a, b] = m.addVariables('x', 2, { start: [start, 0] });
      m.subjectTo`softplus(3 * ${b} - ${a}) + 1 <= 1`;
      m.minimize`${a}^2 + ${b}^2`;
    });
    const { status, objective, certificate } = await solveModel(model);
    expect(status === 'optimal' && certificate.objectiveError > 0.01 * objective).toBe(false);
  }
});

test('a re-solve meets a steep row in its own scale', async () => {
  const model = new Model();
  const [a, b] = model.addVariables('x', 2, { start: 1 });
  const aim = model.addParameter('aim', 3);
  model.subjectTo`1e6 * (${a}^2 + ${b}^2) <= 2e6`;
  model.minimize`(${a} - ${aim})^2 + (${b} - 2)^2`;
  const solver = await model.compile(quiet);
  for (let k = 0; k < 30; k++) {
    aim.value += 0.01 * k;
    expect(solver.solve().feasibilityError).toBeLessThan(1e-3);
  }
});

test.each([0.5, 0.7, 0.9, 1.1])(
  'a stiff fit with large offsets leaves a small gradient, on cos(%d·k)',
  async (rate) => {
    const offsets = [2e5, -3e4, 7e5, -1.3e5, 4e5, 9e4, -6e5, 8e5];
    const rows = Array.from({ length: 30 }, (_, k) => offsets.map((_, j) => (0.06 * k) ** (2 * j)));
    const data = rows.map((_, k) => Math.cos(rate * k));
    const { status, x } = await solveModel(
      modelOf((m) => {
        const u = m.addVariables('u', 8, { start: offsets });
        const curve = (row) => u.map((v, j) => expr`${row[j]} * (${v} - ${offsets[j]})`);
        m.minimize`sum(${rows.map((row, k) => expr`(sum(${curve(row)}) - ${data[k]})^2`)})`;
      }),
    );
    const misses = rows.map((row, k) => row.reduce((total, a, j) => total + a * (x[j] - offsets[j]), -data[k]));
    const gradient = offsets.map((_, j) => rows.reduce((total, row, k) => total + 2 * row[j] * misses[k], 0));
    expect([status, Math.max(...gradient.map(Math.abs)) < 1e-4]).toEqual(['optimal', true]);
  },
);

describe('an inflection is no optimum', () => {
  test.each([1, -1, 1e4, 1e9])('on a staircase, from %d', async (start) => {
    const model = new Model();
    const x = model.addVariable('x', { start });
    model.minimize`${x} - cos(${x})`;
    const solver = await model.compile(quiet);
    for (let k = 0; k < 3; k++) expect(['feasible', 'unbounded']).toContain(solver.solve().status);
  });

  test.each(['auto', 'direct', 'cg', 'sqp', 'active'])('at the start, under %s', async (algorithm) => {
    const model = modelOf((m) => m.minimize`(${m.addVariable('x', { lower: -1, start: 1 + 1e-8 })} - 1)^3`);
    expect((await solveModel(model, { algorithm })).objective).toBeCloseTo(-8, 4);
  });

  test.each([
    ['beside an idle variable', (x) => expr`tanh(${x}) - ${x}`, { lower: [-Infinity, -3], upper: 1 }],
    ['along a flat valley', (x, y) => expr`(${y} - ${x})^5`, { lower: [0, -Infinity], upper: [1, 4], start: [0.5, 1] }],
    ['beside a bound', (x, y) => expr`sin(${y} - ${x}) + ${x}`, { lower: [-3, 0], upper: [4, 1], start: [0, -1] }],
  ])('%s, where the objective is 0', async (_, cost, box) => {
    const { objective } = await solveModel(modelOf((m) => m.minimize(cost(...m.addVariables('x', 2, box)))));
    expect(objective).toBeLessThan(-0.2);
  });

  test('nor is a saddle of fourth order', async () => {
    const model = modelOf((m) => {
      const [x, y] = m.addVariables('x', 2, { lower: [-3, -Infinity], start: [2.3, 0] });
      m.minimize`cos((${x} - ${y}) * ${y}) + ${x}^4`;
    });
    expect((await solveModel(model)).objective).toBeCloseTo(-1, 6);
  });

  test('nor is a point at which a row only touches its bound', async () => {
    const model = modelOf((m) => {
      const [x, y] = m.addVariables('x', 2, { lower: [-Infinity, -3], start: [1, -1] });
      m.minimize`(${x} - ${y}) * ${y} + ${x}`;
      m.subjectTo`cos(${x} - 1) <= 1`;
    });
    expect(['unbounded', 'feasible']).toContain((await solveModel(model)).status);
  });

  test('where a change of data has taken the minimum away', async () => {
    const model = new Model();
    const [x, dip] = [model.addVariable('x', { lower: -1, start: 2 }), model.addParameter('dip', 1e-7)];
    model.minimize`(${x} - 1)^3 - ${dip} * ${x}`;
    const solver = await model.compile(quiet);
    for (const value of [1e-2, 1e-4, 1e-6, 1e-8, 1e-10]) {
      dip.value = value;
      solver.solve();
    }
    dip.value = 0;
    expect(solver.solve().objective).toBeCloseTo(-8, 4);
  });
});

test('a solve that ends short of an optimum says why', async () => {
  const valley = modelOf((m) => {
    const [x, y] = m.addVariables('x', 2, { start: [-1.2, 1] });
    m.minimize`100 * (${y} - ${x}^2)^2 + (1 - ${x})^2`;
  });
  expect((await solveModel(valley, { maxit: 3 })).certificate.reason).toBe('limit');
  const kink = modelOf((m) => m.minimize`abs(${m.addVariable('x', { start: 1 })} - 0.3)^0.5`);
  const stalled = await solveModel(kink);
  expect([stalled.status, stalled.certificate.reason]).toEqual(['feasible', 'stall']);
  expect(retries(stalled)).toContain('method');
});

test.each([
  ['constr_viol_tol', ({ constraints }) => Math.abs(constraints[0] - 2e6)],
  [
    'dual_inf_tol',
    ({ x, duals, reducedCosts }) => Math.abs(2e4 * (x[1] - 3) - 2e6 * x[1] * duals[0] - reducedCosts[1]),
  ],
  ['compl_inf_tol', ({ x, reducedCosts }) => Math.abs((x[0] - 0.9) * reducedCosts[0])],
])('%s is met in the units of the model', async (name, errorOf) => {
  const model = modelOf((m) => {
    const [x, y] = m.addVariables('x', 2, { lower: [0.9, -Infinity], start: [1.3, 2] });
    m.subjectTo`1e6 * (${x}^2 + ${y}^2) = 2e6`;
    // The optimum of a smaller model is sharpened anyway.
    const more = m.addVariables('more', 60);
    m.minimize`1e4 * ((${x} - 2)^2 + (${y} - 3)^2) + dot(${more}, ${more})`;
  });
  const loose = { tol: 1e-4, hessopt: 'bfgs' };
  const [relative, absolute] = [await solveModel(model, loose), await solveModel(model, { ...loose, [name]: 1e-8 })];
  expect([absolute.status, errorOf(absolute) <= 1e-8, errorOf(relative) > 1e-8]).toEqual(['optimal', true, true]);
});

describe("a user's own function", () => {
  const box = { lower: 0, upper: 1, start: 5 };
  const within = (low, high, value) => {
    if (!(value >= low && value <= high)) throw new RangeError(`called at ${value}`);
    return value;
  };

  test.each(['auto', 'cg', 'active', 'sqp'])('keeps to the bounds in a formula, under %s', async (algorithm) => {
    const model = new Model();
    const [x, y] = model.addVariables('x', 2, box);
    const cost = defineFunction('cost', (a, b) => (within(0, 1, a) + 1) ** 2 + (within(-2, 1, b) - 4) ** 2);
    model.minimize`${cost(x, expr`${x} - 2 * ${y}`)}`;
    const { status, objective } = await model.solve({ ...quiet, algorithm });
    expect([status, objective]).toEqual(['optimal', expect.closeTo(13, 4)]);
  });

  test('follows a bound that changes between solves', async () => {
    const model = new Model();
    const x = model.addVariable('x', box);
    model.minimize(defineFunction('cost', (a) => (within(x.lower, 1, a) + 1) ** 2)(x));
    const solver = await model.compile(quiet);
    solver.solve();
    x.lower = 0.5;
    expect(solver.solve().objective).toBeCloseTo(2.25, 5);
  });

  test('keeps to them in differences and in the diagnosis of a conflict', async () => {
    const { status, diagnosis } = await new CallbackModel({
      variables: [box, box],
      objective: ([a]) => within(0, 1, a) ** 2,
      constraints: ([a, b]) => [within(0, 1, a) ** 2 + within(0, 1, b)],
      constraintBounds: [{ lower: 5 }],
    }).solve(quiet);
    expect([status, diagnosis.findings.map(({ about }) => about)]).toEqual([
      'infeasible',
      ['constraint', 'variable', 'variable'],
    ]);
  });

  test('may leave them under honorbnds=no', async () => {
    const model = new CallbackModel({ variables: [box], objective: ([a]) => (within(0, 1, a) + 1) ** 2 });
    await expect(model.solve({ ...quiet, honorbnds: 'no' })).rejects.toThrow('called at');
  });
});
