// The entry point of the global search.
import { isConvexModel } from '../analysis/convexity.js';
import { silenced, type Monitor } from '../core/monitor.js';
import type { Problem, Start } from '../core/problem.js';
import type { Search } from '../core/result.js';
import { Code } from '../core/status.js';
import type { Task } from '../core/task.js';
import type { AlgebraicModel } from '../graph/algebraic-model.js';
import { externalOf, Op } from '../graph/graph.js';
import { countUses } from '../graph/node-analysis.js';
import type { Prover } from '../mip/proof.js';
import { SearchState } from '../mip/state.js';
import { needSqp } from '../nlp/solver.js';
import type { Settings } from '../options/settings.js';
import { NotFactorable } from '../reformulate/factorable/translate.js';
import type { Assessment } from '../verdict/assess.js';
import { Lifted } from './lifted.js';
import { searchSpatially } from './search.js';

export { loadSimplex } from '../lp/simplex-kernel.js';

/** A brief search ends after this much work, in entries read or what takes as long. */
const BRIEF_WORK = 5e7;
/** A brief search is not tried on a model with more variables, entries and nodes than this. */
const LARGEST_FOR_BRIEF = 30_000;

const ANY_SOLUTION = { mip_terminate: 'feasible', mip_cutoff: Infinity } as const;

export const prover: Prover = (model, isBrief) => {
  const obstacle = externalIn(model);
  if (obstacle) return { obstacle };
  const size = model.lower.length + model.rowLinear.column.length + model.graph.op.length;
  if (isBrief && size > LARGEST_FOR_BRIEF) return { obstacle: 'too many terms' };
  try {
    const lifted = new Lifted(model);
    return { search: (state) => searchSpatially(state, model, lifted, isBrief ? BRIEF_WORK : Infinity) };
  } catch (error) {
    if (error instanceof NotFactorable) return { obstacle: error.message };
    throw error;
  }
};

/** Names a user's function or a table in the model, if there is one. Neither can be bounded over a box. */
export function externalIn(model: AlgebraicModel): string | undefined {
  const { graph } = model;
  const uses = graph.externals && countUses(model);
  const node = uses ? graph.op.findIndex((op, k) => op === Op.Call && uses[k] > 0) : -1;
  return node < 0 ? undefined : `the function ${externalOf(graph, node).name}, of which it knows no formula`;
}

/** A brief search for any solution of a continuous model: one of them, the proof that there is none, or neither. */
export function* findAnySolution(
  problem: Problem,
  model: AlgebraicModel,
  settings: Settings,
  start: Start,
  monitor: Monitor,
): Task<{ solution?: Assessment; proof?: Search }> {
  const proof = prover(model, true);
  if ('obstacle' in proof || isConvexModel(model)) return {};
  yield* needSqp();
  monitor.emit?.({
    type: 'note',
    text: 'No feasible point so far. Going on with a brief global search.',
    retry: 'global',
  });
  const traits = { convexity: 'enveloped', constant: 0 } as const;
  const state = new SearchState(problem, { ...settings, ...ANY_SOLUTION }, start, silenced(monitor), traits);
  yield* proof.search(state);
  return { solution: state.incumbent, proof: state.ending() === Code.Infeasible ? state.summary() : undefined };
}
