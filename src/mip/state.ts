import { interruption, silenced, type Counts, type Monitor } from '../core/monitor.js';
import type { Box, Problem, Start } from '../core/problem.js';
import type { Search } from '../core/result.js';
import type { Rows } from '../core/sparse.js';
import { Code } from '../core/status.js';
import type { OrderedSet } from '../graph/disjunctions.js';
import { hasCutoff, type Settings } from '../options/settings.js';
import type { ConicModel } from '../reformulate/conic-model.js';
import type { Propagator, PropagatorOptions } from '../safe/propagator.js';
import { Watch } from '../safe/watch.js';
import { isBeyondRange } from '../transform/scaling-factors.js';
import { assess, pointWithin, type Assessment } from '../verdict/assess.js';
import { ROUNDING } from '../verdict/sizes.js';
import type { BestSolutions } from './best-solutions.js';
import { copyOf, integerIndices } from './box.js';
import { Incumbents } from './incumbents.js';
import { typicalChange } from './objective-size.js';
import { OrderedSets } from './ordered-sets.js';

/**
 * `known`: proved or declared. `assumed`: neither, but the user chose a method that relies on it. `enveloped`: neither,
 * but the relaxation is convex all the same.
 */
export type Convexity = 'known' | 'assumed' | 'enveloped' | 'unknown';

/** What a search is told of its model, beside the problem. */
export interface Traits {
  readonly convexity: Convexity;
  /** The objective's constant summand. */
  readonly constant: number;
  /** If the searched problem is a reformulation: the user's problem, with its disjunctions fixed as x chooses them. */
  readonly original?: (x: Float64Array) => Problem;
  readonly sets?: readonly OrderedSet[];
  /** The problem with its norms as cones, if it has some and the controls allow it. */
  readonly conic?: { readonly rewriting: ConicModel; readonly problem: Problem };
  /** An empty list, if several solutions are sought. */
  readonly several?: BestSolutions;
}

/** Tolerances that allow only rounding errors. */
const EXACTLY = { feastol: 1e-12, feastol_abs: 0 };
/** To begin and end a solve, and an iteration that factorises, take about as long as so many simplex iterations. */
const SOLVE_EFFORT = 10;
const FACTORIZATION_EFFORT = 40;

function effortOf({ iterations, subproblems, factorizations }: Counts): number {
  return iterations + SOLVE_EFFORT * subproblems + FACTORIZATION_EFFORT * factorizations;
}

/** What one integer search knows, whatever its method: the incumbent, the bound and the work done. It minimises. */
export class SearchState {
  readonly integers: readonly number[];
  readonly sets: OrderedSets;
  /** The model's bounds, whole for the integer variables. */
  readonly box: Box;
  /** The monitor of subsolves. */
  readonly quiet: Monitor;
  /** Only solutions below this are sought: `mip_cutoff`, or Infinity. */
  readonly sought: number;
  readonly incumbents: Incumbents;
  readonly watch: Watch | undefined;
  /** Whether a solution has turned up below a bound that was taken as proved. */
  isRefuted = false;
  /** No solution is below this. */
  bound = -Infinity;
  nodes = 0;
  openNodes = 0;
  /** A positive number that divides the difference of any two solutions' objectives, or 0. */
  granularity = 0;
  /** An ending that no further search can change. */
  verdict: Code | undefined;
  /** What is returned, rounded, if no solution is found. */
  guess: Float64Array;
  solves = 0;
  /** The limits on `nodes` and `solves`. */
  limits: { readonly nodes: number; readonly solves: number };
  /** The other threads' share of the same tree, for the log. */
  elsewhere = { nodes: 0, openNodes: 0 };
  /** The scale of the objective, at most 1. It takes the place of 1 in the gap limits. */
  unit = 1;
  private readonly effortBefore: number;

  constructor(
    readonly problem: Problem,
    readonly settings: Settings,
    readonly start: Start,
    readonly monitor: Monitor,
    private traits: Traits,
  ) {
    this.integers = integerIndices(problem.integer);
    this.sets = new OrderedSets(traits.sets ?? [], problem.integer);
    this.limits = { nodes: settings.mip_maxnodes || Infinity, solves: settings.mip_maxsolves || Infinity };
    this.sought = hasCutoff(settings) ? this.inUserSense(settings.mip_cutoff) : Infinity;
    this.guess = start.x;
    this.effortBefore = effortOf(monitor.counts);
    this.quiet = silenced(monitor);
    this.box = copyOf(problem);
    const slack = Math.min(settings.feastol, 0.25);
    for (const j of this.integers) {
      this.box.lower[j] = Math.ceil(problem.lower[j] - slack) + 0;
      this.box.upper[j] = Math.floor(problem.upper[j] + slack);
    }
    this.incumbents = new Incumbents(this, this.onIncumbent.bind(this), traits.original, traits.several);
    const { known } = monitor;
    if (known) {
      const objective = problem.values(known.x, new Float64Array(problem.m));
      this.watch = new Watch(known, objective, () => this.noise(objective));
    }
  }

