// The library as a program in the playground sees it: every solve runs on this thread, under the page's controls.
import * as karush from '../src/index.js';
import type { Hooks } from '../src/api/options.js';

export type Solved = karush.Result | karush.LeastSquaresResult<unknown>;

export interface Watcher {
  /** They overrule the program's own. */
  readonly controls: karush.Options;
  /** The hooks of a solve that is about to begin, which pass everything on to the program's own. */
  begin(own: Hooks, model?: karush.Model): Hooks;
  end<T extends Solved>(result: T): T;
}

let watcher: Watcher;

export function watchWith(next: Watcher): void {
  watcher = next;
}

async function compile(model: karush.Model, options: karush.SolveOptions): Promise<karush.Solver> {
  const solver = await karush.Model.prototype.compile.call(model, { ...options, ...watcher.controls });
  const solve = solver.solve.bind(solver);
  solver.solve = (own = {}) => watcher.end(solve({ ...own, ...watcher.begin({ ...options, ...own }, model) }));
  return solver;
}

export async function solve(model: karush.Model, options: karush.SolveOptions = {}): Promise<karush.Result> {
  return (await compile(model, options)).solve();
}

function watched<Given extends karush.SolveOptions>(options: Given): Given {
  return { ...options, ...watcher.controls, ...watcher.begin(options) };
}

function stoppable<Given extends { signal?: AbortSignal }>(options?: Given): Given {
  return { ...options, signal: watcher.begin(options ?? {}).signal } as Given;
}

export const library: typeof karush = {
  ...karush,
  Model: class Model extends karush.Model {
    override solve(options: karush.SolveOptions = {}): Promise<karush.Result> {
      return solve(this, options);
    }

    override compile(options: karush.SolveOptions = {}): Promise<karush.Solver> {
      return compile(this, options);
    }
  },
  CallbackModel: class CallbackModel extends karush.CallbackModel {
    override async solve(options: karush.CallbackSolveOptions = {}): Promise<karush.Result> {
      return watcher.end(await super.solve(watched(options)));
    }
  },
  minimize: async (objective, x0, options = {}) => watcher.end(await karush.minimize(objective, x0, watched(options))),
  fit: async (curve, data, starts, options) => watcher.end(await karush.fit(curve, data, starts, stoppable(options))),
  leastSquares: async (residuals, starts, options) =>
    watcher.end(await karush.leastSquares(residuals, starts, stoppable(options))),
};
