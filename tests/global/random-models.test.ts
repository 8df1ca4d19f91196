import { expect, test } from 'vitest';
import { createRandom } from '../../src/core/random.js';
import { search } from '../mip/support.js';
import { bestOnGrid, randomModel } from './random-models.js';

const MODELS = 40;

test.each([
  ['any operations', false, 0.6],
  ['quadratics', true, 0.99],
])('on random models of %s, no bound passes the best point of a grid', async (_, isQuadratic, leastShare) => {
  const faults = [];
  let decided = 0;
  for (let seed = 0; seed < MODELS; seed++) {
    const model = randomModel(createRandom(seed), isQuadratic);
    const { best } = bestOnGrid(model);
    // Without a good incumbent to hide behind, a bound that is too high shows.
    const heuristics = seed % 2 ? { mip_heuristic: 'none', mip_rounding: 'none' } : {};
    const result = await search(model, { global: 'yes', mip_maxnodes: 100, ...heuristics });
    const sense = model.maximize ? -1 : 1;
    const bound = Math.max(...[...result.nodeEvents, result.search].map((event) => sense * event.bound));
    const slack = 1e-6 * (1 + Math.abs(best));
    const isWrong =
      bound > best + slack || (result.code === 0 && sense * result.objective > best + 1e-4 * Math.abs(best) + slack);
    if (isWrong || !result.search.global) faults.push({ seed, best, bound, code: result.code });
    decided += Number(['optimal', 'infeasible', 'unbounded'].includes(result.status));
  }
  expect(faults).toEqual([]);
  expect(decided / MODELS).toBeGreaterThan(leastShare);
});
