import { Op } from '../graph/graph.js';
import { type Algebra, type Formula, type Node, Step, plain } from './algebra.js';

/** The derivative of a node in its operand at `position`. Second derivatives come from applying this twice. */
export function partial(algebra: Algebra, node: Node, position: number): Formula {
  if (node.operands.length === 1) return unaryPartial(algebra, node);
  const v = plain(node);
  const a = plain(node.operands[0]);
  const b = plain(node.operands[1]);
  const inFirst = position === 0;
  switch (node.op) {
    case Step.AddScaled:
      return inFirst ? algebra.one : algebra.literal(node.immediate);
    case Op.Multiply:
    case Step.Absorb:
      return inFirst ? b : a;
    case Op.Divide:
      return inFirst ? algebra.reciprocal(b) : algebra.scaled(algebra.multiply(v, algebra.reciprocal(b)), -1);
    case Op.Power:
    case Step.LowerPower:
    case Op.SignPower:
      return position < 2 ? powerPartial(algebra, node, inFirst) : algebra.zero;
    case Op.Atan2: {
      const inverse = algebra.reciprocal(algebra.add(algebra.square(a), algebra.square(b)));
      return algebra.multiply(inFirst ? b : algebra.scaled(a, -1), inverse);
    }
    case Op.Remainder: {
      if (inFirst) return algebra.one;
      const quotient = algebra.apply(Op.Divide, algebra.subtract(a, v), b);
      return algebra.scaled(algebra.apply(Op.Floor, algebra.add(quotient, algebra.literal(0.5))), -1);
    }
    default: {
      // If
      const otherwise = algebra.apply(Op.Not, a);
      return inFirst ? algebra.zero : position === 1 ? algebra.subtract(algebra.one, otherwise) : otherwise;
    }
  }
}

/** The absorbing products give the limits at a = 0: x^0 and 0^y are flat, and x^1 has no curvature. */
function powerPartial(algebra: Algebra, node: Node, inBase: boolean): Formula {
  const v = plain(node);
  const exponent = plain(node.operands[1]);
  const signed = node.op === Op.SignPower;
  const base = signed ? algebra.apply(Op.Abs, plain(node.operands[0])) : plain(node.operands[0]);
  if (!inBase) return algebra.multiply(v, algebra.apply(Op.Log, base), Step.Absorb);
  const lowered = algebra.subtract(exponent, algebra.one);
  const power = signed ? algebra.apply(Op.Power, base, lowered) : algebra.apply(Step.LowerPower, base, lowered, v);
  return algebra.multiply(exponent, power, Step.Absorb);
}

function unaryPartial(algebra: Algebra, node: Node): Formula {
  const { one } = algebra;
  const v = plain(node);
  const a = plain(node.operands[0]);
  const inverseRoot = (radicand: Formula): Formula => algebra.reciprocal(algebra.apply(Op.Sqrt, radicand));
  // 1 - a², in the form that keeps its digits near ±1.
  const complement = (): Formula => algebra.multiply(algebra.subtract(one, a), algebra.add(one, a));
  switch (node.op) {
    case Step.Scale:
      return algebra.literal(node.immediate);
    case Step.Shift:
      return one;
    case Step.Reciprocal:
      return algebra.scaled(algebra.square(v), -1);
    case Op.Abs:
      return algebra.add(one, algebra.scaled(algebra.apply(Op.Less, a, algebra.zero), -2));
    case Op.Sqrt:
      return algebra.scaled(algebra.reciprocal(v), 0.5);
    case Op.Exp:
      return v;
    case Op.Log:
      return algebra.reciprocal(a);
    case Op.Log10:
      return algebra.scaled(algebra.reciprocal(a), Math.LOG10E);
    case Op.Sin:
      return algebra.apply(Op.Cos, a);
    case Op.Cos:
      return algebra.scaled(algebra.apply(Op.Sin, a), -1);
    case Op.Tan:
      return algebra.add(one, algebra.square(v));
    case Op.Asin:
      return inverseRoot(complement());
    case Op.Acos:
      return algebra.scaled(inverseRoot(complement()), -1);
    case Op.Atan:
      return algebra.reciprocal(algebra.add(one, algebra.square(a)));
    case Op.Sinh:
      return algebra.apply(Op.Cosh, a);
    case Op.Cosh:
      return algebra.apply(Op.Sinh, a);
    case Op.Tanh:
      return algebra.subtract(one, algebra.square(v));
    case Op.Asinh:
      return inverseRoot(algebra.add(one, algebra.square(a)));
    case Op.Acosh:
      return inverseRoot(algebra.scaled(complement(), -1));
    case Op.Atanh:
      return algebra.reciprocal(complement());
    default: // Logistic
      return algebra.multiply(v, algebra.apply(Op.Logistic, algebra.scaled(a, -1)));
  }
}
