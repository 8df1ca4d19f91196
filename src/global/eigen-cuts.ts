// Semidefinite cuts. The matrix [1 xᵀ; x X] of some columns and their products is positive semidefinite, so for any v,
// (v₀ + Σ vᵢxᵢ)² ≥ 0 is a valid inequality that is linear in x and X (Sherali and Fraticelli 2002).
import type { Box } from '../core/problem.js';
import type { CutCollector } from './cuts.js';
import type { Lifted } from './lifted.js';

/** A cut on k columns has about k²/2 entries. */
const LARGEST_CLIQUE = 10;
const MOST_CLIQUES = 200;
/** A cut needs an eigenvalue below minus this, with the columns scaled to ranges of 1. */
const LEAST_EIGENVALUE = 1e-5;
const SWEEPS = 4;

export class EigenCuts {
  /** About what a search for cuts costs, in entries read. */
  work = 0;
  /** Sets of columns that have all their products and squares. */
  private readonly cliques: number[][] = [];

  constructor(
    private readonly lifted: Lifted,
    { lower, upper }: Box,
  ) {
    const { partners } = lifted;
    const hasSquare = (j: number): boolean => lower[j] < upper[j] && (partners[j].get(j) ?? j) !== j;
    const covered = new Set<number>();
    for (let a = 0; a < partners.length; a++) {
      const others = hasSquare(a) ? [...partners[a].keys()].filter((j) => j !== a && hasSquare(j)) : [];
      for (const b of others) {
        if (covered.has(partners[a].get(b)!) || this.cliques.length === MOST_CLIQUES) continue;
        const clique = [a, b];
        for (const c of others) {
          if (clique.length < LARGEST_CLIQUE && clique.every((j) => j !== c && partners[j].has(c))) clique.push(c);
        }
        for (const i of clique) for (const j of clique) covered.add(partners[i].get(j)!);
        this.cliques.push(clique);
        this.work += SWEEPS * clique.length ** 3;
      }
    }
  }

  columns(): number[] {
    return this.cliques.flatMap((clique) => clique.flatMap((i) => clique.map((j) => this.lifted.partners[i].get(j)!)));
  }

  /** X − xxᵀ is the Schur complement, so v₀ = −Σ vᵢxᵢ is best, and the cut is a tangent of (Σ vᵢxᵢ)². */
  cut(collector: CutCollector): void {
    const { x, box } = collector;
    const { partners } = this.lifted;
    for (const clique of this.cliques) {
      const scales = clique.map((j) => {
        const width = box.upper[j] - box.lower[j];
        return width === 0 ? 0 : 1 / (width < Infinity ? width : 1 + Math.abs(x[j]));
      });
      const matrix = clique.map((i, p) =>
        clique.map((j, q) => (x[partners[i].get(j)!] - x[i] * x[j]) * scales[p] * scales[q]),
      );
      const vector = leastEigenvector(matrix)?.map((entry, p) => entry * scales[p]);
      if (!vector) continue;
      const at = vector.reduce((total, entry, p) => total + entry * x[clique[p]], 0);
      const sum = collector.sum.clear();
      clique.forEach((i, p) => {
        sum.add(i, 2 * at * vector[p]);
        clique.forEach((j, q) => sum.add(partners[i].get(j)!, -vector[p] * vector[q]));
      });
      sum.side.add(at * at);
      collector.offerSum();
    }
  }
}

/** By Jacobi's rotations, which overwrite the matrix. Undefined unless its eigenvalue is clearly negative. */
function leastEigenvector(matrix: number[][]): number[] | undefined {
  const vectors = matrix.map((row, p) => row.map((_, q) => Number(p === q)));
  const rotate = (rows: number[][], p: number, q: number, cos: number, sin: number): void => {
    for (const row of rows) {
      const first = row[p];
      row[p] = cos * first - sin * row[q];
      row[q] = sin * first + cos * row[q];
    }
  };
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    for (let p = 0; p < matrix.length; p++) {
      for (let q = 0; q < p; q++) {
        if (Math.abs(matrix[p][q]) < LEAST_EIGENVALUE ** 2) continue;
        const angle = Math.atan((2 * matrix[p][q]) / (matrix[q][q] - matrix[p][p])) / 2;
        const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
        rotate(matrix, p, q, cos, sin);
        rotate(vectors, p, q, cos, sin);
        for (let k = 0; k < matrix.length; k++) {
          const first = matrix[p][k];
          matrix[p][k] = cos * first - sin * matrix[q][k];
          matrix[q][k] = sin * first + cos * matrix[q][k];
        }
      }
    }
  }
  const least = matrix.reduce((best, row, p) => (row[p] < matrix[best][best] ? p : best), 0);
  return matrix[least][least] < -LEAST_EIGENVALUE ? vectors.map((row) => row[least]) : undefined;
}
