import { lazy } from '../core/lazy.js';
import { interruption, now, type Monitor } from '../core/monitor.js';
import { allRowsLinear, Degree, type Problem, type Start } from '../core/problem.js';
import type { Result } from '../core/result.js';
import { Code, PROVED_INFEASIBLE, statusOf } from '../core/status.js';
import { onDemand, type Task } from '../core/task.js';
import type { AlgebraicModel } from '../graph/algebraic-model.js';
import { DEFAULT_ITERATION_LIMIT } from '../nlp/progress.js';
import type { Settings } from '../options/settings.js';
import { outranks } from '../verdict/ranking.js';
import { FEW_VARIABLES } from './choice.js';
import { resultOf, workDone } from './result.js';
import type * as Squares from './sum-of-squares.js';

type Solve = (start: Start, monitor: Monitor) => Task<Result>;

let squares: typeof Squares | undefined;

export const needGlobal = onDemand(async () => {
  const loaded = await import('../global/prover.js');
  await loaded.loadSimplex();
  return loaded;
});
const needSquares = onDemand(() => import('./sum-of-squares.js'));

/** What the `LAST_STAGES` need of a continuous model with formulas. It lasts from one solve to the next. */
export class Reviewer {
  /** A user who chose a method or its derivatives gets just that. */
  readonly mayBeFit: boolean;
  /** Whether a local solve could call the model infeasible when it is not. */
  readonly maySearch: boolean;
  readonly asSquares = lazy(() => squares!.SumOfSquares.of(this.problem, this.model));

  constructor(
    readonly problem: Problem,
    readonly model: AlgebraicModel,
    readonly settings: Settings,
    readonly solve: Solve,
  ) {
    const { algorithm, hessopt, gradopt, convex, ms_enable } = settings;
    const isFree = algorithm === 'auto' && hessopt === 'exact' && gradopt === 'exact' && ms_enable === 'no';
    const isSmall = problem.m === 0 && problem.n <= FEW_VARIABLES && problem.objectiveDegree === Degree.General;
    this.mayBeFit = convex !== 'yes' && isFree && isSmall;
    const hasCurvedRows = !allRowsLinear(problem) || problem.complements.length > 0;
    this.maySearch = convex !== 'yes' && settings.global === 'auto' && hasCurvedRows;
  }

  /** The global search is large and seldom needed, so only a caller that cannot wait for it loads it first. */
  *load(canWait: boolean): Task<void> {
    if (this.mayBeFit) squares = yield* needSquares();
    if (this.maySearch && !canWait) yield* needGlobal();
  }
}

/** One result's way through the `LAST_STAGES`. */
export class Review {
  readonly mayBeFit: boolean;
  readonly maySearch: boolean;
  private readonly began: number;

  constructor(
    private readonly reviewer: Reviewer,
    public result: Result,
    private readonly start: Start,
    readonly monitor: Monitor,
  ) {
    this.mayBeFit = reviewer.mayBeFit && !start.z;
    this.maySearch = reviewer.maySearch && !result.search;
    this.began = now() - (result.times.total - monitor.times.read - monitor.times.compile);
  }

  get isSettled(): boolean {
    return interruption(this.monitor, true) !== undefined;
  }

  conclude(): Result {
    return { ...this.result, ...workDone(this.monitor, this.began) };
  }

  *tryGaussNewton(): Task<void> {
    const { reviewer, result, monitor } = this;
    const { settings, problem } = reviewer;
    if (
      monitor.counts.iterations + squares!.GAUSS_NEWTON_TURN >
      ((monitor.maxit ?? settings.maxit) || DEFAULT_ITERATION_LIMIT)
    )
      return;
    const fit = reviewer.asSquares();
    const x = fit && (yield* fit.below(result, this.start.x, settings, monitor));
    if (!x) return;
    const text = 'Gauss-Newton steps lead from the start to a lower point; going on from there.';
    monitor.emit?.({ type: 'note', text, retry: 'basin' });
    const other = yield* reviewer.solve({ x }, monitor);
    if (outranks(other, result, problem.maximize)) this.result = other;
  }

  *searchGlobally(): Task<void> {
    const { result, monitor } = this;
    const { problem, model, settings, solve } = this.reviewer;
    const global = yield* needGlobal();
    const { solution, proof } = yield* global.findAnySolution(problem, model, settings, { x: result.x }, monitor);
    const code = Code.Infeasible;
    if (proof) this.result = { ...result, code, status: statusOf(code), message: PROVED_INFEASIBLE, search: proof };
    if (proof || !solution) return;
    monitor.emit?.({ type: 'note', text: 'It has found a feasible point, from which the local solve starts again.' });
    const again = yield* solve({ x: solution.x }, monitor);
    const found = { ...solution, code: Code.FeasibleNoProgress, method: 'global' };
    this.result = again.feasible ? again : resultOf(found, problem, monitor, this.began);
  }
}
