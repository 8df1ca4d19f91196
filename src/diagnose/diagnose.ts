import { now, type Monitor } from '../core/monitor.js';
import type { Result } from '../core/result.js';
import { Code } from '../core/status.js';
import type { Task } from '../core/task.js';
import { heldAt } from '../graph/disjunctions.js';
import type { Settings } from '../options/settings.js';
import { diagnoseOptimum } from './binding.js';
import type { Diagnosis, Examined } from './diagnosis.js';

/** Well-posed models rarely need more. */
const SLOW_ITERATIONS = 300;

let trouble: typeof import('./trouble.js') | undefined;

/** Loads what it takes to explain this result or, without one, any. */
export async function loadDiagnosis(result?: Result): Promise<void> {
  if (!result || isTroubled(result)) trouble ??= await import('./trouble.js');
}

/** A result with its diagnosis, whose time it counts. */
export function* explain(
  subject: Examined,
  result: Result,
  settings: Settings,
  monitor: Monitor,
): Task<{ result: Result; diagnosis: Diagnosis }> {
  const began = now();
  const diagnosis = yield* diagnose(subject, result, settings, monitor);
  const seconds = now() - began;
  const times = { ...result.times, diagnose: seconds, total: result.times.total + seconds };
  return { result: { ...result, times }, diagnosis };
}

/** Explains a result. `monitor` is the solve's own: its limits still hold, and its counts do not change. */
export function* diagnose(subject: Examined, result: Result, settings: Settings, monitor: Monitor): Task<Diagnosis> {
  const held = { ...subject, problem: heldAt(subject.problem, subject.model, result.x) };
  if (!isTroubled(result)) return diagnoseOptimum(held, result);
  return yield* trouble!.diagnoseTrouble(subject, held, result, settings, monitor);
}

function isTroubled({ code, counts }: Result): boolean {
  return code !== Code.Optimal || counts.iterations >= SLOW_ITERATIONS;
}
