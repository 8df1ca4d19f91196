import { type AlgebraicModel, rowName, variableName } from '../graph/algebraic-model.js';
import { append, type ModelBuilder } from './builder.js';
import { copyNode } from '../graph/subgraph.js';
import { Constraint } from './handles.js';

/** Fills an empty builder with a model from a file, so that it can be changed and added to like any other. */
export function importModel(builder: ModelBuilder, model: AlgebraicModel): void {
  const { draft } = builder;
  // The graph goes first, so that its nodes keep their numbers.
  for (let node = 0; node < model.graph.op.length; node++) copyNode(model.graph, node, draft.graph, (same) => same);

  model.start.forEach((start, j) => {
    const type = model.integer[j] ? 'integer' : 'continuous';
    builder.addVariable(variableName(model.names, j), { type, start, priority: model.priority?.[j] });
    draft.lower[j] = model.lower[j];
    draft.upper[j] = model.upper[j];
  });
  model.rowNode.forEach((node, i) => {
    draft.rowNames.push(rowName(model.names, i));
    draft.rowLower.push(model.rowLower[i]);
    draft.rowUpper.push(model.rowUpper[i]);
    draft.rowNode.push(node);
    append(builder.constraints, new Constraint(draft, i));
  });
  for (const j of model.auxiliary ?? []) draft.auxiliary.add(j);
  for (const complement of model.complements) draft.complements.push(complement);
  for (const disjunction of model.disjunctions ?? []) {
    draft.disjunctions.push(disjunction);
    if (disjunction.kind === 'indicator') draft.switches.add(disjunction.variable);
  }

  const { rowLinear, objectiveLinear, dualStart, reducedCostStart, scalingFactors } = model;
  draft.imported = { rowLinear, objectiveLinear, dualStart, reducedCostStart, scalingFactors };
  draft.objectiveNode = model.objectiveNode;
  draft.maximize = model.maximize;
}
