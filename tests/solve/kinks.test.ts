import { describe, expect, test } from 'vitest';
import { createRandom } from '../../src/core/random.js';
import {
  abs,
  add,
  dot,
  expr,
  max,
  min,
  Model,
  mul,
  norm,
  piecewise,
  readModel,
  sub,
  sum,
  writeNl,
} from '../../src/index.js';
import { close, quiet } from '../api/support.js';

const rewrites = async (model: Model, options = {}) => {
  const lines = [];
  const result = await model.solve({ logger: (line) => lines.push(line), ...options });
  return { result, isRewritten: lines.some((line) => line.includes('Rewrote')) };
};

function minimax() {
  const model = new Model();
  const c = model.addVariables('c', 4, { start: [1, 2, -1, 0.5] });
  const points = [-Math.SQRT1_2, Math.SQRT1_2, ...Array.from({ length: 21 }, (_, i) => i / 10 - 1)];
  model.minimize(max(...points.map((t) => abs(sub(dot([1, t, t * t, t ** 3], c), t ** 4)))));
  return model;
}

/** With an orthogonal design, each weight is its target moved towards 0 by the penalty. */
function lasso(targets = [3, -2, 0.4, -0.1, 0]) {
  const model = new Model();
  const w = model.addVariables('w', targets.length);
  const penalty = model.addParameter('penalty', 0.5);
  model.minimize`sumSquares(${w} - ${targets}) / 2 + ${penalty} * norm(${w}, 1)`;
  return { model, w, penalty };
}

describe.each(['auto', 'direct', 'cg', 'sqp', 'active'])('kinks in convex position under %s', (algorithm) => {
  test('a minimax fit is Chebyshev’s', async () => {
    const result = await minimax().solve({ ...quiet, algorithm });
    expect([result.status, result.objective, ...result.x]).toEqual(['optimal', ...close([0.125, -0.125, 0, 1, 0])]);
    expect([result.constraints.length, result.duals.length, result.reducedCosts.length]).toEqual([0, 0, 4]);
    expect(result.counts.iterations).toBeLessThan(60);
  });

  test('a lasso shrinks its weights', async () => {
    const result = await lasso().model.solve({ ...quiet, algorithm });
    expect([result.status, ...result.x]).toEqual(['optimal', ...close([2.5, -1.5, 0, 0, 0])]);
    expect(result.counts.iterations).toBeLessThan(60);
  });

  test('a limit on the sum of sizes has its own value and dual', async () => {
    const model = new Model();
    const w = model.addVariables('w', 3);
    model.maximize`-sumSquares(${w} - ${[3, -2, 0.4]}) / 2`;
    const rows = [model.subjectTo`sum(abs(${w})) <= 3`, model.subjectTo`max(${w}) + abs(${w[1]}) <= 50`];
    const result = await model.solve({ ...quiet, algorithm });
    expect([result.status, ...result.x]).toEqual(['optimal', ...close([2, -1, 0])]);
    expect([result.value(rows), result.dual(rows)]).toEqual(
      close([
        [3, 3],
        [1, 0],
      ]),
    );
    expect(result.counts.iterations).toBeLessThan(60);
  });
});

test('a file is rewritten too, and progress and JSON are in its own variables', async () => {
  const sizes = new Set();
  const onProgress = ({ x }) => sizes.add(x.length);
  const result = await (await readModel(writeNl(lasso().model).nl)).solve({ ...quiet, onProgress });
  expect([result.status, result.objective, [...sizes]]).toEqual(['optimal', close(2.335), [5]]);
  expect(JSON.stringify(result)).not.toMatch(/rewritten|abs 1/);
});

test('a compiled lasso follows its penalty, and knows its sensitivity', async () => {
  const { model, penalty, w } = lasso();
  const solver = await model.compile(quiet);
  const first = solver.solve();
  penalty.value = 2.5;
  w[0].upper = 0.25;
  expect([...solver.solve().x]).toEqual(close([0.25, 0, 0, 0, 0]));
  const { objective, x } = first.sensitivity(penalty);
  expect([objective, ...x]).toEqual(close([4, -1, 1, 0, 0, 0]));
  // A reward for size puts the kinks in concave position, where the rows would let the objective fall for ever.
  penalty.value = -1;
  expect(solver.solve().x[1]).toBeCloseTo(-3, 4);
});

