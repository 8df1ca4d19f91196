import { checkedNumber, checkFields, describe, modelError } from '../core/checks.js';
import { add, div, mul } from './arithmetic.js';
import { polynomialAt, radau, type Scheme } from './collocation.js';
import type { PerElement, VariableOptions } from './declarations.js';
import type { DynamicsDefinition, SignalOptions, StateOptions } from './dynamics-definition.js';
import { checkedExpression, type Constraint, type Expression, Parameter, type Variable } from './handles.js';
import { INSPECT } from './keyed.js';
import { dot, sum } from './reductions.js';
import { eq, type Relation } from './relations.js';
import type { Many, Shaped } from './shapes.js';

const DEFAULT_DEGREE = 3;
/** In intervals: how far rounding may put a time from the boundary that it means. */
const TIME_TOLERANCE = 1e-9;

/** A quantity of a system of differential equations. The times may have any spacing. */
export interface Signal {
  readonly name: string;
  readonly variables: readonly Variable[];
  /** One for each variable. If each is held over an interval, they are the intervals' ends, and one more. */
  readonly times: readonly Expression[];
}

/** What a system adds its variables and equations to. */
interface Host {
  readonly signals: Signal[];
  addVariables(name: string, count: number, options: VariableOptions<PerElement>): Variable[];
  subjectTo<A extends Many<Relation>>(name: string, relations: A): Shaped<A, Constraint>;
}

/** A system of differential equations in a model. `S` names its states, and `U` its other quantities. */
export class Dynamics<S extends string = string, U extends string = never> {
  /** In order of time. A state has one at the beginning and at each collocation point; a control, one an interval. */
  readonly variables: Readonly<Record<S | U, readonly Variable[]>>;
  /** The states at the beginning. */
  readonly initial: Readonly<Record<S, Variable>>;
  /** Every quantity at the end. */
  readonly final: Readonly<Record<S | U, Variable>>;
  /** For each state, its equation at each collocation point. */
  readonly equations: Readonly<Record<S, readonly Constraint[]>>;
  readonly #name: string;
  readonly #scheme: Scheme;
  readonly #intervals: number;
  readonly #from: Expression;
  /** The length of an interval. */
  readonly #step: Expression;
  /** For each quantity, how many variables it has in each interval. */
  readonly #perInterval: Record<string, number>;
  readonly #points: { now: Record<S | U, Variable>; time: Expression }[];

