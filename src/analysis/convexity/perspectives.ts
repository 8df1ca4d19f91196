import type { FlatSum } from '../../graph/flatten.js';
import { Op, operand, operandCount } from '../../graph/graph.js';
import { Kind } from '../../graph/node-analysis.js';
import { compose } from './composition.js';
import { Curvature, scaled } from './curvature.js';
import { type Facts, ratioOf } from './facts.js';

/**
 * For an affine t of one sign, t·g(u/t, v/t, …) with affine u, v, … is as convex as g (Boyd and Vandenberghe 2004, §3.2.6).
 * Hull reformulations of disjunctions take this form, and so do x·log(x) and x·log(x/y).
 */
export class Perspectives {
  /** The curvature of each node as a function of the ratios, for the t in hand. */
  private inRatios: Uint8Array | undefined;

  constructor(private readonly facts: Facts) {}

  /** The curvature of `t`·`other`. */
  product(t: number, other: number): Curvature {
    const { facts } = this;
    const sign = facts.ranges.sign(t);
    const divisor = sign === 0 ? undefined : facts.affine(t);
    const sum = divisor && facts.flatten(other);
    if (!divisor || !sum) return Curvature.Unknown;
    // What is affine in `other` makes a quadratic with t.
    let curvature: Curvature = Curvature.Affine;
    if (sum.linear.size > 0) curvature = scaled(Curvature.Convex, ratioOf(sum, divisor)?.factor ?? NaN);
    for (const { node, weight } of sum.terms) {
      if (curvature === Curvature.Unknown) break;
      curvature &= scaled(this.entropy(node, divisor, sign) || this.ofRatios(node, divisor), sign * weight);
    }
    return curvature;
  }

  /** log(t) and log(t/u) are convex in the ratios: they are -log(1/t) and -log(u/t). */
  private entropy(node: number, divisor: FlatSum, sign: number): Curvature {
    const { graph } = this.facts.analysis;
    if (graph.op[node] !== Op.Log && graph.op[node] !== Op.Log10) return Curvature.Unknown;
    let numerator = graph.first[node];
    if (graph.op[numerator] === Op.Divide && this.facts.affine(graph.second[numerator]))
      numerator = graph.first[numerator];
    return sign > 0 && this.isMultiple(numerator, divisor) ? Curvature.Convex : Curvature.Unknown;
  }

  private ofRatios(root: number, divisor: FlatSum): Curvature {
    const { facts } = this;
    const { graph, kind } = facts.analysis;
    const inRatios = (this.inRatios ??= new Uint8Array(kind.length));
    const inner: number[] = [];
    // A set's iterator also visits what is added on the way.
    const reached = new Set([root]);
    for (const node of reached) {
      if (graph.op[node] === Op.Variable || !facts.afford(4)) return Curvature.Unknown;
      if (kind[node] === Kind.Literal || this.isRatio(node, divisor)) inRatios[node] = Curvature.Affine;
      else {
        inner.push(node);
        for (let k = 0; k < operandCount(graph, node); k++) reached.add(operand(graph, node, k));
      }
    }
    for (const node of inner.sort((a, b) => a - b))
      inRatios[node] = compose(facts.analysis, facts.ranges, inRatios, node);
    return inRatios[root];
  }

  private isRatio(node: number, divisor: FlatSum): boolean {
    const { graph, kind } = this.facts.analysis;
    if (graph.op[node] !== Op.Divide || kind[graph.first[node]] > Kind.Linear) return false;
    return this.isMultiple(graph.second[node], divisor);
  }

  private isMultiple(node: number, divisor: FlatSum): boolean {
    const sum = this.facts.affine(node);
    return sum !== undefined && ratioOf(sum, divisor)?.rest === 0;
  }
}
