import { NO_NODE, type AlgebraicModel } from '../graph/algebraic-model.js';
import { isOrderedSet, type Disjunction } from '../graph/disjunctions.js';
import { GraphBuilder, Op } from '../graph/graph.js';
import { copyNode } from '../graph/subgraph.js';

/** The model in the variables x / unit, with each row times its factor. All these are positive. */
export function rescaled(model: AlgebraicModel, unit: Float64Array, factor: Float64Array): AlgebraicModel {
  const { graph, rowLinear } = model;
  const target = new GraphBuilder();
  const times = (node: number, by: number): number =>
    by === 1 ? node : target.binary(Op.Multiply, target.constant(by), node);
  const places = new Int32Array(graph.op.length);
  for (let node = 0; node < places.length; node++) {
    const copy = copyNode(graph, node, target, (operand) => places[operand]);
    places[node] = graph.op[node] === Op.Variable ? times(copy, unit[graph.first[node]]) : copy;
  }
  const rowNode = model.rowNode.map((node, i) => (node === NO_NODE ? node : times(places[node], factor[i])));
  const value = rowLinear.value.slice();
  factor.forEach((by, i) => {
    for (let k = rowLinear.start[i]; k < rowLinear.start[i + 1]; k++) value[k] *= by * unit[rowLinear.column[k]];
  });
  const inUnits = (x: Float64Array): Float64Array => x.map((each, j) => each / unit[j]);
  const inFactors = (bounds: Float64Array): Float64Array => bounds.map((each, i) => each * factor[i]);
  const restated = (each: Disjunction): Disjunction => {
    if (isOrderedSet(each)) return each;
    const by = each.kind === 'indicator' ? factor[each.row] : 1 / unit[each.variable];
    return { ...each, lower: by * each.lower, upper: by * each.upper };
  };
  return {
    graph: target.view(),
    lower: inUnits(model.lower),
    upper: inUnits(model.upper),
    integer: model.integer,
    start: inUnits(model.start),
    priority: model.priority,
    rowLower: inFactors(model.rowLower),
    rowUpper: inFactors(model.rowUpper),
    rowLinear: { ...rowLinear, value },
    rowNode,
    complements: model.complements,
    disjunctions: model.disjunctions?.map(restated),
    maximize: model.maximize,
    objectiveLinear: model.objectiveLinear.map((cost, j) => cost * unit[j]),
    objectiveNode: model.objectiveNode === NO_NODE ? NO_NODE : places[model.objectiveNode],
    parameters: model.parameters,
    names: model.names,
  };
}