test.each([
  [
    [1, 1, 1],
    [1, 1 / Math.sqrt(3)],
  ],
  [
    [5, 1, 1],
    [0, 0],
  ],
])('the point nearest to three towns of weights %j may be one of them', async (weights, place) => {
  const model = new Model();
  const p = model.addVariables('p', 2);
  const towns = [
    [0, 0],
    [2, 0],
    [1, 3],
  ];
  model.minimize(sum(towns, (town, k) => mul(weights[k], norm(sub(p, town)))));
  const result = await model.solve(quiet);
  expect([result.status, ...result.x]).toEqual(['optimal', ...close(place)]);
  expect(result.counts.iterations).toBeLessThan(100);
});

test.each([
  ['a least value that is maximised', (x) => expr`-min(${x}, 2 - ${x}, 5)`, true, -1],
  ['a rising function of a size', (x) => expr`(abs(${x} - 1) + 1)^3`, true, 1],
  ['a function that falls with it', (x) => expr`(abs(${x}) - 5)^2`, false, 4],
  ['a reward for size', (x) => expr`-abs(${x})`, false, -3],
  ['the square of a size', (x) => expr`abs(${x} - 1)^2`, false, 0],
  ['a branch that is undefined when idle', (x) => expr`if(${x} > 10, abs(log(${x} - 10)), (${x} - 1)^2)`, false, 0],
  ['a size under a root that needs it large', (x) => expr`sqrt(abs(${x}) - 1) + 9 * (${x} - 2)^2`, false, 0.99295],
])('%s', async (_, objective, isRewritten, least) => {
  const model = new Model();
  model.minimize(objective(model.addVariable('x', { lower: -3, upper: 3, start: 2 })));
  expect(await rewrites(model)).toMatchObject({
    isRewritten,
    result: { status: 'optimal', objective: close(least, 3) },
  });
});

test('an integer search with kinks in any position agrees with enumeration', async () => {
  for (let seed = 0; seed < 25; seed++) {
    const random = createRandom(seed);
    const whole = () => Math.floor(7 * random()) - 3;
    const lines = Array.from({ length: 7 }, () => [whole(), whole(), whole() + 0.5]);
    const signs = [whole(), whole(), whole()];
    const line = (k, x) => add(dot(lines[k].slice(0, 2), x), lines[k][2]);
    const cost = (x) => dot(signs, [abs(line(0, x)), max(line(1, x), abs(line(2, x))), min(line(3, x), line(4, x), 1)]);
    const gap = (x) => abs(sub(abs(line(5, x)), 2));
    const grid = Array.from({ length: 81 }, (_, k) => [(k % 9) - 4, Math.floor(k / 9) - 4]);
    const model = new Model();
    const x = model.addVariables('x', 2, { type: 'integer', lower: -4, upper: 4 });
    model.minimize(cost(x));
    if (typeof gap(x) !== 'number') model.subjectTo`${gap(x)} >= 1`;
    const best = Math.min(...grid.filter((point) => typeof gap(x) === 'number' || gap(point) >= 1).map(cost));
    const result = await model.solve({ ...quiet, global: seed % 2 ? 'no' : 'auto' });
    expect([result.status, result.objective, result.search.bound], `seed ${seed}`).toEqual([
      'optimal',
      close(best),
      close(best, 3),
    ]);
  }
});

describe.each([
  ['alone', 'continuous', {}],
  ['under SQP', 'continuous', { algorithm: 'sqp' }],
  ['beside an integer', 'integer', {}],
])('a bound keeps its whole price through a kink, %s', (_, type, options) => {
  const steps = piecewise('steps', [-1, 1, 2, 6], [0, 1, 5, 26]);
  test.each([
    ['abs', (x) => expr`exp(abs(${x} + 1))`, Math.E],
    ['max', (x, y) => expr`exp(max(${x}, ${y} - 3))`, 1],
    ['a hinge', (x) => expr`max(${x} + 1, 0)^2 - 20 * ${x}`, -10],
    ['a norm', (x, y) => expr`hypot(${x} + 3, ${y} + 4)^3`, 45],
    ['a reward', (x) => expr`-abs(${x} - 1)`, -1],
    ['a table', (x) => expr`-${steps(x)}`, -5.25],
  ])('%s', async (_, cost, price) => {
    const model = new Model();
    const [x, y] = model.addVariables('x', 2, { lower: 0, upper: 4, start: 2 });
    model.minimize`${cost(x, y)} + ${y} + ${model.addVariable('k', { type, lower: 0, upper: 3 })}`;
    const result = await model.solve({ ...quiet, ...options });
    expect([result.status, result.reducedCost(x)]).toEqual(['optimal', expect.closeTo(price, 3)]);
  });
});
