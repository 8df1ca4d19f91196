import type { Algorithm } from '../core/events.js';
import { createMonitor, interruption, type Monitor } from '../core/monitor.js';
import { unsolvedAt, type NewtonStep, type Outcome } from '../core/outcome.js';
import { isQuadraticProgram, type Point, type Problem } from '../core/problem.js';
import { Code, statusOf } from '../core/status.js';
import { norm2, normInf } from '../core/vector.js';
import { keepsFeasible, type Settings } from '../options/settings.js';
import { holds, type Judgement } from '../verdict/certificate.js';
import { isObjectiveConstant } from '../verdict/sums.js';
import { SLACK } from '../verdict/sizes.js';
import type { KktErrors } from '../verdict/kkt-errors.js';
import { supersedes } from '../verdict/ranking.js';
import { resolutionAt, Verdict } from '../verdict/verdict.js';
import { finishByNewton, roughnessOf, sharpen } from './final-steps.js';
import { Iterate } from './iterate.js';
import type { NewtonProbe } from './newton-probe.js';

export const DEFAULT_ITERATION_LIMIT = 10_000;
/** A point that meets the tests within this factor is "nearly optimal". */
const NEARLY = 100;
/** Newton steps that shrink by less than this factor are a crawl: the Hessian is singular where they lead. */
const CRAWL = 0.3;
/** Below the noise the steps may still lead somewhere. They are followed until so many in a row fail to shrink by this. */
const POLISH = { idle: 2, shrink: 0.9 };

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

