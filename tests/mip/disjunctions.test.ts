// SOS sets, semi-continuous variables and indicator constraints.
import { describe, expect, test } from 'vitest';
import { decode, encode } from '../../src/batch/encoding.js';
import { Model, readModel, writeNl } from '../../src/index.js';
import { between, complements, dot, expr, ge, le, modelOf, sum } from '../support/models.js';
import { combinations, range, search, wholeNumbers } from './support.js';

const QUIET = { outlev: 'none' };

/**
 * An SOS1 set, an SOS2 set that shares a member with it, a semi-continuous variable, and a binary with a constraint for
 * each of its values. Given `choice`, they are all settled by plain bounds, which leaves a continuous model.
 */
function randomModel(seed, linear, choice = undefined) {
  const draw = wholeNumbers(seed);
  const vector = (least, most) => range(7).map(() => draw(least, most));
  const [cost, mix, load, first, second] = [vector(-9, 9), vector(1, 5), vector(-3, 3), vector(-2, 2), vector(-2, 2)];
  const lower = range(7).map((j) => (j === 6 ? -Infinity : [0, 0, 0, -2, -Infinity][draw(0, linear ? 3 : 4)]));
  const upper = range(7).map(() => [Infinity, Infinity, 6][draw(0, 2)]);
  const gap = draw(0, 2) ? { lower: draw(1, 4) } : { lower: -7, upper: -draw(1, 3) };
  const [total, limit, price, floor] = [draw(3, 20), draw(-3, 9), draw(-9, 9), draw(-9, 9)];
  const [one, two] = [
    [0, 1, 2],
    [2, 3, 4, 5],
  ];
  return modelOf((m) => {
    const x = m.addVariables('x', 7, { lower, upper });
    const z = choice ? choice.z : m.addVariable('z', { type: 'binary' });
    const bend = linear ? 0 : sum(x.map((each, j) => expr`${mix[j] / 4} * ${each}^2`));
    m.minimize`${dot(cost, x)} + ${price} * ${z} + ${bend}`;
    m.subjectTo`${dot(mix, x)} = ${total}`;
    m.subjectTo`${dot(load, x)} <= ${limit}`;
    const rules = [
      between(floor, dot(first, x), floor + 4),
      le(linear ? dot(second, x) : expr`${dot(second, x)} + ${x[3]}^2`, 2),
    ];
    if (!choice) {
      m.addSos1('one', x.slice(0, 3));
      m.addSos2('two', x.slice(2, 6));
      m.addSemicontinuous(x[6], gap);
      return rules.forEach((rule, value) => m.addIndicator(`rule${value}`, z, value, rule));
    }
    m.subjectTo(rules[z]);
    for (const j of one.toSpliced(choice.one, 1).concat(two.toSpliced(choice.two, 2))) x[j].fix(0);
    if (choice.on) m.set(x[6], { lower: gap.lower, upper: Math.min(upper[6], gap.upper ?? Infinity) });
    else x[6].fix(0);
  });
}

async function byEnumeration(seed, linear) {
  let best = Infinity;
  for (const [one, two, on, z] of combinations([3, 3, 2, 2].map(range))) {
    const { status, objective } = await search(randomModel(seed, linear, { one, two, on, z }));
    expect(['optimal', 'infeasible', 'unbounded']).toContain(status);
    if (status !== 'infeasible') best = Math.min(best, status === 'optimal' ? objective : -Infinity);
  }
  return best;
}

const EACH_ALGORITHM = ['cg', 'active', 'sqp', 'multi'].map((algorithm) => ({ algorithm }));
const SEEDS = range(8);

test.each([
  ['linear', true, [{}, { mip_rounding: 'none', mip_heuristic: 'none' }, { presolve: 'none' }]],
  ['convex', false, [{}, { mip_method: 'BB' }, { mip_method: 'oa' }, { gradopt: 'central' }, ...EACH_ALGORITHM]],
])('a %s model with every kind of disjunction agrees with enumeration', async (_, linear, optionSets) => {
  let solvable = 0;
  for (const seed of SEEDS) {
    const best = await byEnumeration(seed, linear);
    solvable += Number(Number.isFinite(best));
    for (const options of optionSets) {
      const { status, objective, x, search: proof } = await search(randomModel(seed, linear), options);
      const label = `seed ${seed} ${JSON.stringify(options)}`;
      expect(status, label).toBe(Number.isFinite(best) ? 'optimal' : best > 0 ? 'infeasible' : 'unbounded');
      if (status !== 'optimal') continue;
      expect(objective, label).toBeCloseTo(best, 3);
      expect(proof.convex).toBe(true);
      expect(proof.bound).toBeLessThan(best + 1e-4);
      expect(x).toHaveLength(8);
      expect(x.slice(0, 3).filter(Boolean).length).toBeLessThan(2);
      expect(x.slice(2, 6).findLastIndex(Boolean) - x.slice(2, 6).findIndex(Boolean)).toBeLessThan(2);
    }
  }
  expect(solvable).toBeGreaterThan(SEEDS.length / 3);
});

/** Either of x and y alone is bounded, but together they are not. */
function rayModel() {
  const model = new Model();
  const [x, y] = model.addVariables('x', 2, { lower: 0 });
  model.maximize`${x} + 2 * ${y}`;
  model.subjectTo`-3 <= ${x} - ${y} <= 4`;
  model.addSos1('either', [x, y]);
  return model;
}

