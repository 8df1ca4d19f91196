import { createMonitor, now, type Monitor } from '../core/monitor.js';
import { allRowsLinear, Degree, type Start } from '../core/problem.js';
import type { Result as PlainResult } from '../core/result.js';
import { Code, messageOf, OPTIMAL } from '../core/status.js';
import { runSync } from '../core/task.js';
import { diagnoseOptimum } from '../diagnose/binding.js';
import { explain } from '../diagnose/diagnose.js';
import { hasDisjunctions } from '../graph/disjunctions.js';
import { DEFAULT_ITERATION_LIMIT } from '../nlp/progress.js';
import { WarmPath } from '../nlp/warm/warm-path.js';
import { History } from '../report/history.js';
import { resultOf } from '../solve/result.js';
import { monitorFor, startOf } from '../solve/session.js';
import type { Session } from '../solve/subject.js';
import { Metered } from '../transform/metered.js';
import type { Plan } from './plan.js';
import type { Views } from './result.js';

/** The largest model that is rehearsed, and the limits of a rehearsal. */
const REHEARSAL = { variables: 2000, newtonSteps: 6, iterations: 20, seconds: 0.2 };

/** The warm path has long sums written out. From so many entries, a whole solve with variables for them is quicker. */
const MOST_WRITTEN_OUT = 200_000;

/** The engine compiles a function once for all models. */
let hasRehearsedWhole = false;

/** A compiled model's way round presolve and the stages: the `WarmPath`, on the model as it was stated. */
export class WarmSolver {
  private readonly metered: Metered;
  private readonly path: WarmPath;
  /** With no bound held at first, a QP's factors show whether it is convex. Then its start does not matter. */
  private readonly isQp: boolean;

  /** Undefined for a model or settings that call for more than one local solve. */
  static of(plan: Plan, session: Session): WarmSolver | undefined {
    const { settings, subject } = plan;
    const { problem, model } = subject;
    const isLocal =
      !plan.source.lazyConstraints &&
      settings.ms_enable === 'no' &&
      settings.global !== 'yes' &&
      settings.derivcheck === 'none';
    const isContinuous = !problem.integer.includes(1) && !hasDisjunctions(model);
    const isExact = !subject.calls?.differences;
    const isSparse = (session.sparedEntries ?? 0) <= MOST_WRITTEN_OUT;
    return isLocal && isContinuous && isExact && isSparse && WarmPath.suits(problem, settings)
      ? new WarmSolver(plan, session)
      : undefined;
  }

  private constructor(
    private readonly plan: Plan,
    private readonly session: Session,
  ) {
    this.metered = new Metered(plan.subject.problem, false);
    this.path = new WarmPath(this.metered.problem, plan.settings);
    const { problem } = plan.subject;
    this.isQp = problem.objectiveDegree === Degree.Quadratic && allRowsLinear(problem);
  }

  /**
   * Takes a few steps that nobody sees, so that no solve waits for the scaling, the ordering or the engine's compilers. A user's
   * own function is not called for that.
   */
  rehearse(): void {
    const { plan, path, session } = this;
    if (plan.source.callsUserCode() || plan.snapshot.lower.length > REHEARSAL.variables) return;
    const start = startOf(plan.snapshot);
    if (!hasRehearsedWhole && !this.isQp) {
      hasRehearsedWhole = true;
      // The session keeps a solver for each limit, so the usual one keeps nothing of this.
      runSync(
        session.solveOnce(start, createMonitor({ maxit: REHEARSAL.iterations, deadline: now() + REHEARSAL.seconds })),
      );
    }
    path.solve(start, createMonitor(), REHEARSAL.newtonSteps);
    path.forgive();
  }

  /** Where the last solve ended, until the next begins. */
  get end(): Start {
    return this.path.end;
  }

  /** Undefined if a whole solve must follow. */
  solve(start: Start, monitor: Monitor, began: number): PlainResult | undefined {
    const { settings, subject } = this.plan;
    // The solution that follows will show the units better than any point before it.
    if (!start.z && !this.isQp) return void (this.path.isScaled = false);
    this.metered.monitor = monitor;
    const outcome = this.path.solve(start, monitor, (monitor.maxit ?? settings.maxit) || DEFAULT_ITERATION_LIMIT);
    if (!outcome) return undefined;
    return resultOf(Object.assign(outcome, { method: 'sqp' }), subject.problem, monitor, began);
  }

  /** Of the last solve. */
  viewsOf(result: PlainResult): Views {
    const { plan, session } = this;
    const { source, subject, settings } = plan;
    const figures = this.path.newton.figures.slice();
    return {
      message: (model) => (result.code === Code.Optimal && session.isConvex(model) ? OPTIMAL : messageOf(result.code)),
      diagnosis(model) {
        const { lower, upper, rowLower, rowUpper } = model;
        // Only the diagnosis of an optimum evaluates nothing, and so needs no parameters.
        if (result.code === Code.Optimal)
          return diagnoseOptimum(
            { ...subject, problem: { ...subject.problem, lower, upper, rowLower, rowUpper } },
            result,
          );
        const frozen = source.subjectOf(model, settings, () => undefined);
        return runSync(explain(frozen, result, settings, monitorFor(settings))).diagnosis;
      },
      history() {
        const history = new History();
        for (let iteration = 0; 3 * iteration < figures.length; iteration++) {
          const [objective, feasibilityError, optimalityError] = figures.slice(3 * iteration);
          history.record({ type: 'iteration', iteration, objective, feasibilityError, optimalityError });
        }
        return history;
      },
    };
  }
}
