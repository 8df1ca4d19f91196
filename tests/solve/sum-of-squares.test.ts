import { expect, test } from 'vitest';
import { expr, modelOf, sum } from '../support/models.js';
import { solveModel } from '../support/solve.js';

const TRUE = [1, -0.2, 0.3, 0.05, 0.02];
const curve = ([a, b, c, d, e], t: number) => (a + b * t + c * t * t) / (1 + d * t + e * t * t);

/** From this start, Newton's method puts a pole between two of the points. */
const rationalFit = (state = (m, misfit) => m.minimize(misfit)) =>
  modelOf((m) => {
    const [a, b, c, d, e] = m.addVariables('p', 5, { start: [10, -1, 0.05, -0.001, 0.001] });
    const square = (t) =>
      expr`((${a} + ${b} * ${t} + ${c} * ${t * t}) / (1 + ${d} * ${t} + ${e} * ${t * t}) - ${curve(TRUE, t)})^2`;
    state(
      m,
      sum(40, (k) => square(k + 0.5)),
    );
  });
const tookSecondRun = ({ events }) => events.some((event) => /Gauss-Newton/.test(event.text));

test.each([
  ['minimised', undefined],
  ['weighted, shifted and maximised', (m, misfit) => m.maximize`7 - 3 * ${misfit}`],
])('a sum of squares that is %s reaches the parameters that made its data', async (_, state) => {
  const result = await solveModel(rationalFit(state));
  expect([result.status, tookSecondRun(result)]).toEqual(['optimal', true]);
  expect([...result.x]).toEqual(TRUE.map((value) => expect.closeTo(value, 6)));
});

test('a chosen algorithm gets no second run', async () => {
  const result = await solveModel(rationalFit(), { algorithm: 'direct' });
  expect([result.status, tookSecondRun(result)]).toEqual(['optimal', false]);
  expect(result.objective).toBeGreaterThan(1);
});

test('the second run keeps to maxit', async () => {
  expect((await solveModel(rationalFit(), { maxit: 60 })).counts.iterations).toBeLessThanOrEqual(60);
});
