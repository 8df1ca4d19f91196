// What the page and its worker say to each other.
import type { FitReportData } from '../src/report/fit-data.js';
import type { Course } from '../src/report/history.js';
import type { ReportData } from '../src/report/report-data.js';
import type { Landscape } from './landscape.js';

/** A model as the user gave it. This is also what is saved and shared, so a change needs a new version of both. */
export interface Source {
  readonly fileName: string;
  /** Bytes, if it is binary or too long to edit. */
  content: string | Uint8Array;
  /** The texts of the .col and .row files that came with an .nl file. */
  col?: string;
  row?: string;
  /** Those that are set under Controls. */
  controls: Record<string, string>;
  /** Set from when it came in a link until the user has pressed Solve. */
  isUntrusted?: boolean;
}

/** A model to solve, or new values for the sliders of the last one. */
export type Job = { readonly source: Source } | { readonly values: readonly number[] };
export type Request = Job & { readonly stopToken: string };

export interface Slider {
  readonly name: string;
  readonly value: number;
  readonly lower: number;
  readonly upper: number;
}

export interface Printed {
  readonly type: 'printed';
  readonly text: string;
  readonly level: 'log' | 'warn' | 'error';
}

export interface Update {
  readonly type: 'update';
  readonly progress: string;
  readonly course: Course;
  /** The lines since the last message. */
  readonly log: readonly string[];
}

export interface Solved {
  readonly type: 'solved';
  readonly report: ReportData | FitReportData;
  readonly landscape?: Landscape;
  readonly sliders: readonly Slider[];
  readonly log: readonly string[];
}

export interface Failed {
  readonly type: 'failed';
  readonly message: string;
  readonly line?: number;
  readonly log: readonly string[];
}

export type News = Printed | Update | Solved | Failed;

export function isProgram({ fileName }: Pick<Source, 'fileName'>): boolean {
  return /\.m?[jt]s$/i.test(fileName);
}
