// Solves a model through its rewriting without kinks, and answers in the terms of the model as it was stated.
import { compile } from '../autodiff/compile.js';
import { interruption, now, restated } from '../core/monitor.js';
import { isLinear, type Point, type Problem, type Start } from '../core/problem.js';
import type { Result } from '../core/result.js';
import type { Task } from '../core/task.js';
import { counted } from '../diagnose/wording.js';
import type { AlgebraicModel } from '../graph/algebraic-model.js';
import type { Settings } from '../options/settings.js';
import { epigraphOf, type Epigraph } from '../reformulate/epigraph.js';
import { reportingBack } from '../transform/transform.js';
import { pointWithin } from '../verdict/assess.js';
import { DATA, extendedStart, pointOf, WayBack, type Prepare, type Solve } from './rewritten.js';

/** `asStated` itself if the model has no kink that can be rewritten. */
export function* withKinksRewritten(
  { problem, model }: { problem: Problem; model: AlgebraicModel },
  settings: Settings,
  isSearch: boolean,
  asStated: Solve,
  prepare: Prepare,
): Task<Solve> {
  const purpose = isSearch ? 'search' : 'smooth';
  const first = epigraphOf(model, purpose);
  if (!first) return asStated;
  const smooth = compile(first.model);
  const session = yield* prepare({ problem: smooth, model: first.model, isRewritten: true }, settings);
  const back = new WayBack(problem, settings);
  // The simplex method finds its basis from the point, so it can start warm without the new rows' multipliers.
  let previous: Point | undefined = isLinear(smooth) ? pointWithin(smooth, first.model.start) : undefined;

  return function* (start, monitor): Task<Result> {
    const began = now();
    const note = (text: string): void => monitor.emit?.({ type: 'note', text });
    const present = epigraphOf(model, purpose);
    if (present?.signature !== first.signature) {
      note(
        'The kinks stay as they are, since new bounds or parameters have changed their roles. Compile again to rewrite them.',
      );
      return yield* asStated(start, monitor);
    }
    for (const field of DATA) first.model[field].set(present.model[field]);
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
    return back.better(result, yield* asStated(start, monitor), monitor, began);
  };
}

/** A warm start takes the multipliers of the new rows from the solve before it. */
function startOf(epigraph: Epigraph, model: AlgebraicModel, { x, lambda, z }: Start, previous?: Point): Start {
  const start = { x: extendedStart(epigraph, model, x) };
  if (!lambda || !z || !previous) return start;
  const over = (whole: Float64Array, head: Float64Array): Float64Array => whole.map((value, i) => head[i] ?? value);
  return { ...start, lambda: over(previous.lambda, lambda), z: over(previous.z, z) };
}
