import { now } from '../core/monitor.js';
import type { Task } from '../core/task.js';
import { clamp } from '../core/vector.js';
import type { LpStatus } from '../lp/linear-model.js';
import { BasisStatus } from '../lp/simplex.js';
import { type Box, copyInto, copyOf } from '../mip/box.js';
import type { Row } from '../mip/rows.js';
import type { SearchState } from '../mip/state.js';
import { EMPTY, FAILED, type NodeStart, type Relaxed, type StoredBasis, type Tableau } from '../mip/tree/relaxation.js';
import type { LocalCut } from './cuts.js';
import type { Lifted } from './lifted.js';
import { type LpState, NodeLp } from './node-lp.js';
import type { Propagation } from './propagation.js';
import { AT_ROOT, IN_TREE, IN_TRIAL, Rounds, type Thoroughness } from './rounds.js';
import type { Separation } from './separation.js';

/** What a node leaves to its children. Its cuts hold within its box. */
export interface Inheritance extends StoredBasis, LpState {
  readonly box: Box;
  readonly x: Float64Array;
  /** The columns whose bounds have moved since they were last propagated. */
  readonly narrowed: readonly number[];
}

export interface Enveloped extends Relaxed {
  /** The basis, by its own type. */
  readonly inheritance?: Inheritance;
  /** As far as the solve has narrowed it. */
  readonly box?: Box;
  /** For the result of each term, how fast the bound would rise if its envelope did. */
  readonly prices?: Float64Array;
}

/** A cut leaves the LP once it has been slack in this many solves in a row. */
const OLD_AGE = 3;
/** A long solve pauses after so many iterations, to see a limit. */
const SLICE = 500;
/** A solve that takes this many iterations for each row and column is going round in circles. */
const PATIENCE = 10;
/** Where the LP is unbounded, the point to cut and branch at is looked for within so many units. */
const REACH = 1e4;
/** To begin and end a solve takes about as long as so many iterations, each of which goes over the rows and columns. */
const SOLVE_ITERATIONS = 10;
/** A reduced cost narrows a column if that takes this share off its range. */
const WORTH_NARROWING = 0.05;

/** Bounds a box by interval propagation, and by an LP of the terms' envelopes within what is left of it. */
export class EnvelopeRelaxation {
  readonly tableau: Tableau = {
    rows: () => [...this.lp.rows, ...this.lp.cuts.map(({ row }) => row)],
    weightsOf: (column) => this.lp.tableauWeights(column),
  };
  readonly lp: NodeLp;
  /** For the solves that are given no other. */
  root: Inheritance;
  private lpWork = 0;
  /** That of the last solve, if the LP is still at its basis. */
  private present: Inheritance | undefined;
  private last: Inheritance;
  private isInTrial = false;
  private pending: LocalCut[] = [];
  private readonly trialBox: Box;

  constructor(
    private readonly state: SearchState,
    readonly lifted: Lifted,
    rows: readonly Row[],
    box: Box,
    readonly propagation: Propagation,
    readonly separation: Separation,
    private readonly mostWork: number,
  ) {
    const reference = lifted.lift(state.incumbent?.x ?? state.guess);
    const x = reference.map((value, j) => clamp(Number.isFinite(value) ? value : 0, box.lower[j], box.upper[j]));
    const units = x.map((value, j) => unitOf(value, Math.max(-box.lower[j], box.upper[j]), lifted.integer[j] === 1));
    const samples = separation.firstCuts(x, box, units);
    this.lp = new NodeLp(
      rows,
      lifted.objective,
      units,
      samples.map(({ row }) => row),
    );
    this.last = this.root = { ...this.lp.store(), binding: [], box: copyOf(box), x, narrowed: [] };
    this.pending = samples;
    this.trialBox = copyOf(box);
  }

  /** In entries read, or what takes as long. */
  get work(): number {
    return this.lpWork + this.propagation.work + this.separation.work;
  }

  get mustStop(): boolean {
    return this.work > this.mostWork || this.state.halt() !== undefined;
  }

