// The options of Ipopt, Bonmin and later Knitro releases for which Karush has the same idea.
import { LARGEST_INTEGER } from './control.js';
import type { Reading } from './reading.js';
import type { AbsoluteTolerances, Options } from './table.js';

/** What another solver's option comes to. */
export interface Effect {
  /** These yield to a control that is given by its own name. */
  readonly set?: Options;
  /** A limit or tolerance that holds beside the others, so it can only lower its control. */
  readonly cap?: Partial<Record<'maxtime_real' | 'feastol' | 'opttol', number>>;
  /** A tolerance that must also be met as it stands, in the user's units. */
  readonly absolute?: AbsoluteTolerances;
  /** Says from the other controls whether the option is in force. */
  readonly when?: (options: Options) => boolean;
  readonly reading?: Reading;
  /** How the effect falls short of what was asked. */
  readonly caveat?: string;
  /** Why the option can be neither obeyed nor passed over. */
  readonly refusal?: string;
}

/** The value decides. One that has no `Effect` is passed over. */
export type Translation = { readonly summary: string } & (
  | { readonly kind: 'number' | 'amount' | 'count'; readonly effect: (value: number) => Effect | undefined }
  | { readonly kind: 'word'; readonly words: Readonly<Record<string, Effect | undefined>> }
);

type OfNumber = (value: number) => Effect | undefined;

const number = (summary: string, effect: OfNumber): Translation => ({ kind: 'number', summary, effect });
/** 0 or more. */
const amount = (summary: string, effect: OfNumber): Translation => ({ kind: 'amount', summary, effect });
/** Whole, and 0 or more. */
const count = (summary: string, effect: OfNumber): Translation => ({ kind: 'count', summary, effect });

function same(name: keyof Options, kind = amount): Translation {
  return kind(`\`${name}\``, (value) => ({ set: { [name]: value } }));
}

function cap(name: keyof NonNullable<Effect['cap']>, condition = '', when?: Effect['when']): Translation {
  return amount(`at most this \`${name}\`${condition}`, (value) => ({ cap: { [name]: value }, when }));
}

function absolute(name: keyof AbsoluteTolerances, of: string, control: 'feastol' | 'opttol'): Translation {
  const summary = `an optimum's largest ${of} in your units, and at most this \`${control}\``;
  return amount(summary, (value) => ({ cap: { [control]: value }, absolute: { [name]: value } }));
}

/** For a limit whose 0 means "none at all" there, and "no limit" here. */
function limit(name: 'maxit' | 'mip_maxnodes'): Translation {
  return count(`\`${name}\``, (value) => ({
    set: { [name]: Math.min(Math.max(1, value), LARGEST_INTEGER) },
    caveat: value === 0 ? `it is taken as ${name}=1, the least that Karush does` : undefined,
  }));
}

/** Each word there and the word here; null where Karush has none. */
function words<Name extends keyof Options>(name: Name, table: Record<string, Options[Name] | null>): Translation {
  const effects = Object.entries(table).map(([word, own]) => [
    word,
    own === null ? undefined : { set: { [name]: own } },
  ]);
  return { kind: 'word', summary: `\`${name}\``, words: Object.fromEntries(effects) };
}

function yesNo(summary: string, yes: Effect, no: Effect | undefined): Translation {
  return { kind: 'word', summary, words: { yes, no } };
}

const timeLimit = cap('maxtime_real');
const multistartLimit = cap('maxtime_real', ', under `ms_enable`', ({ ms_enable }) => ms_enable === 'yes');
const raceLimit = cap('maxtime_real', ', under `algorithm=multi`', ({ algorithm }) => algorithm === 'multi');
const RELAXED: Effect = { reading: { relax: true } };
/** Ipopt's print levels, from 0 to where they only add its internals. */
const PRINT_LEVELS = [
  'none',
  'summary',
  'summary',
  'summary',
  'summary',
  'iter',
  'iter_verbose',
  'iter_verbose',
] as const;

/** Bonmin's default for a count is the largest integer, and 0 switches it off too. */
const isOff = (value: number): boolean => value === 0 || value >= LARGEST_INTEGER;

