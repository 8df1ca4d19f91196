import { describe, expect, test } from 'vitest';
import { createRandom } from '../../src/core/random.js';
import * as k from '../../src/index.js';
import { close, quiet } from '../api/support.js';
import { evaluate, expectKkt } from '../support/kkt.js';

const { add, between, dot, expr, le, matmul, Model, mul, norm, quadForm, sparse, sub, sum, transpose } = k;

const random = createRandom(7);
const numbers = (count) => Array.from({ length: count }, () => (random() < 0.2 ? 0 : 2 * random() - 1));
const table = (rows, columns) => Array.from({ length: rows }, () => numbers(columns));
const sparseOf = (A) =>
  sparse(
    [A.length, A[0].length],
    A.flatMap((row, i) => row.flatMap((value, j) => (value === 0 ? [] : [[i, j, value]]))).reverse(),
  );
const inner = (a, b) => a.reduce((total, value, i) => total + value * b[i], 0);
const times = (A, B) => A.map((row) => B[0].map((_, j) => row.reduce((total, a, i) => total + a * B[i][j], 0)));

/** The elements of what `write` makes of variables, where those have the values `point`. */
function valuesAt(point, write) {
  const model = new Model();
  const shape = Array.isArray(point[0]) ? [point.length, point[0].length] : point.length;
  model.subjectTo(between(-1, write(model.addVariables('x', shape), model), 1));
  return evaluate(model.draft.snapshot(), point.flat()).rows;
}

describe('broadcasting', () => {
  test('matches dimensions from the last, and repeats those of length 1', () => {
    expect(add([[1], [2]], Float64Array.of(10, 20), 100)).toEqual([
      [111, 121],
      [112, 122],
    ]);
    expect(sub([[[1, 2]], [[3, 4]]], [1, 2])).toEqual([[[0, 0]], [[2, 2]]]);
    expect([k.exp([]), mul([], 2), mul([], [3])]).toEqual([[], [], []]);
    expect(k.ifElse(le([1, 5], 2), [10, 20], 0)).toEqual([10, 0]);
    expect([...[1, 4].map(k.sqrt), sum([1, 4], k.sqrt), [9, 4, 1].reduce(sub)]).toEqual([1, 2, 3, 4]);
  });

  test('works in templates, on formulas', () => {
    const found = valuesAt([1, 2, 3], (x) => expr`if(${x} < 3, ${[2, 3, 4]} * ${x}^2, -${x}) + sum(${x})`);
    expect(found).toEqual([8, 18, 3]);
  });

  test('reductions take every element', () => {
    const A = [
      [3, -4],
      [0, 12],
    ];
    const expected = [11, 169, 13, 19, 12, Math.cbrt(1819), -4, 12];
    const all = (a) => [
      sum(a),
      k.sumSquares(a),
      norm(a),
      norm(a, 1),
      expr`norm(${a}, Infinity)`,
      norm(a, 3),
      k.min(a),
      k.max(a, [1]),
    ];
    expect(all(A)).toEqual(close(expected, 12));
    expect(valuesAt(A, all)).toEqual(close(expected, 12));
  });
});

// Rows of 3 become plain nodes, and rows of 20 one node each.
describe.each([3, 20])('products of size %i', (n) => {
  const [A, B, Q, v] = [table(4, n), table(n, 2), table(n, n), numbers(n)];
  const forms = { dense: (M) => M, typed: (M) => M.map((row) => Float64Array.from(row)), sparse: sparseOf };

  test.each(Object.entries(forms))('with %s data', (_, form) => {
    const Av = A.map((row) => inner(row, v));
    expect(matmul(form(A), v)).toEqual(close(Av, 12));
    expect(valuesAt(v, (x) => matmul(form(A), x))).toEqual(close(Av, 12));
    expect(valuesAt(v, (x) => expr`${x} @ transpose(${form(A)})`)).toEqual(close(Av, 12));
    expect(valuesAt(B, (X) => matmul(form(A), X))).toEqual(close(times(A, B).flat(), 12));
    expect(valuesAt(A, (X) => matmul(X, form(B)))).toEqual(close(times(A, B).flat(), 12));
    const vQv = inner(times([v], Q)[0], v);
    expect(quadForm(v, form(Q))).toBeCloseTo(vQv, 12);
    expect(valuesAt(v, (x) => [quadForm(x, form(Q)), expr`${x} @ ${form(Q)} @ ${x}`])).toEqual(close([vQv, vQv], 12));
  });

  test('with parameters and mixed vectors', () => {
    const expected = [...A.map((row) => inner(row, v)), quadForm(v, Q), inner(Q[0], v)];
    const write = (x, m) => [
      matmul(m.addParameters('A', A), x),
      quadForm(x, m.addParameters('Q', Q)),
      matmul(Q[0], x.with(1, v[1])),
    ];
    expect(valuesAt(v, (x, m) => write(x, m).flat())).toEqual(close(expected, 12));
  });
});

