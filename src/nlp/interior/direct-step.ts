import { Degree } from '../../core/problem.js';
import { clamp } from '../../core/vector.js';
import type { Settings } from '../../options/settings.js';
import type { Direction } from '../predictor-corrector.js';
import type { BarrierParameter } from './barrier-parameter.js';
import { Centering } from './centering.js';
import type { Merit } from './merit.js';
import type { NewtonSystem } from './newton.js';
import type { BarrierState } from './state.js';
import { correctionRule, headNorm, type StepRecord } from './step.js';

/** The share of the predicted fall that a step must bring (Waltz, Morales, Nocedal and Orban 2006). */
const ARMIJO = 1e-8;
/** A backtrack keeps between these shares of the step. */
const BACKTRACK = { least: 0.25, most: 0.5 };
/** Second-order corrections go on while each leaves less than this share of the violation. */
const CORRECTIONS = { most: 4, share: 0.9 };
/**
 * A step is doubled up to this length and this share of the way to the boundary, while it brings this share of the linear
 * fall: above 2/3, the parabola through the last point promises a gain at twice the length. So little violation is none.
 */
const EXTENSION = { longest: 64, reach: 0.9, share: 0.7, violation: 1e-10 };
/** When a direct step is insisted on, the line search goes on for this long. */
const INSISTENT_BACKTRACKS = 40;

/** The share of the way to the boundary for a step without a search. A cone's boundary is curved, so more would cost the next step. */
const CONIC_FRACTION = 0.99;

/** A primal-dual step with a line search on the merit function (Waltz, Morales, Nocedal and Orban 2006). */
export class DirectStep {
  private readonly centering: Centering;
  private readonly direction: Direction;
  private readonly corrected: Direction;
  private readonly correctedResidual: Float64Array;
  private readonly wantsCorrection: ReturnType<typeof correctionRule>;
  /** The merit function's derivative along the direction, and the share of ‖r‖ that a full step removes. */
  private descent = 0;
  private consistency = 1;
  /** What a full step leaves of ‖r‖ in the linearised equations. */
  private unremoved = 0;

  constructor(
    private readonly state: BarrierState,
    private readonly newton: NewtonSystem,
    private readonly merit: Merit,
    parameter: BarrierParameter,
    private readonly settings: Settings,
    private readonly record: StepRecord,
  ) {
    this.centering = new Centering(state, newton, parameter);
    this.direction = newton.createDirection();
    this.corrected = newton.createDirection();
    this.correctedResidual = state.model.space.reals(state.model.problem.m);
    this.wantsCorrection = correctionRule(state.model.problem, settings);
  }

  /** False if the limits on refactorisations or backtracks were reached first; `insist` lifts both. */
  take(insist: boolean): boolean {
    const { state, newton, direction } = this;
    const { bar_maxrefactor, bar_maxbacktrack } = this.settings;
    if (!newton.factorize(insist || bar_maxrefactor < 0 ? Infinity : bar_maxrefactor)) return false;
    if (newton.system.kkt.isConvex) return this.takeWhole();
    if (this.centering.direct(direction)) {
      if (this.search(0)) return true;
      newton.solveFor(state.mu, direction);
    }
    return this.search(insist ? INSISTENT_BACKTRACKS : bar_maxbacktrack);
  }

  /** A Newton step towards the central path. Returns its length as a share of the gaps and multipliers; NaN if there is none. */
  center(): number {
    const { state, newton, direction } = this;
    if (!newton.factorize(Infinity)) return NaN;
    newton.solveFor(state.mu, direction);
    const length = direction.length(CONIC_FRACTION);
    if (state.tryStep(direction.w, length) !== 'defined' || !state.accept(direction, length, length)) return NaN;
    this.recordStep(direction, length);
    return 1 / Math.min(direction.primalReach, direction.dualReach);
  }

  /** Newton's equations describe a convex cone program exactly, but for the products. The merit function would only hold it back. */
  private takeWhole(): boolean {
    const { state, direction } = this;
    this.centering.predictAndCorrect(direction);
    let primal = direction.primalLength(CONIC_FRACTION);
    let dual = direction.dualLength(CONIC_FRACTION);
    // A Hessian ties the dual residual to x.
    if (state.model.problem.objectiveDegree !== Degree.Linear || state.model.squaresElastics)
      primal = dual = Math.min(primal, dual);
    if (state.tryStep(direction.w, primal) !== 'defined' || !state.accept(direction, dual, dual)) return false;
    this.consistency = 1;
    this.recordStep(direction, primal);
    return true;
  }

