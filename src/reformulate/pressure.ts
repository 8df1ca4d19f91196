// For each node, whether the objective or a constraint can gain from a lower or a higher value, by the signs and
// monotonicity of its users.
import { NO_NODE, type AlgebraicModel } from '../graph/algebraic-model.js';
import { Curvature } from '../graph/curvature.js';
import { Op, operand, operandCount } from '../graph/graph.js';
import { isCombination, Kind, type NodeAnalysis } from '../graph/node-analysis.js';
import type { Ranges } from '../graph/ranges.js';
import { Summands } from '../graph/summands.js';
import { OPERATIONS } from '../graph/table.js';

/** Flags. A node that the model does not use has none. */
export const enum Pressure {
  /** The objective or a constraint may gain from a lower value, or from a higher one. */
  Down = 1,
  Up = 2,
  Both = 3,
  /** That holds only while the node stays within its range. */
  Ranged = 4,
  /** It lies under a condition, and need not even be defined. */
  Conditional = 8,
  /** Some use of it preserves a kink, as |u|² does not. */
  Sharp = 16,
}

/** Without `ranges`, a sign passes only through sums and constant factors. */
export function pressuresOn(model: AlgebraicModel, analysis: NodeAnalysis, ranges?: Ranges): Uint8Array {
  const summands = new Summands(analysis);
  const { graph, kind, value } = analysis;
  const pressures = new Uint8Array(graph.op.length);
  const press = (node: number, pressure: number): void => {
    if (node !== NO_NODE && pressure !== 0) pressures[node] |= pressure | Pressure.Sharp;
  };
  const between = (lower: number, upper: number): number =>
    (upper < Infinity ? Pressure.Down : 0) | (lower > -Infinity ? Pressure.Up : 0);
  press(model.objectiveNode, model.maximize ? Pressure.Up : Pressure.Down);
  model.rowNode.forEach((node, i) => press(node, between(model.rowLower[i], model.rowUpper[i])));
  for (const { row } of model.complements) press(model.rowNode[row], Pressure.Both);
  for (const each of model.disjunctions ?? []) {
    if (each.kind === 'indicator') press(model.rowNode[each.row], between(each.lower, each.upper));
  }

  for (let node = graph.op.length - 1; node >= 0; node--) {
    const op = graph.op[node];
    const own = pressures[node] & ~Pressure.Sharp;
    if (own === 0 || kind[node] < Kind.General) continue;
    if (isCombination(analysis, node)) {
      summands.push(node, 1);
      summands.next();
      for (summands.open(); summands.next();) press(summands.node, through(own, summands.factor || 1));
      continue;
    }
    const count = operandCount(graph, node);
    if (!ranges) {
      for (let k = 0; k < count; k++) press(operand(graph, node, k), Pressure.Both);
      continue;
    }
    const [a, b] = [operand(graph, node, 0), operand(graph, node, count - 1)];
    const { behaviour, behaviourIn, domain } = OPERATIONS[op];
    const free = kind[b] === Kind.Literal ? 0 : kind[a] === Kind.Literal ? 1 : -1;
    const known =
      behaviour?.(ranges.of(a), ranges.of(b)) ?? behaviourIn?.[free]?.(ranges.of(free ? b : a), value[free ? a : b]);
    const holdsAnywhere = op === Op.Max || op === Op.Min || (known?.curvature === Curvature.Affine && op !== Op.Abs);
    const isRoot = op === Op.Power && !Number.isInteger(value[b]);
    const [least, most] = domain ?? [isRoot ? 0 : -Infinity, Infinity];
    // The edge of a domain is a constraint too.
    let added = between(ranges.low[a] < least ? least : -Infinity, ranges.high[a] > most ? most : Infinity);
    if (!holdsAnywhere) added |= Pressure.Ranged;
    if (op === Op.If || op === Op.And || op === Op.Or) added |= Pressure.Conditional;
    const wasSharp = pressures[a] & Pressure.Sharp;
    for (let k = 0; k < count; k++) {
      press(
        operand(graph, node, k),
        added | through(own, (k > 0 ? known?.secondMonotonicity : undefined) ?? known?.monotonicity ?? 0),
      );
    }
    if (
      op === Op.Power &&
      free === 0 &&
      value[b] >= 2 &&
      graph.op[a] !== Op.Max &&
      graph.op[a] !== Op.Min &&
      !wasSharp
    ) {
      pressures[a] &= ~Pressure.Sharp;
    }
  }
  return pressures;
}

/** The pressure on an operand in which a node has this monotonicity; 0 if that is not known. */
function through(pressure: number, monotonicity: number): number {
  if (monotonicity > 0) return pressure;
  if (!(monotonicity < 0)) return pressure | Pressure.Both;
  return (pressure & Pressure.Both) === Pressure.Both ? pressure : pressure ^ Pressure.Both;
}
