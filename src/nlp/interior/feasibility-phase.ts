import { clamp, normInf } from '../../core/vector.js';
import type { Settings } from '../../options/settings.js';
import { provesInfeasible } from '../../verdict/infeasibility.js';
import { BarrierProblem } from './barrier-problem.js';
import { placeElastics } from './initial-point.js';
import type { Machinery } from './machinery.js';
import { Phase } from './phase.js';
import type { BarrierState } from './state.js';

/** The violation is weighted so that its largest multiplier starts at this size, well above the barrier terms. */
const FIRST_MULTIPLIER = 1000;
/** A step that leaves this share of the violation has not lowered it. */
const STOPPED = 0.999;
/** A smaller violation would make the weight overflow the multipliers' range. */
const LEAST_VIOLATION = 1e-8;
/** μ aims at a duality gap of this share of the violation, with a margin for the barrier problem's own error. */
const FLOOR = { share: 0.01, margin: 20, least: 1e-20 };
/** On the way back, μ is raised towards the first of these, and neither it nor a multiplier exceeds the second. */
const HANDED_BACK = { least: 1e-3, most: 1e3 };

/**
 * Minimises the squared violation of the constraints, by the same barrier iteration on another BarrierProblem.
 * The ℓ1 violation has more local minima, each of which would be a false verdict of infeasibility.
 */
export class FeasibilityPhase extends Phase {
  /** ‖c(x) − s‖₁, now and a step ago. */
  violation = Infinity;
  private earlierViolation = Infinity;

  constructor(
    private readonly main: BarrierState,
    machinery: Machinery,
    settings: Settings,
  ) {
    const model = new BarrierProblem(main.model.problem, 'feasibility');
    super(model, machinery, settings, machinery.newtonMatrix ? 'dampmpc' : 'monotone');
  }

  /** Starts from the optimality phase's point. */
  enter(): void {
    const { model, state, main } = this;
    const { current } = state;
    model.load(main.staysFeasible);
    this.handOver(main, state);
    this.measureViolation();
    this.earlierViolation = Infinity;
    const largest = Math.max(
      LEAST_VIOLATION,
      this.violation / Math.max(1, model.problem.m),
      normInf(main.current.residual),
    );
    model.penalty = FIRST_MULTIPLIER / largest;
    state.mu = Math.max(Math.min(main.mu, FIRST_MULTIPLIER * this.violation), largest);
    placeElastics(state);
    current.measureGaps();
    for (let k = 0; k < model.boundCount; k++) current.z[k] = state.mu / current.gap[k];
    current.cones?.center(state.mu, Infinity);
    this.begin();
  }

  /** Hands the point back, with bound multipliers near the central path. */
  leave(): void {
    const { main } = this;
    const { current } = main;
    this.handOver(this.state, main);
    main.mu = clamp(main.mu, Math.min(HANDED_BACK.least, this.state.mu), HANDED_BACK.most);
    placeElastics(main);
    current.measureGaps();
    for (let k = 0; k < main.model.boundCount; k++) current.z[k] = Math.min(main.mu / current.gap[k], HANDED_BACK.most);
    current.cones?.center(main.mu, HANDED_BACK.most);
    main.snapSlacks();
  }

  /** Call after each step. Also sets the least μ that a verdict to this tolerance needs. */
  observe(tolerance: number): void {
    this.measureViolation();
    const share = Math.min(tolerance, (FLOOR.share * this.violation) / this.model.pairCount);
    this.parameter.floor = Math.max(FLOOR.least, (share * normInf(this.state.current.iterate.lambda)) / FLOOR.margin);
  }

  /** Whether the violation has stopped falling, and the multipliers show that it cannot. */
  isStationary(tolerance: number): boolean {
    const { iterate } = this.state.current;
    return (
      this.violation >= STOPPED * this.earlierViolation &&
      provesInfeasible(iterate.problem, iterate, iterate.lambda, tolerance)
    );
  }

  private handOver(from: BarrierState, to: BarrierState): void {
    to.current.iterate.copyFrom(from.current.iterate);
    to.current.iterate.lambda.fill(0);
    to.current.w.set(from.current.w.subarray(0, this.model.elasticStart));
    to.current.cones?.pushInside(0, 0);
    to.staysFeasible = from.staysFeasible;
  }

  private measureViolation(): void {
    const { w, iterate } = this.state.current;
    const { n, m } = this.model.problem;
    this.earlierViolation = this.violation;
    this.violation = 0;
    for (let i = 0; i < m; i++)
      if (!this.model.dropped[i]) this.violation += Math.abs(iterate.constraints[i] - w[n + i]);
  }
}
