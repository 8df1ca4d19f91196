import { expect, test } from 'vitest';
import { readLp } from '../../src/formats/lp/read.js';
import { readMps } from '../../src/formats/mps/read.js';
import type { AlgebraicModel } from '../../src/graph/algebraic-model.js';
import { violationAt } from '../support/kkt.js';

/** Whether some setting of the added binaries makes these values feasible. */
function allows(model: AlgebraicModel, values: number[]) {
  const added = model.lower.length - values.length;
  expect(model.integer.slice(values.length).every(Boolean)).toBe(true);
  return Array.from({ length: 2 ** added }).some((_, bits) => {
    const binaries = Array.from({ length: added }, (_, k) => (bits >> k) & 1);
    return violationAt(model, Float64Array.from([...values, ...binaries])) === 0;
  });
}

const lp = (sections: string) =>
  readLp(`min\n a + b + c\nst\nbounds\n -5 <= a <= 5\n b <= 5\n c <= 5\n${sections}\nend`);
const mps = (sections: string) =>
  readMps(
    `ROWS\n N o\nCOLUMNS\n a o 1\n b o 1\n c o 1\nBOUNDS\n LO a -5\n UP a 5\n UP b 5\n UP c 5\n${sections}\nENDATA`,
  );

test.each([
  ['LP', lp(' b >= 2\nsemi-continuous\n b')],
  ['Xpress LP', lp('Semi Continuous\n b >= 2')],
  ['MPS', mps(' LO b 2\n SC b 5')],
])('a semi-continuous variable of an %s file is 0 or within its bounds', (_, model) => {
  expect([0, 1, 2, 3.5, 5, 6].map((b) => allows(model, [0, b, 0]))).toEqual([true, false, true, true, true, false]);
});

test("a positive lower bound beside Xpress's threshold rules 0 out", () => {
  expect([0, 1, 2].map((b) => allows(lp(' b >= 1\ns.c.\n b >= 2'), [0, b, 0]))).toEqual([false, false, true]);
});

const POINTS = [
  [0, 0, 0],
  [-5, 0, 0],
  [0, 5, 0],
  [-1, 0, 1],
  [0, 1, 1],
  [1, 1, 0],
  [1, 1, 1],
];

test.each([
  ['LP', lp('sos\n s: S1:: a:1 b:2 c:3')],
  ['MPS', mps('SOS\n S1 SOS s 1\n s a 1\n s b 2\n s c 3')],
])('an SOS1 set of an %s file has at most one nonzero member', (_, model) => {
  expect(POINTS.map((point) => allows(model, point))).toEqual([true, true, true, false, false, false, false]);
});

test.each([
  ['LP', lp('sos\n S2:: a:1 b:3 c:2')],
  ['Xpress LP', lp('st\n s: 1 a + 3 b + 2 c = S2')],
  ['MPS', mps('SOS\n S2\n a:1\n b:3\n c:2')],
])('an SOS2 set of an %s file has at most two, which are neighbours by weight', (_, model) => {
  expect(POINTS.map((point) => allows(model, point))).toEqual([true, true, true, true, true, false, false]);
});
