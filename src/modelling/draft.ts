import { modelError } from '../core/checks.js';
import type { Complement } from '../core/problem.js';
import type { SparseMatrix } from '../core/sparse.js';
import { type AlgebraicModel, NO_NODE } from '../graph/algebraic-model.js';
import type { Disjunction, Indicator } from '../graph/disjunctions.js';
import { userFunctionsOf } from '../graph/externals.js';
import { GraphBuilder, Op } from '../graph/graph.js';

/** A constraint that is checked, and not yet added. */
export interface Row {
  readonly name: string;
  readonly lower: number;
  readonly upper: number;
  readonly node: number;
  readonly partner: number | undefined;
  readonly indicator?: Indicator;
}

/** What stands for a row outside the draft. */
export interface RowHandle {
  /** -1 once it is removed. */
  readonly index: number;
}

/** A row that has gained x[under] − x[over], two variables from 0 up that the objective pays for. */
export interface Soft {
  readonly under?: number;
  readonly over?: number;
  /** The node of what a miss costs. */
  readonly cost: number;
}

/** A model as it stood at one time, with the constraints that its leading rows were, and the soft ones by row. */
export interface Taken {
  readonly model: AlgebraicModel;
  readonly rows: readonly RowHandle[];
  readonly softs: ReadonlyMap<number, Soft>;
}

/** A model while it is being written: the growing tables behind a builder and its handles. */
export class Draft {
  readonly graph = new GraphBuilder();

  readonly variableNames: string[] = [];
  readonly lower: number[] = [];
  readonly upper: number[] = [];
  readonly start: number[] = [];
  readonly integer: number[] = [];
  readonly priority: number[] = [];
  /** The value of `startChanges` when each start was last set, so that a re-solve can tell which are new. */
  readonly startStamp: number[] = [];
  startChanges = 0;
  /** The variables that a rule or an indicator takes to be binary, and those that were added to state a rule. */
  readonly switches = new Set<number>();
  readonly auxiliary = new Set<number>();

  readonly constraints: RowHandle[] = [];
  readonly rowNames: string[] = [];
  readonly rowLower: number[] = [];
  readonly rowUpper: number[] = [];
  readonly rowNode: number[] = [];
  readonly complements: Complement[] = [];
  readonly disjunctions: Disjunction[] = [];
  readonly softs = new Map<RowHandle, Soft>();
  /** What was added to state each rule. */
  readonly parts = new Map<RowHandle, { readonly rows: readonly RowHandle[]; readonly variables: readonly number[] }>();
  removedRows = 0;

  readonly parameterNames: string[] = [];
  readonly parameters: number[] = [];

  /** The constraints that have been made of each relation from a system's `along`. */
  readonly pathRows = new WeakMap<object, RowHandle[]>();
  /** A system that leaves its mesh to be found, which only `solve` does. */
  meshless?: string;

  /** For the report: what was doubtful in the model's file. */
  fileWarnings: readonly string[] = [];

  /** Whether the functions are callbacks, for which the nodes only stand in. */
  isFrame = false;
  maximize = false;
  objectiveNode = NO_NODE;
  /** Counts the changes after which a compiled model must be compiled anew. */
  revision = 0;
  /** Counts the user's own declarations of variables. Those that serve a rule or a soft constraint are not among them. */
  declarations = 0;
  private penalised?: { readonly key: string; readonly node: number };

  /** What a model read from a file holds outside the graph. It covers the first variables and rows only. */
  imported: Partial<
    Pick<AlgebraicModel, 'rowLinear' | 'objectiveLinear' | 'dualStart' | 'reducedCostStart' | 'scalingFactors'>
  > = {};

  /** Drops all but the first n variables and m rows. */
  truncate(n: number, m: number): void {
    const { variableNames, lower, upper, start, integer, priority, startStamp, complements, disjunctions } = this;
    for (const row of this.constraints.slice(m)) this.parts.delete(row);
    for (const table of [variableNames, lower, upper, start, integer, priority, startStamp]) table.length = n;
    for (const table of [this.constraints, this.rowNames, this.rowLower, this.rowUpper, this.rowNode]) table.length = m;
    complements.length = complements.filter(({ row }) => row < m).length;
    disjunctions.length = disjunctions.filter((each) => each.kind !== 'indicator' || each.row < m).length;
    for (const set of [this.switches, this.auxiliary]) for (const j of set) if (j >= n) set.delete(j);
  }

