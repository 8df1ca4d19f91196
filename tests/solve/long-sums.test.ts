import { describe, expect, test } from 'vitest';
import { createRandom } from '../../src/core/random.js';
import { add, dot, eq, expr, matmul, Model, mul, sub, sum, sumSquares } from '../../src/index.js';
import { close, quiet } from '../api/support.js';

const list = (count, make) => Array.from({ length: count }, (_, i) => make(i));

async function solve(model: Model, options = {}) {
  const lines = [];
  const result = await model.solve({ logger: (line) => lines.push(line), threads: 1, ...options });
  const log = lines.join('\n');
  return { result, log, isLinked: log.includes('long sums') };
}

/** A tank whose level is a running sum, or in its twin a variable for each step. */
function tank(steps, { isTwin = false, type = undefined, unit = 1 } = {}) {
  const model = new Model();
  const flows = model.addVariables('flow', steps, { lower: -unit, upper: unit, type });
  const initial = model.addParameter('initial', 2 * unit);
  let level = initial;
  const levels = flows.map((flow, t) => {
    if (!isTwin) return (level = add(level, flow));
    const next = model.addVariable(`state[${t}]`);
    model.subjectTo(eq(next, add(level, flow)));
    return (level = next);
  });
  const limits = levels.map((each, t) => model.subjectTo`level[${t}]: 0 <= ${each} <= ${5 * unit}`);
  const random = createRandom(steps);
  const prices = list(steps, (t) => (Math.sin(t / 5) + random() - 0.5) / unit);
  return { model, flows, levels, limits, initial, prices };
}

describe('a running sum', () => {
  test.each([1, 2, 3, 4, 5, 6])('has its planted optimum and prices, seed %i', async (seed) => {
    const random = createRandom(seed);
    const [steps, unit, sense] = [400, 10 ** (seed - 3), seed % 2 ? 1 : -1];
    const { model, flows } = tank(steps, { unit });
    // The level wanders about the middle, and now and then swings to a limit that has a price.
    const path = list(
      steps,
      (t) => 2.5 + (t % 40 === 20 ? 2.5 : 2.2 * random() ** 0.01) * Math.sin((Math.PI * t) / 40),
    );
    const prices = path.map((_, t) => (t % 40 === 20 ? (path[t] > 2.5 ? -1 : 1) * (0.5 + random()) : 0));
    const best = path.map((level, t) => level - (path[t - 1] ?? 2));
    const targets = best.map((flow, t) => flow - prices.slice(t).reduce((a, b) => a + b) / 2);
    const cost = expr`${sense} * sumSquares(${flows} / ${unit} - ${targets})`;
    model[sense > 0 ? 'minimize' : 'maximize'](cost);

    const { result, isLinked } = await solve(model);
    expect([result.status, result.message, isLinked]).toEqual(['optimal', 'Optimal solution found.', true]);
    expect([...result.x].map((flow) => flow / unit)).toEqual(close(best));
    expect([...result.constraints].map((level) => level / unit)).toEqual(close(path, 3));
    expect([...result.duals].map((dual) => sense * dual * unit)).toEqual(close(prices, 3));
    expect(result.reducedCosts.length).toBe(steps);
  });

  const costs = {
    linear: ({ prices, flows }) => dot(prices, flows),
    kinked: ({ prices, flows }) => expr`dot(${prices}, ${flows}) + 0.2 * sum(abs(${flows}))`,
    'tracking cost': ({ prices, levels }) => sumSquares(sub(levels, mul(6, prices))),
    logarithm: ({ prices, flows, levels }) => expr`dot(${prices}, ${flows}) - 0.1 * sum(log(${levels}))`,
    norm: ({ prices, flows, levels }) => expr`dot(${prices}, ${flows}) + norm(${levels})`,
  };
  test.each([...Object.keys(costs).map((name) => [name, 'continuous']), ['linear', 'integer']])(
    'ends as its twin does: %s %s',
    async (name, type) => {
      const [natural, twin] = [false, true].map((isTwin) => tank(400, { isTwin, type }));
      for (const each of [natural, twin]) each.model.minimize(costs[name](each));
      twin.levels.forEach((state) => (state.start = 2));
      const [{ result, isLinked, log }, other] = [await solve(natural.model), await solve(twin.model)];
      expect([result.status, isLinked, other.isLinked]).toEqual(['optimal', true, false]);
      expect(result.objective / other.result.objective).toBeCloseTo(1, 5);
      expect([result.x.length, result.constraints.length, result.duals.length]).toEqual([400, 400, 400]);
      expect(log).not.toMatch(/a sum in|was slow/);
    },
  );

  test('stays as it is while it is short', async () => {
    const short = tank(100);
    short.model.minimize(costs.linear(short));
    expect((await solve(short.model)).isLinked).toBe(false);
  });

  test('follows its parameters and bounds in a compiled model, and has its sensitivities', async () => {
    const answers = [];
    for (const isTwin of [false, true]) {
      const { model, flows, prices, initial, limits } = tank(700, { isTwin });
      model.minimize`dot(${prices}, ${flows}) + sumSquares(${flows})`;
      const solver = await model.compile(quiet);
      const first = solver.solve();
      [initial.value, limits[300].upper] = [4, 0.5];
      const second = solver.solve();
      const slopes = [first, second].map((result) => result.sensitivity(initial).objective);
      answers.push([first.objective, second.objective, second.dual(limits[300]), ...slopes]);
    }
    expect(answers[0]).toEqual(close(answers[1], 3));
  });

  test('that cannot be met is diagnosed in its own names', async () => {
    const { model, flows } = tank(400);
    model.set(flows, { upper: -0.06 });
    model.minimize(sumSquares(flows));
    const { result, isLinked, log } = await solve(model);
    expect([result.status, isLinked, result.diagnosis.minimal]).toEqual(['infeasible', true, true]);
    const names = result.diagnosis.findings.map(({ name }) => name);
    const last = names.length - 2;
    expect(names).toEqual([`level[${last}]`, ...list(last + 1, (t) => `flow[${t}]`)]);
    expect(last).toBeGreaterThanOrEqual(33);
    expect(log).not.toMatch(/a sum in/);
  });
});

test('the squares of a few wide sums get variables, and those of many narrow ones do not', async () => {
  const random = createRandom(7);
  for (const [rows, columns] of [
    [10, 600],
    [600, 110],
  ]) {
    const data = list(rows, () => list(columns, () => random() - 0.5));
    const targets = list(rows, random);
    const model = new Model();
    const x = model.addVariables('x', columns);
    model.minimize`sumSquares(${matmul(data, x)} - ${targets}) + sumSquares(${x})`;
    const { result, isLinked } = await solve(model);
    // The normal equations of ridge regression: x = Aᵀ(b − Ax).
    const residuals = sub(targets, matmul(data, [...result.x]));
    expect([...result.x]).toEqual(close(list(columns, (j) => sum(data, (row, i) => row[j] * residuals[i]))));
    expect([result.status, isLinked]).toEqual(['optimal', rows < columns]);
  }
});
