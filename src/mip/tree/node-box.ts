import type { Box } from '../../core/problem.js';
import type { Propagator } from '../../safe/propagator.js';
import { copyInto } from '../box.js';
import { applyRestrictions, type Restriction } from './node.js';

/** The bounds of the node being solved. On the way down a dive it applies only what is new. */
export class NodeBox implements Box {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** How many integer variables are not fixed at the root. */
  freeAtRoot = 0;
  private isRootEmpty = false;
  /** The restrictions that the bounds stand for, if they are up to date with the root. */
  private applied: Restriction | undefined;

  constructor(
    readonly root: Box,
    private readonly propagator: Propagator,
    private readonly integers: readonly number[],
  ) {
    this.lower = root.lower.slice();
    this.upper = root.upper.slice();
    this.countFree();
  }

  /** Takes restrictions that hold for the whole tree. */
  narrowRoot(restrictions: Restriction | undefined): void {
    if (!restrictions) return;
    const changed: number[] = [];
    this.isRootEmpty ||=
      !applyRestrictions(restrictions, this.root, changed) || !this.propagator.run(this.root, changed);
    this.applied = undefined;
    this.countFree();
  }

  /** Returns false if the restrictions leave no solution. */
  enter(restrictions: Restriction | undefined): boolean {
    let shared = restrictions;
    while (shared && shared !== this.applied) shared = shared.earlier;
    if (!shared) copyInto(this, this.root);
    const changed: number[] = [];
    const feasible =
      !this.isRootEmpty && applyRestrictions(restrictions, this, changed, shared) && this.propagator.run(this, changed);
    this.applied = feasible ? restrictions : undefined;
    return feasible;
  }

  private countFree(): void {
    this.freeAtRoot = this.integers.filter((j) => this.root.lower[j] < this.root.upper[j]).length;
  }
}
