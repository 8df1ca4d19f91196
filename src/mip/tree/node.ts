import type { Box } from '../../core/problem.js';
import type { Narrowing } from '../box.js';
import type { NodeStart } from './relaxation.js';

/** Bounds on one variable, and the earlier restrictions on the path from the root, which nodes share. */
export interface Restriction extends Narrowing {
  readonly earlier: Restriction | undefined;
}

/** The branching that made a node. The node's solve updates that variable's pseudo-cost. */
export interface Origin {
  readonly variable: number;
  /** From the parent's value to the new bound: positive on the branch up. */
  readonly shift: number;
  readonly parentObjective: number;
}

export interface Node {
  readonly restrictions: Restriction | undefined;
  readonly depth: number;
  readonly bound: number;
  readonly start?: NodeStart;
  readonly origin?: Origin;
}

export function restricted(last: Restriction | undefined, narrowings: readonly Narrowing[]): Restriction | undefined {
  for (const { variable, lower, upper } of narrowings) last = { variable, lower, upper, earlier: last };
  return last;
}

/** Narrows the box by the restrictions after `applied`, and lists the variables concerned. Returns false if nothing is left. */
export function applyRestrictions(
  last: Restriction | undefined,
  box: Box,
  changed: number[],
  applied?: Restriction,
): boolean {
  for (let restriction = last; restriction && restriction !== applied; restriction = restriction.earlier) {
    const j = restriction.variable;
    box.lower[j] = Math.max(box.lower[j], restriction.lower);
    box.upper[j] = Math.min(box.upper[j], restriction.upper);
    if (box.lower[j] > box.upper[j]) return false;
    changed.push(j);
  }
  return true;
}
