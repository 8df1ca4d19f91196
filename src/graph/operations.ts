// What each operator means. Comparisons and choices pass NaN on, so that an undefined point is never hidden.
import { type Graph, Op } from './graph.js';

export function applyUnary(op: number, a: number): number {
  switch (op) {
    case Op.Negate:
      return -a;
    case Op.Abs:
      return Math.abs(a);
    case Op.Sqrt:
      return Math.sqrt(a);
    case Op.Exp:
      return Math.exp(a);
    case Op.Log:
      return Math.log(a);
    case Op.Log10:
      return Math.log10(a);
    case Op.Sin:
      return Math.sin(a);
    case Op.Cos:
      return Math.cos(a);
    case Op.Tan:
      return Math.tan(a);
    case Op.Asin:
      return Math.asin(a);
    case Op.Acos:
      return Math.acos(a);
    case Op.Atan:
      return Math.atan(a);
    case Op.Sinh:
      return Math.sinh(a);
    case Op.Cosh:
      return Math.cosh(a);
    case Op.Tanh:
      return Math.tanh(a);
    case Op.Asinh:
      return Math.asinh(a);
    case Op.Acosh:
      return Math.acosh(a);
    case Op.Atanh:
      return Math.atanh(a);
    case Op.Logistic:
      return 1 / (1 + Math.exp(-a));
    case Op.Floor:
      return Math.floor(a);
    case Op.Ceil:
      return Math.ceil(a);
    default: // Not
      return choose(a, 0, 1);
  }
}

export function applyBinary(op: number, a: number, b: number): number {
  switch (op) {
    case Op.Add:
      return a + b;
    case Op.Subtract:
      return a - b;
    case Op.Multiply:
      return a * b;
    case Op.Divide:
      return a / b;
    case Op.Power:
      return b === 2 ? a * a : a ** b;
    case Op.SignPower:
      return a === 0 && b >= 0 ? 0 : Math.sign(a) * Math.abs(a) ** b;
    case Op.Atan2:
      return Math.atan2(a, b);
    case Op.Remainder:
      return a % b;
    case Op.Less:
      return a < b ? 1 : a >= b ? 0 : NaN;
    case Op.LessEqual:
      return a <= b ? 1 : a > b ? 0 : NaN;
    case Op.Equal:
      return a === b ? 1 : a < b || a > b ? 0 : NaN;
    case Op.And:
      return choose(a, choose(b, 1, 0), 0);
    default: // Or
      return choose(a, 1, choose(b, 1, 0));
  }
}

export function choose(condition: number, ifTrue: number, ifFalse: number): number {
  return condition === 0 ? ifFalse : condition === condition ? ifTrue : NaN;
}

/** The value of a node that is not a leaf, from the values of its operands. */
export function applyNode(graph: Graph, node: number, values: Float64Array): number {
  const op = graph.op[node];
  const first = graph.first[node];
  const second = graph.second[node];
  if (op < Op.Add) return applyUnary(op, values[first]);
  if (op < Op.Sum) return applyBinary(op, values[first], values[second]);
  const { lists } = graph;
  if (op === Op.If) return choose(values[lists[first]], values[lists[first + 1]], values[lists[first + 2]]);
  let result = op === Op.Sum ? 0 : op === Op.Min ? Infinity : -Infinity;
  for (let k = first; k < first + second; k++) {
    const value = values[lists[k]];
    result = op === Op.Sum ? result + value : op === Op.Min ? Math.min(result, value) : Math.max(result, value);
  }
  return result;
}
