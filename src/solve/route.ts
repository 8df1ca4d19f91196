import type { Monitor } from '../core/monitor.js';
import type { Solver } from '../core/outcome.js';
import type { Problem, Start } from '../core/problem.js';
import { onDemand, type Task } from '../core/task.js';
import { createSolver } from '../nlp/solver.js';
import type { Settings } from '../options/settings.js';
import type { Presolved } from '../transform/presolve/presolve.js';
import { scatter } from '../transform/presolve/restriction.js';
import { reportingBack } from '../transform/transform.js';
import { pointWithin } from '../verdict/assess.js';
import type { Assessment } from './assessment.js';
import { firstChoice, settingsForTraits, usesSimplex } from './choice.js';
import type { Answer } from './result.js';

export const needSimplex = onDemand(() => import('./linear.js'));

/** The model as the methods see it, presolved or whole, with the solvers that keep their analysis for the next solve. */
export class Route {
  readonly problem: Problem;
  readonly usesSimplex: boolean;
  private simplexSolver: Solver | undefined;
  private firstSolver: Solver | undefined;
  private chosen: Settings | undefined;

  constructor(
    private readonly original: Problem,
    readonly given: Settings,
    private readonly assessment: Assessment,
    readonly presolved?: Presolved,
  ) {
    this.problem = presolved?.problem ?? original;
    this.usesSimplex = usesSimplex(original, given);
  }

  /** The given ones, or those that `algorithm=auto` derives from the problem. */
  get settings(): Settings {
    return (this.chosen ??= settingsForTraits(this.problem, this.given));
  }

  *simplex(): Task<Solver> {
    return (this.simplexSolver ??= (yield* needSimplex()).createSimplex(this.problem, this.given));
  }

  get first(): Solver {
    return (this.firstSolver ??= createSolver(this.problem, firstChoice(this.problem, this.settings)));
  }

  forward(start: Start): Start {
    return this.presolved?.forward(start) ?? start;
  }

  pointBack(x: Float64Array): Float64Array {
    return this.presolved?.back(pointWithin(this.problem, x)).x ?? x;
  }

  reporting(monitor: Monitor): Monitor {
    return this.presolved ? reportingBack(monitor, this.presolved, this.original) : monitor;
  }

  /** The answer on the original model, with the claims that hold there. */
  back(inner: Answer): Answer {
    return this.assessment.assess(this.presolved ? restored(inner, this.presolved, this.original) : inner);
  }
}

/** What presolve removed has the user's own units, and takes no step. */
function restored(inner: Answer, presolved: Presolved, { n, m }: Problem): Answer {
  const { variables, rows } = presolved;
  const spread = (kept: Float64Array, others: number): Float64Array =>
    scatter(kept, variables, new Float64Array(n).fill(others));
  const units = inner.units && {
    objective: inner.units.objective,
    variables: spread(inner.units.variables, 1),
    rows: scatter(inner.units.rows, rows, new Float64Array(m).fill(1)),
  };
  const step = inner.step && {
    ...inner.step,
    ...presolved.back({ ...inner.step, x: inner.x }),
    d: spread(inner.step.d, 0),
    curvatures: spread(inner.step.curvatures, 0),
  };
  return { ...inner, ...presolved.back(inner), units, step };
}
