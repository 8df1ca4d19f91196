// The covariance (JᵀJ)⁻¹ of a fit whose weighted residuals have a variance of 1, from one rank-revealing factorisation.
// A dependent column leaves a null vector v, of which J·v is known only to be below a tolerance. A quantity with the
// gradient g is undetermined if gᵀv over that tolerance exceeds the error that it has otherwise. Rounding cannot cause that.
import { lazy } from '../core/lazy.js';
import { addScaled, dot, norm2 } from '../core/vector.js';
import { RowBlocks } from '../linalg/qr/blocks.js';
import { inverseDiagonal, SparseSolve } from '../linalg/qr/inverse.js';
import { COLUMN_ROUNDING, SparseQr } from '../linalg/qr/sparse-qr.js';
import { patternOf } from '../nlp/least-squares/layout.js';
import type { Linearization } from '../nlp/least-squares/linearization.js';
import type { Quantity } from './quantity.js';

/** An active constraint is redundant if, after the others, less than this is left of its gradient's variance. */
const REDUNDANT = 1e-10;

export class Uncertainty {
  /** The number of independent parameters that the data determine, and of directions in which they do not. */
  readonly rank: number;
  readonly deficiency: number;
  /** Of each parameter: whether it is undetermined, and its variance apart from that. */
  readonly isUnidentified: (j: number) => boolean;
  readonly variances: () => Float64Array;
  private readonly qr: SparseQr;
  private readonly solve: SparseSolve;
  private readonly norms: Float64Array;
  /** The projection onto the active constraints: the covariance is (JᵀJ)⁻¹ − Σ u·uᵀ. */
  private readonly removed: Float64Array[] = [];
  private readonly idle = new Map<number, number>();

  /** `idle` has, for each parameter without an effect, the norm below which its column is lost in rounding. */
  constructor(
    at: Linearization,
    isHeld: readonly boolean[],
    binding: readonly Quantity[],
    idle: ReadonlyMap<number, number>,
  ) {
    const normals = binding.map(({ gradient }) => {
      const normal = new Float64Array(at.x.length);
      gradient(at.x, normal);
      const length = norm2(normal.map((entry, j) => (idle.has(j) ? 0 : entry / at.columnNorms[j])));
      return normal.map((entry) => entry / (length || 1));
    });
    for (const [j, least] of idle)
      if (!isHeld[j] && normals.every((normal) => normal[j] === 0)) this.idle.set(j, least);
    // Appending the constraints' gradients to J leaves the projected covariance as it is, and can restore J's rank.
    const qr = (this.qr = new SparseQr(withRows(at.matrix, normals)));
    const [norms, tolerances] = [at.columnNorms.slice(), at.tolerances.slice()];
    normals.forEach((normal, i) =>
      normal.forEach((entry, j) => {
        norms[j] = Math.hypot(norms[j], entry);
        tolerances[j] += Math.abs(entry) * (COLUMN_ROUNDING + binding[i].accuracy);
      }),
    );
    qr.factorize(
      norms,
      tolerances.map((tolerance, j) => (isHeld[j] || this.idle.has(j) ? Infinity : tolerance)),
    );
    [this.norms, this.solve] = [norms, new SparseSolve(qr)];
    for (const normal of normals) {
      const image = this.times(normal);
      const left = dot(normal, image);
      if (left > REDUNDANT) this.removed.push(image.map((value) => value / Math.sqrt(left)));
    }
    [this.rank, this.deficiency] = [qr.rank - this.removed.length, qr.deficiency];

    const [within, withNull] = [false, true].map((withDependent) => lazy(() => inverseDiagonal(qr, withDependent)));
    this.isUnidentified = (j) => this.idle.has(j) || (qr.deficiency > 0 && !(withNull()[j] <= 2 * within()[j]));
    this.variances = lazy(() =>
      norms.map((_, j) =>
        Math.max(
          0,
          this.removed.reduce((left, u) => left - u[j] * u[j], within()[j]),
        ),
      ),
    );
  }

  /** Whether it has no effect even alone. */
  isIdle(j: number): boolean {
    return this.idle.has(j);
  }

  /** The covariance matrix times a vector. What is held or undetermined adds nothing. */
  times(vector: Float64Array): Float64Array {
    const product = new Float64Array(vector.length);
    this.qr.solveNormal(vector, product);
    for (const u of this.removed) addScaled(product, -dot(u, vector), u);
    return product;
  }

  /** Of a quantity with these derivatives (the delta method), which may be wrong by the share `accuracy`. */
  varianceOf(columns: ArrayLike<number>, partials: ArrayLike<number>, accuracy = 0): number {
    const { qr, norms, idle } = this;
    let [within, hidden, removed] = [0, 0, 0];
    this.solve.run(columns, partials, (j, entry, isDependent) => {
      if (isDependent) hidden += (entry / Math.max(qr.tolerances[j], accuracy * (norms[j] ?? 0))) ** 2;
      else within += entry * entry;
    });
    for (let k = 0; k < columns.length; k++) {
      if (partials[k] !== 0 && idle.has(columns[k])) hidden += (partials[k] / idle.get(columns[k])!) ** 2;
    }
    for (const u of this.removed) {
      let along = 0;
      for (let k = 0; k < columns.length; k++) along += u[columns[k]] * partials[k];
      removed += along * along;
    }
    return hidden > within ? Infinity : Math.max(0, within - removed);
  }
}

function withRows(matrix: RowBlocks, rows: readonly Float64Array[]): RowBlocks {
  if (rows.length === 0) return matrix;
  const { start, column } = matrix.columns;
  const own = Array.from(matrix.heights, (_, block) => column.subarray(start[block], start[block + 1]));
  const added = rows.map((row) => [...row.keys()].filter((j) => row[j] !== 0));
  const heights = Int32Array.from([...matrix.heights, ...added.map(({ length }) => Math.min(1, length))]);
  const longer = new RowBlocks(matrix.n, patternOf([...own, ...added]), heights);
  longer.values.set(matrix.values);
  added.forEach((columns, i) =>
    longer.values.set(
      columns.map((j) => rows[i][j]),
      longer.offsets[own.length + i],
    ),
  );
  return longer;
}
