import { entriesByColumn, type ByColumn } from '../core/grouping.js';
import type { SparsePattern } from '../core/sparse.js';
import { bind } from '../wasm/loops.js';
import type { LiftedFunctions } from './lifted.js';
import { RowCombinations } from './row-combinations.js';
import { TotalGradients } from './total-gradients.js';

const TOO_LARGE =
  'The Hessian has too many entries to store. Use hessopt=lbfgs, or hessopt=product with algorithm=cg, or give the ' +
  'long sums inside nonlinear functions variables of their own.';

/**
 * The Hessian in x from the lifted one, W, by sparse forward-over-reverse mode. With T(c) the gradient in x of column c,
 *
 *     R(c) = Σ_j W[c, j]·T(j) + Σ_{intermediates p that use c} (∂p/∂c)·R(p),
 *
 * taken from the last intermediate down to the variables, whose R are the Hessian's rows.
 */
export class ChainedHessian {
  readonly pattern: SparsePattern;
  private readonly rows: RowCombinations;
  private readonly gradients: TotalGradients;
  /** The scaled partials for T, then the partials, then W. */
  private readonly coefficients: Float64Array;
  private readonly liftedEntries: Float64Array;
  /** As last evaluated. */
  readonly entries: Float64Array;
  private readonly scalePartials: () => void;
  private readonly combine: () => void;

  constructor(private readonly lifted: LiftedFunctions) {
    const { n, intermediates } = lifted;
    const hessian = lifted.hessianPattern();
    const partialCount = lifted.jacobian.value.length;
    const below = entriesByColumn(hessian, n + intermediates);
    const isCurved = (c: number): boolean =>
      hessian.start[c] < hessian.start[c + 1] || below.start[c] < below.start[c + 1];
    this.rows = new RowCombinations(n, TOO_LARGE, lifted.space);
    this.gradients = new TotalGradients(lifted, (f) => f < intermediates && isCurved(n + f), this.rows);
    this.refuseDenseBlocks(hessian);
    this.planRows(below, partialCount);
    this.rows.allocate();

    const firstRow = this.rows.rowCount - n;
    this.pattern = this.rows.builder.pattern(firstRow);
    this.entries = this.rows.value.subarray(this.rows.builder.start.data[firstRow]);
    this.coefficients = lifted.space.reals(2 * partialCount + hessian.column.length);
    this.liftedEntries = this.coefficients.subarray(2 * partialCount);
    this.scalePartials = bind(lifted.space, () => this.gradients.scalePartials(this.coefficients, true));
    this.combine = bind(lifted.space, () => this.rows.evaluate(this.coefficients, true));
  }

  evaluate(entries: Float64Array): void {
    const partials = this.lifted.jacobian.value;
    this.scalePartials();
    this.coefficients.set(partials, partials.length);
    this.lifted.hessian(this.liftedEntries);
    this.combine();
    entries.set(this.entries);
  }

  private gradientSource(c: number): number {
    return c < this.lifted.n ? c : this.gradients.source[c - this.lifted.n];
  }

  /** Each entry of W fills a block, so the usual cause of too large a Hessian shows before any memory is taken. */
  private refuseDenseBlocks({ start, column }: SparsePattern): void {
    const lengthOf = (c: number): number => this.rows.lengthOf(this.gradientSource(c));
    for (let c = this.lifted.n; c < start.length - 1; c++) {
      for (let k = start[c]; k < start[c + 1]; k++) this.rows.checkRoomFor((lengthOf(c) * lengthOf(column[k])) / 2);
    }
  }

  private planRows(below: ByColumn, partialCount: number): void {
    const { lifted, rows } = this;
    const { n, intermediates } = lifted;
    const { start, column } = lifted.hessianPattern();
    const users = entriesByColumn(lifted.jacobian, n + intermediates, intermediates);
    const reverseSource = new Int32Array(intermediates);
    const addCurvature = (j: number, entry: number): void => rows.add(this.gradientSource(j), 2 * partialCount + entry);
    const planRow = (c: number): number => {
      for (let k = start[c]; k < start[c + 1]; k++) addCurvature(column[k], k);
      for (let place = below.start[c]; place < below.start[c + 1]; place++) {
        const k = below.items[place];
        if (below.row[k] > c && below.row[k] >= n) addCurvature(below.row[k], k);
      }
      for (let place = users.start[c]; place < users.start[c + 1]; place++) {
        const k = users.items[place];
        rows.add(reverseSource[users.row[k]], partialCount + k);
      }
      return rows.endRow(Math.min(c, n - 1));
    };
    for (let f = intermediates - 1; f >= 0; f--) reverseSource[f] = planRow(n + f);
    for (let j = 0; j < n; j++) planRow(j);
  }
}
