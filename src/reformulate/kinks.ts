import { Ranges } from '../graph/ranges.js';
import type { AlgebraicModel } from '../graph/algebraic-model.js';
import { Op } from '../graph/graph.js';
import { analyseNodes } from '../graph/node-analysis.js';

/**
 * The model with −u for each |u| whose u cannot be positive; the model itself if there is none. Such a term is proved
 * linear, but the derivative of |u| at 0 is taken from the right, and is then no subgradient of −|u|.
 * Values within the bounds and the numbers of all nodes stay as they are, so a point needs no way back.
 */
export function withoutKinksAtBounds(model: AlgebraicModel): AlgebraicModel {
  const { graph } = model;
  if (!graph.op.includes(Op.Abs)) return model;
  const ranges = new Ranges(analyseNodes(graph, model.parameters, true), model.lower, model.upper);
  const op = graph.op.map((kind, node) => {
    ranges.enclose(node);
    return kind === Op.Abs && ranges.high[graph.first[node]] <= 0 ? Op.Negate : kind;
  });
  return op.every((kind, node) => kind === graph.op[node]) ? model : { ...model, graph: { ...graph, op } };
}
