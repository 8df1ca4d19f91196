import { isLinear, type Box } from '../../core/problem.js';
import { Code } from '../../core/status.js';
import type { Task } from '../../core/task.js';
import { clamp } from '../../core/vector.js';
import { linearProgramOf } from '../../lp/linearize.js';
import type { Propagator } from '../../safe/propagator.js';
import type { Watch } from '../../safe/watch.js';
import { copyOf, fractionalAmong, fractionality, INTEGER_NOISE, whole } from '../box.js';
import type { LinearPart, RootCuts } from '../cuts/root-cuts.js';
import { Diving } from '../heuristics/diving.js';
import type { Improvement, LocalSearch } from '../heuristics/improvement.js';
import { Rounding } from '../heuristics/rounding.js';
import { zeroed } from '../ordered-sets.js';
import { packRows } from '../rows.js';
import type { SearchState } from '../state.js';
import type { FixedSubproblems, FixedValue } from '../subproblems/fixed.js';
import { hasImprovingRay } from '../unbounded.js';
import { Branching } from './branching.js';
import { GubSets } from './gub.js';
import { NodeBox } from './node-box.js';
import { applyRestrictions, restricted, type Node } from './node.js';
import { OpenNodes } from './open-nodes.js';
import type { Pseudocosts } from './pseudocosts.js';
import { fixByReducedCosts } from './reduced-costs.js';
import {
  isSolved,
  startFrom,
  type Branch,
  type NodeStart,
  type Relaxation,
  type Relaxed,
  type Solved,
} from './relaxation.js';
import { SharedSearch } from './shared-search.js';

/** What a method gives the tree to search. The linear part is of the relaxation's columns, at the root. */
interface TreeParts extends Pick<LinearPart, 'box' | 'integer' | 'rows'> {
  readonly relaxation: Relaxation;
  readonly cuts?: RootCuts;
  readonly start: NodeStart;
  /** The root's relaxation, if it is solved already. */
  readonly root?: Relaxed;
  readonly priority?: Int32Array;
  readonly pseudocosts: Pseudocosts;
  readonly improvement?: Improvement;
  /** The bound of the closed nodes of the tree before a restart. */
  readonly closedBound?: number;
  readonly propagator?: Propagator;
}

/** Open nodes keep their parent's solution or basis only while all of them together hold fewer bytes than this. */
const MOST_KEPT_BYTES = 2 ** 28;

/** A value within this of a whole number is integral up to rounding, so `mip_integer_tol` does not apply to it. */
const EXACTLY_WHOLE = 1e-8;
/** Two solves of one subproblem that differ by this many times their noise contradict each other. */
const DOUBTFUL = 100;

/** Branch and bound on any relaxation. */
export class Tree {
  /**
   * The least bound of the nodes that were closed within the gap limits or abandoned, and so not proved worse than the
   * incumbent.
   */
  closedBound: number;
  private readonly open: OpenNodes;
  private readonly propagator: Propagator;
  private readonly branching: Branching;
  private readonly rounding: Rounding;
  private readonly diving: Diving;
  private readonly gubSets: GubSets | undefined;
  /** Of the node being solved. */
  private readonly box: NodeBox;
  private readonly searchNeighbourhood: LocalSearch = this.searchWithin.bind(this);
  private root: Solved | undefined;
  private rootFixedAt = Infinity;
  /** The last node that was solved, from which one without a start of its own begins. */
  private latest: Solved | undefined;

  constructor(
    private readonly state: SearchState,
    private readonly fixed: FixedSubproblems,
    private readonly parts: TreeParts,
  ) {
    const { relaxation, box, integer, rows, pseudocosts } = parts;
    this.closedBound = parts.closedBound ?? Infinity;
    this.propagator = parts.propagator ?? state.propagatorOf(packRows(rows), integer);
    this.box = new NodeBox(copyOf(box), this.propagator, state.integers);
    this.branching = new Branching(state, relaxation, this.propagator, box, parts.priority, pseudocosts);
    this.rounding = new Rounding(state, fixed, this.propagator, relaxation, box);
    this.diving = new Diving(state, relaxation, this.propagator, pseudocosts);
    this.gubSets = state.settings.mip_gub_branch === 'yes' ? new GubSets(rows, box, integer) : undefined;
    this.open = new OpenNodes(state.settings.mip_selectrule);
  }

