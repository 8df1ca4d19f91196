import type { Box } from '../../core/problem.js';
import type { Row } from '../../core/sparse.js';
import type { Task } from '../../core/task.js';
import { fractionalAmong } from '../box.js';
import type { Job } from '../job.js';
import { CutPool, LEAST_VIOLATION, type Lifetime } from '../cuts/pool.js';
import type { SearchState } from '../state.js';
import { problemOf } from '../subproblems/derived.js';
import type { FixedSubproblems } from '../subproblems/fixed.js';
import { lpMethod } from '../subproblems/subsolver.js';
import { NonlinearRelaxation } from '../tree/nonlinear-relaxation.js';
import {
  isSolved,
  startFrom,
  type NodeStart,
  type Relaxation,
  type Relaxed,
  type Tableau,
} from '../tree/relaxation.js';
import { SimplexRelaxation } from '../tree/simplex-relaxation.js';
import type { Approximation } from './approximation.js';

/** A fractional solution is cut off while its relative violation exceeds these, for at most so many rounds. */
const ROOT_TOLERANCE = 1e-4;
const NODE_TOLERANCE = 1e-3;
const ROOT_ROUNDS = 40;
const NODE_ROUNDS = 1;
/** A round of cuts at a node is useful if it closes this share of the node's gap. Each other round delays the next. */
const USEFUL_GAIN = 0.01;
const LONGEST_WAIT = 20;
const ROUNDS_AT_WHOLE_POINT = 20;
/** Rounds of cheap cuts that a whole point must survive before a subproblem is solved for it. */
const ROUNDS_BEFORE_SUBPROBLEM = 8;

/**
 * The relaxation of Quesada and Grossmann (1992): an LP, which gains the linearisations of a fixed-integer subproblem
 * whenever its solution is whole. It is a hybrid in that fractional solutions are cut off too, and that a node whose
 * LP fails is solved as a nonlinear problem.
 */
export class OuterRelaxation implements Relaxation {
  readonly pool: CutPool;
  readonly tableau: Tableau | undefined;
  readonly restart: Relaxation['restart'];
  private readonly state: SearchState;
  private readonly fixed: FixedSubproblems;
  private readonly linear: Relaxation;
  private readonly simplex: SimplexRelaxation | undefined;
  /** Solutions of subproblems that are still to be linearised. */
  private readonly points: Float64Array[] = [];
  /** The useless rounds at nodes since the last useful one, and the nodes to skip before the next round. */
  private misses = 0;
  private wait = 0;

  constructor(
    { state, fixed }: Job,
    readonly approximation: Approximation,
    private readonly nonlinear: Relaxation,
  ) {
    const { rows, box, integer } = approximation;
    const method = lpMethod(state.settings);
    const firstCuts = approximation.firstCuts();
    this.state = state;
    this.fixed = fixed;
    if (method === 'simplex') this.simplex = new SimplexRelaxation(approximation.objective, rows, box, state);
    this.linear = this.simplex ?? new NonlinearRelaxation(problemOf(approximation.program([]), integer), state, method);
    this.pool = this.simplex?.pool ?? new CutPool();
    this.tableau = this.linear.tableau;
    this.restart = this.linear.restart?.bind(this.linear);
    fixed.onPoint = (x) => this.points.push(x);
    this.addCuts(firstCuts, 'permanent');
  }

