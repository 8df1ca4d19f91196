import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Model } from '../../src/index.js';
import { expectKkt } from '../support/kkt.js';
import { close, hs071, quiet } from './support.js';

/** Strictly convex, so that every way to a solution must reach the same one. */
function adjustable() {
  const model = new Model();
  const x = model.addVariables('x', 3, { lower: -4, upper: 4 });
  const p = model.addParameters('p', [1, 2, 1, 1]);
  model.minimize`(${x[0]} - ${p[0]})^2 + (${x[1]} - ${p[1]})^2 + exp(${x[2]}) + ${x[2]}^2`;
  model.subjectTo`${p[2]} * ${x[0]} + ${x[1]} + ${x[2]} <= 1`;
  model.subjectTo`${p[3]} * ${x[1]} <= 1`;
  model.subjectTo`dot(${x}, ${x}) <= 40`;
  return model;
}

test.each(['direct', 'cg', 'active', 'sqp'])(
  're-solves follow any change, as a fresh solve does: %s',
  async (algorithm) => {
    const half = fc.integer({ min: -4, max: 4 }).map((k) => k / 2);
    const change = fc.tuple(fc.constantFrom('value', 'fix', 'free', 'row'), fc.nat(2), half);
    const model = adjustable();
    const solver = await model.compile({ ...quiet, algorithm });

    for (const [kind, k, value] of fc.sample(change, { seed: 5, numRuns: 25 })) {
      if (kind === 'value') model.parameters[k + (value > 0 ? 1 : 0)].value = value;
      if (kind === 'fix') model.variables[k % 2].fix(value / 4);
      if (kind === 'free') Object.assign(model.variables[k], { lower: -Infinity, upper: 4 });
      if (kind === 'row') model.constraints[k % 2].upper = 1 + Math.abs(value);

      const again = solver.solve();
      expect(again.status).toBe('optimal');
      expect(again.objective).toBeCloseTo((await model.solve(quiet)).objective, 4);
      expectKkt(model.draft.snapshot(), again, 1e-4);
    }
  },
);

test('a re-solve begins at the previous solution, and orders nothing again', async () => {
  const { model, sphere } = hs071();
  const solver = await model.compile(quiet);
  const first = solver.solve();
  sphere.lower = sphere.upper = 40.1;
  const warm = solver.solve();
  const cold = solver.solve({ warmStart: false });

  expect(warm.objective).toBeCloseTo(cold.objective, 5);
  expect(2 * warm.counts.iterations).toBeLessThanOrEqual(cold.counts.iterations);
  expect(first.times.order).toBeGreaterThan(0);
  expect(warm.times).toMatchObject({ order: 0, compile: 0 });
  expect(first.value(sphere)).toBeCloseTo(40, 4);
});

test('a start that is set takes the place of the previous solution, once', async () => {
  const model = new Model();
  const [x, y] = model.addVariables('x', 2, { start: 2 });
  const tilt = model.addParameter('tilt', 0);
  model.minimize`(${x}^2 - 1)^2 + (${y}^2 - 1)^2 + ${tilt} * ${x}`;
  const solver = await model.compile(quiet);
  const firstPoint = (options = {}) => {
    let point;
    solver.solve({ ...options, onProgress: ({ x }) => (point ??= [...x]) });
    return point;
  };

  expect(firstPoint()).toEqual([2, 2]);
  x.start = -2;
  expect(firstPoint()).toEqual(close([-2, 1]));
  expect(firstPoint()).toEqual(close([-1, 1]));
  expect(firstPoint({ warmStart: false })).toEqual([-2, 2]);
});

test('the solver recovers from an infeasible solve, an exception and a change to a result', async () => {
  const { model, product } = hs071();
  const solver = await model.compile(quiet);
  solver.solve().x.fill(NaN);

  product.lower = 600;
  expect(solver.solve().status).toBe('infeasible');
  product.lower = 25;
  expect(() => solver.solve({ onProgress: () => solver.solve() })).toThrow('from within its own solve');
  expect(solver.solve()).toMatchObject({ status: 'optimal', objective: close(17.01402) });
});

test('an integer model can be re-solved', async () => {
  const model = new Model();
  const n = model.addVariable('n', { type: 'integer', lower: 0, upper: 9 });
  const y = model.addVariable('y');
  const p = model.addParameter('p', 2.3);
  model.minimize`(${y} - ${p})^2`;
  model.subjectTo`${y} = ${n}`;
  const solver = await model.compile(quiet);
  const nearest = (value) => ((p.value = value), solver.solve().value(n));
  expect([2.3, 6.8, -3].map(nearest)).toEqual([2, 7, 0]);
  n.lower = 4;
  expect(nearest(1)).toBe(4);
});

test('a compiled solver takes no controls', async () => {
  const { model } = hs071();
  const solver = await model.compile(quiet);
  expect(() => solver.solve({ opttol: 1e-3 })).toThrow('Give controls to compile');
});

/** In each, a change of p or of a bound alters something that a solver might have kept from the solve before. */
const SHIFTING = {
  linear(m, [x, y], p) {
    m.maximize`${p} * ${x} + 0.7 * ${y} + ${p}`;
    m.subjectTo`${x} + ${p} * ${y} <= 4.3 + ${p}`;
  },
  singleton(m, [x, y], p) {
    m.minimize`(${x} - 4.2)^2 + (${y} - 1.3)^2`;
    m.subjectTo`${p} * ${x} <= 2.5`;
    m.subjectTo`${y} >= ${p}`;
  },
  duplicate(m, [x, y], p) {
    m.minimize`(${x} - 4.2)^2 + (${y} - 4.1)^2`;
    m.subjectTo`${x} + ${y} <= 5`;
    m.subjectTo`${x} + ${p} * ${y} <= 4.5`;
  },
  exponent(m, [x, y], p) {
    m.maximize`${x} + 1.3 * ${y}`;
    m.subjectTo`(${x} + 1)^(1 + ${p}^2) + ${y}^2 <= 11`;
  },
  curvature(m, [x, y], p) {
    m.minimize`${p} * (${x} + 0.3)^2 - 3.1 * ${x} + (${y} - 1.2)^2`;
    m.subjectTo`${x} + ${y} <= 9`;
  },
};

test.each(Object.keys(SHIFTING).flatMap((name) => ['continuous', 'integer'].map((type) => [name, type])))(
  'nothing stale survives a change: %s, %s',
  async (name, type) => {
    const model = new Model();
    const variables = model.addVariables('x', 2, { type, lower: 0, upper: 5 });
    const p = model.addParameter('p', 0);
    SHIFTING[name](model, variables, p);
    const solver = await model.compile(quiet);
    for (const [step, value] of [0, 1, 2, -1, 1, 0].entries()) {
      p.value = value;
      variables[0].upper = step % 3 === 2 ? 1 : 5;
      const [again, fresh] = [solver.solve(), await model.solve(quiet)];
      expect([again.status, again.objective, again.search?.convex], `p = ${value}`).toEqual([
        'optimal',
        close(fresh.objective),
        fresh.search?.convex,
      ]);
    }
  },
);
