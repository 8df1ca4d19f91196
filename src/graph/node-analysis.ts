import { Space } from '../wasm/space.js';
import { NO_NODE, type AlgebraicModel } from './algebraic-model.js';
import { Op, type Graph } from './graph.js';
import { applyNode } from './operations.js';

/** What a node depends on, in rising order. */
export const enum Kind {
  /** Nothing: its value is final. */
  Literal,
  /** Parameters alone. */
  Parametric,
  Linear,
  Quadratic,
  General,
}

export interface NodeAnalysis {
  readonly graph: Graph;
  readonly kind: Uint8Array;
  /** Of the nodes that depend on no variable. */
  readonly value: Float64Array;
}

type Roots = Pick<AlgebraicModel, 'graph' | 'rowNode' | 'objectiveNode'>;

/** With `fixParameters`, parameters count as literals of their present values. */
export function analyseNodes(
  graph: Graph,
  parameters: Float64Array,
  fixParameters = false,
  space = Space.NONE,
): NodeAnalysis {
  const { op, first } = graph;
  const kind = space.flags(op.length);
  const value = space.reals(op.length);
  const analysis = { graph, kind, value };
  for (let node = classifyUntilFolding(analysis); node < op.length; node++) {
    if (op[node] === Op.Parameter) {
      kind[node] = fixParameters ? Kind.Literal : Kind.Parametric;
      value[node] = parameters[first[node]];
    } else if (!classify(analysis, node)) value[node] = applyNode(graph, node, value);
  }
  return analysis;
}

/**
 * Returns the first node that is a parameter or an operation on constants, of which most files have none.
 * @compiled if resident(analysis.kind)
 */
function classifyUntilFolding(analysis: NodeAnalysis): number {
  const { op } = analysis.graph;
  let node = 0;
  while (node < op.length && op[node] !== Op.Parameter && classify(analysis, node)) node++;
  return node;
}

/** False if the node's value is still to be worked out. */
function classify(analysis: NodeAnalysis, node: number): boolean {
  const { graph, kind, value } = analysis;
  if (graph.op[node] === Op.Constant) {
    value[node] = graph.constants[graph.first[node]];
    return true;
  }
  kind[node] = graph.op[node] === Op.Variable ? Kind.Linear : kindOf(analysis, node);
  return kind[node] >= Kind.Linear;
}

function kindOf({ graph, kind, value }: NodeAnalysis, node: number): Kind {
  const op = graph.op[node];
  const first = graph.first[node];
  const second = graph.second[node];
  if (op >= Op.Sum) {
    let highest = Kind.Literal;
    const { lists } = graph;
    for (let k = first, end = first + second; k < end; k++) if (kind[lists[k]] > highest) highest = kind[lists[k]];
    const keepsKind = op === Op.Sum || op === Op.Dot || (op === Op.If && kind[graph.lists[first]] < Kind.Linear);
    return keepsKind || highest < Kind.Linear ? highest : Kind.General;
  }
  const a = kind[first];
  const b = op < Op.Add ? Kind.Literal : kind[second];
  const highest = Math.max(a, b);
  if (highest < Kind.Linear || op === Op.Negate || op === Op.Add || op === Op.Subtract) return highest;
  if (op === Op.Multiply) return Math.min(a, b) < Kind.Linear ? highest : Math.min(highest + 1, Kind.General);
  if (op === Op.Divide && b < Kind.Linear) return a;
  if (op !== Op.Power || b !== Kind.Literal) return Kind.General;
  const exponent = value[second];
  if (exponent === 2) return Math.min(a + 1, Kind.General);
  return exponent === 1 ? a : exponent === 0 ? Kind.Linear : Kind.General;
}

/** For each node, how often the model's functions use it: 0, 1, or 2 for more. */
export function countUses(model: Roots, space = Space.NONE): Uint8Array {
  const uses = space.flags(model.graph.op.length);
  addUses(model, uses);
  return uses;
}

/** @compiled if resident(uses) */
function addUses(model: Roots, uses: Uint8Array): void {
  const { op, first, second, lists } = model.graph;
  const use = (node: number): void => {
    if (node !== NO_NODE && uses[node] < 2) uses[node]++;
  };
  use(model.objectiveNode);
  for (let i = 0; i < model.rowNode.length; i++) use(model.rowNode[i]);
  for (let node = op.length - 1; node >= 0; node--) {
    if (uses[node] === 0 || op[node] < Op.Negate) continue;
    if (op[node] >= Op.Sum) {
      for (let k = first[node], end = k + second[node]; k < end; k++) if (uses[lists[k]] < 2) uses[lists[k]]++;
    } else {
      use(first[node]);
      if (op[node] >= Op.Add) use(second[node]);
    }
  }
}

/** Whether a node only adds its arguments or scales them by finite literals. */
export function isCombination({ graph, kind, value }: NodeAnalysis, node: number): boolean {
  const op = graph.op[node];
  if (op === Op.Add || op === Op.Subtract || op === Op.Negate || op === Op.Sum || op === Op.Dot) return true;
  const a = graph.first[node];
  const b = graph.second[node];
  if (op === Op.Divide) return kind[b] === Kind.Literal && Number.isFinite(1 / value[b]);
  if (op !== Op.Multiply) return false;
  return kind[a] === Kind.Literal ? Number.isFinite(value[a]) : kind[b] === Kind.Literal && Number.isFinite(value[b]);
}

/** Works out again only the nodes that depend on parameters alone. */
export class ParametricNodes {
  private readonly value: Float64Array;
  private readonly nodes: Int32Array;

  constructor(private readonly model: Pick<AlgebraicModel, 'graph' | 'parameters'>) {
    const { kind, value } = analyseNodes(model.graph, model.parameters);
    this.value = value;
    this.nodes = Int32Array.from(kind.keys()).filter((node) => kind[node] === Kind.Parametric);
  }

  /** The values of all nodes without variables, for the model's present parameters. */
  evaluate(): Float64Array {
    const { nodes, value } = this;
    const { graph, parameters } = this.model;
    for (let k = 0; k < nodes.length; k++) {
      const node = nodes[k];
      value[node] = graph.op[node] === Op.Parameter ? parameters[graph.first[node]] : applyNode(graph, node, value);
    }
    return value;
  }
}
