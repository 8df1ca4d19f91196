import { create, Ints, ints, inverse, mark, NONE, nones, release, zeros } from '../heap';
import { Graph } from '../ordering/graph';

/** The columns of the Cholesky factor, numbered in postorder. */
@unmanaged
export class EliminationTree {
  size: i32;
  /** The graph's vertex for each column. */
  order: Ints;
  parent: Ints;
  /** The rows in each column, its own included. */
  count: Ints;
  /** About the floating-point operations of a factorisation. */
  work: f64;

  copy(source: EliminationTree): void {
    this.order.copy(source.order, this.size);
    this.parent.copy(source.parent, this.size);
    this.count.copy(source.count, this.size);
    this.work = source.work;
  }
}

export function createTree(size: i32): EliminationTree {
  const tree = create<EliminationTree>();
  tree.size = size;
  tree.order = ints(size);
  tree.parent = ints(size);
  tree.count = ints(size);
  return tree;
}

/** Makes column k the parent of the subtrees that its row touches (Liu 1986). */
function adoptSubtrees(graph: Graph, vertex: i32, position: Ints, ancestor: Ints, parent: Ints): void {
  const k = position[vertex];
  const adjacent = graph.adjacent;
  for (let e = graph.start[vertex], end = graph.start[vertex + 1]; e < end; e++) {
    let j = position[adjacent[e]];
    while (<u32>j < <u32>k) {
      const above = ancestor[j];
      ancestor[j] = k;
      if (above == NONE) parent[j] = k;
      j = above;
    }
  }
}

/** The place of each node in a postorder of a forest whose parents follow their children. */
function postorderPlaces(parent: Ints, size: i32): Ints {
  const place = zeros(size);
  // First the size of each subtree; then, from the roots down, the last place in it that is still free.
  const free = zeros(size + 1).from(1);
  for (let j = 0; j < size; j++) {
    free[j] += 1;
    free[parent[j]] += free[j];
  }
  free[NONE] = size - 1;
  for (let j = size - 1; j >= 0; j--) {
    place[j] = free[parent[j]];
    free[parent[j]] -= free[j];
    free[j] = place[j] - 1;
  }
  return place;
}

function findParents(graph: Graph, tree: EliminationTree): void {
  const heap = mark();
  const size = tree.size;
  const order = ints(size);
  order.copy(tree.order, size);
  const position = inverse(order, size);
  const parent = nones(size);
  const ancestor = nones(size);
  for (let k = 0; k < size; k++) adoptSubtrees(graph, order[k], position, ancestor, parent);
  const place = postorderPlaces(parent, size);
  for (let k = 0; k < size; k++) {
    tree.order[place[k]] = order[k];
    tree.parent[place[k]] = parent[k] == NONE ? NONE : place[parent[k]];
  }
  release(heap);
}

let position = changetype<Ints>(0);
let firstDescendant = changetype<Ints>(0);
/** For each row, the latest column with an entry in it. */
let latestColumn = changetype<Ints>(0);
/** Disjoint sets of finished columns, each named by its lowest unfinished ancestor. */
let representative = changetype<Ints>(0);

function findSet(column: i32): i32 {
  const set = representative;
  while (set[column] != NONE) {
    const above = set[column];
    if (set[above] != NONE) set[column] = set[above];
    column = above;
  }
  return column;
}

/**
 * Adds a row's weight at each leaf of its row subtree, and subtracts it at the least common ancestor of consecutive
 * leaves.
 */
function countLeaves(graph: Graph, tree: EliminationTree, j: i32): void {
  const vertex = tree.order[j];
  const count = tree.count;
  for (let e = graph.start[vertex], end = graph.start[vertex + 1]; e < end; e++) {
    const neighbour = graph.adjacent[e];
    const row = position[neighbour];
    if (row < j) continue;
    const latest = latestColumn[row];
    latestColumn[row] = j;
    if (latest >= firstDescendant[j]) continue;
    count[j] += graph.weight[neighbour];
    if (latest != NONE) count[findSet(latest)] -= graph.weight[neighbour];
  }
  representative[j] = tree.parent[j];
}

/** Column counts in nearly linear time (Gilbert, Ng and Peyton 1994). */
function countColumns(graph: Graph, tree: EliminationTree): void {
  const heap = mark();
  const size = tree.size;
  const parent = tree.parent;
  const count = tree.count;
  position = inverse(tree.order, size);
  firstDescendant = nones(size);
  latestColumn = nones(size);
  representative = nones(size);
  memory.fill(count.at(0), 0, (<usize>size) << 2);
  for (let j = 0; j < size; j++) {
    const weight = graph.weight[tree.order[j]];
    if (firstDescendant[j] == NONE) {
      firstDescendant[j] = j;
      count[j] += weight;
    }
    countLeaves(graph, tree, j);
    tree.work += <f64>weight * count[j] * count[j];
    const above = parent[j];
    if (above == NONE) continue;
    if (firstDescendant[above] == NONE) firstDescendant[above] = firstDescendant[j];
    count[above] += count[j] - weight;
  }
  release(heap);
}

/** Completes a tree of which only `order` is set, and changes that to an equivalent postorder. */
export function buildTree(graph: Graph, tree: EliminationTree): void {
  findParents(graph, tree);
  countColumns(graph, tree);
}
