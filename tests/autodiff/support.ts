import type { Problem } from '../../src/core/problem.js';
import { createRandom } from '../../src/core/random.js';
import type { SparsePattern } from '../../src/core/sparse.js';
import { NO_NODE, type AlgebraicModel } from '../../src/graph/algebraic-model.js';
import { evaluateGraph } from '../../src/graph/evaluate.js';
import { GraphBuilder, Op } from '../../src/graph/graph.js';
import { fitSpline } from '../../src/graph/spline.js';

const GRID = Float64Array.of(-1, 0.1, 0.9);
const TABLE = fitSpline('table', [GRID, GRID], Float64Array.of(0, 0.4, 0.1, -0.3, 0.2, 0.6, 0.5, 0, 0.2));

/** A model of free variables whose first root is the objective and whose others are rows. */
export function graphModel(n: number, write: (g: GraphBuilder, x: number[]) => number[], rest = {}): AlgebraicModel {
  const builder = new GraphBuilder();
  const x = Array.from({ length: n }, (_, j) => builder.variable(j));
  const [objectiveNode, ...rows] = write(builder, x);
  return {
    graph: builder.view(),
    lower: new Float64Array(n).fill(-Infinity),
    upper: new Float64Array(n).fill(Infinity),
    integer: new Uint8Array(n),
    start: new Float64Array(n),
    rowLower: new Float64Array(rows.length).fill(-Infinity),
    rowUpper: new Float64Array(rows.length),
    rowLinear: { start: new Int32Array(rows.length + 1), column: new Int32Array(0), value: new Float64Array(0) },
    rowNode: Int32Array.from(rows),
    complements: [],
    maximize: false,
    objectiveLinear: new Float64Array(n),
    objectiveNode,
    parameters: new Float64Array(0),
    names: {},
    ...rest,
  };
}

/**
 * Every operator, with operands kept inside its domain, on a graph with much sharing and some long sums.
 * 'writable' adds those that an .nl file spells with others, and 'all' those that it lacks.
 */
export function randomModel(
  seed: number,
  size: number,
  operators: 'basic' | 'writable' | 'all' = 'basic',
): AlgebraicModel {
  const random = createRandom(seed);
  const pick = <T>(list: T[]) => list[Math.floor(random() * list.length)];
  const n = 1 + Math.floor(random() * 8);
  const write = (g: GraphBuilder, x: number[]) => {
    const pool = [...x, g.parameter(0)];
    const any = () => pick(random() < 0.6 ? pool.slice(-4) : pool);
    const number = () => g.constant(pick([-1, 2, 0.3 + random(), -0.3 - random()]));
    const small = () => g.binary(Op.Multiply, g.constant(0.8), g.unary(pick([Op.Sin, Op.Tanh]), any()));
    const positive = () => g.binary(Op.Add, g.constant(2), small());
    const test = () => g.binary(pick([Op.Less, Op.LessEqual]), any(), g.constant(random()));
    const makers = [
      () => g.unary(pick([Op.Negate, Op.Sin, Op.Cos, Op.Atan, Op.Tanh, Op.Asinh, Op.Logistic]), any()),
      () => g.unary(pick([Op.Exp, Op.Tan, Op.Asin, Op.Acos, Op.Atanh, Op.Sinh, Op.Cosh]), small()),
      () => g.unary(pick([Op.Sqrt, Op.Log, Op.Log10, Op.Acosh]), positive()),
      () => g.binary(pick([Op.Add, Op.Subtract]), any(), pick([any, number])()),
      () => g.binary(Op.Multiply, pick([small, number, () => pick(x)])(), any()),
      () => g.binary(pick([Op.Divide, Op.Atan2]), any(), pick([positive, () => g.constant(3)])()),
      () => g.binary(Op.Power, small(), g.constant(pick([0, 1, 2, 3, 4, 9]))),
      () => g.binary(Op.Power, positive(), pick([small, number, () => g.constant(pick([0.5, -2]))])()),
      () => g.binary(Op.Power, g.constant(1.5), small()),
      () => g.binary(Op.SignPower, g.binary(Op.Subtract, small(), g.constant(1)), positive()),
      () => g.unary(Op.Sin, g.list(Op.Sum, Array.from({ length: 1 + random() * 20 }, small))),
      () => g.unary(pick([Op.Abs, Op.Floor, Op.Ceil]), g.binary(Op.Add, any(), g.constant(random()))),
      () => g.binary(Op.Remainder, g.binary(Op.Add, any(), g.constant(random())), positive()),
      () => g.list(pick([Op.Min, Op.Max]), [any(), g.constant(random()), small()]),
      () => g.list(Op.If, [g.binary(pick([Op.And, Op.Or]), test(), g.unary(Op.Not, test())), any(), small()]),
    ];
    const spelt = [
      () => g.unary(pick([Op.Log1p, Op.Expm1, Op.Softplus]), small()),
      () => g.binary(pick([Op.Hypot, Op.LogSumExp]), small(), positive()),
      () => {
        const terms = Array.from({ length: 1 + random() * 10 }, () => pick([any, () => pick(x)])());
        return g.dot(
          Float64Array.from(terms, () => random() - 0.5),
          terms,
        );
      },
    ];
    const lacking = [
      () => g.unary(pick([Op.Erf, Op.Lgamma]), positive()),
      () => g.call(TABLE, [pick([any, number])(), small()]),
    ];
    if (operators !== 'basic') makers.push(...spelt, spelt[2], ...(operators === 'all' ? lacking : []));
    for (let k = 0; k < size; k++) pool.push(pick(makers)());
    return Array.from({ length: 1 + random() * 4 }, () => g.list(Op.Sum, [any(), any(), pick(pool)]));
  };
  return graphModel(n, write, {
    start: new Float64Array(n).map(() => 2 * random() - 1),
    objectiveLinear: new Float64Array(n).map(() => pick([0, random()])),
    parameters: Float64Array.of(random()),
    maximize: random() < 0.3,
  });
}

