// What `algorithm=auto` chooses first.
import { asKarushError } from '../core/errors.js';
import { isLinear, type Problem } from '../core/problem.js';
import { Code } from '../core/status.js';
import { conflictIn, type Settings } from '../options/settings.js';

/** A Hessian beyond both of these takes seconds to factorise. */
const DENSE = { entries: 4e6, perRow: 1000 };

/** With no more variables, a dense step costs next to nothing. */
export const FEW_VARIABLES = 60;

/**
 * The simplex method pivots once or more for each equation, where one factorisation does for them all. That decides
 * when there are this many, and they settle this share of the variables, as those of a discretised PDE do.
 */
const MANY_EQUATIONS = { count: 5000, share: 0.45 };

/** `auto` hands a linear program to the simplex method, unless a control shows that the user expects a barrier. */
export function usesSimplex(problem: Problem, { algorithm, explicit }: Settings): boolean {
  if (!isLinear(problem) || algorithm !== 'auto' || explicit.some((name) => name.startsWith('bar_'))) return false;
  const equations = problem.rowLower.filter((bound, i) => bound === problem.rowUpper[i]).length;
  return equations < Math.max(MANY_EQUATIONS.count, MANY_EQUATIONS.share * problem.n);
}

/** Under `algorithm=auto`, a Hessian too large and dense to factorise is used through its products instead. */
export function settingsForTraits(problem: Problem, settings: Settings): Settings {
  const products: Settings = { ...settings, hessopt: 'product' };
  const isFree = settings.algorithm === 'auto' && settings.hessopt === 'exact';
  if (!isFree || !problem.hessianPattern || !problem.hessianProduct || conflictIn(products)) return settings;
  try {
    return problem.hessianPattern.column.length > Math.max(DENSE.entries, DENSE.perRow * problem.n)
      ? products
      : settings;
  } catch (error) {
    if (asKarushError(error).code === Code.OutOfMemory) return products;
    throw error;
  }
}

/**
 * What `auto` tries first. Before a quasi-Newton matrix has learnt any curvature, a line search may leap onto a plateau,
 * which a trust region does not. So a small model with no rows and no Hessian begins with SQP.
 */
export function firstChoice({ n, m }: Problem, settings: Settings): Settings {
  const isQuasiNewton = settings.hessopt === 'bfgs' || settings.hessopt === 'sr1';
  const wantsBarrier = settings.honorbnds === 'no' || settings.explicit.some((name) => name.startsWith('bar_'));
  return settings.algorithm === 'auto' && isQuasiNewton && !wantsBarrier && m === 0 && n <= FEW_VARIABLES
    ? { ...settings, algorithm: 'sqp' }
    : settings;
}
