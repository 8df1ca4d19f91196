import { compile } from '../autodiff/compile.js';
import { type UserFunction, userFunctionsOf } from '../graph/externals.js';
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
    signals: this.signals,
    complete: (options) => ({ options, notes: userFunctionsOf(this.draft.graph.view()).map(noteOn) }),
    callsUserCode: () => userFunctionsOf(this.draft.graph.view()).length > 0,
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

function noteOn({ name, gradient, hessian }: UserFunction): string {
  const missing = [gradient ? [] : 'first', hessian ? [] : 'second'].flat().join(' and ');
  const differences = missing && ` Its ${missing} derivatives come from differences.`;
  return `${name} is a JavaScript function, so the solve stays on this thread and nothing is proved of it.${differences}`;
}
