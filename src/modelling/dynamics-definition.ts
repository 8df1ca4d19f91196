import { checkedList, checkedNumber, checkFields, describe, isList, modelError } from '../core/checks.js';
import { HIGHEST_DEGREE } from './collocation.js';
import { checkedDeclaration, type VariableOptions } from './declarations.js';
import { checkedExpression, type Expression, Formula, Variable } from './handles.js';
import { Mesh, TIME_TOLERANCE } from './mesh.js';

/** A quantity that changes with time. */
export interface SignalOptions extends Pick<VariableOptions, 'type' | 'priority'> {
  /** A number, a parameter or a formula. None by default. */
  lower?: Expression;
  upper?: Expression;
  /** Where a solve begins: a number, or a function of the share of the horizon that has passed, from 0 to 1. */
  start?: number | ((share: number) => number);
}

/** Without a `start`, a solve begins on the straight line from `initial` to `final`. */
export interface StateOptions extends Pick<SignalOptions, 'lower' | 'upper' | 'start'> {
  /** Fixes the value at the beginning, whatever the bounds: a number, a parameter or a formula. */
  initial?: Expression;
  /** Fixes the value at the end. */
  final?: Expression;
}

/** Something for each of the quantities `K`, or an array of it for those among `Arrays`. */
export type Each<K extends string, T, Arrays = never> = { [Name in K]: Name extends Arrays ? T[] : T };
/** The options of some quantities. */
export type Group<Options> = Record<string, Options | readonly Options[]>;
/** The names of those that are arrays. */
export type ArraysIn<G> = { [Name in keyof G]: G[Name] extends readonly unknown[] ? Name : never }[keyof G] & string;

/** What is added to some states at one moment, as by a dose. */
export interface Jump<Sizes> {
  time: number;
  by: Partial<Sizes>;
}

/** A system of differential equations. `S` names its states, `C` its controls and `A` its algebraic variables. */
export interface DynamicsDefinition<
  S extends string,
  C extends string = never,
  A extends string = never,
  Arrays = never,
> {
  /** The length of the horizon: a number, a parameter, or a variable for a free final time. */
  duration: Expression;
  /** The time at the beginning; 0 by default. */
  from?: Expression;
  /** The parts of the horizon over which controls are held: how many equal ones, or their relative lengths. */
  intervals?: number | ArrayLike<number>;
  /** Of the polynomial for a state in each interval, from 1 to 9; 3 by default. */
  degree?: number;
  /** The error in an interval, as a share of a quantity's range, at which the mesh is refined; 1e-5 by default. */
  tolerance?: number;
  states: Record<S, StateOptions>;
  /** Each is held constant over an interval. Without `intervals`, it changes freely. */
  controls?: Record<C, SignalOptions>;
  /** Each has a value at every collocation point: the unknowns of a DAE, and controls that are not held. */
  algebraic?: Record<A, SignalOptions>;
  /** With `intervals`, each must come at the beginning of one. */
  jumps?: readonly Jump<NoInfer<Each<S, Expression, Arrays>>>[];
  /** The derivative of each state. */
  rates: (now: Each<S | C | A, Variable, Arrays>, time: Expression) => NoInfer<Each<S, Expression, Arrays>>;
}

/** The same by its groups of options, among which some are arrays. */
export interface ArrayDefinition<S, C, A> extends Omit<
  DynamicsDefinition<keyof S & string, keyof C & string, keyof A & string, ArraysIn<S & C & A>>,
  'states' | 'controls' | 'algebraic'
> {
  states: S;
  controls?: C;
  algebraic?: A;
}

type Definition = DynamicsDefinition<string, string, string>;

const DEFAULT_DEGREE = 3;
/** Of the first mesh, if none is given. */
const FIRST_INTERVALS = 20;
const MOST_INTERVALS = 1e6;
const FIELDS = [
  'duration',
  'from',
  'intervals',
  'degree',
  'tolerance',
  'states',
  'controls',
  'algebraic',
  'jumps',
  'rates',
];
const GROUPS = {
  states: ['lower', 'upper', 'start', 'initial', 'final'],
  controls: ['lower', 'upper', 'start', 'type', 'priority'],
  algebraic: ['lower', 'upper', 'start', 'type', 'priority'],
};

/** What a system in a model shares with one that is simulated. */
export type Horizon = Pick<Definition, 'duration' | 'from' | 'intervals' | 'degree' | 'tolerance'> & {
  readonly jumps?: readonly Jump<object>[];
  readonly rates: unknown;
};

