/** Compressed rows: row i owns the entries `start[i] … start[i + 1] - 1`, with ascending, distinct columns. */
export interface SparsePattern {
  readonly start: Int32Array;
  readonly column: Int32Array;
}

export interface SparseMatrix extends SparsePattern {
  readonly value: Float64Array;
}

export interface Rows {
  readonly matrix: SparseMatrix;
  readonly rowLower: Float64Array;
  readonly rowUpper: Float64Array;
}

/** lower ≤ Σ values[k]·x[columns[k]] ≤ upper, with distinct columns in any order. */
export interface Row {
  readonly columns: readonly number[];
  readonly values: readonly number[];
  readonly lower: number;
  readonly upper: number;
}

/** out = A·v @compiled if resident(values) */
export function multiply(pattern: SparsePattern, values: Float64Array, v: Float64Array, out: Float64Array): void {
  const { start, column } = pattern;
  for (let i = 0; i < start.length - 1; i++) {
    let sum = 0;
    for (let k = start[i], end = start[i + 1]; k < end; k++) sum += values[k] * v[column[k]];
    out[i] = sum;
  }
}

/** out += Aᵀ·v @compiled if resident(values) */
export function addTransposed(pattern: SparsePattern, values: Float64Array, v: Float64Array, out: Float64Array): void {
  const { start, column } = pattern;
  for (let i = 0; i < start.length - 1; i++) {
    const weight = v[i];
    if (weight === 0) continue;
    for (let k = start[i], end = start[i + 1]; k < end; k++) out[column[k]] += values[k] * weight;
  }
}

/** out = A·v for a symmetric A given by its lower triangle. @compiled if resident(values) */
export function multiplySymmetric(
  pattern: SparsePattern,
  values: Float64Array,
  v: Float64Array,
  out: Float64Array,
): void {
  const { start, column } = pattern;
  for (let i = 0; i < start.length - 1; i++) {
    let sum = 0;
    for (let k = start[i], end = start[i + 1]; k < end; k++) {
      const j = column[k];
      sum += values[k] * v[j];
      if (j !== i) out[j] += values[k] * v[i];
    }
    out[i] = sum;
  }
}

/** Multiplies each entry by the factors of its row and its column. @compiled if resident(values) */
export function scaleEntries(
  pattern: SparsePattern,
  values: Float64Array,
  rows: Float64Array,
  columns: Float64Array,
): void {
  const { start, column } = pattern;
  for (let i = 0; i < rows.length; i++) {
    for (let k = start[i], end = start[i + 1]; k < end; k++) values[k] *= rows[i] * columns[column[k]];
  }
}

/** All 0. */
export function denseLowerTriangle(n: number): SparseMatrix {
  const start = Int32Array.from({ length: n + 1 }, (_, i) => (i * (i + 1)) / 2);
  const column = new Int32Array(start[n]);
  for (let i = 0; i < n; i++) for (let j = 0; j <= i; j++) column[start[i] + j] = j;
  return { start, column, value: new Float64Array(start[n]) };
}
