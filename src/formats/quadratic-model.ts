import { groupByKey } from '../core/grouping.js';
import type { SparseMatrix } from '../core/sparse.js';
import { NO_NODE, type AlgebraicModel } from '../graph/algebraic-model.js';
import type { Disjunction } from '../graph/disjunctions.js';
import { GraphBuilder, Op } from '../graph/graph.js';
import { isHuge, liftHugeLimits } from './huge-limits.js';
import { LIMITS } from './limits.js';
import { LookAlikes } from './look-alikes.js';

/** In place of a row's index. */
export const OBJECTIVE = -1;

/** A model with what else its file states. */
export interface StatedModel extends AlgebraicModel {
  /** The constant that the file has on the left of each row. The model has it in the row's bounds. */
  readonly rowConstants?: Float64Array;
}

/** Collects what MPS and LP files can state: named variables and rows, with linear and quadratic terms. */
export class QuadraticModel {
  readonly variableNames: string[] = [];
  readonly lower: number[] = [];
  readonly upper: number[] = [];
  readonly integer: number[] = [];
  readonly auxiliary: number[] = [];
  readonly rowNames: string[] = [];
  readonly rowLower: number[] = [];
  readonly rowUpper: number[] = [];
  readonly rowConstants: number[] = [];
  readonly disjunctions: Disjunction[] = [];
  maximize = false;
  objectiveConstant = 0;

  private readonly variables = new Map<string, number>();
  private readonly lookAlikes = new LookAlikes(this.variables);
  private readonly objectiveLinear: number[] = [];
  private readonly entries = { row: [] as number[], column: [] as number[], value: [] as number[] };
  private readonly graph = new GraphBuilder();
  /** The nodes of each function's quadratic terms, by row. */
  private readonly terms = new Map<number, number[]>();

  /** `fail` throws an error that says where the reader is. */
  constructor(private readonly fail: (cause: string) => never) {}

  findVariable(name: string): number | undefined {
    return this.variables.get(name);
  }

  /** A continuous variable from 0 upwards. */
  addVariable(name: string): number {
    const index = this.variableNames.push(name) - 1;
    if (index >= LIMITS.namedItems) this.fail(`the model is over the limit of ${LIMITS.namedItems} variables.`);
    const confusion = this.lookAlikes.add(name);
    if (confusion) this.fail(confusion);
    this.variables.set(name, index);
    this.lower.push(0);
    this.upper.push(Infinity);
    this.integer.push(0);
    this.objectiveLinear.push(0);
    return index;
  }

  addRow(name: string, lower: number, upper: number): number {
    const index = this.rowNames.push(name) - 1;
    if (index >= LIMITS.namedItems) this.fail(`the model is over the limit of ${LIMITS.namedItems} constraints.`);
    this.rowLower.push(lower);
    this.rowUpper.push(upper);
    this.rowConstants.push(0);
    return index;
  }

  /** Takes back a row that has turned out to be something else, and returns its terms. It must be linear. */
  removeLastRow(): { variable: number; value: number }[] {
    const { row, column, value } = this.entries;
    const last = this.rowNames.length - 1;
    if (this.terms.has(last)) this.fail('only a constraint can have quadratic terms.');
    for (const list of [this.rowNames, this.rowLower, this.rowUpper, this.rowConstants]) list.pop();
    const from = row.findLastIndex((each) => each !== last) + 1;
    const values = value.splice(from);
    row.length = from;
    return column.splice(from).map((variable, k) => ({ variable, value: values[k] }));
  }

  /** Adds `value`·x to a row or the objective. Repeated terms add up. */
  addLinear(row: number, variable: number, value: number): void {
    if (row === OBJECTIVE) {
      this.objectiveLinear[variable] += value;
      return;
    }
    this.entries.row.push(row);
    this.entries.column.push(variable);
    this.entries.value.push(value);
  }

  /** Adds `value`·x·y to a row or the objective. */
  addQuadratic(row: number, x: number, y: number, value: number): void {
    if (value === 0) return;
    const { graph } = this;
    const product =
      x === y
        ? graph.binary(Op.Power, graph.variable(x), graph.constant(2))
        : graph.binary(Op.Multiply, graph.variable(x), graph.variable(y));
    this.addTerm(row, graph.binary(Op.Multiply, graph.constant(value), product));
  }

  /** Called when the file's own limits and terms are all there. */
  liftHugeLimits(): void {
    const { lower, upper, rowLower, rowUpper, objectiveLinear } = this;
    if (![lower, upper, rowLower, rowUpper].some((limits) => limits.some(isHuge))) return;
    const { row, column, value } = this.entries;
    liftHugeLimits({
      ...{ lower, upper, rowLower, rowUpper, objectiveLinear },
      forEachEntry: (visit) => row.forEach((i, k) => visit(i, column[k], value[k])),
      graph: this.graph.view(),
      nodesOf: (i) => this.terms.get(i) ?? [],
    });
  }

  build(): StatedModel {
    if (this.objectiveConstant !== 0) this.addTerm(OBJECTIVE, this.graph.constant(this.objectiveConstant));
    const rowNode = Int32Array.from(this.rowNames, (_, row) => this.nodeOf(row));
    const objectiveNode = this.nodeOf(OBJECTIVE);
    return {
      graph: this.graph.view(),
      lower: Float64Array.from(this.lower),
      upper: Float64Array.from(this.upper),
      integer: Uint8Array.from(this.integer),
      start: new Float64Array(this.lower.length),
      ...(this.auxiliary.length > 0 && { auxiliary: this.auxiliary }),
      rowLower: Float64Array.from(this.rowLower),
      rowUpper: Float64Array.from(this.rowUpper),
      rowLinear: this.matrix(),
      rowNode,
      rowConstants: this.rowConstants.some(Boolean) ? Float64Array.from(this.rowConstants) : undefined,
      complements: [],
      ...(this.disjunctions.length > 0 && { disjunctions: this.disjunctions }),
      maximize: this.maximize,
      objectiveLinear: Float64Array.from(this.objectiveLinear),
      objectiveNode,
      parameters: new Float64Array(0),
      names: { variables: this.variableNames, rows: this.rowNames },
    };
  }

  private addTerm(row: number, node: number): void {
    if (!this.terms.get(row)?.push(node)) this.terms.set(row, [node]);
  }

  private nodeOf(row: number): number {
    const terms = this.terms.get(row);
    if (!terms) return NO_NODE;
    return terms.length === 1 ? terms[0] : this.graph.list(Op.Sum, terms);
  }

  private matrix(): SparseMatrix {
    const { entries } = this;
    const m = this.rowNames.length;
    const byColumn = groupByKey(Int32Array.from(entries.column), this.lower.length).items;
    const rows = byColumn.map((k) => entries.row[k]);
    const order = groupByKey(rows, m).items.map((k) => byColumn[k]);
    const start = new Int32Array(m + 1);
    const column = new Int32Array(order.length);
    const value = new Float64Array(order.length);
    let size = 0;
    for (let i = 0, k = 0; i < m; start[++i] = size) {
      while (k < order.length && entries.row[order[k]] === i) {
        const j = entries.column[order[k]];
        let sum = 0;
        while (k < order.length && entries.row[order[k]] === i && entries.column[order[k]] === j) {
          sum += entries.value[order[k++]];
        }
        column[size] = j;
        value[size] = sum;
        if (sum !== 0) size++;
      }
    }
    return { start, column: column.subarray(0, size), value: value.subarray(0, size) };
  }
}
