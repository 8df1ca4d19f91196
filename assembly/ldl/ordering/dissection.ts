// Nested dissection: separators are ordered after the parts that they separate, and minimum degree does the rest.
import { Ints, ints, mark, release, zeros } from '../heap';
import { denseDegree, Graph, subgraph } from './graph';
import { orderByStages } from './minimum-degree';
import { findSeparator, SEPARATOR } from './separator';

const MAX_DEPTH = 8;
/** Minimum degree does as well on a part with fewer vertices. */
const SMALLEST_PART = 100;

/** Dissects the listed vertices of a graph, whose vertex v is `names[v]` in the whole. Its separator gets `stage`. */
function dissect(graph: Graph, names: Ints, vertices: Ints, count: i32, stage: i32, stages: Ints): void {
  if (stage == 0 || count < SMALLEST_PART) return;
  const heap = mark();
  const part = subgraph(graph, vertices, count);
  const partNames = ints(count);
  for (let k = 0; k < count; k++) partNames[k] = names[vertices[k]];
  const sides = ints(count);
  const queue = ints(count);
  if (findSeparator(part, sides, queue)) {
    for (let v = 0; v < count; v++) if (sides[v] == SEPARATOR) stages[partNames[v]] = stage;
    for (let side = 0; side < SEPARATOR; side++) {
      let size = 0;
      for (let k = 0; k < count; k++) if (sides[queue[k]] == side) vertices[size++] = queue[k];
      dissect(part, partNames, vertices, size, stage - 1, stages);
    }
  }
  release(heap);
}

export function orderByDissection(graph: Graph, result: Ints): void {
  const start = mark();
  const stages = zeros(graph.size);
  const heap = mark();
  const names = ints(graph.size);
  const vertices = ints(graph.size);
  const dense = denseDegree(graph);
  let count = 0;
  for (let v = 0; v < graph.size; v++) {
    names[v] = v;
    // A leaf makes no fill and separates nothing.
    if (graph.degree(v) > 1 && graph.degree(v) <= dense) vertices[count++] = v;
  }
  dissect(graph, names, vertices, count, MAX_DEPTH, stages);
  release(heap);
  orderByStages(graph, stages, MAX_DEPTH + 1, result);
  release(start);
}
