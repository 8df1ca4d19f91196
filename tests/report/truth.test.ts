// The data behind a report's pictures, against what was planted.
import { expect, test } from 'vitest';
import { createRandom } from '../../src/core/random.js';
import { expr, fit, Model, readModel, sum } from '../../src/index.js';
import { placeOn, valueAt } from '../../src/report/axis.js';
import { fromEmbedded } from '../../src/report/embedding.js';
import { pictureOf } from '../../src/report/picture.js';
import { ticksOf } from '../../src/report/views/ticks.js';
import { workspace } from '../cli/support.js';

const QUIET = { outlev: 'none' };
const listOf = (length, f) => Array.from({ length }, (_, k) => f(k));
const plotsOf = async (...given) => (await (await fit(...given)).reportData()).fit.plots;
const reportOf = async (model, options) => (await model.solve({ ...QUIET, ...options })).reportData();
const dataIn = (html) => fromEmbedded(/id="data">(.*?)<\/script>/.exec(html)[1]);

/** How far the drawn line strays from the curve, anywhere between its places. */
function strayOf({ x, y }, curve) {
  const strays = x
    .slice(1)
    .flatMap((to, k) =>
      [0.2, 0.5, 0.8].map((s) => Math.abs(curve(x[k] + s * (to - x[k])) - y[k] - s * (y[k + 1] - y[k]))),
    );
  return strays.reduce((a, b) => Math.max(a, b));
}

test.each([1, 2, 3, 4])('the drawn curve follows a narrow peak and a fast wave, seed %i', async (seed) => {
  const random = createRandom(seed);
  const [m, s, p] = [100 + 800 * random(), 0.3 + random(), 6 * random()];
  const peak = (x) => 10 + 100 * Math.exp(-(((x - m) / s) ** 2));
  const x = listOf(2001, (k) => k / 2);
  const [hill] = await plotsOf('y = 10 + a * exp(-((x - m) / s)^2)', { x, y: x.map(peak) }, { a: 90, m, s });
  expect(strayOf(hill.lines[0], peak)).toBeLessThan(1);

  // The 400 even steps are each one period.
  const wave = (t) => Math.sin(100 * Math.PI * t + p);
  const t = [0, 8, ...listOf(50, () => 8 * random())];
  const [ripple] = await plotsOf('y = a * sin(100 * pi * t + p)', { t, y: t.map(wave) }, { a: 2, p });
  expect(strayOf(ripple.lines[0], wave)).toBeLessThan(0.03);
});

test('a function of whole numbers only is drawn at the data', async () => {
  const sizes = [2, 3, 5, 7];
  const [plot] = await plotsOf(({ n }, { a }) => a * sizes[n], { n: [3, 0, 2, 1], y: [14, 4, 10, 6] }, { a: 1 });
  expect(plot.lines[0]).toMatchObject({ x: [0, 1, 2, 3], y: sizes.map((size) => expect.closeTo(2 * size, 6)) });
});

test('an axis is logarithmic if its data span decades, unless that would magnify noise', async () => {
  const logs = ([{ across, up }]) => [across.logFrom, up.logFrom];
  const c = [0, ...listOf(25, (k) => 2 * 10 ** (k / 4 - 9))];
  const y = c.map((dose, k) => dose / (dose + 1e-5) + 0.02 * (1 + Math.sin(k * k)));
  expect(logs(await plotsOf('y = c / (c + k)', { c, y }, { k: 2e-5 }))).toEqual([1e-9, undefined]);
  const t = listOf(1000, (k) => k + 1);
  const decay = t.map((time) => 5 * Math.exp(-time / 100));
  expect(logs(await plotsOf('y = a * exp(-t / 100)', { t, y: decay }, { a: 1 }))).toEqual([undefined, 1e-4]);
});

test('ticks are round, and a logarithmic axis has a place for 0', () => {
  const axis = { label: '', logFrom: 1e-3 };
  const ticks = (from, to) => ticksOf(axis, [placeOn(axis, from), placeOn(axis, to)], 6);
  expect([ticks(0, 20), ticks(0.9, 30), ticks(1.05, 1.55)]).toEqual([
    [0, 0.01, 0.1, 1, 10],
    [1, 2, 5, 10, 20],
    [1.1, 1.2, 1.3, 1.4, 1.5],
  ]);
  for (const value of [-1, 0, 5e-4, 7]) expect(valueAt(axis, placeOn(axis, value))).toBeCloseTo(value, 12);
});

test('many points are thinned to the same scatter, and keep an outlier and a narrow peak', async () => {
  const random = createRandom(5);
  const x = listOf(100_000, (k) => k);
  const y = x.map((k) => 50 * Math.exp(-(((k - 60_000) / 3) ** 2)) + random() - random() + (k === 777 ? 3 : 0));
  const [above, { points }] = await plotsOf('y = a * exp(-((x - 60000) / 3)^2)', { x, y }, { a: 40 });
  expect(points.x.length).toBeLessThan(10_000);
  expect(above.points.x).toEqual(expect.arrayContaining([777, 60_000]));
  // Three quarters of this triangular noise lie within ±0.5.
  expect(points.y.filter((residual) => Math.abs(residual) < 0.5).length / points.y.length).toBeCloseTo(0.75, 1);
});

