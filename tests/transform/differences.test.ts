import { describe, expect, test } from 'vitest';
import { compile } from '../../src/autodiff/compile.js';
import { Code } from '../../src/core/status.js';
import { objectiveColumns } from '../../src/graph/variables-under.js';
import { checkDerivatives, describeWrongEntry } from '../../src/transform/derivative-check.js';
import { withDifferences } from '../../src/transform/finite-differences.js';
import { distance, firstOrder, randomModel } from '../autodiff/support.js';
import { controlTest } from '../support/control.js';
import { hs071, modelOf } from '../support/models.js';
import { solveModel } from '../support/solve.js';

/** The differenced and the exact gradients at the start, and the points that the differences evaluated. */
function differenced(model, options) {
  const exact = compile(model);
  const points: Float64Array[] = [];
  const watched = { ...exact, values: (x, c) => (points.push(x.slice()), exact.values(x, c)) };
  const problem = withDifferences(watched, { honorBounds: false, ...options });
  const [found, expected] = [problem, exact].map((of) => firstOrder(of, model.start).gradients);
  return { problem, points, found, error: distance(found, expected) };
}

describe.each([
  { central: false, accuracy: 1e-6 },
  { central: true, accuracy: 1e-9 },
])('differences with central = $central', ({ central, accuracy }) => {
  test('reach their order of accuracy and leave no Hessian', () => {
    const { problem, error } = differenced(hs071().model, { central });
    expect(error).toBeLessThan(accuracy);
    expect([problem.hessian, problem.hessianPattern, problem.hessianProduct]).toEqual([
      undefined,
      undefined,
      undefined,
    ]);
  });

  test('take three steps for a tridiagonal Jacobian of any size', () => {
    const model = modelOf((m) => {
      const x = m.addVariables('x', 60, { start: 0.5 });
      m.minimize`${x[0]}^2`;
      for (let j = 1; j < 59; j++) m.subjectTo`${x[j - 1]} * exp(${x[j]}) = ${x[j + 1]}`;
    });
    const { points, error } = differenced(model, {
      central,
      objectiveColumns: objectiveColumns(model),
      relativeStep: central ? 6e-6 : 1.5e-8,
    });
    expect(points).toHaveLength(central ? 7 : 4);
    expect(error).toBeLessThan(accuracy);
  });

  test('keep to the bounds when asked, however close those are', () => {
    const model = modelOf((m) => {
      const x = m.addVariables('x', 4, { lower: [0, 0, 0, 1], upper: [1, 1, 1e-5, 1], start: [0, 1, 0, 1] });
      m.minimize`exp(${x[0]}) + ${x[1]}^3 + sin(${x[2]}) + (${x[3]} - 1)^2`;
    });
    const { points, error } = differenced(model, { central, honorBounds: true });
    expect(points.every((x) => x.every((value, j) => value >= model.lower[j] && value <= model.upper[j]))).toBe(true);
    expect(error).toBeLessThan(accuracy);
  });

  test('give up, and claim nothing, when asked to stop', () => {
    let asked = 0;
    const { points, found } = differenced(hs071().model, { central, relativeStep: 1e-6, stop: () => asked++ > 0 });
    expect(points).toHaveLength(central ? 3 : 2);
    expect(found.flat().every(Number.isNaN)).toBe(true);
  });

  test('step the other way where a function is undefined', () => {
    const model = modelOf((m) => {
      const [x, y] = m.addVariables('x', 2);
      m.minimize`(-${x})^2.5 + 2 * ${x} + ${y}^2.5 + 3 * ${y}`;
    });
    expect(distance(differenced(model, { central }).found, [[2, 3]])).toBeLessThan(1e-6);
  });
});

