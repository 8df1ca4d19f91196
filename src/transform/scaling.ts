import type { Point, Problem, Start } from '../core/problem.js';
import { createRandom } from '../core/random.js';
import { clamp } from '../core/vector.js';
import type { Transform } from './transform.js';

/** A function is scaled down until its largest first derivative at the start is at most this. */
const STEEP = 100;
/** An objective whose slopes are all below this is scaled up, or any point would pass for stationary. */
const FLAT = 1e-3;

/** The factor that brings a slope to about `target`: a power of two, so that scaling loses no digits. */
function factorFor(slope: number, target: number): number {
  return 2 ** clamp(Math.floor(Math.log2(target / slope)), -30, 40);
}

/** Multiplies the objective and each constraint by a factor. */
export class Scaling implements Transform {
  readonly problem: Problem;
  private readonly factors: { objective: number; readonly rows: Float64Array };
  private readonly gradient: Float64Array;
  private readonly jacobian: Float64Array;
  private scalesRows = false;

  constructor(private readonly original: Problem) {
    const { m, hessian, hessianProduct, jacobianPattern } = original;
    const factors = (this.factors = { objective: 1, rows: new Float64Array(m).fill(1) });
    const { rows } = factors;
    const { start } = jacobianPattern;
    this.gradient = new Float64Array(original.n);
    this.jacobian = new Float64Array(jacobianPattern.column.length);
    const scratch = new Float64Array(m);
    const weighted = (lambda: Float64Array): Float64Array => {
      if (!this.scalesRows) return lambda;
      for (let i = 0; i < m; i++) scratch[i] = lambda[i] * rows[i];
      return scratch;
    };
    this.problem = {
      ...original,
      rowLower: new Float64Array(m),
      rowUpper: new Float64Array(m),
      scaling: Object.assign(factors, {
        unit: new Float64Array(original.n).fill(1),
        offset: new Float64Array(original.n),
      }),
      values: (x, c) => {
        const objective = original.values(x, c);
        if (this.scalesRows) for (let i = 0; i < m; i++) c[i] *= rows[i];
        return factors.objective * objective;
      },
      derivatives: (x, gradient, jacobian) => {
        original.derivatives(x, gradient, jacobian);
        if (factors.objective !== 1) for (let j = 0; j < gradient.length; j++) gradient[j] *= factors.objective;
        if (!this.scalesRows) return;
        for (let i = 0; i < m; i++)
          if (rows[i] !== 1) for (let k = start[i]; k < start[i + 1]; k++) jacobian[k] *= rows[i];
      },
      hessian: hessian && ((x, weight, lambda, out) => hessian(x, weight * factors.objective, weighted(lambda), out)),
      hessianProduct:
        hessianProduct &&
        ((x, weight, lambda, v, out) => hessianProduct(x, weight * factors.objective, weighted(lambda), v, out)),
    };
  }

  /** Takes the factors from the first derivatives at x. Undefined ones, and those of fixed variables, do not count. */
  choose(x: Float64Array): void {
    const { original, gradient, jacobian, factors } = this;
    const { lower, upper } = original;
    const { start, column } = original.jacobianPattern;
    const size = (value: number, j: number): number =>
      lower[j] < upper[j] && Number.isFinite(value) ? Math.abs(value) : 0;
    original.derivatives(x, gradient, jacobian);
    for (let i = 0; i < original.m; i++) {
      let slope = 0;
      for (let k = start[i]; k < start[i + 1]; k++) slope = Math.max(slope, size(jacobian[k], column[k]));
      factors.rows[i] = slope > STEEP ? factorFor(slope, STEEP) : 1;
    }
    const steepest = (): number => gradient.reduce((largest, value, j) => Math.max(largest, size(value, j)), 0);
    let slope = steepest();
    if (slope < FLAT) {
      // The start may just be near a stationary point, so a second point must agree that the objective is flat.
      original.derivatives(this.neighbour(x), gradient, jacobian);
      slope = Math.max(slope, steepest());
    }
    if (slope > STEEP) factors.objective = factorFor(slope, STEEP);
    else factors.objective = slope > 0 && slope < FLAT ? factorFor(slope, 2) : 1;
    this.scalesRows = factors.rows.some((factor) => factor !== 1);
  }

  /** Also reads the original's row bounds. */
  forward({ x, lambda, z }: Start): Start {
    const { original, problem } = this;
    const { objective, rows } = this.factors;
    for (let i = 0; i < rows.length; i++) {
      problem.rowLower[i] = original.rowLower[i] * rows[i];
      problem.rowUpper[i] = original.rowUpper[i] * rows[i];
    }
    return {
      x,
      lambda: lambda?.map((value, i) => (value * objective) / rows[i]),
      z: z?.map((value) => value * objective),
    };
  }

  back({ x, lambda, z }: Point): Point {
    const { objective, rows } = this.factors;
    return {
      x,
      lambda: lambda.map((value, i) => (value * rows[i]) / objective),
      z: z.map((value) => value / objective),
    };
  }

  backValues(objective: number, constraints: Float64Array): { objective: number; constraints: Float64Array } {
    const { factors } = this;
    return {
      objective: objective / factors.objective,
      constraints: constraints.map((value, i) => value / factors.rows[i]),
    };
  }

  private neighbour(x: Float64Array): Float64Array {
    const { lower, upper } = this.original;
    const random = createRandom(1);
    return x.map((value, j) => {
      const moved = value + (random() - 0.5) * Math.max(1, Math.abs(value));
      return clamp(moved, (value + lower[j]) / 2, (value + upper[j]) / 2);
    });
  }
}
