import { expect, test } from 'vitest';
import { readScenarios } from '../../src/cli/scenarios/read.js';
import { scratch } from '../support/jobs.js';

const NAMES = ['a', 'b', 'demand', 'x[1,2]', 'cap', 'CAP'];

const read = (content: string | Uint8Array, warn: (text: string) => void = expect.unreachable, choices = {}) =>
  readScenarios({ fileName: scratch({ jobs: content })('jobs'), warn }, async () => NAMES, choices);

const JOBS = [
  { id: 'été', parameters: { demand: 1.5, 'x[1,2]': -2 }, options: { algorithm: 'sqp' } },
  { id: 'low, 2', parameters: { demand: 3 }, options: {} },
];
const CSV = 'id,demand,"x[1,2]",options.algorithm\nété,1.5,-2,sqp\n"low, 2",3,,\n';
const SEMICOLONS = 'ID;demand;x[1,2];Options.algorithm;\r\nété; 1,5;-2;sqp;\r\n;;;;\r\nlow, 2;3;;;\r\n';

test.each([
  ['JSON Lines', JOBS.map((job) => JSON.stringify(job)).join('\n')],
  ['a JSON array', JSON.stringify(JOBS, null, 2)],
  ['CSV', CSV],
  ['CSV with semicolons and decimal commas', SEMICOLONS],
  ["CSV with Excel's sep line", `sep=;\n${SEMICOLONS}`],
  ['tabs', SEMICOLONS.replaceAll(';', '\t').replace('1,5', '1.5')],
])('%s gives the same jobs in UTF-8, UTF-16 and Windows-1252', async (_, text) => {
  expect(await read(`\ufeff${text}`)).toEqual(JOBS);
  expect(await read(Buffer.from(`\ufeff${text}`, 'utf16le'))).toEqual(JOBS);
  const warnings: string[] = [];
  expect(await read(Buffer.from(text, 'latin1'), (warning) => warnings.push(warning))).toEqual(JOBS);
  expect(warnings).toEqual([expect.stringContaining('Windows-1252')]);
});

test('a table may have a title, units, notes, a total, and headings in any case', async () => {
  const warnings: string[] = [];
  const rows = [
    '[Plan] for May;;;;',
    ';Id;Demand (MW);CAP;Why',
    ';;MW;h;',
    '0;#1;1.200,5;2;cold',
    '1;base;;;',
    '2;hot;2.300;7;3',
  ];
  expect(await read(`${rows.join('\n')}\n;Σ;3.500,5;9;`, (text) => warnings.push(text))).toEqual([
    { id: '#1', parameters: { demand: 1200.5, CAP: 2 }, options: {} },
    { id: 'base', parameters: {}, options: {} },
    { id: 'hot', parameters: { demand: 2300, CAP: 7 }, options: {} },
  ]);
  expect(warnings).toEqual(
    ['header (line 1)', 'text (line 3)', 'means (line 7)', '"Why"'].map((part) => expect.stringContaining(part)),
  );
});

test.each([
  ['x[1,2],b\n1,2', {}, { 'x[1,2]': 1, b: 2 }],
  ['parameters.a\n1,5', {}, { a: 1.5 }],
  ['a;b\n1.500;2', { decimal: ',' }, { a: 1500, b: 2 }],
])('%j with %j is one job, named by its line', async (text, choices, parameters) => {
  expect(await read(text, undefined, choices)).toEqual([{ id: '2', parameters, options: {} }]);
});

test('options share the number format, and a job between two others is a job', async () => {
  const jobs = await read('id;a;options.delta\nlow;10,5;0,25\nhigh;30,5;\nmid;20,5;1.000');
  expect(jobs.map(({ options }) => options)).toEqual([{ delta: 0.25 }, {}, { delta: 1000 }]);
});

test.each([
  ['a;b\n1,500;2', /line 2: the comma in "1,500" could mark/],
  ['a;b\n1.500;2', /line 2: the point in "1.500" could mark/],
  ['a;b\n1,5;2\n1.25;3', /line 3: under "a", "1.25" is no number/],
  ['a,b\n1,2\n1,5,2', /line 3: the row has 3 cells/],
  ['a,b,\n1,5,2', /line 1: column 3 has numbers, but no name/],
  ['a,b\n1', /line 2: the row has 1 cell, and the header 2/],
  ['a,demnd\n1,2', /line 1: the model has no variable or constraint named "demnd". The nearest is demand/],
  ['a,Cap\n1,2', /named "Cap"/],
  ['a,b\n1,n/a', /line 2: under "b", expected a number/],
  ['a,a\n1,2', /line 1: columns 1 and 2 could both be a/],
  ['1,2\n3,4', /line 1: the first row must name the columns/],
  ['a,options.maxit\n1,many', /line 2: maxit cannot be/],
  ['a\n"1', /line 2: .*[Qq]uote/],
  ['[{}, {"a": 1}]', /job 2: "a" is not a field/],
  ['[\n{},\n{"a" 1}]', /line 3: /],
])('%j is refused with its place', async (text, message) => {
  await expect(read(text)).rejects.toThrow(message);
});
