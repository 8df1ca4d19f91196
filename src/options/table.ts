// The one table of controls. The build copies each comment into `--help`, the playground and docs/options.md.
import { choice, integer, real, type Control } from './control.js';

const NO_YES = { no: 0, yes: 1 } as const;
const ALGORITHMS = { auto: 0, direct: 1, cg: 2, active: 3, sqp: 4, multi: 5 } as const;
const LATER_AUTO = { '-1': 'auto' } as const;

const stopping = {
  /** Relative feasibility tolerance for the final point. */
  feastol: real(1022, 1e-6),
  /** Absolute feasibility tolerance for the final point; 0 leaves it unused. */
  feastol_abs: real(1023, 0, { xpress: ['FEASTOLABS'] }),
  /** Relative tolerance on the KKT error of the final point. */
  opttol: real(1027, 1e-6),
  /** Absolute tolerance on the KKT error of the final point; 0 leaves it unused. */
  opttol_abs: real(1028, 0, { xpress: ['OPTTOLABS'] }),
  /** Relative tolerance for declaring infeasibility. Smaller makes that verdict harder to reach. */
  infeastol: real(1056, 1e-8, { xpress: ['INFEASTOL', 'INFESTOL'] }),
  /** Stop when every component of x changes by less than this, relatively. A barrier method lowers a large μ first. */
  xtol: real(1030, 1e-15),
  /**
   * A feasible iterate whose objective exceeds this in magnitude means that the model is unbounded. Under `scale=yes`
   * it must do so in its own unit too.
   */
  objrange: real(1026, 1e20, { open: true }),
  /** Iteration limit. 0 means 10000 for a continuous model and 3000 for each subproblem of an integer one. */
  maxit: integer(1014, 0),
};

const method = {
  /**
   * The continuous algorithm. `auto` picks by the model's traits, `direct` is Interior/Direct, `cg` is Interior/CG,
   * `active` is Active Set (SLQP), `sqp` is SQP, and `multi` runs all four, in parallel where possible.
   */
  algorithm: choice(1003, 'auto', ALGORITHMS, { aliases: ['alg', 'nlp_algorithm'], synonyms: LATER_AUTO }),
  /** Factor on the first trust-region radius. */
  delta: real(1020, 1, { open: true }),
  /** Most CG iterations in one minor iteration; 0 picks by problem size. */
  maxcgit: integer(1013, 0, { aliases: ['cg_maxit'] }),
  /**
   * Second-order corrections: `maybe` tries one on some iterations, `yes` whenever a step is rejected and a constraint
   * is nonlinear.
   */
  soc: choice(1019, 'maybe', { no: 0, maybe: 1, yes: 2 }),
  /**
   * Variable bounds on the way: with `no` iterates may leave them, with `always` the start and every later point keep
   * them, and with `initpt` the start is moved inside. For a function of your own, `initpt` acts as `always`.
   */
  honorbnds: choice(1002, 'initpt', { no: 0, always: 1, initpt: 2 }, { xpress: ['HONORBND', 'HONORBNDS'] }),
  /**
   * Whether the variables, constraints and objective may be scaled, from the bounds and the derivatives at the start and
   * again when the solve has moved far. The iteration and its stopping tests then use the scaled model.
   */
  scale: choice(1017, 'yes', NO_YES, { synonyms: { user_internal: 'yes', never: 'no', allow: 'yes' } }),
  /** `basic` removes the variables and constraints that it can before solving. */
  presolve: choice(1059, 'basic', { none: 0, basic: 1 }, { synonyms: { no: 'none', yes: 'basic' } }),
  /** Tolerance for what presolve removes. */
  presolve_tol: real(1060, 1e-6),
  /**
   * How much is logged: `summary` only the end, `iter_10` every tenth iteration, `iter` every one; `iter_verbose` adds
   * function counts, `iter_x` adds x, and `all` adds constraint values and multipliers.
   */
  outlev: choice(1015, 'iter_10', { none: 0, summary: 1, iter_10: 2, iter: 3, iter_verbose: 4, iter_x: 5, all: 6 }),
};

