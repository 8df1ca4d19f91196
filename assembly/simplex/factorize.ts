// The LU factorisation of a basis. Logicals, column singletons and row singletons need no arithmetic, and in a tree's
// LPs they leave a small nucleus, which is eliminated column by column with threshold pivoting.
import { create, Entries, Ints, NEGLIGIBLE, Vector } from './arrays';
import { AT_LOWER, BASIC, basis } from './basis';
import { factor, UNTOUCHED } from './factor';
import { lp, transpose } from './program';

/** A pivot in the nucleus is at least this share of the largest candidate in its column. */
const THRESHOLD: f64 = 0.1;
/** A column whose candidates are all smaller depends on the others. */
const LEAST_PIVOT: f64 = 1e-10;
/** In `basis.basic`, a row without a pivot so far. */
const OPEN = -1;
/** Spare room in each row of U, for updates. */
const ROW_ROOM = 2;

@unmanaged
class Elimination {
  /** The entries that a waiting column has in open rows, plus 1; 0 for any other column. */
  columnCount: Ints;
  /** The waiting columns in an open row: how many, and the exclusive or of their numbers, which names the last. */
  rowCount: Ints;
  rowColumns: Ints;
  waiting: Ints;
  stack: Ints;
  /** For each row: the last column to have an entry in it, plus 1, and its eta in the nucleus, plus 1. */
  visitor: Ints;
  etaOf: Ints;
  /** A bit for each eta that the present column has still to meet. */
  pending: Ints;
}

const active = create<Elimination>();

export function resizeElimination(rows: i32): void {
  active.columnCount = active.columnCount.resized(lp.n);
  active.waiting = active.waiting.resized(lp.n);
  active.rowCount = active.rowCount.resized(rows);
  active.rowColumns = active.rowColumns.resized(rows);
  active.visitor = active.visitor.resized(rows);
  active.etaOf = active.etaOf.resized(rows);
  active.pending = active.pending.resized((rows >> 5) + 1);
  active.stack = active.stack.resized(lp.n + rows);
}

/** Factorises the variables whose status is basic. Those that depend on others leave, and logicals fill the gaps. */
export function factorize(): void {
  transpose();
  factor.lower.count = factor.lower.entries.count = 0;
  factor.updates.count = factor.updates.entries.count = 0;
  factor.columns.entries.count = factor.pivotCount = factor.updateCount = factor.added = 0;
  factor.updateWork = 0;
  for (let i = 0, m = lp.m; i < m; i++) {
    if (basis.status[lp.n + i] == BASIC) takeLogical(i);
    else basis.basic[i] = OPEN;
  }
  const count = countEntries();
  takeColumnSingletons(count);
  takeRowSingletons();
  eliminateNucleus(count);
  for (let i = 0, m = lp.m; i < m; i++) {
    if (basis.basic[i] != OPEN) continue;
    takeLogical(i);
    basis.status[lp.n + i] = BASIC;
    basis.weight[lp.n + i] = 1;
  }
  copyToRows();
  basis.isFactored = true;
}

// @inline
function takeLogical(i: i32): void {
  basis.basic[i] = lp.n + i;
  factor.diagonal[i] = 1;
  factor.placeOf[i] = UNTOUCHED;
  factor.columns.start[i] = factor.columns.end[i] = 0;
}

/** Lists the basic columns as waiting, and returns how many they are. */
function countEntries(): i32 {
  const row = lp.columns.index;
  const basic = basis.basic;
  let count = 0;
  active.rowCount.clear(lp.m);
  active.rowColumns.clear(lp.m);
  for (let j = 0, n = lp.n; j < n; j++) {
    if (basis.status[j] != BASIC) continue;
    let entries = 1;
    for (let k = lp.columnStart[j], end = lp.columnStart[j + 1]; k < end; k++) {
      const i = row[k];
      if (basic[i] != OPEN) continue;
      entries++;
      active.rowCount[i] += 1;
      active.rowColumns[i] ^= j;
    }
    active.columnCount[j] = entries;
    active.waiting[count++] = j;
  }
  return count;
}

