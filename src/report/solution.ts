// The answer as a person wants to read it, for the log and the report alike.
import type { Problem } from '../core/problem.js';
import type { Result, Spans } from '../core/result.js';
import type { Examined } from '../diagnose/diagnosis.js';
import { familiesOf } from '../diagnose/families.js';
import { indicesWhere } from '../diagnose/select.js';
import { brief, nameOfPart } from '../diagnose/wording.js';
import { isOnBound, nearerBound, variablesOf, type Bounded } from '../verdict/activity.js';

/**
 * The values of the variables, with one that a bound holds put exactly on it. A barrier method stops just short of it.
 */
export function shownValues(items: Bounded): Float64Array {
  return items.value.map((value, j) => (isOnBound(items, j) ? nearerBound(items, j) : value));
}

/** So many variables, or nonzero ones, or families, are listed. */
const MOST_LINES = 30;
export const DIGITS = 7;

/** All of a small solution. Of a large one its nonzeros if they are few, or else a line for each family; then `rest`. */
export function solutionLines(subject: Examined, result: Result, rest: string): string[] {
  const items = variablesOf(subject.problem, result);
  const values = shownValues(items);
  const nameOf = (index: number): string => nameOfPart(subject, { about: 'variable', index });
  const row = (j: number): string[] => [nameOf(j), brief(values[j], DIGITS), remarkOn(items, j, subject.problem)];
  const title = result.status === 'optimal' ? 'Solution' : 'Best point';
  if (values.length <= MOST_LINES) return [`${title}:`, ...aligned(Array.from(values, (_, j) => row(j)))];
  const nonzeros = indicesWhere(values.length, (j) => values[j] !== 0);
  if (nonzeros.length <= MOST_LINES) {
    const zeros = values.length - nonzeros.length;
    return [`${title}, without the ${zeros} variables that are 0:`, ...aligned(nonzeros.map(row)), rest];
  }
  const families = familiesOf(values.length, nameOf);
  const rows = families.slice(0, MOST_LINES).map(({ name, members }) => {
    return members.length === 1 ? row(members[0]) : [name, '', spreadOf(members.map((j) => values[j]))];
  });
  const more = families.length > MOST_LINES ? [`  ... and ${families.length - MOST_LINES} more names.`] : [];
  return [`${title}, by name:`, ...aligned(rows), ...more, rest];
}

/** The soft constraints that are missed, if the model has any soft ones. */
export function missLines({ misses }: Result): string[] {
  if (!misses) return [];
  const rows = misses.slice(0, MOST_LINES).map(({ name, amount }) => [name, `by ${brief(amount, DIGITS)}`, '']);
  const more = misses.length > MOST_LINES ? [`  ... and ${misses.length - MOST_LINES} more.`] : [];
  return [
    '',
    misses.length > 0 ? 'Missed soft constraints:' : 'No soft constraint is missed.',
    ...aligned(rows),
    ...more,
  ];
}

/** The range of each cost and of each constraint's limit, if the result has them. */
export function rangeLines(subject: Examined, { ranges }: Result): string[] {
  if (!ranges) return [];
  const section = (heading: string, about: Bounded['about'], { value, lower, upper }: Spans): string[] => {
    const rows = Array.from(value, (_, index) => [
      nameOfPart(subject, { about, index }),
      brief(value[index], DIGITS),
      `from ${brief(lower[index], DIGITS)} to ${brief(upper[index], DIGITS)}`,
    ]);
    return rows.length > 0 ? ['', heading, ...aligned(rows)] : [];
  };
  return [
    ...section('Costs, and the range of each in which this solution stays optimal:', 'variable', ranges.costs),
    ...section('Limits, and the range of each in which its price holds:', 'constraint', ranges.limits),
  ];
}

/** Such as "600 values from 0 to 40, 61 nonzero, sum 1500". */
export function spreadOf(values: readonly number[], { isSummed = true } = {}): string {
  const [least, most] = [Math.min, Math.max].map((pick) =>
    brief(
      values.reduce((a, b) => pick(a, b)),
      5,
    ),
  );
  if (least === most) return `${values.length} values, all ${least}`;
  if (!isSummed) return `${values.length} values from ${least} to ${most}`;
  const nonzero = values.filter((value) => value !== 0).length;
  const sum = values.reduce((total, value) => total + value);
  const sparse = nonzero < values.length ? `, ${nonzero} nonzero` : '';
  return `${values.length} values from ${least} to ${most}${sparse}, sum ${brief(sum, 5)}`;
}

function remarkOn(items: Bounded, j: number, { integer }: Problem): string {
  if (items.lower[j] === items.upper[j]) return 'fixed';
  if (integer[j] || !isOnBound(items, j)) return '';
  return `at its ${nearerBound(items, j) === items.lower[j] ? 'lower' : 'upper'} bound`;
}

function aligned(rows: readonly string[][]): string[] {
  const [names, values] = [0, 1].map((k) => rows.reduce((most, row) => Math.max(most, row[k].length), 0));
  const line = ([name, value, remark]: string[]): string =>
    `  ${name.padEnd(names)}  ${value ? `${value.padEnd(values)}  ` : ''}${remark}`.trimEnd();
  return rows.map(line);
}
