import type { Result } from '../core/result.js';
import { violation } from '../core/vector.js';
import type { Diagnosis, Examined } from '../diagnose/diagnosis.js';
import { excessesAt } from '../diagnose/violations.js';
import { namesOf } from '../diagnose/wording.js';
import { rowName, variableName } from '../graph/algebraic-model.js';
import { heldAt } from '../graph/disjunctions.js';
import type { Settings } from '../options/settings.js';
import { isBinding, rowsOf, variablesOf, type Bounded } from '../verdict/activity.js';

export type RowState = '' | 'binding' | 'violated' | 'conflict';

export interface TableData extends Omit<Bounded, 'unit' | 'objectiveUnit'> {
  readonly names: readonly string[];
  readonly states: readonly RowState[];
}

export interface Tables {
  readonly variables: TableData;
  readonly constraints: TableData;
}

/** A solve that has ended. */
export interface Explained {
  readonly subject: Examined;
  readonly result: Result;
  readonly diagnosis: Diagnosis;
  readonly settings: Settings;
}

/** Each variable and constraint with its value, bounds, price and state. */
export function tablesOf({ subject, result, diagnosis, settings }: Explained): Tables {
  const problem = heldAt(subject.problem, subject.model, result.x);
  const { feasible } = result;
  const names = namesOf(subject);
  const excesses = feasible ? undefined : excessesAt(problem, result.x, settings);
  const isOutside = (j: number): boolean =>
    !feasible && !(violation(result.x[j], problem.lower[j], problem.upper[j]) === 0);
  const isViolated = (i: number): boolean => !!excesses && excesses[i] > 1;
  return {
    variables: tableOf(variablesOf(problem, result), (j) => variableName(names, j), isOutside, feasible, diagnosis),
    constraints: tableOf(rowsOf(problem, result), (i) => rowName(names, i), isViolated, feasible, diagnosis),
  };
}

function tableOf(
  items: Bounded,
  nameOf: (index: number) => string,
  isViolated: (index: number) => boolean,
  feasible: boolean,
  { findings }: Diagnosis,
): TableData {
  const members = findings.filter(({ kind, about }) => kind === 'conflict' && about === items.about);
  const conflict = new Set(members.map(({ index }) => index));
  const stateOf = (_: number, i: number): RowState => {
    if (conflict.has(i)) return 'conflict';
    if (isViolated(i)) return 'violated';
    return feasible && isBinding(items, i) ? 'binding' : '';
  };
  const { about, value, lower, upper, price } = items;
  return {
    about,
    value,
    lower,
    upper,
    price,
    names: Array.from(items.value, (_, i) => nameOf(i)),
    states: Array.from(items.value, stateOf),
  };
}
