import type { Algorithm } from '../../core/events.js';
import { lazy } from '../../core/lazy.js';
import type { Counts, Monitor } from '../../core/monitor.js';
import type { Outcome, Solver } from '../../core/outcome.js';
import { isLinear, type Problem, type Start } from '../../core/problem.js';
import { Code, statusOf } from '../../core/status.js';
import type { Task } from '../../core/task.js';
import { createLinearSolver } from '../../lp/linear-solver.js';
import { createSolver } from '../../nlp/solver.js';
import { WarmPath } from '../../nlp/warm/warm-path.js';
import { withWitness } from '../../nlp/witness.js';
import { conflictIn, type Settings } from '../../options/settings.js';
import { evaluateAt } from '../../verdict/assess.js';
import { refutesConvexRows } from '../../verdict/infeasibility.js';
import type { SearchState } from '../state.js';
import { resized } from './derived.js';

/** `simplex` is HiGHS, for a linear problem. */
export type Method = Settings['algorithm'] | 'simplex';

interface Retry {
  readonly method: Method;
  /** The best point of the attempts so far, the start that the first was given, or the model's own. */
  readonly from: 'best' | 'given' | 'model';
  readonly maxIterations: number;
}

type Budget = Pick<Counts, 'iterations' | 'factorizations'>;

const DEFAULT_ITERATION_LIMIT = 3000;
const ALL_ALGORITHMS: readonly Algorithm[] = ['direct', 'active', 'sqp', 'cg'];
/**
 * Subproblems are solved to this share of `opttol`, as the errors of many rows add up in an objective that must meet
 * the gap limits.
 */
const EXTRA_ACCURACY = 0.05;
/** A first attempt that takes longer than this is usually stuck, and a fresh start is the quicker way. */
const FIRST_ATTEMPT_ITERATIONS = 200;
/**
 * The factorisations that a retry may use for each iteration. SQP needs one near a solution, and up to a hundred far
 * from it.
 */
const RETRY_FACTORIZATIONS = 5;

export function lpMethod({ mip_lpalg }: Settings): Method {
  return mip_lpalg === 'direct' || mip_lpalg === 'cg' ? mip_lpalg : 'simplex';
}

/** The method for the subproblems of a model, other than its root relaxation. */
export function methodFor({ problem, settings }: SearchState): Method {
  return isLinear(problem) ? lpMethod(settings) : settings.algorithm;
}

/** Thanks to the extra accuracy, "nearly optimal" is close to the user's own tolerance. */
export function isSolved({ code, feasible }: Outcome): boolean {
  return code === Code.Optimal || (code === Code.NearlyOptimal && feasible);
}

function isConclusive(outcome: Outcome): boolean {
  return isSolved(outcome) || statusOf(outcome.code) === 'infeasible' || outcome.code === Code.Unbounded;
}

/** Solves one continuous problem again and again as its owner rewrites the bounds, within the search's limits. */
export class Subsolver {
  /** It pays where the relaxations have strict minima, and elsewhere soon rests. */
  private readonly warm = lazy(() => {
    const { problem, state, method } = this;
    const settings = { ...state.settings, opttol: EXTRA_ACCURACY * state.settings.opttol };
    return method === 'auto' && WarmPath.suits(problem, settings) ? new WarmPath(problem, settings) : undefined;
  });
  private readonly solvers = new Map<string, Solver[]>();

  constructor(
    private readonly problem: Problem,
    private readonly state: SearchState,
    private readonly method: Method,
    /** The same problem with its cones, which then makes the first attempt. */
    private readonly conic?: Pick<Subsolver, 'solve'>,
  ) {
    // A solver reads each complementarity's bounds when it is built, so all are built before branching changes them.
    if (problem.complements.length > 0) for (const retry of this.retries()) this.solversFor(retry.method, 1);
    this.solversFor(method, EXTRA_ACCURACY);
  }

  /** Undefined if the search must stop. */
  *solve(start: Start, maxIterations: number): Task<Outcome | undefined> {
    const { state } = this;
    const { counts } = state.quiet;
    const last = counts.iterations + maxIterations;
    const maxit = Math.min(state.settings.maxit || Infinity, maxIterations);
    const warm = start.z && this.warm()?.solve(start, state.quiet, maxit);
    if (warm) return state.admitSolve() ? { ...warm, lambda: warm.lambda.slice(), z: warm.z.slice() } : undefined;
    if (this.conic) return yield* this.conic.solve(start, last - counts.iterations);
    const budget = { iterations: last - counts.iterations, factorizations: Infinity };
    return yield* this.solveBy(this.solversFor(this.method, EXTRA_ACCURACY), start, budget);
  }

