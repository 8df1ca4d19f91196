// Small models on which one careless deduction loses the optimum.
import { describe, expect, test } from 'vitest';
import { Model } from '../../src/index.js';
import { expr, le, modelOf } from '../support/models.js';
import { expectSolution, padded, search } from './support.js';

const binary = { type: 'binary' };
const whole = (lower, upper = Infinity) => ({ type: 'integer', lower, upper });

/** Each states a model and returns its optimum. */
const models = {
  'a budget in tenths that is met exactly': (m) => {
    const [crates, van] = [m.addVariable('crates', whole(0, 5)), m.addVariable('van', binary)];
    m.subjectTo`0.1 * ${crates} + 0.2 * ${van} <= 0.3`;
    m.subjectTo`${van} >= 1`;
    m.minimize`(${crates} - 5)^2`;
    return 16;
  },
  'a budget in millions whose last digit counts': (m) => {
    const [hall, pool] = m.addVariables('built', 2, binary);
    m.subjectTo`0.2000001 * ${hall} + 0.3000002 * ${pool} <= 0.5000002`;
    m.minimize`(${hall} + ${pool} - 2)^2`;
    return 1;
  },
  'a budget whose fourteenth digit counts': (m) => {
    const [small, large] = m.addVariables('count', 2, whole(1e6, 1e6 + 2));
    m.subjectTo`0.010000001 * ${small} + 0.020000001 * ${large} <= 30000.022000001`;
    m.subjectTo`${small} + 2 * ${large} >= 3000002`;
    m.minimize`(${small} - 1000003)^2`;
    return 9;
  },
  'thirds that were typed with seven digits': (m) => {
    const shifts = m.addVariable('shifts', whole(0, 5));
    m.subjectTo`0.6666667 * ${shifts} <= 2`;
    m.minimize`(${shifts} - 4)^2`;
    return 1;
  },
  'an indicator that probing settles': (m) => {
    const [first, second, limited] = m.addVariables('on', 3, binary);
    const load = m.addVariable('load', { lower: 0 });
    m.subjectTo`${first} + ${second} = 1`;
    m.subjectTo`${second} <= ${first}`;
    m.subjectTo`${load} >= 7 * ${first}`;
    m.addIndicator('limit', limited, 1, le(load, 2));
    m.minimize`${load} - 2 * ${limited}`;
    return 7;
  },
  'a pole at the least value of an integer': (m) => {
    const n = m.addVariable('n', whole(0, 60));
    m.minimize`2 / ${n}^5 - ${n}`;
    return -60;
  },
  'a row that is undefined at the start, where the root looks infeasible': (m) => {
    const [n, share] = [m.addVariable('n', whole(0)), m.addVariable('share', { lower: 0, upper: 1 })];
    m.minimize`8 / sqrt(${n})`;
    m.subjectTo`${share} * log(${share} / ${n}) <= -3.5`;
    m.subjectTo`${n}^2 <= 4096`;
    return 1;
  },
  'a root whose slope is infinite where a binary is 0': (m) => {
    const [on, x] = [m.addVariable('on', binary), m.addVariable('x', { lower: -8, upper: 8 })];
    m.minimize(on);
    m.subjectTo`min(${x}, 4 + log(${x})) + ${on}^0.25 >= -0.3`;
    return 0;
  },
  'a flow that a large M shuts off': (m) => {
    const [shut, flow] = [m.addVariable('shut', binary), m.addVariable('flow', { lower: 0, upper: 2e5 })];
    m.subjectTo`${shut} = 1`;
    m.subjectTo`5e4 * ${flow} <= 1e10 * (1 - ${shut})`;
    m.minimize`2 * (${flow} - 3)^2 + ${flow}`;
    return 18;
  },
  'a kink at the end of its range': (m) => {
    const [a, b, n] = [...m.addVariables('on', 2, binary), m.addVariable('n', whole(1, 6))];
    m.minimize`-3 * ${a} - abs(13 - 2 * ${n} - ${b})`;
    return -14;
  },
  'an indicator among integers near a million': (m) => {
    const [on, load] = [m.addVariable('on', binary), m.addVariable('load', { lower: 0, upper: 9 })];
    const day = m.addVariable('day', whole(2e6, 2e6 + 6));
    m.addIndicator('early', on, 1, le(load, expr`2000004 - ${on} - ${day}`));
    m.minimize`-2 * (${day} - 2e6) + 20 * (${on} - 1)^4 + (${load} - 1)^2`;
    return -5;
  },
  'a row in ten-millionths': (m) => {
    const [a, b] = [m.addVariable('a', whole(0, 6)), m.addVariable('b', binary)];
    m.subjectTo`1e-7 * ${a} + 1e-7 * ${b} >= 1e-7`;
    m.minimize`5 * ${a} + 3 * ${b}`;
    return 3;
  },
  'equations whose terms have thirteen digits': (m) => {
    const [a, b] = m.addVariables('n', 2, whole(2e6, 2e6 + 8));
    m.subjectTo`3000001 * ${a} + 1000003 * ${b} = ${3000001 * (2e6 + 5) + 1000003 * (2e6 + 1)}`;
    m.subjectTo`7654321 * ${a} - 9876543 * ${b} = ${7654321 * (2e6 + 5) - 9876543 * (2e6 + 1)}`;
    m.minimize`${a} - ${b}`;
    return 4;
  },
  'two limits that differ by less than the tolerance': (m) => {
    const [wanted, dose] = [m.addVariable('wanted', binary), m.addVariable('dose', { lower: 0, upper: 1 })];
    m.subjectTo`1e7 * ${dose} <= 0`;
    m.subjectTo`${dose} >= 4e-7 - (1 - ${wanted})`;
    m.minimize`-${wanted}`;
    return 0;
  },
};

