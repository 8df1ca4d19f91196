import { axisFor, placeOn, type Axis } from '../report/axis.js';
import type { FitReportData, Plot } from '../report/fit-data.js';
import type { Figures, FitRecord, Prediction } from './record.js';
import { rowsToDraw, traceCurve } from './sampling.js';
import type { Summary } from './summary.js';

/**
 * A logarithmic axis magnifies the residuals of small values, so most points must be within half their value of the
 * fit.
 */
const CLOSE = { miss: 0.5, points: 0.9 };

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
function plotsOf(result: Figures, { curve, misfit, isAbsolute }: FitRecord): Plot[] {
  const { residuals } = result;
  const { observed, factors, size } = misfit;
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
  const errors = isAbsolute ? pick(factors).map((factor) => 1 / factor) : undefined;
  const isIgnored = factors.includes(0) ? pick(factors).map((factor) => factor === 0) : undefined;
  const note =
    shown.length < size
      ? `${shown.length} of the ${size} points: a random sample, and those that stand apart from it.`
      : undefined;
  const below: Plot = {
    title: 'Residuals',
    across,
    up: { label: 'residual' },
    points: { x, y: pick(residuals), errors, isIgnored },
    line: { x: ends, y: [0, 0] },
    note,
  };
  if (!curve) return [below];

  const points = { ...below.points, y: pick(observed) };
  let line: Plot['line'] = { x: ends, y: ends };
  if (input) {
    const predict = (at: number[]): Prediction[] => result.predict!(at.map((place) => ({ [input]: place })));
    const samples = traceCurve(predict, points, { across, up });
    const [at, y, lower, upper] = (['x', 'value', 'lower', 'upper'] as const).map((field) =>
      samples.map((sample) => sample[field]),
    );
    line = { x: at, y, band: [lower, upper] };
  }
  return [{ title: 'Data and fit', across, up, points, line, note }, below];
}

function responseAxis(label: string, observed: Float64Array, residuals: Float64Array): Axis {
  const axis = axisFor(label, observed);
  const close = residuals.filter((residual, i) => Math.abs(residual) <= CLOSE.miss * observed[i]);
  return close.length >= CLOSE.points * residuals.length ? axis : { label };
}
