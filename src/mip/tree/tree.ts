import { isLinear, type Point, type Start } from '../../core/problem.js';
import { Code } from '../../core/status.js';
import type { Task } from '../../core/task.js';
import { clamp } from '../../core/vector.js';
import { copyInto, copyOf, fractionality, INTEGER_NOISE, whole, type Box } from '../box.js';
import type { RootCuts } from '../cuts/root-cuts.js';
import { Rounding } from '../heuristics/rounding.js';
import { Propagator } from '../propagation.js';
import { packRows, type Row } from '../rows.js';
import type { SearchState } from '../state.js';
import type { FixedSubproblems } from '../subproblems/fixed.js';
import { Branching } from './branching.js';
import { GubSets } from './gub.js';
import { applyRestrictions, type Node, type Restriction } from './node.js';
import { OpenNodes } from './open-nodes.js';
import { fixByReducedCosts } from './reduced-costs.js';
import type { Relaxation, Relaxed } from './relaxation.js';

/** What a method gives the tree to search. */
export interface TreeParts {
  readonly relaxation: Relaxation;
  /** The relaxation's columns: their bounds at the root, which are integer, and linear rows to propagate. */
  readonly box: Box;
  readonly integer: Uint8Array;
  readonly rows: readonly Row[];
  readonly cuts: RootCuts;
  readonly start: Start;
  /** The root's relaxation, if it is solved already. */
  readonly root?: Relaxed;
  readonly priority?: Int32Array;
}

type Solved = Relaxed & { readonly point: Point };

/** Open nodes keep their parent's solution only while all of them together hold fewer numbers than this. */
const MOST_KEPT_NUMBERS = 2 ** 25;

/** A value as near as this is whole but for rounding, so that splitting at it overrules no tolerance. */
const EXACTLY_WHOLE = 1e-8;

/** Branch and bound on any relaxation. */
export class Tree {
  private readonly open: OpenNodes;
  private readonly propagator: Propagator;
  private readonly branching: Branching;
  private readonly rounding: Rounding;
  private readonly gubSets: GubSets | undefined;
  private readonly rootBox: Box;
  /** Of the node being solved. */
  private readonly box: Box;
  private root: Solved | undefined;
  private rootFixedAt = Infinity;
  /** The least bound of the nodes that are done with but not proved to be beaten. */
  private closedBound = Infinity;

  constructor(
    private readonly state: SearchState,
    private readonly fixed: FixedSubproblems,
    private readonly parts: TreeParts,
  ) {
    const { relaxation, box, integer, rows } = parts;
    this.rootBox = copyOf(box);
    this.box = copyOf(box);
    this.propagator = new Propagator(packRows(rows), integer);
    this.branching = new Branching(state, relaxation, this.propagator, box, parts.priority);
    this.rounding = new Rounding(state, fixed, this.propagator, box);
    this.gubSets = state.settings.mip_gub_branch === 'yes' ? new GubSets(rows, box, integer) : undefined;
    this.open = new OpenNodes(state.settings.mip_selectrule);
    this.open.add([{ restrictions: undefined, depth: 0, bound: state.bound }]);
  }

  /** Searches until the state has an ending, no node is left, or `pause` says so. It may be run again. */
  *run(pause: () => boolean = () => false): Task<void> {
    const { state, open } = this;
    while (open.size > 0 && state.ending() === undefined && !pause()) {
      const node = open.take(state.objective)!;
      const worthSolving = !this.closes(node.bound) && this.enter(node);
      if (worthSolving) {
        state.countNodes(1);
        open.add(yield* this.expand(node));
      }
      state.openNodes = open.size;
      state.raiseBound(Math.min(open.bound, this.closedBound, state.objective));
      if (worthSolving) state.report();
    }
  }

  /** Solves a node, and returns the nodes that take its place. */
  private *expand(node: Node): Task<Node[]> {
    const { state } = this;
    const relaxed = yield* this.relax(node);
    if (node.origin && relaxed.status === 'solved') {
      const { variable, shift, parentObjective } = node.origin;
      this.branching.pseudocosts.record(variable, shift, relaxed.objective - parentObjective);
    }
    // In a nonconvex model a child may find a better local optimum than its parent did.
    const inherits = state.convex || relaxed.status !== 'solved';
    const bounded = { ...node, bound: inherits ? Math.max(node.bound, relaxed.bound) : relaxed.bound };
    if (this.closes(bounded.bound)) return [];
    if (state.stopped) return [bounded];
    if (!isSolved(relaxed)) return yield* this.branchBlindly(bounded, relaxed);

    const { x } = relaxed.point;
    const tolerance = Math.max(INTEGER_NOISE, state.settings.mip_integer_tol);
    const fractional = this.freeIntegers().filter((j) => fractionality(x[j]) > tolerance && this.isInside(j, x[j]));
    if (fractional.length === 0) return yield* this.settle(bounded, relaxed);
    yield* this.rounding.attempt(x, this.box, fractional.length);
    return this.closes(bounded.bound) ? [] : yield* this.branch(bounded, relaxed, fractional);
  }

  private *relax({ depth, start = this.root?.point ?? this.parts.start }: Node): Task<Relaxed> {
    const { state, box } = this;
    const { relaxation, cuts, root } = this.parts;
    if (depth > 0) return yield* relaxation.solve(box, start, depth);
    const relaxed = yield* cuts.strengthen(relaxation, box, root ?? (yield* relaxation.solve(box, start, 0)));
    if (isSolved(relaxed)) this.root = relaxed;
    if (state.convex) state.raiseBound(Math.min(relaxed.bound, state.objective));
    return relaxed;
  }

