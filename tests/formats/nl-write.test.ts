import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compile } from '../../src/autodiff/compile.js';
import { readNl } from '../../src/formats/nl/read.js';
import { writeNl } from '../../src/formats/nl/write.js';
import { Op } from '../../src/graph/graph.js';
import { distance, firstOrder, graphModel, plainValues, randomModel } from '../autodiff/support.js';
import { modelOf } from '../support/models.js';

function roundTrip(model) {
  const written = writeNl(model);
  return { ...written, copy: readNl(Buffer.from(written.nl)).model };
}

test('a random model, written and read, has the same functions', () => {
  const property = fc.property(fc.nat(), fc.integer({ min: 1, max: 40 }), (seed, size) => {
    const model = randomModel(seed, size, 'writable');
    model.integer.forEach((_, j) => (model.integer[j] = (seed >> j) & 1));
    const { copy, variableOrder, rowOrder } = roundTrip(model);
    const ordered = (values) => Array.from(variableOrder, (j) => values[j]);
    expect([[...copy.start], [...copy.integer], copy.maximize]).toEqual([
      ordered(model.start),
      ordered(model.integer),
      model.maximize,
    ]);

    // A linear row's constant has moved to its bound.
    const before = firstOrder(compile(model), model.start);
    const after = firstOrder(compile(copy), copy.start);
    const functions = [...rowOrder, rowOrder.length];
    const excess = after.values.map((value, i) => value - (copy.rowUpper[i] ?? 0));
    expect(
      distance(
        excess,
        functions.map((i) => before.values[i]),
      ),
    ).toBeLessThan(1e-11);
    expect(
      distance(
        after.gradients,
        functions.map((i) => ordered(before.gradients[i])),
      ),
    ).toBeLessThan(1e-10);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test('variables, rows and the header follow the format', () => {
  const model = modelOf((m) => {
    const count = m.addVariable('count', { type: 'integer', lower: 0, upper: 9, priority: 3 });
    const on = m.addVariable('on', { type: 'binary' });
    const flow = m.addVariable('flow', { lower: 0 });
    const [cost, level, size] = ['cost', 'level', 'size'].map((name) => m.addVariable(name));
    m.maximize`${count} - ${cost}^2 - exp(${size})`;
    m.subjectTo`line: 1 <= ${on} + ${flow} + 1 <= 4`;
    m.subjectTo`curve: ${level} * ${size} = 2`;
    m.subjectTo`pair: ${count} - 1 complements ${flow}`;
  });
  const { nl, col, row, copy } = roundTrip({
    ...model,
    dualStart: Float64Array.of(1, 2, 3),
    reducedCostStart: Float64Array.of(-1, 2, 0, 0, 0, 0),
  });
  expect(col).toBe('size\nlevel\ncost\nflow\non\ncount\n');
  expect(row).toBe('curve\nline\npair\nobjective\n');
  const header = nl.split('\n', 8).map((line) => line.split('#')[0].trim());
  expect(header).toEqual(['g3 1 1 0', '6 3 1 1 1', '1 1 1 0 0 0', '0 0', '2 3 1', '0 0 0 1', '1 1 0 0 0', '5 3']);
  expect(copy).toMatchObject({
    rowLower: Float64Array.of(2, 0, -Infinity),
    rowUpper: Float64Array.of(2, 3, Infinity),
    complements: [{ row: 2, variable: 3 }],
    priority: Int32Array.of(0, 0, 0, 0, 0, 3),
    dualStart: Float64Array.of(2, 1, 3),
    reducedCostStart: Float64Array.of(0, 0, 0, 0, 2, -1),
  });
});

test('shared and deep expressions take space in proportion to the graph', () => {
  const model = graphModel(1, (g, [x]) => {
    let [linear, curved, deep] = [x, g.unary(Op.Exp, x), x];
    for (let k = 0; k < 100; k++) [linear, curved] = [linear, curved].map((node) => g.binary(Op.Add, node, node));
    for (let k = 0; k < 50_000; k++) deep = g.unary(Op.Sin, deep);
    return [deep, curved, linear];
  });
  const { nl, copy } = roundTrip(model);
  expect(nl.length).toBeLessThan(210_000);
  expect(plainValues(copy, Float64Array.of(1))).toEqual(plainValues(model, Float64Array.of(1)));
});
