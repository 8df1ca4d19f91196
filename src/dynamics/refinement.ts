// The model with its systems on finer meshes. It begins with the user's variables and rows, so that their handles keep their
// meaning: a variable within a split interval is tied to the new polynomials, and a row that is stated anew is left empty.
import type { Result } from '../core/result.js';
import { clamp } from '../core/vector.js';
import { withAddedRows, type AddedRow } from '../graph/added-rows.js';
import { type AlgebraicModel, NO_NODE, rowName, variableName } from '../graph/algebraic-model.js';
import { evaluateGraph } from '../graph/evaluate.js';
import type { Graph } from '../graph/graph.js';
import { mul, sub } from '../modelling/arithmetic.js';
import { basisAt } from '../modelling/collocation.js';
import type { Taken } from '../modelling/draft.js';
import { type Expression, nodeOf } from '../modelling/handles.js';
import { type Course, formulaIn, type Mesh, nodesOf, pointsOf, riseAt, valueAt } from '../modelling/mesh.js';
import { dot } from '../modelling/reductions.js';
import type { Transcript } from '../modelling/transcript.js';
import { type Layout, numbersOn, ownLayout } from './layout.js';
import { keyOf, type PointRows } from './multipliers.js';
import { rangesOf } from './ranges.js';
import { type Restated, Restatement } from './restatement.js';
import { boundsIn, gapAt, type Limits, limitsFrom, NO_LIMITS, rowsAround, type Statement } from './statement.js';
import type { Tracers } from './tracer.js';

/** A mesh for a system, and the courses that its variables start on. */
export interface Request {
  readonly statement: Statement;
  readonly mesh: Mesh;
  readonly start: readonly Course<number>[];
  /** Whether held controls may change freely. */
  readonly isReleased?: boolean;
}

/** The user's row or variable takes this share of the multiplier of a new one. */
type Share = readonly [own: number, added: number, weight: number];

export class Refinement {
  readonly taken: Taken;
  /** The number of the user's variables. */
  readonly size: number;
  readonly layouts = new Map<Transcript, Layout>();
  readonly pointRows = new Map<Statement, PointRows>();
  private readonly columns: Record<'lower' | 'upper' | 'start', number[]> & { names: string[] };
  private readonly rows: AddedRow[] = [];
  private readonly emptied = new Set<number>();
  private readonly shares = { rows: [] as Share[], variables: [] as Share[] };

  /** `x` is the start of the user's variables. */
  constructor(
    readonly own: Taken,
    readonly requests: readonly Request[],
    private readonly tracers: Tracers,
    private readonly x: Float64Array,
  ) {
    const { model } = own;
    this.size = model.lower.length;
    const names = Array.from(model.lower, (_, j) => variableName(model.names, j));
    this.columns = { lower: [...model.lower], upper: [...model.upper], start: [...x.subarray(0, this.size)], names };
    for (const request of requests) this.layouts.set(request.statement.system, this.layOut(request));
    const restatement = new Restatement(model.graph, this.layouts, tracers);
    restatement.systems.forEach((restated, k) => {
      const { statement } = requests[k];
      this.pointRows.set(statement, new Map());
      this.addEquations(restatement, restated, statement);
      statement.paths.forEach((_, index) => this.addPath(restatement, restated, statement, index));
      this.addTies(restatement, restated);
      this.straighten(restatement, restated, statement);
    });
    this.taken = { ...own, model: this.assemble(restatement) };
  }

  /** Some nodes of the user's draft, which may have been written after the solve. */
  restate(roots: readonly number[]): { graph: Graph; placeOf: (node: number) => number } {
    const { copy, draft } = new Restatement(
      this.requests[0].statement.system.draft.graph.view(),
      this.layouts,
      this.tracers,
    );
    roots.forEach((root) => copy(root));
    return { graph: draft.graph.view(), placeOf: copy };
  }

  coursesOf(system: Transcript, x: Float64Array): Course<number>[] | undefined {
    const layout = this.layouts.get(system);
    return layout && numbersOn(system, layout, this.own.model, x);
  }

  /** A result's fields as those of the user's model. */
  ownFields(whole: Result): Partial<Result> {
    const { size, shares } = this;
    const { lower, upper, rowNode, graph, parameters } = this.own.model;
    const x = lower.map((least, j) =>
      this.columns.lower[j] === least && this.columns.upper[j] === upper[j]
        ? whole.x[j]
        : clamp(whole.x[j], least, upper[j]),
    );
    const [constraints, duals] = [whole.constraints, whole.duals].map((all) => all.slice(0, rowNode.length));
    const reducedCosts = whole.reducedCosts.slice(0, size);
    for (const [own, added, weight] of shares.rows) duals[own] += weight * whole.duals[rowNode.length + added];
    for (const [own, added] of shares.variables) reducedCosts[own] += whole.reducedCosts[added];
    const paths = this.requests.flatMap(({ statement }) => statement.paths.flatMap(({ rows }) => rows.flat()));
    const values = paths.length > 0 ? evaluateGraph(graph, x, parameters) : [];
    for (const each of paths) if (each && this.emptied.has(each.row)) constraints[each.row] = values[rowNode[each.row]];
    const optima = whole.optima?.map((each) => ({ ...each, x: each.x.slice(0, size) }));
    return { x, constraints, duals, reducedCosts, ...(optima && { optima }) };
  }

