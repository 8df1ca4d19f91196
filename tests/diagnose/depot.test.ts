import { expect, test } from 'vitest';
import { cross, expr, ge, le, Model, mul, keyed, sum, sumBy } from '../../src/index.js';

const quiet = { outlev: 'none' };
const named = (prefix, count) => Array.from({ length: count }, (_, k) => `${prefix} ${k + 1}`);

/** The depots hold 1,380 in all, and the shops need 1,500. */
function depotModel() {
  const [depots, shops] = [named('depot', 12), named('shop', 50)];
  const model = new Model();
  const open = model.addVariables('open', depots, { type: 'binary' });
  const ship = model.addVariables('ship', cross(depots, shops), { lower: 0 });
  const distance = ([depot, shop]) => 1 + ((7 * depots.indexOf(depot) + 3 * shops.indexOf(shop)) % 11);
  model.minimize`200 * sum(${open}) + ${sum(ship, (load, route) => expr`${distance(route)} * ${load} + ${load}^2 / 50`)}`;
  const needs = keyed(shops, (shop) => (shops.indexOf(shop) % 2 ? 20 : 40));
  const sizes = keyed(depots, (depot) => 60 + 10 * depots.indexOf(depot));
  model.subjectTo(
    'demand',
    ge(
      sumBy(ship, shops, ([, shop]) => shop),
      needs,
    ),
  );
  model.subjectTo(
    'capacity',
    le(
      sumBy(ship, depots, ([depot]) => depot),
      mul(sizes, open),
    ),
  );
  return model;
}

function apply(model, { changes }) {
  for (const { about, index, from, to } of changes) {
    const item = (about === 'variable' ? model.variables : model.constraints)[index];
    for (const side of ['lower', 'upper']) if (item[side] === from) item[side] = to;
  }
}

test('a shortage of capacity is told by name, with its amount, and integrality is not blamed', async () => {
  const lines = [];
  const { status, message, diagnosis, times } = await depotModel().solve({ logger: (line) => lines.push(line) });
  expect([status, diagnosis.relaxed, diagnosis.verified]).toEqual(['infeasible', true, true]);
  expect(message).not.toMatch(/whole|integer/);
  expect(diagnosis.summary).toMatch(/^Whole values are not the cause/);
  expect(diagnosis.groups.toSorted()).toEqual([
    'All 12 capacity constraints.',
    'All 50 demand constraints.',
    'The upper bounds of all 12 open variables.',
  ]);
  expect(diagnosis.findings).toHaveLength(74);
  expect(diagnosis.remedies.map(({ text }) => text.split(',')[0]).sort()).toEqual([
    // Any split of the shortage among the shops is as good.
    expect.stringMatching(/^Lower \d+ limits of demand by 120 in all$/),
    'Raise 12 limits of capacity by 120 in all',
  ]);
  expect(lines.join('\n')).toMatch(/All 12 capacity constraints[^]*by 120 in all/);
  const { total, ...phases } = times;
  expect(phases.diagnose).toBeGreaterThan(0);
  expect(total).toBeGreaterThanOrEqual(phases.diagnose + phases.compile);

  for (const remedy of diagnosis.remedies) {
    const model = depotModel();
    apply(model, remedy);
    expect((await model.solve({ ...quiet, mip_terminate: 'feasible' })).feasible).toBe(true);
  }
});

test('a stop ends the diagnosis too, which then claims nothing', async () => {
  const controller = new AbortController();
  const logger = (line) => /Root relaxation/.test(line) && controller.abort();
  const { diagnosis } = await (await depotModel().compile({ logger, signal: controller.signal })).solve();
  expect([diagnosis.verified ?? false, diagnosis.remedies]).toEqual([false, undefined]);
});

test('each remedy is exact, and none makes a quantity negative', async () => {
  const model = new Model();
  const x = model.addVariable('x', { lower: 0, upper: 2 });
  const y = model.addVariable('y', { lower: 0 });
  model.subjectTo`need: 4 * ${x} - ${y} >= 11`;
  const { remedies } = (await model.solve(quiet)).diagnosis;
  expect(remedies.map(({ text, amount }) => [text, amount])).toEqual([
    ['Raise the bound of x by 0.75, from 2 to 2.75.', 0.75],
    ['Lower the limit of need by 3, from 11 to 8.', 3],
  ]);
});

test('where no family can mend a model alone, the remedy moves several', async () => {
  const model = new Model();
  const [x, y] = model.addVariables('x', 2, { lower: 0 });
  model.subjectTo`first: ${x} <= -1`;
  model.subjectTo`second: ${y} <= -2`;
  const { remedies } = (await model.solve(quiet)).diagnosis;
  expect(remedies).toMatchObject([
    {
      amount: 3,
      changes: [
        { name: 'second', to: 0 },
        { name: 'first', to: 0 },
      ],
    },
  ]);
});
