import { expect, test } from 'vitest';
import { familiesOf, indicesOf } from '../../src/diagnose/families.js';
import { brief } from '../../src/diagnose/wording.js';
import { Model, sum } from '../../src/index.js';
import { pictureOf } from '../../src/report/picture.js';
import { HS071, workspace } from '../cli/support.js';

const range = (count) => Array.from({ length: count }, (_, k) => k);

async function logOf(model, options = {}) {
  const lines = [];
  await model.solve({ logger: (line) => lines.push(line), ...options });
  return lines.join('\n');
}

test.each([
  ['ship[Leeds,3]', 'ship', ['Leeds', '3']],
  ["unit[2].flow['hot water']", 'unit.flow', ['2', 'hot water']],
  ['x(1,2)', 'x', ['1', '2']],
  ['x_1_20', 'x', ['1', '20']],
  ['COL017', 'COL', ['017']],
  ['profit', 'profit', []],
  ['123', '123', []],
])('the name %s belongs to %s', (name, stem, indices) => {
  const [family] = familiesOf(4, () => name);
  expect([family.name, indicesOf(name)]).toEqual([stem, indices]);
});

test.each([
  ['CO CO2 NO2 NO3 H2', 'CO CO2 NO2 NO3 H2'],
  ['x x1 x2 y7 y8 y9 y10', 'x x1+x2 y7+y8+y9+y10'],
  ['cost[1] cost cost[2] cost3', 'cost[1]+cost[2] cost cost3'],
])('the families of %s are %s', (given, expected) => {
  const names = given.split(' ');
  const families = familiesOf(names.length, (j) => names[j]);
  expect(families.map(({ members }) => members.map((j) => names[j]).join('+')).join(' ')).toBe(expected);
});

test.each([
  [1234567.5, 5, '1234567.5'],
  [-123456, 3, '-123456'],
  [1999999.99999, 6, '2000000'],
  [12345678.5, 5, '1.2346e+7'],
  [1.23456789, 5, '1.2346'],
  [-5.0822e-8, 5, '-5.0822e-8'],
])('%d to %i digits is written %s', (value, digits, text) => expect(brief(value, digits)).toBe(text));

test('a small solution is printed whole, and a sparse one without its zeros', async () => {
  const modelOf = (size) => {
    const model = new Model();
    const x = model.addVariables('x', size, { lower: 0 });
    model.minimize`(${x[1]} - 2.5)^2 + ${sum(x)}`;
    return model;
  };
  expect(await logOf(modelOf(3))).toMatch(
    /Solution:\n {2}x\[0\] {2}0 {2}at its lower bound\n {2}x\[1\] {2}2\n {2}x\[2\]/,
  );
  expect(await logOf(modelOf(100))).toMatch(
    /without the 99 variables that are 0:\n {2}x\[1\] {2}2\nresult\.value gives/,
  );
});

test('a small value that an equation fixes is not shown as its bound', async () => {
  const model = new Model();
  model.subjectTo`${model.addVariable('gap', { lower: 0 })} = 3e-9`;
  expect(await logOf(model)).toMatch(/Solution:\n {2}gap {2}3e-9\n/);
});

test('a large solution is summed up by name, and a point that is not feasible is no solution', async () => {
  const model = new Model();
  const x = model.addVariables('level', 41);
  const y = model.addVariable('cost');
  model.minimize`sumSquares(${x} - ${range(41).map((k) => k + 1)}) + (${y} - 7)^2`;
  expect(await logOf(model)).toMatch(/by name:\n {2}level {2}41 values from 1 to 41, sum 861\n {2}cost {3}7\n/);
  model.subjectTo`${y}^2 <= -1`;
  expect(await logOf(model)).not.toMatch(/Solution|Best point/);
});

test('the command prints the solution, and writes all of it as CSV', () => {
  const { run, read } = workspace({ 'm.nl': HS071 });
  expect(run(['m.nl', '--csv', 'all.csv']).stdout).toMatch(/Solution:\n.* 1 +at its lower bound\n.* 4\.743\d*\n/);
  const rows = read('all.csv')
    .trim()
    .split('\r\n')
    .map((line) => line.split(','));
  expect(rows.map(([kind]) => kind)).toEqual(['kind', ...Array(4).fill('variable'), 'constraint', 'constraint']);
  expect([Number(rows[2][2]), rows[5][6]]).toEqual([expect.closeTo(4.743, 3), 'binding']);
  expect(run(['m.nl', '--csv', 'm.nl']).stderr).toContain('it is the input file');
});

test('only a model that is linear or proved convex is called optimal without "locally"', async () => {
  const model = new Model();
  const x = model.addVariable('x', { lower: -1, upper: 1, start: 0.5 });
  const bend = model.addParameter('bend', 1);
  model.minimize(x);
  expect((await model.solve({ outlev: 'none' })).message).toBe('Optimal solution found.');
  model.minimize`${bend} * ${x}^2`;
  const solver = await model.compile({ outlev: 'none' });
  expect(solver.solve().message).toBe('Optimal solution found.');
  bend.value = -1;
  expect(solver.solve().message).toBe('Locally optimal solution found.');
});

test('each family is drawn as what suits its indices, and none as an empty chart', () => {
  const entries = [
    ['time', 2.5],
    ...range(3).map((k) => [`idle[${k}]`, 0]),
    ...['a', 'b'].map((key, k) => [`buy[${key}]`, k - 0.5]),
    ...range(20).map((k) => [`speed[${19 - k}]`, k]),
    ...range(40).map((k) => [`state[${k >> 1},${k & 1}]`, k]),
    ...range(40).map((k) => [`on[${k >> 1},${'pq'[k & 1]}]`, k & 1]),
    ...['a,x', 'a,y', 'b,y'].map((key, k) => [`ship[${key}]`, k]),
    ...range(8).map((k) => [`cube[${k >> 2},${(k >> 1) & 1},${k & 1}]`, k]),
  ];
  const names = entries.map(([name]) => name);
  const integer = Uint8Array.from(names, (name) => name.startsWith('on'));
  const { facts, charts } = pictureOf(
    names,
    Float64Array.from(entries, ([, value]) => value),
    integer,
  );
  expect(facts).toEqual([
    ['time', '2.5'],
    ['idle', '3 values, all 0'],
    ['cube', '8 values from 0 to 7, 7 nonzero, sum 28'],
  ]);
  expect(charts).toMatchObject([
    { name: 'buy', kind: 'bars', labels: ['a', 'b'], values: [-0.5, 0.5] },
    { name: 'speed', kind: 'lines', across: range(20), lines: [range(20).reverse()] },
    { name: 'state', kind: 'lines', lines: [0, 1].map((i) => range(20).map((k) => 2 * k + i)) },
    { name: 'on', kind: 'grid', rows: ['p', 'q'], columns: range(20).map(String) },
    { name: 'ship', kind: 'grid', cells: Float64Array.of(0, 1, NaN, 2) },
  ]);
});
