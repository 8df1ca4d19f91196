// Shapes with many terms are compiled at run time, and must agree with the interpreter, which the other tests check.
import { afterEach, beforeAll, expect, test } from 'vitest';
import { compile } from '../../src/autodiff/compile.js';
import { loadForLarge } from '../../src/autodiff/large-models.js';
import { createRandom } from '../../src/core/random.js';
import { hasData, Op } from '../../src/graph/graph.js';
import { OPERATIONS } from '../../src/graph/table.js';
import { compileFrom } from '../../src/wasm/loops.js';
import { bandedControl } from '../support/models.js';
import { solveModel } from '../support/solve.js';
import { firstOrder, graphModel, secondOrder } from './support.js';

const large = bandedControl(1500);
beforeAll(() => loadForLarge(large.model));
afterEach(() => compileFrom());

/** Odd, so that the last term has no partner. */
const TERMS = 27;
const random = createRandom(4);

function derivatives(model, x, length) {
  compileFrom(length);
  const problem = compile(model);
  const multipliers = Array.from({ length: problem.m }, (_, i) => i % 3);
  return Object.values({ ...firstOrder(problem, x), ...secondOrder(problem, x, 1, multipliers) }).flat(2);
}

const operations = Object.keys(OPERATIONS)
  .map(Number)
  .filter((op) => op >= Op.Negate && op <= Op.Faddeeva && !hasData(op));

test.each(operations)('operation %i has the derivatives that the interpreter gives', (op) => {
  const model = graphModel(TERMS + 2, (g, x) => {
    const terms = x.slice(2).map((node, k) => {
      const operands = [g.binary(Op.Multiply, node, x[k]), g.binary(Op.Divide, x[k + 1], g.constant(2 + k)), node];
      const applied =
        op < Op.Add
          ? g.unary(op, operands[0])
          : op === Op.If
            ? g.list(op, operands)
            : g.binary(op, operands[0], operands[1]);
      return g.binary(Op.Multiply, g.unary(Op.Sqrt, x[k + 1]), applied);
    });
    return [g.list(Op.Sum, terms), ...terms];
  });
  // Some terms are undefined, and some have a multiplier of 0 that must hide it.
  const x = Array.from({ length: TERMS + 2 }, (_, j) => (j % 7 === 3 ? 0 : j % 11 === 5 ? -0.4 : 1.6 * random()));
  const [interpreted, compiled] = [Infinity, 0].map((length) => derivatives(model, x, length));
  expect(interpreted.filter(Number.isFinite).length).toBeGreaterThan(1000);
  const agrees = (value, k) =>
    Object.is(value + 0, interpreted[k] + 0) || Math.abs(value - interpreted[k]) < 1e-12 * (1 + Math.abs(value));
  expect(compiled.findIndex((value, k) => !agrees(value, k))).toBe(-1);
});

const spread = (least, most) => Array.from({ length: 4001 }, () => least + (most - least) * random());
const EXTREMES = [0, -0, 1, 5e-324, 1e-300, 709.7, -745, 1e6, 1e300, Infinity, -Infinity, NaN];
const angles = [...spread(-8, 8), ...spread(-2e5, 2e5), ...spread(0, 3000).map((k) => (Math.round(k) * Math.PI) / 2)];

test.each([
  ['sin', Op.Sin, angles],
  ['cos', Op.Cos, angles],
  ['exp', Op.Exp, [...spread(-2, 2), ...spread(-750, 750)]],
  ['log', Op.Log, [...spread(-0.1, 3), ...spread(1 - 1e-6, 1 + 1e-6), ...spread(-700, 700).map(Math.exp)]],
])('the compiled %s is within two units of the last place', (name, op, some) => {
  const x = Float64Array.from([...some, ...EXTREMES]);
  const problem = compile(graphModel(x.length, (g, nodes) => [nodes[0], ...nodes.map((node) => g.unary(op, node))]));
  const values = new Float64Array(x.length);
  problem.values(x, values);
  const exact = x.map(Math[name]);
  const isOff = (value, j) =>
    !Object.is(value + 0, exact[j] + 0) && !(Math.abs(value / exact[j] - 1) <= 2 * Number.EPSILON);
  expect(x.filter((_, j) => isOff(values[j], j))).toEqual(new Float64Array());
  // The engine's own function would agree to the bit.
  expect(values.some((value, j) => Math.abs(value - exact[j]) > 0)).toBe(true);
});

test('a large model reaches its known optimum in compiled code', async () => {
  const { status, x } = await solveModel(large.model);
  expect(status).toBe('optimal');
  expect(Math.max(...x.map((value, j) => Math.abs(value - large.x[j])))).toBeLessThan(1e-5);
});
