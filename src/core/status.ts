/** Return codes, numbered as Knitro numbers them. */
export const Code = {
  Optimal: 0,
  NearlyOptimal: -100,
  FeasibleSmallStep: -101,
  FeasibleNoProgress: -102,
  Infeasible: -200,
  InfeasibleSmallStep: -201,
  InfeasibleNoProgress: -202,
  InfeasibleMultistart: -203,
  InfeasibleRowBounds: -204,
  InfeasibleVariableBounds: -205,
  Unbounded: -300,
  UnboundedOrInfeasible: -301,
  IterationLimitFeasible: -400,
  TimeLimitFeasible: -401,
  EvaluationLimitFeasible: -402,
  TreeExhaustedFeasible: -403,
  FirstIntegerPoint: -404,
  SolveLimitFeasible: -405,
  NodeLimitFeasible: -406,
  IterationLimit: -410,
  TimeLimit: -411,
  EvaluationLimit: -412,
  TreeExhausted: -413,
  SolveLimit: -415,
  NodeLimit: -416,
  LpSolverError: -501,
  EvaluationError: -502,
  OutOfMemory: -503,
  UserStop: -504,
  FileError: -505,
  ModelError: -506,
  OptionError: -521,
  LinearSolverError: -522,
  DerivativeCheckFailed: -523,
  InternalError: -600,
} as const;
export type Code = (typeof Code)[keyof typeof Code];

export type Status = 'optimal' | 'feasible' | 'infeasible' | 'unbounded' | 'limit' | 'error';

const MESSAGES: Record<Code, string> = {
  [0]: 'Locally optimal solution found.',
  [-100]: 'The point is feasible and nearly optimal, but cannot be improved to the requested tolerance.',
  [-101]: 'The point is feasible, but its steps fell below xtol before it was optimal.',
  [-102]: 'The point is feasible, but no further progress was possible.',
  [-200]: 'Converged to an infeasible point: the model is locally infeasible.',
  [-201]: 'Steps fell below xtol at an infeasible point. The model may still be feasible.',
  [-202]: 'No further progress was possible from an infeasible point. The model may still be feasible.',
  [-203]: 'No start led to a feasible point.',
  [-204]: 'The model is infeasible: the bounds of a constraint cannot be met.',
  [-205]: 'The model is infeasible: the bounds of a variable cannot be met.',
  [-300]: 'The model is unbounded: the objective of a feasible point improves without end.',
  [-301]: 'The model is unbounded or infeasible.',
  [-400]: 'Iteration limit reached. The point is feasible.',
  [-401]: 'Time limit reached. The point is feasible.',
  [-402]: 'Evaluation limit reached. The point is feasible.',
  [-403]: 'Every node was explored, but the gap did not close. The point is feasible.',
  [-404]: 'Stopped at the first integer-feasible point.',
  [-405]: 'Subproblem limit reached. The point is feasible.',
  [-406]: 'Node limit reached. The point is feasible.',
  [-410]: 'Iteration limit reached without a feasible point.',
  [-411]: 'Time limit reached without a feasible point.',
  [-412]: 'Evaluation limit reached without a feasible point.',
  [-413]: 'Every node was explored without finding a feasible point. The model may still be feasible.',
  [-415]: 'Subproblem limit reached without a feasible point.',
  [-416]: 'Node limit reached without a feasible point.',
  [-501]: 'The LP solver failed.',
  [-502]: 'A function or derivative is undefined, and no nearby point could be evaluated.',
  [-503]: 'Out of memory.',
  [-504]: 'Stopped on request.',
  [-505]: 'A file could not be read or written.',
  [-506]: 'The model is not valid.',
  [-521]: 'An option is not valid.',
  [-522]: 'The linear solver failed.',
  [-523]: 'The derivative check found wrong entries.',
  [-600]: 'Internal error.',
};

/** In place of the standard message, which says that the optimum is local. */
export const OPTIMAL = 'Optimal solution found.';
export const PROVED_INFEASIBLE = 'The model is infeasible: a global search has proved that it has no solution.';

export function messageOf(code: Code): string {
  return MESSAGES[code];
}

/** Giving up at an infeasible point proves nothing, so it is an "error" and never "infeasible". */
export function statusOf(code: Code): Status {
  if (code === Code.Optimal) return 'optimal';
  if (code > Code.Infeasible) return 'feasible';
  if (code === Code.InfeasibleSmallStep || code === Code.InfeasibleNoProgress) return 'error';
  if (code === Code.InfeasibleMultistart || code === Code.UnboundedOrInfeasible) return 'error';
  if (code > Code.Unbounded) return 'infeasible';
  if (code === Code.Unbounded) return 'unbounded';
  return code > Code.LpSolverError || code === Code.UserStop ? 'limit' : 'error';
}
