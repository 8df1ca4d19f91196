import type { Status } from '../core/status.js';
import type { Curve } from './curves.js';
import type { Descent } from './descent.js';
import type { ErrorModel, Scatter } from './error-model.js';
import type { Verdict } from './fitter.js';
import type { Prediction } from './definition.js';
import type { Unknowns } from './unknowns.js';

/** What was fitted, and how it went. */
export interface FitRecord {
  readonly unknowns: Unknowns;
  readonly descent: Descent;
  readonly verdict: Verdict;
  readonly errors: ErrorModel;
  readonly scatter: Scatter;
  readonly curve?: Curve;
}

/** What the summary and the report take from a result. The optional members are those of a curve. */
export interface Figures {
  readonly status: Status;
  readonly message: string;
  readonly residuals: Float64Array;
  readonly reducedChiSquare: number;
  readonly aic: number;
  readonly bic: number;
  readonly warnings: readonly string[];
  readonly counts: { readonly iterations: number };
  readonly rSquared?: number;
  readonly deviance?: number;
  predict?(points: Record<string, unknown>[]): Prediction[];
}
