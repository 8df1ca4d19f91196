import { describe, expect, test } from 'vitest';
import * as k from '../../src/index.js';
import { combinations, inner, range, wholeNumbers } from '../mip/support.js';
import { close, quiet } from './support.js';

const { dot, expr, le, Model, sum } = k;

/** Five small integers under two rows, three linear goals in mixed units, and every solution. */
function smallModel(seed) {
  const draw = wholeNumbers(seed + 1);
  const model = new Model();
  const x = model.addVariables('x', 5, { type: 'integer', lower: 0, upper: 2 });
  const rows = range(2).map(() => ({ weights: range(5).map(() => draw(-2, 5)), most: draw(2, 12) }));
  for (const { weights, most } of rows) model.subjectTo(le(dot(weights, x), most));
  const points = combinations(x.map(() => [0, 1, 2])).filter((p) =>
    rows.every((row) => inner(row.weights, p) <= row.most),
  );
  const goals = range(3).map(() => {
    const [weights, unit, sense] = [
      range(5).map(() => draw(-3, 3)),
      [1, 0.1, 1e4, 1e-4][draw(0, 3)],
      draw(0, 1) ? 1 : -1,
    ];
    const formula = dot(
      weights.map((w) => w * unit),
      x,
    );
    // In whole numbers, and to be minimised.
    return {
      unit,
      stated: { [sense > 0 ? 'minimize' : 'maximize']: formula },
      at: (p) => sense * inner(weights, p) + 0,
    };
  });
  return { model, x, points, goals, draw };
}

describe('goals in order', () => {
  test('reach what filtering every solution does, with and without tolerances', async () => {
    for (const seed of range(40)) {
      const { model, x, points, goals, draw } = smallModel(seed);
      const tolerances = goals.map(
        () =>
          [
            [0, 0],
            [0.26, 0],
            [0, 1.5],
            [0.26, 1.5],
          ][draw(0, 3)],
      );
      let left = points;
      const bests = goals.map(({ at }, g) => {
        const best = Math.min(...left.map(at));
        left = left.filter((p) => at(p) <= best + Math.max(tolerances[g][0] * Math.abs(best), tolerances[g][1]));
        return best;
      });
      const stated = goals.map(({ stated, unit }, g) => ({
        ...stated,
        relativeTolerance: tolerances[g][0],
        absoluteTolerance: tolerances[g][1] * unit,
      }));
      const result = await model.solveInOrder(stated, quiet);
      expect(result.status, `seed ${seed}`).toBe('optimal');
      expect(left, `seed ${seed}`).toContainEqual(result.value(x));
      expect(goals[2].at(result.value(x)), `seed ${seed}`).toBe(bests[2]);
      const reported = result.goals.map(({ best }, g) => Math.abs(best) / goals[g].unit);
      expect(reported, `seed ${seed}`).toEqual(close(bests.map(Math.abs), 6));
    }
  });

  test('hold a linear optimum exactly, and leave the model as it was', async () => {
    const model = new Model();
    const [x, y] = model.addVariables('x', 2, { lower: 0, upper: 7 });
    const row = model.subjectTo`${x} + ${y} <= 10`;
    model.minimize(x);
    const lines = [];
    const goals = [
      { name: 'output', maximize: sum([x, y]) },
      { name: 'wear', minimize: y },
    ];
    const result = await model.solveInOrder(goals, { logger: (line) => lines.push(line) });
    expect([result.value([x, y, row]), result.goals]).toEqual([
      [7, 3, 10],
      [
        { name: 'output', value: 10, best: 10 },
        { name: 'wear', value: 3, best: 3 },
      ],
    ]);
    expect(lines).toContain('The objective is wear, with output >= 10.');
    expect([model.constraints.length, (await model.solve(quiet)).objective]).toEqual([1, 0]);
  });

  test.each([
    ['a valley at 0', 1, 0],
    ['a valley above 0', 1, 5],
    ['a valley above a large constant', 1, 1e6],
    ['a valley in small units', 1e-8, 5],
  ])('keep to %s', async (_, unit, floor) => {
    const model = new Model();
    const [x, y] = model.addVariables('x', 2);
    const goals = [
      { minimize: expr`${unit} * ((${x} + ${y} - 2)^2 + ${floor})` },
      { minimize: expr`(${x} - 3)^2 + ${y}^2` },
    ];
    const result = await model.solveInOrder(goals, quiet);
    expect([result.status, result.value([x, y])]).toEqual(['optimal', close([2.5, -0.5], 2)]);
  });

  test('end at a first goal without a solution, and keep a solution at a later limit', async () => {
    const { model, x, goals } = smallModel(1);
    const stated = goals.map((goal) => goal.stated);
    const controller = new AbortController();
    const logger = (line) => line.startsWith('The objective is goal 2') && controller.abort();
    const stopped = await model.solveInOrder(stated, { logger, signal: controller.signal });
    expect([stopped.status, stopped.feasible, stopped.goals[2].best]).toEqual(['limit', true, NaN]);
    expect(stopped.goals[0].value).toBeCloseTo(stopped.goals[0].best, 9);
    model.subjectTo`sum(${x}) >= 11`;
    expect((await model.solveInOrder(stated, quiet)).status).toBe('infeasible');
  });

  test.each([
    ['needs at least one goal', () => []],
    ['goal 1 needs either "minimize" or "maximize"', (x) => [{ minimize: x, maximize: x }]],
    ['cannot have "tolerance"', (x) => [{ minimize: x, tolerance: 1 }]],
    ['A tolerance of cost is negative', (x) => [{ name: 'cost', minimize: x, relativeTolerance: -1 }]],
    ['The objective of goal 2 must be', (x) => [{ minimize: x }, { minimize: [x] }]],
    ['mip_cutoff is for one objective', (x) => [{ minimize: x }], { mip_cutoff: 3 }],
  ])('refuse a mistake: %s', async (message, goals, options = {}) => {
    const model = new Model();
    await expect(model.solveInOrder(goals(model.addVariable('x')), options)).rejects.toThrow(message);
  });
});

