import { grown } from '../../core/vector.js';
import { NO_NODE } from '../../graph/algebraic-model.js';
import { GraphBuilder, Op } from '../../graph/graph.js';
import { leaveWasm } from '../../wasm/loops.js';
import { Space } from '../../wasm/space.js';
import { COUNTED, derivedOperator, piecewiseLinear } from './derived-operators.js';
import type { Header } from './header.js';
import { Key, OPCODES } from './opcodes.js';
import type { Scanner } from './scanner.js';

const PIECEWISE_LINEAR = 64;
const REFUSED: Record<number, string> = {
  56: 'precision',
  61: 'numberof over strings',
  65: 'if-then-else over strings',
  74: 'alldiff',
  75: 'somesame',
};
/** Whole constants up to this size share one node each. */
const SMALL = 8;
/** Few files take less than `usual`. Compiled code cannot grow an array, so it reserves nodes by `least`. */
const BYTES_PER_NODE = { usual: 12, least: 4 };

const LIKELY_DEPTH = 20_000;

/** Turns prefix expressions into graph nodes, with its own stacks so that any depth is fine. */
export class ExpressionReader {
  readonly graph: GraphBuilder;
  /** 0 for an operator that is not a single node. */
  private readonly opOfCode = new Uint8Array(128);
  /** Variables, then defined variables. */
  private readonly variableNode: Int32Array;
  private readonly smallNode = new Int32Array(2 * SMALL + 1).fill(NO_NODE);
  private operands: Int32Array;
  /** For each open operator: its opcode, and the heights of `operands` at which it began and is complete. */
  private open: Int32Array;

  constructor(
    private readonly scanner: Scanner,
    private readonly header: Header,
    space: Space,
  ) {
    const nodes = Math.floor(scanner.bytes.length / BYTES_PER_NODE[space.heap ? 'least' : 'usual']);
    this.graph = new GraphBuilder(Math.max(64, nodes), space);
    this.operands = space.ints(space.heap ? Math.max(64, nodes >> 2) : 64);
    this.open = space.ints(3 * (space.heap ? LIKELY_DEPTH : 32));
    for (const [code, op] of OPCODES) this.opOfCode[code] = op;
    this.variableNode = space.ints(header.n + header.definedVariables).fill(NO_NODE);
  }

  /** A whole function, or NO_NODE if it is zero. */
  readFunction(): number {
    const node = this.read();
    return node === this.smallNode[SMALL] ? NO_NODE : node;
  }

  /** The V segment, after its key. */
  readDefinedVariable(): void {
    const { scanner, graph, variableNode } = this;
    const index = scanner.index(variableNode.length, 'defined variable');
    if (index < this.header.n)
      scanner.fail(`defined variable ${index} is among the header's ${this.header.n} variables`);
    if (variableNode[index] !== NO_NODE) scanner.fail(`variable ${index} is defined twice`);
    const count = scanner.count(Infinity, 'linear terms');
    scanner.integer();
    scanner.endRecord();
    const terms: number[] = [];
    for (let k = 0; k < count; k++) {
      const variable = this.readVariable();
      terms.push(graph.binary(Op.Multiply, this.constant(scanner.finite('a coefficient')), variable));
      scanner.endRecord();
    }
    const node = this.read();
    if (count === 0 || node !== this.smallNode[SMALL]) terms.push(node);
    variableNode[index] = terms.length === 1 ? terms[0] : graph.list(Op.Sum, terms);
  }

