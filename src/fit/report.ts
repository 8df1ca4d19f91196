import type { FitReportData, Plot } from '../report/fit-data.js';
import type { FitRecord, FitResult, LeastSquaresResult } from './result.js';
import type { Summary } from './summary.js';

/** More points than this are thinned, and the curve is drawn through so many places. */
const MOST_POINTS = 4000;
const CURVE_POINTS = 400;

export function fitReportData(
  title: string | undefined,
  summary: Summary,
  result: LeastSquaresResult<unknown>,
  record: FitRecord,
): FitReportData {
  const { status, message, warnings } = result;
  const formula = record.curve?.formula;
  return {
    title: title ?? formula ?? 'Karush fit',
    fit: { status, message, warnings, formula, ...summary, plots: plotsOf(result, record) },
  };
}

/** Against the curve's input if it has just one; otherwise against the fitted value, or the residual's number. */
function plotsOf(result: LeastSquaresResult<unknown>, { curve, misfit, isAbsolute }: FitRecord): Plot[] {
  const { residuals } = result;
  const { observed, factors } = misfit;
  const input =
    curve?.inputs.length === 1 && typeof curve.table.row(0)[curve.inputs[0]] === 'number' && curve.inputs[0];
  const place = (i: number): number =>
    input ? Number(curve.table.row(i)[input]) : curve ? observed[i] - residuals[i] : i;
  const shown = thinned(residuals).sort((a, b) => place(a) - place(b));
  const x = shown.map(place);
  const across = input || (curve ? `fitted ${curve.response}` : 'residual number');
  const errors = isAbsolute ? shown.map((i) => 1 / factors[i]) : undefined;
  const ends = [x[0], x[x.length - 1]];
  const note =
    shown.length < misfit.size
      ? `${shown.length} of the ${misfit.size} points: of each run, the farthest above and below.`
      : undefined;
  const below: Plot = {
    title: 'Residuals',
    across,
    up: 'residual',
    points: { x, y: shown.map((i) => residuals[i]), errors },
    line: { x: ends, y: [0, 0] },
    note,
  };
  if (!curve) return [below];

  let line: Plot['line'] = { x: ends, y: ends };
  if (input) {
    const grid = Array.from({ length: CURVE_POINTS + 1 }, (_, k) => ends[0] + ((ends[1] - ends[0]) * k) / CURVE_POINTS);
    // A function may be defined at whole numbers only, or at nothing but the data.
    const predictions = predictionsAt(result as FitResult, input, grid);
    const places = predictions ? grid : x;
    const [y, lower, upper] = (['value', 'lower', 'upper'] as const).map((field) =>
      (predictions ?? predictionsAt(result as FitResult, input, x) ?? []).map((prediction) => prediction[field]),
    );
    line = { x: places, y, band: [lower, upper] };
  }
  const points = { x, y: shown.map((i) => observed[i]), errors };
  return [{ title: 'Data and fit', across, up: curve.response, points, line }, below];
}

function predictionsAt(
  result: FitResult,
  input: string,
  places: number[],
): ReturnType<FitResult['predict']> | undefined {
  try {
    return result.predict(places.map((place) => ({ [input]: place })));
  } catch {
    return undefined;
  }
}

/** The rows to plot. Thinning keeps the extremes, so that no outlier is hidden. */
function thinned(residuals: Float64Array): number[] {
  const run = residuals.length <= MOST_POINTS ? 1 : Math.ceil((2 * residuals.length) / MOST_POINTS);
  const kept = new Set<number>();
  for (let first = 0; first < residuals.length; first += run) {
    let [low, high] = [first, first];
    for (let i = first; i < Math.min(first + run, residuals.length); i++) {
      if (residuals[i] < residuals[low]) low = i;
      if (residuals[i] > residuals[high]) high = i;
    }
    kept.add(low).add(high);
  }
  return [...kept];
}
