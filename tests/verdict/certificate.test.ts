// The test of "optimal" on points and steps that are written down by hand.
import { describe, expect, test } from 'vitest';
import { compile } from '../../src/autodiff/compile.js';
import { Code } from '../../src/core/status.js';
import { resolveSettings } from '../../src/options/settings.js';
import { evaluateAt } from '../../src/verdict/assess.js';
import { certify } from '../../src/verdict/certificate.js';
import { fallsFarOff } from '../../src/verdict/infeasibility.js';
import { supersedes } from '../../src/verdict/ranking.js';
import { unitSizes } from '../../src/verdict/sizes.js';
import { expr, modelOf } from '../support/models.js';

const vector = (values = []) => Float64Array.from(values);

/** The step's multipliers are the point's own unless it names others. */
function judgementOf(write, { x, lambda, z = x.map(() => 0) }, step, units = {}) {
  const problem = compile(modelOf(write));
  const at = { ...evaluateAt(problem, vector(x)), lambda: vector(lambda), z: vector(z) };
  const whole = {
    decrease: 0,
    noise: 0,
    curvature: 'positive',
    ...step,
    d: vector(step.d),
    lambda: vector(step.lambda ?? lambda),
    z: vector(step.z ?? z),
    curvatures: vector(step.curvatures ?? x.map(() => 0)),
  };
  return certify(problem, at, whole, { ...unitSizes(problem), ...units }, resolveSettings());
}
const certificateOf = (...given) => judgementOf(...given).certificate;

test.each([
  ['a QP', (x) => expr`${x}^2`, 'gap'],
  ['any other model', (x) => expr`log(1 + ${x}^2)`, 'stall'],
])('a force that is large beside the objective, with a step that gains nothing, in %s', (_, bowl, reason) => {
  const write = (m) => m.minimize`1e-9 * ${bowl(m.addVariable('x'))}`;
  expect(certificateOf(write, { x: [1] }, { d: [-1e-3], decrease: 1e-22, curvature: 'singular' }).reason).toBe(reason);
});

test('a QP is on a wall where only rounding excuses what is left', () => {
  const write = (m) => {
    const [a, b] = m.addVariables('x', 2);
    m.minimize`${a} - ${b} + 20 * (${a} - ${b})^2 + 1`;
  };
  const step = { d: [-0.0125, 0.0125], decrease: 0.025, curvatures: [40, 40] };
  const units = { objective: 1e20, variables: vector([1e13, 1e13]) };
  const { wallForce, restsOnNoise } = judgementOf(write, { x: [1e13, 1e13] }, step, units);
  expect([wallForce, restsOnNoise]).toEqual([1e13, true]);
});

test.each([
  ['as large as the objective', 2, 'stall'],
  ['a hundredth of it', 200, 'step'],
])('a short quasi-Newton step that leaves a force %s', (_, height, reason) => {
  const write = (m) => m.minimize`1e9 * log(1 + (${m.addVariable('x')} - 1)^2) + ${height}`;
  const step = { d: [-1e-9], decrease: 2e-9, curvature: 'unknown', isInexact: true };
  expect(certificateOf(write, { x: [1 + 1e-9] }, step, { objective: 1e9 }).reason).toBe(reason);
});

describe('a bowl with its minimum at 1', () => {
  const at = (miss, constant, more = {}) =>
    certificateOf(
      (m) => m.minimize`(${m.addVariable('x')} - 1)^2 + ${constant}`,
      { x: [1 + miss] },
      { d: [-miss], decrease: 2 * miss ** 2, curvatures: [2], ...more },
    );

  test('passes on a short step, whose length is the error of x', () => {
    expect(at(5e-8, 0)).toMatchObject({ reason: 'step', xError: 5e-8 });
    expect(at(5e-8, 0).objectiveError).toBeCloseTo(2.5e-15, 15);
  });

  test('fails on a longer one, with or without a constant', () => {
    expect([at(2e-6, 0).reason, at(2e-6, 100).reason]).toEqual(['stall', 'stall']);
  });

  test('passes once the constant hides the rest, and says so', () => {
    expect(at(2e-6, 1e6)).toMatchObject({ reason: 'noise', xError: 2e-6 });
  });

  test('takes the noise that differences bring', () => {
    expect(at(2e-6, 0, { noise: 1e-10 }).reason).toBe('noise');
  });

  test('takes no short step from a singular matrix for evidence', () => {
    expect(at(8e-8, 0, { curvature: 'singular' })).toMatchObject({ reason: 'stall', xError: Infinity });
  });
});

test('a step that is short only because something damped it leaves a force, and fails', () => {
  const ramp = (m) => m.minimize`1e-7 * ${m.addVariable('x', { lower: -50 })}`;
  const certificate = certificateOf(ramp, { x: [1] }, { d: [-1e-9], z: [-1e-7] });
  expect([certificate.reason, certificate.objectiveError]).toEqual(['stall', expect.closeTo(1e-7, 12)]);
});

