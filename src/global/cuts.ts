import type { Box } from '../core/problem.js';
import type { Row } from '../core/sparse.js';
import { activity } from '../mip/rows.js';
import type { LpCut } from '../mip/tree/relaxation.js';
import type { Inequality } from '../safe/inequality.js';

/** A row that holds within the box that it was made for. */
export interface LocalCut extends LpCut {
  /** The column whose definition it relaxes, or −1. */
  readonly result: number;
}

export function localCut(row: Row, result = -1): LocalCut {
  return { row, result, age: 0, place: -1, withdrawn: false };
}

/** The largest ratio of a cut's coefficients. A smaller one is removed by relaxing its column to a bound. */
const WIDEST_RATIO = 1e9;
const LARGEST_COEFFICIENT = 1e20;
/** The least violation of a cut: a little above the LP's tolerance in its columns' units, plus a share of its terms. */
const LEAST_VIOLATION = 3e-7;
const LEAST_SHARE = 1e-11;

/** Gathers the cuts that a point violates. */
export class CutCollector {
  cuts: LocalCut[] = [];

  constructor(
    readonly x: Float64Array,
    readonly box: Box,
    private readonly units: Float64Array,
    /** Where a cut is summed before `offerSum`. */
    readonly sum: Inequality,
  ) {}

  /** As `offerSum`, for Σ values[k]·x[columns[k]] ≤ upper. */
  offer(columns: readonly number[], values: readonly number[], upper: number, result = -1): boolean {
    this.sum.clear().addTerms({ columns, values });
    this.sum.side.add(upper);
    return this.offerSum(result);
  }

  /** Takes `sum` if the point violates it by more than `depth` times its largest coefficient. Returns whether it did. */
  offerSum(result = -1, depth = 0): boolean {
    const { x, box, units, sum } = this;
    const { places, values } = sum;
    const sizeOf = (j: number): number => Math.max(units[j], Math.abs(x[j]));
    let [excess, terms, largest, largestInUnits] = [-sum.side.value, Math.abs(sum.side.value), 0, 0];
    for (let k = 0; k < places.length; k++) {
      const j = places[k];
      excess += values[j] * x[j];
      terms += Math.abs(values[j] * x[j]);
      if (box.lower[j] === box.upper[j]) continue;
      largest = Math.max(largest, Math.abs(values[j]) * sizeOf(j));
      largestInUnits = Math.max(largestInUnits, Math.abs(values[j]) * units[j]);
    }
    const least = LEAST_VIOLATION * Math.min(1, largestInUnits) + LEAST_SHARE * terms + depth * largest;
    if (!(excess > least && largestInUnits < LARGEST_COEFFICIENT)) return false;
    const row = sum.toRow(box, x, (j, size) => size * sizeOf(j) * WIDEST_RATIO <= largest);
    if (!row || !(activity(row, x) - row.upper > least) || row.columns.length === 0) return false;
    this.cuts.push(localCut(row, result));
    return true;
  }
}
