import { now, type Monitor } from '../core/monitor.js';
import type { Result } from '../core/result.js';
import { Code, messageOf, statusOf } from '../core/status.js';
import type { Task } from '../core/task.js';
import { heldAt } from '../graph/disjunctions.js';
import type { Settings } from '../options/settings.js';
import { diagnoseOptimum } from './binding.js';
import type { Diagnosis, Examined, Refutation } from './diagnosis.js';

/** Well-posed models rarely need more. */
const SLOW_ITERATIONS = 300;

const REFUTED: Diagnosis = {
  kind: 'stalled',
  summary: 'The solve found no feasible point, but a further search met every constraint and bound at this one.',
  findings: [],
  advice: { text: 'Solve again from this point.' },
};

let trouble: typeof import('./trouble.js') | undefined;

/** Loads what it takes to explain this result or, without one, any. */
export async function loadDiagnosis(result?: Result): Promise<void> {
  if (!result || isTroubled(result)) trouble ??= await import('./trouble.js');
}

/**
 * A result with its diagnosis, whose time it counts. A feasible point that the diagnosis finds takes the place of an
 * "infeasible". `monitor` is the solve's own: its limits still hold, and its counts do not change.
 */
export function* explain(
  subject: Examined,
  result: Result,
  settings: Settings,
  monitor: Monitor,
): Task<{ result: Result; diagnosis: Diagnosis }> {
  const began = now();
  let diagnosis = yield* diagnose(subject, result, settings, monitor);
  if ('witness' in diagnosis) {
    result = withdrawn(result, diagnosis, subject.problem.maximize);
    diagnosis = REFUTED;
  }
  const seconds = now() - began;
  const times = { ...result.times, diagnose: seconds, total: result.times.total + seconds };
  return { result: { ...result, times }, diagnosis };
}

function* diagnose(
  subject: Examined,
  result: Result,
  settings: Settings,
  monitor: Monitor,
): Task<Diagnosis | Refutation> {
  const held = { ...subject, problem: heldAt(subject.problem, subject.model, result.x) };
  if (!isTroubled(result)) return diagnoseOptimum(held, result);
  return yield* trouble!.diagnoseTrouble(subject, held, result, settings, monitor);
}

function withdrawn(result: Result, { witness }: Refutation, maximize: boolean): Result {
  const { x, objective, constraints, lambda, z, feasibilityError, optimalityError } = witness;
  const sense = maximize ? -1 : 1;
  const code = result.search ? Code.TreeExhaustedFeasible : Code.FeasibleNoProgress;
  const open = { bound: -sense * Infinity, absoluteGap: Infinity, relativeGap: Infinity, global: false };
  return {
    ...result,
    ...{ code, status: statusOf(code), message: messageOf(code), objective: sense * objective + 0 },
    ...{ x, constraints, duals: lambda, reducedCosts: z, feasible: true, feasibilityError, optimalityError },
    ...(result.search && { search: { ...result.search, ...open } }),
  };
}

function isTroubled({ code, counts }: Result): boolean {
  return code !== Code.Optimal || counts.iterations >= SLOW_ITERATIONS;
}
