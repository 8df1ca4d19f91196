import type { Box, Point } from '../core/problem.js';
import type { Row } from '../core/sparse.js';
import type { Task } from '../core/task.js';
import { clamp } from '../core/vector.js';
import type { LpStatus } from '../lp/linear-model.js';
import { copyInto, copyOf } from '../mip/box.js';
import type { SearchState } from '../mip/state.js';
import { NodeLp } from '../mip/tree/node-lp.js';
import { roomBelow } from '../mip/tree/reduced-costs.js';
import { EMPTY, FAILED, type NodeStart, type Relaxed, type StoredBasis, type Tableau } from '../mip/tree/relaxation.js';
import { above, RoundedSum } from '../safe/rounding.js';
import type { LocalCut } from './cuts.js';
import type { Lifted } from './lifted.js';
import type { TermPropagator } from './propagation.js';
import { AT_ROOT, IN_TREE, IN_TRIAL, CutLoop, type CutLimits } from './cut-loop.js';
import type { Separation } from './separation.js';

/** The warm start that a node leaves to its children. Its cuts are valid within its box. */
export interface NodeBasis extends StoredBasis {
  readonly cuts: readonly LocalCut[];
  readonly box: Box;
  readonly x: Float64Array;
  /** The columns whose bounds have moved since they were last propagated. */
  readonly narrowed: readonly number[];
}

export interface Enveloped extends Relaxed {
  /** The same object as `basis`, with its full type. */
  readonly warmStart?: NodeBasis;
  /** The node's box, as tightened by the solve. */
  readonly box?: Box;
  /** For the result of each term, the sum of its multipliers: how fast the bound would rise with its envelope. */
  readonly multipliers?: Float64Array;
}

/** A cut leaves the LP once it has been slack in this many solves in a row. */
const OLD_AGE = 3;
/** In a column's units, the simplex method is given no larger bound. */
const LARGEST_BOUND = 1e12;
/** If the LP is unbounded, it is solved again within so many units of 0, for a point to cut and branch at. */
const REACH = 1e4;
/** Reduced-cost tightening is applied if it removes this share of a column's range. */
const WORTH_NARROWING = 0.05;

/** Bounds a box by interval propagation, and by an LP of the terms' envelopes within what is left of it. */
export class EnvelopeRelaxation {
  readonly tableau: Tableau;
  readonly lp: NodeLp<LocalCut>;
  /** The size that each column is expected to have. */
  readonly units: Float64Array;
  /** The warm start of the solves that are given no other. */
  root: NodeBasis;
  /** That of the last solve, if the LP is still at its basis. */
  private present: NodeBasis | undefined;
  private last: NodeBasis;
  /** The bounds that the simplex method works within. */
  private readonly given: Box;
  private pending: LocalCut[] = [];
  private readonly trialBox: Box;

  constructor(
    private readonly state: SearchState,
    readonly lifted: Lifted,
    rows: readonly Row[],
    box: Box,
    readonly propagation: TermPropagator,
    readonly separation: Separation,
    private readonly mostWork: number,
  ) {
    const reference = lifted.lift(state.incumbent?.x ?? state.guess);
    const x = reference.map((value, j) => clamp(Number.isFinite(value) ? value : 0, box.lower[j], box.upper[j]));
    const units = x.map((value, j) => unitOf(value, Math.max(-box.lower[j], box.upper[j]), lifted.integer[j] === 1));
    const samples = separation.firstCuts(x, box, units);
    this.units = units;
    this.given = { lower: units.map(() => -Infinity), upper: units.map(() => Infinity) };
    this.lp = new NodeLp(state.monitor, rows, lifted.objective, this.given, {
      sizes: units,
      samples: samples.map(({ row }) => row),
      mustStop: () => this.mustStop,
    });
    this.tableau = this.lp.tableau;
    this.last = this.root = { ...this.lp.store(), box: copyOf(box), x, narrowed: [] };
    this.pending = samples;
    this.trialBox = copyOf(box);
  }

  /** In entries read, or what takes as long. */
  get work(): number {
    return this.lp.work + this.propagation.work + this.separation.work;
  }

