// One call of a user's function of a system's quantities, kept as a graph that can be evaluated or stated at any point.
import { compile, type CompiledProblem } from '../autodiff/compile.js';
import { lazy } from '../core/lazy.js';
import type { SparseMatrix } from '../core/sparse.js';
import { NO_NODE } from '../graph/algebraic-model.js';
import { evaluateGraph } from '../graph/evaluate.js';
import { argumentsOf, coefficientsOf, externalOf, type Graph, GraphBuilder, Op } from '../graph/graph.js';
import { copyNode } from '../graph/subgraph.js';
import type { Draft } from '../modelling/draft.js';
import { type Expression, Formula, nodeOf, Variable } from '../modelling/handles.js';
import type { Call } from '../modelling/transcript.js';

/** Copies nodes and what they depend on, each once. `replace` may give another node for one. */
export function copier(
  graph: Graph,
  target: GraphBuilder,
  replace: (node: number) => number | undefined,
): (root: number) => number {
  const copies = new Map<number, number>();
  const placeOf = (node: number): number => copies.get(node)!;
  const copy = (node: number, operands: number[]): number => {
    // The constant that tells a node's data apart is unique only within its own graph, and so is made anew.
    if (graph.op[node] === Op.Dot) return target.dot(coefficientsOf(graph, node), operands.map(placeOf));
    if (graph.op[node] === Op.Call) return target.call(externalOf(graph, node), operands.map(placeOf));
    return copyNode(graph, node, target, placeOf);
  };
  return (root) => {
    // The complement of a node follows its operands.
    for (const pending = [root]; pending.length > 0;) {
      const node = pending.pop()!;
      if (node < 0) copies.set(~node, copy(~node, argumentsOf(graph, ~node)));
      if (node < 0 || copies.has(node)) continue;
      const other = replace(node);
      if (other !== undefined) copies.set(node, other);
      else for (const next of [~node, ...argumentsOf(graph, node)]) pending.push(next);
    }
    return placeOf(root);
  };
}

/** The time that a function is traced at: a number, or any time. Variables in it decide which side of a relation is its limit. */
export type Moment = number | { readonly hasVariables: boolean };

export class Template {
  /** The quantities, then the time, then the model's variables in `outer`. */
  readonly inputs: Float64Array;
  readonly outer: number[] = [];
  usesTime: boolean;
  /** Of each output. */
  readonly lower: readonly number[];
  readonly upper: readonly number[];
  private readonly graph: Graph;
  private readonly nodes: Int32Array;
  private readonly outputs: Float64Array;
  private readonly count: number;
  private readonly compiled: () => { problem: CompiledProblem; gradient: Float64Array; jacobian: SparseMatrix };

  /** Leaves the draft as it was. `check` sees each of its nodes that an output depends on. */
  constructor(
    draft: Draft,
    names: readonly string[],
    call: Call,
    private readonly moment: Moment,
    private readonly parameters: Float64Array,
    check?: (node: number) => void,
  ) {
    const [before, n, m, { revision }] = [draft.graph.view(), draft.lower.length, draft.constraints.length, draft];
    const count = (this.count = names.length);
    const target = new GraphBuilder();
    this.usesTime = typeof moment === 'number';
    try {
      const variables = [...names, 'time'].map((name) => new Variable(draft, draft.variableNames.push(name) - 1));
      const { node } = variables.pop()!;
      const outputs = call(
        variables,
        typeof moment === 'number' ? moment : new Formula(draft, node, moment.hasVariables),
      );
      const roots = outputs.map(({ body }) => nodeOf(draft, body));
      const graph = draft.graph.view();
      const copy = copier(graph, target, (node) => {
        check?.(node);
        if (graph.op[node] !== Op.Variable) return undefined;
        const j = graph.first[node];
        this.usesTime ||= j === n + count;
        return target.variable(j >= n ? j - n : count + this.outer.push(j));
      });
      this.nodes = Int32Array.from(roots, (root) => copy(root));
      [this.lower, this.upper] = [outputs.map(({ lower }) => lower), outputs.map(({ upper }) => upper)];
    } finally {
      draft.truncate(n, m);
      draft.graph.revertTo(before);
      draft.revision = revision;
    }
    this.graph = target.view();
    this.inputs = new Float64Array(count + 1 + this.outer.length);
    this.outputs = new Float64Array(this.nodes.length);
    this.compiled = lazy(() => this.compile());
  }

  /** Sets the inputs. `x` has the model's variables. */
  at(values: ArrayLike<number>, time: number, x: ArrayLike<number>): this {
    const { inputs, count, outer } = this;
    for (let q = 0; q < count; q++) inputs[q] = values[q];
    inputs[count] = time;
    for (let k = 0; k < outer.length; k++) inputs[count + 1 + k] = x[outer[k]];
    return this;
  }

  /** Valid until the next call. A template for one moment is not worth compiling. */
  values(): Float64Array {
    const { outputs, inputs } = this;
    if (typeof this.moment !== 'number') this.compiled().problem.values(inputs, outputs);
    else {
      const all = evaluateGraph(this.graph, inputs, this.parameters);
      this.nodes.forEach((node, i) => (outputs[i] = all[node]));
    }
    return outputs;
  }

  /** In the inputs. Valid until the next call. */
  jacobian(): SparseMatrix {
    const { problem, gradient, jacobian } = this.compiled();
    problem.derivatives(this.inputs, gradient, jacobian.value);
    return jacobian;
  }

  /** The outputs as formulas of another draft. */
  stated(draft: Draft, inputs: readonly Expression[], variable: (j: number) => Expression): Formula[] {
    const { graph, count, outer } = this;
    const time = inputs[count];
    const known = this.usesTime && typeof time === 'number' ? this.ofTime(time) : undefined;
    const copy = copier(graph, draft.graph, (node) => {
      if (known && Number.isFinite(known[node])) return nodeOf(draft, known[node]);
      const k = graph.first[node];
      return graph.op[node] === Op.Variable ? nodeOf(draft, inputs[k] ?? variable(outer[k - count - 1])) : undefined;
    });
    return Array.from(this.nodes, (node) => new Formula(draft, copy(node), true));
  }

  /** The value of each node that depends on nothing else, as a table of the time does. The others are NaN. */
  private ofTime(time: number): Float64Array {
    const { graph, inputs, count, parameters } = this;
    return evaluateGraph(
      graph,
      inputs.map((_, k) => (k === count ? time : NaN)),
      parameters.map(() => NaN),
    );
  }

  private compile(): ReturnType<Template['compiled']> {
    const { graph, nodes, parameters } = this;
    const [none, free] = [this.inputs, nodes].map(({ length }) => new Float64Array(length));
    const rowLinear = { start: new Int32Array(nodes.length + 1), column: new Int32Array(), value: new Float64Array() };
    const problem = compile({
      graph,
      parameters,
      lower: none,
      upper: none,
      start: none,
      integer: new Uint8Array(none.length),
      names: {},
      rowNode: nodes,
      rowLinear,
      rowLower: free,
      rowUpper: free,
      complements: [],
      maximize: false,
      objectiveLinear: none,
      objectiveNode: NO_NODE,
    });
    const { start, column } = problem.jacobianPattern;
    return { problem, gradient: none.slice(), jacobian: { start, column, value: new Float64Array(column.length) } };
  }
}

/** A function's template at a time. It is the same at all times, unless the function needs the time as a number. */
export type Tracer = (time: number) => Template;
