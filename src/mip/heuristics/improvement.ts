import type { Box } from '../../core/problem.js';
import type { Task } from '../../core/task.js';
import { copyOf, fractionality, INTEGER_NOISE, whole } from '../box.js';
import type { SearchState } from '../state.js';
import type { FixedSubproblems } from '../subproblems/fixed.js';
import type { Solved } from '../tree/relaxation.js';
import type { Diving } from './diving.js';

/** Searches a box for so many nodes at most. */
export type LocalSearch = (box: Box, from: Solved, nodes: number, isOverBudget: () => boolean) => Task<void>;

/**
 * Each heuristic may take `LEAST_SHARE` of the search's effort, and up to `EARNED_SHARE` more by its rate of success.
 */
const LEAST_SHARE = 0.04;
const EARNED_SHARE = 0.3;
/** After k failed runs in a row, a heuristic waits for k times this many nodes. */
const WAIT = 10;
/** A run is abandoned once its effort exceeds this share of the search's effort so far, plus a constant. */
const RUN_SHARE = 0.3;
const RUN_EFFORT = 2000;
const NEIGHBOURHOOD_NODES = 200;
/** A neighbourhood that fixes a smaller share of the free integers is as hard as the model. */
const LEAST_FIXED = 0.3;

/** What one heuristic has cost and found. */
class Budget {
  private runs = 0;
  private successes = 0;
  private misses = 0;
  private effort = 0;
  private nextNode = 0;

  constructor(private readonly state: SearchState) {}

  get isDue(): boolean {
    const share = LEAST_SHARE + (EARNED_SHARE * (this.successes + 1)) / (this.runs + 1) ** 2;
    return this.state.nodes >= this.nextNode && this.effort <= share * this.state.effort;
  }

  *charge(run: (isOverBudget: () => boolean) => Task<void> | undefined): Task<void> {
    const { state } = this;
    const { objective, effort } = state;
    yield* run(() => state.effort - effort > RUN_EFFORT + RUN_SHARE * effort) ?? [];
    const found = state.objective < objective - state.noise(state.objective);
    this.runs++;
    this.successes += Number(found);
    this.misses = found ? 0 : this.misses + 1;
    this.effort += state.effort - effort;
    this.nextNode = state.nodes + WAIT * this.misses;
  }
}

/** Dives and neighbourhood searches from the nodes of a tree on LPs, within a share of its work. */
export class Improvement {
  private readonly dives: Budget;
  private readonly neighbourhoods: Budget;

  constructor(
    private readonly state: SearchState,
    private readonly fixed: FixedSubproblems,
  ) {
    this.dives = new Budget(state);
    this.neighbourhoods = new Budget(state);
  }

  *attempt(relaxed: Solved, box: Box, rootBox: Box, diving: Diving, search: LocalSearch): Task<void> {
    const { state } = this;
    if (this.dives.isDue)
      yield* this.dives.charge((isOverBudget) => this.offer(diving.dive(relaxed, box, isOverBudget)));
    if (!this.neighbourhoods.isDue || relaxed.bound >= state.cutoff) return;
    const part = this.neighbourhoodOf(relaxed.point.x, rootBox);
    yield* this.neighbourhoods.charge(
      (isOverBudget) => part && search(part, relaxed, NEIGHBOURHOOD_NODES, isOverBudget),
    );
  }

  private *offer(dive: Task<Float64Array | undefined>): Task<void> {
    const x = yield* dive;
    if (x && !this.state.incumbents.offerValues(x, 'dive').feasible) yield* this.fixed.solve(x, 'dive');
  }

  /**
   * Fixes the integers on which x and the incumbent agree (RINS; Danna, Rothberg and Le Pape 2005), or without an
   * incumbent those that are whole (RENS; Berthold 2014).
   */
  private neighbourhoodOf(x: Float64Array, rootBox: Box): Box | undefined {
    const { integers, incumbent } = this.state;
    const box = copyOf(rootBox);
    const free = integers.filter((j) => box.lower[j] < box.upper[j]);
    const agreed = free.filter(
      (j) => fractionality(x[j]) < INTEGER_NOISE && (!incumbent || incumbent.x[j] === whole(x[j])),
    );
    for (const j of agreed) box.lower[j] = box.upper[j] = whole(x[j]);
    return agreed.length >= Math.max(1, LEAST_FIXED * free.length) ? box : undefined;
  }
}
