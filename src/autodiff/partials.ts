import { Op } from '../graph/graph.js';
import { OPERATIONS } from '../graph/table.js';
import { type Algebra, type Formula, type Node, Step, plain } from './algebra.js';

/** The derivative of a node in its operand at `position`. Second derivatives come from applying this twice. */
export function partial(algebra: Algebra, node: Node, position: number): Formula {
  const v = plain(node);
  const a = plain(node.operands[0]);
  const b = plain(node.operands[1] ?? node);
  const asIn = (op: number): Formula => OPERATIONS[op].derivatives![position](algebra, v, a, b);
  switch (node.op) {
    case Step.Scale:
      return algebra.literal(node.immediate);
    case Step.Shift:
      return algebra.one;
    case Step.AddScaled:
      return position === 0 ? algebra.one : algebra.literal(node.immediate);
    case Step.Reciprocal:
      return algebra.scaled(algebra.square(v), -1);
    case Step.Absorb:
      return asIn(Op.Multiply);
    case Step.LowerPower:
      return position < 2 ? asIn(Op.Power) : algebra.zero;
    case Op.Call: {
      const { external, along } = algebra.callees[node.immediate];
      return algebra.call({ external, along: [...along, position].sort() }, node.operands.map(plain));
    }
    default:
      return asIn(node.op);
  }
}
