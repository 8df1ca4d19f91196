import { Degree, type Problem } from '../core/problem.js';
import type { AlgebraicModel } from '../graph/algebraic-model.js';
import { describe, modelError } from '../core/checks.js';
import { clamp } from '../core/vector.js';
import type { Calls } from '../solve/derivatives.js';
import { type Differenced, withDifferences } from '../transform/finite-differences.js';
import { copyVector, denseLayout, type Layout, type Pattern, sparseLayout } from '../core/patterns.js';
import { isPromise, type Replay } from './callback-replay.js';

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

export interface Layouts {
  readonly jacobian: Layout;
  readonly hessian?: Layout;
}

export function layoutsOf(callbacks: Callbacks, n: number, m: number): Layouts {
  const layout = (name: string, rows: number, symmetric: boolean, pattern?: Pattern): Layout =>
    pattern ? sparseLayout(name, rows, n, symmetric, pattern) : denseLayout(name, rows, n, symmetric);
  return {
    jacobian: layout('jacobian', m, false, callbacks.jacobianPattern),
    hessian: callbacks.hessian && layout('hessian', n, true, callbacks.hessianPattern),
  };
}

/** Hands out a copy, so that a callback which writes to its argument cannot disturb the solver. */
function copier(length: number): (source: Float64Array) => Float64Array {
  const copy = new Float64Array(length);
  return (source) => {
    for (let i = 0; i < length; i++) copy[i] = source[i];
    return copy;
  };
}

export interface Differencing {
  readonly honorBounds: boolean;
  readonly relativeStep: number;
  /** Hears of each evaluation made for a missing derivative, which the solver's own count cannot see. */
  readonly onEvaluation: () => void;
  /** Absent if the callbacks must answer at once. */
  readonly replay?: Replay;
}

/** The callbacks as a Problem that shares the bounds of `frame`. A missing first derivative is found by differences. */
export function callbackProblem(
  callbacks: Callbacks,
  layouts: Layouts,
  frame: AlgebraicModel,
  differencing: Differencing,
): { problem: Problem; calls: Calls } {
  const { replay, honorBounds } = differencing;
  const { lower, upper, rowLower, rowUpper, integer, maximize } = frame;
  const [n, m] = [lower.length, rowLower.length];
  const sign = maximize ? -1 : 1;
  const [copy, multipliers, vector] = [n, m, n].map(copier);
  // Rounding in a transform may put a point just outside a bound.
  const inside = (x: Float64Array): Float64Array => {
    for (let j = 0; honorBounds && j < n; j++) x[j] = clamp(x[j], lower[j], upper[j]);
    return x;
  };
  const point = (x: Float64Array): Float64Array => inside(copy(x));
  const guarded = <F extends (...given: never[]) => unknown>(callback?: F): F | undefined => {
    const prompt = callback && (replay?.wrap(callback) ?? callback);
    return prompt && (((...given: never[]) => (calls.before?.(), prompt(...given))) as F);
  };
  const [objective, gradient] = [guarded(callbacks.objective)!, guarded(callbacks.gradient)];
  const [constraints, jacobian] = [guarded(callbacks.constraints), guarded(callbacks.jacobian)];
  const [hessian, hessianProduct] = [guarded(callbacks.hessian), guarded(callbacks.hessianProduct)];
  const expecting = (...needed: (Callbacks['objective' | 'constraints'] | false)[]): Calls['expect'] =>
    replay &&
    ((points) =>
      replay.expect(
        needed.filter((callback) => !!callback),
        points,
      ));

  const objectiveAt = (x: Float64Array): number => {
    const value = objective(point(x));
    if (typeof value === 'number') return sign * value;
    const hint = isPromise(value) ? ' Only solve can wait for one, and a compiled solver cannot.' : '';
    throw modelError(`The result of objective must be a number, not ${describe(value)}.${hint}`);
  };
  const rowsAt = (x: Float64Array, c: Float64Array): void => {
    if (constraints) copyVector('constraints', constraints(point(x)), c);
  };

  const problem: Problem = {
    n,
    m,
    lower,
    upper,
    rowLower,
    rowUpper,
    integer,
    maximize,
    complements: [],
    objectiveDegree: Degree.General,
    rowDegree: new Uint8Array(m).fill(Degree.General),
    jacobianPattern: layouts.jacobian.pattern,
    hessianPattern: layouts.hessian?.pattern,
    values: (x, c) => {
      const value = objectiveAt(x);
      rowsAt(x, c);
      return value;
    },
    derivatives: (x, gradientOut, jacobianOut) => {
      differenced?.derivatives(x, gradientOut, jacobianOut);
      if (gradient) {
        copyVector('gradient', gradient(point(x)), gradientOut);
        for (let j = 0; j < n; j++) gradientOut[j] *= sign;
      }
      if (jacobian) layouts.jacobian.copy(jacobian(point(x)), jacobianOut);
    },
    hessian:
      hessian &&
      ((x, weight, lambda, entries) =>
        layouts.hessian!.copy(hessian(point(x), sign * weight, multipliers(lambda)), entries)),
    hessianProduct:
      hessianProduct &&
      ((x, weight, lambda, v, out) =>
        copyVector('hessianProduct', hessianProduct(point(x), sign * weight, multipliers(lambda), vector(v)), out)),
  };
  const differenced = differencesOf(
    problem,
    gradient ? undefined : objectiveAt,
    jacobian || m === 0 ? undefined : rowsAt,
    differencing,
    expecting(!gradient && callbacks.objective, !jacobian && callbacks.constraints),
  );
  const calls: Calls = {
    expect: expecting(callbacks.objective, callbacks.constraints),
    differences: differenced?.differences,
  };
  return { problem, calls };
}

/** Central differences of only the functions given, so that one with its own derivative is not evaluated for them. */
function differencesOf(
  problem: Problem,
  objectiveAt: ((x: Float64Array) => number) | undefined,
  rowsAt: ((x: Float64Array, c: Float64Array) => void) | undefined,
  { onEvaluation, honorBounds, relativeStep }: Differencing,
  expect: Calls['expect'],
): Differenced | undefined {
  if (!objectiveAt && !rowsAt) return undefined;
  const values = (x: Float64Array, c: Float64Array): number => {
    onEvaluation();
    const value = objectiveAt?.(x) ?? 0;
    rowsAt?.(x, c);
    return value;
  };
  const objectiveColumns = objectiveAt ? undefined : new Int32Array();
  return withDifferences(
    { ...problem, values },
    { central: true, honorBounds, relativeStep, expect, objectiveColumns },
  );
}
