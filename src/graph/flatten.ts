import { type AlgebraicModel, NO_NODE } from './algebraic-model.js';
import { Op } from './graph.js';
import { Kind, type NodeAnalysis, isCombination } from './node-analysis.js';
import { Summands } from './summands.js';

/** constant + Σ coefficient·x + Σ weight·node, with no variable or node twice. */
export interface FlatSum {
  constant: number;
  /** Coefficients by variable; none is zero. */
  readonly linear: Map<number, number>;
  readonly terms: { readonly node: number; readonly weight: number }[];
}

/** Multiplies out sums and literal factors. A node reached along several paths is opened once, so sharing is safe. */
export class Flattener {
  /** How many nodes all calls so far have visited. */
  work = 0;
  private readonly summands: Summands;
  private readonly waitingFor: Int32Array;
  private readonly weight: Float64Array;

  /** A node for which `keepsWhole` holds stays a term, unless it is the root. */
  constructor(
    private readonly analysis: NodeAnalysis,
    private readonly keepsWhole: (node: number) => boolean = () => false,
  ) {
    this.summands = new Summands(analysis);
    this.waitingFor = new Int32Array(analysis.kind.length);
    this.weight = new Float64Array(analysis.kind.length);
  }

  flatten(root: number): FlatSum {
    const { summands, waitingFor, weight } = this;
    const { graph, kind, value } = this.analysis;
    const sum: FlatSum = { constant: 0, linear: new Map(), terms: [] };
    if (root === NO_NODE) return sum;
    for (summands.push(root, 1); summands.next(); this.work++) {
      if (waitingFor[summands.node]++ === 0 && this.opens(summands.node, root)) summands.open();
    }
    for (summands.push(root, 1); summands.next();) {
      const { node } = summands;
      const total = weight[node] + summands.factor;
      weight[node] = --waitingFor[node] > 0 ? total : 0;
      if (waitingFor[node] > 0) continue;
      if (this.opens(node, root)) summands.open(total);
      else if (kind[node] === Kind.Literal) sum.constant += total * value[node];
      else if (graph.op[node] === Op.Variable) addCoefficient(sum.linear, graph.first[node], total);
      else sum.terms.push({ node, weight: total });
    }
    return sum;
  }

  /** Each row and the objective, with their linear parts. */
  flattenModel(model: AlgebraicModel): { rows: FlatSum[]; objective: FlatSum } {
    const { start, column, value } = model.rowLinear;
    const rows = Array.from(model.rowNode, (node, i) => {
      const sum = this.flatten(node);
      for (let k = start[i]; k < start[i + 1]; k++) addCoefficient(sum.linear, column[k], value[k]);
      return sum;
    });
    const objective = this.flatten(model.objectiveNode);
    model.objectiveLinear.forEach((coefficient, j) => addCoefficient(objective.linear, j, coefficient));
    return { rows, objective };
  }

  private opens(node: number, root: number): boolean {
    const { analysis } = this;
    return (
      analysis.kind[node] >= Kind.Linear && isCombination(analysis, node) && (node === root || !this.keepsWhole(node))
    );
  }
}

function addCoefficient(linear: Map<number, number>, variable: number, coefficient: number): void {
  const total = (linear.get(variable) ?? 0) + coefficient;
  if (total === 0) linear.delete(variable);
  else linear.set(variable, total);
}
