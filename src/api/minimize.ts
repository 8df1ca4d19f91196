import { checkedList, checkedNumber, describe, modelError } from '../core/checks.js';
import { CallbackModel, type ConstraintBounds } from './callback-model.js';
import type { SolveOptions } from './options.js';
import type { Result } from './result.js';

export interface MinimizeOptions extends SolveOptions {
  /** [lower, upper] for each variable, with ±Infinity for none. */
  bounds?: readonly (readonly [number, number])[];
  /** Each is a function and its limits, such as `{ value: (x) => x[0] * x[1], lower: 1 }`. */
  constraints?: readonly (ConstraintBounds & { value: (x: Float64Array) => number })[];
  /** The gradient of the objective, if you have it. */
  gradient?: (x: Float64Array) => ArrayLike<number>;
}

/**
 * Minimises a black-box function from the start `x0`. For sparse or second derivatives, use a CallbackModel.
 *
 * @example const { x } = await minimize(([a, b]) => (a - 1) ** 2 + b ** 2, [0, 0]);
 */
export async function minimize(
  objective: (x: Float64Array) => number,
  x0: ArrayLike<number>,
  { bounds, constraints = [], gradient, ...options }: MinimizeOptions = {},
): Promise<Result> {
  checkedList(x0, 'The start x0');
  if (bounds !== undefined) checkedList(bounds, 'bounds, with a pair for each variable,', x0.length);
  const variables = Array.from(x0, (given, j) => {
    const start = checkedNumber(given, 'The start', `x[${j}]`);
    if (!bounds) return { start };
    checkedList(bounds[j], `bounds[${j}]`, 2);
    return { start, lower: bounds[j][0], upper: bounds[j][1] };
  });

  checkedList(constraints, 'constraints');
  const rows = constraints.map((constraint, i) => {
    if (typeof constraint?.value !== 'function') {
      throw modelError(`constraints[${i}] must be like { value: (x) => …, upper: 0 }, not ${describe(constraint)}.`);
    }
    const { value, ...limits } = constraint;
    return { value, limits };
  });
  const model = new CallbackModel({
    variables,
    objective,
    gradient,
    constraints: rows.length > 0 ? (x) => rows.map(({ value }) => value(x)) : undefined,
    constraintBounds: rows.map(({ limits }) => limits),
  });
  return model.solve(options);
}
