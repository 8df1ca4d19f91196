import { describe, expect, test } from 'vitest';
import { eq, expr, le, Model, mul, neg, sub } from '../../src/index.js';
import { radau } from '../../src/modelling/collocation.js';
import { close } from '../api/support.js';

const tight = { outlev: 'none', feastol: 1e-13, opttol: 1e-11 } as const;

async function solved(model) {
  const result = await model.solve(tight);
  expect(result.status).toBe('optimal');
  return result;
}

/** The power of the interval's length with which each error falls. */
async function ordersOf(intervals: number, errorsOf) {
  const [coarse, fine] = [await errorsOf(intervals), await errorsOf(2 * intervals)];
  return coarse.map((error, k) => Math.round(Math.log2(Math.abs(error / fine[k]))));
}

test.each([1, 2, 3, 5, 9])('%i Radau points integrate polynomials of twice that degree less 2', (degree) => {
  const { points, weights } = radau(degree);
  expect(weights).toHaveLength(degree);
  for (let power = 0; power <= 2 * degree - 2; power++) {
    expect(weights.reduce((sum, weight, j) => sum + weight * points[j + 1] ** power, 0)).toBeCloseTo(
      1 / (power + 1),
      13,
    );
  }
});

describe.each([1, 2, 3])('degree %i has its order', (degree) => {
  test("for y' = -2ty²: at the end, in an integral, and between the points", async () => {
    const errorsOf = async (intervals) => {
      const model = new Model();
      const rates = ({ y }, t) => ({ y: expr`-2 * ${t} * ${y}^2` });
      const system = model.addDynamics('s', {
        from: 1,
        duration: 2,
        intervals,
        degree,
        tolerance: Infinity,
        states: { y: { initial: 0.5 } },
        rates,
      });
      const result = await solved(model);
      const { y } = result.value(system);
      const between = Array.from({ length: 601 }, (_, i) => 1 + i / 300).map((t) => Math.abs(y(t) - 1 / (1 + t * t)));
      const area = result.value(system.integral((now) => now.y));
      return [y(3) - 0.1, area - (Math.atan(3) - Math.atan(1)), Math.max(...between)];
    };
    expect(await ordersOf(16, errorsOf)).toEqual([2 * degree - 1, 2 * degree - 1, degree === 1 ? 1 : degree + 1]);
  });

  test('for the optimal cost of a regulator, tanh(1); held controls limit it to 2', async () => {
    const errorWith = async (group, intervals) => {
      const model = new Model();
      const states = { x: { initial: 1 } };
      const rates = ({ u }) => ({ x: u });
      const system = model.addDynamics('s', {
        duration: 1,
        intervals,
        degree,
        tolerance: Infinity,
        states,
        [group]: { u: {} },
        rates,
      });
      model.minimize(system.integral(({ x, u }) => expr`${x}^2 + ${u}^2`));
      return (await solved(model)).objective - Math.tanh(1);
    };
    const errorsOf = async (intervals) => [
      await errorWith('algebraic', intervals),
      await errorWith('controls', intervals),
    ];
    expect(await ordersOf(10, errorsOf)).toEqual([2 * degree - 1, Math.min(degree, 2)]);
  });
});

test('the brachistochrone takes the time of the cycloid', async () => {
  const model = new Model();
  const time = model.addVariable('time', { lower: 0.1, start: 2 });
  const bead = model.addDynamics('bead', {
    duration: time,
    intervals: 8,
    states: {
      x: { initial: 0, final: Math.PI },
      y: { initial: 0, final: 2 },
      v: { initial: 0, start: (share) => 2 * share },
    },
    algebraic: { angle: { lower: 0, upper: 3, start: 1 } },
    rates: ({ v, angle }) => ({ x: expr`${v} * sin(${angle})`, y: expr`${v} * cos(${angle})`, v: expr`cos(${angle})` }),
  });
  model.minimize(time);
  const result = await solved(model);
  const { x, y, angle } = result.value(bead);
  expect(result.objective).toBeCloseTo(Math.PI, 6);
  expect([x(2), y(2), angle(2)]).toEqual(close([2 - Math.sin(2), 1 - Math.cos(2), 1], 3));
});