const derivatives = {
  /** First derivatives: exact, or by forward or central differences. */
  gradopt: choice(1007, 'exact', { exact: 1, forward: 2, central: 3 }),
  /**
   * Second derivatives: `exact`; dense `bfgs` or `sr1`, which suit up to 1000 variables; `lbfgs` for any size; or
   * Hessian-vector products, exact (`product`) or by differences of gradients (`finite_diff`). Products cannot go with
   * Interior/Direct.
   */
  hessopt: choice(
    1008,
    'exact',
    { exact: 1, bfgs: 2, sr1: 3, finite_diff: 4, product: 5, lbfgs: 6 },
    { synonyms: { product_findiff: 'finite_diff' } },
  ),
  /** Pairs kept by `hessopt=lbfgs`. */
  lmsize: integer(1038, 10, { min: 1, max: 100 }),
};

const barrier = {
  /** The first barrier parameter μ. */
  bar_initmu: real(1025, 0.1, { open: true }),
  /** Whether the first slacks and multipliers are shifted to suit a barrier method. */
  bar_initpt: choice(1009, 'auto', { auto: 0, yes: 1, no: 2 }),
  /**
   * How μ changes: `monotone` only lowers it, `adaptive` follows the complementarity gap. For Interior/Direct only:
   * `probing` tries an affine-scaling step, `dampmpc` and `fullmpc` are Mehrotra's rule with and without a safeguard on
   * the corrector, and `quality` minimises a quality function.
   */
  bar_murule: choice(1004, 'auto', {
    auto: 0,
    monotone: 1,
    adaptive: 2,
    probing: 3,
    dampmpc: 4,
    fullmpc: 5,
    quality: 6,
  }),
  /**
   * With `stay`, once an iterate is sufficiently feasible every later one strictly satisfies the inequalities (equations
   * need not hold). `get` reaches feasibility before optimising. `get_stay` does both.
   */
  bar_feasible: choice(1006, 'no', { no: 0, stay: 1, get: 2, get_stay: 3 }, { aliases: ['feasible'] }),
  /** "Sufficiently feasible" for `bar_feasible=stay`: this far inside both bounds of every inequality. */
  bar_feasmodetol: real(1021, 1e-4, { aliases: ['feasmodetol'] }),
  /** `all` gives every general constraint a penalty treatment, which helps degenerate and infeasible models. */
  bar_penaltycons: choice(
    1050,
    'auto',
    { auto: 0, none: 1, all: 2 },
    { xpress: ['BAR_PENCONS'], synonyms: LATER_AUTO },
  ),
  /** Step acceptance: `single` has one penalty parameter in the merit function, `flex` a range of them. */
  bar_penaltyrule: choice(1049, 'auto', { auto: 0, single: 1, flex: 2 }, { xpress: ['BAR_PENRULE'] }),
  /** Switching to a pure feasibility phase: `level1` allows it, `level2` does so sooner. */
  bar_switchrule: choice(
    1061,
    'auto',
    { auto: 0, never: 1, level1: 2, level2: 3 },
    { synonyms: { ...LATER_AUTO, moderate: 'level1', aggressive: 'level2' } },
  ),
  /** Interior/Direct: most line-search backtracks before it takes a CG step instead. */
  bar_maxbacktrack: integer(1044, 3, { aliases: ['linesearch_maxtrials'] }),
  /**
   * Interior/Direct: on negative curvature, most refactorisations with a convexified Hessian in one iteration before it
   * takes a CG step instead. -1 is the solver's choice.
   */
  bar_maxrefactor: integer(1043, -1, { min: -1 }),
  /** Interior/Direct: most CG steps in a row before it insists on a direct one. 0 asks for direct steps only. */
  bar_directinterval: integer(1058, 10),
  /**
   * Above 0: near the solution, hand over to Active Set for at most this many iterations. If that does not improve the
   * point, the interior one is restored.
   */
  bar_maxcrossit: integer(1039, 0, { aliases: ['maxcrossit'] }),
};

