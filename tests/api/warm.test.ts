// The warm path of a compiled solver: its claims, its limits, and the views that it makes when they are asked for.
import { describe, expect, test } from 'vitest';
import { advance, controller } from '../../examples/control-model.js';
import { Model } from '../../src/index.js';
import { expectKkt } from '../support/kkt.js';
import { movingModel } from '../support/moving.js';
import { close, hs071, quiet } from './support.js';

const STEPS = 25;

describe.each([
  ['a QP', {}],
  ['a curved model', { curved: true }],
  ['a QP in odd units', { decades: 4 }],
  ['a curved model in odd units', { curved: true, decades: 4 }],
  ['a larger QP', { n: 30, m: 20 }],
])('%s', (_, shape) => {
  test.each([0.05, 0.5])('is followed to its planted optimum at a pace of %d, mostly by Newton steps', async (pace) => {
    let warm = 0;
    for (const seed of [1, 2, 3, 4]) {
      const { model, move, inUnits } = movingModel(seed, shape);
      const solver = await model.compile(quiet);
      for (let step = 0; step < STEPS; step++) {
        const optimum = move(pace);
        const result = solver.solve();
        // An interior method ends further from a constraint that binds at almost no price.
        const places = result.method === 'sqp' ? 4 : 2;
        expect([result.status, inUnits(result)], `${seed}, ${step}`).toEqual(['optimal', close(optimum, places)]);
        if (result.method === 'sqp') warm++;
      }
    }
    expect(warm).toBeGreaterThan(0.8 * 4 * STEPS);
  });
});

test('a QP keeps its factors while constraints come and go', async () => {
  const { model, move } = movingModel(7);
  const solver = await model.compile(quiet);
  solver.solve();
  for (let step = 0; step < STEPS; step++) {
    move(0.3);
    const result = solver.solve();
    expect(result.counts).toMatchObject({ iterations: 1, factorizations: 0 });
    expectKkt(model.draft.snapshot(), result, 1e-6);
  }
});

describe('a change that ends the old optimum', () => {
  async function after(build, from, to) {
    const model = new Model();
    const p = model.addParameter('p', from);
    build(model, model.addVariables('x', 2, { lower: -2, upper: 2 }), p);
    const solver = await model.compile(quiet);
    for (let k = 0; k < 3; k++) expect(solver.solve().status).toBe('optimal');
    p.value = to;
    return solver.solve();
  }

  test.each([
    ['a saddle', (m, [x, y], p) => m.minimize`${p} * ${x}^2 + ${y}^2`, -4],
    ['a saddle of higher order', (m, [x, y], p) => m.minimize`${p} * ${x}^2 + ${x}^4 + ${y}^2`, -0.25],
    [
      'a saddle on a bound',
      (m, [x, y], p) => {
        x.lower = 0;
        m.minimize`${p} * ${x}^2 + ${y}^2`;
      },
      -4,
    ],
  ])('and leaves %s is not called optimal there', async (_, build, best) => {
    expect(await after(build, 1, -1)).toMatchObject({ status: 'optimal', objective: close(best) });
  });

  test('and leaves no feasible point is found out', async () => {
    const build = (m, [x, y], p) => {
      m.minimize`${x}^2 + ${y}^2`;
      m.subjectTo`${x} + ${y} >= ${p}`;
    };
    expect((await after(build, 1, 4.001)).status).toBe('infeasible');
  });

  test('and leaves the functions undefined there is recovered from', async () => {
    const build = (m, [x, y], p) => m.minimize`${x} - 0.1 * log(${x} - ${p}) + ${y}^2`;
    expect(await after(build, -1, 0.5)).toMatchObject({ status: 'optimal', objective: close(0.6 + 0.1 * Math.LN10) });
  });

  test('by shrinking the whole objective is still followed', async () => {
    const build = (m, [x, y], p) => m.minimize`${p} * ((${x} - 1 + ${p})^2 + ${y}^2)`;
    expect([...(await after(build, 1, 1e-12)).x]).toEqual(close([1, 0]));
  });
});

test('the views of a result are of its own solve, however late they are read', async () => {
  const { model, product, sphere } = hs071();
  const solver = await model.compile(quiet);
  solver.solve();
  sphere.lower = sphere.upper = 41;
  const [early, fresh] = [solver.solve(), await model.solve(quiet)];
  product.lower = -5;
  const later = solver.solve();

  expect(early.method).toBe('sqp');
  expect(early.message).toBe(fresh.message);
  expect([...early.x]).toEqual(close([...fresh.x]));
  expect([...early.duals]).toEqual(close([...fresh.duals]));
  expect([...early.reducedCosts]).toEqual(close([...fresh.reducedCosts]));
  const names = ({ diagnosis }) => JSON.stringify(diagnosis).match(/product|sphere/g);
  expect(names(early)).toEqual(names(fresh));
  expect(names(later)).not.toContain('product');
});

describe('limits for one solve', () => {
  test('hold for that solve alone, whichever method runs', async () => {
    const { model, sphere } = hs071();
    const solver = await model.compile(quiet);
    expect(solver.solve({ maxit: 2 })).toMatchObject({ status: 'limit', counts: { iterations: 2 } });
    expect(solver.solve().status).toBe('optimal');
    sphere.lower = sphere.upper = 43;
    expect(solver.solve({ maxit: 1 })).toMatchObject({ status: 'limit', counts: { iterations: 1 } });
    expect(solver.solve({ maxtime_real: 1e-9 })).toMatchObject({ status: 'limit', counts: { iterations: 0 } });
    expect(solver.solve().objective).toBeCloseTo((await model.solve(quiet)).objective, 5);
  });

  test('are checked', async () => {
    const solver = await hs071().model.compile(quiet);
    expect(() => solver.solve({ maxit: -1 })).toThrow('maxit');
    expect(() => solver.solve({ maxtime_real: 'soon' })).toThrow('maxtime_real');
  });

  test('of one iteration a period steer almost as well as whole solves', async () => {
    async function cost(limits) {
      const { model, measured, forces } = controller(20);
      const solver = await model.compile(quiet);
      let [state, total] = [[1, 1], 0];
      for (let period = 0; period < 60; period++) {
        measured.forEach((parameter, i) => (parameter.value = state[i]));
        const force = solver.solve(period === 0 ? {} : limits).value(forces[0]);
        state = advance(state, force);
        total += state[0] ** 2 + state[1] ** 2 + force ** 2;
      }
      return total;
    }
    expect(await cost({ maxit: 1 })).toBeLessThan(1.05 * (await cost({})));
  });
});
