import { describe, expect, test } from 'vitest';
import { compile } from '../../src/autodiff/compile.js';
import * as k from '../../src/index.js';
import { close, quiet } from '../api/support.js';
import { firstOrder, secondOrder } from '../autodiff/support.js';

const { defineFunction, expr, interpolate, Model } = k;

/** The value, gradient and Hessian of what `write` makes of variables, from the compiled model. */
function jetAt(point, write) {
  const model = new Model();
  model.minimize(write(...model.addVariables('x', point.length)));
  const problem = compile(model.draft.localSnapshot());
  const { values, gradients } = firstOrder(problem, point);
  return [values[0], gradients[0], secondOrder(problem, point).hessian];
}

describe('functions at their extremes', () => {
  const EULER = 0.5772156649015329;

  // The references for erf and lgamma are Python's math module's.
  test.each([
    ['erf', [1e-200], 1.1283791670955125e-200],
    ['erf', [-0.3], -0.3286267594591274],
    ['erf', [2.49], 0.9995707121322661],
    ['erf', [2.51], 0.9996142945182758],
    ['erf', [-Infinity], -1],
    ['erfc', [-0.7], 1.6778011938374184],
    ['erfc', [2.25], 0.0014627165866811518],
    ['erfc', [20], 5.395865611607901e-176],
    ['lgamma', [1e-300], 690.7755278982137],
    ['lgamma', [0.7], 0.2608672465316669],
    ['lgamma', [1.6], -0.11259176569675566],
    ['lgamma', [11.99], 17.477885575426185],
    ['lgamma', [12.5], 18.73434751193645],
    ['lgamma', [1e300], 6.897755278982137e302],
    ['log1p', [1e-20], 1e-20],
    ['expm1', [1e-20], 1e-20],
    ['softplus', [1000], 1000],
    ['softplus', [-700], Math.exp(-700)],
    ['hypot', [3e200, 4e200], 5e200],
    ['logSumExp', [1000, 1000, 1000], 1000 + Math.log(3)],
    ['logSumExp', [-1000, -2000], -1000],
  ])('%s(%j)', (name, point, expected) => {
    expect(Math.abs(k[name](...point) / expected - 1)).toBeLessThan(1e-14);
    expect(Math.abs(jetAt(point, k[name])[0] / expected - 1)).toBeLessThan(1e-14);
  });

  test('derivatives stay finite and right', () => {
    expect(jetAt([1000], k.softplus)).toEqual([1000, [1], [[0]]]);
    expect(jetAt([-1000], k.softplus)).toEqual([0, [0], [[0]]]);
    expect(jetAt([900, 900, -900], k.logSumExp).slice(1).flat(2)).toEqual(
      close([0.5, 0.5, 0, 0.25, -0.25, 0, -0.25, 0.25, 0, 0, 0, 0], 14),
    );
    expect(jetAt([3e200, 4e200], k.hypot)[1]).toEqual(close([0.6, 0.8], 14));
    expect(jetAt([1], k.lgamma)).toEqual(close([0, [-EULER], [[Math.PI ** 2 / 6]]], 14));
    expect([k.lgamma(1), k.lgamma(2), k.lgamma(0), k.lgamma(-1)]).toEqual([0, 0, Infinity, NaN]);
  });
});

