import { extentOf, powerBelow, type Axis } from '../axis.js';
import type { Course } from '../history.js';
import { card, note, simpleTable } from './dom.js';
import { figure, whole } from './format.js';
import { plotView, type Series } from './plot.js';

/** Smaller errors are rounding, and are drawn with 0. */
const LEAST_ERROR = 1e-16;

/** The plots of how a solve went, finished or running. */
export function convergenceCards(course: Course): HTMLElement[] {
  return [...iterationCards(course), ...searchCards(course)];
}

function iterationCards({ iterations, contender }: Course): HTMLElement[] {
  const { iteration, objective, optimality, feasibility } = iterations;
  const across = { label: contender ? `iteration of ${contender}` : 'iteration', isWhole: true };
  const [least] = extentOf([1, ...optimality, ...feasibility].filter((error) => error > 0));
  const errors = { label: 'error', logFrom: powerBelow(Math.max(least, LEAST_ERROR)) };
  return [
    ...plotCard('Objective', iteration, { objective }, 'line', across),
    ...plotCard('Errors', iteration, { optimality, feasibility }, 'line', across, errors),
  ];
}

function searchCards({ nodes: { nodes, incumbent, bound, gap }, finds }: Course): HTMLElement[] {
  // The steps within one node would all fall on one place.
  const isShort = (nodes.at(-1) ?? 0) <= Math.max(1, nodes.length / 2);
  const x = isShort ? nodes.map((_, k) => k + 1) : nodes;
  const across = { label: isShort ? 'step' : 'node', isWhole: true };
  const rows = finds.map((find) => [find.foundBy, whole(find.nodes), figure(find.objective, 9)]);
  const found = [
    simpleTable([['Found by', 'Node', 'Objective'], ...rows]),
    note('The latest, each better than the last.'),
  ];
  return [
    ...plotCard('Incumbent and bound', x, { incumbent, bound }, 'steps', across),
    ...plotCard('Gap', x, { 'gap, %': gap.map((share) => 100 * share) }, 'steps', across),
    ...(rows.length > 0 ? [card('Solutions found', 'finds', ...found)] : []),
  ];
}

/** None unless some line has values at two places. */
function plotCard(
  title: string,
  x: number[],
  lines: Record<string, number[]>,
  style: Series['style'],
  across: Axis,
  up: Axis = { label: '' },
): HTMLElement[] {
  const series = Object.entries(lines).map(([label, y]) => ({ label, y, style }));
  const hasLine = series.some(({ y }) => new Set(x.filter((_, k) => Number.isFinite(y[k]))).size > 1);
  return hasLine ? [card(title, '', plotView({ across, up, x, series }))] : [];
}
