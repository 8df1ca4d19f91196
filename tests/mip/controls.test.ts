import { expect, test } from 'vitest';
import { Code } from '../../src/core/status.js';
import { controlTest } from '../support/control.js';
import { dot, modelOf, sum } from '../support/models.js';
import { expectOptimum, expectSolution, knapsack, padded, plants, range, search } from './support.js';

/** Plain branch and bound, in which each control shows its own effect alone. */
const BARE = {
  mip_method: 'BB',
  mip_heuristic: 'none',
  mip_rounding: 'none',
  mip_knapsack: 'none',
  mip_implications: 'no',
  mip_pseudoinit: 'average',
};
const curved = knapsack();
const straight = knapsack({ bend: 0 });
const small = knapsack({ size: 8 });

async function solved({ model, objective }, options) {
  const result = await search(model, { ...BARE, ...options });
  expectOptimum(model, result, objective);
  return result;
}

/** The root alone. */
const atRoot = ({ model }, options) => search(model, { ...BARE, mip_maxnodes: 1, ...options });

controlTest('mip_method', 'BB solves a nonlinear problem at each node, HQG and oa only for whole points', async () => {
  const [bb, hqg, oa] = await Promise.all(['BB', 'HQG', 'oa'].map((mip_method) => solved(plants(), { mip_method })));
  expect([bb.method, hqg.method, oa.method]).toEqual(['BB', 'HQG', 'oa']);
  expect(bb.times.lp).toBe(0);
  expect(bb.hessianEvaluations).toBeGreaterThan(bb.nodes);
  expect(hqg.hessianEvaluations).toBeLessThan(bb.hessianEvaluations);
  expect(oa.finders).toContain('master');
  expect(hqg.finders).not.toContain('master');
});

controlTest('convex', 'a proof or a promise makes the optimum global and opens the convex methods', async () => {
  const { model } = plants();
  expect(await search(model)).toMatchObject({ method: 'HQG', search: { convex: true } });
  expect(await search(model, { convex: 'yes' }, { callbacks: true })).toMatchObject({ search: { convex: true } });
  for (const local of [
    await search(model, { convex: 'no', global: 'no' }),
    await search(model, {}, { callbacks: true }),
  ]) {
    expect(local).toMatchObject({ status: 'optimal', method: 'BB', search: { convex: false } });
    expect(local.message).toMatch(/Locally optimal.*not known to be convex/);
  }
});

controlTest('mip_branchrule', 'only strong branching solves more than the nodes, and it needs the fewest', async () => {
  const [fractional, pseudocost, strong] = await Promise.all(
    ['most_frac', 'pseudocost', 'strong'].map((mip_branchrule) => solved(straight, { mip_branchrule })),
  );
  expect(strong.subproblems).toBeGreaterThan(2 * strong.nodes);
  expect(fractional.subproblems).toBeLessThan(1.2 * fractional.nodes);
  expect(strong.nodes).toBeLessThan(Math.min(fractional.nodes, pseudocost.nodes));
  expect(pseudocost.nodes).not.toBe(fractional.nodes);
});

controlTest('mip_strong_candlim', 'each candidate costs two solves', async () => {
  const solves = async (limit) =>
    (await atRoot(plants(), { mip_branchrule: 'strong', mip_strong_candlim: limit })).subproblems;
  expect([await solves(0), await solves(2), await solves(5)]).toEqual([1, 5, 11]);
});

controlTest('mip_strong_level', 'nodes below it are branched on without trials', async () => {
  const trials = async (level) => {
    const options = { ...BARE, mip_branchrule: 'strong', mip_selectrule: 'depth_first', mip_maxnodes: 3 };
    const { subproblems, nodes } = await search(plants().model, { ...options, mip_strong_level: level });
    return subproblems - nodes;
  };
  expect([await trials(0), await trials(1), await trials(2)]).toEqual([0, 2 * 7, 2 * (7 + 6)]);
});

controlTest('mip_strong_maxit', 'bounds the iterations of each trial', async () => {
  // Under `auto` one Newton step would solve each of these QPs.
  const algorithm = 'direct';
  const rootOnly = await atRoot(plants(), { algorithm });
  const [short, long] = await Promise.all(
    [1, 1000].map((limit) => atRoot(plants(), { algorithm, mip_branchrule: 'strong', mip_strong_maxit: limit })),
  );
  expect(short.iterations - rootOnly.iterations).toBe(2 * 7);
  expect(long.iterations).toBeGreaterThan(short.iterations);
  await solved(plants(), { mip_branchrule: 'strong', mip_strong_maxit: 1 });
});

