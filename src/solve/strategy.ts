import { interruption, type Monitor } from '../core/monitor.js';
import type { Solver } from '../core/outcome.js';
import { isLinear, type Problem, type Start } from '../core/problem.js';
import { Code, statusOf } from '../core/status.js';
import type { Task } from '../core/task.js';
import { DEFAULT_ITERATION_LIMIT } from '../nlp/progress.js';
import { algorithmFor, createSolver } from '../nlp/solver.js';
import { isSquare, steadyState } from '../nlp/transient/transient.js';
import type { Settings } from '../options/settings.js';
import { outranks } from '../verdict/ranking.js';
import { alternativesFor, firstChoice, hasLinearRows, keepsFeasible, settingsForTraits } from './alternatives.js';
import { Attempt, numberedBy } from './attempt.js';
import { createSimplex } from './linear.js';
import type { Answer } from './result.js';

/** The iterations after which the first method is set aside for the others, and those that each of the others gets. */
const FIRST_TURN = 1000;
const LATER_TURN = 500;
/** On a square system the steps are Newton's, which seldom need more than these unless a dip in the violation traps them. */
const NEWTON_TURN = 15;
/** "Locally infeasible" stands once this many methods have said so. */
const VERDICTS = 3;

/**
 * The simplex method pivots once or more for each equation, where one factorisation does for them all. That decides
 * when there are this many, and they settle this share of the variables, as those of a discretised PDE do.
 */
const MANY_EQUATIONS = { count: 5000, share: 0.45 };

/** `auto` hands a linear program to the simplex method, unless a control shows that the user expects a barrier. */
export function usesSimplex(problem: Problem, { algorithm, explicit }: Settings): boolean {
  if (!isLinear(problem) || algorithm !== 'auto' || explicit.some((name) => name.startsWith('bar_'))) return false;
  const equations = problem.rowLower.filter((bound, i) => bound === problem.rowUpper[i]).length;
  return equations < Math.max(MANY_EQUATIONS.count, MANY_EQUATIONS.share * problem.n);
}

/** Runs the chosen algorithm. Under `algorithm=auto`, goes on with others inside the same limits if it gets nowhere. */
export class Strategy {
  private readonly simplex: Solver | undefined;
  private first: Solver | undefined;
  private chosen: Settings | undefined;

  constructor(
    private readonly problem: Problem,
    private readonly settings: Settings,
    simplex: boolean,
  ) {
    this.simplex = simplex ? createSimplex(problem, settings) : undefined;
  }

  *solve(start: Start, monitor: Monitor): Task<Answer> {
    const { problem } = this;
    if (this.simplex) {
      const outcome = yield* this.simplex.solve(start, monitor);
      const status = statusOf(outcome.code);
      if (status !== 'error' && status !== 'feasible') return { ...outcome, method: 'simplex' };
      monitor.emit?.({ type: 'note', text: 'The simplex method gave no verdict; going on with a barrier method.' });
    }
    const settings = (this.chosen ??= settingsForTraits(problem, this.settings));
    if (settings !== this.settings)
      monitor.emit?.({ type: 'note', text: 'The Hessian is large and dense, so Interior/CG uses its products.' });
    this.first ??= createSolver(problem, firstChoice(problem, settings));
    if (settings.algorithm === 'auto') return yield* new Succession(problem, settings, start, monitor).run(this.first);
    return { ...(yield* this.first.solve(start, monitor)), method: algorithmFor(settings) };
  }
}

/** One solve under `algorithm=auto`. Turns are counted in iterations, so the answer does not depend on the clock. */
class Succession {
  private best: Answer | undefined;
  private infeasibleVerdicts = 0;
  private readonly iterationsBefore: number;

  constructor(
    private readonly problem: Problem,
    private readonly settings: Settings,
    private readonly start: Start,
    private readonly monitor: Monitor,
  ) {
    this.iterationsBefore = monitor.counts.iterations;
  }

