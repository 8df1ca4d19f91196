// The composition rules of Boyd and Vandenberghe (2004, §3.2.4). A function counts as infinite outside its domain, so
// whatever is proved convex or concave also has a convex domain.
import { Op, operand, operandCount } from '../../graph/graph.js';
import { Kind, type NodeAnalysis } from '../../graph/node-analysis.js';
import { Curvature, concaveIf, convexIf, scaled } from './curvature.js';
import type { Ranges } from '../ranges.js';

/** A function of one number, over an interval. */
interface Outer {
  readonly curvature: Curvature;
  /** 1 if it rises, -1 if it falls, or else 0. */
  readonly slope: number;
}

const UNKNOWN: Outer = { curvature: Curvature.Unknown, slope: 0 };

/** The curvature of a node that is not a leaf, from those of its operands in `known`. */
export function compose(
  { graph, kind, value }: NodeAnalysis,
  ranges: Ranges,
  known: Uint8Array,
  node: number,
): Curvature {
  const op = graph.op[node];
  const a = graph.first[node];
  const b = graph.second[node];
  if (op === Op.Negate) return scaled(known[a], -1);
  if (op < Op.Add) return chain(outerOf(op, ranges.low[a], ranges.high[a]), known[a]);
  if (op === Op.Add) return known[a] & known[b];
  if (op === Op.Subtract) return known[a] & scaled(known[b], -1);
  if (op === Op.If) {
    const condition = operand(graph, node, 0);
    return kind[condition] === Kind.Literal ? known[operand(graph, node, value[condition] ? 1 : 2)] : Curvature.Unknown;
  }
  if (op >= Op.Sum) {
    let curvature: Curvature = op === Op.Sum ? Curvature.Affine : op === Op.Max ? Curvature.Convex : Curvature.Concave;
    for (let k = 0; k < operandCount(graph, node); k++) curvature &= known[operand(graph, node, k)];
    return curvature;
  }
  if (kind[b] === Kind.Literal) {
    if (op === Op.Multiply || op === Op.Divide) return scaled(known[a], value[b]);
    if (op === Op.Power) return chain(powerOf(value[b], ranges.low[a], ranges.high[a]), known[a]);
  } else if (kind[a] === Kind.Literal) {
    if (op === Op.Multiply) return scaled(known[b], value[a]);
    if (op === Op.Divide) return scaled(chain(powerOf(-1, ranges.low[b], ranges.high[b]), known[b]), value[a]);
    if (op === Op.Power && value[a] > 0) return chain({ curvature: Curvature.Convex, slope: value[a] - 1 }, known[b]);
  }
  return Curvature.Unknown;
}

function chain({ curvature, slope }: Outer, inner: Curvature): Curvature {
  if (inner === Curvature.Affine) return curvature;
  return slope === 0 ? Curvature.Unknown : curvature & scaled(inner, slope);
}

function outerOf(op: number, low: number, high: number): Outer {
  const sign = low >= 0 ? 1 : high <= 0 ? -1 : 0;
  const steepening = convexIf(sign > 0) | concaveIf(sign < 0);
  switch (op) {
    case Op.Exp:
      return { curvature: Curvature.Convex, slope: 1 };
    case Op.Sqrt:
    case Op.Log:
    case Op.Log10:
    case Op.Acosh:
      return { curvature: Curvature.Concave, slope: 1 };
    case Op.Abs:
      return { curvature: sign === 0 ? Curvature.Convex : Curvature.Affine, slope: sign };
    case Op.Cosh:
      return { curvature: Curvature.Convex, slope: sign };
    case Op.Tan:
      return Math.max(-low, high) < Math.PI / 2 ? { curvature: steepening, slope: 1 } : UNKNOWN;
    case Op.Sinh:
    case Op.Asin:
    case Op.Atanh:
      return { curvature: steepening, slope: 1 };
    case Op.Acos:
      return { curvature: scaled(steepening, -1), slope: -1 };
    case Op.Tanh:
    case Op.Atan:
    case Op.Asinh:
    case Op.Logistic:
      return { curvature: scaled(steepening, -1), slope: 1 };
    case Op.Sin:
      return sineOf(low / Math.PI, high / Math.PI);
    case Op.Cos:
      return sineOf(low / Math.PI + 0.5, high / Math.PI + 0.5);
    default:
      return UNKNOWN;
  }
}

/** The interval is in half turns. */
function sineOf(low: number, high: number): Outer {
  const arch = Math.floor(low);
  if (!(high <= arch + 1)) return UNKNOWN;
  return { curvature: arch % 2 === 0 ? Curvature.Concave : Curvature.Convex, slope: 0 };
}

function powerOf(exponent: number, low: number, high: number): Outer {
  if (!Number.isFinite(exponent)) return UNKNOWN;
  if (exponent === 0) return { curvature: Curvature.Affine, slope: 0 };
  if (exponent === 1) return { curvature: Curvature.Affine, slope: 1 };
  if (low >= 0 || !Number.isInteger(exponent)) {
    if (exponent < 0) return { curvature: Curvature.Convex, slope: -1 };
    // Above 1, a domain that ends at zero spoils the rise: the function is infinite to the left of it.
    return exponent < 1
      ? { curvature: Curvature.Concave, slope: 1 }
      : { curvature: Curvature.Convex, slope: +(low >= 0) };
  }
  const even = exponent % 2 === 0;
  if (high > 0) return { curvature: convexIf(even && exponent > 0), slope: 0 };
  return even ? { curvature: Curvature.Convex, slope: -exponent } : { curvature: Curvature.Concave, slope: exponent };
}
