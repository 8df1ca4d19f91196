import uPlot from 'uplot';
import type { Chart, Picture } from '../picture.js';
import { card, colour, el, note } from './dom.js';
import { amount, figure } from './format.js';
import { gridView } from './grid.js';
import { AXIS, WHOLE_STEPS, widest } from './plots.js';

const HEIGHT = 200;
const LINE_COLOURS = ['accent', 'second', 'good', 'bad', 'third', 'muted'];

/** The single values in one card, and a card for each chart. */
export function solutionCards({ facts, charts, unshown }: Picture, title: string): HTMLElement[] {
  const tiles = facts.map(([name, value]) => el('div', {}, el('dt', {}, name), el('dd', {}, value)));
  const rest = unshown > 0 && note(`The table below has ${amount(unshown, 'more name')}.`);
  return [
    ...(facts.length > 0 || rest ? [card(title, 'full solution', el('dl', {}, ...tiles), rest)] : []),
    ...charts.map(chartCard),
  ];
}

function chartCard(chart: Chart): HTMLElement {
  const isWide = chart.kind === 'grid' && chart.columns.length > 12;
  const view = chart.kind === 'bars' ? barsView(chart) : chart.kind === 'lines' ? linesView(chart) : gridView(chart);
  return card(chart.name, `chart ${chart.kind}${isWide ? ' full' : ''}`, view, note(chart.summary));
}

function barsView({ labels, values }: Chart & { kind: 'bars' }): HTMLElement {
  const [least, most] = [Math.min(0, ...values), Math.max(0, ...values)];
  const share = (length: number): string => `${(100 * length) / (most - least)}%`;
  const rows = values.flatMap((value, k) => {
    const bar = el('div', { className: value < 0 ? 'bar negative' : value > 0 ? 'bar' : '' });
    Object.assign(bar.style, { width: share(Math.abs(value)), marginLeft: share(Math.min(0, value) - least) });
    return [
      el('span', { title: labels[k] }, labels[k]),
      el('div', {}, bar),
      el('span', { className: 'number' }, figure(value, 6)),
    ];
  });
  return el('div', { className: 'bar-list' }, ...rows);
}

function linesView({ across, labels, lines, isWhole }: Chart & { kind: 'lines' }): HTMLElement {
  const holder = el('div', { className: 'plot' });
  const value: uPlot.Series.Value = (_, shown) => (shown === null ? '' : figure(shown));
  const ticks: uPlot.Axis.Values = (_, all) => all.map((tick) => figure(tick, 7));
  const options: uPlot.Options = {
    width: 300,
    height: HEIGHT,
    scales: { x: { time: false } },
    axes: [
      { ...AXIS, size: 26, values: ticks, ...(across.every(Number.isInteger) && { incrs: WHOLE_STEPS }) },
      { ...AXIS, size: widest, values: ticks, ...(isWhole && { incrs: WHOLE_STEPS }) },
    ],
    series: [
      { label: 'index', value },
      ...labels.map((label, k): uPlot.Series => {
        const stroke = (): string => colour(LINE_COLOURS[k]);
        const paths = isWhole && { paths: uPlot.paths.stepped?.({ align: 1 }) };
        return { label, stroke, width: 2, points: { show: false }, spanGaps: true, value, ...paths };
      }),
    ],
  };
  const plot = new uPlot(
    options,
    [across, ...lines.map((line) => line.map((y) => (Number.isNaN(y) ? null : y)))],
    holder,
  );
  new ResizeObserver(() => plot.setSize({ width: holder.clientWidth, height: HEIGHT })).observe(holder);
  return holder;
}
