import { type GraphBuilder, Op } from '../../graph/graph.js';

/** In place of a number of operands: the file gives it. */
export const COUNTED = -1;

/** An operator of the file that the graph spells with other nodes. */
interface DerivedOperator {
  readonly arity: number;
  readonly build: (graph: GraphBuilder, operands: Int32Array) => number;
}

function binary(build: (graph: GraphBuilder, a: number, b: number) => number): DerivedOperator {
  return { arity: 2, build: (graph, [a, b]) => build(graph, a, b) };
}

function overTruths(op: Op): DerivedOperator {
  const build = (graph: GraphBuilder, operands: Int32Array): number => {
    const truths = operands.map((a) => graph.unary(Op.Not, graph.unary(Op.Not, a)));
    return graph.list(op, truths);
  };
  return { arity: COUNTED, build };
}

function positivePart(graph: GraphBuilder, a: number): number {
  return graph.list(Op.Max, [a, graph.constant(0)]);
}

function truncate(graph: GraphBuilder, a: number): number {
  const negative = graph.binary(Op.Less, a, graph.constant(0));
  return graph.list(Op.If, [negative, graph.unary(Op.Ceil, a), graph.unary(Op.Floor, a)]);
}

function round(graph: GraphBuilder, a: number): number {
  const half = graph.binary(Op.Multiply, graph.constant(0.5), graph.binary(Op.SignPower, a, graph.constant(0)));
  return truncate(graph, graph.binary(Op.Add, a, half));
}

function toDecimals(toWhole: (graph: GraphBuilder, a: number) => number): DerivedOperator {
  return binary((graph, a, decimals) => {
    const unit = graph.binary(Op.Power, graph.constant(10), decimals);
    return graph.binary(Op.Divide, toWhole(graph, graph.binary(Op.Multiply, a, unit)), unit);
  });
}

function numberOf(graph: GraphBuilder, operands: Int32Array): number {
  const matches = operands.subarray(1).map((a) => graph.binary(Op.Equal, operands[0], a));
  return graph.list(Op.Sum, matches);
}

export function derivedOperator(opcode: number): DerivedOperator | undefined {
  switch (opcode) {
    case 6: // less
      return binary((graph, a, b) => positivePart(graph, graph.binary(Op.Subtract, a, b)));
    case 28: // ≥
    case 63: // atmost
      return binary((graph, a, b) => graph.binary(Op.LessEqual, b, a));
    case 29: // >
    case 67: // not atleast
      return binary((graph, a, b) => graph.binary(Op.Less, b, a));
    case 30: // ≠
    case 69: // not exactly
      return binary((graph, a, b) => graph.unary(Op.Not, graph.binary(Op.Equal, a, b)));
    case 55: // div
      return binary((graph, a, b) => truncate(graph, graph.binary(Op.Divide, a, b)));
    case 57:
      return toDecimals(round);
    case 58:
      return toDecimals(truncate);
    case 59: // count
      return overTruths(Op.Sum);
    case 60:
      return { arity: COUNTED, build: numberOf };
    case 62: // atleast
      return binary((graph, a, b) => graph.binary(Op.LessEqual, a, b));
    case 66: // exactly
      return binary((graph, a, b) => graph.binary(Op.Equal, a, b));
    case 68: // not atmost
      return binary((graph, a, b) => graph.binary(Op.Less, a, b));
    case 70: // forall
      return overTruths(Op.Min);
    case 71: // exists
      return overTruths(Op.Max);
    case 72: // implies … else
      return { arity: 3, build: (graph, operands) => graph.list(Op.If, operands) };
    case 73: // iff
      return binary((graph, a, b) => graph.binary(Op.Equal, graph.unary(Op.Not, a), graph.unary(Op.Not, b)));
    case 76: // x^constant and constant^x, as two libraries number them
    case 78:
    case 81:
    case 83:
      return binary((graph, a, b) => graph.binary(Op.Power, a, b));
    case 77: // x²
    case 82:
      return { arity: 1, build: (graph, [a]) => graph.binary(Op.Power, a, graph.constant(2)) };
    default:
      return undefined;
  }
}

/** The function of `argument` that is 0 at 0, from alternating slopes and breakpoints: a sum of hinges. */
export function piecewiseLinear(graph: GraphBuilder, numbers: readonly number[], argument: number): number {
  const terms = [graph.binary(Op.Multiply, graph.constant(numbers[0]), argument)];
  let offset = 0;
  for (let k = 1; k < numbers.length; k += 2) {
    const bend = numbers[k + 1] - numbers[k - 1];
    const hinge = positivePart(graph, graph.binary(Op.Subtract, argument, graph.constant(numbers[k])));
    terms.push(graph.binary(Op.Multiply, graph.constant(bend), hinge));
    offset -= bend * Math.max(-numbers[k], 0);
  }
  terms.push(graph.constant(offset));
  return graph.list(Op.Sum, terms);
}
