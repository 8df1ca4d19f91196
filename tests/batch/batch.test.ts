import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { Code } from '../../src/core/status.js';
import { runBatch } from '../../src/batch/batch.js';
import { decode, encode } from '../../src/batch/encoding.js';
import { hs071, modelOf } from '../support/models.js';
import { cappedSquare, recordsIn, scratch, slowChain } from '../support/jobs.js';

const options = { threads: 1 };
const byId = (records) => Object.fromEntries(records.map((record) => [record.id, record]));

test('one model is solved with many parameter sets, and a bad set fails alone', async () => {
  const model = modelOf((m) => {
    const p = m.addParameters('p', [0, 0]);
    m.minimize`(${m.addVariable('x')} - ${p[0]} - 10 * ${p[1]})^2`;
  });
  const sets = [{ p: [1, 2] }, { q: 1 }, { 'p[1]': 3 }, { p: [NaN] }];
  const records = [];
  const orders = sets.map((parameters, k) => ({ id: `${k}`, model, parameters }));
  const summary = await runBatch(orders, { options: { threads: 2 }, onResult: (record) => records.push(record) });
  expect(summary).toEqual({ total: 4, finished: 4, skipped: 0, statuses: { optimal: 2, error: 2 } });
  const found = byId(records);
  expect(found[0].x[0]).toBeCloseTo(21, 6);
  expect(found[1].message).toContain('named q');
  expect(found[2].x[0]).toBeCloseTo(30, 6);
  expect(found[3].message).toContain('p[0]');
});

test('a job owes nothing to those that its thread solved before', async () => {
  const { model } = hs071();
  const lastAnswer = async (...sets) => {
    const answers = {};
    const orders = sets.map((parameters, k) => ({ id: k === sets.length - 1 ? 'last' : `${k}`, model, parameters }));
    await runBatch(orders, { options, onResult: ({ id, x, counts }) => (answers[id] = { x, counts }) });
    return answers['last'];
  };
  expect(await lastAnswer({ 'x[1]': 4, product: 30 }, { sphere: 41 })).toEqual(await lastAnswer({ sphere: 41 }));
});

describe('with an output file', () => {
  const setUp = () => {
    const path = scratch({ 'a.lp': cappedSquare(1), 'b.lp.gz': gzipSync(cappedSquare(2)), 'bad.nl': 'g3 oops' });
    const orders = ['bad.nl', 'missing.nl', 'a.lp', 'b.lp.gz'].map((id) => ({ id, model: path(id) }));
    return { path, output: path('out.jsonl'), run: () => runBatch(orders, { options, output: path('out.jsonl') }) };
  };

  test('bad models do not stop the rest, and a rerun solves only what is cut off or changed', async () => {
    const { path, output, run } = setUp();
    await run();
    const first = byId(recordsIn(output));
    expect([first['bad.nl'].code, first['missing.nl'].code]).toEqual([Code.ModelError, Code.FileError]);
    expect(first['b.lp.gz']).toMatchObject({ version: 1, status: 'optimal', objective: expect.closeTo(-8, 4) });

    const whole = readFileSync(output, 'utf8');
    writeFileSync(output, whole.slice(0, -1));
    expect((await run()).skipped).toBe(4);
    expect(readFileSync(output, 'utf8')).toBe(whole);

    writeFileSync(output, whole.slice(0, -30));
    writeFileSync(path('a.lp'), cappedSquare(5));
    expect((await run()).skipped).toBe(2);
    const records = recordsIn(output);
    expect(records.slice(3).map(({ id }) => id)).toEqual(['a.lp', 'b.lp.gz']);
    expect(records[3].objective).toBeCloseTo(-9, 4);
  });

  test.each([
    ['notes without a newline', /line 1: this is not a result/],
    ['\n{"version":2,"id":"a"}\n{"ver', /line 2: the results are of version 2/],
  ])('a file that holds %j is refused and left as it is', async (content, message) => {
    const { output, run } = setUp();
    writeFileSync(output, content);
    await expect(run()).rejects.toThrow(message);
    expect(readFileSync(output, 'utf8')).toBe(content);
  });

  test('a job that is interrupted leaves no line', async () => {
    const output = scratch()('out.jsonl');
    const controller = new AbortController();
    const orders = [hs071().model, slowChain()].map((model, k) => ({ id: `${k}`, model }));
    const summary = await runBatch(orders, {
      options,
      output,
      signal: controller.signal,
      onResult: () => controller.abort(),
    });
    expect(summary.finished).toBe(1);
    expect(recordsIn(output).map(({ id }) => id)).toEqual(['0']);
  });
});

test('two jobs may not share an id', async () => {
  const order = { id: 'twin', model: hs071().model };
  await expect(runBatch([order, order], {})).rejects.toThrow('twin');
});

