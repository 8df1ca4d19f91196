import { asKarushError } from '../core/errors.js';
import { createMonitor, isCutShort, now, type Monitor } from '../core/monitor.js';
import { unsolvedAt } from '../core/outcome.js';
import { Degree, isLinear, type Problem, type Start } from '../core/problem.js';
import type { Result } from '../core/result.js';
import { Code } from '../core/status.js';
import { onDemand, runAsync, runSync, type Task } from '../core/task.js';
import type { AlgebraicModel } from '../graph/algebraic-model.js';
import { hasDisjunctions } from '../graph/disjunctions.js';
import { hasAny, KINKS, ROOTS } from '../graph/graph.js';
import { loadKernels } from '../linalg/kernels.js';
import { needHighs } from '../lp/highs.js';
import { needCurvature } from '../nlp/curvature/create.js';
import { needActiveSet, needsHighs, needSqp } from '../nlp/solver.js';
import { takesCones, type Settings } from '../options/settings.js';
import type { Differences } from '../transform/finite-differences.js';
import { Metered } from '../transform/metered.js';
import { mayBeginWithSqp, mayUseSimplex } from './choice.js';
import { ContinuousSolver, type ContinuousModel } from './continuous.js';
import { asGlobalIf, convexityTest } from './convex-optimum.js';
import { gradientOption, type Calls, type GradientOption } from './derivatives.js';
import { contenders, raceInTurn } from './race.js';
import { rangesByOption } from './ranges.js';
import { resultOf, type Answer } from './result.js';
import { needGlobal, Review, Reviewer } from './review.js';
import { needSimplex } from './route.js';
import { followReview } from './stages.js';
import type { Session, Subject } from './subject.js';

type Engine = { solve(start: Start, monitor: Monitor): Task<Answer> };

const needKinks = onDemand(() => import('./kinks.js'));
const needConic = onDemand(() => import('./conic.js'));
const needLongSums = onDemand(() => import('./long-sums.js'));
const needDerivcheck = onDemand(() => import('./derivcheck.js'));
const needMultistart = onDemand(() => import('./multistart.js'));
const needBlackBox = onDemand(() => import('./black-box/solver.js'));
const needSearch = onDemand(() => import('../mip/solver.js'));
/** One is kept for each algorithm and iteration limit that a session is solved with. */
const MOST_ENGINES = 8;

/** Σx² − t² ≤ −c is a quadratic row with one side, which 0 does not lie strictly within. */
function mayHaveCones({ rowDegree, rowLower, rowUpper }: Problem, { graph }: AlgebraicModel): boolean {
  const fits = (i: number): boolean => rowUpper[i] - rowLower[i] === Infinity && (rowUpper[i] <= 0 || rowLower[i] >= 0);
  return hasAny(graph, ROOTS) || rowDegree.some((degree, i) => degree === Degree.Quadratic && fits(i));
}

/** The start that a model carries. */
export function startOf({ start, dualStart, reducedCostStart, maximize }: AlgebraicModel): Start {
  const multiplier = (price: number): number => (maximize ? price : -price);
  const lambda = dualStart?.map(multiplier);
  return { x: start, lambda, z: lambda && reducedCostStart?.map(multiplier) };
}

/** A monitor with the time and evaluation limits of the settings, counted from now. */
export function monitorFor(settings: Settings, given: Partial<Monitor> = {}): Monitor {
  const maxEvaluations = settings.maxfevals < 0 ? Infinity : settings.maxfevals;
  const deadline = given.deadline ?? now() + settings.maxtime_real;
  return Object.assign(createMonitor({ deadline, maxEvaluations }), given);
}

/** Loads the code that these settings need for this model. A caller that `canWait` during a solve gets the rare parts then. */
export async function prepare(subject: Subject, settings: Settings, canWait = false): Promise<Session> {
  await loadKernels();
  return runAsync(preparing(subject, settings, canWait));
}

