import { axisFor, placeOn, type Axis } from '../report/axis.js';
import type { FitReportData, Plot } from '../report/fit-data.js';
import type { Prediction } from './definition.js';
import type { Figures, FitRecord } from './record.js';
import { rowsToDraw, traceCurve } from './sampling.js';
import type { Summary } from './summary.js';
import type { Table } from './table.js';

/**
 * A logarithmic axis magnifies the residuals of small values, so most points must be within half their value of the
 * fit.
 */
const CLOSE = { miss: 0.5, points: 0.9 };
/** Of more data sets than this, curves would hide one another. */
const MOST_CURVES = 20;

export function fitReportData(
  title: string | undefined,
  summary: Summary,
  result: Figures,
  record: FitRecord,
  dataWarnings: readonly string[],
): FitReportData {
  const { status, message } = result;
  const formula = record.curve?.formula;
  const warnings = [...dataWarnings, ...result.warnings];
  const text = [summary.text, ...dataWarnings].join('\n');
  return {
    title: title ?? formula ?? 'Karush fit',
    fit: { status, message, warnings, formula, ...summary, text, plots: plotsOf(result, record) },
  };
}

/** Against the curve's input if it has just one; otherwise against the fitted value, or the residual's number. */
function plotsOf(result: Figures, { curve, descent, errors: { options } }: FitRecord): Plot[] {
  const { residuals } = result;
  const { observed, factors, size } = descent.misfit;
  const input =
    curve?.inputs.length === 1 && typeof curve.table.row(0)[curve.inputs[0]] === 'number' && curve.inputs[0];
  const places = residuals.map((residual, i) =>
    input ? Number(curve.table.row(i)[input]) : curve ? observed[i] - residual : i,
  );
  const up = responseAxis(curve?.response ?? '', observed, residuals);
  const across = input
    ? axisFor(input, places)
    : curve
      ? { ...up, label: `fitted ${curve.response}` }
      : { label: 'residual number', isWhole: true };

  const heights = [residuals, observed.map((value) => placeOn(up, value))];
  const shown = rowsToDraw(
    places.map((place) => placeOn(across, place)),
    heights,
  );
  const pick = (values: Float64Array): number[] => shown.map((i) => values[i]);
  const x = pick(places);
  const ends = [x[0], x[x.length - 1]];
  const errors = options.sigma === undefined ? undefined : pick(factors!).map((factor) => 1 / factor);
  const sets = curve?.sets.length ? setsAmong(shown, curve.table, curve.sets) : undefined;
  const isIgnored = factors?.includes(0) ? pick(factors).map((factor) => factor === 0) : undefined;
  const note =
    shown.length < size
      ? `${shown.length} of the ${size} points: a random sample, and those that stand apart from it.`
      : undefined;
  const below: Plot = {
    title: 'Residuals',
    across,
    up: { label: 'residual' },
    points: { x, y: pick(residuals), errors, isIgnored, set: sets?.ofPoint },
    lines: [{ x: ends, y: [0, 0] }],
    sets: sets?.all.map(({ label }) => label),
    note,
  };
  if (!curve) return [below];

  const points = { ...below.points, y: pick(observed) };
  const fitted: Plot = { ...below, title: 'Data and fit', up, points, lines: [{ x: ends, y: ends }] };
  if (!input) return [fitted, below];
  const lineOf = (cells: object, set?: number): Plot['lines'][number] => {
    const predict = (at: number[]): Prediction[] => result.predict!(at.map((place) => ({ ...cells, [input]: place })));
    const own = (all: number[]): number[] => all.filter((_, i) => points.set?.[i] === set);
    const samples = traceCurve(predict, { x: own(points.x), y: own(points.y) }, { across, up });
    const [at, y, lower, upper] = (['x', 'value', 'lower', 'upper'] as const).map((field) =>
      samples.map((sample) => sample[field]),
    );
    return { x: at, y, set, band: lower.some(Number.isFinite) ? [lower, upper] : undefined };
  };
  if (!sets) return [{ ...fitted, lines: [lineOf({})] }, below];
  const lines = sets.all.slice(0, MOST_CURVES).map(({ cells }, set) => lineOf(cells, set));
  const left = sets.all.length > lines.length && `Of ${sets.all.length} sets, ${lines.length} have their curves drawn.`;
  return [{ ...fitted, lines, note: [note, left].filter(Boolean).join(' ') }, below];
}

/** The data sets that these rows belong to, in the order of the table. */
function setsAmong(
  rows: readonly number[],
  table: Table,
  columns: readonly string[],
): { all: { label: string; cells: object }[]; ofPoint: number[] } {
  const cellsOf = (i: number): unknown[] => columns.map((name) => table.cell(name, i));
  const keyOf = (i: number): string => JSON.stringify(cellsOf(i).map(String));
  const examples = new Map(rows.toSorted((a, b) => a - b).map((i) => [keyOf(i), i]));
  const places = new Map(Array.from(examples.keys(), (key, k) => [key, k]));
  const all = Array.from(examples.values(), (i) => ({
    label: cellsOf(i).join(', '),
    cells: Object.fromEntries(columns.map((name) => [name, table.cell(name, i)])),
  }));
  return { all, ofPoint: rows.map((i) => places.get(keyOf(i))!) };
}

function responseAxis(label: string, observed: Float64Array, residuals: Float64Array): Axis {
  const axis = axisFor(label, observed);
  const close = residuals.filter((residual, i) => Math.abs(residual) <= CLOSE.miss * observed[i]);
  return close.length >= CLOSE.points * residuals.length ? axis : { label };
}
