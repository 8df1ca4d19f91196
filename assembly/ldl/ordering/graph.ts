import { accumulate, create, Ints, ints, mark, NONE, nones, release, zeros } from '../heap';
import { Matrix } from '../matrix';

/** An undirected graph without loops. A vertex stands for `weight` rows of the matrix. */
@unmanaged
export class Graph {
  size: i32;
  start: Ints;
  adjacent: Ints;
  weight: Ints;

  @inline
  degree(vertex: i32): i32 {
    return this.start[vertex + 1] - this.start[vertex];
  }
}

export function createGraph(size: i32, edgeEnds: i32): Graph {
  const graph = create<Graph>();
  graph.size = size;
  graph.start = zeros(size + 2);
  graph.weight = ints(size);
  graph.adjacent = ints(edgeEnds);
  return graph;
}

export function graphOf(matrix: Matrix): Graph {
  const size = matrix.size;
  const start = matrix.start;
  const column = matrix.column;
  const graph = createGraph(size, 2 * (start[size] - size));
  const adjacent = graph.adjacent;
  // Shifted by one, the offsets serve as cursors and end up in place.
  const cursor = graph.start.from(1);
  for (let i = 0; i < size; i++) {
    const diagonal = start[i + 1] - 1;
    graph.weight[i] = 1;
    cursor[i + 1] += diagonal - start[i];
    for (let k = start[i]; k < diagonal; k++) cursor[column[k] + 1] += 1;
  }
  accumulate(cursor, size);
  for (let i = 0; i < size; i++) {
    for (let k = start[i], diagonal = start[i + 1] - 1; k < diagonal; k++) {
      const j = column[k];
      adjacent[cursor[i]++] = j;
      adjacent[cursor[j]++] = i;
    }
  }
  return graph;
}

/** Appends to `merged` the groups next to a vertex of `group`. `lastSeen` keeps each from being listed twice. */
function addNeighbours(graph: Graph, vertex: i32, groupOf: Ints, lastSeen: Ints, merged: Graph): void {
  const group = groupOf[vertex];
  const adjacent = graph.adjacent;
  let end = merged.start[group + 1];
  lastSeen[group] = group;
  for (let e = graph.start[vertex], last = graph.start[vertex + 1]; e < last; e++) {
    const other = groupOf[adjacent[e]];
    merged.adjacent[end] = other;
    end += <i32>(lastSeen[other] != group);
    lastSeen[other] = group;
  }
  merged.start[group + 1] = end;
  merged.weight[group] += graph.weight[vertex];
}

/** Merges each vertex with its mate, which may be itself. Writes each group's lower vertex to `leader`. */
export function contract(graph: Graph, mate: Ints, leader: Ints): Graph {
  let count = 0;
  for (let v = 0; v < graph.size; v++) if (mate[v] >= v) leader[count++] = v;
  const merged = createGraph(count, graph.start[graph.size] + 1);
  const heap = mark();
  const groupOf = ints(graph.size);
  const lastSeen = nones(count);
  for (let group = 0; group < count; group++) groupOf[leader[group]] = groupOf[mate[leader[group]]] = group;
  for (let group = 0; group < count; group++) {
    const vertex = leader[group];
    merged.start[group + 1] = merged.start[group];
    merged.weight[group] = 0;
    addNeighbours(graph, vertex, groupOf, lastSeen, merged);
    if (mate[vertex] != vertex) addNeighbours(graph, mate[vertex], groupOf, lastSeen, merged);
  }
  release(heap);
  return merged;
}

function copyVertex(graph: Graph, vertex: i32, index: Ints, part: Graph): void {
  const own = index[vertex];
  const adjacent = graph.adjacent;
  let end = part.start[own];
  for (let e = graph.start[vertex], last = graph.start[vertex + 1]; e < last; e++) {
    const other = index[adjacent[e]];
    part.adjacent[end] = other;
    end += <i32>(other != NONE);
  }
  part.start[own + 1] = end;
  part.weight[own] = graph.weight[vertex];
}

/** The graph on the listed vertices alone, numbered as in the list. */
export function subgraph(graph: Graph, vertices: Ints, count: i32): Graph {
  let edgeEnds = 1;
  for (let k = 0; k < count; k++) edgeEnds += graph.degree(vertices[k]);
  const part = createGraph(count, edgeEnds);
  const heap = mark();
  const index = nones(graph.size);
  for (let k = 0; k < count; k++) index[vertices[k]] = k;
  for (let k = 0; k < count; k++) copyVertex(graph, vertices[k], index, part);
  release(heap);
  return part;
}

/** A vertex with more neighbours than this is ordered last: it would slow an ordering down and mislead it. */
export function denseDegree(graph: Graph): i32 {
  return max(40, <i32>(10 * sqrt(<f64>graph.size)));
}
