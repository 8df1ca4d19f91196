import type { Box } from '../../core/problem.js';
import type { Task } from '../../core/task.js';
import type { Narrowing } from '../box.js';
import type { Pseudocosts } from './pseudocosts.js';
import type { Relaxed } from './relaxation.js';

/** A node that its bound has not closed. */
export interface OpenNode {
  /** It may have failed or be unbounded, and then may have no point. */
  readonly relaxed: Relaxed;
  readonly box: Box;
  readonly depth: number;
  /** The integer variables that the tree would branch on. Empty unless the relaxation is solved. */
  readonly fractional: readonly number[];
  /** For every column. They learn from the branches that name a `move`. */
  readonly pseudocosts: Pseudocosts;
}

/** A child of a node. */
export interface Branch {
  readonly narrowings: readonly Narrowing[];
  /** If more is known than the parent's. */
  readonly bound?: number;
  /** The pseudo-cost that the child's solve teaches: the rise per unit of `shift`, which is positive on the way up. */
  readonly move?: { readonly variable: number; readonly shift: number };
}

/** Branches on something other than a fractional integer. */
export interface Splitter {
  /**
   * The node's children, the most promising first, or undefined to leave the node to the tree. Together they must hold
   * all its solutions that beat the incumbent, so none at all closes it. Each must be smaller than the node. An only
   * child is no level deeper, and that of the root narrows the whole tree.
   */
  split(node: OpenNode): Task<readonly Branch[] | undefined>;
}
