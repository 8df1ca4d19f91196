import { compile } from '../autodiff/compile.js';
import { ModelBuilder } from '../modelling/builder.js';
import type { SolveOptions } from './options.js';
import type { Result } from './result.js';
import { compileSource, type Solver, solveSource } from './solver.js';
import type { Source } from './source.js';

/**
 * An optimisation model written in formulas, whose derivatives are found automatically.
 *
 * @example
 * const model = new Model();
 * const x = model.addVariable('x', { lower: 0 });
 * model.minimize`(${x} - 2)^2`;
 * const result = await model.solve();
 */
export class Model extends ModelBuilder {
  readonly #source: Source = {
    draft: this.draft,
    complete: (options) => ({ options, notes: [] }),
    subjectOf(model) {
      const problem = compile(model);
      return { problem, model, refreshParameters: problem.refreshParameters };
    },
  };

  /** Solves the model as it stands now, from its starts, without blocking the event loop. */
  solve(options: SolveOptions = {}): Promise<Result> {
    return solveSource(this.#source, options);
  }

  /** Loads and analyses all that solving needs, for a solver that then solves and re-solves with no `await`. */
  compile(options: SolveOptions = {}): Promise<Solver> {
    return compileSource(this.#source, options);
  }
}
