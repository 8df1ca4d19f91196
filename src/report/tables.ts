import type { Result } from '../core/result.js';
import { violation } from '../core/vector.js';
import { canBind } from '../diagnose/binding.js';
import type { Diagnosis, Examined } from '../diagnose/diagnosis.js';
import { excessesAt } from '../diagnose/violations.js';
import { namesOf } from '../diagnose/wording.js';
import { rowName, variableName } from '../graph/algebraic-model.js';
import { heldAt } from '../graph/disjunctions.js';
import type { Settings } from '../options/settings.js';
import { isBinding, isOnBound, rowsOf, slackOf, variablesOf, type Bounded } from '../verdict/activity.js';

export type RowState = '' | 'binding' | 'fixed' | 'violated' | 'conflict';

/** In units: a limit that is further off than this surely does not bind. */
const CLEAR = 1e-2;

/** Shorter than a boolean in a page's JSON. */
type Flag = number;

export interface TableData extends Omit<Bounded, 'unit' | 'objectiveUnit'> {
  readonly names: readonly string[];
  readonly states: readonly RowState[];
  /** The rows whose value is to be shown on its bound, as the log shows it, and those whose price is to be shown as 0. */
  readonly isOnBound: readonly Flag[];
  readonly isUnpriced: readonly Flag[];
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
  const [variables, rows] = [variablesOf(problem, result), rowsOf(problem, result)];
  const excesses = feasible ? undefined : excessesAt(problem, result.x, settings);
  const variableState = (j: number): RowState => {
    if (!feasible) return violation(result.x[j], problem.lower[j], problem.upper[j]) === 0 ? '' : 'violated';
    if (canBind(problem, j)) return isBinding(variables, j) ? 'binding' : '';
    return problem.lower[j] === problem.upper[j] ? 'fixed' : '';
  };
  const rowState = (i: number): RowState => {
    if (excesses) return excesses[i] > 1 ? 'violated' : '';
    return isBinding(rows, i) ? 'binding' : '';
  };

  function tableOf(items: Bounded, nameOf: typeof rowName, stateOf: (index: number) => RowState): TableData {
    const { about, value, lower, upper, price } = items;
    const members = diagnosis.findings.filter((finding) => finding.kind === 'conflict' && finding.about === about);
    const conflict = new Set(members.map(({ index }) => index));
    const paired = new Set(problem.complements.map((pair) => (about === 'variable' ? pair.variable : pair.row)));
    const states = Array.from(value, (_, i) => (conflict.has(i) ? 'conflict' : stateOf(i)));
    // At an optimum a distant limit has no price, unless whole values or a complementarity hold the item instead.
    const isFree = (i: number): boolean =>
      slackOf(items, i) > CLEAR && !paired.has(i) && !(items === variables && problem.integer[i]);
    return {
      ...{ about, value, lower, upper, price, states },
      names: states.map((_, i) => nameOf(names, i)),
      isOnBound: states.map((_, i) => Number(feasible && isOnBound(items, i))),
      isUnpriced: states.map((_, i) => Number(result.status === 'optimal' && isFree(i))),
    };
  }
  return {
    variables: tableOf(variables, variableName, variableState),
    constraints: tableOf(rows, rowName, rowState),
  };
}