  /** @internal */
  constructor(model: Host, name: string, definition: DynamicsDefinition<string, string, string>) {
    const {
      duration,
      from = 0,
      intervals,
      degree = DEFAULT_DEGREE,
      states,
      controls = {},
      algebraic = {},
    } = definition;
    const { points } = (this.#scheme = radau(degree));
    this.#name = name;
    this.#intervals = intervals;
    this.#from = from;
    this.#step = div(duration, intervals);
    this.#perInterval = mapFields({ ...states, ...controls, ...algebraic }, (_, key) => (key in controls ? 1 : degree));

    // In intervals from the beginning.
    const places = Array.from(
      { length: intervals * degree },
      (_, p) => Math.floor(p / degree) + points[1 + (p % degree)],
    );
    const middles = Array.from({ length: intervals }, (_, k) => k + 0.5);
    const declare = (key: string, at: number[], { start = 0, ...options }: SignalOptions): Variable[] =>
      model.addVariables(`${name}.${key}`, at.length, {
        ...options,
        start: typeof start === 'function' ? (k) => start(at[k] / intervals) : start,
      });
    const variables = {
      ...mapFields(states, (options, key) => withEnds(options, (rest) => declare(key, [0, ...places], rest))),
      ...mapFields(controls, (options, key) => declare(key, middles, options)),
      ...mapFields(algebraic, (options, key) => declare(key, places, options)),
    };
    this.variables = variables as Record<S | U, Variable[]>;
    this.#points = places.map((place, p) => ({
      now: mapFields(
        variables,
        (all, key) => all[key in states ? p + 1 : key in controls ? Math.floor(p / degree) : p],
      ),
      time: add(from, mul(place, this.#step)),
    }));
    this.initial = mapFields(states, (_, key) => variables[key][0]);
    this.final = this.#points[places.length - 1].now;
    this.equations = this.#collocate(model, definition.rates);

    const all = [from, ...this.#points.map(({ time }) => time)];
    for (const key in variables) {
      const times = key in states ? all : key in controls ? all.filter((_, p) => p % degree === 0) : all.slice(1);
      model.signals.push({ name: `${name}.${key}`, variables: variables[key], times });
    }
  }

  /**
   * What `at` gives at each collocation point: relations for a path constraint, or the equations of a DAE.
   *
   * @example model.subjectTo('power', car.along(({ force, speed }) => le(mul(force, speed), 50)));
   */
  along<T>(at: (now: Record<S | U, Variable>, time: Expression) => T): T[] {
    if (typeof at !== 'function')
      throw modelError(`${this.#name} needs a function of its quantities, not ${describe(at)}.`);
    return this.#points.map(({ now, time }) => at(now, time));
  }

  /** The integral over the horizon, to the order of the collocation. */
  integral(integrand: (now: Record<S | U, Variable>, time: Expression) => Expression): Expression {
    const { weights } = this.#scheme;
    const values = this.along(integrand).map((value) => checkedExpression(value, `An integrand over ${this.#name}`));
    return mul(
      this.#step,
      sum(values, (value, p) => mul(weights[p % weights.length], value)),
    );
  }

  /**
   * Moves the horizon on by one interval, for model-predictive control. The next solve begins at the plan in `result`,
   * moved likewise, and the initial states are fixed at `measured` or, if not given there, at the plan's prediction.
   * If `from` is a parameter, it moves too.
   */
  shift(result: { value(of: Expression): number }, measured: Partial<Record<S, number>> = {}): void {
    if (typeof result?.value !== 'function') throw modelError(`shift takes a result, not ${describe(result)}.`);
    checkFields(measured, `The measured states of ${this.#name}`, Object.keys(this.initial));
    for (const key in measured) checkedNumber(measured[key], 'The measured value', `${this.#name}.${key}`);
    for (const [key, all] of Object.entries<readonly Variable[]>(this.variables)) {
      const ahead = this.#perInterval[key];
      all.forEach((variable, k) => (variable.start = result.value(all[Math.min(k + ahead, all.length - 1)])));
    }
    for (const key in this.initial) this.initial[key].fix(measured[key] ?? this.initial[key].start);
    if (this.#from instanceof Parameter) this.#from.value = result.value(this.#from) + result.value(this.#step);
  }

  /** @internal Each quantity as a function of time, at a solution. */
  trajectories(valueOf: (of: Expression) => number): Record<S | U, (time: number) => number> {
    const [from, step, intervals] = [valueOf(this.#from), valueOf(this.#step), this.#intervals];
    return mapFields(this.variables, (all: readonly Variable[], key) => {
      const values = all.map((variable) => valueOf(variable));
      const count = this.#perInterval[key];
      const points = key in this.initial ? this.#scheme.points : this.#scheme.points.slice(-count);
      return (time: number): number => {
        const place = time === from ? 0 : (checkedNumber(time, 'The time', `${this.#name}.${key}`) - from) / step;
        if (!(place >= -TIME_TOLERANCE && place <= intervals + TIME_TOLERANCE)) {
          throw modelError(`${this.#name}.${key} is known from ${from} to ${from + intervals * step}, not at ${time}.`);
        }
        const interval = Math.min(Math.floor(place + TIME_TOLERANCE), intervals - 1);
        return polynomialAt(points, values, interval * count, place - interval);
      };
    });
  }

  /** @internal */
  get [Symbol.toStringTag](): string {
    return 'system of differential equations';
  }

  /** @internal */
  toString(): string {
    return `${this.#name}: ${Object.keys(this.variables).join(', ')} over ${this.#intervals} intervals`;
  }

  /** @internal */
  [INSPECT](): string {
    return this.toString();
  }

  /** At each point, the slope of a state's polynomial is its rate. */
  #collocate(model: Host, rates: DynamicsDefinition<string>['rates']): Record<S, Constraint[]> {
    const { slopes } = this.#scheme;
    const degree = slopes.length;
    const given = this.along(rates);
    for (const rate of given) checkFields(rate, `The rates of ${this.#name}`, Object.keys(this.initial));
    const relations = mapFields(this.initial, (_, key) =>
      given.map((rate, p) => {
        const first = p - (p % degree);
        const slope = dot(slopes[p % degree], this.variables[key as S].slice(first, first + degree + 1));
        return eq(slope, mul(this.#step, checkedExpression(rate[key], `The rate of ${this.#name}.${key}`)));
      }),
    );
    return mapFields(relations, (family, key) => model.subjectTo(`${this.#name}.${key}'`, family));
  }
}

/** A state's variables, with those at the ends fixed where their values are given. */
function withEnds(
  { initial, final, ...options }: StateOptions,
  declare: (rest: SignalOptions) => Variable[],
): Variable[] {
  const [first, last] = [initial ?? final ?? 0, final ?? initial ?? 0];
  const variables = declare({ ...options, start: options.start ?? ((share) => first + share * (last - first)) });
  if (initial !== undefined) variables[0].fix(initial);
  if (final !== undefined) variables[variables.length - 1].fix(final);
  return variables;
}

function mapFields<T, R, K extends string = string>(
  record: Readonly<Record<string, T>>,
  convert: (value: T, key: string) => R,
): Record<K, R> {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, convert(value, key)])) as Record<K, R>;
}
