import { isConvexModel } from '../analysis/convexity.js';
import { modelError } from '../core/checks.js';
import { isLinear, type Problem } from '../core/problem.js';
import { variableName, type AlgebraicModel } from '../graph/algebraic-model.js';
import { disjunctiveVariables } from '../graph/disjunctions.js';
import { hasAny, ROOTS } from '../graph/graph.js';
import { takesCones, type Settings } from '../options/settings.js';
import { conicModelOf } from '../reformulate/conic-model.js';
import { linearizeBinaryProducts } from '../reformulate/binary-products.js';
import { withIndicatorsAsRows } from '../reformulate/indicator-rows.js';
import { withoutKinksAtBounds } from '../reformulate/kinks.js';
import { withNormRows } from '../reformulate/norm-rows.js';
import { withOrderedSetsOnly } from '../reformulate/ordered-sets.js';
import { ModelCurvature } from './convexity.js';
import type { Traits } from './state.js';

/** The model that is searched. Its leading variables are the user's, and ordered sets are its only disjunctions. */
export interface Restatement {
  readonly curvature: ModelCurvature;
  forward(x: Float64Array): Float64Array;
  /** For the log. */
  readonly note?: string;
}

/** Gives a model the derivatives that the settings ask for, and counts its evaluations with the user's own. */
export type Compiler = (model: AlgebraicModel) => Problem;

/** The user's model, or an equivalent one that is convex or has only ordered sets as disjunctions. */
export function restate(
  problem: Problem,
  given: AlgebraicModel | undefined,
  settings: Settings,
  compile: Compiler,
  stop?: () => boolean,
): Restatement {
  const same = (x: Float64Array): Float64Array => x;
  if (!given) return { curvature: new ModelCurvature(problem, given), forward: same };
  refuseComplementedChoices(given);
  // Finite differences must be of the user's own functions, so then a reformulated graph serves only the cuts.
  const isExact = settings.gradopt === 'exact';
  const inNorms = isExact ? withNormRows(given) : undefined;
  const inRows = withIndicatorsAsRows(inNorms?.model ?? given);
  const inSets = withOrderedSetsOnly(inRows);
  const forward = (x: Float64Array): Float64Array => (inSets?.forward ?? same)(inNorms?.forward(x) ?? x);
  const model = withoutKinksAtBounds(inSets?.model ?? inRows);
  const isOwn = model === given || (!isExact && !inSets && inRows === given);
  const curvature = new ModelCurvature(isOwn ? problem : compile(model), model, stop);
  const linearized =
    isExact &&
    !isLinear(curvature.problem) &&
    settings.convex === 'auto' &&
    !curvature.isProvedConvex() &&
    !stop?.() &&
    linearizeBinaryProducts(model);
  if (!linearized || !isConvexModel(linearized.model)) return { curvature, forward };
  const added = linearized.model.lower.length - model.lower.length;
  return {
    curvature: new ModelCurvature(compile(linearized.model), linearized.model),
    forward: (x) => linearized.forward(forward(x)),
    note: `Products of binary variables are linearised, with ${added} more variables.`,
  };
}

export function conicOf({ problem, model }: ModelCurvature, settings: Settings, compile: Compiler): Traits['conic'] {
  const mayHaveCones = model && hasAny(model.graph, ROOTS) && takesCones(problem, settings);
  const rewriting = mayHaveCones ? conicModelOf(model, true) : undefined;
  return rewriting && { rewriting, problem: compile(rewriting.model) };
}

/** A complementarity takes its meaning from its variable's bounds, which a disjunction would move. */
function refuseComplementedChoices(model: AlgebraicModel): void {
  const chosen = disjunctiveVariables(model);
  const both = model.complements.find(({ variable }) => chosen.has(variable));
  if (!both) return;
  throw modelError(
    `${variableName(model.names, both.variable)} is complemented, so it cannot also be semi-continuous, ` +
      'in an SOS set or an indicator. Give one of the two parts to another variable that equals it.',
  );
}
