import type { Monitor } from '../../core/monitor.js';
import type { Outcome } from '../../core/outcome.js';
import type { Point, Problem, Start } from '../../core/problem.js';
import { Code } from '../../core/status.js';
import type { Task } from '../../core/task.js';
import { clamp } from '../../core/vector.js';
import type { Settings } from '../../options/settings.js';
import { ACCEPTABLE } from '../penalty/merit.js';
import { PenaltySearch } from '../penalty/search.js';
import type { Method } from '../restarts.js';
import { LpPhase } from './lp-phase.js';
import { TrialStep } from './trial-step.js';

/** Reaches the constraints that an interior solution has all but met, and few others. */
const POLISH_RADIUS = 1e-3;
/** With true curvature the first EQP step may go this much farther than the LP looks. */
const NEWTON_ROOM = 100;
const LARGEST_RADIUS = 1e6;
const SMALLEST_LP_RADIUS = 1e-10;

/** Sequential linear-quadratic programming (Byrd, Gould, Nocedal and Waltz 2004). */
export class ActiveSet extends PenaltySearch {
  private readonly lp: LpPhase;
  private readonly trial: TrialStep;
  private radius = 1;
  private lpRadius = 1;
  /** Set during a crossover. */
  private errorToBeat: number | undefined;

  constructor(problem: Problem, settings: Settings) {
    super(problem, settings, 'active');
    this.lp = new LpPhase(this.model, this.eqp.set);
    this.trial = new TrialStep(this.model, this.eqp);
  }

  override *solve(start: Start, monitor: Monitor): Task<Outcome> {
    if (!start.z) this.lp.forget();
    try {
      return yield* super.solve(start, monitor);
    } finally {
      this.lp.dispose();
      this.errorToBeat = undefined;
    }
  }

  /** From a point near a solution: takes at least one step, and more until the KKT errors are below the one given. */
  polish(start: Point, monitor: Monitor, errorToBeat: number): Task<Outcome> {
    this.errorToBeat = errorToBeat;
    this.lp.forget();
    return this.solve(start, monitor);
  }

  protected *descend(isRetry: boolean): Task<Code> {
    const { trial, lp, model, progress, iterate } = this;
    const delta = this.settings.delta * (isRetry ? 1 : Math.max(1, this.reachOfRows()));
    this.lpRadius = this.errorToBeat === undefined ? 0.8 * delta : POLISH_RADIUS;
    const boldness = model.curvature.exact && !isRetry ? NEWTON_ROOM : 1;
    this.radius = boldness * delta * Math.sqrt(Math.max(1, this.problem.n));
    this.eqp.begin(this.monitor);
    this.eqp.set.guess(iterate, iterate.constraints);
    for (let moved = true; ; yield) {
      const kept = this.keepWorkingSet();
      const chosen = kept || this.chooseWorkingSet();
      const code = moved || this.isOptimalNow() ? this.record(this.radius) : progress.limit();
      if (code !== undefined) return code;

      model.curvature.update(iterate, 1);
      if (!kept || !trial.buildWithoutLp(this.radius, this.settings.feastol)) {
        if (!(kept ? this.chooseWorkingSet() : chosen)) return progress.limit() ?? progress.stalled('no progress');
        if (this.isLocallyInfeasible()) return Code.Infeasible;
        trial.build(lp.step.d, this.radius);
      }
      const ratio = this.merit.judge(trial.step);
      this.updateRadii(ratio);
      moved = ratio >= ACCEPTABLE;
      if (moved) {
        this.advance(trial.isNewton ? 'eqp' : 'slqp');
        this.steering.relax(lp.step);
      } else if (this.isNegligible(this.radius)) return progress.stalled('small step');
    }
  }

  protected correct(d: Float64Array, error: Float64Array, out: Float64Array): boolean {
    const { eqp } = this;
    if (eqp.isFactorized) eqp.correct(d, error, out);
    return eqp.isFactorized;
  }

  protected isViolationStationary(tolerance: number): boolean {
    const { steering, lp, trial } = this;
    return steering.provesStationary(lp.step, tolerance) || steering.provesStationary(trial.step, tolerance);
  }

  protected override isAccurateEnough(): boolean {
    const { iteration, errors } = this.progress;
    if (this.errorToBeat === undefined) return true;
    return iteration > 0 && Math.max(errors.userFeasibility, errors.userOptimality) < this.errorToBeat;
  }

  /** The LP costs far more than the rest, so the last working set is tried again while its multipliers allow. */
  private keepWorkingSet(): boolean {
    const { eqp, iterate } = this;
    if (this.problem.m === 0 || eqp.set.leavesViolation()) return false;
    return eqp.factorize() && eqp.estimateMultipliers(iterate.lambda, iterate.lambda);
  }

  /** Solves the LP, steering the penalty, and estimates the multipliers of its working set. */
  private chooseWorkingSet(): boolean {
    const { lp, eqp } = this;
    this.model.confine(this.lpRadius);
    let solved: boolean;
    do solved = lp.solve(this.monitor);
    while (solved && eqp.set.leavesViolation() && this.steering.raise(lp.step));
    if (!solved && !lp.passOver()) return false;
    if (!eqp.factorize()) return false;
    eqp.estimateMultipliers(lp.step.lambda, this.iterate.lambda);
    return true;
  }

  /** The LP's radius stays near the length of the steps, so that it sees the constraints that matter and no others. */
  private updateRadii(ratio: number): void {
    const { trial, model, lpRadius, radius } = this;
    const length = this.eqp.length(trial.step.d);
    const longest = model.radiusOf(trial.step.d);
    if (ratio >= ACCEPTABLE) {
      const wholeLpStep = trial.cauchyShare === 1;
      const cauchyGrowth = wholeLpStep && ratio >= 0.75 && !trial.isNewton ? 3 : 1.2;
      const wanted = Math.max(1.2 * longest, cauchyGrowth * model.radiusOf(trial.cauchy), 0.1 * lpRadius);
      this.lpRadius = Math.min(wanted, wholeLpStep ? 7 * lpRadius : lpRadius);
      this.radius = Math.max(radius, Math.min(LARGEST_RADIUS, (ratio >= 0.9 ? 7 : ratio >= 0.3 ? 2 : 0) * length));
    } else {
      this.lpRadius = clamp(0.5 * longest || 0, 0.1 * lpRadius, lpRadius);
      this.radius = 0.5 * Math.min(radius, length || 0.1 * radius);
    }
    this.lpRadius = clamp(this.lpRadius, SMALLEST_LP_RADIUS, LARGEST_RADIUS);
  }
}

export function createActiveSet(problem: Problem, settings: Settings): Method {
  return new ActiveSet(problem, settings);
}
