import type { Problem } from '../core/problem.js';
import type { Result } from '../core/result.js';
import { isBinding, nearerBound, rowsOf, variablesOf, type Bounded } from '../verdict/activity.js';
import type { Diagnosis, Examined, Finding } from './diagnosis.js';
import { largest } from './select.js';
import { brief, counted, finding } from './wording.js';

const ROWS_LISTED = 10;
const BOUNDS_LISTED = 5;

/** The active constraints and bounds at an optimum, those with the largest multipliers first. */
export function diagnoseOptimum(subject: Examined, result: Result): Diagnosis {
  const { problem } = subject;
  const rows = withLargestPrices(subject, rowsOf(problem, result), ROWS_LISTED, () => true);
  const bounds = withLargestPrices(subject, variablesOf(problem, result), BOUNDS_LISTED, (j) => canBind(problem, j));
  const findings = [...rows.findings, ...bounds.findings];
  const total = rows.count + bounds.count;
  const held = result.search && problem.integer.includes(1) ? ', with the integer variables held' : '';
  if (total === 0) return { kind: 'optimal', summary: `No constraint or bound is binding${held}.`, findings };

  const parts = [counted(rows.count, 'constraint'), counted(bounds.count, 'bound')];
  const binding = parts.filter((part) => !part.startsWith('0')).join(' and ');
  const listed = total > findings.length ? '; these have the highest prices' : '';
  const meaning = `A price is the change of the objective per unit rise of the limit${held}.`;
  return {
    kind: 'optimal',
    summary: `${binding} ${total === 1 ? 'is' : 'are'} binding${listed}. ${meaning}`,
    findings,
  };
}

/** Fixed and integer variables are constants at a solution, so their bounds are not listed as active. */
export function canBind({ lower, upper, integer }: Problem, variable: number): boolean {
  return lower[variable] < upper[variable] && !integer[variable];
}

function withLargestPrices(
  subject: Examined,
  items: Bounded,
  most: number,
  eligible: (index: number) => boolean,
): { count: number; findings: Finding[] } {
  let count = 0;
  const chosen = largest(items.value.length, most, (i) => {
    if (!eligible(i) || !isBinding(items, i)) return 0;
    count++;
    return Math.abs(items.price[i]) || Number.MIN_VALUE;
  });
  const findings = chosen.map((index) => {
    const price = items.price[index];
    const rest = `${position(items, index)}, price ${brief(price, 5)}`;
    return { ...finding(subject, 'binding', { about: items.about, index }, rest), price };
  });
  return { count, findings };
}

function position(items: Bounded, i: number): string {
  const bound = nearerBound(items, i);
  if (items.lower[i] === items.upper[i]) return `is held at ${brief(bound)}`;
  return `is at its ${bound === items.lower[i] ? 'lower' : 'upper'} limit ${brief(bound)}`;
}
