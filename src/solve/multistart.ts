import { interruption, now, silenced, type Monitor } from '../core/monitor.js';
import type { Problem, Start } from '../core/problem.js';
import type { LocalOptimum, Result } from '../core/result.js';
import { Code, messageOf, statusOf } from '../core/status.js';
import type { Task } from '../core/task.js';
import { clamp } from '../core/vector.js';
import type { Settings } from '../options/settings.js';
import { spreadPoints } from '../core/spread-points.js';
import { outranks } from '../verdict/ranking.js';
import { workDone } from './result.js';

/** Optima closer than these, relatively, are one. A solution is less accurate than its objective. */
const SAME_OBJECTIVE = 1e-4;
const SAME_POINT = 1e-2;

/** Must carry nothing over from one start to the next. */
type SolveOnce = (start: Start, monitor: Monitor) => Task<Result>;

/** Hands out starts and takes in their results. Results must come in the order of their starts, on any thread count. */
export class Multistart {
  private readonly total: number;
  private readonly points: Generator<Float64Array, never>;
  private readonly optima: { -readonly [Key in keyof LocalOptimum]: LocalOptimum[Key] }[] = [];
  private readonly began = now();
  private best?: Result;
  private issued = 0;
  private finished = 0;

  constructor(
    private readonly problem: Problem,
    private readonly start: Start,
    settings: Settings,
    private readonly monitor: Monitor,
  ) {
    this.total = settings.ms_maxsolves || defaultStartCount(problem);
    this.points = spreadPoints(problem, start.x, settings.ms_seed);
  }

  /** Whether further starts are pointless. */
  get decided(): boolean {
    const code = this.best?.code;
    return code === Code.Unbounded || code === Code.InfeasibleRowBounds || code === Code.InfeasibleVariableBounds;
  }

  /** How many starts are still to be handed out. The first is, whatever the limits, so that there is a point to return. */
  get remaining(): number {
    if (this.decided || (this.issued > 0 && interruption(this.monitor, false))) return 0;
    return this.total - this.issued;
  }

  /** The user's own start, then the spread ones. */
  next(): Start {
    return this.issued++ === 0 ? this.start : { x: this.points.next().value };
  }

  /** Solves on this thread until no start remains or the clock reads `until`. */
  *inTurn(solve: SolveOnce, until = Infinity): Task<void> {
    while (this.remaining > 0 && now() < until) {
      this.record(yield* solve(this.next(), silenced(this.monitor)));
      yield;
    }
  }

  record(result: Result): void {
    if (this.decided) return;
    const cutShort = result.status === 'limit' && interruption(this.monitor, false);
    if (!cutShort) this.finished++;
    if (result.code === Code.Unbounded || outranks(result, this.best, this.problem.maximize)) this.best = result;
    if (result.code === Code.Optimal) this.addOptimum(result);
  }

  result(): Result {
    const { monitor, finished, total } = this;
    const best = this.best!;
    const code = this.decided ? best.code : this.verdict(best);
    const sense = this.problem.maximize ? -1 : 1;
    const shortfall = finished < total && !this.decided ? ` Only ${finished} of ${total} starts were completed.` : '';
    const found = `${this.optima.length} distinct local optim${this.optima.length === 1 ? 'um' : 'a'}`;
    monitor.emit?.({ type: 'note', text: `Multistart found ${found} in ${finished} starts.` });
    return {
      ...best,
      code,
      status: statusOf(code),
      message: (code === best.code ? best.message : messageOf(code)) + shortfall,
      optima: this.optima.toSorted((a, b) => sense * (a.objective - b.objective)),
      ...workDone(monitor, this.began),
    };
  }

  /** A local optimum stays one when time runs out, so only a request to stop overrides it. */
  private verdict(best: Result): Code {
    const limit = this.finished < this.total ? interruption(this.monitor, best.feasible) : undefined;
    if (limit && (limit === Code.UserStop || best.code !== Code.Optimal)) return limit;
    const gaveUp = best.code === Code.InfeasibleSmallStep || best.code === Code.InfeasibleNoProgress;
    return gaveUp ? Code.InfeasibleMultistart : best.code;
  }

  private addOptimum({ objective, x }: Result): void {
    const known = this.optima.find(
      (optimum) =>
        isClose(optimum.objective, objective, SAME_OBJECTIVE) &&
        optimum.x.every((value, j) => isClose(value, x[j], SAME_POINT)),
    );
    if (!known) {
      this.optima.push({ objective, x, starts: 1 });
      const mark = this.best?.x === x ? ', the best so far' : '';
      const text = `Start ${this.finished} of ${this.total}: a new local optimum, ${objective.toPrecision(9)}${mark}.`;
      return this.monitor.emit?.({ type: 'note', text });
    }
    known.starts++;
    if (this.problem.maximize ? objective > known.objective : objective < known.objective) {
      Object.assign(known, { objective, x });
    }
  }
}

/** Solves from each start in turn. */
export function* multistart(
  problem: Problem,
  start: Start,
  settings: Settings,
  monitor: Monitor,
  solve: SolveOnce,
): Task<Result> {
  const search = new Multistart(problem, start, settings, monitor);
  yield* search.inTurn(solve);
  return search.result();
}

/** More variables call for more starts, until each start becomes expensive. */
function defaultStartCount({ n, integer }: Problem): number {
  if (integer.includes(1)) return 10;
  return Math.min(clamp(10 * n, 50, 200), Math.max(10, Math.round(1e5 / n)));
}

function isClose(a: number, b: number, tolerance: number): boolean {
  return Math.abs(a - b) <= tolerance * Math.max(1, Math.abs(a), Math.abs(b));
}
