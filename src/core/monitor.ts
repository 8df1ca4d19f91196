import type { Crew } from './crew.js';
import type { SolverEvent } from './events.js';
import type { Row } from './sparse.js';
import { Code } from './status.js';

/** The work done by a solve and all its subsolves. */
export interface Counts {
  iterations: number;
  cgIterations: number;
  factorizations: number;
  functionEvaluations: number;
  gradientEvaluations: number;
  hessianEvaluations: number;
  hessianProducts: number;
  nodes: number;
  subproblems: number;
}

export type Phase = 'read' | 'compile' | 'order' | 'factorize' | 'solve' | 'evaluate' | 'lp' | 'diagnose';

/** Starts a thread that instantiates the factorisation's module on a shared memory, and serves there. */
export interface Helper {
  start(module: WebAssembly.Module, memory: WebAssembly.Memory): void;
  /** False on a page's main thread. */
  readonly ownerMaySleep: boolean;
}

/** A feasible point that a search must never discard, and how exact its values are. */
export interface KnownSolution {
  readonly x: Float64Array;
  readonly relativeError: number;
  readonly absoluteError: number;
}

/** What a solver is told of the outside world, and all that it tells it. Derive one with `{ ...monitor }`. */
export interface Monitor {
  readonly counts: Counts;
  /** Seconds spent in each phase. */
  readonly times: Record<Phase, number>;
  /** On the clock of `now`; Infinity for none. */
  readonly deadline: number;
  /** Infinity for none. */
  readonly maxEvaluations: number;
  /** Takes the place of the control, for one solve of a compiled model. */
  readonly maxit?: number;
  readonly stopRequested: () => boolean;
  /** Told of work that holds the thread for about this long, without a pause of the task. */
  readonly onLongStep?: (seconds: number) => void;
  /** Absent when nobody listens, so that `monitor.emit?.(…)` builds no event. */
  readonly emit?: (event: SolverEvent) => void;
  /** Present if other threads run the same solve, to share its search. */
  readonly crew?: Crew;
  /** Present if a large factorisation may take a second thread. */
  readonly helper?: Helper;
  /**
   * Present if the model has lazy constraints. Takes a solution whose leading values are the user's variables, and returns the
   * linear rows among those that it breaks; undefined if it breaks none.
   */
  readonly screen?: (x: Float64Array) => readonly Row[] | undefined;
  /** For tests: see `Watch`. */
  readonly known?: KnownSolution;
}

/** Seconds on a monotonic clock. */
export function now(): number {
  return performance.now() / 1000;
}

const never = (): boolean => false;

export function createMonitor(given?: Partial<Monitor>): Monitor {
  const monitor = {
    counts: {
      iterations: 0,
      cgIterations: 0,
      factorizations: 0,
      functionEvaluations: 0,
      gradientEvaluations: 0,
      hessianEvaluations: 0,
      hessianProducts: 0,
      nodes: 0,
      subproblems: 0,
    },
    times: { read: 0, compile: 0, order: 0, factorize: 0, solve: 0, evaluate: 0, lp: 0, diagnose: 0 },
    deadline: Infinity,
    maxEvaluations: Infinity,
    maxit: undefined,
    stopRequested: never,
  };
  return Object.assign(monitor, given);
}

/** The monitor of a subsolve: the same limits and counts, but no events. */
export function silenced(monitor: Monitor): Monitor {
  return { ...monitor, emit: undefined, known: undefined };
}

/** The monitor for a restatement of the model. */
export function restated(monitor: Monitor, forward: (x: Float64Array) => Float64Array): Monitor {
  const { known } = monitor;
  return known ? { ...monitor, known: { ...known, x: forward(known.x) } } : monitor;
}

/** Whether time is up or a stop is requested, which even the work within an iteration must heed. */
export function isCutShort(monitor: Monitor): boolean {
  return monitor.stopRequested() || (monitor.deadline < Infinity && now() >= monitor.deadline);
}

/** The code to stop with when a limit is reached or a stop is requested. */
export function interruption(monitor: Monitor, feasible: boolean): Code | undefined {
  if (monitor.stopRequested()) return Code.UserStop;
  if (monitor.deadline < Infinity && now() >= monitor.deadline) {
    return feasible ? Code.TimeLimitFeasible : Code.TimeLimit;
  }
  if (monitor.counts.functionEvaluations >= monitor.maxEvaluations) {
    return feasible ? Code.EvaluationLimitFeasible : Code.EvaluationLimit;
  }
  return undefined;
}
