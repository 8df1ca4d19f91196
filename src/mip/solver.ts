import { compile } from '../autodiff/compile.js';
import { createMonitor, interruption, isCutShort, restated, silenced, type Monitor } from '../core/monitor.js';
import type { Outcome } from '../core/outcome.js';
import { Degree, isLinear, type Problem, type Start } from '../core/problem.js';
import type { Search } from '../core/result.js';
import { Code, messageOf as standardMessage, OPTIMAL, PROVED_INFEASIBLE } from '../core/status.js';
import { onDemand, type Task } from '../core/task.js';
import { variableName, type AlgebraicModel } from '../graph/algebraic-model.js';
import { heldAt, isOrderedSet } from '../graph/disjunctions.js';
import { isDefined, linearProgramOf } from '../lp/linearize.js';
import { loadSimplex } from '../lp/simplex-kernel.js';
import { needActiveSet, needSqp } from '../nlp/solver.js';
import type { Settings } from '../options/settings.js';
import { Metered } from '../transform/metered.js';
import { pointWithin } from '../verdict/assess.js';
import { BestSolutions } from './best-solutions.js';
import { integerIndices } from './box.js';
import { branchAndBound } from './branch-and-bound.js';
import type { Job } from './job.js';
import type { ModelCurvature } from './convexity.js';
import { constantOf } from './objective-size.js';
import { extendedFormulation } from './outer/extended.js';
import { wholeFunctions, type Formulation } from './outer/formulation.js';
import { searchOutside } from './outer/search.js';
import { needsHighs, planSearch, type Plan } from './plan.js';
import { searchNonconvex, type Prover, type Searched } from './proof.js';
import { conicOf, restate, type Compiler } from './restatement.js';
import { tighten } from './root.js';
import { linearRowsOf } from './rows.js';
import { SearchState } from './state.js';
import { FixedSubproblems } from './subproblems/fixed.js';
import { inUnits } from './units.js';
import { solveWholeMilp } from './whole-milp.js';

export { refusal } from './proof.js';

export interface MipOutcome extends Outcome {
  readonly search: Search;
  readonly method: string;
  /** Replaces the code's standard message. */
  readonly message?: string;
  /** Under `mip_solutions`, best first. */
  readonly solutions?: readonly Pick<Outcome, 'objective' | 'x'>[];
}

export interface MipSolver {
  solve(start: Start, monitor: Monitor): Task<MipOutcome>;
}

/** Gives a problem the first derivatives that `gradopt` asks for. */
export type WithGradients = (problem: Problem, model: AlgebraicModel, stop: () => boolean) => Problem;

/** For a second search, after a solution has refuted the first. */
const CAUTIOUS = { mip_implications: 'no', mip_knapsack: 'none', presolve: 'none' } as const;
const needSimplex = onDemand(loadSimplex);

