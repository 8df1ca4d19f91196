import { clamp } from '../../core/vector.js';
import type { Chart } from '../picture.js';
import { colour, el, note } from './dom.js';
import { figure } from './format.js';

type Grid = Chart & { kind: 'grid' };

/** Up to this size a grid is a table with every label, and up to the last with its numbers too. */
const MOST = { rows: 40, columns: 60, numbered: 12 };
/** A cell that is not 0 is never fainter than this, and text stays legible on the strongest. */
const STRENGTH = { least: 0.12, most: 1, underText: 0.55 };

/** A family with two indices, shaded by size: one colour above 0, and another below. */
export function gridView(grid: Grid): HTMLElement {
  const largest = grid.cells.reduce((most, value) => Math.max(most, Math.abs(value) || 0), 0);
  const strength = (value: number): number =>
    value ? STRENGTH.least + ((STRENGTH.most - STRENGTH.least) * Math.abs(value)) / largest : 0;
  const isSmall = grid.rows.length <= MOST.rows && grid.columns.length <= MOST.columns;
  return isSmall ? tableOf(grid, strength) : imageOf(grid, strength);
}

function tableOf({ name, rows, columns, cells }: Grid, strength: (value: number) => number): HTMLElement {
  const isNumbered = columns.length <= MOST.numbered;
  const cell = (i: number, j: number): HTMLElement => {
    const value = cells[i * columns.length + j];
    if (Number.isNaN(value)) return el('td', { className: 'absent' });
    const title = `${name}[${rows[i]},${columns[j]}] = ${figure(value)}`;
    const element = el('td', { title, className: value ? '' : 'muted' }, isNumbered && figure(value, 4));
    const share = 100 * strength(value) * (isNumbered ? STRENGTH.underText : 1);
    if (value)
      element.style.background = `color-mix(in srgb, var(--${value > 0 ? 'accent' : 'second'}) ${share}%, transparent)`;
    return element;
  };
  const heading = (label: string, scope: string): HTMLElement =>
    el('th', { scope, title: label }, el('span', {}, label));
  const isUpright = isNumbered || columns.every((label) => label.length <= 2);
  const table = el(
    'table',
    { className: isUpright ? '' : 'turned' },
    el('thead', {}, el('tr', {}, el('td', { className: 'absent' }), ...columns.map((label) => heading(label, 'col')))),
    el(
      'tbody',
      {},
      ...rows.map((label, i) => el('tr', {}, heading(label, 'row'), ...columns.map((_, j) => cell(i, j)))),
    ),
  );
  return el('div', { className: 'cells', tabIndex: 0 }, table);
}

/** One pixel for each cell, which the style sheet stretches. */
function imageOf({ name, rows, columns, cells }: Grid, strength: (value: number) => number): HTMLElement {
  const canvas = el('canvas', {
    width: columns.length,
    height: rows.length,
    role: 'img',
    ariaLabel: `The values of ${name}`,
  });
  const context = canvas.getContext('2d') as CanvasRenderingContext2D;
  const [above, below] = [colour('accent'), colour('second')];
  cells.forEach((value, at) => {
    context.globalAlpha = strength(value);
    context.fillStyle = value > 0 ? above : below;
    if (value) context.fillRect(at % columns.length, Math.floor(at / columns.length), 1, 1);
  });
  canvas.style.aspectRatio = String(clamp(columns.length / rows.length, 1, 5));
  const span = (labels: readonly string[]): string => `${labels[0]} to ${labels.at(-1)}`;
  const reading = note(`${span(rows)} down, ${span(columns)} across`);
  canvas.onpointermove = ({ offsetX, offsetY }) => {
    const i = clamp(Math.floor((offsetY / canvas.clientHeight) * rows.length), 0, rows.length - 1);
    const j = clamp(Math.floor((offsetX / canvas.clientWidth) * columns.length), 0, columns.length - 1);
    canvas.title = `${name}[${rows[i]},${columns[j]}] = ${figure(cells[i * columns.length + j])}`;
  };
  return el('div', {}, canvas, reading);
}
