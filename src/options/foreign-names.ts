// The options of the solvers that Karush stands in for. One of these is translated or earns a warning; a typo is an error.
import { lazy } from '../core/lazy.js';

const KNITRO = `
  act_lpalg act_lpdumpmps act_lpfeastol act_lppenalty act_lppresolve act_lpsolver act_parametric act_qpalg
  act_qppenalty al_initpenalty al_maxpenalty bar_conic_enable bar_globalize bar_initpi_mpec bar_initshifttol
  bar_linsys bar_linsys_storage bar_maxcorrectors bar_maxmu bar_mpec_heuristic bar_refinement bar_relaxcons
  bar_slackboundpush bar_switchobj bar_watchdog bfgs_scaling blas_numthreads blasoption blasoptionlib bndrange cg_pmem
  cg_precond cg_stoptol concurrent_evals conic_numthreads cplexlibname cpuplatform datacheck debug
  derivcheck_terminate derivcheck_tol derivcheck_type eval_cost eval_fcga findiff_estnoise findiff_numthreads
  findiff_relstepsize findiff_terminate fstopval ftol ftol_iters hessian_no_f infeastol_iters initpenalty
  initpt_strategy initptfile linesearch linsolver linsolver_inexact linsolver_inexacttol linsolver_maxitref
  linsolver_nodeamalg linsolver_numthreads linsolver_ooc linsolver_ordering linsolver_pivottol linsolver_scaling
  lp_algorithm lpsolver ma_maxtime_cpu ma_maxtime_real ma_outsub ma_sub_maxtime ma_terminate maxtime_cpu mip_clique
  mip_cut_flowcover mip_cut_probing mip_cutfactor mip_cutoffabs mip_cutoffrel mip_cutting_plane mip_debug
  mip_gomory mip_heuristic_diving mip_heuristic_feaspump mip_heuristic_fixpropagate mip_heuristic_lns
  mip_heuristic_localsearch mip_heuristic_misqp mip_heuristic_mpec mip_heuristic_strategy mip_heuristic_terminate
  mip_initptfile mip_intvar_strategy mip_liftproject mip_maxtime_cpu mip_maxtime_real mip_mir mip_multistart
  mip_node_lpalg mip_node_nlpalg mip_nodealg mip_numthreads mip_outsub mip_relaxable mip_restart mip_root_lpalg
  mip_root_nlpalg mip_selectdir mip_sub_maxtime mip_zerohalf ms_deterministic ms_initpt_cluster ms_maxbndrange
  ms_maxtime_cpu ms_maxtime_real ms_num_to_save ms_numthreads ms_outsub ms_savetol ms_startptrange ms_sub_maxtime
  ms_terminate ms_terminaterule_tol ncvx_qcqp_init newpoint objrep out_csvinfo out_csvname out_hints outappend outdir
  outmode outname par_blasnumthreads par_concurrent_evals par_conicnumthreads par_lsnumthreads par_msnumthreads pivot
  presolve_dbg presolve_initpt presolve_level presolve_passes presolveop_redundant presolveop_substitution
  presolveop_substitution_tol presolveop_tighten qpcheck restarts restarts_maxit scale_vars soltype strat_warm_start
  timing tuner tuner_maxtime_cpu tuner_maxtime_real tuner_optionsfile tuner_outsub tuner_sub_maxtime tuner_terminate
  version wantsol xpresslibname xtol_iters`;

