import { isConvexModel } from '../analysis/convexity.js';
import { compile } from '../autodiff/compile.js';
import type { Monitor } from '../core/monitor.js';
import type { Problem } from '../core/problem.js';
import type { AlgebraicModel } from '../graph/algebraic-model.js';
import type { Settings } from '../options/settings.js';
import { linearizeBinaryProducts } from '../reformulate/binary-products.js';
import { withoutKinksAtBounds } from '../reformulate/kinks.js';
import { Metered } from '../transform/metered.js';
import { ModelCurvature } from './convexity.js';

/** The model that is searched. Its leading variables are the user's. */
export interface Restatement {
  readonly curvature: ModelCurvature;
  forward(x: Float64Array): Float64Array;
  /** For the log. */
  readonly note?: string;
}

/** The user's model, or one with the same solutions that the search can prove more about. */
export function restate(
  problem: Problem,
  given: AlgebraicModel | undefined,
  settings: Settings,
  monitor: Monitor,
): Restatement {
  const model = given && withoutKinksAtBounds(given);
  const same = (x: Float64Array): Float64Array => x;
  // Differences are taken of the user's own functions, so only the cuts can come from another graph.
  if (!model || settings.gradopt !== 'exact') return { curvature: new ModelCurvature(problem, model), forward: same };
  const curvatureOf = (restated: AlgebraicModel): ModelCurvature => {
    const metered = new Metered(compile(restated));
    metered.monitor = monitor;
    return new ModelCurvature(metered.problem, restated);
  };
  const curvature = model === given ? new ModelCurvature(problem, model) : curvatureOf(model);
  const linearized = settings.convex === 'auto' && !curvature.isProvedConvex() && linearizeBinaryProducts(model);
  if (!linearized || !isConvexModel(linearized.model)) return { curvature, forward: same };
  const added = linearized.model.lower.length - problem.n;
  const note = `Products of binary variables are linearised, with ${added} more variables.`;
  return { curvature: curvatureOf(linearized.model), forward: linearized.forward, note };
}
