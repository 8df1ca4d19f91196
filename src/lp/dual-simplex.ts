import { KarushError } from '../core/errors.js';
import { Code } from '../core/status.js';
import { normInf } from '../core/vector.js';
import type { LinearProgram, LpStatus } from './linear-model.js';
import { balancedCostFactor, columnUnits, rowFactor } from './scale-factors.js';
import { instantiateSimplex, type SimplexKernel } from './simplex-kernel.js';
import { BasisStatus } from './simplex.js';

const ENDINGS: readonly LpStatus[] = ['optimal', 'infeasible', 'unbounded', 'cutoff', 'limit', 'failed'];

/**
 * The primal feasibility tolerance, relative to a variable's expected size, and its least value in the scaled program.
 */
const TOLERANCE = 1e-7;
const LEAST_TOLERANCE = 1e-10;
/** The tolerance of a large bound is at least this share of it. */
const RELATIVE_TOLERANCE = 1e-13;

/** A scaled multiplier below this share of the largest is rounding noise. */
const NOISE = 1e-12;

/** Σ weights[k] times row rows[k]. */
export interface Combination {
  readonly rows: readonly number[];
  readonly weights: readonly number[];
}

/**
 * A linear program for a tree: the bounded dual simplex method, which keeps its factors from one solve to the next.
 * It lives in a WebAssembly memory of its own, which is collected with it. docs/maintainers/simplex.md describes the method.
 */
export class DualSimplex {
  readonly columnCount: number;
  /** Of the last solve. */
  iterations = 0;
  private readonly kernel: SimplexKernel = instantiateSimplex();
  private readonly lower: Float64Array;
  private readonly upper: Float64Array;
  /** A column is its scaled value times its unit, and a row its scaled value divided by its factor. */
  private readonly units: Float64Array;
  private rowFactors: number[] = [];
  private rowCapacity: number;
  private cost: Float64Array;
  private costFactor = 1;
  private offset = 0;
  private hasNewCost = false;

  /** `sizes` are powers of two: the size that each column is expected to have. */
  constructor(
    { cost, offset, lower, upper, matrix, rowLower, rowUpper }: LinearProgram,
    private readonly sizes: Float64Array = cost.map(() => 1),
  ) {
    this.columnCount = cost.length;
    this.cost = cost;
    this.units = columnUnits(matrix, sizes);
    this.lower = new Float64Array(cost.length).fill(NaN);
    this.upper = this.lower.slice();
    this.rowCapacity = rowLower.length;
    withMemory(() => this.kernel.initialise(cost.length, this.rowCapacity));
    this.setBounds(lower, upper);
    for (let i = 0; i < rowLower.length; i++) {
      const [first, end] = [matrix.start[i], matrix.start[i + 1]];
      this.addRow(matrix.column.subarray(first, end), matrix.value.subarray(first, end), rowLower[i], rowUpper[i]);
    }
    this.setCost(cost, offset);
    this.hasNewCost = false;
  }

  get rowCount(): number {
    return this.rowFactors.length;
  }

  /** At the present basis. */
  get objective(): number {
    const { cost, units } = this;
    const x = this.reals(this.kernel.valueAddress());
    let sum = this.offset;
    for (let j = 0; j < cost.length; j++) sum += cost[j] * units[j] * x[j];
    return sum;
  }

  /** The next solve goes on by the primal method if the basis is still feasible. */
  setCost(cost: Float64Array, offset = 0): void {
    const scaled = cost.map((c, j) => c * this.units[j]);
    this.cost = cost.slice();
    this.offset = offset;
    this.costFactor = balancedCostFactor(scaled);
    scaled.forEach((c, j) => this.kernel.setCost(j, this.costFactor * c));
    this.kernel.adoptCosts();
    this.hasNewCost = true;
  }

  /** Sends only the bounds that changed. The arrays may cover just the leading columns. No pair may cross. */
  setBounds(lower: Float64Array, upper: Float64Array): void {
    for (let j = 0; j < lower.length; j++) {
      if (lower[j] === this.lower[j] && upper[j] === this.upper[j]) continue;
      this.lower[j] = lower[j];
      this.upper[j] = upper[j];
      this.sendBounds(j, lower[j], upper[j], 1 / this.units[j], this.sizes[j]);
    }
  }

  /** The columns are distinct. The row joins the basis. */
  addRow(columns: ArrayLike<number>, values: ArrayLike<number>, lower: number, upper: number): void {
    const { kernel, units } = this;
    const factor = rowFactor(columns, values, 0, columns.length, units);
    withMemory(() => {
      if (this.rowCount === this.rowCapacity) kernel.reserveRows((this.rowCapacity = 2 * this.rowCapacity + 16));
      for (let k = 0; k < columns.length; k++) {
        if (values[k] !== 0) kernel.addEntry(columns[k], factor * values[k] * units[columns[k]]);
      }
    });
    let largest = 0;
    for (let k = 0; k < columns.length; k++) largest = Math.max(largest, Math.abs(values[k]) * this.sizes[columns[k]]);
    this.sendBounds(this.columnCount + this.rowCount, -upper, -lower, factor, Math.min(1, largest || 1));
    kernel.closeRow();
    this.rowFactors.push(factor);
  }

