import loadHighs from 'highs';
import { describe, expect, test } from 'vitest';
import * as k from '../../src/index.js';
import { close, quiet } from '../api/support.js';
import { range } from '../mip/support.js';
import { KINDS, modelToWrite } from './written-models.js';

const WRITERS = { lp: k.writeLp, mps: k.writeMps };
const highs = await loadHighs();

test.each(KINDS)('a model of the kind "%s" is read back to the same optimum', async (kind) => {
  for (const seed of range(4)) {
    const model = modelToWrite(kind, seed);
    const { objective } = await model.solve(quiet);
    for (const [format, write] of Object.entries(WRITERS)) {
      const text = await write(model);
      const copy = await k.readModel(text, { fileName: `m.${format}`, logger: (line) => expect.fail(line) });
      expect((await copy.solve(quiet)).objective, `${format}, seed ${seed}`).toEqual(close(objective, 3));
      if (format === 'mps' || /rows|sets/.test(kind)) continue;
      expect(highs.solve(text, { mip_rel_gap: 0 }).ObjectiveValue, `HiGHS, seed ${seed}`).toEqual(close(objective, 3));
    }
  }
});

function everything() {
  const model = new k.Model();
  const [x, y] = model.addVariables('x', 2, { lower: [0, -Infinity], upper: [8, 3] });
  const inflow = model.addVariable('inflow', { type: 'integer', lower: 0 });
  const on = model.addVariable('on', { type: 'binary' });
  model.maximize`${x} - (${x} - 2 * ${y})^2 + 7`;
  model.subjectTo`at most: 1 <= ${x} + ${inflow} + 1 <= 4`;
  model.subjectTo`disc: ${x} * ${y} <= 5`;
  model.subjectTo`rule: ${x} > 1 -> ${on}`;
  model.addIndicator('shut', on, 0, k.ge(y, 2));
  model.addSos2('order', [y, x, inflow]);
  model.addSemicontinuous(x, { lower: 0.5 });
  return model;
}

test('an LP file has every section', async () => {
  expect(await k.writeLp(everything())).toMatchInlineSnapshot(`
    "Maximize
     objective: + x(0) + 0 x(1) + 0 _inflow + 0 on + [ - 2 x(0)^2 + 8 x(0) * x(1)
       - 8 x(1)^2 ] / 2 + 7
    Subject To
     at_most.lower: + x(0) + _inflow >= 0
     at_most.upper: + x(0) + _inflow <= 3
     disc: + [ + x(0) * x(1) ] <= 5
     rule: + x(0) - 2 on <= 1
     shut: on = 0 -> + x(1) >= 2
    Bounds
     0.5 <= x(0) <= 8
     -inf <= x(1) <= 3
    Binaries
     on
    Generals
     _inflow
    Semi-continuous
     x(0)
    SOS
     order: S2:: x(1):1 x(0):2 _inflow:3
    End
    "
  `);
});

test('an MPS file has every section', async () => {
  expect(await k.writeMps(everything())).toMatchInlineSnapshot(`
    "NAME          model
    OBJSENSE
        MAX
    ROWS
     N  objective
     G  at_most
     L  disc
     L  rule
     G  shut
    COLUMNS
        x[0]      objective  1
        x[0]      at_most   1
        x[0]      rule      1
        x[1]      shut      1
        MARKER    'MARKER'  'INTORG'
        inflow    at_most   1
        on        rule      -2
        MARKER    'MARKER'  'INTEND'
    RHS
        RHS       objective  -7
        RHS       disc      5
        RHS       rule      1
        RHS       shut      2
    RANGES
        RNG       at_most   3
    BOUNDS
     LO BND       x[0]      0.5
     SC BND       x[0]      8
     MI BND       x[1]
     UP BND       x[1]      3
     PL BND       inflow
     BV BND       on
    SOS
     S2 order
        x[1]      1
        x[0]      2
        inflow    3
    QUADOBJ
        x[0]      x[0]      -2
        x[0]      x[1]      4
        x[1]      x[1]      -8
    QCMATRIX      disc
        x[0]      x[1]      0.5
        x[1]      x[0]      0.5
    INDICATORS
     IF shut      on        0
    ENDATA
    "
  `);
});

describe.each(Object.entries(WRITERS))('%s refuses by name', (_, write) => {
  test.each([
    ['exp(x) in the constraint growth', (m, x) => m.subjectTo`growth: 2 * exp(${x}) + ${x} <= 3`],
    ['x * x^2 in the objective', (m, x) => m.minimize`${x} * ${x}^2`],
    ['1 / x in the constraint max 1', (m, x) => m.minimize`max(1 / ${x}, ${x})`],
    ['the complementarity pair', (m, x) => m.subjectTo`pair: ${x} - 1 complements ${m.addVariable('y', { lower: 0 })}`],
    ['ring.part1, a quadratic constraint under a rule', (m, x) => m.subjectTo`ring: ${x}^2 <= 1 or ${x} >= 3`],
    ['x, a semi-continuous variable with a negative range', (m, x) => m.addSemicontinuous(x, { upper: -1 })],
    ['a coefficient that is not a finite number', (m, x) => m.minimize`${x} * log(${m.addParameter('p', 0)})`],
    ['uses own, a JavaScript function', (m, x) => m.minimize(k.defineFunction('own', (a) => a)(x))],
  ])('%s', async (message, state) => {
    const model = new k.Model();
    state(model, model.addVariable('x'));
    await expect(write(model)).rejects.toThrow(message);
  });
});
