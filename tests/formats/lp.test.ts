import { expect, test } from 'vitest';
import { readLp } from '../../src/formats/lp/read.js';
import { readMps } from '../../src/formats/mps/read.js';
import { evaluate } from '../support/kkt.js';
import { LP, meaning, MPS, refusal } from './support.js';

const small = (rest: string) => readLp(`min\n x + y\nst\n${rest}\nend`, 'm.lp');

test('an LP file gives the model that its MPS twin does', () => {
  expect(meaning(readLp(LP))).toEqual(meaning(readMps(MPS)));
});

test('terms may be packed, repeated, spread over lines and unlabelled', () => {
  const model = small('2x+3y-x\n - -1e1y +4>=-2.5 \\ a comment\n c2:\n+1 x\n=< 3 c3: y => 1');
  expect(model.names.rows).toEqual(['R1', 'c2', 'c3']);
  expect(evaluate(model, [1, 100]).rows).toEqual([1301, 1, 100]);
  expect([...model.rowLower, ...model.rowUpper]).toEqual([-6.5, -Infinity, 1, Infinity, 3, Infinity]);
});

test('names may hold brackets and punctuation, or be keywords', () => {
  const model = small('bounds: flow[1,2] + p(a_b)#1 + [ q[1]^2 ] + 2d1 + 2e <= 1\nend: x >= 0');
  expect(model.names).toEqual({
    variables: ['x', 'y', 'flow[1,2]', 'p(a_b)#1', 'q[1]', 'd1', 'e'],
    rows: ['bounds', 'end'],
  });
});

test('a falling range, and an objective that is empty', () => {
  const model = readLp('Minimize\n obj:\nSubject To\n 5 >= x + 1 >= -2\nEnd');
  expect([model.rowLower[0], model.rowUpper[0], model.objectiveLinear[0]]).toEqual([-3, 4, 0]);
});

test.each([
  ['x >= -3', -3, Infinity],
  ['-inf <= x <= +INFINITY', -Infinity, Infinity],
  ['-1e30 <= x', -Infinity, Infinity],
  ['4 >= x', 0, 4],
  ['x = 2', 2, 2],
  ['x Free', -Infinity, Infinity],
  ['x >= 1\nBinaries\n x', 1, 1],
])('the bound %j', (line, lower, upper) => {
  const model = small(`Bounds\n ${line}`);
  expect([model.lower[0], model.upper[0]]).toEqual([lower, upper]);
});

test.each([
  [LP.replace('End', ''), /line 1\d: .*cut off/],
  [LP.replace('1.5', '1,5'), /line 7: "1,5" has a comma/],
  [LP.replace('1.5', 'nan'), /line 7: NaN/],
  [LP.replace('= 0', '= y'), /line 7: expected a number, but found "y"/],
  [LP.replace('= 0', '= 2 + y'), /line 7: .*right-hand side is a single number/],
  [LP.replace('1.5 x', 'x y'), /line 7: expected "<=", ">=" or "="/],
  [LP.replace('1.5 x', 'x * y'), /line 7: .*inside \[ \]/],
  [LP.replace('x^2 + y^2', 'x^3'), /line 8: the only power/],
  [LP.replace(' / 2', ''), /line \d: .*halved/],
  [LP.replace('Bounds', 'General Constraints'), /line 9: general constraints .* not supported/],
  ['max: 3x + 2y;', /line 1: .*lp_solve/],
])('bad input %# names its line and cause', (text, message) => {
  expect(refusal(() => readLp(text, 'm.lp'))).toMatch(new RegExp(`^m.lp, ${message.source}`));
});
