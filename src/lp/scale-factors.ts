// Powers of two, which scale a linear program without rounding.
import type { SparseMatrix } from '../core/sparse.js';

/**
 * A reduced cost of 1e-7 counts as 0, so costs are scaled up to `LEAST_COST`, as far as the largest stays below
 * `MOST_COST`.
 */
export const LEAST_COST = 1e-3;
const MOST_COST = 1e6;
/** Where the costs allow it, the smallest is 1 and the largest at most this. */
const USUAL_COST = 1e3;
/** An entry this much smaller than the largest of its row or column is no guide to their scale. */
const WIDEST_RATIO = 1e8;
const PASSES = 3;

export function powerOfTwo(value: number): number {
  return value > 0 && value < Infinity ? 2 ** Math.round(Math.log2(value)) : 1;
}

function extremes(values: ArrayLike<number>): { least: number; most: number } {
  let [least, most] = [Infinity, 0];
  for (let k = 0; k < values.length; k++) {
    if (values[k] === 0) continue;
    least = Math.min(least, Math.abs(values[k]));
    most = Math.max(most, Math.abs(values[k]));
  }
  return { least, most };
}

/** What to multiply an objective by, from `wanted` up, so that the simplex method overlooks none of its costs. */
export function costFactor(cost: Float64Array, wanted = 1): number {
  const { least, most } = extremes(cost);
  return powerOfTwo(Math.max(1, Math.min(Math.max(wanted, LEAST_COST / least), MOST_COST / most)));
}

/** As `costFactor`, but large costs come down as well. */
export function balancedCostFactor(cost: Float64Array): number {
  const { least, most } = extremes(cost);
  const usual = powerOfTwo(Math.min(1 / least, USUAL_COST / most));
  return usual * costFactor(cost.map((c) => usual * c));
}

/** The factor that brings the geometric mean of two sizes to 1. */
function centringFactor(least: number, most: number): number {
  return powerOfTwo(1 / Math.sqrt(Math.max(least, most / WIDEST_RATIO) * most));
}

/** The unit of each column, from centring rows and columns in turn. `sizes` are powers of two to start from. */
export function columnUnits({ start, column, value }: SparseMatrix, sizes: Float64Array): Float64Array {
  const n = sizes.length;
  const units = sizes.slice();
  const [least, most] = [new Float64Array(n), new Float64Array(n)];
  for (let pass = 0; pass < PASSES; pass++) {
    least.fill(Infinity);
    most.fill(0);
    for (let i = 0; i + 1 < start.length; i++) {
      const factor = rowFactor(column, value, start[i], start[i + 1], units);
      for (let k = start[i]; k < start[i + 1]; k++) {
        const size = factor * Math.abs(value[k]);
        if (size > 0 && size < least[column[k]]) least[column[k]] = size;
        if (size > most[column[k]]) most[column[k]] = size;
      }
    }
    for (let j = 0; j < n; j++) if (most[j] > 0) units[j] = centringFactor(least[j], most[j]);
  }
  return units;
}

/** Centres the entries from `first` up to `end`, in the columns' units. */
export function rowFactor(
  columns: ArrayLike<number>,
  values: ArrayLike<number>,
  first: number,
  end: number,
  units: Float64Array,
): number {
  let least = Infinity;
  let most = 0;
  for (let k = first; k < end; k++) {
    const size = Math.abs(values[k]) * units[columns[k]];
    if (size > 0 && size < least) least = size;
    if (size > most) most = size;
  }
  return centringFactor(least, most);
}