  solve(given: Box, { basis }: NodeStart, depth: number): Task<Enveloped> {
    return this.solveFrom(basis as Inheritance, given, depth === 0 ? AT_ROOT : depth < Infinity ? IN_TREE : IN_TRIAL);
  }

  *solveFrom(from = this.root, given: Box, thoroughness: Thoroughness): Task<Enveloped> {
    const { state, lp, separation } = this;
    if (!state.admitSolve()) return FAILED;
    const box = copyOf(from.box);
    if (!this.enter(box, given, [...from.narrowed])) return EMPTY;
    this.resume(from);
    this.present = undefined;
    lp.drop((cut, isSlack) => cut.withdrawn || (isSlack && cut.age >= OLD_AGE));
    lp.add(this.pending.splice(0));
    lp.add(separation.envelopesAt(within(from.x, box), box, lp.units));
    const rounds = new Rounds(separation, thoroughness);
    let best = -Infinity;
    for (let round = 1; ; round++) {
      const status = yield* this.optimize(box, state.ceiling);
      if (status === 'infeasible' || status === 'cutoff') {
        rounds.credit(1);
        return EMPTY;
      }
      if (status !== 'optimal') return { ...FAILED, bound: Math.max(best, lp.bound), box };
      const gain = (lp.bound - best) / Math.min(Math.abs(state.objective - lp.value), state.sizeOf(lp.value));
      best = Math.max(best, lp.bound);
      const x = lp.point(box);
      lp.age();
      const narrowed = this.narrowByReducedCosts(box);
      const cuts = best >= state.cutoff || this.mustStop ? [] : rounds.next(gain, x, box, lp.units);
      if (cuts.length === 0) return this.conclude(box, x, narrowed, best);
      if (round % OLD_AGE === 0) lp.drop((cut, isSlack) => isSlack && cut.age >= OLD_AGE);
      lp.add(cuts);
      if (narrowed.length > 0 && !this.propagation.run(box, state.ceiling, narrowed)) return EMPTY;
    }
  }

  /** With the bounds that propagation finds, but no new cuts. */
  *trial(given: Box, _: NodeStart, maxIterations: number): Task<Relaxed> {
    const { state, lp, trialBox, last } = this;
    if (!state.admitSolve()) return FAILED;
    copyInto(trialBox, last.box);
    if (!this.enter(trialBox, given, [])) return EMPTY;
    if (this.isInTrial) lp.restore();
    else {
      if (this.present !== last) {
        this.resume(last);
        yield* this.iterate(last.box, Infinity, Infinity, Infinity);
      }
      lp.save();
    }
    this.isInTrial = true;
    const status = yield* this.iterate(trialBox, maxIterations, state.ceiling, Infinity);
    if (status === 'infeasible' || status === 'cutoff') return EMPTY;
    if (status !== 'optimal' && status !== 'limit') return FAILED;
    return { status: status === 'optimal' ? 'solved' : 'failed', bound: lp.bound, objective: lp.value };
  }

  addCuts(rows: readonly Row[]): void {
    this.pending.push(...this.separation.treeCuts.admit(rows));
  }

  withdrawCuts(): void {
    this.separation.treeCuts.withdraw();
  }

  /** Puts the LP at a stored basis, for a caller that will move it on. */
  borrow(from: Inheritance): void {
    this.resume(from);
    this.present = undefined;
  }

  /** Solves to the end, from the logicals' basis if need be, and within a finite reach if the LP is unbounded. */
  *optimize(box: Box, cutoff: number): Task<LpStatus> {
    const limit = this.state.settings.maxit || Infinity;
    let status = yield* this.iterate(box, limit, cutoff, Infinity);
    if (status === 'failed' || (status === 'limit' && limit === Infinity && !this.mustStop)) {
      const { statuses, cuts } = this.lp.store();
      this.lp.load({ cuts, statuses: statuses.fill(BasisStatus.Lower).fill(BasisStatus.Basic, this.lifted.size) });
      status = yield* this.iterate(box, limit, cutoff, Infinity);
    }
    return status === 'unbounded' || status === 'failed' ? yield* this.iterate(box, limit, cutoff, REACH) : status;
  }

