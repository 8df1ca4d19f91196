import { describe, expect, test } from 'vitest';
import * as k from '../../src/index.js';
import { quiet } from '../api/support.js';
import { range } from '../mip/support.js';
import { ruledModel } from './ruled-models.js';

const { allOf, anyOf, atLeast, atMost, ge, implies, le, Model, not, sum } = k;

/** Then the method is `BB` only if a rule has found no M. */
const outgrowOwnTree = (model) => model.addVariables('spare', 15, { lower: 0, upper: 0 });

describe('random rules have the optimum that enumeration finds', () => {
  test.each(['bounds', 'rows', 'nothing'])('with the variables held by %s', async (heldBy) => {
    const methods = new Set();
    for (const seed of range(60)) {
      const { model, plans, holdsAt } = ruledModel(seed, heldBy);
      outgrowOwnTree(model);
      const result = await model.solve(quiet);
      expect(result.status, `seed ${seed}`).toBe(plans.length > 0 ? 'optimal' : 'infeasible');
      if (plans.length === 0) continue;
      expect(result.objective, `seed ${seed}`).toBeCloseTo(plans[0].objective, 5);
      expect(holdsAt(result.x), `seed ${seed}`).toBe(true);
      methods.add(result.method);
    }
    expect(methods.has('BB')).toBe(heldBy === 'nothing');
  });
});

test('templates state rules over arrays and keys, with the usual precedence', () => {
  const model = new Model();
  const [a, b, c] = ['a', 'b', 'c'].map((name) => model.addVariable(name, { type: 'binary' }));
  const on = model.addVariables('on', ['Leeds', 'York'], { type: 'binary' });
  const load = model.addVariables('load', ['York', 'Leeds'], { lower: 0, upper: 9 });
  const n = model.addVariable('n', { type: 'integer' });
  const stated = [
    model.subjectTo`one: ${a} and not ${b} -> ${c}`,
    model.subjectTo`two: atMost(1, ${[a, b, c]})`,
    model.subjectTo`three: ${a} = 0 implies 2 * (${n} + 1) <= 4`,
    model.subjectTo`four: ${n} >= 2.5 → ${b}`,
    model.subjectTo`five: (${a} or ${false}) or not (${b} and ${true})`,
    model.subjectTo`six: ${load} > 0 -> ${on}`.get('Leeds'),
    model.subjectTo('seven', implies(on, ge(load, 2))).get('York'),
  ];
  expect(stated.map(String)).toEqual([
    'one: b + c >= a',
    'two: a + b + c <= 1',
    'three: a = 0 -> 2 * (n + 1) <= 4',
    'four: b = 0 -> n <= 2',
    'five: a >= b',
    'six[Leeds]: on[Leeds] = 0 -> load[Leeds] <= 0',
    'seven[York]: on[York] = 1 -> load[York] >= 2',
  ]);
  expect(model.variables).toHaveLength(8);
  expect(String(implies(allOf(a, b), atLeast(2, a, le(n, 1), c)))).toBe(
    'anyOf(not(allOf(a, b)), atLeast(2, a, n <= 1, c))',
  );
});

test('the M follows the bounds and parameters of each solve', async () => {
  const model = new Model();
  const open = model.addVariable('open', { type: 'binary' });
  const flow = model.addVariable('flow', { lower: 0, upper: 5 });
  const leak = model.addParameter('leak', 1);
  model.maximize`${flow} - 10 * ${open}`;
  model.subjectTo`${flow} > ${leak} -> ${open}`;
  outgrowOwnTree(model);
  const solver = await model.compile(quiet);
  const outcome = () => {
    const { objective, method } = solver.solve();
    return [objective, method];
  };
  expect(outcome()).toEqual([1, 'highs']);
  flow.upper = 500;
  expect(outcome()).toEqual([490, 'highs']);
  leak.value = 495;
  expect(outcome()).toEqual([495, 'highs']);
  flow.upper = 1e12;
  expect(outcome()).toEqual([1e12 - 10, 'BB']);
});

test('a rule may hold a nonlinear relation', async () => {
  const model = new Model();
  const [x, y] = model.addVariables('x', 2, { lower: -9, upper: 9 });
  model.minimize`(${x} - 1)^2 + ${y}^2`;
  model.subjectTo`(${x} + 3)^2 + ${y}^2 <= 1 or (${x} - 4)^2 + (${y} - 4)^2 <= 9`;
  const result = await model.solve(quiet);
  expect([result.status, result.search.global]).toEqual(['optimal', true]);
  expect(result.objective).toBeCloseTo(4, 4);
});

test.each([
  ['write a strict a > b', (m, x, b) => m.subjectTo`${x} >= 5 -> ${b}`],
  ['needs "x <= 1" to be false', (m, x, b) => m.subjectTo`${b} -> ${x} > 1`],
  ['needs "x >= 1" to be false', (m, x, b) => m.subjectTo([anyOf(le(x, 0), ge(x, 2)), atMost(1, b, ge(x, 1))])],
  ['needs "0.5 * b >= 1" to be false', (m, x, b) => m.subjectTo(not(ge(k.mul(0.5, b), 1)))],
  [
    'implies takes binary variables, comparisons such as le(a, b), and rules, not variable x',
    (m, x, b) => implies(x, b),
  ],
  ['not the formula', (m, x, b) => anyOf(b, sum([b, b]))],
  ['not undefined', (m, x, b) => implies(b)],
  ['takes single conditions or one array', (m, x, b) => anyOf(b, [b, b])],
  ['The count of atMost must be a whole number', (m, x, b) => atMost([b, b])],
  ['A constraint cannot be strict', (m, x) => m.subjectTo`${x} < 1`],
  ['A range cannot be strict', (m, x, b) => m.subjectTo`0 < ${x} < 1 -> ${b}`],
  ['not a relation', (m, x) => m.subjectTo`(${x} <= 1) + 1 <= 2`],
  [
    'belongs to another model',
    (m, x) => m.subjectTo(anyOf(le(x, 1), new Model().addVariable('b', { type: 'binary' }))),
  ],
])('a mistake is refused, and leaves the model as it was: %s', (message, mistake) => {
  const model = new Model();
  const [x, b] = [model.addVariable('x'), model.addVariable('b', { type: 'binary' })];
  const before = String(model);
  expect(() => mistake(model, x, b)).toThrow(message);
  expect([String(model), model.variables.length, model.constraints.length]).toEqual([before, 2, 0]);
});

test('a variable that a rule takes to be binary must stay so', () => {
  const model = new Model();
  const [n, b] = model.addVariables('n', 2, { type: 'integer', lower: 0, upper: 1 });
  model.subjectTo`${n} >= 1 -> ${b}`;
  n.fix(1);
  expect(() => (n.upper = 3)).toThrow('n[0] must stay between 0 and 1');
});

test('a field of a handle cannot be assigned to a family', () => {
  const model = new Model();
  const x = model.addVariables('x', [2, 2]);
  const families = [
    ['upper', model.subjectTo`${x} <= 4`],
    ['lower', model.subjectTo`${x} <= 4`[1]],
    ['upper', model.subjectTo('cap', le(model.addVariables('y', ['a']), 1))],
    ['start', x[0]],
    ['value', model.addParameters('p', [1, 2])],
  ];
  for (const [field, family] of families) {
    expect(() => (family[field] = 3)).toThrow(`Write model.set(family, { ${field}: … })`);
  }
});
