import { describe, modelError } from '../core/checks.js';
import type { Ranges, Result as PlainResult, Spans } from '../core/result.js';
import type { Diagnosis } from '../diagnose/diagnosis.js';
import type { Ranging } from '../diagnose/ranges.js';
import type { TrajectoryError } from '../dynamics/trajectory-error.js';
import type { AlgebraicModel } from '../graph/algebraic-model.js';
import { mapLeaves } from '../modelling/collections.js';
import type { Taken } from '../modelling/draft.js';
import type { Each } from '../modelling/dynamics-definition.js';
import { Dynamics } from '../modelling/dynamics.js';
import { checkOwner, Constraint, Parameter, Variable, type Expression } from '../modelling/handles.js';
import type { Many, Shaped } from '../modelling/shapes.js';
import type { Settings } from '../options/settings.js';
import type { History } from '../report/history.js';
import { resultJson } from '../report/json.js';
import type { ReportData } from '../report/report-data.js';
import { NO_RANGES, withRangesForReport } from '../solve/ranges.js';
import { analyseSensitivity, type Sensitivity as Analysis } from '../solve/sensitivity.js';
import { bodyOf } from './misses.js';
import { indexIn, Solution, type Solved, valuesAt } from './solution.js';
import type { Source } from './source.js';

/** How the optimum moves with one parameter. Integer variables are held. */
export interface Sensitivity {
  /** The derivative of the optimal objective. */
  readonly objective: number;
  /** The derivative of each variable, in the order of `model.variables`. */
  readonly x: Float64Array;
  /** Why the derivatives may be one-sided or not unique. Empty at a regular point. */
  readonly warnings: readonly string[];
}

/** A cost or a limit, and the least and the most that it can be, all else being the same, before the optimal basis changes. */
export interface Range {
  readonly value: number;
  readonly lower: number;
  readonly upper: number;
}

/** @internal What was solved, and how it went. */
export interface SolveRecord {
  readonly source: Source;
  readonly taken: Taken;
  readonly snapshot: () => AlgebraicModel;
  readonly settings: Settings;
  readonly history: () => History;
  /** Of a linear program. */
  readonly ranging?: Ranging;
}

/** @internal What a re-solve works out only when it is asked for. */
export interface Views {
  readonly message: (snapshot: AlgebraicModel) => string;
  readonly diagnosis: (snapshot: AlgebraicModel) => Diagnosis;
  readonly history: () => History;
}

type Handle = Variable | Parameter;

/** Holds the plain result's fields as its own, so that they print and serialise. */
const Fields = Object as unknown as new () => PlainResult;

/** How a solve ended, and at what point. Later changes to the model do not alter it. */
export class Result extends Fields {
  /** Why the solve ended as it did, by the model's own names. */
  declare readonly diagnosis: Diagnosis;
  /** The log's warnings, such as the entries that `derivcheck` found wrong. */
  readonly warnings: readonly string[];
  /** An integer search under `mip_solutions` only; best first. */
  declare readonly solutions?: readonly Solution[];
  /** From `solveInOrder` and `tradeOff` only: each goal's value here, and the best that it had in its turn. */
  declare readonly goals?: readonly { readonly name: string; readonly value: number; readonly best: number }[];
  readonly #record: SolveRecord;
  readonly #units: PlainResult['units'];
  readonly #rewritten: PlainResult['rewritten'];
  readonly #iterates: PlainResult['iterates'];
  /** What was solved, where that has more variables and rows than the model. */
  #whole?: PlainResult;
  #analysis?: Analysis;
  #ranges?: Ranges;
  #rows?: Map<object, number>;

  readonly #views?: Views;
  #message?: string;
  #diagnosis?: Diagnosis;