/** Loads what the search will need. Each solve reads the bounds and parameters afresh, and chooses its method anew. */
export function* prepareMip(
  problem: Problem,
  model: AlgebraicModel | undefined,
  settings: Settings,
  withGradients: WithGradients,
  prover?: Prover,
): Task<MipSolver> {
  const compilerFor =
    (monitor: Monitor): Compiler =>
    (other) => {
      const metered = new Metered(compile(other));
      metered.monitor = monitor;
      return withGradients(metered.problem, other, () => interruption(monitor, false) !== undefined);
    };
  const first = restate(problem, model, settings, compilerFor(createMonitor())).curvature;
  const hasHighs = needsHighs(planSearch(first, settings, true), first.problem, settings);
  const auxiliary = new Set(model?.auxiliary);
  const deciding = integerIndices(problem.integer).filter((j) => !auxiliary.has(j));
  yield* needSimplex();
  yield* needSqp();
  if (hasHighs) yield* needActiveSet();

  function* solve(start: Start, monitor: Monitor): Task<MipOutcome> {
    const scaled = model && settings.scale === 'yes' && (yield* inUnits(problem, model, settings, start.x, monitor));
    if (!scaled) return yield* solveAsGiven(problem, model, start, monitor);
    monitor.emit?.({ type: 'note', text: `The search takes other units for ${scaled.count} of the variables.` });
    const compiled = compilerFor(monitor)(scaled.model);
    const inner = yield* solveAsGiven(
      compiled,
      scaled.model,
      { x: scaled.forward(start.x) },
      scaled.monitorFrom(monitor),
    );
    const point = scaled.back(inner);
    const solutions = inner.solutions?.map(({ x }) => scaled.back({ ...inner, x }));
    if (!inner.feasible || (solutions ?? [point]).every(({ feasible }) => feasible))
      return { ...inner, ...point, solutions, feasible: inner.feasible };
    // Tolerances in large units are looser in the user's, so the continuous variables are solved for again, unscaled.
    const traits = { convexity: 'unknown', constant: constantOf(model) } as const;
    const users = new SearchState(heldAt(problem, model, point.x), settings, start, silenced(monitor), traits);
    yield* new FixedSubproblems(users).solve(point.x, 'subproblem');
    if (!solutions && Math.abs(users.objective - point.objective) <= users.noise(point.objective))
      return { ...inner, ...users.incumbent, units: point.units };
    monitor.emit?.({ type: 'note', text: "That solution does not hold in the model's own units; going on in those." });
    return yield* solveAsGiven(problem, model, { x: users.incumbent?.x ?? point.x }, monitor);
  }

  function* solveAsGiven(
    problem: Problem,
    model: AlgebraicModel | undefined,
    start: Start,
    monitor: Monitor,
  ): Task<MipOutcome> {
    const { curvature, forward, note } = restate(problem, model, settings, compilerFor(monitor), () =>
      isCutShort(monitor),
    );
    const plan = planSearch(curvature, settings, hasHighs, monitor.screen !== undefined);
    const traits = { convexity: plan.convexity, constant: constantOf(model) };
    const original = curvature.problem === problem ? undefined : (x: Float64Array) => heldAt(problem, model, x);
    const sets = curvature.model?.disjunctions?.filter(isOrderedSet);
    const conic = conicOf(curvature, settings, compilerFor(monitor));
    const stateFor = (chosen: Settings): SearchState =>
      new SearchState(curvature.problem, chosen, { x: forward(start.x) }, restated(monitor, forward), {
        ...traits,
        original,
        conic,
        sets,
        several: chosen.mip_solutions > 1 ? new BestSolutions(chosen.mip_solutions, deciding) : undefined,
      });
    let state = stateFor(settings);
    if (note) state.note(note);
    for (const warning of plan.warnings) state.note(warning, 'warning');
    state.note(plan.reason);
    if (state.incumbents.several)
      state.note(`The incumbent and the gap below are of the last of ${settings.mip_solutions} solutions.`);
    let searched = yield* search(state, plan, curvature, prover);
    if (state.isRefuted) {
      state.note('A solution has refuted the bound. Searching again, with fewer deductions.');
      const witnesses = state.incumbents.all;
      state = stateFor({ ...settings, ...CAUTIOUS });
      searched = yield* search(state, plan.method === 'highs' ? { ...plan, method: 'BB' } : plan, curvature, prover);
      // Offered only now, so that they can refute the second search's bound too.
      for (const witness of witnesses) state.incumbents.offer(witness, 'first search');
    }
    const { several } = state.incumbents;
    const isComplete = several && state.closeList(several);
    const { method, unbounded = [] } = searched;
    // Multipliers belong to the user's own model.
    const held = original && state.incumbent ? original(state.incumbent.x) : problem;
    const users = original ? new SearchState(held, settings, start, monitor, traits) : state;
    if (original) users.adopt(state);
    if (users.incumbent && !users.incumbents.polished) yield* new FixedSubproblems(users).polish();
    const names = unbounded.filter((j) => j < problem.n).map((j) => variableName(model?.names ?? {}, j));
    const outcome = withUnbounded(outcomeOf(users, state, method), names);
    return several ? withList(outcome, several, isComplete! && state.isGlobal) : outcome;
  }
  return { solve };
}

function* search(state: SearchState, plan: Plan, curvature: ModelCurvature, prover?: Prover): Task<Searched> {
  const { problem } = state;
  state.verdict = flawOf(state);
  // HiGHS's searches cannot be shared, so they are left to the first thread.
  if (state.monitor.crew?.rank && (plan.method === 'highs' || plan.method === 'oa')) state.verdict = Code.UserStop;
  if (state.verdict !== undefined) return { method: 'presolve' };
  state.granularity = granularityOf(problem);
  const { x, objective } = state.incumbents.offerValues(state.start.x, 'start');
  if (!state.incumbent) state.calibrate(x, objective);
  const fixed = new FixedSubproblems(state);
  const searchOwn = (pause?: () => boolean): Task<Searched> =>
    searchByPlan({ state, fixed }, plan, curvature, prover, pause);
  const method = plan.method === 'highs' && (state.stopped ? 'highs' : yield* solveWholeMilp(state, fixed, searchOwn));
  const searched = method ? { method } : yield* searchOwn();
  if (state.isGlobal && !state.watch?.isListed(state.incumbents.several))
    state.watch?.expectBound(Math.min(state.bound, state.ceiling), 'the search');
  // The last check: the point that would be returned in place of a solution may be one.
  if (!state.incumbent && state.bound >= state.cutoff) state.incumbents.offerValues(state.guess, 'rounding');
  return searched;
}