describe('a trade-off', () => {
  test('of an integer model, with enough points, is all that enumeration finds undominated', async () => {
    for (const seed of range(12)) {
      const { model, x, points, goals } = smallModel(seed);
      const pairOf = (p) => [goals[0].at(p), goals[1].at(p)];
      const front = [];
      for (const pair of points.map(pairOf).sort((a, b) => a[0] - b[0] || a[1] - b[1]))
        if (pair[1] < (front.at(-1)?.[1] ?? Infinity)) front.push(pair);
      const curve = await model.tradeOff(goals[0].stated, goals[1].stated, { ...quiet, points: 80 });
      expect(
        curve.map((point) => pairOf(point.value(x))),
        `seed ${seed}`,
      ).toEqual(front);
    }
  });

  test('of two distances is the line between their centres, evenly spaced in the second', async () => {
    const model = new Model();
    const p = model.addVariables('p', 2);
    const [near, far] = [
      [0, 0],
      [3, 4],
    ].map((centre) => expr`sumSquares(${p} - ${centre})`);
    const lines = [];
    const curve = await model.tradeOff(
      { name: 'near', minimize: near },
      { minimize: far },
      { points: 5, logger: (line) => lines.push(line) },
    );
    const levels = [25, 18.75, 12.5, 6.25, 0];
    expect(curve.map(({ status }) => status)).toEqual(levels.map(() => 'optimal'));
    expect(curve.map((point) => point.value([near, far]))).toEqual(
      close(
        levels.map((b) => [(5 - Math.sqrt(b)) ** 2, b]),
        2,
      ),
    );
    expect(lines).toHaveLength(5);
    expect(lines[2]).toMatch(/^Point 3 \(optimal\): near 2\.14\d*, goal 2 12\.[45]/);
    expect((await curve[2].reportData()).tradeOff).toMatchObject({
      names: ['near', 'goal 2'],
      own: curve[2].value([near, far]),
    });
  });

  test('is not flattened by a large constant', async () => {
    const model = new Model();
    const x = model.addVariable('x', { lower: 0, upper: 4 });
    const curve = await model.tradeOff({ minimize: x }, { maximize: expr`${x} + 1e9` }, { ...quiet, points: 3 });
    expect(curve.map((point) => point.value(x))).toEqual(close([0, 2, 4]));
  });

  test('is one result if the goals agree, or there is no solution', async () => {
    const model = new Model();
    const x = model.addVariable('x', { lower: 1, upper: 2 });
    const statuses = async () =>
      (await model.tradeOff({ minimize: x }, { maximize: k.neg(x) }, quiet)).map(({ status }) => status);
    expect(await statuses()).toEqual(['optimal']);
    model.subjectTo`${x} >= 3`;
    expect(await statuses()).toEqual(['infeasible']);
    await expect(model.tradeOff({ minimize: x }, { minimize: x }, { points: 1 })).rejects.toThrow('points must be');
  });
});