  /** What holds for every solution that the tree still looks for. */
  get rootBox(): Box {
    return this.box.root;
  }

  get freeAtRoot(): number {
    return this.box.freeAtRoot;
  }

  get isExhausted(): boolean {
    return this.open.size === 0;
  }

  /**
   * Searches until the state has an ending, no node is left, or `pause` says so. After `sharedFrom` nodes the monitor's
   * other threads, if it has any, share the tree, which then no longer pauses.
   */
  *run(pause: () => boolean, sharedFrom = Infinity): Task<void> {
    const { state, open } = this;
    const { crew } = state.monitor;
    const firstNode = state.nodes;
    const raiseBound = (): void => state.raiseBound(Math.min(open.bound, this.closedBound, state.objective));
    open.add([{ restrictions: undefined, depth: 0, bound: state.bound }]);
    while (open.size > 0 && state.ending() === undefined && !pause()) {
      if (state.nodes - firstNode > sharedFrom && open.size > 1 && crew?.claim()) {
        const share = {
          open,
          pseudocosts: this.parts.pseudocosts,
          closedBound: () => this.closedBound,
          step: () => this.advance(),
        };
        const boundOfRest = yield* new SharedSearch(state, this.fixed, crew, share).run();
        this.closedBound = Math.min(this.closedBound, boundOfRest);
        raiseBound();
      } else yield* this.advance(raiseBound);
    }
  }

  private *advance(raiseBound?: () => void): Task<void> {
    const { state } = this;
    const solved = yield* this.step(() => state.countNodes(1));
    state.openNodes = this.open.size;
    raiseBound?.();
    if (solved) state.report();
    this.parts.cuts?.review(this.parts.relaxation);
  }

  /** Looks for solutions in a part of the box with a tree of its own, whose nodes count only as subproblems. */
  private *searchWithin(box: Box, from: Solved, nodes: number, isOverBudget: () => boolean): Task<void> {
    const { state, propagator } = this;
    if (!propagator.run(box)) return;
    const tree = new Tree(state, this.fixed, { ...this.parts, box, propagator, improvement: undefined });
    // A depth at which there is no strong branching.
    const depth = state.settings.mip_strong_level + 1;
    // The cuts in the basis of a spatial relaxation are valid only below its node, so that basis cannot be reused.
    const start = this.parts.relaxation.split ? undefined : startFrom(from);
    tree.open.add([{ restrictions: undefined, depth, bound: -Infinity, start }]);
    for (let left = nodes; left > 0 && !tree.isExhausted && !state.stopped && !isOverBudget();)
      yield* tree.step(() => left--);
  }

  /** Processes the next node. Returns false if it was pruned unsolved; otherwise `count` is called before the solve. */
  private *step(count: () => unknown): Task<boolean> {
    const node = this.open.take(this.state.objective)!;
    if (this.closes(node.bound) || !this.enter(node)) return false;
    count();
    const { watch, ceiling } = this.state;
    const isWatched = this.state.isGlobal && watch?.isIn(this.box, ceiling);
    const children = yield* this.expand(node);
    if (isWatched && !watch!.isListed(this.state.incumbents.several)) this.checkKnownSolution(children, watch!);
    this.open.add(children);
    return true;
  }

  /**
   * The debug check: unless the incumbent is as good by now, the known solution must be in a child, or within the gap.
   */
  private checkKnownSolution(children: readonly Node[], watch: Watch): void {
    const holders = children.filter(({ restrictions }) => {
      const box = copyOf(this.box);
      return applyRestrictions(restrictions, box, []) && watch.isIn(box);
    });
    const bound = Math.min(this.closedBound, this.state.ceiling, ...holders.map((child) => child.bound));
    watch.expectBound(bound, `a node with ${children.length} children`);
  }

