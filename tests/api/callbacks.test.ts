import { describe, expect, test } from 'vitest';
import { CallbackModel, KarushError, minimize } from '../../src/index.js';
import { expectKkt } from '../support/kkt.js';
import { hs071 } from '../support/models.js';
import { close, quiet } from './support.js';

const values = {
  variables: [1, 5, 5, 1].map((start, j) => ({ name: 'abcd'[j], lower: 1, upper: 5, start })),
  objective: ([a, b, c, d]) => a * d * (a + b + c) + c,
  constraints: ([a, b, c, d]) => [a * b * c * d, a * a + b * b + c * c + d * d],
  constraintBounds: [
    { name: 'product', lower: 25 },
    { name: 'sphere', equals: 40 },
  ],
};
const gradient = ([a, b, c, d]) => [d * (2 * a + b + c), a * d, a * d + 1, a * (a + b + c)];
const jacobian = ([a, b, c, d]) => [
  [b * c * d, a * c * d, a * b * d, a * b * c],
  [2 * a, 2 * b, 2 * c, 2 * d],
];
const hessian = ([a, b, c, d], w, [p, s]) => [
  [2 * w * d + 2 * s],
  [w * d + p * c * d, 2 * s],
  [w * d + p * b * d, p * a * d, 2 * s],
  [w * (2 * a + b + c) + p * b * c, w * a + p * a * c, w * a + p * a * b, 2 * s],
];
function hessianProduct(x, weight, multipliers, v) {
  const lower = hessian(x, weight, multipliers);
  return lower.map((row, i) => v.reduce((sum, value, j) => sum + value * (row[j] ?? lower[j][i]), 0));
}
const positions = (matrix) => matrix.flatMap((row, i) => row.map((_, j) => [i, j]));
/** Backwards, with each entry split in two halves, and the Hessian by its upper triangle. */
const sparse = {
  jacobianPattern: positions(jacobian([]))
    .reverse()
    .flatMap((position) => [position, position]),
  jacobian: (x) =>
    jacobian(x)
      .flat()
      .reverse()
      .flatMap((entry) => [entry / 2, entry / 2]),
  hessianPattern: positions(hessian([], 0, [])).map(([i, j]) => [j, i]),
  hessian: (...given) => hessian(...given).flat(),
};

async function solved(definition, options = {}) {
  const lines = [];
  const result = await new CallbackModel(definition).solve({ logger: (line) => lines.push(line), ...options });
  return { result, log: lines.join('\n') };
}

describe('whatever derivatives are given are used', () => {
  test.each([
    ['none', {}, /No gradient or Jacobian was given, so central differences.*\n.*quasi-Newton.*bfgs/],
    ['a gradient', { gradient }, /No Jacobian was given/],
    ['a Jacobian', { jacobian }, /No gradient was given/],
    ['a Hessian alone', { hessian }, /No gradient or Jacobian/],
    ['first', { gradient, jacobian }, /No Hessian was given/],
    ['products', { gradient, jacobian, hessianProduct }, /hessopt=product/],
    ['dense', { gradient, jacobian, hessian }, /^(?![^]*was given)/],
    ['sparse', { gradient, ...sparse }, /^(?![^]*was given)/],
  ])('%s', async (_, derivatives, says) => {
    const calls = {};
    const counted = Object.entries({ ...values, ...derivatives }).map(([name, field]) => [
      name,
      typeof field === 'function' ? (...given) => ((calls[name] = (calls[name] ?? 0) + 1), field(...given)) : field,
    ]);
    const { result, log } = await solved(Object.fromEntries(counted));
    expect(result).toMatchObject({ status: 'optimal', objective: close(17.01402) });
    expectKkt(hs071().model, result);
    expect(log).toMatch(says);
    for (const [name, field] of counted) if (typeof field === 'function') expect(calls[name], name).toBeGreaterThan(0);
    expect(result.counts.functionEvaluations).toBe(Math.max(calls.objective, calls.constraints));
  });

  test('unless the user chooses otherwise', async () => {
    const unused = () => expect.unreachable();
    const options = { gradopt: 'forward', hessopt: 'sr1' };
    const { result } = await solved({ ...values, hessian: unused }, options);
    expect(result.objective).toBeCloseTo(17.01402, 4);
  });

  test('and a control that is set to its default is no choice', async () => {
    for (const definition of [values, { ...values, gradient }]) {
      const [plain, set] = [await solved(definition), await solved(definition, { gradopt: 'exact', hessopt: 1 })];
      expect([set.result.x, set.result.counts]).toEqual([plain.result.x, plain.result.counts]);
    }
  });

  test('products give way to a quasi-Newton Hessian under Interior/Direct', async () => {
    const { log } = await solved({ ...values, gradient, jacobian, hessianProduct }, { algorithm: 'direct' });
    expect(log).toMatch(/hessopt=bfgs[^]*Locally optimal/);
  });

  test('a maximisation takes the derivatives of the objective as it is stated', async () => {
    const negated = {
      ...values,
      maximize: true,
      objective: (x) => -values.objective(x),
      gradient: (x) => gradient(x).map((slope) => -slope),
      jacobian,
      hessian: (x, weight, multipliers) => hessian(x, -weight, multipliers),
    };
    const { result } = await solved(negated, { derivcheck: 'all' });
    expect([result.objective, ...result.duals]).toEqual(close([-17.01402, -0.55229, 0.16147]));
  });
});

