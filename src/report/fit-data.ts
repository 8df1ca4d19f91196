import type { Status } from '../core/status.js';
import type { Axis } from './axis.js';

/** Points with their error bars, and a line with its confidence band. Both are in ascending order of x. */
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
  };
  /** NaN where it is undefined. */
  readonly line: { readonly x: number[]; readonly y: number[]; readonly band?: [number[], number[]] };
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
