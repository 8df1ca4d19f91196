import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { heaviestMatching } from '../../src/nlp/transient/matching.js';
import { violationAt } from '../support/kkt.js';
import { expr, modelOf } from '../support/models.js';
import { solveModel } from '../support/solve.js';

const heat = (t) => 0.6 * Math.exp(t / (1 + 0.15 * t));

/** The only root of heat(t) = t. The residual also has a positive local minimum, near t = 1. */
const HOT = Array.from({ length: 200 }).reduce(heat, 100);

/** A row of reactors that share heat, started cold though they must ignite. Rows come backwards, in any sign and unit. */
function reactors(n, { unit = 1, factor = 1, upper = Infinity } = {}) {
  return modelOf((m) => {
    const x = m.addVariables('x', n, { lower: 0, upper: upper / unit });
    const t = (i) => expr`${unit} * ${x[Math.min(Math.max(i, 0), n - 1)]}`;
    for (let i = n - 1; i >= 0; i--) {
      const balance = expr`0.6 * exp(${t(i)} / (1 + 0.15 * ${t(i)})) - ${t(i)} + ${t(i - 1)} - 2 * ${t(i)} + ${t(i + 1)}`;
      m.subjectTo`${i % 2 ? factor : -1} * ${balance} = 0`;
    }
  });
}

const transientSteps = ({ iterations }) => iterations.filter(({ step }) => step === 'transient');

describe('a square system whose violation has a dip', () => {
  test('traps a descent method', async () => {
    const result = await solveModel(reactors(6), { algorithm: 'direct' });
    expect(result.events).toContainEqual(expect.objectContaining({ retry: 'global' }));
    expect(transientSteps(result)).toEqual([]);
  });

  test.each([
    [1, 1, 1],
    [6, 1, 1],
    [6, 1e-4, 1e5],
    [6, 1e3, -1e-3],
    [1500, 1, 1],
  ])('is solved by auto, with %i variables in units of %f and rows times %f', async (n, unit, factor) => {
    const model = reactors(n, { unit, factor });
    const result = await solveModel(model);
    expect(result.status).toBe('optimal');
    expect((transientSteps(result).at(-1).x[0] * unit) / HOT).toBeCloseTo(1, 6);
    for (const value of result.x) expect((value * unit) / HOT).toBeCloseTo(1, 6);
  });

  test('is logged in the user’s units and within the bounds, and numbered on', async () => {
    const model = reactors(6, { unit: 1e-4, factor: 1e5 });
    const result = await solveModel(model);
    for (const { x, feasibilityError } of transientSteps(result).slice(0, 5))
      expect(feasibilityError / violationAt(model, x)).toBeCloseTo(1, 6);
    expect(Math.min(...result.evaluated.flat())).toBeGreaterThanOrEqual(0);
    const numbers = result.iterations.filter(({ step }) => step !== 'start').map(({ iteration }) => iteration);
    expect(numbers).toEqual(numbers.map((_, k) => k + 1));
  });

  test('is not called solved when a bound cuts its root off', async () => {
    const result = await solveModel(reactors(6, { upper: HOT / 2 }));
    expect(result.status).toBe('infeasible');
    expect(transientSteps(result).length).toBeGreaterThan(0);
  });

  test('stops following at maxit', async () => {
    const maxit = transientSteps(await solveModel(reactors(6), { maxit: 1000 }))[5].iteration;
    expect(transientSteps(await solveModel(reactors(6), { maxit })).at(-1).iteration).toBe(maxit);
  });

  test('stops following at maxfevals', async () => {
    const maxfevals = (await solveModel(reactors(6))).counts.functionEvaluations - 15;
    const result = await solveModel(reactors(6), { maxfevals });
    expect([result.feasible, result.iterations.at(-1).step]).toEqual([false, 'transient']);
  });
});

test('the matching is within a tenth a row of the heaviest, in logarithms, and absent only if there is none', () => {
  const entry = fc.oneof(
    fc.constant(0),
    fc.integer({ min: -300, max: 300 }).map((k) => (k % 2 ? -1 : 1) * Math.exp(k / 10)),
  );
  const matrices = fc
    .integer({ min: 1, max: 6 })
    .chain((n) => fc.array(fc.array(entry, { minLength: n, maxLength: n }), { minLength: n, maxLength: n }));
  const heaviest = ([row, ...rest], free) =>
    row
      ? Math.max(...free.map((j) => Math.log(Math.abs(row[j])) + heaviest(rest, free.toSpliced(free.indexOf(j), 1))))
      : 0;
  const property = fc.property(matrices, (rows) => {
    const n = rows.length;
    const values = Float64Array.from(rows.flat());
    const start = Int32Array.from({ length: n + 1 }, (_, i) => i * n);
    const places = heaviestMatching({ start, column: Int32Array.from(values, (_, k) => k % n) }, values);
    const best = heaviest(rows, [...rows.keys()]);
    expect(places === undefined).toBe(best === -Infinity);
    if (!places) return;
    expect([...places].map((k) => Math.floor(k / n))).toEqual([...rows.keys()]);
    expect(new Set(places.map((k) => k % n)).size).toBe(n);
    const weight = [...places].reduce((sum, k) => sum + Math.log(Math.abs(values[k])), 0);
    expect(weight).toBeGreaterThan(best - 0.1 * n - 1e-9);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
