import { now, type Monitor } from '../core/monitor.js';
import type { Certificate, Outcome } from '../core/outcome.js';
import { allRowsLinear, type Problem } from '../core/problem.js';
import type { Result, Search } from '../core/result.js';
import { Code, messageOf, statusOf } from '../core/status.js';
import { addScaled } from '../core/vector.js';

/** An outcome, with the method that produced it. */
export interface Answer extends Outcome {
  readonly method: string;
  /** Replaces the code's standard message. */
  readonly message?: string;
  readonly search?: Search;
  readonly solutions?: Result['solutions'];
}

const UNKNOWN_ERRORS: Certificate = {
  reason: 'stall',
  xError: Infinity,
  objectiveError: Infinity,
  backwardError: Infinity,
  curvature: 'unknown',
};

/** Puts the answer to a minimisation in the user's sense. */
export function resultOf(answer: Answer, problem: Problem, monitor: Monitor, began: number): Result {
  const sense = problem.maximize ? -1 : 1;
  const prices = (multipliers: Float64Array): Float64Array => {
    const result = new Float64Array(multipliers.length);
    addScaled(result, -sense, multipliers);
    return result;
  };
  // A re-solve takes microseconds, so no object is spread here.
  const result: { -readonly [Field in keyof Result]?: Result[Field] } = {
    status: statusOf(answer.code),
    code: answer.code,
    message: answer.message ?? messageFor(answer.code, problem),
    method: answer.method,
    objective: sense * answer.objective + 0,
    x: answer.x,
    constraints: answer.constraints,
    duals: prices(answer.lambda),
    reducedCosts: prices(answer.z),
    feasible: answer.feasible,
    feasibilityError: answer.feasibilityError,
    optimalityError: answer.optimalityError,
  };
  const { units, search, solutions } = answer;
  if (answer.feasible && !search && answer.code !== Code.Unbounded) result.certificate = certificateOf(answer);
  if (units) result.units = units;
  if (search) result.search = search;
  if (solutions) result.solutions = solutions.map(({ objective, x }) => ({ objective: sense * objective + 0, x }));
  ({ counts: result.counts, times: result.times } = workDone(monitor, began));
  return result as Result;
}

function certificateOf({ code, certificate = UNKNOWN_ERRORS }: Answer): Certificate {
  if (code === Code.Optimal) return certificate;
  return { ...certificate, reason: statusOf(code) === 'limit' ? 'limit' : 'stall' };
}

/** The violation of linear constraints is convex, so there is nothing local about their conflict. */
function messageFor(code: Code, problem: Problem): string {
  const isGlobal = code === Code.Infeasible && allRowsLinear(problem) && problem.complements.length === 0;
  return isGlobal ? 'The model is infeasible: its constraints and bounds cannot all be met.' : messageOf(code);
}

export function workDone({ counts, times }: Monitor, began: number): Pick<Result, 'counts' | 'times'> {
  const { read, compile, order, factorize, solve, evaluate, lp, diagnose } = times;
  const total = now() - began + read + compile;
  return { counts: { ...counts }, times: { read, compile, order, factorize, solve, evaluate, lp, diagnose, total } };
}
