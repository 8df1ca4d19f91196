import { compile } from '../../autodiff/compile.js';
import { NO_NODE } from '../../graph/algebraic-model.js';
import { GraphBuilder, Op, operand, operandCount } from '../../graph/graph.js';
import { Kind } from '../../graph/node-analysis.js';
import { copyNode } from '../../graph/subgraph.js';
import type { Atom, ExpressionParts, Form, Parts } from './expression-parts.js';
import type { TermFunctions } from './formulation.js';

type Affine = Pick<Parts, 'linear' | 'constant'>;

/** Collects the terms of a formulation in a graph of their own. Equal expressions become one node, and so one term. */
export class TermGraph {
  readonly forms: Form[] = [];
  private readonly graph = new GraphBuilder();
  private readonly nodes = new Map<string, number>();
  private readonly formColumns = new Map<string, number>();
  private readonly termOfNode = new Map<number, number>();

  constructor(
    private readonly parts: ExpressionParts,
    private readonly variableCount: number,
  ) {}

  /** Returns the term's index. */
  addSum(atoms: readonly Atom[]): number {
    const copies = atoms.map(({ node, weight }) =>
      this.scaled(this.copy(node, atoms.length === 1 ? this.throughOneForm(node) : new Map()), weight),
    );
    return this.termOf(copies.length === 1 ? copies[0] : this.graph.list(Op.Sum, copies));
  }

  addSquare(form: Form): number {
    return this.termOf(this.binary(Op.Power, this.affineNode(form, 0), this.constant(2)));
  }

  /**
   * u²/t where |u| < t, as in a cone, and beyond that its tangent plane 2|u| − t. That is the largest 2ru − r²t for |r| ≤ 1, so it
   * is convex everywhere and has no pole at the tip.
   */
  addPerspective(member: Affine, head: Affine): number {
    const [u, t] = [member, head].map(({ linear, constant }) =>
      linear.size > 0 ? this.affineNode(linear, constant) : this.constant(constant),
    );
    const size = this.shared(`|${u}`, () => this.graph.unary(Op.Abs, u));
    const branches = [
      this.binary(Op.Less, size, t),
      this.binary(Op.Divide, this.binary(Op.Power, u, this.constant(2)), t),
      this.binary(Op.Subtract, this.scaled(size, 2), t),
    ];
    return this.termOf(this.shared(`?${branches}`, () => this.graph.list(Op.If, branches)));
  }

  compile(): TermFunctions {
    const n = this.variableCount + this.forms.length;
    const m = this.termOfNode.size;
    const { values, derivatives, jacobianPattern } = compile({
      graph: this.graph.view(),
      lower: new Float64Array(n).fill(-Infinity),
      upper: new Float64Array(n).fill(Infinity),
      integer: new Uint8Array(n),
      start: new Float64Array(n),
      rowLower: new Float64Array(m),
      rowUpper: new Float64Array(m),
      rowLinear: { start: new Int32Array(m + 1), column: new Int32Array(0), value: new Float64Array(0) },
      rowNode: Int32Array.from(this.termOfNode.keys()),
      complements: [],
      maximize: false,
      objectiveLinear: new Float64Array(n),
      objectiveNode: NO_NODE,
      parameters: new Float64Array(0),
      names: {},
    });
    const gradient = new Float64Array(n);
    const evaluate: TermFunctions['evaluate'] = (x, out, gradients) => {
      values(x, out);
      if (gradients) derivatives(x, gradient, gradients);
    };
    return { pattern: jacobianPattern, evaluate };
  }

  /** If `root` is a function of a single linear form, its linear operands in terms of that form's column. */
  private throughOneForm(root: number): Map<number, number> {
    const { kind } = this.parts.analysis;
    const inputs = this.parts
      .nodesUnder(root, (node) => kind[node] <= Kind.Linear)
      .filter((node) => kind[node] === Kind.Linear);
    const affine = inputs.map((node) => this.parts.split(node, 1));
    const keys = new Set(affine.map(({ linear, atoms }) => (atoms.length === 0 ? keyOf(linear) : '')));
    if (keys.size !== 1 || keys.has('')) return new Map();
    return new Map(affine.map(({ linear, constant }, k) => [inputs[k], this.affineNode(linear, constant)]));
  }

  /** `places` holds the nodes that have their copies already. */
  private copy(root: number, places: Map<number, number>): number {
    const { graph, kind, value } = this.parts.analysis;
    const placeOf = (node: number): number => places.get(node)!;
    const nodes = this.parts.nodesUnder(root, (node) => places.has(node) || kind[node] < Kind.Linear);
    if (this.parts.exhausted) return this.constant(0);
    for (const node of Int32Array.from(nodes).sort()) {
      if (places.has(node)) continue;
      if (kind[node] < Kind.Linear) places.set(node, this.constant(value[node]));
      else if (graph.op[node] === Op.Variable) places.set(node, this.variable(graph.first[node]));
      else {
        const operands = Array.from({ length: operandCount(graph, node) }, (_, k) => placeOf(operand(graph, node, k)));
        places.set(
          node,
          this.shared(`${graph.op[node]} ${operands}`, () => copyNode(graph, node, this.graph, placeOf)),
        );
      }
    }
    return placeOf(root);
  }

  /** form·x + constant in terms of one column, which forms that differ by a factor share. */
  private affineNode(form: Form, constant: number): number {
    const factor = leadingCoefficient(form);
    let column = form.size === 1 ? [...form.keys()][0] : this.formColumns.get(keyOf(form));
    if (column === undefined) {
      column = this.variableCount + this.forms.length;
      this.forms.push(new Map([...form].map(([j, coefficient]) => [j, coefficient / factor])));
      this.formColumns.set(keyOf(form), column);
    }
    const product = this.scaled(this.variable(column), factor);
    return constant === 0 ? product : this.binary(Op.Add, product, this.constant(constant));
  }

  private termOf(node: number): number {
    if (!this.termOfNode.has(node)) this.termOfNode.set(node, this.termOfNode.size);
    return this.termOfNode.get(node)!;
  }

  private scaled(node: number, factor: number): number {
    return factor === 1 ? node : this.binary(Op.Multiply, this.constant(factor), node);
  }

  private constant(value: number): number {
    return this.shared(`=${value}`, () => this.graph.constant(value));
  }

  private variable(column: number): number {
    return this.shared(`x${column}`, () => this.graph.variable(column));
  }

  private binary(op: Op, a: number, b: number): number {
    return this.shared(`${op} ${a},${b}`, () => this.graph.binary(op, a, b));
  }

  private shared(key: string, append: () => number): number {
    if (!this.nodes.has(key)) this.nodes.set(key, append());
    return this.nodes.get(key)!;
  }
}

function inOrder(form: Form): [number, number][] {
  return [...form].sort(([i], [j]) => i - j);
}

/** The largest in size; of equals, that of the first variable. */
function leadingCoefficient(form: Form): number {
  return inOrder(form).reduce((lead, [, a]) => (Math.abs(a) > Math.abs(lead) ? a : lead), 0);
}

function keyOf(form: Form): string {
  const factor = leadingCoefficient(form);
  return inOrder(form)
    .map(([j, a]) => `${j}:${a / factor}`)
    .join();
}
