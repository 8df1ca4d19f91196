import { describe, expect, test } from 'vitest';
import { createRandom } from '../../src/core/random.js';
import { dot, eq, hypot, le, max, Model, norm, readModel, sub, sum, writeNl } from '../../src/index.js';
import { close, quiet } from '../api/support.js';
import { plantedCones } from '../support/cones.js';

const seeds = (count) => Array.from({ length: count }, (_, k) => k);

async function logged(model, options = {}) {
  const lines = [];
  const result = await model.solve({ logger: (line) => lines.push(line), ...options });
  const log = lines.join('\n');
  return {
    result,
    cones: Number(/Found (\d+) second-order/.exec(log)?.[1] ?? 0),
    isRetried: /No optimum so far/.test(log),
  };
}

describe.each([
  ['linear', 0, 14],
  ['linear', 4, 14],
  ['quadratic', 0, 14],
  ['quadratic', 4, 14],
  ['nonlinear', 0, 35],
])('%s models with cones, in units over ±%d decades', (kind, spread, meanIterations) => {
  test('end at their planted optima, tips included', async () => {
    let iterations = 0;
    for (const seed of seeds(50)) {
      const { model, x, best, objective } = plantedCones(seed, kind, { spread });
      const result = await model.solve(quiet);
      expect([seed, result.status]).toEqual([seed, 'optimal']);
      expect(Math.abs(result.objective - objective)).toBeLessThan(1e-5 * (1 + Math.abs(objective)));
      if (kind !== 'linear') result.value(x).forEach((value, j) => expect(value).toBeCloseTo(best[j], 3));
      iterations += result.counts.iterations;
    }
    expect(iterations / 50).toBeLessThan(meanIterations);
  });
});

test.each([{}, { mip_method: 'BB' }, { global: 'yes' }])(
  'a search under %o proves planted integer optima',
  async (options) => {
    for (const seed of seeds(12)) {
      const { model, objective } = plantedCones(seed, seed % 2 ? 'linear' : 'quadratic', { integers: 2 });
      const result = await model.solve({ ...quiet, threads: 1, ...options });
      expect([seed, result.status, result.search.global]).toEqual([seed, 'optimal', true]);
      expect(Math.abs(result.objective - objective)).toBeLessThan(2e-4 * (1 + Math.abs(objective)));
    }
  },
);

/** min 3a + 4b + 10t with (a, b) in the cone of height t ≤ 2, or with a cost of t that is too low to keep it at the tip. */
function inCone(write, price) {
  const model = new Model();
  const [a, b] = model.addVariables('x', 2);
  const t = model.addVariable('t', { lower: 0, upper: 2 });
  const row = write(model, a, b, t);
  model.minimize`3 * ${a} + 4 * ${b} + ${price} * ${t}`;
  return { model, row };
}

test.each([
  ['a norm', (m, a, b, t) => m.subjectTo`norm(${[a, b]}) - ${t} <= 0`, -5],
  ['hypot, scaled and turned round', (m, a, b, t) => m.subjectTo`4 * ${t} - 4 * hypot(${a}, ${b}) >= 0`, 5 / 4],
  ['a root of squares', (m, a, b, t) => m.subjectTo`sqrt(4 * ${a}^2 + 4 * ${b} * ${b}) - 2 * ${t} <= 0`, -5 / 2],
  ['squares', (m, a, b, t) => m.subjectTo`${a}^2 + ${b}^2 - ${t}^2 <= 0`, -5 / 4],
  ['a product', (m, a, b, t) => m.subjectTo`(2 * ${t}) * (${t} / 2) - ${a}^2 - ${b}^2 >= 0`, 5 / 4],
])('%s is a cone, with the dual of the row as it was written', async (_, write, dual) => {
  const { model, row } = inCone(write, 1);
  for (const each of [model, await readModel(writeNl(model).nl)]) {
    const { result, cones } = await logged(each);
    expect([cones, result.message, ...result.x]).toEqual([1, 'Optimal solution found.', ...close([-1.2, -1.6, 2])]);
    expect([result.duals[0], ...result.reducedCosts]).toEqual(close([dual, 0, 0, -4]));
  }
  expect((await model.solve(quiet)).value(row)).toBeCloseTo(0, 5);
  const { result, isRetried } = await logged(inCone(write, 10).model);
  expect([result.status, isRetried, result.objective, ...result.x]).toEqual(['optimal', false, ...close([0, 0, 0, 0])]);
  expect(result.counts.iterations).toBeLessThan(15);
});

test('squares are no cone if t may be negative', async () => {
  const model = new Model();
  const a = model.addVariable('a', { start: 1 });
  const t = model.addVariable('t', { lower: -3, upper: 1, start: -2 });
  model.subjectTo`${a}^2 <= ${t}^2`;
  model.maximize(a);
  const { result, cones } = await logged(model);
  expect([cones, result.status, result.objective]).toEqual([0, 'optimal', ...close([3])]);
});

test.each(['sqp', 'cg', 'active'])('algorithm=%s takes a norm as a smooth row', async (algorithm) => {
  const { model } = inCone((m, a, b, t) => m.subjectTo`norm(${[a, b]}) <= ${t}`, 1);
  const { result, cones } = await logged(model, { algorithm });
  expect([cones, result.status, result.objective]).toEqual([0, 'optimal', ...close([-8])]);
});

