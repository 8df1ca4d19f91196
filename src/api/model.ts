import { compile } from '../autodiff/compile.js';
import { describe } from '../core/checks.js';
import { type UserFunction, userFunctionsOf } from '../graph/externals.js';
import { ModelBuilder } from '../modelling/builder.js';
import type { Goal, RankedGoal } from './goals.js';
import { type ModelSolveOptions, optionError, splitOptions } from './options.js';
import type { Result } from './result.js';
import { solveModel } from './solve-model.js';
import { compileSource, type Solver } from './solver.js';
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
    systems: this.systems,
    complete: (options) => ({ options, notes: userFunctionsOf(this.draft.graph.view()).map(noteOn) }),
    callsUserCode: () => userFunctionsOf(this.draft.graph.view()).length > 0,
    subjectOf(model, _settings, _onEvaluation, isRepeated) {
      const problem = compile(model, isRepeated);
      return { problem, model, refreshParameters: problem.refreshParameters };
    },
  };

  /** Solves the model as it stands now, from its starts, without blocking the event loop. */
  async solve(options: ModelSolveOptions = {}): Promise<Result> {
    return solveModel(...this.#split(options));
  }

  /**
   * Optimises goals in order of priority, in place of the model's objective. Each is kept within its tolerance while the
   * later ones are optimised.
   *
   * @example await model.solveInOrder([{ minimize: cost, relativeTolerance: 0.02 }, { maximize: fairness }]);
   */
  async solveInOrder(goals: readonly RankedGoal[], options: ModelSolveOptions = {}): Promise<Result> {
    const [source, rest] = this.#split(options);
    const taken = this.draft.take();
    const { solveInOrder, GoalSolver } = await import('./goals.js');
    return solveInOrder(new GoalSolver({ ...source, taken }, rest), goals);
  }

  /**
   * Points at which neither goal can improve but at the other's expense, from the best for the first to the best for the
   * second. The report of each draws the whole curve.
   *
   * @example const curve = await model.tradeOff({ name: 'cost', minimize: cost }, { name: 'CO2', minimize: emissions });
   */
  async tradeOff(first: Goal, second: Goal, options: TradeOffOptions = {}): Promise<Result[]> {
    const [source, rest] = this.#split(options);
    const taken = this.draft.take();
    return (await import('./trade-off.js')).tradeOff({ ...source, taken }, [first, second], rest);
  }

  /** Loads and analyses all that solving needs, for a solver that then solves and re-solves with no `await`. */
  async compile(options: ModelSolveOptions = {}): Promise<Solver> {
    this.draft.checkMeshes();
    return compileSource(...this.#split(options));
  }

  /** The lazy constraints belong to what is solved, and the other options to how. */
  #split<Given extends ModelSolveOptions>(options: Given): [Source, Omit<Given, 'lazyConstraints'>] {
    splitOptions(options);
    const { lazyConstraints, ...rest } = options;
    if (lazyConstraints !== undefined && typeof lazyConstraints !== 'function') {
      throw optionError(`lazyConstraints must be a function, not ${describe(lazyConstraints)}.`);
    }
    return [{ ...this.#source, lazyConstraints }, rest];
  }
}

function noteOn({ name, gradient, hessian }: UserFunction): string {
  const missing = [gradient ? [] : 'first', hessian ? [] : 'second'].flat().join(' and ');
  const differences = missing && ` Its ${missing} derivatives come from differences.`;
  return `${name} is a JavaScript function, so the solve stays on this thread and nothing is proved of it.${differences}`;
}