  *solve(box: Box, given: NodeStart, depth: number): Task<Relaxed> {
    const { state, fixed } = this;
    let fractionalRounds = depth === 0 ? ROOT_ROUNDS : this.wait-- > 0 ? 0 : NODE_ROUNDS;
    let boundBeforeCuts: number | undefined;
    let wholeRounds = 0;
    for (let start = given; ;) {
      this.linearizeSolutions();
      const relaxed = yield* this.linear.solve(box, start, depth);
      if (boundBeforeCuts !== undefined) this.recordRound(boundBeforeCuts, relaxed.bound);
      boundBeforeCuts = undefined;
      if (relaxed.bound >= state.cutoff || state.stopped) return relaxed;
      if (!isSolved(relaxed)) return yield* this.solveNonlinear(box, depth);
      if (relaxed.basis) start = startFrom(relaxed);
      const { x } = relaxed.point;
      if (fractionalAmong(state.integers, x, box).length > 0 || state.sets.countViolated(x, box) > 0) {
        const isCut =
          fractionalRounds-- > 0 && this.addCuts(this.cutOffFractional(x, relaxed.objective, depth), 'transient');
        if (!isCut) return relaxed;
        if (depth > 0) boundBeforeCuts = relaxed.bound;
        continue;
      }
      const mayCut = wholeRounds < (fixed.has(x) ? ROUNDS_AT_WHOLE_POINT : ROUNDS_BEFORE_SUBPROBLEM);
      wholeRounds++;
      if (mayCut && this.addCuts(this.cutOffWhole(x, LEAST_VIOLATION), 'transient')) continue;
      if (fixed.has(x)) return relaxed;
      yield* fixed.solve(x, 'subproblem');
    }
  }

  trial(box: Box, start: NodeStart, maxIterations: number): Task<Relaxed> {
    return this.linear.trial(box, start, maxIterations);
  }

  /** Returns whether any of them is new. */
  addCuts(cuts: readonly Row[], lifetime: Lifetime = 'pooled'): boolean {
    if (lifetime !== 'pooled') this.state.watch?.checkRows(cuts, this.approximation.box, 'a tangent');
    if (this.simplex) return this.simplex.addCuts(cuts, lifetime);
    const fresh = this.pool.admit(cuts, lifetime).map(({ row }) => row);
    if (fresh.length > 0) this.linear.addCuts(fresh);
    return fresh.length > 0;
  }

  withdrawCuts(): void {
    this.simplex?.withdrawCuts();
  }

  /** Adds the linearisations at the subproblems' solutions since the last call. Returns whether any is new. */
  linearizeSolutions(): boolean {
    if (this.points.length === 0) return false;
    return this.addCuts(
      this.points.splice(0).flatMap((x) => this.approximation.cutsAt(x)),
      'permanent',
    );
  }

  cutOffWhole(x: Float64Array, leastDepth: number): Row[] {
    const { state } = this;
    const cuts = this.approximation.separate(x, 0.1 * state.settings.feastol, 0.1 * state.gapLimit, leastDepth);
    // The linearisations at a subproblem's solution close its gap at once.
    return this.fixed.has(x) ? [...this.pool.violatedBy(x), ...cuts] : cuts;
  }

  /** Drops the cuts that are slack now. The permanent ones stay in the pool. */
  dropSlackCuts(): void {
    this.simplex?.dropCuts(1);
  }

  private recordRound(before: number, after: number): void {
    const gap = Math.min(this.state.objective - before, this.state.sizeOf(before));
    this.misses = after - before > USEFUL_GAIN * gap ? 0 : Math.min(LONGEST_WAIT, this.misses + 1);
    this.wait = this.misses;
  }

  private cutOffFractional(x: Float64Array, objective: number, depth: number): Row[] {
    const tolerance = depth === 0 ? ROOT_TOLERANCE : NODE_TOLERANCE;
    const room = Math.min(this.state.sizeOf(objective), 10 * (this.state.objective - objective));
    return this.approximation.separate(x, tolerance, tolerance * room, LEAST_VIOLATION);
  }

  private *solveNonlinear(box: Box, depth: number): Task<Relaxed> {
    const relaxed = yield* this.nonlinear.solve(box, { x: this.state.guess }, depth);
    if (!relaxed.point) return relaxed;
    if (relaxed.status === 'solved') this.points.push(relaxed.point.x);
    const x = this.approximation.lift(relaxed.point.x);
    return { ...relaxed, point: { x, lambda: new Float64Array(0), z: new Float64Array(x.length) } };
  }
}