/** The rows and then the objective to be minimised, straight from the graph. */
export function plainValues(model: AlgebraicModel, x: Float64Array) {
  const values = evaluateGraph(model.graph, x, model.parameters);
  const valueOf = (node: number) => (node === NO_NODE ? 0 : values[node]);
  const linear = dense(model.rowLinear, model.rowLinear.value, x.length);
  const dot = (row: ArrayLike<number>) => x.reduce((sum, value, j) => sum + value * row[j], 0);
  const objective = valueOf(model.objectiveNode) + dot(model.objectiveLinear);
  return [...linear.map((row, i) => dot(row) + valueOf(model.rowNode[i])), model.maximize ? -objective : objective];
}

export function dense({ start, column }: SparsePattern, values: Float64Array, n: number) {
  return Array.from({ length: start.length - 1 }, (_, i) => {
    const row = new Array<number>(n).fill(0);
    for (let k = start[i]; k < start[i + 1]; k++) row[column[k]] += values[k];
    return row;
  });
}

/** Values and gradients of the rows and then the objective. */
export function firstOrder(problem: Problem, at: ArrayLike<number>) {
  const x = Float64Array.from(at);
  const c = new Float64Array(problem.m);
  const gradient = new Float64Array(problem.n);
  const jacobian = new Float64Array(problem.jacobianPattern.column.length);
  const objective = problem.values(x, c);
  problem.derivatives(x, gradient, jacobian);
  const gradients = [...dense(problem.jacobianPattern, jacobian, problem.n), Array.from(gradient, (g) => g + 0)];
  return { values: [...c, objective], gradients };
}

/** The full Hessian of the Lagrangian, from its entries and from products. */
export function secondOrder(problem: Problem, at: ArrayLike<number>, weight = 1, multipliers: number[] = []) {
  const { n } = problem;
  const [x, lambda] = [Float64Array.from(at), Float64Array.from(multipliers)];
  const entries = new Float64Array(problem.hessianPattern.column.length).fill(NaN);
  problem.hessian(x, weight, lambda, entries);
  const lower = dense(problem.hessianPattern, entries, n);
  const products = lower.map((_, j) => {
    const out = new Float64Array(n).fill(NaN);
    problem.hessianProduct(x, weight, lambda, new Float64Array(n).fill(1, j, j + 1), out);
    return Array.from(out, (value) => value + 0);
  });
  return { hessian: lower.map((row, i) => row.map((value, j) => (j > i ? lower[j][i] : value))), products };
}

/** The largest difference between two nested arrays, relative where entries exceed 1. NaN if any is undefined. */
export function distance(a, b): number {
  if (typeof a === 'number') return Math.abs(a - b) / Math.max(1, Math.abs(b));
  return a.length === b.length ? Math.max(0, ...Array.from(a, (item, k) => distance(item, b[k]))) : NaN;
}
