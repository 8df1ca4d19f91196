import type { Problem } from '../core/problem.js';
import { onDemand, type Task } from '../core/task.js';
import type { AlgebraicModel } from '../graph/algebraic-model.js';
import { objectiveColumns } from '../graph/variables-under.js';
import type { Settings } from '../options/settings.js';
import type { Differenced, Differences } from '../transform/finite-differences.js';

const needDifferences = onDemand(() => import('../transform/finite-differences.js'));

/** A solver's hold on the calls of a callback model. */
export interface Calls {
  /** Set by a solver, and run before each call. What it throws ends the solve. */
  before?: () => void;
  /** Hears of points whose values are needed next, so that asynchronous callbacks can work on several at once. */
  readonly expect?: (points: Iterable<Float64Array>) => void;
  /** Those that stand in for a first derivative that was not given. */
  readonly differences?: () => Differences;
}

/** The problem with the first derivatives that `gradopt` asks for. Second derivatives stay as they are. */
export type GradientOption = (
  problem: Problem,
  model: AlgebraicModel | undefined,
  stop: () => boolean,
  calls?: Calls,
) => Problem & Partial<Pick<Differenced, 'differences'>>;

export function* gradientOption(settings: Settings): Task<GradientOption> {
  if (settings.gradopt === 'exact') return (problem) => problem;
  const { withDifferences } = yield* needDifferences();
  return (problem, model, stop, calls) => {
    const { derivatives, differences, noise } = withDifferences(problem, {
      central: settings.gradopt === 'central',
      honorBounds: settings.honorbnds === 'always',
      relativeStep: settings.findiff_relstepsize,
      stop,
      expect: calls?.expect,
      objectiveColumns: model && objectiveColumns(model),
    });
    return { ...problem, derivatives, differences, noise };
  };
}
