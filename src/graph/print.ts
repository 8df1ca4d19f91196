// Expressions as mathematics, in the syntax of templates, shortened when they are large.
import { argumentsOf, coefficientsOf, externalOf, type Graph, Op, operand } from './graph.js';
import { Precedence } from './operation.js';
import { OPERATIONS } from './table.js';

export interface PrintStyle {
  readonly leafName: (node: number) => string;
  readonly number: (value: number) => string;
  /** A longer sum or list shows only its first items and its last. */
  readonly items: number;
  /** How many nodes are shown in all. */
  readonly nodes: number;
}

interface Piece {
  readonly text: string;
  readonly precedence: Precedence;
}

const GAP: Piece = { text: '...', precedence: Precedence.Atom };

/** `linear` is a sum of named variables that comes first. */
export function printNode(graph: Graph, node: number, style: PrintStyle, linear: [number, string][] = []): string {
  const printer = new Printer(graph, style);
  const terms = linear.map(([weight, text]) => ({ weight, item: { text, precedence: Precedence.Atom } }));
  return printer.sum(node < 0 ? terms : [...terms, ...printer.termsOf(node)]).text;
}

/** A node's operation written out over the given numbers. */
export function printApplied(graph: Graph, node: number, values: readonly number[], style: PrintStyle): string {
  const pieces = shortened(values, style.items, (value) => numberPiece(style.number(value)));
  return applied(graph, node, pieces).text;
}

export function nameOfOperation(graph: Graph, node: number): string {
  return (graph.op[node] === Op.Call ? externalOf(graph, node) : OPERATIONS[graph.op[node]]).name;
}

/** weight·item, where the item is a node or is already written. */
interface Term {
  readonly weight: number;
  readonly item: number | Piece;
}

class Printer {
  /** It also bounds the depth of the recursion, and the work on a graph that shares much. */
  private nodesLeft: number;

  constructor(
    private readonly graph: Graph,
    private readonly style: PrintStyle,
  ) {
    this.nodesLeft = style.nodes;
  }

  /** A sum built one term at a time leans left, as deep as it is long. */
  termsOf(node: number): Term[] {
    const { graph } = this;
    const last: Term[] = [];
    for (; graph.op[node] === Op.Add || graph.op[node] === Op.Subtract; node = operand(graph, node, 0)) {
      last.push({ weight: graph.op[node] === Op.Add ? 1 : -1, item: operand(graph, node, 1) });
    }
    const weights = graph.op[node] === Op.Dot ? coefficientsOf(graph, node) : undefined;
    const first = weights || graph.op[node] === Op.Sum ? argumentsOf(graph, node) : [node];
    return [...first.map((item, k) => ({ weight: weights?.[k] ?? 1, item })), ...last.reverse()];
  }

  sum(terms: readonly Term[]): Piece {
    const pieces = shortened(terms, this.style.items, (term) => this.term(term));
    return pieces.length === 1 ? pieces[0] : added(pieces);
  }

  private term({ weight, item }: Term): Piece {
    const piece = typeof item === 'number' ? this.piece(item) : item;
    if (weight === 1) return piece;
    if (weight === -1) return negated(piece);
    return infix(Op.Multiply, [numberPiece(this.style.number(weight)), piece]);
  }

  private piece(node: number): Piece {
    const { graph, style } = this;
    const op = graph.op[node];
    this.nodesLeft--;
    if (op === Op.Constant) return numberPiece(style.number(graph.constants[graph.first[node]]));
    if (op < Op.Negate) return { text: style.leafName(node), precedence: Precedence.Atom };
    if (this.nodesLeft < 0) return GAP;
    if (OPERATIONS[op].precedence === Precedence.Sum || op === Op.Dot) return this.sum(this.termsOf(node));
    const all = op === Op.LogSumExp ? flattened(graph, node) : argumentsOf(graph, node);
    const pieces = shortened(all, style.items, (argument) => this.piece(argument));
    return applied(graph, node, pieces);
  }
}

/** The arguments of a tree of one operation. A tree has fewer nodes than the graph; what shares more is left nested. */
function flattened(graph: Graph, root: number): number[] {
  const leaves = [];
  for (let pending = [root], opened = 0; pending.length > 0;) {
    const node = pending.pop()!;
    if (graph.op[node] === graph.op[root] && opened++ < root) pending.push(...argumentsOf(graph, node).reverse());
    else leaves.push(node);
  }
  return leaves;
}

function shortened<T>(items: readonly T[], most: number, write: (item: T) => Piece): Piece[] {
  if (items.length <= most) return items.map((item) => write(item));
  return [...items.slice(0, most >> 1).map((item) => write(item)), GAP, write(items[items.length - 1])];
}

function applied(graph: Graph, node: number, pieces: Piece[]): Piece {
  const op = graph.op[node];
  if (op === Op.Negate) return negated(pieces[0]);
  if (OPERATIONS[op].precedence) return infix(op, pieces);
  const text = `${nameOfOperation(graph, node)}(${pieces.map((piece) => piece.text).join(', ')})`;
  return { text, precedence: Precedence.Atom };
}

function infix(op: Op, pieces: Piece[]): Piece {
  const { name, precedence = Precedence.Atom } = OPERATIONS[op];
  const isPower = op === Op.Power;
  const texts = pieces.map((piece, k) => {
    const signed = k > 0 && precedence >= Precedence.Product && piece.text.startsWith('-');
    return bracketed(piece, signed ? Precedence.Atom : k > 0 || isPower ? precedence + 1 : precedence);
  });
  return { text: texts.join(isPower ? name : ` ${name} `), precedence };
}

function added(pieces: Piece[]): Piece {
  const [first = '0', ...rest] = pieces.map((piece) => bracketed(piece, Precedence.Sum));
  const text = first + rest.map((term) => (term.startsWith('-') ? ` - ${term.slice(1)}` : ` + ${term}`)).join('');
  return { text, precedence: Precedence.Sum };
}

function negated(piece: Piece): Piece {
  const text = bracketed(piece, piece.text.startsWith('-') ? Precedence.Atom : Precedence.Product);
  return { text: `-${text}`, precedence: Precedence.Product };
}

function numberPiece(text: string): Piece {
  return { text, precedence: text.startsWith('-') ? Precedence.Product : Precedence.Atom };
}

function bracketed({ text, precedence }: Piece, needed: Precedence): string {
  return precedence < needed ? `(${text})` : text;
}
