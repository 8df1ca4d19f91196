import { checkedList, checkedNumber, describe, modelError } from '../core/checks.js';
import { CallbackModel, type CallbackSolveOptions, type ConstraintBounds } from './callback-model.js';
import { type Awaitable, isPromise } from './callback-functions.js';
import type { Result } from './result.js';

/** A function of the variables that gives one number. */
export type ScalarCallback = (x: Float64Array) => Awaitable<number>;

export interface MinimizeOptions extends CallbackSolveOptions {
  /** [lower, upper] for each variable, with null or ±Infinity for none. No function is called outside them. */
  bounds?: readonly (readonly [number | null, number | null] | null)[];
  /** True for each variable that must end whole. The functions are called between whole numbers too. */
  integer?: readonly boolean[];
  /** Each is a function and its limits, such as `{ value: (x) => x[0] * x[1], lower: 1 }`. */
  constraints?: readonly (ConstraintBounds & { value: ScalarCallback })[];
  /** The gradient of the objective, if you have it. */
  gradient?: (x: Float64Array) => Awaitable<ArrayLike<number>>;
}

/**
 * Minimises a black-box function from the start `x0`. For sparse or second derivatives, use a CallbackModel.
 *
 * @example const { x } = await minimize(([a, b]) => (a - 1) ** 2 + b ** 2, [0, 0]);
 */
export async function minimize(
  objective: ScalarCallback,
  x0: ArrayLike<number>,
  { bounds, integer, constraints = [], gradient, ...options }: MinimizeOptions = {},
): Promise<Result> {
  checkedList(x0, 'The start x0');
  if (bounds !== undefined) checkedList(bounds, 'bounds, with a pair for each variable,', x0.length);
  if (integer !== undefined) checkedList(integer, 'integer, with true or false for each variable,', x0.length);
  const variables = Array.from(x0, (given, j) => {
    const start = checkedNumber(given, 'The start', `x[${j}]`);
    const pair = !bounds || bounds[j] === null ? [] : (checkedList(bounds[j], `bounds[${j}]`, 2) as (number | null)[]);
    if (integer && typeof integer[j] !== 'boolean') {
      throw modelError(`integer[${j}] must be true or false, not ${describe(integer[j])}.`);
    }
    const type = integer?.[j] ? ('integer' as const) : undefined;
    return { start, lower: pair[0] ?? undefined, upper: pair[1] ?? undefined, type };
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
    constraints:
      rows.length > 0
        ? (x) =>
            inTurn(
              rows.map(({ value }) => value),
              x,
            )
        : undefined,
    constraintBounds: rows.map(({ limits }) => limits),
  });
  return model.solve(options);
}

/** The values of the functions. One that is asynchronous is awaited before the next is called. */
function inTurn(functions: readonly ScalarCallback[], x: Float64Array, values: number[] = []): Awaitable<number[]> {
  while (values.length < functions.length) {
    const value = functions[values.length](x);
    if (isPromise(value)) return value.then((settled) => inTurn(functions, x, [...values, settled]));
    values.push(value);
  }
  return values;
}
