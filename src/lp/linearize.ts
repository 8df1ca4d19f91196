import { Degree, type Box, type FeasibilityTolerances, type Problem } from '../core/problem.js';
import { multiply } from '../core/sparse.js';
import { allFinite, clamp, dot } from '../core/vector.js';
import { Propagator, type Thresholds } from '../safe/propagator.js';
import { RoundedSum } from '../safe/rounding.js';
import type { LinearProgram } from './linear-model.js';

/**
 * The coefficients of a problem's linear functions; those of the others mean nothing.
 * They are read at the point nearest 0 within the bounds, where the constants suffer least from cancellation.
 */
export function linearProgramOf(problem: Problem): LinearProgram {
  const { n, m, jacobianPattern, lower, upper } = problem;
  const x = lower.map((least, j) => clamp(0, least, upper[j]));
  const [values, terms] = [new Float64Array(m), new Float64Array(m)];
  const cost = new Float64Array(n);
  const value = new Float64Array(jacobianPattern.start[m]);
  const objective = problem.values(x, values);
  problem.derivatives(x, cost, value);
  multiply(jacobianPattern, value, x, terms);
  const constantOf = (total: number, sum: number): number =>
    Math.abs(total - sum) <= RoundedSum.of(total, -sum).error ? 0 : total - sum;
  const constants = values.map((total, i) => constantOf(total, terms[i]));
  const offset = constantOf(objective, dot(cost, x));
  return {
    cost,
    offset,
    lower,
    upper,
    matrix: { start: jacobianPattern.start, column: jacobianPattern.column, value },
    rowLower: problem.rowLower.map((bound, i) => bound - constants[i]),
    rowUpper: problem.rowUpper.map((bound, i) => bound - constants[i]),
  };
}

/** A variable's unit is unknown here, so no tightening is too small to matter. */
const ANY_STEP: Thresholds = { taken: 0, followed: 0.05, leastStep: 0, loosest: Infinity };

/**
 * Gives the bounds that the linear rows imply for an exact solution with x's integer values, and these variables at 0;
 * undefined if they prove that there is none.
 */
export function exactBounds(
  problem: Problem,
  tolerances: FeasibilityTolerances,
): (x: Float64Array, zeroed?: readonly number[]) => Box | undefined {
  const { matrix, rowLower, rowUpper } = linearProgramOf(problem);
  const { start } = matrix;
  problem.rowDegree.forEach((degree, i) => {
    if (degree === Degree.Linear && allFinite(matrix.value.subarray(start[i], start[i + 1]))) return;
    [rowLower[i], rowUpper[i]] = [-Infinity, Infinity];
  });
  const propagator = new Propagator({ matrix, rowLower, rowUpper }, problem.integer, {
    tolerances,
    thresholds: ANY_STEP,
  });
  return (x, zeroed = []) => {
    const [lower, upper] = [problem.lower, problem.upper].map((ends) =>
      ends.map((end, j) => (problem.integer[j] ? x[j] : end)),
    );
    for (const j of zeroed) lower[j] = upper[j] = 0;
    return propagator.run({ lower, upper }) ? { lower, upper } : undefined;
  };
}

export function isDefined({ cost, offset, matrix, rowLower, rowUpper }: LinearProgram): boolean {
  const finite = Number.isFinite(offset) && cost.every(Number.isFinite) && matrix.value.every(Number.isFinite);
  return finite && !rowLower.some(Number.isNaN) && !rowUpper.some(Number.isNaN);
}