const integerModels = {
  /**
   * `BB` is branch and bound on nonlinear relaxations. For convex models only: `HQG` is hybrid Quesada-Grossmann, and
   * `oa`, an addition of Karush, is outer approximation.
   */
  mip_method: choice(2001, 'auto', { auto: 0, BB: 1, HQG: 2, oa: 3 }),
  /** The variable to branch on: the most fractional, the best by pseudo-costs, or the best by strong branching. */
  mip_branchrule: choice(2002, 'auto', { auto: 0, most_frac: 1, pseudocost: 2, strong: 3 }),
  /** Most candidates tried in strong branching. */
  mip_strong_candlim: integer(2028, 10),
  /** Most tree levels with strong branching. */
  mip_strong_level: integer(2029, 10),
  /** Most iterations of a strong-branching solve. */
  mip_strong_maxit: integer(2027, 1000),
  /** The pseudo-cost of a variable not yet branched on: the average of the known ones, or from strong branching. */
  mip_pseudoinit: choice(2026, 'auto', { auto: 0, average: 1, strong: 2 }, { synonyms: { ave: 'average' } }),
  /** Whether to branch on generalised upper bound sets. */
  mip_gub_branch: choice(2015, 'no', NO_YES),
  /** The next node: `combo_1` goes depth first until a node is pruned, then takes the best bound. */
  mip_selectrule: choice(2003, 'auto', { auto: 0, depth_first: 1, best_bound: 2, combo_1: 3 }),
  /**
   * The search for a first integer point before the tree: `feaspump` is the feasibility pump, `mpec` treats integrality
   * as complementarity.
   */
  mip_heuristic: choice(2022, 'auto', { auto: 0, none: 1, feaspump: 2, mpec: 3 }, { synonyms: LATER_AUTO }),
  /** Most iterations of that heuristic. */
  mip_heuristic_maxit: integer(2023, 100, { xpress: ['MIP_HEURISTIC_MAXIT', 'MIP_HEUR_MAXIT'] }),
  /**
   * Rounding at nodes: `heur_only` is fast rounding, `nlp_sometimes` also solves a subproblem when that looks promising,
   * and `nlp_always` every time.
   */
  mip_rounding: choice(
    2017,
    'auto',
    { auto: 0, none: 1, heur_only: 2, nlp_sometimes: 3, nlp_always: 4 },
    { synonyms: LATER_AUTO },
  ),
  /** Whether to add constraints derived from logical implications. */
  mip_implications: choice(2014, 'yes', NO_YES, { xpress: ['MIP_IMPLICATNS'] }),
  /** Knapsack cuts: `ineqs` derives them from inequalities, `ineqs_eqs` from equations too. */
  mip_knapsack: choice(2016, 'ineqs', { none: 0, ineqs: 1, ineqs_eqs: 2 }, { synonyms: { no: 'none' } }),
  /** The algorithm at the root. Other nonlinear subproblems use `algorithm`. */
  mip_rootalg: choice(2018, 'auto', ALGORITHMS),
  /** The algorithm for LP subproblems, in a MILP or under `HQG`; `active` is the simplex method. */
  mip_lpalg: choice(2019, 'auto', { auto: 0, direct: 1, cg: 2, active: 3 }),
  /** Distance within which a value counts as whole. */
  mip_integer_tol: real(2009, 1e-8, { max: 0.5, xpress: ['MIP_INTEGERTOL'] }),
  /** Stop at this absolute gap between the incumbent and the bound. */
  mip_integral_gap_abs: real(2004, 1e-6, { xpress: ['MIP_INTGAPABS'], aliases: ['mip_opt_gap_abs'] }),
  /** Stop at this relative gap between the incumbent and the bound. */
  mip_integral_gap_rel: real(2005, 1e-6, { xpress: ['MIP_INTGAPREL'], aliases: ['mip_opt_gap_rel'] }),
  /** `feasible` stops at the first integer-feasible point. */
  mip_terminate: choice(2020, 'optimal', { optimal: 0, feasible: 1 }),
  /** Node limit; 0 for none. */
  mip_maxnodes: integer(2021, 100000),
  /** Subproblem limit; 0 for none. */
  mip_maxsolves: integer(2008, 200000),
  /** `iters` logs node lines. */
  mip_outlevel: choice(2010, 'iters', { none: 0, iters: 1 }),
  /** A node line every so many nodes; 0 for every node. */
  mip_outinterval: integer(2011, 10),
};

