import { now } from '../../core/monitor.js';
import type { Task } from '../../core/task.js';
import { DualSimplex } from '../../lp/dual-simplex.js';
import { solveByHighs } from '../../lp/fallback.js';
import type { LinearProgram, LpStatus } from '../../lp/linear-model.js';
import { BasisStatus } from '../../lp/simplex.js';
import { copyOf, type Box } from '../box.js';
import { CutPool, type Cut, type Tenure } from '../cuts/pool.js';
import { packRows, withinBox, type Row } from '../rows.js';
import type { SearchState } from '../state.js';
import {
  EMPTY,
  FAILED,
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
/** A long solve pauses after so many iterations, to see a limit. */
const SLICE = 500;
/** A solve that takes this many iterations for each row and column is going round in circles. */
const PATIENCE = 10;

export type Objective = Pick<LinearProgram, 'cost' | 'offset'>;

/** One LP for the whole tree, in our own simplex method. HiGHS takes a node that it cannot finish. */
export class SimplexRelaxation implements Relaxation {
  readonly pool = new CutPool();
  readonly tableau: Tableau = {
    rows: () => [...this.rows, ...this.cuts.map(({ row }) => row)],
    weightsOf: (column) => this.lp.tableauWeights(column),
  };
  private lp!: DualSimplex;
  private rows!: readonly Row[];
  private bounds!: Box;
  /** The cuts in the LP, in its order. */
  private cuts: Cut[] = [];
  /** The stored basis that the LP is at, but for rows added since, and for trials. */
  private present: StoredBasis | undefined;
  private isInTrial = false;
  /** Whether the rows have changed, so that the next solve must factorise anyway. */
  private hasNewRows = false;

  constructor(
    private readonly objective: Objective,
    rows: readonly Row[],
    box: Box,
    private readonly state: SearchState,
    /** The columns whose bounds are taken from a node's box. The LP sees for itself what they imply for the others. */
    private readonly branched: readonly number[] = [...state.integers, ...state.sets.members],
  ) {
    this.restart(rows, box);
  }

  restart(rows: readonly Row[], box: Box): void {
    this.rows = withinBox(rows, box);
    this.bounds = copyOf(box);
    this.lp = new DualSimplex({ ...this.objective, ...box, ...packRows(this.rows) });
    this.present = undefined;
    this.isInTrial = false;
    for (const cut of this.cuts.splice(0)) this.append(cut);
  }

  *solve(box: Box, { basis }: NodeStart, depth: number): Task<Relaxed> {
    const isFirst = !this.hasNewRows;
    this.endTrial();
    const loads = basis !== undefined && basis !== this.present;
    if (loads) this.load(basis);
    if (loads || this.hasNewRows) this.dropCuts(depth === 0 ? OLD_AGE_AT_ROOT : OLD_AGE);
    const relaxed = yield* this.solveFully(box);
    if (!relaxed.point || !isFirst || depth % RECALL_INTERVAL !== 0) return relaxed;
    return this.addCuts(this.pool.recall(relaxed.point.x)) ? yield* this.solveFully(box) : relaxed;
  }

  *trial(box: Box, _: NodeStart, maxIterations: number): Task<Relaxed> {
    if (!this.state.admitSolve()) return FAILED;
    if (this.isInTrial) this.lp.restore();
    else this.lp.save();
    this.isInTrial = true;
    const status = yield* this.iterate(box, maxIterations);
    if (status === 'infeasible' || status === 'cutoff') return EMPTY;
    if (status !== 'optimal' && status !== 'limit') return FAILED;
    return { status: status === 'optimal' ? 'solved' : 'failed', bound: this.lp.bound, objective: this.lp.objective };
  }

  /** Returns whether any of them is new to the LP. */
  addCuts(rows: readonly Row[], tenure: Tenure = 'pooled'): boolean {
    const fresh = this.pool.admit(rows, tenure);
    if (fresh.length > 0) this.endTrial();
    for (const cut of fresh) this.append(cut);
    return fresh.length > 0;
  }

  withdrawCuts(): void {
    this.pool.withdraw();
    this.dropCuts(Infinity);
  }

  /** Removes the cuts that have been slack for this many solves. */
  dropCuts(age: number): void {
    const old: number[] = [];
    this.endTrial();
    this.cuts = this.cuts.filter((cut, k) => {
      if (cut.age < age) return true;
      old.push(this.rows.length + k);
      this.pool.retire(cut);
      return false;
    });
    this.lp.dropRows(old);
  }

  private *solveFully(box: Box): Task<Relaxed> {
    const { lp, state } = this;
    if (!state.admitSolve()) return FAILED;
    this.present = undefined;
    this.hasNewRows = false;
    const asked = state.settings.maxit || Infinity;
    const status = yield* this.iterate(box, asked);
    if (status === 'infeasible' || status === 'cutoff') return EMPTY;
    if (status === 'unbounded') return { ...FAILED, status };
    const { bound, objective } = lp;
    if (status === 'optimal' && bound > -Infinity) {
      return { status: 'solved', bound, objective, point: lp.point(), basis: (this.present = this.storeBasis()) };
    }
    return status === 'limit' && (asked < Infinity || state.halt() !== undefined)
      ? { ...FAILED, bound }
      : this.fallBack();
  }

  private *iterate(box: Box, maxIterations: number): Task<LpStatus> {
    const { lp, state, bounds } = this;
    const { counts, times } = state.monitor;
    for (const j of this.branched) {
      bounds.lower[j] = box.lower[j];
      bounds.upper[j] = box.upper[j];
    }
    lp.setBounds(bounds.lower, bounds.upper);
    for (let left = Math.min(maxIterations, PATIENCE * (lp.rowCount + lp.columnCount) + SLICE); ; left -= SLICE) {
      const began = now();
      const status = lp.solve(Math.min(left, SLICE), state.ceiling);
      times.lp += now() - began;
      counts.iterations += lp.iterations;
      yield;
      if (status !== 'limit' || left <= SLICE || state.halt() !== undefined) return status;
    }
  }

  private fallBack(): Relaxed {
    const { state } = this;
    const program = { ...this.objective, ...this.bounds, ...packRows(this.tableau.rows()) };
    const { status, objective, point, statuses } = solveByHighs(program, state.quiet);
    // Without a basis from HiGHS, that of the logicals is at least sound.
    this.lp.setStatuses(
      statuses ?? new Uint8Array(this.lp.statuses().length).fill(BasisStatus.Basic, this.lp.columnCount),
    );
    if (status === 'infeasible') return EMPTY;
    if (status === 'unbounded' || status === 'unboundedOrInfeasible') return { ...FAILED, status: 'unbounded' };
    if (status !== 'optimal' || !point) return FAILED;
    return { status: 'solved', bound: objective, objective, point, basis: (this.present = this.storeBasis()) };
  }

  private append(cut: Cut): void {
    const { columns, values, lower, upper } = cut.row;
    this.lp.addRow(columns, values, lower, upper);
    this.cuts.push(cut);
    this.hasNewRows = true;
  }

  private endTrial(): void {
    if (this.isInTrial) this.lp.restore();
    this.isInTrial = false;
  }

  /** Ages the cuts on the way. */
  private storeBasis(): StoredBasis {
    const status = this.lp.statuses();
    const firstCut = status.length - this.cuts.length;
    const binding = this.cuts.filter(
      (cut, k) => (cut.age = status[firstCut + k] === BasisStatus.Basic ? cut.age + 1 : 0) === 0,
    );
    return { statuses: new Uint8Array(status.subarray(0, firstCut)), binding };
  }

  /** The cuts that bind in the basis come back if they have left. */
  private load({ statuses, binding }: StoredBasis): void {
    for (const cut of binding) {
      if (cut.active || cut.withdrawn) continue;
      this.pool.activate(cut);
      this.append(cut);
    }
    const wanted = new Uint8Array(statuses.length + this.cuts.length).fill(BasisStatus.Basic, statuses.length);
    const binds = new Set(binding);
    wanted.set(statuses);
    this.cuts.forEach((cut, k) => {
      if (!binds.has(cut)) return;
      wanted[statuses.length + k] = BasisStatus.Lower;
      cut.age = 0;
    });
    this.lp.setStatuses(wanted);
  }
}
