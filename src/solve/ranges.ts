// When a solve works out its ranges.
import type { Monitor } from '../core/monitor.js';
import { isLinear, type Problem } from '../core/problem.js';
import type { Result } from '../core/result.js';
import { onDemand, type Task } from '../core/task.js';
import type { Examined } from '../diagnose/diagnosis.js';
import type { Ranging } from '../diagnose/ranges.js';
import { hasDisjunctions } from '../graph/disjunctions.js';
import type { Settings } from '../options/settings.js';

/** Under `ranges=auto` a log has them up to this many variables and constraints. */
const FEW_ITEMS = 40;
/** And a report up to this many, with constraints times nonzeros that take about a second. They double its size. */
const REPORTED = { items: 20_000, work: 5e8 };

const needRanging = onDemand(async () => (await import('../diagnose/ranges.js')).loadRanging());

export const NO_RANGES = 'Ranges need the optimum of a linear model without integer variables.';

/** Undefined unless the model is a linear program. */
export function* rangingFor({ problem, model }: Examined): Task<Ranging | undefined> {
  if (!isLinear(problem) || problem.integer.includes(1) || hasDisjunctions(model)) return undefined;
  return yield* needRanging();
}

/** What gives a result the ranges that the settings ask for. */
export function* rangesByOption(
  subject: Examined,
  settings: Settings,
): Task<(result: Result, monitor: Monitor) => Result> {
  const { problem } = subject;
  const isLogged = settings.ranges === 'auto' && settings.outlev !== 'none' && problem.n + problem.m <= FEW_ITEMS;
  const ranging = settings.ranges === 'yes' || isLogged ? yield* rangingFor(subject) : undefined;
  return (result, monitor) => {
    if (ranging && result.status === 'optimal') return { ...result, ranges: ranging(problem, result) };
    if (settings.ranges === 'yes') monitor.emit?.({ type: 'warning', text: NO_RANGES });
    return result;
  };
}

/** The result with its ranges, if a report of it is to show them. */
export function withRangesForReport(result: Result, problem: Problem, settings: Settings, ranging?: Ranging): Result {
  const { n, m, jacobianPattern } = problem;
  const isWanted =
    settings.ranges === 'auto' && n + m <= REPORTED.items && m * jacobianPattern.column.length <= REPORTED.work;
  const isDue = ranging && isWanted && !result.ranges && result.status === 'optimal';
  return isDue ? { ...result, ranges: ranging(problem, result) } : result;
}
