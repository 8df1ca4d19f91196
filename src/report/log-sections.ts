// What the log says before and after a solve.
import { Degree, type Problem } from '../core/problem.js';
import type { Result } from '../core/result.js';
import { VERSION } from '../core/version.js';
import { brief, STOP_REASONS } from '../diagnose/wording.js';
import { changedControls, type Settings } from '../options/settings.js';
import { formatValue } from '../options/values.js';
import { exponent } from './log-table.js';

const DEGREE_NAMES = { [Degree.Linear]: 'linear', [Degree.Quadratic]: 'quadratic', [Degree.General]: 'nonlinear' };

export function headerLines(problem: Problem, settings: Settings): string[] {
  const { n, m, lower, upper, rowLower, rowUpper, integer, rowDegree } = problem;
  const options = changedControls(settings).map((name) => `${name}=${formatValue(settings[name])}`);
  const variables = {
    integer: count(n, (j) => integer[j] === 1),
    fixed: count(n, (j) => lower[j] === upper[j]),
    free: count(n, (j) => lower[j] === -Infinity && upper[j] === Infinity),
  };
  const rows = {
    equality: count(m, (i) => rowLower[i] === rowUpper[i]),
    nonlinear: count(m, (i) => rowDegree[i] !== Degree.Linear),
    complementarity: problem.complements.length,
  };
  return [
    `Karush ${VERSION}`,
    '',
    entry('Objective', `${problem.maximize ? 'maximise' : 'minimise'}, ${DEGREE_NAMES[problem.objectiveDegree]}`),
    entry('Variables', n + breakdown(variables)),
    entry('Constraints', m + breakdown(rows)),
    entry(
      'Nonzeros',
      `${problem.deferredEntries ? `up to ${problem.deferredEntries}` : problem.jacobianPattern.start[m]} in the Jacobian`,
    ),
    ...(options.length > 0 ? [entry('Options', options.join(' '))] : []),
  ];
}

export function summaryLines(result: Result): string[] {
  const { counts, search } = result;
  const work = { factorisations: counts.factorizations, 'CG iterations': counts.cgIterations };
  const evaluations = {
    gradients: counts.gradientEvaluations,
    Hessians: counts.hessianEvaluations,
    'Hessian products': counts.hessianProducts,
  };
  const quality = search
    ? [
        entry('Bound', exponent(search.bound, 10)),
        entry('Gap', `${exponent(search.absoluteGap, 2)} (relative ${exponent(search.relativeGap, 2)})`),
        entry('Nodes', counts.nodes + breakdown({ subproblems: counts.subproblems })),
      ]
    : [entry('Optimality error', exponent(result.optimalityError, 2)), ...certificateLines(result)];
  return [
    '',
    result.message,
    '',
    entry('Status', `${result.status} (code ${result.code})`),
    entry('Method', result.method),
    entry('Objective', exponent(result.objective, 10)),
    entry('Feasibility error', exponent(result.feasibilityError, 2)),
    ...quality,
    ...(result.optima?.length ? [entry('Local optima', optimaText(result.optima))] : []),
    ...(result.solutions?.length ? [entry('Solutions', optimaText(result.solutions))] : []),
    entry('Iterations', counts.iterations + breakdown(work)),
    entry('Evaluations', counts.functionEvaluations + breakdown(evaluations)),
    entry('Time', timeText(result.times)),
  ];
}

function certificateLines({ certificate }: Result): string[] {
  if (!certificate) return [];
  const { xError, objectiveError, reason, curvature } = certificate;
  const estimate = (error: number): string => (error < Infinity ? exponent(error, 1) : 'unknown');
  const flat = curvature === 'singular' || curvature === 'indefinite' ? ` (the Hessian is ${curvature})` : '';
  return [
    entry('Estimated errors', `objective ${estimate(objectiveError)}, x ${estimate(xError)}${flat}`),
    entry('Stopped because', STOP_REASONS[reason]),
  ];
}

function optimaText(optima: readonly { objective: number }[]): string {
  const best = optima.slice(0, 5).map(({ objective }) => brief(objective, 8));
  return `${optima.length} (${best.join(', ')}${optima.length > best.length ? ', ...' : ''})`;
}

function timeText({ total, ...phases }: Result['times']): string {
  const noticeable = Object.entries(phases).filter(([, seconds]) => seconds >= 0.0005);
  const parts = noticeable.map(([phase, seconds]) => `${phase.replace('ize', 'ise')} ${seconds.toFixed(3)}`);
  return `${total.toFixed(3)} s${parts.length > 0 ? ` (${parts.join(', ')})` : ''}`;
}

export function entry(label: string, text: string): string {
  return label.padEnd(19) + text;
}

/** " (2 integer, 1 free)", without the kinds that do not occur. */
export function breakdown(counts: Record<string, number>): string {
  const parts = Object.entries(counts)
    .filter(([, number]) => number > 0)
    .map(([kind, number]) => `${number} ${number === 1 ? kind.replace(/s$/, '') : kind}`);
  return parts.length > 0 ? ` (${parts.join(', ')})` : '';
}

function count(size: number, holds: (index: number) => boolean): number {
  let total = 0;
  for (let k = 0; k < size; k++) if (holds(k)) total++;
  return total;
}
