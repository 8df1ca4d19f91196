import { describe, modelError } from '../core/checks.js';
import { lazy } from '../core/lazy.js';
import type { Counts } from '../core/monitor.js';
import type { Certificate } from '../core/outcome.js';
import { statusOf, type Code, type Status } from '../core/status.js';
import { listed } from '../diagnose/wording.js';
import { INSPECT } from '../modelling/keyed.js';
import type { FitReportData } from '../report/fit-data.js';
import type { Fitted, Prediction, Starts } from './definition.js';
import { findingsOf, type Extras } from './findings.js';
import { profiledFit } from './fit-profile.js';
import { DIFFERENCE_ERROR, type ProbedField } from './function-field.js';
import { profileEnds } from './profile.js';
import { quantityOf } from './quantity.js';
import type { FitRecord } from './record.js';
import { coverageFactor } from './student.js';
import { summaryOf, type Summary } from './summary.js';
import { Table } from './table.js';
import { warningsOf } from './warnings.js';

/** Matrices of more parameters than this are left out of JSON. */
const MOST_IN_JSON = 1000;
const MOST_IN_REPORT = 1000;

/** The parameters that minimise a sum of squares, and how well the residuals determine them. */
export class LeastSquaresResult<S = Starts> {
  readonly status: Status;
  readonly code: Code;
  readonly message: string;
  /** Why the point is taken for a minimum, or is not. Its objective is half of chi-square, or of the deviance. */
  readonly certificate: Certificate | undefined;
  readonly parameters: Fitted<S>;
  /** The order of the matrices' rows and columns: the parameters as declared, with arrays spread. */
  readonly names: readonly string[];
  /** Not weighted. Those of a curve are the data less the curve. */
  readonly residuals: Float64Array;
  /** The sum of the weighted squares, whatever the loss. Under a likelihood it is Pearson's. */
  readonly chiSquare: number;
  /** The number of points, less that of the independent parameters which they determine. */
  readonly degreesOfFreedom: number;
  readonly reducedChiSquare: number;
  /** With all its constants, for normal errors unless the fit has another likelihood. NaN under a robust loss. */
  readonly logLikelihood: number;
  /** Akaike's and the Bayesian information criterion. Of curves for the same data, the one with the lowest is best. */
  readonly aic: number;
  readonly bic: number;
  /** Such as which parameters the data cannot identify. */
  readonly warnings: readonly string[];
  readonly counts: Readonly<Pick<Counts, 'iterations' | 'functionEvaluations' | 'gradientEvaluations'>>;
  readonly #record: FitRecord;
  readonly #errors = lazy(() => Float64Array.from(this.names, (_, j) => Math.sqrt(this.#variance(j))));
  readonly #covariance = lazy(() => this.names.map((_, j) => Array.from(this.#row(j))));
  readonly #factors = new Map<number, number>();

  /** @internal */
  constructor(record: FitRecord) {
    const { unknowns, descent, verdict, errors, scatter, curve } = record;
    const { misfit, at } = descent;
    const { iterations, functionEvaluations, gradientEvaluations } = misfit.monitor.counts;
    this.#record = record;
    this.status = statusOf(verdict.code);
    this.code = verdict.code;
    this.message = verdict.message;
    this.certificate = verdict.certificate;
    this.parameters = unknowns.named(at.x) as Fitted<S>;
    this.names = unknowns.names;
    this.residuals = misfit.values.map((value, i) => (curve ? misfit.observed[i] - value : value));
    this.chiSquare = scatter.chiSquare;
    this.degreesOfFreedom = scatter.degreesOfFreedom;
    this.reducedChiSquare = this.degreesOfFreedom > 0 ? this.chiSquare / this.degreesOfFreedom : NaN;
    // The size of the errors is one more parameter, unless it is known.
    const estimated = verdict.uncertainty.rank + Number(!errors.isAbsolute);
    this.logLikelihood = scatter.logLikelihood;
    this.aic = 2 * estimated - 2 * this.logLikelihood;
    this.bic = Math.log(scatter.points) * estimated - 2 * this.logLikelihood;
    this.warnings = warningsOf(record);
    this.counts = { iterations, functionEvaluations, gradientEvaluations };
  }