controlTest('mip_pseudoinit', 'strong tries each variable once, average never', async () => {
  expect((await atRoot(plants(), { mip_pseudoinit: 'average' })).subproblems).toBe(1);
  expect((await atRoot(plants(), { mip_pseudoinit: 'strong' })).subproblems).toBe(1 + 2 * 7);
  const { subproblems, nodes, finders } = await solved(plants(), { mip_pseudoinit: 'strong' });
  expect(subproblems - nodes - finders.length).toBeLessThanOrEqual(2 * 7 + 2);
});

controlTest('mip_gub_branch', 'splits a set of choices in runs, where one variable at a time is slow', async () => {
  const sizes = range(24).map((k) => k + k ** 2 / 50);
  const model = modelOf((m) => {
    const pick = m.addVariables('pick', sizes.length, { type: 'binary' });
    m.minimize`(${dot(sizes, pick)} - 13.9)^2`;
    m.subjectTo`${sum(pick)} = 1`;
  });
  const fixture = { model, objective: Math.min(...sizes.map((size) => (size - 13.9) ** 2)) };
  const [single, sets] = await Promise.all(['no', 'yes'].map((mip_gub_branch) => solved(fixture, { mip_gub_branch })));
  expect(sets.nodes).toBeLessThan(single.nodes * 0.6);
});

controlTest(
  'mip_selectrule',
  'depth_first keeps few nodes open, best_bound moves the bound, combo_1 dives first',
  async () => {
    const [depth, best, combo] = await Promise.all(
      ['depth_first', 'best_bound', 'combo_1'].map((mip_selectrule) =>
        solved(straight, { mip_selectrule, mip_branchrule: 'most_frac' }),
      ),
    );
    const mostOpen = ({ nodeEvents }) => Math.max(...nodeEvents.map((event) => event.openNodes));
    const firstFind = ({ nodeEvents }) => nodeEvents.find((event) => event.foundBy).nodes;
    expect(mostOpen(depth)).toBeLessThanOrEqual(12 + 1);
    expect(mostOpen(best)).toBeGreaterThan(12 + 1);
    expect(best.nodeEvents[20].bound).toBeLessThan(Math.min(depth.nodeEvents[20].bound, combo.nodeEvents[20].bound));
    expect(firstFind(combo)).toBeLessThan(firstFind(best));
    expect(mostOpen(combo)).toBeGreaterThan(mostOpen(depth));
  },
);

controlTest('mip_heuristic', 'the pump and the MPEC heuristic each find a solution before the tree', async () => {
  for (const fixture of [small, plants(), straight]) {
    for (const mip_heuristic of ['feaspump', 'mpec']) {
      const result = await atRoot(fixture, { mip_heuristic });
      expect(result.nodeEvents[0]).toMatchObject({ foundBy: mip_heuristic, nodes: 0 });
      expectSolution(fixture.model, result);
    }
    expect((await atRoot(fixture, { mip_heuristic: 'none' })).code).toBe(Code.NodeLimit);
  }
});

controlTest('mip_heuristic_maxit', 'ends a heuristic that finds nothing', async () => {
  const model = modelOf((m) => {
    const x = m.addVariables('x', 4, { type: 'binary' });
    m.minimize(sum(x));
    m.subjectTo`(${sum(x)} - 1.5)^2 <= 0.1`;
  });
  for (const mip_heuristic of ['feaspump', 'mpec']) {
    const [few, more] = await Promise.all(
      [2, 6].map((limit) => atRoot({ model }, { mip_heuristic, mip_heuristic_maxit: limit })),
    );
    expect(few.notes).toContain(`${mip_heuristic}: no solution in 2 iterations`);
    expect(more.subproblems - few.subproblems).toBe(4);
  }
});

controlTest('mip_rounding', 'heur_only rounds for free, and the nlp rules solve ever more subproblems', async () => {
  const extra = async (fixture, mip_rounding) => {
    const { subproblems, nodes, finders } = await search(fixture.model, {
      ...BARE,
      mip_rounding,
      mip_maxnodes: 5,
      mip_selectrule: 'best_bound',
    });
    return { solves: subproblems - nodes, rounded: finders.includes('rounding') };
  };
  expect(await extra(small, 'none')).toEqual({ solves: 0, rounded: false });
  expect(await extra(small, 'heur_only')).toEqual({ solves: 0, rounded: true });
  const [sometimes, always] = [
    await extra(plants({ bigM: 3 }), 'nlp_sometimes'),
    await extra(plants({ bigM: 3 }), 'nlp_always'),
  ];
  expect(sometimes.rounded).toBe(true);
  expect(sometimes.solves).toBeGreaterThan(0);
  expect(always.solves).toBeGreaterThan(sometimes.solves);
});

