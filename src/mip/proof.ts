// The hand-over from the local search of a nonconvex model to the global search of src/global.
import { KarushError } from '../core/errors.js';
import { Code, statusOf } from '../core/status.js';
import type { Task } from '../core/task.js';
import type { AlgebraicModel } from '../graph/algebraic-model.js';
import { branchAndBound } from './branch-and-bound.js';
import type { Job } from './job.js';
import type { SearchState } from './state.js';

/** A global search of one model, or the feature of the model that rules one out. */
export type Proof =
  | { readonly obstacle: string }
  | {
      /** Returns the variables whose lack of bounds kept the gap open. */
      search(state: SearchState): Task<readonly number[]>;
    };

/** A search that `isBrief` ends after a counted amount of work. */
export type Prover = (model: AlgebraicModel, isBrief: boolean) => Proof;

/** How a search ended. */
export interface Searched {
  readonly method: string;
  readonly unbounded?: readonly number[];
}

/** Under `global=auto`, the local search first gets this much effort, so that the global one starts with its incumbent. */
const FIRST_LOCAL_EFFORT = 20_000;

export function refusal(obstacle: string): KarushError {
  const advice = 'Use ms_enable=yes instead, which tries many starts but proves nothing.';
  return new KarushError(Code.OptionError, `global=yes cannot bound a model that has ${obstacle}. ${advice}`);
}

/** The global search alone under `global=yes`, and otherwise a brief one between two parts of the local search. */
export function* searchNonconvex(job: Job, model: AlgebraicModel, prover: Prover): Task<Searched> {
  const { state } = job;
  const { global, mip_method } = state.settings;
  const proof = prover(model, global === 'auto');
  if ('obstacle' in proof) {
    if (global === 'yes') throw refusal(proof.obstacle);
    yield* branchAndBound(job);
    return { method: 'BB' };
  }
  if (global === 'yes') return { method: 'global', unbounded: yield* proof.search(state) };

  let isPaused = false;
  const pause = (): boolean =>
    (isPaused = mip_method === 'auto' && state.nodes > 0 && state.effort > FIRST_LOCAL_EFFORT);
  yield* branchAndBound(job, pause);
  if (state.stopped || state.nodesLeft <= 0) return { method: 'BB' };
  const localBound = state.bound;
  state.note('Going on with a brief global search.');
  state.switchRelaxation('enveloped', -Infinity);
  const unbounded = yield* proof.search(state);
  const ending = state.ending();
  if (ending !== undefined && (isPaused || state.isCutOff || statusOf(ending) !== 'limit'))
    return { method: 'global', unbounded };
  state.note('The global search has not closed the gap, so the verdict will be local.');
  state.switchRelaxation('unknown', isPaused ? -Infinity : localBound);
  if (isPaused) yield* branchAndBound(job);
  return { method: 'BB' };
}
