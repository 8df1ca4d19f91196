import { modelError } from '../core/checks.js';
import { now, type Monitor } from '../core/monitor.js';
import type { Start } from '../core/problem.js';
import type { Result as PlainResult } from '../core/result.js';
import { onDemand, runAsync, runSync, type Task } from '../core/task.js';
import { allFinite, normInf } from '../core/vector.js';
import { loadDiagnosis } from '../diagnose/diagnose.js';
import { userFunctionsOf } from '../graph/externals.js';
import { loadKernels } from '../linalg/kernels.js';
import type { Taken } from '../modelling/draft.js';
import { checkedValue } from '../options/values.js';
import { prepare, preparing, startOf } from '../solve/session.js';
import type { Session, Subject } from '../solve/subject.js';
import { solveAsync } from '../threads/dispatch.js';
import { optionError, splitOptions, type Hooks, type Limits, type SolveOptions } from './options.js';
import { Plan } from './plan.js';
import type { Result } from './result.js';
import type { Source } from './source.js';
import type { WarmSolver } from './warm-solver.js';

/** A solve that grows x by this factor without reaching an optimum is on its way to infinity. */
const RUNAWAY = 1e6;

const needLazy = onDemand(() => import('./lazy-constraints.js'));
const needWarm = onDemand(() => import('./warm-solver.js'));

/** For one solve of a compiled model. Hooks given here take the place of those given to `compile`. */
export interface ResolveOptions extends Hooks, Limits {
  /** False begins at the model's starts, as the first solve does, and not at the previous solution. */
  warmStart?: boolean;
}

/** A compiled model. It keeps its last solution and, until the model is edited, its derivative plan and symbolic factorisation. */
export class Solver {
  #plan: Plan;
  #session: Session;
  readonly #hooks: Hooks;
  #warm: WarmSolver | undefined;
  #previous?: { start: Start; startChanges: number };
  #declarations: number;
  #busy = false;

  /** @internal */
  constructor(plan: Plan, session: Session, hooks: Hooks, warm?: WarmSolver) {
    this.#warm = warm;
    this.#plan = plan;
    this.#session = session;
    this.#hooks = hooks;
    this.#declarations = plan.source.draft.declarations;
  }

