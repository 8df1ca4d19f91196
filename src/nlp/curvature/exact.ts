import { spaceOf, type Problem } from '../../core/problem.js';
import { multiplySymmetric } from '../../core/sparse.js';
import { allFinite, clamp, normInf } from '../../core/vector.js';
import { Iterate } from '../iterate.js';
import type { Curvature } from './curvature.js';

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

function fromProducts(problem: Problem, product: Product): Curvature {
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

/** H·v ≈ (∇L(x + h·v) − ∇L(x)) / h. Components that would leave the bounds take a second, backward difference. */
export function differenceProducts(problem: Problem, honorBounds: boolean): Curvature {
  const { n, lower, upper } = problem;
  const probe = new Iterate(problem);
  const here = new Float64Array(n);
  const there = new Float64Array(n);
  return fromProducts(problem, (at, weight, v, out) => {
    out.fill(0);
    const size = normInf(v);
    if (size === 0) return;
    const length = (Math.sqrt(Number.EPSILON) * Math.max(1, normInf(at.x))) / size;
    at.lagrangianGradient(here, weight);
    for (let sign = 1; sign >= -1; sign -= 2) {
      let moved = false;
      for (let j = 0; j < n; j++) {
        const ahead = at.x[j] + length * v[j];
        const blocked = honorBounds && (ahead < lower[j] || ahead > upper[j]);
        const target = blocked === sign < 0 ? at.x[j] + sign * length * v[j] : at.x[j];
        probe.x[j] = honorBounds ? clamp(target, lower[j], upper[j]) : target;
        moved ||= probe.x[j] !== at.x[j];
      }
      if (!moved) continue;
      probe.differentiate();
      probe.lagrangianGradient(there, weight, at.lambda);
      for (let j = 0; j < n; j++) out[j] += (sign * (there[j] - here[j])) / length;
    }
  });
}
