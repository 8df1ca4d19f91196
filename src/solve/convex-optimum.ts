// An optimum of a linear or convex model is not merely local, and its message says so.
import { Degree, isLinearConic, type Problem } from '../core/problem.js';
import type { Result } from '../core/result.js';
import { Code, OPTIMAL } from '../core/status.js';
import { onDemand, type Task } from '../core/task.js';
import type { AlgebraicModel } from '../graph/algebraic-model.js';
import type { Settings } from '../options/settings.js';

/** In operations and their operands. The proof for a larger model can cost a good part of its solve. */
const LARGEST_PROVED = 200_000;

const needConvexity = onDemand(() => import('../analysis/convexity.js'));

/** Returns the test of whether the model is convex with its present bounds and parameters, or those of a copy. */
export function* convexityTest(
  problem: Problem,
  model: AlgebraicModel | undefined,
  { convex }: Settings,
): Task<(present?: AlgebraicModel, stop?: () => boolean) => boolean> {
  if (isLinearConic(problem) || convex === 'yes') return () => true;
  const isSmall = model && model.graph.op.length + model.graph.lists.length <= LARGEST_PROVED;
  if (!isSmall || convex === 'no' || hasCurvedEquation(problem)) return () => false;
  const { analyseConvexity, isConvexModel } = yield* needConvexity();
  let known: { data: Float64Array[]; isConvex: boolean } | undefined;
  return (present = model, stop) => {
    const data = [present.lower, present.upper, present.rowLower, present.rowUpper, present.parameters];
    if (!known?.data.every((earlier, k) => earlier.every((value, i) => value === data[k][i]))) {
      const isConvex = isConvexModel(present, analyseConvexity(present, stop));
      if (stop?.()) return isConvex;
      known = { data: data.map((array) => array.slice()), isConvex };
    }
    return known.isConvex;
  };
}

export function asGlobalIf(isConvex: () => boolean, result: Result): Result {
  return result.code === Code.Optimal && result.message !== OPTIMAL && isConvex()
    ? { ...result, message: OPTIMAL }
    : result;
}

/** A nonlinear equation rules convexity out, unless it has an unbounded variable of its own, which may be a cost. */
function hasCurvedEquation(problem: Problem): boolean {
  const { n, lower, upper, rowLower, rowUpper, rowDegree, jacobianPattern, deferredEntries } = problem;
  // The proof costs less than a Jacobian that is not planned yet.
  if (deferredEntries) return false;
  const { start, column } = jacobianPattern;
  const uses = new Int32Array(n);
  for (let k = 0; k < column.length; k++) uses[column[k]]++;
  const mayBeCost = (j: number): boolean => uses[j] === 1 && upper[j] - lower[j] === Infinity;
  return rowDegree.some(
    (degree, i) =>
      degree !== Degree.Linear &&
      rowLower[i] === rowUpper[i] &&
      !column.subarray(start[i], start[i + 1]).some(mayBeCost),
  );
}
