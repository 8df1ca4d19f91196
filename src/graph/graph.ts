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
 */
export interface Graph {
  readonly op: Uint8Array;
  readonly first: Int32Array;
  readonly second: Int32Array;
  readonly constants: Float64Array;
  readonly lists: Int32Array;
}

export function operandCount(graph: Graph, node: number): number {
  const op = graph.op[node];
  return op < Op.Negate ? 0 : op < Op.Add ? 1 : op < Op.Sum ? 2 : graph.second[node];
}

export function operand(graph: Graph, node: number, position: number): number {
  if (graph.op[node] >= Op.Sum) return graph.lists[graph.first[node] + position];
  return position === 0 ? graph.first[node] : graph.second[node];
}

/** A copy of `array` with room for at least `length` elements. */
export function grown<T extends Uint8Array | Int32Array | Float64Array>(array: T, length: number): T {
  const larger = new (array.constructor as new (length: number) => T)(Math.max(length, 2 * array.length));
  larger.set(array);
  return larger;
}

/** Appends nodes to a graph. Each method returns the new node. */
export class GraphBuilder {
  private op: Uint8Array;
  private first: Int32Array;
  private second: Int32Array;
  private constants: Float64Array;
  private lists: Int32Array;
  private nodeCount = 0;
  private constantCount = 0;
  private listLength = 0;

  /** `capacity` is the number of nodes expected, at least 64; a good guess saves copying. */
  constructor(capacity = 64) {
    this.op = new Uint8Array(capacity);
    this.first = new Int32Array(capacity);
    this.second = new Int32Array(capacity);
    this.constants = new Float64Array(capacity >> 2);
    this.lists = new Int32Array(capacity >> 2);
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
    return this.append(op, a, 0);
  }

  binary(op: Op, a: number, b: number): number {
    return this.append(op, a, b);
  }

  /** A node over `operands[from … to - 1]`. */
  list(op: Op, operands: ArrayLike<number>, from = 0, to = operands.length): number {
    const offset = this.listLength;
    if (offset + to - from > this.lists.length) this.lists = grown(this.lists, offset + to - from);
    for (let k = from; k < to; k++) this.lists[this.listLength++] = operands[k];
    return this.append(op, offset, to - from);
  }

  /** The nodes so far. The builder may go on; the view does not change. */
  view(): Graph {
    return {
      op: this.op.subarray(0, this.nodeCount),
      first: this.first.subarray(0, this.nodeCount),
      second: this.second.subarray(0, this.nodeCount),
      constants: this.constants.subarray(0, this.constantCount),
      lists: this.lists.subarray(0, this.listLength),
    };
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