  *iterate(box: Box, maxIterations: number, cutoff: number, reach: number): Task<LpStatus> {
    const { lp, state } = this;
    const { counts, times } = state.monitor;
    for (let left = Math.min(maxIterations, PATIENCE * lp.size + SLICE); ; left -= SLICE) {
      const began = now();
      const status = lp.solve(box, Math.min(left, SLICE), cutoff, reach);
      times.lp += now() - began;
      counts.iterations += lp.iterations;
      this.lpWork += (SOLVE_ITERATIONS + lp.iterations) * lp.size;
      yield;
      if (status !== 'limit' || left <= SLICE || this.mustStop) return status;
    }
  }

  /** Narrows the box to the given one, and propagates. Returns false if nothing is left. */
  private enter(box: Box, given: Box, changed: number[]): boolean {
    const { lower, upper } = box;
    for (let j = 0; j < lower.length; j++) {
      if (given.lower[j] <= lower[j] && given.upper[j] >= upper[j]) continue;
      if (!this.propagation.restrict(box, j, given.lower[j], given.upper[j])) return false;
      changed.push(j);
    }
    return this.propagation.run(box, this.state.ceiling, changed);
  }

  private resume(from: Inheritance): void {
    if (this.isInTrial) this.lp.restore();
    this.isInTrial = false;
    if (from !== this.present) this.lp.load(from);
    this.present = from;
  }

  /** A column cannot move farther from its bound than the room below the incumbent pays for. */
  private narrowByReducedCosts({ lower, upper }: Box): number[] {
    const { reduced, bound } = this.lp;
    const room = (Math.max(0, this.state.ceiling - bound) + Number.EPSILON * Math.abs(bound)) * (1 + 1e-9);
    const narrowed: number[] = [];
    for (let j = 0; j < reduced.length && room < Infinity; j++) {
      const reach = room / Math.abs(reduced[j]);
      if (!(reach < (1 - WORTH_NARROWING) * (upper[j] - lower[j]))) continue;
      const step = this.lifted.integer[j] ? Math.floor(reach + 1e-6) : reach;
      if (reduced[j] > 0) upper[j] = lower[j] + step;
      else lower[j] = upper[j] - step;
      narrowed.push(j);
    }
    return narrowed;
  }

  private conclude(box: Box, x: Float64Array, narrowed: number[], bound: number): Enveloped {
    const { lp } = this;
    const prices = lp.reduced.map(Math.abs);
    lp.cuts.forEach(({ row, result }, k) => {
      const multiplier = lp.multipliers[lp.rows.length + k];
      if (multiplier !== 0 && result >= 0)
        prices[result] += Math.abs(multiplier * row.values[row.columns.indexOf(result)]) || 0;
    });
    const stored = lp.store();
    const bytes = stored.statuses.length + 24 * x.length + 100 * stored.cuts.length;
    this.present = this.last = { ...stored, bytes, binding: [], box, x: within(x, box), narrowed };
    const point = { x: this.last.x, lambda: lp.multipliers, z: lp.reduced.map((cost) => -cost) };
    return {
      status: 'solved',
      bound,
      objective: lp.value,
      point,
      basis: this.last,
      inheritance: this.last,
      box,
      prices,
    };
  }
}

function within(x: Float64Array, { lower, upper }: Box): Float64Array {
  const moved = x.slice();
  for (let j = 0; j < x.length; j++) moved[j] = Math.min(Math.max(x[j], lower[j]), upper[j]);
  return moved;
}

/** A power of two: 1, unless the column cannot be that large, or is far larger at a point that matters. */
function unitOf(value: number, largest: number, isInteger: boolean): number {
  const size = isInteger || largest === 0 ? 1 : largest < 1 ? largest : Math.max(1, Math.abs(value) / 1e3);
  return 2 ** clamp(Math.round(Math.log2(size)), -60, 60);
}
