// The types of arrays as values: what shape and what kind of element a function gives for its arguments.
import type { Expression } from './handles.js';
import type { Keyed } from './keyed.js';

/** A `T`, or arrays and keyed collections of them, nested to any depth. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- keys are both taken and given, so `unknown` fits none
export type Many<T> = T | ArrayLike<T> | readonly Many<T>[] | Keyed<any, Many<T>>;

/** The shape of `A`, with a `T` for each element. `any`, for which alone 0 extends 1 & A, counts as one element. */
export type Shaped<A, T> = 0 extends 1 & A
  ? T
  : [A] extends [Keyed<infer K, infer E>]
    ? Keyed<K, Shaped<E, T>>
    : [A] extends [ArrayLike<infer E>]
      ? Shaped<E, T>[]
      : T;

/** The shape to which a list of arguments broadcast, with a `T` for each element. */
export type Broadcast<Args, T> = Args extends readonly [infer A, infer B, ...infer Rest]
  ? Broadcast<[Deeper<A, B>, ...Rest], T>
  : Args extends readonly [infer A, ...unknown[]]
    ? Shaped<A, T>
    : Args extends readonly (infer A)[]
      ? Shaped<A, T>
      : never;

/** Of two shapes, the one with more dimensions. */
export type Deeper<A, B, RestOfA = Shaped<A, 0>, RestOfB = Shaped<B, 0>> = RestOfB extends {
  values(): Iterable<infer F>;
}
  ? RestOfA extends { values(): Iterable<infer E> }
    ? Deeper<A, B, E, F>
    : B
  : A;

/** `number` if `A` holds only plain numbers, and otherwise `Expression`. */
export type Scalar<A> = 0 extends 1 & A ? Expression : [A] extends [Many<number>] ? number : Expression;

/** A function that works element by element, and gives plain numbers for plain numbers. */
export interface Elementwise<Args extends unknown[] = unknown[]> {
  (...operands: { [I in keyof Args]: number }): number;
  (...operands: { [I in keyof Args]: Expression }): Expression;
  <A extends { [I in keyof Args]: Many<Expression> } & unknown[]>(...operands: A): Broadcast<A, Scalar<A>>;
  // Again, because TypeScript takes the last signature where the function is itself an argument, as in x.map(exp).
  (...operands: { [I in keyof Args]: Expression }): Expression;
}
