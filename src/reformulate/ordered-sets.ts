import { Ranges } from '../graph/ranges.js';
import { clamp } from '../core/vector.js';
import { NO_NODE, rowName, variableName, type AlgebraicModel } from '../graph/algebraic-model.js';
import { isOrderedSet, type Indicator, type OrderedSet, type Semicontinuous } from '../graph/disjunctions.js';
import { evaluateGraph } from '../graph/evaluate.js';
import { productRange, type Interval } from '../graph/intervals.js';
import { analyseNodes } from '../graph/node-analysis.js';
import type { Reformulation } from './binary-products.js';

type Entry = readonly [column: number, value: number];

interface Column {
  readonly lower: number;
  readonly upper: number;
  readonly integer: number;
  readonly valueAt: (x: Float64Array) => number;
}

/**
 * The model with SOS1 sets for its indicator constraints and semi-continuous variables, so that ordered sets are its
 * only disjunctions. That needs no bounds. Undefined if it has neither.
 */
export function withOrderedSetsOnly(model: AlgebraicModel): Reformulation | undefined {
  return model.disjunctions?.some((each) => !isOrderedSet(each)) ? new Restater(model).run() : undefined;
}

class Restater {
  private readonly columns: Column[] = [];
  private readonly sets: OrderedSet[] = [];
  /** For each row, old or new, the entries that it gains. */
  private readonly entries: Entry[][];
  private readonly rowLower: number[];
  private readonly rowUpper: number[];
  private readonly lower: Float64Array;
  private readonly upper: Float64Array;
  private readonly negations = new Map<number, number>();
  /** The graph's values at the point that was last taken forward. */
  private evaluated: { x: Float64Array; nodes: Float64Array } | undefined;

  constructor(private readonly model: AlgebraicModel) {
    this.entries = Array.from(model.rowNode, () => []);
    this.rowLower = [...model.rowLower];
    this.rowUpper = [...model.rowUpper];
    this.lower = model.lower.slice();
    this.upper = model.upper.slice();
  }

  run(): Reformulation {
    const { model, columns } = this;
    const { disjunctions = [] } = model;
    for (const each of disjunctions) if (each.kind === 'semicontinuous') this.addSwitch(each);
    const ranges = new Ranges(analyseNodes(model.graph, model.parameters, true), this.lower, this.upper);
    for (let node = 0; node < model.graph.op.length; node++) ranges.enclose(node);
    for (const each of disjunctions) if (each.kind === 'indicator') this.addSlack(each, this.rangeOf(each.row, ranges));

    const extended = (head: ArrayLike<number>, of: (column: Column) => number): number[] =>
      Array.from(head).concat(columns.map(of));
    const forward = (x: Float64Array): Float64Array => Float64Array.from(extended(x, ({ valueAt }) => valueAt(x)));
    return {
      forward,
      model: {
        graph: model.graph,
        lower: Float64Array.from(extended(this.lower, ({ lower }) => lower)),
        upper: Float64Array.from(extended(this.upper, ({ upper }) => upper)),
        integer: Uint8Array.from(extended(model.integer, ({ integer }) => integer)),
        start: forward(model.start),
        priority: model.priority && Int32Array.from(extended(model.priority, () => 0)),
        rowLower: Float64Array.from(this.rowLower),
        rowUpper: Float64Array.from(this.rowUpper),
        rowLinear: this.matrix(),
        rowNode: Int32Array.from(this.entries, (_, i) => model.rowNode[i] ?? NO_NODE),
        complements: model.complements,
        disjunctions: [...disjunctions.filter(isOrderedSet), ...this.sets],
        maximize: model.maximize,
        objectiveLinear: Float64Array.from(extended(model.objectiveLinear, () => 0)),
        objectiveNode: model.objectiveNode,
        parameters: model.parameters,
        names: {},
      },
    };
  }

