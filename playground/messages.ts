// What the page and its worker say to each other.
import type { FitReportData } from '../src/report/fit-data.js';
import type { Course } from '../src/report/history.js';
import type { ReportData } from '../src/report/report-data.js';
import type { Landscape } from './landscape.js';

/** A model as the user gave it. */
export interface Source {
  readonly fileName: string;
  /** Bytes, if it is binary or too long to edit. */
  content: string | Uint8Array;
  /** The contents of the .col and .row files that came with an .nl file. */
  readonly nameFiles?: { readonly col?: Uint8Array; readonly row?: Uint8Array };
}

export interface Request {
  readonly source: Source;
  readonly options: Record<string, string>;
  readonly stopToken: string;
}

export interface Update {
  readonly type: 'update';
  readonly progress: string;
  readonly course: Course;
  /** The lines since the last message. */
  readonly log: readonly string[];
}

export type Ending =
  | {
      type: 'solved';
      report: ReportData | FitReportData;
      landscape?: Landscape;
      log: readonly string[];
      printed: readonly string[];
    }
  | { type: 'failed'; message: string; line?: number };

export function isProgram({ fileName }: Source): boolean {
  return /\.m?[jt]s$/i.test(fileName);
}
