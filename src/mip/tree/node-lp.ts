import { now, type Monitor } from '../../core/monitor.js';
import type { Box, Point } from '../../core/problem.js';
import type { Row } from '../../core/sparse.js';
import type { Task } from '../../core/task.js';
import { clamp } from '../../core/vector.js';
import { DualSimplex } from '../../lp/dual-simplex.js';
import type { LpStatus } from '../../lp/linear-model.js';
import { BasisStatus } from '../../lp/simplex.js';
import { Inequality } from '../../safe/inequality.js';
import { costsOf, packRows, type Sum } from '../rows.js';
import { EMPTY, FAILED, type LpBasis, type LpCut, type Relaxed, type Tableau } from './relaxation.js';

/** The simplex method works within `given`. What it finds is proved for `box`, which holds the solutions that matter. */
interface LpBounds {
  readonly given: Box;
  readonly box: Box;
}

interface NodeLpOptions {
  /** The size that each column is expected to have, and rows like the cuts to come. Both guide the scaling. */
  readonly sizes?: Float64Array;
  readonly samples?: readonly Row[];
  readonly mustStop: () => boolean;
}

/** A long solve pauses after so many iterations, to check the limits. */
const SLICE = 500;
/** A solve that takes this many iterations for each row and column is taken to cycle. */
const PATIENCE = 10;
/** To begin and end a solve takes about as long as so many iterations, each of which goes over the rows and columns. */
const SOLVE_ITERATIONS = 10;

/**
 * The LP of a tree: fixed rows, and cuts that age. Its bounds and proofs of infeasibility are recomputed from the
 * multipliers with outward rounding, so they do not rest on any solver's tolerances.
 */
export class NodeLp<Cut extends LpCut> {
  readonly cuts: Cut[] = [];
  /**
   * The safe bound of the last solve. A feasible x has an objective of at least `bound` + Σ |reduced cost|·(distance
   * from its bound).
   */
  bound = -Infinity;
  multipliers: Float64Array = new Float64Array(0);
  /** In entries read, or what takes as long. */
  work = 0;
  readonly tableau: Tableau = {
    rows: () => [...this.rows, ...this.cuts.map(({ row }) => row)],
    weightsOf: (column) => this.simplex.tableauWeights(column),
  };
  private readonly simplex: DualSimplex;
  private readonly proof: Inequality;
  private readonly mustStop: () => boolean;
  private x: Float64Array;
  private isInTrial = false;

  constructor(
    private readonly monitor: Monitor,
    readonly rows: readonly Row[],
    private objective: Sum,
    bounds: Box,
    { sizes, samples = [], mustStop }: NodeLpOptions,
  ) {
    const n = bounds.lower.length;
    this.simplex = new DualSimplex({ ...costsOf(objective, n), ...bounds, ...packRows([...rows, ...samples]) }, sizes);
    this.simplex.dropRows(samples.map((_, k) => rows.length + k));
    this.proof = new Inequality(n);
    this.x = new Float64Array(n);
    this.mustStop = mustStop;
  }

  /** At the present basis. */
  get value(): number {
    return this.simplex.objective;
  }

  setObjective(objective: Sum): void {
    const { cost, offset } = costsOf(objective, this.x.length);
    this.objective = objective;
    this.simplex.setCost(cost, offset);
  }

  add(cuts: readonly Cut[]): void {
    for (const cut of cuts) {
      if (cut.place >= 0) continue;
      const { columns, values, lower, upper } = cut.row;
      this.endTrial();
      this.simplex.addRow(columns, values, lower, upper);
      cut.place = this.cuts.push(cut) - 1;
    }
  }

  /** Returns those that have left. */
  drop(isUnwanted: (cut: Cut, isSlack: boolean) => boolean): Cut[] {
    const { cuts } = this;
    this.endTrial();
    const statuses = this.cutStatuses();
    const dropped = cuts.filter((cut, k) => isUnwanted(cut, statuses[k] === BasisStatus.Basic));
    if (dropped.length === 0) return dropped;
    this.simplex.dropRows(dropped.map(({ place }) => this.rows.length + place));
    for (const cut of dropped) cut.place = -1;
    let count = 0;
    for (const cut of cuts) if (cut.place >= 0) cuts[(cut.place = count++)] = cut;
    cuts.length = count;
    return dropped;
  }

  /** Ages the cuts that are slack in the last solve, and resets the others. */
  age(): void {
    const statuses = this.cutStatuses();
    this.cuts.forEach((cut, k) => (cut.age = statuses[k] === BasisStatus.Basic ? cut.age + 1 : 0));
  }

  /** The cuts that are left out must be slack. */
  store(cuts: readonly Cut[] = this.cuts.slice()): LpBasis<Cut> {
    const present = this.simplex.statuses();
    const first = present.length - this.cuts.length;
    const statuses = new Uint8Array(first + cuts.length);
    statuses.set(present.subarray(0, first));
    cuts.forEach(({ place }, k) => (statuses[first + k] = present[first + place]));
    return { statuses, cuts };
  }

