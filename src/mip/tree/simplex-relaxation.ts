import type { Start } from '../../core/problem.js';
import type { Task } from '../../core/task.js';
import { costFactor, withCostTimes, type LinearProgram } from '../../lp/linear-model.js';
import { scale } from '../../core/vector.js';
import { Simplex } from '../../lp/simplex.js';
import { copyOf, type Box } from '../box.js';
import { packRows, type Row } from '../rows.js';
import type { SearchState } from '../state.js';
import { EMPTY, FAILED, type Relaxation, type Relaxed } from './relaxation.js';

/** A cut leaves the LP once it has been slack at this many nodes in a row. */
const OLD_AGE = 30;
const OLD_AGE_AT_ROOT = 3;
const LARGE_LP = 1000;
/** In an LP with more columns than that, steepest-edge weights cost more to compute after each round of cuts than they save. */
const DEVEX = { simplex_dual_edge_weight_strategy: 1 };

/** One LP in HiGHS for the whole tree; each solve starts from the basis of the last. The owner disposes of it. */
export class SimplexRelaxation implements Relaxation {
  readonly usesStart = false;
  private readonly lp: Simplex;
  private readonly factor: number;
  private readonly bounds: Box;
  private readonly firstCut: number;
  /** The cuts in the LP, in its order. */
  private cuts: { readonly row: Row; idle: number }[] = [];
  private solvesSincePurge = 0;

  constructor(
    program: LinearProgram,
    private readonly state: SearchState,
    /** Hears of cuts that leave the LP. Without it, all stay. */
    private readonly onDrop?: (cut: Row) => void,
  ) {
    this.factor = costFactor(program.cost, 1 / state.unit);
    this.lp = new Simplex(withCostTimes(program, this.factor), {
      small_matrix_value: 1e-12,
      ...(program.cost.length > LARGE_LP && DEVEX),
    });
    this.bounds = copyOf(program);
    this.firstCut = program.rowLower.length;
  }

  *solve(box: Box, _: Start, depth: number): Task<Relaxed> {
    const oldAge = depth === 0 ? OLD_AGE_AT_ROOT : OLD_AGE;
    if (this.onDrop && ++this.solvesSincePurge >= oldAge) this.dropCuts(oldAge);
    const relaxed = this.run(box, this.state.settings.maxit || Infinity, true);
    yield;
    return relaxed;
  }

  *trial(box: Box, _: Start, maxIterations: number): Task<Relaxed> {
    const relaxed = this.run(box, maxIterations, false);
    yield;
    return relaxed;
  }

  addCuts(cuts: readonly Row[]): void {
    this.lp.addRows(packRows(cuts));
    for (const row of cuts) this.cuts.push({ row, idle: 0 });
  }

  /** Removes the cuts that have been slack for this many solves. */
  dropCuts(age: number): void {
    const old = this.cuts.flatMap(({ idle }, k) => (idle >= age ? [k] : []));
    this.lp.deleteRows(old.map((k) => this.firstCut + k));
    for (const k of old) this.onDrop?.(this.cuts[k].row);
    this.cuts = this.cuts.filter(({ idle }) => idle < age);
    this.solvesSincePurge = 0;
  }

  dispose(): void {
    this.lp.dispose();
  }

  private run(box: Box, maxIterations: number, wantsPoint: boolean): Relaxed {
    const { lp, state, bounds } = this;
    if (!state.admitSolve()) return FAILED;
    // The LP sees for itself what integer bounds imply for the other columns.
    for (const j of state.integers) {
      bounds.lower[j] = box.lower[j];
      bounds.upper[j] = box.upper[j];
    }
    lp.setBounds(bounds.lower, bounds.upper);
    const status = lp.solve(state.quiet, { maxIterations, cutoff: this.factor * state.ceiling });
    state.monitor.counts.iterations += lp.iterations;
    if (status === 'infeasible' || status === 'cutoff') return EMPTY;
    if (status === 'unbounded' || status === 'unboundedOrInfeasible') return { ...FAILED, status: 'unbounded' };
    if (status !== 'optimal') return status === 'limit' ? { ...FAILED, objective: lp.objective / this.factor } : FAILED;
    const objective = lp.objective / this.factor;
    const point = wantsPoint ? lp.point() : undefined;
    if (point) for (const multipliers of [point.lambda, point.z]) scale(multipliers, 1 / this.factor);
    if (point) this.ageCuts(point.rows);
    return { status: 'solved', bound: objective, objective, point };
  }

  private ageCuts(activities: Float64Array): void {
    this.cuts.forEach((cut, k) => {
      const value = activities[this.firstCut + k];
      const slack = Math.min(cut.row.upper - value, value - cut.row.lower);
      cut.idle = slack > 1e-7 * Math.max(1, Math.abs(value)) ? cut.idle + 1 : 0;
    });
  }
}
