import type { Task } from '../../core/task.js';
import type { HighsOptions } from '../../lp/linear-model.js';
import type { MilpProgress, MilpResult } from '../../lp/milp.js';
import type { Job } from '../job.js';
import { runMilp } from '../whole-milp.js';
import type { OuterRelaxation } from './outer-relaxation.js';

/**
 * A master's feasibility tolerances, which a cut must exceed to have an effect. The second is used when the first
 * stalls.
 */
const TOLERANCES = [1e-6, 1e-8];
/** Of the solutions that one master finds, the best so many get a subproblem, and so many get cuts. */
const MOST_SUBPROBLEMS = 3;
const MOST_CUT_OFF = 10;
/**
 * The first master counts as stalled after this many nodes without a new solution, and at least as many as it took to
 * find the last. The limit doubles with each master, so those that are stopped early cost no more than the final one.
 */
const STALL_NODES = 200;
/**
 * A master's solution is inaccurate if it understates the objective by this share of the gap, or has this relative
 * violation.
 */
const LARGE_ERROR = 0.2;
const LARGE_VIOLATION = 0.05;

/** HiGHS's defaults suit one hard MILP. A master is one of several, and has a cutoff in place of heuristics. */
const LIGHT: HighsOptions = {
  mip_heuristic_run_rins: false,
  mip_heuristic_run_rens: false,
  mip_heuristic_run_root_reduced_cost: false,
  mip_heuristic_run_feasibility_jump: false,
  mip_pscost_minreliable: 2,
};
/** If the gap is wider than this, the first master runs RINS and RENS. */
const WIDE_GAP = 0.03;
const HEURISTICS: HighsOptions = { mip_heuristic_run_rins: true, mip_heuristic_run_rens: true };

/**
 * Outer approximation (Duran and Grossmann 1986): a MILP master proposes integers and proves a bound, and their
 * subproblems give solutions and cuts.
 */
export class Masters {
  private count = 0;
  private strictness = 0;
  /** Whether the next master runs to its end whatever it finds. */
  private exact = false;

  constructor(
    private readonly job: Pick<Job, 'state' | 'fixed'>,
    private readonly outer: OuterRelaxation,
  ) {}

  /** Whether a further master could get no further than the last. */
  get stuck(): boolean {
    return this.strictness >= TOLERANCES.length;
  }

  /** Solves one master, and the subproblems of its solutions. */
  *step(): Task<void> {
    const { state } = this.job;
    const solutions: Float64Array[] = [];
    const result = this.solveMaster(solutions);
    this.count++;
    state.raiseBound(result.bound);
    if (result.status !== 'optimal' && result.status !== 'limit') this.strictness = TOLERANCES.length;
    else {
      const progress = yield* this.learnFrom(solutions.toReversed().slice(0, MOST_CUT_OFF));
      if (!progress && result.status === 'optimal') this.strictness++;
      this.exact = !progress;
    }
    state.report();
  }

  /** Returns whether the solutions, the best first, gave any new cut. */
  private *learnFrom(solutions: readonly Float64Array[]): Task<boolean> {
    const { outer } = this;
    const { state, fixed } = this.job;
    let progress = false;
    for (const [rank, x] of solutions.entries()) {
      if (rank < MOST_SUBPROBLEMS && state.bound < state.cutoff) yield* fixed.solve(x, 'master');
      const cuts = outer.cutOffWhole(x, 2 * TOLERANCES[this.strictness]);
      const cutsOff = outer.addCuts(cuts, 'permanent');
      progress = outer.linearizeSolutions() || cutsOff || progress;
      if (rank === 0 && !progress && state.bound < state.cutoff) state.incumbents.offerValues(x, 'master');
    }
    return progress;
  }

  private solveMaster(solutions: Float64Array[]): MilpResult {
    const { state } = this.job;
    const { approximation, pool } = this.outer;
    const { cutoff } = state;
    const firstNode = state.nodes;
    const last = { objective: cutoff, nodes: firstNode };
    const onSolution = (x: Float64Array, objective: number): void => {
      if (objective >= last.objective) return;
      solutions.push(x);
      Object.assign(last, { objective, nodes: state.nodes });
    };
    // Stops a stalled master whose solution is inaccurate in the model. This runs inside HiGHS, so it must solve
    // nothing.
    const isEnough = ({ bound }: MilpProgress): boolean => {
      if (bound >= state.cutoff) return true;
      const stalled = state.nodes - last.nodes >= Math.max(STALL_NODES * 2 ** this.count, last.nodes - firstNode);
      if (this.exact || !stalled || solutions.length === 0) return false;
      const allowed = LARGE_ERROR * (last.objective - bound);
      return approximation.separate(solutions.at(-1)!, LARGE_VIOLATION, allowed, 0).length > 0;
    };
    const needsHeuristics = this.count === 0 && state.summary().relativeGap > WIDE_GAP;
    const request = {
      gapShare: 0.1,
      cutoff,
      onSolution,
      options: { ...LIGHT, ...(needsHeuristics && HEURISTICS), mip_feasibility_tolerance: TOLERANCES[this.strictness] },
    };
    const result = runMilp(state, approximation.program(pool.all()), approximation.integer, request, isEnough);
    if (result.x) onSolution(result.x, result.objective);
    return result;
  }
}
