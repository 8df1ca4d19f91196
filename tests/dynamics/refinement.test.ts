import { describe, expect, test } from 'vitest';
import { createRandom } from '../../src/core/random.js';
import { add, eq, expr, ge, Model, mul, neg, sub, sum, writeNl } from '../../src/index.js';
import { close, quiet } from '../api/support.js';
import { expectDigits, hypersensitive, ROBERTSON, rungeKutta, solved, timesTo } from './support.js';

/** A mass that moves by 1 from rest to rest. */
function cart(more = {}, model = new Model()) {
  const system = model.addDynamics('cart', {
    duration: 1,
    states: { x: { initial: 0, final: 1 }, v: { initial: 0, final: 0 } },
    controls: { u: {} },
    rates: ({ v, u }) => ({ x: v, v: u }),
    ...more,
  });
  model.minimize(system.integral(({ u }) => mul(u, u)));
  return { model, system };
}

describe('with no mesh given, the known value is reached for', () => {
  test('the hypersensitive problem, with its handles and prices', async () => {
    const { model, system, cost, first } = hypersensitive();
    const result = await solved(model);
    expectDigits(result.objective, 1.33081);
    expect(result.value(cost)).toBeCloseTo(result.objective, 10);
    expect([result.x.length, result.duals.length]).toEqual([model.variables.length, model.constraints.length]);
    expect(result.value(system.at(0.3).x)).toBeCloseTo(result.value(system).x(0.3), 10);
    // The slope of the value function, from the Hamiltonian being 0.
    expectDigits((await result.sensitivity(first)).objective, Math.hypot(1.5 ** 3, 1.5) - 1.5 ** 3);
    expect((await result.errorOf(system)).error).toBeLessThan(1e-5);
    expect(await result.report()).toContain('s.x');
  });

  test.each([
    [1 / 9, 1, 1],
    [0.04, 1e-6, 1e3],
    [0.13, 1e6, 1e-3],
  ])("Bryson and Denham's problem with its wall at %f, in units of %f and %f", async (wall, length, duration) => {
    const speed = length / duration;
    const states = { x: { initial: 0, final: 0, upper: wall * length }, v: { initial: speed, final: -speed } };
    const { model, system } = cart({ duration, states });
    const result = await solved(model);
    expectDigits(result.objective / 2, (4 / (9 * wall)) * (speed ** 2 / duration));
    const { u } = result.value(system);
    const path = rungeKutta(([, v], t) => [v, u(t)], [0, speed], duration);
    expectDigits(Math.max(...path.map(([x]) => x)), wall * length);
  });

  test("Goddard's rocket, whose thrust has a singular arc", async () => {
    const model = new Model();
    const time = model.addVariable('time', { lower: 0.01, start: 0.2 });
    const rocket = model.addDynamics('rocket', {
      duration: time,
      states: { h: { initial: 1, lower: 1 }, v: { initial: 0, lower: 0 }, m: { initial: 1, final: 0.6, lower: 0.6 } },
      controls: { thrust: { lower: 0, upper: 3.5 } },
      rates: ({ h, v, m, thrust }) => ({
        h: v,
        v: expr`(${thrust} - 310 * ${v}^2 * exp(500 * (1 - ${h}))) / ${m} - 1 / ${h}^2`,
        m: mul(-2, thrust),
      }),
    });
    model.maximize(rocket.final.h);
    const result = await solved(model);
    expectDigits(result.objective - 1, 0.012837);
    const { thrust } = result.value(rocket);
    const rates = ([h, v, m], t) => [
      v,
      (thrust(t) - 310 * v * v * Math.exp(500 * (1 - h))) / m - 1 / h ** 2,
      -2 * thrust(t),
    ];
    expect(rungeKutta(rates, [1, 0, 1], result.value(time), 20_000).at(-1)).toEqual(close([1.012837, 0, 0.6]));
  });

  test("the constants of Robertson's stiff reactions, as variables of a model", async () => {
    const { rates, data, constants } = ROBERTSON;
    const model = new Model();
    const [k1, k2, k3] = model.addVariables('k', 3, { lower: 0, start: [0.1, 1e7, 3e3] });
    const states = { a: { initial: 1 }, b: { initial: 0 }, c: { initial: 0 } };
    const tank = model.addDynamics('tank', { duration: 4e4, states, rates: (now) => rates({ ...now, k1, k2, k3 }) });
    const miss = (t, i) => expr`(${tank.at(t).a} / ${data.a[i]} - 1)^2 + (${tank.at(t).b} / ${data.b[i]} - 1)^2`;
    model.minimize(sum(data.t, miss));
    const found = (await solved(model, { maxit: 200 })).value([k1, k2, k3]);
    Object.values(constants).forEach((constant, j) => expectDigits(found[j], constant));
  });

  test('a least time, with a switch between the first points', async () => {
    const model = new Model();
    const time = model.addVariable('time', { lower: 0.1, start: 1 });
    cart({ duration: time, controls: { u: { lower: -2, upper: 1 } } }, model);
    model.minimize(time);
    expectDigits((await solved(model)).objective, Math.sqrt(3), 5);
  });
});

