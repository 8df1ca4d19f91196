import type { ReportData } from '../report-data.js';
import { card, colour, el, note } from './dom.js';
import { amount, figure } from './format.js';
import { keepPainted } from './print.js';

const SIDE = 480;
const LARGEST_CELL = 56;

export function sparsityView({ sparsity: { width, height, cells }, size }: ReportData): HTMLElement {
  const cell = Math.min(LARGEST_CELL, Math.floor(SIDE / height), Math.floor((2 * SIDE) / width));
  const gap = cell >= 8 ? 2 : 0;
  const canvas = el('canvas', { width: width * cell, height: height * cell, className: 'sparsity', role: 'img' });
  canvas.ariaLabel = 'Where the Jacobian has entries';
  canvas.style.width = `${canvas.width / 2}px`;

  const fullest = cells.reduce((most, count) => Math.max(most, count), 1);
  keepPainted(canvas, (context) => {
    context.fillStyle = colour('accent');
    cells.forEach((count, index) => {
      if (count === 0) return;
      context.globalAlpha = 0.4 + (0.6 * Math.log1p(count)) / Math.log1p(fullest);
      context.fillRect(
        (index % width) * cell + gap / 2,
        Math.floor(index / width) * cell + gap / 2,
        cell - gap,
        cell - gap,
      );
    });
  });

  const density = figure((100 * size.nonzeros) / (size.variables * size.constraints), 2);
  const shape = `${amount(size.constraints, 'constraint')} down, ${amount(size.variables, 'variable')} across`;
  return card('Jacobian', '', canvas, note(`${shape} · ${amount(size.nonzeros, 'nonzero')} (${density}%)`));
}
