import { variableName, type AlgebraicModel } from '../graph/algebraic-model.js';
import { Op } from '../graph/graph.js';
import { printApplied, printNode, type PrintStyle } from '../graph/print.js';
import { brief } from './wording.js';

/** Few enough for a finding to stay on a line or two. */
const ITEMS_SHOWN = 4;
const NODES_SHOWN = 12;

/** The name of a variable or parameter node. */
export function leafName({ graph, names }: AlgebraicModel, node: number): string {
  const index = graph.first[node];
  return graph.op[node] === Op.Variable ? variableName(names, index) : (names.parameters?.[index] ?? `p[${index}]`);
}

/** The beginning of an expression, as a modeller would write it. */
export function formula(model: AlgebraicModel, node: number): string {
  return printNode(model.graph, node, styleOf(model));
}

/** A node's operation written out over the values of its arguments. */
export function applied(model: AlgebraicModel, node: number, values: readonly number[]): string {
  return printApplied(model.graph, node, values, styleOf(model));
}

function styleOf(model: AlgebraicModel): PrintStyle {
  return { leafName: (node) => leafName(model, node), number: brief, items: ITEMS_SHOWN, nodes: NODES_SHOWN };
}