describe('a model whose relaxation is unbounded', () => {
  test.each([{}, { ms_enable: 'yes', ms_maxsolves: 2, threads: 1 }, { algorithm: 'multi', threads: 1 }])(
    'keeps its set under %o',
    async (options) => {
      const { status, x } = await rayModel().solve({ ...QUIET, ...options });
      expect([status, ...x]).toEqual(['optimal', 0, 3]);
    },
  );

  test('keeps it through an .nl file and a queue, and loses it to relax', async () => {
    const { nl } = writeNl(rayModel());
    expect((await (await readModel(nl)).solve(QUIET)).objective).toBe(6);
    expect((await search(decode(encode(rayModel().draft.snapshot())))).objective).toBe(6);
    expect((await (await readModel(nl, { relax: true })).solve(QUIET)).status).toBe('unbounded');
  });
});

test('a member within the tolerance of 0 cannot hold up a row by a large coefficient', async () => {
  const model = modelOf((m) => {
    const [x, y] = m.addVariables('x', 2, { lower: 0 });
    m.minimize`(${x} - 5)^2 + ${y}`;
    m.subjectTo`1e8 * ${y} >= 1`;
    m.addSos1('either', [x, y]);
  });
  for (const mip_method of ['auto', 'BB']) expect((await search(model, { mip_method })).objective).toBeCloseTo(25, 4);
});

test('a bound that passes 0 only by rounding does not keep a member from being 0', async () => {
  const [x, y] = [1e-3, 0].map((margin) =>
    modelOf((m) => {
      const [a, b] = m.addVariables('on', 2, { type: 'binary' });
      const [rest, other] = m.addVariables('flow', 2, { lower: 0, upper: 1 });
      m.subjectTo`${a} + ${b} = 2`;
      m.subjectTo`${rest} + ${0.3 - margin} >= 0.1 * ${a} + 0.2 * ${b}`;
      m.addSos1('either', [rest, other]);
      m.maximize(other);
    }),
  );
  expect([(await search(x)).objective, (await search(y)).objective]).toEqual([0, 1]);
});

test('prices, the diagnosis and sensitivities are those of the choices made', async () => {
  const model = new Model();
  const [x, y] = model.addVariables('x', 2);
  const on = model.addVariable('on', { type: 'binary' });
  const demand = model.addParameter('demand', 3);
  model.minimize`${x}^2 + (${y} - ${demand} + 0.5)^2 - 20 * ${on}`;
  const served = model.addIndicator('served', on, 1, ge(x, demand));
  model.addSemicontinuous(y, { lower: 4 });
  const solver = await model.compile(QUIET);
  const result = solver.solve();
  expect(result.objective).toBeCloseTo(9 + 2.25 - 20, 5);
  expect(result.dual(served)).toBeCloseTo(6, 4);
  expect(result.reducedCost(y)).toBeCloseTo(3, 4);
  expect(result.diagnosis.findings.map(({ name }) => name)).toEqual(['served', 'x[1]']);
  expect([...result.sensitivity(demand).x].map((slope) => Number(slope.toFixed(5)) + 0)).toEqual([1, 0, 0]);
  expect(String(model)).toMatch(/served: on = 1 -> x\[0\] >= demand[^]*x\[1\] >= 4, or 0/);
  demand.value = 5;
  expect(solver.solve().value(on)).toBe(0);
});

test('a model that only its set makes infeasible says so', async () => {
  const model = rayModel();
  model.subjectTo`${sum(model.variables)} >= 5`;
  const { status, message, diagnosis } = await model.solve(QUIET);
  expect(status).toBe('infeasible');
  for (const text of [message, diagnosis.summary]) expect(text).toMatch(/SOS sets/);
});

test.each([
  [(m, x) => m.addSos1('s', [x, x]), /The set s has x twice/],
  [(m, x) => m.addSos2('s', [x, 3]), /A member of the set s must be a variable/],
  [(m, x) => m.addSos2('s', x), /must be an array of variables/],
  [(m, x) => m.addSemicontinuous(x, { upper: 4 }), /The range of x must lie above 0 or below it/],
  [(m, x) => m.addIndicator('c', x, 1, le(x, 0)), /x, the indicator of c, must be binary/],
  [(m, x, b) => m.addIndicator('c', b, 2, le(x, 0)), /must be 0 or 1/],
  [(m, x, b) => (m.addIndicator('c', b, 1, le(x, 0)).upper = 2), /c is an indicator constraint/],
  [(m, x, b) => m.addIndicator('c', b, 1, le(x, 0)) && writeNl(m), /cannot hold the indicator constraint c/],
  [(m, x) => m.addSemicontinuous(x, { lower: 1 }) ?? writeNl(m), /cannot hold the semi-continuous variable x/],
  [(m, x, b) => m.addSos1('s', [x, b]) ?? m.addSos1('t', [b, x]) ?? writeNl(m), /set t, as b is in another set too/],
  [(m, x, b) => m.addSos1('s', [x, b]) ?? (m.subjectTo(complements(b, x)) && m.solve(QUIET)), /x is complemented/],
])('bad use %# is refused by name', async (use, message) => {
  const model = new Model();
  const variables = [model.addVariable('x', { lower: 0 }), model.addVariable('b', { type: 'binary' })];
  await expect(async () => use(model, ...variables)).rejects.toThrow(message);
});
