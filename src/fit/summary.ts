// Estimates in words and figures, for the terminal and the report alike. Nothing here knows how they were found.
import { brief } from '../diagnose/wording.js';

/** Correlations from this size on are listed, the strongest first. */
const STRONG = { from: 0.5, most: 10 };

export interface Estimate {
  readonly name: string;
  readonly value: number;
  readonly standardError: number;
  /** The 95% interval. */
  readonly lower: number;
  readonly upper: number;
  /** Why it has no error. */
  readonly held?: string;
  readonly profile?: { readonly lower: number; readonly upper: number };
}

export interface Findings {
  readonly heading: string;
  readonly estimates: readonly Estimate[];
  /** How many estimates are left out. */
  readonly more: number;
  readonly figures: [label: string, value: string][];
  readonly correlations: readonly { pair: string; value: number }[];
  readonly warnings: readonly string[];
}

export interface Summary {
  /** A heading, and a row for each estimate. */
  readonly parameters: string[][];
  readonly figures: [label: string, value: string][];
  readonly correlations: string[][];
  readonly text: string;
}

export function summaryOf({ heading, estimates, more, figures, warnings, ...findings }: Findings): Summary {
  const columns = ['Parameter', 'Value', 'Standard error', '95% interval'];
  if (estimates.some(({ profile }) => profile)) columns.push('95% profile');
  const rows = [columns, ...estimates.map(cellsOf), ...(more > 0 ? [[`… ${more} more`]] : [])];
  const parameters = rows.map((row) => columns.map((_, k) => row[k] ?? ''));
  const correlations = findings.correlations
    .filter(({ value }) => Math.abs(value) >= STRONG.from)
    .sort((a, b) => Math.abs(b.value) - Math.abs(a.value))
    .slice(0, STRONG.most)
    .map(({ pair, value }) => [pair, value.toFixed(3).padStart(6)]);
  const blocks = [
    [heading],
    aligned(parameters),
    aligned(figures),
    correlations.length > 0 ? aligned([['Correlations', ''], ...correlations]) : [],
    warnings.map((warning) => `Warning: ${warning}`),
  ];
  const text = blocks.flatMap((lines) => (lines.length > 0 ? lines.join('\n') : [])).join('\n\n');
  return { parameters, figures, correlations, text };
}

function cellsOf(estimate: Estimate): string[] {
  const { name, value, standardError: error, held, profile } = estimate;
  // An offset such as a date needs more digits than usual before its error shows.
  const digits = Math.min(15, Math.ceil(Math.log10(Math.abs(value) / error)) + 2) || 0;
  const span = ({ lower, upper }: Pick<Estimate, 'lower' | 'upper'>): string =>
    [lower, upper].map((end) => brief(end, Math.max(4, digits))).join(' to ');
  const instead = held ?? (Number.isFinite(error) ? undefined : error > 0 ? 'unidentified' : 'unknown');
  return [
    name,
    brief(value, digits < 12 ? Math.max(7, digits) : 7),
    ...(instead ? [instead, ''] : [brief(error, 3), span(estimate)]),
    profile ? span(profile) : '',
  ];
}

function aligned(rows: readonly string[][]): string[] {
  const widths = rows[0].map((_, k) => rows.reduce((width, row) => Math.max(width, row[k].length), 0));
  return rows.map((row) =>
    row
      .map((cell, k) => cell.padEnd(widths[k]))
      .join('   ')
      .trimEnd(),
  );
}
