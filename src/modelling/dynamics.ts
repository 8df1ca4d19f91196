import { checkedNumber, describe, modelError } from '../core/checks.js';
import { clamp } from '../core/vector.js';
import { evaluateGraph } from '../graph/evaluate.js';
import { subgraph } from '../graph/subgraph.js';
import { add, div, mul, sub } from './arithmetic.js';
import type { PerElement, VariableOptions } from './declarations.js';
import type { Draft } from './draft.js';
import {
  type DynamicsDefinition,
  type Each,
  meshOf,
  plain,
  type SignalOptions,
  type StateOptions,
} from './dynamics-definition.js';
import { checkedExpression, type Constraint, type Expression, Formula, Parameter, Variable } from './handles.js';
import { INSPECT } from './keyed.js';
import {
  type Course,
  formulaAt,
  type Kind,
  mapCourse,
  type Mesh,
  nodesOf,
  quadrature,
  riseAt,
  TIME_TOLERANCE,
  valueAt,
} from './mesh.js';
import { Quantities } from './quantities.js';
import { between, eq, ge, le, type Relation } from './relations.js';
import type { Many, Shaped } from './shapes.js';
import { type Call, type Derived, plainOutput, type Recording, type Transcript, relationsOf } from './transcript.js';

const DEFAULT_TOLERANCE = 1e-5;

/** What a system adds its variables and equations to. */
interface Host {
  readonly draft: Draft;
  addVariables(name: string, count: number, options: VariableOptions<PerElement>): Variable[];
  subjectTo<A extends Many<Relation>>(name: string, relations: A): Shaped<A, Constraint>;
}

/** @internal A solution, as far as a system's trajectories need it. */
export interface Reading {
  readonly valueOf: (of: Expression) => number;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** Those on the mesh that the solve has refined. */
  readonly courses?: readonly Course<number>[];
}

/** A system of differential equations in a model. `S` names its states, `U` its other quantities, and `Arrays` those that are arrays. */
export class Dynamics<S extends string = string, U extends string = never, Arrays = never> {
  /** In order of time. A state has one at the beginning and at each collocation point; a held control, one an interval. */
  readonly variables: Readonly<Each<S | U, readonly Variable[], Arrays>>;
  /** The states at the beginning. */
  readonly initial: Readonly<Each<S, Variable, Arrays>>;
  /** Every quantity at the end. */
  readonly final: Readonly<Each<S | U, Variable, Arrays>>;
  /** For each state, its equation at each collocation point. */
  readonly equations: Readonly<Each<S, readonly Constraint[], Arrays>>;
  /** @internal */
  readonly transcript: Transcript;
  readonly #draft: Draft;
  readonly #all: Quantities;
  readonly #states: Quantities;
  readonly #initials: readonly (Expression | undefined)[];
  readonly #points: { values: Variable[]; time: Expression }[];

  /** @internal */
  constructor(model: Host, name: string, definition: DynamicsDefinition<string, string, string>) {
    const { duration, from = 0, intervals, tolerance = DEFAULT_TOLERANCE, jumps = [] } = definition;
    const { states, controls = {}, algebraic = {} } = definition;
    const [mesh, jumpPlaces] = meshOf(name, definition);
    const step = div(duration, mesh.length);
    this.#draft = model.draft;
    this.#all = new Quantities(name, states, controls, algebraic);
    this.#states = new Quantities(name, states);
    const names = this.#all.names.map((key) => `${name}.${key}`);
    const kinds: Kind[] = ['state', intervals === undefined ? 'free' : 'held', 'free'];
    const signals = [states, controls, algebraic].flatMap((group, g) =>
      Object.values<StateOptions>(group)
        .flat()
        .map((options) => ({ kind: kinds[g], options })),
    );
    const sizes = jumps.map(({ by }) => this.#states.unpack(by, `A jump of ${name}`));
    const courses = signals.map(({ kind, options }, q) => ({
      kind,
      mesh,
      values: declare(model, names[q], kind, mesh, options),
      jumps: jumpsOf(
        names[q],
        jumpPlaces,
        sizes.map((each) => each[q]),
      ),
    }));
    const own = courses.slice(0, this.#states.names.length);
    this.#initials = own.map((_, q) => signals[q].options.initial);
    this.#points = mesh.places.map((place, p) => ({
      values: courses.map(
        ({ kind, values }) => values[kind === 'state' ? p + 1 : kind === 'held' ? mesh.owners[p] : p],
      ),
      time: add(from, mul(place, step)),
    }));

