// The composition rules of Boyd and Vandenberghe (2004, §3.2.4). A function counts as infinite outside its domain, so
// whatever is proved convex or concave also has a convex domain.
import { coefficientsOf, Op, operand, operandCount } from '../../graph/graph.js';
import { Kind, type NodeAnalysis } from '../../graph/node-analysis.js';
import { OPERATIONS } from '../../graph/table.js';
import type { Ranges } from '../../graph/ranges.js';
import { Curvature, scaled } from './curvature.js';

/** The curvature of a node that is not a leaf, from those of its operands in `known`. */
export function compose(
  { graph, kind, value }: NodeAnalysis,
  ranges: Ranges,
  known: Uint8Array,
  node: number,
): Curvature {
  const op = graph.op[node];
  const count = operandCount(graph, node);
  const a = operand(graph, node, 0);
  if (op === Op.If) return kind[a] === Kind.Literal ? known[operand(graph, node, value[a] ? 1 : 2)] : Curvature.Unknown;
  if (op === Op.Dot) {
    const add = (sum: Curvature, weight: number, k: number): Curvature =>
      sum & scaled(known[operand(graph, node, k + 1)], weight);
    return coefficientsOf(graph, node).reduce(add, Curvature.Affine);
  }

  const b = operand(graph, node, count - 1);
  const { behaviour, behaviourIn } = OPERATIONS[op];
  if (behaviour) {
    const { curvature, monotonicity, secondMonotonicity = monotonicity } = behaviour(ranges.of(a), ranges.of(b));
    let whole = curvature;
    for (let k = 0; k < count; k++)
      whole &= through(k === 0 ? monotonicity : secondMonotonicity, known[operand(graph, node, k)]);
    return whole;
  }
  if (!behaviourIn || (kind[a] !== Kind.Literal && kind[b] !== Kind.Literal)) return Curvature.Unknown;
  const [position, free, other] = kind[b] === Kind.Literal ? [0, a, b] : [1, b, a];
  const { curvature, monotonicity } = behaviourIn[position](ranges.of(free), value[other]);
  return curvature & through(monotonicity, known[free]);
}

/**
 * The curvature that composition allows, for an operand of curvature `inner` in which the function has this
 * monotonicity.
 */
function through(monotonicity: number, inner: Curvature): Curvature {
  return inner === Curvature.Affine ? inner : monotonicity === 0 ? Curvature.Unknown : scaled(inner, monotonicity);
}
