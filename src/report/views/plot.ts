// Every plot of the report: its axes, its zoom, and how it follows the width of the screen or the paper.
import uPlot from 'uplot';
import { extentOf, placeOn, powerBelow, valueAt, type Axis } from '../axis.js';
import { colour, el } from './dom.js';
import { figure } from './format.js';
import { onNewMedium } from './print.js';
import { ticksOf } from './ticks.js';
import { zoomByTouch } from './touch.js';

export interface Series {
  readonly label: string;
  /** One for each x; not finite where there is none. */
  readonly y: readonly number[];
  readonly style: 'line' | 'steps' | 'dots';
  /** One of the style sheet's, if not the next in turn. */
  readonly colour?: string;
}

export type ToPixel = (x: number, y: number) => [number, number];

interface PlotSpec {
  readonly across: Axis;
  readonly up: Axis;
  /** Ascending. */
  readonly x: readonly number[];
  readonly series: readonly Series[];
  readonly height?: number;
  /** What is drawn with the series, and the heights that it needs room for between two values of x. */
  readonly overlay?: {
    readonly isBehind: boolean;
    draw(context: CanvasRenderingContext2D, toPixel: ToPixel): void;
    heights(from: number, to: number): number[];
  };
}

const HEIGHT = 220;
const COLOURS = ['accent', 'second', 'good', 'bad', 'third', 'muted'];
const FONT = '11px system-ui, sans-serif';
/** In pixels: the width of a digit in that font at its widest, and the least room for a tick. */
const DIGIT = 7;
const ROOM = { across: 45, up: 28 };
/** Shares of a range: the margin around it, and the narrowest that doubles can still draw, of its distance from 0. */
const MARGIN = { across: 0.015, up: 0.06 };
const NARROWEST = 1e-12;
/** More dots than this are small and faint, so that their density shows. */
const MANY_DOTS = 500;

/** An element, so that its chart is made when it has a width, and let go when it leaves the page. */
class PlotElement extends HTMLElement {
  spec!: PlotSpec;
  private chart?: uPlot;
  private readonly resizer = new ResizeObserver(() => this.chart?.width !== this.clientWidth && this.redraw());

  connectedCallback(): void {
    this.chart = chartOf(this.spec, this);
    this.resizer.observe(this);
    onNewMedium(this, () => this.redraw());
  }

  disconnectedCallback(): void {
    this.resizer.disconnect();
    this.chart?.destroy();
    this.replaceChildren();
  }

  /** At once, as a page is printed before anything that is queued can run. */
  private redraw(): void {
    const { chart } = this;
    chart?.batch(() => chart.setSize({ width: this.clientWidth, height: chart.height }));
  }
}
customElements.define('karush-plot', PlotElement);

export function plotView(spec: PlotSpec): HTMLElement {
  return Object.assign(new PlotElement(), { spec, className: 'plot' });
}

function chartOf(spec: PlotSpec, holder: HTMLElement): uPlot {
  const { series, overlay, height = HEIGHT } = spec;
  const across = withUnit(spec.across, spec.x);
  const up = withUnit(
    spec.up,
    series.flatMap(({ y }) => y),
  );
  const x = spec.x.map((value) => placeOn(across, value));
  const ys = series.map(({ y }) => y.map((value) => (Number.isFinite(value) ? placeOn(up, value) : null)));
  const whole = widened(extentOf(x), MARGIN.across);
  let view = whole;
  const zoom = (from: number, to: number): void => {
    const [min, max] = [Math.max(from, whole[0]), Math.min(to, whole[1])];
    if (max - min > NARROWEST * Math.abs(max)) chart.setScale('x', { min, max });
  };
  const hint = el('span', {}, `${matchMedia('(pointer: coarse)').matches ? 'Pinch or drag' : 'Drag'} across to zoom`);
  const showAll = el('button', { hidden: true, onclick: () => zoom(...whole) }, 'Show all');

  const rangeUp: uPlot.Range.Function = ({ series: [{ idxs = [0, 0] }, ...drawn] }) => {
    // A line runs on to the next point outside the plot.
    const inView = ys.flatMap((y, k) => {
      const reach = series[k].style === 'dots' ? 0 : 1;
      return drawn[k].show ? y.slice(Math.max(0, idxs[0] - reach), idxs[1] + 1 + reach) : [];
    });
    const more = overlay?.heights(valueAt(across, view[0]), valueAt(across, view[1])) ?? [];
    return widened(extentOf([...inView.map((y) => y ?? NaN), ...more.map((y) => placeOn(up, y))]), MARGIN.up);
  };
  const drawOverlay = ({ ctx, bbox }: uPlot): void => {
    ctx.save();
    ctx.beginPath();
    ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
    ctx.clip();
    // A canvas drops a line to a point that is too far outside it.
    const near = (pixel: number): number => Math.max(-1e6, Math.min(1e6, pixel));
    overlay?.draw(ctx, (x, y) => [
      near(chart.valToPos(placeOn(across, x), 'x', true)),
      near(chart.valToPos(placeOn(up, y), 'y', true)),
    ]);
    ctx.restore();
  };
  const options: uPlot.Options = {
    width: holder.clientWidth,
    height,
    padding: [10, (self) => 4 + widthOf(tickLabels(self, across, 0)) / 2, 0, 0],
    scales: {
      x: { time: false, range: (_, min, max) => (view = min === x[0] && max === x.at(-1) ? whole : [min, max]) },
      y: { range: rangeUp },
    },
    axes: [
      { ...axisOptions(across), size: 24 },
      { ...axisOptions(up), size: (_, labels) => 12 + widthOf(labels ?? []) },
    ],
    series: [
      { label: across.label, value: readingOf(spec.x, spec) },
      ...series.map((each, k) => ({ ...seriesOptions(each, k), value: readingOf(each.y, spec) })),
    ],
    hooks: {
      [overlay?.isBehind ? 'drawAxes' : 'draw']: [drawOverlay],
      setScale: [
        () => {
          showAll.hidden = view[0] === whole[0] && view[1] === whole[1];
          hint.hidden = !showAll.hidden;
        },
      ],
    },
  };
  const chart = new uPlot(options, [x, ...ys], holder);
  zoomByTouch(chart, zoom);
  const ariaLabel = `A plot of ${series.map(({ label }) => label).join(' and ')} against ${across.label}`;
  Object.assign(chart.ctx.canvas, { role: 'img', ariaLabel });
  holder.append(el('div', { className: 'zoom muted' }, hint, showAll));
  return chart;
}