    const rates = this.#record((values, time) =>
      this.#states
        .unpack(definition.rates(this.#now(values), time), `The rates of ${name}`)
        .map((rate, q) => plainOutput(checkedExpression(rate, `The rate of ${names[q]}`))),
    );
    const lengths = mesh.degrees.map((_, k) => mul(mesh.widthOf(k), step));
    const equations = own.map((course, q) => {
      const relations = mesh.owners.map((k, p) => eq(riseAt(course, p), mul(lengths[k], rates.outputs[p][q].body)));
      return model.subjectTo(`${names[q]}'`, relations);
    });
    this.transcript = {
      name,
      draft: model.draft,
      tolerance,
      mesh,
      from,
      step,
      names,
      courses,
      rates,
      equations,
      paths: [],
      derived: new Map(),
      given: intervals === undefined ? 'none' : typeof intervals === 'number' ? 'count' : 'lengths',
      isOpenEnded: signals.every(
        ({ kind, options }) =>
          kind !== 'state' || (options.initial !== undefined && (options.final ?? options.start) === undefined),
      ),
      hasInitial: this.#initials.map((initial) => initial !== undefined),
    };
    signals.forEach(({ options }, q) => this.#addLimits(model, q, options));
    this.variables = this.#all.pack(courses.map(({ values }) => values)) as never;
    this.initial = this.#states.pack(own.map(({ values }) => values[0])) as never;
    this.final = this.#now(this.#points.at(-1)!.values);
    this.equations = this.#states.pack(equations) as never;
  }

  /**
   * What `at` gives at each collocation point: relations for a path constraint, or the equations of a DAE. A solve makes
   * those hold between the points too, for which it calls `at` again.
   *
   * @example model.subjectTo('power', car.along(({ force, speed }) => le(mul(force, speed), 50)));
   */
  along<T>(at: (now: Each<S | U, Variable, Arrays>, time: Expression) => T): T[] {
    this.#checkFunction(at);
    return this.#path((values, time) => at(this.#now(values), time));
  }

  /** The integral over the horizon. */
  integral(integrand: (now: Each<S | U, Variable, Arrays>, time: Expression) => Expression): Expression {
    this.#checkFunction(integrand);
    const { name, mesh, step } = this.transcript;
    const recording = this.#record((values, time) => [
      plainOutput(checkedExpression(integrand(this.#now(values), time), `An integrand over ${name}`)),
    ]);
    const bodies = recording.outputs.map(([{ body }]) => body);
    return this.#marked(mul(step, quadrature(mesh, bodies)), { integrand: recording });
  }

  /**
   * Every quantity at one time within the horizon. At a jump, or where a held control changes, it is the later value.
   *
   * @example model.subjectTo`waypoint: ${car.at(2.5).position} = 1`;
   */
  at(time: Expression): Each<S | U, Expression, Arrays> {
    const { name, from, step, mesh, courses } = this.transcript;
    const place = div(sub(checkedExpression(time, `A time of ${name}`), from), step);
    if (typeof place === 'number') checkWithin(name, mesh, place, from as number, step as number, time as number);
    return this.#all.pack(
      courses.map((course, quantity) => this.#marked(formulaAt(course, place), { quantity, place })),
    ) as never;
  }

  /**
   * Moves the horizon on by its first interval, for model-predictive control. The next solve begins at the plan in `result`,
   * moved likewise, and the initial states are set to `measured` or, if not given there, to the plan's prediction.
   * If `from` is a parameter, it moves too.
   */
  shift(result: { value(of: Expression): number }, measured: Partial<Each<S, number, Arrays>> = {}): void {
    const { name, names, courses, mesh, from, step } = this.transcript;
    if (typeof result?.value !== 'function') throw modelError(`shift takes a result, not ${describe(result)}.`);
    const given = this.#states.unpack(measured, `The measured states of ${name}`);
    given.forEach((value, q) => {
      if (value !== undefined) checkedNumber(value, 'The measured value', names[q]);
      if (this.#initials[q] instanceof Formula && !(this.#initials[q] instanceof Parameter))
        throw modelError(`To be shifted, ${names[q]} needs a number or a parameter as its initial value.`);
      if (courses[q].jumps) throw modelError(`${name} has jumps at set times, and so cannot be shifted.`);
    });
    const width = mesh.widthOf(0);
    const valueOf = (variable: Variable): number => result.value(variable);
    for (const course of courses as Course<Variable>[]) {
      const { kind, values } = course;
      if (this.transcript.given === 'lengths') {
        const plan = mapCourse(course, valueOf);
        placesOf(kind, mesh).forEach(
          (place, k) => (values[k].start = valueAt(plan, Math.min(place + width, mesh.length))),
        );
      } else {
        const ahead = kind === 'held' ? 1 : mesh.degrees[0];
        values.forEach((variable, k) => (variable.start = valueOf(values[Math.min(k + ahead, values.length - 1)])));
      }
    }
    this.#initials.forEach((initial, q) => {
      const first = courses[q].values[0] as Variable;
      const value = (given[q] as number | undefined) ?? first.start;
      if (initial instanceof Parameter) initial.value = value;
      else first.fix(value);
    });
    if (from instanceof Parameter) from.value = result.value(from) + width * result.value(step);
  }

  /** @internal Each quantity as a function of time, at a solution. */
  trajectories({ valueOf, lower, upper, courses }: Reading): Each<S | U, (time: number) => number, Arrays> {
    const { names, mesh } = this.transcript;
    const [from, step] = [valueOf(this.transcript.from), valueOf(this.transcript.step)];
    const functions = this.transcript.courses.map((own, q) => {
      const course = courses?.[q] ?? mapCourse(own, valueOf);
      return (time: number): number => {
        const place = time === from ? 0 : (checkedNumber(time, 'The time', names[q]) - from) / step;
        checkWithin(names[q], mesh, place, from, step, time);
        if (own.kind !== 'free') return valueAt(course, place);
        // A polynomial overshoots where a control switches from one bound to the other.
        const near = nodesOf(own as Course<Variable>, mesh.intervalAt(place));
        const [least, most] = [lower, upper].map((bounds) => near.map(({ index }) => bounds[index]));
        return clamp(valueAt(course, place), Math.min(...least), Math.max(...most));
      };
    });
    return this.#all.pack(functions) as never;
  }

  /** @internal */
  get [Symbol.toStringTag](): string {
    return 'system of differential equations';
  }

  /** @internal */
  toString(): string {
    const { name, mesh } = this.transcript;
    return `${name}: ${Object.keys(this.variables).join(', ')} over ${mesh.degrees.length} intervals`;
  }

  /** @internal */
  [INSPECT](): string {
    return this.toString();
  }

  #now<Now>(values: readonly Variable[]): Now {
    return this.#all.pack(values) as Now;
  }

