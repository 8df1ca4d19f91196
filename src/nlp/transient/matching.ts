import type { SparsePattern } from '../../core/sparse.js';

/** Each bid raises a price by this much more than it must, in logarithms: the most that a row's choice falls short. */
const MARGIN = 0.1;
/** What a row with one entry bids for it, which outweighs any spread of units. */
const ONLY_CHOICE = 100;
/** Without a matching the auction would go on for ever. */
const BIDS_PER_ROW = 200;

/**
 * For each row of a square matrix, the place of one entry, no two in a column, with a product near the largest there is.
 * That choice does not depend on units. Undefined if none is found. By Bertsekas's auction (1988).
 */
export function heaviestMatching({ start, column }: SparsePattern, values: Float64Array): Int32Array | undefined {
  const size = start.length - 1;
  const weights = values.map((value) => Math.log(Math.abs(value)));
  const prices = new Float64Array(size).fill(-Infinity);
  weights.forEach((weight, k) => (prices[column[k]] = Math.max(prices[column[k]], weight)));
  const owners = new Int32Array(size).fill(-1);
  const places = new Int32Array(size);
  for (let first = 0, bids = BIDS_PER_ROW * size; first < size; first++) {
    for (let row = first; row >= 0;) {
      let [best, second] = [-Infinity, -Infinity];
      for (let k = start[row]; k < start[row + 1]; k++) {
        const gain = weights[k] - prices[column[k]];
        if (gain > best) [best, second, places[row]] = [gain, best, k];
        else if (gain > second) second = gain;
      }
      if (best === -Infinity || bids-- === 0) return undefined;
      const won = column[places[row]];
      prices[won] += Math.min(best - second, ONLY_CHOICE) + MARGIN;
      [owners[won], row] = [row, owners[won]];
    }
  }
  return places;
}