  indicatorOf(row: number): Indicator | undefined {
    return this.disjunctions.findLast((each): each is Indicator => each.kind === 'indicator' && each.row === row);
  }

  /** The node of an objective that pays for missing soft constraints. */
  withPenalties(objective: number, maximize: boolean, softs: Iterable<Soft>): number {
    const { graph } = this;
    const costs = Array.from(softs, ({ cost }) => cost);
    if (costs.length === 0) return objective;
    const own = objective === NO_NODE ? graph.constant(0) : objective;
    return graph.binary(maximize ? Op.Subtract : Op.Add, own, graph.list(Op.Sum, costs));
  }

  /** The objective's node with the penalties. It is kept, as each new one would stay in the graph for good. */
  get wholeObjective(): number {
    const { objectiveNode, maximize, softs } = this;
    const key = `${objectiveNode} ${maximize} ${Array.from(softs.values(), ({ cost }) => cost)}`;
    if (this.penalised?.key !== key)
      this.penalised = { key, node: this.withPenalties(objectiveNode, maximize, softs.values()) };
    return this.penalised.node;
  }

  take(): Taken {
    const softs = new Map(Array.from(this.softs, ([{ index }, soft]) => [index, soft]));
    return { model: this.localSnapshot(), rows: this.constraints.slice(), softs };
  }

  /** The model as it stands, as plain data that can go anywhere. Later changes to the draft do not reach it. */
  snapshot(): AlgebraicModel {
    this.checkMeshes();
    const [code] = userFunctionsOf(this.graph.view());
    if (!code) return this.localSnapshot();
    throw modelError(
      `The model uses ${code.name}, a JavaScript function, which cannot go to a batch, a worker or a file. ` +
        'Write it as a formula or a table, or call solve on this thread.',
    );
  }

  checkMeshes(): void {
    if (this.meshless === undefined) return;
    throw modelError(`Give ${this.meshless} its intervals. A compiled solver, a batch and a file keep to one mesh.`);
  }

  /** The same for this thread alone, so that it may hold the user's functions. */
  localSnapshot(): AlgebraicModel {
    const n = this.lower.length;
    const m = this.rowNode.length;
    const { rowLinear, objectiveLinear, dualStart, reducedCostStart, scalingFactors } = this.imported;
    const objectiveNode = this.wholeObjective;
    return {
      graph: this.graph.view(),
      lower: new Float64Array(this.lower),
      upper: new Float64Array(this.upper),
      integer: new Uint8Array(this.integer),
      start: new Float64Array(this.start),
      priority: this.priority.some((priority) => priority !== 0) ? new Int32Array(this.priority) : undefined,
      ...(this.auxiliary.size > 0 && { auxiliary: [...this.auxiliary] }),
      rowLower: new Float64Array(this.rowLower),
      rowUpper: new Float64Array(this.rowUpper),
      rowLinear: withRows(rowLinear, m),
      rowNode: new Int32Array(this.rowNode),
      complements: this.complements.slice(),
      ...(this.disjunctions.length > 0 && { disjunctions: this.disjunctions.slice() }),
      dualStart: dualStart && padded(dualStart, m),
      reducedCostStart: reducedCostStart && padded(reducedCostStart, n),
      maximize: this.maximize,
      objectiveLinear: padded(objectiveLinear ?? [], n),
      objectiveNode,
      scalingFactors: scalingFactors && {
        objective: scalingFactors.objective,
        variables: scalingFactors.variables && padded(scalingFactors.variables, n),
        rows: scalingFactors.rows && padded(scalingFactors.rows, m),
      },
      parameters: new Float64Array(this.parameters),
      names: {
        variables: this.variableNames.slice(),
        rows: this.rowNames.slice(),
        parameters: this.parameterNames.slice(),
      },
    };
  }
}

function padded(values: ArrayLike<number>, length: number): Float64Array {
  const longer = new Float64Array(length);
  longer.set(values);
  return longer;
}

/** `matrix` with empty rows added, to make `rows` in all. */
function withRows(matrix: SparseMatrix | undefined, rows: number): SparseMatrix {
  const start = new Int32Array(rows + 1);
  if (!matrix) return { start, column: new Int32Array(), value: new Float64Array() };
  start.fill(matrix.start[matrix.start.length - 1]).set(matrix.start);
  return { ...matrix, start };
}
