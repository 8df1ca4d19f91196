import type { Box, Start } from '../../core/problem.js';
import { createRandom } from '../../core/random.js';
import type { Row } from '../../core/sparse.js';
import type { Task } from '../../core/task.js';
import { clamp } from '../../core/vector.js';
import type { SearchState } from '../state.js';
import type { Relaxation, Relaxed } from './relaxation.js';

/** The root gets more restarts if they reach different optima, but few iterations for them all. */
const ROOT_RESTARTS = 5;
const MOST_ROOT_RESTARTS = 20;
const ROOT_ITERATIONS = 600;
/** Above this depth a node gets two restarts, as more of the tree hangs on it. */
const SHALLOW = 5;
const RESTART_ITERATIONS = 200;
/**
 * A node's restart costs one credit. A search begins with so many, and a restart that saves a node from pruning earns
 * more.
 */
const FIRST_CREDIT = 30;
const REWARD = 10;
/** Earned by every node, so that restarts never cease in a long search. */
const CREDIT_PER_NODE = 0.05;

/**
 * A local solve of a nonconvex relaxation may miss its feasible points or its best optimum. So the root, and a node
 * that is about to be pruned, are solved again from random starts, for as long as that changes the outcome often
 * enough.
 */
export class RestartedRelaxation implements Relaxation {
  private readonly random = createRandom(1);
  private credit = FIRST_CREDIT;

  constructor(
    private readonly inner: Relaxation,
    private readonly state: SearchState,
  ) {}

  *solve(box: Box, start: Start, depth: number): Task<Relaxed> {
    const first = yield* this.inner.solve(box, start, depth);
    return yield* this.state.nodes === 0
      ? this.restartRoot(box, start, first)
      : this.restartNode(box, start, first, depth);
  }

  trial(box: Box, start: Start, maxIterations: number): Task<Relaxed> {
    return this.inner.trial(box, start, maxIterations);
  }

  addCuts(cuts: readonly Row[]): void {
    this.inner.addCuts(cuts);
  }

  private *restartRoot(box: Box, start: Start, first: Relaxed): Task<Relaxed> {
    const { state } = this;
    const lastIteration = state.monitor.counts.iterations + ROOT_ITERATIONS;
    let best = first;
    let varies = false;
    for (let k = 0; k < (varies ? MOST_ROOT_RESTARTS : ROOT_RESTARTS) && !state.stopped; k++) {
      if (k > 0 && best.status === 'solved' && state.monitor.counts.iterations > lastIteration) break;
      const other = yield* this.solveElsewhere(box, start);
      varies ||= this.improves(other, best) || (other.status === 'solved' && this.improves(best, other));
      if (this.improves(other, best)) best = other;
    }
    return best;
  }

  private *restartNode(box: Box, start: Start, first: Relaxed, depth: number): Task<Relaxed> {
    const { state } = this;
    let best = first;
    this.credit += CREDIT_PER_NODE;
    for (let left = depth < SHALLOW ? 2 : 1; left > 0 && best.bound >= state.cutoff && this.credit >= 1; left--) {
      const other = yield* this.solveElsewhere(box, start);
      this.credit += other.status === 'solved' && other.bound < state.cutoff ? REWARD : -1;
      if (this.improves(other, best)) best = other;
    }
    return best;
  }

  private solveElsewhere(box: Box, start: Start): Task<Relaxed> {
    return this.inner.trial(box, this.randomStart(box, start.x), RESTART_ITERATIONS);
  }

  private improves(other: Relaxed, best: Relaxed): boolean {
    if (other.status !== 'solved') return false;
    if (best.status !== 'solved') return best.status !== 'unbounded';
    return other.objective < best.objective - 10 * this.state.noise(best.objective);
  }

  /** Uniform in the box, cut down to the order of magnitude of `near` where it is far wider. */
  private randomStart({ lower, upper }: Box, near: Float64Array): Start {
    const x = near.map((value, j) => {
      const centre = clamp(value, lower[j], upper[j]);
      const reach = (upper[j] - lower[j] < Infinity ? 1000 : 2) * (1 + Math.abs(centre));
      const least = Math.max(lower[j], centre - reach);
      return least + this.random() * (Math.min(upper[j], centre + reach) - least);
    });
    return { x };
  }
}