controlTest('mip_implications', 'raises the root bound of a big-M model', async () => {
  const loose = plants({ bigM: 1000 });
  for (const mip_method of ['BB', 'HQG']) {
    const [without, within] = await Promise.all(
      ['no', 'yes'].map((mip_implications) => atRoot(loose, { mip_method, mip_implications })),
    );
    expect(within.search.bound).toBeGreaterThan(without.search.bound + 5);
    expect(within.search.bound).toBeLessThan(loose.objective + 1e-4);
  }
});

controlTest('mip_knapsack', 'covers come from inequalities, and from equations only on request', async () => {
  const packing = (isEquation) => ({
    model: modelOf((m) => {
      const x = m.addVariables('x', 4, { type: 'binary' });
      const load = dot([5, 5, 5, 6], x);
      m.maximize(dot([5, 5, 5, 5.5], x));
      if (isEquation) m.subjectTo`${load} + ${m.addVariable('spare', { lower: 0 })} = 14`;
      else m.subjectTo`${load} <= 14`;
    }),
  });
  const bounds = (fixture) =>
    Promise.all(
      ['none', 'ineqs', 'ineqs_eqs'].map(
        // Without a tableau there are no rounding cuts, which would find the same inequality.
        async (mip_knapsack) => (await atRoot(fixture, { mip_knapsack, mip_lpalg: 'direct' })).search.bound,
      ),
    );
  // The cover of the first three items, lifted to the fourth, allows two items of any kind.
  expect(await bounds(packing(false))).toEqual([14, 10.5, 10.5].map((bound) => expect.closeTo(bound)));
  expect(await bounds(packing(true))).toEqual([14, 14, 10.5].map((bound) => expect.closeTo(bound)));
});

controlTest('mip_rootalg', 'the root alone is solved by that algorithm', async () => {
  const root = await atRoot(plants(), { mip_rootalg: 'cg' });
  const all = await solved(plants(), { mip_rootalg: 'cg' });
  expect(root.cgIterations).toBeGreaterThan(0);
  expect(all.cgIterations).toBe(root.cgIterations);
  expect((await atRoot(plants(), { mip_rootalg: 'direct' })).cgIterations).toBe(0);
  expect((await atRoot(plants(), { mip_rootalg: 'active' })).times.lp).toBeGreaterThan(0);
  expect((await atRoot(straight, { mip_rootalg: 'direct' })).factorizations).toBeGreaterThan(0);
});

controlTest('mip_lpalg', 'LP subproblems go to the simplex method or to an interior one', async () => {
  const tiny = knapsack({ bend: 0, size: 8 });
  const [active, direct, cg] = await Promise.all(
    ['active', 'direct', 'cg'].map((mip_lpalg) => solved(tiny, { mip_lpalg })),
  );
  expect(active.factorizations).toBe(0);
  expect(direct.factorizations).toBeGreaterThan(direct.nodes);
  expect(cg.cgIterations).toBeGreaterThan(cg.nodes);
  expect([direct.times.lp, cg.times.lp]).toEqual([0, 0]);
  expect((await solved(plants({ size: 4 }), { mip_method: 'HQG', mip_lpalg: 'direct' })).times.lp).toBe(0);
});

controlTest('mip_integer_tol', 'a value within it is not branched on, and still comes back whole', async () => {
  const model = modelOf((m) => m.minimize`(${m.addVariable('x', { type: 'integer', lower: 1, upper: 9 })} - 3.1)^2`);
  expect(await search(model, BARE)).toMatchObject({ code: Code.Optimal, nodes: 3 });
  const loose = await search(model, { ...BARE, mip_integer_tol: 0.2 });
  expect(loose).toMatchObject({ code: Code.TreeExhaustedFeasible, nodes: 1, search: { bound: expect.closeTo(0) } });
  expect([...loose.x]).toEqual([3]);
});

async function expectEarlyStop(option, field) {
  for (const [fixture, options] of [
    [curved, { ...BARE, mip_method: 'HQG' }],
    [straight, BARE],
  ]) {
    const exact = await search(fixture.model, options);
    const early = await search(fixture.model, { ...options, ...option });
    expect(early.status).toBe('optimal');
    expect(early.nodes).toBeLessThan(exact.nodes);
    expect(early.search[field]).toBeGreaterThan(1e-4);
    expect(early.search[field]).toBeLessThanOrEqual(Object.values(option)[0]);
    expect(early.search.bound).toBeGreaterThanOrEqual(fixture.objective - 1e-6);
  }
}

