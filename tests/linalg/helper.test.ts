import { setTimeout } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { beforeAll, expect, test } from 'vitest';
import { createRandom } from '../../src/core/random.js';
import { loadKernels } from '../../src/linalg/kernels.js';
import { SymmetricSolver } from '../../src/linalg/symmetric-solver.js';
import { resolveSettings } from '../../src/options/settings.js';
import { helperFor } from '../../src/threads/helper.js';
import { bandedControl } from '../support/models.js';
import { factorAndSolve, gridKkt, relativeResidual } from './matrices.js';

beforeAll(loadKernels);

const { model } = bandedControl(300);
const helper = await helperFor(model, resolveSettings({}));

/** Each round has other values, so that other pivots are delayed. The third is abandoned, and the fourth cut short. */
async function rounds({ matrix, rhs }, primalCount: number, given) {
  const solver = new SymmetricSolver(matrix, primalCount);
  const random = createRandom(8);
  const found = [];
  for (let round = 0; round < 6; round++) {
    const value = matrix.value.map((entry) => entry * (random() < 0.1 * round ? 1e-9 : 1 + random()));
    const inertia = solver.factorize(value, round === 3 ? 5 : undefined, () => round === 2, given);
    // Time for the thread to start. The results may not depend on whether it has.
    if (given && round === 0) await setTimeout(300);
    if (round === 2 || round === 3) continue;
    const x = new Float64Array(rhs.length);
    solver.solveRefined(rhs, x);
    if (round === 0) expect(relativeResidual({ ...matrix, value }, x, rhs)).toBeLessThan(1e-8);
    found.push({ inertia, bits: Buffer.from(x.buffer).toString('base64') });
  }
  return found;
}

test.skipIf(!helper).each([
  [100, 2],
  [19, 3],
])('a helper changes no bit of the solutions on a grid of side %i in %i dimensions', async (side, dimensions) => {
  const n = side ** dimensions;
  const system = factorAndSolve(gridKkt(side, dimensions), n);
  let starts = 0;
  const counted = { ...helper, start: (module, memory) => (starts++, helper.start(module, memory)) };
  const alone = await rounds(system, n, undefined);
  expect(await rounds(system, n, counted)).toEqual(alone);
  expect(starts).toBeGreaterThan(0);
  expect(await rounds(system, n, { ...helper, start() {} })).toEqual(alone);
});

test('an abandoned factorisation waits for a helper that is slow to stop, and no longer', () => {
  const [posted, taken] = [1, 2];
  const matrix = gridKkt(24, 3).sparse();
  let words: Int32Array;
  const slow = { ownerMaySleep: true, start: (_, memory) => (words = new Int32Array(memory.buffer, 0, 384)) };
  let state = -1;
  const takeAndAbandon = () => {
    // The state begins a cache line whose fourth word says that a helper is present.
    state = words.findIndex((word, k) => k % 16 === 0 && word === posted && words[k + 3] === 1);
    words[state] = taken;
    const script = `const { words, state } = require('node:worker_threads').workerData;
      setTimeout(() => Atomics.store(words, state, 0), 200);`;
    new Worker(script, { eval: true, workerData: { words, state } });
    return true;
  };
  const { negative } = new SymmetricSolver(matrix, 24 ** 3).factorize(matrix.value, undefined, takeAndAbandon, slow);
  expect([negative, words[state]]).toEqual([Infinity, 0]);
});

test('threads=1 asks for no helper', async () => {
  expect(await helperFor(model, resolveSettings({ threads: 1 }))).toBeUndefined();
});

test('a banded matrix, whose fronts form one chain, starts no helper', () => {
  const matrix = gridKkt(40_000, 1).sparse();
  let starts = 0;
  const counted = { ownerMaySleep: true, start: () => starts++ };
  const { negative } = new SymmetricSolver(matrix, 40_000).factorize(matrix.value, undefined, undefined, counted);
  expect([negative, starts]).toEqual([matrix.start.length - 1 - 40_000, 0]);
});
