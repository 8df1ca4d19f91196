// Products of powers: signomial terms, geometric means, norms, a square over a linear function.
import { Op } from '../../graph/graph.js';
import { Kind } from '../../graph/node-analysis.js';
import { Curvature, concaveIf, convexIf, scaled } from './curvature.js';
import { type Facts, RELATIVE_ERROR } from './facts.js';

const MOST_FACTORS = 1000;

/** |node| ^ exponent */
interface Factor {
  readonly node: number;
  exponent: number;
}

/** What is proved of the absolute value of a product. `order` is as in `Facts`. */
interface SizeFacts {
  readonly concave: boolean;
  readonly order: number;
}

/** |node| as a constant times powers of the absolute values of other nodes, each of known curvature. */
function factorise(facts: Facts, root: number): Factor[] | undefined {
  const { graph, kind, value } = facts.analysis;
  const factors = new Map<number, Factor>();
  const pending: Factor[] = [{ node: root, exponent: 1 }];
  for (let steps = 0; pending.length > 0; steps++) {
    if (steps > 2 * MOST_FACTORS || !facts.afford(1)) return undefined;
    const { node, exponent } = pending.pop()!;
    if (kind[node] === Kind.Literal) continue;
    const op = graph.op[node];
    const a = graph.first[node];
    const b = graph.second[node];
    const power =
      op === Op.Sqrt ? 0.5 : op === Op.Power && kind[b] === Kind.Literal ? value[b] : op === Op.Negate ? 1 : NaN;
    // A root or a division may be opened only where it cuts nothing out of the domain.
    const whole = Number.isInteger(power);
    if (op === Op.Multiply) pending.push({ node: a, exponent }, { node: b, exponent });
    else if (op === Op.Divide && facts.ranges.sign(b) !== 0)
      pending.push({ node: a, exponent }, { node: b, exponent: -exponent });
    else if (whole ? power > 0 || facts.ranges.sign(a) !== 0 : Number.isFinite(power) && facts.ranges.sign(a) > 0) {
      pending.push({ node: a, exponent: exponent * power });
    } else if (node === root || facts.curvature[node] === Curvature.Unknown) return undefined;
    else {
      const key = op === Op.Variable ? ~a : node;
      factors.set(key, { node, exponent: exponent + (factors.get(key)?.exponent ?? 0) });
    }
  }
  return [...factors.values()].filter(({ exponent }) => exponent !== 0);
}

function sizeFacts(facts: Facts, node: number): SizeFacts {
  const sign = facts.ranges.sign(node);
  const curvature = facts.curvature[node];
  const size = sign !== 0 ? scaled(curvature, sign) : convexIf(curvature === Curvature.Affine);
  return { concave: (size & Curvature.Concave) !== 0, order: Math.max(facts.order[node], size & Curvature.Convex) };
}

/**
 * Πg^a is concave if all g are and Σa ≤ 1 with all a > 0. With concave g, h^e / Πg^a is convex of order e - Σa if h is
 * convex and that is at least 1; with no h, or only log-convex ones, it is log-convex (Maranas and Floudas 1995).
 */
export function monomialSize(facts: Facts, node: number): SizeFacts | undefined {
  const factors = factorise(facts, node);
  if (!factors) return undefined;
  const sizes = factors.map((factor) => ({ ...sizeFacts(facts, factor.node), exponent: factor.exponent }));
  const above = sizes.filter(({ exponent }) => exponent > 0);
  const below = sizes.filter(({ exponent }) => exponent < 0);
  const total = (list: typeof sizes): number => list.reduce((sum, { exponent }) => sum + exponent, 0);
  const concave = below.length === 0 && above.every((size) => size.concave) && total(above) <= 1 + RELATIVE_ERROR;
  if (!below.every((size) => size.concave)) return { concave, order: 0 };
  if (above.every((size) => size.order === Infinity)) return { concave, order: Infinity };
  const order = above.length === 1 ? above[0].exponent * above[0].order + total(below) : 0;
  return { concave, order: order >= 1 - RELATIVE_ERROR ? Math.max(order, 1) : 0 };
}

/** The curvature of log(node), as a sum of logarithms. */
export function logarithmOf(facts: Facts, node: number): Curvature {
  if (facts.order[node] === Infinity) return Curvature.Convex;
  const factors = facts.ranges.sign(node) > 0 ? factorise(facts, node) : undefined;
  if (!factors) return Curvature.Unknown;
  return factors.reduce<Curvature>((curvature, factor) => {
    const { concave, order } = sizeFacts(facts, factor.node);
    return curvature & scaled(concaveIf(concave) | convexIf(order === Infinity), factor.exponent);
  }, Curvature.Affine);
}