  /** Solves a node, and returns the nodes that take its place. */
  private *expand(node: Node): Task<Node[]> {
    const { state, box } = this;
    const relaxed = yield* this.relax(node);
    if (isSolved(relaxed)) this.latest = relaxed;
    if (node.origin && (relaxed.status === 'solved' || relaxed.status === 'empty')) {
      const { variable, shift, parentObjective: before } = node.origin;
      this.parts.pseudocosts.record(variable, shift, relaxed.objective - before, state.objective - before);
    }
    // In a nonconvex model a child may find a better local optimum than its parent did.
    const inherits = state.convex || relaxed.status !== 'solved';
    const bound = inherits ? Math.max(node.bound, relaxed.bound) : relaxed.bound;
    if (this.closes(bound)) return [];
    const restrictions = restricted(node.restrictions, relaxed.narrowings ?? []);
    const bounded = { restrictions, depth: node.depth, bound, start: node.start };
    if (state.stopped) return [bounded];
    if (!isSolved(relaxed))
      return (yield* this.splitOtherwise(bounded, relaxed, [])) ?? (yield* this.branchBlindly(bounded, relaxed));

    const apart = this.setApart(bounded, relaxed);
    if (apart) return apart;
    const { x } = relaxed.point;
    const fractional = fractionalAmong(state.integers, x, box, Math.max(INTEGER_NOISE, state.settings.mip_integer_tol));
    const unsettled = fractional.length + state.sets.countViolated(x, box);
    if (unsettled === 0)
      return (yield* this.splitOtherwise(bounded, relaxed, [])) ?? (yield* this.settle(bounded, relaxed));
    yield* this.rounding.attempt(relaxed, box, unsettled);
    if (this.closes(bound)) return [];
    const children =
      (fractional.length === 0 ? this.splitSet(bounded, relaxed, x) : undefined) ??
      (yield* this.splitOtherwise(bounded, relaxed, fractional)) ??
      (yield* this.branch(bounded, relaxed, fractional));
    const { improvement } = this.parts;
    if (improvement) yield* improvement.attempt(relaxed, box, box.root, this.diving, this.searchNeighbourhood);
    return children;
  }

  private *relax({
    depth,
    restrictions,
    start = this.latest ? startFrom(this.latest) : this.parts.start,
  }: Node): Task<Relaxed> {
    const { state, box } = this;
    const { relaxation, cuts, root } = this.parts;
    if (depth > 0) return yield* relaxation.solve(box, start, depth);
    const isFirst = restrictions === undefined;
    let relaxed = (isFirst && root) || (yield* relaxation.solve(box, start, 0));
    if (isFirst && cuts) relaxed = yield* cuts.strengthen(relaxation, box, relaxed);
    if (isSolved(relaxed)) {
      this.root = relaxed;
      this.rootFixedAt = Infinity;
    }
    if (state.convex) state.raiseBound(Math.min(relaxed.bound, this.closedBound, state.objective));
    return relaxed;
  }

  private splitSet(node: Node, relaxed: Relaxed, x: Float64Array, tolerance?: number): Node[] | undefined {
    const branches = this.state.sets.split(x, this.box, tolerance);
    return branches && this.childrenOf(node, relaxed, branches);
  }

  /** The children that the relaxation proposes, if it does. */
  private *splitOtherwise(node: Node, relaxed: Relaxed, fractional: readonly number[]): Task<Node[] | undefined> {
    const { relaxation, pseudocosts } = this.parts;
    if (!relaxation.split) return undefined;
    const branches = yield* relaxation.split({ relaxed, box: this.box, depth: node.depth, fractional, pseudocosts });
    return branches && this.childrenOf(node, relaxed, branches);
  }

