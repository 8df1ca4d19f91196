import { clamp } from '../../core/vector.js';
import { extentOf, placeOn, valueAt } from '../axis.js';
import type { FitReportData, Line, Plot } from '../fit-data.js';
import { card, colour, el, note, simpleTable } from './dom.js';
import { plotView, type Series, type ToPixel } from './plot.js';
import { verdictCard } from './verdict.js';

const HEIGHTS = [340, 200];
/** Data sets take these in turn. */
const SET_COLOURS = ['accent', 'second', 'good', 'bad', 'third'];

/** The cards of a fit's report, for an element of class "cards". */
export function fitCards({ fit }: FitReportData): HTMLElement[] {
  const { formula, figures, parameters, correlations, plots } = fit;
  return [
    verdictCard(fit, figures, formula !== undefined && el('p', {}, el('code', {}, formula))),
    ...plots.map((plot, k) => plotCard(plot, HEIGHTS[k])),
    card('Parameters', 'estimates', simpleTable(parameters)),
    ...(correlations.length > 0
      ? [card('Strongest correlations', 'correlations', simpleTable([['Pair', 'Correlation'], ...correlations]))]
      : []),
  ];
}

function plotCard(plot: Plot, height: number): HTMLElement {
  const { across, up, points, lines, sets = [up.label] } = plot;
  const { x, y, errors, isIgnored, set } = points;
  const only = (isShown: (i: number) => boolean): number[] => y.map((value, i) => (isShown(i) ? value : NaN));
  const series = SET_COLOURS.slice(0, sets.length).map((tone, k): Series => ({
    label: sets[k] + (k + SET_COLOURS.length < sets.length ? ' and others' : ''),
    y: only((i) => !isIgnored?.[i] && (set?.[i] ?? 0) % SET_COLOURS.length === k),
    style: 'dots',
    colour: tone,
  }));
  if (isIgnored) series.push({ label: 'weight 0', y: only((i) => isIgnored[i]), style: 'dots', colour: 'muted' });

  // The curve may take as much room again as the data on each side, and no more, or a pole would flatten them.
  const [least, most] = extentOf(y.map((value) => placeOn(up, value)));
  const [floor, ceiling] = [2 * least - most, 2 * most - least].map((place) => valueAt(up, place));
  const heights = (from: number, to: number): number[] =>
    [
      ...(errors ?? []).flatMap((error, i) => (x[i] >= from && x[i] <= to ? [y[i] - error, y[i] + error] : [])),
      ...lines
        .flatMap((line) => line.y.filter((_, k) => (line.x[k + 1] ?? to) >= from && (line.x[k - 1] ?? from) <= to))
        .map((value) => clamp(value, floor, ceiling)),
    ].map((value) => (up.logFrom ? Math.max(0, value) : value));
  const draw = (context: CanvasRenderingContext2D, toPixel: ToPixel): void => drawFit(context, toPixel, plot);
  const legend = [
    lines.some(({ band }) => band) && 'The band is the 95% confidence interval of the curve.',
    errors && 'Bars are ± sigma.',
    plot.note,
  ].filter(Boolean);
  // Whichever of the curve and the points is denser would hide the other.
  const isBehind = lines.reduce((count, line) => count + line.x.length, 0) > 2 * x.length;
  const view = plotView({ across, up, x, series, height, overlay: { isBehind, draw, heights } });
  return card(plot.title, 'full', view, legend.length > 0 && note(legend.join(' ')));
}

/** The error bars, the bands and the lines. The last two do not share the points' x. */
function drawFit(context: CanvasRenderingContext2D, toPixel: ToPixel, { points, lines }: Plot): void {
  context.strokeStyle = colour('accent');
  context.lineWidth = devicePixelRatio;
  context.globalAlpha = 0.5;
  context.beginPath();
  points.errors?.forEach((error, i) => {
    context.moveTo(...toPixel(points.x[i], points.y[i] - error));
    context.lineTo(...toPixel(points.x[i], points.y[i] + error));
  });
  context.stroke();
  for (const line of lines) drawLine(context, toPixel, line);
}

function drawLine(context: CanvasRenderingContext2D, toPixel: ToPixel, line: Line): void {
  const trace = (places: number[], ys: number[]): void =>
    places.forEach((k) => context.lineTo(...toPixel(line.x[k], ys[k])));
  const tone = line.set === undefined ? 'second' : SET_COLOURS[line.set % SET_COLOURS.length];
  context.fillStyle = context.strokeStyle = colour(tone);
  context.lineWidth = 1.5 * devicePixelRatio;
  context.lineJoin = 'round';
  for (const places of definedRuns(line.y)) {
    if (line.band) {
      context.globalAlpha = 0.2;
      context.beginPath();
      trace(places, line.band[0]);
      trace(places.toReversed(), line.band[1]);
      context.fill();
    }
    context.globalAlpha = 1;
    context.beginPath();
    trace(places, line.y);
    context.stroke();
  }
}

/** The positions of each unbroken run of finite values. */
function definedRuns(values: readonly number[]): number[][] {
  const runs: number[][] = [[]];
  values.forEach((value, k) => (Number.isFinite(value) ? runs[runs.length - 1].push(k) : runs.push([])));
  return runs;
}
