import type { Box } from '../../core/problem.js';
import type { Row } from '../../core/sparse.js';
import { magnitudeIn, type Inequality } from '../../safe/inequality.js';
import { isBinary } from '../box.js';
import { activity } from '../rows.js';
import type { Implication } from './probing.js';

/** constant + slope·x[binary], a bound of a continuous variable. A plain bound has no binary, and says −1. */
export interface VariableBound {
  readonly binary: number;
  readonly slope: number;
  readonly constant: number;
}

/** A variable bound with a larger coefficient would bring its big M into the cuts. */
const STEEPEST = 1e6;

/** For each continuous column, the bounds below and above it that move with a binary variable. */
export function variableBounds(
  rows: readonly Row[],
  implications: readonly Implication[],
  box: Box,
  integer: Uint8Array,
): VariableBound[][] {
  const bounds = Array.from({ length: 2 * integer.length }, (): VariableBound[] => []);
  const note = (j: number, side: number, binary: number, atZero: number, atOne: number): void => {
    const slope = atOne - atZero;
    const isUseful = !integer[j] && slope !== 0 && Math.abs(slope) < STEEPEST && isBinary(box, integer, binary);
    if (isUseful) bounds[2 * j + side].push({ binary, slope, constant: atZero });
  };
  for (const { columns, values, lower, upper } of rows) {
    if (columns.length !== 2) continue;
    const own = integer[columns[0]] ? 1 : 0;
    const [a, b] = [values[own], values[1 - own]];
    note(columns[own], Number(a > 0), columns[1 - own], upper / a, (upper - b) / a);
    note(columns[own], Number(a < 0), columns[1 - own], lower / a, (lower - b) / a);
  }
  for (const { binary, value, variable: j, lower, upper } of implications) {
    if (lower > box.lower[j]) note(j, 0, binary, value ? box.lower[j] : lower, value ? lower : box.lower[j]);
    if (upper < box.upper[j]) note(j, 1, binary, value ? box.upper[j] : upper, value ? upper : box.upper[j]);
  }
  return bounds;
}

/**
 * An LP's solution in the form that MIR cuts need: the n columns, and then a slack variable for each row's activity.
 */
export class LpPoint {
  readonly n: number;
  readonly x: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly integer: Uint8Array;
  /**
   * For variable j, its tightest lower bound at this point (at 2j) and upper bound (at 2j + 1), and the distance to
   * each.
   */
  readonly nearest: (VariableBound | undefined)[];
  readonly distances: Float64Array;
  readonly magnitudes: Float64Array;

  constructor(
    readonly rows: readonly Row[],
    solution: Float64Array,
    box: Box,
    integer: Uint8Array,
    bounds: readonly (readonly VariableBound[])[],
  ) {
    const n = (this.n = solution.length);
    const size = n + rows.length;
    [this.x, this.lower, this.upper] = [solution, box.lower, box.upper].map((head) => {
      const all = new Float64Array(size);
      all.set(head);
      return all;
    });
    this.integer = new Uint8Array(size);
    this.integer.set(integer);
    rows.forEach((row, i) => {
      const isWhole = row.columns.every((j) => integer[j]) && row.values.every(isSmallWhole);
      this.integer[n + i] = Number(isWhole && [row.lower, row.upper].every((end) => end === Math.round(end)));
      this.x[n + i] = activity(row, solution);
      this.lower[n + i] = row.lower;
      this.upper[n + i] = row.upper;
    });
    this.magnitudes = this.x.map((_, j) => magnitudeIn(this, this.x, j));
    this.nearest = new Array(2 * size).fill(undefined);
    this.distances = new Float64Array(2 * size);
    for (let end = 0; end < 2 * size; end++) this.findNearest(end, bounds[end]);
  }

  /** How far variable j is from its nearer bound. */
  clearance(j: number): number {
    return Math.min(this.distances[2 * j], this.distances[2 * j + 1]);
  }

  /** Adds weight·(row i − its value), which is 0 at every point. */
  addRow(sum: Inequality, i: number, weight: number): void {
    sum.addTerms(this.rows[i], weight);
    sum.add(this.n + i, -weight);
  }

  /** On a tie a variable bound beats a simple one, as it brings a binary variable into the row. */
  private findNearest(end: number, candidates: readonly VariableBound[] = []): void {
    const { x } = this;
    const j = end >> 1;
    let distance = Math.max(0, end & 1 ? this.upper[j] - x[j] : x[j] - this.lower[j]);
    for (const bound of candidates) {
      const gap = Math.max(0, (end & 1 ? 1 : -1) * (bound.constant + bound.slope * x[bound.binary] - x[j]));
      if (gap > distance + (this.nearest[end] ? -1e-9 : 1e-9)) continue;
      distance = gap;
      this.nearest[end] = bound;
    }
    this.distances[end] = distance;
  }
}

/** A row with larger coefficients does not count as integral: its multiplier would be lost in the rounding. */
const LARGEST_WHOLE = 1e6;

function isSmallWhole(value: number): boolean {
  return Number.isInteger(value) && Math.abs(value) <= LARGEST_WHOLE;
}
