// Under global=auto, a continuous model is not called infeasible on a local solve's word alone.
import { now, type Monitor } from '../core/monitor.js';
import { allRowsLinear, type Problem, type Start } from '../core/problem.js';
import type { Result } from '../core/result.js';
import { Code, PROVED_INFEASIBLE } from '../core/status.js';
import type { Task } from '../core/task.js';
import type * as Global from '../global/prover.js';
import type { AlgebraicModel } from '../graph/algebraic-model.js';
import type { Settings } from '../options/settings.js';
import { resultOf, workDone } from './result.js';

export async function loadGlobal(): Promise<typeof Global> {
  const loaded = await import('../global/prover.js');
  await loaded.loadSimplex();
  return loaded;
}

/** Whether a local solve could call the model infeasible when it is not. */
export function mayNeedSecondLook(problem: Problem, settings: Settings): boolean {
  return (
    settings.global === 'auto' &&
    settings.convex !== 'yes' &&
    (!allRowsLinear(problem) || problem.complements.length > 0)
  );
}

export class SecondLook {
  private global: typeof Global | undefined;

  constructor(
    private readonly problem: Problem,
    private readonly model: AlgebraicModel,
    private readonly settings: Settings,
    /** Has the problem's evaluations counted on this monitor. */
    private readonly charge: (monitor: Monitor) => unknown,
    private readonly solve: (start: Start, monitor: Monitor) => Task<Result>,
  ) {}

  async load(): Promise<void> {
    this.global ??= await loadGlobal();
  }

  /** The result as it is, unless it is "infeasible" and `load` has been called. */
  *at(result: Result, monitor: Monitor): Task<Result> {
    const { global, problem, model, settings } = this;
    if (result.code !== Code.Infeasible || !global) return result;
    this.charge(monitor);
    const began = now() - (result.times.total - monitor.times.read - monitor.times.compile);
    const { solution, proof } = yield* global.findAnySolution(problem, model, settings, { x: result.x }, monitor);
    if (proof) return { ...result, message: PROVED_INFEASIBLE, search: proof, ...workDone(monitor, began) };
    if (!solution) return { ...result, ...workDone(monitor, began) };
    monitor.emit?.({ type: 'note', text: 'It has found a feasible point, from which the local solve starts again.' });
    const again = yield* this.solve({ x: solution.x }, monitor);
    if (again.feasible) return { ...again, ...workDone(monitor, began) };
    return resultOf({ ...solution, code: Code.FeasibleNoProgress, method: 'global' }, problem, monitor, began);
  }
}