controlTest(
  'gradopt',
  'differences reach the optimum with more function evaluations, central ones with most',
  async () => {
    const perGradient: number[] = [];
    for (const gradopt of ['exact', 'forward', 'central'] as const) {
      const { objective, counts, evaluated } = await solveModel(hs071().model, {
        gradopt,
        hessopt: 'bfgs',
        findiff_relstepsize: 1e-7,
      });
      expect(objective).toBeCloseTo(hs071().objective, 4);
      perGradient.push(evaluated.length / counts.iterations);
    }
    expect(perGradient[1]).toBeGreaterThan(perGradient[0] + 2);
    expect(perGradient[2]).toBeGreaterThan(perGradient[1] + 2);
  },
);

controlTest('findiff_relstepsize', 'sets the step of every difference', async () => {
  const model = modelOf((m) => m.minimize`(${m.addVariable('x', { start: 4 })} - 1)^2`);
  const probesAt = async (findiff_relstepsize) => {
    const { evaluated } = await solveModel(model, { gradopt: 'central', findiff_relstepsize });
    return [3, 5].every((probe) => evaluated.some((x) => x[0] === probe));
  };
  expect([await probesAt(0.25), await probesAt(0)]).toEqual([true, false]);
});

describe('the derivative check', () => {
  const everything = { first: true, second: true, honorBounds: true };
  const { model } = hs071();
  const right = compile(model);
  const report = (changes) =>
    checkDerivatives({ ...right, ...changes }, model.start, everything).map((entry) =>
      describeWrongEntry(
        entry,
        (j) => `x${j}`,
        (i) => model.names.rows[i],
      ),
    );

  test('passes exact derivatives', () => {
    for (let seed = 0; seed < 40; seed++) {
      const random = randomModel(seed, 15);
      expect(checkDerivatives(compile(random), random.start, everything)).toEqual([]);
    }
  });

  test('passes at a kink and under a large constant', () => {
    const awkward = modelOf((m) => {
      const [x, y] = m.addVariables('x', 2);
      m.minimize`abs(${x}) + sin(1000 * ${y})`;
      m.subjectTo`(1e9 + ${x} + 0.3 * ${y}^2) * (1 + ${y}) - 1e9 <= 0`;
    });
    expect(checkDerivatives(compile(awkward), awkward.start, everything)).toEqual([]);
  });

  test('names wrong first derivatives', () => {
    const derivatives = (x, gradient, jacobian) => {
      right.derivatives(x, gradient, jacobian);
      gradient[2] += 0.001;
      jacobian[5] -= 1;
    };
    expect(report({ derivatives })).toEqual([
      'Jacobian of sphere in x1: given as 9, but differences give 10.',
      'Gradient of the objective in x2: given as 2.001, but differences give 2.',
    ]);
  });

  test('names the function of a wrong second derivative', () => {
    const hessian = (x, weight, lambda, entries) => {
      right.hessian(x, weight, lambda, entries);
      entries[1] += lambda[0];
    };
    expect(report({ hessian })).toEqual(['Hessian of product in x0 and x1: given as 6, but differences give 5.']);
  });

  test('finds an entry that the pattern lacks', () => {
    const hessianPattern = { start: new Int32Array(5), column: new Int32Array(0) };
    expect(report({ hessianPattern, hessian: () => {} })).toContain(
      'Hessian of sphere in x3 and x3: given as 0, but differences give 2.',
    );
  });

  test('finds a wrong Hessian-vector product', () => {
    const hessianProduct = (x, weight, lambda, v, out) => {
      right.hessianProduct(x, weight, lambda, v, out);
      out[3] += weight * v[3];
    };
    expect(report({ hessianProduct })).toEqual([
      'Hessian product of the objective in x3 and x3: given as 1, but differences give 0.',
    ]);
  });

  controlTest('derivcheck', 'right derivatives are checked at extra points, and the solve goes on', async () => {
    const [plain, checked] = [await solveModel(model), await solveModel(model, { derivcheck: 'all' })];
    expect([checked.code, checked.objective]).toEqual([Code.Optimal, plain.objective]);
    expect(checked.evaluated.length).toBeGreaterThanOrEqual(plain.evaluated.length + 16);
  });
});
