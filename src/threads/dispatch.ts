import { lazy } from '../core/lazy.js';
import type { Monitor } from '../core/monitor.js';
import { isLinear, type Problem, type Start } from '../core/problem.js';
import type { Result } from '../core/result.js';
import { runAsync } from '../core/task.js';
import type { AlgebraicModel } from '../graph/algebraic-model.js';
import { algorithmFor, needsHighs } from '../nlp/solver.js';
import type { Settings } from '../options/settings.js';
import { rangesByOption } from '../solve/ranges.js';
import { prepare } from '../solve/session.js';
import type { Subject } from '../solve/subject.js';
import { isLocalFailure } from '../solve/stages.js';
import { helperFor } from './helper.js';

type Plan = 'multistart' | 'race' | 'aside';
type Solve = (monitor: Monitor) => Promise<Result>;

/** Below these sizes, a call into the LP solver is over sooner than a thread starts. */
const FEW_INTEGERS = 20;
const FEW_ENTRIES = 20_000;
const FEW_OPERANDS = 200_000;
/** Below this many variables and rows, even a dense factorisation takes well under a second. */
const SMALL_ORDER = 2000;
/** An iteration may take several factorisations, so from this many seconds for one it would keep a stop waiting. */
const LONG_STEP = 0.25;

/**
 * Solves without blocking the event loop, on worker threads where they help. A callback model cannot leave its thread.
 * `isAttended` tells whether a stop is to be expected, for which any large model is worth compiling again on a thread.
 */
export async function solveAsync(
  subject: Subject,
  start: Start,
  settings: Settings,
  monitor: Monitor,
  isAttended?: () => Promise<boolean>,
): Promise<Result> {
  const { problem, model } = subject;
  const session = lazy(() => prepare(subject, settings, true));
  const here: Solve = async (own) =>
    runAsync((await session()).solve(start, { ...own, helper: await helperFor(problem, settings) }));
  const elsewhere = async (plan: Plan, own: Monitor): Promise<Result> => {
    const job = { problem, model: model!, start, settings, monitor: own };
    const result = await (await import('./threaded.js'))[plan](job);
    if (!result) return here(own);
    if (plan !== 'aside' && result.status === 'optimal')
      return (await runAsync(rangesByOption(subject, settings)))(result, own);
    return isLocalFailure(result.code) && !result.search
      ? runAsync((await session()).review(result, start, own))
      : result;
  };
  // The check of derivatives belongs to the caller's log, and is made once.
  const mayMove = model && settings.derivcheck === 'none';
  const plan = mayMove && (await planFor(problem, model, settings, monitor, isAttended));
  if (plan) return elsewhere(plan, monitor);
  if (!mayMove || settings.ms_enable === 'yes') return here(monitor);
  return movingIfLong(monitor, here, (own) => elsewhere('aside', own));
}

/**
 * How long a factorisation takes is known only once the matrix is ordered. If the first iteration shows it to be long,
 * the solve begins again on a thread. It takes the same steps there, so the events already heard are left out.
 */
async function movingIfLong(monitor: Monitor, here: Solve, aside: Solve): Promise<Result> {
  const { counts, emit } = monitor;
  const before = { ...counts };
  let isMoving = false;
  let heard = 0;
  const result = await here({
    ...monitor,
    onLongStep: (seconds) => (isMoving ||= seconds > LONG_STEP && counts.iterations === before.iterations),
    stopRequested: () => isMoving || monitor.stopRequested(),
    emit: emit && ((event) => void (isMoving || (heard++, emit(event)))),
  });
  if (!isMoving) return result;
  Object.assign(counts, before);
  return aside({ ...monitor, emit: emit && ((event) => void (heard-- > 0 || emit(event))) });
}

async function planFor(
  problem: Problem,
  { graph }: AlgebraicModel,
  settings: Settings,
  monitor: Monitor,
  isAttended?: () => Promise<boolean>,
): Promise<Plan | undefined> {
  // Threads cannot share a budget of evaluations.
  const parallel = settings.threads !== 1 && monitor.maxEvaluations === Infinity;
  const isGlobal = settings.global === 'yes';
  if (settings.ms_enable === 'yes' && !isGlobal) return parallel ? 'multistart' : undefined;
  const integers = problem.integer.reduce((count, flag) => count + flag, 0);
  if (settings.algorithm === 'multi' && integers === 0 && !isGlobal) return parallel ? 'race' : undefined;
  if (isGlobal && settings.threads > 1) return 'aside';
  // A thread that is inside the LP solver sees no signal, so this one must stay free to pass a stop on.
  const manyEntries = (problem.deferredEntries ?? problem.jacobianPattern.column.length) > FEW_ENTRIES;
  // So too while a search proves a large formula convex.
  const hasLongProof = (integers > 0 || isGlobal) && graph.op.length + graph.lists.length > FEW_OPERANDS;
  if (integers > FEW_INTEGERS || hasLongProof || (manyEntries && isLinear(problem))) return 'aside';
  const isLarge = manyEntries || problem.n + problem.m > SMALL_ORDER;
  // An iteration of any other method holds many factorisations, LPs or CG steps.
  const hasLongIterations = algorithmFor(settings) !== 'direct' || needsHighs(settings);
  return isLarge && (hasLongIterations || (await isAttended?.())) ? 'aside' : undefined;
}