  /** Infinity for a parameter that the data cannot identify, NaN for one that a bound holds, and 0 for one that is fixed. */
  get standardErrors(): Fitted<S> {
    return this.#record.unknowns.named(this.#errors()) as Fitted<S>;
  }

  get covariance(): number[][] {
    return this.#covariance();
  }

  get correlations(): number[][] {
    const errors = this.#errors();
    return this.covariance.map((row, i) => row.map((entry, j) => entry / errors[i] / errors[j]));
  }

  /**
   * A formula or function of the parameters, with its error and an interval that holds it with probability `level`.
   *
   * @example const halfLife = result.derive('log(2) / k');
   */
  derive(quantity: string | ((parameters: Fitted<S>) => number), level = 0.95): Prediction {
    if (typeof quantity !== 'string' && typeof quantity !== 'function')
      throw modelError(`derive takes a formula such as "log(2) / k", or a function, not ${describe(quantity)}.`);
    const { unknowns, descent } = this.#record;
    const { x } = descent.at;
    const step = descent.settings.findiff_relstepsize;
    const { value, gradient, accuracy } = quantityOf(quantity as string, 'A derived quantity', unknowns, step);
    const partials = new Float64Array(x.length);
    gradient(x, partials);
    return this.estimate(value(x), [...x.keys()], partials, accuracy, level);
  }

