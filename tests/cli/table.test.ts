import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readReadings } from '../../src/cli/readings.js';
import { tableChoices } from '../../src/cli/table/flags.js';
import { linesOf } from '../../src/cli/table/rows.js';
import { scratch } from '../support/jobs.js';

/** For "y = a * t + k", where only k has a start. */
function read(text: string | Iterable<string>, flags = {}) {
  const warnings: string[] = [];
  const { columns, lines } = readReadings(
    typeof text === 'string' ? [`${text}\n`] : text,
    { required: ['y'], optional: ['a', 't', 'k'], started: ['k'] },
    tableChoices(flags),
    { fileName: 'd.csv', warn: (warning) => warnings.push(warning) },
  );
  const lists = Object.entries(columns).map(([name, values]) => [name, [...values]]);
  return { columns: Object.fromEntries(lists), lines: [...lines], warnings };
}

const CLEAN = { t: [0.5, 1], y: [-2, 1250.5] };

test.each([
  ['commas', 't,y\n0.5,-2\n1,1250.5'],
  ['semicolons and decimal commas', 't;y\n0,5;-2\n1;1.250,5'],
  ['quoted decimal commas', 't,y\n"0,5" ,−2\n1, "1 250,5"'],
  ['thousands', 't,y\n0.5,-2\n1,"1,250.5"'],
  ['tabs and units', 'note\ty [m, s]\tt (s)\nfirst, wet\t-2\t0,5\n\t1250,5\t1'],
  ['blanks', '  t    y\n0.5   -2\n  1 1250.5'],
  ['blanks and decimal commas', 't y\n0,5 -2\n1 1250,5'],
  ['blanks and units', 't (s)  y [m / s]  e (m)\n0.5 -2 7\n1 1250.5 8'],
  ['tabs that align', 't\t\ty\n0.5\t-2\n1\t1250.5'],
  ['numpy.savetxt', '# t y e\n5.0e-01 -2.0e+00 1.0e-01\n1.0e+00 1.2505e+03 1.0e-01'],
  ['numpy.savetxt with commas', '# t,y\n5.0e-01,-2.0e+00\n1.0e+00,1.2505e+03'],
  ['a line of sep=', 'sep=|\nt|y\n0.5|-2\n\n|\n1|1250.5'],
  ['capitals', 'T (s),Y,K\n0.5,-2,300\n1,1250.5,301'],
  ['an exact name beside a capital', 'T,t,y\n300,0.5,-2\n301,1,1250.5'],
  ['a spare comma', 't,y\n0.5,-2,\n1,1250.5,'],
  ['a spare heading', 't;y;\n0.5;-2\n1;1250.5'],
  ['words that could label a total', 't,y,grade\n0.5,-2,average\n1,1250.5,total'],
  ['notes with other delimiters', 't,y,note\n0.5,-2,dry; cold | calm\n1,1250.5,a 5" pipe;\tbent\0'],
  ['a note over two lines', '"t\n(s)",y,note\n0.5,-2,"wet,\nthen dry"\n1,1250.5,'],
  ['a note like a number', 't,y,note\n0.5,-2,"3,4"\n1,1250.5,none'],
  ['names with #', 'tube,t,y\n#7,0.5,-2\n#8,1,1250.5'],
])('%s', (_, text) => {
  const { columns, warnings } = read(text);
  expect([columns, warnings]).toEqual([CLEAN, []]);
});

