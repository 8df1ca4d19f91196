// The covariance of a fit's parameters, from the Jacobian at the solution.
import { addScaled, dot, norm2 } from '../core/vector.js';
import { linearSystemFor, type LinearSystem } from '../nlp/least-squares/linear-system.js';
import { Linearization, Misfit } from '../nlp/least-squares/misfit.js';
import type { Ending } from './fitter.js';

/** A parameter is unidentified if its component in the Jacobian's null space exceeds this. */
const INVOLVED = 1e-4;
/** An active constraint is redundant if, after the others, less than this is left of its gradient's variance. */
const REDUNDANT = 1e-10;

export class Uncertainty {
  readonly degreesOfFreedom: number;
  readonly isUnidentified: readonly boolean[];
  /** Of those, the ones that have no effect even alone. */
  readonly isIdle: readonly boolean[];
  /** The variance of a weighted residual. */
  private readonly variance: number;
  private readonly system: LinearSystem;
  /** The projection onto the active constraints: the covariance is (JᵀJ)⁻¹ − Σ u·uᵀ. */
  private readonly removed: Float64Array[] = [];

  /** With `isAbsolute`, the factors are the reciprocals of known standard deviations. */
  constructor(
    misfit: Misfit,
    end: Linearization,
    { onBound, binding }: Ending,
    isIdle: readonly boolean[],
    isAbsolute: boolean,
  ) {
    const normals = binding.map(({ jacobian }) => {
      const gradient = new Float64Array(end.x.length);
      jacobian(end.x, gradient);
      const length = norm2(gradient.map((entry, j) => entry / (end.columnNorms[j] || Infinity)));
      return gradient.map((entry) => entry / (length || 1));
    });
    // Appending the constraints' gradients to J leaves the projected covariance as it is, and can restore J's rank.
    const at = withRows(end, normals);
    this.isIdle = onBound.map((_, j) => isIdle[j] && normals.every((normal) => normal[j] === 0));
    const scales = at.columnNorms.map((norm, j) => (onBound[j] || this.isIdle[j] ? 0 : norm));
    this.system = linearSystemFor(at);
    this.system.load();
    this.system.scale(scales);
    const { shares, rank } = this.system.nullSpace();
    this.isUnidentified = Array.from(shares, (share, j) => !onBound[j] && (scales[j] === 0 || share > INVOLVED));
    for (const normal of normals) {
      const image = this.inverseTimes(normal);
      const left = dot(normal, image);
      if (left > REDUNDANT) this.removed.push(image.map((value) => value / Math.sqrt(left)));
    }
    const points = misfit.factors.reduce((count, factor) => count + Number(factor > 0), 0);
    this.degreesOfFreedom = points - rank + this.removed.length;
    const scatter = misfit.robust
      ? robustVariance(misfit, end, points, this.degreesOfFreedom)
      : (2 * end.cost) / this.degreesOfFreedom;
    this.variance = isAbsolute ? 1 : this.degreesOfFreedom > 0 ? scatter : NaN;
  }

  /** The covariance matrix times a vector. What is held or unidentified adds nothing. */
  times(vector: Float64Array): Float64Array {
    return this.inverseTimes(vector).map((value) => value * this.variance);
  }

  /** The variance of a function of the parameters that has this gradient (the delta method). */
  varianceAlong(gradient: Float64Array): number {
    return Math.max(0, dot(gradient, this.times(gradient)));
  }

  private inverseTimes(vector: Float64Array): Float64Array {
    const product = this.system.inverseTimes(vector);
    for (const u of this.removed) addScaled(product, -dot(u, vector), u);
    return product;
  }
}

/** Huber's (1981, §7.6) estimate, for a Jacobian whose rows carry their robust weights. */
function robustVariance(
  { robust, factors }: Misfit,
  { residuals }: Linearization,
  points: number,
  freedom: number,
): number {
  const { loss, scale } = robust!;
  let [influence, weights, curvatures] = [0, 0, 0];
  residuals.forEach((residual, i) => {
    if (factors[i] === 0) return;
    const weight = loss.weight(residual / scale);
    influence += (weight * residual) ** 2;
    weights += weight / points;
    curvatures += loss.curvature(residual / scale) / points;
  });
  return ((influence / freedom) * weights) / curvatures ** 2;
}

function withRows(at: Linearization, rows: readonly Float64Array[]): Linearization {
  if (rows.length === 0) return at;
  const [n, m, entries] = [at.x.length, at.weighted.length, at.jacobian.length];
  const start = new Int32Array(m + rows.length + 1).map((_, i) => at.pattern.start[i] ?? entries + (i - m) * n);
  const column = new Int32Array(entries + rows.length * n).map((_, k) => at.pattern.column[k] ?? (k - entries) % n);
  const longer = new Linearization({ start, column }, n);
  longer.jacobian.set(at.jacobian);
  rows.forEach((row, i) => longer.jacobian.set(row, entries + i * n));
  longer.columnNorms.set(at.columnNorms.map((norm, j) => Math.hypot(norm, ...rows.map((row) => row[j]))));
  longer.accuracy = at.accuracy;
  return longer;
}
