import { NO_NODE, type AlgebraicModel } from '../graph/algebraic-model.js';
import { dataOf, Op } from '../graph/graph.js';
import { IntList, RealList } from '../graph/lists.js';
import { countUses, isCombination, Kind, type NodeAnalysis } from '../graph/node-analysis.js';
import { Summands } from '../graph/summands.js';
import { Space } from '../wasm/space.js';
import { chooseIntermediates } from './intermediates.js';
import { JacobianBuilder } from './jacobian-builder.js';
import { ShapeFinder } from './shapes.js';

/** Compiled code cannot grow an array, so a deeper chain of sums is taken apart by JavaScript. */
const LIKELY_DEPTH = 20_000;
/** A smaller number costs at most three digits, which is not worth a term. */
const LARGE_SHIFT = 1e3;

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
    scratch: Space,
  ) {
    const lifted = chooseIntermediates(analysis, countUses(model, scratch), scratch);
    const { nodes } = lifted;
    this.n = model.lower.length;
    this.intermediates = nodes.length;
    this.functions = nodes.length + model.rowNode.length + 1;
    this.offset = space.reals(this.functions);
    this.termStart = scratch.ints(this.functions + 1);
    this.inputStart = scratch.ints(this.functions + 1);
    this.constantStart = scratch.ints(this.functions + 1);
    const { lists } = model.graph;
    const likelyTerms = (analysis.kind.length >> 1) + lists.length;
    const likelyEntries = model.rowLinear.column.length + this.n + analysis.kind.length + lists.length;
    this.jacobian = new JacobianBuilder(this.n + nodes.length, this.functions, likelyEntries, space, scratch);
    this.shape = new IntList(likelyTerms, scratch);
    this.factor = new RealList(likelyTerms, scratch);
    this.finder = new ShapeFinder(analysis, lifted, this.n, scratch);
    this.summands = new Summands(analysis, scratch.heap ? lists.length + LIKELY_DEPTH : undefined, scratch);
    this.splitAll(model, nodes);
  }

  /** @compiled if resident(this.analysis.kind) */
  private splitAll(model: AlgebraicModel, intermediates: Int32Array): void {
    const { rowLinear, rowNode, objectiveLinear } = model;
    const { start, column, value } = rowLinear;
    for (let f = 0; f < this.functions; f++) {
      const i = f - intermediates.length;
      if (i < 0) this.summands.push(intermediates[f], 1);
      else if (i < rowNode.length) {
        for (let k = start[i]; k < start[i + 1]; k++) this.jacobian.addLinear(column[k], value[k]);
        if (rowNode[i] !== NO_NODE) this.summands.push(rowNode[i], 1);
      } else {
        const sign = model.maximize ? -1 : 1;
        for (let j = 0; j < this.n; j++)
          if (objectiveLinear[j] !== 0) this.jacobian.addLinear(j, sign * objectiveLinear[j]);
        if (model.objectiveNode !== NO_NODE) this.summands.push(model.objectiveNode, sign);
      }
      this.split(f);
    }
  }

  /** Takes apart what has been pushed for function f. */
  private split(f: number): void {
    const { analysis, summands, finder } = this;
    while (summands.next()) {
      const { node, factor } = summands;
      const column = finder.columnOf(node);
      if (analysis.kind[node] === Kind.Literal) this.offset[f] += factor * analysis.value[node];
      else if (column >= 0 && column !== this.n + f) this.jacobian.addLinear(column, factor);
      else if (analysis.kind[node] !== Kind.Parametric && isCombination(analysis, node) && !this.isShift(node, f)) {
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

  /** Whether an intermediate has a variable less a large number here. Multiplied out, that would cancel the variable's digits. */
  private isShift(node: number, f: number): boolean {
    const { graph, kind, value } = this.analysis;
    const { op, first, second } = graph;
    if (f >= this.intermediates || (op[node] !== Op.Add && op[node] !== Op.Subtract)) return false;
    const other = op[first[node]] === Op.Variable ? second[node] : op[second[node]] === Op.Variable ? first[node] : -1;
    return other >= 0 && kind[other] === Kind.Literal && Math.abs(value[other]) >= LARGE_SHIFT;
  }

  /** As `Summands.open`, but the variables, which may be millions in all, go straight to the linear part. */
  private openDot(node: number, factor: number): void {
    const { graph } = this.analysis;
    const { op, first, lists, constants } = graph;
    const { linearColumn, linearValue } = this.jacobian;
    const [from, count, data] = [first[node], graph.second[node], dataOf(graph, node) - 1];
    let at = linearColumn.length;
    linearColumn.resize(at + count);
    linearValue.resize(at + count);
    const [columns, values] = [linearColumn.data, linearValue.data];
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
