import type { Point } from '../core/problem.js';
import { multiply } from '../core/sparse.js';
import type { LinearProgram } from './linear-model.js';
import { type Basis, BasisStatus } from './simplex.js';

/** In a scaled program, a value this near to a bound is on it. */
const ON_BOUND = 1e-9;

/**
 * A basis for the vertex of a program that has since gained or lost rows: all that is off its bounds, filled up with what has no
 * multiplier. HiGHS repairs one that is singular or of the wrong size.
 */
export function basisNear({ matrix, lower, upper, rowLower, rowUpper }: LinearProgram, { x, lambda, z }: Point): Basis {
  const rows = new Float64Array(rowLower.length);
  multiply(matrix, matrix.value, x, rows);
  const statusesOf = (values: Float64Array, least: Float64Array, most: Float64Array): Int32Array =>
    Int32Array.from(values, (value, k) => {
      const isOn = (bound: number): boolean => Math.abs(value - bound) <= ON_BOUND * (1 + Math.abs(value));
      return isOn(least[k]) ? BasisStatus.Lower : isOn(most[k]) ? BasisStatus.Upper : BasisStatus.Basic;
    });
  const [colStatus, rowStatus] = [statusesOf(x, lower, upper), statusesOf(rows, rowLower, rowUpper)];
  const basics = (statuses: Int32Array): number => statuses.filter((status) => status === BasisStatus.Basic).length;
  let missing = rows.length - basics(colStatus) - basics(rowStatus);
  const fill = (statuses: Int32Array, multipliers: Float64Array): void =>
    multipliers.forEach((multiplier, k) => {
      if (multiplier === 0 && statuses[k] !== BasisStatus.Basic && missing-- > 0) statuses[k] = BasisStatus.Basic;
    });
  fill(rowStatus, lambda);
  fill(colStatus, z);
  return { colStatus, rowStatus };
}
