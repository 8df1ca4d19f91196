import { Op } from '../graph/graph.js';
import type { Calculus } from '../graph/operation.js';
import { OPERATIONS } from '../graph/table.js';
import type { Callee } from './external-calls.js';

/** What a formula may hold besides the graph's operators, numbered after them. `q` is the node's `immediate`. */
export const enum Step {
  One = 128,
  /** Input number q. */
  Input,
  /** Constant number q. */
  Constant,
  /** q·a */
  Scale,
  /** a + q */
  Shift,
  /** a + q·b */
  AddScaled,
  /** a·b, but 0 if either is 0, whatever the other. */
  Absorb,
  Reciprocal,
  /** a^b, given c = a^(b + 1). */
  LowerPower,
  // Found in programs only
  Weigh,
  AddResult,
  AddCurvature,
}

export interface Node {
  /** Operands have smaller ids. */
  readonly id: number;
  readonly op: Op | Step;
  readonly operands: readonly Node[];
  readonly immediate: number;
  /** One bit for each input in which the node has a derivative; inputs from 30 on share a bit. */
  readonly inputs: number;
  /** The nodes whose latest operand is this one, as a linked list. */
  firstUser: Node | undefined;
  readonly nextUser: Node | undefined;
}

/** scale·node. Signs and the literal factors of differentiation gather in the scale, and so cost no instruction. */
export interface Formula {
  readonly scale: number;
  readonly node: Node;
}

/** Builds the formulas of one shape, simplifying them and sharing equal nodes. */
export class Algebra implements Calculus<Formula> {
  readonly nodes: Node[] = [];
  /** What each Call calls, by its `immediate`. */
  readonly callees: Callee[] = [];
  private readonly calleeIndex = new Map<string, number>();
  readonly one: Formula = { scale: 1, node: this.append(Step.One, [], 0, 0, undefined) };
  readonly zero = this.literal(0);

  literal(value: number): Formula {
    return { scale: value, node: this.one.node };
  }

  input(index: number): Formula {
    return { scale: 1, node: this.append(Step.Input, [], index, inputBit(index), undefined) };
  }

  constant(index: number): Formula {
    return { scale: 1, node: this.append(Step.Constant, [], index, 0, undefined) };
  }

  scaled(a: Formula, factor: number): Formula {
    return a.scale * factor === 0 ? this.zero : { scale: a.scale * factor, node: a.node };
  }

  add(a: Formula, b: Formula): Formula {
    if (a.scale === 0) return b;
    if (b.scale === 0) return a;
    if (a.node === b.node) return this.scaled(plain(a.node), a.scale + b.scale);
    if (a.node.id < b.node.id) return this.add(b, a);
    const shift = b.node === this.one.node;
    const operands = shift ? [a.node] : [a.node, b.node];
    return { scale: a.scale, node: this.find(shift ? Step.Shift : Step.AddScaled, operands, b.scale / a.scale) };
  }

  subtract(a: Formula, b: Formula): Formula {
    return this.add(a, this.scaled(b, -1));
  }

  multiply(a: Formula, b: Formula, op: Op.Multiply | Step.Absorb = Op.Multiply): Formula {
    if (a.node.id < b.node.id) return this.multiply(b, a, op);
    if (b.node === this.one.node) return this.scaled(a, b.scale);
    return { scale: a.scale * b.scale, node: this.find(op, [a.node, b.node], 0) };
  }

  absorb(a: Formula, b: Formula): Formula {
    return this.multiply(a, b, Step.Absorb);
  }

  square(a: Formula): Formula {
    return this.multiply(a, a);
  }

  reciprocal(a: Formula): Formula {
    if (a.scale === 0) return this.apply(Step.Reciprocal, a);
    return { scale: 1 / a.scale, node: a.node === this.one.node ? a.node : this.find(Step.Reciprocal, [a.node], 0) };
  }

  wholePower(a: Formula, exponent: number): Formula {
    if (exponent < 0) return this.reciprocal(this.wholePower(a, -exponent));
    if (exponent === 0) return this.one;
    const even = this.square(this.wholePower(a, exponent >> 1));
    return exponent % 2 === 0 ? even : this.multiply(even, a);
  }

  lowerPower(base: Formula, exponent: Formula, higher: Formula): Formula {
    return this.apply(Step.LowerPower, base, exponent, higher);
  }

  /** Any other operator. */
  apply(op: Op | Step, ...operands: Formula[]): Formula {
    return plain(this.find(op, this.nodesOf(operands), 0));
  }

  call(callee: Callee, operands: Formula[]): Formula {
    const key = `${callee.external} ${callee.along}`;
    if (!this.calleeIndex.has(key)) this.calleeIndex.set(key, this.callees.push(callee) - 1);
    return plain(this.find(Op.Call, this.nodesOf(operands), this.calleeIndex.get(key)!));
  }

  private nodesOf(formulas: Formula[]): Node[] {
    return formulas.map(({ scale, node }) => (scale === 1 ? node : this.find(Step.Scale, [node], scale)));
  }

  private find(op: Op | Step, operands: Node[], immediate: number): Node {
    let latest = operands[0];
    let inputs = 0;
    for (let k = 0; k < operands.length; k++) {
      if (operands[k].id > latest.id) latest = operands[k];
      inputs |= operands[k].inputs;
    }
    for (let user = latest.firstUser; user; user = user.nextUser) {
      const other = user.operands;
      if (user.op !== op || user.immediate !== immediate) continue;
      if (other.length === operands.length && other.every((node, k) => node === operands[k])) return user;
    }
    return (latest.firstUser = this.append(op, operands, immediate, isFlat(op) ? 0 : inputs, latest.firstUser));
  }

  private append(op: Op | Step, operands: Node[], immediate: number, inputs: number, nextUser?: Node): Node {
    const node = { id: this.nodes.length, op, operands, immediate, inputs, firstUser: undefined, nextUser };
    this.nodes.push(node);
    return node;
  }
}

export function inputBit(index: number): number {
  return 1 << Math.min(index, 30);
}

export function plain(node: Node): Formula {
  return { scale: 1, node };
}

/** Whether the operator is constant between its jumps. */
function isFlat(op: number): boolean {
  return op < Op.Call && !OPERATIONS[op].derivatives;
}
