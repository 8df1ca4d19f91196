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

/** How near a feasible point is to a local optimum, in the user's units. An error that is not known is Infinity. */
export interface Certificate {
  /**
   * Why the solve stopped. At an optimum: Newton's `step` is short, the duality `gap` is small, or what is left is
   * below the objective's `noise`. Elsewhere: a `stall` or a `limit`.
   */
  readonly reason: 'step' | 'gap' | 'noise' | 'stall' | 'limit';
  /** The estimated error of the variable that has the largest one. */
  readonly xError: number;
  readonly objectiveError: number;
  /** The largest relative change of a constraint's terms that it takes for x to meet it exactly. */
  readonly backwardError: number;
  /** Along the binding constraints. It is `unknown` without an exact Hessian matrix. */
  readonly curvature: 'positive' | 'singular' | 'indefinite' | 'unknown';
}

/** A Newton step on the KKT conditions, with multipliers for which ∇f + Hd + Jᵀλ + z = 0. */
export interface NewtonStep {
  readonly d: Float64Array;
  readonly lambda: Float64Array;
  readonly z: Float64Array;
  /** |dᵀHd| */
  readonly decrease: number;
  readonly curvature: Certificate['curvature'];
  /** Set if H is a quasi-Newton matrix, or the equations were solved only by CG. */
  readonly isInexact?: boolean;
  /** The largest second derivative in each variable, or 0 if that is not known. */
  readonly curvatures: Float64Array;
  /** What inexact values and derivatives may add to the objective's change. */
  readonly noise: number;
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
  /** Of a feasible point, and the step that it rests on. */
  readonly certificate?: Certificate;
  readonly step?: NewtonStep;
}

/** Built once for a Problem, keeping its analysis and work arrays. Each solve reads the Problem's bounds afresh. */
export interface Solver {
  solve(start: Start, monitor: Monitor): Task<Outcome>;
}

/** The outcome of a solve that could not even evaluate its start. */
export function unsolvedAt(x: Float64Array, m: number, code: Code): Outcome {
  const point = { x: x.slice(), lambda: new Float64Array(m), z: new Float64Array(x.length) };
  const errors = { feasible: false, feasibilityError: Infinity, optimalityError: Infinity };
  return { code, ...point, objective: NaN, constraints: new Float64Array(m).fill(NaN), ...errors };
}
