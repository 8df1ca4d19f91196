import { isCutShort, type Monitor } from '../core/monitor.js';
import type { Outcome, Solver } from '../core/outcome.js';
import { isLinear, type Point, type Problem, type Start } from '../core/problem.js';
import { Code, statusOf } from '../core/status.js';
import type { Task } from '../core/task.js';
import type { Settings } from '../options/settings.js';
import type { ScaledProblem } from '../transform/scaling.js';
import { reportingBack } from '../transform/transform.js';
import { outranks, withFeasibility } from '../verdict/ranking.js';
import { SLACK } from '../verdict/verdict.js';
import type { Iterate } from './iterate.js';
import type { Progress } from './progress.js';
import { SaddleEscape } from './saddle-escape.js';

/** An algorithm that stops by a `Progress`. */
export interface Method extends Solver {
  readonly progress: Progress;
}

/** Each renewal allows for three more powers of ten, so these reach from 1 to beyond `objrange`. */
const MOST_RENEWALS = 12;
const MOST_ESCAPES = 5;
/** The scaling is looked at after this many iterations of a round, and again each time that they have doubled. */
const FIRST_LOOK = 40;

/** One solve by one method, in rounds: it goes on from beyond a saddle, and with a new scaling once the old is stale. */
export class Rounds implements Solver {
  private escape: SaddleEscape | undefined;
  private escapes = 0;
  private renewals = 0;
  private roundLength = 0;
  private wasSettled = false;
  /** The usual evidence would take back the units that were lengthened at an infeasible point. */
  private hasLengthened = false;
  private best: Outcome | undefined;

  constructor(
    private readonly original: Problem,
    private readonly scaled: ScaledProblem,
    private readonly method: Method,
    private readonly settings: Settings,
  ) {
    method.progress.wantsPause = (iterate) => this.isStale(iterate);
  }

  *solve(start: Start, outer: Monitor): Task<Outcome> {
    const { scaled, method } = this;
    const monitor = reportingBack(outer, scaled, this.original);
    scaled.choose(start);
    this.escapes = this.renewals = 0;
    this.wasSettled = this.hasLengthened = false;
    this.best = undefined;
    for (let from = start; ; method.progress.resumes = true) {
      this.roundLength = 0;
      const inner = yield* method.solve(scaled.forward(from), monitor);
      const next = this.conclude(inner, outer);
      if (!next) return this.best!;
      // The multipliers of an infeasible point belong to its violation.
      from = inner.feasible ? next : { x: next.x };
    }
  }

  /** Keeps what a round found, and returns the point that the next begins at, if there is to be one. */
  private conclude(inner: Outcome, monitor: Monitor): Point | undefined {
    const { scaled } = this;
    const { emit } = monitor;
    const { progress } = this.method;
    const { pausedAt } = progress;
    const isOver = !pausedAt && (statusOf(inner.code) === 'limit' || isFinal(inner.code));
    const beyond = pausedAt || isOver ? undefined : this.beyondSaddle(inner.code);
    const outcome = scaled.restore(inner);
    const gaveUp = inner.feasible ? Code.FeasibleNoProgress : Code.InfeasibleNoProgress;
    const limit = progress.limit();
    // A search for a way down that was cut short has not shown that there is none.
    const isUnchecked = progress.probe.curvature.exact && progress.probe.shift > 0 && isCutShort(monitor) && !isOver;
    this.keep(pausedAt || beyond || isUnchecked ? { ...outcome, code: limit ?? gaveUp } : outcome);
    if (isOver || limit !== undefined) return undefined;
    if (beyond) {
      if (this.escapes++ === MOST_ESCAPES) return undefined;
      emit?.({ type: 'note', text: 'That point is a saddle; going on from beyond it.' });
      return scaled.back({ ...inner, x: beyond });
    }
    const next = pausedAt ? scaled.back(pausedAt) : this.mayGainFromScaling(outcome) && outcome;
    if (!next) return undefined;
    emit?.({ type: 'note', text: 'Going on with a new scaling.' });
    scaled.renew();
    this.renewals++;
    return { x: next.x, lambda: next.lambda, z: next.z };
  }

  /** An optimum that only settled is tried once more, as a stale scaling may have been what stopped the steps. */
  private mayGainFromScaling({ code, x, feasible }: Outcome): boolean {
    const { settled } = this.method.progress;
    const isOpen = code !== Code.Optimal || (settled && !this.wasSettled);
    this.wasSettled = settled;
    if (!isOpen || this.renewals === MOST_RENEWALS || (this.hasLengthened && !feasible)) return false;
    if (this.scaled.findsStale(x, 'stopped')) return true;
    if (!feasible) this.hasLengthened = this.scaled.findsFaint(x);
    return !feasible && this.hasLengthened;
  }

  private isStale(iterate: Iterate): boolean {
    const looks = Math.log2(++this.roundLength / FIRST_LOOK);
    if (looks < 0 || !Number.isInteger(looks) || this.renewals === MOST_RENEWALS) return false;
    return this.scaled.findsStale(this.scaled.back(iterate).x, looks === 0 ? 'early' : 'slow');
  }

  /** The scaled point to go on from, if the round ended where exact second derivatives show a way down. */
  private beyondSaddle(code: Code): Float64Array | undefined {
    const { progress } = this.method;
    const { probe, crawled, errors } = progress;
    const { problem } = this.scaled;
    const status = statusOf(code);
    if (!probe.curvature.exact || this.settings.convex === 'yes' || isLinear(problem) || status === 'error')
      return undefined;
    if (status === 'optimal' && !probe.mayBeSaddle && !crawled) return undefined;
    const at = progress.revisit();
    if (!at || (status === 'feasible' && !probe.take(at))) return undefined;
    this.escape ??= new SaddleEscape(problem, probe);
    if (status === 'infeasible') return this.escape.nearerToFeasible(at);
    errors.measure(at);
    return this.escape.below(at, 2 * errors.gap + progress.verdict.negligibleChange(at), crawled);
  }

  /** Whether a round that went on from an optimum has come so far down, and no less feasibly, that it was none. */
  private refutes(outcome: Outcome, optimum: Outcome): boolean {
    const { verdict, errors } = this.method.progress;
    const [before, after] = [optimum, outcome].map(({ objective }) => objective * errors.objectiveScale);
    const isAsFeasible = outcome.feasible && outcome.feasibilityError <= optimum.feasibilityError;
    return isAsFeasible && before - after > SLACK * verdict.toleratedError({ objective: before });
  }

  /**
   * A later optimum replaces an earlier one, unless it is both higher and less exact. A limit gives its code to the best
   * point unless that is optimal.
   */
  private keep(outcome: Outcome): void {
    const { best } = this;
    if (best?.code === Code.Optimal && outcome.objective >= best.objective && errorOf(outcome) > errorOf(best)) return;
    const replaces = !best?.feasible || outcome.code === Code.Optimal || outranks(outcome, best, false);
    if (replaces || (best.code === Code.Optimal && this.refutes(outcome, best))) this.best = outcome;
    else if (statusOf(outcome.code) === 'limit' && best.code !== Code.Optimal)
      this.best = { ...best, code: withFeasibility(outcome.code, true) };
  }
}

function errorOf({ optimalityError, feasibilityError }: Outcome): number {
  return optimalityError + feasibilityError;
}

function isFinal(code: Code): boolean {
  return code === Code.Unbounded || code === Code.UnboundedOrInfeasible || code === Code.EvaluationError;
}
