import { clamp, normInf, violation } from '../core/vector.js';
import { Inequality } from '../safe/inequality.js';
import type { LinearProgram } from './linear-model.js';

/** An entry of the ray below this share of the largest is rounding noise. */
const NOISE = 1e-13;

/** The directions that no row or bound stops, within a unit box. */
export function recessionCone({ cost, matrix, lower, upper, rowLower, rowUpper }: LinearProgram): LinearProgram {
  const ends = (bounds: Float64Array, open: number): Float64Array =>
    bounds.map((bound) => (Number.isFinite(bound) ? 0 : open));
  const rowEnds = { rowLower: ends(rowLower, -Infinity), rowUpper: ends(rowUpper, Infinity) };
  return { cost, matrix, lower: ends(lower, -1), upper: ends(upper, 1), ...rowEnds };
}

/** Whether the objective falls without end along this direction, from any feasible point. */
export function isImprovingRay(program: LinearProgram, direction: Float64Array): boolean {
  const cone = recessionCone(program);
  const { cost, matrix, lower, upper, rowLower } = cone;
  const length = normInf(direction);
  const values = direction.map((value) => value / length);
  const ray = values.map((value, j) => (Math.abs(value) > NOISE ? clamp(value, lower[j], upper[j]) : 0));
  // Column i of this sum is row i's change along the ray, and the last the objective's.
  const m = rowLower.length;
  const changes = new Inequality(m + 1);
  ray.forEach((value, j) => changes.add(m, cost[j] * value));
  for (let i = 0; i < m; i++) {
    for (let k = matrix.start[i]; k < matrix.start[i + 1]; k++) changes.add(i, matrix.value[k] * ray[matrix.column[k]]);
    if (violation(changes.sureCoefficient(i), cone.rowLower[i], cone.rowUpper[i]) > 0) return false;
  }
  return changes.sureCoefficient(m) < 0;
}
