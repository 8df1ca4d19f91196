// Functions that the user brings: JavaScript, or a table.
import { checkedList, checkedName, checkedNumber, checkFields, describe, isList, modelError } from '../core/checks.js';
import { type External, externalValue } from '../graph/externals.js';
import { fitSpline } from '../graph/spline.js';
import { elementwise, wrongCount } from './collections.js';
import { type Expression, Formula, nodeOf } from './handles.js';
import { checkedTerms, hasVariables } from './operands.js';
import type { Elementwise } from './shapes.js';

/** What is known of a function of the user's. Derivatives that are not given come from central differences. */
export interface FunctionOptions<Args extends number[] = number[]> {
  /** The derivative in each argument; for one argument, a number will do. */
  gradient?: (...point: Args) => ArrayLike<number> | number;
  /** The second derivatives, as an array of rows; for one argument, a number will do. */
  hessian?: (...point: Args) => ArrayLike<ArrayLike<number>> | number;
  /** The typical size of the arguments, or of each, from which the steps of differences come. 1 by default. */
  scale?: number | readonly number[];
}

/** A call's Hessian is dense, and its program grows with the square of this. */
const MOST_ARGUMENTS = 64;

/**
 * Makes a smooth JavaScript function of numbers usable in formulas.
 *
 * @example const drag = defineFunction('drag', (speed, area) => simulate(speed, area));
 */
export function defineFunction<Args extends number[] = number[]>(
  name: string,
  value: (...point: Args) => number,
  options?: FunctionOptions<Args>,
): Elementwise<Args>;
export function defineFunction(
  name: string,
  value: (...point: number[]) => number,
  options: FunctionOptions = {},
): Elementwise {
  checkFields(options, `The options of ${checkedName(name, 'function')}`, ['gradient', 'hessian', 'scale']);
  const { gradient, hessian, scale = 1 } = options;
  for (const [field, given] of Object.entries({ value, gradient, hessian })) {
    if (typeof given !== 'function' && (given !== undefined || field === 'value')) {
      throw modelError(`The ${field} of ${name} must be a function, not ${describe(given)}.`);
    }
  }
  for (const size of [scale].flat()) {
    if (checkedNumber(size, 'The scale', name) <= 0) throw modelError(`The scale of ${name} must be positive.`);
  }
  if (typeof scale !== 'number' && value.length > 0) checkedList(scale, `The scale of ${name}`, value.length);
  return callable({ name, value, gradient, hessian, scale }, typeof scale === 'number' ? value.length : scale.length);
}

/**
 * The smooth function through a table: a natural cubic spline, which goes on straight beyond the ends.
 *
 * @example const efficiency = interpolate('efficiency', [0, 50, 100], [0.6, 0.9, 0.8]);
 */
export function interpolate(name: string, grid: ArrayLike<number>, values: ArrayLike<number>): Elementwise<[x: number]>;
/** The same in two dimensions: `values[i][j]` is the value at `grids[0][i]` and `grids[1][j]`. */
export function interpolate(
  name: string,
  grids: readonly [ArrayLike<number>, ArrayLike<number>],
  values: ArrayLike<ArrayLike<number>>,
): Elementwise<[x: number, y: number]>;
export function interpolate(name: string, given: ArrayLike<unknown>, values: unknown, ...more: unknown[]): unknown {
  if (more.length > 0) {
    throw modelError(
      `${wrongCount('interpolate', [3], 3 + more.length)} It has no options, and always gives a smooth spline. ` +
        'For straight lines between the points, write piecewise(name, grid, values).',
    );
  }
  checkedList(given, `The grid of ${checkedName(name, 'table')}`);
  const axes = isList(given[0]) ? Array.from(checkedList(given, `The grids of ${name}`, 2)) : [given];
  const grids = axes.map((axis, k) =>
    checkedGrid(axis, axes.length === 1 ? `the grid of ${name}` : `grid ${k} of ${name}`),
  );
  const flattened = (part: unknown, path: number[]): number[] => {
    const place = path.length > 0 ? `${name} at [${path}]` : name;
    if (path.length === grids.length) return [checkedNumber(part, 'The value', place)];
    const items = checkedList(part, `The values of ${place}`, grids[path.length].length);
    return Array.from(items).flatMap((item, i) => flattened(item, [...path, i]));
  };
  return callable(fitSpline(name, grids, Float64Array.from(flattened(values, []))), grids.length);
}

export function checkedGrid(axis: unknown, subject: string): Float64Array {
  const points = checkedList(axis, `The points of ${subject}`);
  const grid = Float64Array.from(points, (point, i) => checkedNumber(point, `Point ${i}`, subject));
  if (grid.length < 2) throw modelError(`There must be at least two points in ${subject}.`);
  const wrong = grid.findIndex((point, i) => i > 0 && point <= grid[i - 1]);
  if (wrong < 0) return grid;
  throw modelError(
    `The points of ${subject} must rise, but point ${wrong} is ${grid[wrong]}, after ${grid[wrong - 1]}.`,
  );
}

/** A `count` of 0, as a rest parameter gives, allows any number of arguments. */
function callable(external: External, count: number): Elementwise {
  const { name } = external;
  const call = (...given: unknown[]): Expression => {
    if (given.length < count) throw modelError(wrongCount(name, [count], given.length));
    if (given.length > MOST_ARGUMENTS) {
      throw modelError(`${name} cannot take more than ${MOST_ARGUMENTS} arguments. Use a CallbackModel.`);
    }
    const operands = checkedTerms(name, given);
    const draft = operands.find((operand) => operand instanceof Formula)?.draft;
    if (!draft) return externalValue(external, operands as number[]);
    const nodes = operands.map((operand) => nodeOf(draft, operand));
    return new Formula(draft, draft.graph.call(external, nodes), operands.some(hasVariables));
  };
  return elementwise(name, call, count);
}
