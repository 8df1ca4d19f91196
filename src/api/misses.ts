import type { Problem } from '../core/problem.js';
import type { Miss, Result as PlainResult } from '../core/result.js';
import { violation } from '../core/vector.js';
import { type AlgebraicModel, rowName } from '../graph/algebraic-model.js';
import { heldAt } from '../graph/disjunctions.js';
import type { Soft, Taken } from '../modelling/draft.js';
import { isBinding, rowsOf, slackOf, variablesOf } from '../verdict/activity.js';

/** In the row's unit. */
const LEAST_MISS = 1e-6;

/** The value of a constraint as the user wrote it, without the variables that make it soft. */
export function bodyOf({ x, constraints }: Pick<PlainResult, 'x' | 'constraints'>, row: number, soft?: Soft): number {
  const slack = (variable?: number): number => (variable === undefined ? 0 : x[variable]);
  return constraints[row] - slack(soft?.under) + slack(soft?.over);
}

/** The result with its missed soft constraints, if the model has any soft ones. */
export function withMisses(
  result: PlainResult,
  problem: Problem,
  model: AlgebraicModel,
  { softs }: Taken,
): PlainResult {
  if (softs.size === 0) return result;
  const variables = variablesOf(problem, result);
  const { lower, upper, unit } = rowsOf(heldAt(problem, model, result.x), result);
  const misses: Miss[] = [];
  for (const [row, soft] of softs) {
    const body = bodyOf(result, row, soft);
    const amount = violation(body, lower[row], upper[row]);
    const slack = body < lower[row] ? soft.under : soft.over;
    // A barrier method leaves a hair of slack in a constraint that is met.
    const isHair = slack !== undefined && slackOf(variables, slack) > 0 && isBinding(variables, slack);
    if (amount > LEAST_MISS * unit[row] && !isHair) misses.push({ name: rowName(model.names, row), amount });
  }
  return { ...result, misses };
}