test.each([
  ['a title of the same names and width', 'y over t\nt y e\n0.5 -2 7\n1 1250.5 8'],
  ['the formula as a title', 'y = a * t + k\nt,y\n0.5,-2\n1,1250.5'],
  ['a long preamble', `${'Gain 3: 4.5\n'.repeat(300)}t;y\n0.5;-2\n1;1250.5`],
  ['details that have a name', 'y,height\nt,20\n\nt,y\n0.5,-2\n1,1250.5'],
  ['a title with quotes', '"Run 7" again\nt,y\n0.5,-2\n1,1250.5'],
  ['units that are spelt like names', 't,y\ny,A\n0.5,-2\n1,1250.5'],
  ['a row made a comment', 'tube,t,y\nA,0.5,-2\n#B,0.7,99\nC,1,1250.5'],
  ['a repeated header with units', 't,y\ns,V\n0.5,-2\nt,y\ns,V\nnan,nan\n1,1250.5'],
  ['a repeated header and a note', 't,y\n0.5,-2\nt,y\n1,1250.5\nSaved on 3 May'],
])('%s is skipped, with a warning', (_, text) => {
  const { columns, warnings } = read(text);
  expect([columns, warnings]).toEqual([CLEAN, [expect.stringContaining('skipped')]]);
});

test('every skipped row is counted', () => {
  const { columns, lines, warnings } = read('Run 7, wet\n\nt;y\n1/s;mm\n1;2\n2;\n3;#DIV/0!\n4;5\n5;k. A.');
  expect([columns, lines]).toEqual([{ t: [1, 4], y: [2, 5] }, [5, 8]]);
  expect(warnings).toEqual([
    'd.csv: skipped 1 row above the header (line 1).',
    'd.csv: skipped 1 row of text (line 4).',
    'd.csv: skipped 3 rows with a missing value (lines 6, 7, 9).',
  ]);
});

test.each([
  ['t;y\n1;1,250', 'line 2: the comma in "1,250" could mark decimals or thousands. Say --decimal'],
  ['t\ty\n1\t1.250', 'line 2: the point in "1.250" could mark decimals or thousands'],
  ['t,y,e\n1,1.250,"0,5"', 'could mark decimals or thousands'],
  ['t;y\n0,5;2\n1;1.25', 'line 3: under "y", "1.25" is no number where decimals follow a comma, as in "0,5" in line 2'],
  ['t,y\n0,5,2', 'line 2: the row has 3 cells, and the header 2'],
  ['t,y,note\n1,2,\n2,3,400.5,', 'line 3: the row has 4 cells, and the header 3'],
  ['t y e\n1 2 0.1\n2   0.1', 'line 3: the row has 2 cells, and the header 3'],
  ['y t\nA 1 2\nB 3 4', 'line 2: the row has 3 cells, and the header 2'],
  ['t,y\n1,2\n2,3O', 'line 3: under "y", expected a number, but found "3O"'],
  ['t,y\n1,2\n2,inf', 'line 3: under "y", expected a number'],
  ['t,y\n1,2\n2 s,3 V', 'line 3: under "t"'],
  ['t,y,note\n1,2,"\n2,3,"\n3,4,', 'line 2: a quote is opened here'],
  ['t,y,note\n1,2,\n2,3,"wet\n3,4,', 'line 3: a quote is opened and not closed'],
  ['t,y\n1,2\n2,4\n\ny,t\n7,9', 'line 5: this row may be the header of another table. Say --rows 2-4'],
  ['t,y,y\n1,2,3', 'columns 2 and 3 could both be y'],
  ['t,Y (m),y (s),y [V]\n1,2,3,4', 'columns 3 and 4 could both be y'],
  ['1,2\n3,4', 'the first row must name the columns'],
  ['time;height\n3;4', 'names none of the columns, which are time, height'],
  ['t,y', 'no row has a number'],
  ['', 'is empty'],
])('%j is refused', (text, message) => {
  expect(() => read(text)).toThrow(message);
});

test.each([
  ['t;y\n1;1,250', { decimal: 'comma' }, [1.25]],
  ['t;y\n1;1,250', { decimal: 'point' }, [1250]],
  ['t;y\n1;2.300\n2;4,5', {}, [2300, 4.5]],
  ['t;y\n1;2.300\n2;0.450', {}, [2.3, 0.45]],
  ['t;y\n1;2,300\n2;1,000,000', {}, [2300, 1e6]],
  ['t\ty\te\n1\t2.300\t0,1', {}, [2300]],
  ['t,y\n1,2.300', {}, [2.3]],
  ['t y\n1 2.300', {}, [2.3]],
])('%j with %j has one number format', (text, flags, y) => {
  expect(read(text, flags).columns.y).toEqual(y);
});

