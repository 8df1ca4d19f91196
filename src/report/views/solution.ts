import type { Chart, Picture } from '../picture.js';
import { card, el, note } from './dom.js';
import { amount, figure } from './format.js';
import { gridView } from './grid.js';
import { plotView } from './plot.js';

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
    return [el('span', {}, labels[k]), el('div', {}, bar), el('span', { className: 'number' }, figure(value, 7))];
  });
  return el('div', { className: 'bar-list' }, ...rows);
}

function linesView({ axis, across: x, labels, lines, isWhole, isStepped }: Chart & { kind: 'lines' }): HTMLElement {
  return plotView({
    across: { label: axis, isWhole: axis === 'index' && x.every(Number.isInteger) },
    up: { label: '', isWhole },
    x,
    series: labels.map((label, k) => ({ label, y: lines[k], style: isStepped ? 'steps' : 'line' })),
  });
}
