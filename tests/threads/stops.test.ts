import { expect, test } from 'vitest';
import { analyseConvexity, Curvature } from '../../src/analysis/convexity.js';
import { compile } from '../../src/autodiff/compile.js';
import { createRandom } from '../../src/core/random.js';
import { runSync } from '../../src/core/task.js';
import { dot, matmul } from '../../src/index.js';
import { resolveSettings } from '../../src/options/settings.js';
import { monitorFor, prepare, startOf } from '../../src/solve/session.js';
import { dispatch } from '../support/jobs.js';
import { expr, modelOf, sum } from '../support/models.js';

/** A convex QP whose random couplings fill the factor in. */
function filling(n: number) {
  const random = createRandom(5);
  return modelOf((m) => {
    const x = m.addVariables('x', n, { lower: 0.1, upper: 10, start: 0.5 });
    const any = () => x[Math.floor(n * random())];
    m.minimize(sum(x, (own) => expr`(${own} + ${any()} + ${any()} + ${any()} + ${any()} - 3)^2`));
  });
}

test.each(['direct', 'sqp'])('%s heeds a stop within a factorisation, and claims nothing', async (algorithm) => {
  const model = filling(2500);
  const settings = resolveSettings({ algorithm });
  let slices = 0;
  const monitor = monitorFor(settings, { onLongStep: () => slices++, stopRequested: () => slices > 0 });
  const session = await prepare({ problem: compile(model), model }, settings);
  const { code, counts, feasible } = runSync(session.solve(startOf(model), monitor));
  expect([code, feasible, counts.iterations]).toEqual([-504, true, 0]);
  // Each factorisation that is begun from then on ends after its first slice.
  expect(slices).toBe(counts.factorizations);
  expect(slices).toBeLessThanOrEqual(3);
});

test('a solve whose factorisations turn out long moves to a thread, and repeats no event', async () => {
  const { events, counts, evaluationsHere } = await dispatch(filling(4000), { maxit: 1 });
  expect(events.flatMap((event) => (event.type === 'iteration' ? event.iteration : []))).toEqual([0, 1]);
  expect([counts.iterations, counts.functionEvaluations > evaluationsHere, evaluationsHere > 0]).toEqual([
    1,
    true,
    true,
  ]);
});

test('the proof that a dense quadratic is convex heeds a stop, and then claims nothing', () => {
  const model = modelOf((m) => {
    const x = m.addVariables('x', 300);
    const matrix = x.map((_, i) => x.map((_, j) => 0.9 ** Math.abs(i - j)));
    m.minimize(dot(x, matmul(matrix, x)));
  });
  let looks = 0;
  expect(analyseConvexity(model, () => ++looks < 0).objective).toBe(Curvature.Convex);
  expect(looks).toBeGreaterThan(100);
  for (const last of [1, looks - 1]) {
    let seen = 0;
    expect(analyseConvexity(model, () => ++seen >= last).objective).toBe(Curvature.Unknown);
  }
});
