// Works out once where every entry of the matrix and of each contribution block goes, so that assembly never searches.
import { accumulate, allocate, Ints, ints, inverse, mark, nones, release, zeros } from '../heap';
import { Matrix } from '../matrix';
import { AssemblyTree, Entry, Front } from './fronts';

let assembly = changetype<AssemblyTree>(0);
/** The front that owns each position. */
let owner = changetype<Ints>(0);
/** The latest row added to each front's border. */
let latestRow = changetype<Ints>(0);
let entryCursor = changetype<Ints>(0);

/** The entries by the later of their two positions, as pairs of the earlier position and the index in the matrix. */
function sortByRow(matrix: Matrix, position: Ints, rowStart: Ints): Ints {
  const start = matrix.start;
  const column = matrix.column;
  const cursor = rowStart.from(1);
  const sorted = ints(2 * start[matrix.size]);
  for (let i = 0, k = 0; i < matrix.size; i++) {
    for (const end = start[i + 1]; k < end; k++) {
      cursor[max(position[i], position[column[k]]) + 1] += 1;
      entryCursor[owner[min(position[i], position[column[k]])] + 1] += 1;
    }
  }
  accumulate(cursor, matrix.size);
  accumulate(entryCursor, assembly.frontCount);
  for (let i = 0, k = 0; i < matrix.size; i++) {
    for (const end = start[i + 1]; k < end; k++) {
      const at = 2 * cursor[max(position[i], position[column[k]])]++;
      sorted[at] = min(position[i], position[column[k]]);
      sorted[at + 1] = k;
    }
  }
  return sorted;
}

/** Where a row lies in a front that owns it or has just had it added. */
function placeOfLatest(front: Front, row: i32): i32 {
  return min(row - front.first, front.pivotCount + max(front.borderCount - 1, 0));
}

/** Adds a row to the borders on the path from a front up to the row's owner. */
function addToBorders(index: i32, row: i32): void {
  const last = owner[row];
  while (index != last && latestRow[index] != row) {
    const front = assembly.front(index);
    latestRow[index] = row;
    const parent = front.parent;
    index = owner[parent.first];
    const inBorder = parent.pivotCount + parent.borderCount - <i32>(latestRow[index] == row);
    front.border[front.borderCount] = row;
    front.inParent[front.borderCount++] = index == last ? row - parent.first : inBorder;
  }
}

function mapRow(row: i32, pairs: Ints, count: i32): void {
  for (let k = 0; k < count; k++) {
    const column = pairs[2 * k];
    const index = owner[column];
    const front = assembly.front(index);
    addToBorders(index, row);
    const entry = assembly.entry(entryCursor[index]++);
    entry.index = pairs[2 * k + 1];
    entry.row = <u16>placeOfLatest(front, row);
    entry.column = <u16>(column - front.first);
  }
}

function indexFronts(size: i32): void {
  owner = ints(size);
  for (let index = 0; index < assembly.frontCount; index++) {
    const front = assembly.front(index);
    for (let k = 0; k < front.pivotCount; k++) owner[front.first + k] = index;
  }
}

export function mapAssembly(matrix: Matrix, tree: AssemblyTree): void {
  const size = matrix.size;
  assembly = tree;
  tree.entries = allocate(<u64>matrix.start[size] * offsetof<Entry>());
  for (let index = 0; index < tree.frontCount; index++) {
    const front = tree.front(index);
    front.border = ints(2 * front.borderCount);
    front.inParent = front.border.from(front.borderCount);
    front.borderCount = 0;
  }
  const heap = mark();
  indexFronts(size);
  latestRow = nones(tree.frontCount);
  entryCursor = zeros(tree.frontCount + 1);
  const rowStart = zeros(size + 2);
  const pairs = sortByRow(matrix, inverse(tree.order, size), rowStart);
  for (let row = 0; row < size; row++) mapRow(row, pairs.from(2 * rowStart[row]), rowStart[row + 1] - rowStart[row]);
  for (let index = 0; index < tree.frontCount; index++) tree.front(index).entryEnd = entryCursor[index];
  release(heap);
}