describe('peaks', () => {
  // From mpmath at 80 digits: the value, its derivatives in x, sigma and gamma, and those in x twice and in x and gamma.
  test.each([
    [
      [0.3, 0, 1, 0.5],
      [
        0.27057196799654587, -0.05492993505323172, -0.17045353299153715, -0.16727890897807848, -0.17045353299153715,
        0.07520201585827178,
      ],
    ],
    [
      [9, 1, 1, 1e-9],
      [
        5.23232859518579e-12, -1.4164834479996996e-12, 8.722626647095539e-13, 0.005227276324102252,
        8.722626647095539e-13, -0.0013760652793314042,
      ],
    ],
    [
      [40, 1, 0.5, 2],
      [
        0.0004176603431658012, -2.1372743942119643e-5, 8.19686515070971e-7, 0.00020773341365966467,
        1.639373030141942e-6, -1.0574087483211362e-5,
      ],
    ],
    [
      [1, 0, 0.001, 2],
      [
        0.12732394938054648, -0.050929545120121066, -1.0185962805557953e-5, -0.038197197037231304,
        -0.010185962805557953, 0.056022489853628045,
      ],
    ],
  ])('voigt(%j) and its derivatives', (point, expected) => {
    const [value, gradient, hessian] = jetAt(point, k.voigt);
    const found = [value, gradient[0], gradient[2], gradient[3], hessian[0][0], hessian[3][0]];
    expect(found.map((each, i) => each / expected[i])).toEqual(close([1, 1, 1, 1, 1, 1], 7));
    expect(value / expected[0]).toBeCloseTo(1, 12);
  });

  test('the mixed shapes have the pure ones as their limits', () => {
    for (const x of [0, 1.2, 6, 15]) {
      const [normal, cauchy] = [
        Math.exp(-((x - 1) ** 2) / 2) / Math.sqrt(2 * Math.PI),
        2 / Math.PI / ((x - 1) ** 2 + 4),
      ];
      const normals = [k.gaussian(x, 1, 1), k.voigt(x, 1, 1, 0), k.pseudoVoigt(x, 1, Math.sqrt(2 * Math.LN2), 0)];
      const cauchys = [k.lorentzian(x, 1, 2), k.voigt(x, 1, 0, 2), k.pseudoVoigt(x, 1, 2, 1)];
      expect([...normals.map((y) => y / normal), ...cauchys.map((y) => y / cauchy)]).toEqual(
        close(Array(6).fill(1), 12),
      );
    }
    expect(k.pseudoVoigt([3, 5], 3, 2, 0.4).reduce((top, half) => top / half)).toBeCloseTo(2, 13);
  });
});

describe("the user's functions", () => {
  const value = (a, b) => Math.exp(a) * b ** 3;
  const gradient = (a, b) => [value(a, b), 3 * Math.exp(a) * b * b];
  const hessian = (a, b) => [gradient(a, b), [gradient(a, b)[1], 6 * Math.exp(a) * b]];

  test.each([
    ['no derivatives', {}, 5],
    ['a gradient', { gradient }, 7],
    ['both derivatives', { gradient, hessian }, 12],
  ])('with %s agree with the formula', (_, options, places) => {
    const own = defineFunction('own', value, options);
    const exact = (a, b) => expr`exp(${a}) * ${b}^3`;
    const using = (f) => (x, y) =>
      expr`sin(${f}(${x} * ${y}, ${y})) + ${f}(${x}, ${x}) * ${f}(0.5, ${y}) + sum(${f([x, y], 1)})`;
    expect(jetAt([0.3, 0.8], using(own))).toEqual(close(jetAt([0.3, 0.8], using(exact)), places));
  });

  test('one of many arguments has the right Hessian', () => {
    const point = Array.from({ length: 34 }, (_, i) => Math.cos(i) / 4);
    const chain = (...x) => k.sum(x.slice(1), (next, i) => k.mul(i + 1, next, x[i]));
    const slopes = (...x) => x.map((_, i) => i * (x[i - 1] ?? 0) + (i + 1) * (x[i + 1] ?? 0));
    const own = defineFunction('own', chain, { gradient: slopes });
    expect(jetAt(point, own)).toEqual(close(jetAt(point, chain), 7));
  });

  test('the rest keeps its sparsity, and a gradient is called once a term', () => {
    let calls = 0;
    const own = defineFunction('own', value, { gradient: (a, b) => (calls++, gradient(a, b)) });
    const model = new Model();
    const x = model.addVariables('x', 301);
    model.subjectTo(k.le(own(x.slice(1), x.slice(0, -1)), 1));
    const problem = compile(model.draft.localSnapshot());
    firstOrder(
      problem,
      x.map((_, j) => j / 300),
    );
    expect([problem.jacobianPattern.column.length, problem.hessianPattern.column.length, calls]).toEqual([
      600, 601, 300,
    ]);
  });

  test('differences turn round at the edge of the domain, and follow the scale', () => {
    const edge = defineFunction('edge', (a) => (a < 0 ? NaN : Math.exp(a)));
    expect(jetAt([0], edge)).toEqual(close([1, [1], [[1]]], 3));
    const small = defineFunction('small', (a) => Math.sin(1e6 * a), { scale: 1e-6 });
    expect(jetAt([0], small)[1][0] / 1e6).toBeCloseTo(1, 9);
  });

  test('an exception reaches the caller, and the solver can go on', async () => {
    const fault = new RangeError('mine');
    let broken = true;
    const own = defineFunction('own', (a) => {
      if (broken) throw fault;
      return (a - 2) ** 2 + 1;
    });
    const model = new Model();
    model.minimize(own(model.addVariable('x')));
    const solver = await model.compile(quiet);
    expect(() => solver.solve()).toThrow(fault);
    broken = false;
    expect(solver.solve()).toMatchObject({ status: 'optimal', objective: close(1) });
  });

  test.each([
    ['own(0) must return a number, not a promise', async () => 1, {}],
    ['The gradient of own must be a number, not an array of length 2', Math.cosh, { gradient: () => [1, 2] }],
    ['The Hessian of own must be', Math.exp, { hessian: () => undefined }],
  ])('a wrong answer is named: %s', async (message, f, options) => {
    const model = new Model();
    model.minimize(defineFunction('own', f, options)(model.addVariable('x')));
    await expect(model.solve(quiet)).rejects.toThrow(message);
  });
});

