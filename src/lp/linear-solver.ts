import { interruption, type Monitor } from '../core/monitor.js';
import type { Outcome, Solver } from '../core/outcome.js';
import type { Problem, Start } from '../core/problem.js';
import { Code } from '../core/status.js';
import type { Task } from '../core/task.js';
import { clamp, normInf } from '../core/vector.js';
import { assess, evaluateAt, pointWithin } from '../verdict/assess.js';
import type { FeasibilityTolerances } from '../verdict/feasibility.js';
import { refutesLinearRows } from '../verdict/infeasibility.js';
import { highsTolerance, type LpStatus } from './linear-model.js';
import { isDefined, linearProgramOf } from './linearize.js';
import { Simplex, type Basis } from './simplex.js';

export interface LinearSettings extends FeasibilityTolerances {
  readonly opttol: number;
  readonly opttol_abs: number;
  /** 0 for no limit: a simplex iteration is too small a step for the limit of the nonlinear methods. */
  readonly maxit: number;
  readonly presolve: string;
}

/** Solves a problem whose functions are all linear by the simplex method. A later solve starts from the last basis. */
export function createLinearSolver(problem: Problem, settings: LinearSettings): Solver {
  let basis: Basis | undefined;

  function* solve(start: Start, monitor: Monitor): Task<Outcome> {
    const program = linearProgramOf(problem);
    monitor.counts.functionEvaluations++;
    monitor.counts.gradientEvaluations++;
    const fallback = pointWithin(problem, start.x);
    if (!isDefined(program)) return { ...assess(problem, fallback, settings), code: Code.EvaluationError };
    const lp = new CertifyingSimplex(program, {
      presolve: settings.presolve === 'none' ? 'off' : 'on',
      small_matrix_value: 1e-12,
      primal_feasibility_tolerance: highsTolerance(settings.feastol, settings.feastol_abs),
      dual_feasibility_tolerance: highsTolerance(settings.opttol, settings.opttol_abs),
    });
    try {
      if (basis) lp.setBasis(basis);
      const limits = { maxIterations: settings.maxit || Infinity, interruptible: true };
      let status = lp.solve(monitor, limits);
      monitor.counts.iterations += lp.iterations;
      if (status !== 'optimal' && status !== 'limit') {
        // A verdict reached in presolve comes with no point, and does not tell unbounded from infeasible.
        yield;
        lp.configure({ presolve: 'off' });
        status = lp.solve(monitor, limits);
        monitor.counts.iterations += lp.iterations;
      }
      basis = lp.basis();
      const { x, lambda, z } = lp.point() ?? fallback;
      if (status === 'optimal') x.forEach((value, j) => (x[j] = clamp(value, problem.lower[j], problem.upper[j])));
      const assessment = assess(problem, { x, lambda, z }, settings);
      if (status === 'infeasible' && !isRefuted(problem, x, lp.dualRay())) status = 'failed';
      return { ...assessment, code: codeOf(status, assessment.feasible, monitor) };
    } finally {
      lp.dispose();
    }
  }

  return { solve };
}

class CertifyingSimplex extends Simplex {
  dualRay(): Float64Array | undefined {
    return this.model.raw.getDualRay().value?.values;
  }
}

/** HiGHS's tolerances are not ours, so its word that no point is feasible counts only with a certificate. */
function isRefuted(problem: Problem, x: Float64Array, ray: Float64Array | undefined): boolean {
  const at = evaluateAt(problem, pointWithin(problem, x).x);
  // HiGHS gives no ray for a row without coefficients, which is its own certificate.
  const { start } = problem.jacobianPattern;
  const isEmpty = (i: number): boolean => normInf(at.jacobian.subarray(start[i], start[i + 1])) === 0;
  const { rowLower, rowUpper } = problem;
  const empty = at.constraints.map((value, i) => (isEmpty(i) ? value - clamp(value, rowLower[i], rowUpper[i]) : 0));
  const rays = ray ? [ray.map((weight) => -weight), ray] : [];
  return [...rays, empty].some((weights) => refutesLinearRows(problem, at, weights));
}

function codeOf(status: LpStatus, feasible: boolean, monitor: Monitor): Code {
  switch (status) {
    case 'optimal':
      return feasible ? Code.Optimal : Code.InfeasibleNoProgress;
    case 'infeasible':
      return Code.Infeasible;
    case 'unbounded':
      return feasible ? Code.Unbounded : Code.UnboundedOrInfeasible;
    case 'unboundedOrInfeasible':
      return Code.UnboundedOrInfeasible;
    case 'limit':
      return interruption(monitor, feasible) ?? (feasible ? Code.IterationLimitFeasible : Code.IterationLimit);
    default:
      return Code.LpSolverError;
  }
}
