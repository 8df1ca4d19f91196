import { ROW_ROUNDING } from './linear-rows.js';
import type { Reduction } from './reduction.js';

/** Folds each linear row into an earlier one that it is a multiple of. Returns the row that cannot be met, or -1. */
export function mergeDuplicateRows(reduction: Reduction): number {
  const { rows, problem } = reduction;
  if (problem.m < 2 || rows.value.length === 0) return -1;
  return reduction.space.during((scratch) => {
    const table = scratch.ints(2 ** Math.ceil(Math.log2(2 * problem.m))).fill(-1);
    return mergeByHash(reduction, table, scratch.ints(problem.m));
  });
}

/** @compiled if resident(hashes) */
function mergeByHash(reduction: Reduction, table: Int32Array, hashes: Int32Array): number {
  const { rows, dropped, pinned, problem } = reduction;
  const mask = table.length - 1;
  for (let row = 0; row < problem.m; row++) {
    if (dropped[row] || !rows.known[row]) continue;
    const hash = (hashes[row] = hashRow(reduction, row));
    let slot = hash & mask;
    let ratio = 0;
    for (; table[slot] >= 0; slot = (slot + 1) & mask) {
      if (hashes[table[slot]] === hash) ratio = ratioOf(reduction, row, table[slot]);
      if (ratio !== 0) break;
    }
    if (ratio === 0) {
      if (isBounded(reduction, row)) table[slot] = row;
    } else if (!pinned[row] && !merge(reduction, row, table[slot], ratio)) return row;
  }
  return -1;
}

/** The row of a complementarity is not, and must not take on another's bounds. */
function isBounded({ rowLower, rowUpper }: Reduction, row: number): boolean {
  return rowLower[row] > -Infinity || rowUpper[row] < Infinity;
}

/** The first entry from `k` on that multiplies a free variable, or `end`. */
function nextFree({ rows, lower, upper }: Reduction, k: number, end: number): number {
  while (k < end && (rows.value[k] === 0 || lower[rows.column[k]] === upper[rows.column[k]])) k++;
  return k;
}

/** The same for rows whose free parts are multiples of each other. */
function hashRow(reduction: Reduction, row: number): number {
  const { start, column, value: coefficient } = reduction.rows;
  const end = start[row + 1];
  const first = nextFree(reduction, start[row], end);
  let hash = 0;
  for (let k = first; k < end; k = nextFree(reduction, k + 1, end)) {
    const digits = (Math.fround(coefficient[k] / coefficient[first]) * 2 ** 24) | 0;
    hash = Math.imul(hash + column[k], 0x9e3779b1) ^ digits;
    hash = Math.imul(hash ^ (hash >>> 15), 0x85ebca6b);
  }
  return hash ^ (hash >>> 16);
}

/** The free part of `row` as a multiple of that of `other`, or 0 if it is none. */
function ratioOf(reduction: Reduction, row: number, other: number): number {
  const { start, column, value: coefficient } = reduction.rows;
  const end = start[row + 1];
  const otherEnd = start[other + 1];
  let k = nextFree(reduction, start[row], end);
  let l = nextFree(reduction, start[other], otherEnd);
  if (k === end || l === otherEnd) return 0;
  const ratio = coefficient[k] / coefficient[l];
  while (k < end && l < otherEnd) {
    const mismatch = Math.abs(coefficient[k] - ratio * coefficient[l]);
    if (column[k] !== column[l] || mismatch > ROW_ROUNDING * Math.abs(coefficient[k])) return 0;
    k = nextFree(reduction, k + 1, end);
    l = nextFree(reduction, l + 1, otherEnd);
  }
  return k === end && l === otherEnd ? ratio : 0;
}

function fixedPart({ rows, lower, upper }: Reduction, row: number): number {
  let sum = rows.constant[row];
  for (let k = rows.start[row]; k < rows.start[row + 1]; k++) {
    const j = rows.column[k];
    if (lower[j] === upper[j]) sum += rows.value[k] * lower[j];
  }
  return sum;
}

/** Drops `row` and gives its bounds to `kept`. Returns false if they contradict each other. */
function merge(reduction: Reduction, row: number, kept: number, ratio: number): boolean {
  const { rowLower, rowUpper, trail } = reduction;
  const offset = fixedPart(reduction, kept) - fixedPart(reduction, row) / ratio;
  let lower = (ratio > 0 ? rowLower[row] : rowUpper[row]) / ratio + offset;
  let upper = (ratio > 0 ? rowUpper[row] : rowLower[row]) / ratio + offset;
  if (lower > rowLower[kept]) {
    const gap = rowUpper[kept] - lower;
    if (reduction.exceeds(row, -gap * Math.abs(ratio), Math.abs(lower * ratio))) return false;
    if (gap <= ROW_ROUNDING * Math.abs(lower)) lower = rowUpper[kept];
    rowLower[kept] = lower;
    trail.rowBound(row, kept, -1, ratio);
  }
  if (upper < rowUpper[kept]) {
    const gap = upper - rowLower[kept];
    if (reduction.exceeds(row, -gap * Math.abs(ratio), Math.abs(upper * ratio))) return false;
    if (gap <= ROW_ROUNDING * Math.abs(upper)) upper = rowLower[kept];
    rowUpper[kept] = upper;
    trail.rowBound(row, kept, 1, ratio);
  }
  reduction.dropped[row] = 1;
  return true;
}
