import type { Solver } from '../core/outcome.js';
import { Degree, type Problem } from '../core/problem.js';
import { Code } from '../core/status.js';

/**
 * Far out, rounding hides any violation, so a run that gets there without passing a feasible point shows nothing.
 * A solve without the objective then tells an unbounded model from an infeasible one.
 */
export function withWitness(problem: Problem, create: (problem: Problem) => Solver): Solver {
  const solver = create(problem);
  return {
    *solve(start, monitor) {
      const far = yield* solver.solve(start, monitor);
      if (far.code !== Code.UnboundedOrInfeasible) return far;
      monitor.emit?.({ type: 'note', text: 'The objective falls without end; looking for a feasible point.' });
      const near = yield* create(withoutObjective(problem)).solve({ x: start.x }, { ...monitor, emit: undefined });
      if (near.feasible) return { ...far, code: Code.Unbounded, feasible: true };
      return { ...near, objective: problem.values(near.x, near.constraints) };
    },
  };
}

function withoutObjective(problem: Problem): Problem {
  const { values, derivatives, hessian, hessianProduct } = problem;
  return {
    ...problem,
    objectiveDegree: Degree.Linear,
    values: (x, c) => (values(x, c), 0),
    derivatives: (x, gradient, jacobian) => (derivatives(x, gradient, jacobian), void gradient.fill(0)),
    hessian: hessian && ((x, _, lambda, entries) => hessian(x, 0, lambda, entries)),
    hessianProduct: hessianProduct && ((x, _, lambda, v, out) => hessianProduct(x, 0, lambda, v, out)),
  };
}