  get mustStop(): boolean {
    return this.work > this.mostWork || this.state.halt() !== undefined;
  }

  solve(given: Box, { basis }: NodeStart, depth: number): Task<Enveloped> {
    return this.solveFrom(basis as NodeBasis, given, depth === 0 ? AT_ROOT : depth < Infinity ? IN_TREE : IN_TRIAL);
  }

  *solveFrom(from = this.root, given: Box, limits: CutLimits): Task<Enveloped> {
    const { state, lp, separation, units } = this;
    if (!state.admitSolve()) return FAILED;
    const box = copyOf(from.box);
    if (!this.enter(box, given, [...from.narrowed])) return EMPTY;
    this.resume(from);
    this.present = undefined;
    lp.drop((cut, isSlack) => cut.withdrawn || (isSlack && cut.age >= OLD_AGE));
    this.add([...this.pending.splice(0), ...separation.envelopesAt(within(from.x, box), box, units)], box);
    const loop = new CutLoop(separation, limits);
    let best = -Infinity;
    for (let round = 1; ; round++) {
      const status = yield* this.optimize(box, state.ceiling);
      if (status === 'infeasible' || status === 'cutoff') {
        loop.credit(1);
        return EMPTY;
      }
      if (status !== 'optimal') return { ...FAILED, bound: Math.max(best, lp.bound), box };
      const gain = (lp.bound - best) / Math.min(Math.abs(state.objective - lp.value), state.sizeOf(lp.value));
      best = Math.max(best, lp.bound);
      const point = lp.point(box);
      lp.age();
      const narrowed = this.narrowByReducedCosts(box, point.z);
      const cuts = best >= state.cutoff || this.mustStop ? [] : loop.next(gain, point.x, box, units);
      if (cuts.length === 0) return this.conclude(box, point, narrowed);
      if (round % OLD_AGE === 0) lp.drop((cut, isSlack) => isSlack && cut.age >= OLD_AGE);
      this.add(cuts, box);
      if (narrowed.length > 0 && !this.propagation.runBelow(box, state.ceiling, narrowed)) return EMPTY;
    }
  }

  /** With the bounds that propagation finds, but no new cuts. */
  *trial(given: Box, _: NodeStart, maxIterations: number): Task<Relaxed> {
    const { state, lp, trialBox, last } = this;
    if (!state.admitSolve()) return FAILED;
    copyInto(trialBox, last.box);
    if (!this.enter(trialBox, given, [])) return EMPTY;
    if (this.present !== last) {
      this.resume(last);
      yield* this.iterate(last.box, Infinity, Infinity, Infinity);
    }
    lp.beginTrial();
    return lp.relaxedOf(yield* this.iterate(trialBox, maxIterations, state.ceiling, Infinity));
  }

  addCuts(rows: readonly Row[]): void {
    this.pending.push(...this.separation.treeCuts.admit(rows));
  }

  withdrawCuts(): void {
    this.separation.treeCuts.withdraw();
  }

  /** Loads a stored basis for a caller that will solve the LP itself. */
  borrow(from: NodeBasis): void {
    this.resume(from);
    this.present = undefined;
  }

  /** Solves to optimality: again from the slack basis if that fails, and within `REACH` if the LP is unbounded. */
  *optimize(box: Box, cutoff: number): Task<LpStatus> {
    const limit = this.state.settings.maxit || Infinity;
    let status = yield* this.iterate(box, limit, cutoff, Infinity);
    if (status === 'failed' || (status === 'limit' && limit === Infinity && !this.mustStop)) {
      this.lp.setBasis();
      status = yield* this.iterate(box, limit, cutoff, Infinity);
    }
    return status === 'unbounded' || status === 'failed' ? yield* this.iterate(box, limit, cutoff, REACH) : status;
  }

  /** The simplex method may be kept within `reach` units of 0, so that it has a point to give where the LP is unbounded. */
  iterate(box: Box, maxIterations: number, cutoff: number, reach: number): Task<LpStatus> {
    const { given, units } = this;
    for (let j = 0; j < units.length; j++) {
      const largest = LARGEST_BOUND * units[j];
      const [low, high] = [Math.min(box.lower[j], largest), Math.max(box.upper[j], -largest)];
      given.lower[j] = low >= -largest ? low : Math.min(0, 2 * high) - reach * units[j];
      given.upper[j] = high <= largest ? high : Math.max(0, 2 * low) + reach * units[j];
    }
    return this.lp.solve({ given, box }, maxIterations, cutoff);
  }

