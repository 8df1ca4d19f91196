// Least squares by multifrontal QR (Davis 2011), of which a dense matrix is the case of one front. Columns are pivoted
// within each front, and one with nothing left above its tolerance is dependent (Heath 1982).
import type { RowBlocks } from './blocks.js';
import { planFronts, type Front, type Plan } from './fronts.js';
import { eliminate, sumOfSquares, swap } from './householder.js';
import { stretched } from './stretching.js';

/** The next column is the pivot, with no search, if it is sure to be at least this share of the best. */
const SURE_PIVOT = 0.3;
/** As a multiple of its tolerance. */
const FIRM = 1e3;
/** The share of its norm by which rounding may spoil a column, or what the others leave of it. */
export const COLUMN_ROUNDING = 1e-13;

export class SparseQr {
  readonly plan: Plan;
  /** By fronts: the rows of R in the front's `order`, each with its entry of Qᵀb last. */
  readonly factor: Float64Array;
  /** Of each column: the norm that the independent ones before it leave. */
  readonly remainders: Float64Array;
  /** Those given, with what the errors of earlier fronts add. */
  readonly tolerances: Float64Array;
  /** The number of independent columns, and of the others that are not held. */
  rank = 0;
  deficiency = 0;
  private readonly matrix: RowBlocks;
  private readonly refresh: (() => void) | undefined;
  private readonly links: number;
  private readonly given: Float64Array;
  private readonly norms: Float64Array;
  private readonly rests: Float64Array;
  private readonly work: Float64Array;
  private readonly vector: Float64Array;

  constructor(matrix: RowBlocks) {
    ({ matrix: this.matrix, refresh: this.refresh } = stretched(matrix));
    const { n } = this.matrix;
    this.links = n - matrix.n;
    const { sizes } = (this.plan = planFronts(this.matrix));
    [this.factor, this.rests, this.work] = [sizes.factor, sizes.rest, sizes.work].map((size) => new Float64Array(size));
    [this.remainders, this.tolerances, this.vector] = [n, n, n].map((size) => new Float64Array(size));
    this.norms = new Float64Array(n).fill(Math.SQRT2);
    this.given = new Float64Array(n).fill(COLUMN_ROUNDING);
  }

  /**
   * Of the matrix as it is now, above the diagonal `damping`. Each column has a norm, and a tolerance by which it may be
   * wrong. One whose tolerance is infinite is held at 0.
   */
  factorize(norms: Float64Array, tolerances: Float64Array, damping?: Float64Array): void {
    this.refresh?.();
    this.norms.set(norms);
    this.given.set(tolerances);
    this.tolerances.set(this.given);
    this.rank = -this.links;
    this.deficiency = 0;
    for (const front of this.plan.fronts) {
      this.assemble(front, damping);
      this.eliminatePivots(front);
      this.keep(front);
      this.rank += front.rank;
      this.deficiency += front.free - front.rank;
    }
  }

  isDependent(j: number): boolean {
    return this.tolerances[j] < Infinity && !(this.remainders[j] > this.tolerances[j]);
  }

  /** The number of columns that are independent beyond any doubt about their tolerances. */
  firmRank(): number {
    const { remainders, tolerances } = this;
    return remainders.reduce((rank, left, j) => rank + Number(left > FIRM * tolerances[j]), -this.links);
  }

  /** The d of least ‖A·d + b‖ that is 0 in the dependent columns. */
  solve(out: Float64Array): void {
    for (const { order, rank, factorOffset } of this.plan.fronts) {
      for (let i = 0; i < rank; i++)
        this.vector[order[i]] = -this.factor[factorOffset + (i + 1) * (order.length + 1) - 1];
    }
    this.backward(out);
  }

  /** out = (AᵀA)⁻¹·force, in the independent columns. */
  solveNormal(force: Float64Array, out: Float64Array): void {
    this.vector.fill(0).set(force);
    for (const front of this.plan.fronts) this.forward(front, this.vector);
    this.backward(out);
  }

  /** One front's part of solving Rᵀy = g in place. A dependent column is left with g's component in its null vector. */
  forward({ order, rank, factorOffset }: Front, vector: Float64Array): void {
    const { factor } = this;
    for (let i = 0, at = factorOffset; i < rank; i++, at += order.length + 1) {
      const y = (vector[order[i]] /= factor[at + i]);
      if (y !== 0) for (let c = i + 1; c < order.length; c++) vector[order[c]] -= factor[at + c] * y;
    }
  }

