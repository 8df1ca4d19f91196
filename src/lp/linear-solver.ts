import { interruption, type Monitor } from '../core/monitor.js';
import type { Outcome, Solver } from '../core/outcome.js';
import type { FeasibilityTolerances, Point, Problem, Start } from '../core/problem.js';
import { Code, statusOf } from '../core/status.js';
import type { Task } from '../core/task.js';
import { clamp, clampAll, normInf } from '../core/vector.js';
import { Inequality } from '../safe/inequality.js';
import { assess, evaluateAt, pointWithin } from '../verdict/assess.js';
import { refutesConvexRows } from '../verdict/infeasibility.js';
import { distance } from '../verdict/kkt-errors.js';
import { outranks } from '../verdict/ranking.js';
import { basisNear } from './basis-near.js';
import { asStated, equilibrated, type Equilibrated } from './conditioning.js';
import { highsTolerance, type LinearProgram, type LpStatus } from './linear-model.js';
import { isDefined, linearProgramOf } from './linearize.js';
import { isImprovingRay } from './ray.js';
import { LEAST_COST } from './scale-factors.js';
import { Simplex, type Basis } from './simplex.js';

interface LinearSettings extends FeasibilityTolerances {
  readonly opttol: number;
  readonly opttol_abs: number;
  /** 0 for no limit: a simplex iteration is too small a step for the limit of the nonlinear methods. */
  readonly maxit: number;
  readonly presolve: string;
}

/** A multiplier below this share of the largest is rounding noise. */
const NOISE = 1e-14;

/**
 * Solves a problem whose functions are all linear by the simplex method. A later solve starts from the last basis,
 * and a first from that of a warm start.
 * HiGHS's tolerances are absolute, so each verdict is checked, and one that fails is sought again on a scaled program.
 */
export function createLinearSolver(problem: Problem, settings: LinearSettings): Solver {
  let basis: Basis | undefined;

  function* solve(start: Start, monitor: Monitor): Task<Outcome> {
    const program = linearProgramOf(problem);
    monitor.counts.functionEvaluations++;
    monitor.counts.gradientEvaluations++;
    const fallback = pointWithin(problem, start.x);
    if (!isDefined(program)) return { ...assess(problem, fallback, settings), code: Code.EvaluationError };
    const { x, lambda, z } = start;
    if (lambda && z) basis ??= basisNear(program, { x, lambda, z });
    const first = yield* attempt(program, asStated(program), fallback, monitor);
    if (statusOf(first.code) !== 'error' && first.code !== Code.FeasibleNoProgress) return first;
    const second = yield* attempt(program, equilibrated(program), fallback, monitor);
    return outranks(first, second, false) ? first : second;
  }

  function* attempt(given: LinearProgram, scaled: Equilibrated, fallback: Point, monitor: Monitor): Task<Outcome> {
    const { program, units, rowFactors, objectiveFactor } = scaled;
    const isScaled = program !== given;
    const lp = new Simplex(program, {
      presolve: settings.presolve === 'none' ? 'off' : 'on',
      small_matrix_value: 1e-12,
      primal_feasibility_tolerance: highsTolerance(isScaled ? 0 : settings.feastol, settings.feastol_abs),
      dual_feasibility_tolerance: highsTolerance(isScaled ? 0 : settings.opttol, settings.opttol_abs),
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
      const found = lp.point();
      const { x, lambda, z } = found
        ? {
            x: found.x.map((value, j) => value * units[j]),
            lambda: found.lambda.map((value, i) => (value * rowFactors[i]) / objectiveFactor),
            z: found.z.map((value, j) => value / (units[j] * objectiveFactor)),
          }
        : fallback;
      if (status === 'optimal') clampAll(x, problem.lower, problem.upper);
      const assessment = assess(problem, { x, lambda, z }, settings);
      if (status === 'optimal' && assessment.feasible && found && !isGapClosed(program, found, settings, isScaled))
        return { ...assessment, code: Code.FeasibleNoProgress };
      const weights = status === 'infeasible' ? lp.dualRay()?.map((weight, i) => weight * rowFactors[i]) : undefined;
      if (status === 'infeasible' && !isRefuted(problem, x, weights)) status = 'failed';
      if (status === 'unbounded' && !isImprovingRay(program, lp.primalRay() ?? rayWithoutRows(program)))
        status = 'failed';
      return { ...assessment, code: codeOf(status, assessment.feasible, monitor) };
    } finally {
      lp.dispose();
    }
  }

  return { solve };
}

/** HiGHS gives no ray for a program without entries. There, minus the sign of each cost is one. */
function rayWithoutRows({ cost }: LinearProgram): Float64Array {
  return cost.map((c) => -Math.sign(c));
}

/**
 * Whether the duality gap, Σ |reduced cost|·(distance to the bound), is within the tolerance of the objective's terms.
 * In a scaled program, an unbounded column's distance counts as its unit or its own size.
 */
function isGapClosed(
  program: LinearProgram,
  { x, lambda }: Point,
  settings: LinearSettings,
  isScaled: boolean,
): boolean {
  const { cost, matrix, lower, upper, rowLower, rowUpper } = program;
  const reduced = new Inequality(cost.length);
  const least = NOISE * normInf(lambda);
  lambda.forEach((multiplier, i) => {
    if (Math.abs(multiplier) <= least || !Number.isFinite(multiplier > 0 ? rowUpper[i] : rowLower[i])) return;
    for (let k = matrix.start[i]; k < matrix.start[i + 1]; k++)
      reduced.add(matrix.column[k], multiplier * matrix.value[k]);
  });
  let [gap, terms] = [0, 0];
  cost.forEach((c, j) => {
    reduced.add(j, c);
    terms += Math.abs(c * x[j]);
    const rate = reduced.sureCoefficient(j);
    const room = distance(-rate, x[j], lower[j], upper[j]);
    if (rate !== 0) gap += Math.abs(rate) * (isScaled && room === Infinity ? Math.max(1, Math.abs(x[j])) : room);
  });
  return gap <= Math.max(settings.opttol * Math.max(terms, isScaled ? LEAST_COST : 0), settings.opttol_abs);
}

/** HiGHS's tolerances are not ours, so its "infeasible" counts only with a Farkas certificate. */
function isRefuted(problem: Problem, x: Float64Array, ray: Float64Array | undefined): boolean {
  const at = evaluateAt(problem, pointWithin(problem, x).x);
  // HiGHS gives no ray for a row without coefficients, which is its own certificate.
  const { start } = problem.jacobianPattern;
  const isEmpty = (i: number): boolean => normInf(at.jacobian.subarray(start[i], start[i + 1])) === 0;
  const { rowLower, rowUpper } = problem;
  const empty = at.constraints.map((value, i) => (isEmpty(i) ? value - clamp(value, rowLower[i], rowUpper[i]) : 0));
  const rays = ray ? [ray.map((weight) => -weight), ray] : [];
  return [...rays, empty].some((weights) => refutesConvexRows(problem, at, weights));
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
