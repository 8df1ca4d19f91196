import { grown } from '../core/vector.js';
import { leaveWasm } from '../wasm/loops.js';
import { Space } from '../wasm/space.js';
import type { External } from './externals.js';

/** Node kinds; `table.ts` says what each means. The numbers are stored in queues and hashed in journals, so they stay. */
export const enum Op {
  // Leaves
  Constant,
  Variable,
  Parameter,
  // One operand
  Negate,
  Abs,
  Sqrt,
  Exp,
  Log,
  Log10,
  Sin,
  Cos,
  Tan,
  Asin,
  Acos,
  Atan,
  Sinh,
  Cosh,
  Tanh,
  Asinh,
  Acosh,
  Atanh,
  Logistic,
  Floor,
  Ceil,
  Not,
  // Two operands; comparisons and logic give 0 or 1
  Add,
  Subtract,
  Multiply,
  Divide,
  Power,
  SignPower,
  Atan2,
  Remainder,
  Less,
  LessEqual,
  Equal,
  And,
  Or,
  // A list of operands; If has three: condition, then, else
  Sum,
  Min,
  Max,
  If,
  // Stored as lists too, though these have one operand or two
  Log1p,
  Expm1,
  Softplus,
  Erf,
  Lgamma,
  Polygamma,
  Hypot,
  LogSumExp,
  // With data: Σ coefficient·argument, and a table or a function of the user's
  Dot,
  Call,
  // Lists of one operand or two, without data
  Erfc,
  // The real part of the Faddeeva function, then the real and imaginary parts of its first two derivatives
  Faddeeva,
  FaddeevaRe1,
  FaddeevaIm1,
  FaddeevaRe2,
  FaddeevaIm2,
}

/** The operations that can be a norm, and all those that can have a kink at an optimum. */
export const ROOTS = [Op.Sqrt, Op.Hypot];
export const KINKS = [Op.Abs, Op.Max, Op.Min, ...ROOTS];

export function hasAny({ op }: Graph, kinds: readonly Op[]): boolean {
  return kinds.some((kind) => op.includes(kind));
}

export function hasData(op: Op): boolean {
  return op === Op.Dot || op === Op.Call;
}

/**
 * An expression DAG in flat arrays. Operands precede their node, so one ascending loop evaluates it without recursion.
 *
 * | kind                | first                    | second           |
 * | ------------------- | ------------------------ | ---------------- |
 * | Constant            | index into `constants`   |                  |
 * | Variable, Parameter | its index                |                  |
 * | one or two operands | a node                   | the other node   |
 * | a list of operands  | an offset into `lists`   | how many         |
 *
 * A Dot or a Call has data too, whose place follows its operands in `lists`; `copyNode` takes them along. Its first
 * operand is a constant that differs wherever the data do, so nodes with the same operator and equal operands are
 * always equal. The other operands are its arguments.
 */
export interface Graph {
  readonly op: Uint8Array;
  readonly first: Int32Array;
  readonly second: Int32Array;
  readonly constants: Float64Array;
  readonly lists: Int32Array;
  /** Absent if there is no Call. */
  readonly externals?: readonly External[];
}

export function operandCount(graph: Graph, node: number): number {
  const op = graph.op[node];
  return op < Op.Negate ? 0 : op < Op.Add ? 1 : op < Op.Sum ? 2 : graph.second[node];
}

export function operand(graph: Graph, node: number, position: number): number {
  if (graph.op[node] >= Op.Sum) return graph.lists[graph.first[node] + position];
  return position === 0 ? graph.first[node] : graph.second[node];
}

/** The operands, without the one that stands for a node's data. */
export function argumentsOf(graph: Graph, node: number): number[] {
  const skipped = hasData(graph.op[node]) ? 1 : 0;
  return Array.from({ length: operandCount(graph, node) - skipped }, (_, k) => operand(graph, node, k + skipped));
}

/** Of a Dot, where its coefficients begin in `constants`; of a Call, its place in `externals`. */
export function dataOf(graph: Graph, node: number): number {
  return graph.lists[graph.first[node] + graph.second[node]];
}

/** One for each argument of a Dot; all are finite. */
export function coefficientsOf(graph: Graph, node: number): Float64Array {
  const from = dataOf(graph, node);
  return graph.constants.subarray(from, from + graph.second[node] - 1);
}

export function externalOf(graph: Graph, node: number): External {
  return graph.externals![dataOf(graph, node)];
}

/** Appends nodes to a graph. Each method returns the new node. */
export class GraphBuilder {
  private op: Uint8Array;
  private first: Int32Array;
  private second: Int32Array;
  private constants: Float64Array;
  private lists: Int32Array;
  private externals: readonly External[] = [];
  private nodeCount = 0;
  private constantCount = 0;
  private listLength = 0;

