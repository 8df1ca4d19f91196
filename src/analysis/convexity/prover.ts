import type { AlgebraicModel } from '../../graph/algebraic-model.js';
import { coefficientsOf, Op, operand, operandCount } from '../../graph/graph.js';
import { Kind, analyseNodes, countUses, isCombination } from '../../graph/node-analysis.js';
import { compose } from './composition.js';
import { Curvature, concaveIf, convexIf, scaled } from './curvature.js';
import { Facts, ratioOf } from './facts.js';
import { logarithmOf, monomialSize } from './monomials.js';
import { Perspectives } from './perspectives.js';
import { curvatureOfSum, isSumOfSquares } from './quadratics.js';

/** The curvature of each node that the model's functions use, over the box from `lower` to `upper`. */
export function proveNodes(
  model: AlgebraicModel,
  lower: Float64Array,
  upper: Float64Array,
  stop: () => boolean = () => false,
): Uint8Array {
  const facts = new Facts(analyseNodes(model.graph, model.parameters, true), lower, upper, stop);
  const prover = new Prover(facts);
  const uses = countUses(model);
  for (let node = 0; node < uses.length; node++) if (uses[node] > 0) prover.prove(node);
  for (const root of [...model.rowNode, model.objectiveNode]) if (root >= 0) prover.regroup(root);
  return facts.curvature;
}

/** Composition first; the rules that look deeper into a node run only where that leaves something open. */
class Prover {
  private readonly perspectives: Perspectives;
  private readonly regrouped: Uint8Array;

  constructor(private readonly facts: Facts) {
    this.perspectives = new Perspectives(facts);
    this.regrouped = new Uint8Array(facts.curvature.length);
  }

  prove(node: number): void {
    const { analysis, ranges, curvature, order } = this.facts;
    const combination = isCombination(analysis, node);
    if (!combination && analysis.kind[node] === Kind.General) this.prepareOperands(node);
    ranges.enclose(node);
    if (analysis.kind[node] <= Kind.Linear) curvature[node] = Curvature.Affine;
    else curvature[node] = compose(analysis, ranges, curvature, node);
    if (analysis.kind[node] === Kind.Literal) order[node] = ranges.sign(node) > 0 ? Infinity : 0;
    else if (combination) order[node] = this.orderOfCombination(node);
    else if (analysis.kind[node] > Kind.Linear) this.applyStructure(node);
    if (curvature[node] & Curvature.Convex && ranges.sign(node) > 0) order[node] = Math.max(order[node], 1);
  }

  /** Analyses a whole sum again, now that the curvature of each summand is known. */
  regroup(node: number): void {
    const { analysis, curvature } = this.facts;
    if (curvature[node] !== Curvature.Unknown || this.regrouped[node] || !isCombination(analysis, node)) return;
    this.regrouped[node] = 1;
    curvature[node] = curvatureOfSum(this.facts, node);
  }

  private prepareOperands(node: number): void {
    const { analysis, ranges, curvature, order } = this.facts;
    for (let k = 0; k < operandCount(analysis.graph, node); k++) {
      const a = operand(analysis.graph, node, k);
      this.regroup(a);
      if (analysis.kind[a] !== Kind.Quadratic || curvature[a] !== Curvature.Convex || order[a] >= 2) continue;
      if (!isSumOfSquares(this.facts, a)) continue;
      order[a] = 2;
      ranges.low[a] = Math.max(ranges.low[a], 0);
    }
  }

  private orderOfCombination(node: number): number {
    const { analysis, order } = this.facts;
    const op = analysis.graph.op[node];
    if (op === Op.Dot && coefficientsOf(analysis.graph, node).some((weight) => weight < 0)) return 0;
    let least = op === Op.Negate || op === Op.Subtract ? 0 : Infinity;
    for (let k = 0; k < operandCount(analysis.graph, node); k++)
      least = Math.min(least, order[operand(analysis.graph, node, k)]);
    return least;
  }

  private applyStructure(node: number): void {
    const { facts, perspectives } = this;
    const { graph, kind } = facts.analysis;
    const { curvature, order } = facts;
    const op = graph.op[node];
    const a = graph.first[node];
    const b = graph.second[node];
    if (op === Op.Multiply && kind[node] === Kind.Quadratic) return this.affineProduct(node, a, b);
    if (op === Op.Exp || (op === Op.Power && kind[a] === Kind.Literal)) {
      if (curvature[node] & Curvature.Convex) order[node] = Infinity;
    } else if (op === Op.Log || op === Op.Log10) curvature[node] ||= logarithmOf(facts, a);
    else if (op === Op.Multiply || op === Op.Divide || op === Op.Power || op === Op.Sqrt) this.monomial(node);
    if (op === Op.Multiply) curvature[node] ||= perspectives.product(a, b) || perspectives.product(b, a);
    if (op === Op.Divide) curvature[node] ||= this.affineQuotient(a, b);
  }

  private monomial(node: number): void {
    const { facts } = this;
    const sign = facts.ranges.sign(node);
    const size = sign === 0 ? undefined : monomialSize(facts, node);
    if (!size) return;
    facts.curvature[node] |= scaled(convexIf(size.order >= 1) | concaveIf(size.concave), sign);
    if (sign > 0) facts.order[node] = size.order;
  }

  /** (k·t + r)·t is convex for k > 0, and a square if also r = 0. */
  private affineProduct(node: number, a: number, b: number): void {
    const { ranges, curvature, order } = this.facts;
    const ratio = this.affineRatio(a, b);
    if (!ratio) return;
    curvature[node] = scaled(Curvature.Convex, ratio.factor);
    if (ratio.factor < 0 || ratio.rest !== 0) return;
    ranges.low[node] = Math.max(ranges.low[node], 0);
    order[node] = 2;
  }

  /** (k·t + r)/t is k + r/t. */
  private affineQuotient(a: number, b: number): Curvature {
    const sign = this.facts.ranges.sign(b);
    const ratio = sign === 0 ? undefined : this.affineRatio(a, b);
    return ratio ? scaled(Curvature.Convex, sign * ratio.rest) : Curvature.Unknown;
  }

  private affineRatio(a: number, b: number): ReturnType<typeof ratioOf> {
    const { op, first } = this.facts.analysis.graph;
    if (op[a] === Op.Variable && op[b] === Op.Variable)
      return first[a] === first[b] ? { factor: 1, rest: 0 } : undefined;
    const left = this.facts.affine(a);
    const right = left && this.facts.affine(b);
    return right && ratioOf(left, right);
  }
}