test('derivcheck names each wrong entry', async () => {
  const wrongJacobian = (x) => jacobian(x).map((row, i) => (i === 1 ? row.with(2, 7) : row));
  const definition = { ...values, gradient: (x) => gradient(x).with(1, -3), jacobian: wrongJacobian };
  const { result } = await solved(definition, { derivcheck: 'first' });
  expect(result.code).toBe(-523);
  expect(result.warnings).toEqual([
    expect.stringMatching(/Gradient of the objective in b: given as -3/),
    expect.stringMatching(/Jacobian of sphere in c: given as 7/),
  ]);
});

test.each(['objective', 'constraints', 'gradient', 'jacobian', 'hessian'])(
  'an exception in %s reaches the caller intact',
  async (name) => {
    const whole = { ...values, gradient, jacobian, hessian };
    for (const options of [{}, { algorithm: 'multi' }, { algorithm: 'sqp' }, { ms_enable: true }]) {
      const fault = new RangeError('the simulation diverged');
      let calls = 0;
      const failing = (...given) => {
        if (++calls === 3) throw fault;
        return whole[name](...given);
      };
      await expect(solved({ ...whole, [name]: failing }, options)).rejects.toBe(fault);
    }
  },
);

test('a callback model re-solves after its bounds and its own data change', async () => {
  let target = 3;
  const model = new CallbackModel({ variables: [{ upper: 5 }], objective: ([x]) => (x - target) ** 2 });
  const [x] = model.variables;
  const solver = await model.compile(quiet);
  expect(solver.solve().value(x)).toBeCloseTo(3, 4);
  target = 4;
  expect(solver.solve().value(x)).toBeCloseTo(4, 4);
  x.upper = 2;
  expect(solver.solve().reducedCost(x)).toBeCloseTo(-4, 4);
});

describe('minimize', () => {
  test('needs only a function and a start, and the function may spoil its argument', async () => {
    const rosenbrock = (x) => {
      const value = (1 - x[0]) ** 2 + 100 * (x[1] - x[0] ** 2) ** 2;
      x.fill(NaN);
      return value;
    };
    const { status, x } = await minimize(rosenbrock, [-1.2, 1], quiet);
    expect([status, ...x]).toEqual(['optimal', ...close([1, 1])]);
  });

  test('takes bounds and constraints', async () => {
    const result = await minimize(values.objective, [1, 5, 5, 1], {
      ...quiet,
      bounds: Array(4).fill([1, 5]),
      constraints: values.constraintBounds.map((bounds, i) => ({ ...bounds, value: (x) => values.constraints(x)[i] })),
    });
    expectKkt(hs071().model, result);
  });

  test('steps back from where the function is undefined', async () => {
    const { x } = await minimize(([t]) => 10 * t - Math.log(t), [3], quiet);
    expect(x[0]).toBeCloseTo(0.1, 5);
  });

  test.each([
    ['The start x0 must be an array', 1, {}],
    ['bounds, with a pair for each variable, must be an array of length 2', [0, 0], { bounds: [[0, 1]] }],
    ['lower bound of x[0] must be a number or -Infinity, not NaN', [0], { bounds: [[NaN, 1]] }],
    ['integer[0] must be true or false, not 0', [0], { integer: [0] }],
    ['constraints[0] must be like', [0], { constraints: [(x) => x[0]] }],
    ['c[0] needs either "equals"', [0], { constraints: [{ value: (x) => x[0] }] }],
  ])('refuses: %s', async (message, x0, options) => {
    await expect(minimize(() => 0, x0, options)).rejects.toThrow(message);
  });
});

test.each([
  ['objective must be a function', { objective: undefined }],
  ['cannot have "grad"', { grad: gradient }],
  ['constraints needs constraintBounds', { constraintBounds: undefined }],
  ['hessianPattern needs hessian', { hessianPattern: [] }],
  ['lower bound of c[0] must be a number or -Infinity, not NaN', { constraintBounds: [{ lower: NaN }] }],
  ['result of objective must be a number, not undefined', { objective: async () => {} }],
  ['result of constraints must be an array of length 2, not an array of length 1', { constraints: () => [1] }],
  ['its element 1 is undefined', { constraints: () => [1, undefined] }],
  ['result of gradient must be an array of length 4, not undefined', { gradient: () => {} }],
  ['lists rows, and so must be an array of length 2', { jacobian: (x) => jacobian(x).flat() }],
  ['Row 1 of the result of hessian must be an array of length 4', { hessian: () => [[1], [1], [1], [1]] }],
  ['result of jacobian must be an array of length 16', { ...sparse, jacobian }],
  ['jacobianPattern[0] is [2, 1], outside the 2 by 4 matrix', { jacobianPattern: [[2, 1]] }],
  ['Give one triangle', { hessian, hessianPattern: positions(jacobian([])) }],
])('a wrong shape is refused: %s', async (message, fields) => {
  const solving = solved({ ...values, ...fields });
  await expect(solving).rejects.toThrow(KarushError);
  await expect(solving).rejects.toThrow(message);
});