test("Bryson and Denham's problem, with a path constraint and end constraints, costs 4", async () => {
  const model = new Model();
  const mass = model.addDynamics('mass', {
    duration: 1,
    intervals: 12,
    states: { x: { initial: 0 }, v: { initial: 1 } },
    algebraic: { u: {} },
    rates: ({ v, u }) => ({ x: v, v: u }),
  });
  model.subjectTo(
    'wall',
    mass.along(({ x }) => le(x, 1 / 9)),
  );
  model.subjectTo(eq([mass.final.x, mass.final.v], [0, -1]));
  model.minimize(mass.integral(({ u }) => expr`${u}^2 / 2`));
  expect((await model.solve({ outlev: 'none' })).objective).toBeCloseTo(4, 3);
});

test('a stiff DAE follows its slow solution with long intervals', async () => {
  const model = new Model();
  const system = model.addDynamics('s', {
    duration: 2,
    intervals: 10,
    states: { y: { initial: 1 } },
    algebraic: { z: {} },
    rates: ({ z }, t) => ({ y: expr`-1e5 * ${z} - sin(${t})` }),
  });
  model.subjectTo(system.along(({ y, z }, t) => eq(expr`sinh(${z})`, expr`${y} - cos(${t})`)));
  expect((await model.solve({ outlev: 'none' })).value(system).y(2)).toBeCloseTo(Math.cos(2), 6);
});

test('shift moves the plan, the initial states and the clock on by one interval', async () => {
  const model = new Model();
  const clock = model.addParameter('clock', 0);
  const system = model.addDynamics('s', {
    from: clock,
    duration: 1,
    intervals: 4,
    states: { x: { initial: 1 }, free: { initial: 1 } },
    controls: { u: {} },
    rates: ({ u, free }) => ({ x: u, free: neg(free) }),
  });
  model.minimize(system.integral(({ x }, t) => mul(sub(x, t), sub(x, t))));
  const solver = await model.compile(tight);
  const first = solver.solve();
  system.shift(first, { x: 0.25 });
  const held = first.value(system.variables.u);
  expect(system.variables.u.map(({ start }) => start)).toEqual([...held.slice(1), held[3]]);
  const { x, u, free } = solver.solve().value(system);
  expect([clock.value, x(0.25), x(1.25), u(0.3), free(1.25)]).toEqual(close([0.25, 0.25, 1.25, 1, Math.exp(-1.25)], 6));
  expect(first.value(system).x(0)).toBeCloseTo(1, 12);
  expect(() => x(0)).toThrow('s.x is known from 0.25 to 1.25, not at 0');
  expect(() => system.shift(first, { u: 1 })).toThrow('cannot have "u"');
});

test.each([
  ['The rate of s.y must be', () => ({ rates: () => ({}) })],
  ['The rates of s cannot have "z"', () => ({ rates: ({ y }) => ({ y, z: y }) })],
  ['The rates of s must be an object, not undefined', () => ({ rates: () => undefined })],
  ['T needs a lower bound', (m) => ({ duration: m.addVariable('T') })],
  ['duration of s must be positive', () => ({ duration: 0 })],
  ['intervals of s must be a whole number', () => ({ intervals: 2.5 })],
  ['degree of s must be', () => ({ degree: 10 })],
  ['two quantities named y', () => ({ controls: { y: {} } })],
  ['options of s.u cannot have "initial"', () => ({ controls: { u: { initial: 1 } } })],
  ['final value of s.y, 2, is outside its bounds', () => ({ states: { y: { upper: 1, final: 2 } } })],
  ['start of s.u[0] must be', () => ({ controls: { u: { start: () => NaN } } })],
])('a mistake is refused, and leaves nothing behind: %s', (message, change) => {
  const model = new Model();
  const definition = { duration: 1, intervals: 2, states: { y: {} }, rates: ({ y }) => ({ y }), ...change(model) };
  const before = [String(model), model.variables.length, model.draft.snapshot().lower.length];
  expect(() => model.addDynamics('s', definition)).toThrow(message);
  expect([String(model), model.variables.length, model.draft.snapshot().lower.length]).toEqual(before);
});
