import { createMonitor, isCutShort, type Monitor } from '../../core/monitor.js';
import type { Problem } from '../../core/problem.js';
import { multiplySymmetric, type SparseMatrix } from '../../core/sparse.js';
import { clamp, clampAll, normInf } from '../../core/vector.js';
import { magnitudeOf, sizeOf } from '../../verdict/sizes.js';
import { Iterate } from '../iterate.js';
import { FEW_COLUMNS, type Curvature, type LowRank } from './curvature.js';

/** A measurement serves until a variable or a multiplier has changed by this share of its size. */
const NEAR = 1e-6;
/** The lengths of forward and central differences. Where they disagree by this share, the gradients are too coarse for either. */
const COARSE = { lengths: [1e-8, 1e-5], share: 0.01 };

/**
 * A quasi-Newton matrix may remember curvature that is not there, and knows of no saddle. So before a claim rests on it, it
 * gives way to differences of gradients, which count as exact until the next reset. Its pattern must be dense.
 */
export class MeasuredAtEnd implements Curvature {
  exact = false;
  readonly matrix: SparseMatrix;
  readonly lowRank?: LowRank;
  private monitor = createMonitor();
  /** Where the matrix was measured. */
  private readonly at: Iterate;
  private weight = 1;
  private readonly beside: Iterate;

  constructor(
    private readonly problem: Problem,
    private readonly approximation: Curvature,
  ) {
    this.matrix = approximation.matrix!;
    this.lowRank = approximation.lowRank;
    this.at = new Iterate(problem);
    this.beside = new Iterate(problem);
  }

  get curved(): Uint8Array | undefined {
    return this.exact ? undefined : this.approximation.curved;
  }

  /** A larger matrix may cost as many gradients as the solve has so far. */
  measure(at: Iterate, iterations: number, monitor: Monitor): boolean {
    if (this.exact || this.problem.n > Math.max(FEW_COLUMNS, iterations)) return false;
    this.monitor = monitor;
    if (this.isCoarse(at)) return false;
    this.difference(at, 1, 'forward');
    return true;
  }

  /** A point that the first measurement did not certify may be ill-conditioned, and needs more digits. */
  update(at: Iterate, weight: number): void {
    if (!this.exact) this.approximation.update(at, weight);
    else if (weight !== this.weight || !this.isNear(at)) this.difference(at, weight, 'central');
  }

  multiply(v: Float64Array, out: Float64Array): void {
    if (this.exact) multiplySymmetric(this.matrix, this.matrix.value, v, out);
    else this.approximation.multiply(v, out);
  }

  reset(): void {
    this.exact = false;
    this.approximation.reset();
  }

  /** Whether the gradients have too few digits, as those in single precision or from the user's own differences have. */
  private isCoarse(at: Iterate): boolean {
    const { problem, beside } = this;
    const { n, lower, upper } = problem;
    const here = new Float64Array(n);
    at.lagrangianGradient(here);
    const [short, long] = COARSE.lengths.map((length) => {
      const there = here.slice();
      beside.x.set(at.x.map((value, j) => value + this.inward(at.x, j) * length * this.sizeOf(at.x, j)));
      clampAll(beside.x, lower, upper);
      if (!isCutShort(this.monitor) && beside.differentiate()) beside.lagrangianGradient(there, 1, at.lambda);
      return there.map((entry, j) => ((entry - here[j]) * this.sizeOf(at.x, j)) / length);
    });
    return normInf(short.map((entry, j) => entry - long[j])) > COARSE.share * Math.max(1, normInf(long));
  }

  /** Changes nothing if the solve is cut short first. */
  private difference(at: Iterate, weight: number, formula: 'forward' | 'central'): void {
    const { n } = this.problem;
    const { start, value } = this.matrix;
    const [entries, here, ahead, behind] = [value.length, n, n, n].map((length) => new Float64Array(length));
    at.lagrangianGradient(here, weight);
    for (let j = 0; j < n; j++) {
      if (isCutShort(this.monitor)) return;
      const size = this.sizeOf(at.x, j);
      // Either length balances the rounding of x against the error of the formula.
      const rounding = (Number.EPSILON * Math.max(1, magnitudeOf(this.problem, at.x, j))) / size;
      const length = size * (formula === 'central' ? Math.cbrt(rounding) : Math.sqrt(rounding));
      const move = this.inward(at.x, j) * length;
      ahead.set(here);
      behind.set(here);
      let span = this.gradientBeside(at, weight, j, move, ahead);
      if (formula === 'central' || span === 0) span -= this.gradientBeside(at, weight, j, -move, behind);
      for (let i = 0; span !== 0 && i < n; i++)
        entries[start[Math.max(i, j)] + Math.min(i, j)] += (ahead[i] - behind[i]) / (i === j ? span : 2 * span);
    }
    this.approximation.reset();
    value.set(entries);
    this.at.copyFrom(at);
    [this.exact, this.weight] = [true, weight];
  }

  /** The Lagrangian's gradient with one variable moved as far as its bounds allow. Returns the move, or 0 if there is none. */
  private gradientBeside({ x, lambda }: Iterate, weight: number, j: number, move: number, out: Float64Array): number {
    const { problem, beside } = this;
    if (problem.lower[j] === problem.upper[j]) return 0;
    beside.x.set(x);
    beside.x[j] = clamp(x[j] + move, problem.lower[j], problem.upper[j]);
    if (beside.x[j] === x[j] || !beside.differentiate()) return 0;
    beside.lagrangianGradient(out, weight, lambda);
    return beside.x[j] - x[j];
  }

  private isNear({ x, lambda }: Iterate): boolean {
    return (
      x.every((value, j) => Math.abs(value - this.at.x[j]) <= NEAR * this.sizeOf(x, j)) &&
      lambda.every((value, i) => Math.abs(value - this.at.lambda[i]) <= NEAR * Math.max(1, Math.abs(value)))
    );
  }

  /** The sign of a move away from the nearer bound. */
  private inward(x: Float64Array, j: number): number {
    return this.problem.upper[j] - x[j] < x[j] - this.problem.lower[j] ? -1 : 1;
  }

  /** A variable that has moved far beyond its unit is measured by that move. */
  private sizeOf(x: Float64Array, j: number): number {
    const { problem } = this;
    return Math.max(sizeOf(problem, x, j), Math.min(Math.abs(x[j]), problem.upper[j] - problem.lower[j]));
  }
}
