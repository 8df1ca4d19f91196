// Each kink becomes a variable t and smooth rows. Where a lower max(a, b) is always better, t ≥ a and t ≥ b suffice
// (Boyd and Vandenberghe 2004, §4.1.3). Elsewhere binary variables choose the piece that t may not exceed.
import { Ranges } from '../graph/ranges.js';
import { clamp } from '../core/vector.js';
import { type AlgebraicModel, NO_NODE, rowName, variableName } from '../graph/algebraic-model.js';
import type { Indicator } from '../graph/disjunctions.js';
import { argumentsOf, type Graph, GraphBuilder, hasAny, KINKS, Op } from '../graph/graph.js';
import type { Interval } from '../graph/intervals.js';
import { analyseNodes, countUses, Kind, type NodeAnalysis } from '../graph/node-analysis.js';
import { copyNode } from '../graph/subgraph.js';
import { OPERATIONS } from '../graph/table.js';
import { ConeFinder } from './cones.js';
import { type Piecewise, piecewiseAt, segmentsOf, wrongWayCorners } from './piecewise.js';
import { Pressure, pressuresOn } from './pressure.js';

export interface Epigraph {
  /** Its leading variables and rows are the user's. It has bounds and parameters of its own. */
  readonly model: AlgebraicModel;
  readonly kinks: number;
  /** The same for two rewritings of a model exactly if they differ in nothing but bounds and parameters. */
  readonly signature: string;
  /** The point with each new variable at its value, given those of the original's nodes. */
  forward(x: Float64Array, values: Float64Array): Float64Array;
}

/** As a share of the bound, so that it keeps its sign. At this distance a barrier leaves no price worth the name. */
const RANGE_MARGIN = 0.01;

/** sign·node */
type Piece = readonly [node: number, sign: number];

interface Kink {
  readonly node: number;
  /** 1 for the largest of its pieces, and -1 for the least. A norm has no pieces. */
  readonly sense: number;
  readonly pieces: readonly Piece[];
  /** Whether t must be kept from falling short of the pieces, and from going beyond them all. */
  readonly bounds: boolean;
  readonly chooses: boolean;
  readonly isRanged: boolean;
  readonly isCone: boolean;
}

/**
 * A piecewise-linear function that is nonconvex, for the direction in which the model gains, at some of its corners.
 */
interface Table extends Piecewise {
  readonly node: number;
  readonly wrongWay: readonly number[];
}

interface Column {
  readonly name: string;
  readonly lower: number;
  readonly upper: number;
  readonly integer: number;
  readonly valueOf: (values: Float64Array) => number;
}

/** A norm becomes a smooth row, or a row that `conicModelOf` takes as a cone. An integer search takes norms as they are. */
type Purpose = 'smooth' | 'cones' | 'search';

/**
 * Undefined if there is nothing to rewrite, or no kink is left in `rest`. Only an integer search can choose. A
 * piecewise-linear function that needs a choice makes a search of any model.
 */
export function epigraphOf(model: AlgebraicModel, purpose: Purpose, rest?: Graph): Epigraph | undefined {
  const { op } = model.graph;
  const isSearch = purpose === 'search';
  if (rest && !hasAny(rest, KINKS)) return undefined;
  const candidates = candidatesIn(model.graph, isSearch);
  if (!candidates.includes(1)) return undefined;
  const analysis = analyseNodes(model.graph, model.parameters, true);
  const isKink = (kind: Op, node: number): boolean =>
    candidates[node] === 1 && analysis.kind[node] === Kind.General && (isPiecewise(kind) || isNorm(analysis, node));
  if (!op.some(isKink)) return undefined;
  const ranges = new Ranges(analysis, model.lower, model.upper);
  for (let node = 0; node < op.length; node++) ranges.enclose(node);
  const pressures = pressuresOn(model, analysis, ranges);
  const uses = countUses(model);
  const finder = purpose === 'cones' ? new ConeFinder(analyseNodes(model.graph, model.parameters)) : undefined;
  const absorbed = new Set<number>();
  const kinks: (Kink | Table)[] = [];
  for (let node = op.length - 1; node >= 0; node--) {
    const pressure = pressures[node];
    if (!(pressure & Pressure.Sharp) || pressure & Pressure.Conditional || absorbed.has(node)) continue;
    const table = analysis.kind[node] === Kind.General ? piecewiseAt(model.graph, node) : undefined;
    const wrongWay = table ? wrongWayCorners(table, pressure) : [];
    if (table && wrongWay.length > 0) {
      if (!isSearch) return epigraphOf(model, 'search');
      for (const hinge of table.hinges) if (uses[hinge] === 1) absorbed.add(hinge);
      kinks.push({ ...table, node, wrongWay });
    }
    if (!isKink(op[node], node)) continue;
    const sense = op[node] === Op.Min ? -1 : 1;
    const bounds = Boolean(pressure & (sense > 0 ? Pressure.Down : Pressure.Up));
    const chooses = Boolean(pressure & (sense > 0 ? Pressure.Up : Pressure.Down));
    const isOneSided = op[node] === Op.Abs && ranges.sign(model.graph.first[node]) !== 0;
    if ((chooses && !isSearch) || (isOneSided && isSearch)) continue;
    const pieces = isPiecewise(op[node])
      ? piecesOf(model.graph, node, (part) => uses[part] === 1 && !!absorbed.add(part))
      : [];
    const isCone = pieces.length === 0 && !!finder?.tailOf(node);
    kinks.push({
      node,
      sense,
      pieces,
      bounds,
      chooses,
      isCone,
      isRanged: chooses || (pieces.length === 0 && !isCone) || Boolean(pressure & Pressure.Ranged),
    });
  }
  return kinks.length > 0 ? new Rewriter(model, ranges, kinks.reverse()).run() : undefined;
}

