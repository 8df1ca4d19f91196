import { ULPS } from '../analysis/enclosures.js';
import type { Box } from '../mip/box.js';
import type { Row } from '../mip/rows.js';

/** A row that holds within the box that it was made for. */
export interface LocalCut {
  readonly row: Row;
  /** The column whose definition it relaxes, or −1. */
  readonly result: number;
  /** The solves in a row at which it was slack. */
  age: number;
  /** Its place among the LP's cuts, or −1. */
  place: number;
  withdrawn: boolean;
}

export function localCut(row: Row, result = -1): LocalCut {
  return { row, result, age: 0, place: -1, withdrawn: false };
}

/** The simplex method cannot weigh coefficients that are farther apart, so the smaller goes into the bound. */
const WIDEST_RATIO = 1e9;
const LARGEST_COEFFICIENT = 1e20;
/** A little more than the LP lets pass, in the units of its columns and as a share of the cut's terms. */
const LEAST_VIOLATION = 3e-7;
const LEAST_SHARE = 1e-11;

/** Gathers the cuts that a point violates. */
export class CutCollector {
  cuts: LocalCut[] = [];

  constructor(
    readonly x: Float64Array,
    readonly box: Box,
    private readonly units: Float64Array,
  ) {}

  /**
   * Takes Σ values[k]·x[columns[k]] ≤ upper, if the point violates it by more than `depth` times its largest
   * coefficient. The columns are distinct. Returns whether it did.
   */
  offer(columns: readonly number[], values: readonly number[], upper: number, result = -1, depth = 0): boolean {
    const { x, box, units } = this;
    let [excess, terms, largest, largestInUnits] = [-upper, Math.abs(upper), 0, 0];
    for (let k = 0; k < columns.length; k++) {
      const j = columns[k];
      excess += values[k] * x[j];
      terms += Math.abs(values[k] * x[j]);
      if (box.lower[j] === box.upper[j]) continue;
      largest = Math.max(largest, Math.abs(values[k]) * Math.max(units[j], Math.abs(x[j])));
      largestInUnits = Math.max(largestInUnits, Math.abs(values[k]) * units[j]);
    }
    const least = LEAST_VIOLATION * Math.min(1, largestInUnits) + LEAST_SHARE * terms + depth * largest;
    if (!(excess > least && largestInUnits < LARGEST_COEFFICIENT)) return false;
    const row = { columns: [] as number[], values: [] as number[], lower: -Infinity, upper: upper + ULPS * terms };
    for (let k = 0; k < columns.length; k++) {
      const [j, a] = [columns[k], values[k]];
      if (a === 0) continue;
      if (box.lower[j] < box.upper[j] && Math.abs(a) * Math.max(units[j], Math.abs(x[j])) * WIDEST_RATIO > largest) {
        row.columns.push(j);
        row.values.push(a);
        continue;
      }
      const lowest = a * (a > 0 ? box.lower[j] : box.upper[j]);
      row.upper += ULPS * Math.abs(lowest) - lowest;
      excess -= a * x[j] - lowest;
    }
    if (!(excess > least) || row.columns.length === 0) return false;
    this.cuts.push(localCut(row, result));
    return true;
  }
}
