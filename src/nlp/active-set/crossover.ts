import type { SolverEvent } from '../../core/events.js';
import type { Monitor } from '../../core/monitor.js';
import type { Outcome } from '../../core/outcome.js';
import type { Problem, Start } from '../../core/problem.js';
import { Code } from '../../core/status.js';
import type { Task } from '../../core/task.js';
import type { Settings } from '../../options/settings.js';
import { DEFAULT_ITERATION_LIMIT } from '../progress.js';
import type { Method } from '../restarts.js';
import { ActiveSet } from './solver.js';

const NEAR_SOLUTION: readonly Code[] = [
  Code.Optimal,
  Code.NearlyOptimal,
  Code.FeasibleSmallStep,
  Code.FeasibleNoProgress,
];

function errorOf(outcome: Outcome): number {
  return Math.max(outcome.feasibilityError, outcome.optimalityError);
}

/** Passes on the iterations as those of a crossover, numbered after the interior ones. */
function continuing(monitor: Monitor, iterationsBefore: number): Monitor {
  const { emit } = monitor;
  if (!emit) return monitor;
  const relabel = (event: SolverEvent): void => {
    if (event.type !== 'iteration') emit(event);
    else if (event.iteration > 0) emit({ ...event, step: 'crossover', iteration: iterationsBefore + event.iteration });
  };
  return { ...monitor, emit: relabel };
}

/**
 * After an interior method has come near a solution, runs Active Set for at most `bar_maxcrossit` iterations to land
 * exactly on the active constraints. Its point is taken only if it is optimal and the more accurate of the two.
 */
export function withCrossover(interior: Method, problem: Problem, settings: Settings): Method {
  const limited = { ...settings };
  let activeSet: ActiveSet | undefined;
  return {
    progress: interior.progress,
    *solve(start: Start, monitor: Monitor): Task<Outcome> {
      const countBefore = monitor.counts.iterations;
      const outcome = yield* interior.solve(start, monitor);
      const used = monitor.counts.iterations - countBefore;
      limited.maxit = Math.min(settings.bar_maxcrossit, (settings.maxit || DEFAULT_ITERATION_LIMIT) - used);
      if (!NEAR_SOLUTION.includes(outcome.code) || limited.maxit <= 0 || errorOf(outcome) === 0) return outcome;

      activeSet ??= new ActiveSet(problem, limited);
      const errorToBeat = outcome.code === Code.Optimal ? errorOf(outcome) : Infinity;
      const crossed = yield* activeSet.polish(outcome, continuing(monitor, used), errorToBeat);
      if (crossed.code === Code.Optimal && errorOf(crossed) < errorToBeat) return crossed;
      monitor.emit?.({ type: 'note', text: 'Crossover did not improve the point, so the interior one is restored.' });
      return outcome;
    },
  };
}
