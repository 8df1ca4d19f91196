import { type Graph, Op } from './graph.js';
import { applyNode } from './operations.js';

/** The value of every node at x: NaN or ±Infinity where it is undefined. */
export function evaluateGraph(graph: Graph, x: ArrayLike<number>, parameters: ArrayLike<number>): Float64Array {
  const { op, first, constants } = graph;
  const values = new Float64Array(op.length);
  for (let node = 0; node < op.length; node++) {
    if (op[node] === Op.Constant) values[node] = constants[first[node]];
    else if (op[node] === Op.Variable) values[node] = x[first[node]];
    else if (op[node] === Op.Parameter) values[node] = parameters[first[node]];
    else values[node] = applyNode(graph, node, values);
  }
  return values;
}
