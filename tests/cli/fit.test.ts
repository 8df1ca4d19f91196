import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { readColumns } from '../../src/cli/readings.js';
import { fit } from '../../src/index.js';
import { workspace } from './support.js';

const DECAY = readFileSync('examples/decay.csv', 'utf8');
const FORMULA = 'y = a * exp(-k * t) + c';

function read(text: string, mark?) {
  const warnings = [];
  return {
    ...readColumns(text, ['t', 'y', 'a'], { fileName: 'd.csv', warn: (w) => warnings.push(w) }, mark),
    warnings,
  };
}

describe('readings', () => {
  test.each([
    ['commas', 't,y\n0.5,-2\n1,1250.5\n'],
    ['semicolons and decimal commas', 't;y\n0,5;-2\n1;1.250,5\n'],
    ['quoted decimal commas', 't,y\n"0,5",−2\n1,"1 250,5"\n'],
    ['thousands', 't,y\n0.5,-2\n1,"1,250.5"\n'],
    ['tabs and units', 'note\ty [m, s]\tt (s)\nfirst, wet\t-2\t0,5\n\t1250,5\t1\n'],
    ['blanks', '  t    y\n0.5   -2\n  1 1250.5\n'],
    ['a line of sep=', 'sep=|\nt|y\n0.5|-2\n\n|\n1|1250.5'],
  ])('%s', (_, text) => {
    expect(read(text)).toMatchObject({ columns: { t: [0.5, 1], y: [-2, 1250.5] }, warnings: [] });
  });

  test('every skipped row is counted', () => {
    const { columns, lines, warnings } = read('Run 7, wet\n\nt;y\ns;mm\n1;2\n2;\n3;#N/A\n4;5\nTotal;7\n');
    expect([columns, lines]).toEqual([{ t: [1, 4], y: [2, 5] }, [5, 8]]);
    expect(warnings).toEqual([
      'd.csv: skipped 1 row above the header (line 1).',
      'd.csv: skipped 1 row of text (line 4).',
      'd.csv: skipped 2 rows with a missing value (lines 6, 7).',
      'd.csv: skipped 1 row of totals (line 9).',
    ]);
  });

  test.each([
    ['t;y\n1;1,250\n', 'line 2: under "y", the comma in "1,250" could mark decimals or thousands'],
    ['t;y\n0,5;1.25\n', '"1.25" is no number where decimals follow a comma'],
    ['t,y\n0,5,2\n', 'line 2: the row has 3 cells, and the header 2. If commas mark decimals'],
    ['t,y\n1,2\n2,3O\n', 'line 3: under "y", expected a number, but found "3O"'],
    ['t,y,y\n1,2,3\n', 'columns 2 and 3 could both be y'],
    ['1,2\n3,4\n', 'the first row must name the columns'],
    ['time,height\n3,4\n', 'names none of the columns, which are time, height'],
    ['t,y\n', 'no row has a number'],
  ])('%j is refused', (text, message) => {
    expect(() => read(text)).toThrow(message);
  });

  test('the decimal mark can be stated', () => {
    expect([',', '.'].map((mark) => read('t;y\n1;1,250\n', mark).columns.y)).toEqual([[1.25], [1250]]);
  });
});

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
  [['y = a * T'], 3, 'T is not a column, but t is'],
  [['z = a * t'], 3, 'has no column z. Its columns are t, y, error'],
  [['y = log(t - a)'], 3, 'undefined in line 2 of d.csv'],
])('karush fit refuses %j', (words, code, message) => {
  const { status, stderr } = workspace({ 'd.csv': DECAY }).run(['fit', 'd.csv', ...words]);
  expect([status, stderr]).toEqual([code, expect.stringContaining(message)]);
});
