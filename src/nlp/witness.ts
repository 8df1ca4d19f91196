import { silenced, type Monitor } from '../core/monitor.js';
import type { Outcome } from '../core/outcome.js';
import { Degree, type Problem, type Start } from '../core/problem.js';
import { Code } from '../core/status.js';
import type { Task } from '../core/task.js';
import type { Settings } from '../options/settings.js';
import { createSolver } from './solver.js';

/**
 * Far out, rounding hides any violation, so a run that gets there without passing a feasible point shows nothing.
 * A solve without the objective then tells an unbounded model from an infeasible one.
 */
export function* withWitness(
  far: Outcome,
  problem: Problem,
  settings: Settings,
  start: Start,
  monitor: Monitor,
): Task<Outcome> {
  const near = yield* createSolver(withoutObjective(problem), settings).solve({ x: start.x }, silenced(monitor));
  if (near.feasible) return { ...far, code: Code.Unbounded, feasible: true };
  return { ...near, objective: problem.values(near.x, near.constraints) };
}

export function withoutObjective(problem: Problem): Problem {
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
