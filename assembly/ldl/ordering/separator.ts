// Finds a small set of vertices that splits a graph in two: the best level of a breadth-first search from a remote
// vertex (George and Liu 1978), improved by moving vertices in the manner of Fiduccia and Mattheyses. Where that is heavy,
// the same is tried on a coarse graph, and improved at each level on the way back (Karypis and Kumar 1998).
import { ints, Ints, mark, NONE, nones, release } from '../heap';
import { contract, Graph } from './graph';

/** A vertex is on side 0, on side 1 or in the separator. */
export const SEPARATOR = 2;
/** A pass gives up after this many moves without an improvement. */
const PATIENCE = 60;
const MAX_PASSES = 10;
const MAX_TRIALS = 3;
/** Other roots are tried if the cube of the separator's weight exceeds the graph's size by this factor. */
const RETRY_WORTH = 3000;
/**
 * The same factor for trying multilevel coarsening. Grids stay below it, as breadth-first levels separate them well.
 */
const COARSENING_WORTH = 100_000;

/** A graph is coarsened until it is this small, or a matching leaves more than this share of it. */
const COARSEST = 100;
const STALLED = 0.85;

let graph = changetype<Graph>(0);
let side = changetype<Ints>(0);
/** The weights of the two sides and of the separator. */
const weights = changetype<Ints>(memory.data(12));

/** Lower is better: small separators between large sides. */
function costOf(left: f64, right: f64, separator: f64): f64 {
  return left * right > 0 ? (separator + 1) / (left * right) : Infinity;
}

function currentCost(): f64 {
  return costOf(weights[0], weights[1], weights[SEPARATOR]);
}

/** Queues the unvisited neighbours of queue[from … to − 1]. Returns the new end of the queue. */
function visitLevel(queue: Ints, from: i32, to: i32, level: Ints): i32 {
  const start = graph.start;
  const adjacent = graph.adjacent;
  const next = level[queue[from]] + 1;
  let end = to;
  for (let k = from; k < to; k++) {
    for (let e = start[queue[k]], last = start[queue[k] + 1]; e < last; e++) {
      const other = adjacent[e];
      if (level[other] != NONE) continue;
      level[other] = next;
      queue[end++] = other;
    }
  }
  return end;
}

/** Lists all vertices by level. An empty level lies between one connected component and the next. */
function search(root: i32, queue: Ints): Ints {
  const level = nones(graph.size);
  let unvisited = 0;
  level[root] = 0;
  queue[0] = root;
  for (let from = 0, to = 1; to < graph.size;) {
    let end = visitLevel(queue, from, to, level);
    if (end == to) {
      while (level[unvisited] != NONE) unvisited++;
      level[unvisited] = level[queue[from]] + 2;
      queue[end++] = unvisited;
    }
    from = to;
    to = end;
  }
  return level;
}

function bestLevel(queue: Ints, level: Ints): i32 {
  let total = 0;
  for (let v = 0; v < graph.size; v++) total += graph.weight[v];
  let best = 0;
  let bestCost = Infinity;
  for (let current = 0, k = 0, before = 0; k < graph.size; current++) {
    let within = 0;
    for (; k < graph.size && level[queue[k]] == current; k++) within += graph.weight[queue[k]];
    const after = total - before - within;
    const cost = costOf(before, after, within);
    if (cost < bestCost && min(before, after) >= total >> 3) {
      best = current;
      bestCost = cost;
    }
    before += within;
  }
  return best;
}

function splitAtLevel(level: Ints, chosen: i32): void {
  weights[0] = weights[1] = weights[SEPARATOR] = 0;
  for (let v = 0; v < graph.size; v++) {
    side[v] = level[v] == chosen ? SEPARATOR : <i32>(level[v] > chosen);
    weights[side[v]] += graph.weight[v];
  }
}

function place(vertex: i32, to: i32): void {
  weights[side[vertex]] -= graph.weight[vertex];
  weights[to] += graph.weight[vertex];
  side[vertex] = to;
}

/** For each vertex of the separator, by how much the separator grows if it moves out. */
let loss = changetype<Ints>(0);
/** A binary heap of the separator's vertices by loss, from index 1, and each vertex's index in it. */
let heap = changetype<Ints>(0);
let heapIndex = changetype<Ints>(0);
let heapSize: i32;
/** The vertices in the order in which they changed place in this pass. */
let moves = changetype<Ints>(0);
let moveCount: i32;

function siftUp(vertex: i32, index: i32): void {
  for (; index > 1 && loss[heap[index >> 1]] >= loss[vertex]; index >>= 1) {
    heap[index] = heap[index >> 1];
    heapIndex[heap[index]] = index;
  }
  heap[index] = vertex;
  heapIndex[vertex] = index;
}

function popBest(): i32 {
  const best = heap[1];
  const last = heap[heapSize--];
  let index = 1;
  for (let child = 2; child <= heapSize; index = child, child *= 2) {
    if (child < heapSize && loss[heap[child + 1]] < loss[heap[child]]) child++;
    heap[index] = heap[child];
    heapIndex[heap[index]] = index;
  }
  if (heapSize > 0) siftUp(last, index);
  return best;
}

function enqueue(vertex: i32, shrinking: i32): void {
  let growth = -graph.weight[vertex];
  for (let e = graph.start[vertex]; e < graph.start[vertex + 1]; e++) {
    if (side[graph.adjacent[e]] == shrinking) growth += graph.weight[graph.adjacent[e]];
  }
  loss[vertex] = growth;
  siftUp(vertex, ++heapSize);
}

