// What a user hands to `simulate` and `fitDynamics`.
import type { Fitted, FitOptions } from '../fit/definition.js';
import type { ArraysIn, Each, Jump } from '../modelling/dynamics-definition.js';
import type { Expression, Variable } from '../modelling/handles.js';

/** A control: a constant, or a function of time, such as a result's trajectory. */
export type ControlInput = number | ((time: number) => number);

/** Something for each name of a group. */
export type EachOf<G, T> = NoInfer<Each<keyof G & string, T, ArraysIn<G>>>;

/** Differential equations with all their numbers. `S` is the type of `initial`, and `C` that of `controls`. */
export interface Simulation<S, C> {
  duration: number;
  /** The time at the beginning; 0 by default. */
  from?: number;
  /** No step crosses the end of one of these, so give those of held controls. */
  intervals?: number | ArrayLike<number>;
  /** Of a step's error, as a share of each state; 1e-8 by default. */
  tolerance?: number;
  /** A number, or an array of them, for each state. */
  initial: S;
  controls?: C;
  jumps?: readonly Jump<EachOf<S, number>>[];
  /** As for `addDynamics`. A model's parameters in them have their present values. */
  rates: (now: EachOf<S & C, Variable>, time: Expression) => EachOf<S, Expression>;
  /** A result, from which a model's variables in the rates take their values. Without one, they have their starts. */
  given?: { value(of: Expression): number };
}

/** Differential equations with coefficients to be fitted. `S` is the type of `initial`, and `P` that of the starts. */
export interface Experiment<S, P> {
  /** The time at the beginning; 0 by default. */
  from?: number;
  /** For each state: a number, or the name of a coefficient. */
  initial: S;
  jumps?: readonly Jump<EachOf<S, number | string>>[];
  /** `now` has the coefficients beside the states. */
  rates: (now: EachOf<S & Fitted<P>, Variable>, time: Expression) => EachOf<S, Expression>;
  /** What can be measured besides the states, by name. */
  outputs?: (now: EachOf<S & Fitted<P>, Variable>, time: Expression) => Record<string, Expression>;
}

/** As for `fit`. `sigma` and `weights` may give each measured column a number, an array or the name of another column. */
export interface DynamicsFitOptions<P> extends Omit<
  FitOptions<P>,
  'sigma' | 'weights' | 'response' | 'trials' | 'findiff_relstepsize'
> {
  sigma?: number | Record<string, number | ArrayLike<number | null> | string>;
  weights?: number | Record<string, number | ArrayLike<number | null> | string>;
}
