import { asKarushError } from '../core/errors.js';
import type { Algorithm } from '../core/events.js';
import { allRowsLinear, type Problem } from '../core/problem.js';
import { Code } from '../core/status.js';
import { conflictIn, type OptionName, type Settings } from '../options/settings.js';

/** Something else for `algorithm=auto` to try. */
export interface Alternative {
  readonly description: string;
  readonly settings: Settings;
  /** Whether it begins at the best point so far, which must then be feasible, rather than at the user's start. */
  readonly resumes: boolean;
}

/** A Hessian beyond both of these takes seconds to factorise. */
const DENSE = { entries: 4e6, perRow: 1000 };

/** With no more variables, a dense step costs next to nothing. */
export const FEW_VARIABLES = 60;

/** In the order in which they are tried. */
const ALTERNATIVES: { description: string; changes: Partial<Settings>; resumes?: true }[] = [
  { description: 'SQP from the best point', changes: { algorithm: 'sqp' }, resumes: true },
  {
    description: 'a fresh barrier from the best point',
    changes: { bar_murule: 'monotone', bar_initmu: 1e-4 },
    resumes: true,
  },
  { description: 'SQP', changes: { algorithm: 'sqp' } },
  { description: 'Interior/Direct', changes: { algorithm: 'direct' } },
  { description: 'Interior/CG', changes: { algorithm: 'cg' } },
];

/** Any new start could break the promise that later iterates stay feasible. */
export function keepsFeasible({ bar_feasible }: Settings): boolean {
  return bar_feasible === 'stay' || bar_feasible === 'get_stay';
}

/** The alternatives that overrule nothing the user chose. */
export function alternativesFor(settings: Settings, first: Algorithm): Alternative[] {
  const isChosen = (name: string): boolean => settings.explicit.includes(name as OptionName);
  if (keepsFeasible(settings)) return [];
  return ALTERNATIVES.flatMap(({ description, changes, resumes = false }) => {
    const changed = { ...settings, ...changes };
    if (Object.keys(changes).some(isChosen) || conflictIn(changed)) return [];
    if (changes.algorithm === first) return [];
    return [{ description, settings: changed, resumes }];
  });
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

export function hasLinearRows(problem: Problem): boolean {
  return problem.complements.length === 0 && allRowsLinear(problem);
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
