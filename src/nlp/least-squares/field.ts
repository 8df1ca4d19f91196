import { Degree, type Problem } from '../../core/problem.js';
import type { SparsePattern } from '../../core/sparse.js';
import { layoutOf, type Layout } from './layout.js';

export type Box = Pick<Problem, 'lower' | 'upper'>;

/** Rows are worked on this many at a time, which keeps them in the cache. */
export const BLOCK_ROWS = 128;

/** Some rows of one group. */
export class Block {
  group = 0;
  /** Its first row's place in the layout's order. */
  first = 0;
  count = 0;
  readonly rows: Int32Array;
  readonly values: Float64Array;
  /** `count` for each of the group's columns, with room for one more column. A visitor may overwrite them. */
  readonly entries: Float64Array;

  constructor(private readonly layout: Layout) {
    const { start, columns } = layout;
    let [height, size] = [0, 0];
    for (let g = 0; g < start.length - 1; g++) {
      const count = Math.min(BLOCK_ROWS, start[g + 1] - start[g]);
      height = Math.max(height, count);
      size = Math.max(size, count * (columns.start[g + 1] - columns.start[g] + 1));
    }
    [this.rows, this.values, this.entries] = [new Int32Array(height), new Float64Array(height), new Float64Array(size)];
  }

  /** Becomes each block of the layout in turn, with its `rows` set. */
  each(visit: (block: Block) => void): void {
    const { start, rows } = this.layout;
    for (let g = 0; g < start.length - 1; g++) {
      for (let first = start[g]; first < start[g + 1]; first += BLOCK_ROWS) {
        this.group = g;
        this.first = first;
        this.count = Math.min(BLOCK_ROWS, start[g + 1] - first);
        for (let i = 0; i < this.count; i++) this.rows[i] = rows ? rows[first + i] : first + i;
        visit(this);
      }
    }
  }
}

/** A vector function of the parameters. Its Jacobian comes in blocks, and so need never be in memory at once. */
export interface Field {
  readonly layout: Layout;
  readonly values: (x: Float64Array, out: Float64Array) => void;
  readonly sweep: (x: Float64Array, visit: (block: Block) => void) => void;
  /** The same function with the columns of only those parameters in which, taken together, it is affine. */
  readonly linearPart?: Field;
  /** Present if the Jacobian comes from differences. */
  readonly differences?: {
    /** Of each value, where it has been measured. */
    readonly noise?: Float64Array;
    readonly isNoisy: (row: number) => boolean;
    /** Forgets the steps, which suit only the neighbourhood where they were chosen. */
    readonly reset: () => void;
    /** By how much a column of this norm may be wrong, where the values have this noise. */
    readonly errorOf: (j: number, norm: number, noise: number) => number;
  };
}

/** A field whose whole Jacobian is written at once. It is kept until x changes. */
export function storedField(
  pattern: SparsePattern,
  n: number,
  values: Field['values'],
  jacobian: (x: Float64Array, entries: Float64Array, valuesAtX: Float64Array) => void,
): Field {
  const { start } = pattern;
  const layout = layoutOf(pattern, n);
  const block = new Block(layout);
  const [at, all, entries] = [n, start.length - 1, pattern.column.length].map((size) => new Float64Array(size));
  at.fill(NaN);
  const sweep: Field['sweep'] = (x, visit) => {
    if (at.some((value, j) => value !== x[j])) {
      at.fill(NaN);
      values(x, all);
      jacobian(x, entries, all);
      at.set(x);
    }
    block.each(({ rows, count }) => {
      for (let i = 0; i < count; i++) {
        block.values[i] = all[rows[i]];
        for (let k = start[rows[i]], to = i; k < start[rows[i] + 1]; k++, to += count) block.entries[to] = entries[k];
      }
      visit(block);
    });
  };
  return { layout, values, sweep };
}

/** The parameters within their bounds as a problem with these rows, which are free, and no functions yet. */
export function frameOf(
  { lower, upper }: Box,
  jacobianPattern: SparsePattern,
): Omit<Problem, 'values' | 'derivatives'> {
  const [n, m] = [lower.length, jacobianPattern.start.length - 1];
  return {
    n,
    m,
    lower,
    upper,
    rowLower: new Float64Array(m).fill(-Infinity),
    rowUpper: new Float64Array(m).fill(Infinity),
    integer: new Uint8Array(n),
    complements: [],
    maximize: false,
    objectiveDegree: Degree.General,
    rowDegree: new Uint8Array(m).fill(Degree.General),
    jacobianPattern,
  };
}