describe('soft constraints', () => {
  function shop(curved) {
    const model = new Model();
    const made = model.addVariables('made', ['tea', 'cake', 'soup'], { lower: 0 });
    const penalty = model.addParameter('penalty', 9);
    model.maximize(curved ? expr`-sum(${made}) - sumSquares(${made}) / 1000` : expr`-sum(${made})`);
    model.subjectTo`oven: sum(${made}) <= 10`;
    const demand = model.subjectTo(
      'demand',
      k.eq(
        made,
        k.keyed([
          ['tea', 4],
          ['cake', 5],
          ['soup', 3],
        ]),
      ),
    );
    const missed = model.soften(
      demand,
      k.keyed([
        ['tea', 7],
        ['cake', penalty],
        ['soup', 8],
      ]),
    );
    return { model, demand, missed, penalty };
  }

  test.each([false, true])('are missed where that is cheapest, and listed (curved: %s)', async (curved) => {
    const { model, demand, missed, penalty } = shop(curved);
    const lines = [];
    const solver = await model.compile({ logger: (line) => lines.push(line) });
    const result = solver.solve();
    expect(result.misses).toEqual([{ name: 'demand[tea]', amount: close(2) }]);
    expect(result.value([demand.get('tea'), sum(missed)])).toEqual(close([2, 2]));
    expect(result.objective).toBeCloseTo(-24 - (curved ? 0.038 : 0), 4);
    expect(lines.join('\n')).toMatch(/Missed soft constraints:\n {2}demand\[tea\] {2}by (2|1\.9999)/);
    penalty.value = 2;
    expect(solver.solve().misses.map(({ name }) => name)).toEqual(['demand[cake]']);
    demand.get('cake').lower = demand.get('cake').upper = 3;
    expect(solver.solve().misses).toEqual([]);
  });

  test('may be rules, and goals of their own', async () => {
    const model = new Model();
    const [a, b] = model.addVariables('on', 2, { type: 'binary' });
    const hours = model.addVariable('hours', { lower: 0, upper: 12 });
    model.subjectTo`${a} and ${b} and ${hours} >= 10`;
    const wishes = [model.subjectTo`apart: not ${a} or not ${b}`, model.subjectTo`short: ${a} -> ${hours} <= 8`];
    const missed = model.soften(wishes, 0);
    const result = await model.solveInOrder(
      [{ maximize: hours, absoluteTolerance: 1 }, { minimize: sum(missed) }],
      quiet,
    );
    expect(result.misses).toEqual([
      { name: 'apart', amount: 1 },
      { name: 'short', amount: 3 },
    ]);
  });

  test('keep their penalties in a file, and under the first goal', async () => {
    const { model } = shop(false);
    const copy = await k.readModel(await k.writeLp(model), { fileName: 'm.lp' });
    expect((await copy.solve(quiet)).objective).toBeCloseTo(-24, 9);
    expect((await model.solveInOrder([{ minimize: 0 }], quiet)).objective).toBeCloseTo(14, 9);
  });

  test.each([
    ['cap cannot have two penalties', (m, cap) => m.soften([cap, cap], 1)],
    ['must be a number or a parameter', (m, cap) => m.soften(cap, -1)],
    ['must be a number or a parameter', (m, cap) => m.soften(cap, m.variables[0])],
    ['more penalties than constraints', (m, cap) => m.soften(cap, [1, 2])],
    ['soften takes a constraint, as subjectTo returns it, not a relation', (m) => m.soften(le(m.variables[0], 1), 1)],
    ['made soft without a limit on that side', (m, cap) => (m.soften(cap, 1), (cap.lower = 0))],
  ])('refuse a mistake: %s', (message, mistake) => {
    const model = new Model();
    expect(() => mistake(model, model.subjectTo`cap: ${model.addVariable('x')} <= 1`)).toThrow(message);
  });
});
