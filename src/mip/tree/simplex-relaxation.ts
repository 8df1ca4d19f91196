import type { Box } from '../../core/problem.js';
import type { Row } from '../../core/sparse.js';
import type { Task } from '../../core/task.js';
import { dot } from '../../core/vector.js';
import { solveByHighs } from '../../lp/fallback.js';
import type { LpStatus } from '../../lp/linear-model.js';
import { copyOf } from '../box.js';
import { CutPool, type Cut, type Lifetime } from '../cuts/pool.js';
import { packRows, sumOfCosts, withinBox, type Costs } from '../rows.js';
import type { SearchState } from '../state.js';
import { NodeLp } from './node-lp.js';
import {
  FAILED,
  type LpBasis,
  type NodeStart,
  type Relaxation,
  type Relaxed,
  type StoredBasis,
  type Tableau,
} from './relaxation.js';

/** A cut leaves the LP once it has been slack in this many solves in a row. */
const OLD_AGE = 10;
const OLD_AGE_AT_ROOT = 3;
/** The pool is searched at every so many levels of the tree. */
const RECALL_INTERVAL = 4;

/** One LP for the whole tree, in our own simplex method. HiGHS takes a node that it cannot finish. */
export class SimplexRelaxation implements Relaxation {
  readonly pool = new CutPool();
  readonly tableau: Tableau = {
    rows: () => this.lp.tableau.rows(),
    weightsOf: (column) => this.lp.tableau.weightsOf(column),
  };
  private lp!: NodeLp<Cut>;
  /**
   * The root's bounds, with the node's for the columns that are branched on. The LP's rows imply the propagated ones.
   */
  private given!: Box;
  private readonly branched: readonly number[];
  /** The stored basis that the LP holds now, apart from rows added since and from trials. */
  private present: StoredBasis | undefined;
  /** Whether the rows have changed, so that the next solve must factorise anyway. */
  private hasNewRows = false;

  constructor(
    private readonly costs: Costs,
    rows: readonly Row[],
    box: Box,
    protected readonly state: SearchState,
  ) {
    this.branched = [...state.integers, ...state.sets.members];
    this.restart(rows, box);
  }

  restart(rows: readonly Row[], box: Box): void {
    const { state } = this;
    const cuts = this.lp?.drop(() => true) ?? [];
    const mustStop = (): boolean => state.halt() !== undefined;
    this.given = copyOf(box);
    this.lp = new NodeLp(state.monitor, withinBox(rows, box), sumOfCosts(this.costs), box, { mustStop });
    this.present = undefined;
    this.append(cuts);
  }

  *solve(box: Box, { basis }: NodeStart, depth: number): Task<Relaxed> {
    const isFirst = !this.hasNewRows;
    this.lp.endTrial();
    const loads = basis !== undefined && basis !== this.present;
    if (loads) this.load(basis as LpBasis<Cut>);
    if (loads || this.hasNewRows) this.dropCuts(depth === 0 ? OLD_AGE_AT_ROOT : OLD_AGE);
    const relaxed = yield* this.solveFully(box);
    if (!relaxed.point || !isFirst || depth % RECALL_INTERVAL !== 0) return relaxed;
    return this.addCuts(this.pool.recall(relaxed.point.x)) ? yield* this.solveFully(box) : relaxed;
  }

  *trial(box: Box, _: NodeStart, maxIterations: number): Task<Relaxed> {
    if (!this.state.admitSolve()) return FAILED;
    this.lp.beginTrial();
    return this.lp.relaxedOf(yield* this.iterate(box, maxIterations));
  }

  /** Returns whether any of them is new to the LP. */
  addCuts(rows: readonly Row[], lifetime: Lifetime = 'pooled'): boolean {
    const fresh = this.pool.admit(rows, lifetime);
    this.append(fresh);
    return fresh.length > 0;
  }

  withdrawCuts(): void {
    this.pool.withdraw();
    this.dropCuts(Infinity);
  }

  /** Removes the cuts that have been slack for this many solves. */
  dropCuts(age: number): void {
    for (const cut of this.lp.drop((each) => each.age >= age)) this.pool.retire(cut);
  }

  private *solveFully(box: Box): Task<Relaxed> {
    const { lp, state } = this;
    if (!state.admitSolve()) return FAILED;
    this.present = undefined;
    this.hasNewRows = false;
    const asked = state.settings.maxit || Infinity;
    let status = yield* this.iterate(box, asked);
    const isLimited = status === 'limit' && (asked < Infinity || state.halt() !== undefined);
    if ((status === 'failed' || status === 'limit') && !isLimited) status = this.fallBack(box);
    if (status !== 'optimal') return lp.relaxedOf(status);
    lp.age();
    this.present = lp.store(lp.cuts.filter(({ age }) => age === 0));
    const point = lp.point(this.given);
    const objective = (this.costs.offset ?? 0) + dot(this.costs.cost, point.x);
    return { status: 'solved', bound: lp.bound, objective, point, basis: this.present };
  }

  private iterate(box: Box, maxIterations: number): Task<LpStatus> {
    const { given } = this;
    for (const j of this.branched) {
      given.lower[j] = box.lower[j];
      given.upper[j] = box.upper[j];
    }
    return this.lp.solve({ given, box }, maxIterations, this.state.ceiling);
  }

  private fallBack(box: Box): LpStatus {
    const { lp, state } = this;
    const opinion = solveByHighs({ ...this.costs, ...this.given, ...packRows(lp.tableau.rows()) }, state.quiet);
    lp.setBasis(opinion?.statuses);
    return opinion ? lp.check(opinion.status, box, opinion.x, opinion.multipliers, state.ceiling) : 'failed';
  }

  private append(cuts: readonly Cut[]): void {
    this.lp.add(cuts);
    this.hasNewRows ||= cuts.length > 0;
  }

  private load(basis: LpBasis<Cut>): void {
    for (const cut of basis.cuts) {
      if (cut.withdrawn) continue;
      this.hasNewRows ||= !cut.active;
      this.pool.activate(cut);
    }
    this.lp.load(basis);
  }
}
