// Constraints that the user's callback reveals as candidates break them. The tree of a linear model takes linear ones as it
// goes. Any other solve is of a relaxation, and is repeated with what has been revealed until its answer breaks nothing.
import { compile } from '../autodiff/compile.js';
import { checkedNumber, describe, modelError } from '../core/checks.js';
import { type Monitor, now } from '../core/monitor.js';
import type { Start } from '../core/problem.js';
import type { Result } from '../core/result.js';
import type { Row } from '../core/sparse.js';
import type { Task } from '../core/task.js';
import { excessesAt } from '../diagnose/violations.js';
import { counted } from '../diagnose/wording.js';
import { type AddedRow, withAddedRows } from '../graph/added-rows.js';
import { type AlgebraicModel, NO_NODE } from '../graph/algebraic-model.js';
import { Flattener } from '../graph/flatten.js';
import { analyseNodes } from '../graph/node-analysis.js';
import { partUnder } from '../graph/subgraph.js';
import { leavesOf } from '../modelling/collections.js';
import type { Draft } from '../modelling/draft.js';
import { checkOwner, nodeOf } from '../modelling/handles.js';
import { Relation } from '../modelling/relations.js';
import { statementOf } from '../modelling/rule-rows.js';
import { Rule } from '../modelling/rules.js';
import type { Settings } from '../options/settings.js';
import { RoundedSum } from '../safe/rounding.js';
import { workDone } from '../solve/result.js';
import { preparing } from '../solve/session.js';
import type { Session, Subject } from '../solve/subject.js';
import { assess, pointWithin } from '../verdict/assess.js';
import { type LazyConstraints, Solution } from './solution.js';

/** A model in formulas. */
type Modelled = Subject & { readonly model: AlgebraicModel };

/** @internal What a solve needs beside its start and its monitor. `session` is that of `subject`. */
export interface LazySolve {
  readonly callback: LazyConstraints;
  readonly draft: Draft;
  readonly subject: Subject;
  readonly session: Session;
  readonly settings: Settings;
}

/** @internal The result, and the model that it is of: the user's, with some of the lazy constraints after its own. */
export function* solveLazily(given: LazySolve, first: Start, monitor: Monitor): Task<[Result, Subject]> {
  const began = now();
  const { settings, draft } = given;
  const base = given.subject as Modelled;
  const screen = new Screen(given.callback, draft, base, settings);
  const watched: Monitor = {
    ...monitor,
    screen: (x) => screen.tryCheck(x),
    stopRequested: () => screen.failure !== undefined || monitor.stopRequested(),
  };
  const sense = base.problem.maximize ? -1 : 1;
  let [subject, session, start, bound] = [base, given.session, first, -Infinity];
  for (;;) {
    const result = yield* session.solve(start, watched);
    if (screen.failure) throw screen.failure.error;
    if (result.search?.global) bound = Math.max(bound, sense * result.search.bound);
    const points = result.feasible ? (result.solutions ?? [result]) : [];
    const broken = points.filter(({ x }) => screen.check(x));
    if (result.status === 'unbounded' && broken.length === 0) throw modelError(UNBOUNDED);
    // The diagnosis of a model without a solution needs all its rows.
    const lacksRows = subject.problem.m < base.problem.m + screen.rows.length;
    if (lacksRows && (broken.length > 0 || result.status === 'infeasible')) {
      const model = withAddedRows(base.model, draft.graph.view(), screen.rows);
      const next = { model, problem: compile(model) };
      // A row's tolerance depends a little on the rest of its model.
      const isMet = ({ x }: { x: Float64Array }): boolean =>
        assess(next.problem, pointWithin(next.problem, x), settings).feasible;
      if (broken.length === 0 || !broken.every(isMet)) {
        monitor.emit?.({
          type: 'note',
          text: `Solving again, with ${counted(screen.rows.length, 'lazy constraint')}.`,
        });
        start = { x: screen.best?.x ?? (result.status === 'unbounded' ? first.x : result.x) };
        [subject, session] = [next, yield* preparing(next, settings)];
        continue;
      }
    }
    const text = `${counted(screen.calls, 'candidate')} revealed ${counted(screen.rows.length, 'lazy constraint')}.`;
    monitor.emit?.({ type: 'note', text });
    return [{ ...withBound(result, sense * bound, sense), ...workDone(monitor, began) }, subject];
  }
}

const UNBOUNDED =
  'The model is unbounded without its lazy constraints, and the callback returned none for the point reached. ' +
  'Give the variables bounds, so that there are candidates to check.';

/** An earlier solve may have proved more than the last, which a limit cut short. */
function withBound(result: Result, bound: number, sense: number): Result {
  const { search, objective, feasible } = result;
  if (result.status !== 'limit' || !search?.global || !(sense * bound > sense * search.bound)) return result;
  const absoluteGap = feasible ? Math.max(0, sense * (objective - bound)) : Infinity;
  const relativeGap = feasible ? absoluteGap / (Math.abs(objective) || 1) : Infinity;
  return { ...result, search: { ...search, bound, absoluteGap, relativeGap } };
}

