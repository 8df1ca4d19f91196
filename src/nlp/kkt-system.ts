import { createMonitor, isCutShort, now, type Monitor } from '../core/monitor.js';
import { spaceOf, type Problem } from '../core/problem.js';
import type { SparseMatrix, SparsePattern } from '../core/sparse.js';
import { SymmetricSolver } from '../linalg/symmetric-solver.js';
import { ConeBlocks } from './cone-blocks.js';
import type { Curvature } from './curvature/curvature.js';
import { LowRankCorrection } from './low-rank-correction.js';

/** "correct": H + Dx is positive definite on the null space of J, and the matrix is nonsingular. "singular": rows are dependent. */
type Inertia = 'correct' | 'nonconvex' | 'singular';

/** δc for a matrix that is known to be convex: dependent rows then need no second factorisation, and no residual outlasts μ. */
export const LEAST_DUAL_SHIFT = 1e-14;

/** The length of its vectors: n + m, and one more for each cone. */
export function kktSize({ n, m, cones }: Problem): number {
  return n + m + (cones?.head.length ?? 0);
}

/** The rows of H, of J and of the cones, each closed by its diagonal entry. */
function kktPattern(problem: Problem, hessian?: SparsePattern, cones?: SparsePattern): SparsePattern {
  const { n, m, jacobianPattern } = problem;
  const space = spaceOf(problem);
  const size = kktSize(problem);
  const start = space.ints(size + 1);
  const column = space.ints(
    size + jacobianPattern.column.length + (hessian?.column.length ?? 0) + (cones?.column.length ?? 0),
  );
  appendRows({ start, column }, 0, n, hessian ?? { start: new Int32Array(n + 1), column });
  appendRows({ start, column }, n, m, jacobianPattern);
  if (cones) appendRows({ start, column }, n + m, size - n - m, cones);
  return { start, column: column.subarray(0, start[size]) };
}

/** @compiled if resident(target.column) */
function appendRows(target: SparsePattern, first: number, count: number, source: SparsePattern): void {
  const { start, column } = target;
  for (let row = 0, i = first, size = start[first]; row < count; row++, i++) {
    for (let k = source.start[row]; k < source.start[row + 1]; k++) {
      if (source.column[k] !== i) column[size++] = source.column[k];
    }
    column[size++] = i;
    start[i + 1] = size;
  }
}

/**
 * The matrix [H + Dx + δx·I, Jᵀ; J, −Dc − δc·I], analysed once. Fill the diagonals and masks, then `assemble`,
 * `factorize` and `solve`. Without a curvature that has a matrix, H is 0, which serves for projections. If it
 * `isConvex`, a wrong inertia is only rounding, and the factors are used as they are (Wright 1999).
 */
export class KktSystem {
  /** Dx */
  readonly primalDiagonal: Float64Array;
  /** Dc, at least 0 */
  readonly dualDiagonal: Float64Array;
  /** 1 removes a variable (first n entries) or a row (last m): its part of every solution is 0. */
  readonly masked: Uint8Array;
  /** Fill these too, if the problem has cones. They count as part of H. */
  readonly coneBlocks: ConeBlocks | undefined;
  /** When set, variable j is shifted by δx times its weight. */
  shiftWeights: Float64Array | undefined;
  /** Receives the counts and times; set it at the start of each solve. */
  monitor: Monitor = createMonitor();

  /** Whether the last factorisation had the inertia of a strict minimum. */
  isRegular = false;

  private readonly pattern: SparsePattern;
  private readonly values: Float64Array;
  /** The diagonal of H, as last assembled. */
  private readonly diagonal: Float64Array;
  private readonly rhs: Float64Array;
  private readonly solver: SymmetricSolver;
  private readonly correction: LowRankCorrection | undefined;
  private anyMasked = false;
  /** A factorisation stops at the first sign of nonconvexity, or when it is cut short, and leaves nothing to solve with. */
  private unfinished = true;
  private withHessian = true;
  private orderSecondsReported = 0;

  constructor(
    private readonly problem: Problem,
    readonly curvature?: Pick<Curvature, 'matrix' | 'lowRank'>,
    readonly isConvex = false,
  ) {
    const size = kktSize(problem);
    const space = spaceOf(problem);
    this.coneBlocks = problem.cones && new ConeBlocks(problem.cones, problem.n, space);
    this.primalDiagonal = space.reals(problem.n);
    this.dualDiagonal = space.reals(problem.m);
    this.masked = space.flags(size);
    this.pattern = kktPattern(problem, curvature?.matrix, this.coneBlocks?.pattern);
    this.values = space.reals(this.pattern.column.length);
    this.diagonal = space.reals(problem.n);
    this.rhs = space.reals(size);
    this.solver = new SymmetricSolver(this.pattern, problem.n, isConvex);
    this.correction = curvature?.lowRank && new LowRankCorrection(curvature.lowRank, size);
  }

  /** Takes in the curvature's current matrix (or H = 0), the Jacobian and the masks. */
  assemble(jacobian: Float64Array, withHessian = true): void {
    this.solver.loosen();
    this.withHessian = withHessian;
    const hessian = this.curvature?.matrix;
    if (withHessian && hessian) this.assembleHessian(hessian);
    else {
      this.values.fill(0);
      this.diagonal.fill(0);
    }
    this.assembleJacobian(jacobian);
    this.anyMasked = this.masked.includes(1);
    if (this.anyMasked) this.clearMasked();
    const { n, m } = this.problem;
    if (withHessian) {
      this.coneBlocks?.addDiagonal(this.diagonal);
      this.coneBlocks?.writeRows(this.values, this.pattern.start[n + m]);
    } else for (let i = n + m; i < this.masked.length; i++) this.values[this.pattern.start[i + 1] - 1] = -1;
  }

