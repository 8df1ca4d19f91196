import type { Monitor } from '../core/monitor.js';
import type { Units } from '../core/outcome.js';
import type { Problem, Start } from '../core/problem.js';
import { Code, messageOf } from '../core/status.js';
import type { Task } from '../core/task.js';
import { clamp } from '../core/vector.js';
import { rowName, variableName, type Names } from '../graph/algebraic-model.js';
import type { Settings } from '../options/settings.js';
import { presolve, presolveTolerance, type Conflict, type Presolved } from '../transform/presolve/presolve.js';
import { scatter } from '../transform/presolve/restriction.js';
import { reportingBack } from '../transform/transform.js';
import { Assessment } from './assessment.js';
import type { Answer } from './result.js';
import { Strategy, usesSimplex } from './strategy.js';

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

/** The units of a presolved problem's answer, with the user's own for the variables that were removed. */
function unitsOf({ units }: Answer, { variables, rows }: Presolved, { n, m }: Problem): Units | undefined {
  const spread = (kept: Float64Array, places: Int32Array, length: number): Float64Array =>
    scatter(kept, places, new Float64Array(length).fill(1));
  return units && { ...units, variables: spread(units.variables, variables, n), rows: spread(units.rows, rows, m) };
}

/** Presolve, the algorithm, and the check on the original model. Keeps all their analysis for the next solve. */
export class ContinuousSolver {
  private reduced: { presolved: Presolved; strategy: Strategy } | undefined;
  private whole: Strategy | undefined;
  private assessment: Assessment | undefined;

  constructor(
    private readonly model: ContinuousModel,
    private readonly settings: Settings,
  ) {}

  *solve(start: Start, monitor: Monitor): Task<Answer> {
    const { problem } = this.model;
    let conflict = this.settings.presolve === 'basic' ? this.presolve() : undefined;
    // Only the scaled solve can tell a small miss from a conflict in small units.
    if (this.reduced?.presolved.isStrained) this.reduced = undefined;
    if (!this.reduced) conflict ??= crossedBounds(problem);
    if (conflict) return this.refuse(conflict, start);
    if (!this.reduced || this.reduced.presolved.problem === problem) return yield* this.solveWhole(start, monitor);

    const { presolved, strategy } = this.reduced;
    const [variables, rows] = [problem.n - presolved.problem.n, problem.m - presolved.problem.m];
    monitor.emit?.({
      type: 'note',
      text: `Presolve removed ${variables} of the variables and ${rows} of the constraints.`,
    });
    const inner = yield* strategy.solve(presolved.forward(start), reportingBack(monitor, presolved, problem));
    const answer = {
      ...inner,
      ...this.assess().assess(presolved.back(inner), inner, unitsOf(inner, presolved, problem)),
    };
    if (answer.code === inner.code) return answer;
    monitor.emit?.({
      type: 'note',
      text: 'That solution does not hold on the original model; going on without presolve.',
    });
    return yield* this.solveWhole({ x: answer.x }, monitor);
  }

  private presolve(): Conflict | undefined {
    const { model, settings } = this;
    if (this.reduced?.presolved.refresh()) return undefined;
    this.reduced = undefined;
    const presolved = presolve(model.problem, { tolerance: presolveTolerance(settings) });
    if ('code' in presolved) return presolved;
    const strategy =
      presolved.problem === model.problem
        ? this.wholeStrategy()
        : new Strategy(presolved.problem, settings, usesSimplex(model.problem, settings));
    this.reduced = { presolved, strategy };
    return undefined;
  }

  private *solveWhole(start: Start, monitor: Monitor): Task<Answer> {
    const answer = yield* this.wholeStrategy().solve(start, monitor);
    return { ...answer, ...this.assess().assess(answer, answer, answer.units) };
  }

  private refuse({ code, index }: Conflict, start: Start): Answer {
    const { problem, names } = this.model;
    const x = start.x.map((value, j) => {
      const inside = clamp(value, problem.lower[j], problem.upper[j]);
      return Number.isFinite(inside) ? inside : value;
    });
    const name = code === Code.InfeasibleVariableBounds ? variableName(names, index) : rowName(names, index);
    const outcome = this.assess().unsolved(x, code);
    return { ...outcome, method: 'presolve', message: `${messageOf(code).slice(0, -1)} (${name}).` };
  }

  private wholeStrategy(): Strategy {
    return (this.whole ??= new Strategy(
      this.model.problem,
      this.settings,
      usesSimplex(this.model.problem, this.settings),
    ));
  }

  private assess(): Assessment {
    return (this.assessment ??= new Assessment(this.model.reference, this.settings));
  }
}
