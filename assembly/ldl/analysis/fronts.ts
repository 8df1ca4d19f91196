// Groups the columns of the elimination tree into fronts.
import { allocate, create, Ints, ints, mark, NONE, nones, release } from '../heap';
import { EliminationTree } from './elimination-tree';

/** See lanes.ts. */
export const enum Lane {
  First,
  Second,
  Spine,
}

/** A dense submatrix: its own pivots, then the border, the later rows that they update. */
@unmanaged
export class Front {
  /** The position of its first pivot. */
  first: i32;
  pivotCount: i32;
  borderCount: i32;
  /** The positions of the border's rows, ascending. */
  border: Ints;
  /** Where each row of the border lies in the parent. */
  inParent: Ints;
  /** These three are null pointers where there is none. */
  parent: Front;
  firstChild: Front;
  nextSibling: Front;
  /** Its entries of the matrix are those from the previous front's `entryEnd` up to this. */
  entryEnd: i32;
  /** The parity of its depth, which picks the stack for its contribution block. */
  side: u8;
  lane: u8;
  /**
   * The columns that its children have delayed in the latest factorisation. In the spine, those from the second lane
   * are counted apart.
   */
  delayedCount: i32;
  delayedAcross: i32;
  /** Where the latest factorisation left its contribution block on that stack. */
  contribution: usize;
  /** Where the latest factorisation left its columns of the factor. */
  factor: usize;
}

/** Where an entry of the matrix goes in its front. A front with more rows than these can count would not fit in memory. */
@unmanaged
export class Entry {
  /** In the matrix's values. */
  index: i32;
  row: u16;
  column: u16;

  @inline
  get next(): Entry {
    return changetype<Entry>(changetype<usize>(this) + offsetof<Entry>());
  }
}

@unmanaged
export class AssemblyTree {
  /** The matrix's row at each position. */
  order: Ints;
  frontCount: i32;
  /** In postorder. */
  fronts: usize;
  /** Sorted by front. */
  entries: usize;
  /** The fronts' total cost if no pivot is delayed. */
  cost: f64;
  /** The first front after the first lane. */
  cut: i32;

  indexOf(front: Front): i32 {
    return <i32>((changetype<usize>(front) - this.fronts) / offsetof<Front>());
  }

  @inline
  entry(index: i32): Entry {
    return changetype<Entry>(this.entries + <usize>index * offsetof<Entry>());
  }

  @inline
  front(index: i32): Front {
    return changetype<Front>(this.fronts + <usize>index * offsetof<Front>());
  }
}

/** The time that a front takes in a factorisation and a few solves, in about nanoseconds. */
export function frontCost(pivots: f64, border: f64): f64 {
  const factorEntries = pivots * (border + 0.5 * pivots);
  const products = 0.5 * pivots * (border * (border + pivots) + (pivots * pivots) / 3);
  return 70 + 80 * pivots + border * (4 + 0.2 * border) + 4 * factorEntries + 0.12 * products;
}

/**
 * Merges a front into its parent's wherever the explicit zeros cost less than assembling it would. A front is named by
 * its last column; `pivots` is set to its size there and to 0 for merged columns.
 */
function amalgamate(tree: EliminationTree, pivots: Ints): void {
  const size = tree.size;
  const parent = tree.parent;
  const count = tree.count;
  const heap = mark();
  const top = ints(size);
  for (let j = 0; j < size; j++) pivots[j] = 1;
  for (let j = 0; j < size - 1; j++) {
    if (parent[j] != j + 1 || count[j] != count[j + 1] + 1) continue;
    pivots[j + 1] += pivots[j];
    pivots[j] = 0;
  }
  for (let j = size - 1; j >= 0; j--) top[j] = pivots[j] > 0 ? j : top[j + 1];
  for (let j = 0; j < size; j++) {
    if (pivots[j] == 0 || parent[j] == NONE) continue;
    const above = top[parent[j]];
    const apart = frontCost(pivots[j], count[j] - 1) + frontCost(pivots[above], count[above] - 1);
    if (frontCost(pivots[j] + pivots[above], count[above] - 1) > apart) continue;
    pivots[above] += pivots[j];
    pivots[j] = 0;
  }
  release(heap);
}

function createFronts(assembly: AssemblyTree, tree: EliminationTree, pivots: Ints): void {
  for (let j = 0; j < tree.size; j++) assembly.frontCount += <i32>(pivots[j] > 0);
  const bytes = <u64>assembly.frontCount * offsetof<Front>();
  assembly.fronts = allocate(bytes);
  memory.fill(assembly.fronts, 0, <usize>bytes);
}

/** Describes the fronts, links them and orders the rows front by front. */
function fillFronts(assembly: AssemblyTree, tree: EliminationTree, pivots: Ints): void {
  const frontOf = nones(tree.size);
  for (let j = tree.size - 1, index = assembly.frontCount, end = tree.size; j >= 0; j--) {
    const above = tree.parent[j];
    if (pivots[j] > 0) {
      const front = assembly.front(--index);
      frontOf[j] = index;
      front.first = end;
      front.pivotCount = pivots[j];
      front.borderCount = tree.count[j] - 1;
      end -= pivots[j];
      assembly.cost += frontCost(front.pivotCount, front.borderCount);
      if (above != NONE) {
        const parent = assembly.front(frontOf[above]);
        front.parent = parent;
        front.side = parent.side ^ 1;
        front.nextSibling = parent.firstChild;
        parent.firstChild = front;
      }
    } else frontOf[j] = frontOf[above];
    assembly.order[--assembly.front(frontOf[j]).first] = tree.order[j];
  }
}

export function groupIntoFronts(tree: EliminationTree): AssemblyTree {
  const pivots = ints(tree.size);
  amalgamate(tree, pivots);
  const assembly = create<AssemblyTree>();
  assembly.order = ints(tree.size);
  createFronts(assembly, tree, pivots);
  const heap = mark();
  fillFronts(assembly, tree, pivots);
  release(heap);
  return assembly;
}
