import { Degree, type Problem } from '../core/problem.js';
import { createRandom } from '../core/random.js';
import { multiply } from '../core/sparse.js';
import { clamp } from '../core/vector.js';
import { NO_NODE, type AlgebraicModel } from '../graph/algebraic-model.js';
import { analyseConvexity, Curvature, isConvexModel, type Convexity } from '../analysis/convexity.js';
import { scaled } from '../analysis/convexity/curvature.js';
import type { ConvexRow } from './outer/formulation.js';

export interface Proofs {
  /** Whether sign·node is proved convex within the variables' bounds. */
  isConvex(node: number, sign: number): boolean;
}

const SAMPLES = 8;

/** What is known of a model's curvature. A callback model has no graph, and so no proofs. */
export class ModelCurvature implements Proofs {
  private analysis: Convexity | undefined;

  constructor(
    readonly problem: Problem,
    readonly model: AlgebraicModel | undefined,
    /** Once this is true, nothing more is proved. */
    private readonly stop?: () => boolean,
  ) {}

  isConvex(node: number, sign: number): boolean {
    return node === NO_NODE || (scaled(this.proofs().nodes[node], sign) & Curvature.Convex) !== 0;
  }

  isProvedConvex(): boolean {
    return this.model !== undefined && isConvexModel(this.model, this.proofs());
  }

  /**
   * The side of each nonlinear row that may be linearised for cuts. For an equation that is its convex side, which
   * suffices where the equation defines a cost. Without a proof, samples near `reference` decide.
   */
  convexRows(reference: Float64Array): ConvexRow[] {
    let sampled: Int8Array | undefined;
    return this.nonlinearRows().flatMap((row) => {
      const sides = this.boundedSides(row);
      const proved = sides.find((side) => this.isRowConvex(row, side));
      if (proved) return [{ row, side: proved }];
      if (sides.length < 2) return sides.filter((side) => !this.isRowConvex(row, -side)).map((side) => ({ row, side }));
      const side = (sampled ??= sampleCurvature(this.problem, reference))[row];
      return side === 0 ? [] : [{ row, side }];
    });
  }

  private proofs(): Convexity {
    return (this.analysis ??= analyseConvexity(this.model!, this.stop));
  }

  private isRowConvex(row: number, side: number): boolean {
    return this.model !== undefined && this.isConvex(this.model.rowNode[row], side);
  }

  private nonlinearRows(): number[] {
    return [...this.problem.rowDegree.keys()].filter((row) => this.problem.rowDegree[row] !== Degree.Linear);
  }

  private boundedSides(row: number): number[] {
    return [1, -1].filter((side) =>
      Number.isFinite(side > 0 ? this.problem.rowUpper[row] : this.problem.rowLower[row]),
    );
  }
}

/** For each row: 1 if it only ever lay above its tangent at `reference`, −1 if only below, and 0 otherwise. */
function sampleCurvature(problem: Problem, reference: Float64Array): Int8Array {
  const { n, m, lower, upper, jacobianPattern } = problem;
  const random = createRandom(1);
  const [base, values, change] = [0, 1, 2].map(() => new Float64Array(m));
  const jacobian = new Float64Array(jacobianPattern.start[m]);
  const [above, below] = [new Int8Array(m), new Int8Array(m)];
  problem.values(reference, base);
  problem.derivatives(reference, new Float64Array(n), jacobian);
  for (let sample = 0; sample < SAMPLES; sample++) {
    const reach = 0.5 ** sample;
    const x = reference.map((value, j) =>
      clamp(value + reach * (1 + Math.abs(value)) * (2 * random() - 1), lower[j], upper[j]),
    );
    problem.values(x, values);
    multiply(
      jacobianPattern,
      jacobian,
      x.map((value, j) => value - reference[j]),
      change,
    );
    for (let i = 0; i < m; i++) {
      const curvature = values[i] - base[i] - change[i];
      if (Math.abs(curvature) > 1e-7 * (Math.abs(values[i]) + Math.abs(base[i]) + Math.abs(change[i])))
        (curvature > 0 ? above : below)[i] = 1;
    }
  }
  return above.map((flag, i) => flag - below[i]);
}
