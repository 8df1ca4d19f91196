import { spaceOf, type Problem } from '../../core/problem.js';
import { denseLowerTriangle, multiplySymmetric } from '../../core/sparse.js';
import { allFinite } from '../../core/vector.js';
import { Iterate } from '../iterate.js';
import { FEW_COLUMNS, type Curvature } from './curvature.js';

/** Where a second derivative is undefined (x^1.5 at 0), no curvature is assumed and the step's test decides. */
function dropUndefined(values: Float64Array): void {
  if (allFinite(values)) return;
  for (let k = 0; k < values.length; k++) if (!Number.isFinite(values[k])) values[k] = 0;
}

export function exactMatrix(problem: Problem): Curvature | undefined {
  const { hessian, hessianPattern } = problem;
  if (!hessian || !hessianPattern) return undefined;
  const { start, column } = hessianPattern;
  const value = spaceOf(problem).reals(column.length);
  return {
    exact: true,
    matrix: { start, column, value },
    update(iterate, weight) {
      hessian(iterate.x, weight, iterate.lambda, value);
      dropUndefined(value);
    },
    multiply: (v, out) => multiplySymmetric(hessianPattern, value, v, out),
    reset() {},
  };
}

type Product = (at: Iterate, weight: number, v: Float64Array, out: Float64Array) => void;

export function fromProducts(problem: Problem, product: Product): Curvature {
  const at = new Iterate(problem);
  const direction = new Float64Array(problem.n);
  const image = new Float64Array(problem.n);
  let objectiveWeight = 1;
  return {
    exact: true,
    update(iterate, weight) {
      at.copyFrom(iterate);
      objectiveWeight = weight;
    },
    multiply(v, out) {
      for (let j = 0; j < direction.length; j++) direction[j] = v[j];
      product(at, objectiveWeight, direction, image);
      dropUndefined(image);
      out.set(image);
    },
    reset() {},
  };
}

export function exactProducts(problem: Problem): Curvature | undefined {
  const { hessianProduct } = problem;
  if (hessianProduct)
    return fromProducts(problem, (at, weight, v, out) => hessianProduct(at.x, weight, at.lambda, v, out));
  const entries = exactMatrix(problem);
  return entries && { ...entries, matrix: undefined };
}

/** A small Hessian takes no more products to assemble than CG would use, and then shows its inertia. A stop leaves it unfinished. */
export function assembledIfSmall({ n }: Problem, products: Curvature, mustStop: () => boolean): Curvature {
  if (products.matrix || n > FEW_COLUMNS) return products;
  const matrix = denseLowerTriangle(n);
  const { start, value } = matrix;
  const [unit, column] = [new Float64Array(n), new Float64Array(n)];
  return {
    ...products,
    matrix,
    update(iterate, weight) {
      products.update(iterate, weight);
      for (let i = 0; i < n && !mustStop(); i++) {
        unit.fill(0)[i] = 1;
        products.multiply(unit, column);
        value.set(column.subarray(0, i + 1), start[i]);
      }
    },
    multiply: (v, out) => multiplySymmetric(matrix, value, v, out),
  };
}
