import { describe, expect, test } from 'vitest';
import { compile } from '../../src/autodiff/compile.js';
import { Degree } from '../../src/core/problem.js';
import { type GraphBuilder, Op } from '../../src/graph/graph.js';
import { hs071 } from '../support/models.js';
import { distance, firstOrder, graphModel, plainValues, secondOrder } from './support.js';

const power = (g: GraphBuilder, a: number, exponent: number) => g.binary(Op.Power, a, g.constant(exponent));
const times = (g: GraphBuilder, a: number, b: number) => g.binary(Op.Multiply, a, b);

/** The value, gradient and Hessian of a model's objective. */
function objectiveAt(model, x: number[]) {
  const problem = compile(model);
  const { values, gradients } = firstOrder(problem, x);
  return [values[0], gradients[0], secondOrder(problem, x).hessian];
}

test('HS071 has its textbook derivatives', () => {
  const problem = compile(hs071().model);
  const x = [1, 5, 5, 1];
  expect(firstOrder(problem, x)).toEqual({
    values: [25, 52, 16],
    gradients: [
      [25, 5, 5, 25],
      [2, 10, 10, 2],
      [12, 1, 2, 11],
    ],
  });
  expect(secondOrder(problem, x, 1, [1, 1]).hessian).toEqual([
    [4, 6, 6, 37],
    [6, 2, 1, 6],
    [6, 1, 2, 6],
    [37, 6, 6, 2],
  ]);
});

test('degrees hold for any value of the parameters, and a linear row has no Hessian entries', () => {
  const write = (g, [x, y]) => {
    const p = g.parameter(0);
    const line = g.binary(Op.Subtract, times(g, g.unary(Op.Exp, p), x), g.binary(Op.Divide, y, p));
    return [
      line,
      p,
      power(g, y, 1),
      power(g, x, 2),
      times(g, p, times(g, x, x)),
      g.binary(Op.Power, x, p),
      g.unary(Op.Abs, y),
    ];
  };
  const problem = compile(graphModel(2, write, { parameters: Float64Array.of(1) }));
  const { Linear, Quadratic, General } = Degree;
  expect(problem.objectiveDegree).toBe(Linear);
  expect([...problem.rowDegree]).toEqual([Linear, Linear, Quadratic, Quadratic, General, General]);
  expect([...problem.hessianPattern.start]).toEqual([0, 1, 1]);
});

test('a batch longer than the machine is wide is evaluated whole', () => {
  const term = (g, x, j) => g.unary(Op.Exp, times(g, g.constant(j / 500), x));
  const model = graphModel(300, (g, x) => [g.constant(0), ...x.map((node, j) => term(g, node, j))]);
  const x = new Float64Array(300).fill(1);
  const { values, gradients } = firstOrder(compile(model), x);
  // WebAssembly's exp may differ from the engine's in the last bit.
  expect(distance(values, plainValues(model, x))).toBeLessThan(1e-15);
  expect(
    distance(
      Array.from(x, (_, j) => gradients[j][j]),
      Array.from(x, (_, j) => (j / 500) * values[j]),
    ),
  ).toBeLessThan(1e-15);
});

describe('at the edge of a domain', () => {
  test.each([
    [0, 1, 0, 0],
    [1, 0, 1, 0],
    [2, 0, 0, 2],
    [2.5, 0, 0, 0],
    [1.5, 0, 0, Infinity],
  ])('x^%s at 0, with a literal or a parameter', (exponent, value, slope, curvature) => {
    const expected = [value, [slope], [[curvature]]];
    const parameters = Float64Array.of(exponent);
    expect(
      objectiveAt(
        graphModel(1, (g, [x]) => [power(g, x, exponent)]),
        [0],
      ),
    ).toEqual(expected);
    expect(
      objectiveAt(
        graphModel(1, (g, [x]) => [g.binary(Op.Power, x, g.parameter(0))], { parameters }),
        [0],
      ),
    ).toEqual(expected);
  });

  test('0^y is flat', () => {
    expect(
      objectiveAt(
        graphModel(1, (g, [y]) => [g.binary(Op.Power, g.constant(0), y)]),
        [2],
      ),
    ).toEqual([0, [0], [[0]]]);
  });

  // The longer sums become intermediates, and so take the other way through the code.
  const rootOfSum = (g, x, count) => g.unary(Op.Sqrt, g.list(Op.Sum, new Array(count).fill(x)));

  test.each([1, 40])('a zero multiplier hides an infinite second derivative (%s summands)', (count) => {
    const write = (g, [x]) => [
      power(g, x, 2),
      g.unary(Op.Exp, g.list(Op.Sum, [rootOfSum(g, x, count), ...new Array(count).fill(x)])),
    ];
    expect(secondOrder(compile(graphModel(1, write)), [0], 1, [0])).toEqual({ hessian: [[2]], products: [[2]] });
  });

  test.each([1, 40])('an idle branch may be undefined (%s summands)', (count) => {
    const write = (g, [x]) => {
      const undefinedHere = g.list(
        Op.Sum,
        Array.from({ length: count }, () => rootOfSum(g, x, count)),
      );
      const choice = g.list(Op.If, [g.binary(Op.Less, g.constant(0), x), undefinedHere, x]);
      return [power(g, choice, 2)];
    };
    const model = graphModel(1, write);
    expect(objectiveAt(model, [-3])).toEqual([9, [-6], [[2]]]);
    expect(secondOrder(compile(model), [-3]).products).toEqual([[2]]);
  });

  test('an undefined operand of max is not hidden', () => {
    const model = graphModel(1, (g, [x]) => [g.list(Op.Max, [g.constant(1), g.unary(Op.Log, x)])]);
    expect(objectiveAt(model, [-1])[0]).toBeNaN();
  });

  test('an infinite slope stays undefined under a zero one', () => {
    const write = (g, [x]) => [
      power(
        g,
        g.list(
          Op.Sum,
          Array.from({ length: 40 }, () => g.unary(Op.Sqrt, x)),
        ),
        2,
      ),
    ];
    expect(objectiveAt(graphModel(1, write), [0])[1]).toEqual([NaN]);
  });
});

