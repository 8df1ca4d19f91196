// Differentiates the KKT conditions on the active set (Fiacco's theorem):
//   d objective/dp = ∂L/∂p   and   [H Aᵀ; A 0]·[dx/dp; dλ/dp] = -[∂²L/∂x∂p; ∂c/∂p].
import { compile } from '../autodiff/compile.js';
import { KarushError } from '../core/errors.js';
import type { Units } from '../core/outcome.js';
import type { Problem } from '../core/problem.js';
import type { Result } from '../core/result.js';
import { addTransposed, type SparseMatrix } from '../core/sparse.js';
import { Code } from '../core/status.js';
import { allFinite, lowerMedian, normInf, scale } from '../core/vector.js';
import { activeMatrix, dependentRows, type ActiveSet } from '../diagnose/active-system.js';
import { bindingSet } from '../diagnose/binding-set.js';
import { derivativesAt } from '../diagnose/derivatives.js';
import { listed } from '../diagnose/wording.js';
import { SymmetricSolver } from '../linalg/symmetric-solver.js';
import { rowName, type AlgebraicModel } from '../graph/algebraic-model.js';
import { heldAt } from '../graph/disjunctions.js';
import { Op } from '../graph/graph.js';
import { onFaces } from '../reformulate/cone-faces.js';
import { areBothZero, unitsOf } from '../verdict/activity.js';

/** How an optimum moves with the parameters. Integer variables are held. */
export interface Sensitivity {
  /** The derivative of the optimal objective with respect to each parameter. */
  readonly objective: Float64Array;
  /** The derivative of x with respect to one parameter: one solve with the factorisation. */
  readonly x: (parameter: number) => Float64Array;
  /** Why the derivatives may be one-sided or not unique. Empty at a regular point. */
  readonly warnings: readonly string[];
}

/** Makes a singular KKT matrix solvable without moving a regular solution noticeably. */
const REGULARIZATION = 1e-9;

/** `model` must hold the parameters and bounds that `result` was solved with. */
export function analyseSensitivity(model: AlgebraicModel, result: Result): Sensitivity {
  if (result.code !== Code.Optimal && result.code !== Code.NearlyOptimal) {
    throw new KarushError(Code.ModelError, `Sensitivity needs an optimum, but the solve ended: ${result.message}`);
  }
  const faces = model.cones && onFaces(model, model.cones, result);
  if (faces) ({ model, result } = faces);
  const problem = heldAt<Problem>(compile(model), model, result.x);
  const { n } = problem;
  const sense = model.maximize ? -1 : 1;
  const { set, warnings } = bindingSet({ problem, model }, result);
  if (faces?.pairs.some((pair) => areBothZero(...pair)))
    warnings.push('A norm is on the verge of 0 or of its limit, so the derivatives hold in one direction at most.');
  // What a barrier leaves of a slack row's multiplier would lend a flat direction that row's curvature.
  const lambda = new Float64Array(problem.m);
  for (const i of set.rows) lambda[i] = -sense * result.duals[i];
  const units = unitsOf(result);
  const hessian = hessianAt(problem, result.x, lambda);
  const weight = toUnits(hessian, set, units);
  const solver = factorizeKkt(model, set, hessian, warnings);

  const extended = compile(withParametersAsVariables(model));
  const point = joined(result.x, model.parameters);
  const { gradient, jacobian } = derivativesAt(extended, point);
  const mixed = hessianAt(extended, point, lambda);
  addTransposed(extended.jacobianPattern, jacobian, lambda, gradient);
  const objective = gradient.slice(n).map((derivative) => sense * derivative);
  if (!allFinite(objective)) warnings.push('The model has no finite derivative with respect to some parameter.');

  const x = (parameter: number): Float64Array => {
    const rhs = Float64Array.from([
      ...set.variables.map((j) => -entry(mixed, n + parameter, j) * weight * units.variables[j]),
      ...set.rows.map(
        (i) => -entry({ ...extended.jacobianPattern, value: jacobian }, i, n + parameter) / units.rows[i],
      ),
    ]);
    const step = new Float64Array(rhs.length);
    if (normInf(rhs) > 0 || !allFinite(rhs)) solver?.solveRefined(rhs, step);
    const dx = new Float64Array(n);
    set.variables.forEach((j, position) => (dx[j] = step[position] * units.variables[j]));
    return dx;
  };
  return { objective, x, warnings };
}