  get conic(): Traits['conic'] {
    return this.traits.conic;
  }

  /** Whether the search treats its relaxation as convex. */
  get convex(): boolean {
    return this.traits.convexity !== 'unknown';
  }

  /** Whether its bound holds for the whole model. */
  get isGlobal(): boolean {
    return this.traits.convexity === 'known' || this.traits.convexity === 'enveloped';
  }

  /** Whether the model itself is convex, so that a subproblem's verdict is taken as a proof. */
  get isKnownConvex(): boolean {
    return this.traits.convexity === 'known';
  }

  get propagation(): PropagatorOptions {
    return { tolerances: this.settings, watch: this.watch };
  }

  /** A propagator for the rows and the sets. */
  propagatorOf(rows: Rows, integer: Uint8Array): Propagator {
    return this.sets.propagator(rows, integer, this.propagation);
  }

  get incumbent(): Assessment | undefined {
    return this.incumbents.best;
  }

  /** The incumbent's. */
  get objective(): number {
    return this.incumbent?.objective ?? Infinity;
  }

  /** The highest objective that a solution better than the incumbent can have. */
  get ceiling(): number {
    if (!this.incumbent) return this.sought;
    const margin = 0.01 * this.granularity + 1e-7 * Math.abs(this.objective);
    return margin < this.granularity ? this.objective - this.granularity + margin : this.objective;
  }

  /** A part of the search whose bound reaches this is within the gap limits. */
  get cutoff(): number {
    return this.incumbent ? this.objective - this.gapLimit : this.sought;
  }

  /** The absolute gap to stop at, slightly inside the limits so that rounding cannot put the reported gap outside. */
  get gapLimit(): number {
    return this.gapLimitAt(this.incumbent?.objective ?? 0);
  }

  gapLimitAt(objective: number): number {
    const { mip_integral_gap_abs: absolute, mip_integral_gap_rel: relative } = this.settings;
    // A global search has a wide relative gap, so that is taken of the objective itself, even where the objective is
    // small.
    const size = Math.min(this.sizeOf(objective), this.settings.global === 'yes' ? Math.abs(objective) : Infinity);
    const asked = Math.max(absolute * this.unit, relative * size);
    return Math.max((1 - 1e-6) * asked, ROUNDING * Math.abs(objective));
  }

  /** The work so far, in simplex iterations or what takes about as long. */
  get effort(): number {
    return effortOf(this.monitor.counts) - this.effortBefore;
  }

  get nodesLeft(): number {
    return this.limits.nodes - this.nodes;
  }

  /** How much two solves of one subproblem may disagree about an objective of this size. */
  noise(objective: number): number {
    return Math.max(1e-9, this.settings.opttol, this.settings.feastol) * Math.max(this.unit, Math.abs(objective));
  }

  /** The denominator of the relative gap. A constant in the objective does not add to it. */
  sizeOf(objective: number): number {
    return Math.max(this.unit, Math.min(Math.abs(objective), Math.abs(objective - this.traits.constant)));
  }

  /** Sets `unit` from the best estimate of the solution so far. */
  calibrate(x: Float64Array, objective: number): void {
    if (this.settings.scale === 'no' || !Number.isFinite(objective)) return;
    const size = Math.min(Math.abs(objective), Math.abs(objective - this.traits.constant));
    const change = size < 1 ? typicalChange(this.problem, this.box, x) : 1;
    this.unit = change > 0 ? Math.min(1, Math.max(size, change)) : 1;
  }

  /**
   * Checks the bound against a new incumbent. One that is feasible only within the tolerances may rightly be a little
   * below it.
   */
  private onIncumbent(solution: Assessment, foundBy: string, isNew: boolean): void {
    const { x, objective } = solution;
    this.calibrate(x, objective);
    if (isBeyondRange(objective, this.problem, this.start.x, this.settings)) this.verdict = Code.Unbounded;
    // Among several solutions, the bound is of the assignments that are not listed.
    else if (isNew && this.isGlobal && objective < this.bound - this.noise(objective)) {
      this.isRefuted = this.bound === Infinity || assess(this.problem, solution, EXACTLY).feasible;
      if (this.isRefuted) [this.bound, this.verdict] = [-Infinity, Code.TreeExhaustedFeasible];
    }
    this.report(foundBy);
  }

  /** In a nonconvex model the bound comes from local optima, and may fall again. */
  raiseBound(bound: number): void {
    if (this.isRefuted) return;
    if (bound > this.bound || !this.convex) this.bound = bound;
  }

