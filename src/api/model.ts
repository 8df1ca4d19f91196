import { compile } from '../autodiff/compile.js';
import { type UserFunction, userFunctionsOf } from '../graph/externals.js';
import { ModelBuilder } from '../modelling/builder.js';
import type { Goal, RankedGoal } from './goals.js';
import type { SolveOptions } from './options.js';
import type { Result } from './result.js';
import { compileSource, type Solver, solveSource } from './solver.js';
import type { Source } from './source.js';
import type { TradeOffOptions } from './trade-off.js';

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

  /**
   * Optimises goals in order of priority, in place of the model's objective. Each is kept within its tolerance while the
   * later ones are optimised.
   *
   * @example await model.solveInOrder([{ minimize: cost, relativeTolerance: 0.02 }, { maximize: fairness }]);
   */
  async solveInOrder(goals: readonly RankedGoal[], options: SolveOptions = {}): Promise<Result> {
    const source = { ...this.#source, taken: this.draft.take() };
    const { solveInOrder, GoalSolver } = await import('./goals.js');
    return solveInOrder(new GoalSolver(source, options), goals);
  }

  /**
   * Points at which neither goal can improve but at the other's expense, from the best for the first to the best for the
   * second. The report of each draws the whole curve.
   *
   * @example const curve = await model.tradeOff({ name: 'cost', minimize: cost }, { name: 'CO2', minimize: emissions });
   */
  async tradeOff(first: Goal, second: Goal, options: TradeOffOptions = {}): Promise<Result[]> {
    const source = { ...this.#source, taken: this.draft.take() };
    return (await import('./trade-off.js')).tradeOff(source, [first, second], options);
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