test('norms under a maximum are cones: the smallest circle around a right triangle', async () => {
  const model = new Model();
  const centre = model.addVariables('centre', 2);
  const points = [
    [0, 0],
    [6, 0],
    [0, 8],
    [1, 1],
  ];
  model.minimize(max(points.map((point) => norm(sub(centre, point)))));
  const { result, cones } = await logged(model);
  expect([cones, result.status, result.objective]).toEqual([4, 'optimal', ...close([5])]);
  result.x.forEach((value, j) => expect(value).toBeCloseTo([3, 4][j], 2));
});

test('a cone of 20,000 members, whose dense Hessian would be refused', async () => {
  const random = createRandom(3);
  const cost = Array.from({ length: 20_000 }, () => random() - 0.5);
  const model = new Model();
  const x = model.addVariables('x', cost.length);
  model.subjectTo(le(norm(x), 2));
  model.minimize(dot(cost, x));
  const result = await model.solve(quiet);
  expect(result.status).toBe('optimal');
  expect(result.objective / (-2 * Math.hypot(...cost))).toBeCloseTo(1, 6);
});

test('a saddle on a cone is left', async () => {
  const model = new Model();
  const [a, b] = model.addVariables('x', 2);
  model.subjectTo`hypot(${a}, ${b}) <= 1`;
  model.minimize`-${b} - 0.6 * ${a}^2`;
  const { result, cones } = await logged(model);
  expect([cones, result.status, result.objective]).toEqual([1, 'optimal', ...close([-0.6 - 1 / 2.4])]);
});

test('balls that miss each other are infeasible, and those that overlap never are', async () => {
  for (const seed of seeds(30)) {
    const random = createRandom(seed + 1);
    const apart = Array.from({ length: 2 + (seed % 5) }, () => 10 ** (seed % 4) * (random() - 0.5));
    const share = seed % 2 ? 0.49 : 0.51;
    const model = new Model();
    const x = model.addVariables('x', apart.length);
    for (const centre of [0, apart]) model.subjectTo(le(norm(sub(x, centre)), share * Math.hypot(...apart)));
    model.minimize(sum(x));
    const { result, isRetried } = await logged(model, { global: 'no' });
    expect([seed, result.status, isRetried]).toEqual([seed, share < 0.5 ? 'infeasible' : 'optimal', false]);
  }
});

test('a cost that falls along a cone is unbounded', async () => {
  const model = new Model();
  const [a, b, t] = model.addVariables('x', 3);
  model.subjectTo`hypot(${a}, ${b}) <= ${t}`;
  model.minimize`${t} - 2 * ${a} + ${b}`;
  expect((await model.solve(quiet)).status).toBe('unbounded');
});

/** The Fermat point of a triangle lies on a corner whose angle is 120° or more. */
function fermat(height) {
  const model = new Model();
  const [a, b] = model.addVariables('x', 2);
  const top = model.addParameter('top', height);
  model.minimize(sum([hypot(sub(a, -1), b), hypot(sub(a, 1), b), hypot(a, sub(b, top))]));
  return { model, top, b };
}

test.each([
  [0.3, 0.3, 1, 0.6 / Math.hypot(1, 0.3)],
  [2, Math.sqrt(1 / 3), 0, 1],
])('sensitivity with the corner at %d follows the tip or the surface', async (height, at, move, slope) => {
  const { model, top } = fermat(height);
  const result = await model.solve(quiet);
  const { objective, x, warnings } = result.sensitivity(top);
  expect([result.x[1], x[1], objective, warnings]).toEqual([...close([at, move, slope]), []]);
});

test('sensitivity warns where the optimum is about to leave a tip', async () => {
  const { model, top } = fermat(Math.sqrt(1 / 3));
  expect((await model.solve(quiet)).sensitivity(top).warnings).toEqual([expect.stringContaining('on the verge')]);
});

test('a compiled model follows its parameters and bounds onto a tip and off it', async () => {
  const { model, top, b } = fermat(2);
  const solver = await model.compile(quiet);
  for (const [height, lower] of [
    [2, -9],
    [0.3, -9],
    [0.31, -9],
    [0.5, 0.7],
    [3, -9],
    [0.1, -9],
  ]) {
    [top.value, b.lower] = [height, lower];
    const result = solver.solve();
    const expected = Math.max(lower, Math.min(height, Math.sqrt(1 / 3)));
    expect([result.status, ...result.x]).toEqual(['optimal', ...close([0, expected])]);
  }
});

test('a new bound on a variable that is in a cone is kept', async () => {
  const model = new Model();
  const [a, b, t] = model.addVariables('x', 3);
  model.subjectTo(le(hypot(a, b), t));
  model.subjectTo(eq(t, 5));
  model.maximize(a);
  const solver = await model.compile({ ...quiet, algorithm: 'direct' });
  expect(solver.solve().objective).toBeCloseTo(5, 5);
  b.lower = 3;
  expect([...solver.solve().x]).toEqual(close([4, 3, 5]));
});
