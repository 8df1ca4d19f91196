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
  expect([status, stdout, stderr]).toEqual([
    0,
    `${FORMULA}\n${known}\n`,
    expect.stringContaining('start was given for c'),
  ]);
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
