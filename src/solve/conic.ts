// Solves a model with its second-order cones as cones, and answers in the terms of the model as it was stated.
import { compile, type CompiledProblem } from '../autodiff/compile.js';
import { interruption, now, restated } from '../core/monitor.js';
import { allRowsLinear, type Problem } from '../core/problem.js';
import type { Result } from '../core/result.js';
import { Code } from '../core/status.js';
import type { Task } from '../core/task.js';
import { counted } from '../diagnose/wording.js';
import type { AlgebraicModel } from '../graph/algebraic-model.js';
import { hasAny, ROOTS } from '../graph/graph.js';
import type { Settings } from '../options/settings.js';
import { conicModelOf, type ConicModel } from '../reformulate/conic-model.js';
import { epigraphOf, type Epigraph } from '../reformulate/epigraph.js';
import { reportingBack } from '../transform/transform.js';
import { asGlobalIf, convexityTest } from './convex-optimum.js';
import { DATA, extendedStart, pointOf, pricesOf, WayBack, type Prepare, type Solve } from './rewritten.js';
import type { Session } from './subject.js';

interface Rewriting extends ConicModel {
  /** Of the other kinks, which come first. */
  readonly epigraph?: Epigraph;
}

interface Engine {
  readonly of: Rewriting;
  readonly problem: CompiledProblem;
  readonly session: Session;
  /** Of convexity under the present bounds and parameters, and what it said when the session was made. */
  readonly test: () => boolean;
  readonly isConvex: boolean;
}

function rewritingOf(model: AlgebraicModel): Rewriting | undefined {
  const direct = conicModelOf(model);
  if (!direct && !hasAny(model.graph, ROOTS)) return undefined;
  const epigraph = epigraphOf(model, 'cones', direct?.model.graph);
  if (!epigraph) return direct;
  const conic = epigraph.model.integer.includes(1) ? undefined : conicModelOf(epigraph.model);
  return conic && { ...conic, epigraph };
}

/** Undefined if the model has no cones. `smoothly` gives the solve that takes over if this one ends without a verdict. */
export function* withCones(
  { problem, model }: { problem: Problem; model: AlgebraicModel },
  settings: Settings,
  smoothly: () => Task<Solve>,
  prepare: Prepare,
): Task<Solve | undefined> {
  let rewriting = rewritingOf(model);
  if (!rewriting) return undefined;
  // Presolve would take the cones' variables.
  const own: Settings = { ...settings, algorithm: 'direct', presolve: 'none' };
  const back = new WayBack(problem, settings);
  let data = DATA.map((field) => model[field].slice());
  let engine: Engine;
  function* build(of: Rewriting): Task<void> {
    const compiled = compile(of.model);
    const test = yield* convexityTest(compiled, of.model, settings);
    const isConvex = test();
    const subject = { problem: compiled, model: of.model, isRewritten: true };
    const session = yield* prepare(subject, isConvex && allRowsLinear(compiled) ? { ...own, convex: 'yes' } : own);
    engine = { of, problem: compiled, session, isConvex, test };
  }
  yield* build(rewriting);
  let smooth: Solve | undefined;

  function* refresh(): Task<void> {
    if (DATA.every((field, k) => model[field].every((value, i) => value === data[k][i]))) return;
    data = DATA.map((field) => model[field].slice());
    rewriting = rewritingOf(model);
    if (!rewriting) return;
    const { of } = engine;
    if (rewriting.signature() !== of.signature() || rewriting.epigraph?.signature !== of.epigraph?.signature)
      return yield* build(rewriting);
    for (const field of DATA) of.model[field].set(rewriting.model[field]);
    engine.problem.refreshParameters();
    if (engine.test() !== engine.isConvex) yield* build(rewriting);
  }

  /** Without multipliers: once x has turned in a cone, the old ones cost more steps than they save. */
  function forward({ epigraph, forward }: Rewriting, x: Float64Array): Float64Array {
    return forward(epigraph ? extendedStart(epigraph, model, x) : x, engine.problem);
  }

  return function* (start, monitor): Task<Result> {
    const began = now();
    yield* refresh();
    const present = rewriting;
    if (!present) return yield* (smooth ??= yield* smoothly())(start, monitor);
    const kinks = present.epigraph ? `, and rewrote ${counted(present.epigraph.kinks, 'kink')}` : '';
    monitor.emit?.({
      type: 'note',
      text: `Found ${counted(present.model.cones.head.length, 'second-order cone')}${kinks}.`,
    });
    const reporting = reportingBack(monitor, { back: (point) => back.point(present.back(point)) }, problem);
    const inner = yield* engine.session.solveOnce(
      { x: forward(present, start.x) },
      restated(reporting, (x) => forward(present, x)),
    );
    const point = pointOf(inner, model);
    const units = inner.units && present.unitsBack(inner.units);
    const stated = back.result({ ...inner, ...pricesOf(present.back(point), model), units });
    const result = { ...asGlobalIf(engine.test, stated), rewritten: { model: present.model, result: inner } };
    const isProved = engine.isConvex && allRowsLinear(engine.problem) && result.code === Code.Infeasible;
    const hasVerdict = isProved || ['optimal', 'unbounded', 'limit'].includes(result.status);
    if (hasVerdict || interruption(monitor, false) !== undefined) return result;
    monitor.emit?.({
      type: 'note',
      text: 'No optimum so far; trying the cones as smooth constraints.',
      retry: 'kinks',
    });
    const other = yield* (smooth ??= yield* smoothly())(start, monitor);
    return back.better(result, other, monitor, began);
  };
}
