// A file has no running sums: each of its rows repeats the one before, with a few terms more. So has a model that sums a
// longer slice at each step. This finds the sums again.
import type { AlgebraicModel } from '../graph/algebraic-model.js';
import { Flattener } from '../graph/flatten.js';
import { GraphBuilder, Op } from '../graph/graph.js';
import { analyseNodes } from '../graph/node-analysis.js';
import { copyNode } from '../graph/subgraph.js';
import { piecewiseAt } from './piecewise.js';

/** A row's linear part, and its node in the new graph. */
interface Sum {
  readonly linear: ReadonlyMap<number, number>;
  readonly node: number;
}

/** So many sums that begin alike may grow side by side, as a total and the total of a part do. */
const SIDE_BY_SIDE = 4;

/** The same model, in which each of these rows shares the linear part of an earlier one, if it has all of that. */
export function withSharedRows(model: AlgebraicModel, candidates: readonly number[]): AlgebraicModel {
  // A table is a sum too, and must still be known as one.
  const isTable = (node: number): boolean => piecewiseAt(model.graph, node) !== undefined;
  const rows = candidates.filter((i) => !isTable(model.rowNode[i]));
  const { start, column, value } = model.rowLinear;
  const flattener = new Flattener(analyseNodes(model.graph, model.parameters), isTable);
  const graph = new GraphBuilder();
  for (let node = 0; node < model.graph.op.length; node++) copyNode(model.graph, node, graph, (same) => same);
  const variables = Array.from(model.lower, (_, j) => graph.variable(j));
  const combination = (parts: readonly (readonly [node: number, weight: number])[]): number =>
    graph.dot(
      parts.map(([, weight]) => weight),
      parts.map(([node]) => node),
    );
  const rowNode = model.rowNode.slice();
  const latest = new Map<number, Sum[]>();
  for (const i of rows) {
    const { linear, terms, constant } = flattener.flatten(model.rowNode[i]);
    for (let k = start[i]; k < start[i + 1]; k++) linear.set(column[k], (linear.get(column[k]) ?? 0) + value[k]);
    if (linear.size === 0) continue;
    let first = Infinity;
    for (const j of linear.keys()) first = Math.min(first, j);
    const alike = latest.get(first) ?? [];
    const base = alike.find((sum) => isPartOf(sum.linear, linear));
    const parts: [number, number][] = base ? [[base.node, 1]] : [];
    linear.forEach((weight, j) => base?.linear.has(j) || parts.push([variables[j], weight]));
    const node = base && parts.length === 1 ? base.node : combination(parts);
    latest.set(first, [{ linear, node }, ...alike.filter((sum) => sum !== base)].slice(0, SIDE_BY_SIDE));
    const rest = combination([[node, 1], ...terms.map(({ node, weight }) => [node, weight] as const)]);
    rowNode[i] = graph.binary(Op.Add, rest, graph.constant(constant));
  }
  return { ...model, graph: graph.view(), rowNode, rowLinear: without(model, new Set(rows)) };
}

function isPartOf(part: Sum['linear'], whole: Sum['linear']): boolean {
  if (part.size > whole.size) return false;
  for (const [j, weight] of part) if (whole.get(j) !== weight) return false;
  return true;
}

function without({ rowLinear }: AlgebraicModel, rows: ReadonlySet<number>): AlgebraicModel['rowLinear'] {
  const start = new Int32Array(rowLinear.start.length);
  for (let i = 1; i < start.length; i++)
    start[i] = start[i - 1] + (rows.has(i - 1) ? 0 : rowLinear.start[i] - rowLinear.start[i - 1]);
  const [column, value] = [new Int32Array(start.at(-1)!), new Float64Array(start.at(-1)!)];
  for (let i = 0; i < start.length - 1; i++) {
    const [from, to] = [rowLinear.start[i], rowLinear.start[i] + start[i + 1] - start[i]];
    column.set(rowLinear.column.subarray(from, to), start[i]);
    value.set(rowLinear.value.subarray(from, to), start[i]);
  }
  return { start, column, value };
}
