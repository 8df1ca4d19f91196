import { describe, expect, test } from 'vitest';
import * as k from '../../src/index.js';
import { combinations, inner, range, wholeNumbers } from '../mip/support.js';
import { close, quiet } from './support.js';

const { dot, expr, ge, le, Model, sum } = k;

/**
 * Six alike integers and a continuous amount in some unit, under rows that only the callback knows. Nothing in the model itself
 * tells the integers apart or holds them back, so a dual or a symmetry argument would lose the optimum.
 */
function hiddenRows(seed, shape) {
  const draw = wholeNumbers(seed + 1);
  const unit = [1, 1, 1e-7, 1e4][draw(0, 3)];
  const model = new Model();
  const x = model.addVariables('x', 6, { type: 'integer', lower: 0, upper: 2 });
  const y = model.addVariable('y', { lower: 0, upper: 40 * unit });
  const bend = { linear: () => 0, curved: (p) => k.pow(k.sub(p[0], 0.8), 2), kinked: (p) => k.abs(k.sub(p[0], p[1])) }[
    shape
  ];
  const costOf = (p, amount) => k.add(k.neg(sum(p)), k.div(amount, 4 * unit), bend(p));
  model.minimize(costOf(x, y));
  const rows = range(12).map(() => ({
    weights: x.map(() => draw(-2, 4)),
    most: draw(seed % 9 ? 2 : -3, 9),
    helped: draw(0, 1),
  }));
  const seen = [];
  const lazyConstraints = (candidate) => {
    seen.push(candidate.value(x));
    return rows.map(({ weights, most, helped }) => le(dot([...weights, -helped / unit], [...x, y]), most));
  };
  const ranked = combinations(x.map(() => [0, 1, 2]))
    .filter((p) => rows.every(({ weights, most, helped }) => helped || inner(weights, p) <= most))
    .map((p) => costOf(p, unit * Math.max(0, ...rows.map(({ weights, most }) => inner(weights, p) - most))))
    .sort((a, b) => a - b);
  return { model, lazyConstraints, ranked, seen };
}

test.each([
  ['linear', {}],
  ['linear', { mip_method: 'oa' }],
  ['linear', { mip_solutions: 4 }],
  ['kinked', {}],
  ['curved', {}],
  ['curved', { mip_solutions: 3 }],
])('a %s model under %o has the optimum of enumeration', async (shape, options) => {
  for (const seed of range(12)) {
    const { model, lazyConstraints, ranked, seen } = hiddenRows(seed, shape);
    const result = await model.solve({ ...quiet, ...options, lazyConstraints });
    expect(result.status, `seed ${seed}`).toBe(ranked.length > 0 ? 'optimal' : 'infeasible');
    const found = result.feasible ? (result.solutions ?? [result]).map(({ objective }) => objective) : [];
    expect(found, `seed ${seed}`).toEqual(close(ranked.slice(0, options.mip_solutions ?? 1), 4));
    expect(seen.flat().every(Number.isInteger)).toBe(true);
    expect(model.constraints).toHaveLength(0);
  }
});

test('a linear model takes them in one search, in a compiled solver too', async () => {
  const { model, lazyConstraints, ranked } = hiddenRows(1, 'linear');
  const lines = [];
  const solver = await model.compile({ logger: (line) => lines.push(line), lazyConstraints });
  expect([solver.solve().objective, solver.solve().objective]).toEqual(close([ranked[0], ranked[0]]));
  expect(lines.join('\n')).toMatch(/\d+ candidates revealed \d+ lazy constraints\./);
  expect(lines.join('\n')).not.toMatch(/Solving again/);
});

test('a continuous model meets a constraint for every angle, and a curved one may be returned', async () => {
  const model = new Model();
  const p = model.addVariables('p', 2, { lower: -9, upper: 9 });
  model.maximize(dot([3, 4], p));
  const tangent = (candidate) => le(dot(k.div(candidate.value(p), Math.hypot(...candidate.x)), p), 1);
  for (const lazyConstraints of [tangent, () => le(k.sumSquares(p), 1)]) {
    const result = await model.solve({ ...quiet, lazyConstraints });
    expect([result.status, result.objective]).toEqual(['optimal', close(5, 4)]);
    expect(result.toJSON().names.rows[0]).toBe('lazy[0]');
  }
});

test('goals in order keep to them', async () => {
  const model = new Model();
  const x = model.addVariables('x', 3, { type: 'binary' });
  const lazyConstraints = () => [k.atMost(1, x[0], x[1]), k.implies(x[0], x[2])];
  const result = await model.solveInOrder([{ maximize: sum(x) }, { minimize: x[1] }], { ...quiet, lazyConstraints });
  expect(result.value(x)).toEqual([1, 0, 1]);
});

describe.each(['linear', 'curved'])('a %s model', (shape) => {
  test('returns only an accepted point when it is stopped, with a true bound', async () => {
    for (const calls of range(8)) {
      const { model, lazyConstraints, ranked, seen } = hiddenRows(5, shape);
      const signal = {
        get aborted() {
          return seen.length > calls;
        },
      };
      const result = await model.solve({ ...quiet, signal, lazyConstraints });
      expect(result.search.bound).toBeLessThan(ranked[0] + 1e-6);
      const excesses = lazyConstraints(result).map(({ body, upper }) => result.value(body) - upper);
      expect([result.feasible, Math.max(...excesses) < 1e-5]).toEqual([true, true]);
    }
  });

  test('names the lazy constraints that conflict', async () => {
    const model = new Model();
    const n = model.addVariable('n', { type: 'integer', lower: 0, upper: 9 });
    model.minimize(shape === 'linear' ? n : expr`exp(${n})`);
    const result = await model.solve({ ...quiet, lazyConstraints: () => [ge(n, 5), le(n, 3)] });
    expect([result.status, result.diagnosis.findings.map(({ name }) => name)]).toEqual([
      'infeasible',
      ['lazy[0]', 'lazy[1]'],
    ]);
  });
});

test.each([
  ['my own fault', () => expect.fail('my own fault')],
  ['must not change the model', (model, x) => void model.subjectTo(le(x[0], 0))],
  ['or nothing, not a promise', async () => []],
  ['or nothing, not false', () => false],
  ['A lazy rule must be one row of binary variables', (model, x) => k.anyOf(le(sum(x), 1), ge(sum(x), 3))],
  ['belongs to another model', () => le(new Model().addVariable('z'), 1)],
])('a mistake in the callback reaches the caller: %s', async (message, callback) => {
  for (const mip_method of ['auto', 'oa']) {
    const model = new Model();
    const x = model.addVariables('x', 30, { type: 'binary' });
    model.maximize(dot(range(30), x));
    model.subjectTo`sum(${x}) = 7`;
    await expect(model.solve({ ...quiet, mip_method, lazyConstraints: () => callback(model, x) })).rejects.toThrow(
      message,
    );
  }
});

test('a model that is unbounded without them is not called unbounded', async () => {
  const model = new Model();
  const x = model.addVariable('x');
  model.maximize(x);
  await expect(model.solve({ ...quiet, lazyConstraints: () => le(x, 1e25) })).rejects.toThrow(
    'Give the variables bounds',
  );
  await expect(model.solve({ lazyConstraints: [] })).rejects.toThrow('lazyConstraints must be a function');
});