  *run(solver: Solver): Task<Answer> {
    const { problem, settings, monitor } = this;
    const chosen = firstChoice(problem, settings);
    const first = this.attempt(solver, chosen, this.start);
    // Without the later methods' share to spare, the first one may as well go on to the limit.
    const takesTurns = this.iterationsLeft() > 3 * FIRST_TURN;
    let ended = false;
    if (isSquare(problem) && !keepsFeasible(settings)) {
      ended = this.keep(yield* first.run(takesTurns ? NEWTON_TURN : Infinity));
      if (!this.isSettled() && !this.best?.feasible) yield* this.followTransient(chosen);
    }
    if (!ended && !this.isSettled()) ended = this.keep(yield* first.run(takesTurns ? FIRST_TURN : Infinity));
    if (ended && this.isSettled()) return this.conclude();

    const start = { x: this.start.x };
    for (const alternative of alternativesFor(settings, algorithmFor(chosen))) {
      if (this.isSettled()) break;
      if (alternative.resumes && !this.best?.feasible) continue;
      monitor.emit?.({ type: 'note', text: `No optimum so far; trying ${alternative.description}.` });
      yield* this.giveTurn(alternative.settings, alternative.resumes ? { x: this.best!.x } : start);
    }
    if (!ended && !this.isSettled()) {
      monitor.emit?.({ type: 'note', text: 'No optimum so far; going on with the first method.' });
      ended = this.keep(yield* first.run(this.iterationsLeft()));
    }
    if (!ended) this.keep(first.abandon());
    return this.conclude();
  }

  /** The transient only finds a start: the verdict is that of the method which goes on from there. */
  private *followTransient(settings: Settings): Task<void> {
    const { problem, start, monitor } = this;
    monitor.emit?.({ type: 'note', text: 'No solution so far; following the equations to a steady state.' });
    const numbered = numberedBy(monitor, () => this.iterationsUsed());
    const x = yield* steadyState(problem, settings, start.x, Math.min(LATER_TURN, this.iterationsLeft()), numbered);
    if (x && !this.isSettled()) yield* this.giveTurn(settings, { x });
    if (!this.isSettled()) monitor.emit?.({ type: 'note', text: 'That found none; going on as before.' });
  }

  private *giveTurn(settings: Settings, start: Start): Task<void> {
    const next = this.attempt(createSolver(this.problem, settings), settings, start);
    this.keep((yield* next.run(Math.min(LATER_TURN, this.iterationsLeft()))) ?? next.abandon());
  }

  private attempt(solver: Solver, settings: Settings, start: Start): Attempt {
    return new Attempt(solver, algorithmFor(settings), start, this.monitor, () => this.iterationsUsed());
  }

  private keep(answer: Answer | undefined): boolean {
    if (!answer) return false;
    if (statusOf(answer.code) === 'infeasible') this.infeasibleVerdicts++;
    if (outranks(answer, this.best, false)) this.best = answer;
    return true;
  }

  private hasVerdict(): boolean {
    const status = this.best && statusOf(this.best.code);
    if (status === 'optimal' || status === 'unbounded' || this.best?.code === Code.EvaluationError) return true;
    // On a convex feasible set, local infeasibility is global.
    const needed = this.settings.convex === 'yes' || hasLinearRows(this.problem) ? 1 : VERDICTS;
    return status === 'infeasible' && this.infeasibleVerdicts >= needed;
  }

  private isSettled(): boolean {
    const isAtNoise = !!this.best && statusOf(this.best.code) === 'feasible' && !!this.problem.isNoisy?.();
    return this.hasVerdict() || isAtNoise || this.limit(false) !== undefined;
  }

  /** The best point, under the code of the limit if that is what ended the search. */
  private conclude(): Answer {
    const best = this.best!;
    if (this.hasVerdict() || statusOf(best.code) === 'infeasible') return best;
    const gaveUp = best.feasible ? Code.FeasibleNoProgress : Code.InfeasibleNoProgress;
    return { ...best, code: this.limit(best.feasible) ?? (best.code === Code.UserStop ? gaveUp : best.code) };
  }

  private limit(feasible: boolean): Code | undefined {
    const exhausted = feasible ? Code.IterationLimitFeasible : Code.IterationLimit;
    return interruption(this.monitor, feasible) ?? (this.iterationsLeft() <= 0 ? exhausted : undefined);
  }

  private iterationsUsed(): number {
    return this.monitor.counts.iterations - this.iterationsBefore;
  }

  private iterationsLeft(): number {
    return (this.settings.maxit || DEFAULT_ITERATION_LIMIT) - this.iterationsUsed();
  }
}
