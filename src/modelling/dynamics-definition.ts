import { checkedNumber, checkFields, describe, modelError } from '../core/checks.js';
import { HIGHEST_DEGREE } from './collocation.js';
import { checkedDeclaration, type VariableOptions } from './declarations.js';
import { checkedExpression, type Expression, Variable } from './handles.js';

/** A quantity that changes with time. Its bounds hold at every collocation point. */
export interface SignalOptions extends Omit<VariableOptions, 'start'> {
  /** Where a solve begins: a number, or a function of the share of the horizon that has passed, from 0 to 1. */
  start?: number | ((share: number) => number);
}

/** Without a `start`, a solve begins on the straight line from `initial` to `final`. */
export interface StateOptions extends Pick<SignalOptions, 'lower' | 'upper' | 'start'> {
  /** Fixes the value at the beginning, whatever the bounds. */
  initial?: number;
  /** Fixes the value at the end. */
  final?: number;
}

/** A system of differential equations. `S` names its states, `C` its controls and `A` its algebraic variables. */
export interface DynamicsDefinition<S extends string, C extends string = never, A extends string = never> {
  /** The length of the horizon: a number, a parameter, or a variable for a free final time. */
  duration: Expression;
  /** The time at the beginning; 0 by default. */
  from?: Expression;
  /** How many equal parts the horizon has. */
  intervals: number;
  /** Of the polynomial for a state in each interval, from 1 to 9; 3 by default. */
  degree?: number;
  states: Record<S, StateOptions>;
  /** Each is held constant over an interval. */
  controls?: Record<C, SignalOptions>;
  /** Each has a value at every collocation point: the unknowns of a DAE, and controls that are not held. */
  algebraic?: Record<A, SignalOptions>;
  /** The derivative of each state. */
  rates: (now: Record<S | C | A, Variable>, time: Expression) => Record<string, Expression>;
}

const FIELDS = ['duration', 'from', 'intervals', 'degree', 'states', 'controls', 'algebraic', 'rates'];
const GROUPS = {
  states: ['lower', 'upper', 'start', 'initial', 'final'],
  controls: ['lower', 'upper', 'start', 'type', 'priority'],
  algebraic: ['lower', 'upper', 'start', 'type', 'priority'],
};

export function checkDefinition(name: string, definition: DynamicsDefinition<string, string, string>): void {
  checkFields(definition, `The definition of ${name}`, FIELDS);
  const { duration, from = 0, intervals, degree = 1, states, rates } = definition;
  checkedExpression(from, `"from" of ${name}`);
  checkedExpression(duration, `The duration of ${name}`);
  if (typeof duration === 'number' && checkedNumber(duration, 'The duration', name) <= 0) {
    throw modelError(`The duration of ${name} must be positive, not ${duration}.`);
  }
  if (duration instanceof Variable && duration.lower < 0) {
    throw modelError(`As the duration of ${name}, ${duration.name} needs a lower bound of at least 0.`);
  }
  if (!Number.isInteger(intervals) || intervals < 1) {
    throw modelError(`The intervals of ${name} must be a whole number from 1, not ${describe(intervals)}.`);
  }
  if (!Number.isInteger(degree) || degree < 1 || degree > HIGHEST_DEGREE) {
    throw modelError(
      `The degree of ${name} must be a whole number from 1 to ${HIGHEST_DEGREE}, not ${describe(degree)}.`,
    );
  }
  if (typeof rates !== 'function') throw modelError(`The rates of ${name} must be a function, not ${describe(rates)}.`);
  if (Object.keys(states ?? {}).length === 0) throw modelError(`${name} needs at least one state.`);

  const seen = new Set<string>();
  for (const [group, fields] of Object.entries(GROUPS)) {
    const signals = definition[group as keyof typeof GROUPS] ?? {};
    checkFields(signals, `The ${group} of ${name}`, Object.keys(signals));
    for (const [key, options] of Object.entries<StateOptions>(signals)) {
      if (seen.has(key)) throw modelError(`${name} has two quantities named ${key}.`);
      seen.add(key);
      checkFields(options, `The options of ${name}.${key}`, fields);
      checkSignal(`${name}.${key}`, options);
    }
  }
}

function checkSignal(name: string, { initial, final, start, ...options }: StateOptions): void {
  const { lower, upper } = checkedDeclaration(name, { ...options, start: typeof start === 'function' ? 0 : start });
  if (initial !== undefined) checkedNumber(initial, 'The initial value', name);
  if (final !== undefined && (checkedNumber(final, 'The final value', name) < lower || final > upper)) {
    throw modelError(`The final value of ${name}, ${final}, is outside its bounds.`);
  }
}
