import { describe, expect, test } from 'vitest';
import { analyseConvexity, Curvature, isConvexModel } from '../../src/analysis/convexity.js';
import { createRandom } from '../../src/core/random.js';
import { evaluateGraph } from '../../src/graph/evaluate.js';
import { Op } from '../../src/graph/graph.js';
import { graphModel } from '../autodiff/support.js';
import { expr, modelOf, sum } from '../support/models.js';

/** In the text, x and y are free, p and q are nonnegative, and n is negative. */
function curvatureOf(text: string) {
  const model = modelOf((m) => {
    const [x, y] = m.addVariables('free', 2);
    const [p, q] = m.addVariables('nonnegative', 2, { lower: 0 });
    const variables = { x, y, p, q, n: m.addVariable('negative', { upper: -1 }) };
    const pieces = text.split(/\b([xypqn])\b/);
    const strings = pieces.filter((_, k) => k % 2 === 0);
    m.minimize(
      Object.assign(strings, { raw: strings }),
      ...pieces.filter((_, k) => k % 2).map((name) => variables[name]),
    );
  });
  return analyseConvexity(model).objective;
}

test.each([
  'exp(x^2 + abs(y)) - log(p)',
  '3 * x * x',
  '(x + 1) * (2 * x - 5)',
  'x^2 + 2 * x * y + y^2',
  '2 * x^2 - (x - y)^2 + 2 * y^2 + exp(p)',
  'sqrt(x^2 + (y - p)^2 + 1)',
  'sqrt(x * x - x * y + y * y)',
  '(p^3 + q^3)^(1 / 3)',
  '(x^2 + y^2) / (p + 1)',
  '2 / p - 1 / n',
  'p^-1 * q^-0.5',
  'p^3 / q^2',
  'log(exp(x) + exp(2 * y) + 1)',
  'p * log(p)',
  'p * log(p / q)',
  '(p + 0.001) * (x / (p + 0.001) - log(1 + q / (p + 0.001)))',
  '((x / (p + 0.001))^2 + 3 * p) * (p + 0.001)',
  '(2^(x + y) + p)^2',
  'max(x, 1 / p)^2',
])('%s is convex', (text) => expect(curvatureOf(text)).toBe(Curvature.Convex));

test.each(['sqrt(p * q)', 'p^0.3 * q^0.7', 'p / (1 + p)', 'log(p * q)', 'n^3', 'sqrt(1 - x^2)', 'min(x, log(y))'])(
  '%s is concave',
  (text) => expect(curvatureOf(text)).toBe(Curvature.Concave),
);

test.each([
  'x * y',
  'x^3',
  '1 / x',
  'x^-2',
  'x^2 + 2.0001 * x * y + y^2',
  'sqrt(x^2 - 1)',
  '(x^2 - 1)^2',
  '(x^2 - 1)^1.5',
  'sqrt(x * y)',
  'p^0.6 * q^0.6',
  'p^1.5 / q',
  'x^2 / y',
  'log(exp(x) + p)',
  '(p + 1) * exp(x / (p + 2))',
  'y * exp(x / y)',
  'sin(x)',
])('%s is neither', (text) => expect(curvatureOf(text)).toBe(Curvature.Unknown));

test.each([
  [6.001, true],
  [5.99, false],
])('a band of 5,000 variables that is not diagonally dominant, with diagonal %s', (diagonal, convex) => {
  const model = modelOf((m) => {
    const x = m.addVariables('x', 5000);
    const terms = x.map(
      (a, j) => expr`${diagonal} * ${a}^2 - 8 * ${a} * ${x[j + 1] ?? 0} + 2 * ${a} * ${x[j + 2] ?? 0}`,
    );
    m.minimize(sum(terms));
  });
  expect(isConvexModel(model)).toBe(convex);
});