export function checkHorizon(name: string, definition: Horizon): void {
  const { duration, from = 0, intervals, degree = 1, tolerance = 1, jumps = [], rates } = definition;
  checkedExpression(from, `"from" of ${name}`);
  checkedExpression(duration, `The duration of ${name}`);
  if (typeof duration === 'number' && checkedNumber(duration, 'The duration', name) <= 0) {
    throw modelError(`The duration of ${name} must be positive, not ${duration}.`);
  }
  if (duration instanceof Variable && duration.lower < 0) {
    throw modelError(`As the duration of ${name}, ${duration.name} needs a lower bound of at least 0.`);
  }
  const isLength = (length: unknown): boolean => typeof length === 'number' && length > 0 && length < Infinity;
  const areLengths = isList(intervals) && intervals.length > 0 && Array.from(intervals).every(isLength);
  if (intervals !== undefined && !areLengths && !(Number.isInteger(intervals) && isLength(intervals))) {
    throw modelError(
      `The intervals of ${name} must be a whole number from 1, or lengths above 0, not ${describe(intervals)}.`,
    );
  }
  if ((isList(intervals) ? intervals.length : (intervals ?? 0)) > MOST_INTERVALS)
    throw modelError(`At most ${MOST_INTERVALS} intervals are allowed for ${name}.`);
  if (!Number.isInteger(degree) || degree < 1 || degree > HIGHEST_DEGREE) {
    throw modelError(
      `The degree of ${name} must be a whole number from 1 to ${HIGHEST_DEGREE}, not ${describe(degree)}.`,
    );
  }
  if (checkedNumber(tolerance, 'The tolerance', name, Infinity) <= 0)
    throw modelError(`The tolerance of ${name} must be above 0, not ${tolerance}.`);
  if (typeof rates !== 'function') throw modelError(`The rates of ${name} must be a function, not ${describe(rates)}.`);
  for (const jump of Array.from(checkedList(jumps, `The jumps of ${name}`))) {
    checkFields(jump, `A jump of ${name}`, ['time', 'by']);
    checkedNumber((jump as Jump<object>).time, 'The time of a jump', name);
  }
}

export function checkDefinition(name: string, definition: Definition): void {
  checkFields(definition, `The definition of ${name}`, FIELDS);
  checkHorizon(name, definition);
  const { states, intervals } = definition;
  if (Object.values(states ?? {}).flat().length === 0) throw modelError(`${name} needs at least one state.`);
  for (const [group, fields] of Object.entries(GROUPS)) {
    const signals = definition[group as keyof typeof GROUPS] ?? {};
    checkFields(signals, `The ${group} of ${name}`, Object.keys(signals));
    for (const [key, given] of Object.entries<StateOptions & SignalOptions>(signals)) {
      for (const [k, options] of [given].flat().entries()) {
        const label = `${name}.${key}${Array.isArray(given) ? `[${k}]` : ''}`;
        checkFields(options, `The options of ${label}`, fields);
        checkSignal(label, options);
        if (intervals === undefined && (options.type ?? 'continuous') !== 'continuous')
          throw modelError(`${label} takes whole values, so ${name} needs intervals to hold it over.`);
      }
    }
  }
}

/** The value, unless it is a formula. */
export function plain(given: Expression | undefined): number | undefined {
  return given instanceof Formula ? undefined : given;
}

function checkSignal(name: string, options: StateOptions): void {
  const [initial, final] = [plain(options.initial), plain(options.final)];
  const start = typeof options.start === 'function' ? 0 : options.start;
  const { lower, upper } = checkedDeclaration(name, {
    ...options,
    lower: plain(options.lower),
    upper: plain(options.upper),
    start,
  });
  if (initial !== undefined) checkedNumber(initial, 'The initial value', name);
  if (final !== undefined && (checkedNumber(final, 'The final value', name) < lower || final > upper)) {
    throw modelError(`The final value of ${name}, ${final}, is outside its bounds.`);
  }
}

/** The mesh that a definition gives, or else the first to try, and the place of each jump on it. */
export function meshOf(name: string, definition: Horizon): [Mesh, number[]] {
  const { duration, from = 0, intervals, degree = DEFAULT_DEGREE, jumps = [] } = definition;
  const shares = jumps.map(({ time }) => {
    if (typeof duration !== 'number' || typeof from !== 'number')
      throw modelError(`For jumps, the duration and "from" of ${name} must be numbers.`);
    if (time >= from && time < from + duration) return (time - from) / duration;
    throw modelError(`A jump of ${name} must come from ${from} on and before ${from + duration}, not at ${time}.`);
  });
  const ends = [0];
  if (typeof intervals === 'number') for (let k = 1; k <= intervals; k++) ends.push(k);
  else if (intervals) for (const length of Array.from(intervals)) ends.push(ends.at(-1)! + length);
  else {
    for (const share of [...shares, 1].sort((a, b) => a - b)) {
      const [last, next] = [ends.at(-1)!, share * FIRST_INTERVALS];
      const count = Math.ceil(next - last - TIME_TOLERANCE);
      for (let k = 1; k <= count; k++) ends.push(last + (k * (next - last)) / count);
    }
  }
  const mesh = new Mesh(ends, new Array(ends.length - 1).fill(degree));
  const places = shares.map((share, j) => {
    const end = ends[mesh.intervalAt(share * mesh.length)];
    if (Math.abs(end - share * mesh.length) <= TIME_TOLERANCE * mesh.length) return end;
    throw modelError(`The jump of ${name} at ${jumps[j].time} must come at the beginning of an interval.`);
  });
  return [mesh, places];
}
