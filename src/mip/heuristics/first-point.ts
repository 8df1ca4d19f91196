import type { Box } from '../../core/problem.js';
import { createRandom } from '../../core/random.js';
import type { Row } from '../../core/sparse.js';
import type { Task } from '../../core/task.js';
import { clamp, norm2, normInf } from '../../core/vector.js';
import { Propagator } from '../../safe/propagator.js';
import { copyOf, fractionality } from '../box.js';
import { packRows } from '../rows.js';
import type { SearchState } from '../state.js';
import type { FixedSubproblems } from '../subproblems/fixed.js';
import { methodFor, Subsolver } from '../subproblems/subsolver.js';
import { penalisedProblem, type Penalty } from './penalised-problem.js';
import { NEARLY_WHOLE, fixAndPropagate } from './rounding.js';

/** The share of the model's own objective shrinks by this factor in each round. */
const PUMP_DECAY = 0.5;
const FIRST_PENALTY = 0.01;
const PENALTY_GROWTH = 4;
const LAST_PENALTY = 1e6;
/** The iteration limit of each solve. A heuristic needs no exact solution. */
const ROUND_ITERATIONS = 100;

/** The searches for a first integer point that start from the root relaxation's solution. */
export class FirstPoint {
  private readonly propagator: Propagator;
  private readonly box: Box;
  private readonly terms: Penalty;
  private readonly solver: Subsolver;
  private readonly random = createRandom(1);

  constructor(
    private readonly state: SearchState,
    private readonly fixed: FixedSubproblems,
    rows: readonly Row[],
    private readonly rootBox: Box,
  ) {
    const { problem, terms } = penalisedProblem(state.problem, state.box);
    const method = methodFor(state);
    this.propagator = state.propagatorOf(packRows(rows), problem.integer);
    this.box = problem;
    this.terms = terms;
    this.solver = new Subsolver(problem, state, method === 'simplex' ? state.settings.algorithm : method);
  }

  /** The feasibility pump: alternates between rounding and the nearest point of the relaxation (Bonami et al. 2009). */
  *pump(root: Float64Array, maxRounds: number): Task<number> {
    const { state, terms } = this;
    const seen = new Set<string>();
    let x = root;
    let round = 0;
    terms.weight = Math.sqrt(state.integers.length) / (norm2(this.gradientAt(root)) || 1);
    while (round < maxRounds && !state.incumbent && !state.stopped) {
      round++;
      let target = this.round(x);
      if (seen.has(this.keyOf(target.rounded))) target = this.round(this.perturbed(x));
      seen.add(this.keyOf(target.rounded));
      terms.weight *= PUMP_DECAY;
      for (const j of state.integers) this.penaliseDistance(j, target.rounded[j]);
      x = (yield* this.solver.solve({ x }, ROUND_ITERATIONS))?.x ?? x;
      if (this.isNearlyWhole(x)) yield* this.fixed.solve(x, 'feaspump');
    }
    return round;
  }

  /**
   * Integrality as the complementarity 0 ≤ x − k ⊥ k + 1 − x ≥ 0 in the unit interval around each root value,
   * whose products enter the objective under a rising penalty.
   */
  *mpec(root: Float64Array, maxRounds: number): Task<number> {
    const { state, terms, box } = this;
    for (const j of state.integers) {
      box.lower[j] = Math.max(box.lower[j], Math.min(Math.floor(root[j]), box.upper[j] - 1));
      box.upper[j] = Math.min(box.upper[j], box.lower[j] + 1);
    }
    terms.weight = 1 / (normInf(this.gradientAt(root)) || 1);
    let x = root;
    let round = 0;
    for (let penalty = FIRST_PENALTY; round < maxRounds && penalty < LAST_PENALTY; penalty *= PENALTY_GROWTH) {
      round++;
      for (const j of state.integers) {
        // A random perturbation breaks the tie at ½, where the penalty is stationary.
        terms.linear[j] = penalty * (box.lower[j] + box.upper[j] + 0.02 * (this.random() - 0.5));
        terms.curvature[j] = -2 * penalty;
      }
      x = (yield* this.solver.solve({ x }, ROUND_ITERATIONS))?.x ?? x;
      if (this.isNearlyWhole(x) || state.stopped) break;
    }
    if (round > 0) yield* this.fixed.solve(this.round(x).rounded, 'mpec');
    return round;
  }

  /**
   * Penalises the distance from `target`: linearly if that is a bound, and quadratically if it lies between the bounds.
   */
  private penaliseDistance(j: number, target: number): void {
    const slope = target <= this.box.lower[j] ? 1 : target >= this.box.upper[j] ? -1 : 0;
    this.terms.linear[j] = slope || -2 * target;
    this.terms.curvature[j] = slope ? 0 : 2;
  }

  private round(x: Float64Array): { rounded: Float64Array } {
    return fixAndPropagate(x, this.state.integers, copyOf(this.rootBox), this.propagator);
  }

  /** Perturbs x to break a cycle. Fractional values are the likelier to round the other way. */
  private perturbed(x: Float64Array): Float64Array {
    const moved = x.slice();
    for (const j of this.state.integers) {
      const reach = this.random() < 2 / this.state.integers.length ? 1 : fractionality(x[j]) > NEARLY_WHOLE ? 0.7 : 0;
      moved[j] = clamp(x[j] + reach * (2 * this.random() - 1), this.box.lower[j], this.box.upper[j]);
    }
    return moved;
  }

  private isNearlyWhole(x: Float64Array): boolean {
    return this.state.integers.every((j) => fractionality(x[j]) < NEARLY_WHOLE);
  }

  private keyOf(x: Float64Array): string {
    return this.state.integers.map((j) => x[j]).join();
  }

  private gradientAt(x: Float64Array): Float64Array {
    const { n, derivatives, jacobianPattern } = this.state.problem;
    const gradient = new Float64Array(n);
    derivatives(x, gradient, new Float64Array(jacobianPattern.column.length));
    return gradient;
  }
}
