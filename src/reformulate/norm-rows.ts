// For a search, each cone becomes a row ‖u‖ ≤ t with an affine t. That is a convex function, where Σu² − t² is not, and
// it is the form that outer approximation can extend.
import { withAddedRows, type AddedRow } from '../graph/added-rows.js';
import { NO_NODE, type AlgebraicModel } from '../graph/algebraic-model.js';
import { evaluateGraph } from '../graph/evaluate.js';
import { Flattener } from '../graph/flatten.js';
import { GraphBuilder, Op } from '../graph/graph.js';
import { analyseNodes } from '../graph/node-analysis.js';
import { Ranges } from '../graph/ranges.js';
import { copyNode } from '../graph/subgraph.js';
import { ConeFinder, LEAST_EXTENDED, type Member, type QuadraticCone } from './cones.js';
import { Pressure, pressuresOn } from './pressure.js';

/** Its leading variables and rows are the user's. Undefined if nothing changes. */
export function withNormRows(
  model: AlgebraicModel,
): { model: AlgebraicModel; forward(x: Float64Array): Float64Array } | undefined {
  const analysis = analyseNodes(model.graph, model.parameters, true);
  const finder = new ConeFinder(analysis);
  const quadratics = finder.quadraticCones(model);
  const pressures = model.graph.op.includes(Op.Sqrt) ? pressuresOn(model, analysis) : [];
  const norms = new Set(
    [...pressures.keys()].filter(
      (node) => pressures[node] === (Pressure.Down | Pressure.Sharp) && finder.tailOf(node)?.[LEAST_EXTENDED - 1],
    ),
  );
  const flattener = new Flattener(analysis);
  for (const root of norms.size > 0 ? model.rowNode : []) {
    const { terms } = flattener.flatten(root);
    if (terms.length === 1) norms.delete(terms[0].node);
  }
  if (quadratics.length + norms.size === 0) return undefined;

  const n = model.lower.length;
  const graph = new GraphBuilder();
  const places = new Int32Array(model.graph.op.length);
  const placeOf = (node: number): number => (node === NO_NODE ? node : places[node]);
  const ranges = new Ranges(analysis, model.lower, model.upper);
  const rows: AddedRow[] = [];
  for (let node = 0; node < places.length; node++) {
    ranges.enclose(node);
    places[node] = copyNode(model.graph, node, graph, placeOf);
    if (!norms.has(node)) continue;
    const [norm, t] = [places[node], (places[node] = graph.variable(n + rows.length))];
    rows.push({
      name: `norm ${rows.length + 1}`,
      node: graph.binary(Op.Subtract, norm, t),
      lower: -Infinity,
      upper: 0,
    });
  }
  const [rowNode, rowLower, rowUpper] = [model.rowNode.map(placeOf), model.rowLower.slice(), model.rowUpper.slice()];
  for (const cone of quadratics) {
    rowNode[cone.row] = excessOf(cone, graph, placeOf);
    (cone.side > 0 ? rowUpper : rowLower)[cone.row] = 0;
  }
  const joined = (head: ArrayLike<number>, of: (node: number) => number = () => 0): Float64Array =>
    Float64Array.from([...Array.from(head), ...[...norms].map(of)]);
  const { scalingFactors: factors, priority } = model;
  const widened: AlgebraicModel = {
    ...model,
    ...{ rowNode, rowLower, rowUpper, objectiveNode: placeOf(model.objectiveNode) },
    lower: joined(model.lower),
    upper: joined(model.upper, (node) => ranges.high[node] * (1 + ROUNDED_UP)),
    integer: Uint8Array.from(joined(model.integer)),
    start: joined(model.start),
    priority: priority && Int32Array.from(joined(priority)),
    objectiveLinear: joined(model.objectiveLinear),
    reducedCostStart: undefined,
    scalingFactors: factors && { ...factors, variables: factors.variables && joined(factors.variables) },
  };
  return {
    model: withAddedRows(widened, graph.view(), rows),
    forward(x) {
      const values = evaluateGraph(model.graph, x, model.parameters);
      return joined(x, (node) => values[node] || 0);
    },
  };
}

/** Far more than the rounding of a norm's range. */
const ROUNDED_UP = 1e-9;

/** side·(‖tail‖ − u), or for a product side·(‖(tail, (u − v)/2)‖ − (u + v)/2). */
function excessOf({ side, tail, u, v }: QuadraticCone, graph: GraphBuilder, placeOf: (node: number) => number): number {
  const nodeOf = ({ node, factor }: Member): number =>
    node === NO_NODE ? graph.constant(factor) : graph.dot([factor], [placeOf(node)]);
  const mean = (sign: number): number =>
    graph.dot([u.factor / 2, (sign * v.factor) / 2], [u.node, v.node].map(placeOf));
  const members = [...tail.map(nodeOf), ...(u === v ? [] : [mean(-1)])];
  const squares = members.map((member) => graph.binary(Op.Power, member, graph.constant(2)));
  return graph.dot([side, -side], [graph.unary(Op.Sqrt, graph.list(Op.Sum, squares)), u === v ? nodeOf(u) : mean(1)]);
}
