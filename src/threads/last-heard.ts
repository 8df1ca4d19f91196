// A thread that is inside one of HiGHS's long steps, such as its presolve, cannot look at a stop or at the clock.
import type { IterationEvent, NodeEvent, SolverEvent } from '../core/events.js';
import { interruption, now } from '../core/monitor.js';
import type { Point } from '../core/problem.js';
import type { Result } from '../core/result.js';
import { heldAt } from '../graph/disjunctions.js';
import { algorithmFor } from '../nlp/solver.js';
import { resultOf } from '../solve/result.js';
import { assess, pointWithin } from '../verdict/assess.js';
import { outranks } from '../verdict/ranking.js';
import { isSearch, type Job } from './protocol.js';

/** Keeps the points that a solve reports, to answer in the place of a thread that does not. */
export class LastHeard {
  private readonly began = now();
  private node?: NodeEvent;
  private incumbent?: Float64Array;
  private latest?: IterationEvent;
  private best?: IterationEvent;

  constructor(private readonly job: Job) {}

  hear(event: SolverEvent): void {
    if (event.type === 'node') [this.node, this.incumbent] = [event, event.x ?? this.incumbent];
    if (event.type !== 'iteration') return;
    const { problem, settings } = this.job;
    const gain = (problem.maximize ? -1 : 1) * ((this.best?.objective ?? NaN) - event.objective);
    if (event.feasibilityError <= settings.feastol && !(gain < 0)) this.best = event;
    this.latest = event;
  }

  /** The best of those points, measured on the model here. It claims no more than that and the bound last heard of. */
  result(): Result {
    const { problem, start, settings, monitor } = this.job;
    const { incumbent, best, latest } = this;
    const points = [incumbent?.slice(0, problem.n), best?.point().x, latest?.point().x, start.x];
    const answer = points
      .flatMap((x) => (x ? this.measured(pointWithin(problem, x)) : []))
      .reduce((kept, other) => (outranks(other, kept, false) ? other : kept));
    const method = isSearch(this.job) ? 'search' : (latest?.algorithm ?? algorithmFor(settings));
    const result = resultOf({ ...answer, method }, problem, monitor, this.began);
    if (!isSearch(this.job)) return result;
    const { bound = problem.maximize ? Infinity : -Infinity, relativeGap = Infinity } = this.node ?? {};
    const gaps = result.feasible
      ? { absoluteGap: Math.abs(result.objective - bound), relativeGap }
      : { absoluteGap: Infinity, relativeGap: Infinity };
    return { ...result, certificate: undefined, search: { bound, ...gaps, convex: false, global: false } };
  }

  private measured(point: Point): ReturnType<typeof assess> & Pick<Result, 'code'> {
    const { problem, model, settings, monitor } = this.job;
    const measured = assess(heldAt(problem, model, point.x), point, settings);
    const isWhole = point.x.every((value, j) => !problem.integer[j] || Number.isInteger(value));
    const feasible = measured.feasible && isWhole;
    return { ...measured, feasible, code: interruption(monitor, feasible)! };
  }
}
