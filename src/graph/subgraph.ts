import { coefficientsOf, externalOf, type Graph, GraphBuilder, hasData, Op, operand, operandCount } from './graph.js';

/** Appends one node to `target`, a copy of `node`, where `placeOf` gives the copies of its operands. */
export function copyNode(graph: Graph, node: number, target: GraphBuilder, placeOf: (node: number) => number): number {
  const op: Op = graph.op[node];
  const first = graph.first[node];
  if (op === Op.Constant) return target.constant(graph.constants[first]);
  if (op === Op.Variable) return target.variable(first);
  if (op === Op.Parameter) return target.parameter(first);
  if (op < Op.Add) return target.unary(op, placeOf(first));
  if (op < Op.Sum) return target.binary(op, placeOf(first), placeOf(graph.second[node]));
  const operands = graph.lists.subarray(first, first + graph.second[node]).map(placeOf);
  if (!hasData(op)) return target.list(op, operands);
  const [tag, rest] = [operands[0], operands.subarray(1)];
  return op === Op.Dot
    ? target.dot(coefficientsOf(graph, node), rest, tag)
    : target.call(externalOf(graph, node), rest, tag);
}

/** Only what `root` depends on, with `root` last. The cost does not depend on the rest of the graph. */
export function subgraph(graph: Graph, root: number): Graph {
  return partUnder(graph, [root]).graph;
}

/** The same for many roots, and the number there of each node that was kept. */
export function partUnder(graph: Graph, roots: readonly number[]): { graph: Graph; placeOf: (node: number) => number } {
  // A set's iterator also visits what is added on the way.
  const needed = new Set(roots);
  for (const node of needed) {
    for (let k = 0; k < operandCount(graph, node); k++) needed.add(operand(graph, node, k));
  }

  const target = new GraphBuilder();
  const places = new Map<number, number>();
  const placeOf = (node: number): number => places.get(node)!;
  for (const node of Int32Array.from(needed).sort()) places.set(node, copyNode(graph, node, target, placeOf));
  return { graph: target.view(), placeOf };
}
