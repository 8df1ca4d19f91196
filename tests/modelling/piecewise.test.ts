import { expect, test } from 'vitest';
import * as k from '../../src/index.js';
import { close, quiet } from '../api/support.js';
import { range, wholeNumbers } from '../mip/support.js';

const { expr, interpolate, keyed, maximum, minimum, Model, piecewise, sum } = k;

test('maximum and minimum work on each element, in templates and under keys', async () => {
  expect(maximum(0, [-1, 2], [[1], [-5]])).toEqual([
    [1, 2],
    [0, 2],
  ]);
  expect([...minimum(keyed([['a', 3]]), 2)]).toEqual([['a', 2]]);
  const model = new Model();
  const x = model.addVariables('x', 3, { lower: 0 });
  model.minimize`sum(maximum(0, ${[4, 1, 6]} - ${x}) * ${[3, 1, 2]})`;
  model.subjectTo`sum(${x}) <= 7`;
  expect((await model.solve(quiet)).objective).toBeCloseTo(7, 9);
});

test('a table is exact at its points, straight between them and beyond its ends', async () => {
  const f = piecewise('f', [1, 2, 4, 5], [0.1, 0.7, 0.3, 0.3]);
  expect(f([1, 2, 4, 5])).toEqual([0.1, 0.7, 0.3, 0.3]);
  const [at, expected] = [
    [0, 1.5, 3, 4.5, 9],
    [-0.5, 0.4, 0.5, 0.3, 0.3],
  ];
  expect(f(at)).toEqual(close(expected, 12));
  const model = new Model();
  const x = model.addVariables('x', 5, { lower: at, upper: at });
  expect((await model.solve(quiet)).value(expr`${f}(${x})`)).toEqual(close(expected, 12));
});

test('in convex position it needs no search, though rounding bends its straight stretches', async () => {
  const grid = range(12).map((i) => 0.1 * i);
  const cost = piecewise(
    'cost',
    grid,
    grid.map((t) => Math.max(0.3 * t, 0.7 * t - 0.2)),
  );
  const worth = piecewise('worth', [0, 0.8, 1], [0, 0.48, 0.5]);
  const model = new Model();
  const x = model.addVariable('x', { lower: 0 });
  model.maximize`${worth}(${x}) - ${cost}(${x})`;
  const result = await model.solve(quiet);
  expect([result.status, result.search, result.value(x)]).toEqual(['optimal', undefined, close(0.5, 9)]);
});

test.each([1, 1e6])('random tables of %d units share a total as enumeration does, in any position', async (unit) => {
  for (const seed of range(40)) {
    const draw = wholeNumbers(seed + 1);
    // With whole corners and a whole total, some optimum is whole.
    const tables = range(3).map(() => {
      const grid = range(draw(3, 6)).reduce((points) => [...points, points.at(-1) + draw(1, 3)], [draw(-1, 2)]);
      return piecewise(
        'f',
        grid.map((point) => unit * point),
        grid.map(() => draw(-90, 90) / 10),
      );
    });
    const total = draw(5, 25);
    const model = new Model();
    const x = model.addVariables('x', 3, { lower: -2 * unit, upper: 14 * unit });
    const level = model.addVariable('level');
    const cost = sum(tables, (f, i) => f(x[i]));
    model.subjectTo`sum(${x}) = ${total * unit}`;
    model.subjectTo([k.eq, k.ge, k.le][seed % 3](level, cost));
    const sense = seed % 3 === 2 ? -1 : 1;
    model.minimize(k.mul(sense, level));

    const values = range(17).map((i) => i - 2);
    const splits = values
      .flatMap((a) => values.map((b) => [a, b, total - a - b]))
      .filter(([, , c]) => c >= -2 && c <= 14);
    const best = Math.min(...splits.map((split) => sense * sum(tables, (f, i) => f(unit * split[i]))));
    const result = await model.solve(quiet);
    expect([result.status, result.objective, result.x.length], `seed ${seed}`).toEqual(['optimal', close(best, 4), 4]);
    if (result.search) expect([result.method, result.search.global], `seed ${seed}`).toEqual(['highs', true]);
  }
});

test('an argument without bounds is followed beyond the table', async () => {
  const f = piecewise('f', [0, 1, 2, 3], [4, 1, 2, 1.5]);
  const model = new Model();
  const x = model.addVariable('x');
  model.minimize`${f}(${x}) + maximum(0, ${x} - 10)`;
  const result = await model.solve(quiet);
  expect([result.status, result.objective, result.value(x)]).toEqual(['optimal', close(-2), close(10)]);
});

test.each([
  ['write piecewise(name, grid, values)', () => interpolate('f', [0, 1], [0, 1], { method: 'linear' })],
  ['piecewise takes 3 arguments, not 4', () => piecewise('f', [0, 1], [0, 1], 'flat')],
  ['must rise, but point 2 is 1', () => piecewise('f', [0, 1, 1], [0, 1, 2])],
  ['The values of f must be an array of length 2', () => piecewise('f', [0, 1], [0])],
  ['The value of f at [1] must be a finite number', () => piecewise('f', [0, 1], [0, null])],
  ['The name of a table', () => piecewise([0, 1], [0, 1])],
])('a mistake is refused: %s', (message, mistake) => {
  expect(mistake).toThrow(message);
});