function pullIntoSeparator(vertex: i32, shrinking: i32): void {
  place(vertex, SEPARATOR);
  moves[moveCount++] = vertex;
  for (let e = graph.start[vertex]; e < graph.start[vertex + 1]; e++) {
    const other = graph.adjacent[e];
    if (side[other] != SEPARATOR) continue;
    loss[other] -= graph.weight[vertex];
    siftUp(other, heapIndex[other]);
  }
  enqueue(vertex, shrinking);
}

function moveOut(vertex: i32, shrinking: i32): void {
  place(vertex, 1 - shrinking);
  moves[moveCount++] = vertex;
  for (let e = graph.start[vertex]; e < graph.start[vertex + 1]; e++) {
    if (side[graph.adjacent[e]] == shrinking) pullIntoSeparator(graph.adjacent[e], shrinking);
  }
}

/**
 * One pass that moves the separator into one side, also by moves that worsen it, and keeps the best state seen. Returns
 * whether that is new.
 */
function pushInto(shrinking: i32): bool {
  heapSize = moveCount = 0;
  for (let v = 0; v < graph.size; v++) if (side[v] == SEPARATOR) enqueue(v, shrinking);
  let bestCost = currentCost();
  let bestCount = 0;
  for (let idle = 0; heapSize > 0 && idle < PATIENCE; idle++) {
    moveOut(popBest(), shrinking);
    if (currentCost() >= bestCost || weights[shrinking] < weights[1 - shrinking] >> 3) continue;
    bestCost = currentCost();
    bestCount = moveCount;
    idle = 0;
  }
  while (moveCount > bestCount) {
    const vertex = moves[--moveCount];
    place(vertex, side[vertex] == SEPARATOR ? shrinking : SEPARATOR);
  }
  return bestCount > 0;
}

function refine(): void {
  loss = ints(graph.size);
  heap = ints(graph.size + 1);
  heapIndex = ints(graph.size);
  moves = ints(2 * graph.size);
  const larger = <i32>(weights[1] > weights[0]);
  for (let pass = 0; pass < MAX_PASSES; pass++) if (!pushInto(larger ^ (pass & 1)) && pass > 0) break;
}

/** Pairs each vertex with its lightest free neighbour, in a scattered order. Returns the number of groups. */
function match(fine: Graph, mate: Ints): i32 {
  const size = fine.size;
  let groups = 0;
  for (let k = 0; k < size; k++) {
    // A step that is prime, and larger than any size, reaches every vertex.
    const vertex = <i32>((<u64>k * 2654435761) % size);
    if (mate[vertex] != NONE) continue;
    let best = vertex;
    for (let e = fine.start[vertex]; e < fine.start[vertex + 1]; e++) {
      const other = fine.adjacent[e];
      if (mate[other] == NONE && (best == vertex || fine.weight[other] < fine.weight[best])) best = other;
    }
    mate[vertex] = best;
    mate[best] = vertex;
    groups++;
  }
  return groups;
}

/** Leaves the split in `sides`, as the present one. */
function splitByLevels(fine: Graph, sides: Ints): void {
  const start = mark();
  const mate = nones(fine.size);
  const leader = ints(fine.size);
  if (fine.size <= COARSEST || match(fine, mate) > STALLED * fine.size) splitBySearch(fine, sides, leader, true);
  else {
    const coarse = contract(fine, mate, leader);
    const coarseSides = ints(coarse.size);
    splitByLevels(coarse, coarseSides);
    for (let group = 0; group < coarse.size; group++)
      sides[leader[group]] = sides[mate[leader[group]]] = coarseSides[group];
  }
  graph = fine;
  side = sides;
  weights[0] = weights[1] = weights[SEPARATOR] = 0;
  for (let v = 0; v < fine.size; v++) weights[sides[v]] += fine.weight[v];
  refine();
  release(start);
}

function isHeavy(factor: f64): bool {
  const weight = <f64>weights[SEPARATOR];
  return weight * weight * weight >= factor * graph.size;
}

/** Returns the cost. With `triesAll` it tries every root, and otherwise goes on only from a heavy separator. */
function splitBySearch(source: Graph, sides: Ints, queue: Ints, triesAll: bool): f64 {
  const start = mark();
  graph = source;
  side = ints(graph.size);
  let bestCost = Infinity;
  search(0, queue);
  for (let trial = 0; trial < MAX_TRIALS; trial++) {
    const level = search(queue[trial < 2 ? graph.size - 1 : graph.size / 2], queue);
    splitAtLevel(level, bestLevel(queue, level));
    refine();
    if (trial == 0 || currentCost() < bestCost) {
      bestCost = currentCost();
      sides.copy(side, graph.size);
    }
    if (!triesAll && !isHeavy(RETRY_WORTH)) break;
  }
  release(start);
  return bestCost;
}

/** Writes each vertex's side, and to `queue` the vertices in breadth-first order. False if it finds no split. */
export function findSeparator(source: Graph, sides: Ints, queue: Ints): bool {
  const cost = splitBySearch(source, sides, queue, false);
  if (!isHeavy(COARSENING_WORTH)) return cost < Infinity;
  const start = mark();
  const other = ints(source.size);
  splitByLevels(source, other);
  if (currentCost() < cost) sides.copy(other, source.size);
  release(start);
  return min(cost, currentCost()) < Infinity;
}