/** A norm that is a divisor is never 0, and so is smooth. */
function candidatesIn({ op, second }: Graph, isSearch: boolean): Uint8Array {
  const candidates = new Uint8Array(op.length);
  for (let node = 0; node < op.length; node++) {
    const kind = op[node];
    if (kind === Op.Divide && !isPiecewise(op[second[node]])) candidates[second[node]] = 0;
    else if (isPiecewise(kind) || (!isSearch && (kind === Op.Sqrt || kind === Op.Hypot))) candidates[node] = 1;
  }
  return candidates;
}

function isPiecewise(op: Op): boolean {
  return op === Op.Abs || op === Op.Max || op === Op.Min;
}

/** hypot, or the square root of a sum of squares with no positive constant, which would make it smooth. */
function isNorm({ graph, kind, value }: NodeAnalysis, node: number): boolean {
  if (graph.op[node] === Op.Hypot) return argumentsOf(graph, node).every((a) => kind[a] !== Kind.Literal || !value[a]);
  if (graph.op[node] !== Op.Sqrt) return false;
  const terms = new Set([graph.first[node]]);
  for (const term of terms) {
    const [op, a, b] = [graph.op[term], graph.first[term], graph.second[term]];
    if (op === Op.Add || op === Op.Sum) argumentsOf(graph, term).forEach((part) => terms.add(part));
    else if (op === Op.Multiply && kind[a] === Kind.Literal && value[a] > 0) terms.add(b);
    else if (kind[term] === Kind.Literal) {
      if (value[term] !== 0) return false;
    } else if (!(op === Op.Power ? kind[b] === Kind.Literal && value[b] === 2 : op === Op.Multiply && a === b))
      return false;
  }
  return true;
}

/** The pieces of max(|a|, b) are a, −a and b, if `absorbs` lets the inner kink go. */
function piecesOf(graph: Graph, root: number, absorbs: (node: number) => boolean): Piece[] {
  const pieces: Piece[] = [];
  const isAlike = (node: number): boolean =>
    graph.op[node] === graph.op[root] || (graph.op[node] === Op.Abs && graph.op[root] === Op.Max);
  const open = [root];
  for (const node of open) {
    if (graph.op[node] === Op.Abs) pieces.push([graph.first[node], 1], [graph.first[node], -1]);
    else {
      for (const part of argumentsOf(graph, node)) {
        if (isAlike(part) && absorbs(part)) open.push(part);
        else pieces.push([part, 1]);
      }
    }
  }
  return pieces;
}

function signatureOf(kink: Kink | Table): string {
  if ('wrongWay' in kink) return `${kink.node}(${kink.wrongWay})`;
  return `${kink.node}${kink.bounds ? '>' : ''}${kink.chooses ? '<' : ''}`;
}

class Rewriter {
  private readonly graph = new GraphBuilder();
  private readonly places: Int32Array;
  private readonly columns: Column[] = [];
  private readonly rows: { name: string; node: number; lower: number; upper: number }[] = [];
  private readonly indicators: Indicator[] = [];

