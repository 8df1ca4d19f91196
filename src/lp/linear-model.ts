import type { HighsCallbackMap, Model, SparseMatrixInput } from 'highs';
import { now, type Monitor } from '../core/monitor.js';
import type { Rows, SparseMatrix } from '../core/sparse.js';
import { guarded, highs } from './highs.js';

/** min offset + costᵀx subject to rowLower ≤ matrix·x ≤ rowUpper and lower ≤ x ≤ upper. */
export interface LinearProgram extends Rows {
  readonly cost: Float64Array;
  readonly offset?: number;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
}

/** `cutoff`: nothing is better than the cutoff. `limit`: iterations, nodes or time ran out, or a stop was asked. */
export type LpStatus = 'optimal' | 'infeasible' | 'unbounded' | 'unboundedOrInfeasible' | 'cutoff' | 'limit' | 'failed';

export type HighsOptions = Readonly<Record<string, boolean | number | string>>;

const STATUS_OF_CODE: Partial<Record<number, LpStatus>> = {
  6: 'optimal',
  7: 'optimal',
  8: 'infeasible',
  9: 'unboundedOrInfeasible',
  10: 'unbounded',
  11: 'cutoff',
  13: 'limit',
  14: 'limit',
  16: 'limit',
  17: 'limit',
};

/** HiGHS takes only finite option values. */
export const NO_BOUND = 1e300;
export const NO_COUNT_LIMIT = 2 ** 31 - 1;

/** A tolerance for HiGHS, which is absolute and applies to its scaled model, that keeps well within ours. */
export function highsTolerance(relative: number, absolute: number): number {
  return Math.max(1e-10, Math.min(1e-3, 0.1 * Math.max(relative, absolute)));
}

export function withCostTimes(program: LinearProgram, factor: number): LinearProgram {
  return { ...program, cost: program.cost.map((c) => factor * c), offset: factor * (program.offset ?? 0) };
}

function matrixInput({ start, column, value }: SparseMatrix, numCols: number): SparseMatrixInput {
  const numRows = start.length - 1;
  const [indices, values] = [column.subarray(0, start[numRows]), value.subarray(0, start[numRows])];
  return { format: 'csr', numRows, numCols, starts: start, indices, values };
}

/**
 * A model that lives in HiGHS between solves. It holds WebAssembly memory until `dispose`.
 * Data that HiGHS refuses (an entry of 1e15 or more, say) makes solves fail until the next `load`.
 */
export abstract class LinearModel {
  protected readonly model: Model = highs().createModel();
  private readonly options = new Map<string, boolean | number | string>();
  private lower = new Float64Array(0);
  private upper = new Float64Array(0);
  private refused = false;
  rowCount = 0;

  protected constructor(options: HighsOptions) {
    this.configure({ output_flag: false, ...options });
  }

  get columnCount(): number {
    return this.lower.length;
  }

  get objective(): number {
    return this.model.getObjectiveValue();
  }

  /** Sets HiGHS's own options. */
  configure(options: HighsOptions): void {
    for (const name in options) {
      if (this.options.get(name) === options[name]) continue;
      this.options.set(name, options[name]);
      this.model.options.set(name, options[name]);
    }
  }

  setCost(cost: Float64Array): void {
    if (this.refused || cost.length === 0) return;
    this.check(this.model.raw.changeColsCost({ kind: 'range', from: 0, to: cost.length - 1 }, cost));
  }

  /** Sends only the bounds that changed. The arrays may cover just the leading columns. */
  setBounds(lower: Float64Array, upper: Float64Array): void {
    const indices: number[] = [];
    for (let j = 0; j < lower.length; j++)
      if (lower[j] !== this.lower[j] || upper[j] !== this.upper[j]) indices.push(j);
    if (this.refused || indices.length === 0) return;
    this.lower.set(lower);
    this.upper.set(upper);
    const [lowers, uppers] = [indices.map((j) => lower[j]), indices.map((j) => upper[j])];
    this.check(this.model.raw.changeColsBounds({ kind: 'set', indices }, lowers, uppers));
  }

  /** The arrays may cover just the leading rows. */
  setRowBounds(rowLower: Float64Array, rowUpper: Float64Array): void {
    if (this.refused || rowLower.length === 0) return;
    this.check(
      this.model.raw.changeRowsBounds({ kind: 'range', from: 0, to: rowLower.length - 1 }, rowLower, rowUpper),
    );
  }

  addRows({ matrix, rowLower, rowUpper }: Rows): void {
    if (this.refused || rowLower.length === 0) return;
    const rows = { lower: rowLower, upper: rowUpper, matrix: matrixInput(matrix, this.columnCount) };
    this.check(guarded(() => this.model.raw.addRows(rows as Parameters<Model['addRows']>[0])));
    this.rowCount += rowLower.length;
  }

  /** `indices` ascend. Later rows move up. */
  deleteRows(indices: number[] | Int32Array): void {
    if (this.refused || indices.length === 0) return;
    this.check(this.model.raw.deleteRows({ kind: 'set', indices }));
    this.rowCount -= indices.length;
  }

  dispose(): void {
    guarded(() => this.model.dispose());
  }

  protected load(program: LinearProgram, integer?: Uint8Array): void {
    const { cost, offset, lower, upper, matrix, rowLower, rowUpper } = program;
    this.lower = lower.slice();
    this.upper = upper.slice();
    this.rowCount = rowLower.length;
    this.refused = false;
    const data = {
      numCols: cost.length,
      numRows: rowLower.length,
      offset,
      colCost: cost,
      colLower: lower,
      colUpper: upper,
      rowLower,
      rowUpper,
      matrix: matrixInput(matrix, cost.length),
      integrality: integer && Int32Array.from(integer),
    };
    this.check(guarded(() => this.model.raw.passModel(data)));
  }

  protected run(monitor: Monitor, callbacks?: HighsCallbackMap): LpStatus {
    if (this.refused) return 'failed';
    const began = now();
    if (monitor.deadline < Infinity) this.model.zeroAllClocks();
    this.configure({ time_limit: Math.min(NO_BOUND, Math.max(0, monitor.deadline - began)) });
    try {
      return STATUS_OF_CODE[guarded(() => this.model.run(callbacks)).modelStatus] ?? 'failed';
    } catch (error) {
      if (error instanceof highs().errors.HighsError) return 'failed';
      throw error;
    } finally {
      monitor.times.lp += now() - began;
    }
  }

  protected info(name: string): number {
    const { status, value } = this.model.raw.getInfoValue(name);
    // Where HiGHS has nothing to tell, the value is whatever its memory held.
    return this.refused || status !== 0 ? NaN : Number(value ?? NaN);
  }

  private check({ status }: { status: number }): void {
    if (status < 0) this.refused = true;
  }
}
