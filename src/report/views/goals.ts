import type { Miss } from '../../core/result.js';
import type { ReportData } from '../report-data.js';
import { card, colour, note, simpleTable } from './dom.js';
import { amount, figure } from './format.js';
import { plotView, type ToPixel } from './plot.js';

const CURVE_HEIGHT = 300;
const MISSES_SHOWN = 50;

/** The first goal against the second. Between the points of a search there may be no solution, so no line joins them. */
export function tradeOffView(
  { names, points, own }: NonNullable<ReportData['tradeOff']>,
  isSearch: boolean,
): HTMLElement {
  const sorted = points.toSorted((a, b) => a[1] - b[1]);
  const isOwn = (point: number[]): boolean => point.every((value, k) => value === own[k]);
  const join = (context: CanvasRenderingContext2D, toPixel: ToPixel): void => {
    Object.assign(context, { strokeStyle: colour('accent'), lineWidth: devicePixelRatio }).beginPath();
    for (const [first, second] of sorted) context.lineTo(...toPixel(second, first));
    context.stroke();
  };
  const plot = plotView({
    across: { label: names[1] },
    up: { label: names[0] },
    x: sorted.map((point) => point[1]),
    series: [
      { label: names[0], y: sorted.map((point) => point[0]), style: 'dots' },
      { label: 'this report', y: sorted.map((point) => (isOwn(point) ? point[0] : NaN)), style: 'dots' },
    ],
    height: CURVE_HEIGHT,
    overlay: isSearch ? undefined : { isBehind: true, draw: join, heights: () => [] },
  });
  const rows = points.map((point, k) => {
    const before = points[k - 1];
    const rate = before ? figure(Math.abs((point[0] - before[0]) / (point[1] - before[1])), 4) : '';
    return [`${k + 1}${isOwn(point) ? ' (this report)' : ''}`, ...point.map((value) => figure(value, 7)), rate];
  });
  const table = simpleTable([['Point', ...names, `${names[0]} per unit of ${names[1]}`], ...rows]);
  return card(
    'Trade-off',
    'full trade-off',
    plot,
    table,
    note('The last column is the price of the step from the point before.'),
  );
}

export function missesView(misses: readonly Miss[]): HTMLElement {
  const rows = misses.slice(0, MISSES_SHOWN).map((miss) => [miss.name, figure(miss.amount, 7)]);
  const rest = misses.length > MISSES_SHOWN && note(`And ${amount(misses.length - MISSES_SHOWN, 'other')}.`);
  return card('Missed soft constraints', 'misses', simpleTable([['Constraint', 'Missed by'], ...rows]), rest);
}
