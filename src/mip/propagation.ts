import type { Rows } from '../lp/linear-model.js';
import type { Box } from './box.js';

/** A row counts as violated only beyond this, relative to its terms. */
const TOLERANCE = 1e-6;
/** Among larger terms, a bound is widened by the rounding error of their sum. */
const EXACT_ENOUGH = 1e6;
const ROUNDING = 1e-15;
/**
 * The bounds of continuous variables carry the rounding errors of the rows that they came from. A coefficient that is
 * less than this share of theirs would magnify those errors, so it gives no bound.
 */
const FAINT = 1e-6;
/** A continuous bound is followed only if it takes this share off the range; smaller gains creep on for ever. */
const LEAST_GAIN = 0.05;
const LARGEST_USEFUL_BOUND = 1e9;
const MOST_SWEEPS = 10;

/** Narrows a box to the bounds that linear rows imply. */
export class Propagator {
  /** The variables that the last run narrowed, some of them more than once. */
  readonly narrowed: number[] = [];
  /** Matrix entries read so far. */
  work = 0;
  private readonly rowsOfColumn: number[][];
  /** A side is 2·row for the row's upper bound and 2·row + 1 for its lower. At 2j, those that a rise of x[j] strains. */
  private readonly strained: number[][];
  private readonly queue: number[] = [];
  private readonly queued: Uint8Array;

  constructor(
    readonly rows: Rows,
    private readonly integer: Uint8Array,
  ) {
    const { start, column, value } = rows.matrix;
    this.queued = new Uint8Array(2 * rows.rowLower.length);
    this.rowsOfColumn = Array.from(integer, () => []);
    this.strained = Array.from({ length: 2 * integer.length }, () => []);
    for (let i = 0; i < rows.rowLower.length; i++) {
      for (let k = start[i]; k < start[i + 1]; k++) {
        this.rowsOfColumn[column[k]].push(i);
        if (rows.rowUpper[i] < Infinity) this.strained[2 * column[k] + Number(value[k] < 0)].push(2 * i);
        if (rows.rowLower[i] > -Infinity) this.strained[2 * column[k] + Number(value[k] > 0)].push(2 * i + 1);
      }
    }
  }

  rowsOf(variable: number): readonly number[] {
    return this.rowsOfColumn[variable];
  }

  /** Starts from the rows of the `changed` variables, or from every row. Returns false if the box has no solution. */
  run(box: Box, changed?: readonly number[]): boolean {
    const { queue, queued } = this;
    this.narrowed.length = 0;
    if (!changed) for (let side = 0; side < queued.length; side++) this.enqueue(side);
    else for (const j of changed) for (let end = 2 * j; end < 2 * j + 2; end++) this.enqueueStrained(end);
    const lastWork = this.work + MOST_SWEEPS * (this.rows.matrix.column.length + 100);
    let feasible = true;
    for (let head = 0; head < queue.length; head++) {
      const side = queue[head];
      queued[side] = 0;
      if (feasible && this.work < lastWork) feasible = this.narrow(box, side >> 1, side & 1 ? -1 : 1);
    }
    queue.length = 0;
    return feasible;
  }

  /** Applies side·row ≤ side·bound. */
  private narrow(box: Box, row: number, side: number): boolean {
    const bound = side > 0 ? this.rows.rowUpper[row] : -this.rows.rowLower[row];
    if (bound === Infinity) return true;
    const { start, column, value } = this.rows.matrix;
    const { lower, upper } = box;
    let slack = bound;
    let size = Math.abs(bound);
    let unbounded = 0;
    let widest = 0;
    let steepest = 0;
    this.work += start[row + 1] - start[row];
    for (let k = start[row]; k < start[row + 1]; k++) {
      const a = side * value[k];
      const j = column[k];
      const least = a > 0 ? a * lower[j] : a < 0 ? a * upper[j] : 0;
      const width = Math.abs(a) * (upper[j] - lower[j]);
      if (width > widest) widest = width;
      if (!this.integer[j] && Math.abs(a) > steepest) steepest = Math.abs(a);
      if (least === -Infinity) unbounded++;
      else {
        slack -= least;
        if (Math.abs(least) > size) size = Math.abs(least);
      }
    }
    if (unbounded > 1 || (unbounded === 0 && widest <= slack)) return true;
    if (unbounded === 0 && slack < -TOLERANCE * Math.max(1, size)) return false;
    const room = (unbounded === 0 ? Math.max(0, slack) : slack) + (size > EXACT_ENOUGH ? ROUNDING * size : 0);
    for (let k = start[row]; k < start[row + 1]; k++) {
      const a = side * value[k];
      const j = column[k];
      if (Math.abs(a) <= FAINT * steepest) continue;
      const from = a > 0 ? lower[j] : upper[j];
      if (unbounded === 0 ? Math.abs(a) * (upper[j] - lower[j]) > room : !Number.isFinite(from)) {
        this.impose(box, j, Math.sign(a), (unbounded === 0 ? from : 0) + room / a, a);
      }
    }
    return true;
  }

  /** Takes direction·x[j] ≤ direction·bound, if it is worth having. */
  private impose({ lower, upper }: Box, j: number, direction: number, bound: number, coefficient: number): void {
    const least = direction > 0 ? lower[j] : -upper[j];
    const most = direction > 0 ? upper[j] : -lower[j];
    let next = direction * bound;
    if (!(Math.abs(next) < LARGEST_USEFUL_BOUND)) return;
    if (this.integer[j]) next = Math.floor(next + Math.min(0.5, TOLERANCE / Math.min(1, Math.abs(coefficient))));
    else if ((next - least) * Math.max(1, Math.abs(coefficient)) < 1e-10 * Math.max(1, Math.abs(next))) next = least;
    else if (most - next < Math.max(1e-6, LEAST_GAIN * Math.min(most - least, 1 + Math.abs(next)))) return;
    if (next >= most) return;
    if (direction > 0) upper[j] = Math.max(next, least);
    else lower[j] = 0 - Math.max(next, least);
    this.narrowed.push(j);
    this.enqueueStrained(2 * j + Number(direction > 0));
  }

  private enqueueStrained(end: number): void {
    const sides = this.strained[end];
    for (let k = 0; k < sides.length; k++) this.enqueue(sides[k]);
  }

  private enqueue(side: number): void {
    if (this.queued[side]) return;
    this.queued[side] = 1;
    this.queue.push(side);
  }
}

/** The largest value of side·row over the box. */
export function largestActivity({ matrix }: Rows, row: number, side: number, { lower, upper }: Box): number {
  let sum = 0;
  for (let k = matrix.start[row]; k < matrix.start[row + 1]; k++) {
    const a = side * matrix.value[k];
    if (a !== 0) sum += a * (a > 0 ? upper : lower)[matrix.column[k]];
  }
  return sum;
}
