import { groupByKey } from '../../core/grouping.js';
import { type AlgebraicModel, NO_NODE } from '../../graph/algebraic-model.js';
import { type FlatSum, Flattener } from '../../graph/flatten.js';
import { Op, operand, operandCount } from '../../graph/graph.js';
import { Kind, type NodeAnalysis, analyseNodes, countUses } from '../../graph/node-analysis.js';
import { VariableSearch } from '../../graph/variables-under.js';

/** Which functions something is nonlinear in. The format lists such things in the order Both, Rows, Objective. */
const enum Use {
  Rows = 1,
  Objective = 2,
  Both = 3,
}
const RANK_OF_USE = [3, 1, 2, 0];

/** The classes of variables, in the format's order. */
export const enum VariableClass {
  InBoth,
  IntegerInBoth,
  InRows,
  IntegerInRows,
  InObjective,
  IntegerInObjective,
  Linear,
  Binary,
  Integer,
  Count,
}

/** A model in the order that the format prescribes. Each function's `linear` also lists its other variables, with 0. */
export class Arrangement {
  readonly analysis: NodeAnalysis;
  /** In the model's order. */
  readonly rows: FlatSum[];
  readonly objective: FlatSum;
  /** The model's index at each position in the file. */
  readonly variableOrder: Int32Array;
  readonly rowOrder: Int32Array;
  readonly classStart: Int32Array;
  readonly nonlinearRows: number;
  /** The nodes that become defined variables, and how many of them serve both, the rows, and the objective. */
  readonly definedNodes: number[];
  readonly definedCounts: number[];

  constructor(model: AlgebraicModel) {
    const analysis = (this.analysis = analyseNodes(model.graph, model.parameters, true));
    const uses = countUses(model);
    const flattener = new Flattener(analysis, (node) => uses[node] > 1 && analysis.kind[node] > Kind.Linear);
    ({ rows: this.rows, objective: this.objective } = flattener.flattenModel(model));

    const variableUse = this.listNonlinearVariables(model.lower.length);
    const variables = groupByKey(
      Int32Array.from(variableUse, (use, j) => classOf(model, j, use)),
      VariableClass.Count,
    );
    const rows = groupByKey(
      Int32Array.from(this.rows, ({ terms }) => Number(terms.length === 0)),
      2,
    );
    [this.variableOrder, this.classStart] = [variables.items, variables.start];
    [this.rowOrder, this.nonlinearRows] = [rows.items, rows.start[1]];
    const defined = this.sharedNodes();
    this.definedNodes = defined.flat();
    this.definedCounts = defined.map((nodes) => nodes.length);
  }

  private listNonlinearVariables(n: number): Uint8Array {
    const search = new VariableSearch(this.analysis.graph);
    const variableUse = new Uint8Array(n);
    for (const sum of [...this.rows, this.objective]) {
      const found = (j: number): void => {
        variableUse[j] |= sum === this.objective ? Use.Objective : Use.Rows;
        if (!sum.linear.has(j)) sum.linear.set(j, 0);
      };
      for (const { node } of sum.terms) search.visit(node, found);
      search.restart();
    }
    return variableUse;
  }

  private sharedNodes(): number[][] {
    const { graph, kind } = this.analysis;
    const rowNode = Int32Array.from(
      [...this.rows, this.objective].flatMap(({ terms }) => terms.map(({ node }) => node)),
    );
    const uses = countUses({ graph, rowNode, objectiveNode: NO_NODE });
    const use = new Uint8Array(kind.length);
    for (const { terms } of this.rows) for (const { node } of terms) use[node] |= Use.Rows;
    for (const { node } of this.objective.terms) use[node] |= Use.Objective;
    const shared: number[][] = [[], [], []];
    for (let node = kind.length - 1; node >= 0; node--) {
      if (use[node] === 0 || kind[node] === Kind.Literal || graph.op[node] === Op.Variable) continue;
      if (uses[node] > 1) shared[RANK_OF_USE[use[node]]].push(node);
      for (let k = 0; k < operandCount(graph, node); k++) {
        use[operand(graph, node, k)] |= use[node];
        // This operator is spelt out with each operand more than once.
        if (graph.op[node] === Op.SignPower) uses[operand(graph, node, k)] = 2;
      }
    }
    return shared.map((nodes) => nodes.reverse());
  }
}

function classOf({ integer, lower, upper }: AlgebraicModel, j: number, use: number): VariableClass {
  if (use !== 0 || integer[j] === 0) return 2 * RANK_OF_USE[use] + integer[j];
  return lower[j] === 0 && upper[j] === 1 ? VariableClass.Binary : VariableClass.Integer;
}