  /**
   * Closes a node with a nearly integral solution, if the model attains its objective with those integers fixed.
   * Otherwise it is split again, unless `mip_integer_tol` counts its values as integral.
   */
  private *settle(node: Node, relaxed: Solved): Task<Node[]> {
    const { state } = this;
    const { x } = relaxed.point;
    const free = this.freeIntegers();
    const least = leastOf(relaxed);
    const held = (): number => Math.min(state.objective, state.incumbents.several?.valueAt(x) ?? Infinity);
    const isReached = (): boolean => this.reaches(held(), least);
    // An LP's vertex needs no subproblem to make it exact.
    if (isLinear(state.problem)) state.incumbents.offerValues(x, 'node');
    const value = isLinear(state.problem) && isReached() ? held() : yield* this.fixed.solve(x, 'node', this.box);
    if (!isReached()) state.incumbents.offerValues(x, 'node');
    if (this.closes(isReached() ? Math.max(least, node.bound) : node.bound)) return [];
    if (state.stopped) return [node];
    const apart = this.setApart(node, relaxed);
    if (apart) return apart;
    const inSet = this.splitSet(node, relaxed, x, free.length === 0 ? -Infinity : 0);
    if (inSet) return inSet;
    // With its integers fixed, a MILP's relaxation is its subproblem, and the two solves must agree.
    const disagreement = value! - relaxed.objective - DOUBTFUL * Math.abs(relaxed.objective - relaxed.bound);
    const isDoubted = isLinear(state.problem) && value! < Infinity && disagreement > DOUBTFUL * state.noise(value!);
    if (free.length === 0) return this.finish(node, isDoubted ? undefined : value);
    const farthest = free.reduce((a, b) => (fractionality(x[b]) > fractionality(x[a]) ? b : a));
    const off = fractionality(x[farthest]);
    const excused = off > EXACTLY_WHOLE && off <= state.settings.mip_integer_tol && value !== Infinity;
    return excused ? this.abandon(node) : this.childrenOf(node, relaxed, this.halves(farthest, x[farthest]));
  }

  private reaches(objective: number, least: number): boolean {
    const { state } = this;
    return objective < Infinity && objective - least <= Math.min(state.noise(least), state.gapLimitAt(objective));
  }

  /**
   * Where several solutions are sought, a node that gives a listed assignment is split until that is alone in its box, and
   * is then closed against the listed objective. Undefined if the node needs the usual treatment.
   */
  private setApart(node: Node, relaxed: Solved): Node[] | undefined {
    const { state, box } = this;
    const { several } = state.incumbents;
    const { x } = relaxed.point;
    const listed = several?.valueAt(x) ?? Infinity;
    if (!several || listed === Infinity) return undefined;
    const variable = several.nextToFix(x, box);
    if (variable !== undefined) return this.childrenOf(node, relaxed, this.halves(variable, whole(x[variable])));
    const least = leastOf(relaxed);
    const bound = this.reaches(listed, least) ? Math.max(least, node.bound) : node.bound;
    if (bound < listed - state.gapLimitAt(listed)) return undefined;
    several.closedBound = Math.min(several.closedBound, bound);
    return [];
  }

  /** Without a solved relaxation nothing is proved, so the node is split until its sets and integers are fixed. */
  private *branchBlindly(node: Node, relaxed: Relaxed): Task<Node[]> {
    const { state, box } = this;
    const { status, point } = relaxed;
    const x = (point ?? this.parts.start).x.map((value, j) => clamp(value, box.lower[j], box.upper[j]));
    const inSet = this.splitSet(node, relaxed, x, -Infinity);
    if (inSet) return inSet;
    const free = this.freeIntegers();
    if (free.every((j) => point && fractionality(x[j]) <= INTEGER_NOISE) || status === 'unbounded') {
      const value = yield* this.fixed.solve(x, 'node', box);
      // With rational data, a feasible integer program is unbounded if its relaxation is. The ray respects the node's
      // SOS fixings, so the feasible point must too.
      const hasSolution = (value !== undefined && value < Infinity) || (state.sets.size === 0 && state.incumbent);
      const mayBeUnbounded = status === 'unbounded' && hasSolution && isLinear(state.problem);
      if (mayBeUnbounded && hasImprovingRay({ ...linearProgramOf(state.problem), ...box }))
        state.verdict = Code.Unbounded;
      if (state.stopped) return [node];
      if (free.length === 0) return this.finish(node, value);
    }
    const splittable = this.branching.mostUrgent(free).filter((j) => Math.abs(x[j]) < 1e9);
    const runsAway = status === 'unbounded' && free.some((j) => !(Math.abs(x[j]) < 1e9));
    if (runsAway && state.sets.size === 0) state.verdict = Code.UnboundedOrInfeasible;
    if (splittable.length === 0) return this.abandon(node);
    const variable = splittable.reduce((a, b) => (fractionality(x[b]) > fractionality(x[a]) ? b : a));
    return this.childrenOf(node, relaxed, this.halves(variable, x[variable]), { x });
  }

