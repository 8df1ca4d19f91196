import type { Behaviour } from './behaviours.js';
import type { Op } from './graph.js';
import type { Interval } from './intervals.js';

/** What a derivative is written in. `F` is a formula of whoever differentiates. */
export interface Calculus<F> {
  readonly zero: F;
  readonly one: F;
  literal(value: number): F;
  scaled(a: F, factor: number): F;
  add(a: F, b: F): F;
  subtract(a: F, b: F): F;
  multiply(a: F, b: F): F;
  /** a·b, but 0 if either is 0, whatever the other. */
  absorb(a: F, b: F): F;
  square(a: F): F;
  reciprocal(a: F): F;
  /** base^exponent, given `higher` = base^(exponent + 1). */
  lowerPower(base: F, exponent: F, higher: F): F;
  apply(op: Op, ...operands: F[]): F;
}

/** A derivative, from the function's value `v` and its operands. Second derivatives come from applying these twice. */
export type Derivative = <F>(c: Calculus<F>, v: F, a: F, b: F) => F;

/** All that is known of one operation. What a row leaves out is not claimed. */
export interface Operation {
  /** As it is printed, and called in a template. */
  readonly name: string;
  /** Set for a function of one number. */
  readonly unary?: true;
  /** Set for a list of any length, which is folded from this value by the fields below, as a function of two. */
  readonly identity?: number;
  /** How tightly it binds, if it is written between its operands. */
  readonly precedence?: number;

  /** NaN or ±Infinity where it is undefined. */
  readonly value: (a: number, b: number) => number;
  /** One for each operand. None means that it is constant between its jumps. */
  readonly derivatives?: readonly Derivative[];
  /** Where it has a value, but an infinite first or second derivative. */
  readonly isSingular?: (a: number, b: number) => boolean;
  /** Set if it has kinks or jumps. */
  readonly rough?: true;

  /** Of a function of one number, if that is not the whole line. */
  readonly domain?: Interval;
  /** Holds its values over intervals within the domain. 'monotone' takes it from the values at the ends. */
  readonly range?: 'monotone' | ((a: Interval, b: Interval) => Interval);
  /** Of a function of one number: its first extremum or inflection above `a`. Without this, 0 is the only one. */
  readonly nextTurn?: (a: number) => number;
  /** Of a function of one number, where that is quicker than a search. */
  readonly inverse?: (value: number) => number;
  /** Its monotonicity and curvature in all operands together. */
  readonly behaviour?: (a: Interval, b: Interval) => Behaviour;
  /** For each operand, those in it alone, when the other is a constant. */
  readonly behaviourIn?: readonly ((free: Interval, other: number) => Behaviour)[];

  /** Its number in an .nl file. */
  readonly opcode?: number;
  /** The lines that are written instead, for solvers that lack the opcode; `a` and `b` are the operands. */
  readonly spelling?: string;
  /** Set if an .nl file takes it as a condition rather than a number; 'connective' if its operands are such too. */
  readonly logic?: 'comparison' | 'connective';
}

export const enum Precedence {
  Logic = 1,
  Comparison,
  Sum,
  Product,
  Power,
  Atom,
}