const IPOPT = {
  tol: amount('`opttol`, and at most this `feastol`', (value) => ({ set: { opttol: value }, cap: { feastol: value } })),
  constr_viol_tol: absolute('constr_viol_tol', 'violation', 'feastol'),
  dual_inf_tol: absolute('dual_inf_tol', 'dual residual', 'opttol'),
  compl_inf_tol: absolute('compl_inf_tol', 'multiplier × slack', 'opttol'),
  max_iter: limit('maxit'),
  max_cpu_time: timeLimit,
  max_wall_time: timeLimit,
  print_level: count('`outlev`', (level) => ({ set: { outlev: PRINT_LEVELS[level] ?? 'all' } })),
  mu_init: same('bar_initmu'),
  mu_strategy: words('bar_murule', { monotone: 'monotone', adaptive: 'adaptive' }),
  hessian_approximation: words('hessopt', { exact: 'exact', 'limited-memory': 'lbfgs' }),
  limited_memory_max_history: count('`lmsize`', (pairs) => ({ set: { lmsize: Math.min(Math.max(1, pairs), 100) } })),
  jacobian_approximation: words('gradopt', { exact: 'exact', 'finite-difference-values': 'forward' }),
  nlp_scaling_method: words('scale', {
    none: 'no',
    'user-scaling': 'yes',
    'gradient-based': 'yes',
    'equilibration-based': 'yes',
  }),
  max_soc: count('`soc`', (most) => ({ set: { soc: most === 0 ? 'no' : 'maybe' } })),
  derivative_test: words('derivcheck', {
    none: 'none',
    'first-order': 'first',
    'second-order': 'all',
    'only-second-order': 'second',
  }),
  warm_start_init_point: yesNo('`yes` is what Karush does whenever the model has starting duals', {}, undefined),
  obj_scaling_factor: number('if negative, [reverses the sense](ampl.md#in-place-of-ipopt)', (factor) =>
    factor < 0 ? { refusal: "it reverses the objective's sense. State that sense in the model" } : undefined,
  ),
  mu_target: amount('refused above 0', (target) =>
    target > 0 ? { refusal: 'it asks for a point short of the optimum, where Karush cannot stop' } : {},
  ),
};

const BONMIN = {
  algorithm: words('mip_method', {
    'B-BB': 'BB',
    'B-OA': 'oa',
    'B-QG': 'HQG',
    'B-Hyb': 'HQG',
    'B-Ecp': 'HQG',
    'B-iFP': null,
  }),
  time_limit: timeLimit,
  node_limit: limit('mip_maxnodes'),
  solution_limit: count('1 is `mip_terminate=feasible`; a higher limit is refused', (most) => {
    if (most === 1) return { set: { mip_terminate: 'feasible' } };
    return isOff(most) ? {} : { refusal: 'Karush can stop at the first solution only. Use 1, or a node or time limit' };
  }),
  iteration_limit: count('a limit is refused', (most) =>
    isOff(most) ? {} : { refusal: 'Karush does not limit the iterations of a whole search. Use a node or time limit' },
  ),
  cutoff: same('mip_cutoff', number),
  allowable_gap: same('mip_integral_gap_abs'),
  allowable_fraction_gap: same('mip_integral_gap_rel'),
  integer_tolerance: same('mip_integer_tol'),
  variable_selection: words('mip_branchrule', {
    'most-fractional': 'most_frac',
    'reliability-branching': 'pseudocost',
    'strong-branching': 'strong',
    'qp-strong-branching': 'strong',
    'lp-strong-branching': 'strong',
    'nlp-strong-branching': 'strong',
    'osi-strong': 'strong',
    'osi-simple': null,
    random: null,
  }),
  number_strong_branch: same('mip_strong_candlim', count),
  node_comparison: words('mip_selectrule', {
    'best-bound': 'best_bound',
    'depth-first': 'depth_first',
    dynamic: 'combo_1',
    'breadth-first': null,
    'best-guess': null,
  }),
  heuristic_feasibility_pump: words('mip_heuristic', { yes: 'feaspump', no: 'none' }),
  bb_log_level: count('`mip_outlevel`', (level) => ({ set: { mip_outlevel: level === 0 ? 'none' : 'iters' } })),
  bb_log_interval: same('mip_outinterval', count),
};

/** Knitro's default for its time limits, in seconds. */
const NO_TIME_LIMIT = 1e8;

const KNITRO = {
  maxtime_cpu: timeLimit,
  mip_maxtime_real: timeLimit,
  mip_maxtime_cpu: timeLimit,
  mip_sub_maxtime: amount('a limit is refused', (seconds) =>
    seconds < NO_TIME_LIMIT
      ? { refusal: 'Karush does not time its subproblems. Limit each by maxit, or all by maxtime_real' }
      : {},
  ),
  ms_maxtime_real: multistartLimit,
  ms_maxtime_cpu: multistartLimit,
  ma_maxtime_real: raceLimit,
  ma_maxtime_cpu: raceLimit,
  mip_intvar_strategy: {
    kind: 'word',
    summary: '`relax` (1) is `relax=1`',
    words: { 0: {}, none: {}, 1: RELAXED, relax: RELAXED, 2: undefined, mpec: undefined },
  } satisfies Translation,
};

export const TRANSLATIONS: Readonly<Record<string, Translation>> = { ...IPOPT, ...BONMIN, ...KNITRO };
