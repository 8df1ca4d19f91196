import fc from 'fast-check';
import { expect, test } from 'vitest';
import { dot, expr, modelOf, sum } from '../support/models.js';
import { combinations, expectOptimum, inner, range, search, wholeNumbers } from './support.js';

/**
 * Four binary variables, two general integers and a continuous y that a binary switches off. For given integers the
 * rows leave y an interval, on which its quadratic cost is least in closed form. The twists are a big M, a small objective,
 * a kink at a bound, and a disc that touches a line in its one feasible point.
 */
function randomModel(seed, linear, { bigM, unit, kink, touching }) {
  const draw = wholeNumbers(seed);
  const vector = (least, most) => range(6).map(() => draw(least, most));
  const choices = range(6).map((j) => (j < 4 ? [0, 1] : [-1, 0, 1, 2, 3]));
  const bend = linear ? 0 : 1;
  const [cost, slope, growth, weight, floor] = [
    vector(-9, 9),
    vector(-2, 2),
    vector(-1, 1),
    vector(1, 9),
    vector(-2, 2),
  ];
  const [centre, capacity, radius, wanted, sense] = [
    draw(-30, 30) / 7,
    draw(4, 25),
    draw(3, 40) / 2,
    draw(-20, 60) / 9,
    draw(0, 1) ? 1 : -1,
  ];
  const isEquation = draw(0, 3) === 0;
  const model = modelOf((m) => {
    const x = choices.map((values, j) =>
      m.addVariable(`x${j}`, { type: 'integer', lower: values[0], upper: values.at(-1) }),
    );
    const y = m.addVariable('y', { lower: 0 });
    const debt = kink && !linear ? m.addVariable('debt', { lower: -3, upper: 0 }) : 0;
    if (debt) m.subjectTo`abs(${debt}) >= ${x[4]}`;
    if (touching && !linear) {
      const [u, v] = m.addVariables('u', 2);
      m.subjectTo`(${u} - ${x[5]})^2 + (${v} - 1)^2 <= 1`;
      m.subjectTo`${v} <= 0`;
    }
    const curved = expr`(${dot(slope, x)} - ${centre})^2 + exp(${dot(growth, x)} / 2) + 2 * ${y}^2 + ${x[4]}^2 + ${x[4]} * ${x[5]} + ${x[5]}^2`;
    const objective = expr`${sense * unit} * (${dot(cost, x)} - ${4 * wanted} * ${y} - ${debt} + ${linear ? 0 : curved})`;
    if (sense > 0) m.minimize(objective);
    else m.maximize(objective);
    if (isEquation) m.subjectTo`${dot(weight, x)} = ${capacity}`;
    else m.subjectTo`${dot(weight, x)} <= ${capacity}`;
    m.subjectTo`${sum(x.slice(1, 4))} = 1`;
    m.subjectTo`${y} <= ${bigM} * ${x[0]}`;
    m.subjectTo`${y} <= 8`;
    m.subjectTo`${y} >= ${dot(floor, x)} - 0.5`;
    if (!linear) m.subjectTo`${y}^2 + (${x[4]} - 0.3)^2 + ${x[5]}^2 <= ${radius}`;
  });
  const costs = combinations(choices).map((x) => {
    const load = inner(weight, x);
    const least = Math.max(0, inner(floor, x) - 0.5);
    const most = Math.min(8 * x[0], linear ? Infinity : Math.sqrt(radius - (x[4] - 0.3) ** 2 - x[5] ** 2));
    if (load > capacity || (isEquation && load < capacity) || x[1] + x[2] + x[3] !== 1 || !(least <= most))
      return Infinity;
    const y = Math.max(least, Math.min(most, linear ? Math.sign(wanted) * 99 : wanted));
    const curved =
      (inner(slope, x) - centre) ** 2 +
      Math.exp(inner(growth, x) / 2) +
      2 * y ** 2 +
      x[4] ** 2 +
      x[4] * x[5] +
      x[5] ** 2;
    return inner(cost, x) - 4 * wanted * y + bend * (curved + (kink ? Math.max(0, x[4]) : 0));
  });
  return { model, objective: sense * Math.min(...costs) };
}

const RULES = {
  mip_branchrule: ['most_frac', 'pseudocost', 'strong'],
  mip_pseudoinit: ['average', 'strong'],
  mip_selectrule: ['auto', 'depth_first', 'best_bound', 'combo_1'],
  mip_gub_branch: ['no', 'yes'],
  mip_heuristic: ['none', 'feaspump', 'mpec'],
  mip_rounding: ['none', 'heur_only', 'nlp_sometimes', 'nlp_always'],
  mip_implications: ['no', 'yes'],
  mip_knapsack: ['none', 'ineqs', 'ineqs_eqs'],
  presolve: ['none', 'basic'],
};
const anyRules = fc.record(
  Object.fromEntries(Object.entries(RULES).map(([name, values]) => [name, fc.constantFrom(...values)])),
);
const anyTwists = fc.record({
  bigM: fc.constantFrom(8, 1e4, 1e9),
  unit: fc.constantFrom(1, 1e-8),
  kink: fc.boolean(),
  touching: fc.boolean(),
});
const RUNS = 12;

test.each([
  ['auto', {}, { rules: false }],
  ['BB', { mip_method: 'BB' }, {}],
  ['HQG', { mip_method: 'HQG' }, {}],
  ['oa', { mip_method: 'oa' }, {}],
  ...['cg', 'active', 'sqp', 'multi'].map((algorithm) => [`algorithm=${algorithm}`, { algorithm }, {}]),
  ['HQG on interior LP solves', { mip_method: 'HQG', mip_lpalg: 'direct' }, {}],
  ['BB on callbacks', {}, { callbacks: true }],
  ['HQG on callbacks', { mip_method: 'HQG', convex: 'yes' }, { callbacks: true }],
  ['oa on callbacks', { mip_method: 'oa', convex: 'yes' }, { callbacks: true }],
  ['HiGHS on a whole MILP', {}, { linear: true, rules: false }],
  ['the tree on a MILP', {}, { linear: true }],
])('%s agrees with enumeration', async (_, options, { linear = false, callbacks = false, rules = true }) => {
  let solvable = 0;
  const property = fc.asyncProperty(fc.noShrink(fc.nat()), anyRules, anyTwists, async (seed, chosen, twists) => {
    const { model, objective } = randomModel(seed, linear, twists);
    const result = await search(model, { ...(rules && chosen), ...options }, { callbacks });
    solvable += Number(Number.isFinite(objective));
    if (Number.isFinite(objective)) expectOptimum(model, result, objective, twists.unit);
    else expect(result.status).toBe('infeasible');
  });
  await fc.assert(property, { seed: 5, numRuns: RUNS });
  expect(solvable).toBeGreaterThan(RUNS / 2);
});
