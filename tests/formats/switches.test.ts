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

test.each([
  ['LP', lp(' b <= inf\n b >= 2\nsemi-continuous\n b\nsos\n s: S2:: a:1 b:3 c:2')],
  ['MPS', mps(' LO b 2\n SC b 1e30\nSOS\n S2 SOS s\n a:1\n b:3\n c:2')],
])('without an upper bound, those of an %s file are left to branching', (_, model) => {
  expect([...model.lower]).toEqual([-5, 0, 0]);
  expect(model.disjunctions).toEqual([
    { kind: 'semicontinuous', variable: 1, lower: 2, upper: Infinity },
    { kind: 'sos2', name: 's', variables: [0, 2, 1] },
  ]);
});

const INDICATED_LP = 'min\n x\nst\n r: z = 0 -> 2 x - y >= -3\nbinaries\n z\nend';
const INDICATED_MPS =
  'ROWS\n N o\n G r\nCOLUMNS\n x o 1 r 2\n z o 0\n y r -1\nRHS\n r -3\nBOUNDS\n BV z\nINDICATORS\n IF r z 0\nENDATA';

test.each([
  ['LP', readLp(INDICATED_LP)],
  ['MPS', readMps(INDICATED_MPS)],
])('the row of an indicator constraint in an %s file has bounds only through it', (_, model) => {
  expect(model.disjunctions).toEqual([
    { kind: 'indicator', variable: 1, value: 0, row: 0, lower: -3, upper: Infinity },
  ]);
  expect([...model.rowLinear.column, ...model.rowLinear.value]).toEqual([0, 2, 2, -1]);
  expect([...model.rowLower, ...model.rowUpper]).toEqual([-Infinity, Infinity]);
});

test.each([
  [
    () => readLp(INDICATED_LP.replace('binaries', 'generals')),
    /line 4: "z", the indicator of the constraint "r", must/,
  ],
  [() => readLp(INDICATED_LP.replace('z = 0', 'z = 2')), /line 4: of indicator constraints, only the form/],
  [() => readMps(INDICATED_MPS.replace('r z 0', 'r z 2')), /line 13: the value of an indicator is 0 or 1/],
  [() => readMps(INDICATED_MPS.replace('IF r', 'IF o')), /line 13: the N row "o" cannot/],
  [() => readMps(INDICATED_MPS.replace('ENDATA', ' IF r z 1\nENDATA')), /line 14: the row "r" has two indicators/],
  [() => lp('sos\n s: S1:: a:1 b:2 a:3'), /the SOS1 set "s" has "a" twice/],
])('fault %# is refused with its line', (read, message) => {
  expect(read).toThrow(message);
});
