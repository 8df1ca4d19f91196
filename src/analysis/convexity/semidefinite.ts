import { groupByKey } from '../../core/grouping.js';
import { IntList, RealList } from '../../graph/lists.js';

/** With the diagonal scaled to 1, eigenvalues above minus this count as zero. */
const SHIFT = 1e-11;
const MOST_MULTIPLICATIONS = 2e9;
const MOST_ENTRIES = 3e7;
/** A row of the factor with more entries costs far more than a look at the clock. */
const WIDE = 100;

/** A quadratic form Σ coefficient·x·y, with a test of whether it is nowhere negative. */
export class QuadraticForm {
  private readonly indexOf = new Map<number, number>();
  private readonly diagonal = new RealList();
  /** Each entry off the diagonal twice, once for each triangle: entries k and k ^ 1 are mirror images. */
  private readonly row = new IntList();
  private readonly value = new RealList();

  constructor(private readonly stop: () => boolean = () => false) {}

  add(x: number, y: number, coefficient: number): void {
    if (coefficient === 0) return;
    const [i, j] = [this.index(x), this.index(y)];
    if (i === j) this.diagonal.data[i] += coefficient;
    else {
      this.row.push(i);
      this.row.push(j);
      this.value.push(coefficient / 2);
    }
  }

  /** Whether sign times the form is positive semidefinite. False also when it is too large to tell, or is stopped. */
  isSemidefinite(sign: number): boolean {
    const diagonal = this.diagonal.view().map((entry) => sign * entry);
    if (!diagonal.every((entry) => entry >= 0 && entry < Infinity)) return false;
    const row = this.row.view();
    const rowSums = new Float64Array(diagonal.length);
    row.forEach((i, k) => (rowSums[i] += Math.abs(this.value.data[k >> 1])));
    if (rowSums.every((sum, i) => sum <= diagonal[i] * (1 + SHIFT))) return true;
    const scaled = this.value
      .view()
      .map((entry, k) => (sign * entry) / Math.sqrt(diagonal[row[2 * k]] * diagonal[row[2 * k + 1]]));
    const place = narrowOrder(row, diagonal.length);
    return hasCholeskyFactor(
      row.map((i) => place[i]),
      scaled,
      diagonal.length,
      this.stop,
    );
  }

  private index(variable: number): number {
    if (!this.indexOf.has(variable)) {
      this.indexOf.set(variable, this.diagonal.length);
      this.diagonal.push(0);
    }
    return this.indexOf.get(variable)!;
  }
}

/** Each index's place in reversed breadth-first order, which keeps the envelope small (Cuthill and McKee 1969; George 1971). */
function narrowOrder(row: Int32Array, size: number): Int32Array {
  const { start, items } = groupByKey(row, size);
  const place = new Int32Array(size).fill(-1);
  const queue = new Int32Array(size);
  let queued = 0;
  const enqueue = (i: number): void => {
    if (place[i] >= 0) return;
    queue[queued++] = i;
    place[i] = size - queued;
  };
  for (let seed = 0, head = 0; seed < size; seed++) {
    for (enqueue(seed); head < queued; head++) {
      for (let k = start[queue[head]]; k < start[queue[head] + 1]; k++) enqueue(row[items[k] ^ 1]);
    }
  }
  return place;
}

/** Cholesky's method within the envelope, for a unit diagonal and the entries at (ends[2k], ends[2k + 1]). */
function hasCholeskyFactor(ends: Int32Array, values: Float64Array, size: number, stop: () => boolean): boolean {
  const first = new Int32Array(size).map((_, i) => i);
  ends.forEach((i, k) => (first[i] = Math.min(first[i], ends[k ^ 1])));
  // Entry (i, j) lies at offset[i] + j.
  const offset = new Int32Array(size);
  let entries = 0;
  for (let i = 0; i < size; i++) {
    offset[i] = entries - first[i];
    entries += i - first[i] + 1;
    if (entries > MOST_ENTRIES) return false;
  }
  const factor = new Float64Array(entries);
  ends.forEach((i, k) => i > ends[k ^ 1] && (factor[offset[i] + ends[k ^ 1]] += values[k >> 1]));
  for (let i = 0, work = 0; i < size; i++) {
    if (i - first[i] > WIDE && stop()) return false;
    factor[offset[i] + i] = 1 + SHIFT;
    for (let j = first[i]; j <= i; j++) {
      const from = Math.max(first[i], first[j]);
      let entry = factor[offset[i] + j];
      for (let k = from; k < j; k++) entry -= factor[offset[i] + k] * factor[offset[j] + k];
      work += j - from;
      if (j === i && !(entry > 0 && work < MOST_MULTIPLICATIONS)) return false;
      factor[offset[i] + j] = j === i ? Math.sqrt(entry) : entry / factor[offset[j] + j];
    }
  }
  return true;
}
