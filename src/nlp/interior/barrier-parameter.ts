import { allRowsLinear } from '../../core/problem.js';
import type { Settings } from '../../options/settings.js';
import type { Merit } from './merit.js';
import type { BarrierState } from './state.js';

export type MuRule = Exclude<Settings['bar_murule'], 'auto'>;

/** A barrier problem counts as solved when its error is at most this many μ. */
const SOLVED = 10;
/** μ then falls by this factor, or to this power if that is less (Wächter and Biegler 2006, equation 7). */
const DECREASE = { factor: 0.2, power: 1.5 };
/** A free iteration must bring the error below this share of the worst of so many before it. */
const PROGRESS = { share: 0.9999, memory: 4 };
/** A held μ is this share of the mean gap·z (Nocedal, Wächter and Waltz 2009, section 5). */
const HELD_SIGMA = 0.8;
/** μ may run ahead of the residuals by this factor. */
const AHEAD = 100;
/** LOQO's rule (Vanderbei and Shanno 1999): σ = factor·min(slope·(1 − ξ)/ξ, most)³, here with a floor. */
const LOQO = { factor: 0.1, slope: 0.05, most: 2, least: 0.01 };
/** So many steps in a row below this length, under a small μ and far from a solution, are a slide along the boundary. */
const SLIDE = { steps: 4, length: 0.05, mu: 0.01, error: 1e-3 };
/** So are this many steps along curved rows that leave the dual error this many times a held μ. */
const CREEP = { steps: 40, slopes: 1e3 };
/** After a step below this length, μ may be lifted by up to this factor. */
const LIFT = { length: 0.1, most: 100 };
/** Near a solution, centring costs far less than this share of the objective. */
const GIVEN_UP = 0.01;
/** A held μ is raised by this factor at least, and at most this often, so that it falls in the end. */
const RAISE = { factor: 10, times: 8 };

/**
 * Decides when μ may change. Under every rule but the monotone one, μ is free to follow the complementarity gap for
 * as long as the KKT error falls; when it does not, μ is held until its barrier problem is solved (Nocedal, Wächter
 * and Waltz 2009, section 5).
 */
export class BarrierParameter {
  free = false;
  /** The least μ worth aiming for. */
  floor = 0;
  /** The first mean gap·z over the first residuals. */
  private residualRatio = 0;
  /** A least μ that short steps have called for. */
  private lift = 0;
  private shortSteps = 0;
  /** The steps since μ last changed, and its value. */
  private readonly held = { steps: 0, mu: NaN };
  private raises = 0;
  /** The lowest point of the present run of feasible ones, with its barrier terms for μ = 1. */
  private readonly least = { objective: Infinity, terms: 0 };
  private readonly recentErrors = new Float64Array(PROGRESS.memory);
  private freeIterations = 0;
  /** Only then does λᵀr belong to the duality gap. */
  private readonly linearRows: boolean;

  constructor(
    private readonly state: BarrierState,
    private readonly merit: Merit,
    readonly rule: MuRule,
  ) {
    this.linearRows = allRowsLinear(state.model.problem);
  }

  begin(): void {
    const { state } = this;
    this.free = this.rule !== 'monotone' && state.model.pairCount > 0;
    this.residualRatio = state.complementarity / Math.max(1, state.meanPrimalError, state.meanDualError);
    this.recentErrors.fill(Infinity);
    this.least.objective = Infinity;
    this.held.mu = NaN;
    this.freeIterations = this.raises = this.shortSteps = this.lift = 0;
  }

  /** Called before each step, with the length of the last one. */
  update(lastLength: number): void {
    const { state } = this;
    if (state.model.pairCount === 0) {
      // With no barrier, μ only sizes the regularisation.
      state.mu = Math.max(this.floor, Math.min(state.mu, state.error(0)));
      return;
    }
    if (this.rule !== 'monotone') {
      if (this.raiseIfJammed(lastLength)) return;
      if ((this.free || this.isSolved()) && this.makesProgress()) {
        this.free = true;
        return this.merit.relax();
      }
      if (this.free) return this.hold();
    }
    if (this.outweighsObjective()) this.lower();
    while (this.isSolved() && this.lower());
  }

