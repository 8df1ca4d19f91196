import { card, el } from '../src/report/views/dom.js';
import { figure } from '../src/report/views/format.js';
import { multiples, ticksOf } from '../src/report/views/ticks.js';
import type { Landscape, Pair, Shape } from './landscape.js';

const WIDTH = 640;
const HEIGHT = 330;
/** Closed rings run along the edge of the grid, which is drawn just outside the picture. */
const BLEED = 3;
const MOST_LATTICE_LINES = 40;
const TICKS = 8;

function svg(tag: string, attributes: Record<string, string | number>, ...children: (Node | string)[]): SVGElement {
  const element = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

function place([u, v]: Pair): Pair {
  return [u * (WIDTH + 2 * BLEED) - BLEED, (1 - v) * (HEIGHT + 2 * BLEED) - BLEED];
}

function line(points: readonly Pair[]): string {
  return `M${points.map((point) => place(point).map((value) => value.toFixed(1))).join('L')}`;
}

function shape(className: string, rings: Shape): SVGElement {
  return svg('path', { class: className, d: rings.map(line).join('') });
}

function dot(className: string, point: Pair, r: number): SVGElement {
  const [cx, cy] = place(point);
  return svg('circle', { class: className, cx, cy, r });
}

function share(value: number, [from, to]: Pair): number {
  return (value - from) / (to - from);
}

/** The whole values: dots if both variables are integer, lines if one is. */
function lattice({ ranges, integer }: Landscape): SVGElement[] {
  const [across, up] = ranges.map((range, j) => {
    const drawn = integer[j] && range[1] - range[0] <= MOST_LATTICE_LINES;
    return drawn ? multiples(1, range).map((value) => share(value, range)) : [];
  });
  if (integer[0] && integer[1]) return across.flatMap((u) => up.map((v) => dot('lattice', [u, v], 1.8)));
  const ends = [0, 1];
  const lines = [...across.map((u) => ends.map((v): Pair => [u, v])), ...up.map((v) => ends.map((u): Pair => [u, v]))];
  return [shape('lattice', lines)];
}

function axis(range: Pair, name: string, className: string, side: 'left' | 'bottom'): HTMLElement {
  const labels = ticksOf({ label: name }, range, TICKS).map((value) => {
    const label = el('span', {}, figure(value, 15));
    label.style[side] = `${100 * share(value, range)}%`;
    return label;
  });
  return el('div', { className }, ...labels, el('code', {}, name));
}

export function landscapeView(landscape: Landscape, names: readonly string[]): HTMLElement {
  const { ranges, levels, infeasible, boundaries } = landscape;
  const path = landscape.path.map(([x, y]): Pair => [share(x, ranges[0]), share(y, ranges[1])]);
  const picture = svg(
    'svg',
    { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: 'img', 'aria-label': 'The path over the contours of the objective' },
    ...levels.map((level) => shape('level', level)),
    shape('infeasible', infeasible),
    ...boundaries.map((boundary) => shape('boundary', boundary)),
    ...lattice(landscape),
    shape('path', [path]),
    ...path.slice(1, -1).map((point) => dot('step', point, 2.5)),
    ...(path.length > 1 ? [dot('start', path[0], 5)] : []),
    dot('end', path[path.length - 1], 6),
  );
  const keys = {
    start: 'start',
    end: 'end',
    level: 'better objective',
    boundary: 'constraint',
    infeasible: 'infeasible',
  };
  return card(
    'Path',
    'full landscape',
    el('figure', {}, axis(ranges[1], names[1], 'up', 'bottom'), picture, axis(ranges[0], names[0], 'across', 'left')),
    el(
      'p',
      { className: 'muted key' },
      ...Object.entries(keys).map(([className, text]) => el('span', { className }, text)),
    ),
  );
}
