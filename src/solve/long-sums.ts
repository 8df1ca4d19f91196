// Solves a model with variables for its long sums, and answers in the terms of the model as it was stated.
import { compile } from '../autodiff/compile.js';
import { interruption, now, restated } from '../core/monitor.js';
import { allRowsLinear, isLinear, type Problem, type Start } from '../core/problem.js';
import type { Result } from '../core/result.js';
import { Code, messageOf } from '../core/status.js';
import type { Task } from '../core/task.js';
import { clamp } from '../core/vector.js';
import { derivativesAt } from '../diagnose/derivatives.js';
import { counted } from '../diagnose/wording.js';
import type { AlgebraicModel } from '../graph/algebraic-model.js';
import type { Settings } from '../options/settings.js';
import { extended, SUM_IN, withNamedSums, withSumMultipliers } from '../reformulate/long-sums.js';
import { piecewiseAt } from '../reformulate/piecewise.js';
import { reportingBack } from '../transform/transform.js';
import { DATA, pointOf, pricesOf, WayBack, type Prepare, type Solve } from './rewritten.js';
import { isLocalFailure } from './stages.js';

/** With more entries in its derivatives, the model as it was stated would take gigabytes, and is no second resort. */
const MOST_WRITTEN_OUT = 1e7;

/** Undefined unless it pays. `asWritten` gives the solve that takes over if this one ends without a verdict. */
export function* withLongSums(
  { problem, model }: { problem: Problem; model: AlgebraicModel },
  settings: Settings,
  isSearch: boolean,
  asWritten: () => Task<Solve>,
  prepare: Prepare,
): Task<{ solve: Solve; entries: number } | undefined> {
  // A table may make a search of any model, and a function that needs its bounds honoured needs them of its argument.
  const { graph } = model;
  const needsRanges =
    isSearch || settings.honorbnds === 'always' || graph.op.some((_, node) => piecewiseAt(graph, node));
  const named = withNamedSums(model, problem, settings.hessopt === 'exact', needsRanges);
  if (!named) return undefined;
  const { sums, entries, forward: withSums } = named;
  const linked = { ...compile(named.model), longSums: undefined };
  const session = yield* prepare({ problem: linked, model: named.model }, { ...settings, ranges: 'no' });
  const [measure, back] = [new WayBack(linked, settings), new WayBack(problem, settings)];
  let written: Solve | undefined;

  function multipliersAt(x: Float64Array, lambda: Float64Array): Float64Array {
    const { gradient, jacobian } = derivativesAt(linked, x);
    return withSumMultipliers(linked, gradient, jacobian, lambda);
  }
  function forward({ x, lambda, z }: Start): Start {
    const inside = x.map((value, j) => clamp(value, model.lower[j], model.upper[j]));
    const whole = withSums(x, inside).map((value) => (Number.isFinite(value) ? value : 0));
    return { x: whole, lambda: lambda && multipliersAt(whole, lambda), z: z && extended(z, sums) };
  }
  /** With each sum at its exact value the rows and the residuals are the user's, and no equation's error adds up in them. */
  function resultOf(inner: Result): Result {
    const { x, lambda, z } = back.point(pointOf(inner, model));
    const whole = withSums(x);
    const exact = pricesOf({ x: whole, lambda: multipliersAt(whole, lambda), z: extended(z, sums) }, model);
    const measured = measure.result({ ...inner, ...exact }, !inner.rewritten && !inner.search);
    const present = Object.fromEntries(DATA.map((field) => [field, named!.model[field].slice()]));
    const rewritten = inner.rewritten ?? { model: { ...named!.model, ...present }, result: inner };
    // Presolve may find a conflict at a sum, which is no item of the user's.
    const code = Code.InfeasibleRowBounds;
    const isAtSum = inner.method === 'presolve' && inner.message.includes(`(${SUM_IN}`);
    return { ...back.shortened(measured), rewritten, ...(isAtSum && { code, message: messageOf(code) }) };
  }

  const solve: Solve = function* (start, monitor) {
    const began = now();
    for (const field of DATA) named.model[field].set(model[field]);
    linked.refreshParameters();
    monitor.emit?.({ type: 'note', text: `Gave a variable and an equation to ${counted(sums, 'long sum')}.` });
    const reporting = reportingBack(monitor, { back: (point) => back.point(point) }, problem);
    const inner = yield* session.solveOnce(forward(start), restated(reporting, withSums));
    const result = resultOf(inner);
    // A free variable may leave the domain of a function that the sum itself never leaves.
    const mayHaveStrayed = !isLinear(problem) && ['feasible', 'error'].includes(result.status);
    const isInDoubt = isLocalFailure(result.code) && !allRowsLinear(problem);
    const gaveUp = result.code !== inner.code || (!inner.search && (mayHaveStrayed || isInDoubt));
    if (!gaveUp || entries > MOST_WRITTEN_OUT || interruption(monitor, false) !== undefined) return result;
    monitor.emit?.({ type: 'note', text: 'No optimum so far; trying the sums as they were stated.', retry: 'kinks' });
    return back.better(result, yield* (written ??= yield* asWritten())(start, monitor), monitor, began);
  };
  return { solve, entries };
}
