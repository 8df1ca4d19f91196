import { interruption, type Monitor } from '../core/monitor.js';
import type { Problem } from '../core/problem.js';
import { Code, messageOf } from '../core/status.js';
import { rowName, variableName, type AlgebraicModel, type Names } from '../graph/algebraic-model.js';
import { objectiveColumns } from '../graph/variables-under.js';
import { pushInside } from '../nlp/interior/initial-point.js';
import type { Settings } from '../options/settings.js';
import { checkDerivatives, describeWrongEntry } from '../transform/derivative-check.js';
import { type Differenced, type Differences, withDifferences } from '../transform/finite-differences.js';
import { Assessment } from './assessment.js';
import type { Answer } from './result.js';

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
export function withGradientOption(
  problem: Problem,
  model: AlgebraicModel | undefined,
  settings: Settings,
  stop: () => boolean,
  calls?: Calls,
): Problem & Partial<Pick<Differenced, 'differences'>> {
  if (settings.gradopt === 'exact') return problem;
  const { derivatives, differences } = withDifferences(problem, {
    central: settings.gradopt === 'central',
    honorBounds: settings.honorbnds === 'always',
    relativeStep: settings.findiff_relstepsize,
    stop,
    expect: calls?.expect,
    objectiveColumns: model && objectiveColumns(model),
  });
  return { ...problem, derivatives, differences };
}

/** Runs `derivcheck` near the start. Reports each wrong entry, and returns the answer to stop with if there is one. */
export function failedDerivativeCheck(
  problem: Problem,
  names: Names,
  start: Float64Array,
  settings: Settings,
  monitor: Monitor,
): Answer | undefined {
  const { derivcheck } = settings;
  if (derivcheck === 'none') return undefined;
  const x = start.map((value, j) => pushInside(value, problem.lower[j], problem.upper[j], 0.01));
  const wrong = checkDerivatives(problem, x, {
    first: derivcheck !== 'second',
    second: derivcheck !== 'first',
    honorBounds: settings.honorbnds === 'always',
    stop: () => interruption(monitor, false) !== undefined,
  }).map((entry) =>
    describeWrongEntry(
      entry,
      (j) => variableName(names, j),
      (i) => rowName(names, i),
    ),
  );
  for (const text of wrong) monitor.emit?.({ type: 'warning', text });
  if (wrong.length === 0) {
    monitor.emit?.({ type: 'note', text: 'The derivative check found no wrong entry.' });
    return undefined;
  }
  const outcome = new Assessment(problem, settings).unsolved(x, Code.DerivativeCheckFailed);
  return {
    ...outcome,
    method: 'derivcheck',
    message: `${messageOf(outcome.code)} The first of ${wrong.length}: ${wrong[0]}`,
  };
}