  constructor(
    private readonly model: AlgebraicModel,
    private readonly ranges: Ranges,
    private readonly kinks: readonly (Kink | Table)[],
  ) {
    this.places = new Int32Array(model.graph.op.length);
  }

  run(): Epigraph {
    const { model, kinks, places, columns, rows } = this;
    const placeOf = (node: number): number => (node === NO_NODE ? node : places[node]);
    for (let node = 0, next = 0; node < places.length; node++) {
      const kink = kinks[next];
      if (kink?.node !== node) places[node] = copyNode(model.graph, node, this.graph, placeOf);
      else places[node] = 'wrongWay' in kink ? this.replaceTable(kink, ++next) : this.replace(kink, ++next);
    }
    const withColumns = <T>(head: ArrayLike<T>, of: (column: Column) => T): T[] =>
      Array.from(head).concat(columns.map(of));
    const withRows = <T>(head: ArrayLike<T>, of: (row: (typeof rows)[0]) => T): T[] =>
      Array.from(head).concat(rows.map(of));
    const zeros = (head: ArrayLike<number>): Float64Array => Float64Array.from(withColumns(head, () => 0));
    const { rowLinear, scalingFactors: factors, names } = model;
    const rewritten: AlgebraicModel = {
      graph: this.graph.view(),
      lower: Float64Array.from(withColumns(model.lower, ({ lower }) => lower)),
      upper: Float64Array.from(withColumns(model.upper, ({ upper }) => upper)),
      integer: Uint8Array.from(withColumns(model.integer, ({ integer }) => integer)),
      start: zeros(model.start),
      priority: model.priority && Int32Array.from(zeros(model.priority)),
      auxiliary: [
        ...(model.auxiliary ?? []),
        ...columns.flatMap(({ integer }, k) => (integer ? model.lower.length + k : [])),
      ],
      rowLower: Float64Array.from(withRows(model.rowLower, ({ lower }) => lower)),
      rowUpper: Float64Array.from(withRows(model.rowUpper, ({ upper }) => upper)),
      rowLinear: { ...rowLinear, start: Int32Array.from(withRows(rowLinear.start, () => rowLinear.start.at(-1)!)) },
      rowNode: Int32Array.from(withRows(model.rowNode.map(placeOf), ({ node }) => node)),
      complements: model.complements,
      disjunctions: [...(model.disjunctions ?? []), ...this.indicators],
      maximize: model.maximize,
      objectiveLinear: zeros(model.objectiveLinear),
      objectiveNode: placeOf(model.objectiveNode),
      scalingFactors: factors && {
        objective: factors.objective,
        variables: factors.variables && zeros(factors.variables),
        rows: factors.rows && Float64Array.from(withRows(factors.rows, () => 0)),
      },
      parameters: model.parameters.slice(),
      names: {
        variables: withColumns(
          Array.from(model.lower, (_, j) => variableName(names, j)),
          ({ name }) => name,
        ),
        rows: withRows(
          Array.from(model.rowNode, (_, i) => rowName(names, i)),
          ({ name }) => name,
        ),
        parameters: names.parameters,
      },
    };
    return {
      model: rewritten,
      kinks: kinks.length,
      signature: kinks.map(signatureOf).join(),
      forward: (x, values) => Float64Array.from(withColumns(x, ({ valueOf }) => valueOf(values) || 0)),
    };
  }

