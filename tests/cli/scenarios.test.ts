import { expect, test } from 'vitest';
import { readScenarios } from '../../src/cli/scenarios/read.js';
import { scratch } from '../support/jobs.js';

const read = (content: string | Uint8Array, warn: (text: string) => void = expect.unreachable) =>
  readScenarios(scratch({ jobs: content })('jobs'), warn);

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

test('a point that may mark thousands gets a warning', async () => {
  const warnings: string[] = [];
  expect(await read('a;b\n1.500;2', (text) => warnings.push(text))).toMatchObject([
    { id: '2', parameters: { a: 1.5 } },
  ]);
  expect(warnings).toEqual([expect.stringContaining('1.500')]);
});

test.each([
  ['a;b\n1,500;2', /line 2: under "a", "1,500" has a comma/],
  ['a;b\n1,5;2\n1.200;3', /line 3: "1.200" has a point/],
  ['a,b\n1,2\n1,5,2', /line 3: "2" is in column 3, which has no name/],
  ['a,b\n1', /line 2: the row has 1 of the header's 2 cells/],
  ['a,b\n1,n/a', /line 2: under "b", expected a number/],
  ['a,a\n1,2', /line 1: two columns are named "a"/],
  ['1,2\n3,4', /line 1: the first row must name the columns/],
  ['x[1,2],b\n1,2', /line 1: "x\[1" is part of a name/],
  ['a,options.maxit\n1,many', /line 2: maxit cannot be/],
  ['a\n"1', /line 2: .*[Qq]uote/],
  ['[{}, {"a": 1}]', /job 2: "a" is not a field/],
  ['[\n{},\n{"a" 1}]', /line 3: /],
])('%j is refused with its place', async (text, message) => {
  await expect(read(text)).rejects.toThrow(message);
});
