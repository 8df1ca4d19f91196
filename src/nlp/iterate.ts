import { spaceOf, type Problem } from '../core/problem.js';
import { addTransposed } from '../core/sparse.js';
import { allFinite } from '../core/vector.js';

/** A primal-dual point with the problem's values and first derivatives there. */
export class Iterate {
  readonly x: Float64Array;
  readonly lambda: Float64Array;
  readonly z: Float64Array;
  objective = NaN;
  readonly constraints: Float64Array;
  readonly gradient: Float64Array;
  readonly jacobian: Float64Array;

  /** `x` lets the caller keep the variables inside a longer vector of its own. */
  constructor(
    readonly problem: Problem,
    x: Float64Array = spaceOf(problem).reals(problem.n),
  ) {
    const space = spaceOf(problem);
    this.x = x;
    this.lambda = space.reals(problem.m);
    this.z = space.reals(problem.n);
    this.constraints = space.reals(problem.m);
    this.gradient = space.reals(problem.n);
    this.jacobian = space.reals(problem.jacobianPattern.column.length);
  }

  /** Evaluates the functions at x; false if one is undefined. */
  evaluate(): boolean {
    this.objective = this.problem.values(this.x, this.constraints);
    return Number.isFinite(this.objective) && allFinite(this.constraints);
  }

  /** Evaluates the first derivatives at x; false if one is undefined. */
  differentiate(): boolean {
    this.problem.derivatives(this.x, this.gradient, this.jacobian);
    if (allFinite(this.gradient) && allFinite(this.jacobian)) return true;
    this.forgiveFixedVariables();
    return allFinite(this.gradient) && allFinite(this.jacobian);
  }

  /** out = weight·∇f + Jᵀλ @compiled if resident(this.gradient) */
  lagrangianGradient(out: Float64Array, weight = 1, lambda: Float64Array = this.lambda): void {
    const { gradient } = this;
    for (let j = 0; j < gradient.length; j++) out[j] = weight * gradient[j];
    addTransposed(this.problem.jacobianPattern, this.jacobian, lambda, out);
  }

  copyFrom(other: Iterate): void {
    this.x.set(other.x);
    this.lambda.set(other.lambda);
    this.z.set(other.z);
    this.objective = other.objective;
    this.constraints.set(other.constraints);
    this.gradient.set(other.gradient);
    this.jacobian.set(other.jacobian);
  }

  // No step moves a fixed variable, so √x with x fixed at 0 is harmless.
  private forgiveFixedVariables(): void {
    const { lower, upper, jacobianPattern } = this.problem;
    const { gradient, jacobian } = this;
    for (let j = 0; j < gradient.length; j++) {
      if (lower[j] === upper[j] && !Number.isFinite(gradient[j])) gradient[j] = 0;
    }
    for (let k = 0; k < jacobian.length; k++) {
      const j = jacobianPattern.column[k];
      if (lower[j] === upper[j] && !Number.isFinite(jacobian[k])) jacobian[k] = 0;
    }
  }
}
