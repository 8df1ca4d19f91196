import type { Outcome } from '../../core/outcome.js';
import { isLinear, type Box, type Point, type Problem, type Start } from '../../core/problem.js';
import { Code, statusOf } from '../../core/status.js';
import type { Task } from '../../core/task.js';
import { clamp } from '../../core/vector.js';
import { presolve } from '../../transform/presolve/presolve.js';
import { evaluateAt, pointWithin } from '../../verdict/assess.js';
import { provesInfeasible, refutesConvexRows } from '../../verdict/infeasibility.js';
import { whole } from '../box.js';
import type { SearchState } from '../state.js';
import { resized } from './derived.js';
import { ConicSubsolver } from './conic.js';
import { elasticProblem } from './elastic.js';
import { withFixableBounds } from './kinks.js';
import { isSolved, methodFor, Subsolver } from './subsolver.js';

/** The best objective with given integer values: Infinity if they are infeasible, undefined if the solve failed. */
export type FixedValue = number | undefined;

type Solution = Pick<Outcome, 'code' | 'feasible'> & { readonly point?: Point; readonly solved: boolean };

/** Solves the model with its integer variables and its choices in the sets fixed, once for each assignment, and offers what it finds. */
export class FixedSubproblems {
  /** If set, is called with each solution, and for an infeasible assignment with the point of least violation. */
  onPoint: ((x: Float64Array) => void) | undefined;
  private readonly known = new Map<string, FixedValue>();
  private readonly problem: Problem;
  /** The solver without presolve: for when that is off, or would change the bounds of a complemented variable or take a cone's. */
  private readonly fullSize: Subsolver | undefined;

  /** With `maxIterations`, a subproblem gets one attempt of that length, and a failure proves nothing. */
  constructor(
    private readonly state: SearchState,
    private readonly maxIterations?: number,
  ) {
    const { problem, settings } = state;
    this.problem = withFixableBounds(problem);
    const conic = ConicSubsolver.of(this.problem, state);
    if (settings.presolve === 'none' || problem.complements.length > 0 || conic) {
      this.fullSize = new Subsolver(this.problem, state, methodFor(state), conic);
    }
  }

  has(x: Float64Array): boolean {
    return this.known.has(this.keyOf(x, this.state.box));
  }

  /** For the assignment nearest `x`, which may have further columns. Its choices in the sets are ones that `box` allows. */
  *solve(x: Float64Array, foundBy: string, box = this.state.box): Task<FixedValue> {
    const key = this.keyOf(x, box);
    if (this.known.has(key)) return this.known.get(key);
    const value = yield* this.solveAnew(x, foundBy, box);
    this.known.set(key, value);
    return value;
  }

  /** Whether or not the assignment has been tried, as from another start a nonconvex model may do better. */
  *solveAnew(x: Float64Array, foundBy: string, box = this.state.box): Task<FixedValue> {
    const { state } = this;
    const start = this.fixAt(x, box);
    if (!start) return Infinity;
    const solution = yield* this.optimize(this.problem, start);
    if (solution.point && solution.feasible) return this.accept(solution, foundBy);
    const infeasible = statusOf(solution.code) === 'infeasible';
    if (isLinear(state.problem) || this.maxIterations || (infeasible && !this.onPoint))
      return infeasible ? Infinity : undefined;
    const nearest = yield* this.leastViolation(start);
    if (!nearest) return infeasible ? Infinity : undefined;
    this.onPoint?.(nearest.x);
    if (state.incumbents.offerValues(nearest.x, foundBy).feasible) {
      const again = yield* this.optimize(this.problem, { x: nearest.x });
      return again.point && again.feasible ? this.accept(again, foundBy) : undefined;
    }
    if (infeasible) return Infinity;
    const at = evaluateAt(this.problem, nearest.x);
    const isEmpty = state.isKnownConvex
      ? refutesConvexRows(this.problem, at, nearest.lambda)
      : provesInfeasible(this.problem, at, nearest.lambda, state.settings.opttol);
    return isEmpty ? Infinity : undefined;
  }