  /** Later rows move up. Dropping a row that is not basic costs the next solve a few iterations. */
  dropRows(rows: readonly number[]): void {
    if (rows.length === 0) return;
    for (const i of rows) {
      this.kernel.markRow(i);
      this.rowFactors[i] = 0;
    }
    this.kernel.dropMarkedRows();
    this.rowFactors = this.rowFactors.filter((factor) => factor > 0);
  }

  /**
   * After `limit`, another call goes on where this one stopped. `cutoff` means that the dual objective seems to exceed
   * it.
   */
  solve(maxIterations: number, cutoff = Infinity): LpStatus {
    const { kernel } = this;
    const limit = Math.min(maxIterations, 2 ** 31 - 1);
    const ending = withMemory(() => kernel.solve(limit, this.costFactor * (cutoff - this.offset), this.hasNewCost));
    this.iterations = limit - kernel.iterationsLeft();
    this.hasNewCost &&= ENDINGS[ending] === 'limit';
    return ENDINGS[ending];
  }

  /** Of the columns, at the present basis. */
  values(): Float64Array {
    const values = this.reals(this.kernel.valueAddress(), this.columnCount).slice();
    for (let j = 0; j < values.length; j++) values[j] *= this.units[j];
    return values;
  }

  /** Of the rows, signed as `Point` says. */
  multipliers(): Float64Array {
    const n = this.columnCount;
    const [scaled, status] = [this.reals(this.kernel.reducedAddress()).slice(n), this.statuses()];
    for (let i = 0; i < scaled.length; i++) if (status[n + i] === BasisStatus.Basic) scaled[i] = 0;
    return this.unscaled(scaled, 1 / this.costFactor);
  }

  /** After a solve that ended `infeasible`: weights, or their negatives, with which the rows add up to the proof. */
  ray(): Float64Array {
    return this.unscaled(this.reals(this.kernel.inverseRowAddress(), this.rowCount).slice(), 1);
  }

  /**
   * The `BasisStatus` of each column, and then of each row's logical, which is `Lower` where the row is at its upper bound.
   * It is a view, valid until the next change or solve.
   */
  statuses(): Int32Array {
    const { kernel } = this;
    return new Int32Array(kernel.memory.buffer, kernel.statusAddress() >>> 0, this.columnCount + this.rowCount);
  }

  /** Takes a status for every variable. A basis that is singular, or of the wrong size, is repaired with logicals. */
  setStatuses(wanted: Uint8Array): void {
    const status = this.statuses();
    for (let j = 0; j < status.length; j++) if (status[j] !== wanted[j]) this.kernel.setStatus(j, wanted[j]);
  }

  /** The next solve factorises anew, without the errors that updates have gathered. */
  discardFactors(): void {
    this.kernel.discardFactors();
  }

  /** Keeps the basis and its factors for `restore`, which may be called often for as long as rows and costs stay. */
  save(): void {
    withMemory(() => this.kernel.save());
  }

  restore(): void {
    this.kernel.restore();
  }

  /** The weights with which the rows add up to a basic column's row of the tableau; undefined if it is not basic. */
  tableauWeights(column: number): Combination | undefined {
    if (!withMemory(() => this.kernel.invertRowOf(column))) return undefined;
    const scaled = this.reals(this.kernel.inverseRowAddress(), this.rowCount);
    const rows: number[] = [];
    for (let i = 0; i < scaled.length; i++) if (scaled[i] !== 0) rows.push(i);
    return { rows, weights: rows.map((i) => scaled[i] * this.rowFactors[i] * this.units[column]) };
  }

  /** Those weights up to a factor, for every row and without noise. The logical of row i is the variable n + i. */
  inverseRow(variable: number): Float64Array | undefined {
    return withMemory(() => this.kernel.invertRowOf(variable)) ? this.ray() : undefined;
  }

  private unscaled(weights: Float64Array, factor: number): Float64Array {
    const least = NOISE * normInf(weights);
    for (let i = 0; i < weights.length; i++) {
      weights[i] = Math.abs(weights[i]) > least ? factor * weights[i] * this.rowFactors[i] : 0;
    }
    return weights;
  }

  /** `usual` is the size that the variable is expected to have. */
  private sendBounds(variable: number, lower: number, upper: number, factor: number, usual: number): void {
    const size = Math.min(Math.abs(lower), Math.abs(upper)) * factor;
    const tolerance = Math.max(
      LEAST_TOLERANCE,
      TOLERANCE * Math.min(1, factor * usual),
      size < Infinity ? RELATIVE_TOLERANCE * size : 0,
    );
    this.kernel.setBounds(variable, factor * lower, factor * upper, tolerance);
  }

  private reals(address: number, length = this.columnCount + this.rowCount): Float64Array {
    return new Float64Array(this.kernel.memory.buffer, address >>> 0, length);
  }
}

/** The kernel traps when its memory cannot grow. */
function withMemory<T>(call: () => T): T {
  try {
    return call();
  } catch (error) {
    if (!(error instanceof WebAssembly.RuntimeError && /unreachable/i.test(error.message))) throw error;
    throw new KarushError(Code.OutOfMemory, 'The simplex method ran out of WebAssembly memory.');
  }
}