  private search(maxBacktracks: number): boolean {
    const { state, direction, merit } = this;
    this.predict();
    if (!(this.descent <= merit.noise()) && maxBacktracks === 0) return false;
    let length = direction.primalLength(state.boundaryFraction);
    for (let backtracks = 0; ; backtracks++) {
      const trial = state.tryStep(direction.w, length);
      const reduction = trial === 'defined' ? merit.reduction() : -Infinity;
      if (length === 1 && reduction > 0 && this.newton.inertia.primalShift > 0) length = this.extend(reduction);
      if (this.suffices(reduction, length) && this.accept(direction, length)) return true;
      const correctable = trial === 'outside' || (trial === 'defined' && this.wantsCorrection(state, backtracks === 0));
      if (correctable && this.correct(length)) return true;
      // The minimiser of the parabola through what is known, kept within bounds.
      const predicted = -this.descent * length;
      length *= clamp(predicted / (2 * (predicted - reduction)) || 0, BACKTRACK.least, BACKTRACK.most);
      if (backtracks < maxBacktracks) continue;
      if (maxBacktracks > 0) this.record.trustRadius = length * headNorm(direction.w, state.model.problem.n);
      return false;
    }
  }

  /** Sets the penalty and `descent`. */
  private predict(): void {
    const { state, direction } = this;
    const { infeasibility } = state.current;
    const slope = state.slope(direction.w);
    const curvature = this.curvatureAlong(slope);
    const gain = Math.max(0, infeasibility - this.unremoved);
    const penalty = this.merit.penaltyFor(slope + Math.max(0, curvature) / 2, gain);
    this.descent = slope - penalty * gain;
    this.consistency = infeasibility > 0 ? gain / infeasibility : 1;
  }

  /**
   * Also sets `unremoved`. The Newton equations give dᵀWd = −∇φᵀd − (λ + dλ)ᵀA·d with no product.
   * @compiled if resident(this.direction.lambda)
   */
  private curvatureAlong(slope: number): number {
    const { residual, iterate } = this.state.current;
    const { lambda: change } = this.direction;
    let curvature = -slope;
    let squares = 0;
    for (let i = 0; i < residual.length; i++) {
      const left = this.newton.leftOver(i, change[i]);
      curvature += (iterate.lambda[i] + change[i]) * (residual[i] - left);
      squares += left * left;
    }
    this.unremoved = Math.sqrt(squares);
    return curvature;
  }

  private suffices(reduction: number, length: number): boolean {
    return reduction >= Math.max(0, -ARMIJO * length * this.descent) - this.merit.noise();
  }

  /** A convexified Hessian overrates the curvature, so its step is doubled for as long as that pays. Leaves the trial there. */
  private extend(fullStepReduction: number): number {
    const { state, direction } = this;
    const allowed = Math.max(state.trial.infeasibility, state.current.infeasibility, EXTENSION.violation);
    const limit = Math.min(EXTENSION.longest, EXTENSION.reach * direction.primalReach);
    let length = 1;
    for (
      let best = fullStepReduction;
      2 * length <= limit && best > -EXTENSION.share * length * this.descent;
      length *= 2
    ) {
      const defined = state.tryStep(direction.w, 2 * length) === 'defined' && state.trial.infeasibility <= allowed;
      const reduction = defined ? this.merit.reduction() : -Infinity;
      if (!(reduction > best)) {
        state.tryStep(direction.w, length);
        break;
      }
      best = reduction;
    }
    return length;
  }

  /** Second-order corrections: aims again, allowing for the curvature of the constraints that the trial point met. */
  private correct(length: number): boolean {
    const { state, corrected, correctedResidual: residual } = this;
    residual.set(state.current.residual);
    let last = length;
    const cap = length < this.direction.primalLength(state.boundaryFraction) ? length : 1;
    for (let count = 0; count < CORRECTIONS.most; count++) {
      const before = state.trial.infeasibility;
      addMiss(residual, state, last);
      this.newton.solve(residual, corrected);
      last = Math.min(cap, corrected.primalLength(state.boundaryFraction));
      const trial = state.tryStep(corrected.w, last);
      if (trial === 'defined' && this.suffices(this.merit.reduction(), length)) return this.accept(corrected, last);
      if (trial === 'undefined' || !(state.trial.infeasibility < CORRECTIONS.share * before)) break;
    }
    return false;
  }

  private accept(direction: Direction, length: number): boolean {
    const { state } = this;
    const dualLength = direction.dualLength(state.boundaryFraction);
    // λ follows x, whose Hessian it shapes; from a warm start it is nearly right, and may follow z to stay consistent.
    if (!state.accept(direction, state.warm ? dualLength : Math.min(1, length), dualLength)) return false;
    this.merit.learn(state.trial, state.current);
    this.recordStep(direction, length);
    return true;
  }

  private recordStep(direction: Direction, length: number): void {
    const { record } = this;
    record.kind = 'direct';
    record.norm = length * headNorm(direction.w, this.state.model.problem.n);
    record.linearProgress = Math.min(1, length) * this.consistency;
    record.trustRadius = Math.max(2 * record.norm, record.trustRadius / 2);
  }
}

/**
 * Adds what a trial step of this length missed the linearised equations by, for a step of length 1.
 * @compiled if resident(residual)
 */
function addMiss(residual: Float64Array, state: BarrierState, length: number): void {
  for (let i = 0; i < residual.length; i++) {
    residual[i] += (state.trial.residual[i] - (1 - length) * state.current.residual[i]) / length;
  }
}
