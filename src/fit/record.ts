import type { Status } from '../core/status.js';
import type { Field } from '../nlp/least-squares/field.js';
import type { Linearization, Misfit } from '../nlp/least-squares/misfit.js';
import type { Ending } from './fitter.js';
import type { Table } from './table.js';
import type { Uncertainty } from './uncertainty.js';
import type { Unknowns } from './unknowns.js';

/** A curve and its data. */
export interface Curve {
  readonly table: Table;
  /** What is fitted, and the columns that the curve is a function of. */
  readonly response: string;
  readonly inputs: readonly string[];
  readonly formula?: string;
  readonly over: (table: Table) => Field;
}

/** What was fitted, and how it went. */
export interface FitRecord {
  readonly unknowns: Unknowns;
  readonly misfit: Misfit;
  readonly at: Linearization;
  readonly ending: Ending;
  readonly uncertainty: Uncertainty;
  readonly isAbsolute: boolean;
  readonly loss: string;
  readonly curve?: Curve;
}

/** The fitted curve at one point, and its confidence interval. */
export interface Prediction {
  readonly value: number;
  readonly standardError: number;
  readonly lower: number;
  readonly upper: number;
}

/** What the summary and the report take from a result. The optional members are those of a curve. */
export interface Figures {
  readonly status: Status;
  readonly message: string;
  readonly names: readonly string[];
  readonly residuals: Float64Array;
  readonly chiSquare: number;
  readonly degreesOfFreedom: number;
  readonly reducedChiSquare: number;
  readonly warnings: readonly string[];
  readonly counts: { readonly iterations: number };
  readonly rSquared?: number;
  predict?(points: Record<string, number>[]): Prediction[];
}