describe('totals', () => {
  const DATA = 'name;t;y\nr;1;13,7\ns;2;19,25\nu;4;33,1\nv;7;51,42\nw;8;60,9\n';

  test.each(['Yhteensä;22;178,37', ';22;178,4', '合計;22;178,37\n平均;4,4;35,674', 'x;4,4;178,37'])(
    '%j is not data',
    (footer) => {
      const { columns, warnings } = read(DATA + footer);
      expect([columns.t, warnings]).toEqual([[1, 2, 4, 7, 8], [expect.stringContaining('of sums or means (line')]]);
    },
  );

  test('a total counts the cells of rows that are skipped', () => {
    expect(read(`${DATA}z;9;\nSom;31;178,37`).columns.t).toEqual([1, 2, 4, 7, 8]);
  });

  test.each([
    'Mean;4,4;35,674\nSD;3,05;20,3',
    'SD;3,05;20,3\nMean;4,4;35,674',
    'Count and sum;5;178,37',
    `Subtotal;22;178,37${'\nq;9;70'.repeat(20)}`,
  ])('%j is doubtful, and --rows settles it', (footer) => {
    expect(() => read(DATA + footer)).toThrow(/line 7: .*--rows 2-6 .*--rows 2- /);
    expect(read(DATA + footer, { rows: '2-6' }).lines).toEqual([2, 3, 4, 5, 6]);
    expect(read(DATA + footer, { rows: '2-' }).lines).toContain(7);
  });

  test('a word below running numbers is doubtful', () => {
    expect(() => read('n,t,y\n1,3,8\n2,5,9\n3,6,12\nMax,6,12')).toThrow('line 5: this row may be a total');
  });

  test.each([
    [[1, 2, 3]],
    [[0, 0.1, 0.2, 0.3]],
    [[1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024]],
    [[1, 2, 5, 10, 20, 50, 100]],
    [[5, 5, 5, 5]],
  ])('the series %j is data', (t) => {
    expect(read(`t,y\n${t.map((each) => `${each},${2 * each}`).join('\n')}`).columns.t).toEqual(t);
  });

  const readings = fc.array(fc.tuple(fc.integer({ min: 1, max: 9999 }), fc.integer({ min: -9999, max: 99999 })), {
    minLength: 4,
    maxLength: 40,
  });
  const textOf = (rows: number[][]) => `t,y\n${rows.map((row) => row.map((cell) => cell / 100)).join('\n')}`;

  test('random readings are all kept, and a planted sum never is', () => {
    const property = fc.property(fc.noBias(readings), (rows) => {
      const sums = [0, 1].map((k) => rows.reduce((sum, row) => sum + row[k], 0));
      expect(read(textOf(rows)).lines).toHaveLength(rows.length);
      expect(read(textOf([...rows, sums])).lines).toHaveLength(rows.length);
    });
    fc.assert(property, { seed: 3, numRuns: 300 });
  });
});

test.each(['utf8', 'utf16le', 'latin1'])('a file in %s of many pieces keeps its rows and their lines', (encoding) => {
  const count = 9000;
  // Notes over two lines lie across the pieces' ends, and only the last number shows the decimal mark.
  const rows = Array.from({ length: count }, (_, k) => `${k};1.${100 + (k % 900)};"éé\r\nüü"\r\n`);
  const text = `${encoding === 'utf16le' ? '\ufeff' : ''}t;y;note\r\n${rows.join('')}${count};0,5;`;
  const { columns, lines } = read(linesOf({ fileName: scratch({ d: Buffer.from(text, encoding) })('d') }));
  expect(columns.y).toEqual([...rows.map((_, k) => 1100 + (k % 900)), 0.5]);
  expect(lines).toEqual(columns.t.map((t) => 2 + 2 * t));
});
