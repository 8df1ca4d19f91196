// The k best solutions, against enumeration.
import { expect, test } from 'vitest';
import { Model, readModel, sum } from '../../src/index.js';
import { close, quiet } from '../api/support.js';
import { ruledModel } from '../modelling/ruled-models.js';
import { controlTest } from '../support/control.js';
import { plantedModel } from './planted-models.js';
import { knapsack, range, search } from './support.js';

const MODELS = 40;
const EXACT = { relativeError: 1e-10, absoluteError: 1e-16 };

async function faultOf(seed, kind, options) {
  const { model, ranked, hasPole } = plantedModel(seed, kind);
  const count = 2 + (seed % 7);
  const wanted = ranked.slice(0, count);
  // The watch follows a runner-up, which a search for the best alone would be right to lose.
  const monitor = wanted.length > 0 && { known: { x: wanted.at(-2)?.x ?? wanted[0].x, ...EXACT } };
  const result = await search(model, { mip_maxnodes: 5000, mip_solutions: count, ...options }, { monitor });
  if (/refuted/.test(result.notes)) return 'refuted';
  const isNear = (a, b) => Math.abs(a - b) <= 2e-4 * (1 + Math.abs(b));
  const assignmentOf = ({ x }) => String(x.filter((_, j) => model.integer[j]));
  const values = new Map(ranked.map((each) => [assignmentOf(each), each.objective]));
  const { solutions } = result;
  if (new Set(solutions.map(assignmentOf)).size < solutions.length) return 'a repeat';
  if (!solutions.every((each) => values.has(assignmentOf(each)))) return 'a false solution';
  // No bound rules out an assignment at a pole, where the objective is undefined.
  if (!(result.search.global && ['optimal', 'infeasible'].includes(result.status))) return hasPole ? '' : 'open';
  const isRight = (each, k) =>
    isNear(each.objective, wanted[k].objective) && isNear(each.objective, values.get(assignmentOf(each)));
  return solutions.length === wanted.length && solutions.every(isRight)
    ? ''
    : `${solutions.map((each) => each.objective)}`;
}

test.each([
  ['linear', {}],
  ['convex', {}],
  ['convex', { mip_method: 'BB' }],
  ['nonconvex', { global: 'yes' }],
  ['nonconvex', {}],
])('the best solutions of an untidy %s model under %o are those of enumeration', async (kind, options) => {
  const faults = [];
  for (const seed of range(MODELS)) {
    faults.push([seed, await faultOf(seed, kind, options).catch((error) => error.message.slice(0, 250))]);
  }
  expect(faults.filter(([, fault]) => fault && fault !== 'open')).toEqual([]);
  expect(faults.filter(([, fault]) => fault === 'open').length).toBeLessThan(0.05 * MODELS);
});

test('the binary variables of rules make no two solutions of one', async () => {
  for (const seed of range(MODELS)) {
    const { model, plans, holdsAt } = ruledModel(seed, seed % 2 ? 'bounds' : 'nothing');
    const { solutions } = await model.solve({ ...quiet, mip_solutions: 6 });
    const objectives = solutions.map(({ objective }) => objective);
    expect(objectives, `seed ${seed}`).toEqual(plans.slice(0, 6).map(({ objective }) => close(objective, 5)));
    expect(solutions.every(({ x }) => holdsAt(x))).toBe(true);
  }
});

function choice() {
  const model = new Model();
  const x = model.addVariables('x', 3, { type: 'binary' });
  model.maximize`dot(${[5, 3, 2]}, ${x}) - abs(${x[0]} - ${x[1]}) / 4`;
  model.subjectTo`sum(${x}) <= 2`;
  return { model, x };
}

controlTest('mip_solutions', 'lists so many solutions, which are read as a result is', async () => {
  const { model, x } = choice();
  const lines = [];
  const result = await model.solve({ mip_solutions: 3, threads: 2, logger: (line) => lines.push(line) });
  expect(result.solutions.map((each) => [each.objective, each.value(x), each.value(sum(x))])).toEqual([
    [8, [1, 1, 0], 2],
    [6.75, [1, 0, 1], 2],
    [4.75, expect.any(Array), expect.any(Number)],
  ]);
  expect([result.objective, result.search.bound]).toEqual([8, close(8)]);
  expect(result.message).toMatch(/No other solution is better than the 3 listed\.$/);
  expect(lines).toContain('Solutions          3 (8, 6.75, 4.75)');
  expect(result.toJSON().solutions[1]).toEqual({ objective: 6.75, x: [1, 0, 1] });
  expect((await model.solve(quiet)).solutions).toBeUndefined();
});

test('a model with fewer solutions, or fewer within the cutoff, gives them all', async () => {
  const { model } = choice();
  const [all, some] = [
    await model.solve({ ...quiet, mip_solutions: 50 }),
    await model.solve({ ...quiet, mip_solutions: 50, mip_cutoff: 4 }),
  ];
  expect([all.status, all.solutions.length, some.status, some.solutions.length]).toEqual(['optimal', 7, 'optimal', 4]);
  expect(all.message).toMatch(/Of the 50 solutions sought, there are only 7\.$/);
});

test('a list that a limit cuts short is not called optimal, though its first may be', async () => {
  const { model, objective } = knapsack({ bend: 0 });
  const result = await search(model, { mip_solutions: 400, mip_maxnodes: 400 });
  expect([result.status, result.feasible, result.message.includes('listed')]).toEqual(['limit', true, false]);
  expect(result.solutions[0].objective).toBe(result.objective);
  expect(result.search.bound).toBeGreaterThanOrEqual(objective - 1e-9);
});

test('outer approximation gives way, and so do threads', async () => {
  const { model } = knapsack();
  const [oa, own] = [
    await search(model, { mip_solutions: 4, mip_method: 'oa' }),
    await search(model, { mip_solutions: 4 }),
  ];
  expect([oa.method, oa.notes]).toEqual(['HQG', expect.stringContaining('cannot list several solutions')]);
  expect(oa.solutions).toEqual(own.solutions);
});

test("the binary variables that restate a file's set make no two solutions of one", async () => {
  const text =
    'min\n n + x + y + z\nst\n n + x + y + z >= 0\nbounds\n x <= 1\n y <= 1\n z <= 1\nbin\n n\nsos\n S1:: x:1 y:2 z:3\nend';
  const { solutions } = await (await readModel(text, { fileName: 'm.lp' })).solve({ ...quiet, mip_solutions: 9 });
  expect(solutions.map(({ objective }) => objective)).toEqual([0, 1]);
});
