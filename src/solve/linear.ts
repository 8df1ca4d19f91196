import type { Solver } from '../core/outcome.js';
import type { Problem } from '../core/problem.js';
import { Code } from '../core/status.js';
import { createLinearSolver } from '../lp/linear-solver.js';
import type { Settings } from '../options/settings.js';
import { ScaledProblem } from '../transform/scaling.js';
import { evaluateAt } from '../verdict/assess.js';
import { unitSizes } from '../verdict/sizes.js';
import { unstationary } from '../verdict/stationarity.js';
import { SLACK } from '../verdict/verdict.js';

/** The simplex method on the scaled problem, since its tolerances are absolute, with its optimum put to the verdict. */
export function createSimplex(original: Problem, settings: Settings): Solver {
  const scaled = new ScaledProblem(original, { enabled: settings.scale === 'yes', usesHessian: false });
  const { problem } = scaled;
  const simplex = createLinearSolver(problem, settings);
  const tolerance = SLACK * Math.max(settings.opttol, settings.opttol_abs);
  return {
    *solve(start, monitor) {
      // The simplex method owes nothing to the start, so neither do its units.
      scaled.choose({ x: new Float64Array(problem.n) });
      const inner = yield* simplex.solve(scaled.forward(start), monitor);
      const outcome = scaled.restore(inner);
      if (inner.code !== Code.Optimal) return outcome;
      const at = { ...evaluateAt(problem, inner.x), lambda: inner.lambda };
      if (unstationary(problem, at, unitSizes(problem), tolerance))
        return { ...outcome, code: Code.FeasibleNoProgress };
      return outcome.objective < -settings.objrange ? { ...outcome, code: Code.Unbounded } : outcome;
    },
  };
}
