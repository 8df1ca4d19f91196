import type { Box, Problem } from '../core/problem.js';
import { clamp } from '../core/vector.js';
import type { AlgebraicModel } from '../graph/algebraic-model.js';
import { Flattener } from '../graph/flatten.js';
import { analyseNodes } from '../graph/node-analysis.js';

/** The constant summand of the objective as it is minimised. That of a callback model cannot be seen. */
export function constantOf(model: AlgebraicModel | undefined): number {
  if (!model) return 0;
  const { constant } = new Flattener(analyseNodes(model.graph, model.parameters, true)).flatten(model.objectiveNode);
  return Number.isFinite(constant) ? (model.maximize ? -constant : constant) : 0;
}

/**
 * How much the objective changes near x when one variable takes a step of its natural length: the median over the
 * variables that change it, so that a penalty's large cost does not count. 0 if none does.
 */
export function typicalChange(problem: Problem, box: Box, x: Float64Array): number {
  const { n, integer, jacobianPattern } = problem;
  const { lower, upper } = box;
  const steps = x.map((value, j) => Math.min(upper[j] - lower[j], integer[j] ? 1 : Math.max(1, Math.abs(value))));
  // The gradient vanishes at a minimum, so it is also evaluated a step away.
  const away = x.map((value, j) =>
    clamp(value + (upper[j] - value >= value - lower[j] ? steps[j] : -steps[j]), lower[j], upper[j]),
  );
  const [here, there] = [new Float64Array(n), new Float64Array(n)];
  const jacobian = new Float64Array(jacobianPattern.column.length);
  problem.derivatives(away, there, jacobian);
  problem.derivatives(x, here, jacobian);
  const reach = reachThroughRows(problem, jacobian, steps);
  const changes = steps
    .map((step, j) => Math.min(step, reach[j]) * Math.max(Math.abs(here[j]) || 0, Math.abs(there[j]) || 0))
    .filter((change) => change > 0 && change < Infinity)
    .sort();
  return changes[(changes.length - 1) >> 1] ?? 0;
}

/** For each continuous variable, how much the other terms of its rows can change it: t in t ≥ f(x) is as small as f. */
export function reachThroughRows(
  { m, integer, jacobianPattern }: Problem,
  jacobian: Float64Array,
  steps: Float64Array,
): Float64Array {
  const { start, column } = jacobianPattern;
  const reach = new Float64Array(steps.length);
  for (let i = 0; i < m; i++) {
    let total = 0;
    for (let k = start[i]; k < start[i + 1]; k++) total += Math.abs(jacobian[k]) * steps[column[k]];
    for (let k = start[i]; k < start[i + 1]; k++) {
      const j = column[k];
      if (!integer[j] && jacobian[k] !== 0) reach[j] = Math.max(reach[j], total / Math.abs(jacobian[k]) - steps[j]);
    }
  }
  return reach.map((length) => length || Infinity);
}