test('a job survives the encoding of a queue', () => {
  const job = { id: 'a', model: hs071().model, options: { objrange: Infinity } };
  expect(decode(encode(job))).toEqual(job);
});

describe('the command', () => {
  const batch = (...args: string[]) =>
    spawnSync(process.execPath, ['dist/karush.cjs', 'batch', 'threads=1', ...args], { encoding: 'utf8' });

  test('sets right-hand sides and fixes variables by name, and streams to standard output', () => {
    const sets = '{"id":"wide","parameters":{"cap":2}}\n\n{"parameters":{"y":0.5}}\n';
    const path = scratch({ 'a.lp': cappedSquare(1), 'sets.jsonl': sets });
    const { status, stdout, stderr } = batch(path('a.lp'), '--parameters', path('sets.jsonl'));
    const found = byId(stdout.trim().split('\n').map(JSON.parse));
    expect([status, stderr]).toEqual([0, 'Finished 2 of 2 jobs: 2 optimal.\n']);
    expect(found.wide.x[0]).toBeCloseTo(2, 4);
    expect(found[3].x[0]).toBeCloseTo(0.5, 4);
  });

  test('warns of a file without jobs', () => {
    const path = scratch({ 'a.lp': cappedSquare(1), 'sets.csv': 'id,cap\n' });
    expect(batch(path('a.lp'), '--parameters', path('sets.csv')).stderr).toContain('has no jobs');
  });

  test.each(['', '+ [ 2 x^2 ] / 2'])(
    'a variable that is fixed outside its bounds makes its job infeasible %s',
    (square) => {
      const lp = `Minimize\n x + n ${square}\nSubject To\n x + n >= 1\nBounds\n 1 <= x <= 8\n n <= 3\nGenerals\n n\nEnd`;
      const path = scratch({ 'a.lp': lp, 'sets.csv': 'id,x,n\nabove,8.5,\nbelow,0,\nmany,,4\nhalf,,1.5\nedge,8,3' });
      const found = byId(
        batch(path('a.lp'), '--parameters', path('sets.csv')).stdout.trim().split('\n').map(JSON.parse),
      );
      for (const id of ['above', 'below', 'many', 'half']) expect(found[id].status).toBe('infeasible');
      expect(found.above.warnings).toEqual(['x is fixed at 8.5, outside its bounds of 1 to 8.']);
      expect(found.edge).toMatchObject({ status: 'optimal', x: [8, 3] });
    },
  );

  test('names the line of a bad parameter set', () => {
    const path = scratch({ 'sets.jsonl': '{}\n{"cap":2}\n' });
    const { status, stderr } = batch('a.lp', '--parameters', path('sets.jsonl'));
    expect(status).toBe(2);
    expect(stderr).toMatch(/sets.jsonl, line 2: .*cap/);
  });
});

describe('a result', () => {
  async function recordOf(text: string, job: object, settings = {}) {
    const records = [];
    const order = { id: 'a', model: scratch({ model: text })('model'), ...job };
    await runBatch([order, { ...order, id: 'b' }], {
      options,
      ...settings,
      onResult: (record) => records.push(record),
    });
    // The second job finds its model compiled.
    expect(records[1].warnings).toEqual(records[0].warnings);
    return records[0];
  }

  test('has the warnings about its file and its options', async () => {
    const pulp = '*SENSE:Maximize\nROWS\n N gain\nCOLUMNS\n x gain 2\nBOUNDS\n UP b x 3\nENDATA';
    const record = await recordOf(
      pulp,
      { options: { linear_solver: 'ma57' } },
      { options: { ...options, linsolver: 2 } },
    );
    const warnings = ['linsolver', 'linear_solver', 'maximised'].map((word) => expect.stringContaining(word));
    expect(record).toMatchObject({ objective: 6, warnings });
  });

  test('comes from the right-hand side as the file wrote it', async () => {
    const record = await recordOf('max\n x\nst\n cap: x + 3 <= 9\nend', { parameters: { cap: 10 } });
    expect(record).toMatchObject({ x: [7], warnings: [] });
  });

  test('warns of a name that a row and a variable share', async () => {
    const record = await recordOf('max\n x + y\nst\n x: x + 2 y <= 9\nend', { parameters: { x: 1 } });
    expect(record).toMatchObject({
      x: [1, 4],
      warnings: [expect.stringContaining('both a variable and a constraint')],
    });
  });

  test('obeys relax, and is not taken for the result without it', async () => {
    const path = scratch({ 'm.lp': 'max\n x\nst\n 2 x <= 5\ngen\n x\nend' });
    for (const relax of [false, true]) {
      await runBatch([{ id: 'a', model: path('m.lp') }], { options: { ...options, relax }, output: path('out') });
    }
    expect(recordsIn(path('out')).map(({ objective }) => objective)).toEqual([2, 2.5]);
  });
});
