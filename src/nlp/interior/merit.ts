import type { BarrierPoint } from './barrier-point.js';
import type { BarrierState } from './state.js';

/** The share of the predicted gain in feasibility that the penalty must turn into a fall of the merit function. */
const FEASIBILITY_SHARE = 0.1;
/** The range of penalties begins as wide as it usefully can. */
const LEAST_PENALTY = 1e-8;
const FIRST_HIGH_PENALTY = 1e4;
/** The most that ‖r‖ may grow to, as a multiple of max(1, ‖r‖) at the start and before the step. */
const GROWTH = { overall: 1e4, step: 10 };
/** A penalty is raised beyond what is needed by these factors, and a single one falls by the last for each new μ. */
const PENALTY = { single: 1.5, high: 10, relaxing: 10 };
/** The low end moves this share of the way to the penalty at which a step broke even (Curtis and Nocedal 2008). */
const LEARNING = 0.01;
/** In roundings of the barrier function. */
const NOISE = 10 * Number.EPSILON;
/** How many of the points that were left are remembered. */
const MEMORY = 64;

/**
 * The merit function φ + π·‖r‖₂. The flexible rule accepts a step that lowers it for any π in a range whose ends it
 * adjusts (Curtis and Nocedal 2008); the single rule keeps the range to one value.
 */
export class Merit {
  private low = LEAST_PENALTY;
  private high = LEAST_PENALTY;
  private infeasibilityLimit = Infinity;
  /** ‖r‖ and φ of the points that were left for feasibility's sake under this μ. No step may return behind one. */
  private readonly left = new Float64Array(2 * MEMORY);
  private leftCount = 0;

  constructor(
    private readonly state: BarrierState,
    private readonly flexible: boolean,
  ) {}

  begin(): void {
    this.leftCount = 0;
    this.low = LEAST_PENALTY;
    this.high = this.flexible ? FIRST_HIGH_PENALTY : LEAST_PENALTY;
    this.infeasibilityLimit = GROWTH.overall * Math.max(1, this.state.current.infeasibility);
  }

  /** A new barrier problem is a new start for the penalty. */
  relax(): void {
    this.leftCount = 0;
    if (this.flexible) this.low = LEAST_PENALTY;
    else this.high = this.low = Math.max(LEAST_PENALTY, this.low / PENALTY.relaxing);
  }

  /**
   * Returns the penalty that makes a step a descent direction, given the change of φ's model and the fall of ‖r‖
   * that it predicts (Waltz, Morales, Nocedal and Orban 2006, section 3.1).
   */
  penaltyFor(modelChange: number, feasibilityGain: number): number {
    const needed = feasibilityGain > 0 ? modelChange / ((1 - FEASIBILITY_SHARE) * feasibilityGain) : 0;
    if (!this.flexible) return (this.high = this.low = needed > this.low ? PENALTY.single * needed : this.low);
    this.high = Math.max(this.high, PENALTY.high * needed);
    return Math.max(this.low, needed);
  }

  /** How much the trial point lowers the merit function, for the kinder end of the range. */
  reduction(): number {
    const { current, trial } = this.state;
    const limit = Math.min(this.infeasibilityLimit, GROWTH.step * Math.max(1, current.infeasibility));
    if (!(trial.infeasibility <= limit) || this.isBehind(trial)) return -Infinity;
    return this.reductionFor(trial.infeasibility < current.infeasibility ? this.high : this.low, current, trial);
  }

  /** The size below which a change of the merit function may be rounding error. */
  noise(): number {
    const { current, mu, model } = this.state;
    const size = Math.max(Math.abs(current.barrier(mu)), Math.abs(model.weight * current.iterate.objective));
    return NOISE * size + Number.MIN_VALUE;
  }

  /** After a step that the low end would have refused, raises it, so that such steps cannot be undone for ever. */
  learn(from: BarrierPoint, to: BarrierPoint): void {
    if (to.infeasibility >= from.infeasibility || this.reductionFor(this.low, from, to) >= -this.noise()) return;
    const slot = 2 * (this.leftCount++ % MEMORY);
    this.left[slot] = from.infeasibility;
    this.left[slot + 1] = from.barrier(this.state.mu);
    const breakEven = -this.reductionFor(0, from, to) / (from.infeasibility - to.infeasibility);
    this.low = Math.min(this.high, this.low + LEARNING * (breakEven - this.low));
  }

  private isBehind(point: BarrierPoint): boolean {
    const barrier = point.barrier(this.state.mu) - this.noise();
    for (let k = 0; k < Math.min(MEMORY, this.leftCount); k++) {
      if (point.infeasibility >= this.left[2 * k] && barrier >= this.left[2 * k + 1]) return true;
    }
    return false;
  }

  private reductionFor(penalty: number, from: BarrierPoint, to: BarrierPoint): number {
    const { mu } = this.state;
    return from.barrier(mu) - to.barrier(mu) + penalty * (from.infeasibility - to.infeasibility);
  }
}
