// A user's rates, integrated over a horizon from numbers.
import { clamp } from '../core/vector.js';
import { Draft } from '../modelling/draft.js';
import { type Horizon, meshOf } from '../modelling/dynamics-definition.js';
import { checkedExpression, type Expression, Formula, type Variable } from '../modelling/handles.js';
import { Mesh } from '../modelling/mesh.js';
import type { Quantities } from '../modelling/quantities.js';
import { type Call, plainOutput } from '../modelling/transcript.js';
import { Integrator, interpolate } from './integrator.js';
import { MOMENTS } from './sampler.js';
import { type Moment, Template, type Tracer } from './template.js';

/** The other inputs are read this share of an interval inside it, where a held control has the interval's own value. */
export const INSIDE = 1e-8;
/** Templates for single moments are kept for a step's iterations. */
const MOST_KEPT = 16;

export type UserRates = (now: object, time: Expression) => unknown;

export function ratesCall(all: Quantities, states: Quantities, rates: UserRates): Call {
  return (values, time) =>
    states
      .unpack(rates(all.pack(values), time), 'The rates')
      .map((rate, q) => plainOutput(checkedExpression(rate, `The rate of ${states.names[q]}`)));
}

/** A function of some quantities, which may also use the parameters and variables of a model. */
export class Traced {
  private readonly tracer: Tracer;
  private readonly x: number[] = [];

  /** It is tried at these values and times. */
  constructor(
    names: readonly string[],
    call: Call,
    values: readonly number[],
    times: readonly number[],
    given?: { value(of: Expression): number },
  ) {
    const formula = call(values as unknown as Variable[], times[0]).find(({ body }) => body instanceof Formula)
      ?.body as Formula | undefined;
    const draft = formula?.draft ?? new Draft();
    const parameters = Float64Array.from(draft.parameters);
    const trace = (moment: Moment): Template => {
      const template = new Template(draft, names, call, moment, parameters);
      for (const j of template.outer)
        this.x[j] ??= given
          ? given.value(new Formula(draft, draft.graph.variable(j), true))
          : clamp(draft.start[j], draft.lower[j], draft.upper[j]);
      return template;
    };
    const kept = new Map<number, Template>();
    this.tracer = (time) => {
      if (kept.size > MOST_KEPT) kept.clear();
      return kept.get(time) ?? kept.set(time, trace(time)).get(time)!;
    };
    const known = times.map((time) => this.at(values, time).values().slice());
    try {
      const template = trace({ hasVariables: false });
      const isAlike = (time: number, k: number): boolean =>
        template
          .at(values, time, this.x)
          .values()
          .every((value, i) => !(Math.abs(value - known[k][i]) > 1e-9 * Math.abs(value)));
      if (times.every(isAlike)) this.tracer = () => template;
    } catch {
      // It needs a number for the time.
    }
  }

  at(values: ArrayLike<number>, time: number): Template {
    return this.tracer(time).at(values, time, this.x);
  }
}

interface Run {
  readonly horizon: Horizon & { readonly duration: number; readonly from: number; readonly tolerance: number };
  readonly rates: Traced;
  readonly states: number;
  /** The rates' inputs, of which the first after the states may be coefficients that derivatives are wanted in. */
  readonly inputs: Float64Array;
  readonly coefficients: number;
  readonly mostSteps: number;
  /** Sets the inputs that change with time. */
  readonly steer?: (time: number) => void;
  /** Adds the sizes of a jump or, for −1, the initial values to the states and their derivatives. */
  readonly add: (jump: number, present: Float64Array) => void;
}

interface Flow {
  /** Why and when it has stopped short. */
  readonly failure?: { readonly cause: string; readonly time: number };
  /** The states and then their derivatives in each coefficient. */
  at(time: number): Float64Array;
}

export function integrate({ horizon, rates, states, inputs, coefficients, mostSteps, steer, add }: Run): Flow {
  const { from, duration, tolerance } = horizon;
  const [mesh, jumps] = meshOf('the system', horizon);
  let [begin, end] = [0, 0];
  const ratesAt = (elapsed: number, present: Float64Array): Template => {
    for (let i = 0; i < states; i++) inputs[i] = present[i];
    steer?.(from + clamp(elapsed, begin + INSIDE * (end - begin), end - INSIDE * (end - begin)));
    return rates.at(inputs, from + elapsed);
  };
  const spacing = steer || rates.at(inputs, from).usesTime ? duration / MOMENTS : Infinity;
  const integrator = new Integrator(ratesAt, states, { coefficients, tolerance, mostSteps, spacing });
  const { ends, nodes, present, scheme } = integrator;
  add(-1, present);
  let cause: string | undefined;
  for (let k = 0; k < mesh.degrees.length && !cause; k++) {
    jumps.forEach((place, j) => place === mesh.ends[k] && add(j, present));
    [begin, end] = [end, duration * (mesh.ends[k + 1] / mesh.length)];
    cause = integrator.advanceTo(end);
  }
  const steps = new Mesh(ends, new Array(nodes.length).fill(1));
  const values = present.slice();
  const at = (time: number): Float64Array => {
    if (cause && time - from >= integrator.time) return values.fill(NaN);
    const k = steps.intervalAt(time - from);
    return interpolate(scheme.points, nodes[k], (time - from - ends[k]) / (ends[k + 1] - ends[k]), values);
  };
  return { at, failure: cause ? { cause, time: from + integrator.time } : undefined };
}

/** Some times at which to try a function. */
export function timesIn(from: number, duration: number): number[] {
  return [0, 1 / Math.PI, Math.LN2].map((share) => from + share * duration);
}
