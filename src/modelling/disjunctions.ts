// The checks on what a user gives as a set, a semi-continuous variable or an indicator.
import { checkedName, checkedNumber, checkFields, describe, modelError } from '../core/checks.js';
import { firstRepeated, type Indicator, type OrderedSet, type Semicontinuous } from '../graph/disjunctions.js';
import { isCollection, leavesOf } from './collections.js';
import type { Draft, Row } from './draft.js';
import { checkOwner, Variable } from './handles.js';
import { isBinary } from './rules.js';

export function checkedSet(draft: Draft, kind: OrderedSet['kind'], name: string, members: unknown): OrderedSet {
  checkedName(name, 'set');
  if (!isCollection(members)) {
    throw modelError(`The members of the set ${name} must be an array of variables, not ${describe(members)}.`);
  }
  const variables = leavesOf(members).map((each) => checkedVariable(draft, each, `A member of the set ${name}`).index);
  const repeated = firstRepeated(variables);
  if (repeated !== undefined) throw modelError(`The set ${name} has ${draft.variableNames[repeated]} twice.`);
  return { kind, name, variables };
}

export function checkedSemicontinuous(
  draft: Draft,
  given: unknown,
  range: { lower?: number; upper?: number },
): Semicontinuous {
  const { name, index } = checkedVariable(draft, given, 'What is semi-continuous');
  checkFields(range, `The range of ${name}`, ['lower', 'upper']);
  const { lower = -Infinity, upper = Infinity } = range;
  checkedNumber(lower, 'The lower end', name, -Infinity);
  checkedNumber(upper, 'The upper end', name, Infinity);
  if (lower > upper || (lower <= 0 && upper >= 0)) {
    throw modelError(`The range of ${name} must lie above 0 or below it, and ${lower} to ${upper} does not.`);
  }
  return { kind: 'semicontinuous', variable: index, lower, upper };
}

/** For the row that is added next. */
export function checkedIndicator(draft: Draft, given: unknown, value: unknown, row: Row): Indicator {
  const { name, lower, upper } = row;
  const binary = checkedVariable(draft, given, `The indicator of ${name}`);
  if (!isBinary(binary)) {
    throw modelError(`${binary.name}, the indicator of ${name}, must be binary.`);
  }
  if (value !== 0 && value !== 1) {
    throw modelError(`The value at which ${name} holds must be 0 or 1, not ${describe(value)}.`);
  }
  if (row.partner !== undefined) throw modelError(`${name} is a complementarity, which cannot have an indicator.`);
  return { kind: 'indicator', variable: binary.index, value, row: draft.rowNode.length, lower, upper };
}

function checkedVariable(draft: Draft, given: unknown, subject: string): Variable {
  if (!(given instanceof Variable)) throw modelError(`${subject} must be a variable, not ${describe(given)}.`);
  checkOwner(draft, given);
  return given;
}
