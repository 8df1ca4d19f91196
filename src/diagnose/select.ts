import type { SparsePattern } from '../core/sparse.js';

/** The indices of the `count` largest positive weights, largest first. */
export function largest(length: number, count: number, weightOf: (index: number) => number): number[] {
  const indices: number[] = [];
  const weights: number[] = [];
  for (let i = 0; i < length; i++) {
    const weight = weightOf(i);
    if (!(weight > (weights[count - 1] ?? 0))) continue;
    let place = Math.min(indices.length, count - 1);
    for (; place > 0 && weights[place - 1] < weight; place--) {
      indices[place] = indices[place - 1];
      weights[place] = weights[place - 1];
    }
    indices[place] = i;
    weights[place] = weight;
  }
  return indices;
}

export function indicesWhere(length: number, holds: (index: number) => boolean): number[] {
  const indices: number[] = [];
  for (let i = 0; i < length; i++) if (holds(i)) indices.push(i);
  return indices;
}

/** The columns that some rows have entries in, ascending. */
export function columnsOf({ start, column }: SparsePattern, rows: readonly number[], width: number): number[] {
  const used = new Uint8Array(width);
  for (const i of rows) for (let k = start[i]; k < start[i + 1]; k++) used[column[k]] = 1;
  return indicesWhere(width, (j) => used[j] === 1);
}
