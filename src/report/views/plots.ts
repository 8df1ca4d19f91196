import uPlot from 'uplot';
import type { Course } from '../history.js';
import { card, colour, el } from './dom.js';
import { figure } from './format.js';

interface PlotSpec {
  readonly title: string;
  readonly across: string;
  readonly logarithmic?: boolean;
  readonly stepped?: boolean;
  readonly labels: readonly string[];
  /** The horizontal values, then one list for each label. */
  readonly pick: (course: Course) => number[][];
}

const CONTINUOUS: PlotSpec[] = [
  {
    title: 'Objective',
    across: 'iteration',
    labels: ['objective'],
    pick: ({ iterations }) => [iterations.iteration, iterations.objective],
  },
  {
    title: 'Errors',
    across: 'iteration',
    logarithmic: true,
    labels: ['optimality', 'feasibility'],
    pick: ({ iterations }) => [iterations.iteration, iterations.optimality, iterations.feasibility],
  },
];

const INTEGER: PlotSpec[] = [
  {
    title: 'Incumbent and bound',
    across: 'node',
    stepped: true,
    labels: ['incumbent', 'bound'],
    pick: ({ nodes }) => [nodes.nodes, nodes.incumbent, nodes.bound],
  },
  {
    title: 'Gap',
    across: 'node',
    stepped: true,
    labels: ['gap, %'],
    pick: ({ nodes }) => [nodes.nodes, nodes.gap.map((gap) => 100 * gap)],
  },
];

const HEIGHT = 210;
/** Where a logarithmic plot draws an error of zero. */
const FLOOR = 1e-16;

export const WHOLE_STEPS = [1, 10, 100, 1e3, 1e4, 1e5, 1e6, 1e7].flatMap((power) => [power, 2 * power, 5 * power]);
export const AXIS = {
  stroke: () => colour('muted'),
  grid: { stroke: () => colour('line'), width: 1 },
  ticks: { show: false },
  font: '11px system-ui, sans-serif',
};

/** The width of a vertical axis with these labels. */
export function widest(_: uPlot, ticks: string[] | null): number {
  return 16 + 6.5 * Math.max(3, ...(ticks ?? []).map((tick) => tick.length));
}

/** The convergence plots of a solve, finished or running. */
export class ConvergencePlots {
  readonly element = el('div', { className: 'group' });
  private specs: readonly PlotSpec[] = [];
  private plots: uPlot[] = [];
  private readonly resizer = new ResizeObserver(() => {
    for (const plot of this.plots) plot.setSize({ width: plot.root.parentElement?.clientWidth ?? 0, height: HEIGHT });
  });

  show(course: Course): void {
    const specs = (course.nodes.nodes.length > 0 ? INTEGER : CONTINUOUS).filter((spec) => hasLine(spec, course));
    if (specs.length !== this.specs.length || specs[0] !== this.specs[0]) this.rebuild(specs);
    specs.forEach((spec, index) => this.plots[index].setData(plottable(spec, course)));
  }

  private rebuild(specs: readonly PlotSpec[]): void {
    this.resizer.disconnect();
    for (const plot of this.plots) plot.destroy();
    this.element.replaceChildren();
    this.specs = specs;
    this.plots = specs.map((spec) => {
      const holder = el('div', { className: 'plot' });
      this.element.append(card(spec.title, '', holder));
      this.resizer.observe(holder);
      return new uPlot(optionsOf(spec), [[], ...spec.labels.map(() => [])], holder);
    });
  }
}

/** Whether some series has values at two places, without which a plot shows nothing. */
function hasLine(spec: PlotSpec, course: Course): boolean {
  const [across, ...series] = spec.pick(course);
  return series.some((values) => new Set(across.filter((_, k) => Number.isFinite(values[k]))).size > 1);
}

/** Logarithms are plotted on a linear axis, which stays readable over thirty powers of ten. */
function plottable(spec: PlotSpec, course: Course): uPlot.AlignedData {
  const [across, ...series] = spec.pick(course);
  const height = (value: number): number | null => {
    if (!Number.isFinite(value)) return null;
    return spec.logarithmic ? Math.log10(Math.max(value, FLOOR)) : value;
  };
  return [across, ...series.map((values) => values.map(height))];
}

function optionsOf({ across, labels, logarithmic, stepped }: PlotSpec): uPlot.Options {
  const tick = (value: number): string => (logarithmic ? `1e${value}` : figure(value, 7));
  const reading = (value: number): string => {
    return logarithmic ? figure(10 ** value <= FLOOR ? 0 : 10 ** value, 2) : figure(value);
  };
  // Away from the cursor, the legend gives the last values.
  const latest = (plot: uPlot, value: number | null, series: number, at: number | null): number | null | undefined =>
    at === null ? plot.data[series]?.at(-1) : value;
  return {
    width: 300,
    height: HEIGHT,
    scales: { x: { time: false } },
    axes: [
      { ...AXIS, size: 26, incrs: WHOLE_STEPS },
      { ...AXIS, size: widest, values: (_, ticks) => ticks.map(tick), ...(logarithmic ? { incrs: WHOLE_STEPS } : {}) },
    ],
    series: [
      { label: across, value: (...given) => latest(...given) ?? '' },
      ...labels.map((label, index): uPlot.Series => {
        const stroke = (): string => colour(index === 0 ? 'accent' : 'second');
        const value: uPlot.Series.Value = (...given) => {
          const shown = latest(...given);
          return typeof shown === 'number' ? reading(shown) : 'none';
        };
        const paths = stepped ? { paths: uPlot.paths.stepped?.({ align: 1 }) } : {};
        return { label, stroke, width: 2, points: { size: 5, fill: stroke }, value, ...paths };
      }),
    ],
  };
}
