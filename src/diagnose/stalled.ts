import { interruption, type Monitor } from '../core/monitor.js';
import type { Result } from '../core/result.js';
import { Code } from '../core/status.js';
import { allFinite } from '../core/vector.js';
import type { Settings } from '../options/settings.js';
import { isBinding, rowsOf } from '../verdict/activity.js';
import { adviceFor } from './advice.js';
import { dependentAmong } from './dependence.js';
import type { Diagnosis, Examined, Finding } from './diagnosis.js';
import { nonsmoothParts } from './operations.js';
import { badlyScaled } from './scaling.js';
import { indicesWhere } from './select.js';
import { affordsDerivatives, derivativesAt } from './derivatives.js';
import { runaways } from './unbounded.js';
import { unsettled } from './unsettled.js';
import { mostViolatedIn } from './violations.js';
import { brief, counted } from './wording.js';

/** For a solve that gave up, or met a limit, without a verdict. */
export function diagnoseStall(subject: Examined, result: Result, settings: Settings, monitor: Monitor): Diagnosis {
  const findings = [
    ...shortcomings(subject, result, settings, monitor),
    ...runaways(subject, result.x),
    ...obstacles(subject, result, monitor),
  ];
  const advice = result.code === Code.UserStop ? undefined : adviceFor(subject, result, settings, findings);
  return {
    kind: 'stalled',
    summary: standing(result, subject.problem.integer.includes(1)),
    findings,
    ...(advice ? { advice } : {}),
  };
}

/** The variables and constraints that failed the verdict. */
function shortcomings(subject: Examined, result: Result, settings: Settings, monitor: Monitor): Finding[] {
  if (result.search) return [];
  if (!result.feasible) return mostViolatedIn(subject, result, settings, monitor);
  const hasTime = interruption(monitor, false) === undefined && affordsDerivatives(subject.problem);
  return hasTime ? unsettled(subject, result, settings, monitor) : [];
}

/** What makes a model hard at the point reached. Once the solve is interrupted, only what is quick to find. */
export function obstacles(subject: Examined, result: Result, monitor: Monitor): Finding[] {
  const { problem, model } = subject;
  const interrupted = interruption(monitor, false) !== undefined;
  if (result.code === Code.UserStop || (interrupted && !model) || !allFinite(result.x)) return [];
  if (!affordsDerivatives(problem)) return nonsmoothParts(subject);
  const derivatives = derivativesAt(problem, result.x);
  const quick = [...badlyScaled(subject, derivatives), ...nonsmoothParts(subject)];
  if (interrupted || result.search) return quick;
  const rows = rowsOf(problem, result);
  const holding = (i: number): boolean => rows.lower[i] === rows.upper[i] || (result.feasible && isBinding(rows, i));
  return [...quick, ...dependentAmong(subject, indicesWhere(problem.m, holding), derivatives.jacobian)];
}

function standing({ search, counts, feasible, feasibilityError, optimalityError }: Result, isInteger: boolean): string {
  if (search) {
    const after = `After ${counted(counts.nodes, 'node')}`;
    if (!feasible) return `${after} no ${isInteger ? 'integer-' : ''}feasible point was known.`;
    if (!Number.isFinite(search.relativeGap)) return `${after} no bound on the objective was known.`;
    return `${after} the best point was within ${brief(100 * search.relativeGap, 3)}% of the bound.`;
  }
  const after = `After ${counted(counts.iterations, 'iteration')}`;
  return feasible
    ? `${after} the point was feasible, with an optimality error of ${brief(optimalityError, 2)}.`
    : `${after} the point was still infeasible by ${brief(feasibilityError, 2)}.`;
}
