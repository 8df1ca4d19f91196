// What a model, as it was taken for a solve, asks of each system between the collocation points.
import { type AlgebraicModel, NO_NODE, rowName } from '../graph/algebraic-model.js';
import { argumentsOf, Op } from '../graph/graph.js';
import { VariableSearch } from '../graph/variables-under.js';
import type { Taken } from '../modelling/draft.js';
import type { Variable } from '../modelling/handles.js';
import type { Course, Kind, Mesh } from '../modelling/mesh.js';
import type { Output, Transcript } from '../modelling/transcript.js';
import type { Template, Tracer } from './template.js';
import type { Tracers } from './tracer.js';

/** A path constraint's row at one collocation point. */
export interface PathRow {
  readonly row: number;
  /** How far its limits have been moved since it was stated. */
  readonly lowerShift: number;
  readonly upperShift: number;
  /** The quantities in it, and their kinds. */
  readonly quantities: readonly number[];
  readonly kinds: ReadonlySet<Kind>;
  /** Whether it has nothing but states whose initial values are given. */
  readonly isGivenAtFirst: boolean;
}

/** The relations of one `along`. */
export interface Path {
  readonly tracer: Tracer;
  /** By point and output. Undefined where there is no row, or one that is about that point alone. */
  readonly rows: (PathRow | undefined)[][];
  /** The outputs that the given initial states break, and which therefore hold only from the first point on. */
  readonly exempt: Set<number>;
  /** By output: the user's intervals at whose beginning it needs a row too, as where a held control changes. */
  readonly guards: Map<number, Set<number>>;
}

export interface Statement {
  readonly system: Transcript;
  readonly rates: Tracer;
  /** By state and point. */
  readonly equations: readonly (readonly number[])[];
  readonly paths: readonly Path[];
  /** Those of the integrals that the model uses. */
  readonly integrands: Tracer[];
  /** Whether the model speaks of the variables of free quantities themselves, which must then keep their polynomials. */
  keepsFree: boolean;
  /** Whether the held controls could change freely, with the rest of the model as it is. */
  mayRelease: boolean;
  /** The quantities in a path's equations, as those of a DAE are. */
  readonly tied: ReadonlySet<number>;
  /** By quantity: the stretches, from place to place, in which a free control has rung between its bounds. */
  readonly ringing: [from: number, to: number][][];
}

/** A system is left out if its equations have been edited, or with a warning if its rates cannot be used between the points. */
export function statementsOf(
  systems: readonly Transcript[],
  taken: Taken,
  tracers: Tracers,
  warn: (text: string) => void,
): Statement[] {
  const rows = new Rows(taken);
  const statements = systems.flatMap((system): Statement[] => {
    const equations = system.equations.map((family) => family.map((row) => rows.indexOf(row) ?? -1));
    const { rowLower, rowUpper } = taken.model;
    if (!equations.flat().every((i) => rowLower[i] === 0 && rowUpper[i] === 0)) return [];
    const rates = tracers.of(system, system.rates);
    if (!rates) warn(`The mesh of ${system.name} is not checked, as its rates ${NOT_A_FUNCTION}`);
    if (!rates) return [];
    const paths = rows.pathsOf(system, tracers, warn);
    const tied = new Set(
      paths
        .flatMap((path) => path.rows.flat())
        .flatMap((each) => (each && rowLower[each.row] === rowUpper[each.row] ? each.quantities : [])),
    );
    return [
      {
        system,
        rates,
        equations,
        paths,
        tied,
        ringing: system.names.map(() => []),
        integrands: [],
        keepsFree: false,
        mayRelease: false,
      },
    ];
  });
  const isUsed = usedVariables(statements, taken.model, tracers, warn);
  for (const statement of statements) {
    const isUsedThroughout = (kind: Kind): boolean =>
      statement.system.courses.some(({ kind: own, values }) => {
        const used = (values as Variable[]).filter(({ index }) => isUsed[index]);
        return own === kind && 2 * used.length > values.length;
      });
    statement.keepsFree = isUsedThroughout('free');
    statement.mayRelease =
      statement.system.courses.some(({ kind }) => kind === 'held') && !isUsedThroughout('held') && !statement.keepsFree;
    for (const { rows: byPoint } of statement.keepsFree ? statement.paths : [])
      byPoint.forEach((own, p) => (byPoint[p] = own.map((row) => (row?.kinds.has('free') ? undefined : row))));
  }
  return statements;
}

const NOT_A_FUNCTION = 'must depend only on the quantities at one moment and the time, and declare nothing.';

/** The rows that are plain constraints. */
class Rows {
  private readonly indices: Map<object, number>;
  private readonly search: VariableSearch;

  constructor(private readonly taken: Taken) {
    const { model, rows, softs } = taken;
    this.indices = new Map(rows.map((row, i) => [row, i]));
    const special = [...model.complements, ...(model.disjunctions ?? [])].flatMap((each) =>
      'row' in each ? each.row : [],
    );
    for (const i of [...softs.keys(), ...special]) this.indices.delete(rows[i]);
    this.search = new VariableSearch(model.graph);
  }

  indexOf(row: object): number | undefined {
    return this.indices.get(row);
  }