  private add(cuts: readonly LocalCut[], box: Box): void {
    const { watch, ceiling } = this.state;
    watch?.checkRows(
      cuts.map(({ row }) => row),
      box,
      'an envelope',
      ceiling,
    );
    this.lp.add(cuts);
  }

  /** Narrows the box to the given one, and propagates. Returns false if nothing is left. */
  private enter(box: Box, given: Box, changed: number[]): boolean {
    const { lower, upper } = box;
    for (let j = 0; j < lower.length; j++) {
      if (given.lower[j] <= lower[j] && given.upper[j] >= upper[j]) continue;
      if (!this.propagation.restrict(box, j, given.lower[j], given.upper[j])) return false;
      changed.push(j);
    }
    return this.propagation.runBelow(box, this.state.ceiling, changed);
  }

  private resume(from: NodeBasis): void {
    const { lp } = this;
    lp.endTrial();
    if (from === this.present) return;
    // The cuts of other nodes do not hold here.
    const stays = new Uint8Array(lp.cuts.length);
    for (const { place, withdrawn } of from.cuts) if (place >= 0 && !withdrawn) stays[place] = 1;
    lp.drop(({ place }) => !stays[place]);
    lp.load((this.present = from));
  }

  /**
   * Reduced-cost tightening: a column cannot leave its bound by more than the gap to the incumbent over its reduced
   * cost.
   */
  private narrowByReducedCosts(box: Box, z: Float64Array): number[] {
    const { lower, upper } = box;
    const { ceiling, watch } = this.state;
    const isWatched = watch?.isIn(box, ceiling);
    const room = roomBelow(ceiling, this.lp.bound);
    const narrowed: number[] = [];
    for (let j = 0; j < z.length && room < Infinity; j++) {
      const reach = above(room / Math.abs(z[j]));
      if (!(reach < (1 - WORTH_NARROWING) * (upper[j] - lower[j]))) continue;
      const step = this.lifted.integer[j] ? Math.floor(reach) : reach;
      if (z[j] < 0) upper[j] = RoundedSum.of(lower[j], step).high;
      else lower[j] = RoundedSum.of(upper[j], -step).low;
      narrowed.push(j);
    }
    if (isWatched) watch!.expectIn(box, 'reduced costs');
    return narrowed;
  }

  private conclude(box: Box, { x, lambda, z }: Point, narrowed: number[]): Enveloped {
    const { lp } = this;
    const multipliers = z.map(Math.abs);
    lp.cuts.forEach(({ row, result }, k) => {
      const multiplier = lp.multipliers[lp.rows.length + k];
      if (multiplier !== 0 && result >= 0)
        multipliers[result] += Math.abs(multiplier * row.values[row.columns.indexOf(result)]) || 0;
    });
    const stored = lp.store();
    const bytes = stored.statuses.length + 24 * x.length + 100 * stored.cuts.length;
    this.present = this.last = { ...stored, bytes, box, x: within(x, box), narrowed };
    return {
      status: 'solved',
      bound: lp.bound,
      objective: lp.value,
      point: { x: this.last.x, lambda, z },
      basis: this.last,
      warmStart: this.last,
      box,
      multipliers,
    };
  }
}

function within(x: Float64Array, { lower, upper }: Box): Float64Array {
  const moved = x.slice();
  for (let j = 0; j < x.length; j++) moved[j] = Math.min(Math.max(x[j], lower[j]), upper[j]);
  return moved;
}

/** A column's unit, a power of two: 1, unless its bounds are smaller or its reference value is far larger. */
function unitOf(value: number, largest: number, isInteger: boolean): number {
  const size = isInteger || largest === 0 ? 1 : largest < 1 ? largest : Math.max(1, Math.abs(value) / 1e3);
  return 2 ** clamp(Math.round(Math.log2(size)), -60, 60);
}
