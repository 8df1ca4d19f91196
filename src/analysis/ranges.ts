import { Op, operand, operandCount } from '../graph/graph.js';
import { Kind, type NodeAnalysis } from '../graph/node-analysis.js';
import { applyUnary } from '../graph/operations.js';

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

  /** 1 or -1 if the node keeps to one side of zero, or else 0. */
  sign(node: number): number {
    return this.low[node] >= 0 ? 1 : this.high[node] <= 0 ? -1 : 0;
  }

  /** Sets the interval of a node from those of its operands. */
  enclose(node: number): void {
    const { graph, kind, value } = this.analysis;
    const op = graph.op[node];
    const a = graph.first[node];
    if (kind[node] === Kind.Literal) this.set(node, value[node], value[node]);
    else if (op === Op.Variable) this.set(node, this.lower[a], this.upper[a]);
    else if (op < Op.Add) this.encloseUnary(node, op, this.low[a], this.high[a]);
    else if (op < Op.Sum) this.encloseBinary(node, op, a, graph.second[node]);
    else this.encloseList(node, op);
  }

  private set(node: number, p: number, q: number): void {
    const known = !Number.isNaN(p) && !Number.isNaN(q);
    this.low[node] = known ? Math.min(p, q) : -Infinity;
    this.high[node] = known ? Math.max(p, q) : Infinity;
  }

  private encloseUnary(node: number, op: number, low: number, high: number): void {
    if (op === Op.Sin || op === Op.Cos || op === Op.Not) return this.set(node, -1, 1);
    if (op === Op.Tan && Math.max(-low, high) >= Math.PI / 2) return this.set(node, NaN, NaN);
    // The rest are monotone, on their domain or in the size of their operand.
    if (op === Op.Abs || op === Op.Cosh) [low, high] = sizes(low, high);
    else if (op === Op.Sqrt || op === Op.Log || op === Op.Log10) low = Math.max(low, 0);
    else if (op === Op.Acosh) low = Math.max(low, 1);
    else if (op === Op.Asin || op === Op.Acos || op === Op.Atanh) [low, high] = [Math.max(low, -1), Math.min(high, 1)];
    this.set(node, applyUnary(op, low), applyUnary(op, high));
  }

  private encloseBinary(node: number, op: number, a: number, b: number): void {
    const { low, high } = this;
    if (op === Op.Add) this.set(node, low[a] + low[b], high[a] + high[b]);
    else if (op === Op.Subtract) this.set(node, low[a] - high[b], high[a] - low[b]);
    else if (op === Op.Multiply && a === b) this.enclosePower(node, a, 2);
    else if (op === Op.Multiply) this.encloseProduct(node, a, low[b], high[b]);
    else if (op === Op.Divide && this.sign(b) !== 0) {
      const sign = this.sign(b);
      this.encloseProduct(node, a, sign / Math.abs(low[b]), sign / Math.abs(high[b]));
    } else if (op === Op.Power && low[b] === high[b]) this.enclosePower(node, a, low[b]);
    else if (op === Op.Power && low[a] === high[a] && low[a] > 0) this.set(node, low[a] ** low[b], low[a] ** high[b]);
    else this.set(node, NaN, NaN);
  }

  private encloseProduct(node: number, a: number, p: number, q: number): void {
    const [low, high] = [this.low[a], this.high[a]];
    // Zero times an infinite end is zero: the end is never reached.
    const ends = [low * p || 0, low * q || 0, high * p || 0, high * q || 0];
    this.set(node, Math.min(...ends), Math.max(...ends));
  }

  private enclosePower(node: number, base: number, exponent: number): void {
    const [low, high] = [this.low[base], this.high[base]];
    const [least, most] = sizes(low, high);
    if (!Number.isInteger(exponent)) this.set(node, Math.max(low, 0) ** exponent, high ** exponent);
    else if (exponent % 2 === 0 || low >= 0) this.set(node, least ** exponent, most ** exponent);
    else if (high <= 0) this.set(node, -(least ** exponent), -(most ** exponent));
    else this.set(node, exponent > 0 ? low ** exponent : NaN, high ** exponent);
  }

  private encloseList(node: number, op: number): void {
    const { graph } = this.analysis;
    const from = op === Op.If ? 1 : 0;
    let low = op === Op.Sum ? 0 : this.low[operand(graph, node, from)];
    let high = op === Op.Sum ? 0 : this.high[operand(graph, node, from)];
    for (let k = from; k < operandCount(graph, node); k++) {
      const a = operand(graph, node, k);
      low = op === Op.Sum ? low + this.low[a] : op === Op.Max ? Math.max(low, this.low[a]) : Math.min(low, this.low[a]);
      high =
        op === Op.Sum
          ? high + this.high[a]
          : op === Op.Min
            ? Math.min(high, this.high[a])
            : Math.max(high, this.high[a]);
    }
    this.set(node, low, high);
  }
}

/** The least and greatest size of a number in [low, high]. */
function sizes(low: number, high: number): [number, number] {
  return [Math.max(low, -high, 0), Math.max(Math.abs(low), Math.abs(high))];
}
