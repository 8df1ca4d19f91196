import { contours } from 'd3-contour';
import type { Problem } from '../src/core/problem.js';
import { clamp } from '../src/core/vector.js';

export type Pair = readonly [number, number];
/** Closed rings, in a unit square whose y points up. */
export type Shape = Pair[][];

/** The picture of a model with two variables. */
export interface Landscape {
  readonly ranges: readonly [Pair, Pair];
  readonly integer: Pair;
  /** Nested regions of ever better objective. */
  readonly levels: readonly Shape[];
  /** Where an inequality or a bound is violated. */
  readonly infeasible: Shape;
  /** Their edges are where a constraint equals one of its bounds. */
  readonly boundaries: readonly Shape[];
  readonly path: readonly Pair[];
}

/** Samples along each side: enough for a narrow valley, and few enough to follow a slider. */
const GRID = 128;
const LEVELS = 14;
const MOST_BOUNDARIES = 40;
/** Stands for an undefined value: contouring needs finite ones. */
const HUGE = 1e100;

export function landscapeOf(problem: Problem, path: readonly Pair[]): Landscape {
  const ranges = [rangeOf(problem, path, 0), rangeOf(problem, path, 1)] as const;
  const { goodness, excess, rows } = sample(problem, ranges);
  const sorted = goodness.filter((value) => value > -HUGE).sort();
  // By rank, and denser towards the best, so that any objective shows its valleys.
  const ranks = Array.from({ length: LEVELS }, (_, k) => 1 - (1 - (k + 1) / (LEVELS + 1)) ** 2);
  const thresholds = new Set(sorted.length > 0 ? ranks.map((rank) => sorted[Math.floor(rank * sorted.length)]) : []);
  return {
    ranges,
    integer: [problem.integer[0], problem.integer[1]],
    levels: [...thresholds].map((threshold) => regionAbove(goodness, threshold)),
    infeasible: regionAbove(excess, 0),
    boundaries: rows.flatMap((values, i) => {
      const limits = [...new Set([problem.rowLower[i], problem.rowUpper[i]])].filter(Number.isFinite);
      return limits.map((limit) => regionAbove(values, limit));
    }),
    path,
  };
}

/** Holds the path, and the bounds if they are not far from it. */
function rangeOf({ lower, upper }: Problem, path: readonly Pair[], j: number): Pair {
  const values = path.map((point) => point[j]);
  let [from, to] = [Math.min(...values), Math.max(...values)];
  const reach = Math.max(to - from, 1, 1e-3 * Math.abs(to));
  from = from - lower[j] <= 10 * reach ? Math.min(from, lower[j]) : from - 0.4 * reach;
  to = upper[j] - to <= 10 * reach ? Math.max(to, upper[j]) : to + 0.4 * reach;
  const margin = 0.05 * (to - from || reach);
  return [from - margin, to + margin];
}

function sample(
  { m, lower, upper, rowLower, rowUpper, values }: Problem,
  ranges: Landscape['ranges'],
): { goodness: Float64Array; excess: Float64Array; rows: Float64Array[] } {
  const goodness = new Float64Array(GRID * GRID);
  const excess = new Float64Array(GRID * GRID);
  const rows = Array.from({ length: Math.min(m, MOST_BOUNDARIES) }, () => new Float64Array(GRID * GRID));
  const x = new Float64Array(2);
  const c = new Float64Array(m);
  const finite = (value: number, otherwise: number): number => (isNaN(value) ? otherwise : clamp(value, -HUGE, HUGE));
  // Negative inside, so that the edge is interpolated between cells.
  const outside = (value: number, from: number, to: number): number =>
    from === to ? -HUGE : finite(Math.max(from - value, value - to), HUGE);
  const along = (range: Pair, step: number): number => range[0] + ((step + 0.5) / GRID) * (range[1] - range[0]);
  for (let cell = 0; cell < goodness.length; cell++) {
    x[0] = along(ranges[0], cell % GRID);
    x[1] = along(ranges[1], Math.floor(cell / GRID));
    goodness[cell] = finite(-values(x, c), -HUGE);
    let worst = Math.max(outside(x[0], lower[0], upper[0]), outside(x[1], lower[1], upper[1]));
    for (let i = 0; i < m; i++) worst = Math.max(worst, outside(c[i], rowLower[i], rowUpper[i]));
    excess[cell] = goodness[cell] === -HUGE ? HUGE : worst;
    rows.forEach((row, i) => (row[cell] = finite(c[i], HUGE)));
  }
  return { goodness, excess, rows };
}

function regionAbove(values: Float64Array, threshold: number): Shape {
  const { coordinates } = contours()
    .size([GRID, GRID])
    .contour(values as unknown as number[], threshold);
  return coordinates.flat().map((ring) => ring.map(([x, y]): Pair => [x / GRID, y / GRID]));
}
