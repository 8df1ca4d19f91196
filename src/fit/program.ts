// A formula as a straight-line program with its first derivatives, which a `Tape` runs over rows of data.
import { Step, type Formula as Term, type Node } from '../autodiff/algebra.js';
import { differentiate } from '../autodiff/differentiate.js';
import { ShapeFinder } from '../autodiff/shapes.js';
import { Op, type Graph } from '../graph/graph.js';
import { analyseNodes, Kind } from '../graph/node-analysis.js';
import { Draft } from '../modelling/draft.js';
import { Formula, nodeOf, type Expression } from '../modelling/handles.js';
import { Space } from '../wasm/space.js';
import type { Parsed } from './formula.js';

/** The nodes that some results need, in order. */
export interface Schedule {
  /** Those that are the same in every row, and of them the ones that rows read. */
  readonly uniform: readonly Node[];
  readonly spread: readonly Node[];
  readonly varying: readonly Node[];
}

export class Program {
  readonly nodes: readonly Node[];
  readonly constants: readonly number[];
  readonly value: Term;
  /** For each of the formula's names: its node, and the derivative in it. Absent if it has dropped out, as in 0 * a. */
  readonly inputs: (Node | undefined)[];
  readonly partials: (Term | undefined)[];
  private readonly graph: Graph;
  private readonly isVarying: boolean[] = [];

  /** `isData` tells the names that stand for a cell of the row. */
  constructor({ names, build }: Parsed, isData: readonly boolean[]) {
    const draft = new Draft();
    const variables = names.map(
      (name, k) => (draft.variableNames.push(name), new Formula(draft, draft.graph.variable(k), true)),
    );
    const root = draft.graph.list(Op.Sum, [nodeOf(draft, build(variables) as Expression)]);
    const analysis = analyseNodes((this.graph = draft.graph.view()), new Float64Array());
    const none = new Int32Array();
    const finder = new ShapeFinder(analysis, { nodes: none, rank: none }, names.length, Space.NONE);
    finder.add(root);
    const { nodes, value, gradient } = differentiate(finder.shapes()[0], false);
    [this.nodes, this.value] = [nodes, value];
    this.constants = Array.from(
      { length: finder.constants.length },
      (_, k) => analysis.value[finder.constants.data[k]],
    );
    [this.inputs, this.partials] = [names.map(() => undefined), names.map(() => undefined)];
    for (const node of nodes) {
      const name = node.op === Step.Input ? finder.inputs.data[node.immediate] : -1;
      if (name >= 0) [this.inputs[name], this.partials[name]] = [node, gradient[node.immediate]];
      this.isVarying.push(name >= 0 ? isData[name] : node.operands.some(({ id }) => this.isVarying[id]));
    }
  }

  /** Whether the formula is affine in these names, taken together. */
  isLinearIn(names: ReadonlySet<number>): boolean {
    const { graph } = this;
    const op = graph.op.map((op, node) => (op === Op.Variable && !names.has(graph.first[node]) ? Op.Parameter : op));
    return analyseNodes({ ...graph, op }, new Float64Array(this.inputs.length)).kind.at(-1)! <= Kind.Linear;
  }

  /** Whether a name only multiplies other parameters, and no data. */
  isBareFactor(name: number): boolean {
    const partial = this.partials[name];
    return partial !== undefined && partial.node.inputs !== 0 && !this.isVarying[partial.node.id];
  }

  /** For the value, and the derivatives in these names. */
  schedule(names: readonly number[]): Schedule {
    const { nodes, isVarying } = this;
    const results = [this.value, ...names.flatMap((name) => this.partials[name] ?? [])];
    const [isNeeded, isReadByRows] = [new Uint8Array(nodes.length), new Uint8Array(nodes.length)];
    for (const { node } of results) isNeeded[node.id] = isReadByRows[node.id] = 1;
    for (let id = nodes.length - 1; id >= 0; id--) {
      if (!isNeeded[id]) continue;
      for (const operand of nodes[id].operands) {
        isNeeded[operand.id] = 1;
        if (isVarying[id]) isReadByRows[operand.id] = 1;
      }
    }
    const steps = nodes.filter(({ id, op }) => isNeeded[id] && op !== Step.Input && op !== Step.Constant);
    return {
      uniform: steps.filter(({ id }) => !isVarying[id]),
      spread: nodes.filter(({ id }) => isReadByRows[id] && !isVarying[id]),
      varying: steps.filter(({ id }) => isVarying[id]),
    };
  }
}
