// Tangents of whole expressions that are proved convex or concave, such as a norm, whose terms one by one are not.
import { analyseConvexity } from '../analysis/convexity.js';
import type { Box } from '../core/problem.js';
import type { AlgebraicModel } from '../graph/algebraic-model.js';
import { Curvature } from '../graph/curvature.js';
import { analyseNodes, isCombination, Kind } from '../graph/node-analysis.js';
import type { Sum } from '../mip/rows.js';
import { ULPS } from '../safe/rounding.js';
import type { CutCollector } from './cuts.js';
import { valueOfSum, type Lifted } from './lifted.js';

/** The most columns that all the expressions together may depend on. */
const MOST_WORK = 20_000;
const LEAST_EFFICACY = 1e-7;

interface Expression {
  readonly sum: Sum;
  /** 1 if it is convex, and −1 if it is concave. */
  readonly sign: number;
  /** The columns that it depends on, from the last to the first. */
  readonly under: Int32Array;
}

export class ConvexCuts {
  work = 0;
  private readonly expressions: Expression[] = [];
  private readonly adjoint: Float64Array;

  constructor(
    private readonly lifted: Lifted,
    model: AlgebraicModel,
    box: Box,
  ) {
    this.adjoint = new Float64Array(lifted.size);
    const analysis = analyseNodes(model.graph, model.parameters, true);
    const [lower, upper] = [box.lower.subarray(0, lifted.n), box.upper.subarray(0, lifted.n)];
    const { nodes } = analyseConvexity({ ...model, lower, upper });
    for (const [node, sum] of lifted.nodes) {
      const sign = nodes[node] === Curvature.Convex ? 1 : nodes[node] === Curvature.Concave ? -1 : 0;
      if (sign === 0 || analysis.kind[node] !== Kind.General || isCombination(analysis, node)) continue;
      const reached = new Set(sum.columns);
      for (const j of reached) for (const operand of lifted.operandsOf(j)) reached.add(operand);
      const terms = [...reached].flatMap((j) => lifted.termOf[j] ?? []);
      // A single curve has its own tangents. Binary factors were simplified by x² = x, so between whole values the form
      // is not the convex function.
      const isSimple = terms.length === 1 && terms[0].curve !== undefined;
      const isSmooth = [...reached].every((j) => !lifted.partners[j].has(j) || lifted.partners[j].get(j) !== j);
      if (terms.length === 0 || isSimple || !isSmooth || this.work + reached.size > MOST_WORK) continue;
      this.expressions.push({ sum, sign, under: Int32Array.from(reached).sort().reverse() });
      this.work += reached.size;
    }
  }

  cut(collector: CutCollector): void {
    if (this.expressions.length === 0) return;
    const exact = this.lifted.lift(collector.x);
    for (const expression of this.expressions) {
      const { sum, sign, under } = expression;
      const value = valueOfSum(sum, exact);
      if (!(sign * (value - valueOfSum(sum, collector.x)) > 0)) continue;
      this.differentiate(expression, exact);
      const cut = collector.sum.clear();
      cut.addTerms(sum, -sign);
      cut.side.add(sign * sum.constant);
      cut.side.add(-sign * value);
      for (const j of under) {
        const term = this.adjoint[j] * exact[j];
        // Covers the rounding of each intermediate value.
        if (j >= this.lifted.n) cut.side.add(ULPS * Math.abs(term));
        else {
          cut.add(j, sign * this.adjoint[j]);
          cut.side.add(sign * term);
        }
      }
      collector.offerSum(-1, LEAST_EFFICACY);
    }
  }

  /**
   * Reverse-mode differentiation through the definitions. At a kink or at the edge of a domain, the gradient is NaN.
   */
  private differentiate({ sum, under }: Expression, x: Float64Array): void {
    const { adjoint, lifted } = this;
    const pass = ({ columns, values }: Sum, weight: number): void =>
      columns.forEach((j, k) => (adjoint[j] += weight * values[k]));
    for (const j of under) adjoint[j] = 0;
    pass(sum, 1);
    for (const j of under) {
      const [term, inner, weight] = [lifted.termOf[j], lifted.sumOf[j], adjoint[j]];
      if (inner) pass(inner, weight);
      if (!term) continue;
      const { left, right, curve, scale, shift } = term;
      if (curve) {
        const t = scale * x[left] + shift;
        const isSmooth = t > curve.domain[0] && t < curve.domain[1] && (t !== 0 || curve.key !== 'abs');
        adjoint[left] += isSmooth ? weight * scale * curve.slope(t) : NaN;
      } else {
        adjoint[left] += term.isQuotient ? weight / x[right] : weight * x[right];
        adjoint[right] += term.isQuotient ? (-weight * x[j]) / x[right] : weight * x[left];
      }
    }
  }
}
