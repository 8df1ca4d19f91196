// What a search does with relaxations that no method can finish.
import { expect, onTestFinished, test, vi } from 'vitest';
import { ge, ifElse, neg } from '../../src/index.js';
import * as nlp from '../../src/nlp/solver.js';
import { expr, modelOf, sum } from '../support/models.js';
import { expectSolution, search } from './support.js';

// As a branch, a kink is not rewritten, so each solve stalls on it.
const kinked = modelOf((m) => {
  const x = m.addVariables('x', 20, { lower: -1, upper: 1, start: 0.5 });
  const k = m.addVariable('k', { type: 'integer', lower: 0, upper: 3 });
  const size = (u) => ifElse(ge(u, 0), u, neg(u));
  const term = (j) => expr`${size(expr`${x[j]} + 2 * ${x[(j + 1) % 20]} - ${Math.sin(j)}`)} - 0.3 * ${x[j]}^2`;
  m.minimize`${sum(20, term)} + (${k} - 1.4)^2`;
  m.subjectTo`sum(${x}^2) <= 2.5 + ${k} / 10`;
});
const BRIEF = { mip_method: 'BB', global: 'no', mip_maxnodes: 3, mip_branchrule: 'most_frac' };

test('a search whose solves all stall gives a good point, and an SQP with costly steps adds little to its work', async () => {
  const usual = await search(kinked, BRIEF);
  expectSolution(kinked, usual);
  expect([usual.status, usual.objective < 0.5]).toEqual(['limit', true]);

  // Far from a solution, a step of SQP can take a hundred factorisations.
  const { createSolver } = nlp;
  const spy = vi.spyOn(nlp, 'createSolver').mockImplementation((problem, settings) => {
    const solver = createSolver(problem, settings);
    if (settings.algorithm !== 'sqp') return solver;
    return {
      *solve(start, monitor) {
        const task = solver.solve(start, monitor);
        for (let step; ; yield) {
          if ((step = task.next()).done) return step.value;
          monitor.counts.factorizations += 100;
        }
      },
    };
  });
  onTestFinished(() => spy.mockRestore());
  const costly = await search(kinked, BRIEF);
  expectSolution(kinked, costly);
  expect(spy.mock.calls.map(([, { algorithm }]) => algorithm)).toContain('sqp');
  expect(costly.factorizations).toBeLessThan(2 * usual.factorizations);
});