  private layOut({ statement, mesh, start, isReleased }: Request): Layout {
    const { system, keepsFree } = statement;
    const { columns, own } = this;
    const courses = ownLayout(system).courses.map((course, q): Course<number> => {
      const { kind, values } = course;
      if (kind === 'held' ? !isReleased : kind === 'free' && keepsFree) return course;
      const first = Number(kind === 'state');
      const indices = mesh.places.map((place, p) => {
        const [gap, isOwn] = ownPoint(system.mesh, mesh, p);
        const near = values[kind === 'held' ? system.mesh.owners[gap] : first + gap];
        if (isOwn && kind !== 'held') return near;
        const [lower, upper] = boundsIn(system, q, gap, own.model, this.x);
        // A polynomial from a coarse mesh may swing far beyond its nodes.
        const k = start[q].mesh.intervalAt(mesh.placeOf(mesh.owners[p], 0.5));
        const nodes = nodesOf(start[q], k);
        columns.start.push(clamp(valueAt(start[q], place, k), Math.min(...nodes), Math.max(...nodes)));
        columns.lower.push(lower);
        columns.upper.push(upper);
        const index = columns.names.push(`${system.names[q]}.refined[${p}]`) - 1;
        this.shares.variables.push([near, index, 1]);
        return index;
      });
      return { kind: first ? kind : 'free', mesh, values: [...values.slice(0, first), ...indices] };
    });
    return { mesh, courses };
  }

  private addRow({ draft }: Restatement, name: string, body: Expression, [lower, upper]: Limits): number {
    return this.rows.push({ name, node: nodeOf(draft, body), lower, upper }) - 1;
  }

  private notePoint(statement: Statement, key: string, p: number, added: number): void {
    const rows = this.pointRows.get(statement)!;
    (rows.get(key) ?? rows.set(key, []).get(key)!)[p] = this.own.model.rowNode.length + added;
  }

  private addEquations(whole: Restatement, restated: Restated, statement: Statement): void {
    const { system, rates, equations } = statement;
    const { mesh } = restated.layout;
    const own = system.mesh;
    const lengths = mesh.degrees.map((_, k) => mul(mesh.widthOf(k), restated.step()));
    for (const row of equations.flat()) this.emptied.add(row);
    mesh.owners.forEach((k, p) => {
      const parent = mesh.parents[k];
      const [gap] = ownPoint(own, mesh, p);
      // Moving one of the user's equations by 1 adds its basis polynomial to the rate.
      const basis = basisAt(
        own.schemeOf(parent).points.slice(1),
        (mesh.places[p] - own.ends[parent]) / own.widthOf(parent),
      );
      restated.atPoint(rates, p)[1].forEach((rate, q) => {
        const body = sub(riseAt(restated.courses()[q], p), mul(lengths[k], rate));
        const row = this.addRow(whole, `${rowName(this.own.model.names, equations[q][gap])}.${p}`, body, [0, 0]);
        this.notePoint(statement, keyOf(q), p, row);
        basis.forEach((weight, j) =>
          this.shares.rows.push([
            equations[q][own.offsets[parent] + j],
            row,
            (weight * mesh.widthOf(k)) / own.widthOf(parent),
          ]),
        );
      });
    });
  }

  private addPath(whole: Restatement, restated: Restated, statement: Statement, index: number): void {
    const path = statement.paths[index];
    const { mesh } = restated.layout;
    const own = restated.system.mesh;
    const add = (
      [template, bodies]: ReturnType<Restated['atPoint']>,
      gap: number,
      isOwn: boolean,
      p: number | undefined,
      only?: number,
    ): void =>
      bodies.forEach((body, output) => {
        const rows = isOwn ? [path.rows[gap][output] ?? []].flat() : rowsAround(path, template, output, gap);
        if (rows.length === 0 || (only ?? output) !== output) return;
        const { row } = rows.at(gap > 0 ? -1 : 0)!;
        const added = this.addRow(
          whole,
          `${rowName(this.own.model.names, row)}.${p ?? 'first'}`,
          body,
          limitsFrom(rows, template, output),
        );
        this.shares.rows.push([row, added, 1]);
        if (p !== undefined) this.notePoint(statement, keyOf(index, output), p, added);
        if (isOwn) this.emptied.add(row);
      });
    mesh.places.forEach((_, p) => add(restated.atPoint(path.tracer, p), ...ownPoint(own, mesh, p), p));
    for (const [output, guarded] of path.guards) {
      mesh.parents.forEach((parent, k) => {
        if (guarded.has(parent) && parent !== mesh.parents[k - 1])
          add(restated.atBeginning(path.tracer, k), own.offsets[parent], false, undefined, output);
      });
    }
    // A row that asks more than its neighbours is about its own point, and stays.
    path.rows.forEach((rows, p) =>
      rows.forEach((row, output) => {
        const isAlike = (others?: typeof rows): boolean =>
          !others ||
          (others.length === rows.length &&
            others[output]?.lowerShift === row!.lowerShift &&
            others[output].upperShift === row!.upperShift);
        if (row && isAlike(path.rows[p - 1]) && isAlike(path.rows[p + 1]) && !(p === 0 && path.exempt.has(output)))
          this.emptied.add(row.row);
      }),
    );
  }

