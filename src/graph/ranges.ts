import { coefficientsOf, Op, operand, operandCount } from './graph.js';
import { type Interval, powerRange, productRange, spanning, UNBOUNDED } from './intervals.js';
import { Kind, type NodeAnalysis } from './node-analysis.js';
import type { Operation } from './operation.js';
import { OPERATIONS } from './table.js';

/** An interval for each node that holds its values wherever it is defined within the bounds. */
export class Ranges {
  readonly low: Float64Array;
  readonly high: Float64Array;

  constructor(
    private readonly analysis: NodeAnalysis,
    private readonly lower: Float64Array,
    private readonly upper: Float64Array,
  ) {
    this.low = new Float64Array(analysis.kind.length);
    this.high = new Float64Array(analysis.kind.length);
  }

  of(node: number): Interval {
    return [this.low[node], this.high[node]];
  }

  /** 1 or -1 if the node keeps to one side of zero, or else 0. */
  sign(node: number): number {
    return this.low[node] >= 0 ? 1 : this.high[node] <= 0 ? -1 : 0;
  }

  /** Sets the interval of a node from those of its operands. */
  enclose(node: number): void {
    const ends = this.endsOf(node);
    const range = spanning(ends[0], ends[1]);
    this.low[node] = range[0];
    this.high[node] = range[1];
  }

  private endsOf(node: number): Interval {
    const { graph, kind, value } = this.analysis;
    const op = graph.op[node];
    const first = graph.first[node];
    if (kind[node] === Kind.Literal) return [value[node], value[node]];
    if (op === Op.Variable) return [this.lower[first], this.upper[first]];
    if (op === Op.Parameter) return UNBOUNDED;
    if (op === Op.Multiply && first === graph.second[node]) return powerRange(this.of(first), [2, 2]);
    if (op === Op.Dot) {
      const add = (sum: Interval, coefficient: number, k: number): Interval => {
        const term = productRange(this.of(operand(graph, node, k + 1)), [coefficient, coefficient]);
        return [sum[0] + term[0], sum[1] + term[1]];
      };
      return coefficientsOf(graph, node).reduce(add, [0, 0]);
    }
    if (op === Op.If) {
      const [a, b] = [this.of(operand(graph, node, 1)), this.of(operand(graph, node, 2))];
      return [Math.min(a[0], b[0]), Math.max(a[1], b[1])];
    }
    const operation = OPERATIONS[op];
    let range = this.of(operand(graph, node, 0));
    if (operation.unary) return rangeOf(operation, range, range);
    for (let k = 1; k < operandCount(graph, node); k++) {
      range = rangeOf(operation, range, this.of(operand(graph, node, k)));
    }
    return range;
  }
}

/** The ends, in either order, of an interval that holds an operation's values. A function of one number ignores `b`. */
export function rangeOf({ value, domain, range }: Operation, a: Interval, b: Interval): Interval {
  if (domain) a = [Math.max(a[0], domain[0]), Math.min(a[1], domain[1])];
  if (range === 'monotone') return [value(a[0], b[0]), value(a[1], b[1])];
  return range?.(a, b) ?? UNBOUNDED;
}
