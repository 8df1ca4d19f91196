import type { Algorithm, IterationFigures, SolverEvent } from '../core/events.js';
import { interruption, now, silenced, type Monitor } from '../core/monitor.js';
import type { Result } from '../core/result.js';
import { Code, messageOf, statusOf } from '../core/status.js';
import type { Task } from '../core/task.js';
import { conflictIn, type Settings } from '../options/settings.js';
import { outranks } from '../verdict/ranking.js';
import { workDone } from './result.js';

const ALGORITHMS: readonly Algorithm[] = ['direct', 'sqp', 'cg', 'active'];
/** Counted in iterations rather than seconds, so that the same input always has the same winner. */
const TURN_LENGTH = 50;

/** The settings of each algorithm that the other controls allow. The log follows the first. */
export function contenders(settings: Settings): Settings[] {
  return ALGORITHMS.map((algorithm) => ({ ...settings, algorithm })).filter((entry) => !conflictIn(entry));
}

/** Keeps the best of the results as they come in. */
export class Standings {
  private best?: Result;

  constructor(
    private readonly monitor: Monitor,
    private readonly maximize: boolean,
  ) {}

  /** Returns true when the race is won. */
  add(result: Result): boolean {
    const won = result.code === Code.Optimal;
    const text = won ? `${result.method} wins the race.` : `${result.method} leaves the race: ${result.message}`;
    this.monitor.emit?.({ type: 'note', text });
    if (outranks(result, this.best, this.maximize)) this.best = result;
    return won;
  }

  /** A method that gave up does not speak for those that a limit cut short. */
  get result(): Result | undefined {
    const { best } = this;
    const code = best?.status === 'error' ? interruption(this.monitor, best.feasible) : undefined;
    return best && code ? { ...best, code, status: statusOf(code), message: messageOf(code) } : best;
  }
}

/** Runs the contenders on one thread, a turn each, until one finds an optimum or all have ended. */
export function* raceInTurn(
  field: readonly Settings[],
  solve: (settings: Settings, monitor: Monitor) => Task<Result>,
  monitor: Monitor,
  maximize: boolean,
): Task<Result> {
  const began = now();
  const standings = new Standings(monitor, maximize);
  const running = new Set(
    field.map((settings, i) => withIterates((own) => solve(settings, own), i ? silenced(monitor) : monitor)),
  );
  try {
    while (running.size > 0) {
      for (const task of running) {
        const result = yield* takeTurn(task);
        if (!result) continue;
        running.delete(task);
        if (standings.add(result)) return { ...result, ...workDone(monitor, began) };
      }
    }
    return { ...standings.result!, ...workDone(monitor, began) };
  } finally {
    // Lets the losers release what they hold in WebAssembly memory.
    for (const task of running) task.return(undefined as never);
  }
}

/** A contender's solve. Its result keeps its iterations for the report, as nobody knows yet which one will win. */
export function* withIterates(solve: (monitor: Monitor) => Task<Result>, monitor: Monitor): Task<Result> {
  const iterates: IterationFigures[] = [];
  const emit = (event: SolverEvent): void => {
    monitor.emit?.(event);
    if (event.type !== 'iteration') return;
    const { type, iteration, objective, feasibilityError, optimalityError } = event;
    iterates.push({ type, iteration, objective, feasibilityError, optimalityError });
  };
  return { ...(yield* solve({ ...monitor, emit })), iterates };
}

function* takeTurn(task: Task<Result>): Task<Result | undefined> {
  for (let steps = 0; steps < TURN_LENGTH; steps++) {
    const step = task.next();
    if (step.done) return step.value;
    yield;
  }
  return undefined;
}
