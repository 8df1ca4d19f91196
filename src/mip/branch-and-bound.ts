import type { Problem } from '../core/problem.js';
import type { Task } from '../core/task.js';
import { linearProgramOf } from '../lp/linearize.js';
import type { Job } from './job.js';
import { findFirstPoint, solveRoot } from './root.js';
import type { Costs } from './rows.js';
import type { SearchState } from './state.js';
import { methodFor, type Method } from './subproblems/subsolver.js';
import { LazyRelaxation } from './tree/lazy-relaxation.js';
import { NonlinearRelaxation } from './tree/nonlinear-relaxation.js';
import type { Relaxation, Relaxed } from './tree/relaxation.js';
import { RestartedRelaxation } from './tree/restarted-relaxation.js';
import { growTree } from './tree/restarts.js';
import { SimplexRelaxation } from './tree/simplex-relaxation.js';

/** Branch and bound on the model's own relaxations: nonlinear ones, or for a MILP those of `mip_lpalg`. */
export function* branchAndBound(job: Job, pause?: () => boolean): Task<void> {
  const { state, linear } = job;
  const method = methodFor(state);
  const isLazy = method === 'simplex' && state.monitor.screen !== undefined;
  if (isLazy) state.incumbents.lazyRows ??= [];
  const relaxation =
    method === 'simplex'
      ? new (isLazy ? LazyRelaxation : SimplexRelaxation)(objectiveOf(state.problem), linear.rows, linear.box, state)
      : ownRelaxation(state, method);
  const root = yield* solveRootOf(job, relaxation);
  yield* findFirstPoint(state, job.fixed, linear, root, relaxation.tableau ? 'none' : 'feaspump');
  yield* searchOwnRows(job, relaxation, root, pause);
}

/** Solves the root with `usual`, the relaxation of the other nodes, unless `mip_rootalg` asks for another algorithm. */
export function solveRootOf({ state, linear }: Job, usual: Relaxation, rough = false): Task<Relaxed> {
  const { mip_rootalg } = state.settings;
  if (mip_rootalg === 'auto') return solveRoot(state, usual, linear.box, methodFor(state), rough);
  return solveRoot(state, ownRelaxation(state, mip_rootalg), linear.box, mip_rootalg, false);
}

/** The tree on a relaxation whose columns are the model's variables. */
export function searchOwnRows(
  job: Job,
  relaxation: Relaxation,
  root: Relaxed | undefined,
  pause?: () => boolean,
): Task<void> {
  const { state, statedRows, linear } = job;
  const spare = linear.rows.filter((row, i) => row !== statedRows[i]);
  return growTree(
    job,
    relaxation,
    { ...linear, integer: state.problem.integer, spare },
    { start: state.start, root },
    pause,
  );
}

function objectiveOf(problem: Problem): Costs {
  const { cost, offset } = linearProgramOf(problem);
  return { cost, offset };
}

function ownRelaxation(state: SearchState, method: Method): Relaxation {
  const relaxation = new NonlinearRelaxation(state.problem, state, method);
  return state.convex ? relaxation : new RestartedRelaxation(relaxation, state);
}