  /** Returns the node of the kink's variable. */
  private replace({ node, sense, pieces, bounds, chooses, isRanged, isCone }: Kink, number: number): number {
    const { graph, places, rows } = this;
    const name = `${pieces.length > 0 ? OPERATIONS[this.model.graph.op[node]].name : 'norm'} ${number}`;
    const isZero = (piece: number): boolean =>
      this.model.graph.op[piece] === Op.Constant && this.ranges.low[piece] === 0;
    const isZeroOwn = pieces.length === 0 || pieces.some(([piece, sign]) => sign < 0 || isZero(piece));
    const [lower, upper] = isRanged ? this.looseRangeOf(node, isZeroOwn) : [-Infinity, Infinity];
    const t = graph.variable(this.addColumn({ name, lower, upper, integer: 0, valueOf: (values) => values[node] }));
    if (isCone) {
      const norm = copyNode(this.model.graph, node, graph, (part) => places[part]);
      rows.push({ name, node: graph.binary(Op.Subtract, norm, t), lower: -Infinity, upper: 0 });
    } else if (pieces.length === 0) {
      // ‖u‖² / t ≤ t is convex, where ‖u‖² ≤ t² is not.
      const parts = argumentsOf(this.model.graph, node).map((part) => places[part]);
      const squares =
        parts.length === 1
          ? parts[0]
          : graph.list(
              Op.Sum,
              parts.map((part) => graph.binary(Op.Power, part, graph.constant(2))),
            );
      rows.push({
        name,
        node: graph.binary(Op.Subtract, graph.binary(Op.Divide, squares, t), t),
        lower: -Infinity,
        upper: 0,
      });
    }
    const switches = pieces.flatMap(([piece, sign], k) => {
      const excess = graph.dot([sense * sign, -sense], [places[piece], t]);
      if (bounds) rows.push({ name, node: excess, lower: -Infinity, upper: 0 });
      if (!chooses) return [];
      const isFirstEqual = (values: Float64Array): boolean =>
        k === pieces.findIndex(([p, s]) => s * values[p] === values[node]);
      const variable = this.addColumn({
        name: `piece ${k + 1} of ${name}`,
        lower: 0,
        upper: 1,
        integer: 1,
        valueOf: (values) => Number(isFirstEqual(values)),
      });
      this.addIndicator(name, excess, { variable, value: 1, lower: 0, upper: Infinity });
      return graph.variable(variable);
    });
    if (chooses) rows.push({ name, node: graph.list(Op.Sum, switches), lower: 1, upper: 1 });
    return t;
  }

  /**
   * A bound that the user's own bounds imply would bind with them, and take a share of their prices. So it keeps its distance,
   * unless it is a 0 that holds whatever they are.
   */
  private looseRangeOf(node: number, isZeroOwn = false): Interval {
    const [lower, upper] = this.ranges.of(node);
    const marginAt = (bound: number): number =>
      RANGE_MARGIN * (Math.abs(bound) || (isZeroOwn ? 0 : Math.min(1, upper - lower || 1)));
    return [lower - marginAt(lower), upper + marginAt(upper)];
  }

  /**
   * The incremental formulation (Vielma, Ahmed and Nemhauser 2010), with a share of each piece. Between two corners
   * that are nonconvex the model covers the pieces in order by itself, so only those corners get a binary variable.
   */
  private replaceTable(table: Table, number: number): number {
    const { graph, rows } = this;
    const { node, argument, value, corners, wrongWay } = table;
    const name = `table ${number}`;
    const segments = segmentsOf(table, this.looseRangeOf(argument));
    const shares = segments.map(({ from, width, lower, upper }, k) => {
      const valueOf = (values: Float64Array): number => clamp((values[argument] - from) / width, lower, upper);
      return graph.variable(this.addColumn({ name: `piece ${k + 1} of ${name}`, lower, upper, integer: 0, valueOf }));
    });
    const [lower, upper] = this.looseRangeOf(node);
    const t = graph.variable(this.addColumn({ name, lower, upper, integer: 0, valueOf: (values) => values[node] }));
    for (const [total, start, step] of [
      [this.places[argument], corners[0], 'width'],
      [t, value, 'rise'],
    ] as const) {
      const rest = graph.dot([1, ...segments.map((segment) => -segment[step])], [total, ...shares]);
      rows.push({ name, node: rest, lower: start, upper: start });
    }
    wrongWay.forEach((corner, k) => {
      const valueOf = (values: Float64Array): number => Number(values[argument] > corners[corner]);
      const variable = this.addColumn({ name: `corner ${corner} of ${name}`, lower: 0, upper: 1, integer: 1, valueOf });
      for (const share of shares.slice(wrongWay[k - 1], corner))
        this.addIndicator(name, share, { variable, value: 1, lower: 1, upper: Infinity });
      for (const share of shares.slice(corner, wrongWay[k + 1]))
        this.addIndicator(name, share, { variable, value: 0, lower: -Infinity, upper: 0 });
    });
    return t;
  }

  private addIndicator(name: string, node: number, when: Omit<Indicator, 'kind' | 'row'>): void {
    const row = this.model.rowNode.length + this.rows.push({ name, node, lower: -Infinity, upper: Infinity }) - 1;
    this.indicators.push({ kind: 'indicator', row, ...when, isOfRule: true });
  }

  private addColumn(column: Column): number {
    return this.model.lower.length + this.columns.push(column) - 1;
  }
}
