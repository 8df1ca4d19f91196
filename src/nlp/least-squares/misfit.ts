import type { Monitor } from '../../core/monitor.js';
import { BLOCK_ROWS, type Block, type Field } from './field.js';

/** What a point costs, if not half of (factor·(value − observed))². */
export interface Criterion {
  readonly cost: (value: number, observed: number, factor: number) => number;
  /** The cost's derivative in the value. */
  readonly derivative: Criterion['cost'];
  /** The positive second derivative of the square that stands in for the cost (Beaton and Tukey 1974; Fisher scoring). */
  readonly weight: Criterion['cost'];
  /** If the cost has a scale of its own: a change of it that means nothing. */
  readonly negligible?: number;
}

/** What a fit minimises: the sum of its points' costs. A point whose factor is 0 has no part in it. */
export class Misfit {
  readonly size: number;
  /** Unset for plain squares. */
  criterion: Criterion | undefined;
  /** The field's values at the point that was last evaluated. */
  readonly values: Float64Array;
  /** Of the block that was last weighed: the square roots of the weights, and the residuals of the squares. */
  readonly roots: Float64Array;
  readonly residuals: Float64Array;

  /** Without `factors`, each is 1. */
  constructor(
    readonly field: Field,
    readonly observed: Float64Array,
    readonly factors: Float64Array | undefined,
    readonly monitor: Monitor,
  ) {
    this.size = observed.length;
    this.values = new Float64Array(this.size);
    [this.roots, this.residuals] = [0, 0].map(() => new Float64Array(Math.min(BLOCK_ROWS, this.size)));
  }

  /** The cost, which is half of chi-square under plain squares. */
  evaluate(x: Float64Array): number {
    const { observed, factors, criterion, values } = this;
    this.monitor.counts.functionEvaluations++;
    this.field.values(x, values);
    let cost = 0;
    for (let i = 0; i < values.length; i++) {
      const factor = factors ? factors[i] : 1;
      if (factor === 0) continue;
      const residual = factor * (values[i] - observed[i]);
      cost += criterion ? criterion.cost(values[i], observed[i], factor) : (residual * residual) / 2;
    }
    return cost;
  }

  /** Sets `roots` and `residuals`, and returns the block's cost. */
  weigh({ rows, values, count }: Block): number {
    const { observed, factors, criterion, roots, residuals } = this;
    let cost = 0;
    for (let i = 0; i < count; i++) {
      const y = observed[rows[i]];
      const factor = factors ? factors[rows[i]] : 1;
      if (criterion && factor !== 0) {
        roots[i] = Math.sqrt(criterion.weight(values[i], y, factor));
        residuals[i] = criterion.derivative(values[i], y, factor) / roots[i];
        cost += criterion.cost(values[i], y, factor);
      } else {
        roots[i] = factor;
        residuals[i] = factor && factor * (values[i] - y);
        cost += (residuals[i] * residuals[i]) / 2;
      }
    }
    return cost;
  }

  /**
   * out = Jᵀc at x, for the Jacobian that is not weighted. Once a block is weighed, `coefficients` overwrites its part of
   * J·d with its part of c.
   */
  transposed(
    x: Float64Array,
    d: Float64Array,
    out: Float64Array,
    coefficients: (block: Block, image: Float64Array) => void,
  ): void {
    const { start, column } = this.field.layout.columns;
    const image = new Float64Array(this.roots.length);
    out.fill(0);
    this.field.sweep(x, (block) => {
      const { group, count, entries } = block;
      this.weigh(block);
      image.fill(0);
      for (let k = start[group], at = 0; k < start[group + 1]; k++, at += count) {
        const move = d[column[k]];
        for (let i = 0; i < count; i++) image[i] += entries[at + i] * move;
      }
      coefficients(block, image);
      for (let k = start[group], at = 0; k < start[group + 1]; k++, at += count) {
        let sum = 0;
        for (let i = 0; i < count; i++) if (this.roots[i] !== 0) sum += entries[at + i] * image[i];
        out[column[k]] += sum;
      }
    });
  }
}