  /** Goes on with another kind of relaxation, and the bound that is known of that kind. */
  switchRelaxation(convexity: Convexity, bound: number): void {
    this.traits = { ...this.traits, convexity };
    this.bound = bound;
  }

  /** Ends a search for several solutions: the best becomes the incumbent. Returns whether no other can enter the list. */
  closeList({ list: [first], closedBound }: BestSolutions): boolean {
    const isComplete = this.verdict === undefined && this.bound >= this.cutoff;
    if (!first) return isComplete;
    this.incumbents.best = first;
    this.bound = Math.min(this.bound, closedBound, first.objective);
    // The best alone may be proved, but that is not what was asked for.
    if (!isComplete)
      this.verdict ??=
        this.interruption() ?? (this.nodesLeft > 0 ? Code.TreeExhaustedFeasible : Code.NodeLimitFeasible);
    return isComplete;
  }

  /** Takes over what the search of a reformulation has found. */
  adopt(inner: SearchState): void {
    const { n } = this.problem;
    const found = inner.incumbent && pointWithin(this.problem, inner.incumbent.x.subarray(0, n));
    this.incumbents.best = found && this.incumbents.measure(found);
    this.guess = inner.guess.subarray(0, n);
    this.unit = inner.unit;
    this.switchRelaxation(inner.traits.convexity, inner.bound);
    this.solves = inner.solves;
    this.verdict = inner.verdict;
  }

  countNodes(count: number): void {
    this.nodes += count;
    this.monitor.counts.nodes += count;
  }

  /** Leaves this thread its share of what the limits still allow. */
  divideLimits(threads: number): void {
    const share = (done: number, limit: number): number => done + Math.floor((limit - done) / threads);
    this.limits = { nodes: share(this.nodes, this.limits.nodes), solves: share(this.solves, this.limits.solves) };
  }

  /** Counts a subproblem, unless the search must stop instead of solving it. */
  admitSolve(): boolean {
    if (this.interruption() !== undefined) return false;
    this.solves++;
    this.monitor.counts.subproblems++;
    return true;
  }

  get stopped(): boolean {
    return this.interruption() !== undefined;
  }

  /** Why even a subproblem under way must stop. */
  halt(): Code | undefined {
    if (this.verdict !== undefined) return this.verdict;
    if (this.incumbent && this.settings.mip_terminate === 'feasible') return Code.FirstIntegerPoint;
    return interruption(this.monitor, this.incumbent !== undefined);
  }

  /** Why no further subproblem may be solved. */
  interruption(): Code | undefined {
    const atSolveLimit = this.incumbent ? Code.SolveLimitFeasible : Code.SolveLimit;
    return this.halt() ?? (this.solves < this.limits.solves ? undefined : atSolveLimit);
  }

  /** Whether the search has shown that no solution beats `mip_cutoff`. */
  get isCutOff(): boolean {
    return !this.incumbent && this.sought < Infinity && this.bound >= this.sought;
  }

  /** Why no further node may be opened. */
  ending(): Code | undefined {
    if (this.verdict !== undefined) return this.verdict;
    if (this.incumbent && this.bound >= this.cutoff) return Code.Optimal;
    if (this.isCutOff) return Code.TreeExhausted;
    if (this.bound === Infinity) return this.traits.convexity === 'assumed' ? Code.TreeExhausted : Code.Infeasible;
    const atNodeLimit = this.incumbent ? Code.NodeLimitFeasible : Code.NodeLimit;
    return this.interruption() ?? (this.nodesLeft > 0 ? undefined : atNodeLimit);
  }

  /** In the user's sense. */
  summary(): Search {
    const bound = this.verdict === Code.Unbounded ? -Infinity : Math.min(this.bound, this.objective, this.sought);
    const absoluteGap = this.incumbent ? this.objective - bound : Infinity;
    return {
      bound: this.inUserSense(bound),
      absoluteGap,
      relativeGap: this.incumbent ? absoluteGap / Math.max(this.unit, Math.abs(this.objective)) : Infinity,
      convex: this.isKnownConvex,
      global: this.isGlobal,
    };
  }

  report(foundBy?: string): void {
    if (!this.monitor.emit) return;
    const { bound, relativeGap } = this.summary();
    const incumbent = this.incumbent && this.inUserSense(this.objective);
    const [nodes, openNodes] = [this.nodes + this.elsewhere.nodes, this.openNodes + this.elsewhere.openNodes];
    const x = foundBy ? this.incumbent?.x : undefined;
    this.monitor.emit({ type: 'node', nodes, openNodes, bound, incumbent, relativeGap, foundBy, x });
  }

  note(text: string, type: 'note' | 'warning' = 'note'): void {
    this.monitor.emit?.({ type, text });
  }

  inUserSense(objective: number): number {
    return this.problem.maximize ? 0 - objective : objective;
  }
}