const IPOPT = `
  accept_after_max_steps accept_every_trial_step acceptable_compl_inf_tol acceptable_constr_viol_tol
  acceptable_dual_inf_tol acceptable_iter acceptable_obj_change_tol acceptable_tol adaptive_mu_globalization
  adaptive_mu_kkt_norm_type adaptive_mu_kkterror_red_fact adaptive_mu_kkterror_red_iters
  adaptive_mu_monotone_init_factor adaptive_mu_restore_previous_iterate adaptive_mu_safeguard_factor alpha_for_y
  alpha_for_y_tol alpha_min_frac alpha_red_factor barrier_tol_factor bound_frac bound_mult_init_method
  bound_mult_init_val bound_mult_reset_threshold bound_push bound_relax_factor check_derivatives_for_naninf chi_cup
  chi_hat chi_tilde compl_inf_tol constr_mult_init_max constr_mult_reset_threshold constr_viol_tol
  constraint_violation_norm_type corrector_compl_avrg_red_fact corrector_type delta_y_max
  dependency_detection_with_rhs dependency_detector derivative_test derivative_test_first_index
  derivative_test_perturbation derivative_test_print_all derivative_test_tol diverging_iterates_tol dual_inf_tol
  epsilon_c eta_min eta_penalty eta_phi evaluate_orig_obj_at_resto_trial expect_infeasible_problem
  expect_infeasible_problem_ctol expect_infeasible_problem_ytol fast_des_fact fast_step_computation file_append
  file_print_level filter_margin_fact filter_max_margin filter_reset_trigger findiff_perturbation
  first_hessian_perturbation fixed_mu_oracle fixed_variable_treatment gamma_hat gamma_phi gamma_theta gamma_tilde
  grad_f_constant gradient_approximation halt_on_ampl_error hessian_approximation hessian_approximation_space
  hessian_constant honor_original_bounds hsllib inf_pr_output jac_c_constant jac_d_constant jacobian_approximation
  jacobian_regularization_exponent jacobian_regularization_value kappa_d kappa_sigma kappa_soc kappa_x_dis kappa_y_dis
  least_square_init_duals least_square_init_primal limited_memory_aug_solver limited_memory_init_val
  limited_memory_init_val_max limited_memory_init_val_min limited_memory_initialization limited_memory_max_history
  limited_memory_max_skipping limited_memory_special_for_resto limited_memory_update_type line_search_method
  linear_scaling_on_demand linear_solver linear_system_scaling magic_steps max_cpu_time max_filter_resets
  max_hessian_perturbation max_iter max_refinement_steps max_resto_iter max_soc max_soft_resto_iters max_wall_time
  mehrotra_algorithm min_alpha_primal min_hessian_perturbation min_refinement_steps mu_allow_fast_monotone_decrease
  mu_init mu_linear_decrease_factor mu_max mu_max_fact mu_min mu_oracle mu_strategy mu_superlinear_decrease_power
  mu_target mult_diverg_feasibility_tol mult_diverg_y_tol neg_curv_test_reg neg_curv_test_tol
  never_use_fact_cgpen_direction never_use_piecewise_penalty_ls nlp_lower_bound_inf nlp_scaling_constr_target_gradient
  nlp_scaling_max_gradient nlp_scaling_method nlp_scaling_min_value nlp_scaling_obj_target_gradient
  nlp_upper_bound_inf nu_inc nu_init num_linear_variables obj_max_inc obj_scaling_factor output_file pardisolib
  pen_des_fact pen_init_fac pen_theta_max_fact penalty_init_max penalty_init_min penalty_max penalty_update_compl_tol
  penalty_update_infeasibility_tol perturb_always_cd perturb_dec_fact perturb_inc_fact perturb_inc_fact_first
  piecewisepenalty_gamma_infeasi piecewisepenalty_gamma_obj point_perturbation_radius print_advanced_options
  print_frequency_iter print_frequency_time print_info_string print_level print_options_documentation
  print_options_latex_mode print_options_mode print_timing_statistics print_user_options
  quality_function_balancing_term quality_function_centrality quality_function_max_section_steps
  quality_function_norm_type quality_function_section_qf_tol quality_function_section_sigma_tol recalc_y
  recalc_y_feas_tol replace_bounds required_infeasibility_reduction residual_improvement_factor residual_ratio_max
  residual_ratio_singular resto_failure_feasibility_threshold resto_penalty_parameter resto_proximity_weight rho s_max
  s_phi s_theta sb sigma_max sigma_min skip_corr_if_neg_curv skip_corr_in_monotone_mode skip_finalize_solution_call
  slack_bound_frac slack_bound_push slack_move soc_method soft_resto_pderror_reduction_factor start_with_resto
  suppress_all_output tau_min theta_max_fact theta_min theta_min_fact timing_statistics tiny_step_tol tiny_step_y_tol
  tol vartheta warm_start_bound_frac warm_start_bound_push warm_start_entire_iterate warm_start_init_point
  warm_start_mult_bound_push warm_start_mult_init_max warm_start_same_structure warm_start_slack_bound_frac
  warm_start_slack_bound_push warm_start_target_mu watchdog_shortened_iter_trigger watchdog_trial_iter_max`;

