import type { Outcome } from '../core/outcome.js';
import type { Problem } from '../core/problem.js';
import type { Result } from '../core/result.js';
import { Code, statusOf } from '../core/status.js';
import { violation } from '../core/vector.js';

type Ranked = Pick<Result, 'code' | 'feasible' | 'objective' | 'feasibilityError'>;

const FEASIBLE = 3;

/** Lower is better. A feasible point refutes a verdict of infeasibility, so it outranks one. */
function standing({ code, feasible }: Ranked): number {
  if (code === Code.Optimal) return 0;
  if (code === Code.Unbounded) return 1;
  if (code === Code.NearlyOptimal) return 2;
  if (feasible) return FEASIBLE;
  return statusOf(code) === 'infeasible' ? 4 : 5;
}

/** Whether `result` is a strictly better answer to the same model than `other`. */
export function outranks(result: Ranked, other: Ranked | undefined, maximize: boolean): boolean {
  if (!other) return true;
  if (standing(result) !== standing(other)) return standing(result) < standing(other);
  if (result.feasible) return maximize ? result.objective > other.objective : result.objective < other.objective;
  return result.feasibilityError < other.feasibilityError || Number.isNaN(other.feasibilityError);
}

type Candidate = Omit<Outcome, 'x' | 'z'>;

/** What the violation of rows with these values is worth to the objective. @compiled if resident(lambda) */
export function pricedViolation(problem: Problem, lambda: Float64Array, constraints: Float64Array): number {
  const { rowLower, rowUpper } = problem;
  let sum = 0;
  for (let i = 0; i < lambda.length; i++)
    sum += Math.abs(lambda[i]) * violation(constraints[i], rowLower[i], rowUpper[i]);
  return sum;
}

/**
 * Whether a later point of the same descent replaces an earlier one. One that is lower by more than `margin`, and than
 * its violation explains, shows that the earlier was no optimum. Within that, the better certificate wins.
 */
export function supersedes(problem: Problem, later: Candidate, earlier: Candidate, margin: number): boolean {
  if (!later.feasible || !earlier.feasible) return !outranks(earlier, later, false);
  if (standing(later) < standing(earlier)) return true;
  const fall = earlier.objective - later.objective;
  // The multipliers of a point that is not even nearly stationary price nothing.
  if (standing(earlier) === FEASIBLE) return fall > 0;
  const worth = ({ constraints }: Candidate): number => 2 * pricedViolation(problem, earlier.lambda, constraints);
  if (fall > margin + worth(later)) return true;
  return standing(later) === standing(earlier) && -fall <= margin + worth(earlier) && errorOf(later) < errorOf(earlier);
}

function errorOf({ optimalityError, feasibilityError }: Candidate): number {
  return optimalityError + feasibilityError;
}

const LIMITS = [
  [Code.IterationLimit, Code.IterationLimitFeasible],
  [Code.TimeLimit, Code.TimeLimitFeasible],
  [Code.EvaluationLimit, Code.EvaluationLimitFeasible],
] as const;

/** The code of the same ending at a point whose feasibility is the other way. */
export function withFeasibility(code: Code, feasible: boolean): Code {
  const limit = LIMITS.find((codes) => codes[0] === code || codes[1] === code);
  if (limit) return limit[feasible ? 1 : 0];
  return code <= Code.LpSolverError ? code : Code.InfeasibleNoProgress;
}
