import { Degree, type Box, type Problem } from '../../core/problem.js';
import { allFinite } from '../../core/vector.js';
import { copyOf } from '../box.js';

const NUDGE = 1e-12;

/** `x` with each value that is on a bound moved slightly inside it. */
export function justInside({ lower, upper }: Box, x: Float64Array): Float64Array {
  return x.map((value, j) => {
    const inwards = Number(value === lower[j]) - Number(value === upper[j]);
    return value + inwards * NUDGE * Math.max(1, Math.abs(value));
  });
}

/**
 * The problem with bound arrays of its own, and derivatives that stay finite when variables are fixed. Branching can
 * fix x where a cost such as x^0.6 has an infinite derivative, which would spread to the free variables. Such
 * derivatives are evaluated again slightly inside the original bounds, with zeros for the fixed variables.
 */
export function withFixableBounds(original: Problem): Problem {
  const { lower, upper } = copyOf(original);
  const { hessian, hessianProduct } = original;
  const { start, column } = original.jacobianPattern;
  const inside = (x: Float64Array): Float64Array => justInside(original, x);
  return {
    ...original,
    lower,
    upper,
    derivatives(x, gradient, jacobian) {
      original.derivatives(x, gradient, jacobian);
      if (allFinite(gradient) && allFinite(jacobian)) return;
      original.derivatives(inside(x), gradient, jacobian);
      for (let j = 0; j < gradient.length; j++) if (lower[j] === upper[j]) gradient[j] = 0;
      for (let i = 0; i < original.m; i++) {
        if (original.rowDegree[i] !== Degree.General) continue;
        for (let k = start[i]; k < start[i + 1]; k++) if (lower[column[k]] === upper[column[k]]) jacobian[k] = 0;
      }
    },
    hessian:
      hessian &&
      ((x, weight, lambda, entries) => {
        hessian(x, weight, lambda, entries);
        if (!allFinite(entries)) hessian(inside(x), weight, lambda, entries);
      }),
    hessianProduct:
      hessianProduct &&
      ((x, weight, lambda, v, out) => {
        hessianProduct(x, weight, lambda, v, out);
        if (!allFinite(out)) hessianProduct(inside(x), weight, lambda, v, out);
      }),
  };
}
