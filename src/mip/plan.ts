import { isLinear, type Problem } from '../core/problem.js';
import { hasDisjunctions } from '../graph/disjunctions.js';
import { needsHighs as algorithmNeedsHighs } from '../nlp/solver.js';
import { changedControls, type OptionName, type Settings } from '../options/settings.js';
import type { ModelCurvature } from './convexity.js';
import type { Convexity } from './state.js';
import { lpMethod } from './subproblems/subsolver.js';

export interface Plan {
  /** `highs` gives a whole MILP to HiGHS. `auto` is HQG, after some BB if tangents approximate the model poorly. */
  readonly method: 'highs' | 'BB' | 'HQG' | 'oa' | 'auto';
  readonly convexity: Convexity;
  /** For the log. */
  readonly reason: string;
  readonly warnings: readonly string[];
}

/** The controls that only our own tree can obey. */
const BRANCHING_CONTROLS: readonly OptionName[] = [
  'mip_branchrule',
  'mip_strong_candlim',
  'mip_strong_level',
  'mip_strong_maxit',
  'mip_pseudoinit',
  'mip_gub_branch',
  'mip_selectrule',
  'mip_rounding',
  'mip_integer_tol',
  'mip_solutions',
];
/** The controls that HiGHS cannot obey for a whole MILP, but that outer approximation obeys outside its masters. */
const ROOT_CONTROLS: readonly OptionName[] = [
  'mip_heuristic',
  'mip_heuristic_maxit',
  'mip_implications',
  'mip_knapsack',
  'mip_rootalg',
  'mip_lpalg',
  'mip_maxsolves',
];

const DISJUNCTIONS = 'SOS sets, semi-continuous variables and indicators';

/** Chooses the method from `mip_method`, the model's curvature and the controls that the user set. */
export function planSearch(curvature: ModelCurvature, settings: Settings, mayUseHighs: boolean, isLazy = false): Plan {
  const { mip_method: asked, convex } = settings;
  const set = (names: readonly OptionName[]): string[] =>
    changedControls(settings).filter((name) => names.includes(name));
  const branching = [...set(BRANCHING_CONTROLS), ...(hasPriorities(curvature) ? ['the branching priorities'] : [])];
  const steering = [...branching, ...set(ROOT_CONTROLS)];
  const hasSets = hasDisjunctions(curvature.model);
  const warnings: string[] = [];
  const plan = (method: Plan['method'], convexity: Convexity, reason: string): Plan => ({
    method,
    convexity,
    reason,
    warnings,
  });

  if (isLinear(curvature.problem)) {
    if (asked === 'BB' || asked === 'HQG')
      return plan('BB', 'known', 'The model is linear: branch and bound on its LP relaxations.');
    if (settings.maxit > 0) steering.push('maxit');
    if (hasSets) steering.push(DISJUNCTIONS);
    if (isLazy && asked === 'auto') steering.push('lazy constraints');
    if (steering.length === 0 && mayUseHighs)
      return plan('highs', 'known', 'The model is linear: HiGHS solves it whole.');
    return plan('BB', 'known', `The model is linear: branch and bound, which obeys ${steering.join(', ')}.`);
  }
  const known = convex === 'yes' || (convex === 'auto' && curvature.isProvedConvex());
  const about = `The model is ${known ? (convex === 'yes' ? 'declared' : 'proved') : 'not known to be'} convex`;
  if (settings.global === 'yes' && !known) {
    if (asked === 'HQG' || asked === 'oa')
      warnings.push(`mip_method=${asked} is for convex models, so global=yes uses BB.`);
    for (const name of set(['mip_rootalg', 'mip_lpalg'])) {
      warnings.push(`global=yes solves its relaxations by the simplex method, whatever ${name} says.`);
    }
    return plan('BB', 'enveloped', `${about}: spatial branch and bound.`);
  }
  if (!hasSets && !curvature.problem.integer.includes(1))
    return plan('BB', 'known', `${about}: a local optimum is global.`);
  if (asked === 'BB' || (asked === 'auto' && !(known && mayUseHighs && curvature.problem.complements.length === 0))) {
    return plan('BB', known ? 'known' : 'unknown', `${about}: branch and bound on its nonlinear relaxations.`);
  }
  if (!known)
    warnings.push(`mip_method=${asked} is for convex models. If this one is not, its cuts may remove solutions.`);
  const beyondMasters = hasSets ? `hold ${DISJUNCTIONS}` : settings.mip_solutions > 1 && 'list several solutions';
  if (asked === 'oa' && beyondMasters) {
    warnings.push(`The master problems of mip_method=oa cannot ${beyondMasters}, so HQG is used.`);
  } else if (asked === 'oa' && branching.length > 0) {
    warnings.push(`HiGHS solves the master problems of mip_method=oa without ${branching.join(', ')}; HQG obeys them.`);
  }
  const method = (asked === 'auto' ? steering.length > 0 : beyondMasters) ? 'HQG' : asked;
  return plan(method, known ? 'known' : 'assumed', `${about}: ${DESCRIPTIONS[method]}.`);
}

const DESCRIPTIONS = {
  HQG: 'hybrid Quesada-Grossmann',
  oa: 'outer approximation',
  auto: 'hybrid Quesada-Grossmann',
};

function hasPriorities({ model, problem }: ModelCurvature): boolean {
  return new Set(model?.priority?.filter((_, j) => problem.integer[j])).size > 1;
}

export function needsHighs({ method }: Plan, problem: Problem, settings: Settings): boolean {
  if (algorithmNeedsHighs(settings) || algorithmNeedsHighs({ ...settings, algorithm: settings.mip_rootalg }))
    return true;
  return method !== 'BB' || (isLinear(problem) && lpMethod(settings) === 'simplex');
}
