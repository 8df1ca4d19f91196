import type { IterationFigures } from './events.js';
import type { Counts, Phase } from './monitor.js';
import type { Certificate, Units } from './outcome.js';
import type { Code, Status } from './status.js';

/** What an integer or global search proved. */
export interface Search {
  /** No solution is better than this (if `global` is false: none that the search could see). */
  readonly bound: number;
  readonly absoluteGap: number;
  readonly relativeGap: number;
  /** Whether the model is proved or declared convex, so that an optimum is global. */
  readonly convex: boolean;
  /** Whether `bound`, and a verdict of optimal or infeasible, hold for the whole model and not only locally. */
  readonly global: boolean;
}

/** One of the distinct local optima that a multistart found. */
export interface LocalOptimum {
  readonly objective: number;
  readonly x: Float64Array;
  /** How many starts led to it. */
  readonly starts: number;
}

/** A soft constraint that is not met, and by how much, in its own unit. */
export interface Miss {
  readonly name: string;
  readonly amount: number;
}

/** Some numbers of a model, each with the least and the most that it could be. */
export interface Spans {
  readonly value: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
}

/** How far each number of a linear model can move on its own before the optimal basis changes. */
export interface Ranges {
  /** Of each variable's coefficient in the objective. Within its range the solution stays optimal. */
  readonly costs: Spans;
  /** Of each variable's nearer bound. Within its range the reduced cost holds. */
  readonly bounds: Spans;
  /** Of each constraint's nearer limit. Within its range the dual holds. */
  readonly limits: Spans;
}

/** The answer in the user's order, sense and scale. Plain data, so that it can cross between threads. */
export interface Result {
  readonly status: Status;
  readonly code: Code;
  readonly message: string;
  /** The algorithm or integer method that produced the point. */
  readonly method: string;
  readonly objective: number;
  readonly x: Float64Array;
  readonly constraints: Float64Array;
  /** The change of the optimal objective per unit rise of a constraint's active bound, in either sense. */
  readonly duals: Float64Array;
  /** The same for a variable's active bound. */
  readonly reducedCosts: Float64Array;
  /** Whether x meets the feasibility (and integrality) tolerances. */
  readonly feasible: boolean;
  /** The largest violation of a constraint or bound. */
  readonly feasibilityError: number;
  /** The largest stationarity or complementarity residual. */
  readonly optimalityError: number;
  /** For a feasible point of a continuous model: its estimated errors, and why the solve stopped. */
  readonly certificate?: Certificate;
  /** @internal What tells a binding bound from a near one. */
  readonly units?: Units;
  /** @internal The model without kinks that was solved in this one's place, and its own result. */
  readonly rewritten?: { readonly model: object; readonly result: Result };
  /** @internal In a race, the iterations of this contender. The events are those of the first. */
  readonly iterates?: readonly IterationFigures[];
  /** Integer models and global searches only. */
  readonly search?: Search;
  /** Multistart only; best first. */
  readonly optima?: readonly LocalOptimum[];
  /** An integer search under `mip_solutions` only; best first. */
  readonly solutions?: readonly { readonly objective: number; readonly x: Float64Array }[];
  /** A model with soft constraints only. */
  readonly misses?: readonly Miss[];
  /** Only where the control `ranges` asks for them. */
  readonly ranges?: Ranges;
  readonly counts: Readonly<Counts>;
  /** Seconds by phase, and in all. */
  readonly times: Readonly<Record<Phase | 'total', number>>;
}
