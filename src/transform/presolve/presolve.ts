import type { Point, Problem, Start } from '../../core/problem.js';
import { addTransposed } from '../../core/sparse.js';
import type { Settings } from '../../options/settings.js';
import { CONTROLS } from '../../options/table.js';
import { Space } from '../../wasm/space.js';
import type { Transform } from '../transform.js';
import { Reduction, type Conflict } from './reduction.js';
import { gather, restrict, scatter } from './restriction.js';
import { reduce } from './rules.js';

export type { Conflict };

export interface Presolved extends Transform {
  /** The original index of each variable and row that is left. */
  readonly variables: Int32Array;
  readonly rows: Int32Array;
  /**
   * Follows a change of the original's bounds or coefficients by updating `problem` in place.
   * Returns false if that cannot be done; the caller must then presolve again.
   */
  refresh(): boolean;
  /** Whether the reduction holds only if the variables' units are not small. */
  readonly isStrained: boolean;
}

/** Presolve must not call infeasible what a loosened `feastol` lets pass. */
export function presolveTolerance({ presolve_tol, feastol, feastol_abs }: Settings): number {
  return Math.max(presolve_tol, feastol > CONTROLS.feastol.default ? feastol : 0, feastol_abs);
}

/**
 * Removes fixed variables and the rows that are empty, redundant, duplicates or only bounds.
 * A row that misses its bounds by less than `tolerance` of its largest coefficient is removed rather than reported.
 */
export function presolve(problem: Problem, { tolerance }: { tolerance: number }): Presolved | Conflict {
  const reduction = new Reduction(problem, tolerance);
  const conflict = reduce(reduction);
  if (conflict) return conflict;
  const { space } = reduction;
  const removable = space.flags(problem.n);
  markRemovable(reduction, removable);
  const variables = indicesOf(removable, 0, space);
  const rows = indicesOf(reduction.dropped, 0, space);
  if (variables.length < problem.n || rows.length < problem.m || boundsChanged(reduction)) {
    return new Reduced(reduction, variables, rows, indicesOf(removable, 1, space));
  }
  return {
    problem,
    variables,
    rows,
    forward: (start) => start,
    back: (point) => point,
    isStrained: false,
    refresh: () => !reduction.readBounds() && !boundsChanged(reduction),
  };
}

class Reduced implements Presolved {
  readonly problem: Problem;
  /** The original variables, with the removed ones at their values. */
  private readonly x: Float64Array;

  constructor(
    private readonly reduction: Reduction,
    readonly variables: Int32Array,
    readonly rows: Int32Array,
    private readonly removed: Int32Array,
  ) {
    const { problem, pinned, space } = reduction;
    this.x = space.reals(problem.n);
    this.problem = restrict(problem, variables, rows, this.x, space);
    // From here on the structure is worth more than any further removal.
    pin(rows, pinned);
    this.publishBounds();
  }

  get isStrained(): boolean {
    return this.reduction.isStrained;
  }

  refresh(): boolean {
    const { lower, upper, dropped, pinned } = this.reduction;
    if (reduce(this.reduction)) return false;
    if (this.removed.some((j) => lower[j] < upper[j]) || dropped.some((gone, i) => gone === pinned[i])) return false;
    this.publishBounds();
    return true;
  }

  forward(start: Start): Start {
    const { n, m } = this.problem;
    const x = gather(start.x, this.variables, new Float64Array(n));
    if (!start.lambda) return { x };
    const lambda = start.lambda.slice();
    const z = start.z?.slice() ?? new Float64Array(start.x.length);
    this.reduction.trail.replay(this.reduction.dropped, lambda, z);
    return {
      x,
      lambda: gather(lambda, this.rows, new Float64Array(m)),
      z: start.z && gather(z, this.variables, new Float64Array(n)),
    };
  }

  back(point: Point): Point {
    const { n, m } = this.reduction.problem;
    const x = scatter(point.x, this.variables, this.x.slice());
    const lambda = scatter(point.lambda, this.rows, new Float64Array(m));
    const z = scatter(point.z, this.variables, new Float64Array(n));
    if (this.removed.length > 0) this.balanceRemovedVariables(x, lambda, z);
    this.reduction.trail.undo(lambda, z);
    return { x, lambda, z };
  }

  /** A fixed variable's multiplier is whatever makes the Lagrangian stationary, where that is defined. */
  private balanceRemovedVariables(x: Float64Array, lambda: Float64Array, z: Float64Array): void {
    const { derivatives, jacobianPattern } = this.reduction.problem;
    this.reduction.space.during((scratch) => {
      const gradient = scratch.reals(x.length);
      const jacobian = scratch.reals(jacobianPattern.column.length);
      derivatives(x, gradient, jacobian);
      addTransposed(jacobianPattern, jacobian, lambda, gradient);
      for (const j of this.removed) z[j] = Number.isFinite(gradient[j]) ? 0 - gradient[j] : 0;
    });
  }

  private publishBounds(): void {
    const { reduction, problem, variables, rows } = this;
    this.x.set(reduction.lower);
    gather(reduction.lower, variables, problem.lower);
    gather(reduction.upper, variables, problem.upper);
    gather(reduction.rowLower, rows, problem.rowLower);
    gather(reduction.rowUpper, rows, problem.rowUpper);
  }
}

function boundsChanged({ problem, lower, upper, rowLower, rowUpper }: Reduction): boolean {
  return (
    differ(lower, problem.lower) ||
    differ(upper, problem.upper) ||
    differ(rowLower, problem.rowLower) ||
    differ(rowUpper, problem.rowUpper)
  );
}

/** @compiled if resident(a) */
function differ(a: Float64Array, b: Float64Array): boolean {
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return true;
  return false;
}

/** @compiled if resident(removable) */
function markRemovable(reduction: Reduction, removable: Uint8Array): void {
  const { lower, upper, paired } = reduction;
  for (let j = 0; j < lower.length; j++) if (lower[j] === upper[j] && !paired[j]) removable[j] = 1;
}

/** @compiled if resident(rows) */
function pin(rows: Int32Array, pinned: Uint8Array): void {
  for (let i = 0; i < rows.length; i++) pinned[rows[i]] = 1;
}

function indicesOf(flags: Uint8Array, flag: number, space: Space): Int32Array {
  const indices = space.ints(flags.length);
  return space.trim(indices, listIndices(flags, flag, indices));
}

/** @compiled if resident(out) */
function listIndices(flags: Uint8Array, flag: number, out: Int32Array): number {
  let count = 0;
  for (let i = 0; i < flags.length; i++) if (flags[i] === flag) out[count++] = i;
  return count;
}