/** Shows candidates to the callback, and keeps what they break. */
class Screen {
  readonly rows: AddedRow[] = [];
  calls = 0;
  /** Of the candidates that break nothing. */
  best: { x: Float64Array; objective: number } | undefined;
  /** What the callback has thrown inside a solve. */
  failure: { error: unknown } | undefined;
  /** The same by their objectives, so that none is shown twice. */
  private readonly accepted = new Map<number, Float64Array[]>();
  private readonly known = new Set<string>();

  constructor(
    private readonly callback: LazyConstraints,
    private readonly draft: Draft,
    private readonly subject: Modelled,
    private readonly settings: Settings,
  ) {}

  /** An exception must not pass through the LP solver's WebAssembly. */
  tryCheck(point: Float64Array): readonly Row[] | undefined {
    try {
      return this.failure ? [] : this.check(point);
    } catch (error) {
      this.failure = { error };
      return [];
    }
  }

  /** As `Monitor.screen`. */
  check(point: Float64Array): readonly Row[] | undefined {
    const { problem } = this.subject;
    const x = point.slice(0, problem.n);
    const objective = problem.values(x, new Float64Array(problem.m));
    const alike = this.accepted.get(objective) ?? [];
    if (alike.some((other) => other.every((value, j) => value === x[j]))) return undefined;
    const broken = this.brokenAt(x, this.ask(x, problem.maximize ? 0 - objective : objective));
    if (broken) return broken;
    this.accepted.set(objective, [...alike, x]);
    if (!this.best || objective < this.best.objective) this.best = { x, objective };
    return undefined;
  }

  private ask(x: Float64Array, objective: number): Omit<AddedRow, 'name'>[] {
    const { draft } = this;
    const { revision } = draft;
    this.calls++;
    const candidate = new Solution({ objective, x: x.slice() }, { draft, parameters: this.subject.model.parameters });
    const answer = this.callback(candidate) ?? [];
    if (draft.revision !== revision) {
      throw modelError('lazyConstraints must not change the model. Have it return relations, such as le(a, b).');
    }
    return leavesOf(answer).map((each) => {
      const { lower, body, upper } = this.relationOf(each);
      return {
        node: nodeOf(draft, body),
        lower: checkedNumber(lower, 'The lower bound', 'a lazy constraint', -Infinity),
        upper: checkedNumber(upper, 'The upper bound', 'a lazy constraint', Infinity),
      };
    });
  }

  private relationOf(given: unknown): Relation {
    if (given instanceof Relation && !given.partner) return given;
    if (!(given instanceof Rule)) {
      throw modelError(`lazyConstraints must return comparisons such as le(a, b), or nothing, not ${describe(given)}.`);
    }
    const refuse = (): never => {
      throw modelError(`A lazy rule must be one row of binary variables, which ${given.toString()} is not.`);
    };
    const host = { addBinary: refuse, add: refuse, relyOn: checkOwner.bind(undefined, this.draft) };
    const { relation, when } = statementOf(given, host);
    return when ? refuse() : relation;
  }

  /** Keeps those that x violates, and returns the linear ones among them; undefined if it violates none. */
  private brokenAt(x: Float64Array, rows: readonly Omit<AddedRow, 'name'>[]): Row[] | undefined {
    if (rows.length === 0) return undefined;
    const { model } = this.subject;
    const roots = rows.map(({ node }) => node);
    const { graph, placeOf } = partUnder(this.draft.graph.view(), roots);
    const own = rows.map((row) => ({ ...row, name: '', node: placeOf(row.node) }));
    const excesses = excessesAt(compile(withAddedRows(withoutFunctions(model), graph, own)), x, this.settings);
    if (excesses.every((excess) => excess <= 1)) return undefined;
    const flattener = new Flattener(analyseNodes(graph, model.parameters, true));
    return own.flatMap(({ node, lower, upper }, i) => {
      if (excesses[i] <= 1) return [];
      const { constant, linear, terms } = flattener.flatten(node);
      const key = `${lower} ${upper} ${constant} ${terms.length > 0 ? roots[i] : [...linear]}`;
      if (!this.known.has(key)) this.rows.push({ ...rows[i], name: `lazy[${this.rows.length}]` });
      this.known.add(key);
      const [columns, values] = [[...linear.keys()], [...linear.values()]];
      if (terms.length > 0 || columns.length === 0 || ![constant, ...values].every(Number.isFinite)) return [];
      const side = (limit: number, end: 'low' | 'high'): number =>
        constant ? RoundedSum.of(limit, -constant)[end] : limit;
      return { columns, values, lower: side(lower, 'low'), upper: side(upper, 'high') };
    });
  }
}

/** Only the variables and parameters. */
function withoutFunctions({ graph, lower, upper, integer, start, parameters }: AlgebraicModel): AlgebraicModel {
  const none = new Float64Array(0);
  return {
    ...{ graph, lower, upper, integer, start, parameters, names: {}, complements: [], maximize: false },
    ...{ rowLower: none, rowUpper: none, rowNode: new Int32Array(0) },
    rowLinear: { start: new Int32Array(1), column: new Int32Array(0), value: none },
    objectiveLinear: new Float64Array(lower.length),
    objectiveNode: NO_NODE,
  };
}
