// Restates a model's second-order cones as `Cones`. A member that is a variable without bounds enters as it is; any other gets a
// variable and an equation.
import { tailNorm, type Cones } from '../core/cones.js';
import type { Units } from '../core/outcome.js';
import type { Point, Problem } from '../core/problem.js';
import { NO_NODE, type AlgebraicModel } from '../graph/algebraic-model.js';
import { hasAny, Op, ROOTS } from '../graph/graph.js';
import { analyseNodes, countUses, isCombination, Kind, type NodeAnalysis } from '../graph/node-analysis.js';
import { Summands } from '../graph/summands.js';
import { ConeFinder, sideOf, type Member, type QuadraticCone } from './cones.js';
import { Pressure, pressuresOn } from './pressure.js';

/** A norm with a constant under its root is smooth, and is worth a cone only if its Hessian is a dense block of this size. */
const LARGE_NORM = 50;

/** At its very tip Σx² ≤ t² has no finite multiplier, so it gets the one that it has this far from there. */
const NEAR_TIP = 1e-12;

export interface ConicModel {
  /** Its leading variables are the user's. */
  readonly model: AlgebraicModel & { readonly cones: Cones };
  /** The same for two rewritings of a model exactly if they differ in nothing but bounds and parameters. */
  signature(): string;
  /** Gives the new variables their values. `compiled` is `model`. */
  forward(x: Float64Array, compiled: Problem): Float64Array;
  /** With the multipliers of the rows as they were stated. */
  back(point: Point): Point;
  unitsBack(units: Units): Units;
}

/**
 * Undefined if it has no cone that a smooth method would find hard. For a tree, whose bounds change, each variable and each row
 * with a norm stays as it is.
 */
export function conicModelOf(model: AlgebraicModel, isForTree = false): ConicModel | undefined {
  const analysis = analyseNodes(model.graph, model.parameters);
  const finder = new ConeFinder(analysis);
  const pressures = hasAny(model.graph, ROOTS) ? pressuresOn(model, analysis) : [];
  const norms = new Map<number, Member[]>();
  for (let node = 0; node < pressures.length; node++) {
    const tail = pressures[node] === (Pressure.Down | Pressure.Sharp) && finder.tailOf(node);
    if (tail) norms.set(node, tail);
  }
  const quadratics = isForTree ? [] : finder.quadraticCones(model);
  const hasTip = (tail: readonly Member[]): boolean => !tail.some((member) => isNonzeroConstant(analysis, member));
  const isHard =
    [...norms.values()].some((tail) => tail.length >= LARGE_NORM || hasTip(tail)) ||
    quadratics.some(({ tail }) => hasTip(tail));
  return isHard ? new ConicRewriter(model, analysis, isForTree).run(norms, quadratics) : undefined;
}

function isNonzeroConstant({ kind, value }: NodeAnalysis, { node }: Member): boolean {
  return node === NO_NODE || (kind[node] === Kind.Literal && value[node] !== 0);
}

/** The rows node + Σ value·x[column] = bound that define the new variables. */
class Equations {
  readonly node: number[] = [];
  readonly bound: number[] = [];
  readonly start = [0];
  readonly column: number[] = [];
  readonly value: number[] = [];

  /** Begins one that says member = x[column]. */
  define({ node, factor }: Member, column: number): void {
    this.node.push(node);
    this.bound.push(node === NO_NODE ? -1 : 0);
    this.start.push(0);
    this.extend(column, -1 / factor);
  }

  /** Adds a term to the last one. */
  extend(column: number, value: number): void {
    this.column.push(column);
    this.start[this.node.length] = this.value.push(value);
  }
}

/** A row that a cone has taken the place of. Its multiplier is y₀·weight, or y₀·weight/x₀ if it was in squares. */
interface Absorbed {
  readonly row: number;
  readonly head: number;
  readonly weight: number;
  readonly isSquared: boolean;
}

class ConicRewriter {
  private count: number;
  private readonly isTaken: Uint8Array;
  private readonly heads: number[] = [];
  private readonly starts = [0];
  private readonly tails: number[] = [];
  private readonly equations = new Equations();
  private readonly absorbed: Absorbed[] = [];
  private readonly rowLower: Float64Array;
  private readonly rowUpper: Float64Array;
  private readonly summands: Summands;
  private readonly uses: Uint8Array;