  private backward(out: Float64Array): void {
    const { factor, vector } = this;
    const { fronts } = this.plan;
    for (let f = fronts.length - 1; f >= 0; f--) {
      const { order, rank, pivots, factorOffset } = fronts[f];
      for (let i = rank; i < pivots; i++) vector[order[i]] = 0;
      for (let i = rank - 1; i >= 0; i--) {
        const at = factorOffset + i * (order.length + 1);
        let sum = vector[order[i]];
        for (let c = i + 1; c < order.length; c++) sum -= factor[at + c] * vector[order[c]];
        vector[order[i]] = sum / factor[at + i];
      }
    }
    for (let j = 0; j < out.length; j++) out[j] = vector[j];
  }

  private assemble({ columns, order, height, sources, dampingRows }: Front, damping?: Float64Array): void {
    const work = this.work.fill(0, 0, height * (columns.length + 1));
    for (const { isBlock, offset, places, rows } of sources) {
      const values = isBlock ? this.matrix.values : this.rests;
      for (let r = 0, at = offset; r < rows.length; r++) {
        for (let k = 0; k < places.length; k++) work[places[k] * height + rows[r]] = values[at++];
      }
    }
    for (let i = 0; i < dampingRows.length; i++) {
      order[i] = columns[i];
      if (damping && columns[i] < damping.length) work[i * height + dampingRows[i]] = damping[columns[i]];
    }
  }

  private eliminatePivots(front: Front): void {
    const { order, pivots, height } = front;
    let free = pivots;
    for (let i = pivots - 1; i >= 0; i--) if (this.tolerances[order[i]] === Infinity) this.exchange(front, i, --free);
    let rank = 0;
    for (; rank < free; rank++) {
      const pivot = this.pivotFrom(front, rank, free);
      if (pivot < 0) break;
      this.exchange(front, rank, pivot);
      eliminate(this.work, height, order.length + 1, rank, rank);
    }
    for (let i = free; i < pivots; i++) this.measure(front, i, rank);
    front.rank = rank;
    front.free = free;
  }

  /** The column of which most is left, as a multiple of its tolerance. -1 if all are dependent. */
  private pivotFrom(front: Front, first: number, end: number): number {
    const { norms, tolerances } = this;
    const { order } = front;
    let most = 0;
    for (let i = first; i < end; i++) most = Math.max(most, norms[order[i]] / tolerances[order[i]] || 0);
    let [best, pivot] = [1, -1];
    for (let i = first; i < end && (pivot < 0 || best < SURE_PIVOT * most); i++) {
      const ratio = this.measure(front, i, first) / tolerances[order[i]];
      if (ratio > best) [best, pivot] = [ratio, i];
    }
    return pivot;
  }

  private measure({ order, height }: Front, place: number, row: number): number {
    const squares = sumOfSquares(this.work, place * height + row, (place + 1) * height);
    return (this.remainders[order[place]] = Math.sqrt(squares));
  }

  private exchange({ order, height }: Front, a: number, b: number): void {
    if (a === b) return;
    swap(this.work, a * height, b * height, height, 1);
    [order[a], order[b]] = [order[b], order[a]];
  }

  /** Keeps the rows of R, and reduces the others to a triangle for the parent. */
  private keep(front: Front): void {
    const { work, factor, rests, tolerances } = this;
    const { order, pivots, rank, height, restHeight } = front;
    const width = order.length;
    for (let i = 0, at = front.factorOffset; i < rank; i++, at += width + 1) {
      for (let c = i; c <= width; c++) factor[at + c] = work[c * height + i];
      // A later column loses a multiple of this one, and so gains that multiple of its error.
      const error = this.given[order[i]] / factor[at + i];
      for (let c = pivots; c < width; c++)
        tolerances[order[c]] = Math.sqrt(tolerances[order[c]] ** 2 + (error * factor[at + c]) ** 2);
    }
    for (let r = 0, at = front.restOffset; r < restHeight; r++, at += width - pivots + 1) {
      if (rank + r < height) eliminate(work, height, width + 1, rank + r, pivots + r);
      for (let c = pivots + r; c <= width; c++)
        rests[at + c - pivots] = rank + r < height ? work[c * height + rank + r] : 0;
    }
  }
}
