import type { Monitor } from '../core/monitor.js';
import { Degree } from '../core/problem.js';
import type { Result } from '../core/result.js';
import { Code } from '../core/status.js';
import type { Task } from '../core/task.js';
import { hasCutoff, type Settings } from '../options/settings.js';
import { adviceFor } from './advice.js';
import { diagnoseOptimum } from './binding.js';
import type { Diagnosis, Examined, Refutation } from './diagnosis.js';
import { diagnoseInfeasible } from './infeasible.js';
import { undefinedAt } from './operations.js';
import { diagnoseStall, obstacles } from './stalled.js';
import { diagnoseUnbounded } from './unbounded.js';

/** Explains a failure, or an optimum that was slow to reach. `held` is the subject with its disjunctions decided. */
export function* diagnoseTrouble(
  subject: Examined,
  held: Examined,
  result: Result,
  settings: Settings,
  monitor: Monitor,
): Task<Diagnosis | Refutation> {
  if (result.code === Code.TreeExhausted && hasCutoff(settings)) {
    const advice = { text: 'To learn whether the model has any solution, solve it without mip_cutoff.' };
    return { kind: 'stalled', summary: 'Only solutions better than mip_cutoff were sought.', findings: [], advice };
  }
  switch (result.code) {
    case Code.Optimal:
      return withSlowness(diagnoseOptimum(held, result), subject, result, settings, monitor);
    case Code.Infeasible:
    case Code.InfeasibleMultistart:
    case Code.InfeasibleRowBounds:
    case Code.InfeasibleVariableBounds:
    case Code.TreeExhausted:
      return yield* diagnoseInfeasible(subject, result, settings, monitor);
    case Code.Unbounded:
    case Code.UnboundedOrInfeasible:
      return diagnoseUnbounded(subject, result);
    case Code.EvaluationError:
      return diagnoseUndefined(subject, result);
    case Code.DerivativeCheckFailed:
    case Code.LpSolverError:
    case Code.OutOfMemory:
      return { kind: 'stalled', summary: 'The solve ended before there was a point to examine.', findings: [] };
    default:
      return diagnoseStall(held, result, settings, monitor);
  }
}

function diagnoseUndefined(subject: Examined, { x }: Result): Diagnosis {
  const findings = undefinedAt(subject, x);
  const summary =
    findings.length > 0
      ? 'The model cannot be evaluated at the point reached:'
      : 'The functions and their first derivatives are defined at the point reached, so look at the second derivatives.';
  const advice = { text: 'Give a start where the model is defined, and bounds that keep the variables there.' };
  return { kind: 'undefined', summary, findings, advice };
}

/** Adds what made an optimum slow to reach, if it was. Simplex steps, nodes and starts are many by nature. */
function withSlowness(
  optimum: Diagnosis,
  subject: Examined,
  result: Result,
  settings: Settings,
  monitor: Monitor,
): Diagnosis {
  const { objectiveDegree, rowDegree } = subject.problem;
  if (result.search || result.method === 'simplex' || settings.ms_enable === 'yes') return optimum;
  if (objectiveDegree === Degree.Linear && rowDegree.every((degree) => degree === Degree.Linear)) return optimum;
  const found = obstacles(subject, result, monitor);
  if (found.length === 0) return optimum;
  return {
    ...optimum,
    summary: `The solve was slow, perhaps for the reasons listed first. ${optimum.summary}`,
    findings: [...found, ...optimum.findings],
    advice: adviceFor(subject, result, settings, found),
  };
}
