import type { Algorithm } from '../../core/events.js';
import { createMonitor, type Monitor } from '../../core/monitor.js';
import type { Outcome } from '../../core/outcome.js';
import { allRowsLinear, type Problem, type Start } from '../../core/problem.js';
import { Code } from '../../core/status.js';
import type { Task } from '../../core/task.js';
import { allFinite, clamp, violation } from '../../core/vector.js';
import type { Settings } from '../../options/settings.js';
import { createCurvature } from '../curvature/create.js';
import { findDefinedStart } from '../defined-start.js';
import { Iterate } from '../iterate.js';
import { NewtonProbe } from '../newton-probe.js';
import { isSmallStep, Progress, type StepReport } from '../progress.js';
import type { Method } from '../restarts.js';
import { EqualityQp } from './equality-qp.js';
import { Escape } from './escape.js';
import { Merit } from './merit.js';
import { PenaltyModel } from './model.js';
import { Steering } from './steering.js';

/** A variable this near to a bound, relatively, may carry that bound's multiplier. */
const ON_BOUND = 1e-7;
/** Iterations in a row that improve nothing, after which the search is given up. */
const PATIENCE = 40;
/** Ends that another start may avoid. */
const STUCK: readonly Code[] = [
  Code.Infeasible,
  Code.InfeasibleSmallStep,
  Code.InfeasibleNoProgress,
  Code.FeasibleNoProgress,
];

function isBetter(second: Outcome, first: Outcome): boolean {
  if (second.feasible || second.code === Code.UserStop) return true;
  if (first.feasible) return false;
  // A verdict stands unless the retry came clearly nearer to feasibility.
  const bar = first.code === Code.Infeasible && second.code !== Code.Infeasible ? 0.1 : 1;
  return (
    second.feasibilityError < bar * first.feasibilityError ||
    (second.code === Code.Infeasible && first.code !== Code.Infeasible)
  );
}

/** What SQP and the Active Set method have in common: the iterate, the penalty function and the ways to stop. */
export abstract class PenaltySearch implements Method {
  protected readonly iterate: Iterate;
  protected readonly model: PenaltyModel;
  protected readonly steering: Steering;
  protected readonly merit: Merit;
  protected readonly eqp: EqualityQp;
  readonly progress: Progress;
  protected monitor = createMonitor();

  private readonly escape: Escape;
  private readonly report: StepReport = { step: 'start', stepNorm: 0, trustRadius: 0 };
  private readonly reducedGradient: Float64Array;
  private smallSteps = 0;
  private idleSteps = 0;
  private leastError = Infinity;

  protected constructor(
    protected readonly problem: Problem,
    protected readonly settings: Settings,
    algorithm: Algorithm,
  ) {
    this.iterate = new Iterate(problem);
    this.model = new PenaltyModel(this.iterate, createCurvature(problem, settings));
    this.steering = new Steering(this.model, settings);
    this.merit = new Merit(this.model, settings, (d, error, out) => this.correct(d, error, out));
    this.eqp = new EqualityQp(this.model, settings.maxcgit);
    this.escape = new Escape(this.model, this.merit, this.eqp);
    this.progress = new Progress(problem, settings, algorithm, new NewtonProbe(problem, this.model.curvature));
    this.reducedGradient = new Float64Array(problem.n);
  }

  /** The main loop, from the current iterate. A retry should begin with a cautious trust region. */
  protected abstract descend(isRetry: boolean): Task<Code>;

  /** The second-order correction; see `Corrector`. */
  protected abstract correct(d: Float64Array, error: Float64Array, out: Float64Array): boolean;

  /** Whether the latest subproblem shows the iterate to be a stationary point of the violation. */
  protected abstract isViolationStationary(tolerance: number): boolean;

  /** A warm start is trusted to lie near a minimum. A cold one also looks beyond the dead ends that it may reach. */
  *solve(start: Start, monitor: Monitor): Task<Outcome> {
    const { escape } = this;
    if (!this.begin(start, monitor)) return this.progress.finish(Code.EvaluationError, this.iterate);
    let outcome = yield* this.descendFrom('start');
    if (start.z || this.settings.convex === 'yes') return outcome;
    outcome = yield* this.retryIfStuck(outcome, () => escape.ontoViolatedRows(monitor));
    return yield* this.retryIfStuck(outcome, () => escape.nearStart(start.x));
  }

  /** The radius that the hardest row needs on its own to be met, by its linearisation. */
  protected reachOfRows(): number {
    const { model, problem } = this;
    const { constraints } = this.iterate;
    model.confine(1);
    let radius = 0;
    for (let i = 0; i < problem.m; i++) {
      const excess = violation(constraints[i], problem.rowLower[i], problem.rowUpper[i]);
      if (excess > 0) radius = Math.max(radius, excess / Math.max(1, model.rowReach(i)));
    }
    return Math.min(radius, 1e6);
  }

  /** Copies the multipliers, less those that claim a bound which their row lacks. */
  protected takeMultipliers(lambda: Float64Array): void {
    const { rowLower, rowUpper } = this.problem;
    for (let i = 0; i < lambda.length; i++) {
      this.iterate.lambda[i] = Number.isFinite(lambda[i] > 0 ? rowUpper[i] : rowLower[i]) ? lambda[i] : 0;
    }
  }

