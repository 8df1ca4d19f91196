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

/**
 * A row or column is dense if it spans a tenth of the matrix, as the coefficients of a least-absolute fit do. Every pivot
 * then reads it whole, where a factorisation leaves it to a small dense block at the end. That decides when such lines
 * hold half of the entries, and there are about this many pivots, with this many readings in all.
 */
const DENSE_LINES = { span: 0.1, share: 0.5, pivots: 500, readings: 1e7 };

/** `auto` hands a linear program to the simplex method, unless a control shows that the user expects a barrier. */
export function usesSimplex(problem: Problem, { algorithm, explicit }: Settings): boolean {
  if (!isLinear(problem) || algorithm !== 'auto' || explicit.some((name) => name.startsWith('bar_'))) return false;
  const equations = problem.rowLower.filter((bound, i) => bound === problem.rowUpper[i]).length;
  return equations < Math.max(MANY_EQUATIONS.count, MANY_EQUATIONS.share * problem.n) && !hasCostlyPivots(problem);
}

/** The same before long sums have their variables, when a Jacobian that is not planned yet must not be read. */
export function mayUseSimplex(problem: Problem, settings: Settings): boolean {
  return problem.deferredEntries ? isLinear(problem) : usesSimplex(problem, settings);
}

function hasCostlyPivots({ n, m, jacobianPattern: { start, column } }: Problem): boolean {
  const { span, share, pivots, readings } = DENSE_LINES;
  if (Math.min(n, m) < pivots) return false;
  const heights = new Int32Array(n);
  for (let k = 0; k < start[m]; k++) heights[column[k]]++;
  let dense = 0;
  for (let i = 0; i < m; i++) {
    const isDenseRow = start[i + 1] - start[i] >= span * n;
    for (let k = start[i]; k < start[i + 1]; k++) if (isDenseRow || heights[column[k]] >= span * m) dense++;
  }
  return dense >= share * start[m] && Math.min(n, m) * dense >= readings;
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

/** Whether a solve may run SQP before any other method has stalled. */
export function mayBeginWithSqp({ algorithm, hessopt }: Settings): boolean {
  return algorithm === 'sqp' || algorithm === 'multi' || hessopt !== 'exact';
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
