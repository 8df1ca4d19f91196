import { expect, test } from 'vitest';
import { analyseSensitivity } from '../../src/solve/sensitivity.js';
import { expr, infeasible, modelOf, sum } from '../support/models.js';
import { solveModel } from '../support/solve.js';

const TIGHT = { opttol: 1e-10, feastol: 1e-10 };
const STEP = 1e-3;

async function expectAgreementWithResolves(model, options = {}) {
  const sensitivity = analyseSensitivity(model, await solveModel(model, options));
  expect(sensitivity.warnings).toEqual([]);
  for (const k of model.parameters.keys()) {
    const [below, above] = await Promise.all(
      [-STEP, STEP].map((step) => {
        return solveModel({ ...model, parameters: model.parameters.with(k, model.parameters[k] + step) }, TIGHT);
      }),
    );
    expect(sensitivity.objective[k]).toBeCloseTo((above.objective - below.objective) / (2 * STEP), 3);
    sensitivity.x(k).forEach((slope, j) => expect(slope).toBeCloseTo((above.x[j] - below.x[j]) / (2 * STEP), 3));
  }
}

const hs071 = (sense) =>
  modelOf((m) => {
    const x = m.addVariables('x', 4, { lower: 1, upper: 5, start: [1, 5, 5, 1] });
    const [weight, least, radius, idle] = m.addParameters('p', [1, 25, Math.sqrt(40), 30]);
    const cost = expr`${x[0]} * ${x[3]} * (${x[0]} + ${x[1]} + ${x[2]}) + ${x[2]}^${weight}`;
    m[sense](sense === 'minimize' ? cost : expr`-${cost}`);
    m.subjectTo`${x[0]} * ${x[1]} * ${x[2]} * ${x[3]} >= ${least}`;
    m.subjectTo`dot(${x}, ${x}) = ${radius}^2`;
    m.subjectTo`sum(${x}) <= ${idle}`;
  });

test.each(['direct', 'cg', 'active', 'sqp'])('agrees with re-solves after algorithm=%s', (algorithm) =>
  expectAgreementWithResolves(hs071('minimize'), { algorithm }),
);

test('agrees with re-solves when maximising', () => expectAgreementWithResolves(hs071('maximize')));

test('follows a parameter through a row that presolve removes', () =>
  expectAgreementWithResolves(
    modelOf((m) => {
      const state = m.addVariables('state', 9);
      const push = m.addVariables('push', 8, { lower: -0.3, upper: 0.3 });
      const drag = m.addParameter('drag', 0.1);
      m.subjectTo`${state[0]} = ${m.addParameter('first', 1.5)}`;
      push.forEach((u, i) => m.subjectTo`${state[i + 1]} = ${state[i]} - ${drag} * sin(${state[i]}) + ${u}`);
      m.minimize(sum([...state, ...push].map((v) => expr`${v}^2`)));
    }),
  ));

test('agrees with re-solves at the vertex of a linear program', () =>
  expectAgreementWithResolves(
    modelOf((m) => {
      const [x, y] = m.addVariables('x', 2, { lower: 0 });
      const [price, use] = m.addParameters('p', [3, 2]);
      m.maximize`${price} * ${x} + 2 * ${y}`;
      m.subjectTo`${use} * ${x} + ${y} <= 10`;
      m.subjectTo`${x} + 3 * ${y} <= 15`;
    }),
  ));

test('holds integer variables', () =>
  expectAgreementWithResolves(
    modelOf((m) => {
      const k = m.addVariable('k', { type: 'integer', lower: 0, upper: 9 });
      const [x, y] = m.addVariables('x', 2);
      const p = m.addParameter('p', 3.3);
      m.minimize`(${k} - ${p})^2 + ${x}^2 + 2 * ${y}^2`;
      m.subjectTo`${x} + ${y} + 0.1 * ${k} >= ${p}`;
    }),
  ));

async function warningsOf(write) {
  const model = modelOf((m) => write(m, m.addVariable('x'), m.addVariable('y'), m.addParameter('p', 1)));
  return analyseSensitivity(model, await solveModel(model)).warnings.join();
}

test('warns of a constraint that binds at no price', async () => {
  const warnings = await warningsOf((m, x, y, p) => {
    m.minimize`(${x} - ${p})^2 + (${y} - 1)^2`;
    m.subjectTo`edge: ${x} + ${y} <= 2`;
  });
  expect(warnings).toMatch(/edge.*one direction/);
});

test('warns of dependent constraints', async () => {
  const warnings = await warningsOf((m, x, y, p) => {
    m.minimize`${x}^2 + ${y}^2`;
    m.subjectTo`once: ${x} + ${y} = ${p}`;
    m.subjectTo`twice: 2 * ${x} + 2 * ${y} = 2`;
  });
  expect(warnings).toMatch(/once, twice.*dependent/);
});

test('a slack row lends a flat direction no curvature', async () => {
  const warnings = await warningsOf((m, x, y, p) => {
    m.minimize`(${y} - ${p})^2`;
    m.subjectTo`(${x} - ${p})^2 <= 4`;
  });
  expect(warnings).toContain('not strict');
});

test('warns of an optimum that is not strict', async () => {
  expect(await warningsOf((m, x, y, p) => m.minimize`(${x} + ${y} - ${p})^2`)).toContain('not strict');
});

test('refuses a result that is no optimum', async () => {
  const result = await solveModel(infeasible());
  expect(() => analyseSensitivity(infeasible(), result)).toThrow(/needs an optimum/);
});
