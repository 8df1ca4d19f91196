import Queue from 'tinyqueue';
import type { RowBlocks } from './blocks.js';

/** Columns that are eliminated together, and the later ones that their rows have entries in. */
interface Clique {
  readonly pivots: number[];
  readonly rest: number[];
}

/** The minimum-degree order on the graph of AᵀA (Tinney and Walker 1967). A dense matrix is one clique. */
export function cliquesOf(matrix: RowBlocks): Clique[] {
  const { n, heights } = matrix;
  const { start, column } = matrix.columns;
  if (heights.some((_, block) => matrix.widthOf(block) === n))
    return [{ pivots: Array.from({ length: n }, (_, j) => j), rest: [] }];
  const neighbours = Array.from({ length: n }, () => new Set<number>());
  const join = (members: ArrayLike<number>, from: number, to: number): void => {
    for (let a = from; a < to; a++) {
      const set = neighbours[members[a]];
      for (let b = from; b < to; b++) if (a !== b) set.add(members[b]);
    }
  };
  heights.forEach((_, block) => join(column, start[block], start[block + 1]));

  // Each entry is degree·n + column, and is stale if the degree has changed since.
  const queue = new Queue<number>(neighbours.map((set, j) => set.size * n + j));
  const isDone = new Uint8Array(n);
  const cliques: Clique[] = [];
  for (let key = queue.pop(); key !== undefined; key = queue.pop()) {
    const pivot = key % n;
    if (isDone[pivot] || key !== neighbours[pivot].size * n + pivot) continue;
    const around = [...neighbours[pivot]];
    join(around, 0, around.length);
    // A neighbour that has no others outside the clique goes with the pivot.
    const pivots = [pivot, ...around.filter((j) => neighbours[j].size === around.length)];
    for (const j of pivots) {
      isDone[j] = 1;
      neighbours[j].clear();
    }
    const rest = around.filter((j) => !isDone[j]);
    for (const j of rest) {
      for (const gone of pivots) neighbours[j].delete(gone);
      queue.push(neighbours[j].size * n + j);
    }
    cliques.push({ pivots, rest });
  }
  return cliques;
}
