import type { SolveOptions } from './options.js';
import type { Result } from './result.js';
import { solveSource } from './solver.js';
import type { Source } from './source.js';

/** One solve or, with differential equations, as many as their meshes need. It begins on the meshes of `from`. */
export async function solveModel(source: Source, options: SolveOptions, from?: Result): Promise<Result> {
  const systems = source.systems?.filter(({ tolerance }) => tolerance < Infinity) ?? [];
  if (systems.length === 0) return solveSource(source, options);
  const taken = source.taken ?? source.draft.take();
  const { MeshSolver } = await import('./mesh-solver.js');
  return new MeshSolver({ ...source, taken }, systems, options).solve(from);
}