  /** For as long as the solves fail, tries again with the user's own tolerance, other starts and other algorithms. */
  *solveWithRetries(start: Start): Task<Outcome | undefined> {
    let best = yield* this.solve(start, this.method === 'simplex' ? Infinity : FIRST_ATTEMPT_ITERATIONS);
    if (!best || isConclusive(best)) return best;
    for (const { method, from, maxIterations } of this.retries()) {
      const x: Float64Array = { best: best.x, given: start.x, model: resized(this.state.start.x, start.x.length) }[
        from
      ];
      const budget = { iterations: maxIterations, factorizations: RETRY_FACTORIZATIONS * maxIterations };
      const outcome: Outcome | undefined = yield* this.solveBy(this.solversFor(method, 1), { x }, budget);
      if (!outcome) break;
      if (outcome.code === Code.NearlyOptimal) best = { ...outcome, code: Code.FeasibleNoProgress };
      else if (isConclusive(outcome) && (outcome.feasible || !best.feasible)) return outcome;
      else if (!best.feasible || (outcome.feasible && outcome.objective < best.objective)) best = outcome;
    }
    return best;
  }

  private retries(): Retry[] {
    const { method } = this;
    const last: Retry = { method, from: 'model', maxIterations: Infinity };
    if (method !== 'auto') return [{ method, from: 'given', maxIterations: Infinity }, last];
    return [
      { method: 'sqp', from: 'best', maxIterations: 50 },
      { method, from: 'given', maxIterations: 2 * FIRST_ATTEMPT_ITERATIONS },
      { method: 'sqp', from: 'best', maxIterations: FIRST_ATTEMPT_ITERATIONS },
      last,
    ];
  }

  private solversFor(method: Method, accuracy: number): Solver[] {
    const key = `${method} ${accuracy}`;
    if (!this.solvers.has(key)) this.solvers.set(key, this.createSolvers(method, accuracy));
    return this.solvers.get(key)!;
  }

  /** Under `multi`, the algorithms take turns until one reaches a verdict. */
  private *solveBy(solvers: readonly Solver[], start: Start, budget: Budget): Task<Outcome | undefined> {
    let outcome: Outcome | undefined;
    for (const solver of solvers) {
      if (!this.state.admitSolve()) break;
      outcome = this.checked(yield* solver.solve(start, this.monitorFor(budget)));
      if (outcome.code === Code.UnboundedOrInfeasible && this.method !== 'simplex')
        outcome = yield* withWitness(outcome, this.problem, this.state.settings, start, this.monitorFor(budget));
      if (isConclusive(outcome)) break;
    }
    return outcome;
  }

  /** On a convex model "infeasible" prunes a node for good, so it stands only if its multipliers certify it. */
  private checked(outcome: Outcome): Outcome {
    const { problem } = this;
    if (outcome.code !== Code.Infeasible || !this.state.isKnownConvex || this.method === 'simplex') return outcome;
    const isProved = refutesConvexRows(problem, evaluateAt(problem, outcome.x), outcome.lambda);
    return isProved ? outcome : { ...outcome, code: Code.InfeasibleNoProgress };
  }

  private createSolvers(method: Method, accuracy: number): Solver[] {
    const { problem, state } = this;
    if (method === 'simplex') return [createLinearSolver(problem, state.settings)];
    const opttol = accuracy * state.settings.opttol;
    const maxit = state.settings.maxit || DEFAULT_ITERATION_LIMIT;
    const convex = problem.cones && state.isKnownConvex ? 'yes' : state.settings.convex;
    return (method === 'multi' ? ALL_ALGORITHMS : [method])
      .map((algorithm) => ({ ...state.settings, opttol, maxit, algorithm, convex }))
      .filter((settings) => method !== 'multi' || !conflictIn(settings))
      .map((settings) => createSolver(problem, settings));
  }

  private monitorFor({ iterations, factorizations }: Budget): Monitor {
    const { quiet } = this.state;
    if (iterations === Infinity) return quiet;
    const { counts } = quiet;
    const last = { iterations: counts.iterations + iterations, factorizations: counts.factorizations + factorizations };
    const isSpent = (): boolean => counts.iterations >= last.iterations || counts.factorizations >= last.factorizations;
    return { ...quiet, stopRequested: () => isSpent() || quiet.stopRequested() };
  }
}