/** Restates the Hessian and the Jacobian in the solve's units. Returns the weight that makes the Hessian of order 1. */
function toUnits(hessian: SparseMatrix, { jacobian, variables }: ActiveSet, units: Units): number {
  const rescale = ({ start, column, value }: SparseMatrix, factorOf: (row: number) => number): void => {
    for (let i = 0; i < start.length - 1; i++) {
      for (let k = start[i]; k < start[i + 1]; k++) value[k] *= factorOf(i) * units.variables[column[k]];
    }
  };
  rescale(jacobian, (i) => 1 / units.rows[i]);
  rescale(hessian, (j) => units.variables[j]);
  const curvatures = Float64Array.from(variables, (j) => Math.abs(entry(hessian, j, j))).filter((size) => size > 0);
  const weight = 1 / (lowerMedian(curvatures) || units.objective);
  scale(hessian.value, weight);
  return weight;
}

/** Adds to `warnings` when the matrix shows that the point is not regular. */
function factorizeKkt(
  model: AlgebraicModel,
  set: ActiveSet,
  hessian: SparseMatrix,
  warnings: string[],
): SymmetricSolver | undefined {
  const dependent = dependentRows(set).map((i) => rowName(model.names, i));
  if (dependent.length > 0) {
    warnings.push(
      `The gradients of ${listed(dependent)} and the binding bounds are linearly dependent, so prices are not unique and the derivatives may be one-sided or not exist.`,
    );
  }
  if (set.variables.length === 0) return undefined;
  const matrix = activeMatrix(set, 0, dependent.length > 0 ? REGULARIZATION : 0, hessian);
  const solver = new SymmetricSolver(matrix, set.variables.length);
  const { negative, zero } = solver.factorize(matrix.value);
  if (zero > 0 || negative !== set.rows.length) {
    warnings.push('The optimum is not strict: the objective is flat along some direction, so dx/dp is not unique.');
    solver.factorize(activeMatrix(set, REGULARIZATION, REGULARIZATION, hessian).value);
  }
  return solver;
}

function hessianAt({ hessian, hessianPattern }: Problem, x: Float64Array, lambda: Float64Array): SparseMatrix {
  if (!hessian || !hessianPattern) throw new KarushError(Code.ModelError, 'Sensitivity needs second derivatives.');
  const value = new Float64Array(hessianPattern.column.length);
  hessian(x, 1, lambda, value);
  return { start: hessianPattern.start, column: hessianPattern.column, value };
}

/** The same functions of (x, p), so that their derivatives include those with respect to p. */
function withParametersAsVariables(model: AlgebraicModel): AlgebraicModel {
  const { graph, parameters } = model;
  const n = model.lower.length;
  const zeros = new Float64Array(parameters.length);
  return {
    ...model,
    graph: {
      ...graph,
      op: graph.op.map((op) => (op === Op.Parameter ? Op.Variable : op)),
      first: graph.first.map((first, node) => (graph.op[node] === Op.Parameter ? n + first : first)),
    },
    lower: new Float64Array(n + parameters.length).fill(-Infinity),
    upper: new Float64Array(n + parameters.length).fill(Infinity),
    integer: new Uint8Array(n + parameters.length),
    start: joined(model.start, parameters),
    objectiveLinear: joined(model.objectiveLinear, zeros),
    parameters: new Float64Array(0),
  };
}

function joined(head: Float64Array, tail: Float64Array): Float64Array {
  const whole = new Float64Array(head.length + tail.length);
  whole.set(head);
  whole.set(tail, head.length);
  return whole;
}

function entry({ start, column, value }: SparseMatrix, row: number, wanted: number): number {
  let low = start[row];
  let high = start[row + 1];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (column[middle] === wanted) return value[middle];
    if (column[middle] < wanted) low = middle + 1;
    else high = middle;
  }
  return 0;
}
