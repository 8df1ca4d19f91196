import { interruption, type Monitor } from '../core/monitor.js';
import type { Solver } from '../core/outcome.js';
import { allRowsLinear, type Start } from '../core/problem.js';
import { Code, statusOf } from '../core/status.js';
import type { Task } from '../core/task.js';
import { normInf } from '../core/vector.js';
import { DEFAULT_ITERATION_LIMIT } from '../nlp/progress.js';
import { algorithmFor, createSolver, needSqp } from '../nlp/solver.js';
import { isSquare, steadyState } from '../nlp/transient/transient.js';
import { withoutObjective, withWitness } from '../nlp/witness.js';
import { conflictIn, keepsFeasible, type OptionName, type Settings } from '../options/settings.js';
import { evaluateAt } from '../verdict/assess.js';
import { fallsFarOff, refutesConvexRows } from '../verdict/infeasibility.js';
import { outranks } from '../verdict/ranking.js';
import { Attempt, numberedBy } from './attempt.js';
import { firstChoice } from './choice.js';
import type { Answer } from './result.js';
import type { Route } from './route.js';

/** The iterations that each later method gets, and those without which the first may as well go on to the limit. */
const LATER_TURN = 500;
const ROOM_FOR_TURNS = 3000;
/** Under `algorithm=auto`, "locally infeasible" stands once this many methods have said so. */
const VERDICTS = 3;

/** One start's way through the `STAGES`. Turns are counted in iterations, so the answer does not depend on the clock. */
export class Course {
  /** On the original model. */
  best: Answer | undefined;
  /** The latest answer, on the route's problem, and whether its claim failed on the original because of presolve. */
  last: Answer | undefined;
  isWithdrawn = false;
  /** Of the first method. */
  hasEnded = false;
  private first: Attempt | undefined;
  private takesTurns = false;
  private isOver = false;
  private infeasibleVerdicts = 0;
  private iterationsBefore: number;
  private readonly inner: Monitor;

  constructor(
    readonly route: Route,
    private readonly whole: () => Route,
    readonly start: Start,
    readonly monitor: Monitor,
  ) {
    this.iterationsBefore = monitor.counts.iterations;
    this.inner = route.reporting(monitor);
  }

  /** The best answer, under the code of the limit if that is what ended the search. */
  conclude(): Answer {
    if (this.first && !this.hasEnded) this.keep(this.first.abandon());
    const best = this.best!;
    if (this.hasVerdict() || statusOf(best.code) === 'infeasible' || !this.isAuto || !this.hasBegun) return best;
    return { ...best, code: this.limit(best.feasible) ?? best.code };
  }

  get hasBegun(): boolean {
    return this.first !== undefined;
  }

  get hasSteadyState(): boolean {
    const { route } = this;
    return !route.usesSimplex && this.allows({}) && isSquare(route.problem);
  }

  get isSettled(): boolean {
    const { best } = this;
    if (this.isOver) return true;
    if (!best) return this.hasBegun && this.limit(false) !== undefined;
    const isAtNoise = statusOf(best.code) === 'feasible' && !!this.route.problem.isNoisy?.();
    return this.hasVerdict() || isAtNoise || statusOf(best.code) === 'limit' || this.limit(false) !== undefined;
  }

  /** Whether these changes make another method, and overrule nothing that the user chose. */
  allows(changes: Partial<Settings>): boolean {
    const { settings, problem } = this.route;
    if (!this.isAuto || keepsFeasible(settings) || conflictIn({ ...settings, ...changes })) return false;
    if (Object.keys(changes).some((name) => settings.explicit.includes(name as OptionName))) return false;
    return changes.algorithm !== algorithmFor(firstChoice(problem, settings));
  }

  *trySimplex(): Task<void> {
    const simplex = yield* this.route.simplex();
    const outcome = yield* simplex.solve(this.route.forward(this.start), this.inner);
    this.keep({ ...outcome, method: 'simplex' });
    // A pivot is too small a step for the limit of the other methods.
    this.iterationsBefore = this.monitor.counts.iterations;
  }

  *runFirst(iterations: number): Task<void> {
    const { route } = this;
    if (!this.first) {
      const text = 'The Hessian is large and dense, so Interior/CG uses its products.';
      if (route.settings !== route.given) this.monitor.emit?.({ type: 'note', text });
      this.takesTurns = this.isAuto && this.iterationsLeft() > ROOM_FOR_TURNS;
      this.first = this.attempt(route.first, firstChoice(route.problem, route.settings), this.start);
    }
    const answer = yield* this.first.run(this.takesTurns ? Math.min(iterations, this.iterationsLeft()) : Infinity);
    this.hasEnded = answer !== undefined;
    if (answer) this.keep(answer);
  }

