import type { Monitor } from '../core/monitor.js';
import type { Outcome, Solver } from '../core/outcome.js';
import type { Start } from '../core/problem.js';
import { Code } from '../core/status.js';
import { runSync, type Task } from '../core/task.js';
import type { Answer } from './result.js';

/** The same monitor, with the iterations of its events numbered by `count`. */
export function numberedBy(monitor: Monitor, count: () => number): Monitor {
  const { emit } = monitor;
  if (!emit) return monitor;
  return { ...monitor, emit: (event) => emit(event.type === 'iteration' ? { ...event, iteration: count() } : event) };
}

/** A solve that can be set aside and taken up again. Its iterations are numbered on from those of the others. */
export class Attempt {
  private readonly task: Task<Outcome>;
  private abandoned = false;

  constructor(
    solver: Solver,
    readonly method: string,
    start: Start,
    private readonly monitor: Monitor,
    iterationsUsed: () => number,
  ) {
    const { emit } = numberedBy(monitor, iterationsUsed);
    this.task = solver.solve(start, {
      ...monitor,
      stopRequested: () => this.abandoned || monitor.stopRequested(),
      emit:
        emit &&
        ((event) => {
          if (!this.abandoned) emit(event);
        }),
    });
  }

  /** Runs for at most this many iterations; undefined if the solve has not ended by then. */
  *run(iterations: number): Task<Answer | undefined> {
    const { counts } = this.monitor;
    for (const end = counts.iterations + iterations; counts.iterations < end;) {
      const step = this.task.next();
      if (step.done) return { ...step.value, method: this.method };
      yield step.value;
    }
    return undefined;
  }

  /** Ends the solve, and returns its best point. */
  abandon(): Answer {
    this.abandoned = true;
    const outcome = runSync(this.task);
    const gaveUp = outcome.feasible ? Code.FeasibleNoProgress : Code.InfeasibleNoProgress;
    return { ...outcome, code: outcome.code === Code.UserStop ? gaveUp : outcome.code, method: this.method };
  }
}