  private *branch(node: Node, relaxed: Solved, fractional: readonly number[]): Task<Node[]> {
    const { box } = this;
    const { point, objective } = relaxed;
    const { variable, bounds } = yield* this.branching.choose(fractional, { box, depth: node.depth, objective, point });
    const runs = this.gubSets?.split(variable, point.x);
    if (runs)
      return this.childrenOf(
        node,
        relaxed,
        runs.map((run) => ({ narrowings: zeroed(run) })),
      );
    const value = point.x[variable];
    const branches = this.halves(variable, value).map(({ narrowings }) => {
      const side = Number(narrowings[0].lower > value);
      return { narrowings, bound: bounds[side], move: { variable, shift: Math.floor(value) + side - value } };
    });
    const rise = ({ move }: Required<Branch>): number => this.parts.pseudocosts.estimate(variable, move.shift);
    branches.sort((a, b) => rise(a) - rise(b));
    return this.childrenOf(node, relaxed, branches);
  }

  /** Two branches on an integer variable, neither of them empty; the one nearer `value` is first. */
  private halves(variable: number, value: number): Branch[] {
    const last = clamp(Math.floor(value), this.box.lower[variable], this.box.upper[variable] - 1);
    const down = { narrowings: [{ variable, lower: -Infinity, upper: last }] };
    const up = { narrowings: [{ variable, lower: last + 1, upper: Infinity }] };
    return whole(value) > last ? [up, down] : [down, up];
  }

  private childrenOf(
    node: Node,
    relaxed: Relaxed,
    branches: readonly Branch[],
    given = isSolved(relaxed) ? startFrom(relaxed) : (node.start ?? this.parts.start),
  ): Node[] {
    const { state, box } = this;
    const solved = isSolved(relaxed);
    const shared =
      solved && state.convex ? fixByReducedCosts(state, relaxed, box, node.restrictions) : node.restrictions;
    const bytes =
      given.basis?.bytes ?? given.basis?.statuses.length ?? 8 * (2 * given.x.length + (given.lambda?.length ?? 0));
    const start = this.open.size * bytes < MOST_KEPT_BYTES ? given : undefined;
    const left = branches.filter(({ bound = -Infinity }) => !this.closes(Math.max(node.bound, bound)));
    // A single child is its parent with tighter bounds, and keeps its depth.
    const depth = node.depth + Number(left.length > 1);
    return left.map(({ narrowings, bound = -Infinity, move }) => ({
      restrictions: restricted(shared, narrowings),
      depth,
      bound: Math.max(node.bound, bound),
      start,
      origin:
        solved && move ? { variable: move.variable, shift: move.shift, parentObjective: relaxed.objective } : undefined,
    }));
  }

  /** Sets up the node's box. Returns false if it has no solution. */
  private enter({ depth, restrictions }: Node): boolean {
    const { state, box, root } = this;
    if (root && state.convex && state.objective < this.rootFixedAt) {
      this.rootFixedAt = state.objective;
      box.narrowRoot(fixByReducedCosts(state, root, box.root, undefined));
    }
    if (depth === 0) box.narrowRoot(restrictions);
    return box.enter(restrictions);
  }

  /** Whether a node with this bound needs no more work. */
  private closes(bound: number): boolean {
    const { state } = this;
    if (bound > state.ceiling) return true;
    if (bound < state.cutoff) return false;
    this.closedBound = Math.min(this.closedBound, bound);
    return true;
  }

  /** Gives up a node, whose bound then limits what the search can prove. */
  private abandon({ bound }: Node): Node[] {
    this.closedBound = Math.min(this.closedBound, bound);
    return [];
  }

  /** Ends a node that fixes all its integers, whose subproblem has this value. */
  private finish(node: Node, value: FixedValue): Node[] {
    return value === undefined || this.parts.relaxation.split ? this.abandon(node) : [];
  }

  private freeIntegers(): number[] {
    return this.state.integers.filter((j) => this.box.lower[j] < this.box.upper[j]);
  }
}

/** An interior-point bound is below its objective by the duality gap, which no branching would close. */
function leastOf({ basis, bound, objective }: Solved): number {
  return basis ? bound : objective;
}
