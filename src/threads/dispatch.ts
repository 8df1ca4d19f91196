import { addressSpaceError } from '../core/errors.js';
import type { Monitor } from '../core/monitor.js';
import { isLinear, type Problem, type Start } from '../core/problem.js';
import type { Result } from '../core/result.js';
import { Code } from '../core/status.js';
import { runAsync } from '../core/task.js';
import { needsHighs } from '../nlp/solver.js';
import type { Settings } from '../options/settings.js';
import { prepareFirstLook, type Subject } from '../solve/session.js';

/** Below these sizes, a call into the LP solver is over sooner than a thread starts. */
const FEW_INTEGERS = 20;
const FEW_ENTRIES = 20_000;
/** Below this many variables and rows, even a dense factorisation takes only a second or two. */
const SMALL_ORDER = 3000;

/**
 * Solves without blocking the event loop, on worker threads where they help. A callback model cannot leave its thread.
 * `isAttended` tells whether a person may press Ctrl-C, for whom a large model is worth compiling again on a thread.
 */
export async function solveAsync(
  subject: Subject,
  start: Start,
  settings: Settings,
  monitor: Monitor,
  isAttended?: () => Promise<boolean>,
): Promise<Result> {
  const { problem, model } = subject;
  const plan = model && (await planFor(problem, settings, monitor, isAttended));
  let result: Result | undefined;
  if (model && plan) result = await (await import('./threaded.js'))[plan]({ problem, model, start, settings, monitor });
  if (result && (result.code !== Code.Infeasible || result.search)) return result;
  const { solve, secondLook } = await prepareFirstLook(subject, settings).catch((error) =>
    Promise.reject(addressSpaceError(error) ?? error),
  );
  result ??= await runAsync(solve(start, monitor));
  if (result.code !== Code.Infeasible || !secondLook) return result;
  await secondLook.load();
  return runAsync(secondLook.at(result, monitor));
}

async function planFor(
  problem: Problem,
  settings: Settings,
  monitor: Monitor,
  isAttended?: () => Promise<boolean>,
): Promise<'multistart' | 'race' | 'aside' | undefined> {
  // The check belongs to the caller's log, and is made once.
  if (settings.derivcheck !== 'none') return undefined;
  // Threads cannot share a budget of evaluations.
  const parallel = settings.threads !== 1 && monitor.maxEvaluations === Infinity;
  const isGlobal = settings.global === 'yes';
  if (settings.ms_enable === 'yes' && !isGlobal) return parallel ? 'multistart' : undefined;
  const integers = problem.integer.reduce((count, flag) => count + flag, 0);
  if (settings.algorithm === 'multi' && integers === 0 && !isGlobal) return parallel ? 'race' : undefined;
  if (isGlobal && settings.threads > 1) return 'aside';
  // A thread that is inside the LP solver sees no signal, so this one must stay free to pass a stop on.
  const manyEntries = problem.jacobianPattern.column.length > FEW_ENTRIES;
  if (integers > FEW_INTEGERS || (manyEntries && isLinear(problem))) return 'aside';
  const isLarge = manyEntries || problem.n + problem.m > SMALL_ORDER;
  return isLarge && (needsHighs(settings) || (await isAttended?.())) ? 'aside' : undefined;
}
