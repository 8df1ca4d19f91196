import type { Monitor } from '../../core/monitor.js';
import { addTransposed, type SparsePattern } from '../../core/sparse.js';
import { allFinite, dot, lowerMedian, norm2 } from '../../core/vector.js';
import type { Field } from './field.js';
import type { Loss } from './loss.js';

/** The median size of a normal error, in standard deviations. */
const NORMAL_MEDIAN = 0.6745;
/** Below these shares of a Jacobian's columns, a singular value may be an error of rounding, or of differences. */
const ACCURACY = { exact: 1e-13, differences: 2e-9 };

/** The least-squares model of the misfit at x. A robust loss enters by reweighting the rows (Beaton and Tukey 1974). */
export class Linearization {
  readonly x: Float64Array;
  /** As `Misfit.evaluate` writes them. */
  readonly residuals: Float64Array;
  /** The square root of each row's robust weight, by which `weighted` and `jacobian` are multiplied. */
  readonly roots: Float64Array;
  readonly weighted: Float64Array;
  readonly jacobian: Float64Array;
  readonly gradient: Float64Array;
  readonly columnNorms: Float64Array;
  cost = NaN;
  /** The norm of the errors in the residuals' values: from rounding, and from that or the function's own noise. */
  rounding = 0;
  noise = 0;
  /** The share of its norm by which a column may be wrong. */
  accuracy = 0;

  constructor(
    readonly pattern: SparsePattern,
    n: number,
  ) {
    [this.x, this.gradient, this.columnNorms] = [0, 0, 0].map(() => new Float64Array(n));
    [this.residuals, this.roots, this.weighted] = [0, 0, 0].map(() => new Float64Array(pattern.start.length - 1));
    this.jacobian = new Float64Array(pattern.column.length);
  }

  get costNoise(): number {
    return (norm2(this.weighted) + this.noise) * this.noise;
  }
}

/** What a fit minimises: the sum of a loss over the weighted residuals, factor·(field − observed). */
export class Misfit {
  readonly size: number;
  /** Unset for plain squares. */
  robust: { loss: Loss; scale: number } | undefined;

  constructor(
    readonly field: Field,
    readonly observed: Float64Array,
    readonly factors: Float64Array,
    readonly monitor: Monitor,
  ) {
    this.size = observed.length;
  }

  /** Writes the weighted residuals and returns the cost, which is half of chi-square under plain squares. */
  evaluate(x: Float64Array, residuals: Float64Array): number {
    const { observed, factors, robust } = this;
    this.monitor.counts.functionEvaluations++;
    this.field.values(x, residuals);
    for (let i = 0; i < residuals.length; i++) residuals[i] = factors[i] && factors[i] * (residuals[i] - observed[i]);
    if (!robust) return dot(residuals, residuals) / 2;
    let cost = 0;
    for (let i = 0; i < residuals.length; i++) cost += robust.loss.value(residuals[i] / robust.scale);
    return cost * robust.scale ** 2;
  }

  /** Moves `at` to x. False if a value or a derivative is undefined there. */
  linearize(x: Float64Array, at: Linearization, known?: { cost: number; residuals: Float64Array }): boolean {
    const { field, factors, robust } = this;
    const { start, column } = field.pattern;
    const { residuals, roots, weighted, jacobian, columnNorms } = at;
    at.x.set(x);
    if (known) residuals.set(known.residuals);
    at.cost = known?.cost ?? this.evaluate(x, residuals);
    if (!Number.isFinite(at.cost)) return false;
    this.monitor.counts.gradientEvaluations++;
    field.jacobian(x, jacobian);
    columnNorms.fill(0);
    for (let i = 0; i < this.size; i++) {
      roots[i] = robust ? Math.sqrt(robust.loss.weight(residuals[i] / robust.scale)) : 1;
      weighted[i] = roots[i] * residuals[i];
      const factor = roots[i] * factors[i];
      for (let k = start[i]; k < start[i + 1]; k++) {
        jacobian[k] = factor && factor * jacobian[k];
        columnNorms[column[k]] += jacobian[k] * jacobian[k];
      }
    }
    columnNorms.forEach((squares, j) => (columnNorms[j] = Math.sqrt(squares)));
    addTransposed(field.pattern, jacobian, weighted, at.gradient.fill(0));
    this.measureErrors(at);
    return allFinite(columnNorms);
  }

  /** The standard deviation of the weighted residuals, from their median size. */
  spread({ residuals }: Linearization): number {
    return lowerMedian(residuals.filter((_, i) => this.factors[i] > 0).map(Math.abs)) / NORMAL_MEDIAN;
  }

  private measureErrors(at: Linearization): void {
    const { observed, factors } = this;
    const { differences } = this.field;
    let [sizes, measured] = [0, 0];
    for (let i = 0; i < this.size; i++) {
      const factor = at.roots[i] * factors[i];
      sizes += (factor * observed[i]) ** 2;
      if (differences) measured += (factor * differences.noise[i]) ** 2;
    }
    const terms = Math.sqrt(sizes) + norm2(at.weighted) + norm2(at.columnNorms.map((norm, j) => norm * at.x[j]));
    at.rounding = Number.EPSILON * terms;
    at.noise = Math.max(Math.sqrt(measured), at.rounding);
    at.accuracy = differences ? ACCURACY.differences : ACCURACY.exact;
  }
}
