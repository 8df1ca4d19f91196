import type { Algorithm } from '../core/events.js';
import { createMonitor, interruption, type Monitor } from '../core/monitor.js';
import type { Outcome } from '../core/outcome.js';
import { Degree, type Point, type Problem } from '../core/problem.js';
import { Code } from '../core/status.js';
import { normInf } from '../core/vector.js';
import type { Settings } from '../options/settings.js';
import type { KktErrors } from '../verdict/kkt-errors.js';
import { SLACK, Verdict } from '../verdict/verdict.js';
import { Iterate } from './iterate.js';
import type { NewtonProbe } from './newton-probe.js';
import { Settling } from './settling.js';

export const DEFAULT_ITERATION_LIMIT = 10_000;
/** A point that meets the tests within this factor is "nearly optimal". */
const NEARLY = 100;
/** Newton steps that shrink by less than this factor are a crawl: the Hessian is singular where they lead. */
const CRAWL = 0.3;

const enum Standing {
  Infeasible,
  Feasible,
  NearlyStationary,
  Stationary,
}

/** The step that led to an iterate, for the log. */
export interface StepReport {
  step: string;
  stepNorm: number;
  barrierParameter?: number;
  trustRadius?: number;
  hessianShift?: number;
  /** Begins with ∇f + Jᵀλ, if the method has formed that already. */
  reducedGradient?: Float64Array;
}

type Snapshot = { -readonly [Field in Exclude<keyof Outcome, 'code' | 'units'>]: Outcome[Field] };

/** Whether every component of x changed by less than `xtol`, relatively. @compiled if resident(from) */
export function isSmallStep(from: Float64Array, to: Float64Array, xtol: number): boolean {
  for (let j = 0; j < from.length; j++) {
    if (Math.abs(to[j] - from[j]) >= xtol * Math.max(1, Math.abs(from[j]))) return false;
  }
  return true;
}

/**
 * What every algorithm does between iterations: measure, report, remember the best point and decide whether to stop.
 * Call `begin`, then `record` for the start and for each iterate, then `finish`.
 */
export class Progress {
  readonly verdict: Verdict;
  readonly errors: KktErrors;
  iteration = -1;
  /** Of the iterate last recorded. */
  feasible = false;
  stationary = false;
  optimal = false;
  /** Set when the next `begin` goes on with the same solve from another point. */
  resumes = false;
  /** Asked after each iteration; true ends the algorithm's run with the code of a stop, at `pausedAt`. */
  wantsPause: ((iterate: Iterate) => boolean) | undefined;
  pausedAt: Point | undefined;
  /** Whether an optimum is one because no more could be had, and whether the steps to it shrank slowly. */
  settled = false;
  crawled = false;

  private monitor = createMonitor();
  private readonly best: Snapshot;
  private standing = Standing.Infeasible;
  /** The best point's objective, with its violations at their prices. */
  private bestCost = Infinity;
  /** The cost of a point that was as good as converged, if the steps went on from it. */
  private passedCost = NaN;
  private readonly settling = new Settling();
  private starting = true;
  private lastStep = Infinity;
  /** The length of the Newton step from the iterate, if that would gain nothing; otherwise NaN. */
  private futileStep = NaN;
  /** Whether some iterate was feasible by more than the grace of rounding. */
  private witnessed = false;
  private revisited: Iterate | undefined;

  constructor(
    private readonly problem: Problem,
    private readonly settings: Settings,
    private readonly algorithm: Algorithm,
    readonly probe: NewtonProbe,
  ) {
    this.verdict = new Verdict(problem, settings);
    this.errors = this.verdict.errors;
    this.best = {
      x: new Float64Array(problem.n),
      z: new Float64Array(problem.n),
      lambda: new Float64Array(problem.m),
      constraints: new Float64Array(problem.m),
      objective: NaN,
      feasible: false,
      feasibilityError: Infinity,
      optimalityError: Infinity,
    };
  }

  begin(start: Iterate, origin: Float64Array | undefined, monitor: Monitor): void {
    this.monitor = this.probe.monitor = monitor;
    if (!this.resumes) [this.iteration, this.witnessed] = [-1, false];
    this.feasible = this.stationary = this.optimal = this.best.feasible = this.settled = this.crawled = false;
    this.resumes = false;
    this.starting = true;
    this.pausedAt = undefined;
    this.standing = Standing.Infeasible;
    this.best.feasibilityError = this.lastStep = Infinity;
    this.passedCost = NaN;
    this.settling.reset();
    this.verdict.begin(start, origin);
  }