describe('tables', () => {
  const xs = [0, 0.4, 1, 1.3, 2];
  const ys = [-1, 0, 2, 3];

  test('a spline passes through its points, with two continuous derivatives, and goes on straight', () => {
    const f = interpolate('f', xs, xs.map(Math.exp));
    expect(f(xs)).toEqual(close(xs.map(Math.exp), 13));
    for (const x of xs) expect(jetAt([x - 1e-9], f)).toEqual(close(jetAt([x + 1e-9], f), 6));
    const [value, [slope]] = jetAt([2], f);
    expect(jetAt([5], f)).toEqual(close([value + 3 * slope, [slope], [[0]]], 12));
    expect(interpolate('line', [0, 2], [1, 5])([-1, 1, 3])).toEqual([-1, 3, 7]);
  });

  test('its error falls with the fourth power of the spacing', () => {
    const [coarse, fine] = [8, 16].map((count) => {
      const grid = Array.from({ length: count + 1 }, (_, i) => (Math.PI * i) / count);
      const middles = grid.slice(1).map((x) => x - Math.PI / count / 2);
      return k.norm(k.sub(interpolate('f', grid, k.sin(grid))(middles), k.sin(middles)), Infinity);
    });
    expect(Math.log2(coarse / fine)).toBeCloseTo(4, 0);
  });

  test('in two dimensions, a table of products is the product of the splines', () => {
    const [f, g] = [interpolate('f', xs, k.exp(xs)), interpolate('g', ys, k.cos(ys))];
    const both = interpolate('both', [xs, ys], k.mul(k.transpose([k.exp(xs)]), k.cos(ys)));
    for (const point of k.cross([-0.5, 0.7, 1.3], [0.3, 2.5, 4])) {
      expect(jetAt(point, both)).toEqual(
        close(
          jetAt(point, (x, y) => k.mul(f(x), g(y))),
          11,
        ),
      );
    }
  });

  test.each([
    ['grid of f must rise, but point 2 is 1, after 1', () => interpolate('f', [0, 1, 1], [1, 2, 3])],
    ['at least two points', () => interpolate('f', [0], [1])],
    ['values of f must be an array of length 2', () => interpolate('f', [0, 1], [1])],
    [
      'value of f at [1,0] must be a finite number',
      () =>
        interpolate(
          'f',
          [
            [0, 1],
            [0, 1],
          ],
          [
            [1, 2],
            [null, 4],
          ],
        ),
    ],
    ['f takes 1 argument, not 2', () => expr`${interpolate('f', [0, 1], [1, 2])}(1, 2)`],
    ['f takes 1 argument, not 2', () => defineFunction('f', (a, b = 1) => a + b)(1, 2)],
    ['f takes 2 arguments, not 1', () => defineFunction('f', Math.atan2)(1)],
    ['"f" is undefined for -1', () => expr`${defineFunction('f', Math.sqrt)}(-1)`],
    ['A product needs its "*"', () => expr`${2}(1 + 2)`],
    ['gradient of f must be a function', () => defineFunction('f', Math.exp, { gradient: [1] })],
  ])('a mistake is refused: %s', (message, mistake) => expect(mistake).toThrow(message));
});
