// The parts of the tree on the simplex method, each where it has something to do.
import { expect, test, vi } from 'vitest';
import { DualSimplex } from '../../src/lp/dual-simplex.js';
import { tightenByChoices } from '../../src/mip/cuts/choices.js';
import { CutPool } from '../../src/mip/cuts/pool.js';
import { activity, atMost } from '../../src/mip/rows.js';
import { Propagator } from '../../src/safe/propagator.js';
import { dot, modelOf, sum } from '../support/models.js';
import {
  combinations,
  expectOptimum,
  expectSolution,
  knapsack,
  plants,
  range,
  search,
  wholeNumbers,
} from './support.js';

const TREE = { mip_method: 'BB' };

/** Demands are met from stock or from a batch with a fixed cost. The optimum is Wagner and Whitin's recursion. */
function lotSizing(periods) {
  const draw = wholeNumbers(4);
  const [demand, setup] = [range(periods).map(() => draw(20, 90)), range(periods).map(() => draw(100, 300))];
  const model = modelOf((m) => {
    const [made, stock] = ['made', 'stock'].map((name) => m.addVariables(name, periods, { lower: 0 }));
    const runs = m.addVariables('runs', periods, { type: 'binary' });
    m.minimize`${dot(setup, runs)} + ${sum(stock)}`;
    for (const t of range(periods)) {
      m.subjectTo`${stock[t - 1] ?? 0} + ${made[t]} - ${stock[t]} = ${demand[t]}`;
      m.subjectTo`${made[t]} <= 2000 * ${runs[t]}`;
    }
  });
  const batch = (first, end) =>
    demand.slice(first, end).reduce((cost, amount, age) => cost + age * amount, setup[first]);
  const best = [0];
  for (let end = 1; end <= periods; end++)
    best.push(Math.min(...range(end).map((first) => best[first] + batch(first, end))));
  return { model, objective: best[periods] };
}

test('rounding cuts close the gap of a lot-sizing model at the root', async () => {
  const { model, objective } = lotSizing(16);
  const [cut, uncut] = [await search(model, TREE), await search(model, { ...TREE, mip_knapsack: 'none' })];
  for (const result of [cut, uncut]) expectOptimum(model, result, objective);
  expect(cut.notes).toMatch(/from rounding/);
  expect(cut.nodeEvents.find(({ nodes }) => nodes > 0).bound).toBeGreaterThan(0.99 * objective);
  expect(10 * cut.nodes).toBeLessThan(uncut.nodes);
});

/** Sixty items for one knapsack, with the optimum by dynamic programming. */
function largeKnapsack(seed) {
  const draw = wholeNumbers(seed);
  const weights = range(60).map(() => draw(20, 99));
  const profits = weights.map((weight) => weight + draw(0, 300) / 7);
  const model = modelOf((m) => {
    const x = m.addVariables('x', 60, { type: 'binary' });
    m.maximize(dot(profits, x));
    m.subjectTo`${dot(weights, x)} <= 1500`;
  });
  const pack = (best, weight, j) =>
    best.map((value, room) => (room < weight ? value : Math.max(value, best[room - weight] + profits[j])));
  return { model, objective: weights.reduce(pack, new Float64Array(1501)).at(-1) };
}

test('a dive and a neighbourhood each find a solution at the root', async () => {
  const { model } = largeKnapsack(1);
  const options = { ...TREE, mip_knapsack: 'none', mip_rounding: 'none', mip_maxnodes: 1 };
  const [none, auto] = [await search(model, { ...options, mip_heuristic: 'none' }), await search(model, options)];
  expect(none.finders).toEqual(['start']);
  expect(auto.finders).toEqual(expect.arrayContaining(['dive', 'node']));
  expectSolution(model, auto);
});

test.each([1, 2, 3])('a restart after fixing at the root keeps the optimum (draw %d)', async (seed) => {
  const { model, objective } = largeKnapsack(seed);
  const result = await search(model, { ...TREE, mip_knapsack: 'none' });
  expectOptimum(model, result, objective);
  expect(result.notes).toContain('Restart');
});

test('HiGHS takes the nodes that the simplex method fails on', async () => {
  const { solve } = DualSimplex.prototype;
  let calls = 0;
  const spy = vi.spyOn(DualSimplex.prototype, 'solve').mockImplementation(function (...limits) {
    return calls++ % 2 ? solve.apply(this, limits) : 'failed';
  });
  try {
    for (const { model, objective } of [knapsack({ bend: 0, size: 8 }), plants()]) {
      const result = await search(model, { mip_method: 'HQG' });
      expectOptimum(model, result, objective);
      // Without HiGHS, a failed node of the nonlinear model would cost a nonlinear solve.
      expect(result.factorizations).toBeLessThan(100);
    }
  } finally {
    spy.mockRestore();
  }
  expect(calls).toBeGreaterThan(20);
});

test('a pooled cut comes back when it is violated, until it has long been of no use', () => {
  const pool = new CutPool();
  const row = atMost([0, 1], [1, 2], 1);
  const [inside, outside] = [Float64Array.of(0, 0), Float64Array.of(1, 1)];
  const [cut] = pool.admit([row, { ...row }], 'pooled');
  expect([pool.all(), pool.recall(outside)]).toEqual([[row], []]);
  pool.retire(cut);
  expect([pool.all(), pool.recall(inside), pool.recall(outside)]).toEqual([[], [], [row]]);
  for (let k = 0; k < 200; k++) pool.recall(inside);
  expect(pool.recall(outside)).toEqual([]);
});

test('an M for each case of a choice keeps exactly the points that one M for all did', () => {
  const box = { lower: Float64Array.of(0, 0, 0, 0, -2), upper: Float64Array.of(1, 1, 1, 6, 5) };
  const points = combinations([[0, 1], [0, 1], [0, 1], range(13).map((k) => k / 2), range(15).map((k) => k / 2 - 2)]);
  const holds = (x) => (row) => activity(row, x) <= row.upper + 1e-9 && activity(row, x) >= row.lower - 1e-9;
  let tightened = 0;
  for (let seed = 1; seed <= 40; seed++) {
    const draw = wholeNumbers(seed);
    const switched = range(6).map((k) => {
      const [values, limit] = [[draw(-3, 3) || 1, draw(-3, 3) || 1, 50], 50 + draw(0, 8)];
      const columns = [3, 4, k % 3];
      return draw(0, 1)
        ? atMost(columns, values, limit)
        : { columns, values: values.map((a) => -a), lower: -limit, upper: Infinity };
    });
    const rows = [{ ...atMost([0, 1, 2], [1, 1, 1], 1), lower: seed % 2 ? 1 : -Infinity }, ...switched];
    const integer = Uint8Array.of(1, 1, 1, 0, 0);
    const stronger = tightenByChoices(rows, box, integer, (packed) => new Propagator(packed, integer));
    expect(points.filter((x) => rows.every(holds(x)) !== stronger.every(holds(x)))).toEqual([]);
    tightened += stronger.filter((row, i) => row !== rows[i]).length;
  }
  expect(tightened).toBeGreaterThan(100);
});
