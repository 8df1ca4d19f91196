import { modelError } from '../core/checks.js';
import { lazy } from '../core/lazy.js';
import type { Counts } from '../core/monitor.js';
import { statusOf, type Code, type Status } from '../core/status.js';
import { dot } from '../core/vector.js';
import { INSPECT } from '../modelling/keyed.js';
import type { FitReportData } from '../report/fit-data.js';
import type { Fitted, Starts } from './definition.js';
import type { FitRecord, Prediction } from './record.js';
import { coverageFactor } from './student.js';
import { summaryOf } from './summary.js';
import { Table } from './table.js';
import { warningsOf } from './warnings.js';

/** Matrices of more parameters than this are left out of JSON. */
const MOST_IN_JSON = 1000;

/** The parameters that minimise a sum of squares, and how well the residuals determine them. */
export class LeastSquaresResult<S = Starts> {
  readonly status: Status;
  readonly code: Code;
  readonly message: string;
  readonly parameters: Fitted<S>;
  /** The order of the matrices' rows and columns: the parameters as declared, with arrays spread. */
  readonly names: readonly string[];
  /** Not weighted. Those of a curve are the data less the curve. */
  readonly residuals: Float64Array;
  /** The sum of the weighted squares, whatever the loss. */
  readonly chiSquare: number;
  /** The number of points, less that of the independent parameters which they determine. */
  readonly degreesOfFreedom: number;
  readonly reducedChiSquare: number;
  /** Such as which parameters the data cannot identify. */
  readonly warnings: readonly string[];
  readonly counts: Readonly<Pick<Counts, 'iterations' | 'functionEvaluations' | 'gradientEvaluations'>>;
  readonly #record: FitRecord;
  readonly #errors = lazy(() => Float64Array.from(this.names, (_, j) => Math.sqrt(Math.max(0, this.#row(j)[j]))));
  readonly #covariance = lazy(() => this.names.map((_, j) => Array.from(this.#row(j))));

  /** @internal */
  constructor(record: FitRecord) {
    const { unknowns, misfit, at, ending, uncertainty, curve } = record;
    const { iterations, functionEvaluations, gradientEvaluations } = misfit.monitor.counts;
    this.#record = record;
    this.status = statusOf(ending.code);
    this.code = ending.code;
    this.message = ending.message;
    this.parameters = unknowns.named(at.x) as Fitted<S>;
    this.names = unknowns.names;
    const values = new Float64Array(misfit.size);
    misfit.field.values(at.x, values);
    if (curve) values.forEach((value, i) => (values[i] = misfit.observed[i] - value));
    this.residuals = values;
    this.chiSquare = dot(at.residuals, at.residuals);
    this.degreesOfFreedom = uncertainty.degreesOfFreedom;
    this.reducedChiSquare = this.degreesOfFreedom > 0 ? this.chiSquare / this.degreesOfFreedom : NaN;
    this.warnings = warningsOf(record);
    this.counts = { iterations, functionEvaluations, gradientEvaluations };
  }

  /** Infinity for a parameter that the data cannot identify, NaN for one on a bound, and 0 for one that is held. */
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

  /** One self-contained HTML page, with plots of the data, the fit and the residuals. */
  async report({ title }: { title?: string } = {}): Promise<string> {
    const { reportPage } = await import('../report/html.js');
    return reportPage(await this.reportData(title));
  }

  /** @internal `dataWarnings` are those from reading the data, such as of skipped rows. */
  async reportData(title?: string, dataWarnings: readonly string[] = []): Promise<FitReportData> {
    const { fitReportData } = await import('./report.js');
    return fitReportData(title, summaryOf(this, this.#record), this, this.#record, dataWarnings);
  }

  /** A table of the parameters with their errors, and the warnings. */
  toString(): string {
    return summaryOf(this, this.#record).text;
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

  #row(j: number): Float64Array {
    const { uncertainty, unknowns, ending } = this.#record;
    const isOpen = (k: number): boolean =>
      uncertainty.isUnidentified[k] || (ending.onBound[k] && unknowns.lower[k] < unknowns.upper[k]);
    const row = uncertainty.times(new Float64Array(this.names.length).fill(1, j, j + 1));
    row.forEach((_, k) => (isOpen(j) || isOpen(k)) && (row[k] = NaN));
    if (uncertainty.isUnidentified[j]) row[j] = Infinity;
    return row;
  }
}

/** A fitted curve. */
export class FitResult<S = Starts, Row = Record<string, number>> extends LeastSquaresResult<S> {
  /** The share of the data's weighted variance about their mean that the curve explains. */
  readonly rSquared: number;
  readonly #record: FitRecord;

  /** @internal */
  constructor(record: FitRecord) {
    super(record);
    this.#record = record;
    const { observed, factors } = record.misfit;
    const weights = factors.map((factor) => factor * factor);
    const mean = dot(weights, observed) / dot(factors, factors);
    this.rSquared =
      1 -
      this.chiSquare /
        dot(
          weights,
          observed.map((value) => (value - mean) ** 2),
        );
  }

  /** The curve at a point such as `{ t: 5 }`. Its interval holds the true curve there with probability `level`. */
  predict(point: Partial<Row>, level?: number): Prediction;
  predict(points: readonly Partial<Row>[], level?: number): Prediction[];
  predict(given: object, level = 0.95): Prediction | Prediction[] {
    if (!(level > 0 && level < 1)) throw modelError(`The level must lie between 0 and 1, as 0.95 does, not ${level}.`);
    const points = Array.isArray(given) ? given : [given];
    if (points.length === 0) return [];
    const { curve, at, uncertainty, isAbsolute } = this.#record;
    const n = at.x.length;
    const field = curve!.over(new Table(points, (i) => `point ${i}`));
    const [values, jacobian] = [new Float64Array(points.length), new Float64Array(points.length * n)];
    field.values(at.x, values);
    field.jacobian(at.x, jacobian);
    const factor = coverageFactor(level, isAbsolute ? Infinity : this.degreesOfFreedom);
    const predictions = Array.from(values, (value, i) => {
      const standardError = Math.sqrt(uncertainty.varianceAlong(jacobian.subarray(i * n, (i + 1) * n)));
      return { value, standardError, lower: value - factor * standardError, upper: value + factor * standardError };
    });
    return Array.isArray(given) ? predictions : predictions[0];
  }
}
