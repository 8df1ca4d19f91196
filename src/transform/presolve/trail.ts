import { grown } from '../../core/vector.js';
import { Space } from '../../wasm/space.js';
import type { LinearRows } from './linear-rows.js';

/** 1 for an upper bound and -1 for a lower one: the sign of that bound's multiplier. */
export type Side = number;

const STRIDE = 4;

/**
 * The bounds that presolve derived from rows, in order. A multiplier on a derived bound belongs to the row that it
 * came from, and handing it over moves the multipliers of that row's other variables, so the trail is undone backwards
 * (Andersen and Andersen 1995, "Presolving in linear programming").
 */
export class Trail {
  /** Source row, target (a variable, or ~row), side, and the factor on the target within the source. */
  private steps: Float64Array;
  /** How much of it is in use. Setting an earlier value forgets what came since. */
  mark = 0;

  constructor(
    private readonly rows: LinearRows,
    likelySteps: number,
    space: Space,
  ) {
    this.steps = space.roomy().reals(STRIDE * Math.max(2, likelySteps));
  }

  variableBound(source: number, variable: number, side: Side, coefficient: number): void {
    if (this.mark === this.steps.length) this.steps = grown(this.steps, 0);
    this.steps[this.mark++] = source;
    this.steps[this.mark++] = variable;
    this.steps[this.mark++] = side;
    this.steps[this.mark++] = coefficient;
  }

  rowBound(source: number, row: number, side: Side, ratio: number): void {
    this.variableBound(source, ~row, side, ratio);
  }

  /** Moves multipliers from derived bounds to their sources, leaving Jᵀλ + z as it is. */
  undo(lambda: Float64Array, z: Float64Array): void {
    const { steps } = this;
    for (let s = this.mark - STRIDE; s >= 0; s -= STRIDE) {
      const target = steps[s + 1];
      const multiplier = target >= 0 ? z[target] : lambda[~target];
      if (!(multiplier * steps[s + 2] > 0)) continue;
      this.shift(steps[s], multiplier / steps[s + 3], lambda, z);
      if (target >= 0) z[target] = 0;
      else this.shift(~target, -multiplier, lambda, z);
    }
  }

  /** Moves the multipliers of dropped rows to the bounds that stand for them, for a warm start. */
  replay(dropped: Uint8Array, lambda: Float64Array, z: Float64Array): void {
    const { steps } = this;
    for (let s = 0; s < this.mark; s += STRIDE) {
      const source = steps[s];
      const target = steps[s + 1];
      const multiplier = lambda[source] * steps[s + 3];
      if (!dropped[source] || !(multiplier * steps[s + 2] > 0)) continue;
      if (target < 0) this.shift(~target, multiplier, lambda, z);
      this.shift(source, -lambda[source], lambda, z);
    }
  }

  private shift(row: number, change: number, lambda: Float64Array, z: Float64Array): void {
    const { start, column, value: coefficient } = this.rows;
    lambda[row] += change;
    for (let k = start[row]; k < start[row + 1]; k++) z[column[k]] -= coefficient[k] * change;
  }
}
