import { compile } from '../autodiff/compile.js';
import { checkedList, checkedNumber, checkFields, describe, modelError } from '../core/checks.js';
import { ModelBuilder } from '../modelling/builder.js';
import type { Relation } from '../modelling/relations.js';
import { parseOver } from './formula.js';
import { quantityOf, type Quantity } from './quantity.js';
import type { Named, Unknowns } from './unknowns.js';

export interface Restriction extends Quantity {
  readonly name: string;
  readonly lower: number;
  readonly upper: number;
}

export function restrictionsOf(given: unknown, unknowns: Unknowns, relativeStep: number): Restriction[] {
  return Array.from(checkedList(given, 'constraints'), (constraint, i) =>
    typeof constraint === 'string'
      ? fromFormula(constraint, unknowns)
      : fromFunction(constraint, `constraints[${i}]`, unknowns, relativeStep),
  );
}

function fromFormula(text: string, unknowns: Unknowns): Restriction {
  const { places, build } = parseOver(unknowns.names, text, 'wholeRelation');
  const model = new ModelBuilder();
  const variables = model.addVariables('p', unknowns.names.length);
  model.subjectTo(build(places.map((j) => variables[j])) as Relation);
  const row = compile(model.draft.snapshot());
  if (row.complements.length > 0) throw modelError(`The constraint "${text}" must have "=", "<=" or ">=".`);
  const { column } = row.jacobianPattern;
  const [unused, sparse, body] = [row.n, column.length, row.m].map((size) => new Float64Array(size));
  return {
    name: text,
    lower: row.rowLower[0],
    upper: row.rowUpper[0],
    accuracy: 0,
    value: (x) => (row.values(x, body), body[0]),
    gradient(x, out) {
      row.derivatives(x, unused, sparse);
      out.fill(0);
      sparse.forEach((value, k) => (out[column[k]] = value));
    },
  };
}

function fromFunction(given: unknown, name: string, unknowns: Unknowns, relativeStep: number): Restriction {
  checkFields(given, `${name}, if it is not a formula,`, ['value', 'lower', 'upper', 'equals']);
  const { value, lower, upper, equals } = given as { value: (at: Named) => unknown } & Record<string, unknown>;
  if (typeof value !== 'function') throw modelError(`The value of ${name} must be a function, not ${describe(value)}.`);
  if ((equals === undefined) === (lower === undefined && upper === undefined)) {
    throw modelError(`${name} needs either "equals", or one or both of "lower" and "upper".`);
  }
  return {
    name,
    lower: checkedNumber(equals ?? lower ?? -Infinity, 'The lower bound', name, -Infinity),
    upper: checkedNumber(equals ?? upper ?? Infinity, 'The upper bound', name, Infinity),
    ...quantityOf(value, name, unknowns, relativeStep),
  };
}
