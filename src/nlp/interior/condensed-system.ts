import type { KktSystem } from '../kkt-system.js';
import type { BarrierProblem } from './barrier-problem.js';

/** In a scaled problem, only constraints that have no multipliers lead to estimates this large. */
const HUGE_MULTIPLIER = 1e6;

/** Solves [H + D, Aᵀ; A, 0]·(dw, y) = −(g, r) through the smaller KKT system that is left when s, p and q go. */
export class CondensedSystem {
  /** D: positive for every free variable after x. */
  readonly diagonal: Float64Array;
  /** What `restrain` added to each row's regularisation. */
  readonly restraint: Float64Array;
  private readonly rhs: Float64Array;
  private readonly solution: Float64Array;

  constructor(
    private readonly model: BarrierProblem,
    readonly kkt: KktSystem,
  ) {
    this.diagonal = new Float64Array(model.size);
    this.restraint = new Float64Array(model.problem.m);
    this.rhs = new Float64Array(kkt.masked.length);
    this.solution = new Float64Array(kkt.masked.length);
  }

  assemble(jacobian: Float64Array, withHessian = true): void {
    const { kkt, diagonal } = this;
    const { problem, fixed, dropped, size } = this.model;
    const { n, m } = problem;
    for (let j = 0; j < n; j++) {
      kkt.primalDiagonal[j] = diagonal[j];
      kkt.masked[j] = fixed[j];
    }
    kkt.masked.set(dropped, n);
    kkt.dualDiagonal.fill(0);
    for (let at = n; at < size;) {
      for (let i = 0; i < m; i++, at++) if (!fixed[at]) kkt.dualDiagonal[i] += 1 / diagonal[at];
    }
    kkt.assemble(jacobian, withHessian);
  }

  /**
   * Where the constraints have no multipliers, the estimates would grow without end to remove residuals far below any
   * tolerance. So a huge one that has grown is regularised: to double, it must remove a residual that matters.
   */
  restrain(lambda: Float64Array, earlier: Float64Array): void {
    const rows = this.model.problem.scaling?.rows;
    for (let i = 0; i < lambda.length; i++) {
      const size = Math.abs(lambda[i]);
      this.restraint[i] =
        size > HUGE_MULTIPLIER && size >= Math.abs(earlier[i])
          ? (this.model.negligibleResidual * (rows?.[i] ?? 1)) / size
          : 0;
      this.kkt.dualDiagonal[i] += this.restraint[i];
    }
  }

  /** Returns the relative residual of the solve. */
  solve(g: Float64Array, r: Float64Array, dw: Float64Array, y: Float64Array, refine = true): number {
    const { rhs, solution, diagonal } = this;
    const { problem, fixed, blockSigns } = this.model;
    const { n, m } = problem;
    for (let j = 0; j < n; j++) rhs[j] = -g[j];
    for (let i = 0; i < m; i++) rhs[n + i] = -r[i];
    for (let block = 0, at = n; block < blockSigns.length; block++) {
      const sign = blockSigns[block];
      for (let i = 0; i < m; i++, at++) if (!fixed[at]) rhs[n + i] += (sign * g[at]) / diagonal[at];
    }
    const residual = this.kkt.solve(rhs, solution, refine);
    for (let j = 0; j < n; j++) dw[j] = solution[j];
    for (let i = 0; i < m; i++) y[i] = solution[n + i];
    for (let block = 0, at = n; block < blockSigns.length; block++) {
      const sign = blockSigns[block];
      for (let i = 0; i < m; i++, at++) dw[at] = fixed[at] ? 0 : -(g[at] + sign * y[i]) / diagonal[at];
    }
    return residual;
  }
}