  /** Returns the code to stop with: optimal, unbounded, or a limit. */
  record(iterate: Iterate, { reducedGradient, ...report }: StepReport): Code | undefined {
    if (++this.iteration > 0) this.monitor.counts.iterations++;
    this.starting = false;
    this.lastStep = report.stepNorm || Infinity;
    this.measure(iterate, reducedGradient);
    this.rememberIfBest(iterate);
    if (this.monitor.emit) this.report(iterate, report);
    if (this.isBeyondRange(iterate)) return this.witnessed ? Code.Unbounded : Code.UnboundedOrInfeasible;
    if (this.optimal || this.hasSettled(iterate)) return Code.Optimal;
    const limit = this.limit();
    if (limit !== undefined || !this.wantsPause?.(iterate)) return limit;
    this.pausedAt = { x: iterate.x.slice(), lambda: iterate.lambda.slice(), z: iterate.z.slice() };
    return Code.UserStop;
  }

  /** Where the objective is constant, a feasible point is optimal with multipliers of 0, whichever ones led to it. */
  measure(iterate: Iterate, reducedGradient?: Float64Array): void {
    this.judge(iterate, reducedGradient);
    if (!this.feasible || !this.isObjectiveConstant(iterate)) return;
    const { lambda, z } = iterate;
    const own = { lambda: lambda.slice(), z: z.slice() };
    lambda.fill(0);
    z.fill(0);
    this.judge(iterate);
    if (this.optimal) return;
    lambda.set(own.lambda);
    z.set(own.z);
  }

  private judge(iterate: Iterate, reducedGradient?: Float64Array): void {
    const { verdict, probe } = this;
    verdict.measure(iterate, reducedGradient);
    const meetsRows = verdict.isFeasible(iterate);
    this.witnessed ||= meetsRows && !verdict.feasibility.blurred;
    this.stationary = meetsRows && verdict.isStationary(iterate);
    const isProbed = this.stationary && verdict.mayBeConverged(iterate) && probe.take(iterate);
    this.optimal = isProbed && verdict.isConverged(iterate, probe);
    this.futileStep = isProbed && verdict.isFutile(iterate, probe) ? normInf(probe.d) : NaN;
    // Far out, rounding hides any violation. That is no reason to call a model feasible, unless it converges there.
    this.feasible = meetsRows && (this.witnessed || this.optimal);
    this.stationary &&= this.feasible;
    if (this.optimal) this.crawled = normInf(probe.d) > CRAWL * this.lastStep;
  }

  get wasStationary(): boolean {
    return this.standing === Standing.Stationary;
  }

  private isObjectiveConstant({ gradient }: Iterate): boolean {
    return this.problem.objectiveDegree === Degree.Linear && normInf(gradient) === 0;
  }

  /** The code of a limit that has been reached, or of a requested stop. */
  limit(): Code | undefined {
    const { feasible } = this.best;
    const interrupted = interruption(this.monitor, feasible);
    if (interrupted !== undefined) return interrupted;
    if (this.iteration < (this.settings.maxit || DEFAULT_ITERATION_LIMIT)) return undefined;
    return feasible ? Code.IterationLimitFeasible : Code.IterationLimit;
  }

  /** The code for an algorithm that cannot go on. */
  stalled(cause: 'small step' | 'no progress'): Code {
    if (this.settle()) return Code.Optimal;
    if (this.standing >= Standing.NearlyStationary) return Code.NearlyOptimal;
    if (cause === 'small step') return this.best.feasible ? Code.FeasibleSmallStep : Code.InfeasibleSmallStep;
    return this.best.feasible ? Code.FeasibleNoProgress : Code.InfeasibleNoProgress;
  }

  /** A verdict on an iterate comes with that iterate, which was measured last; any other code with the best point. */
  finish(code: Code, iterate: Iterate): Outcome {
    // A model with a feasible point is not infeasible, wherever the iteration ended.
    if (code === Code.Infeasible && this.best.feasible) code = this.stalled('no progress');
    const isFar = code === Code.Unbounded || code === Code.UnboundedOrInfeasible;
    if (isFar || code === Code.Infeasible || (code === Code.Optimal && !this.settled) || this.starting)
      this.remember(iterate);
    const { best } = this;
    return {
      code,
      x: best.x.slice(),
      lambda: best.lambda.slice(),
      z: best.z.slice(),
      constraints: best.constraints.slice(),
      objective: best.objective,
      feasible: best.feasible || code === Code.Unbounded,
      feasibilityError: best.feasibilityError,
      optimalityError: best.optimalityError,
    };
  }

  /** Far out, rounding alone breaks Knitro's test of feasibility, so only ours counts. */
  isBeyondRange(iterate: Iterate): boolean {
    const range = this.settings.objrange * this.errors.objectiveScale;
    return iterate.objective < -range && !this.verdict.feasibility.offender(iterate, 1);
  }

