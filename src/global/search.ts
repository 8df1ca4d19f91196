// Spatial branch and bound (Tawarmalani and Sahinidis 2005; Belotti et al. 2009; Vigerske and Gleixner 2018), as a
// relaxation for the tree of mip/.
import type { Task } from '../core/task.js';
import type { AlgebraicModel } from '../graph/algebraic-model.js';
import { type Box, copyOf } from '../mip/box.js';
import type { Job } from '../mip/branch-and-bound.js';
import { tighten, type Tightened } from '../mip/root.js';
import { type Row, withinBox } from '../mip/rows.js';
import type { SearchState } from '../mip/state.js';
import type { Relaxation } from '../mip/tree/relaxation.js';
import { growTree } from '../mip/tree/restarts.js';
import type { Branch, OpenNode } from '../mip/tree/splitting.js';
import { SpatialBranching } from './branching.js';
import type { Lifted } from './lifted.js';
import { LocalSearch } from './local-search.js';
import { Propagation } from './propagation.js';
import { type Enveloped, EnvelopeRelaxation } from './relaxation.js';
import { Separation } from './separation.js';
import { tightenByLp } from './tightening.js';

/** Before the tree, local solves are begun from so many points, within this work. */
const STARTS = 8;
const STARTS_WORK = 4e6;
/** The root's bounds are tightened again while a round takes this share off an average range, within this work. */
const MOST_ROOT_ROUNDS = 12;
const LEAST_ROOT_GAIN = 0.03;
const ROOT_WORK = 3e7;
/** A brief search leaves the rest of its work to the tree. */
const ROOT_SHARE = 0.3;
/** To probe the rows and set up a relaxation takes about as long as reading them so many times. */
const REBUILDING_SWEEPS = 100;
/** Probing does not round outward, so the continuous bounds that it finds are moved out by this share. */
const PROBING_MARGIN = 1e-9;
/** Below the root, tightening may take this share of the work, and gets so many columns at a time. */
const TIGHTENING_SHARE = 0.2;
const TIGHTENED_COLUMNS = 8;
const WORTH_RESOLVING = 0.5;

export class SpatialSearch {
  private readonly local: LocalSearch;
  private relaxation: EnvelopeRelaxation | undefined;
  private branching: SpatialBranching | undefined;
  /** Of the relaxations that have been replaced. */
  private earlierWork = 0;
  private tighteningWork = 0;
  private box: Box;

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

  private readonly isOver = (): boolean => this.boundingWork + this.local.work > this.mostWork;

  /** Returns the variables whose lack of bounds kept the gap open. */
  *run(): Task<number[]> {
    const { state, lifted } = this;
    state.note(`The factorable form has ${lifted.terms.length} nonlinear terms.`);
    const linear = yield* this.prepareRoot();
    if (!linear) state.raiseBound(state.objective);
    else if (state.ending() === undefined && !this.isOver()) {
      const relaxation = this.relaxation!;
      this.branching = new SpatialBranching(state, relaxation, linear.box);
      const forTree: Relaxation = {
        tableau: relaxation.tableau,
        solve: (box, start, depth) => relaxation.solve(box, start, depth),
        trial: (box, start, iterations) => relaxation.trial(box, start, iterations),
        addCuts: (rows) => relaxation.addCuts(rows),
        withdrawCuts: () => relaxation.withdrawCuts(),
        split: (node) => this.split(node),
      };
      const job: Pick<Job, 'state' | 'fixed' | 'priority'> = {
        state,
        fixed: this.local,
        priority: this.model.priority,
      };
      const start = { x: relaxation.root.x };
      // The tree's own propagation does not round outward, so it gets only the rows of whole numbers.
      const whole = linear.rows.filter(({ columns }) => columns.every((j) => lifted.integer[j]));
      const propagator = state.sets.propagator(whole, lifted.integer);
      yield* growTree(
        job,
        forTree,
        { ...linear, integer: lifted.integer },
        { start, propagator },
        this.mostWork < Infinity ? this.isOver : undefined,
      );
    }
    const isClosed = state.bound >= state.cutoff || state.verdict !== undefined;
    return isClosed ? [] : this.unboundedVariables();
  }

