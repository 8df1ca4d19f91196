// Damped least squares through the sparse augmented matrix [λI Aᵀ; A −I], with A = J·D⁻¹ (Björck 1996, §2.5).
import { createRandom } from '../../core/random.js';
import { addScaled, dot, norm2, scale } from '../../core/vector.js';
import { SymmetricSolver } from '../../linalg/symmetric-solver.js';
import type { LinearSystem } from './linear-system.js';
import type { Linearization } from './misfit.js';

/** Keeps the matrix regular where parameters are dependent. */
const LEAST_DAMPING = 1e-14;
/** Inverse iteration finds the null space. Its damping must be one that the factorisation does not take for 0. */
const NULL = { probes: 8, steps: 3, damping: 1e-12, leastLength: 1e-3 };

export class SparseSystem implements LinearSystem {
  private readonly solver: SymmetricSolver;
  private readonly values: Float64Array;
  private readonly reciprocals: Float64Array;
  private readonly work: Float64Array;
  private damping = NaN;

  constructor(private readonly at: Linearization) {
    const [n, m] = [at.x.length, at.weighted.length];
    const { start, column } = at.pattern;
    const rows = new Int32Array(n + m + 1).map((_, i) => (i <= n ? i : i + start[i - n]));
    const columns = new Int32Array(rows[n + m]);
    for (let i = 0; i < n + m; i++) {
      if (i >= n) columns.set(column.subarray(start[i - n], start[i - n + 1]), rows[i]);
      columns[rows[i + 1] - 1] = i;
    }
    this.solver = new SymmetricSolver({ start: rows, column: columns }, n);
    this.values = new Float64Array(columns.length).fill(-1);
    this.reciprocals = new Float64Array(n);
    this.work = new Float64Array(n + m);
  }

  load(): void {
    this.damping = NaN;
  }

  scale(scales: Float64Array): void {
    const { reciprocals, values } = this;
    const { pattern, jacobian, weighted } = this.at;
    scales.forEach((size, j) => (reciprocals[j] = size > 0 ? 1 / size : 0));
    for (let i = 0; i < weighted.length; i++) {
      for (let k = pattern.start[i]; k < pattern.start[i + 1]; k++) {
        values[scales.length + i + k] = jacobian[k] * reciprocals[pattern.column[k]];
      }
    }
    this.damping = NaN;
  }

  solve(damping: number, out: Float64Array, residuals = this.at.weighted): void {
    const { work } = this;
    this.factorize(damping);
    work.fill(0).set(residuals, out.length);
    this.solver.solveRefined(work, work);
    out.forEach((_, j) => (out[j] = -work[j] * this.reciprocals[j]));
  }

  inverseTimes(vector: Float64Array): Float64Array {
    const scaled = (value: number, j: number): number => value * this.reciprocals[j];
    return this.scaledInverseTimes(vector.map(scaled)).map(scaled);
  }

  /** Random vectors, projected on the null space, span it if it is small. Otherwise their mean square measures it. */
  nullSpace(): { shares: Float64Array; rank: number } {
    const random = createRandom(1);
    const { reciprocals } = this;
    const squares = new Float64Array(reciprocals.length);
    const basis: Float64Array[] = [];
    for (let probe = 0; probe < NULL.probes; probe++) {
      let vector: Float64Array = reciprocals.map(() => Math.sqrt(3) * (2 * random() - 1));
      for (let k = 0; k < NULL.steps; k++)
        scale((vector = this.scaledInverseTimes(vector, NULL.damping)), NULL.damping);
      vector.forEach((value, j) => (squares[j] += (value * value) / NULL.probes));
      for (const axis of basis) addScaled(vector, -dot(axis, vector), axis);
      const length = norm2(vector);
      if (length > NULL.leastLength) basis.push(vector.map((value) => value / length));
    }
    const nullity = basis.length < NULL.probes ? basis.length : Math.round(squares.reduce((sum, value) => sum + value));
    return { shares: squares.map(Math.sqrt), rank: reciprocals.filter((value) => value > 0).length - nullity };
  }

  private scaledInverseTimes(vector: Float64Array, damping = 0): Float64Array {
    this.factorize(damping);
    this.work.fill(0).set(vector);
    this.solver.solveRefined(this.work, this.work);
    return this.work.slice(0, vector.length);
  }

  private factorize(damping: number): void {
    if (damping === this.damping) return;
    this.damping = damping;
    this.reciprocals.forEach((free, j) => (this.values[j] = free ? Math.max(damping, LEAST_DAMPING) : 1));
    this.solver.factorize(this.values);
  }
}
