import { type AlgebraicModel, NO_NODE } from './algebraic-model.js';
import { type Graph, Op, operand, operandCount } from './graph.js';
import { IntList } from './lists.js';

/** Lists the variables that nodes depend on. A search costs the size of its expression, not of the graph. */
export class VariableSearch {
  private readonly visitedIn: Int32Array;
  private readonly pending = new IntList();
  private searches = 0;

  constructor(private readonly graph: Graph) {
    this.visitedIn = new Int32Array(graph.op.length);
  }

  /** Calls `found` for each variable node under `root` that no call has reached since `restart`. */
  visit(root: number, found: (variable: number) => void): void {
    const { graph, pending, visitedIn } = this;
    if (root !== NO_NODE) pending.push(root);
    while (pending.length > 0) {
      const node = pending.data[--pending.length];
      if (visitedIn[node] > this.searches) continue;
      visitedIn[node] = this.searches + 1;
      if (graph.op[node] === Op.Variable) found(graph.first[node]);
      for (let k = operandCount(graph, node) - 1; k >= 0; k--) pending.push(operand(graph, node, k));
    }
  }

  restart(): void {
    this.searches++;
  }
}

/** The variables in the objective, ascending. */
export function objectiveColumns({ graph, objectiveLinear, objectiveNode }: AlgebraicModel): Int32Array {
  const used = objectiveLinear.slice();
  new VariableSearch(graph).visit(objectiveNode, (j) => (used[j] = 1));
  return new Int32Array(used.length).map((_, j) => j).filter((j) => used[j] !== 0);
}