  /** Own and enumerable like the other fields, so that they are copied and serialised with them. */
  static readonly #LAZY: Record<'message' | 'diagnosis', PropertyDescriptor & ThisType<Result>> = {
    message: {
      enumerable: true,
      get() {
        return (this.#message ??= this.#views!.message(this.#record.snapshot()));
      },
    },
    diagnosis: {
      enumerable: true,
      get() {
        return (this.#diagnosis ??= this.#views!.diagnosis(this.#record.snapshot()));
      },
    },
  };

  /** @internal */
  constructor(plain: PlainResult, diagnosis: Diagnosis | Views, warnings: readonly string[], record: SolveRecord) {
    super();
    const { units, rewritten, iterates } = plain;
    const own = this as unknown as Record<string, unknown>;
    const views = (this.#views = 'history' in diagnosis ? diagnosis : undefined);
    for (const field in plain) {
      if (field === 'message' && views) Object.defineProperty(this, field, Result.#LAZY.message);
      else if (field !== 'units' && field !== 'rewritten' && field !== 'iterates')
        own[field] = plain[field as keyof PlainResult];
    }
    if (views) Object.defineProperty(this, 'diagnosis', Result.#LAZY.diagnosis);
    else own.diagnosis = diagnosis;
    this.#units = units;
    this.#rewritten = rewritten;
    this.#iterates = iterates;
    this.warnings = warnings;
    this.#record = record;
    if (plain.solutions) this.solutions = plain.solutions.map((point) => new Solution(point, this.#solved));
  }

  /** The value of a variable, of any expression (even one written after the solve), or of a constraint's body. */
  value(of: Expression | Constraint): number;
  value(of: readonly (Expression | Constraint)[]): number[];
  /** Each quantity of a system of differential equations, as a function of time. */
  value<S extends string, U extends string, Arrays = never>(
    of: Dynamics<S, U, Arrays>,
  ): Each<S | U, (time: number) => number, Arrays>;
  /** Arrays and keyed collections give their values in the same shape. */
  value<A extends Many<Expression | Constraint>>(of: A): Shaped<A, number>;
  value(of: unknown): unknown {
    const { x } = this.#whole ?? this;
    if (of instanceof Dynamics) {
      const { refinement } = this.#record.source;
      const { lower, upper } = refinement?.own.model ?? this.#record.snapshot();
      const courses = refinement?.coursesOf(of.transcript, x);
      return of.trajectories({ valueOf: (expression) => this.value(expression), lower, upper, courses });
    }
    return valuesAt(x, this.#solved, of, (constraint) => {
      const row = this.#rowOf(constraint);
      return bodyOf(this, row, this.#record.taken.softs.get(row));
    });
  }

  /** The change of the optimal objective per unit rise of the constraint's active bound, in either sense. */
  dual(constraint: Constraint): number;
  dual<A extends Many<Constraint>>(constraints: A): Shaped<A, number>;
  dual(of: unknown): unknown {
    return mapLeaves(of, (item: unknown) => {
      if (item instanceof Constraint) return this.duals[this.#rowOf(item)];
      throw modelError(`dual takes a constraint, as subjectTo returns it, not ${describe(item)}.`);
    });
  }

  /** The change of the optimal objective per unit rise of the variable's active bound, in either sense. */
  reducedCost(variable: Variable): number;
  reducedCost<A extends Many<Variable>>(variables: A): Shaped<A, number>;
  reducedCost(of: unknown): unknown {
    return mapLeaves(of, (item: unknown) => {
      if (item instanceof Variable) return this.reducedCosts[this.#indexOf(item, this.x)];
      throw modelError(`reducedCost takes a variable, not ${describe(item)}.`);
    });
  }

  /** In a linear model, how far the variable's coefficient in the objective can move while this solution stays optimal. */
  costRange(variable: Variable): Range;
  costRange<A extends Many<Variable>>(variables: A): Shaped<A, Range>;
  costRange(of: unknown): unknown {
    return mapLeaves(of, (item: unknown) => {
      if (item instanceof Variable) return this.#rangeOf('costs', this.#indexOf(item, this.x));
      throw modelError(`costRange takes a variable, not ${describe(item)}.`);
    });
  }

  /** In a linear model, how far the nearer limit of a constraint, or bound of a variable, can move while its price holds. */
  limitRange(of: Constraint | Variable): Range;
  limitRange<A extends Many<Constraint | Variable>>(of: A): Shaped<A, Range>;
  limitRange(of: unknown): unknown {
    return mapLeaves(of, (item: unknown) => {
      if (item instanceof Constraint) return this.#rangeOf('limits', this.#rowOf(item));
      if (item instanceof Variable) return this.#rangeOf('bounds', this.#indexOf(item, this.x));
      throw modelError(`limitRange takes a constraint or a variable, not ${describe(item)}.`);
    });
  }

  /** The derivatives of the optimum with respect to a parameter. One factorisation serves every parameter. */
  sensitivity(parameter: Parameter): Sensitivity {
    if (!(parameter instanceof Parameter))
      throw modelError(`sensitivity takes a parameter, not ${describe(parameter)}.`);
    const snapshot = this.#record.snapshot();
    const index = this.#indexOf(parameter, snapshot.parameters);
    // At a kink only the smooth form has the derivatives.
    const { model, result } = (this.status === 'optimal' && this.#rewritten) || {
      model: snapshot,
      result: this.#plain(),
    };
    const { objective, x, warnings } = (this.#analysis ??= analyseSensitivity(model as AlgebraicModel, result));
    return { objective: objective[index], x: x(index).slice(0, this.x.length), warnings };
  }

  /**
   * The covariance matrix of some variables or formulas, if the objective is a negative log-likelihood, or a
   * log-likelihood that is maximised. A variance is Infinity if the model leaves it open, and NaN if a bound holds it.
   */
  async covariance(of: readonly Expression[]): Promise<number[][]> {
    const { covarianceAt } = await import('./covariance.js');
    const { model, result } = this.#rewritten ?? { model: this.#record.snapshot(), result: this.#plain() };
    return covarianceAt(this, { model: model as AlgebraicModel, result }, this.#solved, of);
  }

  /** The largest error of a system's trajectory between its mesh points. `model.solve` keeps it within the tolerance. */
  async errorOf<S extends string, U extends string, Arrays>(system: Dynamics<S, U, Arrays>): Promise<TrajectoryError> {
    if (!(system instanceof Dynamics))
      throw modelError(`errorOf takes what addDynamics returns, not ${describe(system)}.`);
    // This refuses a system of another model, or one added after the solve.
    this.value(system);
    const { errorAt } = await import('../dynamics/check.js');
    const { source, taken, snapshot } = this.#record;
    const own = source.refinement?.own ?? { ...taken, model: snapshot() };
    return errorAt(system.transcript, source.systems!, own, (this.#whole ?? this).x, source.refinement);
  }

  /** @internal Shows these fields in place of its own, which it keeps for its analyses and returns. */
  showing(fields: (whole: PlainResult) => Partial<PlainResult>): PlainResult {
    const whole = (this.#whole ??= { ...this });
    Object.assign(this, fields(whole));
    return whole;
  }

  /** One self-contained HTML page about the solve. */
  async report({ title }: { title?: string } = {}): Promise<string> {
    const { reportPage } = await import('../report/html.js');
    return reportPage(await this.reportData(title));
  }

  /** @internal */
  async reportData(title?: string): Promise<ReportData> {
    const { reportData } = await import('../report/report-data.js');
    const { source, settings, ranging } = this.#record;
    const [snapshot, history] = [this.#record.snapshot(), this.#record.history()];
    const { diagnosis } = this;
    const warnings = [...source.draft.fileWarnings, ...this.warnings];
    const systems = (source.systems ?? []).filter(
      ({ courses }) => (courses[0].values[0] as Variable).index < this.x.length,
    );
    const trajectories =
      systems.length > 0
        ? (await import('../dynamics/layout.js')).trajectoriesOf(
            systems,
            (of) => this.value(of),
            source.refinement?.layouts,
          )
        : [];
    const gather = (): ReportData => {
      const subject = source.subjectOf(snapshot, settings, () => undefined);
      return reportData({
        title,
        subject,
        result: withRangesForReport(this.#plain(), subject.problem, settings, ranging),
        diagnosis,
        history,
        settings,
        warnings,
        trajectories,
        tradeOff: source.curve && { ...source.curve, own: this.goals!.map(({ value }) => value) },
      });
    };
    return source.replay?.settle(gather) ?? gather();
  }

  /** What `JSON.stringify` writes, as the command's `--json` does: plain arrays, and the names that go with them. */
  toJSON(): Record<string, unknown> {
    const { names } = this.#record.source.refinement?.own.model ?? this.#record.snapshot();
    return JSON.parse(resultJson(this, { names }));
  }

  #plain(): PlainResult {
    const { x, constraints, duals, reducedCosts, optima } = this.#whole ?? this;
    return { ...this, x, constraints, duals, reducedCosts, optima, units: this.#units, iterates: this.#iterates };
  }

  #rangeOf(kind: keyof Ranges, index: number): Range {
    const { source, settings, ranging } = this.#record;
    const snapshot = this.#record.snapshot();
    if (!ranging || this.status !== 'optimal') throw modelError(NO_RANGES);
    this.#ranges ??=
      this.ranges ?? ranging(source.subjectOf(snapshot, settings, () => undefined).problem, this.#plain());
    const { value, lower, upper }: Spans = this.#ranges[kind];
    return { value: value[index], lower: lower[index], upper: upper[index] };
  }

  get #solved(): Solved {
    const { draft, refinement } = this.#record.source;
    return { draft, refinement, parameters: this.#record.snapshot().parameters };
  }

  #rowOf(constraint: Constraint): number {
    const { source, taken } = this.#record;
    checkOwner(source.draft, constraint);
    if (taken.rows[constraint.index] === constraint) return constraint.index;
    // Constraints have been removed since.
    const row = (this.#rows ??= new Map(taken.rows.map((each, i) => [each, i]))).get(constraint);
    if (row !== undefined) return row;
    throw modelError(
      `This result has no constraint ${constraint.name}, which was ${constraint.index < 0 ? 'not in the model at' : 'added after'} the solve.`,
    );
  }

  #indexOf(handle: Handle, values: Float64Array): number {
    return indexIn(this.#record.source.draft, handle, values);
  }
}
