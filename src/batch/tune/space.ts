import { conflictIn, resolveSettings, type Options } from '../../options/settings.js';

type Choices = { readonly [Name in keyof Options]: readonly Options[Name][] };

// Only controls that change the way to an answer, never a tolerance or a limit. Those likeliest to matter come first.
const CONTINUOUS: Choices = {
  algorithm: ['direct', 'sqp', 'cg', 'active'],
  bar_murule: ['monotone', 'quality', 'dampmpc', 'probing', 'adaptive', 'fullmpc'],
  scale: ['no'],
  bar_initmu: [1e-3, 10],
  bar_initpt: ['yes', 'no'],
  hessopt: ['lbfgs', 'bfgs', 'sr1'],
  bar_penaltycons: ['all'],
  bar_penaltyrule: ['single', 'flex'],
  bar_switchrule: ['never', 'level2'],
  bar_feasible: ['get', 'stay'],
  bar_directinterval: [0],
  soc: ['no', 'yes'],
  honorbnds: ['always', 'no'],
  presolve: ['none'],
  delta: [10],
};

const INTEGER: Choices = {
  mip_method: ['BB', 'HQG', 'oa'],
  mip_branchrule: ['pseudocost', 'most_frac', 'strong'],
  mip_selectrule: ['best_bound', 'depth_first', 'combo_1'],
  mip_heuristic: ['none', 'feaspump', 'mpec'],
  mip_rounding: ['none', 'heur_only', 'nlp_always'],
  mip_pseudoinit: ['average', 'strong'],
  mip_knapsack: ['none', 'ineqs_eqs'],
  mip_implications: ['no'],
  mip_gub_branch: ['yes'],
};

interface Traits {
  readonly integers: boolean;
  readonly mostVariables: number;
}

const MOST_VARIABLES_FOR_DENSE_HESSIAN = 1000;

/** The allowed settings that differ from `changes` in one control. What the user has set in `fixed` stays. */
export function neighbours(changes: Options, fixed: Options, traits: Traits): Options[] {
  const base = resolveSettings({ ...fixed, ...changes });
  const choices = Object.entries(traits.integers ? { ...INTEGER, ...CONTINUOUS } : CONTINUOUS);
  const tooDense = (value: unknown): boolean =>
    (value === 'bfgs' || value === 'sr1') && traits.mostVariables > MOST_VARIABLES_FOR_DENSE_HESSIAN;
  return choices
    .filter(([name]) => !(name in fixed))
    .flatMap(([name, values]) =>
      values
        .filter((value) => !tooDense(value) && !conflictIn({ ...base, [name]: value }))
        .map((value) => ({ ...changes, [name]: value })),
    );
}