  private read(): number {
    const { scanner } = this;
    let height = 0;
    let top = -3;
    for (;;) {
      const key = scanner.key();
      let node: number;
      if (key === Key.Operator) {
        const code = scanner.opcode();
        if (code !== PIECEWISE_LINEAR) {
          const arity = this.readArity(code);
          top += 3;
          if (top === this.open.length) this.open = grown(this.open, 0);
          this.open[top] = code;
          this.open[top + 1] = height;
          this.open[top + 2] = height + arity;
          if (arity > 0) continue;
          node = this.constant(0);
          top -= 3;
        } else node = this.readPiecewiseLinear();
      } else node = this.readLeaf(key);

      for (; ; top -= 3) {
        if (top < 0) return node;
        if (height === this.operands.length) this.operands = grown(this.operands, 0);
        this.operands[height++] = node;
        if (height < this.open[top + 2]) break;
        node = this.apply(this.open[top], this.open[top + 1], height);
        height = this.open[top + 1];
      }
    }
  }

  private readArity(code: number): number {
    const { scanner } = this;
    const op = code >= 0 && code < this.opOfCode.length ? this.opOfCode[code] : 0;
    let arity = op === 0 ? this.derivedArity(code) : op < Op.Add ? 1 : op < Op.Sum ? 2 : op === Op.If ? 3 : COUNTED;
    scanner.endRecord();
    if (arity !== COUNTED) return arity;
    arity = scanner.count(Infinity, 'operands');
    if (arity === 0 && op !== Op.Sum) scanner.fail(`operator ${code} has no operands`);
    scanner.endRecord();
    return arity;
  }

  private derivedArity(code: number): number {
    leaveWasm();
    const name = REFUSED[code];
    const cause = name ? `the operator ${name} is not supported` : `operator ${code} is unknown`;
    return derivedOperator(code)?.arity ?? this.scanner.fail(cause);
  }

  private apply(code: number, from: number, to: number): number {
    const { graph, operands } = this;
    const op = this.opOfCode[code];
    if (op === 0) return this.applyDerived(code, from, to);
    if (op >= Op.Sum) return graph.list(op, operands, from, to);
    return op < Op.Add ? graph.unary(op, operands[from]) : graph.binary(op, operands[from], operands[from + 1]);
  }

  private applyDerived(code: number, from: number, to: number): number {
    leaveWasm();
    return derivedOperator(code)!.build(this.graph, this.operands.subarray(from, to));
  }

  private readLeaf(key: number): number {
    const node = key === Key.Variable ? this.readVariable() : this.constant(this.readNumber(key));
    this.scanner.endRecord();
    return node;
  }

  private readNumber(key: number): number {
    const { scanner } = this;
    if (key === Key.Real) return scanner.real();
    if (key === Key.Short) return scanner.short();
    if (key === Key.Long) return scanner.integer();
    if (key === Key.Call) scanner.fail('imported functions are not supported');
    if (key === Key.String) scanner.fail('strings in expressions are not supported');
    return scanner.unexpected(key, 'an operator, a variable or a number');
  }

  private readVariable(): number {
    const index = this.scanner.index(this.variableNode.length, 'variable');
    const node = this.variableNode[index];
    if (node !== NO_NODE) return node;
    if (index >= this.header.n) this.scanner.fail(`defined variable ${index} is used before its definition`);
    return (this.variableNode[index] = this.graph.variable(index));
  }

  private readPiecewiseLinear(): number {
    leaveWasm();
    const { scanner } = this;
    scanner.endRecord();
    const slopes = scanner.count(Infinity, 'slopes');
    if (slopes === 0) scanner.fail('a piecewise-linear term has no slopes');
    scanner.endRecord();
    const numbers: number[] = [];
    while (numbers.length < 2 * slopes - 1) {
      numbers.push(this.readNumber(scanner.key()));
      if (!Number.isFinite(numbers.at(-1))) scanner.fail('a slope or breakpoint is infinite');
      scanner.endRecord();
    }
    return piecewiseLinear(this.graph, numbers, this.readLeaf(scanner.key()));
  }

  private constant(value: number): number {
    const whole = value | 0;
    if (whole !== value || whole > SMALL || whole < -SMALL) return this.graph.constant(value);
    if (this.smallNode[whole + SMALL] === NO_NODE) this.smallNode[whole + SMALL] = this.graph.constant(whole);
    return this.smallNode[whole + SMALL];
  }
}
