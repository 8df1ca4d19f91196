// The library as a program in the playground sees it: every solve runs on this thread, under the page's controls.
import type { Hooks } from '../src/api/options.js';
import * as karush from '../src/index.js';

export type Answer = karush.Result | karush.LeastSquaresResult<unknown>;

/** A model in formulas, and what solves it again with the same options. */
export interface Compiled {
  readonly model: karush.Model;
  readonly solver: { solve(): unknown };
}

export interface Watcher {
  /** They overrule the program's own. */
  readonly controls: karush.Options;
  /** The hooks of a solve that is about to begin, which pass everything on to the program's own. */
  begin(own: Hooks, compiled?: Compiled): Hooks;
  end<T extends Answer>(result: T): T;
  /** Hears of work that the program may not wait for. */
  track<T>(work: () => Promise<T>): Promise<T>;
}

let watcher: Watcher;

export function watchWith(next: Watcher): void {
  watcher = next;
}

// The classes themselves are changed, as readModel and minimize make models too.
for (const { prototype } of [karush.Model, karush.CallbackModel]) {
  const { compile } = prototype;
  prototype.compile = function (this: karush.Model | karush.CallbackModel, options = {}) {
    return watcher.track(async () => {
      const solver = await compile.call(this, { ...options, ...watcher.controls });
      const solve = solver.solve.bind(solver);
      const compiled = this instanceof karush.Model ? { model: this, solver } : undefined;
      solver.solve = (own = {}) => watcher.end(solve({ ...own, ...watcher.begin({ ...options, ...own }, compiled) }));
      return solver;
    });
  };
}

const solveFormulas = karush.Model.prototype.solve;
karush.Model.prototype.solve = function (options) {
  // What a callback returns may need code that a compiled solver cannot wait for.
  if (options?.lazyConstraints) {
    return watched(() => solveFormulas.call(this, { ...options, ...watcher.controls, ...watcher.begin(options) }));
  }
  if (this.systems.length === 0) return watcher.track(async () => (await this.compile(options)).solve());
  // A compiled solver would keep to the first mesh.
  const compiled = { model: this, solver: { solve: () => this.solve(options) } };
  return watched(() =>
    solveFormulas.call(this, { ...options, ...watcher.controls, ...watcher.begin(options ?? {}, compiled) }),
  );
};

const solveCallbacks = karush.CallbackModel.prototype.solve;
karush.CallbackModel.prototype.solve = function (options = {}) {
  return watched(() => solveCallbacks.call(this, { ...options, ...watcher.controls, ...watcher.begin(options) }));
};

const { solveInOrder, tradeOff } = karush.Model.prototype;
karush.Model.prototype.solveInOrder = function (goals, options = {}) {
  return watched(() => solveInOrder.call(this, goals, { ...options, ...watcher.controls, ...watcher.begin(options) }));
};
karush.Model.prototype.tradeOff = function (first, second, options = {}) {
  return watcher.track(async () => {
    const curve = await tradeOff.call(this, first, second, {
      ...options,
      ...watcher.controls,
      ...watcher.begin(options),
    });
    watcher.end(curve[0]);
    return curve;
  });
};

function watched<T extends Answer>(solve: () => Promise<T>): Promise<T> {
  return watcher.track(async () => watcher.end(await solve()));
}

function stoppable<Given extends { signal?: AbortSignal }>(options?: Given): Given {
  return { ...options, signal: watcher.begin(options ?? {}).signal } as Given;
}

export const library: typeof karush = {
  ...karush,
  fit: ((...[curve, data, starts, options]: Parameters<typeof karush.fit>) =>
    watched(() => karush.fit(curve, data, starts, stoppable(options)))) as typeof karush.fit,
  leastSquares: (residuals, starts, options) =>
    watched(() => karush.leastSquares(residuals, starts, stoppable(options))),
  fitDynamics: (experiment, data, starts, options) =>
    watched(() => karush.fitDynamics(experiment, data, starts, stoppable(options))),
  simulate: (simulation) => watcher.track(() => karush.simulate(simulation)),
  readModel: (data, options) => watcher.track(() => karush.readModel(data, options)),
};
