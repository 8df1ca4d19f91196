// Householder reflections of dense matrices that are stored by columns.

/** A column with smaller squares counts as 0, as a reflection of it could overflow. */
const LEAST_SQUARES = 1e-305;

export function sumOfSquares(values: Float64Array, from: number, to: number): number {
  let sum = 0;
  for (let i = from; i < to; i++) sum += values[i] * values[i];
  return sum;
}

/**
 * Reflects a column into its first entry, and applies the same to the `others` after it. Column c has that entry at
 * `heads[head + c·headStep]`, and `length` more from `tails[tail + c·tailStep]` on. Those of the first stay as they are.
 */
export function reflect(
  heads: Float64Array,
  head: number,
  headStep: number,
  tails: Float64Array,
  tail: number,
  tailStep: number,
  length: number,
  others: number,
): void {
  const end = tail + length;
  const below = sumOfSquares(tails, tail, end);
  if (below < LEAST_SQUARES) return;
  const top = heads[head];
  const pivot = (top > 0 ? -1 : 1) * Math.sqrt(top * top + below);
  const lead = top - pivot;
  const weight = 1 / pivot / lead;
  heads[head] = pivot;
  let c = 1;
  // Three columns share each load of the first.
  for (; c + 2 <= others; c += 3) {
    const p = c * tailStep;
    const q = p + tailStep;
    const r = q + tailStep;
    const h = head + c * headStep;
    let u = lead * heads[h];
    let v = lead * heads[h + headStep];
    let w = lead * heads[h + 2 * headStep];
    for (let i = tail; i < end; i++) {
      const entry = tails[i];
      u += entry * tails[i + p];
      v += entry * tails[i + q];
      w += entry * tails[i + r];
    }
    heads[h] += lead * (u *= weight);
    heads[h + headStep] += lead * (v *= weight);
    heads[h + 2 * headStep] += lead * (w *= weight);
    for (let i = tail; i < end; i++) {
      const entry = tails[i];
      tails[i + p] += u * entry;
      tails[i + q] += v * entry;
      tails[i + r] += w * entry;
    }
  }
  for (; c <= others; c++) {
    const p = c * tailStep;
    let u = lead * heads[head + c * headStep];
    for (let i = tail; i < end; i++) u += tails[i] * tails[i + p];
    heads[head + c * headStep] += lead * (u *= weight);
    for (let i = tail; i < end; i++) tails[i + p] += u * tails[i];
  }
}

/**
 * Eliminates a column below `row`, in the columns up to `width`. The row of its largest entry becomes that row, so that
 * rows of very different sizes each keep their digits (Powell and Reid 1969).
 */
export function eliminate(matrix: Float64Array, height: number, width: number, row: number, column: number): void {
  const head = column * height + row;
  let last = (column + 1) * height - 1;
  while (last > head && matrix[last] === 0) last--;
  if (last <= head) return;
  let largest = head;
  for (let i = head + 1; i <= last; i++) if (Math.abs(matrix[i]) > Math.abs(matrix[largest])) largest = i;
  if (largest > head) swap(matrix, head, largest, width - column, height);
  reflect(matrix, head, height, matrix, head + 1, height, last - head, width - column - 1);
}

export function swap(values: Float64Array, a: number, b: number, count: number, step: number): void {
  for (let k = 0; k < count; k++, a += step, b += step) {
    const kept = values[a];
    values[a] = values[b];
    values[b] = kept;
  }
}
