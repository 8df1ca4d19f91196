import { expect, test } from 'vitest';
import { solverWith } from '../../src/options/foreign-names.js';
import { GivenOptions } from '../../src/options/given.js';
import { normalizeOptions, resolveSettings } from '../../src/options/settings.js';
import { TRANSLATIONS } from '../../src/options/translations.js';

function given(options: object) {
  const warnings: string[] = [];
  return { options: normalizeOptions(options, (text) => warnings.push(text)), warnings };
}

test.each([
  [{ tol: '1e-9' }, { opttol: 1e-9, feastol: 1e-9 }],
  [
    { tol: 1e-3, constr_viol_tol: 1e-2, dual_inf_tol: 1 },
    { opttol: 1e-3, constr_viol_tol: 1e-2, dual_inf_tol: 1 },
  ],
  [
    { constr_viol_tol: 1e-10, tol: 1e-8 },
    { opttol: 1e-8, feastol: 1e-10, constr_viol_tol: 1e-10 },
  ],
  [{ maxit: 5, max_iter: 9 }, { maxit: 5 }],
  [
    { MAX_ITER: '9', print_level: 0, mu_init: 1, mu_strategy: 'adaptive' },
    { maxit: 9, outlev: 'none', bar_initmu: 1, bar_murule: 'adaptive' },
  ],
  [
    { hessian_approximation: 'limited-memory', nlp_scaling_method: 'none' },
    { hessopt: 'lbfgs', scale: 'no' },
  ],
  [{ warm_start_init_point: 'yes' }, {}],
  [
    { 'bonmin.algorithm': 'b-oa', 'bonmin.time_limit': 10 },
    { mip_method: 'oa', maxtime_real: 10 },
  ],
  [
    { 'bonmin.solution_limit': 1, node_limit: 7 },
    { mip_terminate: 'feasible', mip_maxnodes: 7 },
  ],
  [{ hessopt: 0, numthreads: -1, honorbnds: '-1', bar_initmu: '-1.0' }, {}],
  [{ hessopt: 'bfgs', HESSOPT: 'auto', relax: 0, objno: 1 }, {}],
])('%j is translated to %j', (options, controls) => {
  expect(given(options)).toEqual({ options: controls, warnings: [] });
});

test('every time limit holds, in any order', () => {
  for (const name of ['maxtime_cpu', 'mip_maxtime_real', 'max_cpu_time', 'max_wall_time']) {
    expect(given({ [name]: 5, maxtime_real: 1e8 }).options).toEqual({ maxtime_real: 5 });
    expect(given({ maxtime: 2, [name]: 5 }).options).toEqual({ maxtime_real: 2 });
  }
  expect(given({ ms_maxtime_real: 5 }).options).toEqual({});
  expect(given({ ms_maxtime_real: 5, ms_enable: 1 }).options.maxtime_real).toBe(5);
});

test.each([
  ['linear_solver', 'ma57', 'the Ipopt option linear_solver, and ignores it'],
  ['ma57_pivtol', 1e-6, 'the Ipopt option ma57_pivtol'],
  ['resto.tol', 1, 'the Ipopt option resto.tol'],
  ['bonmin.Gomory_cuts', 0, 'the Bonmin option bonmin.Gomory_cuts'],
  ['bonmin.node_comparison', 'best-guess', 'the Bonmin option bonmin.node_comparison=best-guess'],
  ['wantsol', '', 'the Knitro option wantsol'],
])('%s is passed over with a warning', (name, value, warning) => {
  expect(given({ [name]: value })).toEqual({ options: {}, warnings: [expect.stringContaining(warning)] });
});

test('a limit of 0 is not taken for no limit', () => {
  expect(given({ max_iter: 0 })).toEqual({ options: { maxit: 1 }, warnings: [expect.stringContaining('maxit=1')] });
});

test.each([
  [{ obj_scaling_factor: -1 }, "reverses the objective's sense"],
  [{ 'bonmin.solution_limit': 3 }, 'first solution only'],
  [{ max_iter: 'many' }, 'max_iter cannot be "many"'],
  [{ mu_init: 0 }, 'mu_init cannot be 0'],
  [{ mu_strategy: 'fast' }, 'Allowed: monotone, adaptive'],
  [{ 'bonmin.time_limt': 1 }, 'Unknown option'],
  [{ qqqqqqqq: 1 }, /^Unknown option "qqqqqqqq"\.$/],
])('%j is refused', (options, message) => {
  expect(() => given(options)).toThrow(message);
});

test.each([
  ['timeLimit', 'maxtime_real'],
  ['timeout', 'maxtime_real'],
  ['mipGap', 'mip_integral_gap_rel'],
  ['MIPGapAbs', 'mip_integral_gap_abs'],
  ['verbose', 'outlev'],
  ['method', 'algorithm'],
  ['maxIterations', 'maxit'],
  ['FeasibilityTol', 'feastol'],
  ['tolerance', 'opttol'],
  ['bar_feasmodetoll', 'bar_feasmodetol'],
  ['mip_methd', 'mip_method'],
])('the hint for %s is %s', (name, meant) => {
  expect(() => given({ [name]: 1 })).toThrow(`The nearest is ${meant}.`);
});

test('every translation can be reached, and each of its words gives a value that the control takes', () => {
  for (const [name, translation] of Object.entries(TRANSLATIONS)) {
    const key = `bonmin.${name}`;
    expect(solverWith(key), name).toBeDefined();
    for (const word of Object.keys(translation.words ?? {})) {
      const options = new GivenOptions(() => undefined).addAll({ [key]: word }).controls();
      expect(normalizeOptions(options)).toEqual(options);
    }
  }
});

test("Bonmin's cutoff is obeyed, and a time limit for each subproblem is refused", () => {
  expect(resolveSettings({ 'bonmin.cutoff': -4 }).mip_cutoff).toBe(-4);
  expect(() => resolveSettings({ mip_sub_maxtime: 3 })).toThrow(/mip_sub_maxtime.*does not time its subproblems/);
  expect(resolveSettings({ mip_sub_maxtime: 1e8 })).toEqual(resolveSettings({}));
});