test.each([1, 2, 3, 4, 5, 6, 7, 8])('a planted trajectory is found between the points, from seed %i', async (seed) => {
  const random = createRandom(seed);
  const [duration, unit, stiffness] = [6, 9, 2].map((digits) => 10 ** (digits * (2 * random() - 1)));
  const [waves, middle, width, offset] = [
    3 + 20 * random(),
    0.2 + 0.6 * random(),
    0.002 + 0.02 * random(),
    5 * random(),
  ];
  const shape = (s) => expr`sin(${waves} * ${s}) + tanh((${s} - ${middle}) / ${width})`;
  const slope = (s) => expr`${waves} * cos(${waves} * ${s}) + (1 - tanh((${s} - ${middle}) / ${width})^2) / ${width}`;
  const planted = (t) => expr`${unit} * (${offset} + ${shape(mul(t, 1 / duration))})`;
  const model = new Model();
  const system = model.addDynamics('s', {
    duration,
    intervals: seed % 2 ? undefined : 1 + Math.floor(10 * random()),
    states: { x: { initial: planted(0) } },
    controls: { u: { start: 1 } },
    rates: ({ x, u }, t) => {
      const gap = expr`(${x} - ${planted(t)}) / ${unit}`;
      const pull = expr`${100 * stiffness} * (${gap} + ${gap}^3)`;
      return { x: expr`${unit / duration} * (${slope(mul(t, 1 / duration))} - ${pull} + ${u})` };
    },
  });
  model.minimize(system.integral(({ x, u }, t) => expr`1 + ${u}^2 + ((${x} - ${planted(t)}) / ${unit})^2`));
  const result = await solved(model);
  const { x } = result.value(system);
  expectDigits(result.objective, duration, 5);
  expect(Math.max(...timesTo(duration, 499).map((t) => Math.abs(x(t) - planted(t))))).toBeLessThan(2e-4 * unit);
});

