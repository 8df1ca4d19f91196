// The covariance of estimates that minimise a negative log-likelihood: the inverse of the Lagrangian's Hessian along the
// constraints that bind, which is a block of the KKT matrix's inverse (Aitchison and Silvey 1958).
import { compile, type CompiledProblem } from '../autodiff/compile.js';
import type { Result } from '../core/result.js';
import { addTransposed, scaleEntries } from '../core/sparse.js';
import { clamp, dot, lowerMedian } from '../core/vector.js';
import { activeMatrix, type ActiveSet } from '../diagnose/active-system.js';
import { bindingSet } from '../diagnose/binding-set.js';
import { derivativesAt } from '../diagnose/derivatives.js';
import type { AlgebraicModel } from '../graph/algebraic-model.js';
import { heldAt } from '../graph/disjunctions.js';
import { SymmetricSolver } from '../linalg/symmetric-solver.js';
import { isWeak, nearerBound, rowsOf, unitsOf, variablesOf } from '../verdict/activity.js';

/** Added to a Hessian with a unit diagonal: the least that a factorisation does not take for 0, and that for a step. */
const SHIFT = { least: 1e-12, most: 1e-6, step: 1e-8 };
/** A variance is no property of the model if the shift, or the way left to the exact optimum, changes it by this share. */
const FICKLE = 0.2;

/**
 * Of quantities with these gradients, which are given the point. One that the model does not determine has an infinite
 * variance, and one that depends only on variables which their bounds hold has NaN.
 */
export function covarianceOf(
  model: AlgebraicModel,
  result: Result,
  gradientsAt: (x: Float64Array) => Float64Array[],
): number[][] {
  const problem = heldAt(compile(model), model, result.x);
  const set = heldSet(problem, model, result);
  const lambda = new Float64Array(problem.m);
  for (const i of set.rows) lambda[i] = (model.maximize ? 1 : -1) * result.duals[i];
  const units = unitsOf(result).variables;
  const found = new Curvature(problem, set, result.x, lambda, units);
  // Along a curved valley of optima the Hessian is singular only at an exact one, so each variance is taken twice.
  const exact = new Curvature(problem, set, ...found.afterNewtonStep(), units);
  const [before, after] = [found, exact].map((curvature) => curvature.covariance(gradientsAt(curvature.x)));

  const isFree = new Set(set.variables);
  const variances = gradientsAt(result.x).map((gradient, k) => {
    const moving = [...gradient.keys()].filter((j) => gradient[j] !== 0 && problem.lower[j] < problem.upper[j]);
    if (moving.length > 0 && !moving.some((j) => isFree.has(j))) return NaN;
    const { row, doubt, least } = after[k];
    const change = Math.max(doubt, Math.abs(row[k] - before[k].row[k]));
    return change <= FICKLE * row[k] + least ? Math.max(0, row[k]) : Infinity;
  });
  return variances.map((own, i) =>
    variances.map((other, k) =>
      i === k ? own : Number.isFinite(own + other) ? (after[i].row[k] + after[k].row[i]) / 2 : NaN,
    ),
  );
}

/** A bound or an inequality holds only if its multiplier says so. */
function heldSet(problem: CompiledProblem, model: AlgebraicModel, result: Result): ActiveSet {
  const { set } = bindingSet({ problem, model }, result);
  const [rows, variables] = [rowsOf(problem, result), variablesOf(problem, result)];
  const paired = new Set(problem.complements.flatMap(({ row, variable }) => [row, ~variable]));
  const isFree = new Set(set.variables);
  return {
    ...set,
    rows: set.rows.filter((i) => paired.has(i) || !isWeak(rows, i)),
    variables: [...result.x.keys()].filter(
      (j) => isFree.has(j) || (!problem.integer[j] && !paired.has(~j) && isWeak(variables, j)),
    ),
  };
}

/** The KKT matrix at one point, in units that give the Hessian a unit diagonal and each row a largest entry of 1. */
class Curvature {
  private readonly scales: Float64Array;
  private readonly rowScales: Float64Array;
  private readonly factorized: (shift: number) => { solver: SymmetricSolver; shift: number };