/** The same once the kernels are loaded. It waits only for code that no earlier call has needed. */
export function* preparing(subject: Subject, settings: Settings, canWait = false): Task<Session> {
  const metered = new Metered(subject.problem);
  const stop = (): boolean => isCutShort(metered.monitor);
  const withGradients = yield* gradientOption(settings);
  const problem = withGradients(metered.problem, subject.model, stop, subject.calls);
  const differences = (problem.differences ?? subject.calls?.differences)?.();
  const names = subject.names ?? subject.model?.names ?? {};
  const reference = subject.model ? metered.problem : problem;
  const integer = problem.integer.includes(1) || hasDisjunctions(subject.model) || settings.global === 'yes';
  if (!canWait || mayBeginWithSqp(settings)) yield* needSqp();
  yield* needCurvature(settings);
  const create = integer
    ? yield* integerEngines(problem, subject.model, settings, withGradients)
    : yield* continuousEngines({ problem, reference, names }, settings, differences, subject.calls);

  const engines = new Map<string, Engine>();
  function* solveWith(chosen: Settings, start: Start, monitor: Monitor): Task<Result> {
    const began = now();
    // A solver remembers pivot orders and scalings, which would make one start's answer depend on the others.
    const { maxit = chosen.maxit } = monitor;
    const key = `${chosen.algorithm} ${maxit}`;
    const engine = (settings.ms_enable === 'no' && engines.get(key)) || create({ ...chosen, maxit });
    if (engines.size === MOST_ENGINES && !engines.has(key)) engines.clear();
    engines.set(key, engine);
    metered.monitor = monitor;
    differences?.reset();
    try {
      return resultOf(yield* engine.solve(start, monitor), problem, monitor, began);
    } catch (error) {
      const { code, message } = asKarushError(error);
      if (code !== Code.OutOfMemory && code !== Code.LpSolverError) throw error;
      engines.clear();
      return resultOf(
        { ...unsolvedAt(start.x, problem.m, code), method: chosen.algorithm, message },
        problem,
        monitor,
        began,
      );
    }
  }
  const asStated: Session['solve'] = (start, monitor) =>
    settings.algorithm === 'multi' && !integer
      ? raceInTurn(contenders(settings), (chosen, turn) => solveWith(chosen, start, turn), monitor, problem.maximize)
      : solveWith(settings, start, monitor);
  const { model } = subject;
  const stated = model && !subject.isRewritten && { problem: subject.problem, model };
  const hasKinks = stated && hasAny(model.graph, KINKS);
  const kinks = hasKinks && (yield* needKinks());
  function* smoothly(): Task<Session['solve']> {
    return stated && kinks ? yield* kinks.withKinksRewritten(stated, settings, integer, asStated, preparing) : asStated;
  }
  const mayBeConic = stated && !integer && takesCones(problem, settings) && mayHaveCones(problem, model);
  function* asWritten(): Task<Session['solve']> {
    const conic = mayBeConic && (yield* (yield* needConic()).withCones(stated, settings, smoothly, preparing));
    return conic || (yield* smoothly());
  }
  const sums = stated && problem.longSums && settings.gradopt === 'exact' ? yield* needLongSums() : undefined;
  const linked = stated && sums ? yield* sums.withLongSums(stated, settings, integer, asWritten, preparing) : undefined;
  const solveSmooth = linked?.solve ?? (yield* asWritten());
  const isConvex = integer || subject.isRewritten ? () => false : yield* convexityTest(problem, model, settings);
  function* solveOnce(start: Start, monitor: Monitor): Task<Result> {
    return asGlobalIf(() => isConvex(model, () => isCutShort(monitor)), yield* solveSmooth(start, monitor));
  }
  const reviewer = model && !integer && !subject.isRewritten && new Reviewer(problem, model, settings, solveOnce);
  if (reviewer) yield* reviewer.load(canWait);
  function* review(result: Result, start: Start, monitor: Monitor): Task<Result> {
    metered.monitor = monitor;
    return reviewer ? yield* followReview(new Review(reviewer, result, start, monitor)) : result;
  }
  const check = settings.derivcheck !== 'none' && (yield* needDerivcheck());
  // A global search makes its own starts.
  const starts = settings.ms_enable === 'yes' && settings.global !== 'yes' && (yield* needMultistart());
  const withRanges = yield* rangesByOption(subject, subject.isRewritten ? { ...settings, ranges: 'no' } : settings);
  function* solve(start: Start, monitor: Monitor): Task<Result> {
    const began = now();
    metered.monitor = monitor;
    const refusal = check && check.failedDerivativeCheck(metered.problem, names, start.x, settings, monitor);
    if (refusal) return resultOf(refusal, problem, monitor, began);
    const result = yield* starts
      ? starts.multistart(problem, start, settings, monitor, solveOnce)
      : solveOnce(start, monitor);
    return withRanges(yield* review(result, start, monitor), monitor);
  }
  return { solve, solveOnce, review, isConvex, sparedEntries: linked?.entries };
}

function* continuousEngines(
  model: ContinuousModel,
  settings: Settings,
  differences?: Differences,
  calls?: Calls,
): Task<(chosen: Settings) => Engine> {
  if (mayUseSimplex(model.problem, settings)) {
    yield* needSimplex();
    yield* needHighs();
  }
  if (needsHighs(settings)) yield* needActiveSet();
  if (!differences) return (chosen) => new ContinuousSolver(model, chosen);
  const { BlackBoxSolver } = yield* needBlackBox();
  return (chosen) => new BlackBoxSolver(model, chosen, differences, calls);
}

/** An integer search keeps nothing from one solve to the next, so one engine serves all that have the same limit. */
function* integerEngines(
  problem: Problem,
  model: AlgebraicModel | undefined,
  settings: Settings,
  withGradients: GradientOption,
): Task<(chosen: Settings) => Engine> {
  const { prepareMip, refusal } = yield* needSearch();
  const global = model && settings.global !== 'no' && !isLinear(problem) ? yield* needGlobal() : undefined;
  const obstacle = model ? global?.externalIn(model) : 'callbacks in place of formulas';
  if (obstacle && settings.global === 'yes') throw refusal(obstacle);
  const engine = yield* prepareMip(problem, model, settings, withGradients, global?.prover);
  return (chosen) =>
    chosen.maxit === settings.maxit
      ? engine
      : runSync(prepareMip(problem, model, chosen, withGradients, global?.prover));
}
