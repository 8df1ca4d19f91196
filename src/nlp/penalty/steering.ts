import { dot, normInf } from '../../core/vector.js';
import type { Settings } from '../../options/settings.js';
import type { PenaltyModel, Step } from './model.js';
import { ViolationBound } from './violation-bound.js';

const FIRST_PENALTY = 1000;
const LARGEST_PENALTY = 1e14;
/** The share of the attainable progress towards feasibility that a step must make: ε₁ of the paper. */
const SHARE = 0.1;
const MOST_RAISES = 4;

/**
 * Chooses the penalty ν by the steering rules of Byrd, Nocedal and Waltz (2008): a step must meet the linearised rows
 * if that is possible in the trust region, and otherwise make a share of the possible progress. A bound from duality
 * takes the place of the paper's extra subproblem with ν = ∞.
 */
export class Steering {
  private readonly bound: ViolationBound;
  private raises = 0;

  constructor(
    private readonly model: PenaltyModel,
    private readonly settings: Settings,
  ) {
    this.bound = new ViolationBound(model);
  }

  begin(): void {
    this.model.penalty = Math.min(LARGEST_PENALTY, Math.max(FIRST_PENALTY, 2 * normInf(this.model.iterate.lambda)));
    this.raises = 0;
  }

  /** Raises ν if the step falls short; the caller then solves its subproblem again. */
  raise(step: Step): boolean {
    const { model } = this;
    const again = this.raises < MOST_RAISES && model.penalty < LARGEST_PENALTY && this.fallsShort(step);
    this.raises = again ? this.raises + 1 : 0;
    if (again) model.penalty *= 10;
    return again;
  }

  /** Lets a ν that an earlier difficulty drove up come down again, since it spoils the subproblem's scaling. */
  relax({ lambda }: Step): void {
    const { model } = this;
    if (model.penalty > 1e3 * Math.max(1, normInf(lambda))) model.penalty /= 10;
  }

  /** Whether the step's multipliers show the iterate to be a stationary point of the violation. */
  provesStationary({ lambda }: Step, tolerance = this.settings.infeastol): boolean {
    this.bound.measure(lambda);
    return this.bound.isStationary(tolerance);
  }

  /** The rows' weights in the last such proof. */
  get proof(): Float64Array {
    return this.bound.y;
  }

  private fallsShort(step: Step): boolean {
    const { model } = this;
    const remaining = model.linearViolation(step.d);
    if (remaining <= 1e-9 * model.violation + model.negligibleViolation(this.settings.feastol)) return false;
    // No multiplier is near its cap, so what remains is the subproblem's inaccuracy.
    if (normInf(step.lambda) < 0.5 * model.penalty || this.provesStationary(step)) return false;
    const progress = model.violation - remaining;
    const cost = dot(model.iterate.gradient, step.d);
    if (!this.objectiveMatters(cost, progress)) return false;
    const attainable = this.bound.attainableDecrease();
    const mayMeetRows = attainable >= model.violation;
    return mayMeetRows || progress < SHARE * attainable || cost > (1 - SHARE) * model.penalty * progress;
  }

  /** Where only the rows' own curvature holds the step back, a larger ν would just scale the whole model. */
  private objectiveMatters(cost: number, progress: number): boolean {
    const { penalty, iterate, violationNoise } = this.model;
    if (penalty < 100 * normInf(iterate.gradient)) return true;
    return Math.abs(cost) >= 0.01 * penalty * (Math.abs(progress) - 100 * violationNoise);
  }
}
