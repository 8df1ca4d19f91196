// What a search spends on a relaxation that its methods cannot finish.
import { expect, onTestFinished, test, vi } from 'vitest';
import { createMonitor } from '../../src/core/monitor.js';
import { Code } from '../../src/core/status.js';
import { Subsolver } from '../../src/mip/subproblems/subsolver.js';
import * as nlp from '../../src/nlp/solver.js';
import { resolveSettings } from '../../src/options/settings.js';

test('a lost SQP takes less of the work on a relaxation than the interior method', () => {
  const spent = { auto: 0, sqp: 0 };
  // Neither method gets anywhere, and SQP's subproblems take a hundred factorisations each.
  // A spy, not a mocked module: the test files share the modules that they have loaded.
  const spy = vi.spyOn(nlp, 'createSolver').mockImplementation((_, { algorithm, maxit }) => ({
    *solve({ x }, { counts, stopRequested }) {
      const cost = algorithm === 'sqp' ? 100 : 2;
      for (let k = 0; k < maxit && !stopRequested(); k++) {
        counts.iterations++;
        counts.factorizations += cost;
        spent[algorithm] += cost;
        yield;
      }
      return { code: Code.FeasibleNoProgress, feasible: true, objective: 1, x };
    },
  }));
  onTestFinished(() => spy.mockRestore());

  const start = { x: new Float64Array(1) };
  const state = { settings: resolveSettings(), quiet: createMonitor(), start, admitSolve: () => true };
  Array.from(new Subsolver({ complements: [] }, state, 'auto').solveWithRetries(start));
  expect(spent.sqp).toBeGreaterThan(0);
  expect(spent.sqp).toBeLessThan(spent.auto);
});
