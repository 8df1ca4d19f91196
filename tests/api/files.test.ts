import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { CallbackModel, Model, parseOptions, readModel, solveBatch, writeNl } from '../../src/index.js';
import { close, hs071, quiet } from './support.js';

const LP = `Maximize
 profit: 3 tables + 5 chairs + 1
Subject To
 wood: tables + 2 chairs <= 14
 labour: 3 tables + 2 chairs <= 18
End
`;
const MPS = `NAME tiny
ROWS
 N cost
 G need
COLUMNS
 a cost 2 need 1
 b cost 3 need 1
RHS
 rhs need 4
BOUNDS
 UP bound a 1
ENDATA
`;

const named = (handles, name) => handles.find((handle) => handle.name === name);

test('a model that is written as .nl reads back with its names and its optimum', async () => {
  const { nl, col, row } = writeNl(hs071().model);
  const model = await readModel(new TextEncoder().encode(nl).buffer, { col, row });
  const result = await model.solve(quiet);
  expect(result.objective).toBeCloseTo(17.01402, 4);
  expect(result.value(named(model.variables, 'x[1]'))).toBeCloseTo(4.743, 4);
  expect(result.dual(named(model.constraints, 'sphere'))).toBeCloseTo(-0.16147, 4);
});

test('MPS is read plain or gzipped, with or without a file name', async () => {
  for (const model of [await readModel(MPS), await readModel(gzipSync(MPS), { fileName: 'tiny.mps.gz' })]) {
    expect((await model.solve(quiet)).value(model.variables)).toEqual(close([1, 3]));
  }
});

test('a model from a file can be added to, and given another objective', async () => {
  const model = await readModel(LP);
  const [tables, chairs] = model.variables;
  expect((await model.solve(quiet)).objective).toBeCloseTo(37, 5);

  const spare = model.addVariable('spare', { lower: 2 });
  model.subjectTo`${chairs}^2 + ${spare} <= 11`;
  expect((await model.solve(quiet)).value([tables, chairs])).toEqual(close([4, 3]));

  model.minimize`(${tables} - 9)^2 + ${chairs} + ${spare}`;
  expect((await model.solve(quiet)).objective).toBeCloseTo(11, 4);
});

test.each([
  [/plan\.lp, line 4/, LP.replace('<= 14', '<= <='), { fileName: 'plan.lp' }],
  [/not an \.nl, MPS or LP file/, 'hello', {}],
  [/model: the gzip data is cut off/, gzipSync(MPS).subarray(0, 40), {}],
  [/gzipped twice/, gzipSync(gzipSync(MPS)), {}],
  [/must be a file's bytes or text, not a promise/, Promise.resolve(LP), {}],
  [/options of readModel must be an object/, LP, 'plan.lp'],
])('bad input is refused: %s', async (message, data, options) => {
  await expect(readModel(data, options)).rejects.toThrow(message);
});

test('a batch solves one model for many parameter sets', async () => {
  const model = new Model();
  const x = model.addVariable('x');
  const p = model.addParameters('p', [0, 0]);
  model.minimize`(${x} - sum(${p}))^2`;
  const jobs = [1, 2, 3].map((k) => ({ id: `case ${k}`, model, parameters: { p: [k, 10] } }));
  const answers = {};
  const onResult = ({ id, x }) => (answers[id] = x[0]);
  const { statuses } = await solveBatch(jobs, { options: { threads: 1 }, onResult });
  expect(statuses).toEqual({ optimal: 3 });
  expect(answers).toEqual({ 'case 1': close(11), 'case 2': close(12), 'case 3': close(13) });
});

test('callbacks are neither written nor sent to a batch', async () => {
  const model = new CallbackModel({ variables: [{}], objective: ([x]) => x * x });
  expect(() => writeNl(model)).toThrow('Callbacks cannot be written');
  await expect(solveBatch([{ id: 'a', model }])).rejects.toThrow('cannot leave their thread');
});

test('an option file with relax and objno opens, and solve obeys the one and speaks of the other', async () => {
  const model = new Model();
  model.minimize`(${model.addVariable('n', { type: 'integer' })} - 0.4)^2`;
  const options = parseOptions('relax 1\nobjno 2\noutlev 0');
  const { x, warnings } = await model.solve(options);
  expect([x[0], warnings]).toEqual([close(0.4), [expect.stringContaining('objno')]]);
});
