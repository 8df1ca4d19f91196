import { expect, test } from 'vitest';
import { readLp } from '../../src/formats/lp/read.js';
import { readMps } from '../../src/formats/mps/read.js';
import { readNl } from '../../src/formats/nl/read.js';
import { writeNl } from '../../src/formats/nl/write.js';
import { Model, writeNl as nlOf } from '../../src/index.js';

const lp = (row: string, bounds = '') => `Maximize\n x\nSubject To\n c: ${row}\nBounds\n ${bounds}\nEnd`;

test.each([
  ['x <= 1e20', Infinity],
  ['2500 x <= 1e20', Infinity],
  ['1e9 x + 3e6 <= 1e20', Infinity],
  ['7 x <= 3.4e38', Infinity],
  ['[ 3 x^2 ] <= 1e30', Infinity],
  ['4e22 x <= 3e23', 3e23],
  ['1e18 x <= 1e20', 1e20],
  ['5000 x <= 7e21', 7e21],
  ['[ 1e22 x^2 ] <= 1e24', 1e24],
  ['2e23 <= x <= 5e23', 5e23],
  ['x = 1e21', 1e21],
])('the upper limit of %s is %d, in an LP and in an .nl file', (row, limit) => {
  const model = readLp(lp(row));
  const stated = Float64Array.of(Number(row.split(' ').at(-1)));
  const nl = readNl(Buffer.from(writeNl({ ...model, rowUpper: stated }).nl)).model;
  expect([model.rowUpper[0], nl.rowUpper[0]]).toEqual([limit, limit]);
});

test.each([
  ['x <= 4', '-1e30 <= x <= 1e20', [-Infinity, Infinity]],
  ['1e-23 x <= 40', 'x <= 6e23', [0, 6e23]],
  ['x >= 4', '1e21 <= x <= 1e100', [1e21, Infinity]],
])('under %s, the bounds %s are %j', (row, bounds, expected) => {
  const { lower, upper } = readLp(lp(row, bounds));
  expect([lower[0], upper[0]]).toEqual(expected);
});

test('the sides and ranges of MPS follow the same rule', () => {
  const rows = ' N o\n L big\n L none\n G ranged';
  const sides = 'RHS\n r big 3e23 none 1e30\n r ranged 5\nRANGES\n r ranged 1e20';
  const { rowUpper } = readMps(`ROWS\n${rows}\nCOLUMNS\n x big 4e22 none 1\n x ranged 1\n${sides}\nENDATA`);
  expect([...rowUpper]).toEqual([3e23, Infinity, Infinity]);
});

test('an exponential keeps its limit', () => {
  const model = new Model();
  const x = model.addVariable('x');
  model.subjectTo`exp(${x}) <= 1e20`;
  model.subjectTo`sin(${x}) <= 1e20`;
  expect([...readNl(Buffer.from(nlOf(model).nl)).model.rowUpper]).toEqual([1e20, Infinity]);
});
