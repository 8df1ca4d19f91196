import { tailNorm, type Cones } from '../core/cones.js';
import type { Result } from '../core/result.js';
import { withAddedRows, type AddedRow } from '../graph/added-rows.js';
import type { AlgebraicModel } from '../graph/algebraic-model.js';
import { GraphBuilder, Op } from '../graph/graph.js';
import { copyNode } from '../graph/subgraph.js';

/**
 * A smooth model that has the same optimum as one with cones, and keeps it under small changes: a cone at its tip fixes its
 * variables, one on its surface becomes the row ‖u‖ − t ≤ 0, and any other goes. `pairs` are the gaps and prices that decided, in units.
 */
export function onFaces(
  model: AlgebraicModel,
  cones: Cones,
  result: Result,
): { model: AlgebraicModel; result: Result; pairs: [gap: number, price: number][] } {
  const { x, units } = result;
  const sense = model.maximize ? -1 : 1;
  const y = result.reducedCosts.map((price) => sense * price);
  const [lower, upper, reducedCosts] = [model.lower.slice(), model.upper.slice(), result.reducedCosts.slice()];
  const graph = new GraphBuilder();
  for (let node = 0; node < model.graph.op.length; node++) copyNode(model.graph, node, graph, (part) => part);
  const rows: (AddedRow & { head: number; value: number })[] = [];
  const pairs: [number, number][] = [];
  cones.head.forEach((head, c) => {
    const tail = [...cones.tail.subarray(cones.start[c], cones.start[c + 1])];
    // Strict complementarity: of each gap and its multiplier, in their units, one is far the larger.
    const unit = units?.variables[head] ?? 1;
    const priceUnit = (units?.objective ?? 1) / unit;
    const value = tailNorm(cones, c, x) - x[head];
    const [toTip, tipPrice] = [x[head] / unit, Math.max(0, y[head] - tailNorm(cones, c, y)) / priceUnit];
    const [toSurface, surfacePrice] = [Math.max(0, -value) / unit, y[head] / priceUnit];
    pairs.push([toTip, tipPrice], [toSurface, surfacePrice]);
    if (toTip < tipPrice) {
      for (const j of [head, ...tail]) lower[j] = upper[j] = x[j];
      return;
    }
    for (const j of [head, ...tail]) reducedCosts[j] = 0;
    if (toSurface > surfacePrice) return;
    const squares = tail.map((j) => graph.binary(Op.Power, graph.variable(j), graph.constant(2)));
    const node = graph.binary(Op.Subtract, graph.unary(Op.Sqrt, graph.list(Op.Sum, squares)), graph.variable(head));
    rows.push({ name: `norm ${c + 1}`, node, lower: -Infinity, upper: 0, head, value });
  });
  const joined = (own: Float64Array, of: (row: (typeof rows)[0]) => number): Float64Array =>
    Float64Array.from([...own, ...rows.map(of)]);
  return {
    pairs,
    model: withAddedRows({ ...model, lower, upper, cones: undefined }, graph.view(), rows),
    result: {
      ...result,
      reducedCosts,
      constraints: joined(result.constraints, ({ value }) => value),
      duals: joined(result.duals, ({ head }) => -sense * y[head]),
      units: units && { ...units, rows: joined(units.rows, ({ head }) => units.variables[head]) },
    },
  };
}