/** uPlot draws no axis for numbers above 1e17, and cannot zoom in on those below 1e-16. */
function withUnit(axis: Axis, values: readonly number[]): Axis {
  const [, largest] = extentOf(values.map(Math.abs));
  return largest > 0 ? { ...axis, unit: powerBelow(largest) } : axis;
}

function widened([least, most]: [number, number], share: number): [number, number] {
  if (!(least <= most)) return [0, 1];
  const margin = most - least > NARROWEST * Math.abs(most) ? share * (most - least) : Math.abs(most) / 10 || 1;
  return [least - margin, most + margin];
}

function widthOf(labels: readonly string[]): number {
  return DIGIT * Math.max(3, ...labels.map((label) => label.length));
}

/** As many ticks as there is room for the labels of. Side 0 runs across. */
function ticksFor({ scales, width, height }: uPlot, axis: Axis, side: number): number[] {
  const { min, max } = scales[side === 0 ? 'x' : 'y'];
  if (typeof min !== 'number' || typeof max !== 'number') return [];
  const ticks = (count: number): number[] => ticksOf(axis, [min, max], Math.max(2, count));
  if (side > 0) return ticks(height / ROOM.up - 1);
  const labels = ticks(width / ROOM.across).map(tickLabel);
  return ticks((0.8 * width) / Math.max(ROOM.across, widthOf(labels) + 2 * DIGIT));
}

function tickLabel(value: number): string {
  return figure(value, 15);
}

function tickLabels(chart: uPlot, axis: Axis, side: number): string[] {
  return ticksFor(chart, axis, side).map(tickLabel);
}

function axisOptions(axis: Axis): uPlot.Axis {
  const label = axis.logFrom ? `${axis.label} (log scale)`.trim() : axis.label;
  return {
    ...(label && { label, labelFont: FONT, labelSize: 16 }),
    font: FONT,
    stroke: () => colour('muted'),
    grid: { stroke: () => colour('line'), width: 1 },
    ticks: { show: false },
    // uPlot leaves out an axis for which it finds no step of its own.
    incrs: [Number.MAX_VALUE],
    splits: (chart, side) => ticksFor(chart, axis, side).map((value) => placeOn(axis, value)),
    values: (chart, _, side) => tickLabels(chart, axis, side),
  };
}

function seriesOptions({ label, y, style, colour: chosen }: Series, k: number): uPlot.Series {
  const stroke = (): string => colour(chosen ?? COLOURS[k]);
  if (style === 'dots') {
    const isMany = y.length > MANY_DOTS;
    const points = { show: true, size: isMany ? 3 : 6, width: 0, fill: stroke };
    return { label, stroke, paths: () => null, points, alpha: isMany ? 0.6 : 1 };
  }
  const line = { label, stroke, width: 2, spanGaps: true };
  if (style === 'steps') return { ...line, paths: uPlot.paths.stepped?.({ align: 1 }), points: { show: false } };
  // Points that are moved to whole pixels would give a straight line ripples.
  return { ...line, pxAlign: 0, points: { size: 5, fill: stroke } };
}

/** The legend gives the values under the cursor. Away from it, that of a line gives the last. */
function readingOf(values: readonly number[], { series }: PlotSpec): uPlot.Series.Value {
  return (_, __, ___, at) => {
    const value = values[at ?? (series[0].style === 'dots' ? -1 : values.length - 1)];
    return value === undefined ? '' : Number.isFinite(value) ? figure(value) : 'none';
  };
}
