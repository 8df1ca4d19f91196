import type { Monitor } from '../core/monitor.js';
import type { Point } from '../core/problem.js';
import { scale } from '../core/vector.js';
import {
  LinearModel,
  NO_BOUND,
  NO_COUNT_LIMIT,
  type HighsOptions,
  type LinearProgram,
  type LpStatus,
} from './linear-model.js';

/** Where a column or a row's value stands in a basis. `Zero` is a free column outside it. */
export const BasisStatus = { Lower: 0, Basic: 1, Upper: 2, Zero: 3 } as const;

export interface Basis {
  readonly colStatus: Int32Array;
  readonly rowStatus: Int32Array;
}

interface LpLimits {
  readonly maxIterations?: number;
  /** The dual simplex method may stop once it has shown that the optimum is above this. */
  readonly cutoff?: number;
  /** Polls `monitor.stopRequested` at every iteration, which pays only in a long solve. */
  readonly interruptible?: boolean;
}

/** A linear program that is changed and solved again from its last basis. */
export class Simplex extends LinearModel {
  constructor(program: LinearProgram, options: HighsOptions = {}) {
    super({ solver: 'simplex', presolve: 'off', ...options });
    this.load(program);
  }

  /** Of the last solve. */
  get iterations(): number {
    return Math.max(0, this.info('simplex_iteration_count') || 0);
  }

  /** Takes a new program. The basis stays if the sizes do. */
  replace(program: LinearProgram): void {
    const sameSize = program.cost.length === this.columnCount && program.rowLower.length === this.rowCount;
    const basis = sameSize ? this.basis() : undefined;
    this.load(program);
    if (basis) this.setBasis(basis);
  }

  solve(monitor: Monitor, { maxIterations, cutoff, interruptible }: LpLimits = {}): LpStatus {
    this.configure({
      simplex_iteration_limit: Math.min(maxIterations ?? Infinity, NO_COUNT_LIMIT),
      objective_bound: Math.min(cutoff ?? Infinity, NO_BOUND),
    });
    const poll = (event: { interrupt(): void }): undefined => void (monitor.stopRequested() && event.interrupt());
    const callbacks = interruptible ? { 1: poll } : undefined;
    const status = this.run(monitor, callbacks);
    if (status !== 'failed') return status;
    // An ill-conditioned basis is the usual cause, and a cold start the cure.
    this.model.raw.clearSolver();
    return this.run(monitor, callbacks);
  }

  /** New arrays, with multipliers signed as `Point` says; undefined if the last solve left no point. */
  point(): (Point & { readonly rows: Float64Array }) | undefined {
    if (!(this.info('primal_solution_status') > 0)) return undefined;
    const { colValue, rowValue, colDual, rowDual } = this.model.getSolution();
    scale(colDual, -1);
    scale(rowDual, -1);
    return { x: colValue, rows: rowValue, lambda: rowDual, z: colDual };
  }

  /** After a solve that ended `infeasible`: weights, of either sign, with which the rows add up to the proof. */
  dualRay(): Float64Array | undefined {
    return this.model.raw.getDualRay().value?.values;
  }

  /** After a solve that ended `unbounded`. */
  primalRay(): Float64Array | undefined {
    return this.model.raw.getPrimalRay().value?.values;
  }

  basis(): Basis | undefined {
    return this.info('basis_validity') === 1 ? this.model.raw.getBasis().value : undefined;
  }

  /** A basis that HiGHS refuses leaves a cold start. */
  setBasis(basis: Basis): void {
    if (this.model.getDimensions().numRows === basis.rowStatus.length) this.model.raw.setBasis(basis);
  }
}