describe('large structures', () => {
  test('a subexpression doubled 200 times is evaluated once', () => {
    const write = (g, [x]) => {
      let node = power(g, x, 3);
      for (let k = 0; k < 200; k++) node = g.binary(Op.Add, node, node);
      return [node];
    };
    expect(objectiveAt(graphModel(1, write), [1])).toEqual([2 ** 200, [3 * 2 ** 200], [[6 * 2 ** 200]]]);
  });

  test('functions nest 100,000 deep', () => {
    let [value, slope] = [1, 1];
    const write = (g, [node]) => {
      for (let k = 0; k < 100_000; k++) {
        node = g.unary(Op.Sin, node);
        [value, slope] = [Math.sin(value), slope * Math.cos(value)];
      }
      return [node];
    };
    const [found, [foundSlope]] = objectiveAt(graphModel(1, write), [1]);
    // A large model has its own sine, which differs from the engine's in the last digit.
    expect(found / value).toBeCloseTo(1, 12);
    expect(foundSlope / slope).toBeCloseTo(1, 9);
  });

  test('a dense Hessian is never formed for products, even when the problem is copied', () => {
    const n = 50_000;
    const problem = { ...compile(graphModel(n, (g, x) => [power(g, g.list(Op.Sum, x), 2)])) };
    const [ones, out] = [new Float64Array(n).fill(1), new Float64Array(n)];
    problem.hessianProduct(ones, 1, new Float64Array(0), ones, out);
    expect(new Set(out)).toEqual(new Set([2 * n]));
    expect(() => problem.hessianPattern.start).toThrow(/The Hessian has too many entries.*hessopt=lbfgs/);
  });

  test('a dense least-squares fit has the Hessian 2AᵀA', () => {
    const matrix = Array.from({ length: 11 }, (_, i) => Array.from({ length: 20 }, (_, j) => Math.sin(i * j + i + 1)));
    const residual = (g, x, row) =>
      g.list(
        Op.Sum,
        x.map((node, j) => times(g, g.constant(row[j]), node)),
      );
    const model = graphModel(20, (g, x) => [
      g.list(
        Op.Sum,
        matrix.map((row) => power(g, residual(g, x, row), 2)),
      ),
    ]);
    const expected = matrix[0].map((_, j) =>
      matrix[0].map((_, k) => matrix.reduce((sum, row) => sum + 2 * row[j] * row[k], 0)),
    );
    expect(distance(secondOrder(compile(model), model.start).hessian, expected)).toBeLessThan(1e-14);
  });

  test('a variable times a long sum has one row of entries', () => {
    const model = graphModel(1000, (g, x) => [times(g, x[0], g.list(Op.Sum, x.slice(1)))]);
    expect(compile(model).hessianPattern.column).toHaveLength(999);
  });

  test('the largest of many variables has the gradient of the active one', () => {
    const problem = compile(graphModel(2000, (g, x) => [g.list(Op.Max, x)]));
    const { values, gradients } = firstOrder(
      problem,
      Array.from({ length: 2000 }, (_, j) => -Math.abs(j - 700)),
    );
    expect(values[0]).toBeCloseTo(0, 12);
    expect(gradients[0]).toEqual(new Array(2000).fill(0).with(700, 1));
    expect(problem.hessianPattern.column).toHaveLength(0);
  });
});
