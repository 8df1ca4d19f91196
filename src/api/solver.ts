import type { Start } from '../core/problem.js';
import { runAsync, runSync } from '../core/task.js';
import { allFinite, normInf } from '../core/vector.js';
import { loadDiagnosis } from '../diagnose/diagnose.js';
import { userFunctionsOf } from '../graph/externals.js';
import { loadKernels } from '../linalg/kernels.js';
import { prepare, startOf, type Session } from '../solve/session.js';
import { solveAsync } from '../threads/dispatch.js';
import { optionError, splitOptions, type Hooks, type SolveOptions } from './options.js';
import { Plan } from './plan.js';
import type { Result } from './result.js';
import type { Source } from './source.js';

/** A solve that grows x by this factor without reaching an optimum is on its way to infinity. */
const RUNAWAY = 1e6;

/** For one solve of a compiled model. Hooks given here take the place of those given to `compile`. */
export interface ResolveOptions extends Hooks {
  /** False begins at the model's starts, as the first solve does, and not at the previous solution. */
  warmStart?: boolean;
}

/** A compiled model. It keeps its derivative plan, its symbolic factorisation and its last solution. */
export class Solver {
  readonly #plan: Plan;
  readonly #session: Session;
  readonly #hooks: Hooks;
  #previous?: { start: Start; startChanges: number };
  #busy = false;

  /** @internal */
  constructor(plan: Plan, session: Session, hooks: Hooks) {
    this.#plan = plan;
    this.#session = session;
    this.#hooks = hooks;
  }

  /**
   * Solves on this thread, with the model's present parameters and bounds. It begins at the previous solution and its
   * multipliers, except for variables whose `start` was set since.
   */
  solve(options: ResolveOptions = {}): Result {
    const [hooks, { warmStart = true, ...others }] = splitOptions(options);
    for (const name in others) throw optionError(`A compiled solver cannot take ${name}. Give controls to compile.`);
    if (this.#busy) throw optionError('A solver cannot be called from within its own solve. Compile a second one.');

    this.#busy = true;
    try {
      return this.#run(warmStart, hooks);
    } finally {
      this.#busy = false;
    }
  }

  #run(warmStart: boolean, hooks: Hooks): Result {
    const plan = this.#plan;
    const { logger = this.#hooks.logger, onProgress = this.#hooks.onProgress, signal = this.#hooks.signal } = hooks;
    plan.refresh();
    const { startChanges } = plan.source.draft;
    const start = this.#start(warmStart);
    const { monitor, finish } = plan.begin({ logger, onProgress, signal });
    const result = runSync(finish(runSync(this.#session.solve(start, monitor))));

    // The multipliers or the point of an infeasible or unbounded solve are huge, and would mislead the next.
    const hasRunAway = normInf(result.x) > RUNAWAY * Math.max(1, normInf(start.x));
    const usable = result.status === 'optimal' || (['feasible', 'limit'].includes(result.status) && !hasRunAway);
    if (usable && [result.x, result.duals, result.reducedCosts].every(allFinite)) {
      const solution = { start: result.x.slice(), dualStart: result.duals, reducedCostStart: result.reducedCosts };
      this.#previous = { start: startOf({ ...plan.snapshot, ...solution }), startChanges };
    }
    return result;
  }

  #start(warm: boolean): Start {
    const { snapshot, source } = this.#plan;
    const { start, startStamp } = source.draft;
    const previous = this.#previous;
    if (!warm || !previous) return startOf({ ...snapshot, start: new Float64Array(start) });
    const x = previous.start.x.map((value, j) => (startStamp[j] > previous.startChanges ? start[j] : value));
    return { ...previous.start, x };
  }
}

export async function compileSource(source: Source, options: SolveOptions): Promise<Solver> {
  const [hooks, controls] = splitOptions(options);
  const plan = await Plan.of(source, controls);
  await loadDiagnosis();
  return new Solver(plan, await prepare(plan.subject, plan.settings), hooks);
}

export async function solveSource(source: Source, options: SolveOptions): Promise<Result> {
  const [hooks, controls] = splitOptions(options);
  const plan = await Plan.of(source, controls);
  const { monitor, finish } = plan.begin(hooks);
  // The diagnosis and sensitivities factorise here, even if the solve runs on other threads.
  await loadKernels();
  const { subject, snapshot, settings } = plan;
  const { replay } = source;
  if (replay) {
    const plain = await replay.solve(monitor, (own) => solveAsync(subject, startOf(snapshot), settings, own));
    await loadDiagnosis(plain);
    return replay.settle(() => (subject.calls?.differences?.().reset(), runAsync(finish(plain))));
  }
  const staysHere = userFunctionsOf(snapshot.graph).length > 0;
  const solving = staysHere
    ? runAsync((await prepare(subject, settings, true)).solve(startOf(snapshot), monitor))
    : solveAsync(subject, startOf(snapshot), settings, monitor, async () => hooks.signal !== undefined);
  const plain = await solving;
  await loadDiagnosis(plain);
  return runAsync(finish(plain));
}