test("the command's reports have the readers' warnings, and a fit's has its binding constraint and unweighted points", () => {
  const { run, read } = workspace({
    'd.csv': 't,y,w\n1,3,1\n2,,1\n3,7,1\n4,9,1\n5,40,0\n',
    'm.lp': 'Minimize\n cost\nBounds\n cots >= 1\nEnd\n',
  });
  run(['fit', 'd.csv', 'y = a * t + b', 'a=1', 'b=1', 'a + b <= 2', '--weights', 'w', '--report', 'fit.html']);
  const { warnings, figures, plots } = dataIn(read('fit.html')).fit;
  expect(warnings).toEqual([expect.stringMatching(/skipped 1 row.*line 3/)]);
  expect(figures).toContainEqual(['Binding constraint', 'a + b <= 2']);
  expect(plots[0].points.isIgnored).toEqual([false, false, false, true]);
  run(['m.lp', '--report', 'm.html']);
  expect(dataIn(read('m.html')).warnings).toEqual([expect.stringContaining('"cots"')]);
});

test('states are drawn against time, and controls as steps over their intervals', async () => {
  const model = new Model();
  const duration = model.addVariable('duration', { lower: 1, start: 3 });
  model
    .addDynamics('car', {
      ...{ duration, from: model.addParameter('now', 5), intervals: 4 },
      states: { clock: { initial: 5 }, position: { initial: 0, final: 1 }, speed: { initial: 0, final: 0 } },
      controls: { push: { lower: -1, upper: 1 } },
      algebraic: { twice: {} },
      rates: ({ speed, push }) => ({ clock: 1, position: speed, speed: push }),
    })
    .along(({ twice }, time) => model.subjectTo`${twice} = 2 * ${time}`);
  model.minimize(duration);
  const [clock, , , push, twice] = (await reportOf(model)).solution.charts;
  const near = (values) => values.map((value) => expect.closeTo(value, 4));
  expect(clock).toMatchObject({ axis: 'time', isStepped: false, lines: [near(clock.across)] });
  expect(twice.lines).toEqual([near(twice.across.map((time) => 2 * time))]);
  expect(push).toMatchObject({ isStepped: true, across: near([5, 5.5, 6, 6.5, 7]), lines: [near([1, 1, -1, -1, -1])] });
});

test('a trajectory keeps uneven times', () => {
  const trajectory = { name: 'u', members: [0, 1], times: [0, 0.01, 9] };
  const { charts } = pictureOf(['u[0]', 'u[1]'], Float64Array.of(4, 6), new Uint8Array(2), [trajectory]);
  expect(charts).toMatchObject([{ across: [0, 0.01, 9], lines: [[4, 6, 6]], isStepped: true }]);
});

test.each([1, 2, 4])("a race on %i threads plots its winner's iterations", async (threads) => {
  const model = new Model();
  const x = model.addVariables('x', 6, { lower: 0 });
  model.minimize(sum(x, (each, j) => expr`(${each} - ${j - 2.5})^2`));
  // Too few iterations for an interior method, which the log follows.
  const result = await model.solve({ ...QUIET, algorithm: 'multi', threads, maxit: 3 });
  const { contender, iterations } = (await result.reportData()).course;
  expect([result.status, contender]).toEqual(['optimal', expect.stringMatching(/sqp|active/)]);
  expect(iterations.objective.at(-1)).toBeCloseTo(8.75, 8);
  expect(JSON.stringify(result)).not.toContain('iterates');
});

test('the table marks as binding what the diagnosis counts', async () => {
  const model = new Model();
  const n = model.addVariable('n', { type: 'integer', lower: 0, upper: 3 });
  const held = model.addVariable('held', { lower: 2, upper: 2 });
  const free = model.addVariable('free', { upper: 9 });
  model.minimize`${held} - ${n} + (${free} - 1)^2`;
  const { diagnosis, variables } = await reportOf(model);
  expect(diagnosis.summary).toBe('No constraint or bound is binding, with the integer variables held.');
  expect(variables.states).toEqual(['', 'fixed', '']);
});

test.each(['auto', 'direct', 'sqp'])('an infeasible LP is not "locally" so under algorithm=%s', async (algorithm) => {
  const rows = ['x + y - z >= 2', 'x - y + z >= 2', 'x + y + z <= 1', 'y + z >= 0'];
  const model = await readModel(
    ['Minimize', 'x', 'Subject To', ...rows, 'Bounds', 'x free', 'y free', 'z free', 'End'].join('\n'),
  );
  const { code, message } = await model.solve({ ...QUIET, algorithm });
  expect([code, message]).toEqual([-200, 'The model is infeasible: its constraints and bounds cannot all be met.']);
});

test('each data set has its own points and curve', async () => {
  const rows = ['b', 'a'].flatMap((set, k) => [1, 2, 3].map((t) => ({ set, t, y: (k + 2) * t + 0.01 * (t % 2) })));
  const [{ sets, points, lines }] = await plotsOf('y = slope[set] * t', rows);
  expect([sets, points.set]).toEqual([
    ['b', 'a'],
    [0, 1, 0, 1, 0, 1],
  ]);
  expect(lines.map(({ set, y }) => [set, y.at(-1)])).toEqual([
    [0, expect.closeTo(6, 1)],
    [1, expect.closeTo(9, 1)],
  ]);
});
