// A fit as a problem for the general algorithms, for what Levenberg-Marquardt cannot do: meet constraints, and converge
// where the second-order term of large residuals matters.
import type { Problem } from '../core/problem.js';
import { addTransposed, denseLowerTriangle } from '../core/sparse.js';
import { frameOf, type Box } from '../nlp/least-squares/field.js';
import { densePattern } from '../nlp/least-squares/layout.js';
import { Linearization } from '../nlp/least-squares/linearization.js';
import type { Misfit } from '../nlp/least-squares/misfit.js';
import type { Restriction } from './constraints.js';

/** The relative step for differences of the Jacobian. It is large, as the Jacobian may itself come from differences. */
const STEP = 1e-5;
/** A Hessian takes a Jacobian for each parameter, which is too much beyond so many. */
const FEW_PARAMETERS = 60;

/** With few parameters it has a Hessian: JᵀJ, and the rest by differences. With many it has products with JᵀJ. */
export function generalProblem(misfit: Misfit, box: Box, restrictions: readonly Restriction[]): Problem {
  const { lower, upper } = box;
  const n = lower.length;
  const frame = frameOf(box, densePattern(restrictions.length, n));
  const at = new Linearization(misfit);
  let isDefined: boolean | undefined;
  const moveTo = (x: Float64Array): void => {
    if (isDefined === undefined || at.x.some((value, j) => value !== x[j])) isDefined = at.moveTo(x.slice(0, n));
    if (!isDefined) at.gradient.fill(NaN);
  };
  const rowJacobian = (x: Float64Array, entries: Float64Array): void =>
    restrictions.forEach(({ gradient }, i) => gradient(x.subarray(0, n), entries.subarray(i * n, (i + 1) * n)));
  const gaussNewton = (weight: number, v: Float64Array, out: Float64Array): void =>
    void at.matrix.fall(
      v.map((entry) => weight * entry),
      out.subarray(0, n),
      0,
    );

  const hessian: Problem['hessian'] = (x, weight, lambda, entries) => {
    moveTo(x);
    misfit.evaluate(at.x);
    const { roots, residuals, values } = misfit;
    const [rows, none, column] = [frame.m * n, n, n].map((size) => new Float64Array(size));
    /** The Lagrangian's gradient, less the change that JᵀJ accounts for. */
    const restOfGradient = (point: Float64Array): Float64Array => {
      const sum = new Float64Array(n);
      misfit.transposed(point, none, sum, (block, partials) => {
        for (let i = 0; i < block.count; i++)
          partials[i] = weight * roots[i] * (residuals[i] - roots[i] * (block.values[i] - values[block.rows[i]]));
      });
      rowJacobian(point, rows);
      addTransposed(frame.jacobianPattern, rows, lambda, sum);
      return sum;
    };
    const base = restOfGradient(at.x);
    for (let j = 0; j < n; j++) {
      const size = Math.abs(x[j]) || Math.min(1, at.residualNorm / at.columnNorms[j]) || 1;
      const [above, below] = [upper[j] - x[j], x[j] - lower[j]];
      const step = above >= below ? Math.min(above, STEP * size) : -Math.min(below, STEP * size);
      gaussNewton(weight, none.with(j, 1), column);
      if (step !== 0) restOfGradient(at.x.with(j, x[j] + step)).forEach((g, k) => (column[k] += (g - base[k]) / step));
      entries.set(column.subarray(0, j + 1), (j * (j + 1)) / 2);
    }
  };

  return {
    ...frame,
    rowLower: Float64Array.from(restrictions, (row) => row.lower),
    rowUpper: Float64Array.from(restrictions, (row) => row.upper),
    values(x, c) {
      restrictions.forEach(({ value }, i) => (c[i] = value(x.subarray(0, n))));
      return misfit.evaluate(x.subarray(0, n));
    },
    derivatives(x, gradient, jacobian) {
      moveTo(x);
      gradient.set(at.gradient);
      rowJacobian(x, jacobian);
    },
    ...(n <= FEW_PARAMETERS
      ? { hessian, hessianPattern: denseLowerTriangle(n) }
      : { hessianProduct: (x, weight, _, v, out) => (moveTo(x), gaussNewton(weight, v, out)) }),
  };
}
