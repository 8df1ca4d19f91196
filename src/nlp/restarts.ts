import type { Retry } from '../core/events.js';
import { isCutShort, type Monitor } from '../core/monitor.js';
import type { Outcome, Solver } from '../core/outcome.js';
import { isLinearConic, isQuadraticProgram, type Point, type Problem, type Start } from '../core/problem.js';
import { Code, statusOf } from '../core/status.js';
import type { Task } from '../core/task.js';
import { isConvexConic, type Settings } from '../options/settings.js';
import type { ScaledProblem } from '../transform/scaling.js';
import { reportingBack } from '../transform/transform.js';
import { SLACK } from '../verdict/sizes.js';
import { supersedes, withFeasibility } from '../verdict/ranking.js';
import { isObjectiveConstant } from '../verdict/sums.js';
import type { Iterate } from './iterate.js';
import type { Progress } from './progress.js';
import { SaddleEscape } from './saddle-escape.js';

/** An algorithm that stops by a `Progress`. */
export interface Method extends Solver {
  readonly progress: Progress;
}

/** Each new scaling allows for three more powers of ten, so twelve reach from 1 to beyond `objrange`. */
const RESTARTS = {
  saddle: { most: 5, text: 'That point is no minimum; going on from a lower one.' },
  scaling: { most: 12, text: 'Going on with a new scaling.' },
} satisfies Partial<Record<Retry, object>>;
/** The scaling is looked at after this many iterations of a run, and again each time that they have doubled. */
const FIRST_LOOK = 40;

type Reason = keyof typeof RESTARTS;

/** One descent by one method, which restarts beyond a saddle, and with a new scaling once the old is stale. */
export class Restarts implements Solver {
  private escape: SaddleEscape | undefined;
  private readonly made: Record<Reason, number> = { saddle: 0, scaling: 0 };
  private runLength = 0;
  private wasAtNoise = false;
  /** The usual evidence would take back the units that were lengthened at an infeasible point. */
  private hasLengthened = false;
  private best: Outcome | undefined;

  constructor(
    private readonly original: Problem,
    private readonly scaled: ScaledProblem,
    private readonly method: Method,
    private readonly settings: Settings,
  ) {
    // The steps of a convex cone program do not depend on the units, so new ones would only cost it its centring.
    if (!isConvexConic(original, settings)) method.progress.wantsPause = (iterate) => this.isStale(iterate);
  }

  *solve(start: Start, outer: Monitor): Task<Outcome> {
    const { scaled, method, made } = this;
    const monitor = reportingBack(outer, scaled, this.original);
    // The units of a solve that ran away would push the next start as far.
    if (made.scaling > 0 && this.best?.code !== Code.Optimal) scaled.forget();
    scaled.choose(start);
    made.saddle = made.scaling = 0;
    this.wasAtNoise = this.hasLengthened = false;
    this.best = undefined;
    for (let from = start; ; method.progress.resumes = true) {
      this.runLength = 0;
      const inner = yield* method.solve(scaled.forward(from), monitor);
      const next = this.conclude(inner, outer);
      if (!next || made[next.reason]++ === RESTARTS[next.reason].most) return this.best!;
      outer.emit?.({ type: 'note', text: RESTARTS[next.reason].text, retry: next.reason });
      if (next.reason === 'scaling') scaled.renew();
      // The multipliers of an infeasible point belong to its violation.
      const { x, lambda, z } = next.from;
      from = inner.feasible ? { x, lambda, z } : { x };
    }
  }

  /** Keeps what a run found, and says where the next begins, if there is to be one. */
  private conclude(inner: Outcome, monitor: Monitor): { reason: Reason; from: Point } | undefined {
    const { scaled } = this;
    const { progress } = this.method;
    const { pausedAt, probe } = progress;
    const isOver = !pausedAt && (statusOf(inner.code) === 'limit' || isFinal(inner.code));
    const beyond = pausedAt || isOver ? undefined : this.beyondSaddle(inner);
    const outcome = scaled.restore(inner);
    const gaveUp = inner.feasible ? Code.FeasibleNoProgress : Code.InfeasibleNoProgress;
    const limit = progress.limit();
    // A search for a way down that was cut short has not shown that there is none.
    const isUnchecked = probe.curvature.exact && probe.shift > 0 && isCutShort(monitor) && !isOver;
    this.keep(pausedAt || beyond || isUnchecked ? { ...outcome, code: limit ?? gaveUp } : outcome);
    if (isOver || limit !== undefined) return undefined;
    if (beyond) return { reason: 'saddle', from: scaled.back({ ...inner, x: beyond }) };
    if (pausedAt) return { reason: 'scaling', from: scaled.back(pausedAt) };
    return this.mayGainFromScaling(outcome) ? { reason: 'scaling', from: outcome } : undefined;
  }