describe('a whole model', () => {
  const proved = (write, bounds = {}) =>
    isConvexModel(modelOf((m) => write(m, m.addVariable('x'), m.addVariable('t', bounds))));

  test('needs each function curved towards its bound or sense', () => {
    expect(proved((m, x, t) => [m.maximize`log(${x})`, m.subjectTo`${t} - ${x}^2 >= 1`])).toBe(true);
    expect(proved((m, x) => m.maximize`${x}^2`)).toBe(false);
    expect(proved((m, x) => m.subjectTo`1 <= ${x}^2 <= 2`)).toBe(false);
  });

  test('may define its cost by an equation, if nothing else holds the cost', () => {
    const define = (m, x, t) => [m.minimize`${t}`, m.subjectTo`${x}^2 = ${t}`];
    expect(proved(define)).toBe(true);
    expect(proved(define, { lower: 1 })).toBe(false);
    expect(proved(define, { type: 'integer' })).toBe(false);
    expect(proved((m, x, t) => [define(m, x, t), m.subjectTo`${t} + ${x} >= 1`])).toBe(false);
    expect(proved((m, x, t) => [m.maximize`${t}`, m.subjectTo`${x}^2 = ${t}`])).toBe(false);
  });
});

test('no verdict on random expressions is contradicted at a midpoint', () => {
  const random = createRandom(1);
  const pick = (list) => list[Math.floor(random() * list.length)];
  const unary = Array.from({ length: Op.Logistic - Op.Negate + 1 }, (_, k) => Op.Negate + k);
  const write = (g, x) => {
    const pool = [...x];
    const any = () => pick(pool);
    const number = () => g.constant(pick([-3, -2, -1, -0.5, 0.3, 0.5, 1, 1.5, 2, 2, 3]));
    const makers = [
      () => g.unary(pick(pick([unary, [Op.Sqrt, Op.Log, Op.Exp, Op.Negate]])), any()),
      () => g.binary(pick([Op.Add, Op.Subtract, Op.Multiply, Op.Divide]), any(), any()),
      () => g.binary(pick([Op.Add, Op.Multiply, Op.Divide]), any(), pick(x)),
      () => g.binary(pick([Op.Add, Op.Multiply, Op.Power, Op.Power]), any(), number()),
      () => g.binary(pick([Op.Subtract, Op.Divide, Op.Power]), number(), any()),
      () => g.list(pick([Op.Sum, Op.Min, Op.Max]), [any(), any(), number()]),
    ];
    for (let k = 0; k < 14; k++) pool.push(pick(makers)());
    return pool;
  };
  const contradicted: number[] = [];
  let proofs = 0;
  for (let run = 0; run < Number(process.env.KARUSH_PROPERTY_RUNS ?? 1500); run++) {
    const boxes = [0, 1].map(() =>
      pick([
        [-2, 2],
        [0, 3],
        [0.2, 0.9],
        [-3, 0],
        [1, 4],
      ]),
    );
    const [lower, upper] = [0, 1].map((side) => Float64Array.from(boxes, (box) => box[side]));
    const model = graphModel(2, write, { lower, upper });
    const { nodes } = analyseConvexity(model);
    proofs += nodes.filter((verdict) => verdict === Curvature.Convex || verdict === Curvature.Concave).length;
    for (let trial = 0; trial < 12; trial++) {
      const [a, b] = [0, 1].map(() => boxes.map(([low, high]) => low + (high - low) * random()));
      const [atA, atB, between] = [a, b, a.map((value, j) => (value + b[j]) / 2)].map((x) =>
        evaluateGraph(model.graph, x, []),
      );
      // Rounding: terms may cancel, and acos near 1 keeps half the digits.
      const largest = Math.max(...[...atA, ...atB, ...between].filter(Number.isFinite).map(Math.abs));
      const isWrong = (verdict: number, node: number) => {
        const slack = 1e-7 * (1 + Math.abs(atA[node]) + Math.abs(atB[node])) + 1e-15 * largest;
        const sag = (atA[node] + atB[node]) / 2 - between[node];
        return (
          slack < 1 &&
          ((verdict & Curvature.Convex && !(sag >= -slack)) || (verdict & Curvature.Concave && !(sag <= slack)))
        );
      };
      if (nodes.some(isWrong)) contradicted.push(run);
    }
  }
  expect(contradicted).toEqual([]);
  expect(proofs).toBeGreaterThan(5000);
});