  /** A tied variable keeps only a bound that asks more than those beside it. */
  private addTies(whole: Restatement, restated: Restated): void {
    const { system, layout } = restated;
    const { columns } = this;
    ownLayout(system).courses.forEach(({ kind, mesh, values }, q) => {
      const kept = new Set(layout.courses[q].values);
      values.forEach((j, k) => {
        if (kept.has(j)) return;
        const p = kind === 'held' ? mesh.offsets[k] : kind === 'state' ? k - 1 : k;
        const beside = [p, Math.min(p + 1, mesh.places.length - 1)].map((gap) =>
          boundsIn(system, q, gap, this.own.model, this.x),
        );
        if (beside.every(([lower]) => lower >= columns.lower[j])) columns.lower[j] = -Infinity;
        if (beside.every(([, upper]) => upper <= columns.upper[j])) columns.upper[j] = Infinity;
        this.addRow(
          whole,
          `${columns.names[j]}.tie`,
          sub(whole.variable(j), formulaIn(restated.courses()[q], mesh.places[p])),
          [0, 0],
        );
      });
    });
  }

  /** A control that has rung follows a line, which keeps to its bounds from the interval's beginning on. */
  private straighten(whole: Restatement, restated: Restated, { system, ringing }: Statement): void {
    const { mesh } = restated.layout;
    ringing.forEach((stretches, q) =>
      mesh.degrees.forEach((_, k) => {
        const course = restated.courses()[q];
        if (course.mesh !== mesh || !stretches.some(([from, to]) => from <= mesh.ends[k] && mesh.ends[k + 1] <= to))
          return;
        const [nodes, points] = [nodesOf(course, k), pointsOf(course, k)];
        const lineAt = (share: number): Expression => dot(basisAt([points[0], 1], share), [nodes[0], nodes.at(-1)!]);
        const name = `${system.names[q]}.line[${k}`;
        for (let j = 1; j < nodes.length - 1; j++)
          this.addRow(whole, `${name},${j}]`, sub(nodes[j], lineAt(points[j])), [0, 0]);
        const bounds = boundsIn(system, q, ownPoint(system.mesh, mesh, mesh.offsets[k])[0], this.own.model, this.x);
        if (nodes.length > 1) this.addRow(whole, `${name},0]`, lineAt(0), bounds);
      }),
    );
  }

  /** The solver would take a quantity's unit at each point from its value there, which may be next to 0. */
  private factors(): Float64Array {
    const { model } = this.own;
    const factors = new Float64Array(this.columns.start.length);
    for (const { statement, start } of this.requests) {
      const { system } = statement;
      rangesOf(statement, start, model, this.x).forEach((range, q) => {
        for (const layout of [ownLayout(system), this.layouts.get(system)!])
          for (const j of layout.courses[q].values)
            if (!model.integer[j]) factors[j] = 2 ** -Math.round(Math.log2(range));
      });
    }
    model.scalingFactors?.variables?.forEach((factor, j) => (factors[j] ||= factor));
    return factors;
  }

  private assemble({ copy, draft }: Restatement): AlgebraicModel {
    const { model } = this.own;
    const { columns, emptied } = this;
    const longer = <T extends Float64Array | Int32Array | Uint8Array>(head: T): T => {
      const all = new (head.constructor as new (length: number) => T)(columns.start.length);
      return (all.set(head), all);
    };
    const copied = (node: number): number => (node === NO_NODE ? node : copy(node));
    const { priority } = model;
    const own: AlgebraicModel = {
      ...model,
      lower: Float64Array.from(columns.lower),
      upper: Float64Array.from(columns.upper),
      start: Float64Array.from(columns.start),
      integer: longer(model.integer),
      priority: priority && longer(priority),
      objectiveLinear: longer(model.objectiveLinear),
      dualStart: undefined,
      reducedCostStart: undefined,
      names: { ...model.names, variables: columns.names },
      scalingFactors: { ...model.scalingFactors, variables: this.factors() },
      objectiveNode: copied(model.objectiveNode),
      rowNode: model.rowNode.map((node, i) => (emptied.has(i) ? NO_NODE : copied(node))),
      rowLower: model.rowLower.map((limit, i) => (emptied.has(i) ? NO_LIMITS[0] : limit)),
      rowUpper: model.rowUpper.map((limit, i) => (emptied.has(i) ? NO_LIMITS[1] : limit)),
    };
    return withAddedRows(own, draft.graph.view(), this.rows);
  }
}

/** The user's collocation point that ends the gap with point p of a finer mesh, and whether it is that very point. */
function ownPoint(own: Mesh, mesh: Mesh, p: number): [gap: number, isOwn: boolean] {
  const gap = gapAt(own, mesh.parents[mesh.owners[p]], mesh.places[p]);
  return [gap, own.places[gap] === mesh.places[p]];
}
