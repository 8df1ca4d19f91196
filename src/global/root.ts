import type { Box } from '../core/problem.js';
import type { Row } from '../core/sparse.js';
import type { Task } from '../core/task.js';
import type { AlgebraicModel } from '../graph/algebraic-model.js';
import { copyInto, copyOf } from '../mip/box.js';
import { Diving } from '../mip/heuristics/diving.js';
import { findFirstPoint, tighten, type Tightened } from '../mip/root.js';
import { linearRowsOf, packRows, withinBox } from '../mip/rows.js';
import type { SearchState } from '../mip/state.js';
import { Pseudocosts } from '../mip/tree/pseudocosts.js';
import { isSolved, type Solved } from '../mip/tree/relaxation.js';
import type { Propagator } from '../safe/propagator.js';
import { pointWithin } from '../verdict/assess.js';
import type { Lifted } from './lifted.js';
import { LocalSearch } from './local-search.js';
import { TermPropagator } from './propagation.js';
import { EnvelopeRelaxation } from './relaxation.js';
import { Separation } from './separation.js';
import { tightenByLp } from './tightening.js';

/** Before the tree, local solves are begun from so many points, within this work. */
const STARTS = 8;
const STARTS_WORK = 4e6;
/** Bound tightening at the root repeats while a round removes this share of the average range, within this work. */
const MOST_ROOT_ROUNDS = 12;
const LEAST_ROOT_GAIN = 0.03;
const ROOT_WORK = 3e7;
/** A brief search leaves the rest of its work to the tree. */
const ROOT_SHARE = 0.3;
/** To probe the rows and set up a relaxation takes about as long as reading them so many times. */
const REBUILDING_SWEEPS = 100;
/** An integer model gets so many dives for a first solution, without which tightening gains little. */
const DIVES = 3;
/**
 * Rebuilding the relaxation loses its cuts, so it is done only if tightening has removed this share of the average
 * range.
 */
const WORTH_REBUILDING = 0.005;

/** What the tree is grown from. */
interface Prepared {
  readonly relaxation: EnvelopeRelaxation;
  readonly linear: Tightened;
  readonly propagator: Propagator;
}

/** The work before the tree of a spatial search. It also counts the work of the whole search. */
export class SpatialRoot {
  readonly local: LocalSearch;
  /** Holds every solution that beats the incumbent. */
  box: Box;
  private relaxation: EnvelopeRelaxation | undefined;
  /** The work of the relaxations that have been replaced. */
  private earlierWork = 0;

  constructor(
    private readonly state: SearchState,
    private readonly model: AlgebraicModel,
    private readonly lifted: Lifted,
    private readonly mostWork: number,
  ) {
    this.local = new LocalSearch(state, () => this.boundingWork);
    this.box = copyOf(lifted.box);
    this.box.lower.set(state.box.lower);
    this.box.upper.set(state.box.upper);
  }

  private get boundingWork(): number {
    return this.earlierWork + (this.relaxation?.work ?? 0);
  }

  readonly isOver = (): boolean => this.boundingWork + this.local.work > this.mostWork;

  /** Looks for incumbents and narrows the box, in turn. Undefined if the box has no better solution. */
  *prepare(): Task<Prepared | undefined> {
    const { state, lifted, local } = this;
    const rows = [...lifted.stated, ...lifted.sums, ...lifted.redundant, ...state.sets.rowsWithin(state.box)];
    state.watch?.lift((x) => lifted.lift(x));
    state.watch?.checkRows(rows, state.box, 'the factorable form');
    const feasible = new TermPropagator(lifted, rows, state.propagation).runBelow(this.box, state.ceiling);
    // A model whose data are rounded may have no exact solution, and yet one within the tolerances.
    if (state.integers.length === 0 || !feasible) yield* local.solveAnew(state.start.x, 'local solve');
    if (!feasible) return undefined;
    const lastWork = Math.min(ROOT_WORK, ROOT_SHARE * this.mostWork);
    for (let round = 0, gain = Infinity; ; round++) {
      const prepared = this.rebuild(rows);
      if (!prepared) return undefined;
      const { relaxation } = prepared;
      const relaxed = yield* relaxation.solve(this.box, { x: state.guess }, 0);
      if (relaxed.status === 'empty') return undefined;
      state.raiseBound(Math.min(relaxed.bound, state.objective));
      state.report();
      const { warmStart } = relaxed;
      if (!warmStart || !isSolved(relaxed)) return prepared;
      relaxation.root = warmStart;
      state.guess = warmStart.x.slice(0, lifted.n);
      const { cutoff } = state;
      if (round === 0) yield* this.findSolutions(prepared, relaxed);
      else if (local.isDue && !this.isDone) yield* local.solveAnew(state.guess, 'local solve');

      const columns = this.branchable();
      const isWorthIt = gain > LEAST_ROOT_GAIN * columns.length || state.objective < cutoff;
      const work = lastWork - this.boundingWork;
      if (this.isDone || round === MOST_ROOT_ROUNDS || !isWorthIt || work <= 0) return prepared;
      const tightened = yield* tightenByLp(state, relaxation, warmStart, columns, work);
      if (!tightened.start) return undefined;
      relaxation.root = tightened.start;
      this.box = copyOf(tightened.start.box);
      ({ gain } = tightened);
      if (gain <= WORTH_REBUILDING * columns.length) return prepared;
    }
  }

