import { addTransposed } from '../../core/sparse.js';
import { clamp, violation } from '../../core/vector.js';
import { dentAllowed, provesInfeasible } from '../../verdict/infeasibility.js';
import type { PenaltyModel } from './model.js';

/**
 * What a subproblem's multipliers prove about the violation alone. For any y in [−1, 1]ᵐ, v(c + Jd) ≥ yᵀ(c + Jd − b),
 * where bᵢ is the bound that the sign of yᵢ names. With y = λ/ν this is tight as ν grows.
 */
export class ViolationBound {
  readonly y: Float64Array;
  /** Jᵀy */
  private readonly gradient: Float64Array;
  /** v(c) − yᵀ(c − b) */
  private rowGap = 0;

  constructor(private readonly model: PenaltyModel) {
    this.y = new Float64Array(model.problem.m);
    this.gradient = new Float64Array(model.problem.n);
  }

  measure(lambda: Float64Array): void {
    const { y, model } = this;
    const { rowLower, rowUpper, jacobianPattern } = model.problem;
    const { constraints, jacobian } = model.iterate;
    this.rowGap = 0;
    for (let i = 0; i < y.length; i++) {
      const bound = lambda[i] > 0 ? rowUpper[i] : rowLower[i];
      y[i] = Number.isFinite(bound) ? clamp(lambda[i] / model.penalty, -1, 1) : 0;
      const proved = y[i] === 0 ? 0 : y[i] * (constraints[i] - bound);
      this.rowGap += violation(constraints[i], rowLower[i], rowUpper[i]) - proved;
    }
    addTransposed(jacobianPattern, jacobian, y, this.gradient.fill(0));
  }

  /** No step in the model's box lowers the linearised violation by more than this. */
  attainableDecrease(): number {
    const { gradient } = this;
    const { boxLower, boxUpper } = this.model;
    let decrease = this.rowGap;
    for (let j = 0; j < gradient.length; j++) decrease -= gradient[j] * (gradient[j] > 0 ? boxLower[j] : boxUpper[j]);
    return decrease;
  }

  /** Whether the iterate is a stationary point of the violation, so that no step of x's own size would dent it. */
  isStationary(tolerance: number): boolean {
    const { problem, iterate, violation } = this.model;
    return this.rowGap <= dentAllowed(tolerance) * violation && provesInfeasible(problem, iterate, this.y, tolerance);
  }
}
