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
  /** The cones' part of the last solution. */
  readonly coneSolution: Float64Array;
  /** The right-hand side, and then the solution. */
  private readonly vector: Float64Array;

  constructor(
    private readonly model: BarrierProblem,
    readonly kkt: KktSystem,
  ) {
    this.diagonal = model.space.reals(model.size);
    this.restraint = model.space.reals(model.problem.m);
    this.vector = model.space.reals(kkt.masked.length);
    this.coneSolution = this.vector.subarray(model.problem.n + model.problem.m);
  }

  assemble(jacobian: Float64Array, withHessian = true): void {
    this.condenseDiagonal();
    this.kkt.assemble(jacobian, withHessian);
  }

  /** @compiled if resident(this.diagonal) */
  private condenseDiagonal(): void {
    const { kkt, diagonal } = this;
    const { problem, fixed, dropped, size } = this.model;
    const { n, m } = problem;
    for (let j = 0; j < n; j++) {
      kkt.primalDiagonal[j] = diagonal[j];
      kkt.masked[j] = fixed[j];
    }
    for (let i = 0; i < m; i++) kkt.masked[n + i] = dropped[i];
    kkt.dualDiagonal.fill(0);
    for (let at = n; at < size;) {
      for (let i = 0; i < m; i++, at++) if (!fixed[at]) kkt.dualDiagonal[i] += 1 / diagonal[at];
    }
  }

  /**
   * Where the constraints have no multipliers, the estimates would grow without end to remove residuals far below any
   * tolerance. So a huge one that has grown is regularised: to double, it must remove a residual that matters.
   * @compiled if resident(lambda)
   */
  restrain(lambda: Float64Array, earlier: Float64Array): void {
    const { scaling } = this.model.problem;
    for (let i = 0; i < lambda.length; i++) {
      const size = Math.abs(lambda[i]);
      this.restraint[i] =
        size > HUGE_MULTIPLIER && size >= Math.abs(earlier[i])
          ? (this.model.negligibleResidual * (scaling?.rows[i] ?? 1)) / size
          : 0;
      this.kkt.dualDiagonal[i] += this.restraint[i];
    }
  }

  /** Returns the relative residual of the solve. */
  solve(g: Float64Array, r: Float64Array, dw: Float64Array, y: Float64Array, refine = true): number {
    this.condense(g, r);
    const residual = this.kkt.solve(this.vector, this.vector, refine);
    this.expand(g, dw, y);
    return residual;
  }

  /** @compiled if resident(this.vector) */
  private condense(g: Float64Array, r: Float64Array): void {
    const { vector: rhs, diagonal } = this;
    const { problem, fixed, blockSigns } = this.model;
    const { n, m } = problem;
    for (let j = 0; j < n; j++) rhs[j] = -g[j];
    for (let i = 0; i < m; i++) rhs[n + i] = -r[i];
    for (let i = n + m; i < rhs.length; i++) rhs[i] = 0;
    for (let block = 0, at = n; block < blockSigns.length; block++) {
      const sign = blockSigns[block];
      for (let i = 0; i < m; i++, at++) if (!fixed[at]) rhs[n + i] += (sign * g[at]) / diagonal[at];
    }
  }

  /** @compiled if resident(this.vector) */
  private expand(g: Float64Array, dw: Float64Array, y: Float64Array): void {
    const { vector: solution, diagonal } = this;
    const { problem, fixed, blockSigns } = this.model;
    const { n, m } = problem;
    for (let j = 0; j < n; j++) dw[j] = solution[j];
    for (let i = 0; i < m; i++) y[i] = solution[n + i];
    for (let block = 0, at = n; block < blockSigns.length; block++) {
      const sign = blockSigns[block];
      for (let i = 0; i < m; i++, at++) dw[at] = fixed[at] ? 0 : -(g[at] + sign * y[i]) / diagonal[at];
    }
  }
}
