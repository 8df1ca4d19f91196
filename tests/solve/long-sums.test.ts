import { describe, expect, test } from 'vitest';
import { createRandom } from '../../src/core/random.js';
import {
  add,
  dot,
  eq,
  expr,
  matmul,
  Model,
  mul,
  sub,
  readModel,
  sum,
  sumSquares,
  writeLp,
  writeMps,
  writeNl,
} from '../../src/index.js';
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

  test.each(['slices', '.nl', 'MPS', 'LP'])('is found again in %s', async (form) => {
    const [natural, twin] = [false, true].map((isTwin) => tank(400, { isTwin }));
    for (const each of [natural, twin]) each.model.minimize(costs.linear(each));
    const { model, flows, limits, initial } = natural;
    if (form === 'slices') {
      model.remove(limits);
      flows.forEach((_, t) => {
        model.subjectTo`${initial} + sum(${flows.slice(0, t + 1)}) >= 0`;
        model.subjectTo`sum(${mul(-0.5, flows.slice(0, t + 1))}) >= (${initial} - 5) / 2`;
      });
    }
    const write = { '.nl': () => writeNl(model).nl, MPS: () => writeMps(model), LP: () => writeLp(model) }[form];
    const fileName = `tank.${form.replace('.', '').toLowerCase()}`;
    const { result, isLinked } = await solve(write ? await readModel(await write(), { fileName }) : model);
    expect([result.status, isLinked]).toEqual(['optimal', true]);
    expect(result.objective).toBeCloseTo((await solve(twin.model)).result.objective, 6);
  });

  test.each([1, 2, 3])('is told from rows that only look like one, seed %i', async (seed) => {
    const random = createRandom(seed);
    const model = new Model();
    const x = model.addVariables('x', 600);
    const best = list(600, random);
    const weights = list(600, () => 1 + random());
    // Now and then an old weight changes, and every row has a curve of its own. All are slack at the planted point.
    const bodies = x.map((own, t) => {
      if (t % 150 === 149) weights[Math.floor(t * random())] *= -1;
      return add(dot(weights.slice(0, t + 1), x.slice(0, t + 1)), mul(own, own), t);
    });
    bodies.forEach((body) => model.subjectTo`${body} <= 5000`);
    model.minimize(sumSquares(sub(x, best)));
    const { result, isLinked } = await solve(model);
    expect([result.status, isLinked, ...result.x]).toEqual(['optimal', true, ...close(best)]);
    expect([...result.constraints]).toEqual(close(result.value(bodies), 8));
  });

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

  test.each([1, 2, 3])('that cannot be met has its planted conflict and remedy, seed %i', async (seed) => {
    const random = createRandom(seed);
    const { model, flows, limits } = tank(1000, { unit: 10 ** (seed - 2) });
    // A full tank is asked for too soon after an empty one.
    const [empty, unit] = [20 + Math.floor(900 * random()), flows[0].upper];
    [limits[empty].upper, limits[empty + 4].lower] = [0, 4.5 * unit];
    model.minimize(seed % 2 ? sumSquares(flows) : sum(flows));
    const { result, isLinked, log } = await solve(model);
    const { minimal, findings, remedies } = result.diagnosis;
    expect([result.status, isLinked, minimal]).toEqual(['infeasible', true, true]);
    const conflict = [`level[${empty}]`, `level[${empty + 4}]`, ...list(4, (k) => `flow[${empty + 1 + k}]`)];
    expect(findings.map(({ name }) => name)).toEqual(conflict);
    expect(remedies.map(({ amount }) => amount / unit)).toEqual(close([0.5, 0.5], 3));
    expect(log).not.toMatch(/a sum in/);
  });

  test('that presolve refuses is not named', async () => {
    const { model, flows } = tank(400);
    model.set(flows, { upper: -0.06 });
    model.minimize(sumSquares(flows));
    const { result, log } = await solve(model);
    expect([result.status, result.method, result.diagnosis.minimal]).toEqual(['infeasible', 'presolve', true]);
    const names = result.diagnosis.findings.map(({ name }) => name);
    const last = names.length - 2;
    expect(names).toEqual([`level[${last}]`, ...list(last + 1, (t) => `flow[${t}]`)]);
    expect(last).toBeGreaterThanOrEqual(33);
    expect(log).not.toMatch(/a sum in/);
  });

  test('of 20,000 steps is never written out, whatever ends the solve', async () => {
    const { model, flows, prices } = tank(20_000);
    model.minimize`dot(${prices}, ${flows}) + sumSquares(${flows})`;
    const { result } = await solve(model, { maxit: 1 });
    expect([result.status, result.diagnosis.kind]).toEqual(['limit', 'stalled']);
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