describe('min x with x ≥ 1 as a row', () => {
  const write = (constant) => (m) => {
    const [x, y] = m.addVariables('x', 2);
    m.subjectTo`${x} - ${y} >= 1`;
    m.subjectTo`${y} = 0`;
    m.minimize`${x} + ${constant}`;
  };
  const at = (slack, constant = 0) =>
    certificateOf(write(constant), { x: [1 + slack, 0], lambda: [-1, -1] }, { d: [-slack, 0] });

  test('passes on a small duality gap, which is the error of the objective', () => {
    expect([at(5e-7).reason, at(5e-7).objectiveError]).toEqual(['gap', expect.closeTo(5e-7, 11)]);
  });

  test('fails on a larger gap, however large a constant is added', () => {
    expect([at(5e-6).reason, at(5e-6, 1e6).reason]).toEqual(['stall', 'stall']);
  });

  test('fails on it too where the row has kept a huge unit', () => {
    const [point, units] = [
      { x: [1.01, 0], lambda: [-1, -1] },
      { objective: 1e4, rows: vector([1e17, 1]) },
    ];
    expect(certificateOf(write(0), point, { d: [-0.01, 0] }, units).reason).toBe('stall');
  });

  test('counts a violation at its price, and gives the backward error', () => {
    expect(at(-6e-7)).toMatchObject({
      objectiveError: expect.closeTo(6e-7, 11),
      backwardError: expect.closeTo(2e-7, 11),
    });
    expect(at(-1e-4).reason).toBe('stall');
  });

  test('fails with multipliers that leave the gradient unbalanced', () => {
    expect(certificateOf(write(0), { x: [1, 0], lambda: [-0.9, -0.9] }, { d: [0, 0] }).reason).toBe('stall');
  });
});

test('multipliers so large that their rounding hides the gradient show nothing', () => {
  const opposite = (m) => {
    const [x, y] = m.addVariables('x', 2);
    m.subjectTo`${x} - ${y} <= 0`;
    m.subjectTo`${y} - ${x} <= 0`;
    m.minimize`1e-3 * (${x} + ${y})`;
  };
  expect(certificateOf(opposite, { x: [1, 1], lambda: [1e14, 1e14] }, { d: [0, 0] }).reason).toBe('stall');
});

test.each([
  [1, 'gap'],
  [1e9, 'stall'],
])('rows that meet at a thin angle, with terms of %d, end with %s', (size, reason) => {
  const wedge = (m) => {
    const [x, y, z] = m.addVariables('x', 3);
    m.subjectTo`${x} + ${y} - ${z} <= 0`;
    m.subjectTo`${x} + (1 - 2^-24) * ${y} - ${z} >= 0`;
    m.minimize`-(2^-24) * ${y}`;
  };
  const [point, step] = [
    { x: [size, 0, size], lambda: [1, -1] },
    { d: [0, 0, 0], curvature: 'singular' },
  ];
  expect(certificateOf(wedge, point, step, { objective: 2 ** -24 }).reason).toBe(reason);
});

test('rows that each pass are no solution while the step to their crossing is long', () => {
  const nearlyParallel = (m) => {
    const [x, y] = m.addVariables('x', 2);
    m.subjectTo`${x} + ${y} = 1`;
    m.subjectTo`${x} + 1.00000001 * ${y} = 1.00000005`;
  };
  const reasonAt = (x, d) => certificateOf(nearlyParallel, { x, lambda: [0, 0] }, { d }).reason;
  expect([reasonAt([1, 0], [-5, 5]), reasonAt([-4, 5], [0, 0])]).toEqual(['stall', 'step']);
});

test.each([
  ['a faint slope that a huge variable can follow', (x) => expr`1e-8 * ${x} + 1`, 3e27, true],
  ['the rounding of a minimum beside an offset', (x) => expr`(${x} - 1e9)^2 + 1`, 1e9 + 1e-6, false],
])('"infeasible" at %s', (_, row, x, isWithdrawn) => {
  const problem = compile(modelOf((m) => m.subjectTo`${row(m.addVariable('x', { lower: -10 }))} <= 0`));
  expect(fallsFarOff(problem, evaluateAt(problem, vector([x])), vector([1]))).toBe(isWithdrawn);
});

describe('of two points on one descent', () => {
  const problem = compile(modelOf((m) => m.subjectTo`${m.addVariable('x')} <= 0`));
  const point = (code, objective, { violation = 0, error = 1e-8 } = {}) => ({
    code,
    objective,
    feasible: true,
    lambda: vector([100]),
    constraints: vector([violation]),
    feasibilityError: violation,
    optimalityError: error,
  });
  const optimum = point(Code.Optimal, 5);
  const replaces = (later) => supersedes(problem, later, optimum, 1e-6);

  test('a clearly lower one refutes an optimum, unless its violation explains that', () => {
    expect(replaces(point(Code.FeasibleNoProgress, 4.9999))).toBe(true);
    expect(replaces(point(Code.FeasibleNoProgress, 4.9999, { violation: 1e-6 }))).toBe(false);
    expect(replaces(point(Code.FeasibleNoProgress, 5 - 1e-7))).toBe(false);
  });

  test('a second optimum wins only if it is more exact and no higher', () => {
    expect(replaces(point(Code.Optimal, 5 + 1e-7, { error: 1e-10 }))).toBe(true);
    expect(replaces(point(Code.Optimal, 5 + 1e-7, { error: 1e-7 }))).toBe(false);
    expect(replaces(point(Code.Optimal, 5.1, { error: 1e-10 }))).toBe(false);
  });
});
