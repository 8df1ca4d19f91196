import { describe, expect, test } from 'vitest';
import { createRandom } from '../../src/core/random.js';
import { Code } from '../../src/core/status.js';
import { clamp } from '../../src/core/vector.js';
import type { AlgebraicModel } from '../../src/graph/algebraic-model.js';
import { evaluate, violationAt } from '../support/kkt.js';
import { add, complements, dot, modelOf } from '../support/models.js';
import { solveModel } from '../support/solve.js';

function expectPairsHold(model: AlgebraicModel, x: Float64Array) {
  const { rows } = evaluate(model, x);
  expect(violationAt(model, x)).toBeLessThan(1e-6);
  for (const { row, variable: j } of model.complements) {
    expect(Math.abs(x[j] - clamp(x[j] - rows[row], model.lower[j], model.upper[j]))).toBeLessThan(1.01e-6);
  }
}

const pair = (start: number, write) =>
  modelOf((m) => {
    const [x, y] = m.addVariables('x', 2, { lower: 0, start });
    m.subjectTo(complements(y, x));
    write(m, x, y);
  });

/** Each with its optimal objective. */
const programs: Record<string, [AlgebraicModel, number]> = {
  'a start midway between two branches': [pair(1e-4, (m, x, y) => m.minimize`(${x} - 1)^2 + (${y} - 1)^2`), 1],
  'an optimum where both members vanish': [pair(1, (m, x, y) => m.minimize`${x}^2 + ${y}^2`), 0],
  'a penalty that is unbounded at first': [pair(1, (m, x, y) => m.minimize`${x}^2 + ${y}^2 - 400 * ${x} * ${y}`), 0],
  'an objective that dwarfs the first penalty': [
    pair(1, (m, x, y) => m.minimize`1e5 * ((${x} - 1)^2 + (${y} - 1)^2)`),
    1e5,
  ],
  'an optimum that no finite penalty makes exact': [
    pair(1, (m, x, y) => {
      const z = m.addVariable('z');
      m.minimize`${x} + ${y} - ${z}`;
      m.subjectTo`${z} <= 4 * ${x}`;
      m.subjectTo`${z} <= 4 * ${y}`;
    }),
    0,
  ],
  'a follower who projects on a range': [
    modelOf((m) => {
      const x = m.addVariable('x');
      const y = m.addVariable('y', { lower: -1, upper: 1 });
      m.minimize`(${x} - 3)^2 + (${y} - 2)^2`;
      m.subjectTo`${y} - ${x} complements ${y}`;
    }),
    1,
  ],
};

describe.each(['direct', 'cg', 'active', 'sqp'] as const)('algorithm=%s', (algorithm) => {
  test.each(Object.entries(programs))('%s', async (_, [model, optimum]) => {
    const result = await solveModel(model, { algorithm });
    expect(result.code).toBe(Code.Optimal);
    expectPairsHold(model, result.x);
    expect(Math.abs(result.objective - optimum)).toBeLessThan(1e-5 * Math.max(1, optimum));
    expect(result.iterations.at(-1)!.x).toHaveLength(model.lower.length);
  });
});

test('monotone linear complementarity problems are solved, with every kind of bound', async () => {
  const random = createRandom(3);
  const bounds = [{ lower: 0 }, { upper: 1 }, { lower: -1, upper: 1 }, { lower: 1, upper: 1 }];
  for (let trial = 0; trial < 15; trial++) {
    const model = modelOf((m) => {
      const x = Array.from({ length: 6 }, (_, j) => m.addVariable(`x${j}`, bounds[Math.floor(random() * 4)]));
      x.forEach((variable, i) => {
        const row = x.map((_, j) => (i === j ? 3 : random() - 0.5));
        m.subjectTo(complements(add(dot(row, x), 10 * random() - 5), variable));
      });
    });
    const result = await solveModel(model);
    expect(result.code).toBe(Code.Optimal);
    expectPairsHold(model, result.x);
  }
});

test('the multipliers are those of the model as stated', async () => {
  const model = modelOf((m) => {
    const x = m.addVariable('x', { lower: 0 });
    const y = m.addVariable('y', { start: 3 });
    m.minimize`(${x} - 0.1)^2 + (${y} - 3)^2`;
    m.subjectTo(complements(y, x));
  });
  const result = await solveModel(model);
  expect(result.reducedCosts[0]).toBeCloseTo(-0.2, 4);
  expect(result.duals[0]).toBeCloseTo(0, 4);
});

test('pairs that cannot hold are never called feasible', async () => {
  const model = pair(2, (m, x, y) => [x, y].forEach((member) => m.subjectTo`${member} >= 1`));
  for (const options of [{}, { maxit: 3 }]) {
    const result = await solveModel(model, options);
    expect(result.feasible).toBe(false);
    expect(['error', 'infeasible', 'limit']).toContain(result.status);
  }
});

test('maxit limits all the rounds together', async () => {
  const [model] = programs['an objective that dwarfs the first penalty'];
  const maxit = (await solveModel(model)).counts.iterations - 1;
  const result = await solveModel(model, { maxit });
  expect([Code.IterationLimit, Code.IterationLimitFeasible]).toContain(result.code);
  expect(result.counts.iterations).toBe(maxit);
});

test('branching on a paired variable does not change what the pair means', async () => {
  const model = modelOf((m) => {
    const k = m.addVariable('k', { type: 'integer', lower: 0, upper: 5 });
    const y = m.addVariable('y', { lower: 0, upper: 1 });
    m.minimize`(${k} - 2.4)^2 + (${y} - 1)^2`;
    m.subjectTo(complements(y, k));
  });
  const result = await solveModel(model);
  expectPairsHold(model, result.x);
  expect(result.objective).toBeCloseTo(1.16, 5);
});
