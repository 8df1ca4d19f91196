import type { Box } from '../core/problem.js';
import { spreadPoints } from '../core/spread-points.js';
import type { Task } from '../core/task.js';
import type { SearchState } from '../mip/state.js';
import { FixedSubproblems } from '../mip/subproblems/fixed.js';

/** A local solve that takes longer is rarely on its way to a solution. */
const MOST_ITERATIONS = 100;
/** The share of the work that local solves in the tree may take, with and without an incumbent. */
const SHARE = 0.1;
const SHARE_WITHOUT_INCUMBENT = 0.5;
/** Estimates of work, in matrix entries read: to set a solve up, and for each iteration and entry of the model. */
const SOLVE_WORK = 3e4;
const ITERATION_WORK = 15;
const LEAST_ENTRIES = 200;

/** Finds incumbents for a spatial search by local solves, with the integer variables fixed. */
export class LocalSearch extends FixedSubproblems {
  work = 0;
  private successes = 0;
  private attempts = 0;

  constructor(
    private readonly search: SearchState,
    /** The work of the rest of the search. */
    private readonly otherWork: () => number,
  ) {
    super(search, MOST_ITERATIONS);
  }

  get isDue(): boolean {
    const share = this.search.incumbent ? SHARE + this.successes / (this.attempts + 1) ** 1.5 : SHARE_WITHOUT_INCUMBENT;
    return this.work <= share * this.otherWork();
  }

  /** The tree's heuristics call this too. It does nothing while local solves have had their share of the work. */
  override *solve(x: Float64Array, foundBy: string, box?: Box): Task<number | undefined> {
    const isAsked = this.search.settings.mip_rounding === 'nlp_always';
    return this.isDue || isAsked ? yield* super.solve(x, foundBy, box) : undefined;
  }

  override *solveAnew(x: Float64Array, foundBy: string, box?: Box): Task<number | undefined> {
    const { problem, monitor, cutoff } = this.search;
    const before = monitor.counts.iterations;
    const value = yield* super.solveAnew(x, foundBy, box);
    const entries = LEAST_ENTRIES + problem.n + problem.m + problem.jacobianPattern.column.length;
    const iterations = monitor.counts.iterations - before;
    this.work += (iterations > 0 ? SOLVE_WORK : 0) + ITERATION_WORK * entries * (1 + iterations);
    this.attempts++;
    this.successes += Number(this.search.objective < cutoff);
    return value;
  }

  /** From the point of a node's LP. */
  *attempt(x: Float64Array, box: Box): Task<void> {
    const { search } = this;
    const before = search.objective;
    search.incumbents.offerValues(x, 'node');
    if (search.objective < before || this.isDue) yield* this.solveAnew(x, 'local solve', box);
  }

  /** From points that are spread over the box. */
  *multistart(box: Box, starts: number, isOver: () => boolean): Task<void> {
    const { search } = this;
    const points = spreadPoints(box, search.start.x, search.settings.ms_seed);
    for (let left = starts; left > 0 && search.ending() === undefined && !isOver(); left--) {
      yield* this.solveAnew(points.next().value, 'multistart');
    }
  }
}