  /** `assemble` and the first half of `factorize` in one pass, for a caller that binds it. `solve` then masks nothing. */
  write(hessian: SparseMatrix, jacobian: Float64Array, dualShift: number): void {
    this.assembleHessian(hessian);
    this.assembleJacobian(jacobian);
    this.clearMasked();
    this.writeDiagonal(0, dualShift);
  }

  /** Factorises with the current diagonals and the shifts δx and δc. */
  factorize(primalShift = 0, dualShift = 0): Inertia {
    this.writeDiagonal(primalShift, dualShift);
    return this.factorizeWritten();
  }

  factorizeWritten(): Inertia {
    const m = this.masked.length - this.problem.n;
    const { monitor, solver } = this;
    const began = now();
    const { negative, zero } = solver.factorize(
      this.values,
      this.isConvex ? Infinity : m,
      this.interrupt,
      monitor.helper,
    );
    const ordering = solver.orderSeconds - this.orderSecondsReported;
    this.orderSecondsReported = solver.orderSeconds;
    monitor.counts.factorizations++;
    monitor.times.order += ordering;
    monitor.times.factorize += Math.max(0, now() - began - ordering);
    this.unfinished = this.isConvex ? negative === Infinity : negative > m;
    if (this.unfinished) return 'nonconvex';
    this.isRegular = negative === m && zero === 0;
    if (this.isConvex) return 'correct';
    if (negative < m) return 'singular';
    // With all m negative eigenvalues there, a zero one is a flat direction, which no shift of the rows would remove.
    if (zero > 0) return 'nonconvex';
    return !this.withHessian || (this.correction?.prepare(this.solveSparse) ?? true) ? 'correct' : 'nonconvex';
  }

  /** Solves for vectors of length `kktSize`. `out` may be `rhs`. Returns the relative residual, or 0 when `refine` is off. */
  solve(rhs: Float64Array, out: Float64Array, refine = true): number {
    const residual = this.solveSparse(rhs, out, refine);
    if (this.withHessian) this.correction?.apply(out);
    return residual;
  }

  /** Asks for stricter pivoting from the next factorisation on; false if it is as strict as it gets. */
  tighten(): boolean {
    return this.solver.tighten();
  }

  private readonly interrupt = (seconds: number): boolean => {
    this.monitor.onLongStep?.(seconds);
    return isCutShort(this.monitor);
  };

  private readonly solveSparse = (given: Float64Array, out: Float64Array, refine = true): number => {
    if (this.unfinished) {
      out.fill(NaN);
      return Infinity;
    }
    const began = now();
    const rhs = this.anyMasked ? this.rhs : given;
    if (this.anyMasked) this.withoutMasked(given, rhs);
    let residual = 0;
    if (refine) residual = this.solver.solveRefined(rhs, out);
    else this.solver.solve(rhs, out);
    this.monitor.times.solve += now() - began;
    return residual;
  };

  /** @compiled if resident(out) */
  private withoutMasked(given: Float64Array, out: Float64Array): void {
    for (let i = 0; i < out.length; i++) out[i] = this.masked[i] ? 0 : given[i];
  }

  /** @compiled if resident(this.values) */
  private assembleJacobian(jacobian: Float64Array): void {
    const { n, m, jacobianPattern } = this.problem;
    const { values } = this;
    const { start } = jacobianPattern;
    for (let i = 0, at = this.pattern.start[n]; i < m; i++, at++) {
      for (let k = start[i], end = start[i + 1]; k < end; k++) values[at++] = jacobian[k];
    }
  }

  /** @compiled if resident(this.values) */
  private assembleHessian(hessian: SparseMatrix): void {
    const { start, column, value } = hessian;
    const { values, diagonal } = this;
    for (let i = 0, at = 0; i < this.problem.n; i++, at++) {
      let end = start[i + 1];
      diagonal[i] = end > start[i] && column[end - 1] === i ? value[--end] : 0;
      for (let k = start[i]; k < end; k++) values[at++] = value[k];
    }
  }

  /** @compiled if resident(this.values) */
  private clearMasked(): void {
    const { start, column } = this.pattern;
    const { values, masked } = this;
    for (let i = 0; i < masked.length; i++) {
      for (let k = start[i], end = start[i + 1]; k < end; k++) if (masked[i] | masked[column[k]]) values[k] = 0;
    }
  }

  /** @compiled if resident(this.values) */
  private writeDiagonal(primalShift: number, dualShift: number): void {
    const { n, m } = this.problem;
    const { start } = this.pattern;
    const { values, masked, diagonal, primalDiagonal, dualDiagonal, shiftWeights } = this;
    for (let j = 0; j < n; j++)
      values[start[j + 1] - 1] = masked[j]
        ? 1
        : diagonal[j] + primalDiagonal[j] + primalShift * (shiftWeights ? shiftWeights[j] : 1);
    for (let i = 0; i < m; i++) values[start[n + i + 1] - 1] = masked[n + i] ? -1 : -dualDiagonal[i] - dualShift;
  }
}
