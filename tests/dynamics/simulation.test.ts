import { describe, expect, test } from 'vitest';
import { div, expr, fit, fitDynamics, Model, mul, neg, simulate, sub } from '../../src/index.js';
import { close } from '../api/support.js';
import { expectDigits, ROBERTSON, solved } from './support.js';

describe('simulate', () => {
  test("follows Robertson's stiff reactions, and Van der Pol's oscillator", async () => {
    const { initial, rates, constants, data } = ROBERTSON;
    const { a, b } = await simulate({ duration: 4e4, initial, rates: (now) => rates({ ...now, ...constants }) });
    data.t.forEach((t, i) => (expectDigits(a(t), data.a[i], 6), expectDigits(b(t), data.b[i], 6)));
    const swing = ({ x, v }) => ({ x: v, v: expr`1000 * (1 - ${x}^2) * ${v} - ${x}` });
    expectDigits((await simulate({ duration: 3000, initial: { x: 2, v: 0 }, rates: swing })).x(3000), -1.5106069, 7);
  });

  test('takes arrays, jumps and a later beginning', async () => {
    const { y } = await simulate({
      from: 10,
      duration: 2,
      initial: { y: [1, 1e-9] },
      jumps: [{ time: 11, by: { y: [2, 0] } }],
      rates: ({ y }) => ({ y: neg(y) }),
    });
    expect([y[0](11), y[0](12), 1e9 * y[1](12)]).toEqual(
      close([2 + 1 / Math.E, 2 / Math.E + Math.E ** -2, Math.E ** -2], 7),
    );
  });

  test('steps over no brief pulse, in the rates or in a control', async () => {
    const pulse = (t) => expr`exp(-((${t} - 41.3) / 0.02)^2) / ${0.02 * Math.sqrt(Math.PI)}`;
    const common = { duration: 100, initial: { x: 0 } };
    const first = await simulate({ ...common, rates: (_, t) => ({ x: pulse(t) }) });
    const second = await simulate({ ...common, controls: { u: pulse }, rates: ({ u }) => ({ x: u }) });
    expect([first.x(100), second.x(100)]).toEqual(close([1, 1], 6));
  });

  test("replays a result's controls and coefficients", async () => {
    const model = new Model();
    const gain = model.addVariable('gain', { lower: 0, upper: 2 });
    const rates = ({ x, u }) => ({ x: sub(mul(gain, u), x) });
    const horizon = { duration: 3, intervals: 5, rates };
    const system = model.addDynamics('s', {
      ...horizon,
      states: { x: { initial: 0, final: 1 } },
      controls: { u: { start: 1 } },
    });
    model.minimize(system.integral(({ u }) => mul(u, u)));
    const given = await solved(model);
    const { x } = await simulate({ ...horizon, initial: { x: 0 }, controls: { u: given.value(system).u }, given });
    expect(x(3)).toBeCloseTo(1, 5);
  });

  test.each([
    ['cannot go beyond time 1', { rates: ({ y }) => ({ y: mul(y, y) }) }],
    ['duration of the system must be positive', { duration: -1 }],
    ['The initial value of y must be a finite number', { initial: { y: NaN } }],
    ['The rate of y must be', { rates: ({ z }) => ({ y: z }) }],
    ['The value of u must be a finite number', { controls: { u: () => undefined } }],
    ['At most 1000 states', { initial: { y: Array(1001).fill(1) } }],
    ['cannot have "states"', { states: {} }],
  ])('refuses a mistake: %s', async (message, change) => {
    const simulation = { duration: 2, initial: { y: 1 }, rates: ({ y }) => ({ y }), ...change };
    await expect(simulate(simulation)).rejects.toThrow(message);
  });
});

describe('fitDynamics', () => {
  test("finds Robertson's constants from two of three states", async () => {
    const { initial, rates, constants, data } = ROBERTSON;
    const sigma = { a: 1e-3, b: 1e-8 };
    const found = await fitDynamics({ initial, rates }, data, { k1: 0.1, k2: 1e6, k3: 1e3 }, { sigma });
    expect(found.status).toBe('optimal');
    for (const name in constants) expectDigits(found.parameters[name], constants[name]);
  });

  test('has the error bars and profiles of a fit to the closed form', async () => {
    const t = [0.25, 0.6, 1, 2, 3.5, 5, 7, 9, 12, 24];
    const level = [2.8, 6.6, 8.2, 9.1, 8.3, 7.5, 6.1, 5.3, 4.2, 1.3];
    const starts = { fast: 1, slow: 0.1, volume: 30 };
    const closed = await fit(
      'level = 320 * fast / volume / (fast - slow) * (exp(-slow * t) - exp(-fast * t))',
      { t, level },
      starts,
    );
    const experiment = {
      initial: { gut: 0, blood: 0 },
      jumps: [{ time: 0, by: { gut: 320 } }],
      rates: ({ gut, blood, fast, slow }) => ({
        gut: neg(mul(fast, gut)),
        blood: sub(mul(fast, gut), mul(slow, blood)),
      }),
      outputs: ({ blood, volume }) => ({ level: div(blood, volume) }),
    };
    const found = await fitDynamics(experiment, { t: [...t, 30], level: [...level, null] }, starts);
    for (const name in starts) {
      expectDigits(found.parameters[name], closed.parameters[name], 5);
      expectDigits(found.standardErrors[name], closed.standardErrors[name]);
    }
    expectDigits((await found.profile('fast')).upper, (await closed.profile('fast')).upper);
    expectDigits(found.predict({ t: 48, quantity: 'level' }).standardError, closed.predict({ t: 48 }).standardError);
    expect(await found.report()).toContain('volume');
  });

  test('fits an initial value, from rows', async () => {
    const rows = [3, 0.5, 1.7].map((t) => ({ t, y: 4 * Math.exp(-0.7 * t) }));
    const rates = ({ y, k }) => ({ y: neg(mul(k, y)) });
    const { parameters } = await fitDynamics({ initial: { y: 'first' }, rates }, rows, { k: 2, first: 1 });
    expect([parameters.k, parameters.first]).toEqual(close([0.7, 4], 6));
  });

  test.each([
    ['The column z is neither t nor one of y', {}, { t: [1, 2], z: [1, 2] }],
    ['t is -1, before the system begins', {}, { t: [-1, 2], y: [1, 2] }],
    ['In row 1 of y, value must be a finite number', {}, { t: [1, 2], y: [1, 'a'] }],
    ['is first, which has no start', { initial: { y: 'first' } }, { t: [1, 2], y: [1, 2] }],
  ])('refuses a mistake: %s', async (message, change, data) => {
    const experiment = { initial: { y: 1 }, rates: ({ y, k }) => ({ y: mul(k, y) }), ...change };
    await expect(fitDynamics(experiment, data, { k: 1 })).rejects.toThrow(message);
  });
});
