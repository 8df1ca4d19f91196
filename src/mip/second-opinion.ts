import type { Task } from '../core/task.js';
import { isIllScaled } from '../lp/conditioning.js';
import type { LinearProgram } from '../lp/linear-model.js';
import type { SearchState } from './state.js';

/** The check may take this effort, divided by the model's size: enough to close a small model, and brief on a large one. */
const CHECK_WORK = 2e7;
const LEAST_SIZE = 100;

/**
 * `settled`: our own search has come to an end. `unsettled`: it has neither closed the gap nor found anything better than
 * HiGHS's bound. `refuted`: it has found a better solution.
 */
export type Checked = 'settled' | 'unsettled' | 'refuted';

/**
 * HiGHS's branch and cut gives no certificate. Where its result is in doubt, its bound is discarded and our own search,
 * on safe bounds, runs for a limited effort. The state keeps the bound of that search.
 */
export function* checkByOwnSearch(state: SearchState, search: (pause: () => boolean) => Task<unknown>): Task<Checked> {
  const { bound, problem } = state;
  const lastEffort = state.effort + CHECK_WORK / (LEAST_SIZE + problem.n + problem.m);
  state.note('Checking that with a search on safe bounds.');
  state.bound = -Infinity;
  yield* search(() => state.effort > lastEffort);
  if (state.objective < bound - state.noise(state.objective)) return 'refuted';
  return state.bound >= state.cutoff || state.verdict !== undefined ? 'settled' : 'unsettled';
}

/** Whether HiGHS has just claimed that there is no solution, or none better, on a program that it may have misjudged. */
export function isInDoubt(state: SearchState, program: LinearProgram, integer: Uint8Array): boolean {
  return (
    state.verdict === undefined && state.bound >= state.cutoff && (!state.incumbent || isIllScaled(program, integer))
  );
}