  /** A binary `off` excludes x, and without it x reaches the end of its range that is nearer 0. */
  private addSwitch({ variable, lower, upper }: Semicontinuous): void {
    this.lower[variable] = Math.max(this.lower[variable], Math.min(0, lower));
    this.upper[variable] = Math.min(this.upper[variable], Math.max(0, upper));
    const off = this.addColumn({ lower: 0, upper: 1, integer: 1, valueAt: (x) => Number(x[variable] === 0) });
    const threshold = lower > 0 ? lower : upper;
    const entries: Entry[] = [
      [variable, Math.sign(threshold)],
      [off, Math.abs(threshold)],
    ];
    this.addRow(entries, Math.abs(threshold), Infinity);
    this.sets.push({ kind: 'sos1', name: variableName(this.model.names, variable), variables: [off, variable] });
  }

  /** The row less a slack is within the bounds, and the binary excludes the slack. */
  private addSlack({ variable, value, row, lower, upper }: Indicator, [least, most]: Interval): void {
    const slack = this.addColumn({
      lower: least < lower ? least - lower : 0,
      upper: most > upper ? most - upper : 0,
      integer: 0,
      valueAt: (x) => {
        const body = this.rowValue(row, x);
        return x[variable] === value ? 0 : body - clamp(body, lower, upper) || 0;
      },
    });
    this.entries[row].push([slack, -1]);
    this.rowLower[row] = lower;
    this.rowUpper[row] = upper;
    const on = value === 1 ? variable : this.negationOf(variable);
    this.sets.push({ kind: 'sos1', name: rowName(this.model.names, row), variables: [on, slack] });
  }

  private negationOf(binary: number): number {
    if (!this.negations.has(binary)) {
      const negation = this.addColumn({ lower: 0, upper: 1, integer: 1, valueAt: (x) => 1 - x[binary] });
      const entries = [binary, negation].map((j): Entry => [j, 1]);
      this.addRow(entries, 1, 1);
      this.negations.set(binary, negation);
    }
    return this.negations.get(binary)!;
  }

  private rangeOf(row: number, ranges: Ranges): Interval {
    const node = this.model.rowNode[row];
    const add = (sum: Interval, [j, a]: Entry): Interval => {
      const term = productRange([this.lower[j], this.upper[j]], [a, a]);
      return [sum[0] + term[0], sum[1] + term[1]];
    };
    return this.ownEntries(row).reduce(add, node === NO_NODE ? [0, 0] : ranges.of(node));
  }

  private rowValue(row: number, x: Float64Array): number {
    const { graph, parameters, rowNode } = this.model;
    if (this.evaluated?.x !== x) this.evaluated = { x, nodes: evaluateGraph(graph, x, parameters) };
    const own = rowNode[row] === NO_NODE ? 0 : this.evaluated.nodes[rowNode[row]];
    return this.ownEntries(row).reduce((sum, [j, a]) => sum + a * x[j], own);
  }

  private addColumn(column: Column): number {
    return this.lower.length + this.columns.push(column) - 1;
  }

  private addRow(entries: Entry[], lower: number, upper: number): void {
    this.entries.push(entries);
    this.rowLower.push(lower);
    this.rowUpper.push(upper);
  }

  private ownEntries(row: number): Entry[] {
    const { start, column, value } = this.model.rowLinear;
    const entries: Entry[] = [];
    for (let k = start[row]; k < start[row + 1]; k++) entries.push([column[k], value[k]]);
    return entries;
  }

  private matrix(): AlgebraicModel['rowLinear'] {
    const rows = this.entries.map((gained, i) => [...this.ownEntries(i), ...gained]);
    const start = new Int32Array(rows.length + 1);
    rows.forEach((row, i) => (start[i + 1] = start[i] + row.length));
    const all = rows.flat();
    return { start, column: Int32Array.from(all, ([j]) => j), value: Float64Array.from(all, ([, a]) => a) };
  }
}
