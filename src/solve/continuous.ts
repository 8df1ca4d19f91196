import { lazy } from '../core/lazy.js';
import type { Monitor } from '../core/monitor.js';
import type { Problem, Start } from '../core/problem.js';
import { Code, messageOf } from '../core/status.js';
import type { Task } from '../core/task.js';
import { clamp } from '../core/vector.js';
import { rowName, variableName, type Names } from '../graph/algebraic-model.js';
import type { Settings } from '../options/settings.js';
import { presolve, presolveTolerance, type Conflict, type Presolved } from '../transform/presolve/presolve.js';
import { Assessment } from './assessment.js';
import { Course } from './course.js';
import type { Answer } from './result.js';
import { Route } from './route.js';
import { followCourse } from './stages.js';

export interface ContinuousModel {
  readonly problem: Problem;
  /** The same with the best derivatives there are, to check answers with. */
  readonly reference: Problem;
  readonly names: Names;
}

function crossedBounds({ lower, upper, rowLower, rowUpper }: Problem): Conflict | undefined {
  const firstEmpty = (low: Float64Array, high: Float64Array): number =>
    low.findIndex((bound, i) => bound > high[i] || bound === Infinity || high[i] === -Infinity);
  const variable = firstEmpty(lower, upper);
  if (variable >= 0) return { code: Code.InfeasibleVariableBounds, index: variable };
  const row = firstEmpty(rowLower, rowUpper);
  return row >= 0 ? { code: Code.InfeasibleRowBounds, index: row } : undefined;
}

/** Presolve, the stages, and the check on the original model. Keeps all their analysis for the next solve. */
export class ContinuousSolver {
  private readonly assessment: Assessment;
  private readonly whole: () => Route;
  private presolved: Presolved | undefined;
  private reduced: Route | undefined;

  constructor(
    private readonly model: ContinuousModel,
    private readonly settings: Settings,
  ) {
    this.assessment = new Assessment(model.reference, settings);
    this.whole = lazy(() => new Route(model.problem, settings, this.assessment));
  }

  *solve(start: Start, monitor: Monitor): Task<Answer> {
    const { problem } = this.model;
    let conflict = this.settings.presolve === 'basic' ? this.presolve() : undefined;
    // Only the scaled solve can tell a small miss from a conflict in small units.
    if (this.presolved?.isStrained) this.presolved = this.reduced = undefined;
    if (!this.presolved) conflict ??= crossedBounds(problem);
    if (conflict) return this.refuse(conflict, start);
    const route = this.reduced ?? this.whole();
    if (route.presolved) {
      const [variables, rows] = [problem.n - route.problem.n, problem.m - route.problem.m];
      const text = `Presolve removed ${variables} of the variables and ${rows} of the constraints.`;
      monitor.emit?.({ type: 'note', text });
    }
    return yield* followCourse(new Course(route, this.whole, start, monitor));
  }

  private presolve(): Conflict | undefined {
    const { model, settings } = this;
    if (this.presolved?.refresh()) return undefined;
    this.presolved = this.reduced = undefined;
    const presolved = presolve(model.problem, { tolerance: presolveTolerance(settings) });
    if ('code' in presolved) return presolved;
    this.presolved = presolved;
    if (presolved.problem !== model.problem)
      this.reduced = new Route(model.problem, settings, this.assessment, presolved);
    return undefined;
  }

  private refuse({ code, index }: Conflict, start: Start): Answer {
    const { problem, names } = this.model;
    const x = start.x.map((value, j) => {
      const inside = clamp(value, problem.lower[j], problem.upper[j]);
      return Number.isFinite(inside) ? inside : value;
    });
    const name = code === Code.InfeasibleVariableBounds ? variableName(names, index) : rowName(names, index);
    const outcome = this.assessment.unsolved(x, code);
    return { ...outcome, method: 'presolve', message: `${messageOf(code).slice(0, -1)} (${name}).` };
  }
}