  /** `capacity` is the number of nodes expected, at least 64; a good guess saves copying. */
  constructor(
    capacity = 64,
    private readonly space = Space.NONE,
  ) {
    this.op = space.flags(capacity);
    this.first = space.ints(capacity);
    this.second = space.ints(capacity);
    this.constants = space.reals(capacity >> 2);
    this.lists = space.ints(capacity >> 2);
  }

  constant(value: number): number {
    if (this.constantCount === this.constants.length) this.constants = grown(this.constants, 0);
    this.constants[this.constantCount] = value;
    return this.append(Op.Constant, this.constantCount++, 0);
  }

  variable(index: number): number {
    return this.append(Op.Variable, index, 0);
  }

  parameter(index: number): number {
    return this.append(Op.Parameter, index, 0);
  }

  unary(op: Op, a: number): number {
    return op < Op.Sum ? this.append(op, a, 0) : this.shortList(op, a);
  }

  binary(op: Op, a: number, b: number): number {
    return op < Op.Sum ? this.append(op, a, b) : this.shortList(op, a, b);
  }

  /** A node over `operands[from … to - 1]`. */
  list(op: Op, operands: ArrayLike<number>, from = 0, to = operands.length): number {
    if (hasData(op)) throw new Error('a node with data must be made by dot, call or copyNode');
    const offset = this.listLength;
    if (offset + to - from > this.lists.length) this.lists = grown(this.lists, offset + to - from);
    for (let k = from; k < to; k++) this.lists[this.listLength++] = operands[k];
    return this.append(op, offset, to - from);
  }

  /** Σ coefficients[k]·nodes[k]. Only a copy gives `tag`, its first operand. */
  dot(coefficients: ArrayLike<number>, nodes: ArrayLike<number>, tag = this.constant(this.constantCount)): number {
    const place = this.constantCount;
    this.reserve(nodes.length);
    this.constants.set(coefficients, place);
    this.constantCount += nodes.length;
    return this.withData(Op.Dot, tag, nodes, place);
  }

  call(external: External, nodes: ArrayLike<number>, tag?: number): number {
    // A new array, since views share the old one.
    if (!this.externals.includes(external)) this.externals = [...this.externals, external];
    const place = this.externals.indexOf(external);
    return this.withData(Op.Call, tag ?? this.constant(place), nodes, place);
  }

  /** Makes room for so many more constants and as many operands, which saves growing in steps. */
  reserve(count: number): void {
    const [constants, operands] = [this.constantCount + count, this.listLength + count];
    if (constants > this.constants.length) this.constants = grown(this.constants, constants);
    if (operands > this.lists.length) this.lists = grown(this.lists, operands);
  }

  /** The nodes so far. The builder may go on; the view does not change. */
  view(): Graph {
    return {
      op: this.op.subarray(0, this.nodeCount),
      first: this.first.subarray(0, this.nodeCount),
      second: this.second.subarray(0, this.nodeCount),
      constants: this.constants.subarray(0, this.constantCount),
      lists: this.lists.subarray(0, this.listLength),
      ...(this.externals.length > 0 && { externals: this.externals }),
    };
  }

  /** Forgets what has been added since this view was taken. */
  revertTo({ op, constants, lists, externals = [] }: Graph): void {
    [this.nodeCount, this.constantCount, this.listLength] = [op.length, constants.length, lists.length];
    this.externals = externals;
  }

  /** The nodes, out of the builder's space. The builder is finished. */
  detach(): Graph {
    const { space } = this;
    return {
      op: space.detach(this.op, this.nodeCount),
      first: space.detach(this.first, this.nodeCount),
      second: space.detach(this.second, this.nodeCount),
      constants: space.detach(this.constants, this.constantCount),
      lists: space.detach(this.lists, this.listLength),
    };
  }

  private shortList(op: Op, ...operands: number[]): number {
    leaveWasm();
    return this.list(op, operands);
  }

  private withData(op: Op, tag: number, nodes: ArrayLike<number>, place: number): number {
    const offset = this.listLength;
    this.reserve(nodes.length + 2);
    this.listLength += nodes.length + 2;
    this.lists[offset] = tag;
    this.lists.set(nodes, offset + 1);
    this.lists[this.listLength - 1] = place;
    return this.append(op, offset, nodes.length + 1);
  }

  private append(op: Op, first: number, second: number): number {
    const node = this.nodeCount++;
    if (node === this.op.length) {
      this.op = grown(this.op, 0);
      this.first = grown(this.first, 0);
      this.second = grown(this.second, 0);
    }
    this.op[node] = op;
    this.first[node] = first;
    this.second[node] = second;
    return node;
  }
}
