// What "optimal" rests on when the model gives no Hessian matrix.
import { describe, expect, test } from 'vitest';
import { compile } from '../../src/autodiff/compile.js';
import { createRandom } from '../../src/core/random.js';
import { CallbackModel, minimize } from '../../src/index.js';
import { LimitedMemoryBfgs } from '../../src/nlp/curvature/limited-memory.js';
import { Iterate } from '../../src/nlp/iterate.js';
import { NewtonProbe } from '../../src/nlp/newton-probe.js';
import { loadKernels } from '../../src/linalg/kernels.js';
import { expr, modelOf, sum } from '../support/models.js';
import { solveModel } from '../support/solve.js';

const quiet = { outlev: 'none' };

describe.each(['bfgs', 'sr1', 'lbfgs', 'finite_diff', 'product'])('hessopt=%s', (hessopt) => {
  test('a start on a saddle is left, and the minimum shows its curvature', async () => {
    const model = modelOf((m) => {
      const [x, y] = m.addVariables('x', 2);
      m.minimize`${x}^2 + (${y}^2 - 1)^2`;
    });
    const { status, objective, certificate } = await solveModel(model, { hessopt });
    expect([status, objective, certificate.curvature]).toEqual(['optimal', expect.closeTo(0, 10), 'positive']);
  });

  test('the optimum of an ill-conditioned polynomial fit is the planted one', async () => {
    const algorithm = hessopt.includes('bfgs') || hessopt === 'sr1' ? 'direct' : 'cg';
    let optima = 0;
    for (let seed = 1; seed <= 8; seed++) {
      const random = createRandom(seed);
      const planted = Array.from({ length: 6 }, () => 20 * random() - 10);
      const rows = Array.from({ length: 15 }, (_, k) => planted.map((_, j) => (0.1 + k / 8) ** (2 * j)));
      const model = modelOf((m) => {
        const misses = m.addVariables('c', 6, { start: 1 }).map((c, j) => expr`${c} - ${planted[j]}`);
        m.minimize`1 + ${sum(rows, (row) => expr`dot(${row}, ${misses})^2`)}`;
      });
      const { status, objective } = await solveModel(model, { hessopt, algorithm, maxit: 1000 });
      if (status !== 'optimal') continue;
      optima++;
      expect(objective, `seed ${seed}`).toBeCloseTo(1, 9);
    }
    expect(optima).toBeGreaterThanOrEqual(6);
  });
});

/** Σ (1 + j/n)·cosh(xⱼ − 2), on [0, 1] for every third variable. */
function bowl(n, onGradient = () => {}) {
  return new CallbackModel({
    variables: Array.from({ length: n }, (_, j) => (j % 3 ? { start: 1 } : { lower: 0, upper: 1 })),
    objective: (x) => x.reduce((total, value, j) => total + (1 + j / n) * Math.cosh(value - 2), 0),
    gradient: (x) => (onGradient(x), x.map((value, j) => (1 + j / n) * Math.sinh(value - 2))),
  });
}

test('a Hessian is measured within the bounds, for about one gradient a variable', async () => {
  let highest = 0;
  const model = bowl(30, (x) => (highest = Math.max(highest, ...x.filter((_, j) => j % 3 === 0))));
  const { status, certificate, counts } = await model.solve(quiet);
  expect([status, certificate.curvature, highest]).toEqual(['optimal', 'positive', 1]);
  expect(counts.gradientEvaluations - counts.iterations).toBeLessThan(45);
});

test('none is measured that would cost more than the solve', async () => {
  const { status, certificate, counts } = await bowl(150).solve(quiet);
  expect([status, certificate.curvature]).toEqual(['optimal', 'unknown']);
  expect(counts.gradientEvaluations).toBeLessThan(150);
});

test('nor from gradients in single precision, which still lead to an optimum', async () => {
  const gradient = ([a, b]) => [400 * a * (a * a - b) + 2 * (a - 1), 200 * (b - a * a)];
  const { status, objective, counts } = await minimize(
    ([a, b]) => 100 * (b - a * a) ** 2 + (a - 1) ** 2 + 1,
    [0.3, 0.3],
    {
      ...quiet,
      gradient: (x) => gradient(x.map(Math.fround)).map(Math.fround),
    },
  );
  expect([status, objective, counts.gradientEvaluations < 60]).toEqual(['optimal', expect.closeTo(1, 10), true]);
});

test('a stop during the measurement is kept at once, and claims nothing', async () => {
  const { counts } = await bowl(30).solve(quiet);
  const stop = new AbortController();
  const last = counts.gradientEvaluations - 15;
  let calls = 0;
  const { status } = await bowl(30, () => ++calls === last && stop.abort()).solve({ ...quiet, signal: stop.signal });
  expect([status, calls - last < 3]).toEqual(['limit', true]);
});

test('curvature that a quasi-Newton matrix only assumes bears no force', async () => {
  await loadKernels();
  const problem = compile(modelOf((m) => m.minimize`1e-9 * ${m.addVariable('x')}`));
  const at = new Iterate(problem);
  const probe = new NewtonProbe(problem, new LimitedMemoryBfgs(problem, 3));
  expect(at.evaluate() && at.differentiate() && probe.take(at)).toBe(true);
  expect([probe.step.z[0], probe.step.curvatures[0]]).toEqual([-1e-9, 0]);
});
