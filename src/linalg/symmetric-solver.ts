import type { Helper } from '../core/monitor.js';
import type { SparsePattern } from '../core/sparse.js';
import { Arena } from './arena.js';
import { explained, sharedKernels } from './kernels.js';

/** How many eigenvalues are negative and how many are zero to working precision. */
export interface Inertia {
  readonly negative: number;
  readonly zero: number;
}

/** The least acceptable ratio of a pivot to the entries that it eliminates, from the fastest to the safest. */
const PIVOT_THRESHOLDS = [1e-8, 1e-5, 1e-2, 0.3];
/** A cone program needs no inertia, and near its optimum the usual threshold delays enough pivots to cost ten times the work. */
const CONVEX_THRESHOLDS = [1e-11, ...PIVOT_THRESHOLDS];
const REFINEMENT_TOLERANCE = 1e-10;
/** A smaller matrix, or less time saved in a factorisation, does not repay a thread's start and its 12 MB. */
const HELPED = { entries: 50_000, nanoseconds: 2e6 };

/** Asked between the slices of a long factorisation, with its predicted seconds. True abandons it. */
type Interrupt = (seconds: number) => boolean;

/** Sparse LDLᵀ factorisation of symmetric indefinite matrices that share one pattern. Needs `loadKernels()` first. */
export class SymmetricSolver {
  /** Time spent on ordering and symbolic analysis, which the first `factorize` does and a later one may repeat. */
  orderSeconds = 0;
  private arena!: Arena;
  private readonly thresholds: readonly number[];
  private strictness = 0;

  /**
   * @param pattern The lower triangle by rows, with every diagonal entry present and last in its row.
   * @param primalCount Rows from here on  are constraints.
   * @param isConvex The matrix is that of a convex cone program. A zero pivot is then not looked into, and fewer rows are paired.
   */
  constructor(
    private readonly pattern: SparsePattern,
    private readonly primalCount: number,
    private readonly isConvex = false,
  ) {
    checkPattern(pattern);
    this.thresholds = isConvex ? CONVEX_THRESHOLDS : PIVOT_THRESHOLDS;
  }

  /**
   * Factorises the matrix with these values, which are copied. It may stop once it has found more than `maxNegative`
   * negative eigenvalues; the counts are then lower bounds and there is nothing to solve with. A matrix with an entry
   * that is not finite counts as all zero. An abandoned factorisation counts infinitely many negative eigenvalues.
   * A `helper` changes no result, and is used only if the first factorisation was given one.
   */
  factorize(values: Float64Array, maxNegative = Infinity, interrupt?: Interrupt, helper?: Helper): Inertia {
    this.arena ??= this.createArena(!!helper && values.length >= HELPED.entries);
    const kernels = this.arena.enter();
    try {
      if (kernels.needsOrder()) this.order(values);
      this.callHelper(helper);
      this.arena.values.set(values);
      const threshold = this.thresholds[this.strictness];
      let zero = kernels.factorize(threshold, Math.min(maxNegative, this.pattern.start.length), this.isConvex);
      for (; zero < 0; zero = kernels.resume()) {
        if (interrupt?.(kernels.predictedCost() / 1e9)) return { negative: Infinity, zero: 0 };
      }
      return { negative: kernels.negativePivots(), zero };
    } catch (error) {
      throw explained(error, kernels);
    } finally {
      kernels.recall();
    }
  }

  /** The entries that the current factor stores, its diagonal included. */
  get factorEntries(): number {
    return this.arena.enter().factorEntries();
  }

  /** One forward and backward substitution. The components of zero pivots are 0. `out` may be `rhs`. */
  solve(rhs: Float64Array, out: Float64Array): void {
    const kernels = this.arena.enter();
    this.arena.vector.set(rhs);
    kernels.solve();
    out.set(this.arena.vector);
  }

  /**
   * Solves, and refines while that helps and the relative residual is above `tolerance`. Returns that residual:
   * ‖b − Ax‖ / (‖b‖ + min(‖x‖, 10⁶‖b‖)) in the maximum norm, for the equilibrated system; never NaN.
   */
  solveRefined(rhs: Float64Array, out: Float64Array, tolerance = REFINEMENT_TOLERANCE): number {
    const kernels = this.arena.enter();
    this.arena.vector.set(rhs);
    const residual = kernels.solveRefined(tolerance);
    out.set(this.arena.vector);
    return residual;
  }

  /** Pivots more strictly from the next `factorize` on. Returns false if it is already as strict as it can be. */
  tighten(): boolean {
    if (this.strictness === this.thresholds.length - 1) return false;
    this.strictness++;
    return true;
  }

  /** For a new matrix: undoes one `tighten` if it has come to cost many delays, as this one may not need it. */
  loosen(): void {
    if (this.strictness > 0 && this.arena?.enter().wasCostly()) this.strictness--;
  }

  private createArena(isOpen: boolean): Arena {
    const { start, column } = this.pattern;
    const size = start.length - 1;
    const arena = new Arena(size, start[size], this.primalCount, isOpen);
    const kernels = arena.enter();
    new Int32Array(kernels.memory.buffer, kernels.startAddress() >>> 0).set(start);
    new Int32Array(kernels.memory.buffer, kernels.columnAddress() >>> 0).set(column.subarray(0, start[size]));
    return arena;
  }

  private callHelper(helper: Helper | undefined): void {
    const kernels = this.arena.enter();
    if (!helper || !this.arena.isOpen || kernels.hasHelper() || kernels.predictedSaving() < HELPED.nanoseconds) return;
    kernels.expectHelper(helper.ownerMaySleep);
    helper.start(sharedKernels(), kernels.memory);
  }

  private order(values: Float64Array): void {
    const started = performance.now();
    this.arena.values.set(values);
    this.arena.enter().order(this.isConvex);
    this.orderSeconds += (performance.now() - started) / 1000;
  }
}

/** The kernels check no index, so a wrong pattern has to be caught here. */
function checkPattern(pattern: SparsePattern): void {
  const row = firstWrongRow(pattern);
  if (row >= 0)
    throw new Error(`Row ${row} of a symmetric pattern must have ascending columns and end on the diagonal.`);
}

/** @compiled if resident(pattern.column) */
function firstWrongRow(pattern: SparsePattern): number {
  const { start, column } = pattern;
  for (let i = 0; i < start.length - 1; i++) {
    let previous = -1;
    let k = start[i];
    while (k < start[i + 1] && column[k] > previous) previous = column[k++];
    if (k !== start[i + 1] || previous !== i) return i;
  }
  return -1;
}
