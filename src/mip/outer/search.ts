import type { Task } from '../../core/task.js';
import { searchOwnRows, solveRootOf } from '../branch-and-bound.js';
import type { Job } from '../job.js';
import { RootCuts } from '../cuts/root-cuts.js';
import { findFirstPoint } from '../root.js';
import { checkByOwnSearch, isInDoubt } from '../second-opinion.js';
import { methodFor } from '../subproblems/subsolver.js';
import { NonlinearRelaxation } from '../tree/nonlinear-relaxation.js';
import { growTree } from '../tree/restarts.js';
import { Approximation } from './approximation.js';
import type { Formulation } from './formulation.js';
import { Masters } from './masters.js';
import { OuterRelaxation } from './outer-relaxation.js';

type Asked = 'auto' | 'HQG' | 'oa';

/**
 * Tangents approximate a term with this many arguments poorly, so `auto` first runs nonlinear branch and bound for so
 * many nodes.
 */
const WIDE_TERM = 8;
const WIDE_TERM_NODES = 500;

/** Solves a convex model through its outer approximation. Returns the method that ended the search. */
export function* searchOutside(
  job: Job,
  formulate: (reference: Float64Array) => Formulation,
  asked: Asked,
): Task<string> {
  const { state } = job;
  const first = asked === 'auto' ? 'HQG' : asked;
  const nonlinear = new NonlinearRelaxation(state.problem, state, methodFor(state));
  const root = yield* solveRootOf(job, nonlinear, true);
  if (state.ending() !== undefined) return first;
  if (root.status === 'unbounded') {
    state.note('An unbounded relaxation has no outer approximation; going on with BB.');
    yield* searchOwnRows(job, nonlinear, root);
    return 'BB';
  }
  const approximation = new Approximation(job, formulate(state.guess), state.guess);
  if (!approximation.feasible) state.raiseBound(Infinity);
  if (state.ending() !== undefined) return first;

  const outer = new OuterRelaxation(job, approximation, nonlinear);
  yield* findFirstPoint(state, job.fixed, job.linear, root, 'none');
  if (asked === 'auto' && approximation.width >= WIDE_TERM) {
    yield* searchOwnRows(
      job,
      nonlinear,
      root.status === 'solved' ? root : undefined,
      () => state.nodes >= WIDE_TERM_NODES,
    );
    if (state.ending() !== undefined) return 'BB';
  }
  const { rows, box, integer, implications } = approximation;
  const linear = { rows, box, integer, implications };
  const start = { x: approximation.lift(state.guess) };
  if (asked === 'oa') {
    const relaxed = yield* new RootCuts(state, linear).strengthen(outer, box, yield* outer.solve(box, start, 0));
    state.raiseBound(relaxed.bound);
    outer.dropSlackCuts();
    const masters = new Masters(job, outer);
    while (state.ending() === undefined && !masters.stuck) yield* masters.step();
    const { bound } = state;
    const isDoubted = isInDoubt(state, approximation.program(outer.pool.all()), integer);
    const checked =
      isDoubted && (yield* checkByOwnSearch(state, (pause) => growTree(job, outer, linear, { start }, pause)));
    if (checked === 'unsettled' && state.incumbent) state.raiseBound(bound);
    if (state.ending() !== undefined) return checked === 'refuted' ? 'HQG' : 'oa';
    state.note('The master problems make no more progress; going on with HQG.');
  }
  yield* growTree(job, outer, linear, { start });
  return 'HQG';
}