  /** Leaves free mode. */
  hold(): void {
    this.free = false;
    this.center(HELD_SIGMA);
    this.merit.relax();
  }

  /** The Fiacco-McCormick decrease. False if μ is at its floor. */
  lower(): boolean {
    const { state } = this;
    if (state.mu <= this.floor) return false;
    state.mu = Math.max(this.floor, Math.min(DECREASE.factor * state.mu, state.mu ** DECREASE.power));
    this.merit.relax();
    return true;
  }

  /** Sets μ = σ·(mean gap·z). A μ far ahead of the residuals would pin the iterates to the boundary too soon. */
  center(sigma: number): void {
    const { state } = this;
    const residual = Math.max(state.meanPrimalError, state.meanDualError / state.dualScale);
    const inStep = Math.min(state.complementarity, (this.residualRatio * residual) / AHEAD);
    state.mu = Math.max(sigma * state.complementarity, this.floor, this.lift, inStep);
  }

  /** Small when every gap·z is near the mean. */
  centralitySigma(): number {
    const spread = this.state.leastProduct / this.state.complementarity;
    return Math.max(LOQO.least, LOQO.factor * Math.min((LOQO.slope * (1 - spread)) / spread, LOQO.most) ** 3);
  }

  /**
   * Whether feasible steps have given up much of the objective for wider gaps. Such a barrier problem may have no
   * minimum, as −μ·log(gap) falls for ever where the objective levels off, so μ must not wait for it to be solved.
   */
  private outweighsObjective(): boolean {
    const { state, least } = this;
    const objective = state.current.barrier(0);
    const terms = state.current.barrier(1) - objective;
    const rise = objective - least.objective;
    const isFeasible = state.isNearlyFeasible && state.model.weight > 0;
    const outweighs = rise > GIVEN_UP * Math.abs(least.objective) && rise <= state.mu * (least.terms - terms);
    if (!isFeasible || rise <= 0 || outweighs) {
      least.objective = isFeasible ? objective : Infinity;
      least.terms = terms;
    }
    return isFeasible && outweighs;
  }

  private isSolved(): boolean {
    return this.state.error(this.state.mu) <= SOLVED * this.state.mu;
  }

  /** Short steps show that μ fell too early: it goes back up to the residuals' share of the duality gap, or tenfold. */
  private raiseIfJammed(lastLength: number): boolean {
    const { state, held } = this;
    const wanted = Math.max(this.lift / 2, lastLength < LIFT.length ? LIFT.most * state.mu : 0);
    this.lift = this.linearRows ? Math.min(wanted, state.pricedResidual / state.model.pairCount) : 0;
    this.shortSteps = lastLength < SLIDE.length ? this.shortSteps + 1 : 0;
    held.steps = state.mu === held.mu ? held.steps + 1 : 0;
    held.mu = state.mu;
    const creeps =
      !this.linearRows && held.steps >= CREEP.steps && state.dualError > CREEP.slopes * state.dualScale * state.mu;
    const sliding = (creeps || this.shortSteps >= SLIDE.steps) && state.mu < SLIDE.mu && state.error(0) > SLIDE.error;
    if (this.free || this.raises >= RAISE.times || !(sliding || this.lift > RAISE.factor * state.mu)) return false;
    state.mu = Math.max(this.lift, RAISE.factor * state.mu);
    this.raises++;
    this.shortSteps = 0;
    this.merit.relax();
    return true;
  }

  private makesProgress(): boolean {
    const { state, recentErrors } = this;
    const error = state.meanDualError + state.meanPrimalError + state.complementarity;
    let worst = 0;
    for (let k = 0; k < PROGRESS.memory; k++) worst = Math.max(worst, recentErrors[k]);
    if (!(error <= PROGRESS.share * worst)) return false;
    recentErrors[this.freeIterations++ % PROGRESS.memory] = error;
    return true;
  }
}