  #checkFunction(given: unknown): void {
    if (typeof given !== 'function')
      throw modelError(`${this.transcript.name} needs a function of its quantities, not ${describe(given)}.`);
  }

  #record(call: Call, first = call): Recording {
    const size = (): number => this.#draft.lower.length + this.#draft.parameters.length;
    const before = size();
    const outputs = this.#points.map(({ values, time }) => first(values, time));
    return { call: size() === before ? call : undefined, outputs };
  }

  #path<T>(at: (values: readonly Variable[], time: Expression) => T): T[] {
    const returned: T[] = [];
    const recording = this.#record(
      (values, time) => relationsOf(this.#draft, () => at(values, time)),
      (values, time) => relationsOf(this.#draft, () => (returned[returned.length] = at(values, time))),
    );
    if (recording.outputs.some(({ length }) => length > 0)) this.transcript.paths.push(recording);
    return returned;
  }

  /** A variable keeps its meaning on any mesh, and so needs no mark. */
  #marked(expression: Expression, derived: Derived): Expression {
    if (expression instanceof Formula && !(expression instanceof Variable))
      this.transcript.derived.set(expression.node, derived);
    return expression;
  }

  /** The rows for what the bounds of variables cannot say. */
  #addLimits(model: Host, q: number, { initial, final, lower, upper }: StateOptions): void {
    const [name, course] = [this.transcript.names[q], this.transcript.courses[q]];
    if (initial instanceof Formula) model.subjectTo(`${name}.initial`, eq(course.values[0], initial));
    if (final instanceof Formula) model.subjectTo(`${name}.final`, eq(course.values.at(-1)!, final));
    for (const [side, bound, relate] of [
      ['lower', lower, ge],
      ['upper', upper, le],
    ] as const) {
      if (!(bound instanceof Formula)) continue;
      const relations =
        course.kind === 'held'
          ? course.values.map((value) => relate(value, bound))
          : this.#path((values) => relate(values[q], bound));
      model.subjectTo(`${name}.${side}`, relations);
    }
    const [least = -Infinity, most = Infinity] = [plain(lower), plain(upper)];
    if (!course.jumps || (least === -Infinity && most === Infinity)) return;
    model.subjectTo(
      `${name}.jump`,
      Array.from(course.jumps.keys(), (place) => between(least, formulaAt(course, place), most)),
    );
  }
}