  /** Looks for incumbents and narrows the box, in turn. Undefined if the box has no better solution. */
  private *prepareRoot(): Task<Tightened | undefined> {
    const { state, lifted, local } = this;
    const rows = [...lifted.stated, ...lifted.sums, ...lifted.ties, ...state.sets.rowsWithin(state.box)];
    const isContinuous = state.integers.length === 0;
    const feasible = new Propagation(lifted, rows).run(this.box, state.ceiling);
    // A model whose data are rounded may have no exact solution, and yet one within the tolerances.
    if (isContinuous || !feasible) yield* local.solveAnew(state.start.x, 'local solve');
    if (!feasible) return undefined;
    const lastWork = Math.min(ROOT_WORK, ROOT_SHARE * this.mostWork);
    for (let round = 0, gain = Infinity; ; round++) {
      const linear = this.rebuild(rows);
      if (!linear) return undefined;
      const relaxation = this.relaxation!;
      const relaxed = yield* relaxation.solve(this.box, { x: state.guess }, 0);
      if (relaxed.status === 'empty') return undefined;
      state.raiseBound(Math.min(relaxed.bound, state.objective));
      state.report();
      if (!relaxed.inheritance) return linear;
      relaxation.root = relaxed.inheritance;
      const { objective } = state;
      state.guess = relaxed.inheritance.x.slice(0, lifted.n);
      if (state.ending() === undefined && (round === 0 || local.isDue))
        yield* local.solveAnew(state.guess, 'local solve');
      if (round === 0) yield* this.multistart();
      const columns = this.branchable();
      const isWorthIt = gain > LEAST_ROOT_GAIN * columns.length || state.objective < objective - state.gapLimit;
      const work = lastWork - this.boundingWork;
      if (state.ending() !== undefined || this.isOver() || round === MOST_ROOT_ROUNDS || !isWorthIt || work <= 0)
        return linear;
      const tightened = yield* tightenByLp(state, relaxation, relaxed.inheritance, columns, work);
      if (!tightened.start) return undefined;
      this.box = tightened.start.box;
      ({ gain } = tightened);
    }
  }

  private *multistart(): Task<void> {
    const { state, local } = this;
    const { ms_enable, ms_maxsolves, mip_heuristic } = state.settings;
    if (ms_enable === 'yes') yield* local.multistart(this.box, ms_maxsolves || 4 * STARTS, this.isOver);
    else if (state.integers.length === 0 && mip_heuristic !== 'none') {
      yield* local.multistart(this.box, STARTS, () => this.isOver() || local.work > STARTS_WORK);
    }
  }

  /** A relaxation for the present box, with the rows that probing can make of it. */
  private rebuild(given: readonly Row[]): Tightened | undefined {
    const { state, lifted } = this;
    const linear = tighten(state, given, this.box, lifted.integer);
    if (!linear) return undefined;
    const { box } = this;
    lifted.integer.forEach((isWhole, j) => {
      const [low, high] = [linear.box.lower[j], linear.box.upper[j]];
      box.lower[j] = Math.max(box.lower[j], isWhole ? low : low - PROBING_MARGIN * (1 + Math.abs(low)));
      box.upper[j] = Math.min(box.upper[j], isWhole ? high : high + PROBING_MARGIN * (1 + Math.abs(high)));
    });
    const separation = new Separation(lifted, this.model, withinBox(linear.rows, box), box);
    const rows = [...linear.rows, ...separation.equations];
    const propagation = new Propagation(lifted, [...given, ...separation.equations]);
    if (!propagation.run(box, state.ceiling)) return undefined;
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
    return { ...linear, box };
  }

  /** The columns whose ranges shape the envelopes. */
  private branchable(): number[] {
    const { lifted, box } = this;
    const operands = new Set(
      lifted.terms.flatMap(({ left, right, result, isQuotient }) =>
        isQuotient ? [result, right, left] : [left, right],
      ),
    );
    return [...operands].filter((j) => box.upper[j] - box.lower[j] > (lifted.integer[j] ? 1 : 0)).sort((a, b) => a - b);
  }

  private *split({ relaxed, box, fractional, pseudocosts }: OpenNode): Task<readonly Branch[] | undefined> {
    const { state, lifted } = this;
    const enveloped: Enveloped = relaxed;
    if (fractional.length > 0) return undefined;
    const own = enveloped.box ?? box;
    if (relaxed.point) yield* this.local.attempt(relaxed.point.x, box);
    if (own.lower.every((least, j) => j >= lifted.n || least === own.upper[j])) {
      // The model itself says what a single point is worth.
      state.offerValues(own.lower, 'node');
      return [];
    }
    if (relaxed.bound >= state.cutoff) return [{ narrowings: [] }];
    return (yield* this.tightenNode(enveloped)) ?? (yield* this.branching!.split(enveloped, pseudocosts));
  }

  /** An only child with much tighter bounds, or none at all, if the LP can prove as much. */
  private *tightenNode(relaxed: Enveloped): Task<Branch[] | undefined> {
    const relaxation = this.relaxation!;
    if (!relaxed.inheritance || this.tighteningWork > TIGHTENING_SHARE * relaxation.work) return undefined;
    const before = relaxation.work;
    const columns = this.branching!.rank(relaxed).slice(0, TIGHTENED_COLUMNS);
    const { start, gain } = yield* tightenByLp(this.state, relaxation, relaxed.inheritance, columns, Infinity);
    this.tighteningWork += relaxation.work - before;
    if (!start) return [];
    const { lower, upper } = start.box;
    if (gain < WORTH_RESOLVING) return undefined;
    return [{ narrowings: columns.map((variable) => ({ variable, lower: lower[variable], upper: upper[variable] })) }];
  }

  /** The model's variables that keep a nonconvex term from having an envelope. */
  private unboundedVariables(): number[] {
    const { lifted, box } = this;
    const isOpen = (j: number): boolean => box.upper[j] - box.lower[j] === Infinity;
    const columns = this.branching?.runaways.size ? [...this.branching.runaways] : this.branchable().filter(isOpen);
    return lifted.variablesUnder(columns).filter(isOpen);
  }
}
