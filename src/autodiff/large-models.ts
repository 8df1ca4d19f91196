// The code that only large models need, and those that are solved again and again, loaded on demand.
import type { Graph } from '../graph/graph.js';
import { loadLoops } from '../wasm/loops.js';

/** Well below the sizes at which compiled code is used, so that a model that grows by rewriting has it too. */
const LEAST_SIZE = 250;
const NODES_PER_ITEM = 8;

type Programs = typeof import('./programs/programs.js');
let programs: Programs | undefined;

/** Call before `compile`. Without it a model is solved just as well, but more slowly. */
export async function loadForLarge(model: {
  lower: ArrayLike<number>;
  rowLower: ArrayLike<number>;
  graph?: Graph;
}): Promise<void> {
  const nodes = model.graph ? model.graph.op.length + model.graph.lists.length : 0;
  if (model.lower.length + model.rowLower.length + nodes / NODES_PER_ITEM >= LEAST_SIZE) await loadCompiledCode();
}

export async function loadCompiledCode(): Promise<void> {
  await loadLoops();
  programs ??= await import('./programs/programs.js');
}

/** None until `loadForLarge` has fetched their compiler. */
export const compilePrograms: Programs['compilePrograms'] = (...args) =>
  programs?.compilePrograms(...args) ?? new Map();
