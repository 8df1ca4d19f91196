// With `compileFrom(0)` small models take every compiled loop, and must give the bits that JavaScript gives.
import { afterAll, afterEach, beforeAll, expect, test, vi } from 'vitest';
import { compile } from '../../src/autodiff/compile.js';
import { createRandom } from '../../src/core/random.js';
import { runSync } from '../../src/core/task.js';
import { readNl } from '../../src/formats/nl/read.js';
import { writeNl } from '../../src/formats/nl/write.js';
import { numberLines } from '../../src/formats/number-lines.js';
import { writeSol } from '../../src/formats/sol.js';
import { resolveSettings } from '../../src/options/settings.js';
import { monitorFor, prepare, startOf } from '../../src/solve/session.js';
import { LoopRunner } from '../../src/wasm/loop-runner.js';
import { loopPlans } from '../../src/wasm/loops.generated.js';
import { compileFrom, loadLoops } from '../../src/wasm/loops.js';
import { plantedCones } from '../support/cones.js';
import { bandedControl, expr, infeasible, modelOf, solvable, sum, unbounded } from '../support/models.js';
import { movingModel } from '../support/moving.js';

beforeAll(loadLoops);
afterEach(() => compileFrom());
afterAll(() => vi.restoreAllMocks());

const called = vi.spyOn(LoopRunner.prototype, 'run');
const bound = vi.spyOn(LoopRunner.prototype, 'bind');

const textOf = (pieces) => Array.from(pieces, (piece) => Buffer.from(piece).toString()).join('');

async function bothWays(work) {
  const results = [];
  for (const length of [Infinity, 0]) {
    compileFrom(length);
    results.push(await work());
  }
  return results;
}

const models = {
  ...Object.fromEntries(Object.entries(solvable).map(([name, make]) => [name, () => make().model])),
  bandedControl: () => bandedControl(8).model,
  infeasible,
  unbounded,
  'odd units': () =>
    modelOf((m) => {
      const x = m.addVariable('x', { lower: 1e-9, upper: 1e-6, start: 2e-7 });
      const [y, z] = m.addVariables('y', 2, { start: [3e6, 1] });
      m.minimize`1e-7 * ((1e7 * ${x} - 3)^2 + (${y} / 1e6 - 1)^4 + ${z}^4)`;
      m.subjectTo`1e4 * exp(40 * ${z}) + 1e9 * ${x} >= 1e3`;
      m.subjectTo`1e-5 * (${z} - 2)^2 + 1e-12 * ${y} <= 1e-4`;
    }),
  'work for presolve': () =>
    modelOf((m) => {
      const [a, b, c, d] = m.addVariables('x', 4, { lower: 0, upper: 9, start: 1 });
      d.fix(2);
      m.minimize`(${a} - 5)^2 + ${b} * ${d} + exp(${c} - ${a})`;
      m.subjectTo`${a} + ${d} <= 6`;
      m.subjectTo`${a} + ${b} + ${c} >= 5`;
      m.subjectTo`2 * ${a} + 2 * ${b} + 2 * ${c} <= 16`;
      m.subjectTo`${d}^3 <= 9`;
      m.subjectTo`${a} * ${c} <= 7`;
    }),
  'long sums under functions': () =>
    modelOf((m) => {
      const x = m.addVariables('x', 18, { start: 0.1 });
      const total = (shift) => sum(x.length, (j) => expr`${Math.sin(j + shift)} * ${x[j]}`);
      m.maximize`-${sum(x.length, (j) => expr`${x[j]}^2`)} - exp(${total(0)})`;
      m.subjectTo`(${total(1)} - 1)^2 + (${total(2)})^2 <= 0.5`;
    }),
  'a cone program': () => plantedCones(1, 'linear').model.draft.snapshot(),
  'cones beside curved rows': () => plantedCones(2, 'nonlinear').model.draft.snapshot(),
  'a curved valley': () =>
    modelOf((m) => {
      const [x, y, z] = m.addVariables('x', 3, { start: [-30, 0.1, 3] });
      m.minimize`2 * (${x}^2 + ${y}^2 - 1) - ${x} + 1e4 * (${z} - ${x}^2)^2`;
      m.subjectTo`${x}^2 + ${y}^2 = 1`;
    }),
  'a slow start': () =>
    modelOf((m) => {
      const [x, y] = m.addVariables('x', 2, { start: [-60, 1] });
      m.minimize`(1 - ${x})^2 + 1e4 * (${y} - ${x}^2)^2`;
    }),
};
const variants = [{}, { algorithm: 'cg' }, { algorithm: 'sqp' }, { bar_penaltycons: 'all', presolve: 'none' }];