  constructor(
    private readonly model: AlgebraicModel,
    private readonly analysis: NodeAnalysis,
    private readonly isForTree: boolean,
  ) {
    this.count = model.lower.length;
    this.isTaken = new Uint8Array(this.count);
    this.rowLower = model.rowLower.slice();
    this.rowUpper = model.rowUpper.slice();
    this.summands = new Summands(analysis);
    this.uses = countUses(model);
  }

  run(norms: Map<number, Member[]>, quadratics: readonly QuadraticCone[]): ConicModel {
    const { model } = this;
    const graph = { ...model.graph, op: model.graph.op.slice(), first: model.graph.first.slice() };
    const heads = new Map<number, number>();
    for (let row = 0; row < model.rowNode.length && !this.isForTree; row++) this.absorb(row, norms, heads);
    norms.forEach((tail, node) => {
      graph.op[node] = Op.Variable;
      this.addCone((graph.first[node] = heads.get(node) ?? this.count++), tail);
    });
    for (const cone of quadratics) this.addQuadratic(cone);
    return this.finish({ ...model, graph });
  }

  /** In ‖u‖ ≤ t the variable t can be the head. In any other row that becomes linear, the head takes up the slack. */
  private absorb(row: number, norms: Map<number, Member[]>, heads: Map<number, number>): void {
    const { model, summands, analysis } = this;
    const { kind, graph } = analysis;
    const side = sideOf(model, row);
    const root = model.rowNode[row];
    if (side === 0 || root === NO_NODE || kind[root] !== Kind.General) return;
    let bound = side > 0 ? model.rowUpper[row] : model.rowLower[row];
    let norm: Member | undefined;
    let isLinear = true;
    const others: [column: number, coefficient: number][] = [];
    for (summands.push(root, 1); summands.next();) {
      const { node, factor } = summands;
      if (kind[node] === Kind.Literal) bound -= factor * analysis.value[node];
      else if (kind[node] <= Kind.Linear)
        others.push([graph.op[node] === Op.Variable ? graph.first[node] : -1, factor]);
      else if (this.uses[node] > 1) isLinear = false;
      else if (isCombination(analysis, node)) summands.open();
      else if (norms.has(node) && !norm) norm = { node, factor };
      else isLinear = false;
    }
    if (!norm?.factor || !isLinear) return;
    const { start, column, value } = model.rowLinear;
    for (let k = start[row]; k < start[row + 1]; k++) if (value[k] !== 0) others.push([column[k], value[k]]);
    if (others.length === 1 && bound === 0 && others[0][1] === -norm.factor && this.take(others[0][0], true)) {
      heads.set(norm.node, others[0][0]);
      this.absorbed.push({ row, head: others[0][0], weight: 1 / norm.factor, isSquared: false });
    } else this.rowLower[row] = this.rowUpper[row] = side > 0 ? model.rowUpper[row] : model.rowLower[row];
  }

  /** uv = p² − q² for u = p + q and v = p − q. */
  private addQuadratic({ row, side, tail, u, v }: QuadraticCone): void {
    const head = u === v ? this.columnOf(u, true) : this.count++;
    if (u !== v) {
      const q = this.count++;
      this.tails.push(q);
      this.equations.define(u, head);
      this.equations.extend(q, -1 / u.factor);
      this.equations.define(v, head);
      this.equations.extend(q, 1 / v.factor);
    }
    this.addCone(head, tail);
    this.absorbed.push({ row, head, weight: side / 2, isSquared: true });
  }

  private addCone(head: number, tail: readonly Member[]): void {
    this.heads.push(head);
    for (const member of tail) this.tails.push(this.columnOf(member, false));
    this.starts.push(this.tails.length);
  }

  private columnOf(member: Member, isHead: boolean): number {
    const { node, factor } = member;
    const { op, first } = this.model.graph;
    if (node !== NO_NODE && op[node] === Op.Variable && factor === 1 && this.take(first[node], isHead))
      return first[node];
    this.equations.define(member, this.count);
    return this.count++;
  }

  /** Whether the variable can be in a cone itself, which it then is. A head is not negative in any case. */
  private take(j: number, isHead: boolean): boolean {
    const { lower, upper, scalingFactors } = this.model;
    const isFree = upper[j] === Infinity && lower[j] <= (isHead ? 0 : -Infinity);
    if (!isFree || this.isForTree || this.isTaken[j] || scalingFactors?.variables?.[j]) return false;
    this.isTaken[j] = 1;
    return true;
  }