function takeColumnSingletons(count: i32): void {
  const stack = active.stack;
  let height = 0;
  for (let k = 0; k < count; k++) if (active.columnCount[active.waiting[k]] == 2) stack[height++] = active.waiting[k];
  while (height > 0) {
    const j = stack[--height];
    if (active.columnCount[j] != 2) continue;
    let k = lp.columnStart[j];
    while (basis.basic[lp.columns.index[k]] != OPEN) k++;
    if (abs(lp.columns.value[k]) < LEAST_PIVOT) continue;
    takeAsItStands(j, k);
    height = closeRow(lp.columns.index[k], height);
  }
}

function takeRowSingletons(): void {
  const stack = active.stack;
  let height = 0;
  for (let i = 0, m = lp.m; i < m; i++) if (active.rowCount[i] == 1 && basis.basic[i] == OPEN) stack[height++] = i;
  while (height > 0) {
    const i = stack[--height];
    if (active.rowCount[i] != 1) continue;
    const j = active.rowColumns[i];
    let k = lp.columnStart[j];
    while (lp.columns.index[k] != i) k++;
    if (abs(lp.columns.value[k]) < LEAST_PIVOT) continue;
    takeAsItStands(j, k);
    height = closeColumn(j, height);
  }
}

/** Takes a pivoted row out of the columns' counts, and stacks those that it leaves with one entry. */
function closeRow(i: i32, height: i32): i32 {
  const column = lp.rows.index;
  const counts = active.columnCount;
  for (let k = lp.rowStart[i], end = lp.rowStart[i + 1]; k < end; k++) {
    const j = column[k];
    if (counts[j] == 0) continue;
    counts[j] -= 1;
    if (counts[j] == 2) active.stack[height++] = j;
  }
  return height;
}

/** Takes a column out of the open rows' counts, and stacks those that it leaves with one entry. */
function closeColumn(j: i32, height: i32): i32 {
  for (let k = lp.columnStart[j], end = lp.columnStart[j + 1]; k < end; k++) {
    const i = lp.columns.index[k];
    if (basis.basic[i] != OPEN) continue;
    active.rowColumns[i] ^= j;
    active.rowCount[i] -= 1;
    if (active.rowCount[i] == 1) active.stack[height++] = i;
  }
  return height;
}

/** Pivots on entry `chosen` of a column that no elimination so far has changed. */
function takeAsItStands(j: i32, chosen: i32): void {
  const row = lp.columns.index;
  const value = lp.columns.value;
  const first = lp.columnStart[j];
  const end = lp.columnStart[j + 1];
  beginPivot(j, row[chosen], value[chosen], end - first);
  for (let k = first; k < end; k++) if (k != chosen) distribute(row[k], value[k], value[chosen]);
  endPivot(row[chosen]);
}

function eliminateNucleus(listed: i32): void {
  const waiting = active.waiting;
  const counts = active.columnCount;
  const column = basis.work;
  let count = 0;
  let usual = 0;
  active.visitor.clear(lp.m);
  active.etaOf.clear(lp.m);
  for (let k = 0; k < listed; k++) if (counts[waiting[k]] > 0) waiting[count++] = waiting[k];
  while (count > 0) {
    let shortest = count - 1;
    // One that is as short as the last will do.
    for (let k = count - 2; k >= 0 && counts[waiting[shortest]] > usual; k--) {
      if (counts[waiting[k]] < counts[waiting[shortest]]) shortest = k;
    }
    const j = waiting[shortest];
    usual = counts[j];
    waiting[shortest] = waiting[--count];
    counts[j] = 0;
    closeColumn(j, 0);
    eliminateIn(column, j);
    const i = sparsestRow(column);
    if (i == OPEN) basis.status[j] = AT_LOWER;
    else {
      const pivot = column.value[i];
      beginPivot(j, i, pivot, column.count);
      for (let k = 0; k < column.count; k++) {
        const row = column.index[k];
        if (row != i && abs(column.value[row]) > NEGLIGIBLE) distribute(row, column.value[row], pivot);
      }
      const etas = factor.lower.count;
      endPivot(i);
      if (factor.lower.count > etas) active.etaOf[i] = etas + 1;
      closeRow(i, 0);
    }
    column.clear();
  }
}

