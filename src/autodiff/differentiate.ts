import { Op } from '../graph/graph.js';
import { OPERATIONS } from '../graph/table.js';
import { Algebra, type Formula, inputBit, type Node, Step } from './algebra.js';
import type { Callee } from './external-calls.js';
import { partial } from './partials.js';
import { type Shape, TOKEN_BITS, WHOLE_POWER } from './shapes.js';

/** A shape's value and derivatives as formulas. */
export interface Derivatives {
  readonly nodes: readonly Node[];
  readonly callees: readonly Callee[];
  readonly value: Formula;
  readonly gradient: readonly Formula[];
  /** The second derivatives that are not always zero, and for each its two inputs in `pairs`. */
  readonly curvatures: readonly Formula[];
  readonly pairs: readonly number[];
  /** Whether it chooses between operands, of which the idle ones may be undefined. */
  readonly branches: boolean;
}

/** Reverse mode for the gradient, and forward mode over that for the Hessian. */
export function differentiate(shape: Shape, withHessian = true): Derivatives {
  const algebra = new Algebra();
  const inputs: Formula[] = [];
  for (let i = 0; i < shape.inputCount; i++) inputs.push(algebra.input(i));
  const value = parse(algebra, shape.tokens, inputs);
  const branches = algebra.nodes.some((node) => node.op === Op.If);
  const chain = new ChainRule(algebra, branches);
  const adjoints = chain.adjoints(value);
  const gradient = inputs.map(({ node }) => adjoints[node.id]);
  const curvatures: Formula[] = [];
  const pairs: number[] = [];
  const curved = withHessian && gradient.some(({ node }) => node.inputs !== 0);
  for (let j = 0; curved && j < inputs.length; j++) {
    const tangents: Formula[] = [];
    for (let i = j; i < inputs.length; i++) {
      const curvature = algebra.scaled(chain.tangent(gradient[i].node, j, tangents), gradient[i].scale);
      if (curvature.scale === 0) continue;
      curvatures.push(curvature);
      pairs.push(i, j);
    }
  }
  return { nodes: algebra.nodes, callees: algebra.callees, value, gradient, curvatures, pairs, branches };
}

class ChainRule {
  private readonly partials: Formula[][] = [];

  constructor(
    private readonly algebra: Algebra,
    private readonly branches: boolean,
  ) {}

  /** The derivative of `value` in each node, by id. */
  adjoints(value: Formula): Formula[] {
    const { algebra } = this;
    const adjoints = algebra.nodes.map(() => algebra.zero);
    adjoints[value.node.id] = algebra.literal(value.scale);
    for (let id = value.node.id; id > 0; id--) {
      const node = algebra.nodes[id];
      if (node.inputs === 0 || adjoints[id].scale === 0) continue;
      for (let k = 0; k < node.operands.length; k++) {
        const operand = node.operands[k];
        if (operand.inputs === 0) continue;
        adjoints[operand.id] = algebra.add(adjoints[operand.id], this.through(node, k, adjoints[id]));
      }
    }
    return adjoints;
  }

  /** The derivative of `node` in one input; `known` remembers those found so far. */
  tangent(node: Node, input: number, known: Formula[]): Formula {
    const { algebra } = this;
    if ((node.inputs & inputBit(input)) === 0) return algebra.zero;
    if (node.op === Step.Input) return node.immediate === input ? algebra.one : algebra.zero;
    if (known[node.id]) return known[node.id];
    let sum = algebra.zero;
    for (let k = 0; k < node.operands.length; k++) {
      const tangent = this.tangent(node.operands[k], input, known);
      if (tangent.scale !== 0) sum = algebra.add(sum, this.through(node, k, tangent));
    }
    return (known[node.id] = sum);
  }

  private through(node: Node, position: number, derivative: Formula): Formula {
    const local = ((this.partials[node.id] ??= [])[position] ??= partial(this.algebra, node, position));
    const absorbing = this.branches || node.op === Step.Absorb;
    return this.algebra.multiply(derivative, local, absorbing ? Step.Absorb : Op.Multiply);
  }
}

function parse(algebra: Algebra, tokens: readonly number[], inputs: readonly Formula[]): Formula {
  let position = 0;
  let constants = 0;
  const next = (): Formula => {
    const op = tokens[position] & ((1 << TOKEN_BITS) - 1);
    const number = tokens[position++] >>> TOKEN_BITS;
    if (op === Op.Variable) return inputs[number];
    if (op === Op.Constant) return algebra.constant(constants++);
    if (op === Op.Call)
      return algebra.call({ external: tokens[position++], along: [] }, Array.from({ length: number - 1 }, next));
    let a = next();
    if (op === Op.Negate) return algebra.scaled(a, -1);
    if (OPERATIONS[op].unary) return algebra.apply(op, a);
    if (op === Op.Power && number > 0) return algebra.wholePower(a, number - WHOLE_POWER);
    if (op === Op.If) return algebra.apply(op, a, next(), next());
    for (let k = op < Op.Sum ? 2 : number; k > 1; k--) a = combine(algebra, op, a, next());
    return a;
  };
  return next();
}

function combine(algebra: Algebra, op: Op, a: Formula, b: Formula): Formula {
  if (op === Op.Add || op === Op.Sum) return algebra.add(a, b);
  if (op === Op.Subtract) return algebra.subtract(a, b);
  if (op === Op.Multiply) return algebra.multiply(a, b);
  // In a tie the earlier operand is the active one.
  if (op === Op.Min) return algebra.apply(Op.If, algebra.apply(Op.Less, b, a), b, a);
  if (op === Op.Max) return algebra.apply(Op.If, algebra.apply(Op.Less, a, b), b, a);
  return algebra.apply(op, a, b);
}
