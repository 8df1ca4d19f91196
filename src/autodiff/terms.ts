import { Space } from '../core/space.js';
import { NO_NODE, type AlgebraicModel } from '../graph/algebraic-model.js';
import { dataOf, Op } from '../graph/graph.js';
import { IntList, RealList } from '../graph/lists.js';
import { countUses, isCombination, Kind, type NodeAnalysis } from '../graph/node-analysis.js';
import { Summands } from '../graph/summands.js';
import { chooseIntermediates } from './intermediates.js';
import { JacobianBuilder } from './jacobian-builder.js';
import { ShapeFinder } from './shapes.js';

/**
 * The model lifted to functions that are each an offset, a linear part and a sum of small terms.
 * The functions are the intermediates, then the rows, then the objective to be minimised.
 * The columns are the n variables, then the intermediates: function f has the column n + f.
 */
export class Terms {
  readonly n: number;
  readonly intermediates: number;
  readonly functions: number;
  readonly offset: Float64Array;
  readonly jacobian: JacobianBuilder;
  /** By function: its terms, and their inputs in `finder.inputs`. */
  readonly termStart: Int32Array;
  readonly inputStart: Int32Array;
  readonly constantStart: Int32Array;
  readonly shape: IntList;
  readonly factor: RealList;
  readonly finder: ShapeFinder;
  private readonly summands: Summands;

  constructor(
    model: AlgebraicModel,
    readonly analysis: NodeAnalysis,
    readonly space: Space,
  ) {
    const lifted = chooseIntermediates(analysis, countUses(model));
    const { nodes } = lifted;
    this.n = model.lower.length;
    this.intermediates = nodes.length;
    this.functions = nodes.length + model.rowNode.length + 1;
    this.offset = space.reals(this.functions);
    this.termStart = new Int32Array(this.functions + 1);
    this.inputStart = new Int32Array(this.functions + 1);
    this.constantStart = new Int32Array(this.functions + 1);
    const likelyTerms = analysis.kind.length >> 1;
    const likelyEntries = model.rowLinear.column.length + this.n + likelyTerms + model.graph.lists.length;
    this.jacobian = new JacobianBuilder(this.n + nodes.length, this.functions, likelyEntries, space);
    this.shape = new IntList(likelyTerms);
    this.factor = new RealList(likelyTerms);
    this.finder = new ShapeFinder(analysis, lifted, this.n);
    this.summands = new Summands(analysis);
    for (let f = 0; f < nodes.length; f++) this.split(f, nodes[f], 1);
    this.addRows(model);
    this.addObjective(model);
  }

  private addRows({ rowLinear, rowNode }: AlgebraicModel): void {
    const { start, column, value } = rowLinear;
    for (let i = 0; i < rowNode.length; i++) {
      for (let k = start[i]; k < start[i + 1]; k++) this.jacobian.addLinear(column[k], value[k]);
      this.split(this.intermediates + i, rowNode[i], 1);
    }
  }

  private addObjective({ objectiveLinear, objectiveNode, maximize }: AlgebraicModel): void {
    const sign = maximize ? -1 : 1;
    for (let j = 0; j < this.n; j++) {
      if (objectiveLinear[j] !== 0) this.jacobian.addLinear(j, sign * objectiveLinear[j]);
    }
    this.split(this.functions - 1, objectiveNode, sign);
  }

  private split(f: number, root: number, sign: number): void {
    const { analysis, summands, finder } = this;
    if (root !== NO_NODE) summands.push(root, sign);
    while (summands.next()) {
      const { node, factor } = summands;
      const column = finder.columnOf(node);
      if (analysis.kind[node] === Kind.Literal) this.offset[f] += factor * analysis.value[node];
      else if (column >= 0 && column !== this.n + f) this.jacobian.addLinear(column, factor);
      else if (analysis.kind[node] !== Kind.Parametric && isCombination(analysis, node)) {
        if (analysis.graph.op[node] === Op.Dot) this.openDot(node, factor);
        else summands.open();
      } else {
        this.shape.push(finder.add(node));
        this.factor.push(factor);
      }
    }
    this.jacobian.endRow(f, finder.inputs);
    this.termStart[f + 1] = this.shape.length;
    this.inputStart[f + 1] = finder.inputs.length;
    this.constantStart[f + 1] = finder.constants.length;
  }

  /** As `Summands.open`, but the variables, which may be millions in all, go straight to the linear part. */
  private openDot(node: number, factor: number): void {
    const { graph } = this.analysis;
    const { op, first, lists, constants } = graph;
    const { linearColumn, linearValue } = this.jacobian;
    const [from, count, data] = [first[node], graph.second[node], dataOf(graph, node) - 1];
    let at = linearColumn.length;
    const [columns, values] = [linearColumn.resize(at + count), linearValue.resize(at + count)];
    for (let k = 1; k < count; k++) {
      const argument = lists[from + k];
      if (op[argument] !== Op.Variable) this.summands.push(argument, factor * constants[data + k]);
      else {
        columns[at] = first[argument];
        values[at++] = factor * constants[data + k];
      }
    }
    linearColumn.length = linearValue.length = at;
  }
}