/** Column j after the eliminations so far. An eta fills in only rows that were pivoted later, so one pass meets them all. */
function eliminateIn(column: Vector, j: i32): void {
  const etas = factor.lower;
  const pending = active.pending;
  addRun(column, j, 1, lp.columns, lp.columnStart[j], lp.columnStart[j + 1]);
  for (let word = 0, last = etas.count >> 5; word <= last; word++) {
    while (pending[word] != 0) {
      const e = (word << 5) + ctz(pending[word]);
      pending[word] &= pending[word] - 1;
      addRun(column, j, -column.value[etas.pivot[e]], etas.entries, etas.start[e], etas.start[e + 1]);
    }
  }
}

function addRun(column: Vector, j: i32, weight: f64, entries: Entries, first: i32, end: i32): void {
  const value = column.value;
  const visitor = active.visitor;
  for (let k = first; k < end; k++) {
    const i = entries.index[k];
    value[i] += weight * entries.value[k];
    if (visitor[i] == j + 1) continue;
    visitor[i] = j + 1;
    column.index[column.count++] = i;
    const e = active.etaOf[i] - 1;
    if (e >= 0) active.pending[e >> 5] |= 1 << (e & 31);
  }
}

/** Of the open rows whose entries are large enough, the one in fewest waiting columns. */
function sparsestRow(column: Vector): i32 {
  let largest: f64 = 0;
  for (let k = 0; k < column.count; k++) {
    const i = column.index[k];
    if (basis.basic[i] == OPEN) largest = max(largest, abs(column.value[i]));
  }
  const least = max(THRESHOLD * largest, LEAST_PIVOT);
  let best = OPEN;
  for (let k = 0; k < column.count; k++) {
    const i = column.index[k];
    if (basis.basic[i] != OPEN || abs(column.value[i]) < least) continue;
    const fewer = best == OPEN ? 1 : active.rowCount[best] - active.rowCount[i];
    if (fewer > 0 || (fewer == 0 && abs(column.value[i]) > abs(column.value[best]))) best = i;
  }
  return best;
}

function beginPivot(j: i32, i: i32, pivot: f64, entries: i32): void {
  factor.lower.entries.reserve(entries);
  factor.columns.entries.reserve(entries);
  factor.columns.start[i] = factor.columns.entries.count;
  factor.diagonal[i] = pivot;
  factor.placeOf[i] = factor.pivotCount;
  factor.pivots[factor.pivotCount++] = i;
  basis.basic[i] = j;
  active.columnCount[j] = 0;
}

/** An entry in an open row belongs to L, and any other to U. */
// @inline
function distribute(i: i32, value: f64, pivot: f64): void {
  if (basis.basic[i] == OPEN) factor.lower.entries.push(i, value / pivot);
  else factor.columns.entries.push(i, value);
}

function endPivot(i: i32): void {
  factor.columns.end[i] = factor.columns.entries.count;
  factor.lower.close(i);
}

function copyToRows(): void {
  const columns = factor.columns;
  const rows = factor.rows;
  const row = columns.entries.index;
  const end = rows.end;
  end.clear(lp.m);
  for (let k = 0, count = columns.entries.count; k < count; k++) end[row[k]] += 1;
  let used = 0;
  for (let i = 0, m = lp.m; i < m; i++) {
    const length = end[i];
    rows.start[i] = end[i] = used;
    used += length + ROW_ROOM;
    rows.limit[i] = used;
  }
  rows.entries.count = 0;
  rows.entries.reserve(used);
  rows.entries.count = used;
  const index = rows.entries.index;
  const value = rows.entries.value;
  for (let place = 0; place < factor.pivotCount; place++) {
    const p = factor.pivots[place];
    for (let k = columns.start[p], last = columns.end[p]; k < last; k++) {
      const to = end[row[k]];
      end[row[k]] = to + 1;
      index[to] = p;
      value[to] = columns.entries.value[k];
    }
  }
}
