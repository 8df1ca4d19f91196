// Matrix rows, tables and the user's functions carry data beside their operands. Whatever takes a model must use those
// data rightly, or refuse them by name.
import { describe, expect, test } from 'vitest';
import { analyseConvexity, Curvature } from '../../src/analysis/convexity.js';
import { decode, encode } from '../../src/batch/encoding.js';
import { createRandom } from '../../src/core/random.js';
import { evaluateGraph } from '../../src/graph/evaluate.js';
import { GraphBuilder } from '../../src/graph/graph.js';
import { copyNode } from '../../src/graph/subgraph.js';
import { randomModel } from '../autodiff/support.js';
import { expectKkt } from '../support/kkt.js';
import { close, quiet } from './support.js';
import * as k from '../../src/index.js';

const { defineFunction, expr, interpolate, matmul, Model, quadForm } = k;

const N = 9;
const random = createRandom(11);
const table = (rows, columns) =>
  Array.from({ length: rows }, () => Array.from({ length: columns }, () => 2 * random() - 1));
const [A, [c]] = [table(N, N), table(1, N)];
const Q = matmul(A, k.transpose(A));
const bowl = interpolate('bowl', [-2, 0, 1, 3], [5, 1, 0, 4]);
const own = defineFunction('own', (a) => (a - 0.6) ** 2 * (1 + a * a));

async function batched(model, parameters) {
  let record;
  await k.solveBatch([{ id: 'one', model, parameters }], { onResult: (result) => (record = result) });
  return record;
}

test('a whole graph is copied node for node, and survives a queue', () => {
  for (let seed = 0; seed < 20; seed++) {
    const { graph, start, parameters } = randomModel(seed, 60, 'all');
    const copy = new GraphBuilder();
    graph.op.forEach((_, node) => copyNode(graph, node, copy, (same) => same));
    const values = evaluateGraph(graph, start, parameters);
    expect(evaluateGraph(copy.view(), start, parameters)).toEqual(values);
    expect(evaluateGraph(decode(encode(graph)), start, parameters)).toEqual(values);
  }
});

describe('matrices', () => {
  function continuous() {
    const model = new Model();
    const x = model.addVariables('x', N, { lower: -1, upper: 1 });
    const floor = model.addParameter('floor', 0.5);
    model.minimize`quadForm(${x}, ${Q}) + logSumExp(${A} @ ${x}) + sum(softplus(${x})) + hypot(${x[1]}, 1)`;
    const rows = model.subjectTo('rows', k.ge(matmul(A.slice(0, 2), x), floor));
    x[0].fix(0.3);
    return { model, floor, rows };
  }

  test('pass through presolve, sensitivities, .nl files and batches', async () => {
    const { model, floor, rows } = continuous();
    const result = await model.solve(quiet);
    expectKkt(model.draft.snapshot(), result);
    expect(result.sensitivity(floor).objective).toBeCloseTo(k.sum(result.dual(rows)), 4);
    expect((await model.solve({ ...quiet, presolve: 'none' })).objective).toBeCloseTo(result.objective, 5);
    expect((await (await k.readModel(k.writeNl(model).nl)).solve(quiet)).objective).toBeCloseTo(result.objective, 5);
    floor.value = 0;
    expect((await batched(model, { floor: 0.5 })).objective).toBeCloseTo(result.objective, 5);
  });

  test('a linear model of them is known to be linear, and its conflict is named', async () => {
    const model = new Model();
    const x = model.addVariables('x', N);
    model.subjectTo`row: ${[c, A[0], k.neg(c)]} @ ${x} >= 1`;
    const { status, diagnosis } = await model.solve(quiet);
    expect([status, ...diagnosis.findings.map(({ name }) => name).sort()]).toEqual(['infeasible', 'row[0]', 'row[2]']);
  });

  test.each([
    ['Convex', (x) => quadForm(x, Q)],
    ['Convex', (x) => expr`sqrt(quadForm(${x} - 1, ${Q}))`],
    ['Convex', (x) => expr`norm(${A} @ ${x} - 1) + lgamma(${k.abs(c)} @ ${x})`],
    ['Convex', (x) => expr`log(${k.abs(c)} @ exp(${x}))`],
    ['Concave', (x) => expr`-${k.abs(c)} @ exp(${x}) + log1p(${c} @ ${x})`],
    ['Unknown', (x) => quadForm(x, A)],
    ['Unknown', (x) => expr`${c} @ exp(${x})`],
    ['Unknown', (x) => expr`log(${c} @ exp(${x}))`],
    ['Unknown', (x) => expr`(${c} @ ${x})^3`],
    ['Convex', (x) => expr`(${k.abs(c)} @ ${x})^3`],
    ['Unknown', (x) => bowl(x[0])],
    ['Unknown', (x) => own(x[0])],
    ['Unknown', (x) => expr`(${bowl}(${x[0]}) + ${x[1]})^3`],
  ])('convexity is %s for case %#', (expected, write) => {
    const model = new Model();
    model.minimize(write(model.addVariables('x', N, { lower: 0, upper: 2 })));
    expect(analyseConvexity(model.draft.localSnapshot()).objective).toBe(Curvature[expected]);
  });
});

