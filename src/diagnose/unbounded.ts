import type { Result } from '../core/result.js';
import { normInf } from '../core/vector.js';
import type { Diagnosis, Examined, Finding } from './diagnosis.js';
import { largest } from './select.js';
import { affordsDerivatives, derivativesAt } from './derivatives.js';
import { brief, finding } from './wording.js';

const LISTED = 10;
const FAR = 1e6;

const advice = { text: 'Bound these variables, or look for a missing constraint or a wrong sign in the objective.' };

export function diagnoseUnbounded(subject: Examined, { x }: Result): Diagnosis {
  const far = runaways(subject, x);
  if (far.length > 0) return { kind: 'unbounded', summary: 'These variables run away:', findings: far, advice };

  if (!affordsDerivatives(subject.problem))
    return { kind: 'unbounded', summary: 'The objective improves without end.', findings: [], advice };
  // The simplex method proves a ray without following it, so x may still be small.
  const { gradient } = derivativesAt(subject.problem, x);
  const open = largest(x.length, LISTED, (j) => (isOpen(subject, j, -gradient[j]) ? Math.abs(gradient[j]) : 0));
  if (open.length === 0) {
    const summary = 'No variable runs away: look for a division by a value near zero, or raise objrange.';
    return { kind: 'unbounded', summary, findings: [] };
  }
  const findings = open.map((index) => {
    const rest = gradient[index] < 0 ? 'as it rises, and has no upper bound' : 'as it falls, and has no lower bound';
    return finding(subject, 'runaway', { about: 'variable', index }, `improves the objective ${rest}`);
  });
  return { kind: 'unbounded', summary: 'These variables may run away:', findings, advice };
}

/** The variables that have gone far in a direction without a bound. */
export function runaways(subject: Examined, x: Float64Array): Finding[] {
  const far = Math.max(FAR, Math.sqrt(normInf(x)) / 10);
  const size = (j: number): number => (Math.abs(x[j]) >= far && isOpen(subject, j, x[j]) ? Math.abs(x[j]) : 0);
  return largest(x.length, LISTED, size).map((index) => {
    const rest = `reached ${brief(x[index], 3)} and has no ${x[index] > 0 ? 'upper' : 'lower'} bound`;
    return finding(subject, 'runaway', { about: 'variable', index }, rest);
  });
}

function isOpen({ problem }: Examined, j: number, direction: number): boolean {
  return direction > 0 ? problem.upper[j] === Infinity : problem.lower[j] === -Infinity;
}
