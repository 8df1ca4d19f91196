import { expect, test } from 'vitest';
import { LostSolution } from '../../src/safe/watch.js';
import { plantedModel } from './planted-models.js';
import { knapsack, padded, range, search } from './support.js';

const MODELS = 120;
const EXACT = { relativeError: 1e-10, absoluteError: 1e-16 };
// Without an early incumbent, the optimum is watched for longer.
const BARE = { mip_heuristic: 'none', mip_rounding: 'none' };

async function faultOf(seed, kind, options) {
  const { model, best } = plantedModel(seed, kind);
  const monitor = best && { known: { x: best.x, ...EXACT } };
  const result = await search(
    kind === 'linear' && seed % 4 > 0 ? padded(model) : model,
    { mip_maxnodes: 2000, ...options },
    { monitor },
  );
  if (/refuted/.test(result.notes)) return 'refuted';
  if (!best) return result.feasible ? 'false solution' : '';
  const allowed = 1e-4 * (1 + Math.abs(best.objective));
  if (result.search.global && result.search.bound > best.objective + allowed) return `bound ${result.search.bound}`;
  if (result.feasible && result.objective < best.objective - allowed) return `false solution ${result.objective}`;
  return result.status === 'optimal' && result.search.global ? '' : 'open';
}

test.each([
  ['linear', {}],
  ['linear', { mip_method: 'BB', ...BARE }],
  ['convex', {}],
  ['convex', { mip_method: 'BB', ...BARE }],
  ['convex', { mip_method: 'oa' }],
  ['nonconvex', {}],
  ['nonconvex', { global: 'yes', ...BARE }],
])('no deduction loses the optimum of an untidy %s model under %o', async (kind, options) => {
  const faults = [];
  for (const seed of range(MODELS)) {
    faults.push([seed, await faultOf(seed, kind, options).catch((error) => error.message.slice(0, 250))]);
  }
  expect(faults.filter(([, fault]) => fault && fault !== 'open')).toEqual([]);
  expect(faults.filter(([, fault]) => fault === 'open').length).toBeLessThan(0.1 * MODELS);
});

test.each(['auto', 'BB'])(
  'the watch objects to a point that is no solution, under mip_method=%s',
  async (mip_method) => {
    const { model } = knapsack();
    const known = { x: model.upper, ...EXACT };
    await expect(search(model, { mip_method }, { monitor: { known } })).rejects.toThrow(LostSolution);
  },
);
