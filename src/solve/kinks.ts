// Solves a model through its rewriting without kinks, and answers in the terms of the model as it was stated.
import { compile } from '../autodiff/compile.js';
import { interruption, now, restated } from '../core/monitor.js';
import { isLinear, type Point, type Problem, type Start } from '../core/problem.js';
import type { Result } from '../core/result.js';
import { Code, messageOf, statusOf } from '../core/status.js';
import type { Task } from '../core/task.js';
import { clamp } from '../core/vector.js';
import { counted } from '../diagnose/wording.js';
import type { AlgebraicModel } from '../graph/algebraic-model.js';
import { evaluateGraph } from '../graph/evaluate.js';
import type { Settings } from '../options/settings.js';
import { epigraphOf, type Epigraph } from '../reformulate/epigraph.js';
import { reportingBack } from '../transform/transform.js';
import { pointWithin } from '../verdict/assess.js';
import { SLACK } from '../verdict/sizes.js';
import { outranks } from '../verdict/ranking.js';
import { Assessment } from './assessment.js';
import { workDone } from './result.js';
import type { Session, Subject } from './session.js';

type Solve = Session['solveOnce'];

/** `asStated` itself if the model has no kink that can be rewritten. */
export function* withKinksRewritten(
  { problem, model }: { problem: Problem; model: AlgebraicModel },
  settings: Settings,
  isSearch: boolean,
  asStated: Solve,
  prepare: (subject: Subject, settings: Settings) => Task<Session>,
): Task<Solve> {
  const first = epigraphOf(model, isSearch);
  if (!first) return asStated;
  const smooth = compile(first.model);
  const session = yield* prepare({ problem: smooth, model: first.model, isRewritten: true }, settings);
  const back = new WayBack(problem, settings);
  // The simplex method finds its basis from the point, so it can start warm without the new rows' multipliers.
  let previous: Point | undefined = isLinear(smooth) ? pointWithin(smooth, first.model.start) : undefined;

  return function* (start, monitor): Task<Result> {
    const began = now();
    const note = (text: string): void => monitor.emit?.({ type: 'note', text });
    const present = epigraphOf(model, isSearch);
    if (present?.signature !== first.signature) {
      note(
        'The kinks stay as they are, since new bounds or parameters have changed their roles. Compile again to rewrite them.',
      );
      return yield* asStated(start, monitor);
    }
    for (const field of ['lower', 'upper', 'rowLower', 'rowUpper', 'parameters'] as const)
      first.model[field].set(present.model[field]);
    smooth.refreshParameters();
    const [variables, rows] = [smooth.n - problem.n, smooth.m - problem.m];
    note(
      `Rewrote ${counted(present.kinks, 'kink')}, with ${counted(variables, 'more variable')} and ${counted(rows, 'more constraint')}.`,
    );

    const reporting = reportingBack(monitor, { back: (point) => back.point(point) }, problem);
    const inner = yield* session.solveOnce(
      startOf(present, model, start, previous),
      restated(reporting, (x) => startOf(present, model, { x }).x),
    );
    previous = pointOf(inner, model);
    const result = { ...back.result(inner), rewritten: { model: present.model, result: inner } };
    const gaveUp = result.status === 'feasible' || result.status === 'error';
    if (!gaveUp || (isSearch && result.code === inner.code) || interruption(monitor, false) !== undefined)
      return result;
    monitor.emit?.({ type: 'note', text: 'No optimum so far; trying the model as it was stated.', retry: 'kinks' });
    const other = yield* asStated(start, monitor);
    const isNoWorse = !result.feasible || !back.isBelow(result, other);
    return { ...(outranks(other, result, model.maximize) && isNoWorse ? other : result), ...workDone(monitor, began) };
  };
}

function pointOf({ x, duals, reducedCosts }: Result, { maximize }: Pick<Problem, 'maximize'>): Point {
  const multiplier = (price: number): number => (maximize ? price : -price);
  return { x, lambda: duals.map(multiplier), z: reducedCosts.map(multiplier) };
}

/** A warm start takes the multipliers of the new rows from the solve before it. */
function startOf(epigraph: Epigraph, model: AlgebraicModel, { x, lambda, z }: Start, previous?: Point): Start {
  const inside = x.map((value, j) => clamp(value, model.lower[j], model.upper[j]));
  const extended = epigraph.forward(x, evaluateGraph(model.graph, inside, model.parameters));
  const start = { x: extended.map((value) => (Number.isFinite(value) ? value : 0)) };
  if (!lambda || !z || !previous) return start;
  const over = (whole: Float64Array, head: Float64Array): Float64Array => whole.map((value, i) => head[i] ?? value);
  return { ...start, lambda: over(previous.lambda, lambda), z: over(previous.z, z) };
}

class WayBack {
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

  /** Measures the point on the stated model. It is optimal there only if the new variables were tight. */
  result(inner: Result): Result {
    const { problem } = this;
    const { n, m } = problem;
    const measured = this.assessment.assess({ ...inner, ...this.point(pointOf(inner, problem)) });
    const { x, constraints, feasible, feasibilityError } = measured;
    const objective = (problem.maximize ? -1 : 1) * measured.objective + 0;
    const [stated, smooth] = [{ objective, units: inner.units }, inner];
    const isLoose = this.isBelow(smooth, stated) || (!inner.search && this.isBelow(stated, smooth));
    const code = measured.code === Code.Optimal && isLoose ? Code.FeasibleNoProgress : measured.code;
    const units = inner.units && {
      ...inner.units,
      variables: inner.units.variables.slice(0, n),
      rows: inner.units.rows.slice(0, m),
    };
    return {
      ...inner,
      ...(code !== inner.code && { code, status: statusOf(code), message: messageOf(code) }),
      ...{ x, objective, constraints, feasible, feasibilityError, units },
      duals: inner.duals.slice(0, m),
      reducedCosts: inner.reducedCosts.slice(0, n),
      ...(inner.solutions && { solutions: inner.solutions.map((each) => this.solution(each.x.slice(0, n))) }),
    };
  }

  private solution(x: Float64Array): { objective: number; x: Float64Array } {
    const { values, m, maximize } = this.problem;
    return { objective: (maximize ? -1 : 1) * values(x, new Float64Array(m)) + 0, x };
  }

  /** Whether the first objective is better than the second by more than the tolerances explain. */
  isBelow(first: Pick<Result, 'objective' | 'units'>, second: Pick<Result, 'objective'>): boolean {
    const { opttol, opttol_abs, feastol } = this.settings;
    const size = Math.max(Math.abs(first.objective), first.units?.objective ?? 1);
    const gain = (this.problem.maximize ? -1 : 1) * (second.objective - first.objective);
    return gain > SLACK * SLACK * Math.max(opttol, opttol_abs, feastol) * size;
  }
}
