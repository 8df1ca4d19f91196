import type { Monitor } from '../core/monitor.js';
import type { Problem, Start } from '../core/problem.js';
import type { Result } from '../core/result.js';
import type { Task } from '../core/task.js';
import type { AlgebraicModel, Names } from '../graph/algebraic-model.js';
import type { Calls } from './derivatives.js';

/** What is to be solved. A callback model has no `model`, and may bring its names itself. */
export interface Subject {
  readonly problem: Problem;
  readonly model?: AlgebraicModel;
  readonly names?: Names;
  readonly calls?: Calls;
  /** Set if its kinks have been rewritten already. */
  readonly isRewritten?: boolean;
}

/** A model ready to be solved any number of times, with no more loading. Each solve reads the bounds afresh. */
export interface Session {
  solve(start: Start, monitor: Monitor): Task<Result>;
  /** One solve from this start, even under `ms_enable`. */
  solveOnce(start: Start, monitor: Monitor): Task<Result>;
  /** The last stages of `solve`, for a result that came from other threads. */
  review(result: Result, start: Start, monitor: Monitor): Task<Result>;
  isConvex(present: AlgebraicModel): boolean;
  /** If long sums have variables of their own: about how many entries the derivatives have without those. */
  readonly sparedEntries?: number;
}