const BONMIN = `
  2mir_cuts add_only_violated_oa allowable_fraction_gap allowable_gap bb_log_interval bb_log_level
  candidate_sort_criterion clique_cuts coeff_var_threshold cover_cuts cpx_parallel_strategy cut_strengthening_type
  cutoff cutoff_decr disjunctive_cut_type dummy_pump_heuristic dynamic_def_cutoff_decr ecp_abs_tol ecp_abs_tol_strong
  ecp_max_rounds ecp_max_rounds_strong ecp_probability_factor ecp_rel_tol ecp_rel_tol_strong enable_dynamic_nlp
  feas_check_cut_types feas_check_discard_policy feasibility_pump_objective_norm file_solution filmint_ecp_cuts
  first_perc_for_cutoff_decr fix_and_solve_heuristic flow_cover_cuts fp_log_frequency fp_log_level fp_pass_infeasible
  generate_benders_after_so_many_oa gomory_cuts heuristic_dive_fractional heuristic_dive_mip_fractional
  heuristic_dive_mip_vectorlength heuristic_dive_vectorlength heuristic_feasibility_pump heuristic_local_branching
  heuristic_rins integer_tolerance iteration_limit lift_and_project_cuts lp_log_level lp_strong_warmstart_method
  max_backtracks_in_dive max_consecutive_failures max_consecutive_infeasible max_dive_depth max_random_point_radius
  maxmin_crit_have_sol maxmin_crit_no_sol milp_log_level milp_rounding_heuristic milp_solver milp_strategy
  min_number_strong_branch mir_cuts nlp_failure_behavior nlp_log_at_root nlp_log_level nlp_solve_frequency
  nlp_solve_max_depth nlp_solver nlp_solves_per_depth node_comparison node_limit num_cut_passes num_cut_passes_at_root
  num_iterations_suspect num_resolve_at_infeasibles num_resolve_at_node num_resolve_at_root
  num_retry_unsolved_random_point number_before_trust number_before_trust_list number_cpx_threads number_look_ahead
  number_strong_branch number_strong_branch_root oa_cuts_log_level oa_cuts_scope oa_decomposition oa_log_frequency
  oa_log_level oa_rhs_relax pump_for_minlp random_generator_seed random_point_perturbation_interval random_point_type
  read_solution_file reduce_and_split_cuts resolve_on_small_infeasibility second_perc_for_cutoff_decr
  setup_pseudo_frac solution_limit sos_constraints stop_diving_on_cutoff time_limit tiny_element tree_search_strategy
  trust_strong_branching_for_pseudo_cost unstable_fp variable_selection very_tiny_element warm_start`;

/** Each of Ipopt's linear solvers has a family of options. */
const IPOPT_LINEAR_SOLVER = /^(ma(27|28|57|77|86|97)|mumps|pardiso|pardisomkl|spral|wsmp)_\w+$/;
/** These set an option for one phase of Ipopt or Bonmin only. */
const PHASE = /^(resto|oa_decomposition|pump_for_minlp|rins|rens|local_branching|local_solver|dive_mip_\w+)\./;

type ForeignSolver = 'Knitro' | 'Ipopt' | 'Bonmin';

const solverByName = lazy(() => {
  const lists = [
    ['Bonmin', BONMIN],
    ['Ipopt', IPOPT],
    ['Knitro', KNITRO],
  ] as const;
  return new Map(lists.flatMap(([solver, names]) => names.match(/\w+/g)!.map((name) => [name, solver] as const)));
});

/** The other solver that has this option, in any letter case. */
export function solverWith(key: string): ForeignSolver | undefined {
  const name = key.toLowerCase();
  if (name === 'bonmin.algorithm') return 'Bonmin';
  const bare = withoutSolver(name).replace(PHASE, '');
  return solverByName().get(bare) ?? (IPOPT_LINEAR_SOLVER.test(bare) ? 'Ipopt' : undefined);
}

/** The name in lower case, without the "bonmin." or "ipopt." that may stand before it. */
export function withoutSolver(key: string): string {
  return key.toLowerCase().replace(/^(bonmin|ipopt)\./, '');
}