  /** Moves to the trial point of the step just judged. */
  protected advance(kind: string): void {
    const { iterate, model, report } = this;
    const { trial } = this.merit;
    const { objective } = iterate;
    const violationBefore = model.violation;
    this.smallSteps = isSmallStep(iterate.x, trial.x, this.settings.xtol) ? this.smallSteps + 1 : 0;
    let square = 0;
    for (let j = 0; j < trial.x.length; j++) square += (trial.x[j] - iterate.x[j]) ** 2;
    report.stepNorm = Math.sqrt(square);
    report.step = this.merit.usedCorrection ? 'corrected' : kind;
    trial.lambda.set(iterate.lambda);
    iterate.copyFrom(trial);
    model.refresh();
    const moved =
      Math.abs(iterate.objective - objective) > 1e-13 * Math.abs(objective) ||
      Math.abs(model.violation - violationBefore) > 1e-10 * violationBefore + 10 * model.violationNoise;
    this.idleSteps = moved ? 0 : this.idleSteps + 1;
  }

  /** Reports the iterate with its current row multipliers; returns the code to stop with, if any. */
  protected record(trustRadius: number): Code | undefined {
    const { progress } = this;
    this.completeMultipliers();
    this.report.trustRadius = trustRadius;
    let code = progress.record(this.iterate, this.report);
    if (code === Code.Optimal && !this.isAccurateEnough()) code = progress.limit();
    if (code !== undefined) return code;
    this.noteError(Math.max(progress.errors.optimality, progress.errors.feasibility));
    // One small step may still have brought the multipliers that were missing.
    if (this.smallSteps > 1) return progress.stalled('small step');
    return this.idleSteps > PATIENCE ? progress.stalled('no progress') : undefined;
  }

  /** Whether an iterate that passes the stopping tests ends the solve. */
  protected isAccurateEnough(): boolean {
    return true;
  }

  /** Whether new multipliers make the iterate optimal where it stands. */
  protected isOptimalNow(): boolean {
    this.completeMultipliers();
    this.progress.measure(this.iterate);
    return this.progress.optimal;
  }

  protected isLocallyInfeasible(tolerance = this.settings.infeastol): boolean {
    return !this.progress.feasible && this.isViolationStationary(tolerance);
  }

  /** Whether a region of this radius holds only steps that change nothing. */
  protected isNegligible(radius: number): boolean {
    return !(radius >= Math.max(this.settings.xtol, Number.EPSILON));
  }

  /** Moves the start inside the bounds, where every later point stays. False if no defined point is near. */
  private begin(start: Start, monitor: Monitor): boolean {
    const { iterate, problem } = this;
    this.monitor = monitor;
    this.report.stepNorm = 0;
    for (let j = 0; j < problem.n; j++) iterate.x[j] = clamp(start.x[j], problem.lower[j], problem.upper[j]);
    iterate.lambda.fill(0);
    iterate.z.fill(0);
    if (start.lambda && allFinite(start.lambda)) this.takeMultipliers(start.lambda);
    if (start.z && allFinite(start.z)) iterate.z.set(start.z);
    const defined = findDefinedStart(iterate);
    this.progress.begin(iterate, !!start.z, monitor);
    return defined;
  }

  private *retryIfStuck(outcome: Outcome, findPoint: () => boolean): Task<Outcome> {
    const { progress } = this;
    if (allRowsLinear(this.problem) || !STUCK.includes(outcome.code) || progress.limit() !== undefined || !findPoint())
      return outcome;
    this.advance('restart');
    this.iterate.lambda.fill(0);
    const second = yield* this.descendFrom('restart');
    return isBetter(second, outcome) ? second : outcome;
  }

  private *descendFrom(kind: string): Task<Outcome> {
    this.report.step = kind;
    this.smallSteps = this.idleSteps = 0;
    this.leastError = Infinity;
    this.model.refresh();
    this.model.curvature.reset();
    this.steering.begin();
    this.merit.begin();
    const code = yield* this.descend(kind !== 'start');
    // Rounding may stop the iteration just short of a proof of infeasibility.
    const gaveUp = code === Code.InfeasibleSmallStep || code === Code.InfeasibleNoProgress;
    const infeasible = code === Code.Infeasible || (gaveUp && this.isLocallyInfeasible(100 * this.settings.infeastol));
    if (infeasible) this.iterate.lambda.set(this.steering.proof);
    return this.progress.finish(infeasible ? Code.Infeasible : code, this.iterate);
  }

  /** The merit function's weights may fall after progress, and otherwise ever more rarely, so that it cannot cycle. */
  private noteError(error: number): void {
    const { iteration } = this.progress;
    const improved = error < 0.9 * this.leastError;
    if (improved) {
      this.leastError = error;
      this.idleSteps = 0;
    }
    if (improved || iteration < 10 || Number.isInteger(Math.sqrt(iteration))) this.merit.lowerWeights();
  }

  private completeMultipliers(): void {
    const { reducedGradient, iterate } = this;
    const { lower, upper } = this.problem;
    const { x, z } = iterate;
    iterate.lagrangianGradient(reducedGradient);
    const slack = this.settings.opttol * Math.max(this.progress.errors.objectiveScale, Math.abs(iterate.objective));
    for (let j = 0; j < x.length; j++) {
      const gap = reducedGradient[j] > 0 ? x[j] - lower[j] : upper[j] - x[j];
      const isOnBound = gap <= ON_BOUND * Math.max(1, Math.abs(x[j])) && gap * Math.abs(reducedGradient[j]) <= slack;
      z[j] = isOnBound ? -reducedGradient[j] : 0;
    }
  }
}