const additions = {
  /** Time limit, in seconds of wall-clock time. The best point so far is returned. */
  maxtime_real: real(1040, 1e8, { aliases: ['maxtime'] }),
  /** Limit on function evaluations; -1 for none. */
  maxfevals: integer(1085, -1, { min: -1 }),
  /** Whether the model, integrality aside, is convex. `auto` tries to prove it; `yes` is your promise. */
  convex: choice(1114, 'auto', { auto: -1, no: 0, yes: 1 }),
  /**
   * `yes` proves a global optimum, or infeasibility, by spatial branch and bound; `mip_integral_gap_rel` is then 1e-4
   * unless it is given. `auto` tries that briefly for a nonconvex integer model, and before any nonconvex model is called
   * infeasible. `no` never does.
   */
  global: choice(9001, 'auto', { auto: -1, no: 0, yes: 1 }),
  /** Compare first or second derivatives, or both, with differences at the start, and name each wrong entry. */
  derivcheck: choice(1080, 'none', { none: 0, first: 1, second: 2, all: 3 }),
  /**
   * Above 0, each step of a difference is this share of max(1, |x|). With 0 the steps follow the functions' curvature and
   * noise.
   */
  findiff_relstepsize: real(1123, 0, { max: 1 }),
  /** Multistart: solve from many starts and keep the best local optimum. */
  ms_enable: choice(1033, 'no', NO_YES, { aliases: ['multistart'] }),
  /** The number of starts; 0 picks by problem size. */
  ms_maxsolves: integer(1034, 0),
  /** The seed of those starts. One seed gives one answer. */
  ms_seed: integer(1066, 0),
  /**
   * An integer search looks only for solutions whose objective is better than this, in the model's own sense. If there is
   * none it ends with code -413. A size of 1e20 or more means no cutoff.
   */
  mip_cutoff: real(2044, 1e20, { min: -Infinity }),
  /**
   * An integer search finds this many solutions, the best in order, of which any two differ in an integer variable. They are
   * the result's `solutions`.
   */
  mip_solutions: integer(9002, 1, { min: 1 }),
  /**
   * How far each cost and each limit of a linear model can move before its optimal basis changes. `yes` puts them in the log,
   * the JSON and the report. `auto` does so for a logged solve of up to 40 variables and constraints, and in the report of
   * up to 20,000, unless that would take long.
   */
  ranges: choice(9003, 'auto', { auto: -1, no: 0, yes: 1 }),
  /** Most threads to use; 0 picks by the machine and the task. A large factorisation takes a second; an integer search is shared only with 2 or more. */
  threads: integer(3001, 0, { max: 1024, aliases: ['par_numthreads', 'numthreads'] }),
};

export const GROUPS = {
  Stopping: stopping,
  Method: method,
  Derivatives: derivatives,
  'Barrier methods': barrier,
  'Integer models': integerModels,
  Additions: additions,
} satisfies Record<string, Record<string, Control>>;

export type Table = typeof stopping &
  typeof method &
  typeof derivatives &
  typeof barrier &
  typeof integerModels &
  typeof additions;

export type OptionName = keyof Table;

export const CONTROLS: Table = { ...stopping, ...method, ...derivatives, ...barrier, ...integerModels, ...additions };

export const OPTION_NAMES = Object.keys(CONTROLS) as readonly OptionName[];

/** The addition that names a file of further options. It is an instruction to the command, so it is never a setting. */
export const OPTIONS_FILE = {
  name: 'optionsfile',
  aliases: ['option_file', 'option_file_name'],
  description: 'The command only: a file of options, one `name value` a line.',
};

/** The additions that choose the model to take from a file, and so are never settings either. */
export const READING_DESCRIPTIONS = {
  objno: "Which of a file's objectives to use, from 1. With 0 there is none, and any feasible point is an answer.",
  relax:
    "With 1, or as a bare word, a file's integer variables are taken as continuous, and its SOS sets, semi-continuity and indicator constraints are dropped.",
};

type Option<Control> = Control extends { words: infer Words }
  ? keyof Words | Words[keyof Words] | ('yes' extends keyof Words ? boolean : never)
  : number;

/** Any of the controls. An enumerated value is its word or its number. */
export type Options = { [Name in keyof Table]?: Option<Table[Name]> };

/** Ipopt's, which have no control. An optimum meets them in the user's own units. */
export type AbsoluteTolerances = Partial<Record<'constr_viol_tol' | 'dual_inf_tol' | 'compl_inf_tol', number>>;
