import { interruption, type Monitor } from '../core/monitor.js';
import type { Problem } from '../core/problem.js';
import { Code, messageOf } from '../core/status.js';
import { rowName, variableName, type Names } from '../graph/algebraic-model.js';
import { pushInside } from '../nlp/interior/initial-point.js';
import type { Settings } from '../options/settings.js';
import { checkDerivatives, describeWrongEntry } from '../transform/derivative-check.js';
import { Assessment } from './assessment.js';
import type { Answer } from './result.js';

/** Runs `derivcheck` near the start. Reports each wrong entry, and returns the answer to stop with if there is one. */
export function failedDerivativeCheck(
  problem: Problem,
  names: Names,
  start: Float64Array,
  settings: Settings,
  monitor: Monitor,
): Answer | undefined {
  const { derivcheck } = settings;
  const x = start.map((value, j) => pushInside(value, problem.lower[j], problem.upper[j]));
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
