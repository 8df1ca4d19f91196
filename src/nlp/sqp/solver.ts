import type { Problem } from '../../core/problem.js';
import { Code } from '../../core/status.js';
import type { Task } from '../../core/task.js';
import type { Settings } from '../../options/settings.js';
import { ACCEPTABLE } from '../penalty/merit.js';
import { PenaltySearch } from '../penalty/search.js';
import type { Method } from '../restarts.js';
import { QpSolver } from './qp.js';

/** With true curvature the first step may be Newton's own, which no scaling of the model can spoil. */
const FIRST_EXACT_RADIUS = 1000;
const BACKTRACKS = [0.5, 0.2, 0.08];
const LARGEST_RADIUS = 1e8;

/** Fletcher's Sℓ1QP method: each step minimises a quadratic model of the ℓ1 penalty function in a box. */
class Sqp extends PenaltySearch {
  private readonly qp: QpSolver;
  private radius = 1;

  constructor(problem: Problem, settings: Settings) {
    super(problem, settings, 'sqp');
    this.qp = new QpSolver(this.model, settings.maxcgit);
  }

  protected *descend(isRetry: boolean): Task<Code> {
    const { qp, model } = this;
    const bold = model.curvature.exact && !isRetry;
    this.radius = this.settings.delta * (bold ? Math.max(FIRST_EXACT_RADIUS, 10 * this.reachOfRows()) : 1);
    qp.begin(this.monitor);
    for (;;) {
      const before = model.violation;
      const code = this.record(this.radius) ?? (yield* this.takeStep());
      if (code !== undefined) return code;
      // Multipliers at their cap ν make the Hessian that of the violation, which pays only once that stops falling.
      if (this.merit.meetsRows || model.violation > 0.9 * before) this.takeMultipliers(qp.step.lambda);
      this.steering.relax(qp.step);
      qp.releaseTrustRegion();
    }
  }

  protected correct(_: Float64Array, error: Float64Array, out: Float64Array): boolean {
    return this.qp.correct(error, out);
  }

  protected isViolationStationary(tolerance: number): boolean {
    return this.steering.provesStationary(this.qp.step, tolerance);
  }

  /** Shrinks the trust region until a step is accepted. */
  private *takeStep(): Task<Code | undefined> {
    const { qp, model, steering, progress } = this;
    model.curvature.update(this.iterate, 1);
    do {
      yield;
      model.confine(this.radius);
      do yield* qp.solve();
      while (progress.limit() === undefined && steering.raise(qp.step));
      const limit = progress.limit();
      if (limit !== undefined) return limit;
      if (this.isLocallyInfeasible()) return Code.Infeasible;

      const ratio = this.merit.judge(qp.step);
      if (!(ratio >= ACCEPTABLE) && this.backtrack()) return void this.advance('shortened');
      this.updateRadius(ratio, model.radiusOf(qp.step.d));
      if (ratio >= ACCEPTABLE) return void this.advance('qp');
    } while (!this.isNegligible(this.radius));

    this.takeMultipliers(qp.step.lambda);
    return this.isOptimalNow() ? Code.Optimal : progress.stalled('small step');
  }

  /** A Newton step that the box did not deflect is a good direction even when too long, and shortening it costs no QP. */
  private backtrack(): boolean {
    const { qp, merit, model } = this;
    const length = model.radiusOf(qp.step.d);
    if (!merit.meetsRows || length > 0.99 * this.radius) return false;
    for (const share of BACKTRACKS) {
      if (!(merit.judgeShare(qp.step, share) >= 0.1)) continue;
      this.radius = Math.min(this.radius, 4 * share * length);
      return true;
    }
    return false;
  }

  private updateRadius(ratio: number, length: number): void {
    if (!(ratio >= ACCEPTABLE)) this.radius = (ratio > -1 ? 0.5 : 0.25) * Math.min(length, this.radius);
    else if (ratio < 0.1) this.radius /= 2;
    else if (ratio >= 0.5)
      this.radius = Math.max(this.radius, Math.min(LARGEST_RADIUS, (ratio > 0.9 ? 3 : 2) * length));
  }
}

export function createSqp(problem: Problem, settings: Settings): Method {
  return new Sqp(problem, settings);
}
