import { grown } from '../core/vector.js';
import { Space } from '../wasm/space.js';
import { dataOf, Op } from './graph.js';
import { Kind, type NodeAnalysis } from './node-analysis.js';

/**
 * Walks through an expression as a sum of factor·node, in order and to any depth:
 * `push` it, then while `next()`, either take `node` or, if it is a combination, `open()` it.
 */
export class Summands {
  node = 0;
  private nodes: Int32Array;
  private factors: Float64Array;
  private height = 0;

  constructor(
    private readonly analysis: NodeAnalysis,
    capacity = 8,
    space = Space.NONE,
  ) {
    this.nodes = space.ints(capacity);
    this.factors = space.reals(capacity);
  }

  /** Valid until the next `open` or `push`. */
  get factor(): number {
    return this.factors[this.height];
  }

  push(node: number, factor: number): void {
    if (this.height === this.nodes.length) {
      this.nodes = grown(this.nodes, 0);
      this.factors = grown(this.factors, 0);
    }
    this.nodes[this.height] = node;
    this.factors[this.height++] = factor;
  }

  next(): boolean {
    if (this.height === 0) return false;
    this.node = this.nodes[--this.height];
    return true;
  }

  open(factor = this.factor): void {
    const { graph, kind, value } = this.analysis;
    const { node } = this;
    const op = graph.op[node];
    const a = graph.first[node];
    const b = graph.second[node];
    if (op === Op.Sum) for (let k = a + b - 1; k >= a; k--) this.push(graph.lists[k], factor);
    else if (op === Op.Dot) {
      const data = dataOf(graph, node) - 1;
      for (let k = b - 1; k > 0; k--) this.push(graph.lists[a + k], factor * graph.constants[data + k]);
    } else if (op === Op.Multiply) {
      const literalFirst = kind[a] === Kind.Literal;
      this.push(literalFirst ? b : a, factor * value[literalFirst ? a : b]);
    } else if (op === Op.Divide) this.push(a, factor / value[b]);
    else {
      if (op !== Op.Negate) this.push(b, op === Op.Add ? factor : -factor);
      this.push(a, op === Op.Negate ? -factor : factor);
    }
  }
}