  *giveTurn(changes: Partial<Settings>, x: Float64Array): Task<void> {
    const settings = { ...this.route.settings, ...changes };
    if (settings.algorithm === 'sqp') yield* needSqp();
    const next = this.attempt(createSolver(this.route.problem, settings), settings, { x });
    this.keep((yield* next.run(this.turn())) ?? next.abandon());
  }

  /** The transient only finds a start: the verdict is that of the method which goes on from there. */
  *followTransient(): Task<void> {
    const { route, monitor } = this;
    const numbered = numberedBy(this.inner, () => this.iterationsUsed());
    const x = yield* steadyState(route.problem, route.settings, route.forward(this.start).x, this.turn(), numbered);
    if (x && !this.isSettled) yield* this.giveTurn({}, route.pointBack(x));
    if (!this.isSettled) monitor.emit?.({ type: 'note', text: 'That found none; going on as before.' });
  }

  *findWitness(): Task<void> {
    const { route } = this;
    const far = this.last!;
    const outcome = yield* withWitness(far, route.problem, route.settings, route.forward(this.start), this.inner);
    if (this.best?.code === Code.UnboundedOrInfeasible) this.best = undefined;
    this.keep({ ...outcome, method: far.method });
  }

  /** Without the objective to hold it back, a method may reach rows that are met only far from the start. */
  *meetRowsFirst(): Task<void> {
    const { route } = this;
    const settings = firstChoice(route.problem, route.settings);
    const search = this.attempt(createSolver(withoutObjective(route.problem), settings), settings, { x: this.start.x });
    const found = (yield* search.run(this.turn())) ?? search.abandon();
    if (!found.feasible) return;
    this.keep({ ...found, code: Code.FeasibleNoProgress, certificate: undefined });
    yield* this.giveTurn(settings, this.best!.x);
  }

  /** A course from the best point on the whole model. */
  withoutPresolve(): Course {
    return new Course(this.whole(), this.whole, { x: this.best!.x }, this.monitor);
  }

  endWith(answer: Answer): void {
    if (!outranks(this.best!, answer, false)) this.best = answer;
    this.isOver = true;
  }

  private get isAuto(): boolean {
    return this.route.given.algorithm === 'auto';
  }

  private attempt(solver: Solver, settings: Settings, start: Start): Attempt {
    return new Attempt(solver, algorithmFor(settings), this.route.forward(start), this.inner, () =>
      this.iterationsUsed(),
    );
  }

  private keep(found: Answer): void {
    const inner = this.isUnfounded(found) ? { ...found, code: Code.InfeasibleNoProgress } : found;
    const answer = this.route.back(inner);
    this.last = inner;
    this.isWithdrawn = answer.code !== inner.code && this.route.presolved !== undefined;
    if (statusOf(answer.code) === 'infeasible') this.infeasibleVerdicts++;
    if (outranks(answer, this.best, false)) this.best = answer;
  }

  /** Whether an "infeasible" lacks the multipliers that show it. The simplex method has checked its own. */
  private isUnfounded({ code, method, x, lambda }: Answer): boolean {
    const { problem } = this.route;
    if (code !== Code.Infeasible || method === 'simplex' || problem.complements.length > 0 || normInf(lambda) === 0)
      return false;
    const at = evaluateAt(problem, x);
    return allRowsLinear(problem) ? !refutesConvexRows(problem, at, lambda) : fallsFarOff(problem, at, lambda);
  }

  private hasVerdict(): boolean {
    const { best, route } = this;
    const status = best && statusOf(best.code);
    if (status === 'optimal' || status === 'unbounded' || best?.code === Code.EvaluationError) return true;
    // On a convex feasible set, local infeasibility is global.
    const isConvex =
      route.given.convex === 'yes' || (allRowsLinear(route.problem) && route.problem.complements.length === 0);
    return status === 'infeasible' && this.infeasibleVerdicts >= (isConvex ? 1 : VERDICTS);
  }

  private limit(feasible: boolean): Code | undefined {
    const exhausted = feasible ? Code.IterationLimitFeasible : Code.IterationLimit;
    return interruption(this.monitor, feasible) ?? (this.iterationsLeft() <= 0 ? exhausted : undefined);
  }

  private turn(): number {
    return Math.min(LATER_TURN, this.iterationsLeft());
  }

  private iterationsUsed(): number {
    return this.monitor.counts.iterations - this.iterationsBefore;
  }

  private iterationsLeft(): number {
    return (this.route.given.maxit || DEFAULT_ITERATION_LIMIT) - this.iterationsUsed();
  }
}
