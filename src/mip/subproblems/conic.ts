import type { Outcome } from '../../core/outcome.js';
import type { Problem, Start } from '../../core/problem.js';
import type { Rows } from '../../core/sparse.js';
import type { Task } from '../../core/task.js';
import { packRows } from '../rows.js';
import type { SearchState } from '../state.js';
import { joined, withRows } from './derived.js';
import { Subsolver } from './subsolver.js';

/** Solves a subproblem with its norms as cones, since at a tip no smooth method ends with an optimum. */
export class ConicSubsolver {
  private readonly lifted: Problem;
  private readonly solver: Subsolver;

  /** `problem` is the search's, with other bounds and with `cuts` as its last rows. Undefined if it has no cones. */
  static of(problem: Problem, state: SearchState, cuts = packRows([])): ConicSubsolver | undefined {
    return state.conic && new ConicSubsolver(problem, state, state.conic, cuts);
  }

  private constructor(
    private readonly problem: Problem,
    state: SearchState,
    private readonly conic: NonNullable<SearchState['conic']>,
    cuts: Rows,
  ) {
    this.lifted = withRows(conic.problem, cuts);
    this.solver = new Subsolver(this.lifted, state, 'direct');
  }

  /** Undefined if the search must stop. */
  *solve(start: Start, maxIterations: number): Task<Outcome | undefined> {
    const { problem, lifted } = this;
    const { rewriting, problem: uncut } = this.conic;
    // The lifted rows are the model's own, the cones' equations, and the cuts.
    const own = problem.m - (lifted.m - uncut.m);
    for (const side of ['lower', 'upper'] as const) lifted[side].set(problem[side]);
    for (const side of ['rowLower', 'rowUpper'] as const) {
      lifted[side].set(problem[side].subarray(0, own));
      lifted[side].set(problem[side].subarray(own), uncut.m);
    }
    const inner = yield* this.solver.solve({ x: rewriting.forward(start.x, uncut) }, maxIterations);
    if (!inner) return undefined;
    const { x, lambda, z } = rewriting.back(inner);
    const constraints = new Float64Array(problem.m);
    const objective = problem.values(x, constraints);
    const { code, feasible, feasibilityError, optimalityError } = inner;
    const errors = { feasibilityError, optimalityError };
    return {
      code,
      feasible,
      ...errors,
      x,
      lambda: joined(lambda, inner.lambda.subarray(uncut.m)),
      z,
      constraints,
      objective,
    };
  }
}
