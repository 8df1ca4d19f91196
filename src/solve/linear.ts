import type { NewtonStep, Solver } from '../core/outcome.js';
import type { Point, Problem } from '../core/problem.js';
import { addTransposed } from '../core/sparse.js';
import { Code } from '../core/status.js';
import { createLinearSolver } from '../lp/linear-solver.js';
import type { Settings } from '../options/settings.js';
import { ScaledProblem } from '../transform/scaling.js';
import { evaluateAt } from '../verdict/assess.js';
import { certify, holds } from '../verdict/certificate.js';
import { ROUNDING, unitSizes, type Evaluated } from '../verdict/sizes.js';

/** The simplex method on the scaled problem, since its tolerances are absolute, with its optimum put to the verdict. */
export function createSimplex(original: Problem, settings: Settings): Solver {
  const scaled = new ScaledProblem(original, { enabled: settings.scale === 'yes', usesHessian: false });
  const { problem } = scaled;
  const simplex = createLinearSolver(problem, settings);
  return {
    *solve(start, monitor) {
      // The simplex method owes nothing to the start, so neither do its units.
      scaled.choose({ x: new Float64Array(problem.n) });
      const inner = yield* simplex.solve(scaled.forward(start), monitor);
      if (inner.code !== Code.Optimal) return scaled.restore(inner);
      const at = { ...evaluateAt(problem, inner.x), lambda: inner.lambda, z: inner.z };
      const step = stepAtVertex(problem, at);
      const { certificate } = certify(problem, at, step, unitSizes(problem), settings);
      const outcome = scaled.restore({ ...inner, certificate, step });
      if (!holds(certificate)) return { ...outcome, code: Code.FeasibleNoProgress };
      const isBeyondRange = Math.max(inner.objective, outcome.objective) < -settings.objrange;
      return isBeyondRange ? { ...outcome, code: Code.Unbounded } : outcome;
    },
  };
}

/** A basis needs no step. The reduced costs are computed anew, so that the certificate does not rest on the solver's word. */
function stepAtVertex({ n, jacobianPattern }: Problem, at: Evaluated & Point): NewtonStep {
  const z = at.gradient.slice();
  addTransposed(jacobianPattern, at.jacobian, at.lambda, z);
  const terms = at.gradient.map(Math.abs);
  addTransposed(jacobianPattern, at.jacobian.map(Math.abs), at.lambda.map(Math.abs), terms);
  // At the origin no gap is tolerated, so the rounding of a basic variable's 0 must not make one.
  for (let j = 0; j < n; j++) z[j] = Math.abs(z[j]) > ROUNDING * terms[j] ? -z[j] : 0;
  const d = new Float64Array(n);
  return { d, lambda: at.lambda, z, decrease: 0, curvature: 'unknown', curvatures: d, noise: 0 };
}
