import { NO_NODE, type AlgebraicModel } from '../graph/algebraic-model.js';
import { Flattener, type FlatSum } from '../graph/flatten.js';
import { GraphBuilder, Op } from '../graph/graph.js';
import { analyseNodes } from '../graph/node-analysis.js';
import { copyNode } from '../graph/subgraph.js';
import { addMonomial, addPolynomial, Expander, type Polynomial } from './multilinear.js';

/** A model with further variables and rows after the original's own, so that the way back is to drop them. */
export interface Reformulation {
  readonly model: AlgebraicModel;
  /** A point of the original, with values for the further variables. */
  forward(x: Float64Array): Float64Array;
}

/**
 * The variable that stands for a product, and whether it needs bounding from below (a lower value would gain) or above.
 */
interface Product {
  readonly column: number;
  readonly variables: readonly number[];
  needsLower: boolean;
  needsUpper: boolean;
}

interface LinearRow {
  readonly entries: ReadonlyMap<number, number>;
  readonly lower: number;
  readonly upper: number;
}

/**
 * Gives each product of binary variables, with at most one other bounded factor, a variable of its own and the linear
 * rows that tie it to the product at whole points (Glover 1975). Undefined if the model has no such product.
 */
export function linearizeBinaryProducts(model: AlgebraicModel): Reformulation | undefined {
  const hasBinary = model.integer.some((_, j) => isBinary(model, j));
  // The bounds of an indicator's row are not in sight here.
  if (model.disjunctions?.some(({ kind }) => kind === 'indicator')) return undefined;
  return hasBinary && model.complements.length === 0 ? new Linearizer(model).run() : undefined;
}

class Linearizer {
  private readonly graph = new GraphBuilder();
  private readonly products = new Map<string, Product>();
  private readonly expander: Expander;
  private readonly flattener: Flattener;
  private replaced = 0;

  constructor(private readonly model: AlgebraicModel) {
    const analysis = analyseNodes(model.graph, model.parameters, true);
    this.expander = new Expander(analysis, (j) => isBinary(model, j));
    this.flattener = new Flattener(analysis);
    for (let node = 0; node < model.graph.op.length; node++) copyNode(model.graph, node, this.graph, (same) => same);
  }

  run(): Reformulation | undefined {
    const { model } = this;
    const flat = this.flattener.flattenModel(model);
    const objective = this.rewrite(flat.objective, !model.maximize, model.maximize);
    const own = flat.rows.map((sum, i) => {
      const [lower, upper] = [model.rowLower[i], model.rowUpper[i]];
      return { ...this.rewrite(sum, upper < Infinity, lower > -Infinity), lower, upper };
    });
    if (this.replaced === 0) return undefined;
    const products = [...this.products.values()];
    const rows = [...own, ...products.flatMap((product) => this.tiesOf(product))];
    const ranges = products.map((product) => this.rangeOf(product));
    const extended = (head: ArrayLike<number>, of: (k: number) => number): number[] =>
      Array.from(head).concat(products.map((_, k) => of(k)));
    const forward = (x: Float64Array): Float64Array =>
      Float64Array.from(extended(x, (k) => products[k].variables.reduce((value, j) => value * x[j], 1)));
    const start = forward(model.start);
    return {
      forward,
      model: {
        graph: this.graph.view(),
        lower: Float64Array.from(extended(model.lower, (k) => Math.min(0, ranges[k].least))),
        upper: Float64Array.from(extended(model.upper, (k) => Math.max(0, ranges[k].most))),
        integer: Uint8Array.from(extended(model.integer, () => 0)),
        start,
        priority: model.priority && Int32Array.from(extended(model.priority, () => 0)),
        rowLower: Float64Array.from(rows, (row) => row.lower),
        rowUpper: Float64Array.from(rows, (row) => row.upper),
        rowLinear: matrixOf(rows),
        rowNode: Int32Array.from(rows, (_, i) => own[i]?.node ?? NO_NODE),
        complements: [],
        disjunctions: model.disjunctions,
        maximize: model.maximize,
        objectiveLinear: start.map((_, j) => objective.entries.get(j) ?? 0),
        objectiveNode: objective.node,
        parameters: model.parameters,
        names: {},
      },
    };
  }

