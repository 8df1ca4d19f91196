import type { Box, Point, Start } from '../../core/problem.js';
import type { Row } from '../../core/sparse.js';
import type { Task } from '../../core/task.js';
import type { Combination } from '../../lp/dual-simplex.js';
import type { Narrowing } from '../box.js';
import type { LpBasis } from './node-lp.js';
import type { Splitter } from './splitting.js';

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

/**
 * What the tree bounds its nodes with. Its leading columns are the model's variables. One that relaxes more than
 * integrality has `split`, to reject a point. The tree then closes nodes on its bounds alone, never on a subproblem.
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