  pathsOf(system: Transcript, tracers: Tracers, warn: (text: string) => void): Path[] {
    const { model } = this.taken;
    const quantities = new Map(
      system.courses.flatMap(({ values }, q) => values.map((each) => [(each as Variable).index, q])),
    );
    const isGiven = system.courses.map(({ kind, values }, q) => {
      const { index } = values[0] as Variable;
      return kind === 'state' && (system.hasInitial[q] || model.lower[index] === model.upper[index]);
    });
    const rowOf = ({ rows, lower, upper }: Output): PathRow | undefined => {
      const row = rows.map((each) => this.indexOf(each)).find((i) => i !== undefined);
      if (row === undefined) return undefined;
      const [lowerShift, upperShift] = [
        [model.rowLower[row], lower],
        [model.rowUpper[row], upper],
      ].map(([now, then]) => (now === then ? 0 : now - then));
      if (lowerShift === Infinity || upperShift === -Infinity) return undefined;
      const used: number[] = [];
      this.search.restart();
      this.search.visit(model.rowNode[row], (j) => quantities.has(j) && used.push(quantities.get(j)!));
      const kinds = new Set(used.map((q) => system.courses[q].kind));
      return { row, lowerShift, upperShift, quantities: used, kinds, isGivenAtFirst: used.every((q) => isGiven[q]) };
    };
    return system.paths.flatMap((recording) => {
      const rows = recording.outputs.map((outputs) => outputs.map(rowOf));
      const some = rows.flat().find((row) => row);
      const tracer = some && tracers.of(system, recording);
      if (some && !tracer)
        warn(
          `${rowName(model.names, some.row)} and its like hold only at the collocation points, as a function for along ${NOT_A_FUNCTION}`,
        );
      return tracer ? { tracer, rows, exempt: new Set<number>(), guards: new Map() } : [];
    });
  }
}

/** Those that the model depends on other than through equations, paths and integrals. It lists the integrals on its way. */
function usedVariables(
  statements: readonly Statement[],
  model: AlgebraicModel,
  tracers: Tracers,
  warn: (text: string) => void,
): Uint8Array {
  const { graph, complements, disjunctions = [] } = model;
  const isUsed = model.integer.slice();
  for (const each of [...complements, ...disjunctions])
    for (const j of 'variable' in each ? [each.variable] : each.variables) isUsed[j] = 1;
  const roots = model.rowNode.slice();
  for (const { equations, paths } of statements) {
    for (const row of equations.flat()) roots[row] = NO_NODE;
    for (const each of paths.flatMap(({ rows }) => rows.flat())) if (each) roots[each.row] = NO_NODE;
  }
  const isSeen = new Uint8Array(graph.op.length);
  for (const pending = [model.objectiveNode, ...roots]; pending.length > 0;) {
    const node = pending.pop()!;
    if (node === NO_NODE || isSeen[node]) continue;
    isSeen[node] = 1;
    if (graph.op[node] === Op.Variable) isUsed[graph.first[node]] = 1;
    const owner = statements.find(({ system }) => system.derived.has(node));
    const derived = owner?.system.derived.get(node);
    const tracer = derived && 'integrand' in derived && tracers.of(owner!.system, derived.integrand);
    if (tracer) owner!.integrands.push(tracer);
    else if (derived && 'integrand' in derived)
      warn(`An integral over ${owner!.system.name} is not checked, as its integrand ${NOT_A_FUNCTION}`);
    if (!tracer && !(derived && 'place' in derived)) for (const next of argumentsOf(graph, node)) pending.push(next);
  }
  return isUsed;
}

/** The user's collocation point that ends the gap in which a place of interval k lies. */
export function gapAt(mesh: Mesh, k: number, place: number): number {
  let p = mesh.offsets[k];
  while (p < mesh.offsets[k + 1] - 1 && mesh.places[p] < place) p++;
  return p;
}

/** What holds at both ends of a gap holds within it. The first has no point at its beginning, and takes the next. */
function endsOf(gap: number): number[] {
  return gap > 0 ? [gap - 1, gap] : [0, 1];
}

export type Limits = readonly [lower: number, upper: number];
export const NO_LIMITS: Limits = [-Infinity, Infinity];

/** Of quantity q within a gap. `x` tells whether a state begins beyond a bound, which then holds from the first point on. */
export function boundsIn(
  { mesh, courses }: Transcript,
  q: number,
  gap: number,
  { lower, upper }: AlgebraicModel,
  x: ArrayLike<number>,
): Limits {
  const { kind, values } = courses[q] as Course<Variable>;
  const k = mesh.owners[gap];
  const first = mesh.offsets[k];
  const own =
    kind === 'held'
      ? [k]
      : kind === 'state'
        ? endsOf(gap).map((p) => p + 1)
        : endsOf(gap - first).map((p) => Math.min(first + p, mesh.offsets[k + 1] - 1));
  if (!own.every((p) => values[p])) return NO_LIMITS;
  const indices = own.map((p) => values[p].index);
  const [least, most] = [Math.min(...indices.map((j) => lower[j])), Math.max(...indices.map((j) => upper[j]))];
  if (kind !== 'state' || gap > 0) return [least, most];
  const j = values[0].index;
  return [Math.max(x[j], lower[j]) < least ? -Infinity : least, Math.min(x[j], upper[j]) > most ? Infinity : most];
}

/** The rows that an output takes its limits from within a gap; none if it does not hold there. */
export function rowsAround({ rows, exempt }: Path, { lower }: Template, output: number, gap: number): PathRow[] {
  // A function may give its relations only at some times.
  const around = endsOf(gap).flatMap((p) => (rows[p]?.length === lower.length ? [rows[p][output]] : []));
  return (gap === 0 && exempt.has(output)) || around.includes(undefined) ? [] : (around as PathRow[]);
}

/** The loosest limits that these rows put on a template's output. */
export function limitsFrom(rows: readonly PathRow[], { lower, upper }: Template, output: number): Limits {
  if (rows.length === 0) return NO_LIMITS;
  return [
    lower[output] + Math.min(...rows.map((row) => row.lowerShift)),
    upper[output] + Math.max(...rows.map((row) => row.upperShift)),
  ];
}