  /** The basis's cuts come back if they have left. Any others stay, as slack ones. */
  load({ statuses, cuts }: LpBasis<Cut>): void {
    this.endTrial();
    this.add(cuts.filter(({ withdrawn }) => !withdrawn));
    const first = statuses.length - cuts.length;
    const wanted = new Uint8Array(first + this.cuts.length).fill(BasisStatus.Basic, first);
    wanted.set(statuses.subarray(0, first));
    cuts.forEach(({ place }, k) => place >= 0 && (wanted[first + place] = statuses[first + k]));
    this.simplex.setStatuses(wanted);
  }

  /** Without statuses, the slack basis. */
  setBasis(statuses?: Uint8Array): void {
    const { rowCount, columnCount } = this.simplex;
    this.simplex.setStatuses(statuses ?? new Uint8Array(columnCount + rowCount).fill(BasisStatus.Basic, columnCount));
  }

  /** Each trial starts from the basis that the first one found, and `endTrial` goes back there. */
  beginTrial(): void {
    if (this.isInTrial) this.simplex.restore();
    else this.simplex.save();
    this.isInTrial = true;
  }

  endTrial(): void {
    if (this.isInTrial) this.simplex.restore();
    this.isInTrial = false;
  }

  /** `infeasible` and `cutoff` are proved, and so is `bound`, whatever the ending. */
  *solve({ given, box }: LpBounds, maxIterations: number, cutoff: number): Task<LpStatus> {
    const { simplex, monitor } = this;
    const size = simplex.rowCount + simplex.columnCount;
    simplex.setBounds(given.lower, given.upper);
    this.work += SOLVE_ITERATIONS * size;
    let isRenewed = false;
    for (let left = Math.min(maxIterations, PATIENCE * size + SLICE); ;) {
      const began = now();
      const status = simplex.solve(Math.min(left, SLICE), isRenewed ? Infinity : cutoff);
      monitor.times.lp += now() - began;
      monitor.counts.iterations += simplex.iterations;
      this.work += simplex.iterations * size;
      yield;
      if (status === 'limit' && (left -= SLICE) > 0 && !this.mustStop()) continue;
      const ray = status === 'infeasible' ? simplex.ray() : undefined;
      const ending = this.check(status, box, simplex.values(), ray ?? simplex.multipliers(), cutoff);
      const isUnproved = ending === 'failed' ? status !== 'failed' : ending === 'optimal' && this.bound === -Infinity;
      if (!isUnproved || isRenewed) return ending;
      // Updated factors leave residuals in the multipliers, which a free column magnifies, so the basis is factorised
      // anew.
      simplex.discardFactors();
      isRenewed = true;
    }
  }

  /** What a solver's ending proves, from its point and its multipliers or its ray of either sign. */
  check(status: LpStatus, box: Box, x: Float64Array, multipliers: Float64Array, cutoff: number): LpStatus {
    this.x = x;
    this.bound = -Infinity;
    if (status === 'infeasible') {
      const isRefuted = [1, -1].some((sign) => this.combine(multipliers, sign).leastExcess(box, x) > 0);
      return isRefuted ? status : 'failed';
    }
    if (status !== 'optimal' && status !== 'limit' && status !== 'cutoff') return status;
    const lagrangian = this.combine(multipliers, 1);
    lagrangian.addTerms(this.objective);
    lagrangian.side.add(-this.objective.constant);
    this.multipliers = multipliers;
    this.bound = lagrangian.leastExcess(box, x);
    return this.bound > cutoff ? 'cutoff' : status === 'cutoff' ? 'failed' : status;
  }

  /** What the last solve has shown, without its point. */
  relaxedOf(status: LpStatus): Relaxed {
    if (status === 'infeasible' || status === 'cutoff') return EMPTY;
    if (status === 'unbounded' || status === 'unboundedOrInfeasible') return { ...FAILED, status: 'unbounded' };
    if (status === 'failed') return FAILED;
    return { status: status === 'optimal' ? 'solved' : 'failed', bound: this.bound, objective: this.value };
  }

  /** After a solve that ended `optimal`. Its z is minus the reduced costs that go with `bound`. */
  point({ lower, upper }: Box): Point {
    const { x, proof } = this;
    const z = new Float64Array(x.length);
    for (let j = 0; j < x.length; j++) x[j] = clamp(x[j], lower[j], upper[j]);
    for (const j of proof.places) z[j] = -proof.sureCoefficient(j);
    return { x, lambda: this.multipliers, z };
  }

  private combine(multipliers: Float64Array, sign: number): Inequality {
    const { rows, cuts } = this;
    const sum = this.proof.clear();
    for (let i = 0; i < multipliers.length; i++) {
      if (multipliers[i] !== 0)
        sum.addRow(i < rows.length ? rows[i] : cuts[i - rows.length].row, sign * multipliers[i]);
    }
    return sum;
  }

  private cutStatuses(): Int32Array {
    return this.simplex.statuses().subarray(this.x.length + this.rows.length);
  }
}