  /** An optimum that rests on the noise is tried once more, as that is estimated in units which may be stale. */
  private mayGainFromScaling({ code, x, feasible, certificate }: Outcome): boolean {
    const isAtNoise = code === Code.Optimal && certificate?.reason === 'noise' && !this.method.progress.isBestResolved;
    const isOpen = code !== Code.Optimal || (isAtNoise && !this.wasAtNoise);
    this.wasAtNoise = isAtNoise;
    if (!isOpen || (this.hasLengthened && !feasible)) return false;
    if (this.scaled.findsStale(x, 'stopped')) return true;
    if (!feasible) this.hasLengthened = this.scaled.findsFaint(x);
    return !feasible && this.hasLengthened;
  }

  private isStale(iterate: Iterate): boolean {
    const looks = Math.log2(++this.runLength / FIRST_LOOK);
    if (looks < 0 || !Number.isInteger(looks) || this.made.scaling === RESTARTS.scaling.most) return false;
    return this.scaled.findsStale(this.scaled.back(iterate).x, looks === 0 ? 'early' : 'slow');
  }

  /** The scaled point to go on from, if the run ended where there is a way down that no Newton step shows. */
  private beyondSaddle(outcome: Outcome): Float64Array | undefined {
    const { progress } = this.method;
    const { probe, crawled, errors } = progress;
    const { problem } = this.scaled;
    if (!this.mayBeSaddle(outcome)) return undefined;
    const isInfeasible = statusOf(outcome.code) === 'infeasible';
    const at = isInfeasible ? progress.revisit() : progress.probeBest();
    if (!at) return undefined;
    const escape = (this.escape ??= new SaddleEscape(problem, probe));
    if (isInfeasible) return escape.nearerToFeasible(at);
    if (isObjectiveConstant(problem, at)) return undefined;
    errors.measure(at);
    if (!probe.curvature.exact) return escape.belowStaleStep(at, errors.gap, SLACK * progress.verdict.tolerance);
    const lower = escape.below(at, errors.gap, crawled) ?? escape.belowOtherPieces(at, errors.gap);
    if (lower || !this.mayBeDegenerate(outcome) || (problem.isPiecewise && !probe.take(at))) return lower;
    return escape.belowDegenerate(at, errors.gap);
  }

  private mayBeSaddle(outcome: Outcome): boolean {
    const { code, certificate } = outcome;
    const { probe, crawled } = this.method.progress;
    const { problem } = this.scaled;
    if (isLinearConic(problem)) return false;
    // A solve by differences has probes of its own.
    if (!probe.curvature.exact) return code === Code.Optimal && !problem.noise;
    if (this.settings.convex === 'yes' || statusOf(code) === 'error') return false;
    const isStrict = statusOf(code) === 'optimal' && certificate?.curvature === 'positive' && !crawled;
    return !isStrict || !!problem.isPiecewise || this.mayBeDegenerate(outcome);
  }

  /** A large model nearly always has some weak curvature, and a look along it costs a factorisation. */
  private mayBeDegenerate({ code }: Outcome): boolean {
    const { curvature, isCheap } = this.method.progress.probe;
    return statusOf(code) === 'optimal' && !!curvature.matrix && isCheap && !isQuadraticProgram(this.scaled.problem);
  }

  /** A limit gives its code to the best point, unless that is optimal. */
  private keep(outcome: Outcome): void {
    const { best } = this;
    const margin = best?.code === Code.Optimal ? SLACK * best.certificate!.objectiveError : 0;
    if (!best?.feasible || supersedes(this.original, outcome, best, margin)) this.best = outcome;
    else if (statusOf(outcome.code) === 'limit' && best.code !== Code.Optimal)
      this.best = { ...best, code: withFeasibility(outcome.code, true) };
  }
}

function isFinal(code: Code): boolean {
  return code === Code.Unbounded || code === Code.UnboundedOrInfeasible || code === Code.EvaluationError;
}