  constructor(
    private readonly problem: CompiledProblem,
    private readonly set: ActiveSet,
    readonly x: Float64Array,
    private readonly lambda: Float64Array,
    units: Float64Array,
  ) {
    const { start, column } = problem.hessianPattern;
    const hessian = { start, column, value: new Float64Array(column.length) };
    problem.hessian(x, 1, lambda, hessian.value);
    const roots = x.map((_, j) =>
      start[j + 1] > start[j] && column[start[j + 1] - 1] === j
        ? Math.sqrt(Math.abs(hessian.value[start[j + 1] - 1]))
        : 0,
    );
    const typical = lowerMedian(roots.map((root, j) => root * units[j]).filter((size) => size > 0)) || 1;
    const scales = (this.scales = roots.map((root, j) => (root > 0 ? 1 / root : units[j] / typical)));
    const jacobian = { ...problem.jacobianPattern, value: derivativesAt(problem, x).jacobian };
    const isFree = new Set(set.variables);
    this.rowScales = lambda.map((_, i) => {
      let largest = 0;
      for (let k = jacobian.start[i]; k < jacobian.start[i + 1]; k++)
        if (isFree.has(jacobian.column[k]))
          largest = Math.max(largest, Math.abs(jacobian.value[k]) * scales[jacobian.column[k]]);
      return 1 / (largest || 1);
    });
    scaleEntries(hessian, hessian.value, scales, scales);
    scaleEntries(jacobian, jacobian.value, this.rowScales, scales);
    this.factorized = (shift) => {
      for (; ; shift *= 100) {
        const matrix = activeMatrix({ ...set, jacobian }, shift, SHIFT.least ** 2, hessian);
        const solver = new SymmetricSolver(matrix, set.variables.length);
        if (set.variables.length === 0 || solver.factorize(matrix.value).zero === 0 || shift >= SHIFT.most)
          return { solver, shift };
      }
    };
  }

  afterNewtonStep(): [x: Float64Array, lambda: Float64Array] {
    const { problem, set, scales, rowScales } = this;
    const [x, lambda, rows] = [this.x.slice(), this.lambda.slice(), new Float64Array(problem.m)];
    problem.values(x, rows);
    const { gradient, jacobian } = derivativesAt(problem, x);
    addTransposed(problem.jacobianPattern, jacobian, lambda, gradient);
    const misses = set.rows.map(
      (i) =>
        (rows[i] - nearerBound({ value: rows, lower: problem.rowLower, upper: problem.rowUpper }, i)) * rowScales[i],
    );
    const step = this.solve(this.factorized(SHIFT.step).solver, gradient, misses);
    set.variables.forEach((j, k) => (x[j] = clamp(x[j] - step[k] * scales[j], problem.lower[j], problem.upper[j])));
    set.rows.forEach((i, k) => (lambda[i] -= step[set.variables.length + k] * rowScales[i]));
    return [x, lambda];
  }

  /** For each quantity: its covariances, what the shift has taken from its variance, and the rounding of that variance. */
  covariance(gradients: readonly Float64Array[]): { row: number[]; doubt: number; least: number }[] {
    const { variables } = this.set;
    const { solver, shift } = this.factorized(SHIFT.least);
    const scaled = gradients.map((gradient) => Float64Array.from(variables, (j) => gradient[j] * this.scales[j]));
    return gradients.map((gradient, k) => {
      const image = this.solve(solver, gradient, []).subarray(0, variables.length);
      const row = scaled.map((other) => dot(other, image));
      return { row, doubt: shift * dot(image, image), least: shift * dot(scaled[k], scaled[k]) };
    });
  }

  private solve(solver: SymmetricSolver, gradient: Float64Array, misses: readonly number[]): Float64Array {
    const { variables, rows } = this.set;
    const vector = new Float64Array(variables.length + rows.length);
    vector.set([...variables.map((j) => gradient[j] * this.scales[j]), ...misses]);
    if (variables.length > 0 && vector.some((entry) => entry !== 0)) solver.solveRefined(vector, vector);
    return vector;
  }
}
