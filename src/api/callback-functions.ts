// The user's functions, and the way from what they return to plain numbers.
import { describe, modelError } from '../core/checks.js';
import { copyVector, denseLayout, type Layout, type Pattern, sparseLayout } from '../core/patterns.js';
import type { SparsePattern } from '../core/sparse.js';

/** An array of rows if the matrix has no pattern; otherwise one number for each position of the pattern. */
export type CallbackMatrix = ArrayLike<number> | ArrayLike<ArrayLike<number>>;

/** A promise will do under `solve`, but not for a compiled solver. */
export type Awaitable<T> = T | PromiseLike<T>;

/**
 * The functions of a model. The arrays they are given are valid only during the call, and what they return is copied at
 * once. Where a function is undefined it should return NaN; an exception ends the solve and reaches its caller.
 */
export interface Callbacks {
  objective: (x: Float64Array) => Awaitable<number>;
  gradient?: (x: Float64Array) => Awaitable<ArrayLike<number>>;
  /** The value of every constraint. */
  constraints?: (x: Float64Array) => Awaitable<ArrayLike<number>>;
  jacobian?: (x: Float64Array) => Awaitable<CallbackMatrix>;
  /** Dense by default. Even with no `jacobian`, a pattern saves evaluations. */
  jacobianPattern?: Pattern;
  /** The Hessian of weight·objective + Σ multipliers[i]·constraints[i]. */
  hessian?: (x: Float64Array, weight: number, multipliers: Float64Array) => Awaitable<CallbackMatrix>;
  /** One triangle of the Hessian. Dense by default. */
  hessianPattern?: Pattern;
  /** That Hessian times `vector`. */
  hessianProduct?: (
    x: Float64Array,
    weight: number,
    multipliers: Float64Array,
    vector: Float64Array,
  ) => Awaitable<ArrayLike<number>>;
}

export const FUNCTIONS = ['objective', 'gradient', 'constraints', 'jacobian', 'hessian', 'hessianProduct'] as const;
export type FunctionName = (typeof FUNCTIONS)[number];
export type Argument = number | Float64Array;

/** All that a solver needs to know of the functions. Plain data, so that it can cross between threads. */
export interface Shape {
  readonly n: number;
  readonly m: number;
  /** For each function that was given, how many numbers it gives. */
  readonly sizes: Partial<Record<FunctionName, number>>;
  readonly jacobianPattern: SparsePattern;
  readonly hessianPattern?: SparsePattern;
}

/** How a solver gets the functions' values. */
export interface Caller {
  call(name: FunctionName, given: Argument[], out: Float64Array): void;
  /** Hears that these functions are about to be called at these points. */
  expect?(names: readonly FunctionName[], points: Iterable<Float64Array>): void;
}

export function isPromise(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}

/** Calls the functions at once. */
export class Functions implements Caller {
  readonly shape: Shape;
  private readonly layouts: { jacobian: Layout; hessian?: Layout };

  constructor(
    private readonly callbacks: Callbacks,
    n: number,
    m: number,
  ) {
    const layout = (name: string, rows: number, symmetric: boolean, pattern?: Pattern): Layout =>
      pattern ? sparseLayout(name, rows, n, symmetric, pattern) : denseLayout(name, rows, n, symmetric);
    const jacobian = layout('jacobian', m, false, callbacks.jacobianPattern);
    const hessian = callbacks.hessian && layout('hessian', n, true, callbacks.hessianPattern);
    const all = {
      objective: 1,
      gradient: n,
      constraints: m,
      jacobian: jacobian.pattern.column.length,
      hessian: hessian?.pattern.column.length,
      hessianProduct: n,
    };
    const sizes = Object.fromEntries(FUNCTIONS.filter((name) => callbacks[name]).map((name) => [name, all[name]]));
    this.layouts = { jacobian, hessian };
    this.shape = { n, m, sizes, jacobianPattern: jacobian.pattern, hessianPattern: hessian?.pattern };
  }

  call(name: FunctionName, given: Argument[], out: Float64Array): void {
    this.read(name, this.invoke(name, given), out);
  }

  invoke(name: FunctionName, given: Argument[]): unknown {
    const callback = this.callbacks[name] as (...given: Argument[]) => unknown;
    return callback(...given);
  }

  /** Checks what a function has returned, and copies it. */
  read(name: FunctionName, answer: unknown, out: Float64Array): void {
    if (name === 'jacobian' || name === 'hessian') return this.layouts[name]!.copy(answer, out);
    if (name !== 'objective') return copyVector(name, answer, out);
    if (typeof answer === 'number') return void (out[0] = answer);
    const hint = isPromise(answer) ? ' Only solve can wait for one, and a compiled solver cannot.' : '';
    throw modelError(`The result of objective must be a number, not ${describe(answer)}.${hint}`);
  }
}

/**
 * Names a call by 64 bits of hash, since its arguments would take n times the memory of its answer. Each step is a
 * bijection, so calls that differ in one word never share a name.
 */
export function fingerprintOf(name: FunctionName, given: readonly Argument[]): string {
  let [first, second] = [0, 0];
  for (const each of given) {
    const values = typeof each === 'number' ? Float64Array.of(each) : each;
    const words = new Int32Array(values.buffer, values.byteOffset, 2 * values.length);
    for (let k = 0; k < words.length; k++) {
      first = Math.imul(first ^ words[k], 0x85ebca6b);
      first ^= first >>> 15;
      second = Math.imul(second + words[k], 0xc2b2ae35);
      second ^= second >>> 13;
    }
  }
  return `${name} ${first} ${second}`;
}

/** A function may spoil the arrays that it is given. */
export function copiesOf(given: readonly Argument[]): Argument[] {
  return given.map((each) => (typeof each === 'number' ? each : each.slice()));
}