describe('an integer search finds what enumeration finds', () => {
  const points = k.cross(...Array.from({ length: N }, () => [0, 1]));
  const other = interpolate('other', [-9, 9], [9, -9]);
  const cases = [
    ['a convex form', (x) => expr`quadForm(${x}, ${Q}) + 9 * ${c} @ ${x}`, {}],
    ['rows over one vector', (x) => expr`sum(exp(${A} @ exp(${x}) / 4)) + ${c} @ ${x}`, { convex: 'yes' }],
    [
      'two tables of one argument',
      (x) => expr`sum(exp(${bowl}(${x}) / 9) + exp(${other}(${x}))) + ${c} @ ${x}`,
      { convex: 'yes' },
    ],
    [
      'a product of binaries beside a matrix',
      (x) => expr`sum(softplus(${A} @ ${x})) - ${x[0]} * ${x[1]} - sum(${x})`,
      {},
    ],
    ["the user's function", (x) => expr`sum(${own}(${x})) + ${c} @ ${x} / 4`, { convex: 'yes' }],
  ];

  test('and proves it, for a form that is not convex', async () => {
    const model = new Model();
    model.minimize(quadForm(model.addVariables('x', N, { type: 'binary' }), A));
    const { objective, search } = await model.solve(quiet);
    expect([objective, search.convex]).toEqual([close(k.min(points.map((x) => quadForm(x, A)))), true]);
  });

  test.each(k.cross(cases, ['BB', 'oa']).map(([entry, method]) => [entry[0], method, ...entry.slice(1)]))(
    '%s, by %s',
    async (_, mip_method, write, options) => {
      const model = new Model();
      model.minimize(write(model.addVariables('x', N, { type: 'binary' })));
      const result = await model.solve({ ...quiet, ...options, mip_method });
      expect(result).toMatchObject({ status: 'optimal', objective: close(k.min(points.map(write)), 4) });
    },
  );
});

describe("tables and the user's functions", () => {
  function using(f) {
    const model = new Model();
    const x = model.addVariable('x', { lower: -2, upper: 3 });
    const shift = model.addParameter('shift', 0.1);
    model.minimize(f(k.add(x, shift)));
    return { model, shift };
  }

  test.each([
    ['bowl, for which an .nl file has no operator', bowl],
    ['erf, for which', k.erf],
    ['lgamma, for which', k.lgamma],
    ['own, a JavaScript function, which cannot go to a batch, a worker or a file', own],
  ])('a file refuses %s', (message, f) => expect(() => k.writeNl(using(f).model)).toThrow(message));

  test('a table goes to a worker', async () => {
    const { model } = using(bowl);
    expect((await batched(model)).objective).toBeCloseTo((await model.solve(quiet)).objective, 8);
  });

  test('a function stays on its thread, says so, and is refused by a batch', async () => {
    const { model, shift } = using(own);
    const log = [];
    const result = await model.solve({ algorithm: 'multi', threads: 2, logger: (line) => log.push(line) });
    expect(result.x[0]).toBeCloseTo(0.5, 4);
    expect(result.sensitivity(shift).x[0]).toBeCloseTo(-1, 4);
    expect(log.join('\n')).toContain('own is a JavaScript function, so the solve stays on this thread');
    await expect(batched(model)).rejects.toThrow('uses own, a JavaScript function');
  });

  test('a diagnosis names the function that has no value', async () => {
    const { diagnosis } = await using(defineFunction('never', (a) => a * NaN)).model.solve(quiet);
    expect(diagnosis.findings[0]).toMatchObject({
      operation: 'never',
      text: expect.stringContaining('never(x + shift)'),
    });
  });

  test('the derivative check finds a wrong gradient', async () => {
    const wrong = defineFunction('wrong', Math.cosh, { gradient: Math.cosh });
    expect((await using(wrong).model.solve({ ...quiet, derivcheck: 'first' })).code).toBe(-523);
  });
});