/** From the text of the model to the text of its answer, and once more from that answer. */
async function solveTwice(text: Uint8Array, options) {
  const nl = readNl(text);
  const settings = resolveSettings({ maxit: 200, ...options });
  const session = await prepare({ problem: compile(nl.model), model: nl.model }, settings);
  const cold = runSync(session.solve(startOf(nl.model), monitorFor(settings)));
  const start = startOf({ ...nl.model, start: cold.x, dualStart: cold.duals, reducedCostStart: cold.reducedCosts });
  const warm = runSync(session.solve(start, monitorFor(settings)));
  const numbers = textOf(writeSol(cold, { model: nl.model, nl }))
    .split(/\s/)
    .map(Number);
  return [numbers, ...[cold, warm].map((result) => ({ ...result, times: undefined, rewritten: undefined }))];
}

async function follow(shape) {
  const { model, move } = movingModel(3, shape);
  const solver = await model.compile({ outlev: 'none' });
  return Array.from({ length: 8 }, () => {
    move(0.4);
    const { x, duals, reducedCosts, counts, certificate } = solver.solve();
    return { x, duals, reducedCosts, counts, certificate };
  });
}

test('both forms solve to the same bits, on models that reach every compiled loop', async () => {
  const unreached = new Set(Object.keys(loopPlans));
  for (const [name, make] of Object.entries(models)) {
    const text = new TextEncoder().encode(writeNl(make()).nl);
    for (const options of variants) {
      const [plain, compiled] = await bothWays(() => solveTwice(text, options));
      expect.soft(compiled, `${name} with ${JSON.stringify(options)}`).toEqual(plain);
      for (const [loop] of called.mock.calls) unreached.delete(loop);
      called.mockClear();
    }
  }
  // Only QPs, as the programs of derivatives add a curved model's terms in another order than the interpreter.
  for (const shape of [{}, { n: 12, m: 9 }]) {
    const [plain, compiled] = await bothWays(() => follow(shape));
    expect.soft(compiled, `re-solves of ${JSON.stringify(shape)}`).toEqual(plain);
  }
  for (const [loop] of bound.mock.calls) unreached.delete(loop);
  expect([...unreached]).toEqual([]);
});

const HEADER = 'g3 1 1 0\n1 0 1 0 0\n0 1\n0 0\n0 1 0\n0 0 0 1\n0 0 0 0 0\n0 0\n0 0\n0 0 0 0 0\n';
const withObjective = (body: string) => new TextEncoder().encode(`${HEADER}O0 0\n${body}\nb\n3\n`);

function randomNumbers(count: number, exponents: number) {
  const random = createRandom(11);
  return Array.from({ length: count }, () => (random() - 0.5) * 10 ** Math.round(exponents * (2 * random() - 1)));
}

test('the compiled reader gives the nearest double, however a number is written', async () => {
  // A whole number beyond 2^53 may lie halfway between two doubles, which is left to JavaScript.
  const numbers = randomNumbers(3000, 200).filter((value) => Math.abs(value) < 1e15 || Math.abs(value) > 1e25);
  const words = numbers.flatMap((value, k) => [`${value}`, value.toExponential(k % 19), value.toPrecision(17)]);
  compileFrom(0);
  called.mockClear();
  const { graph } = readNl(withObjective(`o54\n${words.length}\n${words.map((word) => `n${word}`).join('\n')}`)).model;
  expect(new Set(called.mock.results.map(({ type }) => type))).toEqual(new Set(['return']));
  expect([...graph.lists].map((node) => graph.constants[graph.first[node]])).toEqual(words.map(Number));
});

test.each([
  ['comments and carriage returns', 'o2 #*\r\nv0\t#x\r\nn2.5\r'],
  ['a rare operator', 'o48\nv0\nn2'],
  ['a rare number', 'o2\nv0\nn1D3'],
  ['a chain deeper than its stack', `${'o16\n'.repeat(30_000)}v0`],
  ['a variable out of range', 'o2\nv0\nv7'],
  ['a missing operand', 'o2\nv0'],
])('both forms read %s alike', async (_, body) => {
  const attempt = () => {
    try {
      return readNl(withObjective(body)).model;
    } catch (error) {
      return error.message;
    }
  };
  const [plain, compiled] = await bothWays(attempt);
  expect(compiled).toEqual(plain);
});

test.each([
  ['ordinary numbers', [...randomNumbers(20_000, 200), 0, 1, -12, 1e8, 1e22, 0.1, 999999999.9999999, 1 - 2 ** -53]],
  ['extremes', [...randomNumbers(2000, 3), 5e-324, -1e308, NaN, Infinity]],
])('a long list of %s reads back exactly', (_, values) => {
  const text = textOf(numberLines(Float64Array.from(values)));
  expect(text.trimEnd().split('\n').map(Number)).toEqual(values);
});
