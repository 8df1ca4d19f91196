import { checkedNumber, describe, modelError } from '../core/checks.js';
import type { Draft } from './draft.js';
import { Variable } from './handles.js';
import type { Index } from './indices.js';
import type { Keyed } from './keyed.js';
import type { Many } from './shapes.js';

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

/** One number for all the elements, an array of them that broadcasts to the shape, or a function of the indices. */
export type PerElement = Many<number> | ArrayLike<ArrayLike<number>> | ((...indices: number[]) => number);
/** One number for all the keys, a number under each, or a function of the key. */
export type PerKey<K> = number | Keyed<K, number> | ((key: K) => number);
/** Nested arrays of `T`, as many deep as `Shape` has lengths. */
export type Grid<Shape, T> = 0 extends 1 & Shape
  ? T[]
  : Shape extends readonly [unknown, ...infer Rest]
    ? Grid<Rest, T>[]
    : Shape extends readonly []
      ? T
      : Many<T>[];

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

/** The declaration of each element of a family. */
export function checkedElements(name: string, index: Index, options: VariableOptions<unknown>): Declaration[] {
  const [lower, upper, start, priority] = NUMERIC_FIELDS.map((field) =>
    elementReader(options[field], `"${field}" of ${name}`, index),
  );
  return Array.from({ length: index.size }, (_, k) =>
    checkedDeclaration(`${name}[${index.label(k)}]`, {
      type: options.type,
      lower: lower(k),
      upper: upper(k),
      start: start(k),
      priority: priority(k),
    }),
  );
}

function elementReader(given: unknown, subject: string, index: Index): (element: number) => number | undefined {
  if (given === undefined || typeof given === 'number') return () => given;
  const read = index.reader(given, subject);
  return (element) => {
    const value = read(element);
    // Left alone, an index out of range in the user's data would silently mean "no bound".
    if (value === undefined) throw modelError(`${subject} has no value at [${index.label(element)}].`);
    return value as number;
  };
}