describe.each(['auto', 'BB', 'oa'])('mip_method=%s', (mip_method) => {
  test.each(Object.keys(models))('%s', async (name) => {
    let optimum;
    const model = padded(modelOf((m) => (optimum = models[name](m))));
    const result = await search(model, { mip_method });
    expectSolution(model, result);
    expect(result.objective).toBeCloseTo(optimum, 4);
    // A leaf where the model is undefined has no value, and so no certificate.
    expect(mip_method === 'BB' && /pole|undefined/.test(name) ? ['optimal', 'limit'] : ['optimal']).toContain(
      result.status,
    );
    expect(result.search.bound).toBeLessThan(optimum + 1e-4);
  });
});

test.each(['auto', 'BB'])(
  'a tiny dose is not made cheaper by the tolerance of its rows, under %s',
  async (mip_method) => {
    const model = modelOf((m) => {
      const [oral, dose] = [m.addVariable('oral', binary), m.addVariable('dose', { lower: 0 })];
      m.subjectTo`1e-9 * (${dose} / 1e-8) >= 1e-9 * (6 - 1e6 * (1 - ${oral}))`;
      m.subjectTo`${dose} / 1e-8 >= 6 - 1e6 * ${oral}`;
      m.minimize`${dose} / 1e-8`;
    });
    expect((await search(model, { mip_method })).objective).toBeCloseTo(6, 4);
  },
);

test('a point that meets a set only by switching an indicator on does not refute "infeasible"', async () => {
  const model = new Model();
  const bypass = model.addVariable('bypass', { ...binary, start: 1 });
  const spare = model.addVariable('spare', whole(2, 3));
  const load = model.addVariable('load', { lower: 4, upper: 1e9 });
  model.addSos1('either', [bypass, spare]);
  model.addIndicator('limit', bypass, 0, le(load, 2));
  model.minimize(load);
  expect(await model.solve({ outlev: 'none' })).toMatchObject({ status: 'infeasible', feasible: false });
});

test('a branch that is never taken does not lower a global bound', async () => {
  const model = modelOf((m) => {
    const n = m.addVariable('n', whole(0, 2e6));
    m.maximize`if(${n} <= 2, ${n}^3, ${n})`;
    m.subjectTo`${n} >= 400001`;
  });
  expect((await search(model, { global: 'yes', mip_maxnodes: 500 })).search.bound).toBeGreaterThanOrEqual(2e6);
});

test('a solution below the bound of a model that was wrongly declared convex takes the bound away', async () => {
  const model = modelOf((m) => {
    const n = m.addVariable('n', { ...binary, start: 0.3 });
    m.minimize`(${n} - 0.4)^2 - 5 * exp(-400 * (${n} - 1)^2)`;
  });
  const { status, x, search: proof, notes } = await search(model, { convex: 'yes', mip_method: 'BB' });
  expect([status, x[0], proof.bound]).toEqual(['limit', 1, -Infinity]);
  expect(notes).toContain('A solution has refuted the bound');
});