  /**
   * The values of one parameter that, with the others fitted again, the data do not reject at this level. It is right
   * where the curve bends within the errors. An end that the data do not set is the parameter's bound, or infinite.
   *
   * @example const { lower, upper } = await result.profile('k');
   */
  async profile(name: string, level = 0.95): Promise<Pick<Prediction, 'value' | 'lower' | 'upper'>> {
    const j = this.names.indexOf(name);
    if (j < 0) throw modelError(`profile takes one of ${listed(this.names)}, not ${describe(name)}.`);
    const factor = this.#factor(level);
    const profiled = profiledFit(this.#record, j, this.#errors()[j]);
    const [lower, upper] = factor > 0 ? await profileEnds(profiled, factor) : [NaN, NaN];
    return { value: profiled.value, lower, upper };
  }

  /** One self-contained HTML page, with plots of the data, the fit and the residuals. */
  async report({ title }: { title?: string } = {}): Promise<string> {
    const { reportPage } = await import('../report/html.js');
    return reportPage(await this.reportData(title));
  }

  /** @internal `dataWarnings` are those from reading the data, such as of skipped rows. */
  async reportData(title?: string, dataWarnings: readonly string[] = [], extras: Extras = {}): Promise<FitReportData> {
    const { fitReportData } = await import('./report.js');
    return fitReportData(
      title,
      this.summary({ ...extras, mostShown: MOST_IN_REPORT }),
      this,
      this.#record,
      dataWarnings,
    );
  }

  /** @internal Whether the parameter, or each of its sets, is solved for, and so needs no start. */
  isLinear(name: string): boolean {
    const { descent, unknowns } = this.#record;
    return descent.projection?.isLinear[unknowns.places.get(name)!.at] === 1;
  }

  /** @internal */
  summary(extras?: Extras): Summary {
    return summaryOf(findingsOf(this, this.#record, this.#errors(), extras));
  }

  /** A table of the parameters with their errors, and the warnings. */
  toString(): string {
    return this.summary().text;
  }

  /** @internal */
  [INSPECT](): string {
    return this.toString();
  }

  /** What `JSON.stringify` writes, as the command's `--json` does. */
  toJSON(): Record<string, unknown> {
    const isSmall = this.names.length <= MOST_IN_JSON;
    const matrices = isSmall && { covariance: this.covariance, correlations: this.correlations };
    return {
      ...(this as object),
      residuals: Array.from(this.residuals),
      standardErrors: this.standardErrors,
      ...matrices,
    };
  }

  /** @internal Of a quantity with these derivatives, which may be wrong by the share `accuracy`. */
  protected estimate(
    value: number,
    columns: ArrayLike<number>,
    partials: ArrayLike<number>,
    accuracy: number,
    level: number,
  ): Prediction {
    const { verdict, scatter } = this.#record;
    const variance = verdict.uncertainty.varianceOf(columns, partials, accuracy);
    const standardError = variance === Infinity ? variance : Math.sqrt(variance * scatter.variance);
    const factor = this.#factor(level);
    const reach = variance === Infinity ? variance : factor * standardError;
    return { value, standardError, lower: value - reach, upper: value + reach };
  }

  #factor(level: number): number {
    if (!(level > 0 && level < 1)) throw modelError(`The level must lie between 0 and 1, as 0.95 does, not ${level}.`);
    if (!this.#factors.has(level))
      this.#factors.set(level, coverageFactor(level, this.#record.scatter.freedomOfErrors));
    return this.#factors.get(level)!;
  }

  #variance(j: number): number {
    const { verdict, unknowns, scatter } = this.#record;
    if (verdict.onBound[j]) return unknowns.lower[j] < unknowns.upper[j] ? NaN : 0;
    return verdict.uncertainty.isUnidentified(j) ? Infinity : verdict.uncertainty.variances()[j] * scatter.variance;
  }

  #row(j: number): Float64Array {
    const { verdict, scatter } = this.#record;
    const errors = this.#errors();
    const row = verdict.uncertainty.times(new Float64Array(errors.length).fill(scatter.variance, j, j + 1));
    return row.map((entry, k) => (k === j ? this.#variance(j) : Number.isFinite(errors[j] + errors[k]) ? entry : NaN));
  }
}

/** A fitted curve. */
export class FitResult<S = Starts, Row = Record<string, number>> extends LeastSquaresResult<S> {
  /** The share of the data's weighted variance about their mean that the curve explains. */
  readonly rSquared: number;
  /** Under a likelihood only: twice what the log-likelihood falls short of that of a curve through every point. */
  declare readonly deviance?: number;
  readonly #record: FitRecord;

  /** @internal */
  constructor(record: FitRecord) {
    super(record);
    this.#record = record;
    const { observed, factors } = record.descent.misfit;
    const total = (term: (i: number) => number): number =>
      observed.reduce((sum, _, i) => (factors?.[i] === 0 ? sum : sum + (factors?.[i] ?? 1) ** 2 * term(i)), 0);
    const mean = total((i) => observed[i]) / total(() => 1);
    this.rSquared = 1 - total((i) => this.residuals[i] ** 2) / total((i) => (observed[i] - mean) ** 2);
    if (record.errors.likelihood) this.deviance = 2 * record.descent.at.cost;
  }

  /** The curve at a point such as `{ t: 5 }`. Its interval holds the true curve there with probability `level`. */
  predict(point: Partial<Row>, level?: number): Prediction;
  predict(points: readonly Partial<Row>[], level?: number): Prediction[];
  predict(given: object, level = 0.95): Prediction | Prediction[] {
    const points = Array.isArray(given) ? given : [given];
    if (points.length === 0) return [];
    const { curve, descent } = this.#record;
    const { x } = descent.at;
    const { found } = descent.misfit.field as Partial<ProbedField>;
    const { layout, sweep } = curve!.over(new Table(points, (i) => `point ${i}`), { ...found, at: x });
    const { start, column } = layout.columns;
    const accuracy = found?.isLinear.includes(0) ? DIFFERENCE_ERROR : 0;
    const predictions = new Array<Prediction>(points.length);
    sweep(x, ({ group, count, rows, values, entries }) => {
      const columns = column.subarray(start[group], start[group + 1]);
      const partials = new Float64Array(columns.length);
      for (let i = 0; i < count; i++) {
        for (let k = 0; k < partials.length; k++) partials[k] = entries[k * count + i];
        predictions[rows[i]] = this.estimate(values[i], columns, partials, accuracy, level);
      }
    });
    return Array.isArray(given) ? predictions : predictions[0];
  }
}
