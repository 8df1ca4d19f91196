import { compile } from '../autodiff/compile.js';
import { checkedList, checkedNumber, checkFields, describe, modelError } from '../core/checks.js';
import { ModelBuilder } from '../modelling/builder.js';
import type { Relation } from '../modelling/relations.js';
import { densePattern, differenced, type Field } from '../nlp/least-squares/field.js';
import { parseRelation } from './formula.js';
import type { Named, Unknowns } from './unknowns.js';

/** One constraint, with a dense row of derivatives. */
export interface Restriction extends Field {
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

function fromFormula(text: string, { names: all, places }: Unknowns): Restriction {
  const { names, build } = parseRelation(text, (name) => places.has(name));
  const stranger = names.find((name) => !all.includes(name));
  if (stranger) throw modelError(`The constraint "${text}" uses ${stranger}, which is not a parameter of one number.`);
  const model = new ModelBuilder();
  const variables = model.addVariables('p', all.length);
  model.subjectTo(build(names.map((name) => variables[all.indexOf(name)])) as Relation);
  const row = compile(model.draft.snapshot());
  if (row.complements.length > 0) throw modelError(`The constraint "${text}" must have "=", "<=" or ">=".`);
  const { column } = row.jacobianPattern;
  const [unused, sparse] = [new Float64Array(row.n), new Float64Array(column.length)];
  return {
    name: text,
    lower: row.rowLower[0],
    upper: row.rowUpper[0],
    pattern: densePattern(1, row.n),
    values: row.values,
    jacobian(x, entries) {
      row.derivatives(x, unused, sparse);
      entries.fill(0);
      sparse.forEach((value, k) => (entries[column[k]] = value));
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
  const values: Field['values'] = (x, out) => {
    const result = value(unknowns.named(x));
    if (typeof result !== 'number') throw modelError(`${name} must return a number, not ${describe(result)}.`);
    out[0] = result;
  };
  return {
    name,
    lower: checkedNumber(equals ?? lower ?? -Infinity, 'The lower bound', name, -Infinity),
    upper: checkedNumber(equals ?? upper ?? Infinity, 'The upper bound', name, Infinity),
    ...differenced(unknowns, densePattern(1, unknowns.names.length), values, { relativeStep }),
  };
}
