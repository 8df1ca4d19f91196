// A fit in words and figures, for the terminal and the report alike.
import { brief, counted } from '../diagnose/wording.js';
import type { Figures, FitRecord } from './record.js';
import { coverageFactor } from './student.js';

const MOST_SHOWN = 40;
/** Correlations from this size on are listed, the strongest first. */
const STRONG = { from: 0.5, most: 10 };

export interface Summary {
  /** A heading, and a row for each parameter. */
  readonly parameters: string[][];
  readonly figures: [label: string, value: string][];
  readonly correlations: string[][];
  readonly text: string;
}

export function summaryOf(result: Figures, record: FitRecord): Summary {
  const { unknowns, at, ending, uncertainty, misfit, isAbsolute } = record;
  const { names, degreesOfFreedom, reducedChiSquare, rSquared } = result;
  const shown = names.slice(0, MOST_SHOWN);
  const rows = shown.map((_, j) => uncertainty.times(new Float64Array(names.length).fill(1, j, j + 1)));
  const errors = rows.map((row, j) => (uncertainty.isUnidentified[j] ? Infinity : Math.sqrt(Math.max(0, row[j]))));
  const factor = coverageFactor(0.95, isAbsolute ? Infinity : degreesOfFreedom);
  const parameters = shown.map((name, j) => {
    const [value, error] = [at.x[j], errors[j]];
    // An offset such as a date needs more digits than usual before its error shows.
    const digits = Math.min(15, Math.ceil(Math.log10(Math.abs(value) / error)) + 2) || 0;
    const start = [name, brief(value, digits < 12 ? Math.max(7, digits) : 7)];
    if (ending.onBound[j]) return [...start, unknowns.lower[j] === unknowns.upper[j] ? 'held' : 'on its bound', ''];
    if (!Number.isFinite(error)) return [...start, error > 0 ? 'unidentified' : 'unknown', ''];
    const ends = [-1, 1].map((side) => brief(value + side * factor * error, Math.max(4, digits)));
    return [...start, brief(error, 3), ends.join(' to ')];
  });
  parameters.unshift(['Parameter', 'Value', 'Standard error', '95% interval']);
  if (names.length > shown.length) parameters.push([`… ${names.length - shown.length} more`, '', '', '']);

  const figures: Summary['figures'] = [
    ['Points', String(misfit.size)],
    ['Degrees of freedom', String(degreesOfFreedom)],
    [isAbsolute ? 'Chi-square' : 'Sum of squares', brief(result.chiSquare)],
  ];
  if (degreesOfFreedom > 0)
    figures.push([isAbsolute ? 'Reduced chi-square' : 'Mean square', brief(reducedChiSquare, 4)]);
  if (Number.isFinite(rSquared)) figures.push(['R-squared', brief(rSquared!)]);
  if (misfit.robust) figures.push(['Loss', `${record.loss}, scale ${brief(misfit.robust.scale, 3)}`]);
  for (const { name } of ending.binding) figures.push(['Binding constraint', name]);

  const correlations = rows
    .flatMap((row, i) => shown.slice(0, i).map((_, j) => ({ i, j, value: row[j] / errors[i] / errors[j] })))
    .filter(({ value }) => Math.abs(value) >= STRONG.from)
    .sort((a, b) => Math.abs(b.value) - Math.abs(a.value))
    .slice(0, STRONG.most)
    .map(({ i, j, value }) => [`${names[j]} and ${names[i]}`, value.toFixed(3).padStart(6)]);

  const blocks = [
    [`${result.message} (${result.status}, ${counted(result.counts.iterations, 'iteration')})`],
    aligned(parameters),
    aligned(figures),
    correlations.length > 0 ? aligned([['Correlations', ''], ...correlations]) : [],
    result.warnings.map((warning) => `Warning: ${warning}`),
  ];
  const text = blocks.flatMap((lines) => (lines.length > 0 ? lines.join('\n') : [])).join('\n\n');
  return { parameters, figures, correlations, text };
}

function aligned(rows: readonly string[][]): string[] {
  const widths = rows[0].map((_, k) => Math.max(...rows.map((row) => row[k].length)));
  return rows.map((row) =>
    row
      .map((cell, k) => cell.padEnd(widths[k]))
      .join('   ')
      .trimEnd(),
  );
}