  /** Gives an incumbent that was only rounded the optimal continuous values, and multipliers. */
  *polish(): Task<void> {
    const { state } = this;
    const start = state.incumbent && this.fixAt(state.incumbent.x, state.box);
    if (!start) return;
    const { point, solved } = yield* this.optimize(this.problem, start);
    const polished = point && solved && state.incumbents.measure(point);
    if (!polished || !polished.feasible) return;
    const keepsGap = polished.objective <= state.objective || polished.objective - state.bound <= state.gapLimit;
    if (keepsGap && !state.monitor.screen?.(polished.x)) state.incumbents.best = polished;
  }

  private accept({ point, solved, code }: Solution, foundBy: string): FixedValue {
    const { state } = this;
    const candidate = state.incumbents.offer(point!, foundBy, solved);
    if (code === Code.Unbounded && candidate.feasible) state.verdict = Code.Unbounded;
    this.onPoint?.(candidate.x);
    return solved && candidate.feasible ? candidate.objective : undefined;
  }

  private *leastViolation(start: Start): Task<Omit<Point, 'z'> | undefined> {
    if (this.problem.complements.length > 0) return undefined;
    const elastic = elasticProblem(this.problem);
    if (elastic.n === this.problem.n) return undefined;
    const { point } = yield* this.optimize(elastic, { x: resized(start.x, elastic.n) });
    return point && { x: point.x.slice(0, this.problem.n), lambda: point.lambda };
  }

  private *optimize(problem: Problem, start: Start): Task<Solution> {
    const { state, maxIterations } = this;
    const solveBy = (solver: Subsolver, from: Start): Task<Outcome | undefined> =>
      maxIterations ? solver.solve(from, maxIterations) : solver.solveWithRetries(from);
    if (this.fullSize && problem === this.problem) return solutionOf(yield* solveBy(this.fullSize, start));
    const reduced = presolve(problem, { tolerance: Math.min(state.settings.presolve_tol, state.settings.feastol) });
    if (!('problem' in reduced)) return { code: reduced.code, feasible: false, solved: false };
    const inner = reduced.forward(start);
    if (reduced.problem.n === 0) {
      const point = reduced.back(pointWithin(reduced.problem, inner.x));
      const feasible = problem !== this.problem || state.incumbents.measure(point).feasible;
      return { code: feasible ? Code.Optimal : Code.Infeasible, feasible, solved: feasible, point };
    }
    const solution = solutionOf(yield* solveBy(new Subsolver(reduced.problem, state, methodFor(state)), inner));
    return { ...solution, point: solution.point && reduced.back(solution.point) };
  }

  /** Undefined if a member of a set would have to be 0, and cannot. */
  private fixAt(x: Float64Array, box: Box): Start | undefined {
    const { problem, sets } = this.state;
    const { lower, upper } = problem;
    for (const j of sets.members) [this.problem.lower[j], this.problem.upper[j]] = [lower[j], upper[j]];
    const start = lower.map((least, j) => clamp(x[j], least, upper[j]));
    for (const j of this.state.integers) this.problem.lower[j] = this.problem.upper[j] = start[j] = this.wholeAt(x, j);
    for (const j of sets.zeroedAt(x, box)) {
      if (this.problem.lower[j] > 0 || this.problem.upper[j] < 0) return undefined;
      this.problem.lower[j] = this.problem.upper[j] = start[j] = 0;
    }
    return { x: start };
  }

  private wholeAt(x: Float64Array, j: number): number {
    const { lower, upper } = this.state.box;
    return clamp(whole(x[j]), lower[j], upper[j]);
  }

  private keyOf(x: Float64Array, box: Box): string {
    const parts: number[] = [];
    for (const j of this.state.integers) if (this.wholeAt(x, j) !== 0) parts.push(j, this.wholeAt(x, j));
    return `${parts};${this.state.sets.zeroedAt(x, box)}`;
  }
}

function solutionOf(outcome: Outcome | undefined): Solution {
  if (!outcome) return { code: Code.UserStop, feasible: false, solved: false };
  return { code: outcome.code, feasible: outcome.feasible, solved: isSolved(outcome), point: outcome };
}
