// Finds the second-order cones that a model states.
import { NO_NODE, type AlgebraicModel } from '../graph/algebraic-model.js';
import { argumentsOf, Op } from '../graph/graph.js';
import { isCombination, Kind, type NodeAnalysis } from '../graph/node-analysis.js';
import { Ranges } from '../graph/ranges.js';
import { Summands } from '../graph/summands.js';

/** factor·node for an affine node. Without a node it is the constant `factor`. */
export interface Member {
  readonly node: number;
  readonly factor: number;
}

/** A row that says Σ tail² ≤ u·v, where u and v cannot be negative. They are one object in Σ tail² ≤ u². */
export interface QuadraticCone {
  readonly row: number;
  /** 1 if that is the row's upper bound, and −1 if its lower. */
  readonly side: number;
  readonly tail: readonly Member[];
  readonly u: Member;
  readonly v: Member;
}

/** A shorter tail has nothing to gain from the extended form. */
export const LEAST_EXTENDED = 3;

/** 1 if a row has only an upper bound, −1 if only a lower one, and otherwise 0. */
export function sideOf({ rowLower, rowUpper }: AlgebraicModel, row: number): number {
  return Number(rowUpper[row] < Infinity) - Number(rowLower[row] > -Infinity);
}

interface Product {
  readonly a: number;
  readonly b: number;
  readonly weight: number;
}

export class ConeFinder {
  private readonly summands: Summands;
  /** Sums that share their terms can stand for exponentially many. */
  private visitsLeft: number;

  constructor(private readonly analysis: NodeAnalysis) {
    this.summands = new Summands(analysis);
    this.visitsLeft = 10 * (analysis.kind.length + analysis.graph.lists.length);
  }

  /** The members under `hypot`, or under the square root of a sum of squares. Undefined for any other node. */
  tailOf(node: number): Member[] | undefined {
    const { graph, kind } = this.analysis;
    if (graph.op[node] === Op.Hypot) {
      const parts = argumentsOf(graph, node);
      return parts.every((part) => kind[part] <= Kind.Linear) ? parts.map((node) => ({ node, factor: 1 })) : undefined;
    }
    if (graph.op[node] !== Op.Sqrt || kind[graph.first[node]] !== Kind.Quadratic) return undefined;
    const sum = this.productsOf(graph.first[node], 1, 0);
    return sum?.others.length === 0 ? sum.tail : undefined;
  }

  /** The rows of the forms Σx² ≤ t² and Σx² ≤ uv, with the signs that make them convex. */
  quadraticCones(model: AlgebraicModel): QuadraticCone[] {
    const { rowNode, rowLinear, rowLower, rowUpper } = model;
    const found: QuadraticCone[] = [];
    let ranges: Ranges | undefined;
    for (let row = 0; row < rowNode.length; row++) {
      const side =
        rowNode[row] !== NO_NODE && this.analysis.kind[rowNode[row]] === Kind.Quadratic && sideOf(model, row);
      if (!side || rowLinear.value.subarray(rowLinear.start[row], rowLinear.start[row + 1]).some(Boolean)) continue;
      const sum = this.productsOf(rowNode[row], side, side > 0 ? -rowUpper[row] : rowLower[row]);
      if (sum?.others.length !== 1 || sum.tail.length === 0) continue;
      const [{ a, b, weight }] = sum.others;
      ranges ??= this.affineRanges(model);
      const [first, second] = [a, b].map((node) => ({
        node,
        factor: ranges!.sign(node) * Math.sqrt(Math.abs(weight)),
      }));
      if (weight * first.factor * second.factor < 0)
        found.push({ row, side, tail: sum.tail, u: first, v: a === b ? first : second });
    }
    return found;
  }

  /** factor·root + constant as a sum of squares and at most one other product. */
  private productsOf(
    root: number,
    factor: number,
    constant: number,
  ): { tail: Member[]; others: Product[] } | undefined {
    const { summands, analysis } = this;
    const { kind, value } = analysis;
    const tail: Member[] = [];
    const others = [];
    let isOpen = true;
    for (summands.push(root, factor); summands.next();) {
      const { node, factor: weight } = summands;
      if (!isOpen || weight === 0) continue;
      if (kind[node] === Kind.Literal) constant += weight * value[node];
      else if (kind[node] !== Kind.Quadratic || this.visitsLeft-- < 0) isOpen = false;
      else if (isCombination(analysis, node)) summands.open();
      else {
        const product = this.productAt(node, weight);
        if (!product) isOpen = false;
        else if (product.a === product.b && product.weight > 0)
          tail.push({ node: product.a, factor: Math.sqrt(product.weight) });
        else isOpen = others.push(product) === 1;
      }
    }
    if (constant > 0) tail.push({ node: NO_NODE, factor: Math.sqrt(constant) });
    return isOpen && constant >= 0 && constant < Infinity ? { tail, others } : undefined;
  }

  /** weight·node as a product of two affine nodes without factors of their own, so that (4x)·x is a square. */
  private productAt(node: number, weight: number): Product | undefined {
    const { graph, kind, value } = this.analysis;
    const { op, first, second } = graph;
    if (op[node] !== Op.Power && op[node] !== Op.Multiply) return undefined;
    const withoutFactors = (part: number): number => {
      while (op[part] === Op.Multiply && (kind[first[part]] === Kind.Literal || kind[second[part]] === Kind.Literal)) {
        const isFirst = kind[first[part]] === Kind.Literal;
        weight *= value[(isFirst ? first : second)[part]];
        part = (isFirst ? second : first)[part];
      }
      return part;
    };
    const a = withoutFactors(first[node]);
    const b = withoutFactors((op[node] === Op.Power ? first : second)[node]);
    if (kind[a] !== Kind.Linear || kind[b] !== Kind.Linear || !Number.isFinite(weight)) return undefined;
    const isSquare = op[a] === Op.Variable && op[b] === Op.Variable && first[a] === first[b];
    return { a, b: isSquare ? a : b, weight };
  }

  private affineRanges({ lower, upper }: AlgebraicModel): Ranges {
    const ranges = new Ranges(this.analysis, lower, upper);
    this.analysis.kind.forEach((kind, node) => kind <= Kind.Linear && ranges.enclose(node));
    return ranges;
  }
}
