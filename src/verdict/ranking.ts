import type { Result } from '../core/result.js';
import { Code, statusOf } from '../core/status.js';

type Ranked = Pick<Result, 'code' | 'feasible' | 'objective' | 'feasibilityError'>;

/** Lower is better. A feasible point refutes a verdict of infeasibility, so it outranks one. */
function standing({ code, feasible }: Ranked): number {
  if (code === Code.Optimal) return 0;
  if (code === Code.Unbounded) return 1;
  if (code === Code.NearlyOptimal) return 2;
  if (feasible) return 3;
  return statusOf(code) === 'infeasible' ? 4 : 5;
}

/** Whether `result` is a strictly better answer to the same model than `other`. */
export function outranks(result: Ranked, other: Ranked | undefined, maximize: boolean): boolean {
  if (!other) return true;
  if (standing(result) !== standing(other)) return standing(result) < standing(other);
  if (result.feasible) return maximize ? result.objective > other.objective : result.objective < other.objective;
  return result.feasibilityError < other.feasibilityError || Number.isNaN(other.feasibilityError);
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