/** Of a quantity's variables. */
function placesOf(kind: Kind, mesh: Mesh): readonly number[] {
  if (kind === 'held') return mesh.degrees.map((_, k) => mesh.placeOf(k, 0.5));
  return kind === 'state' ? [0, ...mesh.places] : mesh.places;
}

/** A quantity's variables, with those at the ends fixed where their values are numbers. */
function declare(model: Host, name: string, kind: Kind, mesh: Mesh, options: StateOptions & SignalOptions): Variable[] {
  const { initial, final, lower, upper, type, priority } = options;
  const [first, last] = [startOf(initial ?? final ?? 0), startOf(final ?? initial ?? 0)];
  const start = options.start ?? ((share: number): number => first + share * (last - first));
  const places = placesOf(kind, mesh);
  const variables = model.addVariables(name, places.length, {
    lower: plain(lower),
    upper: plain(upper),
    type,
    priority,
    start: typeof start === 'function' ? (k) => start(places[k] / mesh.length) : start,
  });
  if (initial instanceof Formula) Object.assign(variables[0], { lower: -Infinity, upper: Infinity });
  else if (initial !== undefined) variables[0].fix(initial);
  if (typeof final === 'number') variables.at(-1)!.fix(final);
  return variables;
}

function startOf(given: Expression): number {
  if (typeof given === 'number') return given;
  const { graph, start, parameters } = given.draft;
  const value = evaluateGraph(subgraph(graph.view(), given.node), start, parameters).at(-1)!;
  return Number.isFinite(value) ? value : 0;
}

function jumpsOf(name: string, places: readonly number[], sizes: readonly unknown[]): Course['jumps'] {
  const jumps = new Map<number, Expression>();
  sizes.forEach((size, j) => {
    if (size !== undefined)
      jumps.set(places[j], add(jumps.get(places[j]) ?? 0, checkedExpression(size, `A jump of ${name}`)));
  });
  return jumps.size > 0 ? jumps : undefined;
}

/** @internal */
export function checkWithin(
  name: string,
  { length }: { length: number },
  place: number,
  from: number,
  step: number,
  time: number,
): void {
  if (!(Math.abs(place - length / 2) <= length * (0.5 + TIME_TOLERANCE)))
    throw modelError(`${name} is known from ${from} to ${from + length * step}, not at ${time}.`);
}
