// What the solves of a rewritten model share: the way there for a start, and the way back for an answer.
import type { Monitor } from '../core/monitor.js';
import type { Point, Problem } from '../core/problem.js';
import type { Result } from '../core/result.js';
import { Code, messageOf, statusOf } from '../core/status.js';
import type { Task } from '../core/task.js';
import { clamp } from '../core/vector.js';
import type { AlgebraicModel } from '../graph/algebraic-model.js';
import { evaluateGraph } from '../graph/evaluate.js';
import type { Settings } from '../options/settings.js';
import type { Epigraph } from '../reformulate/epigraph.js';
import { outranks } from '../verdict/ranking.js';
import { SLACK } from '../verdict/sizes.js';
import { Assessment } from './assessment.js';
import { workDone } from './result.js';
import type { Session, Subject } from './subject.js';

export type Solve = Session['solveOnce'];
export type Prepare = (subject: Subject, settings: Settings) => Task<Session>;

/** What may change from one solve to the next. */
export const DATA = ['lower', 'upper', 'rowLower', 'rowUpper', 'parameters'] as const;

export function pointOf({ x, duals, reducedCosts }: Result, { maximize }: Pick<Problem, 'maximize'>): Point {
  const multiplier = (price: number): number => (maximize ? price : -price);
  return { x, lambda: duals.map(multiplier), z: reducedCosts.map(multiplier) };
}

export function pricesOf(
  { x, lambda, z }: Point,
  { maximize }: Pick<Problem, 'maximize'>,
): Pick<Result, 'x' | 'duals' | 'reducedCosts'> {
  const price = (multiplier: number): number => (maximize ? multiplier : 0 - multiplier);
  return { x, duals: lambda.map(price), reducedCosts: z.map(price) };
}

export function extendedStart(epigraph: Epigraph, model: AlgebraicModel, x: Float64Array): Float64Array {
  const inside = x.map((value, j) => clamp(value, model.lower[j], model.upper[j]));
  const extended = epigraph.forward(x, evaluateGraph(model.graph, inside, model.parameters));
  return extended.map((value) => (Number.isFinite(value) ? value : 0));
}

export class WayBack {
  private readonly assessment: Assessment;

  constructor(
    private readonly problem: Problem,
    private readonly settings: Settings,
  ) {
    this.assessment = new Assessment(problem, settings);
  }

  point({ x, lambda, z }: Point): Point {
    const { n, m } = this.problem;
    return { x: x.slice(0, n), lambda: lambda.slice(0, m), z: z.slice(0, n) };
  }

  /**
   * Measures the point on the stated model. It is optimal there only if the new variables were tight. Its residuals mean
   * something there only if the model `isSmooth`.
   */
  result(inner: Result, isSmooth = false): Result {
    const { problem } = this;
    const measured = this.assessment.assess({ ...inner, ...this.point(pointOf(inner, problem)) });
    const { constraints, feasible, feasibilityError, optimalityError } = measured;
    const objective = (problem.maximize ? -1 : 1) * measured.objective + 0;
    const [stated, smooth] = [{ objective, units: inner.units }, inner];
    const isLoose = this.isBelow(smooth, stated) || (!inner.search && this.isBelow(stated, smooth));
    const code = measured.code === Code.Optimal && isLoose ? Code.FeasibleNoProgress : measured.code;
    return {
      ...this.shortened(inner),
      ...(code !== inner.code && { code, status: statusOf(code), message: messageOf(code) }),
      ...{ objective, constraints, feasible, feasibilityError },
      ...(isSmooth && { optimalityError }),
    };
  }

  /** Without the new variables and rows. */
  shortened(inner: Result): Result {
    const { n, m } = this.problem;
    const { x, constraints, duals, reducedCosts, units, solutions } = inner;
    return {
      ...inner,
      x: x.slice(0, n),
      constraints: constraints.slice(0, m),
      duals: duals.slice(0, m),
      reducedCosts: reducedCosts.slice(0, n),
      units: units && { ...units, variables: units.variables.slice(0, n), rows: units.rows.slice(0, m) },
      ...(solutions && { solutions: solutions.map((each) => this.solution(each.x.slice(0, n))) }),
    };
  }

  /** Of a solve that gave up and a second one of another form, with the work of both. */
  better(first: Result, second: Result, monitor: Monitor, began: number): Result {
    const isNoWorse = !first.feasible || !this.isBelow(first, second);
    return {
      ...(outranks(second, first, this.problem.maximize) && isNoWorse ? second : first),
      ...workDone(monitor, began),
    };
  }

  private solution(x: Float64Array): { objective: number; x: Float64Array } {
    const { values, m, maximize } = this.problem;
    return { objective: (maximize ? -1 : 1) * values(x, new Float64Array(m)) + 0, x };
  }

  /** Whether the first objective is better than the second by more than the tolerances explain. */
  private isBelow(first: Pick<Result, 'objective' | 'units'>, second: Pick<Result, 'objective'>): boolean {
    const { opttol, opttol_abs, feastol } = this.settings;
    const size = Math.max(Math.abs(first.objective), first.units?.objective ?? 1);
    const gain = (this.problem.maximize ? -1 : 1) * (second.objective - first.objective);
    return gain > SLACK * SLACK * Math.max(opttol, opttol_abs, feastol) * size;
  }
}
