import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { fit } from '../../src/index.js';
import { workspace } from './support.js';

const DECAY = readFileSync('examples/decay.csv', 'utf8');
const FORMULA = 'y = a * exp(-k * t) + c';

test('karush fit gives what the library gives, as a table, JSON and a page', async () => {
  const { run, json, read } = workspace({ 'd.csv': Buffer.from(`\ufeff${DECAY}`, 'utf16le') });
  const rows = DECAY.trim()
    .split('\n')
    .slice(1)
    .map((line) => line.split(',').map(Number));
  const data = rows.map(([t, y, error]) => ({ t, y, error }));
  const known = await fit(FORMULA, data, { a: 1, k: 0.1, c: 1 }, { sigma: 'error' });
  const words = ['fit', 'd.csv', FORMULA, 'a=1', 'k=0.1', '--sigma', 'error'];
  const { stdout, stderr, status } = run([...words, '--report', 'fit.html']);
  expect([status, stdout, stderr]).toEqual([0, `${FORMULA}\n${known}\n`, '']);
  expect(run(['fit', 'd.csv', FORMULA]).stderr).toContain('No start was given for k, so');
  expect(read('fit.html')).toContain('Data and fit');
  expect(json(words)).toMatchObject({ parameters: known.parameters, standardErrors: known.standardErrors });

  const { parameters } = json([...words, '0 <= c <= 0.5', 'a + 10 * k >= 8', '--loss', 'huber']);
  expect([parameters.c, parameters.a + 10 * parameters.k]).toEqual([expect.closeTo(0.5, 5), expect.closeTo(8, 5)]);
});

test.each([
  [[FORMULA, 'b=1'], 2, 'b is not in the formula'],
  [[FORMULA, 'a=0,5'], 2, 'The start of a must be a number'],
  [[FORMULA, '--rows', 'all'], 2, '--rows takes lines of the file'],
  [[FORMULA, '--decimal', 'dot'], 2, '--decimal is point or comma'],
  [[FORMULA, '--profile', 'b'], 2, '--profile takes all, or one of a, k, c'],
  [[FORMULA, '--derive', '2 * b'], 3, 'uses b, which is not a parameter'],
  [['y = a[set] * t'], 3, 'has no column set'],
  [[FORMULA, '--likelihood', 'poisson'], 3, 'In line 2 of d.csv, y is'],
  [['z = a * t'], 3, 'has no column z. Its columns are t, y, error'],
  [['y = log(t - a)'], 3, 'undefined in line 2 of d.csv'],
])('karush fit refuses %j', (words, code, message) => {
  const { status, stderr } = workspace({ 'd.csv': DECAY }).run(['fit', 'd.csv', ...words]);
  expect([status, stderr]).toEqual([code, expect.stringContaining(message)]);
});

test('karush fit takes the rows and the decimal mark that it is told', () => {
  const { json } = workspace({ 'd.csv': 't;y\n1;1.000\n2;2.000\n3;9.999\n4;4.000\n' });
  const { parameters, lines } = json(['fit', 'd.csv', 'y = a * t', 'a=1', '--rows', '2-3,5-', '--decimal', 'comma']);
  expect([parameters.a, lines]).toEqual([expect.closeTo(1000, 6), [2, 3, 5]]);
});

test('karush fit gives each set its parameter, with profiles and derived values', async () => {
  const rows = ['1', '02', 'no drug'].flatMap((well, k) =>
    [0, 1, 2, 4, 7].map((t) => ({
      well,
      t,
      y: Number(((k + 3) * Math.exp(-0.4 * t) + 0.03 * Math.sin(t + k)).toFixed(3)),
    })),
  );
  const text = `Well name,t,y\n${rows.map(({ well, t, y }) => `${well},${t},${y}\n`).join('')}`;
  const { run, json, read } = workspace({ 'd.csv': text, 'merged.csv': text.replace('\n02,1', '\n,1') });
  const formula = 'y = a[Well name] * exp(-k * t)';
  const words = [
    'fit',
    'd.csv',
    formula,
    'k=0.2',
    'a[02]=4',
    'a >= 0',
    '--profile',
    'k',
    '--derive',
    'half = ln(2) / k',
  ];
  const known = await fit('y = a[well] * exp(-k * t)', rows, { k: 0.2 });
  const near = (values) =>
    Object.fromEntries(Object.entries(values).map(([key, value]) => [key, expect.closeTo(value, 6)]));
  expect(json(words)).toMatchObject({
    parameters: { a: near(known.parameters.a) },
    profiles: { k: near(await known.profile('k')) },
    derived: { half: near(known.derive('log(2) / k')) },
  });
  expect(run([...words, '--report', 'fit.html']).stdout).toMatch(/95% profile\n[^]*^a\[no drug\] +5[^]*^half +1\.7/m);
  expect(read('fit.html')).toContain('a[no drug]');
  expect(run(['fit', 'merged.csv', formula]).stderr).toMatch(/8.*the cell under "Well name" is empty/);
  expect(run(['fit', 'd.csv', formula, 'a[3]=1']).stderr).toContain('a has no set "3". Its sets are 1, 02, no drug.');
});

test('karush fit takes proportions with their trials', () => {
  const { json } = workspace({ 'd.csv': 'dead,total\n3,10\n9,30\n' });
  const fitted = json(['fit', 'd.csv', 'dead / total = p', 'p=0.5', '--likelihood', 'binomial', '--trials', 'total']);
  expect([fitted.parameters.p, fitted.standardErrors.p]).toEqual(
    [0.3, Math.sqrt(0.21 / 40)].map((v) => expect.closeTo(v, 7)),
  );
});