  private finish(model: AlgebraicModel): ConicModel {
    const { count, equations, absorbed, isTaken } = this;
    const [n, m] = [model.lower.length, model.rowNode.length];
    const isGone = new Uint8Array(m);
    for (const { row } of absorbed) isGone[row] = 1;
    const kept: number[] = [];
    for (let row = 0; row < m; row++) if (!isGone[row]) kept.push(row);
    const columns = (head: ArrayLike<number>, others: number): Float64Array => {
      const array = new Float64Array(count).fill(others);
      array.set(head);
      return array;
    };
    const rows = (own: ArrayLike<number>, added: ArrayLike<number>): Float64Array => {
      const array = new Float64Array(kept.length + equations.node.length);
      for (let i = 0; i < kept.length; i++) array[i] = own[kept[i]];
      array.set(added, kept.length);
      return array;
    };
    const isMember = new Uint8Array(count).fill(1);
    isMember.set(isTaken);
    const [head, start, tail] = [this.heads, this.starts, this.tails].map((list) => new Int32Array(list));
    const cones = { head, start, tail, isMember, hasSquares: absorbed.some(({ isSquared }) => isSquared) };
    const { scalingFactors: factors } = model;
    const conic = {
      graph: model.graph,
      lower: columns(model.lower, -Infinity),
      upper: columns(model.upper, Infinity),
      integer: new Uint8Array(count),
      start: new Float64Array(count),
      rowLower: rows(this.rowLower, equations.bound),
      rowUpper: rows(this.rowUpper, equations.bound),
      rowLinear: this.linearParts(kept),
      rowNode: new Int32Array(rows(model.rowNode, equations.node)),
      complements: [],
      cones,
      maximize: model.maximize,
      objectiveLinear: columns(model.objectiveLinear, 0),
      objectiveNode: model.objectiveNode,
      scalingFactors: factors && {
        objective: factors.objective,
        variables: factors.variables && columns(factors.variables, 0),
        rows: factors.rows && rows(factors.rows, []),
      },
      parameters: model.parameters.slice(),
      names: { parameters: model.names.parameters },
    };
    for (const j of head) conic.lower[j] = -Infinity;
    const rowsBack = (values: Float64Array): Float64Array => {
      const own = new Float64Array(m);
      kept.forEach((row, i) => (own[row] = values[i]));
      return own;
    };
    return {
      model: conic,
      signature: () => [head, tail, conic.rowNode, conic.rowLinear.value].join(' '),
      forward(x, compiled) {
        const point = columns(x, 0);
        const values = new Float64Array(compiled.m);
        compiled.values(point, values);
        const { bound, start, column, value } = equations;
        for (let i = 0; i < bound.length; i++) {
          const share = (bound[i] - values[kept.length + i] || 0) / (start[i + 1] - start[i]);
          for (let k = start[i]; k < start[i + 1]; k++) point[column[k]] += share / value[k];
        }
        head.forEach((j, c) => j >= n && (point[j] = Math.max(point[j], tailNorm(cones, c, point))));
        return point;
      },
      back({ x, lambda, z }) {
        const own = rowsBack(lambda);
        for (const { row, head, weight, isSquared } of absorbed)
          own[row] = (-z[head] * weight) / (isSquared ? x[head] || NEAR_TIP : 1);
        return { x: x.slice(0, n), lambda: own, z: z.slice(0, n).map((price, j) => (isTaken[j] ? 0 : price)) };
      },
      unitsBack({ objective, variables, rows }) {
        const own = rowsBack(rows);
        for (const { row, head, weight, isSquared } of absorbed)
          own[row] = variables[head] ** (isSquared ? 2 : 1) / Math.abs(weight);
        return { objective, variables, rows: own };
      },
    };
  }

  private linearParts(kept: readonly number[]): AlgebraicModel['rowLinear'] {
    const [own, added] = [this.model.rowLinear, this.equations];
    const start = new Int32Array(kept.length + added.start.length);
    const room = own.column.length + added.column.length;
    const [column, value] = [new Int32Array(room), new Float64Array(room)];
    let at = 0;
    for (let i = 0; i < kept.length; i++) {
      for (let k = own.start[kept[i]]; k < own.start[kept[i] + 1]; k++, at++) {
        column[at] = own.column[k];
        value[at] = own.value[k];
      }
      start[i + 1] = at;
    }
    column.set(added.column, at);
    value.set(added.value, at);
    for (let i = 1; i < added.start.length; i++) start[kept.length + i] = at + added.start[i];
    const size = at + added.column.length;
    return { start, column: column.subarray(0, size), value: value.subarray(0, size) };
  }
}
