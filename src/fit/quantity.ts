// One number that depends on the parameters, such as a half-life or the body of a constraint.
import { describe, modelError } from '../core/checks.js';
import { densePattern } from '../nlp/least-squares/layout.js';
import { formulaField } from './formula-field.js';
import { parseOver } from './formula.js';
import { DIFFERENCE_ERROR, differencesOf } from './function-field.js';
import { Program } from './program.js';
import type { Named, Unknowns } from './unknowns.js';

export interface Quantity {
  readonly value: (x: Float64Array) => number;
  readonly gradient: (x: Float64Array, out: Float64Array) => void;
  /** The share by which the gradient may be wrong, beyond rounding. */
  readonly accuracy: number;
}

/** Of a formula, or of a function that messages call `name`. */
export function quantityOf(
  given: string | ((parameters: Named) => unknown),
  name: string,
  unknowns: Unknowns,
  relativeStep: number,
): Quantity {
  if (typeof given === 'string') return ofFormula(given, unknowns);
  const value = (x: Float64Array): number => {
    const result = given(unknowns.named(x));
    if (typeof result === 'number') return result;
    throw modelError(`${name} must return a number, not ${describe(result)}.`);
  };
  const pattern = densePattern(1, unknowns.names.length);
  const { jacobian } = differencesOf(unknowns, pattern, (x, out) => (out[0] = value(x)), { relativeStep });
  return { value, gradient: jacobian, accuracy: DIFFERENCE_ERROR };
}

function ofFormula(text: string, unknowns: Unknowns): Quantity {
  const parsed = parseOver(unknowns.names, text, 'wholeExpression');
  const { values, sweep, layout } = formulaField(
    new Program(parsed, []),
    parsed.places.map((at) => ({ at })),
    1,
    unknowns,
  );
  const one = new Float64Array(1);
  return {
    value: (x) => (values(x, one), one[0]),
    gradient(x, out) {
      out.fill(0);
      sweep(x, ({ entries }) => layout.columns.column.forEach((j, k) => (out[j] = entries[k])));
    },
    accuracy: 0,
  };
}
