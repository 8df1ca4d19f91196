// How a solution is drawn: each family of variables with one or two indices as a line, bars or a grid.
import { familiesOf, indicesOf } from '../diagnose/families.js';
import { largest, indicesWhere } from '../diagnose/select.js';
import { brief } from '../diagnose/wording.js';
import { DIGITS, spreadOf } from './solution.js';

export type Chart = { readonly name: string; readonly summary: string } & (
  | { readonly kind: 'bars'; readonly labels: readonly string[]; readonly values: readonly number[] }
  /** One or a few lines over the same ascending numbers; NaN where a line has no member. */
  | {
      readonly kind: 'lines';
      readonly axis: 'index' | 'time';
      readonly across: readonly number[];
      readonly labels: string[];
      readonly lines: number[][];
      readonly isWhole: boolean;
      /** Whether each value holds until the next. */
      readonly isStepped: boolean;
    }
  /** By rows; NaN where there is no member. */
  | { readonly kind: 'grid'; readonly rows: string[]; readonly columns: string[]; readonly cells: Float64Array }
);

/** Variables that follow each other in time, at any spacing. */
export interface Trajectory {
  readonly name: string;
  readonly members: readonly number[];
  /** One for each member. If each is held over an interval, they are the intervals' ends, and one more. */
  readonly times: readonly number[];
  /** Other variables that say nothing more, and are not shown. */
  readonly repeats?: readonly number[];
}

export interface Picture {
  /** What is not drawn: a single variable with its value, or a family in words. */
  readonly facts: readonly (readonly [name: string, value: string])[];
  readonly charts: readonly Chart[];
  /** The names for which there was no room. */
  readonly unshown: number;
}

const MOST_FACTS = 24;
const MOST_CHARTS = 12;
/** Up to so many numbered members are bars, each with its value; beyond it they are a line. */
const FEW = 12;
const MOST_BARS = 25;
/** So few rows of a long numbered family are lines in one plot, as the states of a trajectory are. */
const MOST_LINES = 6;
const MOST_CELLS = 250_000;

interface Member {
  readonly indices: readonly string[];
  readonly value: number;
}

export function pictureOf(
  names: readonly string[],
  values: Float64Array,
  integer: Uint8Array,
  trajectories: readonly Trajectory[] = [],
): Picture {
  const facts: [string, string][] = [];
  const charts: Chart[] = [];
  const timed = new Set(trajectories.flatMap(({ members, repeats = [] }) => [...members, ...repeats]));
  const others = indicesWhere(names.length, (j) => !timed.has(j));
  const families: (Omit<Trajectory, 'times'> & Partial<Trajectory>)[] = [
    ...trajectories,
    ...familiesOf(others.length, (k) => names[others[k]]).map(({ name, members }) => ({
      name,
      members: members.map((k) => others[k]),
    })),
  ];
  for (const { name, members: places, times } of families) {
    const members = places.map((j) => ({ indices: indicesOf(names[j]), value: values[j] }));
    // A sum over uneven times means nothing.
    const summary = spreadOf(
      members.map(({ value }) => value),
      { isSummed: !times },
    );
    const varies = members.some(({ value }) => value !== members[0].value);
    const isWhole = places.every((j) => integer[j] === 1);
    const chart =
      varies &&
      charts.length < MOST_CHARTS &&
      ((times && trajectoryOf({ name, summary }, members, isWhole, times)) ??
        chartOf({ name, summary }, members, isWhole));
    if (chart) charts.push(chart);
    else if (facts.length === MOST_FACTS) continue;
    else facts.push(members.length > 1 ? [name, summary] : [names[places[0]], brief(members[0].value, DIGITS)]);
  }
  return { facts, charts, unshown: families.length - facts.length - charts.length };
}

type Heading = Pick<Chart, 'name' | 'summary'>;

/** Undefined unless the times ascend, which they need not if the solver chose the duration. */
function trajectoryOf(
  heading: Heading,
  members: readonly Member[],
  isWhole: boolean,
  times: readonly number[],
): Chart | undefined {
  if (!times.every((time, k) => k === 0 || time > times[k - 1])) return undefined;
  const line = times.map((_, k) => members[Math.min(k, members.length - 1)].value);
  const isStepped = times.length > members.length;
  return {
    ...heading,
    kind: 'lines',
    axis: 'time',
    across: times,
    labels: [heading.name],
    lines: [line],
    isWhole,
    isStepped,
  };
}

function chartOf(heading: Heading, members: readonly Member[], isWhole: boolean): Chart | undefined {
  const rank = members[0].indices.length;
  if (members.some(({ indices }) => indices.length !== rank)) return undefined;
  const axes = members[0].indices.map((_, k) => axisOf(members, k));
  const long = axes.findLastIndex((axis) => axis.length > FEW && axis.every(isNumber));
  const spanning = [...axes.keys()].filter((k) => axes[k].length > 1);
  if (spanning.length === 0 || spanning.length > 2) return undefined;
  if (spanning.length === 1 && long < 0) return barsOf(heading, members);
  // A long numbered axis runs across, as time does.
  const across = long >= 0 ? long : spanning[1];
  const down = spanning.find((k) => k !== across);
  const [rows, columns] = [down === undefined ? [heading.name] : axes[down], axes[across]];
  if (rows.length * columns.length > Math.max(MOST_CELLS, members.length)) return undefined;
  const [rowOf, columnOf] = [rows, columns].map((labels) => new Map(labels.map((label, k) => [label, k])));
  const cells = new Float64Array(rows.length * columns.length).fill(NaN);
  for (const { indices, value } of members) {
    cells[(down === undefined ? 0 : rowOf.get(indices[down])!) * columns.length + columnOf.get(indices[across])!] =
      value;
  }
  // Lines of whole numbers would hide each other.
  if (long < 0 || rows.length > (isWhole ? 1 : MOST_LINES)) return { ...heading, kind: 'grid', rows, columns, cells };
  const lines = rows.map((_, i) => Array.from(cells.subarray(i * columns.length, (i + 1) * columns.length)));
  return {
    ...heading,
    kind: 'lines',
    axis: 'index',
    across: columns.map(Number),
    labels: rows,
    lines,
    isWhole,
    isStepped: isWhole,
  };
}

/** Of many members, the largest. */
function barsOf({ name, summary }: Heading, members: readonly Member[]): Chart {
  const isCut = members.length > MOST_BARS;
  const shown = isCut
    ? largest(members.length, MOST_BARS, (k) => Math.abs(members[k].value)).map((k) => members[k])
    : members;
  return {
    name,
    summary: isCut ? `The largest ${shown.length} of ${summary}` : summary,
    kind: 'bars',
    labels: shown.map(({ indices }) => indices.join(', ')),
    values: shown.map(({ value }) => value),
  };
}

/** The values that one index takes: numbers in ascending order, and anything else as it first appears. */
function axisOf(members: readonly Member[], k: number): string[] {
  const labels = [...new Set(members.map(({ indices }) => indices[k]))];
  return labels.every(isNumber) ? labels.sort((a, b) => Number(a) - Number(b)) : labels;
}

function isNumber(label: string): boolean {
  return label !== '' && Number.isFinite(Number(label));
}