function copyOf(step: NewtonStep): NewtonStep {
  const { d, lambda, z, curvatures } = step;
  return { ...step, d: d.slice(), lambda: lambda.slice(), z: z.slice(), curvatures: curvatures.slice() };
}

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
  /** Of the iterate last measured. */
  feasible = false;
  stationary = false;
  optimal = false;
  /** Whether any iterate has been stationary. */
  wasStationary = false;
  /** Set when the next `begin` goes on with the same solve from another point. */
  resumes = false;
  /** Asked after each iteration; true ends the algorithm's run with the code of a stop, at `pausedAt`. */
  wantsPause: ((iterate: Iterate) => boolean) | undefined;
  pausedAt: Point | undefined;
  /** Whether the steps to an optimum shrank slowly, or none was taken that could show it. */
  crawled = false;
  /** The best point so far. Its code says what may be claimed of it. */
  best: Outcome;
  /** Of the iterate last measured, if a step was taken from it. */
  judgement: Judgement | undefined;

  private monitor = createMonitor();
  private isProbeAtBest = false;
  private isBestSharp = false;
  private starting = true;
  private lastStep = 0;
  /** Since the best point became optimal: the shortest Newton step, and the iterations that brought no shorter one. */
  private shortest = Infinity;
  private idle = 0;
  /** The objective's highest value in this round, and `objrange` in the user's units. */
  private highest = -Infinity;
  private range = Infinity;
  /** Whether some iterate was feasible by more than the grace of rounding. */
  private witnessed = false;
  private revisited: Iterate | undefined;
  private unpriced: Iterate | undefined;

  constructor(
    private readonly problem: Problem,
    private readonly settings: Settings,
    private readonly algorithm: Algorithm,
    readonly probe: NewtonProbe,
  ) {
    this.verdict = new Verdict(problem, settings);
    this.errors = this.verdict.errors;
    this.best = unsolvedAt(new Float64Array(problem.n), problem.m, Code.InfeasibleNoProgress);
  }

  /** A warm start says nothing of how far the objective has to fall. */
  begin(start: Iterate, isWarm: boolean, monitor: Monitor): void {
    this.monitor = this.probe.monitor = monitor;
    if (!this.resumes) {
      [this.iteration, this.witnessed] = [-1, false];
      this.range = this.settings.objrange / Math.min(1, this.errors.objectiveScale);
    }
    this.feasible = this.stationary = this.optimal = this.wasStationary = this.crawled = this.resumes = false;
    this.starting = true;
    this.pausedAt = this.judgement = undefined;
    this.lastStep = 0;
    this.highest = isWarm ? Infinity : -Infinity;
    this.best = { ...this.best, code: Code.InfeasibleNoProgress, feasible: false, feasibilityError: Infinity };
    this.errors.begin(start);
  }

  /** Returns the code to stop with: optimal, unbounded, or a limit. */
  record(iterate: Iterate, report: StepReport): Code | undefined {
    this.visit(iterate, report);
    if (this.isBeyondRange(iterate)) return this.witnessed ? Code.Unbounded : Code.UnboundedOrInfeasible;
    const isPolished = this.isPolished();
    const isSliding = this.isSliding();
    if (isSliding) this.finishFrom(this.revisit());
    else if (isPolished) this.sharpenIfCheap();
    if ((isPolished || isSliding) && this.best.code === Code.Optimal) return Code.Optimal;
    const limit = this.limit();
    if (limit !== undefined || !this.wantsPause?.(iterate)) return limit;
    this.pausedAt = { x: iterate.x.slice(), lambda: iterate.lambda.slice(), z: iterate.z.slice() };
    return Code.UserStop;
  }

  /** Judges a point, and remembers it if it is the best. */
  measure(iterate: Iterate, reducedGradient?: Float64Array): void {
    this.highest = Math.max(this.highest, iterate.objective);
    if (!isObjectiveConstant(this.problem, iterate)) {
      this.judge(iterate, reducedGradient);
      return this.rememberIfBest(iterate);
    }
    // A feasible point is then optimal with multipliers of 0, whichever ones led to it.
    const unpriced = (this.unpriced ??= new Iterate(this.problem));
    unpriced.copyFrom(iterate);
    unpriced.lambda.fill(0);
    unpriced.z.fill(0);
    this.judge(unpriced);
    this.rememberIfBest(this.feasible ? unpriced : iterate);
  }

  /** Whether the iterate last measured was near enough to an optimum to be put to the certificate. */
  get isJudged(): boolean {
    return this.judgement !== undefined;
  }

  /** A constant inflates the objective's value, and a bad start its fall; the less of the two counts. */
  objectiveSize({ objective }: Pick<Iterate, 'objective'>): number {
    return Math.min(Math.abs(objective), this.highest - objective);
  }

  /** Whether the best point's error, noise and all, is nothing beside the objective. Only a QP's step gives that error exactly. */
  get isBestResolved(): boolean {
    const { problem, best } = this;
    if (!isQuadraticProgram(problem) || best.certificate?.curvature !== 'positive') return false;
    const error = best.certificate.objectiveError * this.errors.objectiveScale;
    return error <= (this.verdict.tolerance / SLACK) * this.objectiveSize(best);
  }

  /** The least change of the objective that is worth going on for. */
  resolution(iterate: Iterate): number {
    return resolutionAt(this.problem, iterate, this.verdict.tolerance, this.objectiveSize(iterate));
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
    if (this.best.feasible && this.best.code !== Code.Optimal) this.finishFrom(this.probeBest());
    const { code, feasible } = this.best;
    if (code === Code.Optimal || code === Code.NearlyOptimal) return code;
    if (cause === 'small step') return feasible ? Code.FeasibleSmallStep : Code.InfeasibleSmallStep;
    return code;
  }

  /** "Infeasible" and "unbounded" come with the iterate, which was measured last; any other code with the best point. */
  finish(code: Code, iterate: Iterate): Outcome {
    // A model with a feasible point is not infeasible, wherever the iteration ended.
    if (code === Code.Infeasible && this.best.feasible) code = this.stalled('no progress');
    const isFar = code === Code.Unbounded || code === Code.UnboundedOrInfeasible;
    if (isFar || code === Code.Infeasible || this.starting) this.remember(this.candidate(iterate));
    const { x, lambda, z, constraints, feasible, ...rest } = this.best;
    const arrays = { x: x.slice(), lambda: lambda.slice(), z: z.slice(), constraints: constraints.slice() };
    // A limit that falls while an optimum is being polished takes nothing from it.
    if (rest.code === Code.Optimal && statusOf(code) === 'limit' && !this.pausedAt) code = Code.Optimal;
    return { ...rest, ...arrays, code, feasible: feasible || code === Code.Unbounded };
  }

  /** Far out, rounding alone breaks Knitro's test of feasibility, so only ours counts. */
  isBeyondRange(iterate: Iterate): boolean {
    return (
      iterate.objective < -this.range * this.errors.objectiveScale && !this.verdict.feasibility.offender(iterate, 1)
    );
  }

  /** The best point, evaluated again. */
  revisit(): Iterate | undefined {
    const iterate = (this.revisited ??= new Iterate(this.problem));
    iterate.x.set(this.best.x);
    iterate.lambda.set(this.best.lambda);
    iterate.z.set(this.best.z);
    return iterate.evaluate() && iterate.differentiate() ? iterate : undefined;
  }

  /** The same, with the probe's step and factorisation there. */
  probeBest(held?: readonly number[]): Iterate | undefined {
    const iterate = this.revisit();
    if (held) this.isProbeAtBest = false;
    return iterate && (this.isAtBest || this.probe.take(iterate, 1, held)) ? iterate : undefined;
  }

  /** Whether the iterate last measured is optimal and the best, and the probe holds its step. */
  get isAtBest(): boolean {
    return this.isProbeAtBest && this.optimal;
  }

  /** Moves `at` by the probe's step, as one more iteration. False if the functions are undefined there. */
  followProbe(at: Iterate): boolean {
    const stepNorm = norm2(this.probe.step.d);
    if (!this.probe.advance(at)) return false;
    this.visit(at, { step: 'newton', stepNorm });
    return true;
  }

  private judge(iterate: Iterate, reducedGradient?: Float64Array): void {
    const { verdict, probe } = this;
    this.errors.measure(iterate, reducedGradient);
    const meetsRows = verdict.isFeasible(iterate);
    this.witnessed ||= meetsRows && !verdict.feasibility.blurred;
    this.stationary = meetsRows && verdict.isStationary(iterate);
    const isProbed = this.stationary && verdict.isWorthAStep(iterate) && probe.take(iterate);
    this.judgement = isProbed ? this.confirmed(iterate, this.certify(iterate)) : undefined;
    this.optimal = !!this.judgement && holds(this.judgement.certificate);
    // Far out, rounding hides any violation. That is no reason to call a model feasible, unless it converges there.
    this.feasible = meetsRows && (this.witnessed || this.optimal);
    this.stationary &&= this.feasible;
    this.wasStationary ||= this.stationary;
  }

  /** A point that passes by a quasi-Newton matrix must pass again by a measured one, where that can be afforded. */
  private confirmed(iterate: Iterate, judgement: Judgement): Judgement | undefined {
    const { probe } = this;
    if (!holds(judgement.certificate) || isObjectiveConstant(this.problem, iterate)) return judgement;
    if (!probe.curvature.measure?.(iterate, this.iteration, this.monitor)) return judgement;
    return probe.curvature.exact && probe.take(iterate) ? this.certify(iterate) : undefined;
  }

  /** Far out in a valley, the rounding of the gradient hides the slope of its floor, and the step is short only by chance. */
  private certify(iterate: Iterate): Judgement {
    const { verdict, probe } = this;
    const judgement = verdict.certify(iterate, probe.step);
    const isInDoubt = judgement.wallForce > 0 && holds(judgement.certificate);
    if (!isInDoubt || probe.withstands(iterate, judgement.wallForce)) return judgement;
    probe.step.curvature = 'singular';
    return verdict.certify(iterate, probe.step);
  }

  /** Whether there is an optimum, and further steps would not improve it. */
  private isPolished(): boolean {
    if (this.best.code !== Code.Optimal) {
      [this.shortest, this.idle] = [Infinity, 0];
      return false;
    }
    // Without a Hessian, only the method's own steps can remove a gradient that is left.
    if (this.judgement?.isSharp && !(!this.probe.curvature.exact && roughnessOf(this) > SLACK * SLACK)) return true;
    const length = this.optimal ? this.judgement!.length : Infinity;
    this.idle = length < POLISH.shrink * this.shortest ? 0 : this.idle + 1;
    this.shortest = Math.min(this.shortest, length);
    return this.idle >= POLISH.idle;
  }

  /** Along a cone's surface the barrier's x and y converge only as the root of μ, where Newton's take one or two. */
  private isSliding(): boolean {
    return (
      this.problem.cones?.hasSquares === false &&
      this.isProbeAtBest &&
      this.judgement?.certificate.curvature === 'positive'
    );
  }

  private finishFrom(at: Iterate | undefined): void {
    const { probe } = this;
    if (!at || (probe.curvature.measure?.(at, this.iteration, this.monitor) && !probe.take(at))) return;
    const judgement = this.verdict.certify(at, probe.step);
    this.best = { ...this.best, certificate: judgement.certificate };
    if (!keepsFeasible(this.settings)) finishByNewton(this, at, judgement);
  }

  private sharpenIfCheap(): void {
    const { probe, crawled } = this;
    // At a cone's apex the rows have no derivative to step by.
    if (probe.curvature.exact && probe.isCheap && !this.problem.cones && !keepsFeasible(this.settings)) sharpen(this);
    this.crawled = crawled;
  }

  private visit(iterate: Iterate, { reducedGradient, ...report }: StepReport): void {
    if (++this.iteration > 0) this.monitor.counts.iterations++;
    this.starting = false;
    this.lastStep = report.stepNorm;
    this.measure(iterate, reducedGradient);
    if (this.monitor.emit) this.report(iterate, report);
  }

  /** The iterate last measured, with the iterate's own arrays. */
  private candidate(iterate: Iterate): Outcome {
    const { errors, feasible, starting } = this;
    const { x, lambda, z, objective, constraints } = iterate;
    let code: Code = feasible ? Code.FeasibleNoProgress : Code.InfeasibleNoProgress;
    if (this.optimal) code = Code.Optimal;
    else if (this.stationary || (feasible && this.verdict.isStationary(iterate, NEARLY))) code = Code.NearlyOptimal;
    const feasibilityError = starting ? Infinity : errors.userFeasibility;
    const optimalityError = starting ? Infinity : errors.userOptimality;
    const certificate = this.judgement?.certificate;
    return { code, x, lambda, z, objective, constraints, feasible, feasibilityError, optimalityError, certificate };
  }

  private rememberIfBest(iterate: Iterate): void {
    const candidate = this.candidate(iterate);
    const isSharp = !!this.judgement?.isSharp;
    const margin = this.best.feasible ? this.resolution(iterate) + this.errors.gap : 0;
    const isFirstSharp = isSharp && !(this.isBestSharp && this.best.code === Code.Optimal);
    this.isProbeAtBest = isFirstSharp || supersedes(this.problem, candidate, this.best, margin);
    if (!this.isProbeAtBest) return;
    this.isBestSharp = isSharp;
    this.remember(candidate);
    this.crawled = this.optimal && (!isSharp || normInf(this.probe.step.d) > CRAWL * this.lastStep);
  }

  private remember(candidate: Outcome): void {
    const { x, lambda, z, constraints } = this.best;
    x.set(candidate.x);
    lambda.set(candidate.lambda);
    z.set(candidate.z);
    constraints.set(candidate.constraints);
    const step = candidate.code === Code.Optimal ? copyOf(this.probe.step) : undefined;
    this.best = { ...candidate, x, lambda, z, constraints, step };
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
