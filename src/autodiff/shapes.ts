import { dataOf, Op } from '../graph/graph.js';
import { IntList } from '../graph/lists.js';
import { Kind, type NodeAnalysis } from '../graph/node-analysis.js';
import { Space } from '../wasm/space.js';
import type { Intermediates } from './intermediates.js';

/**
 * A term with its variables and constants taken out, in prefix order. A token is an Op in its low byte, under a number:
 * which input for Variable, how many operands for a list, and for Power 0 or WHOLE_POWER plus a literal exponent.
 * A Call is followed by a token that is its place in the graph's externals.
 */
export interface Shape {
  readonly tokens: readonly number[];
  readonly inputCount: number;
  readonly constantCount: number;
}

export const TOKEN_BITS = 8;
/** Exponents up to this size belong to the shape, and are worked out by multiplying. */
const LARGEST_WHOLE_POWER = 8;
export const WHOLE_POWER = LARGEST_WHOLE_POWER + 1;

/** Compiled code cannot grow an array, so a model with more variety is sorted by JavaScript. */
const LIKELY_STATES = 10_000;

/** The fields of a state of the trie of known shapes. */
const enum State {
  Token,
  Parent,
  Child,
  Sibling,
  Shape,
  Size,
}

/** Sorts terms into shapes, and lists what each term fills its shape with. */
export class ShapeFinder {
  /** Term after term: the columns of its distinct inputs, and the nodes of its constants. */
  readonly inputs: IntList;
  readonly constants: IntList;
  private readonly rank: Int32Array | undefined;
  private readonly trie: IntList;
  /** Triples: the state at which a shape ends, and its numbers of inputs and constants. */
  private readonly ends: IntList;
  /** The operands still to be visited, the next one last. */
  private readonly pending: IntList;
  private state = 0;
  private firstInput = 0;
  /** For each column, 1 + its latest place in `inputs`. */
  private readonly seenAt: Int32Array;

  constructor(
    private readonly analysis: NodeAnalysis,
    { nodes, rank }: Intermediates,
    private readonly n: number,
    space: Space,
  ) {
    const { kind, graph } = analysis;
    const states = space.heap ? LIKELY_STATES : 0;
    this.rank = nodes.length > 0 ? rank : undefined;
    this.inputs = new IntList(kind.length + graph.lists.length, space);
    this.constants = new IntList(kind.length, space);
    this.trie = new IntList(State.Size * states, space);
    this.ends = new IntList(states, space);
    this.pending = new IntList(states, space);
    this.seenAt = space.ints(n + nodes.length);
    this.addState(0, 0);
  }

  get shapeCount(): number {
    return this.ends.length / 3;
  }

  shapes(): Shape[] {
    const { data } = this.trie;
    return Array.from({ length: this.shapeCount }, (_, shape) => {
      const [end, inputCount, constantCount] = this.ends.data.subarray(3 * shape);
      const tokens: number[] = [];
      for (let state = end; state > 0; state = data[state + State.Parent]) tokens.push(data[state]);
      return { tokens: tokens.reverse(), inputCount, constantCount };
    });
  }

  /** The column of a variable or an intermediate, or -1. */
  columnOf(node: number): number {
    const { graph } = this.analysis;
    if (graph.op[node] === Op.Variable) return graph.first[node];
    return !this.rank || this.rank[node] === 0 ? -1 : this.n + this.rank[node] - 1;
  }

  /** Records the term at `root` and returns its shape's index. */
  add(root: number): number {
    const { pending, ends } = this;
    const firstConstant = this.constants.length;
    this.firstInput = this.inputs.length;
    this.state = 0;
    for (pending.push(root); pending.length > 0;) {
      const node = pending.data[--pending.length];
      // An intermediate is an input to every term but its own.
      const column = node === root ? -1 : this.columnOf(node);
      if (this.analysis.kind[node] < Kind.Linear) {
        this.constants.push(node);
        this.advance(Op.Constant);
      } else if (column >= 0) this.visitInput(column);
      else this.visitOperator(node);
    }
    const { data } = this.trie;
    if (data[this.state + State.Shape] === 0) {
      ends.push(this.state);
      ends.push(this.inputs.length - this.firstInput);
      ends.push(this.constants.length - firstConstant);
      data[this.state + State.Shape] = this.shapeCount;
    }
    return data[this.state + State.Shape] - 1;
  }

  private visitInput(column: number): void {
    if (this.seenAt[column] <= this.firstInput) {
      this.inputs.push(column);
      this.seenAt[column] = this.inputs.length;
    }
    this.advance(Op.Variable | ((this.seenAt[column] - 1 - this.firstInput) << TOKEN_BITS));
  }

  private visitOperator(node: number): void {
    const { pending } = this;
    const { graph, kind, value } = this.analysis;
    const op = graph.op[node];
    const a = graph.first[node];
    const b = graph.second[node];
    if (op >= Op.Sum) {
      this.advance(op | (b << TOKEN_BITS));
      if (op === Op.Call) this.advance(dataOf(graph, node));
      for (let k = a + b - 1; k >= (op === Op.Call ? a + 1 : a); k--) pending.push(graph.lists[k]);
      return;
    }
    const negates = op === Op.Multiply && kind[a] === Kind.Literal && value[a] === -1;
    const token = negates ? Op.Negate : op === Op.Power && kind[b] === Kind.Literal ? powerToken(value[b]) : op;
    this.advance(token);
    if (negates || (op >= Op.Add && token === op)) pending.push(b);
    if (!negates) pending.push(a);
  }

  private advance(token: number): void {
    const { data } = this.trie;
    let next = data[this.state + State.Child];
    while (next !== 0 && data[next] !== token) next = data[next + State.Sibling];
    this.state = next === 0 ? this.addState(token, this.state) : next;
  }

  private addState(token: number, parent: number): number {
    const state = this.trie.length;
    for (let field = 0; field < State.Size; field++) this.trie.push(0);
    const { data } = this.trie;
    data[state + State.Token] = token;
    data[state + State.Parent] = parent;
    data[state + State.Sibling] = data[parent + State.Child];
    data[parent + State.Child] = state;
    return state;
  }
}

function powerToken(exponent: number): number {
  if (exponent === 0.5) return Op.Sqrt;
  const whole = Number.isInteger(exponent) && Math.abs(exponent) <= LARGEST_WHOLE_POWER;
  return whole ? Op.Power | ((WHOLE_POWER + exponent) << TOKEN_BITS) : Op.Power;
}
