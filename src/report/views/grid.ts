import { clamp } from '../../core/vector.js';
import { extentOf } from '../axis.js';
import type { Chart } from '../picture.js';
import { colour, el, note } from './dom.js';
import { figure } from './format.js';
import { keepPainted } from './print.js';

type Grid = Chart & { kind: 'grid' };

/** Up to this size a grid is a table with every label, and up to the last with its numbers too. */
const MOST = { rows: 40, columns: 60, numbered: 12 };
/** A cell that is not 0 is never fainter than this, and text stays legible on the strongest. */
const STRENGTH = { least: 0.12, underText: 0.55 };

/** From −1 to 1: how strong a value's colour is, and whether it is that of the values below 0. */
type Shade = (value: number) => number;

/** A family with two indices, shaded over the range of its values: one colour above 0, and another below. */
export function gridView(grid: Grid): HTMLElement {
  const [least, most] = extentOf(grid.cells);
  const [faintest, strongest] = [Math.max(0, least, -most), Math.max(most, -least)];
  const isSmall = grid.rows.length <= MOST.rows && grid.columns.length <= MOST.columns;
  const isNumbered = isSmall && grid.columns.length <= MOST.numbered;
  const shade: Shade = (value) => {
    const share = (Math.abs(value) - faintest) / (strongest - faintest);
    return Math.sign(value) * (STRENGTH.least + (1 - STRENGTH.least) * share) * (isNumbered ? STRENGTH.underText : 1);
  };
  const reading = el('p', { className: 'muted reading' }, !isNumbered && 'Point at a cell, or tap it, for its value.');
  const read = (i: number, j: number): void => {
    const value = grid.cells[i * grid.columns.length + j];
    reading.textContent = `${grid.name}[${grid.rows[i]},${grid.columns[j]}] = ${figure(value)}`;
  };
  const view = isSmall ? tableOf(grid, shade, read, isNumbered) : imageOf(grid, shade, read);
  return el('div', {}, view, scaleOf(least, most, shade), reading);
}

function tint(strength: number): string {
  return `color-mix(in srgb, var(--${strength < 0 ? 'second' : 'accent'}) ${100 * Math.abs(strength)}%, transparent)`;
}

/** The colours from the least value to the greatest. */
function scaleOf(least: number, most: number, shade: Shade): HTMLElement {
  const stops = least < 0 && most > 0 ? [least, 0, most] : [least, most];
  const ramps = stops.slice(1).flatMap((to, k) => {
    const ramp = el('i');
    // Next to 0, on the side of the other end.
    const ends = [stops[k] || Number.MIN_VALUE, to || -Number.MIN_VALUE];
    ramp.style.background = `linear-gradient(to right, ${ends.map((end) => tint(shade(end))).join()})`;
    return [ramp, figure(to, 7)];
  });
  return el('div', { className: 'scale muted' }, figure(least, 7), ...ramps);
}

type Read = (row: number, column: number) => void;

function tableOf({ rows, columns, cells }: Grid, shade: Shade, read: Read, isNumbered: boolean): HTMLElement {
  // Enough to tell the least value from the greatest, by two digits.
  const [least, most] = extentOf(cells);
  const digits = clamp(Math.ceil(Math.log10(Math.max(most, -least) / (most - least))) + 2, 4, 8);
  const cell = (i: number, j: number): HTMLElement => {
    const value = cells[i * columns.length + j];
    if (Number.isNaN(value)) return el('td', { className: 'absent' });
    const properties = { className: value ? '' : 'muted', onpointerover: () => read(i, j) };
    const element = el('td', properties, isNumbered && figure(value, digits));
    if (value) element.style.background = tint(shade(value));
    return element;
  };
  const heading = (label: string, scope: string): HTMLElement => el('th', { scope }, el('span', {}, label));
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
function imageOf({ name, rows, columns, cells }: Grid, shade: Shade, read: Read): HTMLElement {
  const canvas = el('canvas', {
    width: columns.length,
    height: rows.length,
    role: 'img',
    ariaLabel: `The values of ${name}`,
  });
  keepPainted(canvas, (context) => {
    const [above, below] = [colour('accent'), colour('second')];
    cells.forEach((value, at) => {
      if (!value) return;
      context.globalAlpha = Math.abs(shade(value));
      context.fillStyle = value > 0 ? above : below;
      context.fillRect(at % columns.length, Math.floor(at / columns.length), 1, 1);
    });
  });
  canvas.style.aspectRatio = String(clamp(columns.length / rows.length, 1, 5));
  const span = (labels: readonly string[]): string => `${labels[0]} to ${labels.at(-1)}`;
  canvas.onpointermove = canvas.onpointerdown = ({ offsetX, offsetY }) => {
    const i = clamp(Math.floor((offsetY / canvas.clientHeight) * rows.length), 0, rows.length - 1);
    const j = clamp(Math.floor((offsetX / canvas.clientWidth) * columns.length), 0, columns.length - 1);
    read(i, j);
  };
  return el('div', {}, canvas, note(`${span(rows)} down, ${span(columns)} across`));
}
