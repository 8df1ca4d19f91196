import { groupByKey } from '../../core/grouping.js';
import type { SparsePattern } from '../../core/sparse.js';

/** A Jacobian's pattern, as groups of rows that have their entries in the same columns. */
export interface Layout {
  readonly n: number;
  /** One row of this pattern for each group. */
  readonly columns: SparsePattern;
  /** Group g has the rows `rows[start[g] … start[g + 1] - 1]`. Without `rows`, those are in their own order. */
  readonly start: Int32Array;
  readonly rows?: Int32Array;
}

export function layoutOf({ start, column }: SparsePattern, n: number): Layout {
  const groupOf = new Int32Array(start.length - 1);
  /** The first row of each group, and the groups by a hash of their columns. */
  const firsts: number[] = [];
  const byHash = new Map<number, number>();
  const isSame = (a: number, b: number): boolean => {
    let k = start[a + 1] - start[a];
    if (k !== start[b + 1] - start[b]) return false;
    while (k > 0 && column[start[a] + k - 1] === column[start[b] + k - 1]) k--;
    return k === 0;
  };
  for (let i = 0; i < groupOf.length; i++) {
    let hash = 0;
    for (let k = start[i]; k < start[i + 1]; k++) hash = Math.imul(hash + column[k] + 1, 0x9e3779b1) >> 2;
    let group = byHash.get(hash);
    while (group !== undefined && !isSame(firsts[group], i)) group = byHash.get(++hash);
    if (group === undefined) byHash.set(hash, (group = firsts.push(i) - 1));
    groupOf[i] = group;
  }
  const grouped = groupByKey(groupOf, firsts.length);
  const columns = patternOf(firsts.map((i) => column.subarray(start[i], start[i + 1])));
  return { n, columns, start: grouped.start, rows: firsts.length > 1 ? grouped.items : undefined };
}

export function patternOf(rows: readonly ArrayLike<number>[]): SparsePattern {
  const start = new Int32Array(rows.length + 1);
  rows.forEach((row, i) => (start[i + 1] = start[i] + row.length));
  const column = new Int32Array(start[rows.length]);
  rows.forEach((row, i) => column.set(row, start[i]));
  return { start, column };
}

export function densePattern(rows: number, columns: number): SparsePattern {
  const start = new Int32Array(rows + 1).map((_, i) => i * columns);
  return { start, column: new Int32Array(rows * columns).map((_, k) => k % columns) };
}