  /** The best point, evaluated again. */
  revisit(): Iterate | undefined {
    const iterate = (this.revisited ??= new Iterate(this.problem));
    iterate.x.set(this.best.x);
    iterate.lambda.set(this.best.lambda);
    iterate.z.set(this.best.z);
    return iterate.evaluate() && iterate.differentiate() ? iterate : undefined;
  }

  private hasSettled(iterate: Iterate): boolean {
    if (this.standing < Standing.Stationary) return false;
    const { settling, best, verdict } = this;
    const tolerated = verdict.toleratedError(best);
    const isIdle = settling.observe(this.bestCost, best.feasibilityError, verdict.resolution(iterate), tolerated);
    const wanders = settling.wanders(this.futileStep);
    // Slopes that are all rounding lead nowhere, so there is no need to watch the steps wander.
    const isSpent = this.futileStep >= 0 && this.probe.isAtRounding;
    // Rows that no multiplier prices may still be leading the steps to a root.
    const isMending = isSpent && !isIdle && settling.shrinks && this.errors.feasibility > 0;
    return (wanders || isSpent || isIdle) && this.settle(isMending);
  }

  /** Whether to end at the best point. If it passes and `goesOn`, a later one of the same cost inherits that. */
  private settle(goesOn = false): boolean {
    const { verdict, probe } = this;
    const iterate = this.standing === Standing.Stationary && this.revisit();
    if (!iterate) return false;
    const inherits = Math.abs(this.bestCost - this.passedCost) <= verdict.resolution(iterate);
    if (!inherits && !(probe.take(iterate) && verdict.isAsGoodAsConverged(iterate, probe))) return false;
    if (!inherits) this.passedCost = this.bestCost;
    this.settled = this.crawled = !goesOn;
    return this.settled;
  }

  private rememberIfBest(iterate: Iterate): void {
    const { verdict } = this;
    let standing = this.feasible ? Standing.Feasible : Standing.Infeasible;
    if (this.stationary) standing = Standing.Stationary;
    else if (this.feasible && verdict.isStationary(iterate, NEARLY)) standing = Standing.NearlyStationary;
    const cost = standing > Standing.Feasible ? iterate.objective + this.pricedViolation(iterate) : iterate.objective;
    if (!this.isBest(iterate, standing, cost)) return;
    this.remember(iterate);
    [this.standing, this.bestCost] = [standing, cost];
  }

  /** The higher standing wins, unless the other point is feasible and clearly lower. Then cost decides, then error. */
  private isBest(iterate: Iterate, standing: Standing, cost: number): boolean {
    const { best, errors, verdict } = this;
    if (standing === Standing.Infeasible) return !best.feasible && errors.userFeasibility <= best.feasibilityError;
    if (standing > this.standing) return true;
    const fall = this.bestCost - cost;
    if (standing < this.standing)
      return fall > NEARLY * SLACK * verdict.tolerance * Math.max(1, verdict.objectiveSize(iterate));
    if (standing === Standing.Feasible) return fall > 0;
    const resolution = verdict.resolution(iterate);
    const isMoreExact = errors.userOptimality + errors.userFeasibility < best.optimalityError + best.feasibilityError;
    return fall > resolution || (fall >= -resolution - errors.gap && isMoreExact);
  }

  /** @compiled if resident(iterate.lambda) */
  private pricedViolation(iterate: Iterate): number {
    const { constraints, lambda } = iterate;
    const { rowLower, rowUpper } = this.problem;
    let sum = 0;
    for (let i = 0; i < lambda.length; i++) {
      sum += Math.abs(lambda[i]) * Math.max(0, constraints[i] - rowUpper[i], rowLower[i] - constraints[i]);
    }
    return 2 * sum;
  }

  private remember(iterate: Iterate): void {
    const { best } = this;
    best.x.set(iterate.x);
    best.lambda.set(iterate.lambda);
    best.z.set(iterate.z);
    if (this.feasible && this.isObjectiveConstant(iterate))
      for (const multipliers of [best.lambda, best.z]) multipliers.fill(0);
    best.constraints.set(iterate.constraints);
    best.objective = iterate.objective;
    best.feasible = this.feasible;
    best.feasibilityError = this.starting ? Infinity : this.errors.userFeasibility;
    best.optimalityError = this.starting ? Infinity : this.errors.userOptimality;
  }

  private report(iterate: Iterate, report: StepReport): void {
    const { errors } = this;
    this.monitor.emit?.({
      type: 'iteration',
      algorithm: this.algorithm,
      iteration: this.iteration,
      objective: ((this.problem.maximize ? -1 : 1) * iterate.objective) / errors.objectiveScale,
      feasibilityError: errors.userFeasibility,
      optimalityError: errors.userOptimality,
      ...report,
      point: () => iterate,
    });
  }
}
