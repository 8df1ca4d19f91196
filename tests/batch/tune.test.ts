import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Code } from '../../src/core/status.js';
import { parseOptions } from '../../src/formats/option-file.js';
import { keyOf, tune } from '../../src/batch/tune/tuner.js';
import { hs071 } from '../support/models.js';
import { cappedSquare, scratch } from '../support/jobs.js';

/** Tunes against a script that gives the run of each setting. */
async function tuneScript(script, fixed = {}) {
  const measure = async (_, options) => {
    const run = { code: Code.Optimal, cost: 1, seconds: 1, iterations: 1, ...script(options) };
    return { ...run, trace: JSON.stringify(run) };
  };
  const tuning = { models: [hs071().model], fixed, budgetSeconds: 600, lanes: 2, stopRequested: () => false };
  const placings = await tune({ ...tuning, measure });
  return Object.fromEntries(placings.map(({ changes, verdict }) => [keyOf(changes), verdict]));
}

test('controls that help are combined, and a setting that fails or is worse cannot win by being quick', async () => {
  const verdicts = await tuneScript(({ algorithm, scale, soc }) => {
    if (algorithm === 'sqp') return { code: Code.InfeasibleNoProgress, seconds: 0.01 };
    if (algorithm === 'cg') return { cost: 1.1, seconds: 0.01 };
    return { seconds: (scale === 'no' ? 0.5 : 1) * (soc === 'yes' ? 0.7 : 1) };
  });
  expect(Object.keys(verdicts)[0]).toBe('scale=no soc=yes');
  expect(verdicts).toMatchObject({ 'algorithm=sqp': 'failed', 'algorithm=cg': 'worse objective', '': 'solved' });
});

test('a better objective beats a better time, and a gain within the noise does not', async () => {
  const better = await tuneScript(({ scale }) => (scale === 'no' ? { cost: 0, seconds: 2 } : {}));
  expect([Object.keys(better)[0], better['']]).toEqual(['scale=no', 'worse objective']);
  expect(Object.keys(await tuneScript(({ scale }) => (scale === 'no' ? { seconds: 0.98 } : {})))[0]).toBe('');
});

test('what the user set is kept, and nothing that conflicts with it is tried', async () => {
  const tried = Object.keys(await tuneScript(() => ({}), { hessopt: 'product' }));
  expect(tried).toContain('algorithm=sqp');
  expect(tried.filter((key) => /hessopt|algorithm=direct/.test(key))).toEqual([]);
});

test('the command prints its table and writes an option file, unless nothing solves the model', () => {
  const path = scratch({ 'good.lp': cappedSquare(1), 'none.lp': cappedSquare(-1) });
  const run = (name: string) => {
    const args = ['tune', path(`${name}.lp`), '--output', path(`${name}.opt`), '--budget=2', 'threads=1', 'maxit=99'];
    return spawnSync(process.execPath, ['dist/karush.cjs', ...args], { encoding: 'utf8' });
  };
  expect(run('good').stdout).toMatch(/^Rank.*\n +1 +solved/);
  expect(parseOptions(readFileSync(path('good.opt')))).toMatchObject({ maxit: 99 });
  expect([run('none').status, existsSync(path('none.opt'))]).toEqual([1, false]);
});

test('the command takes a folder of models', () => {
  const path = scratch({ 'a.lp': cappedSquare(1), 'b.lp': cappedSquare(2), 'notes.txt': 'no model' });
  const args = ['tune', path(''), '--output', path('best.opt'), '--budget=2', 'threads=1'];
  const { status, stdout } = spawnSync(process.execPath, ['dist/karush.cjs', ...args], { encoding: 'utf8' });
  expect([status, stdout]).toEqual([0, expect.stringMatching(/^Rank.*\n +1 +solved/)]);
});
