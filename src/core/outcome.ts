import type { Monitor } from './monitor.js';
import type { Point, Start } from './problem.js';
import type { Code } from './status.js';
import type { Task } from './task.js';

/** The changes of the objective, each variable and each row that a solve took to be of order 1. */
export interface Units {
  readonly objective: number;
  readonly variables: Float64Array;
  readonly rows: Float64Array;
}

/** How a solve of one Problem ended, in that Problem's terms. The arrays belong to the receiver. */
export interface Outcome extends Point {
  readonly code: Code;
  readonly objective: number;
  readonly constraints: Float64Array;
  /** Whether x meets the feasibility tolerances. */
  readonly feasible: boolean;
  readonly feasibilityError: number;
  readonly optimalityError: number;
  /** Absent where they are the user's own. */
  readonly units?: Units;
}

/** Built once for a Problem, keeping its analysis and work arrays. Each solve reads the Problem's bounds afresh. */
export interface Solver {
  solve(start: Start, monitor: Monitor): Task<Outcome>;
}
