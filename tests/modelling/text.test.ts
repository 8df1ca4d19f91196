import { inspect } from 'node:util';
import { expect, test } from 'vitest';
import { createRandom } from '../../src/core/random.js';
import { evaluateGraph } from '../../src/graph/evaluate.js';
import { hs071, quiet } from '../api/support.js';
import * as k from '../../src/index.js';

const { add, expr, Model, mul } = k;

test('a printed formula, read as a template, is the same function', () => {
  const random = createRandom(2);
  const pick = (list) => list[Math.floor(random() * list.length)];
  const model = new Model();
  const x = model.addVariable('x');
  const build = (depth) => {
    if (depth === 0) return pick([x, x, -2, 3, 0.5]);
    const [a, b] = [build(depth - 1), build(Math.floor(random() * depth))];
    const f = pick([add, k.sub, mul, k.div, k.neg, k.sin, k.hypot, k.max, (base) => k.pow(base, pick([2, -1]))]);
    return b === 0 ? a : f(a, b);
  };
  const valueOf = (f) => (typeof f === 'number' ? f : evaluateGraph(model.draft.graph.view(), [0.7], [])[f.node]);
  let compared = 0;
  for (let run = 0; run < 150; run++) {
    const formula = k.sub(x, build(3));
    const value = valueOf(formula);
    if (!(Math.abs(value) < 1e6)) continue;
    const pieces = String(formula).split(/\bx\b/);
    const read = expr(Object.assign(pieces, { raw: pieces }), ...pieces.slice(1).map(() => x));
    expect(Math.abs(valueOf(read) - value), String(formula)).toBeLessThan(1e-6 * (1 + Math.abs(value)));
    compared++;
  }
  expect(compared).toBeGreaterThan(120);
});

test('a model prints as mathematics, with large families shortened', () => {
  const model = new Model();
  const x = model.addVariables('x', 1000, { lower: 0 });
  const open = model.addVariable('open', { type: 'binary' });
  const price = model.addParameter('price', 0.1 + 0.2);
  model.maximize`${x.map((_, i) => 2 - i)} @ ${x} - ${price} * ${open}`;
  model.subjectTo`cap: ${x} <= 5 * ${open}`;
  model.subjectTo`${x[1]} - 1 complements ${x[0]}`;
  expect(inspect(model)).toBe(`maximize
  2 * x[0] + x[1] - x[3] - 2 * x[4] + ... - price * open
subject to
  cap[0]: x[0] <= 5 * open
  cap[1]: x[1] <= 5 * open
  ... 997 more
  cap[999]: x[999] <= 5 * open
  c[1000]: x[1] - 1 complements x[0]
variables
  x[0] >= 0
  x[1] >= 0
  ... 997 more
  x[999] >= 0
  0 <= open <= 1, integer
parameters
  price = 0.3`);
  expect(String(k.logSumExp(x))).toBe('logSumExp(x[0], x[1], x[2], x[3], ..., x[999])');
  expect(inspect([k.ge(open, price), k.keyed([['a', open]])])).toBe("[ open >= price, Map(1) { 'a' => open } ]");
  expect(JSON.stringify({ open, first: model.constraints[0] })).toBe(
    '{"open":"open","first":"cap[0]: x[0] <= 5 * open"}',
  );
});

test('a model from a file prints its linear parts', async () => {
  const model = await k.readModel('Maximize\n obj: 3 a - b\nSubject To\n c: a + 2 b + [ a^2 ] <= 4\nEnd\n');
  expect(String(model)).toMatch(/^maximize\n {2}3 \* a - b\nsubject to\n {2}c: a \+ 2 \* b \+ (1 \* )?a\^2 <= 4\n/);
});

test('a constraint of callbacks prints as a call', () => {
  const definition = { variables: [{}], objective: () => 0, constraints: () => [0], constraintBounds: [{ upper: 8 }] };
  expect(String(new k.CallbackModel(definition).constraints[0])).toBe('c[0]: constraints(x)[0] <= 8');
});

test('deep, long and much-shared formulas print short', () => {
  const x = new Model().addVariable('x');
  for (const step of [(f) => add(f, x), (f) => add(x, f), k.sin, (f) => mul(f, f), (f) => k.logSumExp(f, f)]) {
    const formula = Array.from({ length: 12_000 }).reduce((f) => step(f), x);
    expect(String(formula)).toMatch(/^(?=.*\.\.\.).{1,1000}$/);
  }
});

test('a result turns into clean JSON', async () => {
  const result = await hs071().model.solve(quiet);
  expect(JSON.parse(JSON.stringify(result))).toMatchObject({
    status: 'optimal',
    x: [...result.x],
    duals: [...result.duals],
    names: { variables: ['x[0]', 'x[1]', 'x[2]', 'x[3]'], rows: ['product', 'sphere'] },
  });
});
