// One long row would make all of R dense. So its square (Σ aₖ)² is written as the least Σ K·(aₖ + sₖ − sₖ₋₁)² over K pieces,
// with free links s between them (Adlers and Björck 2000). That changes neither the solution nor its covariance.
import { RowBlocks } from './blocks.js';

/** A row is long from this many entries on, and is cut into pieces of so many. */
const ENTRIES = { long: 200, piece: 8 };
/** Every long row widens each front, so there may be one for each so many entries of the shortest. */
const ENTRIES_PER_ROW = 20;

interface Stretched {
  /** The links are its last columns. */
  readonly matrix: RowBlocks;
  /** Takes in the original's present values. */
  readonly refresh?: () => void;
}

export function stretched(given: RowBlocks): Stretched {
  const blocks = [...given.heights.keys()];
  const long = blocks.filter((block) => given.widthOf(block) >= ENTRIES.long);
  const longRows = long.reduce((sum, block) => sum + given.heights[block], 0);
  if (longRows === 0 || long.some((block) => given.widthOf(block) < ENTRIES_PER_ROW * longRows))
    return { matrix: given };

  const [start, column, heights]: number[][] = [[0], [], []];
  /** For each value: where it comes from, or -1 for the number 1, and its factor. */
  const [origins, factors]: number[][] = [[], []];
  const take = (origin: number, factor: number): void => void (origins.push(origin), factors.push(factor));
  const link = (j: number, sign: number): void => void (column.push(j), take(-1, sign));
  let n = given.n;
  for (const block of blocks) {
    const [first, width] = [given.columns.start[block], given.widthOf(block)];
    const [from, to] = [given.offsets[block], given.offsets[block + 1]];
    if (width < ENTRIES.long) {
      start.push(column.push(...given.columns.column.subarray(first, first + width)));
      heights.push(given.heights[block]);
      for (let at = from; at < to; at++) take(at, 1);
      continue;
    }
    const root = Math.sqrt(Math.ceil(width / ENTRIES.piece));
    for (let at = from; at < to; at += width + 1) {
      for (let k = 0; k < width;) {
        const isFirst = k === 0;
        for (const end = Math.min(width, k + ENTRIES.piece); k < end; k++) {
          column.push(given.columns.column[first + k]);
          take(at + k, root);
        }
        if (!isFirst) link(n - 1, -1);
        if (k < width) link(n++, 1);
        take(at + width, isFirst ? root : 0);
        start.push(column.length);
        heights.push(1);
      }
    }
  }
  const columns = { start: Int32Array.from(start), column: Int32Array.from(column) };
  const matrix = new RowBlocks(n, columns, Int32Array.from(heights));
  const refresh = (): void =>
    origins.forEach((origin, k) => (matrix.values[k] = factors[k] * (origin < 0 ? 1 : given.values[origin])));
  return { matrix, refresh };
}
