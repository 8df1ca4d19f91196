import { modelError } from '../../core/checks.js';
import type { FlatSum } from '../../graph/flatten.js';
import { argumentsOf, coefficientsOf, Op } from '../../graph/graph.js';
import { Kind, type NodeAnalysis } from '../../graph/node-analysis.js';
import { nameOfOperation } from '../../graph/print.js';
import { OPERATIONS } from '../../graph/table.js';

/** A line as it is, a node as a number, or the complement ~node of a node as a condition. */
type Item = string | number;

export function numberText(value: number): string {
  if (Number.isNaN(value)) throw modelError('The model has a constant that is NaN, so it cannot be written.');
  return String(value);
}

/** Writes nodes in prefix form, with only the operators that every AMPL solver reads. */
export class ExpressionWriter {
  /** `position` gives each variable's index in the file, and `defined` that of each node that is a defined variable. */
  constructor(
    private readonly analysis: NodeAnalysis,
    private readonly position: Int32Array,
    private readonly defined: ReadonlyMap<number, number>,
    private readonly write: (line: string) => void,
  ) {}

  writeSum(terms: FlatSum['terms'], constant: number): void {
    const addsConstant = constant !== 0 || terms.length === 0;
    for (const line of sumLines(terms.length + Number(addsConstant))) this.write(line);
    for (const { node, weight } of terms) {
      this.writeItems(weight === 1 ? [node] : weight === -1 ? ['o16', node] : ['o2', `n${numberText(weight)}`, node]);
    }
    if (addsConstant) this.write(`n${numberText(constant)}`);
  }

  writeDefinition(node: number): void {
    this.writeItems(this.spellNumber(node));
  }

  private writeItems(items: Item[]): void {
    const { graph, kind, value } = this.analysis;
    const pending = items.reverse();
    for (let item; (item = pending.pop()) !== undefined;) {
      if (typeof item === 'string') this.write(item);
      else if (item >= 0 && kind[item] === Kind.Literal) this.write(`n${numberText(value[item])}`);
      else if (item >= 0 && graph.op[item] === Op.Variable) this.write(`v${this.position[graph.first[item]]}`);
      else if (this.defined.has(item)) this.write(`v${this.defined.get(item)}`);
      else
        for (const part of (item < 0 ? this.spellCondition(~item) : this.spellNumber(item)).reverse())
          pending.push(part);
    }
  }

  private spellNumber(node: number): Item[] {
    const { graph } = this.analysis;
    const op = graph.op[node];
    const { opcode, spelling, logic, identity } = OPERATIONS[op];
    if (logic) return ['o35', ...this.spellLogic(node), 'n1', 'n0'];
    const operands = argumentsOf(graph, node);
    const [a, b, c] = operands;
    if (op === Op.If) return ['o35', ~a, b, c];
    if (op === Op.Sum) return [...sumLines(operands.length), ...operands];
    if (op === Op.Dot) {
      const weights = coefficientsOf(graph, node);
      return [...sumLines(operands.length), ...operands.flatMap((term, k) => ['o2', `n${weights[k]}`, term])];
    }
    if (spelling) return spelling.split(' ').map((line) => (line === 'a' ? a : line === 'b' ? b : line));
    if (opcode === undefined) {
      throw modelError(`The model uses ${nameOfOperation(graph, node)}, for which an .nl file has no operator.`);
    }
    return [`o${opcode}`, ...(identity === undefined ? [] : [String(operands.length)]), ...operands];
  }

  private spellCondition(node: number): Item[] {
    const { graph, kind } = this.analysis;
    const direct = kind[node] !== Kind.Literal && OPERATIONS[graph.op[node]]?.logic && !this.defined.has(node);
    return direct ? this.spellLogic(node) : ['o30', node, 'n0'];
  }

  private spellLogic(node: number): Item[] {
    const { opcode, logic } = OPERATIONS[this.analysis.graph.op[node]];
    return [`o${opcode}`, ...argumentsOf(this.analysis.graph, node).map((a) => (logic === 'connective' ? ~a : a))];
  }
}

/** The format's list sum takes at least three operands. */
function sumLines(count: number): string[] {
  return count > 2 ? ['o54', String(count)] : count === 2 ? ['o0'] : [];
}
