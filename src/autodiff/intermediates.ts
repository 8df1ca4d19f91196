import { Op, operand, operandCount } from '../graph/graph.js';
import { IntList } from '../graph/lists.js';
import { isCombination, Kind, type NodeAnalysis } from '../graph/node-analysis.js';
import { Space } from '../wasm/space.js';

// A subtree's weight is what it adds to a term. Inputs count most, since a term's Hessian grows with their square.
const INPUT_WEIGHT = 4;
/** So a term with curvature has at most 64 levels and, calls of many arguments aside, 16 inputs. */
const TERM_WEIGHT = 64;
/** A shared subtree up to this weight is cheaper to repeat than to link by the chain rule. */
const REPEATED_WEIGHT = 20;
const HEAVIEST = 255;

export interface Intermediates {
  /** Ascending, so each depends only on earlier ones. */
  readonly nodes: Int32Array;
  /** For each node, 1 + its place in `nodes`, or 0. */
  readonly rank: Int32Array;
}

/**
 * Picks the nodes that become variables of their own: long sums under a function, large shared subexpressions, and
 * links in deep chains. What remains is sums of small terms.
 */
export function chooseIntermediates(analysis: NodeAnalysis, uses: Uint8Array, space: Space): Intermediates {
  const rank = space.ints(uses.length);
  const nodes = new IntList();
  for (let node = markLifted(analysis, uses, space.flags(uses.length), rank); node < rank.length; node++) {
    if (rank[node] === 0) continue;
    nodes.push(node);
    rank[node] = nodes.length;
  }
  return { nodes: nodes.view(), rank };
}

/** Gives them the rank 1, and returns the earliest. @compiled if resident(rank) */
function markLifted(analysis: NodeAnalysis, uses: Uint8Array, weight: Uint8Array, rank: Int32Array): number {
  const { graph, kind } = analysis;
  const { op, first, second, lists } = graph;
  let earliest = op.length;

  const lift = (node: number): void => {
    rank[node] = 1;
    weight[node] = INPUT_WEIGHT;
    earliest = Math.min(earliest, node);
  };
  const weigh = (node: number): number => {
    if (op[node] < Op.Sum) return 1 + weight[first[node]] + (op[node] < Op.Add ? 0 : weight[second[node]]);
    // Its coefficients have no place in a term, so under a function it must be lifted.
    if (op[node] === Op.Dot) return HEAVIEST;
    let total = 1;
    for (let k = first[node], end = k + second[node]; k < end; k++) total += weight[lists[k]];
    return total;
  };
  const liftHeavyOperands = (node: number): void => {
    const count = operandCount(graph, node);
    for (let k = 0; k < count; k++) {
      const child = operand(graph, node, k);
      if (weight[child] > INPUT_WEIGHT && weight[child] * count >= TERM_WEIGHT) lift(child);
    }
  };

  for (let node = 0; node < op.length; node++) {
    if (uses[node] === 0) continue;
    if (kind[node] < Kind.Linear) weight[node] = 1;
    else if (op[node] === Op.Variable) weight[node] = INPUT_WEIGHT;
    else {
      let total = weigh(node);
      if (total > TERM_WEIGHT && !isCombination(analysis, node)) {
        liftHeavyOperands(node);
        total = weigh(node);
      }
      weight[node] = Math.min(total, HEAVIEST);
      if (uses[node] > 1 && total > REPEATED_WEIGHT) lift(node);
    }
  }

  return earliest;
}
