// Integer models in units far from 1.
import { describe, expect, test } from 'vitest';
import { add, le, Model } from '../../src/index.js';

const binary = { type: 'binary' };

/** Each takes a unit, and returns variables with the values that they have at the optimum. */
const models = {
  'a switch that pays for itself': (m, unit) => {
    const [on, x] = [m.addVariable('on', binary), m.addVariable('x', { lower: 0 })];
    m.subjectTo`${x} <= ${3 * unit} * ${on}`;
    m.minimize`${on} - ${x} / ${unit}`;
    return new Map([
      [on, 1],
      [x, 3 * unit],
    ]);
  },
  'an indicator that forbids what is needed': (m, unit) => {
    const [on, x] = [m.addVariable('on', binary), m.addVariable('x', { lower: 0 })];
    m.addIndicator('off', on, 0, le(x, unit));
    m.subjectTo`${x} >= ${5 * unit}`;
    m.minimize`${on} + ${x}`;
    return new Map([
      [on, 1],
      [x, 5 * unit],
    ]);
  },
  'one of two': (m, unit) => {
    const x = m.addVariables('x', 2, { lower: 0 });
    m.addSos1('either', x);
    m.minimize`sumSquares(${x} - ${[2 * unit, 3 * unit]})`;
    return new Map([
      [x[0], 0],
      [x[1], 3 * unit],
    ]);
  },
  'a semi-continuous dose': (m, unit) => {
    const x = m.addVariable('x', { lower: 0 });
    m.addSemicontinuous(x, { lower: 5 * unit, upper: 9 * unit });
    m.minimize`(${x} / ${unit} - 3)^2`;
    return new Map([[x, 5 * unit]]);
  },
  'a cost that a variable stands for': (m, unit) => {
    const [a, cost] = [m.addVariable('a', { type: 'integer', lower: -9, upper: 9 }), m.addVariable('cost')];
    m.subjectTo`${cost} >= ${unit} * (${a} - 3.2)^2`;
    m.minimize(cost);
    return new Map([[a, 3]]);
  },
  'two distances of large numbers': (m, unit) => {
    const [a, x] = [m.addVariable('a', { type: 'integer', lower: -9, upper: 9 }), m.addVariable('x')];
    const large = 100 / unit;
    m.minimize`abs(${x} - ${3 * large}) + abs((${a} + 0.8) * ${large} - ${x}) / 2`;
    return new Map([[a, 2]]);
  },
  'a risk whose slopes vanish at the start': (m, unit) => {
    const [held, share] = [m.addVariables('held', 3, binary), m.addVariables('share', 3, { lower: 0 })];
    const risk = m.addVariable('risk', { lower: 0 });
    m.subjectTo`${risk} >= ${unit} * dot(${[3, 1, 2]}, ${share}^2)`;
    m.subjectTo`${share} <= ${held}`;
    m.subjectTo`sum(${share}) = 1`;
    m.subjectTo`sum(${held}) <= 2`;
    m.minimize(risk);
    return new Map([
      [held[0], 0],
      [risk, (2 / 3) * unit],
    ]);
  },
  'whole rows with large coefficients': (m, unit) => {
    const [a, b] = m.addVariables('n', 2, { type: 'integer', upper: 1e10 });
    const [y, z] = m.addVariables('on', 2, { type: 'integer', upper: 1 });
    const weight = Math.round(Math.max(1, 0.1 / unit));
    m.minimize`4 * ${a}^2 + 2 * ${b}^2 - 3 * ${a} - 10 * ${b} + 4 * ${y} + 5 * ${z}`;
    m.subjectTo`${weight} * (${a} - 10 * ${y}) <= 0`;
    m.subjectTo`${b} <= 20 * ${z}`;
    m.subjectTo`${weight} * (${a} + ${b}) >= ${5 * weight}`;
    return new Map([
      [a, 1],
      [b, 4],
    ]);
  },
  'a steep bowl': (m, unit) => {
    const [a, b] = m.addVariables('n', 2, { type: 'integer', lower: -9, upper: 9 });
    m.minimize`((${a} - 3.2)^2 + (${b} + 4.9)^2) / ${unit}^2`;
    return new Map([
      [a, 3],
      [b, -5],
    ]);
  },
};

describe.each(['auto', 'BB', 'HQG'])('mip_method=%s', (mip_method) => {
  test.each(Object.keys(models).flatMap((name) => [1, 1e-8, 1e-12, 1e12].map((unit) => [name, unit])))(
    '%s, in units of %s',
    async (name, unit) => {
      const model = new Model();
      const wanted = models[name](model, unit);
      const result = await model.solve({ outlev: 'none', mip_method });
      expect(result.status).toBe('optimal');
      for (const [variable, value] of wanted)
        expect(Math.abs(result.value(variable) - value)).toBeLessThanOrEqual(1e-4 * Math.abs(value));
    },
  );
});

test('prices come back in the units of the model', async () => {
  const model = new Model();
  const on = model.addVariable('on', binary);
  const [x, y] = model.addVariables('x', 2, { lower: 0 });
  const room = model.subjectTo`${x} + ${y} <= 4e-9 * ${on}`;
  model.minimize`${on} - 3e9 * ${x} - 1e9 * ${y}`;
  const result = await model.solve({ outlev: 'none' });
  expect([result.objective, result.dual(room) / 1e9, result.reducedCosts[2] / 1e9]).toEqual(
    [-11, -3, 2].map((value) => expect.closeTo(value, 5)),
  );
});

test('two small variables that must both be positive break their set', async () => {
  const model = new Model();
  const x = model.addVariables('x', 2, { lower: 0 });
  model.addSos1('either', x);
  model.subjectTo`${x} >= 1e-8`;
  model.minimize`sum(${x})`;
  expect((await model.solve({ outlev: 'none' })).status).toBe('infeasible');
});

test('moments in milliseconds keep their last digits', async () => {
  const model = new Model();
  const [now, first] = [1.8e12, model.addVariable('first', binary)];
  const [a, b] = model.addVariables('begins', 2);
  model.subjectTo`${[a, b]} >= ${now}`;
  model.addIndicator('a first', first, 1, le(add(a, 40), b));
  model.addIndicator('b first', first, 0, le(add(b, 30), a));
  model.minimize`(${a} - ${now}) + (${b} - ${now})`;
  const result = await model.solve({ outlev: 'none' });
  expect([result.status, result.value(a) - now, result.value(b) - now]).toEqual([
    'optimal',
    expect.closeTo(30, 0),
    expect.closeTo(0, 0),
  ]);
});

test('a re-solve in small units sees new bounds and parameters', async () => {
  const model = new Model();
  const [on, x] = [model.addVariable('on', binary), model.addVariable('x', { lower: 0 })];
  const room = model.addParameter('room', 4e-9);
  model.subjectTo`${x} <= ${room} * ${on}`;
  model.minimize`${on} - 1e9 * ${x}`;
  const solver = await model.compile({ outlev: 'none' });
  const objectives = [solver.solve().objective];
  room.value = 6e-9;
  objectives.push(solver.solve().objective);
  x.upper = 5e-9;
  objectives.push(solver.solve().objective);
  expect(objectives).toEqual([-3, -5, -4].map((value) => expect.closeTo(value, 5)));
});
