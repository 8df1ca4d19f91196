import { Degree, type Problem } from '../core/problem.js';
import { clamp } from '../core/vector.js';
import type { AlgebraicModel } from '../graph/algebraic-model.js';
import type { Settings } from '../options/settings.js';
import type { Calls } from '../solve/derivatives.js';
import type { Subject } from '../solve/subject.js';
import { type Differenced, type DifferenceOptions, withDifferences } from '../transform/finite-differences.js';
import type { Argument, Caller, FunctionName, Shape } from './callback-functions.js';

/** Hands out a copy, so that a callback which writes to its argument cannot disturb the solver. */
function copier(length: number): (source: Float64Array) => Float64Array {
  const copy = new Float64Array(length);
  return (source) => {
    for (let i = 0; i < length; i++) copy[i] = source[i];
    return copy;
  };
}

/**
 * The callbacks as a Problem that shares the bounds of `frame`. A missing first derivative is found by differences, and
 * `onEvaluation` hears of each evaluation made for one, which the solver's own count cannot see.
 */
export function callbackSubject(
  { sizes, jacobianPattern, hessianPattern }: Shape,
  caller: Caller,
  frame: AlgebraicModel,
  settings: Settings,
  onEvaluation: () => void,
): Subject {
  const honorBounds = settings.honorbnds === 'always';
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
  const has = (name: FunctionName): boolean => name in sizes;
  const call = (name: FunctionName, out: Float64Array, ...given: Argument[]): void => {
    calls.before?.();
    caller.call(name, given, out);
  };
  const expecting = (...needed: (FunctionName | false)[]): Calls['expect'] => {
    const names = needed.filter((name) => name !== false).filter(has);
    return caller.expect && ((points) => caller.expect!(names, points));
  };

  const objective = new Float64Array(1);
  const objectiveAt = (x: Float64Array): number => {
    call('objective', objective, point(x));
    return sign * objective[0];
  };
  const rowsAt = (x: Float64Array, c: Float64Array): void => {
    if (has('constraints')) call('constraints', c, point(x));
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
    jacobianPattern,
    hessianPattern,
    values: (x, c) => {
      const value = objectiveAt(x);
      rowsAt(x, c);
      return value;
    },
    derivatives: (x, gradient, jacobian) => {
      differenced?.derivatives(x, gradient, jacobian);
      if (has('gradient')) {
        call('gradient', gradient, point(x));
        for (let j = 0; j < n; j++) gradient[j] *= sign;
      }
      if (has('jacobian')) call('jacobian', jacobian, point(x));
    },
    hessian: has('hessian')
      ? (x, weight, lambda, entries) => call('hessian', entries, point(x), sign * weight, multipliers(lambda))
      : undefined,
    hessianProduct: has('hessianProduct')
      ? (x, weight, lambda, v, out) =>
          call('hessianProduct', out, point(x), sign * weight, multipliers(lambda), vector(v))
      : undefined,
  };
  const differenced = differencesOf(
    problem,
    has('gradient') ? undefined : objectiveAt,
    has('jacobian') || m === 0 ? undefined : rowsAt,
    onEvaluation,
    {
      honorBounds,
      relativeStep: settings.findiff_relstepsize,
      expect: expecting(!has('gradient') && 'objective', !has('jacobian') && 'constraints'),
    },
  );
  const calls: Calls = { expect: expecting('objective', 'constraints'), differences: differenced?.differences };
  return { problem, calls, names: frame.names };
}

/** Central differences of only the functions given, so that one with its own derivative is not evaluated for them. */
function differencesOf(
  problem: Problem,
  objectiveAt: ((x: Float64Array) => number) | undefined,
  rowsAt: ((x: Float64Array, c: Float64Array) => void) | undefined,
  onEvaluation: () => void,
  options: Omit<DifferenceOptions, 'central'>,
): Differenced | undefined {
  if (!objectiveAt && !rowsAt) return undefined;
  const values = (x: Float64Array, c: Float64Array): number => {
    onEvaluation();
    const value = objectiveAt?.(x) ?? 0;
    rowsAt?.(x, c);
    return value;
  };
  const objectiveColumns = objectiveAt ? undefined : new Int32Array();
  return withDifferences({ ...problem, values }, { ...options, central: true, objectiveColumns });
}