controlTest('mip_integral_gap_abs', 'stops within that gap', () =>
  expectEarlyStop({ mip_integral_gap_abs: 15 }, 'absoluteGap'),
);
controlTest('mip_integral_gap_rel', 'stops within that gap', () =>
  expectEarlyStop({ mip_integral_gap_rel: 0.05 }, 'relativeGap'),
);

controlTest('mip_terminate', 'feasible stops at the first solution, under every method', async () => {
  const cases = [[straight, {}], ...['BB', 'HQG', 'oa'].map((mip_method) => [curved, { mip_method }])];
  for (const [{ model }, options] of cases) {
    const result = await search(model, { ...options, mip_terminate: 'feasible' });
    expect(result.code).toBe(Code.FirstIntegerPoint);
    expect(result.finders).toHaveLength(1);
    expectSolution(model, result);
  }
});

controlTest('mip_maxnodes', 'ends the search with its incumbent and a true bound', async () => {
  for (const mip_method of ['BB', 'HQG']) {
    const result = await search(curved.model, { mip_method, mip_maxnodes: 4, mip_heuristic: 'feaspump' });
    expect(result).toMatchObject({ code: Code.NodeLimitFeasible, nodes: 4 });
    expect(result.search.bound).toBeGreaterThan(curved.objective);
    expectSolution(curved.model, result);
  }
  expect(await search(curved.model, { ...BARE, mip_maxnodes: 2 })).toMatchObject({
    code: Code.NodeLimit,
    feasible: false,
  });
  await solved(small, { mip_maxnodes: 0 });
});

controlTest('mip_maxsolves', 'counts every subproblem, trials and heuristics too', async () => {
  for (const mip_method of ['BB', 'HQG', 'oa']) {
    const result = await search(curved.model, { mip_method, mip_maxsolves: 4 });
    expect([Code.SolveLimit, Code.SolveLimitFeasible]).toContain(result.code);
    expect(result.subproblems).toBe(4);
    expect(result.search.bound).toBeGreaterThan(curved.objective);
  }
  await solved(small, { mip_maxsolves: 0 });
});

test('a MILP goes to HiGHS whole unless a control needs the tree', async () => {
  const methodOf = async (options) => (await search(straight.model, options)).method;
  expect(await methodOf({ mip_integral_gap_rel: 1e-4, mip_maxnodes: 999, mip_branchrule: 'auto' })).toBe('highs');
  expect(await methodOf({ mip_selectrule: 'depth_first' })).toBe('BB');
});

test('the variable of the highest priority is branched on first', async () => {
  const boundAfterBranching = async (priority) => {
    const model = modelOf((m) => {
      const [x, y] = m.addVariables('x', 2, { type: 'integer', lower: 1, upper: 9, priority });
      m.minimize`(${x} - 3.5)^2 + 4 * (${y} - 6.5)^2`;
    });
    return (await search(model, { ...BARE, mip_selectrule: 'best_bound', mip_maxnodes: 3 })).search.bound;
  };
  expect(await boundAfterBranching([2, 1])).toBeCloseTo(0.25);
  expect(await boundAfterBranching([1, 2])).toBeCloseTo(1);
});

controlTest('mip_cutoff', 'only better solutions count, and their absence is not infeasibility', async () => {
  for (const [{ model, objective }, methods] of [
    [straight, ['auto', 'BB']],
    [plants(), ['BB', 'HQG', 'oa']],
  ]) {
    const step = model.maximize ? 0.01 : -0.01;
    for (const mip_method of methods) {
      expectOptimum(model, await search(model, { mip_method, mip_cutoff: objective - step }), objective);
      const none = await search(model, { mip_method, mip_cutoff: objective + step });
      expect(none).toMatchObject({ code: -413, feasible: false, search: { bound: objective + step } });
      expect(none.message).toBe('No solution is better than mip_cutoff.');
    }
  }
  const nodes = async (options) => (await search(straight.model, { ...BARE, ...options })).nodes;
  expect(await nodes({ mip_cutoff: straight.objective + 1 })).toBeLessThan(await nodes({}));
  expect(await nodes({ mip_cutoff: -1e100 })).toBe(await nodes({}));
});

test('a tiny MILP is closed by our own tree, and a larger one by HiGHS', async () => {
  const { model, objective } = knapsack({ size: 8, bend: 0 });
  const [tiny, larger] = [await search(model), await search(padded(model))];
  expect([tiny.method, larger.method]).toEqual(['BB', 'highs']);
  for (const result of [tiny, larger]) expectOptimum(model, result, objective);
});
