// The values of operations and nodes.
import { externalValue } from './externals.js';
import { argumentsOf, dataOf, externalOf, type Graph, Op } from './graph.js';
import { choose, OPERATIONS } from './table.js';

export { choose };

/** The value of a node that is not a leaf, from the values of its operands. */
export function applyNode(graph: Graph, node: number, values: Float64Array): number {
  const op = graph.op[node];
  const first = graph.first[node];
  const second = graph.second[node];
  const { value, identity } = OPERATIONS[op];
  // `second` is 0 under one operand, and the value there is ignored.
  if (op < Op.Sum) return value(values[first], values[second]);
  const { lists } = graph;
  if (op === Op.If) return choose(values[lists[first]], values[lists[first + 1]], values[lists[first + 2]]);
  if (op === Op.Dot) return applyDot(graph, node, values);
  if (op === Op.Call) {
    const point = argumentsOf(graph, node).map((argument) => values[argument]);
    return externalValue(externalOf(graph, node), point);
  }
  if (identity === undefined) return value(values[lists[first]], values[lists[first + second - 1]]);
  let result = identity;
  for (let k = first; k < first + second; k++) result = value(result, values[lists[k]]);
  return result;
}

function applyDot(graph: Graph, node: number, values: Float64Array): number {
  const { lists, constants } = graph;
  const first = graph.first[node];
  const data = dataOf(graph, node) - 1;
  let sum = 0;
  for (let k = 1; k < graph.second[node]; k++) sum += constants[data + k] * values[lists[first + k]];
  return sum;
}
