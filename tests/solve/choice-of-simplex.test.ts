import { expect, test } from 'vitest';
import { ge, matmul, max, Model, norm, sub, sum } from '../../src/index.js';

const quiet = { outlev: 'none' };

test.each([
  [100, 'simplex'],
  [1500, 'direct'],
])('a least-absolute fit of %i points goes to %s, and passes by the outliers', async (count, method) => {
  const times = Array.from({ length: count }, (_, i) => i / count);
  const model = new Model();
  const c = model.addVariables('c', 3);
  const basis = times.map((t) => [1, t, t * t]);
  const heights = times.map((t, i) => 2 - t + 3 * t * t + (i % 10 === 5 ? 40 : 0));
  model.minimize(norm(sub(matmul(basis, c), heights), 1));
  const result = await model.solve(quiet);
  expect([result.status, result.method]).toEqual(['optimal', method]);
  expect(result.value(c)).toEqual([2, -1, 3].map((value) => expect.closeTo(value, 4)));
});

test('the largest of many goes to the barrier', async () => {
  const model = new Model();
  const x = model.addVariables('x', 4000, { lower: 0 });
  model.minimize(max(x));
  model.subjectTo(ge(sum(x), 6000));
  const { method, objective } = await model.solve(quiet);
  expect([method, objective]).toEqual(['direct', expect.closeTo(1.5, 5)]);
});
