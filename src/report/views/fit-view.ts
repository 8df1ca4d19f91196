import uPlot from 'uplot';
import type { FitReportData, Plot } from '../fit-data.js';
import { card, colour, el, note } from './dom.js';
import { figure } from './format.js';
import { AXIS, widest } from './plots.js';
import { verdictCard } from './verdict.js';

const HEIGHTS = [340, 200];

/** The cards of a fit's report, for an element of class "cards". */
export function fitCards({ fit }: FitReportData): HTMLElement[] {
  const { status, message, formula, warnings, figures, parameters, correlations, plots } = fit;
  const remarks = warnings.map((warning) => el('p', { className: 'advice' }, warning));
  return [
    verdictCard(status, message, figures, formula !== undefined && el('p', {}, el('code', {}, formula)), ...remarks),
    ...plots.map((plot, k) => plotView(plot, HEIGHTS[k])),
    card('Parameters', 'estimates', grid(parameters)),
    ...(correlations.length > 0
      ? [card('Strongest correlations', 'estimates', grid([['Pair', 'Correlation'], ...correlations]))]
      : []),
  ];
}

function grid([heading, ...rows]: readonly string[][]): HTMLElement {
  const line = (tag: 'th' | 'td', cells: string[]): HTMLElement =>
    el('tr', {}, ...cells.map((cell) => el(tag, {}, cell)));
  return el('table', {}, el('thead', {}, line('th', heading)), el('tbody', {}, ...rows.map((row) => line('td', row))));
}

function plotView(plot: Plot, height: number): HTMLElement {
  const { points, line } = plot;
  const holder = el('div', { className: 'plot' });
  const reach = (side: number): number[] => points.y.map((y, i) => y + side * (points.errors?.[i] ?? 0));
  const heights = [...reach(-1), ...reach(1), ...line.y].filter(Number.isFinite);
  const range = uPlot.rangeNum(Math.min(...heights), Math.max(...heights), 0.1, true);
  const axis = (label: string): uPlot.Axis => ({
    ...AXIS,
    label,
    labelFont: AXIS.font,
    labelSize: 18,
    values: (_, ticks) => ticks.map((tick) => figure(tick, 12)),
  });
  const value: uPlot.Series.Value = (_, shown) => (shown === null ? '' : figure(shown, 10));
  const accent = (): string => colour('accent');
  const size = points.x.length > 500 ? 3 : 6;
  const options: uPlot.Options = {
    width: 300,
    height,
    padding: [10, 20, 0, 0],
    scales: {
      x: { time: false, range: (_, low, high) => [low - (high - low) / 50, high + (high - low) / 50] },
      y: { range: () => range },
    },
    axes: [
      { ...axis(plot.across), size: 26, space: 90 },
      { ...axis(plot.up), size: (...given) => Math.max(64, widest(given[0], given[1])) },
    ],
    series: [
      { label: plot.across, value },
      { label: plot.up, value, stroke: accent, paths: () => null, points: { show: true, size, fill: accent } },
    ],
    hooks: { draw: [(chart) => drawFit(chart, plot)] },
  };
  const chart = new uPlot(options, [points.x, points.y.map((y) => (Number.isFinite(y) ? y : null))], holder);
  new ResizeObserver(() => chart.setSize({ width: holder.clientWidth, height })).observe(holder);
  const legend = [
    line.band && 'The band is the 95% confidence interval of the curve.',
    points.errors && 'Bars are ± sigma.',
    plot.note,
  ];
  return card(plot.title, 'full', holder, legend.some(Boolean) && note(legend.filter(Boolean).join(' ')));
}

/** The band, the error bars and the line, none of which share the points' x. */
function drawFit(chart: uPlot, { points, line }: Plot): void {
  const { ctx, bbox } = chart;
  const trace = (xs: number[], ys: number[]): void =>
    xs.forEach((x, i) => ctx.lineTo(chart.valToPos(x, 'x', true), chart.valToPos(ys[i], 'y', true)));
  ctx.save();
  ctx.beginPath();
  ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
  ctx.clip();
  ctx.strokeStyle = colour('accent');
  ctx.lineWidth = devicePixelRatio;
  ctx.globalAlpha = 0.6;
  points.errors?.forEach((error, i) => {
    ctx.beginPath();
    trace([points.x[i], points.x[i]], [points.y[i] - error, points.y[i] + error]);
    ctx.stroke();
  });
  ctx.fillStyle = ctx.strokeStyle = colour('second');
  if (line.band) {
    ctx.globalAlpha = 0.2;
    ctx.beginPath();
    trace(line.x, line.band[0]);
    trace(line.x.toReversed(), line.band[1].toReversed());
    ctx.fill();
  }
  ctx.globalAlpha = 1;
  ctx.lineWidth = 1.5 * devicePixelRatio;
  ctx.beginPath();
  trace(line.x, line.y);
  ctx.stroke();
  ctx.restore();
}
