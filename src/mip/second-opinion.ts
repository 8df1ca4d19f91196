import type { Task } from '../core/task.js';
import { isIllScaled } from '../lp/conditioning.js';
import type { LinearProgram } from '../lp/linear-model.js';
import type { SearchState } from './state.js';

export type OwnSearch = (pause: () => boolean) => Task<unknown>;

/** The check may take this effort, divided by the model's size: enough to close a small model, and brief on a large one. */
const CHECK_WORK = 2e7;
const LEAST_SIZE = 100;

/**
 * `settled`: our own search has come to an end. `unsettled`: it has neither closed the gap nor found anything better than
 * HiGHS's bound. `refuted`: it has found a better solution.
 */
type Checked = 'settled' | 'unsettled' | 'refuted';

/**
 * HiGHS's branch and cut gives no certificate. Where its result is in doubt, its bound is discarded and our own search,
 * on safe bounds, runs for a limited effort. The state keeps the bound of that search.
 */
export function* checkByOwnSearch(state: SearchState, search: OwnSearch): Task<Checked> {
  const { bound } = state;
  state.note('Checking that with a search on safe bounds.');
  state.bound = -Infinity;
  const isSettled = yield* settles(state, search, CHECK_WORK);
  if (state.objective < bound - state.noise(state.objective)) return 'refuted';
  return isSettled ? 'settled' : 'unsettled';
}

/** Runs our own search for this work at most. Returns whether it has come to an end. */
export function* settles(state: SearchState, search: OwnSearch, work: number): Task<boolean> {
  const lastEffort = state.effort + work / (LEAST_SIZE + state.problem.n + state.problem.m);
  yield* search(() => state.effort > lastEffort);
  return state.bound >= state.cutoff || state.verdict !== undefined;
}

/** Whether HiGHS has just claimed that there is no solution, or none better, on a program that it may have misjudged. */
export function isInDoubt(state: SearchState, program: LinearProgram, integer: Uint8Array): boolean {
  return (
    state.verdict === undefined && state.bound >= state.cutoff && (!state.incumbent || isIllScaled(program, integer))
  );
}