describe('between the points', () => {
  test.each([
    ['an ellipse', (x, y) => expr`((${x} - 4.13) / 0.02)^2 + (${y} + 0.3)^2 - 1`],
    ['a spike that shows nowhere else', (x, y) => expr`${y} + 0.3 - exp(-((${x} - 4.13) / 0.01)^2)`],
  ])('a path goes round a thin obstacle: %s', async (_, clearance) => {
    const model = new Model();
    const robot = model.addDynamics('robot', {
      duration: 1,
      states: { place: [10, 0].map((final) => ({ initial: 0, final })) },
      controls: { speed: [{}, {}] },
      rates: ({ speed }) => ({ place: speed }),
    });
    model.subjectTo(robot.along(({ place }) => ge(clearance(...place), 0)));
    model.minimize(robot.integral(({ speed }) => expr`dot(${speed}, ${speed})`));
    const result = await solved(model);
    const [x, y] = result.value(robot).place;
    expect(Math.min(...timesTo(0.05).map((t) => clearance(x(0.39 + t), y(0.39 + t))))).toBeGreaterThan(-1e-3);
    expectDigits(result.objective, (Math.hypot(4.13, 0.7) + Math.hypot(5.87, 0.7)) ** 2, 3);
  });

  test('a wall with no way round is neither optimal nor feasible', async () => {
    const { model, system } = cart({ controls: { u: { lower: -7, upper: 7 } }, intervals: 4 });
    const wall = system.along(({ x }) => ge(expr`(${x} - 0.437)^2`, 1e-4));
    model.subjectTo('wall', wall);
    const result = await model.solve({ ...quiet, maxit: 60 });
    expect(result.feasible).toBe(false);
    expect(result.message).toMatch(
      /^The trajectory is wrong between its points: wall\[\d+\] is broken by 0.0001 near time 0\.\d/,
    );
  });

  test.each([
    ['a formula', (t) => expr`exp(-((${t} - 41.3) / 0.02)^2) / ${0.02 * Math.sqrt(Math.PI)}`],
    ['plain JavaScript', (t) => (Math.abs(t - 41.3) < 0.05 ? 10 : 0)],
  ])('a brief pulse is felt, as %s', async (_, pulse) => {
    const model = new Model();
    const rates = ({ x }, t) => ({ x: sub(pulse(t), mul(0.01, x)) });
    const system = model.addDynamics('s', { duration: 100, states: { x: { initial: 1 } }, rates });
    expectDigits((await solved(model)).value(system.final.x), Math.exp(-1) + Math.exp(-0.587));
  });

  test('a state that is tiny beside another is checked in its own unit', async () => {
    const model = new Model();
    const rates = ({ a, b }, t) => ({ a: 0, b: expr`1e-10 * ${a} * cos(${t}) - ${b}` });
    const states = { a: { initial: 1 }, b: { initial: 0 } };
    const system = model.addDynamics('s', { duration: 20, intervals: 2, states, rates });
    expectDigits((await solved(model)).value(system.final.b), (1e-10 * (Math.cos(20) + Math.sin(20))) / 2);
  });

  test('a system at rest is not refined for the remainders of its solve', async () => {
    const { model } = cart({
      states: { x: { initial: 0, lower: -1 }, v: { initial: 0 } },
      controls: { u: { lower: -1, upper: 3, start: 1 } },
      rates: ({ x, v, u }) => ({ x: v, v: expr`${u} - sin(${x})` }),
    });
    const lines: string[] = [];
    await solved(model, { outlev: 'summary', logger: (line) => lines.push(line) });
    expect(lines.filter((line) => line.startsWith('Variables'))).toHaveLength(1);
  });

  test('a bound that only a coarse mesh breaks does not make a model infeasible', async () => {
    const { model } = cart({
      duration: 100,
      states: { x: { initial: 1, lower: 0 }, v: { initial: 0, final: 1 } },
      rates: ({ x, u }) => ({ x: mul(-50, x), v: add(x, u) }),
    });
    expectDigits((await solved(model)).objective, 0.98 ** 2 / 100);
  });

  test('a horizon that is too short is infeasible', async () => {
    const { model } = cart({ controls: { u: { lower: -1, upper: 1 } } });
    expect((await model.solve(quiet)).status).toBe('infeasible');
  });
});

describe('given intervals', () => {
  test('hold the controls, whatever their lengths, while the states are refined', async () => {
    const { model, system } = hypersensitive({ duration: 6, intervals: [0.5, 1, 3, 1.5] });
    const result = await solved(model);
    const { x, u } = result.value(system);
    expect([0.2, 1.4, 1.5, 5].map(u)).toEqual(result.value(system.variables.u));
    const path = rungeKutta(([y], t) => [u(t) - y ** 3, (y * y + u(t) ** 2) / 2], [1.5, 0], 6, 2400);
    expect([path[400][0], ...path[2400]]).toEqual(close([x(1), 1, result.objective]));
  });

  test('are not called optimal if they are far longer than the motions', async () => {
    const result = await hypersensitive({ intervals: 20 }).model.solve(quiet);
    expect([result.status, result.message]).toEqual(['feasible', expect.stringContaining('free ones 1.330')]);
  });

  test('are kept by a compiled solver, whose result tells the error', async () => {
    const { model, system } = hypersensitive({ intervals: 20 });
    const result = (await model.compile(quiet)).solve();
    const { error, time, message } = await result.errorOf(system);
    expect([result.status, error > 0.1, Math.min(time, 10_000 - time) <= 500]).toEqual(['optimal', true, true]);
    expect(message).toContain('s.x misses its equation');
  });

  test('are shifted by the first one, if their lengths differ', async () => {
    const { model, system } = cart({ intervals: [1, 1, 2] });
    const plan = (await model.compile(quiet)).solve();
    system.shift(plan);
    const { x, u } = plan.value(system);
    expect(system.variables.u.map(({ start }) => start)).toEqual([u(0.3), u(0.6), u(1)]);
    expect([system.initial.x.upper, system.variables.x[6].start]).toEqual(close([x(0.25), x(0.75)], 10));
  });

  test('are needed for a compiled solver or a file', async () => {
    const { model } = cart();
    await expect(model.compile()).rejects.toThrow('Give cart its intervals');
    await expect(async () => writeNl(model)).rejects.toThrow('Give cart its intervals');
  });
});