  /** The columns whose ranges shape the envelopes. */
  branchable(): number[] {
    const { lifted, box } = this;
    const operands = new Set(
      lifted.terms.flatMap(({ left, right, result, isQuotient }) =>
        isQuotient ? [result, right, left] : [left, right],
      ),
    );
    return [...operands].filter((j) => box.upper[j] - box.lower[j] > (lifted.integer[j] ? 1 : 0)).sort((a, b) => a - b);
  }

  private get isDone(): boolean {
    return this.state.ending() !== undefined || this.isOver();
  }

  private *findSolutions({ relaxation, propagator }: Prepared, relaxed: Solved): Task<void> {
    const { state, local, box } = this;
    const { problem, integers } = state;
    const { ms_enable, ms_maxsolves, mip_heuristic } = state.settings;
    if (this.isDone) return;
    yield* local.solveAnew(state.guess, 'local solve');
    if (ms_enable === 'yes') yield* local.multistart(box, ms_maxsolves || 4 * STARTS, this.isOver);
    else if (integers.length === 0 && mip_heuristic !== 'none') {
      yield* local.multistart(box, STARTS, () => this.isOver() || local.work > STARTS_WORK);
    }
    const linear = { rows: linearRowsOf(problem), box: state.box, implications: [] };
    yield* findFirstPoint(state, local, linear, { ...relaxed, point: pointWithin(problem, state.guess) }, 'none');
    if (integers.length === 0 || mip_heuristic !== 'auto') return;
    const diving = new Diving(state, relaxation, propagator, new Pseudocosts(box.lower.length));
    for (let left = DIVES; left > 0 && !state.incumbent && !this.isDone; left--) {
      const lastWork = relaxation.work + STARTS_WORK;
      const x = yield* diving.dive(relaxed, box, () => relaxation.work > lastWork);
      if (x) yield* local.solveAnew(x, 'dive');
    }
  }

  /** A relaxation for the present box, with the rows that probing can make of it. */
  private rebuild(given: readonly Row[]): Prepared | undefined {
    const { state, lifted } = this;
    const linear = tighten(state, given, this.box, lifted.integer);
    if (!linear) return undefined;
    const { box } = this;
    copyInto(box, linear.box);
    const separation = new Separation(lifted, this.model, withinBox(linear.rows, box), box);
    const rows = [...linear.rows, ...separation.equations];
    const propagation = new TermPropagator(lifted, [...given, ...separation.equations], state.propagation);
    if (!propagation.runBelow(box, state.ceiling)) return undefined;
    this.earlierWork = this.boundingWork + REBUILDING_SWEEPS * rows.reduce((sum, row) => sum + row.columns.length, 0);
    const workLeft = this.mostWork - this.earlierWork - this.local.work;
    this.relaxation = new EnvelopeRelaxation(
      state,
      lifted,
      withinBox(rows, box),
      box,
      propagation,
      separation,
      workLeft,
    );
    // The relaxation propagates all the rows, so the tree's propagator needs only those that are all integer.
    const whole = linear.rows.filter(({ columns }) => columns.every((j) => lifted.integer[j]));
    const propagator = state.propagatorOf(packRows(whole), lifted.integer);
    return { relaxation: this.relaxation, linear: { ...linear, box }, propagator };
  }
}
