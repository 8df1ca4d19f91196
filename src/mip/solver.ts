import { createMonitor, type Monitor } from '../core/monitor.js';
import type { Outcome } from '../core/outcome.js';
import { Degree, isLinear, type Problem, type Start } from '../core/problem.js';
import type { Search } from '../core/result.js';
import { Code } from '../core/status.js';
import type { Task } from '../core/task.js';
import { pointWithin } from '../verdict/assess.js';
import { loadHighs } from '../lp/highs.js';
import { isDefined, linearProgramOf } from '../lp/linearize.js';
import { loadSimplex } from '../lp/simplex-kernel.js';
import type { AlgebraicModel } from '../graph/algebraic-model.js';
import type { Settings } from '../options/settings.js';
import { branchAndBound, type Job } from './branch-and-bound.js';
import type { ModelCurvature } from './convexity.js';
import { constantOf } from './objective-size.js';
import { extendedFormulation } from './outer/extended.js';
import { wholeFunctions, type Formulation } from './outer/formulation.js';
import { searchOutside } from './outer/search.js';
import { needsHighs, planSearch, type Plan } from './plan.js';
import { restate } from './restatement.js';
import { tighten } from './root.js';
import { linearRowsOf } from './rows.js';
import { SearchState } from './state.js';
import { FixedSubproblems } from './subproblems/fixed.js';
import { solveWholeMilp } from './whole-milp.js';

export interface MipOutcome extends Outcome {
  readonly search: Search;
  readonly method: string;
  /** Replaces the code's standard message. */
  readonly message?: string;
}

export interface MipSolver {
  solve(start: Start, monitor: Monitor): Task<MipOutcome>;
}

/** Loads what the search will need. Each solve reads the bounds and parameters afresh, and chooses its method anew. */
export async function prepareMip(
  problem: Problem,
  model: AlgebraicModel | undefined,
  settings: Settings,
): Promise<MipSolver> {
  const first = restate(problem, model, settings, createMonitor()).curvature;
  const hasHighs = needsHighs(planSearch(first, settings, true), first.problem, settings);
  await Promise.all([loadSimplex(), hasHighs && loadHighs()]);

  function* solve(start: Start, monitor: Monitor): Task<MipOutcome> {
    const { curvature, forward, note } = restate(problem, model, settings, monitor);
    const plan = planSearch(curvature, settings, hasHighs);
    const traits = { convexity: plan.convexity, constant: constantOf(model) };
    const original = curvature.problem === problem ? undefined : problem;
    const state = new SearchState(curvature.problem, settings, { x: forward(start.x) }, monitor, {
      ...traits,
      original,
    });
    if (note) state.note(note);
    for (const warning of plan.warnings) state.note(warning, 'warning');
    state.note(plan.reason);
    const method = yield* search(state, plan, curvature);
    // Multipliers belong to the user's own model.
    const users = original ? new SearchState(original, settings, start, monitor, traits) : state;
    if (original) users.adopt(state);
    if (users.incumbent && !users.polished) yield* new FixedSubproblems(users).polish();
    return outcomeOf(users, (original ? state : users).ending(), method);
  }
  return { solve };
}

/** Returns the name of the method that ended the search. */
function* search(state: SearchState, plan: Plan, curvature: ModelCurvature): Task<string> {
  const { problem, box } = state;
  state.verdict = flawOf(state);
  if (state.verdict !== undefined) return 'presolve';
  state.granularity = granularityOf(problem);
  const { x, objective } = state.offerValues(state.start.x, 'start');
  if (!state.incumbent) state.calibrate(x, objective);
  const fixed = new FixedSubproblems(state);
  let method: string = plan.method;
  if (plan.method === 'highs' && !state.stopped) yield* solveWholeMilp(state, fixed);
  if (plan.method !== 'highs' || state.ending() === undefined) {
    const statedRows = linearRowsOf(problem);
    const linear = tighten(state, statedRows, box, problem.integer);
    if (!linear) state.raiseBound(Infinity);
    method = linear
      ? yield* searchTree({ state, fixed, statedRows, linear, priority: curvature.model?.priority }, plan, curvature)
      : 'presolve';
  }
  return method;
}

function* searchTree(job: Job, { method }: Plan, curvature: ModelCurvature): Task<string> {
  if (method !== 'BB' && method !== 'highs') {
    return yield* searchOutside(job, (reference) => formulate(curvature, reference), method);
  }
  yield* branchAndBound(job);
  return 'BB';
}

function formulate(curvature: ModelCurvature, reference: Float64Array): Formulation {
  const { problem, model } = curvature;
  const rows = curvature.convexRows(reference);
  return (model && extendedFormulation(problem, model, curvature, rows)) ?? wholeFunctions(problem, rows);
}

/** What can be seen without any search. */
function flawOf({ problem, box }: SearchState): Code | undefined {
  const crossed = (lower: Float64Array, upper: Float64Array): boolean =>
    lower.some((least, i) => least > upper[i] || least === Infinity || upper[i] === -Infinity);
  if (crossed(box.lower, box.upper)) return Code.InfeasibleVariableBounds;
  if (crossed(problem.rowLower, problem.rowUpper)) return Code.InfeasibleRowBounds;
  return isLinear(problem) && !isDefined(linearProgramOf(problem)) ? Code.EvaluationError : undefined;
}

/** The greatest common divisor of the costs, if they are whole and fall on integer variables alone; otherwise 0. */
function granularityOf(problem: Problem): number {
  if (problem.objectiveDegree !== Degree.Linear) return 0;
  const { cost } = linearProgramOf(problem);
  if (!cost.every((c, j) => c === 0 || (problem.integer[j] && Number.isSafeInteger(c)))) return 0;
  const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b));
  return cost.reduce((divisor, c) => gcd(divisor, Math.abs(c)), 0);
}

function outcomeOf(state: SearchState, ending: Code | undefined, method: string): MipOutcome {
  const { incumbent, problem } = state;
  const code = ending ?? (incumbent ? Code.TreeExhaustedFeasible : Code.TreeExhausted);
  const search = state.summary();
  const point = incumbent ?? { ...state.measure(pointWithin(problem, state.guess)), feasible: false };
  return { ...point, code, search, method, message: messageOf(code, search.convex) };
}

function messageOf(code: Code, convex: boolean): string | undefined {
  if (code === Code.Optimal) {
    return convex
      ? 'Optimal solution found.'
      : 'Locally optimal solution found. The model is not known to be convex, so a better solution may exist.';
  }
  if (code !== Code.Infeasible) return undefined;
  return convex
    ? 'The model is infeasible: no solution has whole values for the integer variables.'
    : 'Every node is locally infeasible. The model is not known to be convex, so a solution may yet exist.';
}
