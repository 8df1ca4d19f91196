import { expect, test } from 'vitest';
import { Code } from '../../src/core/status.js';
import { spreadPoints } from '../../src/core/spread-points.js';
import { controlTest } from '../support/control.js';
import { expectKkt } from '../support/kkt.js';
import { infeasible, modelOf } from '../support/models.js';
import { solveModel } from '../support/solve.js';
import { dispatch } from '../support/jobs.js';

/** Four wells near (±1, ±1), with no bounds. The start lies in the shallowest. */
const wells = (sense: 'minimize' | 'maximize' = 'minimize') =>
  modelOf((m) => {
    const [x, y] = m.addVariables('x', 2, { start: 1 });
    m[sense]`${sense === 'minimize' ? 1 : -1} * ((${x}^2 - 1)^2 + (${y}^2 - 1)^2 + 0.2 * ${x} + 0.1 * ${y})`;
  });
const corners = (optima) => optima.map(({ x }) => [...x].map(Math.sign).join());

controlTest('ms_enable', 'finds the optima that one start misses, each once and best first', async () => {
  expect((await solveModel(wells())).objective).toBeGreaterThan(0.25);
  for (const sense of ['minimize', 'maximize'] as const) {
    const result = await solveModel(wells(sense), { ms_enable: 'yes' });
    expect(corners(result.optima)).toEqual(['-1,-1', '-1,1', '1,-1', '1,1']);
    expect(result.x).toEqual(result.optima![0].x);
    expectKkt(wells(sense), result);
  }
});

controlTest('ms_maxsolves', 'is the number of starts, of which the first is the given one', async () => {
  const starts = async (ms_maxsolves) => (await solveModel(wells(), { ms_enable: 'yes', ms_maxsolves })).optima!;
  expect(corners(await starts(1))).toEqual(['1,1']);
  expect((await starts(7)).reduce((sum, optimum) => sum + optimum.starts, 0)).toBe(7);
});

controlTest('ms_seed', 'fixes the answer, to the bit and on any number of threads', async () => {
  const answer = async (ms_seed, threads) => {
    const { x, optima, counts, evaluationsHere } = await dispatch(wells(), { ms_enable: 'yes', ms_seed, threads });
    expect(evaluationsHere === 0).toBe(threads > 1);
    return { x, optima, counts };
  };
  const serial = await answer(5, 1);
  expect(await answer(5, 3)).toEqual(serial);
  expect(await answer(6, 1)).not.toEqual(serial);
});

test('starts cover a bounded range evenly, and an unbounded one at several scales', () => {
  const box = { lower: Float64Array.of(0, 0, -Infinity, 2), upper: Float64Array.of(16, Infinity, Infinity, 2) };
  const source = spreadPoints(box, new Float64Array(4), 0);
  const points = Array.from({ length: 16 }, () => source.next().value);
  expect(new Set(points.map((x) => Math.floor(x[0]))).size).toBe(16);
  expect(points.every((x) => x[1] >= 0 && x[3] === 2)).toBe(true);
  const sizes = points.map((x) => Math.abs(x[2]));
  expect(Math.min(...sizes)).toBeLessThan(1);
  expect(Math.max(...sizes)).toBeGreaterThan(100);
});

test('a stop keeps the best optimum so far, and says that starts are missing', async () => {
  const options = { ms_enable: 'yes', ms_maxsolves: 1e6, threads: 1 } as const;
  const result = await dispatch(wells(), options, (events) => events.length >= 2);
  expect(result.code).toBe(Code.UserStop);
  expect(result.optima).toHaveLength(2);
  expect(result.message).toMatch(/Only \d+ of 1000000 starts/);
});

test('an infeasible model has no optima', async () => {
  const result = await solveModel(infeasible(), { ms_enable: 'yes', ms_maxsolves: 4 });
  expect([result.status, result.optima]).toEqual(['infeasible', []]);
});
