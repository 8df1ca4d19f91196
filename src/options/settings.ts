import { KarushError } from '../core/errors.js';
import { allRowsLinear, Degree, type Problem } from '../core/problem.js';
import { Code } from '../core/status.js';
import { GivenOptions } from './given.js';
import { CONTROLS, OPTION_NAMES, type AbsoluteTolerances, type OptionName, type Options, type Table } from './table.js';

export type { OptionName, Options };

type Setting<Control> = Control extends { words: infer Words } ? keyof Words : number;
type Values = { readonly [Name in keyof Table]: Setting<Table[Name]> };

/** Every control, checked, with enumerations as their words. Plain data. */
export type Settings = Values &
  AbsoluteTolerances & {
    /** The controls that the user changed. Setting one to its default is the same as not setting it. */
    readonly explicit: readonly OptionName[];
  };

/**
 * The options under their own names, as words and numbers. Keys may be aliases and values may be text.
 * Another solver's option is translated, or else goes to `warn`; without `warn` it is an error.
 */
export function normalizeOptions(options: object, warn?: (text: string) => void): Options {
  return new GivenOptions(warn).addAll(options).all();
}

/** The last digits of a spatial search cost the most nodes, so it stops sooner than other searches. */
const GLOBAL_GAP = 1e-4;

/** Fills in the defaults. Refuses unknown names, bad values and combinations that cannot work. */
export function resolveSettings(options: Options = {}, warn?: (text: string) => void): Settings {
  const given = normalizeOptions(options, warn);
  const entries = OPTION_NAMES.map((name) => [name, given[name] ?? CONTROLS[name].default]);
  const values: Values = Object.fromEntries(entries);
  const gap = values.global === 'yes' &&
    given.mip_integral_gap_rel === undefined && { mip_integral_gap_rel: GLOBAL_GAP };
  const { constr_viol_tol, dual_inf_tol, compl_inf_tol } = given as AbsoluteTolerances;
  const settings = {
    ...values,
    ...gap,
    constr_viol_tol,
    dual_inf_tol,
    compl_inf_tol,
    explicit: changedControls(values),
  };
  const reason = conflictIn(settings);
  if (reason) throw new KarushError(Code.OptionError, reason);
  return settings;
}

/** The controls whose values are not their defaults. */
export function changedControls(settings: Values): OptionName[] {
  return OPTION_NAMES.filter((name) => settings[name] !== CONTROLS[name].default);
}

/** Why these settings cannot go together, and what to use instead. */
export function conflictIn(settings: Settings): string | undefined {
  const { hessopt, bar_murule, mip_method } = settings;
  const products = hessopt === 'finite_diff' || hessopt === 'product';
  const directRule = bar_murule !== 'auto' && bar_murule !== 'monotone' && bar_murule !== 'adaptive';
  for (const name of ['algorithm', 'mip_rootalg'] as const) {
    if (products && settings[name] === 'direct') {
      return `hessopt=${hessopt} cannot go with ${name}=direct, which factorises the Hessian and so needs more than its products. Use ${name}=cg, or hessopt=exact, bfgs, sr1 or lbfgs.`;
    }
    if (directRule && settings[name] === 'cg') {
      return `bar_murule=${bar_murule} cannot go with ${name}=cg, as the rule needs the factorisation of Interior/Direct. Use ${name}=direct, or bar_murule=monotone or adaptive.`;
    }
  }
  if (products && directRule && settings.algorithm === 'auto') {
    return `bar_murule=${bar_murule} needs Interior/Direct, which hessopt=${hessopt} rules out. Use bar_murule=monotone or adaptive, or hessopt=exact, bfgs, sr1 or lbfgs.`;
  }
  if (settings.convex === 'no' && (mip_method === 'HQG' || mip_method === 'oa')) {
    return `mip_method=${mip_method} cannot go with convex=no, as its cuts are valid only for a convex model. Use mip_method=BB.`;
  }
  return undefined;
}

/** Whether Interior/Direct may take cones as cones. The `bar_` controls steer what their steps and their start replace. */
export function takesCones({ complements }: Problem, settings: Settings): boolean {
  const { algorithm, gradopt, hessopt, honorbnds, explicit } = settings;
  const isDirect =
    (algorithm === 'auto' || algorithm === 'direct') && !explicit.some((name) => name.startsWith('bar_'));
  return isDirect && gradopt === 'exact' && hessopt === 'exact' && honorbnds !== 'no' && complements.length === 0;
}

/** Whether it has cones, linear rows, and a constant Hessian that is known to be positive semidefinite. */
export function isConvexConic(problem: Problem, { convex }: Settings): boolean {
  const { cones, objectiveDegree } = problem;
  const isConvex = objectiveDegree === Degree.Linear || (objectiveDegree === Degree.Quadratic && convex === 'yes');
  return !!cones && isConvex && allRowsLinear(problem);
}

export function hasCutoff({ mip_cutoff }: Settings): boolean {
  return Math.abs(mip_cutoff) < CONTROLS.mip_cutoff.default;
}

/** Whether later iterates are promised to stay feasible, which any new start or unguarded step could break. */
export function keepsFeasible({ bar_feasible }: Settings): boolean {
  return bar_feasible === 'stay' || bar_feasible === 'get_stay';
}
