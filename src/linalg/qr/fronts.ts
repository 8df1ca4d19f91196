// The symbolic part of the multifrontal QR factorisation: which rows and columns meet in each dense front.
import type { RowBlocks } from './blocks.js';
import { cliquesOf } from './ordering.js';

/** Rows that a front takes in: a block of the matrix, or the triangle that a child has left over. */
interface Source {
  readonly isBlock: boolean;
  /** In the matrix's values, or in the pool of those triangles. */
  readonly offset: number;
  /** The front's column for each of its own, and the front's row for each of its own. */
  readonly places: number[];
  readonly rows: number[];
}

export class Front {
  readonly sources: Source[] = [];
  /** The row that damps each pivot. */
  readonly dampingRows: number[] = [];
  parent: Front | undefined;
  height = 0;
  /** Where its rows of R, and the triangle that it leaves over, begin in their pools. */
  factorOffset = 0;
  restOffset = 0;
  /** As last factorised: the columns, of which the first `rank` pivots are independent, and the next up to `free` are not. */
  readonly order: number[];
  rank = 0;
  free = 0;

  /** The first `pivots` of its columns are eliminated here. */
  constructor(
    readonly columns: readonly number[],
    readonly pivots: number,
  ) {
    this.order = columns.slice();
  }

  get restHeight(): number {
    return Math.min(this.columns.length - this.pivots, this.height);
  }
}

export interface Plan {
  /** Each precedes its parent. */
  readonly fronts: readonly Front[];
  readonly frontOf: readonly Front[];
  /** The lengths of the two pools, and of the largest front. */
  readonly sizes: { factor: number; rest: number; work: number };
}

export function planFronts(matrix: RowBlocks): Plan {
  const cliques = cliquesOf(matrix);
  const [position, frontOf] = [new Int32Array(matrix.n), new Array<Front>(matrix.n)];
  cliques.flatMap(({ pivots }) => pivots).forEach((j, k) => (position[j] = k));
  const fronts = cliques.map(({ pivots, rest }) => {
    const front = new Front([...pivots, ...rest.sort((a, b) => position[a] - position[b])], pivots.length);
    for (const j of pivots) frontOf[j] = front;
    return front;
  });
  /** A source's places are the matrix's columns until its front is laid out. */
  const send = (columns: number[], height: number, offset: number, isBlock: boolean): Front | undefined => {
    if (columns.length === 0) return undefined;
    const front = frontOf[columns.reduce((first, j) => (position[j] < position[first] ? j : first))];
    front.sources.push({ isBlock, offset, places: columns, rows: new Array<number>(height).fill(0) });
    return front;
  };
  const { start, column } = matrix.columns;
  matrix.heights.forEach((height, block) =>
    send([...column.subarray(start[block], start[block + 1])], height, matrix.offsets[block], true),
  );

  const sizes = { factor: 0, rest: 0, work: 0 };
  const placeOf = new Int32Array(matrix.n);
  for (const front of fronts) {
    const { columns, pivots } = front;
    columns.forEach((j, place) => (placeOf[j] = place));
    for (const { places } of front.sources) {
      places.forEach((j, k) => (places[k] = placeOf[j]));
      places.push(columns.length);
    }
    layOutRows(front);
    [front.factorOffset, front.restOffset] = [sizes.factor, sizes.rest];
    sizes.factor += pivots * (columns.length + 1);
    sizes.rest += front.restHeight * (columns.length - pivots + 1);
    sizes.work = Math.max(sizes.work, front.height * (columns.length + 1));
    front.parent = send(columns.slice(pivots), front.restHeight, front.restOffset, false);
  }
  return { fronts, frontOf, sizes };
}

/** Sorts the rows by the column of their first entry, if each source is a triangle, so that reflections end early. */
function layOutRows(front: Front): void {
  const { columns, pivots, sources } = front;
  const next = columns.map((_, place) => Number(place < pivots));
  for (const { places, rows } of sources) rows.forEach((_, r) => next[places[r]]++);
  next.forEach((count, place) => ((next[place] = front.height), (front.height += count)));
  for (const { places, rows } of sources) rows.forEach((_, r) => (rows[r] = next[places[r]]++));
  for (let place = 0; place < pivots; place++) front.dampingRows.push(next[place]);
}