  /**
   * Solves the model as it stands now, on this thread. It begins at the previous solution and its
   * multipliers, except for variables whose `start` was set since.
   */
  solve(options?: ResolveOptions): Result {
    const chosen = options === undefined ? this.#hooks : checkedOptions(options, this.#hooks);
    if (this.#busy) throw optionError('A solver cannot be called from within its own solve. Compile a second one.');
    // The caller's arrays, which go by the length of x, may not know of it either.
    if (this.#declarations !== this.#plan.source.draft.declarations)
      throw modelError('The model has a new variable since it was compiled. Call await solver.update() first.');

    this.#busy = true;
    try {
      if (this.#plan.isStale) runAtOnce(this.#followEdits());
      return this.#run(chosen);
    } finally {
      this.#busy = false;
    }
  }

  /** Takes in the model's edits. `solve` asks for this after a new variable, or a change of kind such as a first rule. */
  async update(): Promise<void> {
    if (this.#busy) throw optionError('A solver cannot be updated from within its own solve.');
    while (this.#plan.isStale) await runAsync(this.#followEdits());
    this.#declarations = this.#plan.source.draft.declarations;
  }

  *#followEdits(): Task<void> {
    const plan = yield* this.#plan.anew();
    const session = yield* preparing(plan.subject, plan.settings);
    this.#warm = (yield* needWarm()).WarmSolver.of(plan, session);
    const previous = this.#previous;
    this.#previous = previous && { ...previous, start: carried(previous.start, this.#plan.taken, plan.taken) };
    [this.#plan, this.#session] = [plan, session];
  }

  #run(options: ResolveOptions): Result {
    const plan = this.#plan;
    const began = now();
    plan.refresh();
    const { startChanges } = plan.source.draft;
    const start = this.#start(options.warmStart ?? true);
    const clock = plan.startClock(options, options.signal);
    const isQuiet = plan.settings.outlev === 'none' && !options.onProgress;
    let run = isQuiet ? undefined : plan.begin(options, clock);
    const warm = this.#warm;
    const plain = warm?.solve(start, run?.monitor ?? clock, began);
    if (warm && plain) {
      this.#previous = { start: warm.end, startChanges };
      return run ? runSync(run.finish(plain)) : plan.quietResult(plain, warm.viewsOf(plain));
    }
    run ??= plan.begin(options, clock);
    const result = runSync(run.finish(...runAtOnce(solveHere(plan, this.#session, start, run.monitor))));

    // The multipliers or the point of an infeasible or unbounded solve are huge, and would mislead the next.
    const hasRunAway = normInf(result.x) > RUNAWAY * Math.max(1, normInf(start.x));
    const usable = result.status === 'optimal' || (['feasible', 'limit'].includes(result.status) && !hasRunAway);
    if (usable && [result.x, result.duals, result.reducedCosts].every(allFinite)) {
      // With its multipliers, a point that has failed the test of a minimum would pass on the warm path.
      const solution = {
        start: result.x.slice(),
        dualStart: result.status === 'feasible' ? undefined : result.duals.subarray(0, plan.subject.problem.m),
        reducedCostStart: result.reducedCosts,
      };
      this.#previous = { start: startOf({ ...plan.snapshot, ...solution }), startChanges };
    }
    return result;
  }

  #start(warm: boolean): Start {
    const { snapshot, source } = this.#plan;
    const { start, startStamp } = source.draft;
    const previous = this.#previous;
    if (!warm || !previous) return startOf({ ...snapshot, start: new Float64Array(start) });
    if (previous.startChanges === source.draft.startChanges) return previous.start;
    const x = previous.start.x.map((value, j) => (startStamp[j] > previous.startChanges ? start[j] : value));
    return { ...previous.start, x };
  }
}

/** A start for an edited model. What is new begins at its own start, with no multiplier. */
function carried({ x, lambda, z }: Start, before: Taken, { model, rows }: Taken): Start {
  const point = model.start.map((own, j) => x[j] ?? own);
  if (!lambda || !z) return { x: point };
  const multipliers = new Map(before.rows.map((row, i) => [row, lambda[i]]));
  return {
    x: point,
    lambda: Float64Array.from(rows, (row) => multipliers.get(row) ?? 0),
    z: model.start.map((_, j) => z[j] ?? 0),
  };
}

/** As `runSync`, where the user's own changes may make the task wait. */
function runAtOnce<T>(task: Task<T>): T {
  for (let step = task.next(); ; step = task.next()) {
    if (step.done) return step.value;
    if (!step.value) continue;
    // The next load will report a failure of this one.
    step.value.catch(() => undefined);
    throw modelError(
      'The model has become one that needs more of Karush to be loaded. After an edit, call await solver.update(). ' +
        'With lazy constraints, call await model.solve(…).',
    );
  }
}

function* solveHere(plan: Plan, session: Session, start: Start, monitor: Monitor): Task<[PlainResult, Subject]> {
  const { source, subject, settings } = plan;
  const { draft, lazyConstraints: callback } = source;
  if (!callback) return [yield* session.solve(start, monitor), subject];
  return yield* (yield* needLazy()).solveLazily({ callback, draft, subject, session, settings }, start, monitor);
}

function checkedOptions(options: ResolveOptions, usual: Hooks): ResolveOptions {
  const [hooks, { warmStart, maxit, maxtime_real, ...others }] = splitOptions(options);
  for (const name in others) throw optionError(`A compiled solver cannot take ${name}. Give controls to compile.`);
  const { logger = usual.logger, onProgress = usual.onProgress, signal = usual.signal } = hooks;
  const limit = (name: keyof Limits, value?: number): number | undefined =>
    value === undefined ? value : (checkedValue(name, value) as number);
  return {
    logger,
    onProgress,
    signal,
    warmStart,
    maxit: limit('maxit', maxit),
    maxtime_real: limit('maxtime_real', maxtime_real),
  };
}

export async function compileSource(source: Source, options: SolveOptions): Promise<Solver> {
  const [hooks, controls] = splitOptions(options);
  const plan = await Plan.of(source, controls, true);
  await loadDiagnosis();
  if (source.lazyConstraints) await runAsync(needLazy());
  const session = await prepare(plan.subject, plan.settings);
  const warm = (await runAsync(needWarm())).WarmSolver.of(plan, session);
  warm?.rehearse();
  return new Solver(plan, session, hooks, warm);
}

export async function solveSource(source: Source, options: SolveOptions): Promise<Result> {
  const [hooks, controls] = splitOptions(options);
  const plan = await Plan.of(source, controls);
  const { monitor, finish } = plan.begin(hooks, plan.startClock({}, hooks.signal));
  // The diagnosis and sensitivities factorise here, even if the solve runs on other threads.
  await loadKernels();
  const { subject, snapshot, settings } = plan;
  const { replay } = source;
  if (replay) {
    const here = (own: Monitor): Promise<PlainResult> => solveAsync(subject, startOf(snapshot), settings, own);
    const hasDifferences = settings.gradopt !== 'exact' || subject.calls?.differences !== undefined;
    const plain = await replay.solve(snapshot, settings, monitor, here, hasDifferences && hooks.signal !== undefined);
    await loadDiagnosis(plain);
    return replay.settle(() => (subject.calls?.differences?.().reset(), runAsync(finish(plain))), monitor);
  }
  const staysHere = source.lazyConstraints || userFunctionsOf(snapshot.graph).length > 0;
  const [plain, solved] = staysHere
    ? await runAsync(solveHere(plan, await prepare(subject, settings, true), startOf(snapshot), monitor))
    : [await solveAsync(subject, startOf(snapshot), settings, monitor, async () => hooks.signal !== undefined)];
  await loadDiagnosis(plain);
  return runAsync(finish(plain, solved));
}
