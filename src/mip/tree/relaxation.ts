import type { Box, Point, Start } from '../../core/problem.js';
import type { Row } from '../../core/sparse.js';
import type { Task } from '../../core/task.js';
import type { Combination } from '../../lp/dual-simplex.js';
import type { Narrowing } from '../box.js';
import type { Pseudocosts } from './pseudocosts.js';

/** A cut, which may enter and leave the LP many times. */
export interface LpCut {
  readonly row: Row;
  /** In the LP, the solves in a row at which it was slack. */
  age: number;
  /** Its place among the LP's cuts, or −1. */
  place: number;
  /** Whether it is discarded for good, even for the nodes whose stored bases have it. */
  withdrawn: boolean;
}

/** A basis with the cuts that it belongs to. */
export interface LpBasis<Cut extends LpCut = LpCut> {
  /** Of the columns, the fixed rows and those cuts. */
  readonly statuses: Uint8Array;
  readonly cuts: readonly Cut[];
}

/** An LP's basis, in a form that outlives changes of its cuts. */
export interface StoredBasis extends LpBasis {
  /** The memory that it holds on to, if that is much more than its statuses. */
  readonly bytes?: number;
}

/** What a node's solve begins from: a point for a nonlinear algorithm, a basis for the simplex method. */
export interface NodeStart extends Start {
  readonly basis?: StoredBasis;
}

export interface Relaxed {
  /** `empty`: the box holds no solution, or none that beats the incumbent. `failed` proves nothing. */
  readonly status: 'solved' | 'empty' | 'unbounded' | 'failed';
  /** No solution in the box that beats the incumbent is below this. */
  readonly bound: number;
  /** At `point`. From an unfinished trial it is a guess at the optimum. */
  readonly objective: number;
  readonly point?: Point;
  readonly basis?: StoredBasis;
  /** Bounds that the solve has proved for the solutions in the box that beat the incumbent. The children inherit them. */
  readonly narrowings?: readonly Narrowing[];
}

export type Solved = Relaxed & { readonly point: Point };

export const EMPTY: Relaxed = { status: 'empty', bound: Infinity, objective: Infinity };
export const FAILED: Relaxed = { status: 'failed', bound: -Infinity, objective: NaN };

/** The LP of the last solve, to derive cuts from. */
export interface Tableau {
  /** With the cuts. */
  rows(): readonly Row[];
  /** The weights with which the rows add up to a basic column's row of the tableau. */
  weightsOf(column: number): Combination | undefined;
}

/** A node that its bound has not closed. */
export interface OpenNode {
  /** It may have failed or be unbounded, and then may have no point. */
  readonly relaxed: Relaxed;
  readonly box: Box;
  readonly depth: number;
  /** The integer variables that the tree would branch on. Empty unless the relaxation is solved. */
  readonly fractional: readonly number[];
  /** For every column. A branch that names a `move` updates them. */
  readonly pseudocosts: Pseudocosts;
}

/** A child of a node. */
export interface Branch {
  readonly narrowings: readonly Narrowing[];
  /** If more is known than the parent's. */
  readonly bound?: number;
  /**
   * The pseudo-cost that the child's solve updates: the rise per unit of `shift`, which is positive on the up branch.
   */
  readonly move?: { readonly variable: number; readonly shift: number };
}

/** Branches on something other than a fractional integer. */
export interface Splitter {
  /**
   * The node's children, the most promising first, or undefined to let the tree branch. Together they must hold all of
   * its solutions that beat the incumbent, so an empty list prunes it. Each must be smaller than the node. A single
   * child keeps its parent's depth, and at the root it tightens the whole tree.
   */
  split(node: OpenNode): Task<readonly Branch[] | undefined>;
}

/**
 * What the tree bounds its nodes with. Its leading columns are the model's variables. One that relaxes more than
 * integrality has `split`, to branch on an integral point. The tree then prunes by bounds alone, never by a
 * subproblem's value.
 */
export interface Relaxation extends Partial<Splitter> {
  /** Present if the simplex method solves it, which also makes a solve cheap enough to spend on heuristics. */
  readonly tableau?: Tableau;
  /** `depth` is 0 where the bound holds for the whole tree, and deserves the most work. */
  solve(box: Box, start: NodeStart, depth: number): Task<Relaxed>;
  /** A solve for strong branching, next to the last `solve`. */
  trial(box: Box, start: NodeStart, maxIterations: number): Task<Relaxed>;
  /** Takes rows that every integer solution satisfies. */
  addCuts(cuts: readonly Row[]): unknown;
  /** Gives up all the rows that `addCuts` has taken. */
  withdrawCuts?(): void;
  /** Takes new linear rows and root bounds, for a search that begins again. Without it there are no restarts. */
  restart?(rows: readonly Row[], box: Box): void;
}

export function isSolved(relaxed: Relaxed): relaxed is Solved {
  return relaxed.status === 'solved' && relaxed.point !== undefined;
}

const NO_POINT = new Float64Array(0);

/** What the solves that follow this one need of it. */
export function startFrom({ point, basis }: Solved): NodeStart {
  return basis ? { x: NO_POINT, basis } : point;
}
