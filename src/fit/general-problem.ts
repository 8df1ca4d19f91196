// A fit as a problem for the general algorithms, for what Levenberg-Marquardt cannot do: meet constraints, and converge
// where the second-order term of large residuals matters.
import type { Problem } from '../core/problem.js';
import { addTransposed, multiply } from '../core/sparse.js';
import { addScaled, norm2 } from '../core/vector.js';
import { densePattern, frameOf } from '../nlp/least-squares/field.js';
import { FEW_PARAMETERS } from '../nlp/least-squares/linear-system.js';
import { Linearization, Misfit } from '../nlp/least-squares/misfit.js';
import type { Restriction } from './constraints.js';
import type { Unknowns } from './unknowns.js';

/** The relative step for differences of the Jacobian. It is large, as the Jacobian may itself come from differences. */
const STEP = 1e-5;

/** With few parameters it has a Hessian: JᵀJ, and the rest by differences. With many it has products with JᵀJ. */
export function generalProblem(misfit: Misfit, unknowns: Unknowns, restrictions: readonly Restriction[]): Problem {
  const { lower, upper } = unknowns;
  const n = lower.length;
  const { pattern } = misfit.field;
  const frame = frameOf(unknowns, densePattern(restrictions.length, n));
  const at = new Linearization(pattern, n);
  const image = new Float64Array(misfit.size);
  let isDefined: boolean | undefined;
  const moveTo = (x: Float64Array): void => {
    if (isDefined === undefined || at.x.some((value, j) => value !== x[j]))
      isDefined = misfit.linearize(x.slice(0, n), at);
    if (!isDefined) at.gradient.fill(NaN);
  };
  const rowJacobian = (x: Float64Array, entries: Float64Array): void =>
    restrictions.forEach(({ jacobian }, i) => jacobian(x, entries.subarray(i * n, (i + 1) * n)));

  const gaussNewton = (weight: number, v: Float64Array, out: Float64Array): void => {
    const { robust } = misfit;
    multiply(pattern, at.jacobian, v, image);
    for (let i = 0; i < image.length; i++) {
      image[i] *= weight * (robust ? robust.loss.curvature(at.residuals[i] / robust.scale) / at.roots[i] ** 2 : 1);
    }
    addTransposed(pattern, at.jacobian, image, out.fill(0, 0, n));
  };
  const hessian: Problem['hessian'] = (x, weight, lambda, entries) => {
    moveTo(x);
    const coefficients = at.weighted.map((residual, i) => weight * residual * at.roots[i] * misfit.factors[i]);
    const [shifted, rows] = [new Float64Array(at.jacobian.length), new Float64Array(frame.m * n)];
    const frozenGradient = (point: Float64Array): Float64Array => {
      const sum = new Float64Array(n);
      misfit.field.jacobian(point, shifted);
      addTransposed(pattern, shifted, coefficients, sum);
      rowJacobian(point, rows);
      addTransposed(frame.jacobianPattern, rows, lambda, sum);
      return sum;
    };
    const [base, column] = [frozenGradient(at.x), new Float64Array(n)];
    for (let j = 0; j < n; j++) {
      const natural = norm2(at.weighted) / at.columnNorms[j];
      const size = Math.abs(x[j]) || Math.min(1, natural) || 1;
      const [above, below] = [upper[j] - x[j], x[j] - lower[j]];
      const step = above >= below ? Math.min(above, STEP * size) : -Math.min(below, STEP * size);
      gaussNewton(weight, new Float64Array(n).fill(1, j, j + 1), column);
      if (step !== 0)
        addScaled(
          column,
          1 / step,
          frozenGradient(at.x.with(j, x[j] + step)).map((g, k) => g - base[k]),
        );
      entries.set(column.subarray(0, j + 1), (j * (j + 1)) / 2);
    }
  };

  return {
    ...frame,
    rowLower: Float64Array.from(restrictions, (row) => row.lower),
    rowUpper: Float64Array.from(restrictions, (row) => row.upper),
    values(x, c) {
      restrictions.forEach(({ values }, i) => values(x, c.subarray(i, i + 1)));
      return misfit.evaluate(x.subarray(0, n), image);
    },
    derivatives(x, gradient, jacobian) {
      moveTo(x);
      gradient.set(at.gradient);
      rowJacobian(x, jacobian);
    },
    ...(n <= FEW_PARAMETERS
      ? { hessian, hessianPattern: lowerTriangle(n) }
      : { hessianProduct: (x, weight, _, v, out) => (moveTo(x), gaussNewton(weight, v, out)) }),
  };
}

function lowerTriangle(n: number): Problem['jacobianPattern'] {
  const start = new Int32Array(n + 1).map((_, i) => (i * (i + 1)) / 2);
  const column = new Int32Array(start[n]);
  for (let i = 0; i < n; i++) for (let j = 0; j <= i; j++) column[start[i] + j] = j;
  return { start, column };
}
