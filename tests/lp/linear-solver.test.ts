import { beforeAll, expect, test } from 'vitest';
import { createMonitor } from '../../src/core/monitor.js';
import { Code } from '../../src/core/status.js';
import { runSync } from '../../src/core/task.js';
import { loadHighs } from '../../src/lp/highs.js';
import { createLinearSolver } from '../../src/lp/linear-solver.js';
import { resolveSettings } from '../../src/options/settings.js';

const of = (...values) => Float64Array.from(values);

// min 7 − 3x − 5y with x + 2y + 1 ≤ 41 and −2x − y ≥ −50
const workshop = () => ({
  n: 2,
  m: 2,
  integer: new Uint8Array(2),
  rowDegree: Uint8Array.of(1, 1),
  complements: [],
  lower: of(0, 0),
  upper: of(Infinity, Infinity),
  rowLower: of(-Infinity, -50),
  rowUpper: of(41, Infinity),
  jacobianPattern: { start: Int32Array.of(0, 2, 4), column: Int32Array.of(0, 1, 0, 1) },
  values([x, y], c) {
    c.set([x + 2 * y + 1, -2 * x - y]);
    return 7 - 3 * x - 5 * y;
  },
  derivatives(_, gradient, jacobian) {
    gradient.set([-3, -5]);
    jacobian.set([1, 2, -2, -1]);
  },
});

function solveWith(solver) {
  const monitor = createMonitor();
  return { ...runSync(solver.solve({ x: of(0, 0) }, monitor)), ...monitor.counts };
}

beforeAll(() => loadHighs());

test('the optimum meets the KKT conditions, and a second solve starts from its basis', () => {
  const problem = workshop();
  const solver = createLinearSolver(problem, resolveSettings());
  const first = solveWith(solver);
  expect(first.code).toBe(Code.Optimal);
  expect(first.objective).toBeCloseTo(-103);
  expect([...first.lambda]).toEqual([expect.closeTo(7 / 3), expect.closeTo(-1 / 3)]);
  expect(first.optimalityError).toBeLessThan(1e-12);
  problem.rowUpper[0] = 44;
  expect(solveWith(solver)).toMatchObject({ objective: expect.closeTo(-110), iterations: 0 });
});

test('infeasible, unbounded and cut-short solves say so', () => {
  const codeOf = (changes, options) =>
    solveWith(createLinearSolver({ ...workshop(), ...changes }, resolveSettings(options))).code;
  expect(codeOf({ lower: of(30, 0) })).toBe(Code.Infeasible);
  expect(codeOf({ lower: of(-Infinity, 0), rowUpper: of(Infinity, Infinity) })).toBe(Code.Unbounded);
  expect([Code.IterationLimit, Code.IterationLimitFeasible]).toContain(codeOf({}, { maxit: 1, presolve: 'none' }));
  expect(codeOf({ values: () => NaN })).toBe(Code.EvaluationError);
});
