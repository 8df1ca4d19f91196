import { expect } from 'vitest';
import type { Point } from '../../src/core/problem.js';
import { type AlgebraicModel, NO_NODE } from '../../src/graph/algebraic-model.js';
import { coefficientsOf, Op, operand, operandCount } from '../../src/graph/graph.js';
import { erf, erfc, lgamma } from '../../src/graph/special-functions.js';

// Shares no arithmetic with the solver: it evaluates the graph itself, and takes derivatives by differences.

const truth = (holds: boolean) => (holds ? 1 : 0);
const OPERATIONS: Record<number, (...operands: number[]) => number> = {
  [Op.Negate]: (a) => -a,
  [Op.Abs]: Math.abs,
  [Op.Sqrt]: Math.sqrt,
  [Op.Exp]: Math.exp,
  [Op.Log]: Math.log,
  [Op.Log10]: Math.log10,
  [Op.Sin]: Math.sin,
  [Op.Cos]: Math.cos,
  [Op.Tan]: Math.tan,
  [Op.Asin]: Math.asin,
  [Op.Acos]: Math.acos,
  [Op.Atan]: Math.atan,
  [Op.Sinh]: Math.sinh,
  [Op.Cosh]: Math.cosh,
  [Op.Tanh]: Math.tanh,
  [Op.Asinh]: Math.asinh,
  [Op.Acosh]: Math.acosh,
  [Op.Atanh]: Math.atanh,
  [Op.Logistic]: (a) => 1 / (1 + Math.exp(-a)),
  [Op.Floor]: Math.floor,
  [Op.Ceil]: Math.ceil,
  [Op.Not]: (a) => truth(a === 0),
  [Op.Add]: (a, b) => a + b,
  [Op.Subtract]: (a, b) => a - b,
  [Op.Multiply]: (a, b) => a * b,
  [Op.Divide]: (a, b) => a / b,
  [Op.Power]: Math.pow,
  [Op.SignPower]: (a, b) => Math.sign(a) * Math.abs(a) ** b,
  [Op.Atan2]: Math.atan2,
  [Op.Remainder]: (a, b) => a % b,
  [Op.Less]: (a, b) => truth(a < b),
  [Op.LessEqual]: (a, b) => truth(a <= b),
  [Op.Equal]: (a, b) => truth(a === b),
  [Op.And]: (a, b) => truth(a !== 0 && b !== 0),
  [Op.Or]: (a, b) => truth(a !== 0 || b !== 0),
  [Op.Sum]: (...terms) => terms.reduce((a, b) => a + b, 0),
  [Op.Min]: Math.min,
  [Op.Max]: Math.max,
  [Op.If]: (condition, then, otherwise) => (condition !== 0 ? then : otherwise),
  [Op.Log1p]: Math.log1p,
  [Op.Expm1]: Math.expm1,
  [Op.Softplus]: (a) => Math.log(1 + Math.exp(a)),
  [Op.Hypot]: Math.hypot,
  [Op.LogSumExp]: (a, b) => Math.log(Math.exp(a) + Math.exp(b)),
  // These are the solver's own, and are tested against published values.
  [Op.Erf]: erf,
  [Op.Erfc]: erfc,
  [Op.Lgamma]: lgamma,
};

/** The objective, in the user's sense, and the rows at x. */
export function evaluate(model: AlgebraicModel, x: ArrayLike<number>) {
  const { graph, rowLinear } = model;
  const values = new Float64Array(graph.op.length);
  const leaves = { [Op.Constant]: graph.constants, [Op.Variable]: x, [Op.Parameter]: model.parameters };
  graph.op.forEach((op, node) => {
    const operands = [];
    for (let k = 0; k < operandCount(graph, node); k++) operands.push(values[operand(graph, node, k)]);
    if (op === Op.Dot) values[node] = coefficientsOf(graph, node).reduce((sum, c, k) => sum + c * operands[k + 1], 0);
    else values[node] = op < Op.Negate ? leaves[op][graph.first[node]] : OPERATIONS[op](...operands);
  });

  const valueOf = (node: number) => (node === NO_NODE ? 0 : values[node]);
  const objective = model.objectiveLinear.reduce((sum, cost, j) => sum + cost * x[j], valueOf(model.objectiveNode));
  const rows = Array.from(model.rowNode, (node, i) => {
    let sum = valueOf(node);
    for (let k = rowLinear.start[i]; k < rowLinear.start[i + 1]; k++)
      sum += rowLinear.value[k] * x[rowLinear.column[k]];
    return sum;
  });
  return { objective, rows };
}

/** A Result, or an Outcome of the compiled model. */
type Answer = Point | { x: Float64Array; duals: Float64Array; reducedCosts: Float64Array };

function multipliersOf(model: AlgebraicModel, answer: Answer) {
  if ('lambda' in answer) return answer;
  const flip = (dual: number) => (model.maximize ? dual : -dual);
  return { lambda: answer.duals.map(flip), z: answer.reducedCosts.map(flip) };
}

const largest = (values: number[]) => values.reduce((a, b) => Math.max(a, b), 0);

/** The largest violation of a row or bound at x. */
export function violationAt(model: AlgebraicModel, x: ArrayLike<number>): number {
  const { rows } = evaluate(model, x);
  return largest([
    ...rows.map((value, i) => Math.max(model.rowLower[i] - value, value - model.rowUpper[i])),
    ...Array.from(x, (value, j) => Math.max(model.lower[j] - value, value - model.upper[j])),
  ]);
}

/** A multiplier must vanish unless the bound that its sign points to is active. */
function slackness(multiplier: number, value: number, lower: number, upper: number): number {
  const distance = multiplier > 0 ? upper - value : value - lower;
  return Math.abs(multiplier) * Math.min(1, Math.max(0, distance));
}

/** The KKT residuals. The last two are relative to the objective's gradient. Costs 2n evaluations. */
export function kktErrors(model: AlgebraicModel, answer: Answer) {
  const { x } = answer;
  const { lambda, z } = multipliersOf(model, answer);
  const { rows } = evaluate(model, x);
  const slopes = Array.from(x, (value, j) => {
    const h = 1e-6 * (Math.abs(value) > 1e-3 ? Math.abs(value) : 1);
    const [above, below] = [h, -h].map((step) => evaluate(model, x.with(j, value + step)));
    const objective = ((model.maximize ? -1 : 1) * (above.objective - below.objective)) / (2 * h);
    const pull = lambda.reduce((sum, weight, i) => sum + (weight * (above.rows[i] - below.rows[i])) / (2 * h), z[j]);
    return { objective: Math.abs(objective), lagrangian: Math.abs(objective + pull) };
  });
  const size = Math.max(1, largest(slopes.map((slope) => slope.objective)));
  const products = [
    ...rows.map((value, i) => slackness(lambda[i], value, model.rowLower[i], model.rowUpper[i])),
    ...Array.from(x, (value, j) => slackness(z[j], value, model.lower[j], model.upper[j])),
  ];
  return {
    feasibility: violationAt(model, x),
    stationarity: largest(slopes.map((slope) => slope.lagrangian)) / size,
    complementarity: largest(products) / size,
  };
}

export function expectKkt(model: AlgebraicModel, answer: Answer, tolerance = 1e-5): void {
  for (const [name, error] of Object.entries(kktErrors(model, answer))) expect(error, name).toBeLessThan(tolerance);
}