test('a quadratic form takes a few nodes for each row, and its optimum meets the KKT conditions', async () => {
  const n = 60;
  const F = table(n, n);
  const model = new Model();
  const x = model.addVariables('x', n, { lower: 0 });
  model.minimize(quadForm(x, times(F, transpose(F))));
  model.subjectTo`sum(${x}) = 1`;
  const snapshot = model.draft.snapshot();
  expect(snapshot.graph.op.length).toBeLessThan(6 * n);
  const result = await model.solve(quiet);
  expect(result.status).toBe('optimal');
  expectKkt(snapshot, result);
});

test('a family of constraints has duals in its shape, and follows matrix parameters', async () => {
  const model = new Model();
  const x = model.addVariables('x', [2, 1, 2]);
  const floor = model.addParameters('floor', [[[1, 2]], [[3, -4]]]);
  model.minimize(k.sumSquares(x));
  const family = model.subjectTo`above: ${x} >= ${floor}`;
  expect(family[1][0][1].name).toBe('above[1,0,1]');
  const solver = await model.compile({ ...quiet, opttol: 1e-9 });
  expect(solver.solve().dual(family)).toEqual(close([[[2, 4]], [[6, 0]]]));
  model.set(floor, { value: [5, 6] });
  model.set(x[0], { lower: 7 });
  const result = solver.solve();
  expect(result.value(x)).toEqual(close([[[7, 7]], [[5, 6]]]));
  expect(result.reducedCost(x)).toEqual(close([[[14, 14]], [[0, 0]]]));
});

test.each([
  ['add cannot match an array of length 3 with one of length 2', (m, x) => add(x, [1, 2])],
  ['At [1]: mul cannot match an array of length 2', (m, x) => mul([x, [1, 2]], x)],
  ['At [0,2]: The argument of exp must be', (m, x) => k.exp([x.with(2, undefined)])],
  ['Cannot multiply a 1 × 2 matrix by a vector of length 3', (m, x) => expr`${[[1, 2]]} @ ${x}`],
  ['Row 1 of the first factor', (m, x) => matmul([[1, 2, 3], [1]], x)],
  ['Entry [0,8] of the first factor must be', (m, x) => matmul([[1, 1, 1, 1, 1, 1, 1, 1, NaN]], [...x, ...x, ...x])],
  ['cannot hold Infinity', (m, x) => matmul(Array(9).fill(Infinity), [...x, ...x, ...x])],
  ['an array of rows or a sparse matrix is needed, not 2', (m, x) => matmul(2, x)],
  ['two sparse matrices', () => matmul(sparse([1, 1], []), sparse([1, 1], []))],
  ['not a sparse matrix, which only matmul', (m, x) => expr`2 * ${sparse([1, 3], [])} @ ${x}`],
  ['quadForm cannot take a 1 × 3 matrix', (m, x) => quadForm(x, [[1, 2, 3]])],
  ['Entry [0,1] of the matrix of quadForm', (m, x) => quadForm(x, table(3, 3).with(0, [1, '2', 3]))],
  ['no place in a 2 × 2 matrix', () => sparse([2, 2], [[0, 2, 1]])],
  ['value of entry 0 of a sparse matrix', () => sparse([2, 2], [[0, 0, NaN]])],
  ['hypot takes 2 arguments, not 3', (m, x) => k.hypot(...x)],
  ['order of a norm', (m, x) => norm(x, 0.5)],
  ['must be an array of length 3', (m, x) => dot(x, [1])],
  ['The objective must be a number, variable, parameter or formula, not an array', (m, x) => m.minimize`2 * ${x}`],
  ['For all[1], subjectTo needs a relation', (m, x) => m.subjectTo('all', [le(x[0], 1), x[1]])],
  ['belongs to another model', (m, x) => m.subjectTo(le([x[0], new Model().addVariable('y')], 1))],
  ['value of P[1,0] must be', (m) => m.addParameters('P', [[1], [NaN]])],
  ['For numbers as keys, pass a Set', (m) => m.addVariables('y', [2024, 2025, 2026])],
  ['At [2]: The start of x[2] must be', (m, x) => m.set(x, { lower: 1, start: [1, 2, NaN] })],
  ['more values than', (m, x) => m.set([x[0]], { upper: [1, 2] })],
  ['The variable x[0] has no "value"', (m, x) => m.set(x, { value: 1 })],
])('a mistake is refused, and leaves the model as it was: %s', (message, mistake) => {
  const model = new Model();
  const x = model.addVariables('x', 3);
  const tables = () => ({ ...model.draft.snapshot(), graph: undefined, stamps: [...model.draft.startStamp] });
  const before = tables();
  expect(() => mistake(model, x)).toThrow(k.KarushError);
  expect(() => mistake(model, x)).toThrow(message);
  expect(tables()).toEqual(before);
});