  /** The function as linear entries, and a node for its constant and the terms that stay. */
  private rewrite(
    sum: FlatSum,
    wantedLow: boolean,
    wantedHigh: boolean,
  ): { entries: Map<number, number>; node: number } {
    const { graph } = this;
    const polynomial: Polynomial = new Map();
    const kept: number[] = [];
    addMonomial(polynomial, [], sum.constant);
    for (const [j, coefficient] of sum.linear) addMonomial(polynomial, [j], coefficient);
    for (const { node, weight } of sum.terms) {
      const expanded = this.expander.expand(node);
      if (expanded && [...expanded.values()].every(({ variables }) => this.isBounded(variables))) {
        addPolynomial(polynomial, expanded, weight);
        this.replaced++;
      } else kept.push(graph.binary(Op.Multiply, graph.constant(weight), node));
    }
    const entries = new Map<number, number>();
    for (const [key, { variables, coefficient }] of polynomial) {
      if (variables.length === 0) kept.push(graph.constant(coefficient));
      else if (variables.length === 1) entries.set(variables[0], coefficient);
      else {
        const product = this.productOf(key, variables);
        product.needsLower ||= coefficient > 0 ? wantedLow : wantedHigh;
        product.needsUpper ||= coefficient > 0 ? wantedHigh : wantedLow;
        entries.set(product.column, coefficient);
      }
    }
    return { entries, node: kept.length > 0 ? graph.list(Op.Sum, kept) : NO_NODE };
  }

  private productOf(key: string, variables: readonly number[]): Product {
    const column = this.model.lower.length + this.products.size;
    if (!this.products.has(key)) this.products.set(key, { column, variables, needsLower: false, needsUpper: false });
    return this.products.get(key)!;
  }

  /** The product's one factor that need not be binary, and its bounds. */
  private rangeOf({ variables }: Product): { factor: number; least: number; most: number } {
    const other = variables.find((j) => !isBinary(this.model, j));
    if (other === undefined) return { factor: variables[0], least: 0, most: 1 };
    return { factor: other, least: this.model.lower[other], most: this.model.upper[other] };
  }

  /** w = x·Π b, each way that is needed. With s = ±1: s·w ≤ s·x where every b is 1, and s·w ≤ 0 where any b is 0. */
  private tiesOf(product: Product): LinearRow[] {
    const { column, variables, needsLower, needsUpper } = product;
    const { factor, least, most } = this.rangeOf(product);
    const switches = variables.filter((j) => j !== factor);
    const atMost = (upper: number, ...entries: (readonly [number, number])[]): LinearRow => ({
      entries: new Map(entries.filter(([, a]) => a !== 0)),
      lower: -Infinity,
      upper,
    });
    return [...(needsUpper ? [1] : []), ...(needsLower ? [-1] : [])].flatMap((s) => {
      const above = Math.max(0, s * least, s * most);
      const below = Math.max(0, -s * least, -s * most);
      const on = atMost(
        below * switches.length,
        [column, s],
        [factor, -s],
        ...switches.map((b) => [b, below] as const),
      );
      return [on, ...(above > 0 ? switches.map((b) => atMost(0, [column, s], [b, -above])) : [])];
    });
  }

  private isBounded(variables: readonly number[]): boolean {
    return variables.length < 2 || variables.every((j) => this.model.upper[j] - this.model.lower[j] < Infinity);
  }
}

function isBinary({ integer, lower, upper }: AlgebraicModel, j: number): boolean {
  return integer[j] === 1 && lower[j] >= 0 && upper[j] <= 1;
}

function matrixOf(rows: readonly LinearRow[]): AlgebraicModel['rowLinear'] {
  const start = new Int32Array(rows.length + 1);
  rows.forEach(({ entries }, i) => (start[i + 1] = start[i] + entries.size));
  const entries = rows.flatMap((row) => [...row.entries].sort(([i], [j]) => i - j));
  return { start, column: Int32Array.from(entries, ([j]) => j), value: Float64Array.from(entries, ([, a]) => a) };
}
