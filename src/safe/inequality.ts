import type { Box } from '../core/problem.js';
import type { Row } from '../core/sparse.js';
import { clamp } from '../core/vector.js';
import { RoundedSum, ULPS } from './rounding.js';

/** A coefficient this small relative to the terms that sum to it is a 0 with the error of an LP's multipliers. */
const CANCELLED = 1e-9;
/** For such a coefficient, a bound that is this many times farther out than the point at hand counts as infinite. */
const FAR = 1e12;

/**
 * Σ values[j]·x[j] ≤ side, summed from valid inequalities with a bound on every error. It gives cuts (Cook, Dash, Fukasawa
 * and Goycoolea 2009), and bounds and proofs of infeasibility (Neumaier and Shcherbina 2004).
 *
 * One step is not rigorous: where a column has no bound, a coefficient that has cancelled counts only over the column's
 * size at the point x that the inequality is made for.
 */
export class Inequality {
  readonly values: Float64Array;
  /** The columns that have been added to. */
  readonly places: number[] = [];
  readonly side = new RoundedSum();
  /** Σ |amount| by column. */
  private readonly sizes: Float64Array;

  constructor(columns: number) {
    this.values = new Float64Array(columns);
    this.sizes = new Float64Array(columns);
  }

  clear(): this {
    const { places, values, sizes } = this;
    for (let k = 0; k < places.length; k++) values[places[k]] = sizes[places[k]] = 0;
    places.length = 0;
    this.side.clear();
    return this;
  }

  add(j: number, amount: number): void {
    if (amount === 0) return;
    if (this.sizes[j] === 0) this.places.push(j);
    this.values[j] += amount;
    this.sizes[j] += Math.abs(amount);
  }

  addTerms({ columns, values }: Pick<Row, 'columns' | 'values'>, weight = 1): void {
    for (let k = 0; k < columns.length; k++) this.add(columns[k], weight * values[k]);
  }

  /** Adds the side of the row that the multiplier's sign names: the upper one if it is positive. A side at infinity adds nothing. */
  addRow(row: Row, multiplier: number): void {
    const side = multiplier * (multiplier > 0 ? row.upper : row.lower);
    if (!(side < Infinity)) return;
    this.side.add(side);
    this.addTerms(row, multiplier);
  }

  isCancelled(j: number): boolean {
    return Math.abs(this.values[j]) <= CANCELLED * this.sizes[j];
  }

  /** The coefficient, moved towards 0 by its error. */
  sureCoefficient(j: number): number {
    return this.isCancelled(j) ? 0 : this.values[j] - Math.sign(this.values[j]) * ULPS * this.sizes[j];
  }

  /** What the rounding of column j's coefficient may add to its term. */
  errorOf(j: number, magnitude: number): number {
    return ULPS * this.sizes[j] * magnitude;
  }

  /** A lower bound on sign times column j's term over the box. */
  leastTerm(j: number, { lower, upper }: Box, x: Float64Array, sign = 1): number {
    const a = sign * this.values[j];
    const error = ULPS * this.sizes[j];
    let low = lower[j];
    let high = upper[j];
    if (this.isCancelled(j)) {
      const near = clamp(x[j] || 0, low, high);
      const reach = FAR * (1 + Math.abs(near));
      if (near - low > reach) low = near - Math.abs(near);
      if (high - near > reach) high = near + Math.abs(near);
    } else if (a > 0) high = low;
    else low = high;
    return Math.min(a * low - error * Math.abs(low), a * high - error * Math.abs(high));
  }

  /** A lower bound on the left side less the right, over the box. If it is positive, no point of the box meets the inequality. */
  leastExcess(box: Box, x: Float64Array): number {
    const { places, side } = this;
    let least = -side.value;
    let size = side.size;
    for (let k = 0; k < places.length; k++) {
      const term = this.leastTerm(places[k], box, x);
      least += term;
      size += Math.abs(term);
    }
    least -= ULPS * size;
    return least < Infinity ? least : -Infinity;
  }

  /**
   * As a row that is valid within the box. Columns that are fixed, have cancelled or are `slight` are removed, by
   * relaxing each to a bound. Undefined if one of them lacks that bound.
   */
  toRow(box: Box, x: Float64Array, isSlight?: (j: number, size: number) => boolean): Row | undefined {
    const row = { columns: [] as number[], values: [] as number[], lower: -Infinity, upper: this.side.high };
    for (const j of this.places) {
      const a = this.values[j];
      if (box.lower[j] === box.upper[j] || this.isCancelled(j) || isSlight?.(j, Math.abs(a))) {
        row.upper -= this.leastTerm(j, box, x);
        continue;
      }
      row.columns.push(j);
      row.values.push(a);
      // Every row is allowed the rounding of its own terms, so the side needs relaxing only where terms have cancelled.
      if (this.sizes[j] > Math.abs(a)) row.upper += this.errorOf(j, magnitudeIn(box, x, j));
    }
    return Number.isFinite(row.upper) && row.values.every(Number.isFinite) ? row : undefined;
  }
}

/** How large column j can be in the box or, without bounds, is at x. */
export function magnitudeIn({ lower, upper }: Box, x: Float64Array, j: number): number {
  const size = Math.abs(x[j]) || 0;
  const [low, high] = [Math.abs(lower[j]), Math.abs(upper[j])];
  const reach = FAR * (1 + size);
  return Math.max(size, low < reach ? low : 0, high < reach ? high : 0);
}