  /**
   * A node whose solution is nearly whole is done with, once the model reaches its objective with those integers.
   * If it does not, the node is split again, unless `mip_integer_tol` says that its values count as whole.
   */
  private *settle(node: Node, relaxed: Solved): Task<Node[]> {
    const { state } = this;
    const { x } = relaxed.point;
    const free = this.freeIntegers();
    const isReached = (): boolean =>
      state.objective - relaxed.objective <= Math.min(state.noise(relaxed.objective), state.gapLimit);
    const value = yield* this.fixed.solve(x, 'node');
    if (!isReached()) state.offerValues(x, 'node');
    if (isReached() || this.closes(node.bound)) return [];
    if (state.stopped) return [node];
    if (free.length === 0) return value === undefined ? this.abandon(node) : [];
    const farthest = free.reduce((a, b) => (fractionality(x[b]) > fractionality(x[a]) ? b : a));
    const off = fractionality(x[farthest]);
    const excused = off > EXACTLY_WHOLE && off <= state.settings.mip_integer_tol && value !== Infinity;
    return excused ? this.abandon(node) : this.splitAt(node, farthest, x[farthest], relaxed.point);
  }

  /** Without a solved relaxation nothing is proved, so the node is split until its integers are fixed. */
  private *branchBlindly(node: Node, { status, point }: Relaxed): Task<Node[]> {
    const { state, box } = this;
    const x = (point ?? this.parts.start).x.map((value, j) => clamp(value, box.lower[j], box.upper[j]));
    const free = this.freeIntegers();
    if (free.every((j) => point && fractionality(x[j]) <= INTEGER_NOISE) || status === 'unbounded') {
      const value = yield* this.fixed.solve(x, 'node');
      // With rational data, an integer program that has a solution is unbounded if its relaxation is.
      if (status === 'unbounded' && state.incumbent && isLinear(state.problem)) state.verdict = Code.Unbounded;
      if (state.stopped) return [node];
      if (free.length === 0) return value === undefined ? this.abandon(node) : [];
    }
    const splittable = this.branching.mostUrgent(free).filter((j) => Math.abs(x[j]) < 1e9);
    if (status === 'unbounded' && free.some((j) => !(Math.abs(x[j]) < 1e9))) state.verdict = Code.UnboundedOrInfeasible;
    if (splittable.length === 0) return this.abandon(node);
    const variable = splittable.reduce((a, b) => (fractionality(x[b]) > fractionality(x[a]) ? b : a));
    return this.splitAt(node, variable, x[variable], { x });
  }

  private *branch(node: Node, relaxed: Solved, fractional: readonly number[]): Task<Node[]> {
    const { state, box } = this;
    const { point, objective } = relaxed;
    const { variable, bounds } = yield* this.branching.choose(fractional, { box, depth: node.depth, objective, point });
    const restrictions = state.convex ? fixByReducedCosts(state, relaxed, box, node.restrictions) : node.restrictions;
    const parent = { ...node, restrictions };
    const runs = this.gubSets?.split(variable, point.x);
    if (runs) return runs.map((run) => this.child(parent, zeroed(run, restrictions), point));
    const value = point.x[variable];
    const children = this.splitAt(parent, variable, value, point).map((child) => {
      const isUp = child.restrictions!.lower > value;
      const origin = { variable, shift: Math.floor(value) + Number(isUp) - value, parentObjective: objective };
      return { ...child, origin, bound: Math.max(child.bound, bounds[Number(isUp)]) };
    });
    const rise = ({ origin }: Node): number => this.branching.pseudocosts.estimate(variable, origin!.shift);
    return children.filter((child) => !this.closes(child.bound)).sort((a, b) => rise(a) - rise(b));
  }

  /** Two children, neither of them empty; the one nearer `value` is first. */
  private splitAt(node: Node, variable: number, value: number, start: Start): Node[] {
    const last = clamp(Math.floor(value), this.box.lower[variable], this.box.upper[variable] - 1);
    const earlier = node.restrictions;
    const down = this.child(node, { variable, lower: -Infinity, upper: last, earlier }, start);
    const up = this.child(node, { variable, lower: last + 1, upper: Infinity, earlier }, start);
    return whole(value) > last ? [up, down] : [down, up];
  }

  private child({ depth, bound }: Node, restrictions: Restriction | undefined, start: Start): Node {
    const size = 2 * start.x.length + (start.lambda?.length ?? 0);
    const keeps = this.parts.relaxation.usesStart && this.open.size * size < MOST_KEPT_NUMBERS;
    return { restrictions, depth: depth + 1, bound, start: keeps ? start : undefined };
  }

  /** Sets up the node's box. Returns false if it has no solution. */
  private enter(node: Node): boolean {
    const { state, box, root, rootBox } = this;
    if (root && state.convex && state.objective < this.rootFixedAt) {
      this.rootFixedAt = state.objective;
      applyRestrictions(fixByReducedCosts(state, root, this.parts.box, undefined), rootBox, []);
    }
    copyInto(box, rootBox);
    const changed: number[] = [];
    return applyRestrictions(node.restrictions, box, changed) && this.propagator.run(box, changed);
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

  private freeIntegers(): number[] {
    return this.state.integers.filter((j) => this.box.lower[j] < this.box.upper[j]);
  }

  private isInside(j: number, value: number): boolean {
    return this.box.lower[j] < value && value < this.box.upper[j];
  }
}

function isSolved(relaxed: Relaxed): relaxed is Solved {
  return relaxed.status === 'solved' && relaxed.point !== undefined;
}

function zeroed(variables: readonly number[], last: Restriction | undefined): Restriction | undefined {
  return variables.reduce((earlier, variable) => ({ variable, lower: 0, upper: 0, earlier }), last);
}
