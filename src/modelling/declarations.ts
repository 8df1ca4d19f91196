import { checkedList, checkedNumber, describe, isList, modelError } from '../core/checks.js';
import type { Draft } from './draft.js';
import { Variable } from './handles.js';

/** The fields of a declaration, where a number is given as a `T`. */
export interface VariableOptions<T = number> {
  /** None by default. */
  lower?: T;
  /** None by default. */
  upper?: T;
  /** Where a solve begins: 0 by default, moved inside the bounds. */
  start?: T;
  /** Continuous by default. A binary variable is an integer one between 0 and 1. */
  type?: 'continuous' | 'integer' | 'binary';
  /** Integer variables of higher priority are branched on first. A whole number, 0 by default. */
  priority?: T;
}

/** One number for all the elements of an array, a number for each, or a function of the index. */
export type PerElement = number | ArrayLike<number> | ((i: number) => number);
/** One number for all the cells of a table, an array of rows, or a function of the row and column. */
export type PerCell = number | ArrayLike<ArrayLike<number>> | ((i: number, j: number) => number);

export const VARIABLE_FIELDS = ['lower', 'upper', 'start', 'type', 'priority'];
const NUMERIC_FIELDS = ['lower', 'upper', 'start', 'priority'] as const;
const TYPES = ['continuous', 'integer', 'binary'];

/** A variable's name and options, checked and with the defaults filled in. */
export interface Declaration extends Required<VariableOptions> {
  readonly name: string;
}

export function checkedDeclaration(name: string, options: VariableOptions): Declaration {
  const { type = 'continuous', lower = -Infinity, upper = Infinity, start = 0, priority = 0 } = options;
  if (!TYPES.includes(type)) {
    throw modelError(`The type of ${name} must be one of ${TYPES.join(', ')}, not ${describe(type)}.`);
  }
  checkedNumber(lower, 'The lower bound', name, -Infinity);
  checkedNumber(upper, 'The upper bound', name, Infinity);
  checkedNumber(start, 'The start', name);
  if (typeof priority !== 'number' || (priority | 0) !== priority) {
    throw modelError(`The priority of ${name} must be a whole number, not ${describe(priority)}.`);
  }
  return { name, type, lower, upper, start, priority };
}

export function declareVariable(draft: Draft, { name, type, lower, upper, start, priority }: Declaration): Variable {
  draft.lower.push(type === 'binary' ? Math.max(lower, 0) : lower);
  draft.upper.push(type === 'binary' ? Math.min(upper, 1) : upper);
  draft.start.push(start);
  draft.startStamp.push(0);
  draft.integer.push(type === 'continuous' ? 0 : 1);
  draft.priority.push(priority);
  draft.revision++;
  return new Variable(draft, draft.variableNames.push(name) - 1);
}

export function checkedShape(name: string, size: unknown): number[] {
  const shape = isList(size) && size.length === 2 ? Array.from(size) : [size];
  if (shape.every((length) => Number.isInteger(length) && (length as number) >= 0)) return shape as number[];
  throw modelError(`The size of ${name} must be a count or [rows, columns], not ${describe(size)}.`);
}

/** The elements of an array, or the cells of a table row by row. */
export function checkedElements(
  name: string,
  shape: readonly number[],
  options: VariableOptions<PerElement | PerCell>,
): Declaration[] {
  const [lower, upper, start, priority] = NUMERIC_FIELDS.map((field) =>
    elementReader(options[field], `"${field}" of ${name}`, shape),
  );
  const [rows, columns = 1] = shape;
  return Array.from({ length: rows * columns }, (_, k) => {
    const i = Math.floor(k / columns);
    const j = k % columns;
    return checkedDeclaration(shape.length === 1 ? `${name}[${i}]` : `${name}[${i},${j}]`, {
      type: options.type,
      lower: lower?.(i, j),
      upper: upper?.(i, j),
      start: start?.(i, j),
      priority: priority?.(i, j),
    });
  });
}

function elementReader(
  given: PerElement | PerCell | undefined,
  subject: string,
  shape: readonly number[],
): ((i: number, j: number) => number) | undefined {
  if (given === undefined) return undefined;
  if (typeof given === 'number') return () => given;

  let read = given as (i: number, j: number) => unknown;
  if (typeof given !== 'function') {
    const rows = checkedList(given, subject, shape[0]);
    if (shape.length === 1) read = (i) => rows[i];
    else {
      const table = Array.from(rows, (row, i) => checkedList(row, `Row ${i} of ${subject}`, shape[1]));
      read = (i, j) => table[i][j];
    }
  }
  return (i, j) => {
    const value = read(i, j);
    // Left alone, an index out of range in the user's data would silently mean "no bound".
    if (value === undefined) throw modelError(`${subject} has no value at [${[i, j].slice(0, shape.length)}].`);
    return value as number;
  };
}