function* searchByPlan(
  { state, fixed }: Pick<Job, 'state' | 'fixed'>,
  plan: Plan,
  curvature: ModelCurvature,
  prover?: Prover,
  pause?: () => boolean,
): Task<Searched> {
  const { problem, box } = state;
  const { model } = curvature;
  if ((plan.method === 'highs' || isCutShort(state.monitor)) && state.ending() !== undefined) return { method: 'BB' };
  const isProvable = model && prover && (plan.convexity === 'unknown' || plan.convexity === 'enveloped');
  const statedRows = linearRowsOf(problem);
  const linear = tighten(state, [...statedRows, ...state.sets.rowsWithin(box)], box, problem.integer);
  if (!linear) {
    state.switchRelaxation(isProvable ? 'enveloped' : plan.convexity, state.objective);
    return { method: 'presolve' };
  }
  const job = { state, fixed, statedRows, linear, priority: model?.priority };
  if (isProvable) return yield* searchNonconvex(job, model, prover);
  if (plan.method !== 'BB' && plan.method !== 'highs') {
    return { method: yield* searchOutside(job, (reference) => formulate(curvature, reference), plan.method) };
  }
  yield* branchAndBound(job, pause);
  return { method: 'BB' };
}

function formulate(curvature: ModelCurvature, reference: Float64Array): Formulation {
  const { problem, model } = curvature;
  const rows = curvature.convexRows(reference);
  return (model && extendedFormulation(problem, model, curvature, rows)) ?? wholeFunctions(problem, rows);
}

/** The errors and the infeasibility that show without any search. */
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

function outcomeOf(state: SearchState, searched: SearchState, method: string): MipOutcome {
  const { incumbent, problem } = state;
  const code = searched.ending() ?? (incumbent ? Code.TreeExhaustedFeasible : Code.TreeExhausted);
  const search = state.summary();
  const point = incumbent ?? { ...state.incumbents.measure(pointWithin(problem, state.guess)), feasible: false };
  return { ...point, code, search, method, message: messageOf(code, search, searched) };
}

function withList(outcome: MipOutcome, { list, count }: BestSolutions, isProved: boolean): MipOutcome {
  const n = outcome.x.length;
  // The first has been polished since.
  const solutions = list
    .map((each, k) => (k > 0 ? each : outcome))
    .map(({ objective, x }) => ({ objective, x: x.slice(0, n) }));
  if (!isProved || list.length === 0) return { ...outcome, solutions };
  const claim =
    list.length < count
      ? `Of the ${count} solutions sought, there ${list.length === 1 ? 'is' : 'are'} only ${list.length}.`
      : `No other solution is better than the ${count} listed.`;
  return { ...outcome, solutions, message: `${outcome.message ?? standardMessage(outcome.code)} ${claim}` };
}

const MOST_NAMED = 5;

function withUnbounded(outcome: MipOutcome, names: readonly string[]): MipOutcome {
  if (names.length === 0) return outcome;
  const more = names.length > MOST_NAMED ? ` and ${names.length - MOST_NAMED} more` : '';
  const advice = `A proof needs bounds on ${names.slice(0, MOST_NAMED).join(', ')}${more}, which could not be inferred.`;
  return { ...outcome, message: `${outcome.message ?? standardMessage(outcome.code)} ${advice}` };
}

function messageOf(code: Code, { convex, global }: Search, searched: SearchState): string | undefined {
  if (code === Code.TreeExhausted && searched.isCutOff) {
    return `No solution ${global ? 'is' : 'was found that is'} better than mip_cutoff.`;
  }
  if (global && !(convex && searched.sets.size + searched.integers.length > 0)) {
    if (code === Code.Optimal) return 'Globally optimal solution found.';
    if (code === Code.Infeasible) return PROVED_INFEASIBLE;
  }
  if (code === Code.Optimal) {
    return convex
      ? OPTIMAL
      : 'Locally optimal solution found. The model is not known to be convex, so a better solution may exist.';
  }
  if (code !== Code.Infeasible) return undefined;
  const under = searched.sets.size > 0 ? ' that obeys its SOS sets, semi-continuous variables and indicators' : '';
  return convex
    ? `The model is infeasible: the search has proved that it has no solution${under}.`
    : 'Every node is locally infeasible. The model is not known to be convex, so a solution may yet exist.';
}
