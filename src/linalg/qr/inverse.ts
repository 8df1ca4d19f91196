// Selected entries of (AᵀA)⁻¹, from A = QR.
import { addScaled, dot, scale } from '../../core/vector.js';
import type { Front } from './fronts.js';
import { eliminate } from './householder.js';
import type { SparseQr } from './sparse-qr.js';

/**
 * The diagonal, at about the cost of the factorisation. Each front needs only the inverse in its parent's columns
 * (Takahashi, Fagan and Chin 1973). That is kept as G·Gᵀ, since its entries would cancel where A is ill-conditioned.
 * A dependent column adds nothing, or `withDependent` what it would if as much as its tolerance were left of it.
 */
export function inverseDiagonal(qr: SparseQr, withDependent: boolean): Float64Array {
  const { factor, tolerances } = qr;
  const { fronts } = qr.plan;
  const diagonal = new Float64Array(tolerances.length);
  const waiting = new Map<Front, { rows: Map<number, Float64Array>; children: number }>();
  for (const { parent } of fronts) {
    if (parent) waiting.set(parent, { rows: new Map(), children: 1 + (waiting.get(parent)?.children ?? 0) });
  }
  for (const front of fronts.toReversed()) {
    const { order, pivots, rank, free, parent, factorOffset } = front;
    const width = order.length;
    const all = new Float64Array(width * width);
    const rows = order.map((_, i) => all.subarray(i * width, (i + 1) * width));
    if (parent) {
      const above = waiting.get(parent)!;
      shorten(order.slice(pivots).map((j) => above.rows.get(j)!)).forEach((row, k) =>
        rows[pivots + k].set(row, pivots),
      );
      if (--above.children === 0) waiting.delete(parent);
    }
    for (let i = rank; withDependent && i < free; i++) rows[i][i] = 1 / tolerances[order[i]];
    for (let i = rank - 1; i >= 0; i--) {
      const at = factorOffset + i * (width + 1);
      rows[i][i] = 1;
      for (let c = i + 1; c < width; c++) addScaled(rows[i], -factor[at + c], rows[c]);
      scale(rows[i], 1 / factor[at + i]);
    }
    for (let i = 0; i < pivots; i++) diagonal[order[i]] = dot(rows[i], rows[i]);
    const own = waiting.get(front);
    if (own) order.forEach((j, i) => own.rows.set(j, rows[i]));
  }
  return diagonal;
}

/** Vectors with the same inner products, and no more entries than there are vectors. */
function shorten(vectors: readonly Float64Array[]): Float64Array[] {
  const { length } = vectors[0];
  const matrix = new Float64Array(length * vectors.length);
  vectors.forEach((vector, k) => matrix.set(vector, k * length));
  return vectors.map((_, k) => {
    eliminate(matrix, length, vectors.length, k, k);
    return matrix.subarray(k * length, k * length + k + 1);
  });
}

/** Solves Rᵀy = g for sparse g, in the fronts between its columns and the root. Then gᵀ(AᵀA)⁻¹g = ‖y‖². */
export class SparseSolve {
  private readonly vector: Float64Array;

  constructor(private readonly qr: SparseQr) {
    this.vector = new Float64Array(qr.tolerances.length);
  }

  /** `visit` gets each entry of y, and for a dependent column g's component in its null vector. */
  run(
    columns: ArrayLike<number>,
    values: ArrayLike<number>,
    visit: (j: number, entry: number, isDependent: boolean) => void,
  ): void {
    const { qr, vector } = this;
    const reached = new Set<Front>();
    for (let k = 0; k < columns.length; k++) {
      if (values[k] === 0) continue;
      vector[columns[k]] = values[k];
      let front: Front | undefined = qr.plan.frontOf[columns[k]];
      for (; front && !reached.has(front); front = front.parent) reached.add(front);
    }
    for (const front of [...reached].sort((a, b) => a.factorOffset - b.factorOffset)) {
      const { order, pivots, rank, free } = front;
      qr.forward(front, vector);
      for (let i = 0; i < pivots; i++) {
        if (i < free) visit(order[i], vector[order[i]], i >= rank);
        vector[order[i]] = 0;
      }
    }
  }
}