test('an iteration limit covers all the meshes, and what it leaves wrong is not feasible', async () => {
  const result = await hypersensitive().model.solve({ ...quiet, maxit: 15 });
  expect([result.status, result.feasible, result.counts.iterations]).toEqual(['limit', false, 15]);
  expect(result.message).toContain('s.x misses its equation by');
});

test('the ends and the bounds may be parameters, which a compiled solver follows', async () => {
  const model = new Model();
  const [from, to, fastest] = [0, 1, 1.2].map((value, k) => model.addParameter(`p${k}`, value));
  const states = { x: { initial: from, final: to }, v: { initial: 0, final: 0, upper: fastest } };
  cart({ intervals: 30, states }, model);
  const solver = await model.compile(quiet);
  const { objective } = solver.solve();
  [from.value, to.value, fastest.value] = [5, 7, 2.4];
  expectDigits(solver.solve().objective, 4 * objective);
  expectDigits(objective, 15.36, 2);
});

test('doses keep a concentration under its limit at all times', async () => {
  const model = new Model();
  const doses = model.addVariables('dose', 3, { lower: 0 });
  const body = model.addDynamics('body', {
    duration: 24,
    states: { gut: { initial: 0 }, blood: { initial: 0, upper: 5 } },
    jumps: doses.map((gut, k) => ({ time: 7 * k, by: { gut } })),
    rates: ({ gut, blood }) => ({ gut: neg(gut), blood: expr`${gut} - 0.2 * ${blood}` }),
  });
  model.maximize(body.integral(({ blood }) => blood));
  const sizes = (await solved(model)).value(doses);
  const after = (t) => (t > 0 ? (Math.exp(-0.2 * t) - Math.exp(-t)) / 0.8 : 0);
  const levels = timesTo(21, 2100).map((t) => sizes.reduce((all, size, k) => all + size * after(t - 7 * k), 0));
  for (const k of [0, 1, 2]) expectDigits(Math.max(...levels.slice(700 * k, 700 * (k + 1))), 5);
});

test('the time of a waypoint may be a variable, and is undefined beyond the horizon', async () => {
  const { model, system } = cart();
  const when = model.addVariable('when', { lower: 0, upper: 1, start: 0.3 });
  model.subjectTo(eq(system.at(when).x, 0.9));
  const result = await solved(model);
  const t = result.value(when);
  expect([result.objective, 3 * t * t - 2 * t ** 3]).toEqual(close([12, 0.9]));
  expect(result.value(system.at(add(when, 1)).x)).toBeNaN();
});

test('a second phase begins where the first ends', async () => {
  const model = new Model();
  const [first, second] = model.addVariables('time', 2, { lower: 0.1, start: 1 });
  const ratesOf = (push) => (now) => ({ x: now.v, v: sub(push, now.v) });
  const still = { x: { initial: 0 }, v: { initial: 0 } };
  const { final } = model.addDynamics('push', { duration: first, states: still, rates: ratesOf(1) });
  const states = { x: { initial: final.x, final: 10 }, v: { initial: final.v, final: 0 } };
  model.addDynamics('brake', { from: first, duration: second, states, rates: ratesOf(-1) });
  model.minimize(add(first, second));
  expectDigits((await solved(model)).objective, 10 + 2 * Math.log(1 + Math.sqrt(1 - Math.exp(-10))), 6);
});

test.each([
  ['or lengths above 0', () => cart({ intervals: [1, 0] })],
  ['At most 1000000 intervals', () => cart({ intervals: 1e9 })],
  ['The tolerance of cart must be above 0', () => cart({ tolerance: 0 })],
  ['cart is known from 0 to 1, not at 2', () => cart().system.at(2)],
  ['at the beginning of an interval', () => cart({ intervals: 4, jumps: [{ time: 0.3, by: { x: 1 } }] })],
  ['A jump of cart cannot have "u"', () => cart({ jumps: [{ time: 0.3, by: { u: 1 } }] })],
  ['needs intervals to hold it over', () => cart({ controls: { u: { type: 'binary' } } })],
  ['for x must be an array of length 2', () => cart({ states: { x: [{}, {}], v: {} } })],
])('a mistake is refused: %s', (message, make) => expect(make).toThrow(message));
