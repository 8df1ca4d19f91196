import { compile } from '../../src/autodiff/compile.js';
import type { AlgebraicModel } from '../../src/graph/algebraic-model.js';
import { argumentsOf, GraphBuilder, Op } from '../../src/graph/graph.js';
import { applyNode } from '../../src/graph/operations.js';
import { OPERATIONS } from '../../src/graph/table.js';
import { pick, type Random } from './support.js';

const range = (count: number) => Array.from({ length: count }, (_, k) => k);
const UNARY = Object.keys(OPERATIONS)
  .map(Number)
  .filter((op) => OPERATIONS[op].unary);
const COMMON = [Op.Add, Op.Subtract, Op.Multiply, Op.Multiply, Op.Multiply, Op.Divide];
const RARE = [
  Op.Power,
  Op.SignPower,
  Op.Atan2,
  Op.Remainder,
  Op.Hypot,
  Op.LogSumExp,
  Op.Less,
  Op.LessEqual,
  Op.And,
  Op.Or,
];

/** Any operation of the table over a small box, or else quadratics, some of them with a linear equation. */
export function randomModel(random: Random, isQuadratic: boolean): AlgebraicModel {
  const n = pick(random, [2, 2, 3]);
  const graph = new GraphBuilder();
  const number = () => graph.constant(Math.round(40 * random() - 20) / 8 || 1);
  const variable = () => graph.variable(Math.floor(n * random()));
  const scaled = (node: number) => graph.binary(Op.Multiply, number(), node);
  const expression = (depth: number): number => {
    const kind = random();
    const inner = () => expression(depth - 1);
    if (depth === 0) return kind < 0.6 ? variable() : graph.binary(Op.Add, scaled(variable()), number());
    if (kind < 0.3) return graph.unary(pick(random, UNARY), inner());
    if (kind < 0.45)
      return graph.binary(Op.Power, inner(), graph.constant(pick(random, [2, 2, 3, 4, -1, -2, 0.5, 1.5])));
    if (kind < 0.85) return graph.binary(pick(random, COMMON), inner(), inner());
    if (kind < 0.92) return graph.binary(pick(random, RARE), inner(), inner());
    if (kind < 0.96) return graph.list(pick(random, [Op.Min, Op.Max]), [inner(), inner()]);
    return graph.list(Op.If, [graph.binary(Op.Less, inner(), number()), inner(), inner()]);
  };
  const term = () =>
    isQuadratic ? graph.binary(Op.Multiply, expression(0), expression(0)) : expression(pick(random, [1, 2, 2, 3]));
  const sum = () =>
    graph.list(
      Op.Sum,
      range(isQuadratic ? 6 : 2).map(() => scaled(term())),
    );
  const [objectiveNode, ...rowNodes] = range(pick(random, [1, 2, 3])).map(sum);
  const lower = range(n).map(() => pick(random, [0, 0, -1, -2, -3, 1]));
  const rowNode = Int32Array.from([...rowNodes, -1]);
  const hasLinear = isQuadratic && random() < 0.7;
  const total = lower[0] + lower[1] + 1;
  return {
    graph: graph.view(),
    lower: Float64Array.from(lower),
    upper: Float64Array.from(lower, (least) => least + pick(random, [1, 2, 4])),
    integer: Uint8Array.from(lower, () => Number(random() < 0.2)),
    start: new Float64Array(n),
    rowLower: Float64Array.from(rowNode, (node) => (node < 0 && hasLinear ? total : -Infinity)),
    rowUpper: Float64Array.from(rowNode, (node) => (node >= 0 ? 4 * random() : random() < 0.5 ? total : Infinity)),
    rowLinear: {
      start: Int32Array.from([...range(rowNode.length).fill(0), 2]),
      column: Int32Array.of(0, 1),
      value: Float64Array.of(1, 1),
    },
    rowNode,
    complements: [],
    maximize: random() < 0.5,
    objectiveLinear: new Float64Array(n),
    objectiveNode,
    parameters: new Float64Array(0),
    names: {},
  };
}

/** Of the minimisation. The grid has the box's ends, and 0. */
export function bestOnGrid(model: AlgebraicModel): { best: number; at?: Float64Array } {
  const problem = compile(model);
  const steps = problem.n === 2 ? 64 : 16;
  const axes = range(problem.n).map((j) => {
    const width = model.upper[j] - model.lower[j];
    return model.integer[j] ? range(width + 1) : range(steps + 1).map((k) => (k * width) / steps);
  });
  const rows = new Float64Array(problem.m);
  let found: ReturnType<typeof bestOnGrid> = { best: Infinity };
  for (const offsets of axes.reduce((heads, axis) => heads.flatMap((head) => axis.map((at) => [...head, at])), [
    [],
  ] as number[][])) {
    const x = model.lower.map((least, j) => least + offsets[j]);
    const objective = problem.values(x, rows);
    const isMet = rows.every(
      (value, i) => Number.isFinite(value) && model.rowLower[i] <= value && value <= model.rowUpper[i],
    );
    if (isMet && objective < found.best && isDefinedAt(model, x)) found = { best: objective, at: x };
  }
  return found;
}

/** Whether every value on the way is finite, in the branches that are taken. */
export function isDefinedAt({ graph, objectiveNode, rowNode }: AlgebraicModel, x: Float64Array): boolean {
  const values = new Float64Array(graph.op.length);
  const defined: boolean[] = [];
  graph.op.forEach((op, node) => {
    const first = graph.first[node];
    values[node] =
      op === Op.Constant ? graph.constants[first] : op === Op.Variable ? x[first] : applyNode(graph, node, values);
    const all = argumentsOf(graph, node);
    const isDecided = (op === Op.And || op === Op.Or) && (values[all[0]] === 0) === (op === Op.And);
    const used = op === Op.If ? [all[0], all[values[all[0]] ? 1 : 2]] : isDecided ? [all[0]] : all;
    defined[node] = Number.isFinite(values[node]) && used.every((operand) => defined[operand]);
  });
  return [objectiveNode, ...rowNode].every((node) => node < 0 || defined[node]);
}
