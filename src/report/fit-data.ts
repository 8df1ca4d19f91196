import type { Status } from '../core/status.js';
import type { Axis } from './axis.js';

/** NaN where it is undefined. */
export interface Line {
  readonly x: number[];
  readonly y: number[];
  readonly band?: [number[], number[]];
  readonly set?: number;
}

/** Points with their error bars, and lines with their confidence bands. All are in ascending order of x. */
export interface Plot {
  readonly title: string;
  readonly across: Axis;
  readonly up: Axis;
  readonly points: {
    readonly x: number[];
    readonly y: number[];
    readonly errors?: number[];
    /** Present if any point has a weight of 0, and so no part in the fit. */
    readonly isIgnored?: boolean[];
    /** Each one's place in `sets`. */
    readonly set?: number[];
  };
  readonly lines: readonly Line[];
  /** The names of the data sets, if there are several. */
  readonly sets?: readonly string[];
  readonly note?: string;
}

/** All that the report of a fit shows. */
export interface FitReportData {
  readonly title: string;
  readonly fit: {
    readonly status: Status;
    readonly message: string;
    /** The summary, for a reader without scripts. */
    readonly text: string;
    readonly formula?: string;
    readonly warnings: readonly string[];
    /** A heading, and a row for each parameter. */
    readonly parameters: readonly string[][];
    readonly figures: readonly string[][];
    readonly correlations: readonly string[][];
    readonly plots: readonly Plot[];
  };
}
