import { compile } from '../../src/autodiff/compile.js';
import type { IterationEvent, SolverEvent } from '../../src/core/events.js';
import { runSync } from '../../src/core/task.js';
import type { AlgebraicModel } from '../../src/graph/algebraic-model.js';
import { resolveSettings, type Options } from '../../src/options/settings.js';
import { monitorFor, prepare, startOf } from '../../src/solve/session.js';

/** Solves a model, and also returns its events, its iterates and every point at which it was evaluated. */
export async function solveModel(model: AlgebraicModel, options: Options = {}) {
  const compiled = compile(model);
  const evaluated: number[][] = [];
  const watch = (x: Float64Array) => x.length <= 100 && evaluated.push([...x]);
  const problem = {
    ...compiled,
    values: (x, c) => (watch(x), compiled.values(x, c)),
    derivatives: (x, gradient, jacobian) => (watch(x), compiled.derivatives(x, gradient, jacobian)),
  };
  const events: SolverEvent[] = [];
  const iterations: (IterationEvent & { x: number[] })[] = [];
  const settings = resolveSettings(options);
  const session = await prepare({ problem, model }, settings);
  const monitor = monitorFor(settings, {
    emit(event) {
      events.push(event);
      if (event.type === 'iteration') iterations.push({ ...event, x: [...event.point().x] });
    },
  });
  const result = runSync(session.solve(startOf(model), monitor));
  return { ...result, events, iterations, evaluated };
}
